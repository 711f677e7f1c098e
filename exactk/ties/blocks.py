"""The best orders of one block whose first order is one of them. Alternatives go by their own numbers."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from exactk.block import Block
from exactk.clock import Deadline
from exactk.errors import ProofError
from exactk.kernel import Array
from exactk.model import cpsat, linear
from exactk.search import dp


class Unsettled(Exception):
    """The budget or the time ran out."""


@dataclass(frozen=True)
class Budget:
    """The counted work that one block may take."""

    prefixes: int
    lp_work: float
    cpsat: bool


AUTO = Budget(prefixes=2**20, lp_work=4e8, cpsat=False)
UNLIMITED = Budget(prefixes=2**22, lp_work=float("inf"), cpsat=True)


class BlockMedians(Protocol):
    @property
    def members(self) -> list[int]: ...

    def candidates(self, prefix: list[int]) -> list[int]:
        """All who might follow this start of a best order."""

    def follows(self, prefix: list[int], a: int) -> bool:
        """Whether a candidate does."""

    def can_stand(self, a: int, places: range) -> bool:
        """Whether some best order has a in these places, which are the block's first or its last."""


def medians_of(
    block: Block, budget: Budget, deadline: Deadline, narrow: bool = True
) -> Iterator[BlockMedians]:
    """The medians of the block, or of the smaller blocks into which it turns out to fall."""
    if block.size == 1:
        yield _Alone(block.members.tolist())
        return
    model = linear.build(block, deadline, dp.MOST_TRIPLES) if block.k <= 3 else None
    if block.k > 3 or model is not None:
        most = dp.MOST_PREFIXES if block.k > 3 and budget.cpsat else budget.prefixes
        lattice = dp.explore(block, model, most, deadline)
        if lattice is not None and lattice.complete:
            if lattice.bound:
                raise ProofError("the search for ties found a ranking better than a proved median")
            yield _FromLattice(block, lattice)
            return
    yield _ByQueries(block, budget, deadline)


@dataclass(eq=False)
class _Alone:
    members: list[int]

    def candidates(self, prefix: list[int]) -> list[int]:
        return self.members

    def follows(self, prefix: list[int], a: int) -> bool:
        return True

    def can_stand(self, a: int, places: range) -> bool:
        return True


class _Numbered:
    def __init__(self, block: Block) -> None:
        self.block = block
        self.members: list[int] = block.members.tolist()
        self.local = {a: i for i, a in enumerate(self.members)}


class _FromLattice(_Numbered):
    def __init__(self, block: Block, lattice: dp.Lattice) -> None:
        super().__init__(block)
        self.lattice = lattice

    def candidates(self, prefix: list[int]) -> list[int]:
        return [self.members[i] for i in self.lattice.next_in_medians([self.local[a] for a in prefix])]

    def follows(self, prefix: list[int], a: int) -> bool:
        return True

    def can_stand(self, a: int, places: range) -> bool:
        first, last = self.lattice.places(self.local[a])
        return first in places or last in places


class _ByQueries(_Numbered):
    """For a block with too many prefixes: answer each question by a move that loses nothing, or by CP-SAT."""

    def __init__(self, block: Block, budget: Budget, deadline: Deadline) -> None:
        super().__init__(block)
        self.may_solve, self.deadline = budget.cpsat and block.k <= 3, deadline
        # For each set that starts some best order, a best order of the rest.
        self.rests: dict[frozenset[int], Array] = {frozenset(): block.identity}

    def candidates(self, prefix: list[int]) -> list[int]:
        rest = self.rests[frozenset(prefix)]
        free = ~(self.block.relation[np.ix_(rest, rest)] < 0).any(axis=1)
        return self.block.members[rest[free]].tolist()

    def follows(self, prefix: list[int], a: int) -> bool:
        longer = frozenset([*prefix, a])
        order = self._with_place(self.rests[frozenset(prefix)], self.local[a], range(1))
        if order is not None:
            self.rests[longer] = order[1:]
        return order is not None

    def can_stand(self, a: int, places: range) -> bool:
        return self._with_place(self.block.identity, self.local[a], places) is not None

    def _with_place(self, rest: Array, a: int, places: range) -> Array | None:
        """An order as good as ``rest`` with a in one of these places, if there is one."""
        here = rest.tolist().index(a)
        if here in places:
            return rest
        if self.deadline.check():
            raise Unsettled
        block = self.block.rearranged(rest)
        before = block.relation[here]
        if (before < 0).sum() > places[-1] or block.size - 1 - (before > 0).sum() < places[0]:
            return None
        there = places[0] if here < places[0] else places[-1]
        moved = np.insert(np.delete(block.identity, here), there, here)
        allowed = not before[min(here, there) : max(here, there) + 1].any()
        if allowed and block.gain(moved) == block.gain(block.identity):
            return rest[moved]
        model = cpsat.build(block, self.deadline) if self.may_solve else None
        answer = model is None or cpsat.equal_with_place(model, here, places, self.deadline)
        if answer is True:
            raise Unsettled
        return None if answer is False else rest[answer]
