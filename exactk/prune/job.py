"""What a rule is given, and the loop that runs it round by round."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from exactk.core.precedences import Precedences, respects
from exactk.core.problem import Problem
from exactk.core.steps import Case
from exactk.core.tally import Tally, submatrix
from exactk.runtime.arrays import Array
from exactk.runtime.clock import Deadline
from exactk.search.local import first_ranking

MANY_PAIRS = 10_000
POOR_YIELD = 0.02


@dataclass(frozen=True)
class Job:
    """A rule's input. ``known`` is closed, and the rule adds to it."""

    problem: Problem
    known: Precedences
    deadline: Deadline = field(default_factory=Deadline)
    workers: int = 1
    max_rounds: int | None = None
    # A ranking that no single move improves, if one is at hand.
    hint: Array | None = None
    # Whether to give up on a large input once rounds stop paying, since an engine comes next.
    impatient: bool = False
    # Where a proof is wanted, every pair that passes must be noted here.
    case: Case = field(default_factory=Case)
    # Whether a rule that keeps some median is first to find, as ``certain``, what it can of every median.
    keeps_certain: bool = True
    # So many first places are asked for.
    top: int = 0

    @property
    def tally(self) -> Tally:
        return self.problem.tally

    def ranking(self) -> Array:
        """A ranking that respects what is known, and that no single move improves."""
        if self.hint is not None and respects(self.known.relation, self.hint):
            return self.hint
        return first_ranking(self.tally, self.known.relation, self.deadline, self.hint)


def iterate(
    job: Job, one_round: Callable[[Array], int], once: bool = False, order: Array | None = None
) -> Precedences:
    """Repeat a round until it adds nothing.

    ``one_round`` adds to the closed relation that it is handed, and returns how many pairs passed its test.
    In that relation ``order[i]`` is numbered i.
    """
    known = job.known
    if known.complete:
        return known

    def copied(matrix: Array) -> Array:
        return matrix.copy() if order is None else submatrix(matrix, order)

    relation, n = copied(known.relation), len(known.relation)
    round_of = np.zeros((n, n), np.int16) if known.round_of is None else copied(known.round_of)
    direct, by_round, total = known.pairs_direct, list(known.pairs_by_round), known.pairs_total
    is_open, left = relation == 0, total - known.pairs_fixed
    while left and len(by_round) != job.max_rounds and not job.deadline.check():
        np.putmask(round_of, is_open, len(by_round) + 1)
        direct += one_round(relation)
        is_open = relation == 0
        if not (added := left - (int(np.count_nonzero(is_open)) - n) // 2):
            break
        left -= added
        by_round.append(total - left)
        # A few pairs may settle the first places.
        if once or (job.impatient and not job.top and left > MANY_PAIRS and added < POOR_YIELD * left):
            break
    np.putmask(round_of, is_open, 0)
    if order is not None:
        place = order.argsort()
        relation, round_of = submatrix(relation, place), submatrix(round_of, place)
    return replace(
        known, relation=relation, pairs_direct=direct, pairs_by_round=tuple(by_round), round_of=round_of
    )
