"""What a ranking must do for one alternative: seat it among the first few, or put it before another."""

from typing import NamedTuple

import numpy as np

from exactk.runtime.arrays import Array


class Goal(NamedTuple):
    """At most ``spare`` of those marked in ``others`` stand before ``c``."""

    c: int
    others: Array
    spare: int

    @classmethod
    def seat(cls, n: int, c: int, seats: int) -> "Goal":
        return cls(c, np.arange(n) != c, seats - 1)

    @classmethod
    def before(cls, n: int, c: int, other: int) -> "Goal":
        return cls(c, np.arange(n) == other, 0)

    def ahead(self, order: Array) -> Array:
        """The others that this ranking has before c, first to last."""
        earlier = order[: (order == self.c).argmax()]
        return earlier[self.others[earlier]]

    def met_by(self, order: Array) -> bool:
        return len(self.ahead(order)) <= self.spare

    def spare_under(self, relation: Array) -> int:
        """How many may stand before c beside those who must. Below 0, no ranking meets the goal."""
        return self.spare - int((self.others & (relation[self.c] < 0)).sum())

    def reached_from(self, order: Array, relation: Array) -> Array:
        """The ranking with c moved up just far enough, and with it those who must stand before it."""
        moving = ((relation[self.c] < 0) | (np.arange(len(order)) == self.c))[order]
        passed = (self.others[order] & ~moving).cumsum() > self.spare_under(relation)
        late = passed & ~moving
        return np.concatenate((order[~late], order[late]))
