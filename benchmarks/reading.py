"""How long a million ballots over 15 alternatives take to read, against csv.reader walking the same file.

    python -m benchmarks.reading [--ballots N] [--only TEXT] [--repeats N]

Times are the least processor seconds of the repeats. Memory is how far the peak of a fresh process grows
while it reads. The last row is the refusal of one line of 100 MB of commas.
"""

import argparse
import csv
import resource
import sys
import tempfile
import time
from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from multiprocessing import get_context
from pathlib import Path

import numpy as np

from exactk import InputError, read

NAMES = [f"Candidate {letter}" for letter in "ABCDEFGHIJKLMNO"]
NUMBERS = [str(a + 1) for a in range(len(NAMES))]
RANKS = ",".join(f"Rank {number}" for number in NUMBERS)


def joined(labels: list[str], sign: str, order: Iterable[int]) -> str:
    return sign.join([labels[a] for a in order])


# The header, and the line of ballot i with this order.
FORMS: dict[str, tuple[str, Callable[[int, list[int]], str]]] = {
    "ballots": (RANKS, lambda i, order: joined(NAMES, ",", order)),
    "ballots with ids": ("ID," + RANKS, lambda i, order: f"{i},{joined(NAMES, ',', order)}"),
    "grid with ids": (",".join(["ID", *NAMES]), lambda i, order: f"{i},{joined(NUMBERS, ',', order)}"),
    "typed lines": ("# typed", lambda i, order: joined(NAMES, " > ", order)),
    "PrefLib": (f"# NUMBER ALTERNATIVES: {len(NAMES)}", lambda i, order: "1: " + joined(NUMBERS, ",", order)),
}


def write(path: Path, form: str, ballots: int, few: bool) -> None:
    header, line = FORMS[form]
    rng = np.random.default_rng(0)
    with path.open("w", encoding="utf-8") as file:
        print(header, file=file)
        for start in range(0, ballots, 1000):
            if not start or not few:
                orders = rng.random((1000, len(NAMES))).argsort(axis=1).tolist()
            file.writelines(
                line(i, order) + "\n" for i, order in zip(range(start, ballots), orders, strict=False)
            )


def peak_megabytes() -> float:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (2**20 if sys.platform == "darwin" else 2**10)


def measure(path: Path, repeats: int) -> tuple[float, float, int, float]:
    """Seconds to walk and to read, the distinct ballots, and megabytes."""
    before, walks, reads = peak_megabytes(), [], []
    for _ in range(repeats):
        start = time.process_time()
        with path.open(encoding="utf-8", newline="") as file:
            deque(csv.reader(file), maxlen=0)
        walks.append(time.process_time() - start)
        distinct = len(read(path).counts)
        reads.append(time.process_time() - start - walks[-1])
    return min(walks), min(reads), distinct, peak_megabytes() - before


def measure_refusal(path: Path) -> tuple[float, float]:
    before, start = peak_megabytes(), time.process_time()
    with suppress(InputError):
        read(path)
    return time.process_time() - start, peak_megabytes() - before


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--ballots", type=int, default=1_000_000)
    parser.add_argument("--only", default="", help="run the forms whose name holds this text")
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    print(f"{'form':18}{'distinct':>10}{'csv.reader':>12}{'exactk':>9}{'ratio':>7}{'memory':>9}")
    pool = ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1)
    with pool, tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "votes")
        for form in (form for form in FORMS if arguments.only in form):
            for few in (True, False):
                write(path, form, arguments.ballots, few)
                walk, seconds, distinct, megabytes = pool.submit(measure, path, arguments.repeats).result()
                print(
                    f"{form:18}{distinct:>10,}{walk:>10.2f} s{seconds:>7.2f} s{seconds / walk:>7.1f}"
                    f"{megabytes:>6.0f} MB",
                    flush=True,
                )
        if arguments.only in "commas":
            with path.open("wb") as file:
                file.writelines([b"," * 10**6] * 100)
            seconds, megabytes = pool.submit(measure_refusal, path).result()
            print(f"{'commas':40}{seconds:>7.2f} s{megabytes:>13.0f} MB")


if __name__ == "__main__":
    main()
