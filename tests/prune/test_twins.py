import numpy as np
import pytest

from exactk.prune.twins import Twins
from tests import brute


@pytest.mark.parametrize("k", [2, 3, 4])
def test_the_medians_with_twins_in_line_tell_all_about_the_others(k):
    with_twins = 0
    for seed in brute.seeds(400, k):
        profile, unranked, demands, _ = brute.random_question(seed)
        problem = brute.problem_of(profile, k, unranked, demands)
        twins = Twins(problem, np.random.default_rng(seed).permutation(profile.alternatives))
        medians = np.array(brute.medians(profile, k, unranked, demands)[1])
        lined = medians[brute.respects(medians, twins.reduce(problem.demanded.relation))]
        assert {tuple(twins.in_line(median)) for median in medians} == set(map(tuple, lined)), seed
        assert twins.places_back(ranges(lined)) == ranges(medians), seed
        assert (twins.pairs_back(always_before(lined)) == always_before(medians)).all(), seed
        with_twins += bool(twins)
    assert with_twins > 15


def ranges(medians):
    places = medians.argsort(axis=1)
    return dict(enumerate(zip(places.min(axis=0), places.max(axis=0), strict=True)))


def always_before(medians):
    places = medians.argsort(axis=1)
    return (places[:, :, None] < places[:, None]).all(axis=0)
