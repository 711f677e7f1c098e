"""The second phase: with one median proved, find out about the others."""

from collections.abc import Callable, Container, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from heapq import merge
from itertools import filterfalse, repeat

import numpy as np

from exactk.core.attempt import Attempt
from exactk.core.block import Block
from exactk.core.precedences import Guarantee, Precedences
from exactk.core.problem import Problem
from exactk.core.steps import TieClaims
from exactk.core.tally import submatrix
from exactk.prune.twins import Twins
from exactk.prune.unanimity import unheard
from exactk.runtime.arrays import Array
from exactk.runtime.clock import Deadline
from exactk.solving.ties.blocks import Alone, BlockMedians, Budget, Unsettled, medians_of


@dataclass
class Ties:
    """What was settled, as positions in ``profile.names``. None stands for what was not."""

    # The first medians in the tie order, and whether they are all.
    medians: list[list[int]] = field(default_factory=list)
    complete: bool = False
    winners: list[int] | None = None
    certain: list[int] = field(default_factory=list)
    possible: list[int] = field(default_factory=list)
    top_complete: bool = False
    # The first and the last place in any median, from 0.
    places: dict[int, tuple[int, int]] = field(default_factory=dict)
    # What of this a proof covers.
    certified: TieClaims = field(default_factory=TieClaims)

    @classmethod
    def of_one(cls, median: list[int], top: int) -> "Ties":
        """Where there is no other median."""
        places = {a: (place, place) for place, a in enumerate(median)}
        return cls([median], True, median[:1], median[:top], median[:top], True, places)

    @property
    def unique(self) -> bool | None:
        return False if len(self.medians) > 1 else True if self.complete else None


class Medians:
    """All medians of an election, held block by block, with each class of twins in one fixed line.

    Any median is one of these with its twins renamed, so 200 twins cost no more than one. Those about whom
    no vote has a say are in no block, and may stand anywhere.

    Only the first ``proved`` of ``median`` need be those of one, if every median starts with that set, up
    to twins. A question that reaches past them is then unsettled. The lattices of ``attempts`` serve
    where a block is the same as theirs.
    """

    def __init__(
        self,
        problem: Problem,
        known: Precedences,
        median: Array,
        proved: int,
        priority: Array,
        budget: Budget,
        deadline: Deadline,
        attempts: Iterable[Attempt] = (),
    ) -> None:
        if known.guarantee is not Guarantee.EVERY:
            raise ValueError("ties can be settled only on precedences that hold in every median")
        self.priority = priority.tolist()
        self.twins = Twins(problem, self.priority)
        self.unheard = set(unheard(problem, known.relation).tolist())
        self._rank = {a: rank for rank, a in enumerate(self.priority)}
        self._unheard_in_order = [a for a in self.priority if a in self.unheard]
        heard = self.twins.in_line(median)
        if self.unheard:
            heard = heard[~np.isin(median, self._unheard_in_order)]
        self.places, self._median = len(heard), heard.tolist()
        # How many places of the blocks are proved.
        self._proved = len(set(median[:proved].tolist()) - self.unheard)
        head, later = heard[: self._proved], heard[self._proved :]
        relation = submatrix(self.twins.reduce(known.relation), head)
        self.blocks = Block(problem.tally, head, later, relation).split(least=2)
        self.budget, self.deadline = budget, deadline
        self._solved = {len(attempt.block.later): attempt for attempt in attempts if attempt.best_orders}
        self._unexplored = self._explore()
        # For each place that has been explored: its block's medians, and that block's first place.
        self._at: list[tuple[BlockMedians | Alone, int]] = []

    def _explore(self) -> Iterator[BlockMedians | Alone]:
        place = 0
        for block in self.blocks:
            end = self.places - len(block.later)
            yield from map(Alone, self._median[place : end - block.size])
            solved = self._solved.get(len(block.later))
            if solved is not None and _alike(solved.block.rearranged(solved.order), block):
                yield BlockMedians(solved.block, self.budget, self.deadline, solved.best_orders)
            else:
                yield from medians_of(block, self.budget, self.deadline)
            place = end
        yield from map(Alone, self._median[place : self._proved])

    def _block_at(self, place: int) -> tuple[BlockMedians | Alone, int]:
        while len(self._at) <= place:
            if (medians := next(self._unexplored, None)) is None:
                raise Unsettled
            self._at += [(medians, len(self._at))] * len(medians.members)
        return self._at[place]

    def next_after(self, line: list[int], used: Container[int]) -> Iterator[tuple[int, int | None]]:
        """Who can follow a prefix, in the tie order, each with the twin that stands for it in ``line``.

        There may be thousands, so they are found one by one. ``used`` must be the same each time.
        """
        if self.deadline.check():
            raise Unsettled
        if len(line) == self.places:
            return zip(filterfalse(used.__contains__, self._unheard_in_order), repeat(None))
        medians, start = self._block_at(len(line))
        prefix = line[start:]
        firsts = medians.candidates(prefix)
        if self.twins or self.unheard:
            lines = [(self._unheard_in_order, None), *((self.twins.of(first), first) for first in firsts)]
            groups = (zip(filterfalse(used.__contains__, each), repeat(first)) for each, first in lines)
            steps: Iterable[tuple[int, int | None]] = merge(*groups, key=lambda step: self._rank[step[0]])
        else:
            steps = [(a, a) for a in sorted(firsts, key=self._rank.__getitem__)]
        return ((a, first) for a, first in steps if first is None or medians.follows(prefix, first))

    def __iter__(self) -> Iterator[list[int]]:
        """Every median, in the tie order."""
        median: dict[int, None] = {}  # an ordered set
        line: list[int] = []
        choices = [(self.next_after(line, median), 0)]
        while choices:
            steps, lined = choices[-1]
            del line[lined:]
            if len(median) == len(choices):
                median.popitem()
            if (step := next(steps, None)) is None:
                choices.pop()
                continue
            median[step[0]] = None
            if step[1] is not None:
                line.append(step[1])
            if len(median) == len(self.priority):
                yield list(median)
            else:
                choices.append((self.next_after(line, median), len(line)))

    def top(self, size: int) -> tuple[list[int], list[int]]:
        """Who is among the first ``size`` in every median, and who in some."""
        if size >= len(self.priority):
            return self.priority, self.priority
        always, ever = (
            self._within(size - len(self.unheard), True),
            self._within(min(size, self.places), False),
        )
        return (
            [a for a in self.priority if always(self.twins.of(a)[-1])],
            [a for a in self.priority if a in self.unheard or ever(self.twins.of(a)[0])],
        )

    def example(self, a: int, size: int, inside: bool) -> list[int]:
        """A median that has a or a twin among the first ``size``, or else outside them. There must be one."""
        line, unheard = self._median.copy(), self._unheard_in_order
        size = min(size, self.places) if inside else size - len(unheard)
        if a not in self.unheard and size > 0:
            (medians, start), twin = self._block_at(size - 1), self.twins.of(a)[0 if inside else -1]
            if isinstance(medians, BlockMedians) and twin in medians.members:
                places = range(size - start) if inside else range(size - start, len(medians.members))
                line[start : start + len(medians.members)] = medians.order_with(twin, places)
        return unheard + line if (a in self.unheard) == inside else line + unheard

    def place_ranges(self, search: bool = True) -> dict[int, tuple[int, int]]:
        """The first and the last place of each in any median, as far as that can be settled."""
        lined: dict[int, tuple[int, int]] = {}
        place = 0
        while place < self.places and not self.deadline.check():
            medians, start = self._block_at(place)
            place += len(medians.members)
            with suppress(Unsettled):
                for a in medians.members:
                    first, last = medians.places(a, search)
                    lined[a] = start + first, start + last + len(self.unheard)
        return self.twins.places_back(lined) | dict.fromkeys(self.unheard, (0, len(self.priority) - 1))

    def _within(self, size: int, always: bool) -> Callable[[int], bool]:
        """The test whether one stands in the first ``size`` places of the blocks, always or else ever."""
        if size <= 0:
            return lambda _: False
        medians, start = self._block_at(size - 1)
        ahead = {a for block, _ in dict.fromkeys(self._at[:start]) for a in block.members}
        inside, outside = range(size - start), range(size - start, len(medians.members))

        def within(a: int) -> bool:
            if a not in medians.members:
                return a in ahead
            return not (outside and medians.can_stand(a, outside)) if always else medians.can_stand(a, inside)

        return within


def _alike(one: Block, other: Block) -> bool:
    return (
        one.members.tobytes() == other.members.tobytes()
        and one.relation.tobytes() == other.relation.tobytes()
        and {*one.later.tolist()} == {*other.later.tolist()}
    )


def settle_first_places(ties: Ties, medians: Medians, top: int | None) -> None:
    """Fill in the winners and the top, for as long as the budget and the time last."""
    with suppress(Unsettled):
        if ties.winners is None:
            ties.winners = [a for a, _ in medians.next_after([], set())]
    with suppress(Unsettled):
        if top is not None and not ties.top_complete:
            ties.certain, ties.possible = medians.top(top)
            ties.top_complete = True


def list_medians(ties: Ties, medians: Medians, limit: int | None, check: Callable[[list[int]], None]) -> None:
    """Likewise the medians, with one more than ``limit``."""
    with suppress(Unsettled):
        for median in medians:
            check(median)
            ties.medians.append(median)
            if limit is not None and len(ties.medians) > limit:
                return
        ties.complete = True


def top_from_precedences(known: Precedences, size: int) -> tuple[list[int], list[int]]:
    """Who is surely among the first ``size`` in every median, and who is not ruled out."""
    n = len(known.relation)
    certain = (known.relation > 0).sum(axis=1) >= n - size
    return np.flatnonzero(certain).tolist(), np.flatnonzero((known.relation < 0).sum(axis=1) < size).tolist()
