"""Counts taken from the votes one by one, and profiles whose duels sit near a rule's threshold."""

import random
from fractions import Fraction
from itertools import permutations

from exactk import Profile


def tops(profile, members, unranked):
    """The votes in which the first member is among the tops of the set."""
    total = 0
    for vote, count in zip(profile.levels.tolist(), profile.counts.tolist(), strict=True):
        levels = [profile.alternatives if vote[a] < 0 else vote[a] for a in members]
        if unranked == "last" or profile.alternatives not in levels:
            total += count * (levels[0] == min(levels))
    return total


def delta(profile, x, y, unranked="last"):
    return tops(profile, (x, y), unranked) - tops(profile, (y, x), unranked)


def q(profile, x, y, z, unranked="last"):
    return tops(profile, (x, y, z), unranked) - tops(profile, (y, x, z), unranked)


def shares(profile):
    pairs = permutations(range(profile.alternatives), 2)
    return {(x, y): Fraction(profile.votes + delta(profile, x, y), 2 * profile.votes) for x, y in pairs}


def respects(median, pairs):
    return all(median.index(a) < median.index(b) for a, b in pairs)


def lopsided_profile(seed, most=7):
    """Most voters stay near one ranking and the rest oppose it. Some are cut short or tie their last."""
    rng = random.Random(seed)
    n = max(rng.randint(2, most), rng.randint(2, most))
    centre, cut = rng.sample(range(n), n), rng.choice([0, 0, 0.4])
    votes, counts = [], []
    for voter in range(rng.randint(2, 6)):
        vote = sorted(centre, key=lambda a: centre.index(a) + rng.choice([0, 0, 0, 2.5]) * rng.random())
        if voter == 0:
            vote = rng.choice([vote[::-1], rng.sample(vote, n), vote[-1:] + vote[:-1]])
        if rng.random() < cut:
            kept = rng.randint(1, n - 1)
            vote = vote[:kept] + rng.choice([[], [set(vote[kept:])]])
        votes.append(vote)
        counts.append(rng.randint(1, 3 if voter == 0 else rng.choice([3, 3, 30])))
    return Profile.from_rankings(votes, counts, alternatives=range(n))
