"""The sample files, through the command that a user runs."""

import csv
import json

import pytest

from tests.io.support import INPUTS
from tests.preflib import expected

with open(INPUTS / "cases.csv", encoding="utf-8") as lines:
    CASES = list(csv.DictReader(lines))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_each_case_gives_its_expected_result(run, case):
    path = INPUTS / case["file"]
    result = run("solve", path, "--json", *case["options"].split())
    said = result.stderr.replace(str(path), "")
    if case["expect"] == "error":
        assert (result.exit_code, result.stdout) == (2, "")
        assert case["mentions"] in said
        assert str(path) in result.stderr
        return
    record = json.loads(result.stdout)
    assert (record["distance"], " > ".join(record["ranking"])) == (int(case["distance"]), case["ranking"])
    assert ("warning" in said) == bool(record["input"]["warnings"]) == (case["expect"] == "warning")
    assert case["mentions"] in said


@pytest.mark.parametrize("row", expected("old"))
def test_each_old_preflib_file_gives_its_expected_distance(run, row):
    record = json.loads(run("solve", row["path"], "--json", "--ties", "skip").stdout)
    assert record["input"]["format"] == "preflib-old"
    assert [record[key] for key in ("alternatives", "votes", "distance")] == [
        int(row[key]) for key in ("alternatives", "votes", "distance")
    ]
