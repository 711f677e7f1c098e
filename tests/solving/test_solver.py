import random
from collections import Counter

import numpy as np
import pytest

import exactk
from exactk.runtime import threads
from exactk.runtime.kernel import plain, recording
from exactk.search import local
from exactk.solving import pipeline
from exactk.solving.options import SolveOptions
from exactk.solving.solver import Solver
from tests import brute
from tests.instances import INSTANCES


@pytest.mark.parametrize("k", [2, 3, 4])
def test_one_solver_serves_many_demands_and_hints_in_any_order(k):
    moved = 0
    for seed in brute.seeds(150, k):
        profile, unranked, _, _ = brute.random_question(seed, least=3)
        rng, names = random.Random(seed), profile.names
        solver = Solver(profile, SolveOptions(k, unranked=unranked, limit=720))
        for _ in range(6):
            demands = [rng.sample(range(len(names)), 2)] * (rng.random() < 0.5)
            listing, hint = rng.random() < 0.5, rng.choice([None, rng.sample(names, len(names))])
            before = [[names[a] for a in pair] for pair in demands]
            result = solver.solve(before=before, hint=hint, all_medians=listing)
            best, medians = brute.medians(profile, k, unranked, demands)
            named = [[names[a] for a in median] for median in medians]
            assert (result.status, result.distance, result.ranking) == ("optimal", best, named[0]), seed
            assert (result.unique, result.medians) == (len(named) == 1, named if listing else None), seed
            moved += best > brute.medians(profile, k, unranked)[0]
    assert moved > 100


def test_a_second_solve_starts_from_what_the_first_found_but_a_named_rule_does_not():
    solver = Solver(exactk.read(INSTANCES / "gilbert.soc"), SolveOptions())
    first = solver.solve().precedences
    assert len(solver.solve(time_limit=0).precedences) == len(first.certain) > 9
    assert len(solver.solve(prune="3mot").precedences) == 9
    with pytest.raises(ValueError, match="another solver"):
        solver.solve(k=2)


@pytest.mark.parametrize(("k", "engine"), brute.engines_for(2, 3, 4))
def test_a_cutoff_ends_a_solve_only_once_the_bound_is_there(k, engine):
    outcomes = set()
    for seed in brute.seeds(60, k):
        profile, unranked, demands, before = brute.random_question(seed, most=7, least=5)
        best, _ = brute.medians(profile, k, unranked, demands)
        solver = Solver(profile, SolveOptions(k, "none", unranked, before, engine=engine, ties="skip"))
        for cutoff in (best // 2, best, best + 1):
            result = solver.solve(cutoff=cutoff)
            assert min(cutoff, best) <= result.lower_bound <= best <= result.distance, seed
            assert cutoff <= best or result.status == "optimal", seed
            outcomes.add(result.status)
    assert outcomes == {"optimal", "feasible"}


def test_no_answer_is_worse_than_its_hint():
    profile = brute.uniform_profile(1, 30, 9)
    best = exactk.solve(profile)
    assert exactk.solve(profile, time_limit=0).distance > best.distance
    for rule in ("auto", "majority-digraph"):
        assert exactk.solve(profile, prune=rule, time_limit=0, hint=best.ranking).distance == best.distance


def test_a_hint_is_made_to_obey_the_demands():
    profile = exactk.Profile.from_rankings(["abc"])
    assert exactk.solve(profile, hint="a > b > c", before=["c > a"], time_limit=0).ranking == list("cab")


@pytest.mark.skipif(plain.DISABLED_JIT, reason="nothing is compiled")
def test_only_a_solve_that_may_take_long_or_has_a_listener_starts_a_thread(monkeypatch):
    def counted(*arguments, watched=threads.watched):
        started.append(None)
        return watched(*arguments)

    def count(profile, **options):
        started.clear()
        assert exactk.solve(profile, **options).unique is not None
        return len(started)

    started, small = [], brute.uniform_profile(1, 9, 4)
    monkeypatch.setattr("exactk.solving.solver.watched", counted)
    count(small)  # The first solve of a process loads the compiler.
    assert count(small) == count(small, k=2) == count(small, k=4, time_limit=60) == 0
    assert count(small, progress=lambda _: None) == count(small, prune="3mot") == 1
    assert count(brute.uniform_profile(1, 30, 9)) == count(small, all_medians=True) == 1


def test_ctrl_c_hands_over_the_best_so_far_without_a_thread_too(monkeypatch):
    def press(*_):
        raise KeyboardInterrupt

    profile = brute.uniform_profile(1, 9, 4)
    best = exactk.solve(profile).distance
    monkeypatch.setattr(pipeline, "run_chain", press)
    with pytest.raises(exactk.Interrupted) as stopped:
        exactk.solve(profile)
    result = stopped.value.result
    assert result.lower_bound < best <= result.distance == exactk.score(profile, result.ranking)


@pytest.mark.parametrize("k", [3, 4])
def test_an_answer_is_scored_once_and_its_lattice_is_grown_once_if_local_search_found_it(k):
    once = 0
    for seed in range(40):
        profile = brute.uniform_profile(seed, 7, 15)
        with recording() as calls:
            result = exactk.solve(profile, k)
        made = Counter(kernel.__name__ for kernel, _ in calls)
        assert made["descend"] == 1 and made["_count_by_pairs"] <= 3, seed
        assert made["_expand"] == result.model["blocks"], seed
        once += made["_count_by_pairs"] == 1
    assert once > 20


@pytest.mark.parametrize("k", [3, 4])
def test_short_moves_first_change_no_answer(monkeypatch, k):
    monkeypatch.setattr(local, "NEAR", 1)
    for seed in brute.seeds(40):
        rng = np.random.default_rng(seed)
        scores = np.where(rng.random((12, 7)) < 0.2, np.nan, rng.integers(1, 7, (12, 7)))
        profile = exactk.Profile.from_scores(scores, rng.integers(1, 9, 12).tolist(), votes_in="rows")
        demands = [(5, 2)] * (seed % 2)
        result = exactk.solve(
            profile, k, unranked="last", before=[[profile.names[a] for a in pair] for pair in demands]
        )
        best, medians = brute.medians(profile, k, "last", demands)
        assert (result.distance, tuple(result.positions.ranking)) == (best, medians[0]), seed
