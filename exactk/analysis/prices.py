"""A best ranking among those that meet a goal, by branching on whom its alternative passes."""

from collections.abc import Iterator
from heapq import heappop, heappush
from itertools import count

import numpy as np

from exactk.analysis.election import Election
from exactk.analysis.goal import Goal
from exactk.core.precedences import closed_with
from exactk.core.problem import Problem
from exactk.runtime.arrays import Array

Pairs = list[tuple[int, int]]


def cheapest(election: Election, problem: Problem, median: Array, goal: Goal) -> Array:
    """Each case is a solve under further demands, and the one with the least bound goes first."""
    rest = median[median != goal.c]
    if not goal.spare and goal.others[rest].all():  # To leave c out is quicker than to demand it first.
        return np.append(goal.c, rest[election.among(rest).median(np.arange(len(rest)))])
    best, least, numbers = median, problem.tally.ceiling + 1, count()
    # A case has a bound, its demands, and the best ranking of the case that it came from.
    cases = [(problem.distance(median), next(numbers), Pairs(), median)]
    while cases and cases[0][0] < least:
        bound, _, pairs, order = heappop(cases)
        relation = closed_with(problem.demanded.relation, pairs)
        if goal.spare_under(relation) < 0:
            continue
        if pairs:
            found = election.demanding(pairs).solved(order, cutoff=least)
            bound, order = found.lower_bound, np.array(found.positions.ranking)
        if (distance := problem.distance(reached := goal.reached_from(order, relation))) < least:
            best, least = reached, distance
        for more in _ways(goal, order, relation) if bound < least else ():
            heappush(cases, (bound, next(numbers), pairs + more, order))
    return best


def _ways(goal: Goal, order: Array, relation: Array) -> Iterator[Pairs]:
    """Demands that this ranking breaks. Each ranking that meets the goal obeys just one list of them."""
    c, spare, free = goal.c, goal.spare_under(relation), goal.others & (relation[goal.c] == 0)
    if not spare:
        yield [(c, x) for x in np.flatnonzero(free).tolist()]
        return
    # Not all of these can stay before c. Which is the last that does not?
    ahead = [x for x in goal.ahead(order).tolist() if free[x]][: spare + 1]
    for i, x in enumerate(ahead):
        if not relation[x, ahead[i + 1 :]].any():
            yield [(c, x), *((y, c) for y in ahead[i + 1 :])]
