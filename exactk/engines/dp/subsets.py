"""For the DP at k ≥ 4: the least that the order of each subset of a small block can cost."""

from itertools import accumulate
from math import comb

import numpy as np

from exactk.runtime.arrays import Array
from exactk.runtime.kernel import across, lean, popcount, summed

MOST_MEMBERS = 26  # the table has 2^members entries
MOST_WORK = 4 * 10**9


def least_costs(masks: Array, counts: Array, k: int, stop: Array) -> Array:
    """By bitset of members: the cost of its sets when each picks its best top. Empty for a large block.

    ``masks[a, v]`` holds the members that vote v places no higher than a, and the last row those that it
    speaks about. Sets too large to go through count as free, so an entry is always a floor.
    """
    n = len(masks) - 1
    if n > MOST_MEMBERS:
        return np.empty(0, np.int64)
    works = accumulate(comb(n, size) * size * len(counts) for size in range(2, min(k, n) + 1))
    table = np.zeros(2**n, np.int64)
    _fill(masks, counts, 1 + sum(work <= MOST_WORK for work in works), table, stop)
    return table


@lean
def _fill(masks: Array, counts: Array, largest: int, table: Array, stop: Array) -> None:
    n = len(masks) - 1
    for members in range(table.size):
        bits = np.uint64(members)
        if 2 <= popcount(bits) <= largest and not stop[0]:
            spoken = best = 0
            for a in range(n + 1):
                if a == n or members >> a & 1:
                    spoken, row = 0, masks[a]
                    for v in across(counts.size):
                        spoken += summed(counts[v] * (row[v] & masks[n, v] & bits == bits))
                    best = max(best, spoken) if a < n else best
            table[members] = spoken - best
    for a in range(n):
        for start in range(0, 0 if stop[0] else table.size, 2 << a):
            without, within = table[start:], table[start + (1 << a) :]
            for i in across(1 << a):
                within[i] += without[i]
