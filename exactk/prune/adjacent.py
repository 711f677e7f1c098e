"""The rules that come from swapping two neighbours: the majority digraph, and ``consecutive``."""

from graphlib import TopologicalSorter
from heapq import heappop, heappush

import numpy as np

from exactk.core.precedences import Precedences
from exactk.core.tally import Margins, q_row
from exactk.prune.job import Job
from exactk.prune.marks import one_pass
from exactk.prune.statements import ForbiddenNeighbours
from exactk.runtime.arrays import Array
from exactk.runtime.clock import startup
from exactk.runtime.kernel import kernel


def consecutive(job: Job) -> ForbiddenNeighbours:
    ceilings = swap_ceilings(job)
    return ForbiddenNeighbours((ceilings < 0) & (not job.deadline.flag[0]))


def majority_digraph(job: Job) -> Precedences:
    def mark() -> Array:
        rank = component_ranks(swap_ceilings(job) > 0, np.array(job.tally.profile.ids))
        return rank[:, None] < rank

    return one_pass(job, mark)


def swap_ceilings(job: Job) -> Array:
    """At [x, y], the most by which "x y" can beat "y x" as neighbours: δ_xy + Σ_z max(0, Q_xyz).

    Once the deadline has passed the entries are incomplete, and nothing may be taken from them.
    """
    ceilings, stop = job.problem.delta.copy(), job.deadline.flag
    _add_positive_q(job.problem.margins(stop), ceilings, stop)
    return ceilings


def component_ranks(arcs: Array, ids: Array) -> Array:
    """Where each alternative's strong component stands in the topological order that favours small ids."""
    with startup:
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import connected_components

    count, component = connected_components(csr_array(arcs), connection="strong")
    tails, heads = np.nonzero(arcs)
    enters = np.zeros((count, count), np.bool_)
    enters[component[heads], component[tails]] = True
    np.fill_diagonal(enters, False)
    graph = TopologicalSorter({c: np.flatnonzero(row).tolist() for c, row in enumerate(enters)})
    graph.prepare()
    ready: list[tuple[int, int]] = []
    rank = np.empty(count, np.int64)
    for place in range(count):
        for c in graph.get_ready():
            heappush(ready, (ids[component == c].min(), c))
        _, first = heappop(ready)
        rank[first] = place
        graph.done(first)
    return rank[component]


@kernel
def _add_positive_q(margins: Margins, ceilings: Array, stop: Array) -> None:
    n = len(ceilings)
    spare = np.empty(n, margins.table.dtype)
    for x in range(n):
        for y in range(x):
            if stop[0]:
                return
            for q in q_row(margins, x, y, 0, spare):
                ceilings[x, y] += max(0, q)
                ceilings[y, x] += max(0, -q)
