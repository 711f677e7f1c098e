import numpy as np
import pytest

from exactk import Tally
from exactk.core.attempt import Attempt
from exactk.core.block import Block
from exactk.core.distance import distance
from exactk.engines.dp import by_votes, subsets
from exactk.runtime.arrays import NEVER
from exactk.runtime.clock import Deadline
from exactk.search import floor
from tests import brute


def bound(profile, k, unranked, deadline):
    order = np.arange(profile.alternatives)
    block = Block.whole(Tally(profile, k, unranked), order, np.zeros((len(order),) * 2, np.int8))
    floor.bound(attempt := Attempt(block, deadline), deadline)
    return distance(profile, order, k, unranked) - attempt.bound


@pytest.mark.parametrize("k", [2, 3, 4])
def test_the_bound_lets_each_small_set_pick_its_best_top(k):
    for seed in brute.seeds(300):
        profile, unranked, _, _ = brute.random_question(seed, most=8)
        each_best = sum(costs.min() for _, costs in brute.set_costs(profile, min(k, 3), unranked))
        assert bound(profile, k, unranked, Deadline()) == each_best, seed
        assert bound(profile, k, unranked, Deadline(0)) == 0, seed


@pytest.mark.parametrize("k", [4, 6])
def test_the_table_of_subsets_lets_every_set_pick_its_best_top(k):
    for seed in brute.seeds(200):
        profile, unranked, _, _ = brute.random_question(seed, most=7)
        n = profile.alternatives
        block = Block.whole(Tally(profile, k, unranked), np.arange(n), np.zeros((n, n), np.int8))
        table = subsets.least_costs(by_votes.steps_of(block).masks[:, 0].copy(), block.tally.counts, k, NEVER)
        assert table[-1] == sum(costs.min() for _, costs in brute.set_costs(profile, k, unranked)), seed
