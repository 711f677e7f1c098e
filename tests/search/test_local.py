import numpy as np
import pytest

from exactk import Tally
from exactk.core.block import Block
from exactk.core.distance import distance
from exactk.core.precedences import Precedences, extension
from exactk.runtime.clock import Deadline
from exactk.search import local
from tests import brute


@pytest.mark.parametrize("k", [2, 3, 5])
def test_the_search_ends_where_no_move_helps_and_knows_its_gain(k):
    for seed in brute.seeds(100):
        profile, unranked, demands, _ = brute.random_question(seed, most=10, least=2, demands=0.5)
        relation, n = Precedences.demanded(profile, demands).relation, profile.alternatives
        start = extension(relation, np.random.default_rng(seed).permutation(n))
        block = Block.whole(Tally(profile, k, unranked), start, relation)
        order, gain = local.improve(block, block.identity, Deadline(), kicks=seed % 3 * 20, seed=seed)
        order = start[order]
        reached = distance(profile, order, k, unranked)
        assert brute.respects(order, relation)
        assert distance(profile, start, k, unranked) - reached == gain
        for here, there in np.ndindex(n, n):
            moved = np.insert(np.delete(order, here), there, order[here])
            assert not brute.respects(moved, relation) or distance(profile, moved, k, unranked) >= reached
