"""What styled empty cells out to column XFD add to reading a small workbook.

    python -m benchmarks.workbooks [--against PYTHON]

PYTHON has another version of exactk, and is measured in turn with this one. Each read has a fresh process
with its imports done. Seconds are the least processor time, and memory is how far the peak grows.
"""

import argparse
import json
import random
import subprocess
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import openpyxl
from openpyxl.styles import Font

READ = """
import json, sys, time, psutil, resource, exactk
exactk.read(sys.argv[1])
before, start = psutil.Process().memory_info().rss, time.process_time()
exactk.read(sys.argv[2])
seconds = time.process_time() - start
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
print(json.dumps([seconds, max(peak - before, 0) / 2**20]))
"""
# The votes, and the columns that are styled in each row.
SHAPES = {
    "plain": (1000, ()),
    "XFD styled": (1000, (16_384,)),
    "all styled": (12, range(6, 16_385)),
}


def write(path: Path, votes: int, columns: range | tuple[int, ...]) -> None:
    book, rng, bold = openpyxl.Workbook(), random.Random(0), Font(bold=True)
    book.active.append([f"Rank {place}" for place in range(1, 6)])
    for _ in range(votes):
        book.active.append(rng.sample(["Oslo", "Lima", "Bern", "Rome", "Kyiv"], 5))
    for row in range(1, votes + 2):
        for column in columns:
            book.active.cell(row, column).font = bold
    book.save(path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", metavar="PYTHON")
    other = parser.parse_args().against
    with tempfile.TemporaryDirectory() as folder:
        small, path = Path(folder, "small.xlsx"), Path(folder, "votes.xlsx")
        write(small, 2, ())
        pythons = [(sys.executable, None), *([(other, folder)] if other else [])]
        for shape, (votes, columns) in SHAPES.items():
            with ProcessPoolExecutor(1, get_context("spawn")) as pool:  # A child inherits its parent's peak.
                pool.submit(write, path, votes, columns).result()
            runs = [
                [
                    json.loads(subprocess.check_output([python, "-c", READ, small, path], cwd=cwd))
                    for python, cwd in pythons
                ]
                for _ in range(3)
            ]
            figures = (min(repeats) for repeats in zip(*runs, strict=True))
            print(
                f"{shape:11}{votes:>5} votes",
                " against".join(f"{s:6.2f} s {mb:4.0f} MB" for s, mb in figures),
            )


if __name__ == "__main__":
    main()
