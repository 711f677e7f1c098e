"""A closed partial order on the alternatives, with the guarantee that it comes with."""

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass, field
from enum import StrEnum
from graphlib import TopologicalSorter
from itertools import accumulate, pairwise

import numpy as np

from exactk.core.profile import Name, Profile
from exactk.runtime.arrays import Array
from exactk.runtime.errors import InputError
from exactk.runtime.kernel import inline, kernel, lean
from exactk.runtime.lazy import lazy


class Guarantee(StrEnum):
    """In which medians the precedences hold, from the strongest claim to the weakest."""

    EVERY = "every-median"
    SOME = "some-median"
    CONDITIONAL = "conditional"  # on a rule of the user's own being true

    def weaker(self, other: "Guarantee") -> "Guarantee":
        return self if other is Guarantee.EVERY or self is Guarantee.CONDITIONAL else other


@dataclass(frozen=True, eq=False)
class Precedences:
    """The pairs that a rule fixed. ``(a, b) in precedences`` asks whether a is known to precede b."""

    profile: Profile = field(repr=False)
    # 1 at [a, b] when a≺b, -1 when b≺a, and 0 when the pair is open.
    relation: Array = field(repr=False)
    guarantee: Guarantee = Guarantee.EVERY
    rule: str = "none"
    # The pairs that passed the rule's own test, before closure.
    pairs_direct: int = 0
    # How many pairs were fixed after each round that added one.
    pairs_by_round: tuple[int, ...] = ()
    # The rule of the chain that each of those rounds belongs to.
    round_rules: tuple[str, ...] = ()
    # The round in which [a, b] and [b, a] were fixed, or 0. None before the first round.
    round_of: Array | None = field(default=None, repr=False)
    # What was known of every median when a rule with a weaker guarantee took over.
    certain: "Precedences | None" = field(default=None, repr=False)

    @classmethod
    def demanded(cls, profile: Profile, demands: Iterable[tuple[int, int]] = ()) -> "Precedences":
        """What is known before any rule runs: the closure of the user's demands."""
        return cls(profile, closure(profile.alternatives, demands))

    @property
    def in_every_median(self) -> "Precedences":
        return self if self.certain is None else self.certain

    @lazy
    def pairs_fixed(self) -> int:
        return int(np.count_nonzero(self.relation)) // 2

    @property
    def pairs_total(self) -> int:
        return len(self.relation) * (len(self.relation) - 1) // 2

    @property
    def complete(self) -> bool:
        """Whether no pair is open."""
        return self.pairs_fixed == self.pairs_total

    @property
    def rounds(self) -> int:
        return len(self.pairs_by_round)

    @property
    def pairs(self) -> list[tuple[Name, Name]]:
        """Each fixed pair by name, the earlier one first."""
        names = self.profile.names
        return [(names[a], names[b]) for a, b in np.argwhere(self.relation > 0).tolist()]

    @property
    def blocks(self) -> list[list[Name]]:
        """The groups that stand in a fixed order, and can be solved apart."""
        order = extension(self.relation, np.arange(len(self.relation)))
        return [[self.profile.names[a] for a in order[span]] for span in block_spans(self.relation, order)]

    def __len__(self) -> int:
        return self.pairs_fixed

    def __iter__(self) -> Iterator[tuple[Name, Name]]:
        return iter(self.pairs)

    def __contains__(self, pair: tuple[Hashable, Hashable]) -> bool:
        return bool(self.relation[self.profile.index(pair[0]), self.profile.index(pair[1])] > 0)


def closure(n: int, pairs: Iterable[tuple[int, int]]) -> Array:
    """The closed order of pairs that form no cycle. It takes n² steps, where adding them in turn takes n³."""
    nexts: dict[int, list[int]] = {}
    for a, b in pairs:
        nexts.setdefault(a, []).append(b)
    relation = np.zeros((n, n), np.int8)
    if not nexts:
        return relation
    for a in TopologicalSorter(nexts).static_order():
        for b in nexts.get(a, ()):
            relation[a] |= relation[b]
            relation[a, b] = 1
    return relation - relation.T


def closed_with(relation: Array, pairs: Iterable[tuple[int, int]] | Array) -> Array:
    """A copy of a closed order with these pairs added, closed again."""
    added = np.array(pairs if isinstance(pairs, np.ndarray) else list(pairs), np.int64).reshape(-1, 2)
    closed = relation.copy()
    if added.size:
        if added.min() < 0 or added.max() >= len(relation):
            raise InputError(f"a pair is out of range; give positions from 0 to {len(relation) - 1}")
        clash = _add_pairs(closed, np.ascontiguousarray(added))
        if clash >= 0:
            a, b = added[clash].tolist()
            raise InputError(f"the pair ({a}, {b}) closes a cycle; give pairs that fit in one ranking")
    return closed


def extension(relation: Array, order: Array) -> Array:
    """A ranking that respects a closed order and stays close to ``order``: the same, if that respects it."""
    if not np.count_nonzero(relation):
        return order
    place = np.argsort(order).astype(np.int16)
    # Each alternative moves up to the first place of any that it must precede.
    first = np.minimum(place, np.where(relation > 0, place, np.int16(len(order))).min(axis=1))
    return np.lexsort((place, (relation < 0).sum(axis=1), first))


def block_spans(relation: Array, order: Array, least: int = 1) -> list[slice]:
    """Where the blocks of at least so many stand in a ranking that respects the order."""
    # A block ends where all so far precede all the rest. Among themselves their entries cancel.
    n, ahead = len(order), accumulate(relation.sum(axis=1, dtype=np.int16).take(order).tolist())
    ends = [end for end, pairs in enumerate(ahead, 1) if pairs == end * (n - end)]
    return [slice(start, end) for start, end in pairwise([0, *ends]) if end - start >= least]


@lean
def respects(relation: Array, order: Array) -> bool:
    """Whether a ranking keeps every pair of the order."""
    for i in range(order.size):
        known = relation[order[i]]
        for j in range(i + 1, order.size):
            if known[order[j]] < 0:
                return False
    return True


@inline
def add_pair(relation: Array, x: int, y: int, touched: Array, stamp: int) -> None:
    """Put x before y in a closed order, where the two are open, and close it again.

    ``relation[a, b]`` is 1 when a≺b, -1 when b≺a and else 0. Each alternative that gains a pair gets
    ``stamp`` in ``touched``.
    """
    n = relation.shape[0]
    for a in range(n):
        if (a == x or relation[x, a] < 0) and relation[y, a] == 0:
            touched[a] = stamp
            for b in range(n):
                if (b == y or relation[y, b] > 0) and relation[a, b] == 0:
                    relation[a, b] = 1
                    relation[b, a] = -1
                    touched[b] = stamp


@kernel
def _add_pairs(relation: Array, pairs: Array) -> int:
    """Returns the index of the first pair that contradicts the order, or -1."""
    touched = np.empty(len(relation), np.int32)
    for i in range(len(pairs)):
        a, b = pairs[i, 0], pairs[i, 1]
        if a == b or relation[a, b] < 0:
            return i
        if relation[a, b] == 0:
            add_pair(relation, a, b, touched, 0)
    return -1
