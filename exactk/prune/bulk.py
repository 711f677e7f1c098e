"""Counting what a rule fixes in many small elections at once.

In an election this small, building a Profile, a Tally and Precedences costs far more than the rule. So the
rules' own kernels are called here on slices of arrays that hold all the elections.
"""

from collections.abc import Callable, Iterator
from functools import cached_property, partial
from itertools import repeat

import numpy as np

from exactk.core.block import count_below
from exactk.core.tally import WIDE_VOTES, Margins, Words, add_support, fill_table
from exactk.prune import exchange, shares
from exactk.prune.major_order import passing_3mot, passing_mot
from exactk.prune.marks import absorb
from exactk.runtime.arrays import NEVER, Array
from exactk.search.local import Swaps, descend

# Past these the objects' cost no longer shows, or Q outgrows 16 bits.
MOST_ALTERNATIVES = 40
MOST_VOTES = WIDE_VOTES - 1

# For each election, the pairs that passed the rule's own test, and those fixed after closure.
Counts = tuple[Array, Array]


class Elections:
    """``levels[i]`` is election i as in ``Tally.levels``, with one voter a row."""

    def __init__(self, levels: Array, k: int) -> None:
        self.levels, self.k = np.ascontiguousarray(levels), k
        self.size, self.votes, self.n = levels.shape
        self.counts = np.ones(self.votes, np.int64)
        words = np.append(np.arange(self.votes), np.full(-self.votes % 64, -1)).reshape(-1, 64)
        self._words = Words(words, np.ones(len(words), np.int64))

    @cached_property
    def delta(self) -> Array:
        support = self.matrices(np.int64)
        for levels, out in zip(self.levels, support, strict=True):
            add_support(self._words, levels, out, NEVER)
        return np.ascontiguousarray(support - support.swapaxes(1, 2))

    @cached_property
    def tables(self) -> Array:
        if self.k == 2:
            return np.empty((self.size, 0, 0, 0), np.int16)
        tables = np.empty((self.size, self.n, self.n, self.n), np.int16)
        for levels, table in zip(self.levels, tables, strict=True):
            fill_table(self._words, levels, table, NEVER)
        return tables

    def margins(self) -> Iterator[Margins]:
        counts = self.counts[: 0 if self.k == 2 else None]
        return map(Margins, self.delta, self.tables, self.levels, repeat(counts))

    def matrices(self, dtype: type) -> Array:
        return np.zeros((self.size, self.n, self.n), dtype)

    def renumbered(self, orders: Array) -> "Elections":
        """The same elections, with ``orders[i, j]`` renumbered as j in election i."""
        each = np.arange(self.size)[:, None]
        other = Elections(self.levels.swapaxes(1, 2)[each, orders].swapaxes(1, 2), self.k)
        other.delta = np.ascontiguousarray(
            self.delta[each, orders].swapaxes(1, 2)[each, orders].swapaxes(1, 2)
        )
        return other


def _closed(relations: Array, direct: list[int]) -> Counts:
    return np.array(direct), np.count_nonzero(relations, axis=(1, 2)) // 2


def always(elections: Elections) -> Counts:
    marks = elections.delta >= shares.always_margin(elections.n, elections.votes, elections.k)
    relations = elections.matrices(np.int8)
    for i in np.flatnonzero(marks.any(axis=(1, 2))):
        absorb(relations[i], marks[i], NEVER)
    return _closed(relations, marks.sum(axis=(1, 2)))


def _rounds(relation: Array, passing: Callable[[], Array], once: bool) -> int:
    """Add the pairs that pass, until none does. Returns how many passed."""
    total = 0
    while added := absorb(relation, passing(), NEVER):
        total += added
        if once:
            break
    return total


def mot3(elections: Elections, once: bool) -> Counts:
    relations = elections.matrices(np.int8)
    direct = [
        _rounds(relation, partial(passing_3mot, margins, relation, 1, NEVER), once)
        for margins, relation in zip(elections.margins(), relations, strict=True)
    ]
    return _closed(relations, direct)


def mot3_equal(elections: Elections) -> Counts:
    nothing = np.zeros((elections.n, elections.n), np.int8)
    marks = [passing_3mot(margins, nothing, 0, NEVER) for margins in elections.margins()]
    ordered_pairs = np.count_nonzero(marks, axis=(1, 2))
    return ordered_pairs, ordered_pairs


def mot(elections: Elections, once: bool = False, improved: bool = False) -> Counts:
    relations = elections.matrices(np.int8)
    direct = [
        _rounds(relation, partial(passing_mot, delta, relation, improved, NEVER), once)
        for delta, relation in zip(elections.delta, relations, strict=True)
    ]
    return _closed(relations, direct)


def _locally_best(elections: Elections) -> Elections:
    """Each election renumbered in the order that ``Job.ranking`` gives."""
    borda = elections.renumbered(np.argsort(-elections.delta.sum(axis=2), axis=1, kind="stable"))
    size, n, pairwise = borda.size, borda.n, borda.k == 2
    columns = np.ascontiguousarray(borda.levels.swapaxes(1, 2)[..., : 0 if pairwise else None])
    deltas = borda.delta if pairwise else np.empty((size, 0, 0), np.int64)
    orders, nothing = np.tile(np.arange(n), (size, 1)), np.zeros((n, n), np.int8)
    steps, random = np.empty(0, np.int64), np.zeros(1, np.uint64)
    for column, below, delta, order in zip(columns, np.zeros_like(columns), deltas, orders, strict=True):
        count_below(column, order, below, NEVER)
        descend(Swaps(column, borda.counts, below, steps, delta), nothing, order, 0, random, NEVER)
    return borda.renumbered(orders)


def exchanges(elections: Elections, leasts: tuple[int, ...] = (1,)) -> Counts:
    """The arrays are those of the exchange rule's ``Sweep``, with one more axis."""
    ranked = _locally_best(elections)
    size, n = ranked.size, ranked.n
    relations, direct = ranked.matrices(np.int8), [0] * size
    sums = exchange.sums_for(ranked.k, np.int16)
    floors = exchange.first_floors(ranked.delta, ranked.votes, ranked.k)
    ends, width = np.zeros((size, 2, n), np.int64), -(-n // exchange.BANDS)
    for least in leasts:
        tested, touched = ranked.matrices(np.int32), np.zeros((size, n), np.int32)
        states = map(exchange.Sweep, relations, tested, touched, ends, *floors, repeat(NEVER))
        for i, (election, state) in enumerate(zip(ranked.margins(), states, strict=True)):
            stamp = 0
            while added := exchange.sweep(election, state, sums, least, width, stamp, n - 1, 0, 1):
                direct[i] += added
                stamp += exchange.BANDS
                if np.count_nonzero(state.relation) == n * (n - 1):
                    break
    return _closed(relations, direct)
