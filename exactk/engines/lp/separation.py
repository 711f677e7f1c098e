"""Finding the cuts that a point breaks. ``wins[a, b]`` is its value of "a precedes b"."""

from typing import NamedTuple

import numpy as np

from exactk.engines.lp.cuts import CUT, Triples, triple_number
from exactk.runtime.arrays import Array
from exactk.runtime.crew import Crew
from exactk.runtime.kernel import f32, i64, inline, kernel, lean

CYCLES_A_PAIR = 3


class _Found(NamedTuple):
    cuts: Array
    # 0 where there is no cut.
    scores: Array

    @classmethod
    def blank(cls, count: int) -> "_Found":
        return cls(np.zeros(count, CUT), np.zeros(count, f32))


def cycles(wins: Array, costs: Array, triples: Triples, least: float, crew: Crew, stop: Array) -> Array:
    """Every cycle has a turned pair. For each of those, the cycles that are most broken, by at least
    ``least``, and dearest to mend by ``costs``. Indicators do this job where there are any."""
    turned = np.ascontiguousarray(np.argwhere(np.triu(wins < 1 - least, 1)))
    found = _Found.blank(CYCLES_A_PAIR * len(turned))
    crew.spread(_find_cycles, wins, costs, triples, turned, least, found, stop)
    return found.cuts.compress(found.scores > 0)


def fours(
    wins: Array, members: Array, t: Array, triples: Triples, least: float, crew: Crew, stop: Array
) -> Array:
    """Cuts over sets of four that are broken by at least ``least``.

    Only a set that holds a triple of three fractional pairs can break one. Each such gives its worst.
    """
    fractional = np.minimum(wins, wins.T) > least / 2
    a, b, c = members.T
    seeds = members[fractional[a, b] & fractional[a, c] & fractional[b, c]]
    spans = np.column_stack((fractional.argmax(axis=1), len(wins) - fractional[:, ::-1].argmax(axis=1)))
    found = _Found.blank(len(seeds))
    crew.spread(_find_fours, wins, t, triples, fractional.view(np.int8), spans, seeds, least, found, stop)
    return found.cuts.compress(found.scores > 0)


@lean
def _find_cycles(
    wins: Array,
    costs: Array,
    triples: Triples,
    turned: Array,
    least: float,
    found: _Found,
    stop: Array,
    part: int,
    parts: int,
) -> None:
    for i in range(len(turned) * part // parts, 0 if stop[0] else len(turned) * (part + 1) // parts):
        a, b, first = turned[i, 0], turned[i, 1], CYCLES_A_PAIR * i
        of_a, of_b, weakest, floor = wins[a], wins[b], first, f32(1 + least) - wins[b, a]
        for c in range(len(wins)):
            if of_a[c] - of_b[c] >= floor and c != a and c != b:
                score = (of_b[a] + of_a[c] - of_b[c] - 1) * (1 + min(costs[a, c], costs[b, c]))
                if score > found.scores[weakest] and triple_number(triples, a, b, c) < 0:
                    found.scores[weakest], members = score, found.cuts[weakest]["members"]
                    members[0], members[1], members[2], members[3] = b, a, c, -1
                    for j in range(first, first + CYCLES_A_PAIR):
                        weakest = j if found.scores[j] < found.scores[weakest] else weakest


@kernel
def _find_fours(
    wins: Array,
    t: Array,
    triples: Triples,
    fractional: Array,
    spans: Array,
    seeds: Array,
    least: float,
    found: _Found,
    stop: Array,
    part: int,
    parts: int,
) -> None:
    # tops[i, j] is the chance that member i tops the triple that leaves out member j.
    four, tops, picks = np.empty(4, np.int64), np.empty((4, 4), f32), np.empty(8, np.int64)
    for start in range(64 * part, len(seeds), 64 * parts):
        for seed in range(start, start if stop[0] else min(start + 64, len(seeds))):
            a, b, c, needed = seeds[seed, 0], seeds[seed, 1], seeds[seed, 2], f32(least)
            four[0], four[1], four[2] = a, b, c
            _fill_tops(wins, t, triples, four, 3, 1, tops)
            for d in range(
                min(spans[a, 0], spans[b, 0], spans[c, 0]), max(spans[a, 1], spans[b, 1], spans[c, 1])
            ):
                ad, bd, cd = fractional[a, d], fractional[b, d], fractional[c, d]
                # A set with several such triples is left to its first.
                earlier = (ad & bd & i64(d <= c)) | (ad & cd & i64(d <= b)) | (bd & cd & i64(d <= a))
                if ad | bd | cd and not earlier:
                    four[3] = d
                    if not (
                        _fill_tops(wins, t, triples, four, 0, bd & cd, tops)
                        and _fill_tops(wins, t, triples, four, 1, ad & cd, tops)
                        and _fill_tops(wins, t, triples, four, 2, ad & bd, tops)
                    ):
                        continue
                    worst = _worst_cut(wins, four, tops, needed, picks, found.cuts, seed)
                    if worst >= needed:
                        found.scores[seed] = needed = worst


@inline
def _fill_tops(
    wins: Array, t: Array, triples: Triples, four: Array, without: int, fractional: int, tops: Array
) -> bool:
    """False for a triple of ``fractional`` pairs that has no indicators."""
    i, j, k = i64(without == 0), 1 + i64(without <= 1), 2 + i64(without <= 2)
    a, b, c = four[i], four[j], four[k]
    number = triple_number(triples, a, b, c)
    if number < 0:
        if fractional:
            return False
        of_a, of_b = min(wins[a, b], wins[a, c]), min(wins[b, a], wins[b, c])
    else:
        of_a, of_b = t[number, i64(a > c)], t[number, 1 + i64(b > c)]
    tops[i, without], tops[j, without], tops[k, without] = of_a, of_b, f32(1) - of_a - of_b
    return True


@inline
def _worst_cut(
    wins: Array, four: Array, tops: Array, needed: float, picks: Array, cuts: Array, at: int
) -> float:
    """How far the point breaks the worst cut of this set. If far enough, that becomes ``cuts[at]``."""
    zero, one = f32(0), f32(1)
    lows, highs, apart, who = zero, zero, zero, 0
    for i in range(4):
        total = tops[i, (i + 1) % 4] + tops[i, (i + 2) % 4] + tops[i, (i + 3) % 4]
        low, high, pick_low, pick_high, long = zero, f32(2), 0, 0, one + total
        for j in range(1, 4):
            y, t = wins[four[i], four[(i + j) % 4]], tops[i, (i + j) % 4]
            long -= y
            pick_low, low = (j, total - t - y) if total - t - y > low else (pick_low, low)
            pick_high, high = (j, t) if t < high else (pick_high, high)
        pick_high, high = (4, long) if long < high else (pick_high, high)
        picks[i], picks[4 + i] = pick_low, pick_high
        lows, highs = lows + low, highs + high
        who, apart = (i, low - high) if low - high > apart else (who, apart)
    worst = max(lows - one, one - highs, apart)
    if worst >= needed:
        alone, cut = worst == apart, cuts[at]
        for i in range(4):
            cut["members"][i] = four[i]
            cut["lows"][i] = picks[i] if (i == who if alone else worst == lows - one) else 0
            cut["highs"][i] = picks[4 + i] if (i == who if alone else worst != lows - one) else 0
    return worst
