"""From a fractional point to good rankings."""

from functools import partial

import numpy as np

from exactk.core.attempt import Attempt
from exactk.core.block import Block
from exactk.core.precedences import extension
from exactk.engines import dp
from exactk.engines.lp.relaxation import Relaxation
from exactk.model.linear import Model
from exactk.runtime.arrays import Array
from exactk.runtime.clock import Deadline
from exactk.runtime.crew import Crew
from exactk.runtime.kernel import kernel, next_random
from exactk.search import local


def least_work(lp: Relaxation, model: Model) -> int:
    """What ``best_near`` costs with no kicks."""
    return lp.policy.roundings * _pass_work(lp.block) * (lp.block.size**2 // 8 + 20 * len(model.pairs))


def best_near(
    lp: Relaxation, model: Model, work: float, seed: int, crew: Crew, deadline: Deadline
) -> tuple[Array, int]:
    """The best blend of the block's order and of several roundings, and what it gains."""
    block, tries, prefixes = lp.block, lp.policy.roundings, lp.policy.blend_prefixes
    kicks = int(min(work / (tries * _pass_work(block) * 1500), block.size))
    # Local search does not swap pairs that are far apart, and that the LP has no thought of turning.
    near = np.abs(block.identity[:, None] - block.identity) <= lp.policy.reach
    near[model.pairs[:, 0], model.pairs[:, 1]] = near[model.pairs[:, 1], model.pairs[:, 0]] = True
    barrier = block.relation | ~near

    def rounded(number: int) -> Array:
        order = np.argsort(-lp.wins.sum(axis=1), kind="stable")
        if number % tries:  # Where medians tie, the point is a blend of them that plain sorting misses.
            _quicksort(lp.wins, order, np.array([number], np.uint64))
        return local.improve(block, extension(block.relation, order), deadline, kicks, number, barrier)[0]

    best, *others = crew.each(*(partial(rounded, seed * tries + number) for number in range(tries)))
    for other in others:
        best, _ = blended(block, best, other, prefixes, deadline)
    order, gain = blended(block, block.identity, best, prefixes, deadline)
    order, more = local.improve(block, order, deadline, kicks, seed, barrier)
    return (order, gain + more) if gain + more else (block.identity, 0)


def blended(block: Block, order: Array, other: Array, prefixes: int, deadline: Deadline) -> tuple[Array, int]:
    """The best order that keeps all pairs on which these two agree, and what it gains on the first.

    Where the DP would need more than so many ``prefixes`` for each member, it takes the better one's stretch.
    """
    place = np.argsort(other)[order]
    agreed = np.triu(place[:, None] < place, 1).view(np.int8)
    order, total, start = order.copy(), 0, 0
    for piece in Block(block.tally, block.members[order], block.later, agreed - agreed.T).split():
        span, start = slice(start, start + piece.size), start + piece.size
        if piece.size > 1 and not deadline.check():
            attempt, others = Attempt(piece, deadline), np.argsort(place[span])
            if dp.supports(piece):
                dp.improve(attempt, prefixes * piece.size)
            if not attempt.proved:
                attempt.offer(others, piece.gain(others))
            order[span], total = order[span][attempt.order], total + attempt.gain
    return order, total


def best_within(block: Block, relation: Array, deadline: Deadline) -> tuple[Array, int]:
    """An order near the block's own that keeps these pairs, and what it gains."""
    order, _ = local.improve(block, extension(relation, block.identity), deadline, barrier=relation)
    return order, block.gain(order)


def _pass_work(block: Block) -> int:
    return 16 + len(block.tally.counts) * (block.k > 2)


@kernel
def _quicksort(wins: Array, order: Array, random: Array) -> None:
    """Sort around random pivots, taking ``wins[a, pivot]`` as the chance that a goes first."""
    spans, depth = np.empty((order.size + 1, 2), np.int64), 1
    spans[0, 0], spans[0, 1] = 0, order.size
    while depth:
        depth -= 1
        start, end = spans[depth, 0], spans[depth, 1]
        if end - start < 2:
            continue
        at = start + next_random(random, end - start)
        pivot, order[at] = order[at], order[end - 1]
        # One threshold for all keeps together the alternatives that move together in the blend.
        threshold, middle = 0.1 + next_random(random, 800) / 1000, start
        for i in range(start, end - 1):
            if wins[order[i], pivot] > threshold:
                order[i], order[middle] = order[middle], order[i]
                middle += 1
        order[end - 1], order[middle] = order[middle], pivot
        spans[depth, 1], spans[depth + 1, 0], spans[depth + 1, 1] = middle, middle + 1, end
        depth += 2
