"""The paper's linear programme for the s-majority rule, with every answer certified in integers.

The alternatives are 0 to n − 1. Those below the pivot beat it by the share s, and it beats the rest. A
ranking is good when it has just those first ones before the pivot. The variables are the shares of the n!
possible votes, and the programme maximises the margin by which one bad ranking beats every good one.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations, permutations

import numpy as np
from scipy.optimize import linprog

from exactk.runtime.arrays import Array
from exactk.runtime.errors import InputError

TOLERANCE = 1e-9
# Good rankings join the programme this many at a time, and only while they beat the bad one.
NEW_ROWS = 6
MULTIPLIER_SCALE = 2**36
MOST_VOTES = 2_000_000
VOTES_AT_ONCE = 2000


@dataclass(frozen=True)
class Outcome:
    """The best margin of one bad ranking, for each vote cast."""

    pivot: int
    margin: float
    # Counts and rankings of an election in which no good ranking beats it. None proves that there is none.
    election: list[tuple[int, list[int]]] | None


class Programme:
    def __init__(self, n: int, k: int, threshold: Fraction) -> None:
        self.n, self.threshold = n, threshold
        self.orders = np.array(list(permutations(range(n))))
        self.places = np.argsort(self.orders, axis=1)
        sets = [members for size in range(2, min(k, n) + 1) for members in combinations(range(n), size)]
        # For each ranking, a 1 for each set with its top in that ranking.
        tops = [
            self.places[:, members].argmin(axis=1)[:, None] == np.arange(len(members)) for members in sets
        ]
        self.tops = np.hstack(tops).astype(np.float32)

    def outcomes(self, pivot: int) -> Iterator[Outcome]:
        """One for each bad ranking, up to renaming those that beat the pivot, and those that it beats."""
        places = self.places
        ahead = np.arange(self.n) < pivot
        obeys = np.delete((places < places[:, [pivot]]) == ahead, pivot, axis=1)
        good = obeys.all(axis=1)
        in_line = [
            (np.diff(side, axis=1) > 0).all(axis=1) for side in (places[:, :pivot], places[:, pivot + 1 :])
        ]
        # A row of ``slack`` times the counts is at least 0 when that duel has its share.
        slack = obeys.T * self.threshold.denominator - self.threshold.numerator
        good_agreement = self._agreement(good)
        for bad in np.flatnonzero(~good & in_line[0] & in_line[1]):
            lead = self._agreement(bad) - good_agreement
            margin, shares, multipliers = _maximise(lead, slack / self.threshold.denominator)
            if self._is_bounded_below_zero(lead, slack, multipliers):
                yield Outcome(pivot, margin, None)
            else:
                yield Outcome(pivot, max(0.0, margin), self._whole_counts(lead, slack, shares, margin))

    def _agreement(self, rankings: Array | np.integer) -> Array:
        """The sets on which these rankings and each possible vote have the same top."""
        return (self.tops[rankings] @ self.tops.T).astype(np.int64)

    def _is_bounded_below_zero(self, lead: Array, slack: Array, multipliers: Array) -> bool:
        """In a counterexample every row is at least 0, and so is any weighted sum of rows. A sum that is
        negative on every possible vote rules one out."""
        scaled = multipliers * MULTIPLIER_SCALE
        scaled[len(lead) :] /= self.threshold.denominator
        weights = np.maximum(0, np.rint(scaled)).astype(np.int64)
        used = np.flatnonzero(weights)
        return bool((weights[used].astype(object) @ np.vstack((lead, slack))[used] < 0).all())

    def _whole_counts(
        self, lead: Array, slack: Array, shares: Array, margin: float
    ) -> list[tuple[int, list[int]]]:
        """Scale the shares by 1, 2, 3, … and round, until the counts meet every row exactly. Where the
        margin allows it, the bad ranking must win outright."""
        cast = np.flatnonzero(shares > TOLERANCE)
        lead, slack, least = lead[:, cast].T, slack[:, cast].T, int(margin > TOLERANCE)
        for start in range(1, MOST_VOTES, VOTES_AT_ONCE):
            counts = np.rint(np.arange(start, start + VOTES_AT_ONCE)[:, None] * shares[cast]).astype(np.int64)
            counts = counts[counts.any(axis=1) & (counts @ slack >= 0).all(axis=1)]
            if len(found := counts[(counts @ lead >= least).all(axis=1)]):
                return [(int(c), self.orders[r].tolist()) for c, r in zip(found[0], cast, strict=True) if c]
        raise InputError(f"at {self.threshold} a margin is too near 0 to certify; use a simpler threshold")


def _maximise(lead: Array, slack: Array) -> tuple[float, Array, Array]:
    """The greatest least lead, the shares that reach it, and the multipliers of all rows."""
    rows, size = [0], lead.shape[1]
    while True:
        constraints = np.block([[-lead[rows], np.ones((len(rows), 1))], [-slack, np.zeros((len(slack), 1))]])
        solved = linprog(
            np.append(np.zeros(size), -1),
            A_ub=constraints,
            b_ub=np.zeros(len(constraints)),
            A_eq=[np.append(np.ones(size), 0)],
            b_eq=[1],
            bounds=np.column_stack((np.append(np.zeros(size), -np.inf), np.full(size + 1, np.inf))),
            method="highs-ds",
            options={"presolve": False},
        )
        if not solved.success:
            raise InputError(f"a linear programme failed ({solved.message}); use a simpler threshold")
        shares, margin = solved.x[:-1], float(solved.x[-1])
        leads = lead @ shares
        worst = [r for r in np.argsort(leads)[:NEW_ROWS] if leads[r] < margin - TOLERANCE and r not in rows]
        if not worst:
            multipliers = np.zeros(len(lead) + len(slack))
            multipliers[[*rows, *range(len(lead), len(multipliers))]] = -solved.ineqlin.marginals
            return margin, shares, multipliers
        rows += worst
