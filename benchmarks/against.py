"""This version's time against another's, on the same files in turn, with ties skipped.

    python -m benchmarks.against PYTHON [SET]... [-k K] [--time-limit SECONDS] [--their-workers N]

PYTHON has the other version of exactk, or this one, to compare numbers of workers. A set is a folder of the
manifest or of votes. Each file counts with the best of some runs, each on a profile that no run has seen.
"""

import argparse
import json
import select
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from benchmarks.inputs import files

# Reads a task a line: k, options, and an input's name or the sizes of 100 random elections. Answers with the
# wall and the processor seconds, and with what was found.
SERVER = """
import copy, json, random, sys, time
sys.path.append(sys.argv[1])
import exactk
from benchmarks.inputs import load, unranked
from exactk.runtime.kernel import plain
plain.end()
def profiles(source):
    if isinstance(source, str):
        return [load(source)]
    (n, m), rng = source, random.Random(0)
    names = list(map(str, range(n)))
    return [exactk.Profile.from_rankings([rng.sample(names, n) for _ in range(m)]) for _ in range(100)]
last = None
for line in sys.stdin:
    k, options, source = json.loads(line)
    if source != last:
        last, read = source, profiles(source)
    fresh, options["unranked"] = list(map(copy.copy, read)), unranked(str(source))
    wall, processor = time.perf_counter(), time.process_time()
    results = [exactk.solve(profile, k, **options) for profile in fresh]
    wall, processor = time.perf_counter() - wall, time.process_time() - processor
    wall -= sum(r.seconds["startup"] for r in results)
    found = [(r.distance, r.lower_bound, r.unique is None or (r.winners, r.ranking)) for r in results]
    print(json.dumps([wall, processor, found]), flush=True)
"""


@contextmanager
def process(*command):
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as child:
        try:
            yield child
        finally:
            child.kill()


def server(python):
    # Without -I, another version would import the clone that it starts in.
    return process(python, "-I", "-W", "ignore", "-c", SERVER, str(Path(__file__).resolve().parents[1]))


def ask(child, question, seconds=None):
    """None if the answer takes longer."""
    print(json.dumps(question), file=child.stdin, flush=True)
    return json.loads(child.stdout.readline()) if select.select([child.stdout], [], [], seconds)[0] else None


def compare(title, ours, theirs, tasks, repeats, their_options=None):
    """A run that ends unproved counts as its limit."""
    totals = np.zeros((2, 3))
    for k, options, source in tasks:
        turns = (ours, options), (theirs, options | (their_options or {}))
        runs = [[ask(child, [k, given, source]) for child, given in turns] for _ in range(repeats)]
        for total, version in zip(totals, zip(*runs, strict=True), strict=True):
            walls, processors, found = zip(*version, strict=True)
            total += min(walls), min(processors), any(answer[0][0] == answer[0][1] for answer in found)
        for answers in zip(*(run[2] for both in runs for run in both), strict=True):
            distances, bounds, ties = zip(*answers, strict=True)
            if max(bounds) > min(distances) or any(each != ties[0] for each in ties):
                sys.exit(f"{source}: the answers differ")
    (wall, processor, proved), (their_wall, their_processor, their_proved) = totals
    print(
        f"{title}: {wall:.3f} s, {their_wall / wall:.2f} times as fast as their {their_wall:.3f} s "
        f"({their_processor / processor:.2f} in processor time); "
        f"proved {proved:.0f} and {their_proved:.0f} of {len(tasks)}",
        flush=True,
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("python")
    parser.add_argument("sets", nargs="*", default=["paper", "mixed", "hard", "large", "stubborn"])
    parser.add_argument("-k", type=int, default=3)
    parser.add_argument("--time-limit", type=float)
    parser.add_argument("--their-workers", type=int)
    parser.add_argument("--repeats", type=int, default=3)
    given = parser.parse_args()
    options = {"ties": "skip", "time_limit": given.time_limit}
    with server(sys.executable) as ours, server(given.python) as theirs:
        for name in given.sets:
            inputs = files(name) or sorted(str(path.resolve()) for path in Path(name).iterdir())
            tasks = [[given.k, options, each] for each in inputs]
            compare(name, ours, theirs, tasks, given.repeats, {"workers": given.their_workers})


if __name__ == "__main__":
    main()
