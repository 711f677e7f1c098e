"""3MOTe: the 3-wise Major Order Theorem with equality allowed."""

import numpy as np

from exactk.core.precedences import Precedences
from exactk.prune.claims import SeparatePairs
from exactk.prune.job import Job
from exactk.prune.major_order import passing_3mot
from exactk.prune.marks import one_pass
from exactk.runtime.kernel import Array


def separate_pairs(job: Job) -> SeparatePairs:
    """Every pair that passes, as the paper counts them."""
    tally, stop = job.tally, job.deadline.flag
    counts = (tally.penalised_delta, tally.build_table(stop), tally.levels, tally.counts)
    return SeparatePairs(passing_3mot(*counts, np.zeros_like(job.known.relation), 0, stop))


def in_one_order(job: Job) -> Precedences:
    """The pairs that pass and stand in the order of one ranking. The medians nearest to it keep them all."""

    def mark() -> Array:
        place = np.argsort(job.ranking())
        return separate_pairs(job).marked & (place[:, None] < place)

    return one_pass(job, mark)
