"""The benchmarks' inputs by name, and the distances that are known for them."""

import csv
import os
from pathlib import Path

import numpy as np

import exactk

PREFLIB = Path(os.environ.get("EXACTK_PREFLIB", ""))
LOLIB = PREFLIB.resolve().parent / "lolib"


def rows(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines())) if path.exists() else []


def files(folder):
    return sorted(f"{folder}/{path.name}" for path in PREFLIB.glob(f"{folder}/*"))


def known():
    """By input and k: the best distance known, and whether it is proved."""
    found = {}
    for row in rows(PREFLIB / "expected.csv") + rows(PREFLIB / "expected-k.csv"):
        found[row["file"], int(row.get("k", 3))] = int(row["distance"]), row["proved"] == "yes"
        if row.get("distance_k2"):
            found[row["file"], 2] = int(row["distance_k2"]), True
    for row in rows(LOLIB / "expected.csv"):
        distance = int(_matrix(row["file"]).sum()) - int(row["value"])
        found[f"lolib/{row['file']}", 2] = distance, row["proved"] == "yes"
    return found


def load(name):
    """A name is "folder/file", a table beside this file, "uniform N M" or "noisy N M"."""
    if name.startswith("lolib/"):
        matrix = _matrix(name.removeprefix("lolib/"))
        duels, counts = np.argwhere(matrix).tolist(), matrix[matrix != 0].tolist()
        return exactk.Profile.from_rankings(duels, counts, alternatives=range(len(matrix)))
    if "." in name:
        return exactk.read((PREFLIB if "/" in name else Path(__file__).parent) / name)
    model, n, m = name.split()
    noise = np.random.default_rng(1).normal(size=(int(m), int(n)))
    return exactk.Profile.from_scores(noise if model == "uniform" else 10 * noise - np.arange(int(n)))


def unranked(name):
    """A vote that stands for an entry of a matrix speaks of its two alternatives alone."""
    return "ignore" if name.startswith("lolib/") else "last"


def _matrix(file):
    n, *entries = map(int, (LOLIB / file).read_text(encoding="ascii").split())
    return np.reshape(entries, (n, n)) * (1 - np.eye(n, dtype=int))
