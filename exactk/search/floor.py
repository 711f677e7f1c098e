"""A bound that is always at hand: let every set of two or three pick its best top."""

import numpy as np

from exactk.block import Attempt, set_counts
from exactk.clock import Deadline
from exactk.kernel import Array, at_least, fill_q, kernel

# Even a bound that stops at once passes over every pair in every vote. Past this many, it is not begun late.
LATE_WORK = 4 * 10**9


def bound(attempt: Attempt, deadline: Deadline) -> None:
    """Limit what any order of the block can gain.

    Sets of more than three, and the sets not reached by the deadline, are taken to cost nothing at
    best. So the bound is valid however early it stops.
    """
    block, tally = attempt.block, attempt.block.tally
    if deadline.check() and block.size * tally.n * len(tally.counts) > LATE_WORK:
        return
    spoken = (tally.levels.take(block.later, axis=1) >= 0).sum(axis=1) + (block.levels >= 0).sum(axis=1)
    small = set_counts(len(block.worth), min(block.k, 3))
    votes = (block.levels, tally.counts, block.tail, spoken)
    word = np.empty(0, tally.word)
    cost, least = _costs(votes, block.relation, block.worth, small, block.k > 2, word, deadline.flag)
    attempt.limit(int(cost - least))


@kernel
def _costs(
    votes: tuple, relation: Array, worth: Array, small: Array, triples: bool, word: Array, stop: Array
) -> tuple[int, int]:
    """The cost of the sets whose top is in the block, and the least that it can be."""
    levels, counts, tail, spoken = votes
    n = len(relation)
    q = np.empty((n if triples else 0, n), word.dtype)
    cost = least = 0
    for a in range(n):
        small_cost = 0
        for v in range(counts.size):
            mine, vote = levels[v, a], levels[v, a + 1 :]
            if mine >= 0:
                spoken[v] -= 1
                agreed = np.int64(tail[a, v])
                for b in range(vote.size):
                    agreed += mine <= vote[b]
                cost += counts[v] * (worth[spoken[v]] - worth[agreed])
                small_cost += counts[v] * (small[spoken[v]] - small[agreed])
        regret = 0
        for b in range(a + 1, n):
            if stop[0]:
                break
            if relation[a, b]:
                continue
            # b may top the pair, and with it the triples that reach past the block.
            margin = 0
            for v in range(counts.size):
                won = at_least(levels[v, a], levels[v, b]) * (1 + triples * tail[a, v])
                margin += counts[v] * (
                    won - at_least(levels[v, b], levels[v, a]) * (1 + triples * tail[b, v])
                )
            regret += max(0, -margin)
            if triples:
                # Of the two that may top a triple in place of a, the later adds what it gains on the earlier.
                fill_q(levels, counts, a, b, a + 1, q[b])
                for c in range(a + 1, b):
                    if relation[b, c] == 0:
                        earlier = max(0, -q[c, b]) if relation[a, c] == 0 else 0
                        regret += max(0, -q[b, c] - earlier)
                row = q[b, b + 1 :]
                for c in range(row.size):
                    regret += max(0, -row[c])
        if not stop[0]:
            least += small_cost - regret
    return cost, least
