"""What is known for every k: the pairs on which no vote dissents, and who may stand anywhere."""

import numpy as np

from exactk.core.problem import Problem
from exactk.runtime.arrays import Array
from exactk.runtime.clock import Deadline
from exactk.runtime.kernel import lean

# From so many alternatives on, taking the unanimous pairs first spares more tests than it costs.
UNANIMOUS_FIRST = 50


def with_unanimity(problem: Problem, deadline: Deadline) -> Array:
    """The demands, and that x precedes y when no vote places it lower and some vote places it higher.

    This holds in every median, and is closed.
    """
    relation = problem.demanded.relation
    if not problem.tally.count_pairs(deadline.flag):
        return relation
    free = problem.undemanded
    unanimous = ((problem.tally.delta > 0) & free[:, None] & free).astype(np.int8)
    _strike_dissent(problem.tally.columns, unanimous, deadline.flag)
    return relation if deadline.flag[0] else relation + unanimous - unanimous.T


def unheard(problem: Problem, relation: Array) -> Array:
    """Those about whom no vote has a say, and nothing is known."""
    if problem.tally.unranked == "last":
        return np.empty(0, np.int64)
    return np.flatnonzero((problem.tally.columns < 0).all(axis=1) & ~relation.any(axis=1))


def beyond_demands(problem: Problem, relation: Array) -> Array:
    """Its pairs that do not follow from the demands, as rows."""
    return np.argwhere((relation > 0) & (problem.demanded.relation == 0))


@lean
def _strike_dissent(columns: Array, unanimous: Array, stop: Array) -> None:
    for x in range(len(columns)):
        for y in range(len(columns)):
            if unanimous[x, y] and not stop[0]:
                for v in range(columns.shape[1]):
                    mine, other = columns[x, v], columns[y, v]
                    # A vote that ignores only one of the two does not compare them.
                    if mine > other or (mine < 0) != (other < 0):
                        unanimous[x, y] = 0
                        break
