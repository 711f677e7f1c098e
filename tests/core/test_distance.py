import random
from math import comb

import pytest

import exactk
from exactk.core import distance
from tests import brute


@pytest.mark.parametrize("k", [2, 3, 4, 9])
@pytest.mark.parametrize(("by_pairs", "stretch"), [(distance.MOST_BY_PAIRS, 512), (9, 2), (0, 512)])
def test_the_score_equals_the_definition(monkeypatch, k, by_pairs, stretch):
    monkeypatch.setattr(distance, "MOST_BY_PAIRS", by_pairs)
    monkeypatch.setattr(distance, "_STRETCH", stretch)
    for seed in brute.seeds(300):
        profile, unranked, _, _ = brute.random_question(seed)
        orders, _ = brute.all_rankings(profile.alternatives)
        i = random.Random(seed).randrange(len(orders))
        names = [profile.names[a] for a in orders[i]]
        assert exactk.score(profile, names, k, unranked=unranked) == brute.distances(profile, k, unranked)[i]


@pytest.mark.parametrize("k", [2, 40, 99, 100, 10**9])
def test_a_score_is_exact_past_64_bits(k):
    profile = exactk.Profile.from_rankings([range(100)])
    assert exactk.score(profile, range(99, -1, -1), k) == sum(comb(100, j) for j in range(2, min(k, 100) + 1))


def test_a_name_may_hold_the_separator():
    profile = exactk.Profile.from_rankings([["x > 1", "x", "b"]])
    assert exactk.score(profile, "x > 1 > x > b") == 0


@pytest.mark.parametrize(
    ("ranking", "fault"),
    [("a > b", "leaves out 'c'"), ("a > b > a > c", "repeats 'a'"), ("a > b > x", "'x'")],
)
def test_a_ranking_must_hold_each_alternative_once(ranking, fault):
    with pytest.raises(exactk.InputError, match=fault):
        exactk.score(exactk.Profile.from_rankings(["abc"]), ranking)
