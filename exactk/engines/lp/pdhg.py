"""A first-order solver for the model's relaxation: PDHG with reflection and Halpern's anchoring.

Nothing here has to converge, or even be right, for a proof to stand: dual_bound.py judges the
multipliers. So it runs in single precision, and works on the triples' structure instead of a matrix.

A triple's indicators lie on a simplex, and its six rows, with their multipliers u0 … u5, are

    t_a ≤ y_ab,  t_a ≤ y_ac,  t_b ≤ 1 − y_ab,  t_b ≤ y_bc,  t_c ≤ 1 − y_ac,  t_c ≤ 1 − y_bc.

Pairs, triples and cuts are stored in tiles of LANES, one field after another. All offsets within a tile are
constants, which is what lets the compiler vectorise the update.
"""

from typing import NamedTuple

import numpy as np

from exactk.engines.lp.cuts import Rows
from exactk.model.linear import Model
from exactk.runtime.arrays import Array
from exactk.runtime.crew import Crew
from exactk.runtime.kernel import f32, i64, inline, inner, lean
from exactk.runtime.stages import board, claim, finish

LANES = 64
# The fields of a tile of pairs or of cuts: the value, its anchor, its step, and the gain or the limit.
VALUE, ANCHOR, STEP, CONSTANT, FIELDS = 0, 1, 2, 3, 4
# Those of a tile of triples: t and u, their anchors, t's gains, and the steps of t and of u.
T, U, ANCHORS, GAINS, T_STEP, U_STEP, TRIPLE_FIELDS = 0, 3, 9, 18, 21, 22, 23
# A part's tray, for one tile: a slot that carries values in and pulls out, a gradient, and t reflected.
# A last field keeps it out of the next tray's cache lines.
SLOT, GRADIENT, REFLECTED, TRAY = 0, 3, 6, 10
CUT_WEIGHT = 2  # a cut's multiplier moves this much faster than a triple's
WINDOW = 16 * LANES  # So many neighbouring cuts are sorted by length, so that a tile needs little padding.


class Point(NamedTuple):
    """A primal and dual point: y by pair, t and u by triple, and a multiplier v by cut."""

    y: Array
    t: Array
    u: Array
    v: Array

    @property
    def pulls(self) -> Array:
        """What each triple's multipliers add to the gains of y_ab, y_ac and y_bc."""
        return self.u[:, [0, 1, 3]].astype(np.float64) - self.u[:, [2, 4, 5]]


class _Program(NamedTuple):
    """The LP as it is given, and the primal weight of each member."""

    pairs: Array
    pair_gains: Array
    triples: Array
    top_gains: Array
    cuts: Array
    starts: Array
    columns: Array
    coefficients: Array
    limits: Array
    weights: Array


class _Tiles(NamedTuple):
    pairs: Array
    triples: Array
    cuts: Array
    # By tile, side and lane: the entries of a triple's three pairs.
    sides: Array
    # The row in each lane of the cuts; each tile's first line of terms; and by line and lane, the terms.
    rows: Array
    lines: Array
    entries: Array
    coefficients: Array
    # By entry, which is y and then t, in their tiles: the reflected point, and each part's pull on it.
    reflected: Array
    pulls: Array
    # By part and line of entries: whether it has any pull there. Parts keep to their own stretch of the
    # ranking, and so mostly to one core's cache.
    pulling: Array
    trays: Array


class _Pace(NamedTuple):
    """The length of the step, and the shares of the stepped point, the present one and the anchor."""

    length: float
    stepped: float
    present: float
    anchor: float


def work(model: Model, rows: Rows) -> int:
    """What one iteration costs, in entries of a matrix."""
    return 3 * len(model.triples) + len(rows.columns) + len(model.pairs)


def solve(
    model: Model,
    rows: Rows,
    start: Point,
    weights: Array,
    iterations: int,
    parts: int,
    crew: Crew,
    stop: Array,
) -> tuple[Point, Array]:
    """Run so many iterations. ``weights`` is the dual's scale against the primal's, by member.

    Also returns, by member, the squares of how far the primal and the dual moved around it.
    """
    members = np.ascontiguousarray(rows.cuts["members"])
    matrix = rows.starts, rows.columns, rows.coefficients, rows.limits
    program = _Program(
        model.pairs, model.pair_gains, model.triples, model.top_gains, members, *matrix, weights
    )
    tiles = _blank_tiles(model, rows, parts)
    _pack(program, start, tiles)
    crew.run(_iterate, tiles, iterations, board(parts), stop, parts=min(parts, crew.size))
    end, moved = Point(*map(np.empty_like, start)), np.zeros((2, len(weights) + 1))
    _unpack(program, start, tiles, end, moved)
    return end, moved[:, :-1]


def _blank_tiles(model: Model, rows: Rows, parts: int) -> _Tiles:
    pairs, triples, cuts = (-(-len(each) // LANES) for each in (model.pairs, model.triples, rows))
    lengths, order = np.diff(rows.starts), np.argsort(rows.cuts["members"][:, 0], kind="stable")
    order = order[np.argsort(np.arange(len(rows)) // WINDOW * LANES - lengths[order], kind="stable")]
    lines = np.concatenate(([0], np.cumsum(lengths[order[::LANES]])))
    entries = (pairs + 3 * triples + 1) * LANES
    # Lanes that are not used point at a spare line of entries.
    spare = (entries - LANES + np.arange(LANES)).astype(np.uint32)
    return _Tiles(
        np.zeros((pairs, FIELDS * LANES), f32),
        np.zeros((triples, TRIPLE_FIELDS * LANES), f32),
        np.zeros((cuts, FIELDS * LANES), f32),
        np.tile(spare, (triples, 3)),
        order,
        lines,
        np.tile(spare, (lines[-1], 1)),
        np.zeros((lines[-1], LANES), f32),
        np.zeros(entries, f32),
        np.zeros((parts, entries), f32),
        np.zeros((parts, entries // LANES), np.bool_),
        np.zeros((parts, TRAY * LANES), f32),
    )


@inline
def _triple_weight(program: _Program, i: int) -> float:
    ab, bc, weights = program.triples[i, 0], program.triples[i, 2], program.weights
    return min(weights[program.pairs[ab, 0]], weights[program.pairs[bc, 0]], weights[program.pairs[bc, 1]])


@inline
def _cut_weight(program: _Program, row: int) -> float:
    members, weights = program.cuts[row], program.weights
    return min(
        weights[members[0]], weights[members[1]], weights[members[2]], weights[max(members[3], members[0])]
    )


@lean
def _pack(program: _Program, point: Point, tiles: _Tiles) -> None:
    """Steps are Pock and Chambolle's: one over the weight of the entries in a column, or in a row."""
    loads, pairs, parts = tiles.reflected, point.y.size, len(tiles.pulls)
    first = len(tiles.pairs) * LANES
    for i in range(point.v.size):
        row, tile, lane, size = tiles.rows[i], i // LANES, i % LANES, 0
        weight, part = CUT_WEIGHT * _cut_weight(program, row), _owner(tile, len(tiles.cuts), parts)
        for j in range(program.starts[row], program.starts[row + 1]):
            entry, line = i64(program.columns[j]), tiles.lines[tile] + j - program.starts[row]
            if entry >= pairs:
                triple = (entry - pairs) // 3
                entry = first + (triple // LANES * 3 + entry - pairs - 3 * triple) * LANES + triple % LANES
            tiles.entries[line, lane], tiles.coefficients[line, lane] = entry, program.coefficients[j]
            loads[entry] += weight * abs(program.coefficients[j])
            tiles.pulling[part, entry // LANES], size = True, size + abs(program.coefficients[j])
        fields = tiles.cuts[tile, lane:]
        fields[VALUE * LANES], fields[STEP * LANES] = point.v[row], weight / size
        fields[CONSTANT * LANES] = program.limits[row]
    for i in range(len(point.t)):
        tile, lane, weight, load = i // LANES, i % LANES, _triple_weight(program, i), f32(0)
        fields, part = tiles.triples[tile, lane:], _owner(tile, len(tiles.triples), parts)
        for j in range(3):
            tiles.sides[tile, j * LANES + lane] = pair = program.triples[i, j]
            loads[pair] += weight + weight
            tiles.pulling[part, pair // LANES] = True
            load = max(load, loads[first + (3 * tile + j) * LANES + lane])
            fields[(T + j) * LANES], fields[(GAINS + j) * LANES] = point.t[i, j], program.top_gains[i, j]
        for j in range(6):
            fields[(U + j) * LANES] = point.u[i, j]
        fields[T_STEP * LANES], fields[U_STEP * LANES] = 1 / (weight + weight + load), weight / 2
    for i in range(pairs):
        fields, least = tiles.pairs[i // LANES, i % LANES :], program.weights[program.pairs[i, 1]]
        fields[VALUE * LANES], fields[CONSTANT * LANES] = point.y[i], program.pair_gains[i]
        fields[STEP * LANES] = 1 / (loads[i] if loads[i] else least)


@lean
def _unpack(program: _Program, start: Point, tiles: _Tiles, end: Point, moved: Array) -> None:
    for i in range(start.y.size):
        end.y[i] = y = tiles.pairs[i // LANES, VALUE * LANES + i % LANES]
        square = (y - start.y[i]) ** 2 / tiles.pairs[i // LANES, STEP * LANES + i % LANES]
        for j in range(2):
            moved[0, program.pairs[i, j]] += square / 2
    for i in range(len(start.t)):
        fields, primal, dual = tiles.triples[i // LANES, i % LANES :], f32(0), f32(0)
        for j in range(3):
            end.t[i, j] = fields[(T + j) * LANES]
            primal += (end.t[i, j] - start.t[i, j]) ** 2
        for j in range(6):
            end.u[i, j] = fields[(U + j) * LANES]
            dual += (end.u[i, j] - start.u[i, j]) ** 2
        for j in range(3):
            member = program.pairs[program.triples[i, j // 2 * 2], i64(j > 0)]
            moved[0, member] += primal / (3 * fields[T_STEP * LANES])
            moved[1, member] += dual / (3 * fields[U_STEP * LANES])
    for i in range(start.v.size):
        row, fields = tiles.rows[i], tiles.cuts[i // LANES, i % LANES :]
        end.v[row] = fields[VALUE * LANES]
        for j in range(4):
            square = (end.v[row] - start.v[row]) ** 2 / fields[STEP * LANES]
            moved[1, program.cuts[row, j]] += square / (4 - i64(program.cuts[row, 3] < 0))


@inline
def _owner(tile: int, count: int, parts: int) -> int:
    return tile * parts // count


@inline
def _share(count: int, part: int, parts: int) -> tuple[int, int]:
    """The tiles that ``_owner`` gives to this part."""
    return -(-count * part // parts), -(-count * (part + 1) // parts)


@lean
def _iterate(tiles: _Tiles, iterations: int, stages: Array, stop: Array, thread: int, threads: int) -> None:
    """Turn 0 takes no step: it sets the anchor, and collects the pulls. The last ends within the bounds."""
    parts = len(tiles.pulls)
    while not stop[0]:
        stage, part = claim(stages, 3 * (iterations + 1), thread * parts // threads)
        if part < 0:
            break
        turn = stage // 3
        share, pace = f32(turn / (turn + 1)), _Pace(f32(min(turn, 1)), f32(1), f32(0), f32(0))
        if 0 < turn < iterations:
            pace = _Pace(f32(1), share + share, -share, f32(1) - share)
        if stage % 3 == 0:
            _step_pairs(tiles, pace, part, parts)
        elif stage % 3 == 1:
            _step_triples(tiles, pace, part, parts)
        else:
            _step_cuts(tiles, pace, part, parts)
        finish(stages)


@inline
def _copy(source: Array, target: Array, count: int) -> None:
    for i in range(count):
        target[i] = source[i]


@inline
def _take_gradient(tiles: _Tiles, gains: Array, line: int, gradient: Array) -> None:
    """Whoever reads the parts' pulls also clears them."""
    _copy(gains, gradient, LANES)
    for part in range(len(tiles.pulls)):
        if tiles.pulling[part, line]:
            pulls = tiles.pulls[part, line * LANES :]
            for i in range(LANES):
                gradient[i] += pulls[i]
                pulls[i] = 0


@inline
def _advance(fields: Array, at: int, anchors: int, moved: float, pace: _Pace) -> float:
    value = pace.stepped * moved + pace.present * fields[at] + pace.anchor * fields[at + anchors * LANES]
    fields[at] = value
    return value


@inner
def _step_pairs(tiles: _Tiles, pace: _Pace, part: int, parts: int) -> None:
    gradient, (start, end) = tiles.trays[part], _share(len(tiles.pairs), part, parts)
    for tile in range(start, end):
        fields, reflected = tiles.pairs[tile], tiles.reflected[tile * LANES :]
        if not pace.length:
            _copy(fields, fields[ANCHOR * LANES :], LANES)
        _take_gradient(tiles, fields[CONSTANT * LANES :], tile, gradient)
        for i in range(LANES):
            moved = min(f32(1), max(f32(0), fields[i] + pace.length * fields[STEP * LANES + i] * gradient[i]))
            reflected[i] = moved + moved - fields[i]
            _advance(fields, i, ANCHOR, moved, pace)


@inner
def _step_triples(tiles: _Tiles, pace: _Pace, part: int, parts: int) -> None:
    reflected, pulls, tray = tiles.reflected, tiles.pulls[part], tiles.trays[part]
    start, end = _share(len(tiles.triples), part, parts)
    for tile in range(start, end):
        fields, sides, line = tiles.triples[tile], tiles.sides[tile], len(tiles.pairs) + 3 * tile
        if not pace.length:
            _copy(fields, fields[ANCHORS * LANES :], 9 * LANES)
        for j in range(3):
            _take_gradient(tiles, fields[(GAINS + j) * LANES :], line + j, tray[(GRADIENT + j) * LANES :])
        for i in range(3 * LANES):
            tray[i] = reflected[sides[i]]
        _update_tile(fields, tray, pace)
        _copy(tray[REFLECTED * LANES :], reflected[line * LANES :], 3 * LANES)
        # Neighbours share a pair, so they are taken apart, where their additions do not wait for each other.
        for i in range(16):
            for j in range(3 * LANES // 16):
                pulls[sides[16 * j + i]] += tray[16 * j + i]


@inner
def _step_cuts(tiles: _Tiles, pace: _Pace, part: int, parts: int) -> None:
    reflected, pulls, tray = tiles.reflected, tiles.pulls[part], tiles.trays[part]
    start, end = _share(len(tiles.cuts), part, parts)
    for tile in range(start, end):
        fields = tiles.cuts[tile]
        if not pace.length:
            _copy(fields, fields[ANCHOR * LANES :], LANES)
        _copy(fields[CONSTANT * LANES :], tray, LANES)
        for line in range(tiles.lines[tile], tiles.lines[tile + 1]):
            entries, coefficients = tiles.entries[line], tiles.coefficients[line]
            for i in range(LANES):
                tray[i] -= coefficients[i] * reflected[entries[i]]
        for i in range(LANES):
            moved = max(f32(0), fields[i] - pace.length * fields[STEP * LANES + i] * tray[i])
            tray[i] = _advance(fields, i, ANCHOR, moved, pace)
        for line in range(tiles.lines[tile], tiles.lines[tile + 1]):
            entries, coefficients = tiles.entries[line], tiles.coefficients[line]
            for i in range(LANES):
                pulls[entries[i]] -= coefficients[i] * tray[i]


@inline
def _ascend(fields: Array, at: int, rise: float, pace: _Pace) -> float:
    return _advance(fields, at, ANCHORS, max(f32(0), fields[at] + rise), pace)


@inline
def _update_tile(f: Array, tray: Array, pace: _Pace) -> None:
    one, zero = f32(1), f32(0)
    for i in range(LANES):
        t, u, gain, slot = T * LANES + i, U * LANES + i, GRADIENT * LANES + i, SLOT * LANES + i
        step, sigma = pace.length * f[T_STEP * LANES + i], pace.length * f[U_STEP * LANES + i]
        old_a, old_b, old_c = f[t], f[t + LANES], f[t + 2 * LANES]
        a = old_a + step * (tray[gain] - f[u] - f[u + LANES])
        b = old_b + step * (tray[gain + LANES] - f[u + 2 * LANES] - f[u + 3 * LANES])
        c = old_c + step * (tray[gain + 2 * LANES] - f[u + 4 * LANES] - f[u + 5 * LANES])
        # Projecting on the simplex lowers all three by the largest of (sum of the j largest − 1) / j.
        total = a + b + c - one
        level = max(max(a, max(b, c)) - one, max((total - min(a, min(b, c))) * f32(0.5), total * f32(1 / 3)))
        a, b, c = max(zero, a - level), max(zero, b - level), max(zero, c - level)
        _advance(f, t, ANCHORS, a, pace)
        _advance(f, t + LANES, ANCHORS, b, pace)
        _advance(f, t + 2 * LANES, ANCHORS, c, pace)
        a, b, c, out = a + a - old_a, b + b - old_b, c + c - old_c, REFLECTED * LANES + i
        tray[out], tray[out + LANES], tray[out + 2 * LANES] = a, b, c
        ab, ac, bc = tray[slot], tray[slot + LANES], tray[slot + 2 * LANES]
        u0 = _ascend(f, u, sigma * (a - ab), pace)
        u1 = _ascend(f, u + LANES, sigma * (a - ac), pace)
        u2 = _ascend(f, u + 2 * LANES, sigma * (b + ab - one), pace)
        u3 = _ascend(f, u + 3 * LANES, sigma * (b - bc), pace)
        u4 = _ascend(f, u + 4 * LANES, sigma * (c + ac - one), pace)
        u5 = _ascend(f, u + 5 * LANES, sigma * (c + bc - one), pace)
        tray[slot], tray[slot + LANES], tray[slot + 2 * LANES] = u0 - u2, u1 - u4, u3 - u5
