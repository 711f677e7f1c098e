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
MEDIAN = 87, "Oslo > Zürich > São Paulo > Québec > New York"
# Nothing in these says where the name is split, or in which order the words stand.
NO_READING = {"civs-unquoted-names.csv", "grades-as-alternatives.csv", "rank-words-as-alternatives.csv"}


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_each_case_gives_its_expected_result(run, case):
    path = INPUTS / case["file"]
    result = run("solve", path, "--json", *case["options"].split())
    said = result.stderr.replace(str(path), "")
    if case["expect"] == "error":
        assert result.exit_code == 2
        assert case["mentions"] in said
        assert str(path) in result.stderr
        return
    record = json.loads(result.stdout)
    assert (record["distance"], " > ".join(record["ranking"])) == (int(case["distance"]), case["ranking"])
    assert ("warning" in said) == bool(record["input"]["warnings"]) == (case["expect"] == "warning")
    assert case["mentions"] in said


@pytest.mark.parametrize("case", MISREAD, ids=lambda case: case["file"])
def test_a_file_that_invites_a_misreading_is_read_rightly_or_refused(run, case, monkeypatch):
    def solved(*more):
        result = run("solve", case["file"], "--json", *shlex.split(case["options"]), *more)
        record = json.loads(result.stdout)
        return result, record, (record.get("distance"), " > ".join(record.get("ranking", ())))

    monkeypatch.chdir(MISREADS)
    right = (int(case["distance"]), case["ranking"]) if case["distance"] else MEDIAN
    result, record, found = solved()
    if result.exit_code == 0 or case["expect"] == "answer":
        assert (found, case["expect"] != "refusal") == (right, True)
        return
    assert result.exit_code == 2
    assert case["mentions"] in result.stderr
    assert len(record["readings"]) <= 3
    tried = [(reading["says"], *solved(*reading["options"])) for reading in record["readings"]]
    assert all((again.exit_code == 0) != ("another question" in says) for says, again, _, _ in tried)
    if case["expect"] == "told":
        assert (right in [one for *_, one in tried]) == (case["file"] not in NO_READING)


@pytest.mark.parametrize("row", expected("old"))
def test_each_old_preflib_file_gives_its_expected_distance(run, row):
    record = json.loads(run("solve", row["path"], "--json", "--ties", "skip").stdout)
    assert record["input"]["format"] == "preflib-old"
    assert [record[key] for key in ("alternatives", "votes", "distance")] == [
        int(row[key]) for key in ("alternatives", "votes", "distance")
    ]
