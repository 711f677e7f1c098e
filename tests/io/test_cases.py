"""The sample files, through the command that a user runs."""

import csv
import json
import shlex

import pytest

from tests.io.support import INPUTS
from tests.preflib import expected

with open(INPUTS / "cases.csv", encoding="utf-8") as lines:
    CASES = list(csv.DictReader(lines))
MISREADS = INPUTS.parent / "misreads"
with open(MISREADS / "cases.csv", encoding="utf-8") as lines:
    MISREAD = list(csv.DictReader(lines))
MEDIAN = 87, ["Oslo", "Zürich", "São Paulo", "Québec", "New York"]
# Their values leave two readings open, so a warning is all that can be had.
ONLY_TOLD = {"count-as-alternative.csv", "leaderboard-turned.csv", "typed-line-numbers.txt"}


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


@pytest.mark.parametrize("case", MISREAD, ids=lambda case: case["file"])
def test_a_file_that_invites_a_misreading_is_read_rightly_or_questioned(run, case):
    path = MISREADS / case["file"]
    result = run("solve", path, "--json", "--ties", "skip", *shlex.split(case["options"]))
    said = result.stderr.replace(str(path), "")
    if case["expect"] == "refusal":
        assert (result.exit_code, result.stdout) == (2, "")
        assert case["mentions"] in said
        return
    record = json.loads(result.stdout)
    if case["file"] in ONLY_TOLD:
        assert any(case["mentions"] in warning for warning in record["input"]["warnings"])
        return
    assert (record["distance"], record["ranking"]) == MEDIAN
    assert case["expect"] == "told" or not record["input"]["warnings"]


@pytest.mark.parametrize("row", expected("old"))
def test_each_old_preflib_file_gives_its_expected_distance(run, row):
    record = json.loads(run("solve", row["path"], "--json", "--ties", "skip").stdout)
    assert record["input"]["format"] == "preflib-old"
    assert [record[key] for key in ("alternatives", "votes", "distance")] == [
        int(row[key]) for key in ("alternatives", "votes", "distance")
    ]
