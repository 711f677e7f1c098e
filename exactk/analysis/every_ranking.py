"""Exact margins for a few alternatives, from the distance of every ranking."""

from itertools import permutations

import numpy as np

from exactk.analysis.goal import Goal
from exactk.core.block import set_counts
from exactk.core.problem import Problem
from exactk.runtime.arrays import Array

MOST_ALTERNATIVES = 7


class EveryRanking:
    """All that obey the demands. Sets are bit masks."""

    def __init__(self, problem: Problem) -> None:
        tally, everyone = problem.tally, np.arange(problem.tally.n)
        orders, bits = np.array(list(permutations(everyone))), 1 << everyone
        places = np.argsort(orders, axis=1)
        first, second = np.nonzero(problem.demanded.relation > 0)
        allowed = (places[:, first] < places[:, second]).all(axis=1)
        self.orders, places = orders[allowed], places[allowed]
        # By ranking and alternative: those after it.
        self._after = (places[:, :, None] < places[:, None, :]) @ bits
        sets = np.arange(2**tally.n)
        self._worth = np.append(set_counts(tally.n, tally.k), 0)[np.bitwise_count(sets)]
        gains = np.zeros(len(self.orders), np.int64)
        for a, own in enumerate(tally.levels.T):
            below = np.zeros(len(sets), np.int64)
            np.add.at(below, (tally.levels >= own[:, None]) @ bits, tally.counts * (own >= 0))
            gains += (self._worth[sets[:, None] & sets] @ below)[self._after[:, a]]
        self._extra = gains.max() - gains
        # No ranking needs fewer ballots than this, which rises as it is measured against more of the others.
        self._floors = self._ratios(int(gains.argmax()), 1)

    def best_for(self, goal: Goal, preferred: Array) -> tuple[int, int, Array]:
        """The goal's price, its margin, and a ballot that attains it, if possible the preferred one."""
        marked = (1 << np.flatnonzero(goal.others)).sum()
        own = np.flatnonzero(np.bitwise_count(marked & ~self._after[:, goal.c]) <= goal.spare)
        own = own[np.lexsort((self._extra[own], (self.orders[own] != preferred).any(axis=1)))]
        while True:
            hope = own[self._floors[own].argmin()]
            needs = self._ratios(hope, -1)
            if needs.max() == self._floors[hope]:
                return int(self._extra[own].min()), int(needs.max()), self.orders[hope]
            self._floors = np.maximum(self._floors, self._ratios(int(needs.argmax()), 1))

    def _ratios(self, one: int, sign: int) -> Array:
        """The ballots that each ranking needs to draw level with this one; with a sign of −1, vice versa."""
        apart = self._worth[self._after[one]].sum() - self._worth[self._after & self._after[one]].sum(axis=1)
        return np.maximum(0, -(sign * (self._extra[one] - self._extra) // np.maximum(1, apart)))
