"""FILE.py:FUNCTION, wherever a rule is named."""

import json
import pickle
import shutil
from pathlib import Path

import numpy as np
import pytest

import exactk
from exactk.solving.options import PruneOptions
from tests import brute, own_rules
from tests.batch.batches import fill, records
from tests.cli.test_report import row
from tests.instances import INSTANCES

VOTES = INSTANCES / "uniform-12.soc"


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("c++").mkdir()
    shutil.copy(own_rules.__file__, "c++/mine.py")


def test_a_file_gives_what_its_function_gives(run):
    rule, direct = "3at+c++/mine.py:borda", ["3at", own_rules.borda]
    done = run("prune", VOTES, "--rule", rule, "--explain", 1, 6, "--json")
    (record,) = json.loads(done.stdout)["results"]
    assert (record["rule"], record["guarantee"]) == ("3at+mine.py:borda", "conditional")
    assert record["pairs_fixed"] == len(exactk.find_precedences(exactk.read(VOTES), direct)) > 0
    grid = ("--alternatives", 5, "--votes", 3, "--samples", 9, "--jobs", 1, "--json")
    (result,) = json.loads(run("study", *grid, "--rule", "c++/mine.py:unanimity").stdout)["results"]
    found = [exactk.find_precedences(one, own_rules.unanimity) for one in exactk.generate("uniform", 5, 3, 9)]
    assert result["mean_percent"] == pytest.approx(10 * np.mean(list(map(len, found))))


def test_a_solve_under_it_is_never_called_proved(run):
    text = run("solve", VOTES, "--prune", "c++/mine.py:unanimity+auto").stdout
    assert "NOT PROVED" in text and "optimal if mine.py:unanimity+exchange is true" in text


def test_a_comparison_tells_a_false_rule_from_one_that_may_be_true(run):
    rules = ("none", "c++/mine.py:unanimity", "c++/mine.py:first_is_last")
    done = run("compare", VOTES, *(f"--prune={rule}" for rule in rules), "--engine", "dp", "--log", "log")
    assert row(done, "status") == ["proved", "proved if true", "WRONG"]
    for shown in (done, run("report", "log")):
        assert sorted(row(shown, "holds in")) == ["NO MEDIAN", "a median if true", "every median"]
        assert row(shown, "speed-up").count("unknown") == 1
    assert "first_is_last is FALSE" in shown.stdout


def test_a_rule_that_gave_a_cycle_in_a_batch_is_reported_as_false(run):
    run("batch", VOTES, "--prune", "c++/mine.py:majority", "--prune-only", "--out", "log", "--jobs", 1)
    assert "majority is FALSE" in run("report", "log").stdout


def test_its_content_is_in_the_key_and_a_log_runs_no_code(run):
    fill(Path("votes"), 2)
    command = ("batch", "votes", "--prune", "c++/mine.py:unanimity", "--out", "log", "--jobs", 1, "--json")
    first = json.loads(run(*command).stdout)
    assert (
        first["proved"] + first["conditional"] == 2 == json.loads(run(*command, "--retry").stdout)["skipped"]
    )
    with open("c++/mine.py", "a") as file:
        file.write("open('ran', 'w').close()\n")
    assert json.loads(run(*command).stdout)["skipped"] == 0
    assert len({record["run"]["settings"]["rule_sha256"] for record in records("log")}) == 2
    Path("c++/mine.py").write_text("open('ran again', 'w').close()\n")
    assert all("(version " in label for label in row(run("report", "log"), "rule"))
    assert len(exactk.read_log("log")) == 4 and not Path("ran again").exists()


def test_the_code_travels_with_the_options_to_a_machine_without_the_file():
    sent = pickle.dumps(PruneOptions(prune="c++/mine.py:unanimity+auto"))
    shutil.rmtree("c++")
    assert [rule.name for rule in pickle.loads(sent).chain()] == ["mine.py:unanimity", "exchange"]


@pytest.mark.parametrize(
    ("code", "rule", "message"),
    [
        ("", "gone.py:f", "gone.py: No such file"),
        ("def f(tally, known): pass", "r.py", "write it as r.py:f"),
        ("def f(tally, known): pass", "r.py:g", "write it as r.py:f"),
        ("\ndef f(:", "r.py:f", "r.py, line 2: SyntaxError"),
        ("raise SystemExit", "r.py:f", "r.py, line 1: SystemExit"),
        ("def f(tally, known):\n    yield 1 / 0", "r.py:f", "r.py, line 2: ZeroDivisionError"),
        ("def f(tally): pass", "r.py:f", "r.py: TypeError"),
        ("def f(tally, known): return [(0, 1), (1, 0)]", "r.py:f", "the cycle"),
    ],
)
def test_a_fault_is_told_with_its_place(run, code, rule, message):
    Path("r.py").write_text(code)
    done = run("prune", VOTES, "--rule", rule)
    assert (done.exit_code, message in done.stderr) == (2, True), done.stderr


def test_a_rule_can_have_q_as_one_array():
    for seed in range(20):
        tally = exactk.Tally(brute.random_profile(seed), 2 + seed % 3, ["last", "ignore"][seed % 2])
        rows = [[tally.q(a, b) for b in range(tally.n)] for a in range(tally.n)]
        assert (tally.q_table == np.array(rows)).all() and tally.q_table.dtype == np.int64
