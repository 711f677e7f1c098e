"""A block's LP: which pairs are loose, the cuts, and the last point. It follows the block as that shrinks."""

from dataclasses import dataclass, replace
from itertools import combinations
from typing import NamedTuple

import numpy as np

from exactk.core.block import Block
from exactk.core.tally import submatrix
from exactk.engines.lp import cuts, pdhg, separation
from exactk.engines.lp.cuts import CUT, Columns, Rows, Triples, triple_number
from exactk.engines.lp.dual_bound import DualBound, bound_from
from exactk.engines.lp.policy import Policy
from exactk.model import cover
from exactk.model.cover import Cover
from exactk.model.linear import Model
from exactk.runtime.arrays import Array
from exactk.runtime.clock import Deadline
from exactk.runtime.crew import Crew
from exactk.runtime.kernel import f32, i64, lean


class Solution(NamedTuple):
    """Where some steps of the LP ended, and the bound that this gives."""

    model: Model
    rows: Rows
    point: pdhg.Point
    dual: DualBound

    @property
    def value(self) -> float:
        return self.dual.total / self.dual.scale

    def blame(self) -> Array:
        """By member, its part of the gap: what the block's order loses on the cuts and pairs that hold it."""
        model, rows, point, dual = self
        pairs, size = len(model.pairs), model.block.size
        is_one = (rows.columns < pairs) | ((rows.columns - pairs) % 3 == 0)
        sums = np.concatenate(([0], np.cumsum(rows.coefficients * is_one)))
        lost = point.v * (rows.limits - np.diff(sums[rows.starts]))
        by_cuts = np.bincount(rows.cuts["members"].ravel() + 1, lost.repeat(4), size + 1)[1:]
        return by_cuts + np.bincount(model.pairs.ravel(), dual.losses[:, 1].repeat(2) / dual.scale, size)


def typical_gain(model: Model) -> float:
    gains = np.abs(model.pair_gains[model.pair_gains != 0])
    return float(gains.mean()) if len(gains) else 1.0


@dataclass(eq=False)
class Relaxation:
    """All matrices are by member, in the block's order."""

    block: Block
    policy: Policy
    # The LP's value of "a precedes b".
    wins: Array
    loose: Array
    # Three such pairs get indicators even if those gain nothing.
    spare: Array
    # The cover's weights.
    weights: Array
    # What turning each pair took off the last bound.
    reduced_costs: Array
    cuts: Array
    multipliers: Array
    # The indicators and their multipliers, by triple of the last cover, in which member i was ``was[i]``.
    t: Array
    u: Array
    triples: Triples
    was: Array
    # By member, the dual's scale against the primal's, in typical gains.
    primal_weights: Array
    # None once the block or the loose pairs have changed.
    cover: Cover | None = None
    # What the last bound left to gain.
    gap: float = np.inf

    @classmethod
    def of(cls, block: Block, policy: Policy) -> "Relaxation":
        apart = np.abs(block.identity[:, None] - block.identity).astype(f32)
        return cls(
            block,
            policy,
            wins=np.triu(np.ones_like(apart), 1),
            loose=apart <= policy.loose_at_first,
            spare=np.zeros(apart.shape, bool),
            weights=1 / np.maximum(apart, 1),
            reduced_costs=np.zeros_like(apart),
            cuts=np.empty(0, CUT),
            multipliers=np.empty(0, f32),
            t=np.empty((0, 3), f32),
            u=np.empty((0, 6), f32),
            triples=Triples.of(block.size, np.empty((0, 3), np.int64)),
            was=block.identity,
            primal_weights=np.full(block.size, policy.first_weight),
        )

    def taken(self, block: Block, order: Array) -> "Relaxation":
        """The same state for a block of these members, in this order, which may have more pairs fixed."""
        place = np.full(self.block.size + 1, -1, np.int16)
        place[order] = block.identity
        renamed, members = self.cuts.copy(), self.cuts["members"]
        renamed["members"] = place[members]
        kept = ((members < 0) | (renamed["members"] >= 0)).all(axis=1)
        return replace(
            self,
            block=block,
            wins=np.where(block.relation == 0, submatrix(self.wins, order), block.relation > 0),
            loose=submatrix(self.loose, order),
            spare=submatrix(self.spare, order),
            weights=submatrix(self.weights, order),
            reduced_costs=submatrix(self.reduced_costs, order),
            cuts=renamed.compress(kept),
            multipliers=self.multipliers[kept],
            was=self.was[order],
            primal_weights=self.primal_weights[order],
            cover=None,
        )

    def covered(self, crew: Crew, deadline: Deadline) -> Cover | None:
        """The cover, made anew if need be. None if time runs out."""
        if self.cover is not None:
            return self.cover
        if new := cover.cover(self.block, self.loose, self.weights, self.spare, crew, deadline):
            t, u = np.empty((len(new.triples), 3), f32), np.empty((len(new.triples), 6), f32)
            _carry_over(self.triples, self.was, self.t, self.u, new.triples, self.wins, t, u)
            self.cover, self.t, self.u, self.was = new, t, u, self.block.identity
            self.triples = Triples.of(self.block.size, new.triples)
            # Until the LP says more, turning a pair costs what the cover charges.
            charges = np.maximum(0, -(new.amounts + new.amounts.T), dtype=f32)
            self.reduced_costs = np.where(self.block.relation == 0, charges, f32(1e18))
        return self.cover

    def step(self, iterations: int, crew: Crew, stop: Array) -> tuple[Model, Rows, pdhg.Point]:
        """Some steps of the LP, on just the pairs that may want to turn."""
        model, policy = self._model(), self.policy
        a, b = model.pairs.T
        columns = Columns(self.block.relation, self.wins, model.literal, len(a), self.triples)
        rows, became = cuts.write(columns, self.cuts, crew)
        v = np.bincount(became + 1, self.multipliers, len(rows) + 1)[1:].astype(f32)
        start, weights = (
            pdhg.Point(self.wins[a, b], self.t, self.u, v),
            self.primal_weights * typical_gain(model),
        )
        parts = policy.parts(pdhg.work(model, rows))
        point, moved = pdhg.solve(model, rows, start, weights, iterations, parts, crew, stop)
        if moved.any(axis=1).all():
            # Each weight goes half way, in logarithms, to the balance that was seen.
            primal, dual = moved + policy.pooling * moved.mean(axis=1, keepdims=True)
            factor = np.clip(np.sqrt(policy.balance * np.sqrt(dual / primal)), 0.5, 2)
            least = min(policy.least_weight, self.gap / typical_gain(model) / 2)
            self.primal_weights = np.clip(self.primal_weights * factor, least, policy.most_weight)
        self.wins[a, b], self.wins[b, a] = point.y, 1 - point.y
        self.t, self.u, self.cuts, self.multipliers = point.t, point.u, rows.cuts, point.v
        return model, rows, point

    def take_costs(self, solution: Solution) -> None:
        (a, b), self.gap = solution.model.pairs.T, max(1, solution.value)
        self.reduced_costs[a, b] = self.reduced_costs[b, a] = solution.dual.losses[:, 0] / solution.dual.scale

    def bound(self, model: Model, rows: Rows, point: pdhg.Point, stop: Array) -> Solution:
        assert self.cover is not None
        sweeps = 0 if stop[0] else self.policy.sweeps
        return Solution(model, rows, point, bound_from(model, self.cover, rows, point.pulls, point.v, sweeps))

    def cut(self, fours: bool, crew: Crew, stop: Array) -> int:
        """Trade the slack cuts for those that the point breaks. Returns how many are new."""
        assert self.cover is not None
        policy, kept, wins, triples = self.policy, self.multipliers > 0, self.wins, self.triples
        new = [separation.cycles(wins, self.reduced_costs, triples, policy.cycle_breach, crew, stop)]
        if fours:
            new.append(
                separation.fours(wins, self.cover.triples, self.t, triples, policy.four_breach, crew, stop)
            )
        self.cuts, count = np.concatenate((self.cuts.compress(kept), *new)), sum(map(len, new))
        self.multipliers = np.concatenate((self.multipliers[kept], np.zeros(count, f32)))
        return count

    def _model(self) -> Model:
        """A pair that is left out has nothing to gain by turning, and is in no triple or cut."""
        assert self.cover is not None
        amounts, triples, members = self.cover.amounts, self.cover.triples, self.cuts["members"].T
        held = np.zeros((self.block.size + 1,) * 2, bool)
        for a, b in (*combinations(members, 2), *combinations(triples.T, 2)):
            held[a, b] = True
        active = (amounts > 0) | (self.wins < 1) | (held | held.T)[:-1, :-1]
        a, b = np.nonzero(np.triu(active & (self.block.relation == 0), 1))
        literal = np.zeros(active.shape, np.int32)
        literal[a, b] = np.arange(len(a))
        sides = np.ascontiguousarray(literal[triples[:, [0, 0, 1]], triples[:, [1, 2, 2]]])
        tops = np.pad(self.cover.top_gains, ((0, 0), (1, 0)))
        return Model(self.block, literal, np.column_stack((a, b)), -amounts[a, b], sides, tops)


@lean
def _carry_over(
    old: Triples, was: Array, old_t: Array, old_u: Array, new: Array, wins: Array, t: Array, u: Array
) -> None:
    """``u[i, 2 * top + j]`` is the multiplier of t_top ≤ y_top,other, for the j-th of the two others."""
    for i in range(len(t)):
        members = new[i]
        number = triple_number(old, was[members[0]], was[members[1]], was[members[2]])
        for top in range(3):
            a, b, c = members[top], members[i64(top == 0)], members[2 - i64(top == 2)]
            if number < 0:
                t[i, top], u[i, 2 * top], u[i, 2 * top + 1] = min(wins[a, b], wins[a, c]), 0, 0
            else:
                at, swapped = i64(was[a] > was[b]) + i64(was[a] > was[c]), i64(was[b] > was[c])
                t[i, top] = old_t[number, at]
                u[i, 2 * top] = old_u[number, 2 * at + swapped]
                u[i, 2 * top + 1] = old_u[number, 2 * at + 1 - swapped]
