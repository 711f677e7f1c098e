"""The first places of a block, proved without the rest. docs/engines.md states the test."""

import numpy as np

from exactk.core.block import Block
from exactk.core.tally import SMALL_K, fill_q
from exactk.runtime.arrays import Array
from exactk.runtime.clock import Deadline
from exactk.runtime.kernel import lean

# A head of more is given up, since each of its members costs a pass over all pairs.
LONGEST = 32


def heads_apart(block: Block, deadline: Deadline) -> list[Block]:
    """The block, split after each start of its first order that comes first in all its best orders."""
    if block.k not in SMALL_K:
        return [block]
    tally, everyone = block.tally, np.concatenate((block.members, block.later))
    levels, counts = tally.levels.take(everyone, axis=1), tally.q_counts
    relation = block.relation.copy()
    q: Array = np.empty(len(everyone), tally.word)
    start = last = 0
    for h in range(block.size):
        if last - start >= LONGEST or deadline.check():
            break
        last = _last_rival(levels, counts, block.delta[h], relation, h, start, max(h, last), q, deadline.flag)
        if last == h:
            relation[start : h + 1, h + 1 :], relation[h + 1 :, start : h + 1] = 1, -1
            start = last = h + 1
    return block.rearranged(block.identity, relation).split() if start else [block]


@lean
def _last_rival(
    levels: Array,
    counts: Array,
    delta: Array,
    relation: Array,
    h: int,
    start: int,
    last: int,
    q: Array,
    stop: Array,
) -> int:
    """The last z after ``last`` that might stand just before h in a best order, or else ``last``.

    Swapping the two would gain δ_hz + Σ Q_hzt over the t after both.
    """
    size, of_h = len(relation), relation[h, start:]
    members, later = q[start:size], q[size:]
    for z in range(size - 1, last, -1):
        if relation[h, z] == 0:
            fill_q(levels, counts, h, z, start, q)
            gain, of_z = delta[z], relation[z, start:]
            for t in range(members.size):
                known = of_h[t] + of_z[t]
                gain += members[t] if known > 0 or (known == 0 and members[t] < 0) else 0
            for t in range(later.size):
                gain += later[t]
            if gain <= 0 or stop[0]:
                return z
    return last
