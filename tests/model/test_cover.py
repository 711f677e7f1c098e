import numpy as np
import pytest

from exactk import Tally
from exactk.core.block import Block
from exactk.core.precedences import closure
from exactk.model import cover
from exactk.runtime.clock import Deadline
from exactk.runtime.crew import Crew
from tests import brute


def covered_and_true(seed, k, share_loose):
    """For each order of a random block that its pairs allow: its value in the cover, and its gain."""
    profile, unranked, _, _ = brute.random_question(seed, most=7, least=2)
    rng, n = np.random.default_rng(seed), profile.alternatives
    first, size = rng.permutation(n), n - (seed % 3) * (n > 4)
    pairs = [sorted(rng.choice(size, 2, replace=False)) for _ in range(seed % 4)]
    block = Block(Tally(profile, k, unranked), first[:size], first[size:], closure(size, pairs))
    loose, weights = rng.random((size, size)) < share_loose, rng.random((size, size)) ** 4
    with Crew(1 + seed % 2) as crew:
        amounts, _, triples, tops, *_ = cover.cover(
            block, loose, weights, loose * (seed % 2 > 0), crew, Deadline()
        )
    orders, places = brute.all_rankings(size)
    values = ((places[:, :, None] > places[:, None, :]) * np.triu(amounts, 1)).sum(axis=(1, 2))
    values += np.pad(tops, ((0, 0), (1, 0)))[np.arange(len(tops)), places[:, triples].argmin(axis=2)].sum(
        axis=1
    )
    everywhere = np.argsort(np.column_stack((first[orders], np.tile(first[size:], (len(orders), 1)))), axis=1)
    costs = sum(
        cost[everywhere[:, each].argmin(axis=1)] for each, cost in brute.set_costs(profile, k, unranked)
    )
    allowed = brute.respects(orders, block.relation)
    return values[allowed], (costs[0] - costs)[allowed]


@pytest.mark.parametrize("k", [2, 3, 4, 5, 6, 9])
def test_the_cover_is_never_below_the_gain_whatever_is_called_loose(k):
    for seed in brute.seeds(400, k):
        values, gains = covered_and_true(seed, k, [0, 0.3, 0.6, 1][seed // 4 % 4])
        assert values[0] == 0, seed
        assert (values >= gains).all(), seed


@pytest.mark.parametrize("k", [2, 3])
def test_with_every_pair_loose_it_is_exact_for_small_sets(k):
    for seed in brute.seeds(200, k):
        values, gains = covered_and_true(seed, k, 1)
        assert values.tolist() == gains.tolist(), seed
