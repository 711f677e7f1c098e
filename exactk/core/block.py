"""A part of the ranking that can be solved apart."""

from dataclasses import dataclass
from functools import lru_cache
from math import comb

import numpy as np

from exactk.core.precedences import block_spans
from exactk.core.tally import SMALL_K, Tally, at_least, submatrix
from exactk.runtime.arrays import NEVER, Array
from exactk.runtime.kernel import across, lean
from exactk.runtime.lazy import lazy


@dataclass(frozen=True, eq=False)
class Block:
    """Alternatives to be ordered, numbered 0, 1, … in the best order known, which respects ``relation``.

    The gain of an order counts the sets on which it agrees with a vote. It includes the sets that
    reach into the alternatives after the block, so a block cannot be solved from its own votes alone.
    """

    tally: Tally
    members: Array
    later: Array
    relation: Array

    @classmethod
    def whole(cls, tally: Tally, order: Array, relation: Array) -> "Block":
        return cls(tally, order, order[:0], submatrix(relation, order))

    def rearranged(self, order: Array, relation: Array | None = None) -> "Block":
        """This block renumbered in a better order, and perhaps with more pairs fixed."""
        relation = self.relation if relation is None else relation
        return Block(self.tally, self.members[order], self.later, submatrix(relation, order))

    def split(self, least: int = 1) -> list["Block"]:
        """The blocks of at least so many into which the open pairs divide this one, first to last."""
        everyone = np.concatenate((self.members, self.later))
        return [
            Block(self.tally, everyone[span], everyone[span.stop :], self.relation[span, span].copy())
            for span in block_spans(self.relation, self.identity, least)
        ]

    @property
    def size(self) -> int:
        return len(self.members)

    @property
    def start(self) -> int:
        """Its first place in a whole ranking, from 0."""
        return self.tally.n - len(self.later) - self.size

    @property
    def k(self) -> int:
        return self.tally.k

    @property
    def identity(self) -> Array:
        return np.arange(self.size)

    @lazy
    def open_pairs(self) -> int:
        return (self.relation.size - int(np.count_nonzero(self.relation)) - self.size) // 2

    @lazy
    def levels(self) -> Array:
        """By vote, then by member."""
        return self.tally.levels.take(self.members, axis=1)

    @lazy
    def columns(self) -> Array:
        """By member, then by vote."""
        return self.tally.columns.take(self.members, axis=0)

    @lazy
    def delta(self) -> Array:
        return submatrix(self.tally.delta, self.members)

    @lazy
    def tail(self) -> Array:
        """``tail[a, v]``: how many alternatives after the block vote v places no higher than member a."""
        tail = np.zeros(self.columns.shape, np.int16)
        _count_tail(self.columns, self.tally.columns.take(self.later, axis=0), tail)
        return tail

    @property
    def worth(self) -> Array:
        """``worth[r]``: the sets of 2 to k that one alternative forms with r others."""
        return set_counts(self.tally.n, self.k)

    def gain(self, order: Array) -> int:
        """What an order gains on the first. Only the stretch in which they differ is looked at."""
        (moved,) = (order != self.identity).nonzero()
        if not moved.size:
            return 0
        span = slice(moved[0], moved[-1] + 1)
        members, order = self.members[span], order[span] - moved[0]
        if self.k == 2:
            is_turned = np.triu(order[:, None] > order)
            return int(submatrix(self.tally.delta, members[order]).sum(where=is_turned))
        later = np.concatenate((self.members[span.stop :], self.later))
        part = Block(self.tally, members, later, self.relation[span, span])
        by_vote = part.worth[part.below(order)] - part.worth[part.below(part.identity)]
        return int((by_vote @ self.tally.counts).sum())

    def below(self, order: Array, stop: Array = NEVER) -> Array:
        """Like ``tail``, with the members that follow a in this order counted too."""
        below = self.tail.copy()
        count_below(self.columns, order, below, stop)
        return below


@lru_cache(maxsize=8)
def set_counts(n: int, k: int) -> Array:
    r = np.arange(n)
    if k in SMALL_K:
        return r if k == 2 else r * (r + 1) // 2
    return np.array([sum(comb(others, j) for j in range(1, min(k, n))) for others in range(n)], np.int64)


@lean
def _count_tail(columns: Array, later: Array, tail: Array) -> None:
    for a in range(len(columns)):
        mine, total = columns[a], tail[a]
        for t in range(len(later)):
            other = later[t]
            for v in across(mine.size):
                total[v] += at_least(mine[v], other[v])


@lean
def count_below(columns: Array, order: Array, below: Array, stop: Array) -> None:
    for i in range(order.size):
        if stop[0]:
            return
        mine, total = columns[order[i]], below[order[i]]
        for j in range(i + 1, order.size):
            other = columns[order[j]]
            for v in across(mine.size):
                total[v] += at_least(mine[v], other[v])
