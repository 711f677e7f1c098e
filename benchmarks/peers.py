"""Classical Kemeny by other tools. This file runs in their environment, and imports nothing of exactk.

It reads one election as JSON a line, and answers with the seconds and the ranking. Imports and a
warm-up come before the first line that it prints.
"""

import itertools
import json
import sys
import time

import numpy as np


def tally(levels, counts):
    """The majority margins, with the unranked last. numpy is quickest with the longer axis innermost."""
    places = levels.view(np.uint16)
    if len(places) > places.shape[1]:
        columns = np.ascontiguousarray(places.T)
        wins = np.einsum("abv,v->ab", columns[:, None] < columns, counts)
    else:
        wins = np.einsum("v,vab->ab", counts, places[:, :, None] < places[:, None])
    return wins - wins.T


def by_igraph(margins=None, levels=None, counts=None):
    """Given the votes, their tally is timed too, as exactk's is."""
    import igraph

    levels = None if levels is None else levels.astype(np.int16)
    began = time.perf_counter()
    margins = tally(levels, counts) if margins is None else margins
    graph = igraph.Graph(n=len(margins), edges=np.argwhere(margins > 0).tolist(), directed=True)
    graph.delete_edges(graph.feedback_arc_set(weights=margins[margins > 0].tolist(), method="ip"))
    ranking = graph.topological_sorting()
    return time.perf_counter() - began, ranking


def by_highs(margins):
    """The plain model: a variable for each pair, and 0 ≤ y_ab + y_bc − y_ac ≤ 1. Only solving is timed."""
    import highspy

    n, highs = len(margins), highspy.Highs()
    first, second = np.triu_indices(n, 1)
    column = np.zeros((n, n), np.int32)
    column[first, second] = pairs = np.arange(len(first), dtype=np.int32)
    a, b, c = np.array(list(itertools.combinations(range(n), 3))).T
    entries = np.column_stack((column[a, b], column[b, c], column[a, c])).ravel()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.addVars(len(pairs), np.zeros(len(pairs)), np.ones(len(pairs)))
    highs.changeColsCost(len(pairs), pairs, -margins[first, second].astype(float))
    highs.changeColsIntegrality(len(pairs), pairs, np.ones(len(pairs), np.uint8))
    starts, signs = 3 * np.arange(len(a)), np.tile([1.0, 1.0, -1.0], len(a))
    highs.addRows(len(a), np.zeros(len(a)), np.ones(len(a)), len(entries), starts, entries, signs)
    began = time.perf_counter()
    highs.run()
    seconds = time.perf_counter() - began
    losers = np.where(np.array(highs.getSolution().col_value) > 0.5, second, first)
    return seconds, np.argsort(np.bincount(losers, minlength=n)).tolist()


def by_corankco(levels, counts):
    """It takes no counts, so each vote is repeated. Building its data set is not timed."""
    import corankco
    from corankco.algorithms.exact.exactalgorithmpulp import ExactAlgorithmPulp  # its other needs CPLEX

    votes = []
    for vote, count in zip(levels, counts, strict=True):
        votes += [[set(np.flatnonzero(vote == level).tolist()) for level in range(vote.max() + 1)]] * count
    missing = set(np.flatnonzero(levels.max(axis=0) < 0).tolist())
    dataset = corankco.Dataset.from_raw_list(votes)
    # Unranked is tied last, a tie in a vote is free, and a tie in the answer never beats an order.
    scheme = corankco.ScoringScheme([[0.0, 1.0, 0.0, 0.0, 1.0, 0.0], [1.0, 1.0, 0.0, 1.0, 1.0, 0.0]])
    began = time.perf_counter()
    consensus = ExactAlgorithmPulp().compute_consensus_rankings(dataset, scheme, True)
    seconds = time.perf_counter() - began
    return seconds, [int(str(a)) for tied in consensus.consensus_rankings[0] for a in tied] + sorted(missing)


def main():
    solve = {"igraph": by_igraph, "HiGHS": by_highs, "corankco": by_corankco}[sys.argv[1]]
    answers, sys.stdout = sys.stdout, sys.stderr
    cycle = np.array([[0, 1, 2], [2, 0, 1], [1, 2, 0]])
    solve(cycle - cycle.T) if solve is by_highs else solve(levels=cycle, counts=np.ones(3, int))
    print("ready", file=answers, flush=True)
    for line in sys.stdin:
        seconds, ranking = solve(**{key: np.array(value) for key, value in json.loads(line).items()})
        print(json.dumps({"seconds": seconds, "ranking": ranking}), file=answers, flush=True)


if __name__ == "__main__":
    main()
