"""Why one alternative stands before another: what the best ranking with the two reversed gains and loses."""

import numpy as np

from exactk.analysis.election import Election, precedes
from exactk.core.block import set_counts
from exactk.core.tally import Tally
from exactk.runtime.arrays import Array


def reversed_best(election: Election, median: Array, ahead: int, behind: int) -> Array:
    """Among the best with ``behind`` first of the two, the one that keeps to the median the longest."""
    return election.demanding([(behind, ahead)]).median(median, median)


def won_over(tally: Tally, old: Array, new: Array) -> tuple[int, int]:
    """The votes' pairs, and their larger sets, on which the new ranking agrees and the old one does not.

    Such a set has a new top a and an old top b, and the rest of it follows each in its own ranking.
    """
    columns, was, now = np.ascontiguousarray(tally.levels.T), precedes(old), precedes(new)
    larger = set_counts(tally.n, tally.k - 1) if tally.k > 2 else np.zeros(tally.n, np.int64)
    pairs = sets = 0
    for a, b in np.argwhere(now & was.T):
        votes = tally.counts * ((columns[a] >= 0) & (columns[a] < columns[b]))
        pairs += int(votes.sum())
        sets += int(votes @ larger[(columns[now[a] & was[b]] >= columns[a]).sum(axis=0)])
    return pairs, sets
