"""Cuts: inequalities that every ranking satisfies, and their rows in a model.

A cut is kept by the alternatives that it speaks of, so that it outlives the model it was found in. With
three members a, b, c, it forbids their cycle. With four, it rests on the chance p_a that a is the top of
{a, b, c, d}, for which every ranking has

    t_a|bc + t_a|bd − y_ab  ≤  p_a  ≤  t_a|bc,   1 − y_ab − y_ac − y_ad + t_a|bc + t_a|bd + t_a|cd

and Σ_a p_a = 1. A member's low of 1 to 3 picks who plays b on the left. Its high of 1 to 3 picks who is left
out of t, and 4 picks the long form. 0 picks nothing. The cut is Σ low ≤ 1, Σ high ≥ 1, or low ≤ high.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from exactk.runtime.arrays import Array
from exactk.runtime.crew import Crew
from exactk.runtime.kernel import i64, inline, inner, kernel, lean

# A cycle's fourth member is -1.
CUT = np.dtype([("members", np.int16, 4), ("lows", np.int8, 4), ("highs", np.int8, 4)])
_MOST_TERMS = 18  # six pairs, and three tops for each of four triples


class Triples(NamedTuple):
    """The triples with indicators. For a < b < c ≤ ``lasts[a, b]``, the number of that triple, or -1, is
    ``slots[corners[a, b] + c]``."""

    lasts: Array
    corners: Array
    slots: Array

    @classmethod
    def of(cls, size: int, members: Array) -> "Triples":
        (a, b, c), lasts = members.T, np.zeros((size, size), np.int16)
        np.maximum.at(lasts.ravel(), a * size + b, c.astype(np.int16))
        ends = np.cumsum(np.maximum(0, lasts - np.arange(size, dtype=np.int16)), dtype=np.int32)
        corners, slots = ends.reshape(size, size) - lasts - 1, np.full(ends[-1], -1, np.int32)
        slots[corners[a, b] + c] = np.arange(len(c))
        return cls(lasts, corners, slots)


class Columns(NamedTuple):
    """A model's columns: the pairs' by ``literal``, and then three for each triple."""

    relation: Array
    wins: Array
    literal: Array
    pairs: int
    triples: Triples


@dataclass(frozen=True, eq=False)
class Rows:
    """Cuts written in one model's columns, as a sparse matrix A with A·x ≤ limits."""

    cuts: Array
    starts: Array
    columns: Array
    coefficients: Array
    limits: Array

    def __len__(self) -> int:
        return len(self.cuts)


class _Expanded(NamedTuple):
    """By cut: its terms, how many they are, its limit, and a hash of all that."""

    columns: Array
    coefficients: Array
    sizes: Array
    limits: Array
    hashes: Array


def write(model: Columns, cuts: Array, crew: Crew) -> tuple[Rows, Array]:
    """The rows of these cuts, without repeats or rows that cannot fail. Also, which row each cut became,
    or -1. Every open pair within a cut must have a column."""
    out = _Expanded(
        *(np.empty((len(cuts), _MOST_TERMS), word) for word in (np.int32, np.int8)),
        *(np.zeros(len(cuts), word) for word in (np.int64, np.int64, np.uint64)),
    )
    crew.run(_expand_all, model, cuts, out)
    became, kept = np.full(len(cuts), -1), np.empty(len(cuts), np.int64)
    kept = kept[: _keep_distinct(out, np.full(2 * len(cuts) + 1, -1), kept, became)]
    starts = np.concatenate(([0], out.sizes[kept].cumsum()))
    columns, coefficients = (terms.ravel()[: starts[-1]].copy() for terms in (out.columns, out.coefficients))
    return Rows(cuts.take(kept), starts, columns, coefficients, out.limits[kept]), became


@inline
def triple_number(triples: Triples, a: int, b: int, c: int) -> int:
    """Of these three, in any order. -1 if they have no indicators."""
    first, last = min(a, b, c), max(a, b, c)
    middle = a + b + c - first - last
    return i64(
        triples.slots[triples.corners[first, middle] + last] if last <= triples.lasts[first, middle] else -1
    )


@inner
def _add_term(column: int, sign: int, terms: Array, size: int) -> int:
    """Add to the (column, coefficient) pairs in ``terms``, whose last row holds the constant."""
    for i in range(size):
        if terms[i, 0] == column:
            terms[i, 1] += sign
            return size
    terms[size, 0], terms[size, 1] = column, sign
    return size + 1


@inner
def _add_pair(model: Columns, a: int, b: int, sign: int, terms: Array, size: int) -> int:
    """Add y_ab."""
    if model.relation[a, b] > 0 or (model.relation[a, b] == 0 and a > b):
        terms[-1, 1] += sign
    if model.relation[a, b]:
        return size
    return _add_term(i64(model.literal[min(a, b), max(a, b)]), sign if a < b else -sign, terms, size)


@inner
def _add_top(model: Columns, a: int, b: int, c: int, sign: int, terms: Array, size: int) -> int:
    """Add t_a|bc. Without an indicator, it gives way to a bound that weakens the cut. That bound is exact as
    long as the triple's surest pair holds."""
    number = triple_number(model.triples, a, b, c)
    if number >= 0:
        return _add_term(model.pairs + 3 * number + i64(a > b) + i64(a > c), sign, terms, size)
    ab, ac, bc = _lead(model, a, b), _lead(model, a, c), _lead(model, b, c)
    if abs(ac) > abs(ab):
        b, c, ab, bc = c, b, ac, -bc
    if ab < 0 and -ab >= abs(bc):  # 0 ≤ t_a ≤ y_ab
        return size if sign > 0 else _add_pair(model, a, b, sign, terms, size)
    # y_a,rival − y_second,first ≤ t_a ≤ y_a,rival
    first, second, rival = (a, b, c) if ab >= abs(bc) else (b, c, b) if bc > 0 else (c, b, c)
    size = _add_pair(model, a, rival, sign, terms, size)
    return _add_pair(model, second, first, -sign, terms, size) if sign > 0 else size


@inline
def _lead(model: Columns, a: int, b: int) -> float:
    return model.relation[a, b] + model.wins[a, b] - 0.5


@inner
def _expand(model: Columns, members: Array, lows: Array, highs: Array, terms: Array) -> int:
    """Fill ``terms`` so that the cut reads Σ terms + constant ≤ 0, and return how many there are."""
    size, up = i64(0), i64(1)
    if members[3] < 0:
        terms[-1, 1] = -2
        for i in range(3):
            size = _add_pair(model, i64(members[i]), i64(members[(i + 1) % 3]), up, terms, size)
        return size
    terms[-1, 1] = 0
    picked = 0
    for i in range(4):
        a, low, high = i64(members[i]), lows[i], highs[i]
        picked += i64(high > 0)
        terms[-1, 1] -= i64(high == 4)
        for j in range(1, 4):
            b, c = i64(members[(i + j) % 4]), i64(members[(i + j % 3 + 1) % 4])
            d = i64(members[(i + (j + 1) % 3 + 1) % 4])
            # With b's role taken by another, the set without this b counts on the left.
            pair, top = (
                i64(high == 4) - i64(low == j),
                i64(low != 0 and low != j) - i64((high == 4) | (high == j)),
            )
            if pair:
                size = _add_pair(model, a, b, pair, terms, size)
            if top:
                size = _add_top(model, a, c, d, top, terms, size)
    terms[-1, 1] += i64(picked == 4) - i64(picked == 0)
    return size


@kernel
def _expand_all(model: Columns, cuts: Array, out: _Expanded, part: int, parts: int) -> None:
    """A row that cannot fail gets no terms."""
    terms = np.empty((_MOST_TERMS + 1, 2), np.int64)
    for i in range(len(cuts) * part // parts, len(cuts) * (part + 1) // parts):
        count = _expand(model, cuts[i]["members"], cuts[i]["lows"], cuts[i]["highs"], terms)
        size, greatest, mixed = 0, terms[-1, 1], np.uint64(terms[-1, 1] + 64)
        for j in range(count):
            if terms[j, 1]:
                out.columns[i, size], out.coefficients[i, size] = terms[j, 0], terms[j, 1]
                size, greatest = size + 1, greatest + max(0, terms[j, 1])
                word = np.uint64(terms[j, 0] * 32 + terms[j, 1] + 16) * np.uint64(0x9E3779B97F4A7C15)
                mixed += (word ^ word >> np.uint64(29)) * (word >> np.uint64(17) | np.uint64(1))
        out.sizes[i], out.limits[i], out.hashes[i] = size if greatest > 0 else 0, -terms[-1, 1], mixed


@lean
def _keep_distinct(out: _Expanded, seen: Array, kept: Array, became: Array) -> int:
    """Move the terms of those kept to the front, and return how many they are. A collision of hashes would
    only lose a cut."""
    rows = end = 0
    for i in range(became.size):
        if out.sizes[i]:
            at = i64((out.hashes[i] >> np.uint64(8) ^ out.hashes[i]) % np.uint64(seen.size))
            while seen[at] >= 0 and out.hashes[kept[seen[at]]] != out.hashes[i]:
                at = (at + 1) % seen.size
            if seen[at] < 0:
                seen[at], kept[rows], rows = rows, i, rows + 1
                for j in range(out.sizes[i]):
                    row, place = divmod(end + j, _MOST_TERMS)
                    out.columns[row, place] = out.columns[i, j]
                    out.coefficients[row, place] = out.coefficients[i, j]
                end += out.sizes[i]
            became[i] = seen[at]
    return rows
