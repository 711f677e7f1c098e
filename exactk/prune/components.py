"""For k=2: the strong components of the majority digraph, which some median keeps in topological order.

Sorting a ranking by component, and keeping its order within each, turns no pair against a majority. It also
comes no further from a ranking ρ that is so sorted, so the medians nearest to ρ survive, as under
``exchange-one``. If every pair across components has a majority, all medians do.
"""

import numpy as np

from exactk.core.precedences import Guarantee, Precedences
from exactk.core.problem import Problem
from exactk.prune.unanimity import UNANIMOUS_FIRST, with_unanimity
from exactk.runtime.arrays import Array
from exactk.runtime.clock import Deadline
from exactk.runtime.kernel import across, i64, inner, lean, summed


def by_components(problem: Problem, start: Array, deadline: Deadline) -> Precedences:
    """The first round of pruning. Components with no majority between them stand much as in ``start``."""
    demanded, n = problem.demanded, len(start)
    relation, spare = demanded.relation.copy(), np.empty((5, n), np.int64)
    spare[1] = start[::-1]
    added, tied = _fix_across(problem.delta, relation, spare)
    if not added:
        return demanded
    if n >= UNANIMOUS_FIRST and demanded.pairs_fixed + added < demanded.pairs_total:
        np.copyto(relation, with_unanimity(problem, deadline), where=relation == 0)
    fixed = int(np.count_nonzero(relation)) // 2
    return Precedences(
        demanded.profile,
        relation,
        Guarantee.SOME if tied else Guarantee.EVERY,
        pairs_direct=fixed - demanded.pairs_fixed,
        pairs_by_round=(fixed,),
        round_of=(relation != demanded.relation).astype(np.int16),
        certain=demanded if tied else None,
    )


@lean
def _fix_across(delta: Array, relation: Array, spare: Array) -> tuple[int, int]:
    """Kosaraju's algorithm. Returns how many pairs it fixed, and how many of those have no majority."""
    for way in (1, -1):
        _search(delta, way, spare)
    n, first_places = len(delta), spare[0]
    added = tied = 0
    for a in range(n):
        known, margins = relation[a], delta[a]
        for b in across(n):
            side = i64(first_places[a] < first_places[b]) - i64(first_places[a] > first_places[b])
            new = (side != 0) & (known[b] == 0)
            added, tied = added + summed(new), tied + summed(new & (margins[b] == 0))
            known[b] += side * new
    return added // 2, tied // 2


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
