"""What proofs cost to write and to check, and their size. Ties are settled, and so certified.

    python -m benchmarks.proofs [FOLDER_OR_FILE]... [-k K] [--time-limit S] [--repeats N] [--ties skip]

Solves count with the best of some runs, taken in turn. The check is check.py in a process of its own, with
its start-up, and compares the votes too.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections import Counter

import exactk
from benchmarks.inputs import PREFLIB, files
from exactk.proof import check


def solve(profile, **options):
    began = time.perf_counter()
    result = exactk.solve(profile, **options)
    return time.perf_counter() - began - result.seconds["startup"], result


def checked(proof, file):
    """The seconds and the peak memory in MB."""
    began = time.perf_counter()
    checker = subprocess.Popen([sys.executable, check.__file__, proof, file], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(checker.pid, 0)
    if os.waitstatus_to_exitcode(status) not in (0, 4):  # An unproved run has a proof of its bound.
        sys.exit(f"{file}: its proof does not hold")
    return time.perf_counter() - began, usage.ru_maxrss / 1024


def measure(file, proof, repeats, **options):
    profile, runs = exactk.read(PREFLIB / file), {"plain": [], "proof": []}
    for _ in range(repeats):
        runs["plain"].append(solve(profile, **options)[0] if repeats > 1 else 0)
        seconds, result = solve(profile, proof=proof, **options)
        runs["proof"].append(seconds)
    seconds, memory = checked(proof, PREFLIB / file)
    sums = {"check": seconds, "size": os.path.getsize(proof) / 1e6, "proved": result.status == "optimal"}
    return {name: min(times) for name, times in runs.items()} | sums, memory


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("inputs", nargs="*", default=["paper", "hard"])
    parser.add_argument("-k", type=int, default=3)
    parser.add_argument("--time-limit", type=float)
    parser.add_argument("--repeats", type=int, default=3, help="With 1, nothing is solved without a proof.")
    parser.add_argument("--ties", default="auto")
    given = parser.parse_args()
    options = {"k": given.k, "time_limit": given.time_limit, "ties": given.ties}
    with tempfile.TemporaryDirectory() as folder:
        for name in given.inputs:
            total, largest, memory, chosen = Counter(), 0, 0, [name] if "/" in name else files(name)
            if not chosen:
                print(f"{name}: skipped; make data gets the files")
                continue
            for file in chosen:
                sums, peak = measure(file, f"{folder}/proof", given.repeats, **options)
                total.update(sums)
                largest, memory = max(largest, sums["size"]), max(memory, peak)
            print(
                f"{name}: {total['proved']:d} of {len(chosen)} proved; with proofs {total['proof']:.2f} s"
                + (
                    f", {total['proof'] / total['plain']:.2f} times the time without"
                    if total["plain"]
                    else ""
                )
                + f"; checked in {total['check']:.1f} s and {memory:.0f} MB"
                + f"; {total['size']:.2f} MB in all, and at most {largest:.2f}",
                flush=True,
            )


if __name__ == "__main__":
    main()
