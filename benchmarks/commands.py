"""Every command as a whole process, and every public function, on a small input and a large one.

    python -m benchmarks.commands [--against PYTHON] [--only TEXT] [--repeats N]

PYTHON has another version of exactk, which is then measured in turn with this one. Each time is the best of
some runs. The inputs are random elections, unless the files of `make data` are named.
"""

import argparse
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import exactk
from benchmarks.inputs import PREFLIB
from exactk.io import write_preflib

# Alternatives and votes.
SIZES = {"small": (8, 25), "large": (150, 200)}
# In this order, since some read what others wrote.
COMMANDS = (
    "solve {file}",
    "solve {file} -k 4 --top 5 --time-limit 60",
    "solve {file} --proof {size}.proof",
    "verify {size}.proof {file}",
    "explain {file}",
    "explain {file} --top 5 --out page.html",
    "prune {file}",
    "compare {file} --prune iterated-3mot --prune auto --time-limit 10",
    "score {file} '{ranking}'",
    "convert {file} votes.csv --force",
    "batch {size} -k 2 -k 3 --out {size}.jsonl",
    "report {size}.jsonl --out report.html",
    "generate --alternatives {n} --votes {m} --count 20 --out drawn/",
    "study --alternatives {n} --votes {m} --samples 10 --rule exchange",
    "check-rule exchange --alternatives {n} --votes {m} --model mallows:0.5 --samples 10",
)
FUNCTIONS = (
    "read(file)",
    "solve(profile)",
    "explain(profile)",
    "find_precedences(profile)",
    "score(profile, profile.names)",
    "verify('{size}.proof', profile)",
    "read_log('{size}.jsonl')",
    "generate('uniform', {n}, {m}, 20)",
    "check_rule('exchange', alternatives={n}, votes={m}, model='mallows:0.5', samples=10)",
)
ONCE = (
    "--help",
    "compile",
    "solve {preflib}/hard/00051-00000007.soi",
    "explain {preflib}/hard/00049-00000377.soc",
    "explain {instances}/mallows-40.soc --top 5 --out page.html",
)
# The second call is timed, when all is loaded.
CALLER = """
import sys, time, exactk
file = sys.argv[2]
profile = exactk.read(file)
for _ in range(2):
    began = time.perf_counter()
    eval("exactk." + sys.argv[1])
print(time.perf_counter() - began)
"""


def run(python, folder, *arguments, **variables):
    command, environment = [python, "-I", "-W", "ignore", *arguments], os.environ | variables
    return subprocess.run(command, check=True, capture_output=True, cwd=folder, env=environment).stdout


def command_time(python, folder, line, **variables):
    if line.startswith("batch"):  # or it would only resume
        Path(folder, line.split()[-1]).unlink(missing_ok=True)
    began = time.perf_counter()
    run(python, folder, "-m", "exactk", *shlex.split(line), **variables)
    return time.perf_counter() - began


def time_without_cache(python, folder, line):
    with tempfile.TemporaryDirectory() as cache:
        return command_time(python, folder, line, NUMBA_CACHE_DIR=cache)


def function_time(python, folder, call, file):
    return float(run(python, folder, "-c", CALLER, call, file))


def tasks():
    """A title, a way to time, and what that takes."""
    places = {"preflib": PREFLIB.resolve().as_posix(), "instances": Path("instances").resolve().as_posix()}
    for line in ONCE:
        if "{preflib}" not in line or PREFLIB.exists():
            yield line, command_time, [line.format(**places)]
    yield "solve with an empty cache", time_without_cache, ["solve large/0.soc"]
    for size, (n, m) in SIZES.items():
        facts = {"size": size, "file": f"{size}/0.soc", "n": n, "m": m}
        facts["ranking"] = " > ".join(f"c{a + 1}" for a in range(n))
        for line in COMMANDS:
            yield f"{size}: {line}", command_time, [line.format(**facts)]
        for call in FUNCTIONS:
            yield f"{size}: exactk.{call}", function_time, [call.format(**facts), facts["file"]]


def write_inputs(folder):
    for size, (n, m) in SIZES.items():
        (folder / size).mkdir(parents=True)
        for number, profile in enumerate(exactk.generate("mallows:0.6", n, m, count=10, seed=7)):
            write_preflib(profile, folder / size / f"{number}.soc")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--against", metavar="PYTHON")
    parser.add_argument("--only", default="", metavar="TEXT")
    parser.add_argument("--repeats", type=int, default=2)
    given = parser.parse_args()
    pythons = [sys.executable, shutil.which(given.against)] if given.against else [sys.executable]
    with tempfile.TemporaryDirectory() as scratch:
        folders = {os.path.abspath(python): Path(scratch, str(i)) for i, python in enumerate(pythons)}
        for python, folder in folders.items():
            write_inputs(folder)
            run(python, folder, "-m", "exactk", "compile")
        for title, timed, arguments in tasks():
            if given.only in title:
                turns = [[timed(*each, *arguments) for each in folders.items()] for _ in range(given.repeats)]
                ours, *theirs = map(min, zip(*turns, strict=True))
                ratios = "".join(f"{other / ours:6.2f} times as fast as {other:7.3f} s" for other in theirs)
                print(f"{ours:7.3f} s{ratios}  {title}", flush=True)


if __name__ == "__main__":
    main()
