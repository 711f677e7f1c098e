"""The k-wise distance, from the raw votes. It shares no arithmetic with the engines that it checks."""

from collections.abc import Sequence

import numpy as np

from exactk.core.profile import Profile
from exactk.core.rankings import Names, parse_ranking
from exactk.core.tally import check_question
from exactk.runtime.arrays import Array
from exactk.runtime.errors import InputError
from exactk.runtime.kernel import across, lean, plain, summed

# Up to so many alternatives, comparing every pair in many votes at once is quicker than a tree for each vote.
MOST_BY_PAIRS = 200
_STRETCH = 512


def score(profile: Profile, ranking: Names, k: int = 3, *, unranked: str | None = None) -> int:
    """The k-wise distance from a ranking to the votes.

    ranking: every name once, best first, as a list or as ``"A > B > C"``.
    The other parameters are those of ``solve``.
    """
    check_question(k, unranked)
    plain.expect(profile.alternatives, len(profile.counts))
    return distance(profile, parse_ranking(profile, ranking), k, profile.unranked_under(unranked))


def distance(profile: Profile, order: Array | Sequence[int], k: int, unranked: str) -> int:
    """An alternative is the ranking's top of every set that it forms with later ones. In a vote, it
    agrees on those whose other members it places no higher, and disagrees on the rest."""
    n, k = profile.alternatives, int(k)
    if n * profile.votes >= 2**63:
        raise InputError(
            f"{profile.votes:,} votes over {n:,} alternatives would overflow; scale the counts down"
        )
    votes = profile.levels, profile.counts, np.asarray(order), unranked == "last"
    surpluses = np.zeros((4, n), np.int64)
    if n <= MOST_BY_PAIRS:
        _count_by_pairs(*votes, np.empty((n + 2, min(len(profile.counts), _STRETCH)), np.int16), surpluses)
    else:
        _count_by_tree(*votes, np.empty(n + 2, np.int32), surpluses[0])
    # With r later alternatives, sets = Σ C(r, j) over j = 1 … k − 1, and largest = C(r, k − 1).
    total = sets = largest = 0
    for r, surplus in enumerate(surpluses[0].tolist()):
        total += surplus * sets
        sets += sets + 1 - largest
        largest = 1 if r + 2 == k else largest and largest * (r + 1) // (r + 2 - k)
    return total


@lean
def _count_by_pairs(
    levels: Array, counts: Array, order: Array, last: bool, spare: Array, surpluses: Array
) -> None:
    """``surpluses[0, r]``: how often, over votes and alternatives, the vote speaks about r later
    alternatives, less how often it places r of them no higher.

    ``spare`` holds a stretch of votes, by place. Neighbouring votes are much alike, so they add to four
    rows in turn, and none waits for the last one's sum.
    """
    n = order.size
    spoken, agreed = spare[n], spare[n + 1]
    for first in range(0, counts.size, spare.shape[1]):
        weights, total = counts[first : first + spare.shape[1]], 0
        for v in across(weights.size):
            spoken[v] = 0
            total += summed(weights[v])
        for place in range(n - 1, -1, -1):
            mine, given = spare[place], levels[first:, order[place]]
            for v in across(weights.size):
                mine[v], agreed[v] = given[v] + (given[v] < 0) * last * (n + 1), 0
            for later in range(place + 1, n):
                other = spare[later]
                for v in across(weights.size):
                    agreed[v] += other[v] >= mine[v]
            if last:
                surpluses[0, n - 1 - place] += total
            for v in range(weights.size):
                if mine[v] >= 0:
                    surpluses[v & 3, np.uint64(agreed[v])] -= weights[v]
                    if not last:
                        surpluses[v & 3, spoken[v]] += weights[v]
                        spoken[v] += 1
    for r in range(n):
        surpluses[0, r] += surpluses[1, r] + surpluses[2, r] + surpluses[3, r]


@lean
def _count_by_tree(
    levels: Array, counts: Array, order: Array, last: bool, tree: Array, surpluses: Array
) -> None:
    """The same in n log n steps a vote. ``tree`` is a Fenwick tree over levels, from the lowest."""
    n = order.size
    for v in range(counts.size):
        for i in range(tree.size):
            tree[i] = 0
        later = 0
        for place in range(n - 1, -1, -1):
            level = levels[v, order[place]]
            if level < 0 and not last:
                continue
            height = 1 if level < 0 else n + 1 - level
            no_higher, i = 0, height
            while i > 0:
                no_higher += tree[i]
                i -= i & -i
            surpluses[later] += counts[v]
            surpluses[no_higher] -= counts[v]
            later += 1
            i = height
            while i < tree.size:
                tree[i] += 1
                i += i & -i
