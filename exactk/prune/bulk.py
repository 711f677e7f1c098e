"""Counting what a rule fixes in many small elections at once.

In an election this small, building a Profile, a Tally and Precedences costs far more than the rule. So the
rules' own kernels are called here on slices of arrays that hold all the elections.
"""

from collections.abc import Callable
from functools import cached_property, partial
from itertools import repeat

import numpy as np

from exactk.core.block import _count_below
from exactk.core.tally import _add_support, _fill_table
from exactk.prune import exchange, shares
from exactk.prune.major_order import absorb, passing_3mot, passing_mot
from exactk.runtime.kernel import NEVER, Array
from exactk.search.local import _search

# Past these the objects' cost no longer shows, or Q outgrows 16 bits.
MOST_ALTERNATIVES = 40
MOST_VOTES = 2**15 - 1

# For each election, the pairs that passed the rule's own test, and those fixed after closure.
Counts = tuple[Array, Array]


class Elections:
    """``levels[i]`` is election i as in ``Tally.levels``, with one voter a row."""

    def __init__(self, levels: Array, k: int) -> None:
        self.levels, self.k = np.ascontiguousarray(levels), k
        self.size, self.votes, self.n = levels.shape
        self.counts = np.ones(self.votes, np.int64)
        words = np.append(np.arange(self.votes), np.full(-self.votes % 64, -1)).reshape(-1, 64)
        self._words = (words, np.ones(len(words), np.int64))

    @cached_property
    def delta(self) -> Array:
        support = self.matrices(np.int64)
        words, weights = self._words
        for levels, out in zip(self.levels, support, strict=True):
            _add_support(words, weights, levels, out, NEVER)
        return np.ascontiguousarray(support - support.swapaxes(1, 2))

    @cached_property
    def tables(self) -> Array:
        if self.k == 2:
            return np.empty((self.size, 0, 0, 0), np.int16)
        tables = np.empty((self.size, self.n, self.n, self.n), np.int16)
        words, weights = self._words
        for levels, table in zip(self.levels, tables, strict=True):
            _fill_table(words, weights, levels, table, NEVER)
        return tables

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


def _always(elections: Elections) -> Counts:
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


def _3mot(elections: Elections, once: bool) -> Counts:
    relations, counts = elections.matrices(np.int8), elections.counts
    each = zip(elections.delta, elections.tables, elections.levels, relations, strict=True)
    direct = [
        _rounds(relation, partial(passing_3mot, delta, table, levels, counts, relation, 1, NEVER), once)
        for delta, table, levels, relation in each
    ]
    return _closed(relations, direct)


def _3mote(elections: Elections) -> Counts:
    nothing = np.zeros((elections.n, elections.n), np.int8)
    each = zip(elections.delta, elections.tables, elections.levels, strict=True)
    marks = [passing_3mot(*election, elections.counts, nothing, 0, NEVER) for election in each]
    ordered_pairs = np.count_nonzero(marks, axis=(1, 2))
    return ordered_pairs, ordered_pairs


def _mot(elections: Elections, once: bool = False, improved: bool = False) -> Counts:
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
        _count_below(column, order, below, NEVER)
        _search((column, borda.counts, below, steps, delta), nothing, order, 0, random, NEVER)
    return borda.renumbered(orders)


def _exchange(elections: Elections, leasts: tuple[int, ...]) -> Counts:
    """The arrays are those of the exchange rule's ``_Sweeper``, with one more axis."""
    ranked = _locally_best(elections)
    size, n = ranked.size, ranked.n
    relations, direct = ranked.matrices(np.int8), [0] * size
    counts, sums = ranked.counts[: 0 if ranked.k == 2 else None], np.empty(0, np.int32)
    leads = np.full_like(ranked.delta, exchange.UNKNOWN_LEAD) if ranked.k > 2 else ranked.delta
    firsts, width = np.zeros((size, n), np.int64), -(-n // exchange.BANDS)
    for least in leasts:
        tested, touched = ranked.matrices(np.int32), np.zeros((size, n), np.int32)
        votes = zip(ranked.delta, ranked.tables, ranked.levels, repeat(counts))
        states = zip(relations, tested, touched, firsts, leads, repeat(NEVER))
        for i, (election, state) in enumerate(zip(votes, states, strict=True)):
            stamp = 0
            while added := exchange._sweep(election, state, sums, least, width, stamp):
                direct[i] += added
                stamp += exchange.BANDS
                if np.count_nonzero(state[0]) == n * (n - 1):
                    break
    return _closed(relations, direct)


# The rules that have a bulk form. Any other goes through the ordinary objects, with the same result.
COUNTERS: dict[str, Callable[[Elections], Counts]] = {
    "always": _always,
    "3at": _always,
    "3mot": partial(_3mot, once=True),
    "iterated-3mot": partial(_3mot, once=False),
    "3mote": _3mote,
    "mot": partial(_mot, once=True),
    "iterated-mot": _mot,
    "improved-mot": partial(_mot, improved=True),
    "exchange": partial(_exchange, leasts=(1,)),
    "exchange-one": partial(_exchange, leasts=(1, 0)),
}
