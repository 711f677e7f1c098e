from exactk import __version__
from tests.batch.batches import fill


def test_runs_of_a_version_that_misread_files_get_a_warning_and_a_remedy(run, tmp_path):
    fill(tmp_path / "data", 2)
    log = tmp_path / "runs.jsonl"
    command = ("batch", tmp_path / "data", "--out", log, "--jobs", 1)
    run(*command)
    records = log.read_text()
    for version, misread in (("0.1.0", True), ("0.10.0", False)):
        log.write_text(records.replace(f'"exactk": "{__version__}"', f'"exactk": "{version}"'))
        said = run(*command).stderr
        assert f"2 runs done with exactk {version}" in said
        assert ("may have misread" in said) == ("to redo them, give a new --out" in said) == misread
