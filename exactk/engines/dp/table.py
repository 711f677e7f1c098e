"""The DP over every subset of a few alternatives. Its cost hardly depends on the votes or on k, and unlike
the engines it allows a vote of negative weight. Sets are bit masks."""

from typing import NamedTuple

import numpy as np

from exactk.core.block import set_counts
from exactk.core.problem import Problem
from exactk.runtime.arrays import Array
from exactk.runtime.kernel import across, i64, inline, lean, popcount

MOST_ALTERNATIVES = 20  # in 100 MB


class Steps(NamedTuple):
    """What holds when an alternative is put before a set."""

    # By alternative: those who must be earlier, those whom the yardstick has later, and its rank in a tie.
    earlier: Array
    after: Array
    rank: Array
    charges: Array
    tail: int
    # At most ``spare`` of ``marked`` may be earlier than c.
    c: int
    marked: int
    spare: int


class SubsetTable:
    """What each alternative gains before each set, under some counts of a problem's votes."""

    def __init__(self, problem: Problem) -> None:
        levels, n = problem.tally.levels, problem.tally.n
        self.n, self.k, self.bits = n, min(problem.tally.k, n + 1), 1 << np.arange(n)
        self._voiced = np.ascontiguousarray(levels.T >= 0)
        # By alternative and vote: the others that it places no higher, with the alternative's bit cut out.
        self._below = np.array([np.delete(levels >= levels[:, [a]], a, 1) @ self.bits[:-1] for a in range(n)])
        self._earlier = (problem.demanded.relation < 0) @ self.bits
        self._worth = set_counts(n, problem.tally.k)
        self._gains, self._best = np.empty((n, 2 ** (n - 1)), np.int64), np.empty(2**n, np.int64)

    def count(self, counts: Array) -> None:
        _fill_gains(self._below, self._voiced * counts, self.k - 1, self._gains)

    def first_median(self, priority: Array) -> Array:
        """The one that comes first in this tie order."""
        order = np.empty(self.n, np.int64)
        _fill_best(self._gains, self._earlier, self._best)
        _follow(self._gains, self._earlier, self._best, priority, order)
        return order

    def best_with(self, priority: Array, c: int, others: Array, spare: int) -> list[Array]:
        """Likewise among the rankings, if any, with at most ``spare`` of those in ``others`` before c."""
        none, goal = np.zeros(self.n, np.int64), (c, int(others @ self.bits), spare)
        return self._first(Steps(self._earlier, none, np.argsort(priority), none, 0, *goal))

    def challengers(
        self, median: Array, head: int, weight: int, c: int, others: Array, spare: int
    ) -> list[Array]:
        """Such a ranking that ``weight`` copies of itself defend against each that keeps a start of it, and
        goes on with what is left of the median's first ``head``. Ties go against the median."""
        after = np.zeros(self.n, np.int64)
        after[median[:-1]] = np.cumsum(self.bits[median[:0:-1]])[::-1]
        tail, goal = int(self.bits[median[head:]].sum()), (c, int(others @ self.bits), spare)
        return self._first(
            Steps(self._earlier, after, -np.argsort(median), weight * self._worth, tail, *goal)
        )

    def _first(self, steps: Steps) -> list[Array]:
        yardstick, firsts = np.zeros_like(self._best), np.zeros(len(self._best), np.int8)
        _fill_charged(self._gains, steps, yardstick, self._best, firsts)
        if self._best[-1] < yardstick[-1]:
            return []
        order, left = [], len(firsts) - 1
        while left:
            order.append(first := int(firsts[left]))
            left ^= 1 << first
        return [np.array(order)]


def _without(rest: int, a: int) -> int:
    """The set's number among those that lack a."""
    return (rest & ((1 << a) - 1)) | (rest >> (a + 1) << a)


_number = inline(_without)


@lean
def _fill_gains(below: Array, counts: Array, most: int, gains: Array) -> None:
    """``gains[a, R]``: over the sets S in R of at most ``most``, the votes with S among those below a.

    Sums over supersets turn the votes into those of each S, and sums over subsets then add them up. Both
    leave out the stretches in which every set is too large.
    """
    size = gains.shape[1]
    for a in range(len(gains)):
        row = gains[a]
        for i in across(size):
            row[i] = 0
        for v in range(counts.shape[1]):
            row[below[a, v]] += counts[a, v]
        for turn in range(2 * (len(gains) - 1)):
            down = turn < len(gains) - 1
            half, start = size >> (turn + 1) if down else 1 << (turn - len(gains) + 1), 0
            while start < size:
                low, high = row[start : start + half], row[start + half : start + 2 * half]
                keep = i64(popcount(np.uint64(start)) < most)
                if down:
                    for i in across(half):
                        low[i] += high[i]
                else:
                    for i in across(half):
                        high[i] = keep * high[i] + low[i]
                start += 2 * half
                while start < size and popcount(np.uint64(start)) > most:
                    start += start & -start


@lean
def _fill_best(gains: Array, earlier: Array, best: Array) -> None:
    """``best[R]``: the most that an order of R gains. A stretch of sets is extended by a as soon as it is
    complete."""
    for i in across(best.size):
        best[i] = -(2**63)
    best[0] = 0
    for start in range(1, best.size):
        width = start & -start
        a, low = popcount(np.uint64(width - 1)), start - width
        own, shorter, longer, barred = gains[a, low >> 1 :], best[low:], best[start:], earlier[a]
        if barred:
            for i in range(width):
                if not barred & (low + i):
                    longer[i] = max(longer[i], shorter[i] + own[i])
        else:
            for i in range(width):
                longer[i] = max(longer[i], shorter[i] + own[i])


@lean
def _fill_charged(gains: Array, steps: Steps, yardstick: Array, best: Array, firsts: Array) -> None:
    """Likewise, less ``charges[r]`` for each a that precedes r of ``after[a]``, and without the sets that lie
    in the tail. An order that falls short of the yardstick's order of the same set is not extended."""
    for i in across(best.size):
        best[i] = -(2**63)
    best[0] = 0
    for start in range(1, best.size):
        width = start & -start
        a, low = popcount(np.uint64(width - 1)), start - width
        own, barred, after = gains[a], steps.earlier[a], steps.after[a]
        marked, in_tail = steps.marked if a == steps.c else 0, steps.tail >> a & 1
        for i in range(width):
            rest, longer = low + i, start + i
            leads = not rest & ~after
            allowed = not barred & rest and popcount(np.uint64(marked & ~rest)) <= steps.spare
            alive = allowed and best[rest] >= yardstick[rest]
            if leads or alive:
                if in_tail:
                    gain = own[(low >> 1) + i] - own[_number(rest & steps.tail, a)]
                else:
                    gain = own[(low >> 1) + i] - steps.charges[popcount(np.uint64(rest & after))]
                if leads:
                    yardstick[longer] = yardstick[rest] + gain
                if alive:
                    value = best[rest] + gain
                    tied = value == best[longer] and steps.rank[a] < steps.rank[firsts[longer]]
                    if tied or value > best[longer]:
                        best[longer], firsts[longer] = value, a


@lean
def _follow(gains: Array, earlier: Array, best: Array, priority: Array, order: Array) -> None:
    left = best.size - 1
    for place in range(order.size):
        for a in priority:
            rest = left & ~(1 << a)
            if (
                rest != left
                and not earlier[a] & rest
                and gains[a, _number(rest, a)] + best[rest] == best[left]
            ):
                order[place], left = a, rest
                break
