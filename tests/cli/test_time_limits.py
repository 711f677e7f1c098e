"""No figure hides that time ran out."""

import csv
import json
import tracemalloc
from dataclasses import replace
from pathlib import Path

import pytest

import exactk
from exactk.solving import pipeline
from tests import brute
from tests.batch.batches import records
from tests.instances import INSTANCES

URN = INSTANCES / "urn-20.soc"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def cut_rules(monkeypatch):
    """cut_rules() ends the pruning's share of the time after one round, and leaves the search its own."""

    def arrange():
        run_chain = pipeline.run_chain

        def cut(chain, given):
            known = run_chain(chain, replace(given, max_rounds=1))
            given.deadline.stop()
            return known

        monkeypatch.setattr(pipeline, "share_of", lambda deadline, *_: deadline.share(1))
        monkeypatch.setattr(pipeline, "run_chain", cut)

    return arrange


def test_a_rule_is_complete_exactly_when_it_has_its_whole_count(stop_after):
    profile, seen = exactk.read(URN), set()
    whole = exactk.solve(profile, prune="iterated-3mot", ties="skip").pruning
    assert whole["complete"] and whole["rounds"] > 1
    for patience in range(12):
        stop_after(patience)
        found = exactk.solve(profile, prune="iterated-3mot", ties="skip", time_limit=5000).pruning
        assert not found["complete"] or found == whole
        seen.add(found["complete"])
    assert False in seen
    assert exactk.solve(profile, prune="none", time_limit=0).pruning["complete"]


def test_a_rule_that_was_cut_short_is_marked_and_in_no_mean(run, cut_rules):
    def solve(file):
        for rule in ("none", "iterated-3mot"):
            done = run("solve", file, "--prune", rule, "--ties", "skip", "--log", "log")
        return done.stdout

    def figures():
        run("report", "log", "--table", "rules", "--out", "r.csv")
        row = list(csv.DictReader(Path("r.csv").read_text("utf-8-sig").splitlines()))[1]
        return [row[name] for name in ("pairs fixed", "solving time", "speed-up", "speed-up files")]

    assert "cut short" not in solve(INSTANCES / "gilbert.soc")
    before = figures()
    cut_rules()
    said = solve(URN)
    assert "Proved optimal" in said and "cut short" in said
    assert figures() == before
    row = exactk.read_log("log")[-1]
    assert (row["status"], row["pruning_complete"], row["percent_fixed"]) == ("proved", False, None)
    for flags in ("--table rules", "--table runs", "--table files", "--group folder"):
        assert "short" in run("report", "log", *flags.split()).stdout.partition("\nWarnings")[0]
    compared = run("compare", URN, "--prune", "none", "--prune", "iterated-3mot", "--engine", "dp").stdout
    assert "cut short" in compared and "×" not in compared
    assert "0 (0.00%)" in compared  # The rule that ran to its end keeps its figures.


def test_an_explanation_is_complete_only_if_it_is_the_whole_one(stop_after):
    def facts(found):
        return found.to_dict() | {"seconds": None}

    for seed in range(3):
        profile, seen = brute.uniform_profile(seed, 9, 7), set()
        asked = {"top": 2, "why": profile.names[:2], "resamples": 60, "workers": 1}
        whole = exactk.explain(profile, **asked, time_limit=None)
        assert whole.complete
        for patience in (0, 5, 20, 50, 100, 200, 400, 10**6):
            stop_after(patience)
            found = exactk.explain(profile, **asked, time_limit=50_000)
            assert not found.complete or facts(found) == facts(whole), (seed, patience)
            seen.add(found.complete)
        assert seen == {False, True}


@pytest.mark.parametrize(
    ("old", "new", "status"),
    [
        ('"complete": true, "duels"', '"complete": false, "duels"', "unproved"),
        ('"complete": true}, "model"', '"complete": false}, "model"', "proved"),
    ],
)
def test_a_retry_takes_again_what_time_cut_short(run, old, new, status):
    batch = ["batch", INSTANCES / "gilbert.soc", "--explain", "--out", "log", "--jobs", 1]
    run(*batch)
    Path("log").write_text(Path("log").read_text().replace(old, new))
    assert json.loads(run(*batch, "--json").stdout)[status] == 1
    (row,) = exactk.read_log("log")
    assert row["status"] == status and "time limit cut" in row["warnings"]
    run(*batch, "--retry")
    (row,) = exactk.read_log("log")
    assert len(records("log")) == 2 and row["pruning_complete"] and row["explanation_complete"]


def test_resamples_that_time_will_never_reach_take_no_memory():
    profile = exactk.read(INSTANCES / "four-parties.soc")
    exactk.explain(profile, resamples=100)
    tracemalloc.start()
    found = exactk.explain(profile, resamples=10**12, time_limit=0.3)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert not found.complete and peak < 10**7
