"""A bound that is always at hand: let every set of two or three pick its best top."""

from typing import NamedTuple

import numpy as np

from exactk.core.attempt import Attempt
from exactk.core.block import set_counts
from exactk.core.tally import at_least
from exactk.runtime.arrays import Array
from exactk.runtime.clock import Deadline
from exactk.runtime.kernel import i64, inline, kernel, plain

# Even a bound that stops at once passes over every pair in every vote. Past this many, it is not begun late.
LATE_WORK = 4 * 10**9


class _BlockVotes(NamedTuple):
    levels: Array
    counts: Array
    tail: Array
    # By vote: how many of the block, and of those after it, the vote speaks about.
    spoken: Array


def bound(attempt: Attempt, deadline: Deadline) -> None:
    """Limit what any order of the block can gain.

    Sets of more than three, and the sets not reached by the deadline, are taken to cost nothing at
    best. So the bound is valid however early it stops.
    """
    block, tally = attempt.block, attempt.block.tally
    if deadline.check() and block.size * tally.n * len(tally.counts) > LATE_WORK:
        return
    plain.end_past(block.size)
    spoken = (tally.levels.take(block.later, axis=1) >= 0).sum(axis=1) + (block.levels >= 0).sum(axis=1)
    small = set_counts(tally.n, min(block.k, 3))
    votes = _BlockVotes(block.levels, tally.counts, block.tail, spoken)
    word: Array = np.empty(0, tally.word)
    cost, least = _costs(votes, block.relation, block.worth, small, block.k > 2, word, deadline.flag)
    attempt.limit(int(cost - least))


@kernel
def _costs(
    votes: _BlockVotes, relation: Array, worth: Array, small: Array, triples: bool, word: Array, stop: Array
) -> tuple[int, int]:
    """The cost of the sets whose top is in the block, and the least that it can be."""
    levels, counts, tail, spoken = votes
    n = len(relation)
    spare = np.empty((2, n), word.dtype)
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
        regret, reach = 0, n
        while relation[a, reach - 1]:
            reach -= 1
        for b in range(a + 1, reach):
            if stop[0]:
                break
            if relation[a, b] == 0:
                # b may top the pair, and with it the triples that reach past the block.
                margin = 0
                for v in range(counts.size):
                    won = at_least(levels[v, a], levels[v, b]) * (1 + triples * tail[a, v])
                    lost = at_least(levels[v, b], levels[v, a]) * (1 + triples * tail[b, v])
                    margin += counts[v] * (won - lost)
                regret += max(0, -margin)
            if triples:
                regret += _regret(levels, counts, relation, a, b, reach if relation[a, b] else n, spare)
        if not stop[0]:
            least += small_cost - regret
    return cost, least


@inline
def _regret(levels: Array, counts: Array, relation: Array, a: int, b: int, end: int, spare: Array) -> int:
    """Σ max(0, −Q_abc, −Q_acb) over c from b + 1 to ``end``, less the tops that the known order forbids."""
    word, by_b, by_c = spare.dtype.type, spare[0, b + 1 : end], spare[1, b + 1 : end]
    for c in range(by_b.size):
        by_b[c] = by_c[c] = 0
    for v in range(counts.size):
        top, vote = min(levels[v, a], levels[v, b]), levels[v, b + 1 : end]
        if top >= 0:
            count, zero = word(counts[v]), word(0)
            of_a, of_b = count if levels[v, a] == top else zero, count if levels[v, b] == top else zero
            lead = word(of_b - of_a)
            for c in range(vote.size):
                by_b[c] += word(lead & word(-i64(vote[c] >= top)))
            for c in range(vote.size):
                by_c[c] += word(count & word(-i64(at_least(vote[c], top)))) - word(
                    of_a & word(-i64(vote[c] >= top))
                )
    with_a, with_b, regret = relation[a, b + 1 : end], relation[b, b + 1 : end], 0
    b_may = word(-i64(relation[a, b] == 0))
    for c in range(by_b.size):
        c_may = word(-i64((with_a[c] | with_b[c]) == 0))
        regret += max(word(by_b[c] & b_may), word(by_c[c] & c_may), word(0))
    return regret
