import random
from dataclasses import replace

import pytest

import exactk
from exactk.engines import ENGINES, dp
from exactk.runtime.clock import Deadline
from exactk.solving.ties import Medians, blocks
from tests import brute, policies


def check_everything(seed, k, engine, **options):
    profile, unranked, demands, before = brute.random_question(seed)
    rng, names = random.Random(seed), profile.names
    priority, top, limit = (
        rng.sample(names, len(names)),
        rng.randint(1, len(names)),
        rng.choice([1, 2, 5, 720]),
    )
    best, medians = brute.medians(profile, k, unranked, demands)
    medians = sorted(([names[a] for a in m] for m in medians), key=lambda m: list(map(priority.index, m)))
    options |= {"engine": engine, "unranked": unranked, "before": before, "tie_order": priority}
    listed = exactk.solve(profile, k, all_medians=True, limit=limit, top=top, **options)
    for result in (listed, exactk.solve(profile, k, ties="settle", **options)):
        assert (result.status, result.distance, result.ranking) == ("optimal", best, medians[0]), seed
        assert result.unique == (len(medians) == 1), seed
        assert set(result.winners) == {median[0] for median in medians}, seed
    assert (listed.medians, listed.medians_complete) == (medians[:limit], len(medians) <= limit), seed
    committees = [set(median[:top]) for median in medians]
    assert set(listed.top["certain"]) == set.intersection(*committees), seed
    assert (set(listed.top["possible"]), listed.top["complete"]) == (set.union(*committees), True), seed


@pytest.mark.parametrize(("k", "engine"), brute.engines_for(2, 3, 4))
def test_lists_winners_committees_and_the_tie_break_equal_brute_force(k, engine):
    for seed in brute.seeds(200, k * 10 + len(engine) + engine.count("l") * 5):
        check_everything(seed, k, engine, prune="auto" if seed % 2 else "none")


@pytest.mark.parametrize("k", [2, 3])
@pytest.mark.parametrize("prefixes", [0, 2**20])
def test_the_paths_for_large_blocks_equal_brute_force(monkeypatch, k, prefixes):
    monkeypatch.setattr(dp, "QUICK_PREFIXES", 0)
    monkeypatch.setitem(blocks.BUDGETS, "settle", replace(blocks.BUDGETS["settle"], prefixes=prefixes))
    for seed in brute.seeds(150, 7):
        check_everything(seed, k, "auto")


@pytest.mark.parametrize("policy", [policies.COVER, policies.BRANCHING], ids=["cover", "branching"])
@pytest.mark.parametrize("k", [2, 3, 4, 5])
def test_the_tree_alone_tells_who_can_come_next(monkeypatch, k, policy):
    def noted(medians, block, order, ask=blocks.BlockMedians._starting_as):
        answers.append(ask(medians, block, order))
        return answers[-1]

    answers = []
    policies.use(monkeypatch, policy)
    monkeypatch.setattr(dp, "QUICK_PREFIXES", 0)
    monkeypatch.setitem(ENGINES, "lp", replace(ENGINES["lp"], narrow=lambda attempt, _: attempt.block))
    monkeypatch.setitem(blocks.BUDGETS, "auto", blocks.Budget(prefixes=0, lp_work=1e12, unlimited=False))
    monkeypatch.setattr(blocks.BlockMedians, "_starting_as", noted)
    for seed in brute.seeds(40, k):
        profile = brute.uniform_profile(seed, 6, 2 + seed % 3)
        demands = [(4, 1)] if seed % 4 == 0 else []
        before = [[profile.names[a] for a in pair] for pair in demands]
        found = exactk.solve(profile, k, prune="none", engine="lp", before=before)
        medians = brute.medians(profile, k, "last", demands)[1]
        assert (tuple(found.positions.ranking), found.unique) == (medians[0], len(medians) == 1), seed
        assert set(found.positions.winners) == {median[0] for median in medians}, seed
    assert {answer is None for answer in answers} == {True, False}


def test_the_ranking_does_not_depend_on_engine_workers_or_the_order_of_the_votes():
    rng = random.Random(5)
    votes = [rng.sample("abcdefghijklmnop", 16) for _ in range(4)]
    results = [
        exactk.solve(exactk.Profile.from_rankings(rng.sample(votes, 4)), 2, engine=engine, workers=workers)
        for _, engine in brute.engines_for(2)
        for workers in (1, 2)
    ]
    assert {(result.unique, "".join(result.ranking)) for result in results} == {
        (False, "".join(results[0].ranking))
    }
    assert len({result.problem["profile_hash"] for result in results}) == 1


@pytest.mark.parametrize("k", [2, 3, 4])
def test_200_alternatives_in_one_vote_or_all_alike_are_answered(k):
    names = [f"{i:03}" for i in range(200)]
    one = exactk.solve(exactk.Profile.from_rankings([names[::-1]]), k, all_medians=True)
    assert (one.medians, one.medians_complete, one.unique) == ([names[::-1]], True, True)
    alike = exactk.solve(exactk.Profile.from_rankings([[set(names)]]), k, all_medians=True, top=3)
    assert (alike.ranking, alike.winners, len(alike.medians), alike.medians_complete) == (
        names,
        names,
        100,
        False,
    )
    assert alike.top == {"certain": [], "possible": names, "complete": True}


def test_two_opposite_votes_make_every_ranking_a_kemeny_median():
    result = exactk.solve(exactk.Profile.from_rankings([range(40), range(39, -1, -1)]), 2, tie_order=[7, 3])
    assert (result.ranking[:2], result.unique, len(result.winners)) == ([7, 3], False, 40)


def test_what_the_budget_does_not_cover_is_null_and_never_a_guess(monkeypatch):
    monkeypatch.setattr(dp, "QUICK_PREFIXES", 0)
    monkeypatch.setitem(blocks.BUDGETS, "auto", blocks.Budget(prefixes=0, lp_work=0, unlimited=False))
    result = exactk.solve(brute.uniform_profile(1, 20, 6))
    assert (result.status, result.unique) == ("optimal", None)


def test_precedences_that_keep_only_some_median_cannot_reach_the_ties():
    profile = exactk.Profile.from_rankings(["ab", "ba"])
    known = exactk.find_precedences(profile, "exchange-one")
    with pytest.raises(ValueError, match="every median"):
        Medians(brute.problem_of(profile), known, [0, 1], 2, [0, 1], blocks.BUDGETS["auto"], Deadline())
    with pytest.raises(exactk.InputError, match="may discard medians"):
        exactk.solve(profile, prune="exchange-one", all_medians=True)
