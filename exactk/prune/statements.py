"""What a rule finds that is not an order, and so cannot be handed to an engine."""

from dataclasses import dataclass, field

import numpy as np

from exactk.runtime.arrays import Array


@dataclass(frozen=True, eq=False)
class Statements:
    """Facts about the ordered pairs that ``marked`` holds. They are not closed under transitivity."""

    marked: Array = field(repr=False)

    def __len__(self) -> int:
        return int(np.count_nonzero(self.marked))


class SeparatePairs(Statements):
    """Each marked [x, y] has x before y in some median. Two of them need not hold in the same one."""


class ForbiddenNeighbours(Statements):
    """Each marked [x, y] has x immediately before y in no median."""
