"""The two values that the phases of a solve work with: what is given, and what is known so far."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from exactk.core.attempt import Attempt
from exactk.core.precedences import Guarantee, Precedences
from exactk.core.problem import Problem
from exactk.core.steps import Case
from exactk.runtime.arrays import Array
from exactk.runtime.clock import Deadline, Stopwatch
from exactk.runtime.errors import ProofError
from exactk.solving.options import SolveOptions
from exactk.solving.strategy import Strategy
from exactk.solving.ties import Medians, Ties


@dataclass(frozen=True)
class Given:
    problem: Problem
    options: SolveOptions
    strategy: Strategy
    deadline: Deadline
    stopwatch: Stopwatch
    hint: Array | None
    # The solve may end once its bound is here.
    cutoff: int | None


class Standing(NamedTuple):
    """The best ranking so far, its distance as the engines have it, and a lower bound."""

    order: Array
    distance: int
    bound: int
    # How many of the first places are those of a best ranking.
    places: int


class Known(NamedTuple):
    """Each phase returns a new one. Another thread may make an answer of it at any time, once it has a
    distance, so the attempts, the steps of proof and the ties are valid at every moment."""

    # What the rules found, which is what a result reports, and whether they ran to their end.
    found: Precedences
    pruned: bool
    # The pairs of every median, and those of some median, within which the engines search.
    every: Precedences
    some: Precedences
    # The steps of proof of the bound, and of the ties.
    case: Case
    tie_case: Case
    ties: Ties
    order: Array
    distance: int | None = None
    # The hint with its distance: pruning may set it aside, and time may run out before it is matched.
    hinted: tuple[Array, int] | None = None
    # One for each block of ``order`` that has a choice to make.
    attempts: list[Attempt] | None = None
    medians: Medians | None = None
    # A bound that stands even if a user's own rule is false.
    unconditional_bound: int = 0

    @classmethod
    def at_first(cls, every: Precedences, proof: bool) -> "Known":
        anyhow = np.arange(len(every.relation))
        return cls(every, False, every, every, Case(proof), Case(proof), Ties(), anyhow)

    @property
    def is_conditional(self) -> bool:
        return self.found.guarantee is Guarantee.CONDITIONAL

    def standing(self) -> Standing:
        """Its bound never rests on a rule of the user's own."""
        standing = self.standing_within_pairs()
        if self.is_conditional:
            return standing._replace(bound=self.unconditional_bound, places=0)
        if self.hinted is not None and self.hinted[1] < standing.distance:
            return Standing(*self.hinted, standing.bound, places=0)
        return standing

    def standing_within_pairs(self) -> Standing:
        """Its bound and places hold among the rankings that keep the pairs of ``some``."""
        assert self.distance is not None
        order, total = self.order.copy(), self.distance
        bound, places = (0, 0) if self.attempts is None else (total, len(order))
        for attempt in self.attempts or ():
            (best, gain), most = attempt.best, attempt.bound
            members, head, start = attempt.block.members, attempt.head, attempt.block.start
            order[start : start + len(members)] = members[best]
            total -= gain
            bound -= self.distance if most is None else most
            if most is None or most > gain:
                kept = len(head) if np.array_equal(best[: len(head)], head) else 0
                places = min(places, start + kept)
        if bound > total:
            raise ProofError(f"the lower bound {bound} is above the distance {total} of a ranking")
        return Standing(order, total, max(0, bound), places)
