"""From a fractional point to good rankings."""

from collections.abc import Iterator

import numpy as np

from exactk.core.block import Block
from exactk.core.precedences import extension
from exactk.model.linear import Model
from exactk.runtime.arrays import Array
from exactk.runtime.clock import Deadline
from exactk.runtime.kernel import kernel, next_random
from exactk.search import local

TRIES = 4


def best_near(model: Model, y: Array, kicks: int, seed: int, deadline: Deadline) -> tuple[Array, int]:
    """The best of several roundings after local search, and what it gains on the model's first order."""
    block = model.block
    first, found = block.gain(block.identity), []
    for attempt, order in enumerate(roundings(block, model.wins(y), TRIES, seed)):
        order, _ = local.improve(block, order, deadline)
        found.append((block.gain(order) - first, attempt, order))
        if deadline.check():
            break
    gain, _, order = max(found, key=lambda each: each[:2])
    order, more = local.improve(block, order, deadline, kicks, seed)
    return order, gain + more


def roundings(block: Block, wins: Array, tries: int, seed: int) -> Iterator[Array]:
    """Where medians tie, the point is a blend of them that plain sorting misses, so most tries are random."""
    random = np.array([seed], np.uint64)
    for attempt in range(tries):
        order = np.argsort(-wins.sum(axis=1), kind="stable")
        if attempt:
            _quicksort(wins, order, random)
        yield extension(block.relation, order)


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
