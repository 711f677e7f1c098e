import json
import signal
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from exactk import Interrupted
from exactk.batch import compare
from tests.cli.test_report import row
from tests.systems import needs_posix

INSTANCES = Path(__file__).parents[2] / "instances"
PARTIES = INSTANCES / "four-parties.soc"


@pytest.mark.parametrize(
    ("name", "k", "distance", "medians"),
    [
        ("four-parties", 2, 23, "txyz"),
        ("four-parties", 3, 48, "ztxy"),
        ("four-parties", 4, 54, "ztxy"),
        ("gilbert", 2, 20, "124356"),
        ("gilbert", 3, 63, "124356"),
        ("gilbert", 4, 100, "124356"),
        ("three-quarters-fails", 2, 110, "xyztuv yxztuv yzxtuv"),
        ("three-quarters-fails", 3, 350, "uxyztv xyztuv"),
        ("three-quarters-fails", 4, 545, "uxyztv"),
        ("manipulation-a", 2, 49, "txyz ztxy"),
        ("manipulation-a", 3, 93, "ztxy"),
        ("manipulation-b", 2, 48, "txyz"),
        ("manipulation-b", 3, 94, "ztxy"),
    ],
)
def test_the_worked_examples_have_their_medians(run, name, k, distance, medians):
    record = json.loads(run("solve", INSTANCES / f"{name}.soc", "-k", k, "--all", "--json").stdout)
    assert (record["distance"], record["medians_complete"]) == (distance, True)
    assert sorted(map("".join, record["medians"])) == medians.split()


def test_the_record_has_the_released_keys_and_is_what_the_log_holds(run, tmp_path):
    log = tmp_path / "runs.jsonl"
    done = run("solve", PARTIES, "--prune", "iterated-3mot", "--engine", "cpsat", "--json", "--log", log)
    record = json.loads(done.stdout)
    assert record.items() <= json.loads(log.read_text()).items()
    assert record.items() >= {
        "format": 1, "kind": "solve", "file": str(PARTIES), "alternatives": 4, "votes": 11,
        "status": "optimal", "distance": 48, "lower_bound": 48,
        "ranking": list("ztxy"), "ranking_ids": [3, 4, 1, 2], "unique": True, "winners": ["z"],
    }.items()  # fmt: skip
    assert record["problem"].keys() == {"profile_hash", "k", "unranked", "before"}
    assert record["pruning"] == {
        "requested": "iterated-3mot", "rule": "iterated-3mot", "guarantee": "every-median",
        "pairs_fixed": 3, "pairs_total": 6, "rounds": 1, "complete": True,
    }  # fmt: skip
    assert record["model"].items() >= {
        "engines": ["cpsat"], "blocks": 1, "order_variables": 3, "top_indicators": 0, "constraints": 3,
    }.items()  # fmt: skip
    assert " ".join(record["seconds"]) == "startup read tally prune build search ties total"


@pytest.mark.parametrize(
    ("votes", "options", "words"),
    [
        ("a > b > c", [], "only median"),
        ("a > b > c\na > c > b", [], "other medians exist, all with the same winner; the tie was broken"),
        ("a > b > c\nb > a > c", [], "ANOTHER WINNER: a, b"),
        ("a > b > c\nb > a > c", ["--ties", "skip"], "not checked"),
        ("a > b > c\nb > a > c", ["--tie-order", "b"], "1. b"),
        ("a > b > c\nb > a > c", ["--all", "--limit", 1], "NOT complete"),
        ("a > b > c\na > c > b", ["--top", 2], "certain: a; also possible: b, c"),
        ("a > b > c", ["--before", "c > a"], "under the demands"),
        ("a > b > c\nb > c > a\nc > a > b", ["--time-limit", 0], "NOT PROVED"),
        ("[bold]x > \x1b[2Jy", [], "1. [bold]x"),
    ],
)
def test_the_text_says_what_is_and_is_not_known(run, votes, options, words):
    done = run("solve", "-", *options, stdin=votes + "\n")
    assert (done.exit_code, words in done.stdout, "\x1b" in done.stdout) == (0, True, False), done.output


@pytest.mark.parametrize(
    "options",
    [
        ["--prune", "mot"],
        ["--all", "--prune", "exchange-one"],
        ["--before", "x > y", "--before", "y > x"],
        ["--time-limit", "nan"],
        ["--log", "no/such/folder/runs.jsonl"],
    ],
)
def test_bad_usage_exits_2_with_no_answer(run, options):
    done = run("solve", PARTIES, *options)
    assert (done.exit_code, done.stdout, "rror" in done.stderr) == (2, "", True)


def test_score_gives_the_distance_of_any_ranking(run):
    assert json.loads(run("score", PARTIES, "t > x > y > z", "-k", 2, "--json").stdout)["distance"] == 23
    assert "48" in run("score", PARTIES, "Z>T>X>Y").stdout


def test_compare_changes_only_the_rule(run, tmp_path):
    log = tmp_path / "runs.jsonl"
    records = json.loads(run("compare", INSTANCES / "gilbert.soc", "--json", "--log", log).stdout)["results"]
    assert [record["pruning"]["requested"] for record in records] == ["none", "3mot", "iterated-3mot", "auto"]
    assert [record["model"]["order_variables"] for record in records[:3]] == [15, 6, 2]
    assert {(record["distance"], record["unique"]) for record in records} == {(63, None)}
    assert len(log.read_text().splitlines()) == 4
    assert "speed-up" in run("compare", PARTIES, "-k", 2, "--repeat", 2).stdout


def test_compare_fails_loudly_when_proofs_disagree(run, monkeypatch):
    def wrong(solver, *given, solve=compare.Solver.solve):
        result = solve(solver, *given)
        return replace(result, distance=49, lower_bound=49) if solver.options.prune == "3mot" else result

    monkeypatch.setattr(compare.Solver, "solve", wrong)
    done = run("compare", PARTIES)
    assert (done.exit_code, done.stdout, "disagree" in done.stderr) == (3, "", True)


def test_a_speed_up_against_an_unproved_run_is_only_a_bound(run, monkeypatch):
    def slow(solver, *given, solve=compare.Solver.solve):
        return solve(solver, *given, **({"time_limit": 0} if solver.options.prune == "none" else {}))

    monkeypatch.setattr(compare.Solver, "solve", slow)
    assert "≥" in run("compare", PARTIES).stdout


def test_ctrl_c_in_a_comparison_keeps_the_runs_and_charges_no_time_limit(run, monkeypatch, tmp_path):
    def stopped(solver, *given, solve=compare.Solver.solve):
        result = solve(solver, *given)
        if (solver.options.prune, solver.options.time_limit) == ("3mot", 5000):
            raise Interrupted(replace(result, lower_bound=1, seconds=dict.fromkeys(result.seconds, 1.0)))
        return result

    monkeypatch.setattr(compare.Solver, "solve", stopped)
    done = run("compare", PARTIES, "--time-limit", 5000, "--repeat", 2, "--log", tmp_path / "log")
    assert (done.exit_code, row(done, "status")) == (130, ["proved", "NOT PROVED"])
    for shown in (done, run("report", tmp_path / "log")):
        assert row(shown, "solving time")[1] == "≥ 4.00 s"


def test_a_comparison_keeps_the_order_of_its_rules_and_shows_the_figures_of_their_records(run):
    command = ("compare", INSTANCES / "gilbert.soc", "--prune=3mot", "--prune=none", "--workers", 1)
    done, records = run(*command), json.loads(run(*command, "--json").stdout)["results"]
    assert (row(done, "rule"), row(done, "speed-up")[0]) == (["3mot", "none"], "baseline")
    assert row(done, "pairs fixed") == ["9 (60.00%)", "0 (0.00%)"]
    for name in ("distance", "lower_bound", "rounds", "blocks", "constraints", "branches", "conflicts"):
        figures = [(record | record["pruning"] | record["model"])[name] for record in records]
        assert row(done, name.replace("_", " ")) == list(map(str, figures))


# The command, with a line on standard error once CP-SAT has something to be interrupted in.
ANNOUNCING = """
import sys
from exactk.cli import main
from exactk.engines import cpsat
wait = cpsat._until_stopped
cpsat._until_stopped = lambda *given: print("searching", file=sys.stderr, flush=True) or wait(*given)
main()
"""


@needs_posix
def test_ctrl_c_prints_the_best_ranking_and_exits_130(run, tmp_path):
    path = tmp_path / "hard.soc"
    run("generate", "--alternatives", 90, "--votes", 15, "--seed", 1, "--out", path)
    command = [sys.executable, "-c", ANNOUNCING, "solve", path, "--engine", "cpsat", "--json"]
    with subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job would ignore it
    ) as process:
        assert "searching\n" in iter(process.stderr.readline, "")
        process.send_signal(signal.SIGINT)
        record = json.loads(process.communicate(timeout=120)[0])
    assert (process.returncode, record["status"], len(record["ranking"])) == (130, "feasible", 90)


def test_a_committee_keeps_apart_two_alternatives_of_one_name(run):
    names = "".join(f"# ALTERNATIVE NAME {i}: {name}\n" for i, name in enumerate("AAB", 1))
    text = run("solve", "-", "--top", 2, stdin=names + "1: 1,2,3\n1: 1,3,2\n").stdout
    assert "2. A (#2)" in text
    assert "certain: A; also possible: A, B" in text


@pytest.mark.parametrize("command", ["solve", "explain"])
def test_counts_that_only_a_larger_k_can_hold_are_answered_in_full(run, command):
    done = run(command, "-", "-k", 4, stdin="2000000000000000: a > b > c > d\n1: b > a > c > d\n")
    assert (done.exit_code, done.stderr, "Read as" in done.stdout) == (0, "", True)
