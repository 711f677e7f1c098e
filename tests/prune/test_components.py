import numpy as np
import pytest

import exactk
from exactk.core.precedences import Guarantee, closed_with
from exactk.prune import components
from exactk.runtime.clock import Deadline
from tests import brute


@pytest.mark.parametrize("unanimous_first", [0, components.UNANIMOUS_FIRST])
def test_components_are_closed_and_keep_the_medians_that_they_claim_to(monkeypatch, unanimous_first):
    monkeypatch.setattr(components, "UNANIMOUS_FIRST", unanimous_first)
    outcomes = set()
    for seed in brute.seeds(1500):
        profile, unranked, demands, _ = brute.random_question(seed, most=8)
        start = np.random.default_rng(seed).permutation(profile.alternatives)
        known = components.by_components(brute.problem_of(profile, 2, unranked, demands), start, Deadline())
        kept = brute.respects(brute.medians(profile, 2, unranked, demands)[1], known.relation)
        assert kept.all() if known.guarantee is Guarantee.EVERY else kept.any(), seed
        assert (closed_with(0 * known.relation, np.argwhere(known.relation > 0)) == known.relation).all(), (
            seed
        )
        outcomes.add((known.guarantee, known.complete))
    assert {(Guarantee.EVERY, True), (Guarantee.SOME, True)} <= outcomes


@pytest.mark.parametrize("m", [3, 4, 6])
def test_the_exchange_rule_goes_on_from_large_components_without_losing_the_optimum(m):
    """The DP after a rule that keeps every median stands in for brute force."""
    went_on = 0
    for seed in brute.seeds(100):
        rng = np.random.default_rng(seed)
        scores = (20 * rng.normal(size=(m, 22)) - np.arange(22) // 19 * 60).round()
        profile = exactk.Profile.from_scores(scores)
        truth = exactk.solve(profile, 2, prune="exchange", engine="dp")
        quick, settled = exactk.solve(profile, 2, ties="skip"), exactk.solve(profile, 2)
        assert (quick.status, quick.distance) == ("optimal", truth.distance), seed
        assert (settled.ranking, settled.unique, settled.winners) == (
            truth.ranking,
            truth.unique,
            truth.winners,
        ), seed
        went_on += quick.pruning["rounds"] > 1
    assert went_on > 5
