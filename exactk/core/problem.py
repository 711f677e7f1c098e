"""What is to be solved: a tally, and the precedences that the user demands."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from exactk.core.distance import distance
from exactk.core.precedences import Precedences
from exactk.core.tally import Margins, Tally, submatrix
from exactk.runtime.arrays import Array
from exactk.runtime.errors import ProofError
from exactk.runtime.lazy import lazy

_NO_LEVELS = np.empty((0, 0), np.int16)


@dataclass(frozen=True, eq=False)
class Problem:
    """Under demands, a median is a best one among the rankings that obey them."""

    tally: Tally
    # Each pair (a, b) demands that a stand before b.
    demands: tuple[tuple[int, int], ...] = ()
    _scored: dict[bytes, int] = field(default_factory=dict, init=False, repr=False)

    @lazy
    def demanded(self) -> Precedences:
        """What is known before any rule runs."""
        return Precedences.demanded(self.tally.profile, self.demands)

    @lazy
    def undemanded(self) -> Array:
        """By alternative: whether no demand names it. Exchanging one that is named could break the demand."""
        free = np.full(self.tally.n, True)
        for a, b in self.demands:
            free[a] = free[b] = False
        return free

    def margins(self, stop: Array, order: Array | None = None) -> Margins:
        """δ and Q, with ``order[i]`` numbered i."""
        tally = self.tally
        if order is None:
            return Margins(self.delta, tally.build_table(stop), tally.levels, tally.q_counts)
        levels = tally.levels.take(order, axis=1) if tally.k > 2 else _NO_LEVELS
        return Margins(submatrix(self.delta, order), tally.build_table(stop, levels), levels, tally.q_counts)

    @lazy
    def delta(self) -> Array:
        """δ with each demand weighted above all votes together, which makes the rules sound under them."""
        if not self.demands:
            return self.tally.delta
        # A row of weights must not overflow. So capped, one still outweighs any move by far.
        delta, weight = self.tally.delta.copy(), min(self.tally.ceiling + 1, 2**60 // self.tally.n)
        for a, b in self.demands:
            delta[a, b] += weight
            delta[b, a] -= weight
        return delta

    def distance(self, order: Array | Sequence[int]) -> int:
        """From the raw votes. The last is kept, since a solve often ends on the ranking it began with."""
        order = np.asarray(order)
        if (found := self._scored.get(key := order.tobytes())) is None:
            found = distance(self.tally.profile, order, self.tally.k, self.tally.unranked)
            self._scored.clear()
            self._scored[key] = found
        return found

    def check(self, order: Sequence[int], claimed: int) -> None:
        """Hold a ranking against the votes, before it is given out."""
        if (rescored := self.distance(order)) != claimed:
            raise ProofError(f"a ranking said to have distance {claimed} has {rescored}")
        place = np.argsort(order) if self.demands else ()
        if any(place[a] > place[b] for a, b in self.demands):
            raise ProofError("a ranking breaks a demand")
