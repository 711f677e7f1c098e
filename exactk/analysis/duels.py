"""What can be read off the votes with no solving: duels, first choices and agreement."""

from math import comb

import numpy as np

from exactk.core.profile import UNRANKED, Profile
from exactk.core.tally import Tally, add_support
from exactk.runtime.arrays import NEVER, Array


def duels(tally: Tally) -> Array:
    """At [a, b]: the votes that put a strictly above b."""
    spoken, no_lower = np.zeros((2, tally.n, tally.n), np.int64)
    add_support(tally.words, np.minimum(tally.levels, 0), spoken, NEVER)
    add_support(tally.words, tally.levels, no_lower, NEVER)
    return spoken - no_lower.T


def condorcet_winner(profile: Profile, unranked: str) -> int | None:
    """The one who wins its duel with every other. Each duel rules out at least one of its two."""
    n, counts = profile.alternatives, profile.counts
    columns = profile.levels.T.copy()
    if unranked == "last":
        columns[columns == UNRANKED] = n

    def beats(a: int, b: int) -> bool:
        return bool(
            counts @ (np.sign(columns[b] - columns[a]) * (np.minimum(columns[a], columns[b]) >= 0)) > 0
        )

    left = 0
    for other in range(1, n):
        left = left if beats(left, other) else other
    return left if all(beats(left, other) for other in range(n) if other != left) else None


def first_choices(tally: Tally) -> Array:
    """By alternative: the votes that put it first, and alone."""
    first = tally.profile.levels == 0
    return np.einsum("v,va->a", tally.counts * (first.sum(axis=1) == 1), first)


def comparisons(tally: Tally) -> int:
    """The sets of 2 to k on which a vote has a say, over all votes. A distance counts some of them."""
    by_size = np.zeros(tally.n + 1, np.int64)
    np.add.at(by_size, (tally.levels >= 0).sum(axis=1), tally.counts)
    return sum(
        int(by_size[size]) * comb(size, members)
        for size in np.flatnonzero(by_size).tolist()
        for members in range(2, min(tally.k, size) + 1)
    )
