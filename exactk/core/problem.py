"""What is to be solved: a tally, and the precedences that the user demands."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from exactk.core.distance import distance
from exactk.core.precedences import Precedences
from exactk.core.tally import Margins, Tally
from exactk.runtime.arrays import Array
from exactk.runtime.errors import ProofError


@dataclass(frozen=True, eq=False)
class Problem:
    """Under demands, a median is a best one among the rankings that obey them."""

    tally: Tally
    # Each pair (a, b) demands that a stand before b.
    demands: tuple[tuple[int, int], ...] = ()

    @cached_property
    def demanded(self) -> Precedences:
        """What is known before any rule runs."""
        return Precedences.demanded(self.tally.profile, self.demands)

    @cached_property
    def delta(self) -> Array:
        """δ with each demand weighted above all votes together, which makes the rules sound under them."""
        if not self.demands:
            return self.tally.delta
        delta = self.tally.delta.copy()
        for a, b in self.demands:
            delta[a, b] += self.tally.ceiling + 1
            delta[b, a] -= self.tally.ceiling + 1
        return delta

    def margins(self, stop: Array) -> Margins:
        tally = self.tally
        return Margins(self.delta, tally.build_table(stop), tally.levels, tally.q_counts)

    def reordered(self, order: Array) -> "Problem":
        """The same problem with ``order[i]`` renumbered as i."""
        place = np.argsort(order).tolist()
        return Problem(self.tally.reordered(order), tuple((place[a], place[b]) for a, b in self.demands))

    def distance(self, order: Array | Sequence[int]) -> int:
        return distance(self.tally.profile, order, self.tally.k, self.tally.unranked)

    def check(self, order: Sequence[int], claimed: int) -> None:
        """Score a ranking again from the votes, before it is given out."""
        place = np.argsort(order)
        if (rescored := self.distance(order)) != claimed:
            raise ProofError(f"a ranking said to have distance {claimed} has {rescored}")
        if any(place[a] > place[b] for a, b in self.demands):
            raise ProofError("a ranking breaks a demand")
