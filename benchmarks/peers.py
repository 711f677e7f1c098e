"""Classical Kemeny by other tools. This file runs in their environment, and imports nothing of exactk.

It reads one election as JSON a line, and answers with the seconds and the ranking. Imports and a
warm-up come before the first line that it prints.
"""

import json
import sys
import time

import numpy as np


def by_igraph(levels, counts):
    """The majority margins are handed over free: only building the graph and solving it are timed."""
    import igraph

    places = np.where(levels < 0, levels.shape[1], levels)
    margins = np.array([counts @ np.sign(places - places[:, [a]]) for a in range(levels.shape[1])])
    began = time.perf_counter()
    graph = igraph.Graph(n=len(margins), edges=np.argwhere(margins > 0).tolist(), directed=True)
    graph.delete_edges(graph.feedback_arc_set(weights=margins[margins > 0].tolist(), method="ip"))
    ranking = graph.topological_sorting()
    return time.perf_counter() - began, ranking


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
    solve, answers = {"igraph": by_igraph, "corankco": by_corankco}[sys.argv[1]], sys.stdout
    sys.stdout = sys.stderr
    solve(np.array([[0, 1, 2], [2, 0, 1], [1, 2, 0]]), np.ones(3, int))
    print("ready", file=answers, flush=True)
    for line in sys.stdin:
        election = json.loads(line)
        seconds, ranking = solve(np.array(election["levels"]), np.array(election["counts"]))
        print(json.dumps({"seconds": seconds, "ranking": ranking}), file=answers, flush=True)


if __name__ == "__main__":
    main()
