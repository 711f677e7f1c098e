"""A first-order solver for the model's relaxation: PDHG with reflection and Halpern's anchoring.

Nothing here has to converge, or even be right, for a proof to stand: dual_bound.py judges the
multipliers. So it runs in single precision, and works on the triples' structure instead of a matrix.

A triple's indicators lie on a simplex, and its six rows, with their multipliers u0 … u5, are

    t_a ≤ y_ab,  t_a ≤ y_ac,  t_b ≤ 1 − y_ab,  t_b ≤ y_bc,  t_c ≤ 1 − y_ac,  t_c ≤ 1 − y_bc.

Triples are stored in tiles of LANES, one field after another in a single array. All offsets within a
tile are constants, which is what lets the compiler vectorise the update.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from exactk.engines.lp.cuts import Rows
from exactk.model.linear import Model
from exactk.runtime.arrays import Array
from exactk.runtime.kernel import f32, i64, inline, lean
from exactk.runtime.threads import Crew

LANES = 64
# A tile's fields: t and u, their anchors, t's gain less the cuts' pull, and t's step.
T, U, T0, GAIN, STEP, FIELDS = 0, 3, 9, 18, 21, 22
# A thread's tray, for the tile at hand: a slot that carries the three y in and the pull on them out,
# and the reflected t.
SLOT, BAR, TRAY = 0, 3, 6

CUT_WEIGHT = 2  # a cut's multiplier moves this much faster than a triple's
# With less work than this in an iteration, waking a thread costs more than it saves.
THREADED_WORK = 300_000


@dataclass
class Point:
    """A primal and dual point: y by pair, t and u by triple, and a multiplier v by cut."""

    y: Array
    t: Array
    u: Array
    v: Array
    # How far the dual moved on the way here, over how far the primal did. 0 if either stood still.
    balance: float = 0.0

    @property
    def x(self) -> Array:
        return np.concatenate((self.y, self.t.ravel()))

    def rebalancing(self, weight: float) -> float:
        """The factor that takes the dual's scale half way, in logarithms, to the balance that was seen."""
        return float(np.clip(np.sqrt(self.balance / weight), 0.5, 2)) if 0 < self.balance < np.inf else 1.0

    @property
    def pulls(self) -> Array:
        """What each triple's multipliers add to the gains of y_ab, y_ac and y_bc."""
        return self.u[:, [0, 1, 3]].astype(np.float64) - self.u[:, [2, 4, 5]]


class _Shared(NamedTuple):
    """By entry of the short vector: the reflected point, the gain, and each thread's share of the pull."""

    bar: Array
    gains: Array
    pulls: Array


class _ByPair(NamedTuple):
    y: Array
    anchor: Array
    step: Array


class _ByTriple(NamedTuple):
    tiles: Array
    # The entries of each lane's three pairs.
    ends: Array
    # Where in its tile each indicator that a cut touches stands, and each tile's first such.
    places: Array
    firsts: Array
    trays: Array


class _ByCut(NamedTuple):
    v: Array
    anchor: Array
    step: Array
    starts: Array
    columns: Array
    coefficients: Array
    limits: Array


class _Pace(NamedTuple):
    """The primal and dual step, and the shares of the stepped point, the present one and the anchor."""

    tau: float
    sigma: float
    stepped: float
    present: float
    anchor: float


def work(model: Model, rows: Rows) -> int:
    """What one iteration costs, in entries of a matrix."""
    return 3 * len(model.triples) + len(rows.columns) + len(model.pairs)


def solve(
    model: Model, rows: Rows, point: Point, weight: float, epochs: list[int], crew: Crew, stop: Array
) -> Point:
    """Run epochs of so many iterations. ``weight`` is the scale of the dual against the primal."""
    pairs, count = len(model.pairs), len(model.triples)
    tiles = np.zeros((-(-count // LANES), FIELDS, LANES), f32)
    # Steps are Pock and Chambolle's: one over the weight of the entries in a column, or in a row.
    sizes = np.abs(rows.coefficients).astype(f32)
    load = CUT_WEIGHT * np.bincount(rows.columns, sizes, model.columns).astype(f32)
    y_step = 1 / np.maximum(1, 2 * np.bincount(model.triples.ravel(), minlength=pairs) + load[:pairs]).astype(
        f32
    )
    t_load = _tiled(load[pairs:].reshape(-1, 3))
    v_step = f32(CUT_WEIGHT) / np.add.reduceat(sizes, rows.starts[:-1]) if len(rows) else point.v
    tiles[:, T : T + 3], tiles[:, U : U + 6] = _tiled(point.t), _tiled(point.u)
    tiles[:, GAIN : GAIN + 3], tiles[:, STEP] = _tiled(model.top_gains), 1 / (2 + t_load.max(axis=1))

    # The cuts work on a short vector: y, a spare entry for the lanes past the last triple, and then the
    # indicators that some cut touches, tile by tile.
    tile, top, lane = np.nonzero(t_load)
    touched = 3 * (lane * len(tiles) + tile) + top
    entry = np.arange(model.columns, dtype=np.uint32)
    entry[pairs + touched] = pairs + 1 + np.arange(len(touched))
    gains = np.concatenate((model.pair_gains, [0], model.top_gains.ravel()[touched])).astype(f32)
    ends = (_tiled(model.triples - pairs, np.int32) + pairs).astype(np.uint32, order="C").ravel()
    places = (top * LANES + lane).astype(np.uint32)
    firsts = np.searchsorted(tile, np.arange(len(tiles) + 1))

    threaded = crew.size > 1 and work(model, rows) >= THREADED_WORK
    y, v, bar = point.y.copy(), point.v.copy(), np.zeros(len(gains), f32)
    # Each thread adds to a gradient of its own, and whoever reads an entry sums and clears them.
    shared = _Shared(bar, gains, np.zeros((crew.size if threaded else 1, len(gains)), f32))
    matrix = (
        rows.starts.astype(np.uint64),
        entry[rows.columns],
        rows.coefficients.astype(f32),
        rows.limits.astype(f32),
    )
    trays = np.zeros((crew.size, TRAY * LANES + 64), f32)  # padded, so that no two share a cache line
    for iterations in epochs:
        tiles[:, T0 : T0 + 9] = tiles[:, T : T + 9]
        by_pair, by_triple = (
            _ByPair(y, y.copy(), y_step),
            _ByTriple(tiles.ravel(), ends, places, firsts, trays),
        )
        by_cut = _ByCut(v, v.copy(), v_step, *matrix)
        if not threaded:
            _iterate(shared, by_pair, by_triple, by_cut, weight, iterations, stop)
            continue
        for turn in range(iterations + 1):
            pace = _pace(weight, turn, last := turn == iterations or bool(stop[0]))
            pace = _Pace(*map(f32, pace))
            _step_pairs(shared, by_pair, pace)
            if count:
                crew.run(_step_triples, shared, by_triple, pace)
            if len(rows):
                crew.run(_step_cuts, shared, by_cut, pace)
            if last:
                break
    flat = tiles[:, T : T + 9].transpose(2, 0, 1).reshape(-1, 9)[:count]
    t, u = flat[:, :3], flat[:, 3:]
    primal = np.square(y - point.y) @ (1 / y_step) + 2 * np.square(t - point.t).sum()
    dual = (
        np.square(v - point.v, dtype=np.float64) @ (1 / v_step)
        + 2 * np.square(u - point.u, dtype=np.float64).sum()
    )
    return Point(y, t, u, v, float(np.sqrt(dual / primal)) if primal else 0.0)


def _tiled(by_triple: Array, word: type = f32) -> Array:
    """By tile, field and lane. Neighbouring triples share pairs, so they go to different tiles, where
    their additions to the gradient do not wait for each other."""
    count, fields = by_triple.shape
    padded: Array = np.zeros((-(-count // LANES) * LANES, fields), word)
    padded[:count] = by_triple
    return padded.reshape(LANES, -1, fields).transpose(1, 2, 0)


@lean
def _pace(weight: float, turn: int, last: bool) -> _Pace:
    """Turn 0 takes no step, and only collects the gradient. The last is a plain step, to end in bounds."""
    tau, sigma = (f32(1 / weight), f32(weight)) if turn else (f32(0), f32(0))
    share = f32(turn / (turn + 1))
    if last or not turn:
        return _Pace(tau, sigma, f32(1), f32(0), f32(0))
    return _Pace(tau, sigma, share + share, -share, f32(1) - share)


@lean
def _iterate(
    shared: _Shared,
    by_pair: _ByPair,
    by_triple: _ByTriple,
    by_cut: _ByCut,
    weight: float,
    iterations: int,
    stop: Array,
) -> None:
    for turn in range(iterations + 1):
        last = turn == iterations or stop[0] != 0
        pace = _pace(weight, turn, last)
        _step_pairs(shared, by_pair, pace)
        _step_triples(shared, by_triple, pace, i64(0), i64(1))
        _step_cuts(shared, by_cut, pace, i64(0), i64(1))
        if last:
            break


@inline
def _take_gradient(shared: _Shared, at: int) -> float:
    total, pulls = shared.gains[at], shared.pulls
    for thread in range(len(pulls)):
        total += pulls[thread, at]
        pulls[thread, at] = 0
    return total


@lean
def _step_pairs(shared: _Shared, by_pair: _ByPair, pace: _Pace) -> None:
    bar, (y, y0, step) = shared.bar, by_pair
    for p in range(y.size):
        moved = min(f32(1), max(f32(0), y[p] + pace.tau * step[p] * _take_gradient(shared, p)))
        bar[p] = moved + moved - y[p]
        y[p] = pace.stepped * moved + pace.present * y[p] + pace.anchor * y0[p]


@lean
def _step_triples(shared: _Shared, by_triple: _ByTriple, pace: _Pace, part: int, parts: int) -> None:
    bar, pulls, (tiles, ends, places, firsts, trays) = shared.bar, shared.pulls[part], by_triple
    count, skip, tray = firsts.size - 1, bar.size - places.size, trays[part]
    for tile in range(count * part // parts, count * (part + 1) // parts):
        fields, pairs = tiles[tile * FIELDS * LANES :], ends[tile * 3 * LANES :]
        for i in range(firsts[tile], firsts[tile + 1]):
            fields[GAIN * LANES + places[i]] = _take_gradient(shared, skip + i)
        for i in range(3 * LANES):
            tray[SLOT * LANES + i] = bar[pairs[i]]
        _update_tile(fields, tray, pace)
        for i in range(3 * LANES):
            pulls[pairs[i]] += tray[SLOT * LANES + i]
        for i in range(firsts[tile], firsts[tile + 1]):
            bar[skip + i] = tray[BAR * LANES + places[i]]


@lean
def _step_cuts(shared: _Shared, by_cut: _ByCut, pace: _Pace, part: int, parts: int) -> None:
    bar, pulls = shared.bar, shared.pulls[part]
    v, v0, step, starts, columns, coefficients, limits = by_cut
    for row in range(v.size * part // parts, v.size * (part + 1) // parts):
        excess = -limits[row]
        for i in range(starts[row], starts[row + 1]):
            excess += coefficients[i] * bar[columns[i]]
        moved = max(f32(0), v[row] + pace.sigma * step[row] * excess)
        v[row] = pull = pace.stepped * moved + pace.present * v[row] + pace.anchor * v0[row]
        if pull != 0:
            for i in range(starts[row], starts[row + 1]):
                pulls[columns[i]] -= coefficients[i] * pull


@inline
def _advance(fields: Array, at: int, moved: float, pace: _Pace) -> float:
    fields[at] = value = (
        pace.stepped * moved + pace.present * fields[at] + pace.anchor * fields[at + T0 * LANES]
    )
    return value


@inline
def _ascend(fields: Array, at: int, rise: float, pace: _Pace) -> float:
    return _advance(fields, at, max(f32(0), fields[at] + rise), pace)


@inline
def _update_tile(f: Array, tray: Array, pace: _Pace) -> None:
    one, zero, tau, sigma = f32(1), f32(0), pace.tau, pace.sigma * f32(0.5)
    for i in range(LANES):
        t, u, gain, slot = T * LANES + i, U * LANES + i, GAIN * LANES + i, SLOT * LANES + i
        step = tau * f[STEP * LANES + i]
        old_a, old_b, old_c = f[t], f[t + LANES], f[t + 2 * LANES]
        a = old_a + step * (f[gain] - f[u] - f[u + LANES])
        b = old_b + step * (f[gain + LANES] - f[u + 2 * LANES] - f[u + 3 * LANES])
        c = old_c + step * (f[gain + 2 * LANES] - f[u + 4 * LANES] - f[u + 5 * LANES])
        # Projecting on the simplex lowers all three by the largest of (sum of the j largest − 1) / j.
        total = a + b + c - one
        level = max(max(a, max(b, c)) - one, max((total - min(a, min(b, c))) * f32(0.5), total * f32(1 / 3)))
        a, b, c = max(zero, a - level), max(zero, b - level), max(zero, c - level)
        _advance(f, t, a, pace)
        _advance(f, t + LANES, b, pace)
        _advance(f, t + 2 * LANES, c, pace)
        a, b, c = a + a - old_a, b + b - old_b, c + c - old_c
        tray[BAR * LANES + i], tray[(BAR + 1) * LANES + i], tray[(BAR + 2) * LANES + i] = a, b, c
        ab, ac, bc = tray[slot], tray[slot + LANES], tray[slot + 2 * LANES]
        u0 = _ascend(f, u, sigma * (a - ab), pace)
        u1 = _ascend(f, u + LANES, sigma * (a - ac), pace)
        u2 = _ascend(f, u + 2 * LANES, sigma * (b + ab - one), pace)
        u3 = _ascend(f, u + 3 * LANES, sigma * (b - bc), pace)
        u4 = _ascend(f, u + 4 * LANES, sigma * (c + ac - one), pace)
        u5 = _ascend(f, u + 5 * LANES, sigma * (c + bc - one), pace)
        tray[slot], tray[slot + LANES], tray[slot + 2 * LANES] = u0 - u2, u1 - u4, u3 - u5
