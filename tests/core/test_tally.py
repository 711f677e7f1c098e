import random

import numpy as np
import pytest

import exactk
from exactk.runtime.arrays import NEVER
from exactk.runtime.kernel import recording
from tests import brute, twins


@pytest.mark.parametrize("heaviest", [1, 1000, 10**12])
def test_delta_and_q_equal_their_definitions(heaviest):
    for seed in range(60):
        profile, unranked, _, _ = brute.random_question(seed, least=3)
        rng = random.Random(seed)
        counts = [rng.randint(1, heaviest) for _ in profile.counts]
        profile = exactk.Profile._from_levels(profile.names, profile.levels, counts)
        tally, (delta, q) = exactk.Tally(profile, 3, unranked), twins.counts(profile, unranked)
        assert {pair: tally.delta[pair] for pair in delta} == delta
        table = tally.build_table(NEVER)
        assert {triple: table[triple] for triple in q} == q
        assert {(a, b, c): tally.q(a, b)[c] for a, b, c in q} == q


def test_more_votes_than_a_word_holds_are_all_counted():
    profile = brute.uniform_profile(1, 7, 300)
    tally, (_, q) = exactk.Tally(profile), twins.counts(profile)
    table = tally.build_table(NEVER)
    assert {triple: table[triple] for triple in q} == q


def test_counts_that_could_overflow_are_refused():
    profile = exactk.Profile.from_rankings(["abcdef", "fedcba"], [2**50, 1])
    with pytest.raises(exactk.InputError, match="overflow"):
        exactk.solve(profile)


@pytest.mark.parametrize(("n", "m"), [(130, 5), (9, 2100)])
@pytest.mark.parametrize("unranked", ["last", "ignore"])
def test_delta_is_counted_across_strips_of_alternatives_and_stretches_of_votes(n, m, unranked):
    rng = np.random.default_rng(n)
    scores = np.where(rng.random((m, n)) < 0.2, np.nan, rng.integers(1, n, (m, n)))
    profile = exactk.Profile.from_scores(scores, rng.integers(1, 99, m).tolist(), votes_in="rows")
    levels = np.where(profile.levels < 0, n if unranked == "last" else np.nan, profile.levels)
    wins = np.tensordot(profile.counts, levels[:, :, None] < levels[:, None], 1)
    assert (exactk.Tally(profile, 2, unranked).delta == wins - wins.T).all()


@pytest.mark.parametrize("unranked", ["last", "ignore"])
def test_short_votes_are_counted_by_their_own_pairs_to_the_same_margins(unranked):
    rng = random.Random(0)
    places = [rng.sample(range(40), rng.randint(1, 6)) for _ in range(200)]
    votes = [[set(each[:2]), *each[2:]] if rng.random() < 0.3 else each for each in places]
    profile = exactk.Profile.from_rankings(
        votes, [rng.randint(1, 10**6) for _ in votes], alternatives=range(41)
    )
    with recording() as calls:
        delta = exactk.Tally(profile, 2, unranked).delta
    assert [kernel.__name__ for kernel, _ in calls] == ["_add_short_votes"]
    levels = np.where(profile.levels < 0, np.nan if unranked == "ignore" else 99, profile.levels)
    signs = np.nan_to_num(np.sign(levels[:, None, :] - levels[:, :, None])).astype(int)
    assert (delta == np.tensordot(profile.counts, signs, 1)).all()
