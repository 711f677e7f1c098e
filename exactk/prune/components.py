"""For k=2: the strong components of the majority digraph, which some median keeps in topological order.

Sorting a ranking by component, and keeping its order within each, turns no pair against a majority. It also
comes no further from a ranking ρ that is so sorted, so the medians nearest to ρ survive, as under
``exchange-one``. If every pair across components has a majority, all medians do. The components are
independent, so a small one may also be fixed in any of its best orders.
"""

import numpy as np

from exactk.core.precedences import Guarantee, Precedences
from exactk.core.problem import Problem
from exactk.prune.likeness import UNANIMOUS_FIRST, with_unanimity
from exactk.runtime.arrays import Array
from exactk.runtime.clock import Deadline
from exactk.runtime.kernel import across, i64, inner, lean, summed

# A component of up to so many is put in a best order sooner than a rule or an engine is set up.
SMALL = 7


def by_components(problem: Problem, start: Array, deadline: Deadline) -> tuple[Precedences, Array]:
    """The first round of pruning, and ``start`` sorted by component."""
    demanded, n = problem.demanded, len(start)
    relation, order = demanded.relation.copy(), start.copy()
    spare, best = np.empty((5, n), np.int64), np.zeros((2**SMALL, 2), np.int64)
    added, loses = _divide(problem.delta, order, relation, spare, best)
    if not added:
        return demanded, start
    if n >= UNANIMOUS_FIRST and demanded.pairs_fixed + added < demanded.pairs_total:
        np.copyto(relation, with_unanimity(problem, deadline), where=relation == 0)
    fixed, guarantee = int(np.count_nonzero(relation)) // 2, Guarantee.SOME if loses else Guarantee.EVERY
    return Precedences(
        demanded.profile,
        relation,
        guarantee,
        pairs_direct=fixed - demanded.pairs_fixed,
        pairs_by_round=(fixed,),
        round_of=(relation != demanded.relation).astype(np.int16),
    ), order


@lean
def _divide(delta: Array, order: Array, relation: Array, spare: Array, best: Array) -> tuple[int, bool]:
    """Kosaraju's algorithm. It sorts ``order``, and returns how many pairs it fixed, and whether a median
    may be lost."""
    n, first_places, roots = order.size, spare[0], spare[1]
    for i in range(n):
        roots[i] = order[n - 1 - i]
    for way in (1, -1):
        _search(delta, way, spare)
    free = spare[2]
    for i in range(n):
        roots[i], free[i] = order[i], i
    for a in roots:
        order[free[first_places[a]]] = a
        free[first_places[a]] += 1
    start = added = choices = 0
    while start < n:
        end = free[start]
        if 1 < end - start <= SMALL:
            _put_in_best_order(delta, order[start:end], best)
            for place in range(start, end):
                first_places[order[place]] = place
            choices += 1
        start = end
    for a in range(n):
        known, margins = relation[a], delta[a]
        for b in across(n):
            side = i64(first_places[a] < first_places[b]) - i64(first_places[a] > first_places[b])
            new = (side != 0) & (known[b] == 0)
            added, choices = added + summed(new), choices + summed(new & (margins[b] == 0))
            known[b] += side * new
    return added // 2, choices > 0


@inner
def _put_in_best_order(delta: Array, members: Array, best: Array) -> None:
    """``best[S]`` gets the most that an order of the subset S gains, and who is first in it."""
    size, everyone = members.size, (1 << members.size) - 1
    for subset in range(1, everyone + 1):
        best[subset, 1] = -1
        for i in range(size):
            if subset >> i & 1:
                gain = best[subset ^ 1 << i, 0]
                for j in range(size):
                    gain += delta[members[i], members[j]] * (subset >> j & 1)
                if best[subset, 1] < 0 or gain > best[subset, 0]:
                    best[subset, 0], best[subset, 1] = gain, i
    for place in range(size):
        best[place + 1, 0] = members[best[everyone, 1]]  # The gains have served.
        everyone ^= 1 << best[everyone, 1]
    for place in range(size):
        members[place] = best[place + 1, 0]


@inner
def _search(delta: Array, way: int, spare: Array) -> None:
    """Depth first along the majorities, or against them, from each root in turn. Each alternative gets the
    number of those in earlier trees, and the roots become the alternatives from the last finished on."""
    n, trees, roots, finished, path, nexts = len(delta), spare[0], spare[1], spare[2], spare[3], spare[4]
    for a in range(n):
        trees[a], nexts[a] = -1, 0
    done = 0
    for root in roots:
        if trees[root] < 0:
            path[0], trees[root], depth = root, done, 1
            while depth:
                a = path[depth - 1]
                b, margins = nexts[a], delta[a]
                while b < n and (trees[b] >= 0 or way * margins[b] <= 0):
                    b += 1
                if b < n:
                    path[depth], trees[b], nexts[a], depth = b, trees[root], b + 1, depth + 1
                else:
                    finished[done], done, depth = a, done + 1, depth - 1
    for i in range(n):
        roots[i] = finished[n - 1 - i]
