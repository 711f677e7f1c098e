import json
from pathlib import Path

import pytest

from exactk import __version__, read_log
from tests.batch.batches import fill, records


def test_runs_of_another_version_are_skipped_with_a_warning(run, tmp_path):
    fill(tmp_path / "data", 2)
    log = tmp_path / "runs.jsonl"
    command = ("batch", tmp_path / "data", "--out", log, "--jobs", 1)
    run(*command)
    log.write_text(log.read_text().replace(f'"exactk": "{__version__}"', '"exactk": "0.1.0"'))
    assert run(*command).stderr.count("skipping 2 runs done with exactk 0.1.0") == 1


def as_of_another_version(log, change):
    logged = records(log)
    for record in logged:
        record["versions"]["exactk"] = "0.5.0"
        change(record)
    log.write_text("".join(json.dumps(record) + "\n" for record in logged))


@pytest.mark.parametrize("then", [{"profile_hash": "0" * 32}, {"unranked": "ignore"}])
def test_a_file_that_another_version_read_in_another_way_is_solved_again(run, tmp_path, then):
    expected = fill(tmp_path / "data", 2)
    log = tmp_path / "runs.jsonl"
    command = ("batch", tmp_path / "data", "--out", log, "--jobs", 1, "--json")
    run(*command)

    def misread(record):
        if record["run"]["path"] == "000.soc":
            record |= {"distance": 1, "lower_bound": 1, "problem": record["problem"] | then}

    as_of_another_version(log, misread)
    assert [json.loads(run(*command).stdout)["skipped"] for _ in range(2)] == [1, 2]
    assert {Path(row["file"]).name: row["distance"] for row in read_log(log)} == expected
    assert len(read_log(log)) == 2


def test_a_log_with_labels_and_other_numbers_resumes_and_pairs_with_new_runs(run, tmp_path):
    votes, log, report = tmp_path / "v.csv", tmp_path / "runs.jsonl", tmp_path / "r.md"
    votes.write_text("Voter,Rank 1,Rank 2,Rank 3\nAnn,c,b,a\nBo,c,a,b\nCy,c,b,a\n")

    def batch(k, weight):
        flags = ("-k", k, "--weight", weight, "--out", log, "--jobs", 1, "--json")
        return json.loads(run("batch", votes, *flags).stdout)["skipped"]

    def unmasked(record):
        record["run"]["settings"]["reading"] = {"weight": {"Ann": "3"}}
        record["input"]["warnings"] = ["'Ann c b a' is odd"]
        record["ranking_ids"] = [1, 2, 3]

    batch(2, "Ann=3")
    as_of_another_version(log, unmasked)
    assert [batch(2, "Ann=3"), batch(3, "Ann=3"), batch(3, "Bo=3")] == [1, 0, 0]
    assert [row["repeat"] for row in read_log(log)] == [1, 1, 1]
    run("report", log, "--out", report)
    text = " ".join(report.read_text("utf-8").split())
    assert "| the same | 1 | 1 |" in text and "is odd" in text and "Ann" not in text
