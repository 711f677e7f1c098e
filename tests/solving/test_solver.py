import random

import pytest

import exactk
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
