"""Turning a matrix of marked pairs into precedences."""

from collections.abc import Callable

from exactk.core.precedences import Precedences
from exactk.prune.job import Job, iterate
from exactk.prune.major_order import absorb
from exactk.runtime.clock import Deadline
from exactk.runtime.kernel import Array


def add_marked(relation: Array, marked: Array, deadline: Deadline) -> int:
    """Put x before y wherever [x, y] is marked and open, and close. Returns how many such pairs there are."""
    return absorb(relation, marked & (relation == 0), deadline.flag)


def one_pass(job: Job, mark: Callable[[], Array]) -> Precedences:
    """A rule of one round, whose test does not look at what is known."""
    return iterate(job, lambda relation: add_marked(relation, mark(), job.deadline), once=True)
