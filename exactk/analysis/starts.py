"""The starts that a ranking can have if copies of it are to make it a median, as far as single moves show.

docs/explaining.md has the argument, which needs k ≤ 3. Alternatives go by their places in the median.
"""

from collections.abc import Callable, Sequence

import numpy as np

from exactk.core.problem import Problem
from exactk.core.tally import submatrix
from exactk.runtime.arrays import Array

MOST_ENTRIES = 2**22  # of Q, and of the arrays for the starts of one length
BEYOND = 4  # So many after the first of those who are to rise are watched too.


class Starts:
    """Only the moves of the median's first few are watched. To watch fewer weakens the test, and no more."""

    def __init__(self, problem: Problem, median: Array) -> None:
        self.problem, self.tally, self.median = problem, problem.tally, median
        # For each x that has been watched, at [u, z]: Q_xzu.
        self._slices: list[Array] = []

    def _q(self, width: int, check_time: Callable[[], None]) -> Array:
        tally = self.tally
        for x in self.median[len(self._slices) : width]:
            check_time()
            own = tally.q_table[x] if tally.n**3 <= MOST_ENTRIES else [tally.q(x, z) for z in range(tally.n)]
            self._slices.append(submatrix(np.asarray(own), self.median).T)
        return np.stack(self._slices[:width], axis=1)

    def candidates(
        self,
        rising: Sequence[int],
        others: Array,
        spare: int,
        ballots: int,
        effort: int,
        check_time: Callable[[], None],
    ) -> list[Array] | None:
        """None proves that so many ballots give none of ``rising`` a place after at most ``spare`` of
        ``others``. Else rankings that may do it, perhaps none if the starts outgrow ``effort`` entries."""
        n, others, risers = len(self.median), others[self.median], np.isin(self.median, rising)
        first = int(risers.argmax())
        width = min(first + 1 + BEYOND, n, max(1, MOST_ENTRIES // n**2))
        # This δ outweighs the votes where a move would break a demand.
        delta, q = self.problem.delta[np.ix_(self.median[:width], self.median)], self._q(width, check_time)
        differ, charge = ~np.eye(width, n, dtype=bool), ballots * (self.tally.k > 2)

        def losses(u: Array) -> Array:
            """At [i, x, z]: what x loses on the triple with the i-th of u by passing z, if anything."""
            lost, each = np.minimum(0, q[u] - charge), np.arange(len(u))
            lost[each, :, u] = lost[each[u < width], u[u < width]] = 0
            return lost

        # By start: who is left, and one order of those in it.
        left, orders = np.ones((1, n), bool), np.zeros((1, 0), np.int64)
        # By start and x: the least that x gains by its best move up from the start's end, or if x is in the
        # start, by moving down to the end.
        gains = np.zeros((1, width), np.int64)
        # At [start, x, z]: what x gains in the votes by passing z if z is next, and the least that it gains
        # with the ballots wherever z is.
        passing = (delta + q.sum(axis=0))[None]
        least = (delta - ballots + losses(np.arange(n)).sum(axis=0))[None]
        found: list[Array] = []
        while True:
            check_time()
            waiting, later = left[:, :width, None], n - 1 - orders.shape[1]
            risen = ~left[:, risers].all(axis=1)
            risks = np.minimum(0, least) * (waiting & left[:, None] & differ)
            alive = (gains + (risk := risks.sum(axis=2)) <= 0).all(axis=1)
            if (past := np.flatnonzero(alive & risen & ~waiting[:, :first].any(axis=(1, 2)))).size:
                i = past[waiting[past].sum(axis=(1, 2)).argmin()]
                # The shortest such start is kept, and the longest.
                found[1:] = [self.median[np.append(orders[i], np.flatnonzero(left[i]))]]
                if not waiting[i].any():
                    return found
            # At [start, x, z]: the gain of x once z is next. If x is still left, it is among the later ones.
            step = np.where(waiting, passing + charge, -passing) - ballots - charge * later
            then = gains[:, :, None] + step * differ
            follows = alive[:, None] & left & (then + (risk[:, :, None] - risks) * differ <= 0).all(axis=1)
            follows[~risen & ((others & ~left).sum(axis=1) == spare)] &= ~others
            start, z = np.nonzero(follows)
            if not start.size:
                return None
            if len(start) > max(n, MOST_ENTRIES // n):
                return found
            left, gains = left[start], then[start, :, z]
            left[np.arange(len(z)), z] = False
            gains[left[:, :width] & (gains < 0)] = 0
            kept, gains = _merged(left, gains)
            effort -= (entries := len(kept) * width * n)
            if len(kept) > 1 and (entries > MOST_ENTRIES or effort < 0):
                return found
            left, start, z = left[kept], start[kept], z[kept]
            orders = np.column_stack((orders[start], z))
            passing, least = passing[start] - q[z], least[start] - losses(z)


def _merged(left: Array, gains: Array) -> tuple[Array, Array]:
    """Starts with the same members go on as the first of them, with the least of all their gains."""
    keys = np.packbits(left, axis=1)
    by_members = np.lexsort(keys.T)
    firsts = np.flatnonzero(np.diff(keys[by_members].astype(np.int16), axis=0, prepend=-1).any(axis=1))
    return by_members[firsts], np.minimum.reduceat(gains[by_members], firsts)
