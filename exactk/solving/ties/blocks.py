"""The best orders of one block whose first order is one of them. Alternatives go by their own numbers."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from exactk.core.attempt import Attempt, BestOrders
from exactk.core.block import Block
from exactk.core.tally import submatrix
from exactk.engines import ENGINES, dp
from exactk.runtime.arrays import Array
from exactk.runtime.clock import Deadline
from exactk.runtime.errors import ProofError

QUESTION_WORK = 10**7  # To set up a search takes about as long.


class Unsettled(Exception):
    """The budget or the time ran out."""


@dataclass(frozen=True)
class Budget:
    """The counted work that one block may take."""

    prefixes: int
    lp_work: float
    # Whether the time limit alone ends the search for an answer.
    unlimited: bool
    workers: int = 1

    def work_on(self, block: Block) -> float:
        """Of the LP. It gets little where the DP is sure to finish."""
        return min(self.lp_work, dp.patience(block, self.prefixes))

    def prefixes_of(self, block: Block) -> int:
        """A prefix costs about the square of the open pairs of a member, so past 19 there are fewer."""
        open_each = 2 * block.open_pairs / block.size
        return self.prefixes if self.unlimited else int(self.prefixes * (19 / max(19, open_each)) ** 2)


# By the option ``ties``.
BUDGETS = {
    "auto": Budget(prefixes=2**20, lp_work=2e9, unlimited=False),
    "settle": Budget(prefixes=2**22, lp_work=float("inf"), unlimited=True),
    "skip": None,
}


def medians_of(
    block: Block, budget: Budget, deadline: Deadline, narrowed: bool = False
) -> Iterator["BlockMedians"]:
    """The medians of the block, or of the smaller blocks into which an engine's bound divides it."""
    medians = BlockMedians(block, budget, deadline)
    if medians.narrow is None or medians.explore(dp.QUICK_PREFIXES) or narrowed:
        yield medians
        return
    for part in medians.narrow(medians.attempt, budget.work_on(block)).split():
        yield from medians_of(part, budget, deadline, narrowed=True)


class Alone:
    """The answers of ``BlockMedians`` for a block of one."""

    def __init__(self, member: int) -> None:
        self.members = [member]

    def candidates(self, _: list[int]) -> list[int]:
        return self.members

    def follows(self, *_: object) -> bool:
        return True

    def can_stand(self, _: int, places: range) -> bool:
        return 0 in places

    def places(self, *_: object) -> tuple[int, int]:
        return 0, 0


class BlockMedians:
    """Answers questions from a lattice that holds every best order.

    Where that is large, a question is first tried by a move that loses nothing, and the search tree is asked
    who can come next. Where it is out of reach too, CP-SAT is asked.
    """

    def __init__(
        self, block: Block, budget: Budget, deadline: Deadline, lattice: BestOrders | None = None
    ) -> None:
        self.block, self.budget, self.deadline = block, budget, deadline
        self.members: list[int] = block.members.tolist()
        self.attempt = Attempt(block, deadline, budget.workers)
        useful = (engine for engine in ENGINES.values() if engine.narrow or engine.best_orders)
        able = [engine for engine in useful if block.size > 1 and lattice is None and engine.supports(block)]
        self.narrow = next((engine.narrow for engine in able if engine.narrow), None)
        self._best_orders = next((engine.best_orders for engine in able if engine.best_orders), None)
        self._reach = next((engine.reach for engine in able if engine.reach), None)
        self._work_left = budget.work_on(block) if self._reach else 0
        self._local = {a: i for i, a in enumerate(self.members)}
        self._lattice = lattice
        self._explored = 0
        self._asked: list[int] | None = None
        self._nexts: list[int] = []
        # For each set that starts some best order, a best order of the rest.
        self._rests: dict[frozenset[int], Array] = {frozenset(): block.identity}

    def explore(self, prefixes: int) -> bool:
        """Build the lattice if it has at most so many prefixes, and say whether it is there."""
        if self._lattice is None and prefixes > self._explored and self._best_orders is not None:
            self._explored = prefixes
            lattice = self._best_orders(self.attempt, prefixes)
            if lattice is not None and lattice.complete:
                if lattice.bound:
                    raise ProofError("the search for ties found a ranking better than a proved median")
                self._lattice = lattice
        return self._lattice is not None

    def candidates(self, prefix: list[int]) -> list[int]:
        """All who might follow this start of a best order."""
        if self.block.size == 1:
            return self.members
        if self._lattice is not None:
            if prefix != self._asked:  # Each candidate is then asked about.
                nexts = self._lattice.next_in_medians([self._local[a] for a in prefix])
                self._asked, self._nexts = prefix.copy(), [self.members[i] for i in nexts]
            return self._nexts
        rest = self._rests[frozenset(prefix)]
        free = ~(submatrix(self.block.relation, rest) < 0).any(axis=1)
        return self.block.members[rest[free]].tolist()

    def follows(self, prefix: list[int], a: int) -> bool:
        """Whether a candidate does follow it in some best order."""
        if self._lattice is None:
            found = self._with_place(self._rests[frozenset(prefix)], self._local[a], range(1))
            if found is not None:
                self._rests[frozenset([*prefix, a])] = found[1:]
            if self._lattice is None:
                return found is not None
        return a in self.candidates(prefix)

    def can_stand(self, a: int, places: range) -> bool:
        """Whether some best order has a in these places, which are the block's first or its last."""
        if self._lattice is None:
            found = self._with_place(self.block.identity, self._local[a], places)
            if self._lattice is None:
                return found is not None
        return any(place in places for place in self._lattice.places(self._local[a]))

    def order_with(self, a: int, places: range) -> list[int]:
        """A best order of the kind that ``can_stand`` has vouched for."""
        order = None if self._lattice else self._with_place(self.block.identity, self._local[a], places)
        if order is None:
            assert self._lattice is not None
            order = self._lattice.best_order_with(self._local[a], early=places.start == 0)
        return self.block.members[order].tolist()

    def places(self, a: int, search: bool) -> tuple[int, int]:
        """The first and the last that a has in any best order. Without ``search`` no lattice is built."""
        if self.block.size == 1:
            return 0, 0
        if not self.explore(self.budget.prefixes_of(self.block) if search else 0) or self._lattice is None:
            raise Unsettled
        return self._lattice.places(self._local[a])

    def _with_place(self, rest: Array, a: int, places: range) -> Array | None:
        """An order as good as ``rest`` with a in one of these places. None if there is none, or if the
        question led to the lattice being built."""
        here = rest.tolist().index(a)
        if here in places:
            return rest
        if self.deadline.check():
            raise Unsettled
        block = self.block.rearranged(rest)
        known = block.relation[here]
        if (known < 0).sum() > places[-1] or block.size - 1 - (known > 0).sum() < places[0]:
            return None
        there = places[0] if here < places[0] else places[-1]
        moved, swapped = np.insert(np.delete(block.identity, here), there, here), block.identity
        swapped[[here, there]] = there, here
        for order in (moved, swapped):
            allowed = not np.triu(submatrix(block.relation, order) < 0).any()
            if allowed and block.gain(order) == 0:
                return rest[order]
        if places == range(1) and self._work_left > 0:
            with suppress(Unsettled):
                found = self._starting_as(block, moved)
                return None if found is None else rest[found]
        able = (engine for engine in ENGINES.values() if engine.with_place and engine.supports(block))
        ask = next((engine.with_place for engine in able), None) if self.budget.unlimited else None
        # With no engine to ask, an unlimited budget goes as far as the lattice can.
        goes_far = self.budget.unlimited and not ask
        if self.explore(dp.MOST_PREFIXES if goes_far else self.budget.prefixes_of(self.block)):
            return None
        answer = ask is None or ask(Attempt(block, self.deadline), here, places)
        if answer is True:
            raise Unsettled
        return None if answer is False else rest[answer]

    def _starting_as(self, block: Block, order: Array) -> Array | None:
        """A best order of the block with the same first as ``order``, if there is one."""
        assert self._reach is not None
        loss = -block.gain(order)
        attempt = Attempt(block.rearranged(order[1:]), self.deadline, self.budget.workers)
        if not attempt.block.open_pairs:
            return None
        self._work_left -= QUESTION_WORK + self._reach(attempt, loss, self._work_left)
        if attempt.gain == loss:
            return np.append(order[0], order[1:][attempt.order])
        if attempt.bound is None or attempt.bound >= loss:
            raise Unsettled
        return None
