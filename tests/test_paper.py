"""The paper's statements that are no rule of their own."""

import random
from fractions import Fraction
from itertools import permutations

import pytest

from exactk import Profile, Tally, read, score
from tests import brute
from tests.duels import shares
from tests.instances import INSTANCES


def second_best_profile(seed, n):
    """0 beats 1, and 1 beats everyone else, by 3/4. Each duel is lost by as many votes as that allows."""
    rng = random.Random(seed)
    m = rng.choice([4, 4, 8])
    losing = {a: rng.sample(range(m), m // 4) for a in range(n) if a != 1}
    votes = []
    for v in range(m):
        ahead = [a for a in losing if (v in losing[a]) != (a == 0)]
        behind = [a for a in losing if a not in ahead]
        sides = [sorted(side, key=lambda a: rng.random() + (a == 0) * (seed % 2)) for side in (ahead, behind)]
        votes.append([*sides[0], 1, *sides[1]])
    profile = Profile.from_rankings(votes, alternatives=range(n))
    assert {shares(profile)[pair] for pair in [(0, 1), *((1, a) for a in range(2, n))]} == {Fraction(3, 4)}
    return profile


@pytest.mark.parametrize("n", [3, 5, 7, 8])
def test_the_inequalities_for_a_second_best_alternative(n):
    z, x = 0, 1
    for seed in range(40):
        profile = second_best_profile(seed, n)
        d = (
            dict(zip(permutations(range(n)), brute.distances(profile).tolist(), strict=True))
            if n < 8
            else None
        )

        def cost(*ranking, d=d, profile=profile):
            return d[ranking] if d else score(profile, ranking)

        rng = random.Random(seed)
        for _ in range(3):
            rest = rng.sample(range(2, n), n - 2)
            for i in range(len(rest) + 1):
                a = rest[:i]
                assert not a or cost(*a, z, x, *rest[i:]) > cost(z, x, *rest)
                for j in range(i, len(rest) + 1):
                    b, c = rest[i:j], rest[j:]
                    assert not b or cost(*a, z, *b, x, *c) > cost(*a, z, x, *b, *c)
                    if len(b + c) == 5 and len(b) <= 2:
                        assert cost(*a, x, *b, z, *c) > cost(*a, z, x, *b, *c)


def test_the_numbers_of_the_pair_that_3mot_leaves_open():
    profile = read(INSTANCES / "four-parties.soc")
    tally, (x, y, z, t) = Tally(profile), map(profile.index, "xyzt")
    assert (tally.delta[t, z], tally.q(t, z)[x], tally.q(t, z)[y]) == (1, -1, -3)
    assert [-(tally.q(a, z)[b] + tally.q(t, a)[b]) for a, b in ((y, x), (x, y))] == [-2, -4]


def test_the_second_ranking_given_for_the_failing_election_is_no_median():
    assert score(read(INSTANCES / "three-quarters-fails.soc"), list("uyzxtv")) == 355
