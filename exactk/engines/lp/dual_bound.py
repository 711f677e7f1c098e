"""From any multipliers, however poor, a bound on the gain that is evaluated in integers.

Give each cut a multiplier v ≥ 0, and let each triple hand any amounts λ to its three pairs. Then a
ranking's gain is at most the sum of v·limits, what each pair gains at its better value, and what each
triple gains at the best of its six orders. The multipliers are rounded to fixed point first, so the
bound owes nothing to floating point or to the solver that proposed them.
"""

from dataclasses import dataclass

import numpy as np

from exactk.core.steps import Case
from exactk.engines.lp.cuts import Rows
from exactk.engines.lp.reason import Reason
from exactk.model.cover import Cover
from exactk.model.linear import Model
from exactk.runtime.arrays import Array
from exactk.runtime.kernel import inline, kernel, lean

# Rounding all multipliers adds less than about one part in so many to a bound. Finer ones lengthen a proof.
FINENESS = 16


@dataclass(frozen=True, eq=False)
class DualBound:
    """All amounts are gains on the model's first order, times ``scale``."""

    scale: int
    total: int
    # ``losses[p, value]``: by how much the bound falls among the rankings with y_p = value.
    losses: Array
    reason: Reason

    @property
    def bound(self) -> int:
        return self.total // self.scale

    def forced(self, gain: int) -> Array:
        """At [a, b] for an open pair a < b: whether every order that gains at least so much keeps it."""
        slack, (a, b) = self.total - gain * self.scale, self.reason.model.pairs.T
        forced = -self.reason.cover.amounts > slack // self.scale
        forced[a, b] = self.losses[:, 0] > slack
        return forced

    def step(self) -> bytes:
        return self.reason.step(self.scale, self.bound, np.empty(0), 0)

    def note_fixing(self, case: Case, pairs: Array, gain: int) -> None:
        """These pairs hold in every ranking that gains at least so much."""
        if case:
            case.fix(self, self.reason.step(self.scale, self.bound, pairs, gain - 1))


def bound_from(model: Model, cover: Cover, rows: Rows, pulls: Array, v: Array, sweeps: int = 0) -> DualBound:
    """The bound from λ = ``pulls`` and v, after so many sweeps of coordinate descent on λ.

    The model has some of the cover's pairs.
    """
    pairs = len(model.pairs)
    gains = np.concatenate((model.pair_gains, model.top_gains.ravel()))
    matrix = (rows.starts, rows.columns, rows.coefficients)
    v = np.clip(np.nan_to_num(v.astype(np.float64)), 0, 2.0**62)
    pulls = np.clip(np.nan_to_num(pulls.astype(np.float64, order="C")), -(2.0**62), 2.0**62)
    if sweeps and len(pulls):
        reduced = gains.astype(np.float64)
        _charge(*matrix, v, reduced)
        _descend(model.triples, reduced[:pairs], reduced[pairs:].reshape(-1, 3), pulls, sweeps)
    # No sum below passes four times this. A row has coefficients, and a limit, of less than 64 in all.
    size = np.abs(gains).sum(dtype=np.float64) + 2 * np.abs(pulls).sum() + 64 * v.sum() + 1
    size += np.abs(cover.amounts).sum(dtype=np.float64)
    if size >= 2.0**59:  # never from the gains alone, which the tally keeps below 2^55
        return bound_from(model, cover, rows, np.zeros_like(pulls), np.zeros_like(v))
    scale = 1 << min((FINENESS * (len(pulls) + len(v) + 1)).bit_length(), int(np.log2(2.0**59 / size)))
    whole_v, whole_pulls = np.rint(v * scale).astype(np.int64), np.rint(pulls * scale).astype(np.int64)
    scaled, losses = gains * scale, np.zeros((pairs, 2), np.int64)
    _charge(*matrix, whole_v, scaled)
    total = _evaluate(model.triples, scaled[:pairs], scaled[pairs:].reshape(-1, 3), whole_pulls, losses)
    total = int(total) + int(whole_v @ rows.limits) - model.first_gain * scale
    return DualBound(scale, total, losses, Reason(model, cover, rows, whole_pulls, whole_v))


@lean
def _charge(starts: Array, columns: Array, coefficients: Array, v: Array, gains: Array) -> None:
    for row in range(v.size):
        for i in range(starts[row], starts[row + 1]):
            gains[columns[i]] -= coefficients[i] * v[row]


@inline
def _best_with(tops: Array, pulls: Array, triple: int) -> tuple[int, ...]:
    """A triple's best gain with y_ab = 0 and 1, with y_ac = 0 and 1, and with y_bc = 0 and 1."""
    a, b, c = tops[triple, 0], tops[triple, 1], tops[triple, 2]
    ab, ac, bc = pulls[triple, 0], pulls[triple, 1], pulls[triple, 2]
    abc, acb, bac, bca, cab, cba = a - ab - ac - bc, a - ab - ac, b - ac - bc, b - bc, c - ab, c
    return (
        max(bac, bca, cba), max(abc, acb, cab),
        max(bca, cab, cba), max(abc, acb, bac),
        max(acb, cab, cba), max(abc, bac, bca),
    )  # fmt: skip


@lean
def _evaluate(triples: Array, pair_gains: Array, tops: Array, pulls: Array, losses: Array) -> int:
    total = 0
    for triple in range(len(triples)):
        best_with = _best_with(tops, pulls, triple)
        best = max(best_with[0], best_with[1])
        total += best
        for side in range(3):
            p = triples[triple, side]
            pair_gains[p] += pulls[triple, side]
            losses[p, 0] += best - best_with[2 * side]
            losses[p, 1] += best - best_with[2 * side + 1]
    for p in range(pair_gains.size):
        total += max(0, pair_gains[p])
        losses[p, 0] += max(0, pair_gains[p])
        losses[p, 1] += max(0, -pair_gains[p])
    return total


@kernel
def _descend(triples: Array, pair_gains: Array, tops: Array, pulls: Array, sweeps: int) -> None:
    """For one pair at a time, pool what it and its triples prefer and share that out evenly. This never
    raises the bound, and it spreads the slack to where it fixes variables."""
    starts = np.zeros(pair_gains.size + 2, np.int64)
    for triple in range(len(triples)):
        for side in range(3):
            starts[triples[triple, side] + 2] += 1
    for p in range(pair_gains.size):
        starts[p + 2] += starts[p + 1]
    sides = np.empty(triples.size, np.int32)
    for triple in range(len(triples)):
        for side in range(3):
            sides[starts[triples[triple, side] + 1]] = 4 * triple + side
            starts[triples[triple, side] + 1] += 1
    for _ in range(sweeps):
        for p in range(pair_gains.size):
            pooled = pair_gains[p]
            for i in range(starts[p], starts[p + 1]):
                triple, side = sides[i] >> 2, sides[i] & 3
                best_with = _best_with(tops, pulls, triple)
                pulls[triple, side] += best_with[2 * side + 1] - best_with[2 * side]
                pooled += pulls[triple, side]
            for i in range(starts[p], starts[p + 1]):
                pulls[sides[i] >> 2, sides[i] & 3] -= pooled / (starts[p + 1] - starts[p] + 1)
