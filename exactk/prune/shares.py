"""The rules that look only at the share of the votes in each duel.

share(x, y) = (m + δ_xy) / 2m. Every comparison is turned into one of δ with a whole number.
"""

from fractions import Fraction
from math import ceil, floor

import numpy as np

from exactk.core.precedences import Precedences
from exactk.core.tally import Tally
from exactk.prune.job import Job, iterate
from exactk.prune.marks import add_marked, one_pass
from exactk.runtime.arrays import Array
from exactk.runtime.errors import NotApplicable

THREE_QUARTERS = Fraction(3, 4)
FIVE_SIXTHS = Fraction(5, 6)


def always(job: Job) -> Precedences:
    """The Extended Always Theorem, for k=2 and for k=3."""
    tally = job.tally
    return one_pass(job, lambda: tally.delta >= always_margin(tally.n, tally.profile.votes, tally.k))


def three_quarters(job: Job) -> Precedences:
    tally = job.tally
    beats, non_dirty = duels(tally, THREE_QUARTERS)
    pivots = non_dirty & (beats.sum(axis=0) <= most_ahead(tally.n, tally.k))
    return one_pass(job, lambda: beats & (pivots[:, None] | pivots))


def five_sixths(job: Job) -> Precedences:
    beats, non_dirty = duels(job.tally, FIVE_SIXTHS)
    ahead = beats.sum(axis=0)

    def one_round(relation: Array) -> int:
        settled = ~(beats & (relation <= 0)).any(axis=0)
        room = ahead * (ahead - 4) <= 3 * (relation > 0).sum(axis=1)
        return add_marked(relation, beats & (non_dirty & settled & room)[:, None], job.deadline)

    return iterate(job, one_round)


def always_share(n: int, k: int) -> Fraction:
    """The share that the Extended Always Theorem asks a duel to exceed."""
    return 1 - Fraction(1, max(2, n * n - 3 * n + 4 if k == 3 else n))


def always_margin(n: int, votes: int, k: int) -> int:
    """The least δ that exceeds ``always_share``."""
    return floor(votes * (2 * always_share(n, k) - 1)) + 1


def most_ahead(n: int, k: int) -> int:
    """How many may beat a non-dirty alternative for the 3/4-majority rule to be proved of it."""
    return n if k == 2 or n <= 5 else 2 if n == 6 else 0


def duels(tally: Tally, share: Fraction) -> tuple[Array, Array]:
    """Where x has at least this share against y, and who has or concedes it in every duel."""
    beats = tally.delta >= ceil(tally.profile.votes * (2 * share - 1))
    return beats, (beats | beats.T).sum(axis=1) == tally.n - 1


def check_votes(tally: Tally, rule: str) -> None:
    """The theorems are about strict rankings. A tie for last place is, up to a constant, the mean of the
    ways to break it, so they carry over to that and to no other tie."""
    if tally.unranked == "ignore":
        raise NotApplicable(f"{rule} is not proved for --unranked ignore; use --unranked last, or auto")
    above_last = tally.levels < tally.levels.max(axis=1, keepdims=True)
    places = np.where(above_last, tally.levels, -1).max(axis=1) + 1
    if (above_last.sum(axis=1) > places).any():
        raise NotApplicable(f"{rule} is not proved for votes with a tie above last place; use auto")
