"""What follows, for every k, from exchanging two alternatives: unanimity, and twins.

Both leave alone any alternative that a user's demand names, since an exchange could break the demand.
"""

from collections.abc import Sequence

import numpy as np

from exactk.core.precedences import closed_with
from exactk.core.problem import Problem
from exactk.runtime.arrays import Array
from exactk.runtime.clock import Deadline
from exactk.runtime.kernel import lean

# From so many alternatives on, taking the unanimous pairs first spares more tests than it costs.
UNANIMOUS_FIRST = 50


def _free(problem: Problem) -> Array:
    free = np.full(problem.tally.n, True)
    for a, b in problem.demands:
        free[a] = free[b] = False
    return free


def with_unanimity(problem: Problem, deadline: Deadline) -> Array:
    """The demands, and that x precedes y when no vote places it lower and some vote places it higher.

    This holds in every median, and is closed.
    """
    relation = problem.demanded.relation
    unanimous = np.zeros_like(relation)
    _mark_unanimous(problem.tally.columns, _free(problem), unanimous, deadline.flag)
    return relation if deadline.flag[0] else relation + unanimous - unanimous.T


def unheard(problem: Problem, relation: Array) -> Array:
    """Those about whom no vote has a say, and nothing is known."""
    if problem.tally.unranked == "last":
        return np.empty(0, np.int64)
    return np.flatnonzero((problem.tally.columns < 0).all(axis=1) & ~relation.any(axis=1))


def twin_classes(problem: Problem, order: Sequence[int] | Array) -> list[list[int]]:
    """The groups of two or more that every vote treats alike, each in the given order."""
    columns, free = problem.tally.columns, _free(problem)
    classes: dict[bytes, list[int]] = {}
    for a in order:
        if free[a]:
            classes.setdefault(columns[a].tobytes(), []).append(int(a))
    return [members for members in classes.values() if len(members) > 1]


def with_twins_in_line(relation: Array, classes: list[list[int]]) -> Array:
    """Names each class of twins in its own order. ``relation`` must hold in every median.

    Twins can trade places in a median, so every median has one such likeness that respects the result.
    """
    return closed_with(relation, links(classes))


def links(classes: list[list[int]]) -> list[tuple[int, int]]:
    """Each twin with the next of its class."""
    # Joining runs of equal length, as a merge sort does, keeps closure near n² where n³ is the risk.
    found = [(i & -i, members[i - 1], members[i]) for members in classes for i in range(1, len(members))]
    return [(a, b) for _, a, b in sorted(found)]


def beyond_demands(problem: Problem, relation: Array) -> Array:
    """Its pairs that do not follow from the demands, as rows."""
    return np.argwhere((relation > 0) & (problem.demanded.relation == 0))


def in_line(order: Array, classes: list[list[int]]) -> Array:
    """The ranking of equal distance in which each class of twins stands in its own order."""
    order, place = order.copy(), order.argsort()
    for members in classes:
        order[np.sort(place[members])] = members
    return order


@lean
def _mark_unanimous(columns: Array, free: Array, unanimous: Array, stop: Array) -> None:
    for x in range(len(columns)):
        for y in range(len(columns)):
            if free[x] and free[y] and not stop[0]:
                higher = False
                for v in range(columns.shape[1]):
                    mine, other = columns[x, v], columns[y, v]
                    # A vote that ignores only one of the two does not compare them.
                    if mine > other or (mine < 0) != (other < 0):
                        higher = False
                        break
                    higher |= mine < other
                unanimous[x, y] = higher
