"""Threads that go through many short stages together, within one kernel call.

Each stage has the same number of parts, and begins when all parts of the last are done. Stages take
microseconds, so threads spin where they would otherwise sleep. None waits for another that has not begun:
it takes that part itself. One that has waited long leaves, since the other then needs its core.
"""

import numpy as np

from exactk.runtime.arrays import Array
from exactk.runtime.kernel import exchange_if, i64, inner, latest

PATIENCE = 2_000_000  # spins, which is a few milliseconds


def board(parts: int) -> Array:
    """For each part, the stages that were claimed; and last, the parts done. Each has its own cache line."""
    return np.zeros((parts + 1, 16), np.int64)


@inner
def claim(board: Array, stages: int, own: int) -> tuple[int, int]:
    """A stage and a part of it to do, ``own`` if that is free. The part is -1 when it is time to leave."""
    parts = len(board) - 1
    for _ in range(PATIENCE):
        stage = latest(board[parts]) // parts
        if stage == stages:
            break
        for other in range(own, own + parts):
            part = other if other < parts else other - parts
            if latest(board[part]) == stage and exchange_if(board[part], stage, stage + 1):
                return stage, part
    return stages, i64(-1)


@inner
def finish(board: Array) -> None:
    done = board[len(board) - 1]
    count = latest(done)
    while not exchange_if(done, count, count + 1):
        count = latest(done)
