"""Solves of elections that differ a little from one at hand. They share a time limit, but no known pairs."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from exactk.core.block import set_counts
from exactk.core.problem import Problem
from exactk.core.profile import Profile
from exactk.core.tally import Tally
from exactk.io.votes.levels import closed_up
from exactk.runtime.arrays import Array
from exactk.runtime.clock import Deadline
from exactk.runtime.errors import InputError
from exactk.search.local import first_ranking
from exactk.solving.options import SolveOptions
from exactk.solving.result import Result
from exactk.solving.solver import Solver


class Unfinished(Exception):
    """Time ran out, or the question is past the solver's limits."""


@dataclass(frozen=True, eq=False)
class Election:
    """Votes on alternatives that go by number, with the means to solve it."""

    levels: Array
    counts: Array
    demands: tuple[tuple[int, int], ...]
    k: int
    unranked: str
    workers: int
    deadline: Deadline
    # Called now and then while a solve runs.
    tick: Callable[[], None] | None

    def with_ballots(self, ranking: Array, copies: int) -> "Election":
        levels = np.vstack((self.levels, np.argsort(ranking).astype(np.int16)))
        return replace(self, levels=levels, counts=np.append(self.counts, copies))

    def demanding(self, pairs: Iterable[tuple[int, int]]) -> "Election":
        return replace(self, demands=(*self.demands, *pairs))

    def among(self, members: Array) -> "Election":
        """Of these alternatives alone, with ``members[i]`` numbered i."""
        place = {a: i for i, a in enumerate(members.tolist())}
        demands = tuple((place[a], place[b]) for a, b in self.demands if a in place and b in place)
        levels = self.levels[:, members]
        return replace(
            self, levels=closed_up(levels) if levels.size < self.levels.size else levels, demands=demands
        )

    def check_time(self) -> None:
        self._tell()
        if self.deadline.check():
            raise Unfinished

    def _tell(self, *_: object) -> None:
        if self.tick is not None:
            self.tick()

    def improved(self, order: Array) -> Array:
        """By local search alone."""
        problem = self.problem()
        return first_ranking(problem.tally, problem.demanded.relation, self.deadline, order)

    def median(self, hint: Array | None = None, tie_order: Array | None = None) -> Array:
        return np.array(self.solved(hint, tie_order).positions.ranking)

    def solved(
        self, hint: Array | None, tie_order: Array | None = None, cutoff: int | None = None, **asked: Any
    ) -> Result:
        """Proved, or with a bound at ``cutoff``. Ties are looked at only if there is a tie order."""
        options = SolveOptions(
            self.k,
            unranked=self.unranked,
            before=[_names(pair) for pair in self.demands],
            workers=self.workers,
            time_limit=self.deadline.remaining,
            ties="skip" if tie_order is None else "auto",
            tie_order=None if tie_order is None else _names(tie_order),
            hint=None if hint is None else _names(hint),
            **asked,
        )
        listener = None if self.tick is None else self._tell
        result = Solver(self.problem().tally.profile, options).solve(listener, cutoff=cutoff)
        if result.status != "optimal" and (cutoff is None or result.lower_bound < cutoff):
            raise Unfinished
        return result

    def problem(self) -> Problem:
        self.check_time()
        everyone = range(self.levels.shape[1])
        try:
            profile = Profile._from_levels(_names(everyone), self.levels, self.counts, ids=everyone)
            return Problem(Tally(profile, self.k, self.unranked), self.demands)
        except InputError:  # With ballots added, the counts could overflow.
            raise Unfinished from None


def _names(alternatives: Sequence[int] | Array) -> list[str]:
    return list(map(str, np.asarray(alternatives).tolist()))


def precedes(order: Array) -> Array:
    """At [a, b]: whether the order has a before b."""
    place = np.argsort(order)
    return place[:, None] < place


def apart(one: Array, other: Array, k: int) -> int:
    """The k-wise distance between two rankings: the sets that they give different tops."""
    worth = set_counts(len(one), k)
    return int(worth.sum() - worth[(precedes(one) & precedes(other)).sum(axis=1)].sum())
