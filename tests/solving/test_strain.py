import pickle
import subprocess
import sys
import threading
from math import comb

import numpy as np
import pytest

import exactk
from exactk.core import tally
from exactk.core.precedences import closed_with, closure
from exactk.engines import dp
from exactk.prune import exchange
from exactk.solving import pipeline, solver, strategy
from tests import brute


def exhaust(*_):
    raise MemoryError


def test_an_engine_that_runs_out_of_memory_leaves_a_ranking_and_a_bound(monkeypatch, warned):
    profile = brute.uniform_profile(1, 12, 7)
    best = exactk.solve(profile).distance
    monkeypatch.setattr(dp, "grow", exhaust)
    result = exactk.solve(profile, prune="none", engine="dp")
    assert 0 < result.lower_bound < best <= result.distance
    assert "needs more memory" in warned()[-1]


@pytest.mark.parametrize(
    ("step", "status"), [("pipeline.run_chain", "feasible"), ("tie_phases.list_medians", "optimal")]
)
def test_running_out_of_memory_in_any_phase_keeps_the_answer_until_then(monkeypatch, warned, step, status):
    profile = brute.uniform_profile(1, 12, 7)
    monkeypatch.setattr(f"exactk.solving.{step}", exhaust)
    result = exactk.solve(profile)
    assert (result.status, result.unique, exactk.score(profile, result.ranking)) == (
        status,
        None,
        result.distance,
    )
    assert "memory ran out" in warned()[-1]


def test_on_a_large_input_the_answer_does_not_wait_for_a_step_that_cannot_be_stopped(monkeypatch):
    def stuck(chain, job):
        ended.append(released.wait(300))
        return job.known

    released, ended, profile = threading.Event(), [], brute.uniform_profile(1, 12, 7)
    monkeypatch.setattr(solver, "SLOW_PASS", 0)
    monkeypatch.setattr(strategy, "BRIEF_WORK", 0)
    monkeypatch.setattr(pipeline, "run_chain", stuck)
    result = exactk.solve(profile, time_limit=0.5)
    assert (ended, result.status, exactk.score(profile, result.ranking)) == ([], "feasible", result.distance)
    released.set()


@pytest.mark.parametrize("k", [2, 3])
def test_without_a_table_twins_and_the_unheard_lose_no_median(monkeypatch, k):
    monkeypatch.setattr(tally, "TABLE_BYTES", 0)
    for seed in brute.seeds(300):
        small, unranked, demands, before = brute.random_question(seed, most=5)
        levels = np.pad(small.levels, ((0, 0), (0, seed % 3)), constant_values=-1)
        profile = exactk.Profile._from_levels(
            [*small.names, "x", "y"][: levels.shape[1]], levels, small.counts
        )
        best, medians = brute.medians(profile, k, unranked, demands)
        options = {"unranked": unranked, "before": before}
        known = exactk.find_precedences(profile, "exchange-one", k, **options)
        assert brute.respects(medians, known.relation).any(), seed
        assert (closed_with(0 * known.relation, np.argwhere(known.relation > 0)) == known.relation).all(), (
            seed
        )
        result = exactk.solve(profile, k, **options)
        assert (result.distance, result.unique) == (best, len(medians) == 1), seed
        top = exactk.solve(profile, k, top=(size := seed % 7 + 1), **options).top
        firsts = [{profile.names[a] for a in median[:size]} for median in medians]
        assert (set(top["certain"]), set(top["possible"])) == (
            set.intersection(*firsts),
            set.union(*firsts),
        ), seed


@pytest.mark.parametrize(("unranked", "distance"), [("last", 2792), ("ignore", 3)])
def test_no_pair_of_many_twins_is_tested(monkeypatch, unranked, distance):
    def count(sweeper, relation, sweep=exchange._Sweeper.round):
        tested.append(np.count_nonzero((relation == 0) & (sweeper.tested != exchange.UNTESTED)))
        return sweep(sweeper, relation)

    tested, profile = [], exactk.Profile.from_rankings([[0, 1, 2], [2, 3, 0]], alternatives=range(700))
    monkeypatch.setattr(exchange._Sweeper, "round", count)
    for rule in ("auto", "exchange-one"):
        result = exactk.solve(profile, unranked=unranked, prune=rule)
        assert (result.status, result.distance, result.unique) == ("optimal", distance, False)
        assert bool(tested) == (rule != "auto")  # So few pairs are left to the engine.
    assert max(tested) < 10 * 700 < comb(696, 2)


def test_demands_are_closed_at_once_as_they_would_be_in_turn():
    for seed in range(100):
        rng = np.random.default_rng(seed)
        pairs = rng.permutation(9)[np.sort([rng.choice(9, 2, replace=False) for _ in range(seed % 12 + 1)])]
        assert (closure(9, pairs.tolist()) == closed_with(np.zeros((9, 9), np.int8), pairs)).all()


@pytest.mark.parametrize("limit", [None, 2**63 - 1, 10**30])
def test_a_limit_past_all_medians_lists_them_all(limit):
    result = exactk.solve(exactk.Profile.from_rankings([[set("abcde")]]), all_medians=True, limit=limit)
    assert (len(result.medians), result.medians_complete) == (120, True)


def test_an_interruption_can_travel_between_processes():
    result = exactk.solve(brute.uniform_profile(1, 5, 3))
    assert pickle.loads(pickle.dumps(exactk.Interrupted(result))).result.to_dict() == result.to_dict()


def test_io_is_there_after_a_bare_import():
    code = "import exactk; print(exactk.io.read_bytes(b'a > b', 'v').votes)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "1\n"
