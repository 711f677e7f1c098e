"""For k ≤ 3, the worth of a step of the DP comes from the linear model, and the votes are not looked at."""

from typing import NamedTuple

import numpy as np

from exactk.core.block import Block
from exactk.engines.dp.bitsets import has
from exactk.model.linear import Model
from exactk.runtime.arrays import Array
from exactk.runtime.kernel import i64, inline, kernel, lean

MOST_SQUARES = 2**28  # in 2 GB


class ModelSteps(NamedTuple):
    # From ``starts[a]`` on: a's open neighbours, and its gain on each. Without triples, none that gain 0.
    starts: Array
    neighbours: Array
    gains: Array
    # From ``corners[a]`` on: a square of its gains as the top of two of them. Empty without triples.
    corners: Array
    squares: Array


def least_prefixes(block: Block) -> int:
    return 2 ** _antichain(block.relation)


def steps_of(model: Model) -> ModelSteps | None:
    """None if the squares are too large."""
    relation, n, pairs = model.block.relation, model.block.size, len(model.pairs)
    starts, corners = np.zeros(n + 1, np.int64), np.zeros(n + 1, np.int64)
    neighbours, gains = np.empty(2 * pairs, np.int64), np.empty(2 * pairs, np.int64)
    ranks, with_triples = np.empty((pairs, 2), np.int64), len(model.triples) > 0
    _add_neighbours(
        relation, model.literal, model.pair_gains, with_triples, starts, corners, neighbours, gains, ranks
    )
    if (size := int(corners[n]) if with_triples else 0) > MOST_SQUARES:
        return None
    squares = np.zeros(size, np.int64)
    if size:
        # Of each triple a < b < c, the tops b and c: in the row of the other of the two, and a's column.
        bc, degrees = model.triples[:, 2], starts[1:] - starts[:-1]
        tops, rows, columns = (
            model.pairs.take(bc, 0),
            ranks.take(bc, 0),
            ranks[:, 1].take(model.triples[:, :2]),
        )
        squares[corners.take(tops) + rows * degrees.take(tops) + columns] = model.top_gains[:, 1:]
    return ModelSteps(starts, neighbours, gains, corners, squares)


@lean
def _add_neighbours(
    relation: Array,
    literal: Array,
    pair_gains: Array,
    with_triples: bool,
    starts: Array,
    corners: Array,
    neighbours: Array,
    gains: Array,
    ranks: Array,
) -> None:
    """``ranks[p, i]`` is the number that the i-th of the pair p gives the other, among its neighbours."""
    for a in range(len(relation)):
        start, degree = starts[a], 0
        for b in range(len(relation)):
            if relation[a, b] == 0 and a != b:
                pair = literal[min(a, b), max(a, b)]
                if (gain := pair_gains[pair] if a < b else 0) or with_triples:
                    neighbours[start + degree], gains[start + degree] = b, gain
                    ranks[pair, i64(a > b)] = degree
                    degree += 1
        starts[a + 1], corners[a + 1] = start + degree, corners[a] + degree * degree


@inline
def model_step(steps: ModelSteps, placed: Array, a: int, spare: Array) -> int:
    """The worth of putting a first among those not in ``placed``, which already holds a."""
    start, end = steps.starts[a], steps.starts[a + 1]
    neighbours, gains, left, value = steps.neighbours[start:end], steps.gains[start:end], 0, 0
    for i in range(neighbours.size):  # With no branch, since which are placed cannot be foreseen.
        waits = 1 - i64(has(placed, neighbours[i]))
        spare[left], left, value = i, left + waits, value + waits * gains[i]
    for i in range(1, left if steps.squares.size else 0):
        row = steps.squares[steps.corners[a] + spare[i] * neighbours.size :]
        for j in range(i):
            value += row[np.uint64(spare[j])]
    return value


@kernel
def _antichain(relation: Array) -> int:
    """The size of some set of alternatives that are all open with each other."""
    n = len(relation)
    depth, widths = np.empty(n, np.int64), np.empty(n, np.int64)
    widest = 0
    for b in range(n):
        depth[b] = widths[b] = 0
        for a in range(b):
            depth[b] = max(depth[b], depth[a] + 1 if relation[b, a] < 0 else 0)
        widths[depth[b]] += 1
        widest = max(widest, widths[depth[b]])
    return widest
