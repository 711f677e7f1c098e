from exactk import __version__
from tests.batch.batches import fill


def test_runs_of_another_version_are_skipped_with_a_warning(run, tmp_path):
    fill(tmp_path / "data", 2)
    log = tmp_path / "runs.jsonl"
    command = ("batch", tmp_path / "data", "--out", log, "--jobs", 1)
    run(*command)
    log.write_text(log.read_text().replace(f'"exactk": "{__version__}"', '"exactk": "0.1.0"'))
    assert run(*command).stderr.count("skipping 2 runs done with exactk 0.1.0") == 1
