"""Cuts: inequalities that every ranking satisfies, found where the relaxation breaks them.

A cut is kept by the alternatives that it speaks of, so that it outlives the model it was found in.
It is a row (a, b, c, d, four lows, four highs). With d = -1 it forbids the cycle a, b, c. Otherwise
it rests on the chance p_a that a is the top of {a, b, c, d}, for which every ranking has

    t_a|bc + t_a|bd − y_ab  ≤  p_a  ≤  t_a|bc,   1 − y_ab − y_ac − y_ad + t_a|bc + t_a|bd + t_a|cd

and Σ_a p_a = 1. A low of 1 to 3 picks who plays b on the left. A high of 1 to 3 picks who is left
out of t, and 4 picks the long form. 0 picks nothing. The cut is Σ low ≤ 1, Σ high ≥ 1, or low ≤ high.
"""

from dataclasses import dataclass

import numpy as np

from exactk.model.linear import Lookup, Model
from exactk.runtime.arrays import Array
from exactk.runtime.kernel import i64, inline, inner, kernel, lean
from exactk.runtime.threads import Crew

WIDTH = 12
LOW, HIGH = 4, 8
PARTS = 8
_MOST_TERMS = 24
_NEVER, _ALWAYS = -(2**40), 2**40  # beside literals, the constants 0 and 1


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

    def listed(self, which: Array) -> list[tuple[list[int], list[int], int]]:
        """The columns, coefficients and limit of each of these rows."""
        spans = [(slice(self.starts[row], self.starts[row + 1]), int(self.limits[row])) for row in which]
        return [
            (self.columns[span].tolist(), self.coefficients[span].tolist(), limit) for span, limit in spans
        ]


def write(model: Model, cuts: Array) -> tuple[Rows, Array]:
    """The rows of these cuts, without repeats or rows that cannot fail. Also, which row each cut became,
    or -1."""
    starts, limits = np.zeros(len(cuts) + 1, np.int64), np.empty(len(cuts), np.int64)
    columns, coefficients = (
        np.empty(_MOST_TERMS * len(cuts), np.int32),
        np.empty(_MOST_TERMS * len(cuts), np.int8),
    )
    became = np.empty(len(cuts), np.int64)
    kept = _write(model.lookup, cuts, starts, columns, coefficients, limits, became)
    end = starts[len(kept)]
    rows = Rows(
        cuts[kept],
        starts[: len(kept) + 1],
        columns[:end].copy(),
        coefficients[:end].copy(),
        limits[: len(kept)],
    )
    return rows, became


def cycles(model: Model, y: Array, least: float, most: int, stop: Array) -> Array:
    """Up to ``most`` three-cycles that y breaks by at least ``least``, the worst first."""
    found, excess = np.empty((4 * most, WIDTH), np.int16), np.empty(4 * most, np.float32)
    count = _find_cycles(
        model.block.relation, model.wins(y), not len(model.triples), least, found, excess, stop
    )
    return _worst(found[:count], excess[:count], most)


def fours(model: Model, x: Array, least: float, fractional: int, crew: Crew, stop: Array) -> Array:
    """The cuts that the point x breaks worst, by at least ``least``, from the sets of four that have so many
    fractional pairs. Every open triple must have indicators."""
    most = model.columns // 5 + 200
    wins = model.wins(x[: len(model.pairs)])
    loose = (np.minimum(wins, wins.T) > least / 2).astype(np.int8)
    found, excess = (
        np.empty((PARTS, most // 2 + 8, WIDTH), np.int16),
        np.full((PARTS, most // 2 + 8), -1, np.float32),
    )
    crew.run(_find_fours, model.lookup, x, wins, loose, fractional, least, found, excess, stop)
    return _worst(found[excess > 0], excess[excess > 0], most)


def _worst(found: Array, excess: Array, most: int) -> Array:
    return found[np.sort(np.argsort(-excess, kind="stable")[:most])]


@inline
def _triple_at(lookup: Lookup, a: int, b: int, c: int) -> int:
    return lookup.slots[lookup.corner[lookup.literal[a, b]] + c]


@inline
def _before(lookup: Lookup, a: int, b: int) -> int:
    relation, literal = lookup.relation, lookup.literal
    return _ALWAYS if relation[a, b] > 0 else _NEVER if relation[a, b] < 0 else literal[a, b]


@inner
def _top(lookup: Lookup, a: int, b: int, c: int) -> int:
    """The literal of t_a|bc. Where the triple has a fixed pair, that is a y or a constant."""
    relation = lookup.relation
    if relation[a, b] < 0 or relation[a, c] < 0:
        return _NEVER
    if relation[a, b] > 0 or relation[b, c] < 0:
        return _before(lookup, a, c)
    if relation[a, c] > 0 or relation[b, c] > 0:
        return _before(lookup, a, b)
    first, last = min(a, b, c), max(a, b, c)
    return (
        lookup.first_indicator
        + 3 * _triple_at(lookup, first, a + b + c - first - last, last)
        + (a > b)
        + (a > c)
    )


@inner
def _add_term(literal: int, sign: int, terms: Array, size: int) -> int:
    """Add to the (column, coefficient) pairs in ``terms``, whose last row holds the constant."""
    if literal == _NEVER:
        return size
    if literal == _ALWAYS or literal < 0:
        terms[-1, 1] += sign
        if literal == _ALWAYS:
            return size
        literal, sign = ~literal, -sign
    for i in range(size):
        if terms[i, 0] == literal:
            terms[i, 1] += sign
            return size
    terms[size, 0], terms[size, 1] = literal, sign
    return size + 1


@inner
def _expand(lookup: Lookup, cut: Array, terms: Array) -> int:
    """Fill ``terms`` so that the cut reads Σ terms + constant ≤ 0, and return how many there are."""
    size, up, down = i64(0), i64(1), i64(-1)
    if cut[3] < 0:
        terms[-1, 1] = -2
        for i in range(3):
            size = _add_term(_before(lookup, cut[i], cut[(i + 1) % 3]), up, terms, size)
        return size
    terms[-1, 1] = 0
    highs = 0
    for i in range(4):
        a, low, high = i64(cut[i]), cut[LOW + i], cut[HIGH + i]
        highs += high > 0
        terms[-1, 1] -= high == 4
        for j in range(1, 4):
            b, c, d = (
                i64(cut[(i + j) % 4]),
                i64(cut[(i + j % 3 + 1) % 4]),
                i64(cut[(i + (j + 1) % 3 + 1) % 4]),
            )
            # With b's role taken by another, the set without this b counts on the left.
            if low == j:
                size = _add_term(_before(lookup, a, b), down, terms, size)
            elif low:
                size = _add_term(_top(lookup, a, c, d), up, terms, size)
            if high == 4:
                size = _add_term(_before(lookup, a, b), up, terms, size)
            if high == 4 or high == j:
                size = _add_term(_top(lookup, a, c, d), down, terms, size)
    terms[-1, 1] += 1 if highs == 4 else -1 if highs == 0 else 0
    return size


@kernel
def _write(
    lookup: Lookup,
    cuts: Array,
    starts: Array,
    columns: Array,
    coefficients: Array,
    limits: Array,
    became: Array,
) -> Array:
    terms, kept = np.empty((_MOST_TERMS + 1, 2), np.int64), np.empty(len(cuts), np.int64)
    # Rows are told apart by a hash. A collision would only lose a cut.
    seen, hashes = np.full(2 * len(cuts) + 1, -1, np.int64), np.empty(len(cuts), np.uint64)
    rows = 0
    for i in range(len(cuts)):
        size = _expand(lookup, cuts[i], terms)
        end, greatest, mixed = starts[rows], terms[-1, 1], np.uint64(terms[-1, 1] + 64)
        for j in range(size):
            if terms[j, 1]:
                columns[end], coefficients[end] = terms[j, 0], terms[j, 1]
                end, greatest = end + 1, greatest + max(0, terms[j, 1])
                word = np.uint64(terms[j, 0] * 32 + terms[j, 1] + 16) * np.uint64(0x9E3779B97F4A7C15)
                mixed += (word ^ word >> np.uint64(29)) * (word >> np.uint64(17) | np.uint64(1))
        became[i] = -1
        if greatest > 0:
            at = i64((mixed >> np.uint64(8) ^ mixed) % np.uint64(seen.size))
            while seen[at] >= 0 and hashes[seen[at]] != mixed:
                at = (at + 1) % seen.size
            if seen[at] < 0:
                seen[at], hashes[rows], kept[rows], limits[rows], starts[rows + 1] = (
                    rows,
                    mixed,
                    i,
                    -terms[-1, 1],
                    end,
                )
                rows += 1
            became[i] = seen[at]
    return kept[:rows]


@inner
def _make_room(found: Array, excess: Array, least: float) -> tuple[int, float]:
    """Drop about the weaker half of a full store. Returns what is left, and the excess now needed."""
    total = 0.0
    for i in range(excess.size):
        total += excess[i]
    least, count = max(least, total / excess.size) * 1.0001, 0
    for i in range(excess.size):
        value, excess[i] = excess[i], -1
        if value >= least or (i % 4 == 0 and value * 1.001 >= least):
            for j in range(WIDTH):
                found[count, j] = found[i, j]
            excess[count] = value
            count += 1
    return min(count, excess.size - 1), least


@lean
def _find_cycles(
    relation: Array, wins: Array, all_open: bool, least: float, found: Array, excess: Array, stop: Array
) -> int:
    """Triples with three open pairs count only if ``all_open``. Indicators would do this job for them."""
    n, count = len(relation), 0
    for a in range(n):
        for b in range(a + 1, n):
            reach = n
            while reach > b and relation[b, reach - 1] != 0 and relation[a, reach - 1] != 0:
                reach -= 1
            for c in range(b + 1, b if stop[0] else reach):
                around = wins[a, b] + wins[b, c] - wins[a, c]
                worst = max(around - 1, -around)
                if worst >= least and (all_open or relation[a, b] | relation[a, c] | relation[b, c]):
                    for j in range(WIDTH):
                        found[count, j] = 0
                    found[count, 0], found[count, 3], excess[count] = a, -1, worst
                    found[count, 1], found[count, 2] = (b, c) if around > 1 else (c, b)
                    count += 1
                    if count == excess.size:
                        count, least = _make_room(found, excess, least)
    return count


@inline
def _value(x: Array, literal: int) -> float:
    return (
        0.0
        if literal == _NEVER
        else 1.0
        if literal == _ALWAYS
        else x[literal]
        if literal >= 0
        else 1 - x[~literal]
    )


@kernel
def _find_fours(
    lookup: Lookup,
    x: Array,
    wins: Array,
    loose: Array,
    fractional: int,
    least: float,
    found: Array,
    excess: Array,
    stop: Array,
    part: int,
    parts: int,
) -> None:
    """The sets are shared out among a fixed number of stores, so that threads do not change the result."""
    n = len(wins)
    reach = np.zeros(n, np.int64)
    for a in range(n):
        for b in range(n):
            reach[a] = b + 1 if loose[a, b] else reach[a]
    # tops[i, j] is the chance that member i tops the triple that leaves out member j.
    four, tops, picks = np.empty(4, np.int64), np.empty((4, 4)), np.empty(8, np.int64)
    for store in range(part, len(found), parts):
        count, needed = 0, least
        for a in range(store, n, len(found)):
            for b in range(a + 1, n):
                for c in range(b + 1, b if stop[0] else n):
                    missing = fractional - loose[a, b] - loose[a, c] - loose[b, c]
                    if missing > 3:
                        continue
                    four[0], four[1], four[2] = a, b, c
                    ready = False
                    for d in range(c + 1, max(reach[a], reach[b], reach[c])):
                        if loose[a, d] + loose[b, d] + loose[c, d] < max(1, missing):
                            continue
                        four[3] = d
                        for j in range(3 if ready else 4):
                            _triple_tops(lookup, x, four, j, tops)
                        ready = True
                        worst = _worst_cut(wins, four, tops, needed, picks, found[store, count])
                        if worst >= needed:
                            excess[store, count] = worst
                            count += 1
                            if count == excess.shape[1]:
                                count, needed = _make_room(found[store], excess[store], needed)


@inline
def _triple_tops(lookup: Lookup, x: Array, four: Array, without: int, tops: Array) -> None:
    i, j, k = i64(without == 0), 1 + (without <= 1), 2 + (without <= 2)
    a, b, c, relation = four[i], four[j], four[k], lookup.relation
    if relation[a, b] | relation[a, c] | relation[b, c]:
        tops[i, without], tops[j, without] = (
            _value(x, _top(lookup, a, b, c)),
            _value(x, _top(lookup, b, a, c)),
        )
        tops[k, without] = 1 - tops[i, without] - tops[j, without]
    else:
        at = lookup.first_indicator + 3 * _triple_at(lookup, a, b, c)
        tops[i, without], tops[j, without], tops[k, without] = x[at], x[at + 1], x[at + 2]


@inline
def _worst_cut(wins: Array, four: Array, tops: Array, needed: float, picks: Array, cut: Array) -> float:
    """How far the point breaks the worst cut of this set. If far enough, that cut is written to ``cut``."""
    lows, highs, apart, who = 0.0, 0.0, 0.0, 0
    for i in range(4):
        total = tops[i, (i + 1) % 4] + tops[i, (i + 2) % 4] + tops[i, (i + 3) % 4]
        low, high, pick_low, pick_high, long = 0.0, 2.0, 0, 0, 1 + total
        for j in range(1, 4):
            y, t = wins[four[i], four[(i + j) % 4]], tops[i, (i + j) % 4]
            long -= y
            pick_low, low = (j, total - t - y) if total - t - y > low else (pick_low, low)
            pick_high, high = (j, t) if t < high else (pick_high, high)
        pick_high, high = (4, long) if long < high else (pick_high, high)
        picks[i], picks[4 + i] = pick_low, pick_high
        lows, highs = lows + low, highs + high
        who, apart = (i, low - high) if low - high > apart else (who, apart)
    worst = max(lows - 1, 1 - highs, apart)
    if worst >= needed:
        alone = worst == apart
        for i in range(4):
            cut[i] = four[i]
            cut[LOW + i] = picks[i] if (i == who if alone else worst == lows - 1) else 0
            cut[HIGH + i] = picks[4 + i] if (i == who if alone else worst != lows - 1) else 0
    return worst
