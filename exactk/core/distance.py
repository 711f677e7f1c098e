"""The k-wise distance, from the raw votes. It shares no arithmetic with the engines that it checks."""

from collections.abc import Sequence

import numpy as np

from exactk.core.profile import Profile
from exactk.core.rankings import Names, parse_ranking
from exactk.core.tally import check_question
from exactk.runtime.arrays import Array
from exactk.runtime.errors import InputError
from exactk.runtime.kernel import lean, plain, uncompiled_as


def score(profile: Profile, ranking: Names, k: int = 3, *, unranked: str | None = None) -> int:
    """The k-wise distance from a ranking (names, best first, or ``"A > B > C"``) to the votes."""
    check_question(k, unranked)
    plain.expect(profile.alternatives, len(profile.counts))
    return distance(profile, parse_ranking(profile, ranking), k, unranked or profile.unranked())


def distance(profile: Profile, order: Array | Sequence[int], k: int, unranked: str) -> int:
    """An alternative is the ranking's top of every set that it forms with later ones. In a vote, it
    agrees on those whose other members it places no higher, and disagrees on the rest."""
    n, k = profile.alternatives, int(k)
    if n * profile.votes >= 2**63:
        raise InputError(
            f"{profile.votes:,} votes over {n:,} alternatives would overflow; scale the counts down"
        )
    spoken, agreed = np.zeros(n, np.int64), np.zeros(n, np.int64)
    tree = np.zeros(n + 2, np.int32)
    _count_later(profile.levels, profile.counts, np.array(order), unranked == "last", tree, spoken, agreed)
    # With r later alternatives, sets = Σ C(r, j) over j = 1 … k − 1, and largest = C(r, k − 1).
    total = sets = largest = 0
    for r, surplus in enumerate((spoken - agreed).tolist()):
        total += surplus * sets
        sets += sets + 1 - largest
        largest = 1 if r + 2 == k else largest and largest * (r + 1) // (r + 2 - k)
    return total


def _later_at_once(
    levels: Array, counts: Array, order: Array, last: bool, _: Array, spoken: Array, agreed: Array
) -> None:
    levels = np.where(levels < 0, order.size if last else -1, levels)[:, order]
    for place, mine in enumerate(levels.T):
        later, voiced = levels[:, place + 1 :], counts * (mine >= 0)
        np.add.at(spoken, (later >= 0).sum(axis=1), voiced)
        np.add.at(agreed, (later >= mine[:, None]).sum(axis=1), voiced)


@uncompiled_as(_later_at_once)
@lean
def _count_later(
    levels: Array, counts: Array, order: Array, last: bool, tree: Array, spoken: Array, agreed: Array
) -> None:
    """Histograms, over votes and alternatives, of how many later alternatives the vote speaks about, and
    of how many of those it places no higher. ``tree`` is a Fenwick tree over levels, from the lowest."""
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
            spoken[later] += counts[v]
            agreed[no_higher] += counts[v]
            later += 1
            i = height
            while i < tree.size:
                tree[i] += 1
                i += i & -i
