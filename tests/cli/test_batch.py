import json
import shutil
import signal
import subprocess
import sys
from collections import Counter
from functools import partial
from pathlib import Path

import psutil
import pytest

from exactk import read
from exactk.batch import perform, supervise, task
from exactk.batch.settings import batch_settings
from exactk.runtime.threads import cores
from tests import preflib
from tests.batch import batches
from tests.batch.batches import distances, fill, records
from tests.pruning import prune_record
from tests.systems import needs_posix

AT_GATE = (
    "from exactk.cli import main; from exactk.batch import runner; from tests.batch import batches;"
    "runner.supervise = batches.supervise_at_gate; main()"
)


@pytest.fixture
def data(tmp_path):
    return tmp_path / "data"


@pytest.fixture
def log(tmp_path):
    return tmp_path / "runs.jsonl"


@pytest.fixture
def batch(run, data, log):
    return lambda *flags: run("batch", data, "--out", log, *["--jobs", 1] * ("--jobs" not in flags), *flags)


@needs_posix
def test_each_file_is_solved_under_each_rule_and_each_bad_file_has_its_record(batch, data, log):
    expected = fill(data, 6)
    (data / "empty.soc").touch()
    (data / "[bold]\x1b[31m.toi").write_bytes(bytes(range(256)))
    (data / "link.soc").symlink_to("nowhere")
    done = batch("--prune", "none", "--prune", "3mot", "--jobs", 2, "--workers", cores())
    assert done.exit_code == 1
    assert "9 files, 18 runs: 12 proved, 0 unproved, 6 failed" in done.stdout
    assert "spoils timings" in done.stderr
    assert "[bold]\\x1b[31m.toi" in done.stderr
    solved = [record for record in records(log) if record["kind"] == "solve"]
    assert sorted((r["run"]["path"], r["pruning"]["rule"], r["distance"]) for r in solved) == [
        (name, rule, distance) for name, distance in expected.items() for rule in ("3mot", "none")
    ]
    failed = [record for record in records(log) if record["status"] == "error"]
    assert list(Counter(record["file"] for record in failed).values()) == [2, 2, 2]
    assert all(record["cause"] == "input" and record["file"] in record["error"] for record in failed)
    assert all(record.keys() >= {"key", "versions", "hardware"} for record in records(log))


def test_the_same_command_again_does_only_what_is_new(run, batch, data, log, tmp_path):
    fill(data, 3)
    assert batch().exit_code == 0
    before = log.read_text()
    moved = shutil.move(data, tmp_path / "moved")
    again = run("batch", moved, "--out", log, "--json")
    assert json.loads(again.stdout).items() >= {"runs": 3, "skipped": 3, "proved": 3}.items()
    assert (log.read_text(), again.stderr) == (before, "")
    log.write_text(before.replace('"exactk": "', '"exactk": "0.0.') + before[:50])
    (moved / "001.soc").write_text("a > b > c\n")
    again = run("batch", moved, "--out", log, "--jobs", 1)
    assert "skipping 2 runs done with exactk 0.0." in again.stderr
    assert [record["run"]["path"] for record in records(log)[3:]] == ["001.soc"]


def test_retry_takes_the_runs_whose_last_record_failed_or_is_unproved(batch, data, log):
    expected = fill(data, 4)
    batch()
    first, second, third, _ = sorted(records(log), key=lambda record: record["file"])
    failed = {"kind": "error", "status": "error", "error": "out of luck"}
    with log.open("a") as lines:
        for record in (first | failed, second | {"status": "feasible"}, third | failed, third):
            print(json.dumps(record), file=lines)
    assert batch().exit_code == 1
    assert batch("--retry").exit_code == 0
    assert [record["key"] for record in records(log)[8:]] == [first["key"], second["key"]]
    assert distances(log) == expected


def test_a_crash_a_hang_and_a_memory_hog_become_records(batch, data, log, monkeypatch):
    expected = fill(data, 1)
    for name in ("crash", "hang", "hog", "later"):
        shutil.copy(data / "000.soc", data / f"{name}.soc")
    batch("--out", log.with_name("warm.jsonl"), "--glob", "000*")  # Compiling takes memory too.
    monkeypatch.setattr(supervise, "perform", batches.perform_badly)
    monkeypatch.setattr(supervise, "GRACE_SECONDS", 1.0)
    assert batch("--time-limit", 2, "--glob", "crash*", "--glob", "hang*", "--glob", "0*").exit_code == 1
    assert batch("--memory-limit", "900M", "--glob", "hog*", "--glob", "later*").exit_code == 1
    causes = {record["run"]["path"]: record["cause"] for record in records(log) if record["kind"] == "error"}
    assert causes == {"crash.soc": "crash", "hang.soc": "hang", "hog.soc": "memory"}
    assert distances(log) == dict.fromkeys(["000.soc", "later.soc"], expected["000.soc"])


def test_a_bug_becomes_a_record(monkeypatch):
    monkeypatch.setattr(perform, "elections", lambda *_: 1 / 0)
    record = perform.perform(task.Task("a.soc", "a.soc", b"", *batch_settings(["none"], prune_only=True)))
    assert (record["cause"], record["error"]) == ("internal", "ZeroDivisionError: division by zero")


def test_a_warning_of_the_solver_is_kept_in_the_record_and_one_of_reading_only_once(monkeypatch):
    monkeypatch.setattr("exactk.engines.dp.MOST_PREFIXES", 1)
    votes = b"a > b > c > a\nb > c > a\nc > a > b\n"
    record = perform.perform(task.Task("a.txt", "a.txt", votes, *batch_settings(["none"], engine="dp")))
    (solving,), (reading,) = record["warnings"], record["input"]["warnings"]
    assert "past the limits of this engine" in solving
    assert reading not in solving


@needs_posix
@pytest.mark.parametrize(("stop", "code"), [("SIGKILL", -9), ("SIGINT", 130)])
def test_a_killed_batch_leaves_no_worker_and_resumes_to_each_run_once(batch, data, log, stop, code):
    expected = fill(data, 4)
    for name in ("gate.soc", "later.soc"):
        shutil.copy(data / "000.soc", data / name)
        expected[name] = expected["000.soc"]
    command = [sys.executable, "-c", AT_GATE, "batch", data, "--out", log, "--jobs", "1"]
    hear_ctrl_c = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # a background job would ignore it
    with subprocess.Popen(command, cwd=Path(__file__).parents[2], preexec_fn=hear_ctrl_c) as first:
        try:
            worker = batches.process_at_gate(data / "gate.soc")
            assert psutil.Process(first.pid).children() == [worker]
            batches.wait_for(lambda: log.read_text().count("\n") == 4)
            second = batch()
            assert (second.exit_code, "another batch" in second.stderr) == (2, True)
            first.send_signal(signal.Signals[stop])
            assert first.wait(120) == code
        finally:
            first.kill()
    batches.wait_for(lambda: batches.is_gone(worker), 60)
    assert batch().exit_code == 0
    assert (distances(log), len(records(log))) == (expected, 6)


def test_prune_only_records_what_prune_finds(batch, data, log):
    fill(data, 2)
    done = batch("--prune-only", "--prune", "3mot", "--prune", "3mote")
    assert "4 runs: 4 pruned, 0 failed" in done.stdout
    for record in records(log):
        direct = prune_record(read(record["file"]), record["run"]["settings"]["rule"])
        assert (record["kind"], record["pairs_fixed"]) == ("prune", direct["pairs_fixed"])


def test_the_options_of_solve_give_the_record_of_solve(run, log):
    votes = "2: a > b > c > d > e\n2: b > a > e > c\n"
    flags = ["-k", 2, "--all", "--top", 2, "--before", "d > c", "--exclude", "e", "--tie-order", "b > a"]
    flags += ["--unranked", "ignore"]
    run("batch", "-", "--out", log, *flags, stdin=votes)
    run("solve", "-", "--log", log, *flags, stdin=votes)
    batched, solved = records(log)
    assert batched.keys() - solved.keys() == {"key", "run", "condorcet_winner"}
    assert solved.pop("settings")["rule"] == batched["run"]["settings"]["rule"]
    assert {key for key in solved if solved[key] != batched[key]} <= {"seconds", "finished"}


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--prune", "nonsense"], "no rule"),
        (["--prune", "3mot", "-k", 2], "only for k=3"),
        (["--prune-only", "--prune", "3mot", "-k", 2], "only for k=3"),
        (["--prune-only", "--all"], "leave out --all"),
        (["--engine", "cpsat", "-k", 4], "k=4"),
        (["--all", "--ties", "skip"], "leave out --ties"),
        (["--memory-limit", "lots"], "such as 800M"),
        (["--encoding", "nonsense"], "no encoding"),
        (["--scheduler", "tcp://127.0.0.1:0"], "leave out --jobs"),
    ],
)
def test_what_is_wrong_for_every_file_is_refused_before_any_run(batch, data, log, flags, words):
    fill(data, 1)
    done = batch(*flags)
    assert (done.exit_code, log.exists()) == (2, False)
    assert words in done.stderr


def test_a_vote_file_given_as_the_log_is_not_written_to(batch, data):
    fill(data, 2)
    before = (data / "000.soc").read_bytes()
    assert batch("--out", data / "000.soc").exit_code == 2
    assert (data / "000.soc").read_bytes() == before


@preflib.needs_preflib
def test_a_batch_over_preflib_gives_the_expected_distances(batch, data, log):
    rows = [each.values[0] for each in preflib.expected("paper", "mixed")]
    rows = [row for row in rows if int(row["alternatives"]) <= 30 and int(row["votes"]) < 30_000]
    for row in rows:
        (data / row["file"]).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(row["path"], data / row["file"])
    (data / "mixed" / "cut.soc").write_bytes(rows[0]["path"].read_bytes()[:300])
    assert batch("--ties", "skip").exit_code == 1
    assert distances(log) == {row["file"]: int(row["distance"]) for row in rows}
    assert len(records(log)) == len(rows) + 1
