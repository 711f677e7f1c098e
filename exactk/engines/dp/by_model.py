"""For k ≤ 3, the worth of a step of the DP comes from the linear model, and the votes are not looked at."""

from typing import NamedTuple

import numpy as np

from exactk.engines.dp.bitsets import has
from exactk.model.linear import Model
from exactk.runtime.arrays import Array
from exactk.runtime.kernel import inner, kernel

MOST_SQUARES = 2**28  # in 2 GB


class ModelSteps(NamedTuple):
    # From ``starts[a]`` on: a's open neighbours, and its gain on each.
    starts: Array
    neighbours: Array
    gains: Array
    # From ``corners[a]`` on: a square of its gains as the top of two of them. Empty without triples.
    corners: Array
    squares: Array


def steps_of(model: Model, most_prefixes: int) -> ModelSteps | None:
    """None if it is plain that there are more prefixes than that, or that the squares are too large."""
    if 2 ** _antichain(model.block.relation) > most_prefixes:
        return None
    is_open = model.block.relation == 0
    np.fill_diagonal(is_open, False)
    degrees = is_open.sum(axis=1)
    literals = model.literal[is_open]
    gains_on = np.where(literals >= 0, model.pair_gains[np.maximum(literals, 0)], 0)
    corners = np.concatenate(([0], np.cumsum(degrees**2 * bool(len(model.triples)))))
    if corners[-1] > MOST_SQUARES:
        return None
    squares = np.zeros(corners[-1], np.int64)
    rank = np.cumsum(is_open, axis=1, dtype=np.int32) - 1
    a, b, c = model.members.T
    for top, (first, second), gains in (
        (b, (a, c), model.top_gains[:, 1]),
        (c, (a, b), model.top_gains[:, 2]),
    ):
        squares[corners[top] + rank[top, second] * degrees[top] + rank[top, first]] = gains
    starts = np.concatenate(([0], np.cumsum(degrees)))
    return ModelSteps(starts, np.nonzero(is_open)[1].copy(), gains_on, corners, squares)


@inner
def model_step(steps: ModelSteps, placed: Array, a: int, spare: Array) -> int:
    """The worth of putting a first among those not in ``placed``, which already holds a."""
    start = steps.starts[a]
    degree, left, value = steps.starts[a + 1] - start, 0, 0
    for i in range(degree):
        if not has(placed, steps.neighbours[start + i]):
            value += steps.gains[start + i]
            if steps.squares.size:
                row = steps.squares[steps.corners[a] + i * degree :]
                for j in range(left):
                    value += row[np.uint64(spare[j])]
                spare[left] = i
                left += 1
    return value


@kernel
def _antichain(relation: Array) -> int:
    """The size of some set of alternatives that are all open with each other."""
    n = len(relation)
    depth, widths = np.zeros(n, np.int64), np.zeros(n, np.int64)
    widest = 0
    for b in range(n):
        for a in range(b):
            depth[b] = max(depth[b], depth[a] + 1 if relation[b, a] < 0 else 0)
        widths[depth[b]] += 1
        widest = max(widest, widths[depth[b]])
    return widest
