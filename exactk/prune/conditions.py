"""Each rule's test of one pair, with its numbers spelled out. A pair passes when none is false."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from exactk.prune import adjacent, shares
from exactk.prune.exchange import WEIGHTS
from exactk.prune.job import Job
from exactk.runtime.arrays import Array

# Whether a condition holds, and its numbers. None marks a line that only informs.
Condition = tuple[bool | None, str]
MOST_TERMS = 8


@dataclass(frozen=True)
class Pair:
    """The question whether x goes before y, given a closed order in which the two are open."""

    job: Job
    relation: Array
    x: int
    y: int

    @property
    def delta(self) -> Array:
        return self.job.problem.delta

    @property
    def others(self) -> Array:
        return ~np.isin(np.arange(len(self.relation)), (self.x, self.y))

    def name(self, *alternatives: int) -> str:
        return ", ".join(self.job.tally.profile.texts[a] for a in alternatives)

    def terms(self, values: Array) -> str:
        """The terms of a sum that are not 0, the largest in size first."""
        order = np.argsort(-abs(values), kind="stable")[: np.count_nonzero(values)]
        shown = [f"{self.name(z)}: {values[z]}" for z in order[:MOST_TERMS]]
        more = [f"{len(order) - MOST_TERMS} more"] if len(order) > MOST_TERMS else []
        return f" ({', '.join(shown + more)})" if shown else ""

    def share(self, a: int, b: int) -> Fraction:
        votes = self.job.tally.profile.votes
        return Fraction(votes + int(self.delta[a, b]), 2 * votes)


def mot3(pair: Pair, iterated: bool = False, least: int = 1) -> Iterator[Condition]:
    x, y, delta, q = pair.x, pair.y, pair.delta, pair.job.tally.q
    known = pair.relation * iterated
    in_y, sign = pair.others & (known[y] >= 0), ">" if least else "≥"
    yield delta[x, y] >= least, f"δ({pair.name(x, y)}) = {delta[x, y]} {sign} 0"
    q_xy = q(x, y)
    negative = np.minimum(0, q_xy * in_y)
    yield not negative.any(), f"Q({pair.name(x, y)}, ·) is nowhere negative{pair.terms(negative)}"
    against = np.zeros_like(q_xy)
    for z in np.flatnonzero(in_y & (known[x] <= 0)).tolist():
        q_zy = q(z, y)
        p = delta[x, z] + delta[z, y] + q_xy[z] + q_zy[x]
        against[z] = max(0, -p + np.maximum(0, -(q_zy + q(x, z)))[in_y].sum())
    total = f"Σ max(0, −P + Σ max(0, S)) = {against.sum()}{pair.terms(against)}"
    yield 2 * delta[x, y] - against.sum() >= least, f"2δ = {2 * delta[x, y]} {sign} {total}"


def mot(pair: Pair, iterated: bool = False, improved: bool = False) -> Iterator[Condition]:
    x, y, delta = pair.x, pair.y, pair.delta
    of_x, of_y = pair.relation[x] * iterated, pair.relation[y] * iterated
    outside = (of_y < 0) | (of_x > 0) if improved else of_x * of_y > 0
    against = np.maximum(0, delta[y] - delta[x]) * (pair.others & ~outside)
    total = f"Σ max(0, δ({pair.name(y)}, ·) + δ(·, {pair.name(x)})) = {against.sum()}{pair.terms(against)}"
    yield 2 * delta[x, y] > against.sum(), f"2δ({pair.name(x, y)}) = {2 * delta[x, y]} > {total}"


def exchange(pair: Pair, least: int = 1) -> Iterator[Condition]:
    x, y, delta, known, tally = pair.x, pair.y, pair.delta, pair.relation, pair.job.tally
    in_y, after_x, q_xy = pair.others & (known[y] >= 0), known[x] > 0, tally.q(x, y)
    base = delta[x, y] + q_xy[in_y & after_x].sum()
    terms = np.zeros((len(WEIGHTS), tally.n), np.int64)
    for z in np.flatnonzero(in_y & ~after_x).tolist():
        q_zy, q_xz = tally.q(z, y), tally.q(x, z)
        for w, (p, q) in enumerate(WEIGHTS):
            v = p * q_zy + q * q_xz
            inner = np.where((known[z] > 0) | after_x, v, np.minimum(0, v))[in_y & (known[z] >= 0)].sum()
            between = p * (delta[z, y] + q_zy[x]) + q * (delta[x, z] + q_xy[z]) + inner
            first, last = [0] * int(known[y, z] <= 0), [(p + q) * q_xy[z]] * int(known[z, x] <= 0)
            terms[w, z] = min([between, *first, *last])
    bounds = np.sum(WEIGHTS, axis=1) * base + terms.sum(axis=1)
    passing = (bounds > 0) | ((bounds >= least) & (np.arange(len(WEIGHTS)) == 0))
    w = int(np.argmax(passing if passing.any() else bounds))
    yield None, f"δ({pair.name(x, y)}) = {delta[x, y]}, and {base} with the Q of those after {pair.name(x)}"
    yield None, f"at weights {WEIGHTS[w]} the others add at least {terms[w].sum()}{pair.terms(terms[w])}"
    each = ", ".join(f"{bound} at {weights}" for bound, weights in zip(bounds, WEIGHTS, strict=True))
    yield passing.any(), f"some B > 0{'' if least else ', or B = 0 at (1, 1)'}: B is {each}"


def always(pair: Pair) -> Iterator[Condition]:
    share, needed = pair.share(pair.x, pair.y), shares.always_share(pair.job.tally.n, pair.job.tally.k)
    yield share > needed, f"share({pair.name(pair.x, pair.y)}) = {share} > {needed}"


def _duel(pair: Pair, needed: Fraction) -> Condition:
    share = pair.share(pair.x, pair.y)
    return share >= needed, f"share({pair.name(pair.x, pair.y)}) = {share} ≥ {needed}"


def _non_dirty(pair: Pair, a: int, needed: Fraction) -> Condition:
    closest = min((b for b in range(len(pair.delta)) if b != a), key=lambda b: abs(pair.delta[a, b]))
    share = max(pair.share(a, closest), pair.share(closest, a))
    duel = f"its closest duel, with {pair.name(closest)}, is won by {share}"
    return share >= needed, f"{pair.name(a)} is non-dirty at {needed}: {duel}"


def three_quarters(pair: Pair) -> Iterator[Condition]:
    tally, needed = pair.job.tally, shares.THREE_QUARTERS
    beats, non_dirty = shares.duels(tally, needed)
    ahead, most = beats.sum(axis=0), shares.most_ahead(tally.n, tally.k)
    pivot = max(pair.x, pair.y, key=lambda a: (non_dirty[a] and ahead[a] <= most, non_dirty[a]))
    yield _duel(pair, needed)
    yield _non_dirty(pair, pivot, needed)
    if most < tally.n:
        yield (
            ahead[pivot] <= most,
            f"{ahead[pivot]} beat {pair.name(pivot)}; at most {most} may, of {tally.n}",
        )


def five_sixths(pair: Pair) -> Iterator[Condition]:
    x, needed = pair.x, shares.FIVE_SIXTHS
    ahead = shares.duels(pair.job.tally, needed)[0][:, x]
    size, unsettled = int(ahead.sum()), np.flatnonzero(ahead & (pair.relation[x] >= 0))
    after = int((pair.relation[x] > 0).sum())
    yield _duel(pair, needed)
    yield _non_dirty(pair, x, needed)
    missing = f" (not {pair.name(*unsettled[:MOST_TERMS])})" if unsettled.size else ""
    yield not unsettled.size, f"all |I| = {size} who beat {pair.name(x)} are known to precede it{missing}"
    yield size * (size - 4) <= 3 * after, f"|I|(|I| − 4) = {size * (size - 4)} ≤ 3 · {after} known after it"


def majority_digraph(pair: Pair) -> Iterator[Condition]:
    x, y, ceilings = pair.x, pair.y, adjacent.swap_ceilings(pair.job)
    rank = 1 + adjacent.component_ranks(ceilings > 0, np.array(pair.job.tally.profile.ids))
    for a, b in ((x, y), (y, x)):
        arc = "an arc" if ceilings[a, b] > 0 else "no arc"
        yield None, f"δ + Σ max(0, Q) = {ceilings[a, b]} for ({pair.name(a, b)}): {arc}"
    where = f"{pair.name(x)} is in component {rank[x]}, {pair.name(y)} in {rank[y]}"
    yield rank[x] < rank[y], f"its strong component comes earlier: {where}"


def consecutive(pair: Pair) -> Iterator[Condition]:
    x, y = pair.x, pair.y
    against = np.maximum(0, pair.job.tally.q(y, x))
    total = f"Σ max(0, Q({pair.name(y, x)}, ·)) = {against.sum()}{pair.terms(against)}"
    yield pair.delta[x, y] > against.sum(), f"δ({pair.name(x, y)}) = {pair.delta[x, y]} > {total}"
