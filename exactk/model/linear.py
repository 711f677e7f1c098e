"""The linear model of a block, as arrays. Every engine for k ≤ 3 works from it.

There is one variable y for each open pair a < b, which is 1 when a stands first. A triple with three
open pairs also has three top indicators t, of which exactly one is 1, with t_a ≤ y_ab and t_a ≤ y_ac.
A literal is a column's index, or ``~index`` for one minus that column.
"""

from dataclasses import dataclass
from functools import cached_property
from math import comb

import numpy as np

from exactk.core.attempt import Attempt
from exactk.core.block import Block
from exactk.core.tally import SMALL_K, at_least, fill_q
from exactk.runtime.arrays import Array
from exactk.runtime.clock import Deadline
from exactk.runtime.kernel import across, inline, kernel, lean, summed

MOST_TRIPLES = 5_000_000  # in about 3 GB, once the LP works on them
MOST_PAIRS = 1_200_000


@dataclass(frozen=True, eq=False)
class Model:
    block: Block
    # ``literal[a, b]`` says that a precedes b, where the pair is open.
    literal: Array
    # One row (a, b) for each variable, and what it gains.
    pairs: Array
    pair_gains: Array
    # One row (ab, ac, bc) of variables for each triple a < b < c, and the gains of a, b and c as its top.
    triples: Array
    top_gains: Array

    @property
    def first_gain(self) -> int:
        """The objective at the block's first order, where every y is 1 and a's gain as a top is 0."""
        return int(self.pair_gains.sum())

    @property
    def columns(self) -> int:
        """The variables come first, then three indicators for each triple."""
        return len(self.pairs) + self.top_gains.size

    @cached_property
    def members(self) -> Array:
        """One row (a, b, c) for each triple."""
        return np.column_stack((self.pairs[self.triples[:, 0]], self.pairs[self.triples[:, 1], 1]))

    def point(self, order: Array) -> tuple[Array, Array]:
        """The values of y at an order, and which of the three is each triple's top."""
        place = np.argsort(order)
        y = place[self.pairs[:, 0]] < place[self.pairs[:, 1]]
        ab, ac, bc = y[self.triples.T]
        return y, np.where(ab & ac, 0, np.where(~ab & bc, 1, 2))

    def gain(self, order: Array) -> int:
        """What an order gains on the block's first one."""
        y, tops = self.point(order)
        return int(self.pair_gains @ y + self.top_gains[np.arange(len(tops)), tops].sum()) - self.first_gain

    def wins(self, y: Array) -> Array:
        """The matrix that holds, at [a, b], the value of "a precedes b"."""
        wins = (self.block.relation > 0).astype(y.dtype)
        wins[self.pairs[:, 0], self.pairs[:, 1]] = y
        wins[self.pairs[:, 1], self.pairs[:, 0]] = 1 - y
        return wins

    def order(self, y: Array) -> Array:
        return np.argsort(-self.wins(y).sum(axis=1), kind="stable")

    def transitivity(self) -> tuple[Array, Array]:
        """The clauses that the indicators do not imply, as rows of two and of three literals."""
        relation, cycles = self.block.relation, self.block.k == 2
        two, three = np.empty((0, 2), np.int32), np.empty((0, 3), np.int32)
        twos, threes = _clauses(relation, self.literal, cycles, two, three)
        two, three = np.empty((twos, 2), np.int32), np.empty((threes, 3), np.int32)
        _clauses(relation, self.literal, cycles, two, three)
        return two, three


def fits(block: Block, most_triples: int | None = None, most_pairs: int = MOST_PAIRS) -> bool:
    """Whether there is a model for this k, with at most so many open pairs, and triples of three such."""
    if most_triples is None:
        if block.k == 2:  # Its triples have no indicators.
            return block.open_pairs <= most_pairs
        most_triples = MOST_TRIPLES
    return (
        block.k in SMALL_K
        and block.open_pairs <= most_pairs
        and (
            comb(block.size, 3) <= most_triples
            or _count_triples(block.relation, most_triples) <= most_triples
        )
    )


def model_for(attempt: Attempt) -> Model | None:
    """The model of a block that ``fits``, with its size and time noted. None if time runs out."""
    with attempt.stopwatch("build"):
        model = build(attempt.block, attempt.deadline)
    if model is not None:
        attempt.counters["order_variables"] = len(model.pairs)
        attempt.counters["top_indicators"] = model.top_gains.size
    return model


def build(block: Block, deadline: Deadline) -> Model | None:
    """None if time runs out."""
    if deadline.check():
        return None
    indicators = block.k > 2
    count = _count_triples(block.relation, block.size**3) if indicators else 0
    literal = np.zeros(block.relation.shape, np.int32)
    pairs, gains = np.empty((block.open_pairs, 2), np.int64), np.empty(block.open_pairs, np.int64)
    _add_pairs(block.tally.delta, block.members, block.relation, literal, pairs, gains)
    triples, tops = np.empty((count, 3), np.int32), np.zeros((count, 3), np.int64)
    if indicators:
        votes = (block.levels, block.tally.q_counts, block.tail)
        rows: Array = np.empty(block.relation.shape, block.tally.word)
        _add_triples(*votes, block.relation, literal, rows, gains, triples, tops, deadline.flag)
    return None if deadline.flag[0] else Model(block, literal, pairs, gains, triples, tops)


@lean
def _add_pairs(
    delta: Array, members: Array, relation: Array, literal: Array, pairs: Array, gains: Array
) -> None:
    found = 0
    for a in range(len(relation)):
        for b in range(a + 1, len(relation)):
            if relation[a, b] == 0:
                literal[a, b], literal[b, a] = found, ~found
                pairs[found, 0], pairs[found, 1], gains[found] = a, b, delta[members[a], members[b]]
                found += 1


@lean
def _count_triples(relation: Array, most: int) -> int:
    """How many triples have three open pairs. The count stops once it passes ``most``."""
    count = 0
    for a in range(len(relation)):
        for b in range(a + 1, len(relation)):
            if relation[a, b] == 0 and count <= most:
                with_a, with_b = relation[a, b + 1 :], relation[b, b + 1 :]
                for c in range(with_a.size):
                    count += (with_a[c] | with_b[c]) == 0
    return count


@kernel
def _add_triples(
    levels: Array,
    counts: Array,
    tail: Array,
    relation: Array,
    literal: Array,
    q: Array,
    gains: Array,
    triples: Array,
    tops: Array,
    stop: Array,
) -> None:
    """y_ab gains Q_abc for each c that is known to follow a or b. Against a's, the gains of the tops b
    and c are −Q_abc and −Q_acb."""
    n, found = len(relation), 0
    for a in range(n):
        for b in range(a + 1, n):
            if stop[0]:
                return
            if relation[a, b] == 0:
                fill_q(levels, counts, a, b, a + 1, q[b])
                gain = 0
                for v in across(counts.size):
                    won = at_least(levels[v, a], levels[v, b]) * tail[a, v]
                    gain += summed(counts[v] * (won - at_least(levels[v, b], levels[v, a]) * tail[b, v]))
                for c in range(a + 1, n):
                    gain += q[b, c] if relation[a, c] > 0 or relation[b, c] > 0 else 0
                gains[literal[a, b]] += gain
        for b in range(a + 1, n):
            if relation[a, b] == 0:
                for c in range(b + 1, n):
                    if relation[a, c] == 0 and relation[b, c] == 0:
                        _put(triples, found, literal[a, b], literal[a, c], literal[b, c])
                        tops[found, 1], tops[found, 2] = -q[b, c], -q[c, b]
                        found += 1


@inline
def _put(rows: Array, at: int, first: int, second: int, third: int) -> None:
    if at < len(rows):
        rows[at, 0], rows[at, 1], rows[at, 2] = first, second, third


@kernel
def _clauses(relation: Array, literal: Array, cycles: bool, two: Array, three: Array) -> tuple[int, int]:
    """Fill as many rows as there is room for, and count all."""
    n = len(relation)
    twos = threes = 0
    for a in range(n):
        for b in range(n):
            if a != b and relation[a, b] == 0:
                for c in range(b + 1, n):
                    if a == c or relation[a, c] != 0:
                        continue
                    if relation[b, c] > 0:
                        if twos < len(two):
                            two[twos, 0], two[twos, 1] = literal[b, a], literal[a, c]
                        twos += 1
                    elif cycles and a < b:
                        _put(three, threes, literal[a, b], literal[b, c], literal[c, a])
                        _put(three, threes + 1, literal[b, a], literal[c, b], literal[a, c])
                        threes += 2
    return twos, threes
