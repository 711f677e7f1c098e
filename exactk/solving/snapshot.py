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
    # How many of the first places are those of a best ranking.
    places: int


class Snapshot(NamedTuple):
    """A ranking with its distance, and the attempts on its blocks once there are any."""

    order: Array
    distance: int
    attempts: list[Attempt] | None = None

    def standing(self) -> Standing:
        """Its bound and places hold among the rankings that keep the precedences behind the blocks."""
        order, total = self.order.copy(), self.distance
        bound, places = (0, 0) if self.attempts is None else (total, len(order))
        for attempt in self.attempts or ():
            (best, gain), most = attempt.best, attempt.bound
            members, head = attempt.block.members, attempt.head
            start = len(order) - len(attempt.block.later) - len(members)
            order[start : start + len(members)] = members[best]
            total -= gain
            bound -= self.distance if most is None else most
            if most is None or most > gain:
                kept = len(head) if np.array_equal(best[: len(head)], head) else 0
                places = min(places, start + kept)
        if bound > total:
            raise ProofError(f"the lower bound {bound} is above the distance {total} of a ranking")
        return Standing(order, total, max(0, bound), places)
