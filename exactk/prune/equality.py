"""3MOTe: the 3-wise Major Order Theorem with equality allowed."""

import numpy as np

from exactk.core.precedences import Precedences
from exactk.prune.job import Job, iterate
from exactk.prune.major_order import passing_3mot
from exactk.prune.marks import add_exchanges
from exactk.prune.statements import SeparatePairs
from exactk.runtime.arrays import Array


def separate_pairs(job: Job) -> SeparatePairs:
    """Every pair that passes, as the paper counts them."""
    stop = job.deadline.flag
    return SeparatePairs(passing_3mot(job.problem.margins(stop), np.zeros_like(job.known.relation), 0, stop))


def in_one_order(job: Job) -> Precedences:
    """The pairs that pass and stand in the order of one ranking. The medians nearest to it keep them all."""

    def one_round(relation: Array) -> int:
        job.case.end_opening(rho := job.ranking())
        place = np.argsort(rho)
        marked = separate_pairs(job).marked & (place[:, None] < place)
        return add_exchanges(job, relation, marked, job.deadline.flag)

    return iterate(job, one_round, once=True)
