import numpy as np
import pytest

from exactk.core.precedences import Precedences, closed_with
from exactk.prune.unanimity import with_unanimity
from exactk.runtime.clock import Deadline
from tests import brute


@pytest.mark.parametrize("k", [2, 3, 4, 6])
def test_unanimous_pairs_are_closed_and_hold_in_every_median(k):
    for seed in brute.seeds(500):
        profile, unranked, demands, _ = brute.random_question(seed)
        start = Precedences.demanded(profile, demands).relation
        relation = with_unanimity(brute.problem_of(profile, k, unranked, demands), Deadline())
        assert (closed_with(start, np.argwhere(relation > 0)) == relation).all(), seed
        assert brute.respects(brute.medians(profile, k, unranked, demands)[1], relation).all(), seed
