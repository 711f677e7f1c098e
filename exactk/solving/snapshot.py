"""Where a solve stands. Another thread may ask at any time."""

from typing import NamedTuple

import numpy as np

from exactk.core.attempt import Attempt
from exactk.runtime.arrays import Array
from exactk.runtime.errors import ProofError


class Standing(NamedTuple):
    """The best ranking so far, its distance as the engines have it, and a lower bound."""

    order: Array
    distance: int
    bound: int


class Snapshot(NamedTuple):
    """A ranking with its distance, and the attempts on its blocks once there are any."""

    order: Array
    distance: int
    attempts: list[Attempt] | None = None

    def standing(self) -> Standing:
        """Its bound holds among the rankings that keep the precedences from which the blocks came."""
        order, place, total = self.order.copy(), np.argsort(self.order), self.distance
        bound = 0 if self.attempts is None else total
        for attempt in self.attempts or ():
            (best, gain), members = attempt.best, attempt.block.members
            order[place[members]] = members[best]
            total -= gain
            bound -= self.distance if attempt.bound is None else attempt.bound
        if bound > total:
            raise ProofError(f"the lower bound {bound} is above the distance {total} of a ranking")
        return Standing(order, total, max(0, bound))
