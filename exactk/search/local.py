"""Local search: move one alternative at a time to its best place, within the known order."""

from typing import NamedTuple

import numpy as np

from exactk.core.attempt import Attempt
from exactk.core.block import Block
from exactk.core.precedences import extension
from exactk.core.tally import SMALL_K, Tally, at_least
from exactk.runtime.arrays import Array
from exactk.runtime.clock import Deadline
from exactk.runtime.kernel import across, inline, inner, kernel, next_random, plain, summed

NEAR = 8  # the places that a short move may span
KICK_REACH = 12  # how far a random move may carry an alternative
KICK_MOVES = 4
BATCH_KICKS = 1000
IDLE_BATCHES = 3


class Swaps(NamedTuple):
    """What the gain of swapping two neighbours is counted from. What a k does not need is empty."""

    columns: Array
    counts: Array
    # As ``Block.below``, and kept in step with the order.
    below: Array
    # For k ≥ 4: the sets that one more follower adds.
    step: Array
    # For k=2 a swap's gain is δ, and the votes are not looked at.
    delta: Array


def first_ranking(tally: Tally, relation: Array, deadline: Deadline, hint: Array | None = None) -> Array:
    """A ranking that respects ``relation`` and that no single move improves, if time allows."""
    start = extension(relation, borda(tally) if hint is None else hint)
    block = Block.whole(tally, start, relation)
    return start[improve(block, block.identity, deadline)[0]]


def by_short_moves(tally: Tally, relation: Array, deadline: Deadline, hint: Array) -> Array:
    """Likewise, for moves of a few places. With many votes the start is good, and longer moves are dear."""
    block = Block.whole(tally, extension(relation, hint), relation)
    far = np.tri(tally.n, k=-NEAR - 1, dtype=np.int8)
    return block.members[improve(block, block.identity, deadline, barrier=block.relation | far | far.T)[0]]


def borda(tally: Tally) -> Array:
    """The order of Σ_b δ_ab, counted without δ."""
    scores = np.zeros(tally.n, np.int64)
    _add_margins(tally.levels, tally.counts, scores)
    return np.argsort(-scores, kind="stable")


def persevere(attempt: Attempt) -> None:
    """With no proof in reach, improve the order until kicks stop paying or time is up."""
    block, seed, idle = attempt.block, 0, 0
    plain.end_past(block.size)
    while idle < IDLE_BATCHES and not attempt.deadline.check():
        order, gain = improve(
            block, attempt.order, attempt.deadline, min(BATCH_KICKS, block.size**2 // 8), seed
        )
        attempt.offer(order, attempt.gain + gain)
        seed, idle = seed + 1, 0 if gain else idle + 1


def improve(
    block: Block,
    order: Array,
    deadline: Deadline,
    kicks: int = 0,
    seed: int = 0,
    barrier: Array | None = None,
) -> tuple[Array, int]:
    """Descend from ``order``, then try ``kicks`` random changes. Returns an order and what it gained.

    No pair is swapped where ``barrier`` is not 0. It must include the block's own pairs.
    """
    order = order.copy()
    pairwise = block.k == 2
    columns = block.columns if not pairwise else np.empty((block.size, 0), np.int16)
    below = block.below(order, deadline.flag) if not pairwise else columns.copy()
    delta = block.delta if pairwise else np.empty((0, 0), np.int64)
    step = np.empty(0, np.int64) if block.k in SMALL_K else np.diff(block.worth)
    swaps = Swaps(columns, block.tally.counts, below, step, delta)
    random = np.array([seed], np.uint64)
    return order, int(
        descend(swaps, block.relation if barrier is None else barrier, order, kicks, random, deadline.flag)
    )


@kernel
def _add_margins(levels: Array, counts: Array, scores: Array) -> None:
    n = scores.size
    higher = np.empty(n + 2, np.int64)  # higher[level]: how many the vote places above that level
    for v in range(counts.size):
        for level in range(n + 2):
            higher[level] = 0
        for a in range(n):
            higher[levels[v, a] + 1] += levels[v, a] >= 0
        for level in range(n + 1):
            higher[level + 1] += higher[level]
        for a in range(n):
            if levels[v, a] >= 0:
                scores[a] += counts[v] * (higher[n + 1] - higher[levels[v, a] + 1] - higher[levels[v, a]])


@inline
def _overtake(swaps: Swaps, a: int, below_a: Array, b: int, below_b: Array) -> int:
    """The gain when a, just after b, goes just before it: Σ_v count_v · (step(r_a) − step(r_b − 1))."""
    columns, counts, step, delta = swaps.columns, swaps.counts, swaps.step, swaps.delta
    if delta.size:
        return delta[a, b]
    mine, other, gain = columns[a], columns[b], 0
    if step.size:
        for v in across(mine.size):
            up, down = at_least(mine[v], other[v]), at_least(other[v], mine[v])
            won, lost = up * step[below_a[v] * up], down * step[(below_b[v] - 1) * down]
            gain += summed(counts[v] * (won - lost))
    else:
        for v in across(mine.size):
            won = at_least(mine[v], other[v]) * (below_a[v] + 1)
            gain += summed(counts[v] * (won - at_least(other[v], mine[v]) * below_b[v]))
    return gain


@inline
def _recount(columns: Array, a: int, b: int, sign: int, below_a: Array) -> None:
    mine, other = columns[a], columns[b]
    for v in across(mine.size):
        below_a[v] += sign * at_least(mine[v], other[v])


@inner
def _best_place(swaps: Swaps, relation: Array, order: Array, here: int, spare: Array) -> int:
    columns, below = swaps.columns, swaps.below
    a, best, best_gain = order[here], here, 0
    for way in (-1, 1):
        for v in across(spare.size):
            spare[v] = below[a, v]
        gain, there = 0, here + way
        while 0 <= there < order.size and relation[a, order[there]] == 0:
            b = order[there]
            if way < 0:
                gain += _overtake(swaps, a, spare, b, below[b])
            else:
                gain += _overtake(swaps, b, below[b], a, spare)
            _recount(columns, a, b, -way, spare)
            if gain > best_gain:
                best, best_gain = there, gain
            there += way
    return best


@inner
def _move(swaps: Swaps, order: Array, here: int, there: int) -> int:
    columns, below = swaps.columns, swaps.below
    gain, way = 0, 1 if there > here else -1
    for at in range(here, there, way):
        i = min(at, at + way)
        b, a = order[i], order[i + 1]
        gain += _overtake(swaps, a, below[a], b, below[b])
        _recount(columns, a, b, 1, below[a])
        _recount(columns, b, a, -1, below[b])
        order[i], order[i + 1] = a, b
    return gain


@kernel
def descend(swaps: Swaps, relation: Array, order: Array, kicks: int, random: Array, stop: Array) -> int:
    """A kick makes a few random moves in one stretch, descends there, and is undone if it lost."""
    n = order.size
    spare = np.empty(swaps.columns.shape[1], np.int16)
    history = np.empty((4 * n + KICK_MOVES, 2), np.int64)
    total = 0
    for turn in range(kicks + 2 if kicks else 1):
        kicked = 0 < turn <= kicks
        gain, moves, low, high = 0, 0, 0, n - 1
        if kicked:
            low = high = centre = next_random(random, n)
            for _ in range(KICK_MOVES):
                here = there = min(n - 1, max(0, centre + next_random(random, KICK_REACH) - KICK_REACH // 2))
                way = 2 * next_random(random, 2) - 1
                for _ in range(1 + next_random(random, KICK_REACH)):
                    if 0 <= there + way < n and relation[order[here], order[there + way]] == 0:
                        there += way
                gain += _move(swaps, order, here, there)
                history[moves, 0], history[moves, 1] = here, there
                moves, low, high = moves + 1, min(low, here, there), max(high, here, there)
        improving = True
        while improving and not stop[0]:
            improving, here = False, low
            while here <= high and moves < len(history) and not stop[0]:
                there = _best_place(swaps, relation, order, here, spare)
                if there != here:
                    gain += _move(swaps, order, here, there)
                    history[moves, 0], history[moves, 1] = here, there
                    moves, low, high, improving = moves + kicked, min(low, there), max(high, there), True
                here += 1
        if gain < 0:
            for undo in range(moves - 1, -1, -1):
                _move(swaps, order, history[undo, 1], history[undo, 0])
        total += max(gain, 0)
        if stop[0]:
            break
    return total
