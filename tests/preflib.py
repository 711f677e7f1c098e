"""The PrefLib files in EXACTK_PREFLIB, which belong to their contributors and are not committed."""

import csv
import os
from pathlib import Path

import pytest

FOLDER = Path(os.environ.get("EXACTK_PREFLIB", "")).resolve()
PRESENT = "EXACTK_PREFLIB" in os.environ and (FOLDER / "expected.csv").is_file()
needs_preflib = pytest.mark.skipif(not PRESENT, reason="EXACTK_PREFLIB names no folder with expected.csv")


def expected(*folders, name="expected.csv", keep=lambda row: True):
    """One test parameter for each row of that table in these folders, with its file in row["path"]."""
    if not PRESENT:
        return [pytest.param(None, marks=needs_preflib)]
    with open(FOLDER / name, encoding="utf-8") as lines:
        rows = [row for row in csv.DictReader(lines) if row["file"].split("/")[0] in folders and keep(row)]
    return [pytest.param({**row, "path": FOLDER / row["file"]}, id=row["file"]) for row in rows]
