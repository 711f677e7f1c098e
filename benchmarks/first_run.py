"""How long a whole command takes with an empty cache of kernels, and with a full one.

    python -m benchmarks.first_run [--against PYTHON]

PYTHON has another version of exactk, which is then measured in turn with this one.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.inputs import PREFLIB, load
from exactk.io import write_preflib

REPEATS = 3


def seconds(python, cache, *arguments):
    began, environment = time.perf_counter(), os.environ | {"NUMBA_CACHE_DIR": cache}
    command = [python, "-m", "exactk", *arguments]
    subprocess.run(command, check=True, capture_output=True, cwd=cache, env=environment)
    return time.perf_counter() - began


def first_and_warm(python, file):
    """A first run may compile nothing, so the warm one has a cache that another solve has filled."""
    with tempfile.TemporaryDirectory() as cache:
        first = seconds(python, cache, "solve", file)
        seconds(python, cache, "solve", file, "--prune", "exchange-one")
        seconds(python, cache, "solve", file)
        return [first, seconds(python, cache, "solve", file)]


def best_in_turn(pythons, file):
    return np.min([[first_and_warm(python, file) for python in pythons] for _ in range(REPEATS)], axis=0)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--against", metavar="PYTHON")
    other = parser.parse_args().against
    with tempfile.TemporaryDirectory() as folder:
        files = [Path("instances/four-parties.soc"), PREFLIB / "paper/00035-00000005.soc"]
        for name in ("uniform 10 1000", "noisy 20 1000", "uniform 20 1000"):
            files.append(Path(folder, name.replace(" ", "-") + ".soc"))
            write_preflib(load(name), files[-1])
        files += [Path("instances/urn-20.soc"), Path("instances/uniform-25.soc")]
        for file in (
            path.resolve() for path in [*files, PREFLIB / "hard/00049-00000377.soc"] if path.exists()
        ):
            (first, warm), *theirs = best_in_turn(
                [sys.executable, other] if other else [sys.executable], file
            )
            line = f"{file.name}: first {first:.2f} s, warm {warm:.2f} s: {first / warm:.1f} times"
            for their_first, their_warm in theirs:
                line += (
                    f"; our first is {first / their_first:.2f} of their first ({their_first:.2f} s) and "
                    f"{first / their_warm:.2f} of their warm ({their_warm:.2f} s)"
                )
            print(line, flush=True)
        print(f"exactk compile: {seconds(sys.executable, folder, 'compile'):.0f} s")


if __name__ == "__main__":
    main()
