"""The counts δ and Q that every rule and engine works from."""

import copy
from collections.abc import Sequence
from functools import cached_property
from math import comb

import numpy as np

from exactk.core.problem import check_question, vote_levels
from exactk.core.profile import Profile
from exactk.runtime.errors import InputError
from exactk.runtime.kernel import NEVER, Array, at_least, fill_q, kernel, lean, popcount

# Q is kept as a table only up to this size. Past it, each row is counted from the votes when needed.
TABLE_BYTES = 512 * 2**20
_STRIP = 128


class Tally:
    """δ and Q of a profile, indexed by position in ``profile.names``.

    ``delta[a, b]`` is the votes with a at least as high as b, less those with b at least as high as a.
    ``q(a, b)[c]`` is the votes with a at the top of {a, b, c}, less those with b at its top.
    """

    def __init__(self, profile: Profile, k: int = 3, unranked: str = "last") -> None:
        check_question(k, unranked)
        self.profile = profile
        self.k = k
        self.unranked = unranked
        self.n = profile.alternatives
        self.levels = vote_levels(profile, unranked)
        self.counts = profile.counts.copy()
        # Each pair (a, b) is a user's demand that a stand before b.
        self.demands: tuple[tuple[int, int], ...] = ()
        # No distance passes this. Sets of up to 64 are enough to show an overflow.
        self.ceiling = profile.votes * sum(comb(self.n, j) for j in range(2, min(k, 64) + 1))
        # CP-SAT reports objectives as floats, and only the DP, in 64-bit integers, serves a larger k.
        if self.ceiling >= 2 ** (53 if k <= 3 else 62):
            raise InputError(
                f"{profile.votes:,} votes over {self.n:,} alternatives could overflow the {k}-wise distance; "
                "scale the counts down, or use a smaller k"
            )

    @cached_property
    def delta(self) -> Array:
        self.count_pairs(NEVER)
        return vars(self)["delta"]

    def count_pairs(self, stop: Array) -> bool:
        """Count ``delta`` now, unless the flag ``stop`` rises first."""
        support = np.zeros((self.n, self.n), np.int64)
        if finished := _add_support(*self._words, self.levels, support, stop):
            for start in range(0, self.n, _STRIP):
                rows, columns = (
                    support[start : start + _STRIP, start:],
                    support[start:, start : start + _STRIP],
                )
                margins = rows - columns.T
                rows[:], columns[:] = margins, -margins.T
            self.delta = support
        return finished

    def q(self, a: int, b: int) -> Array:
        """``Q_abc`` for every c. It is 0 where two indices are equal, and everywhere for k=2."""
        if not (0 <= a < self.n and 0 <= b < self.n):
            raise InputError(f"q({a}, {b}) is out of range; give positions from 0 to {self.n - 1}")
        row = np.zeros(self.n, np.int64)
        if self.k > 2:
            _fill_row(self.levels, self.counts, a, b, row)
        return row

    @property
    def word(self) -> type:
        """The narrowest type that the kernels use for an entry of Q."""
        return np.int16 if self.profile.votes < 2**15 else np.int64

    @property
    def fits_table(self) -> bool:
        return self.n**3 * np.dtype(self.word).itemsize <= TABLE_BYTES

    @cached_property
    def table(self) -> Array:
        """All of Q. It is empty for k=2, and when it would pass ``TABLE_BYTES``."""
        return self.build_table(NEVER)

    def build_table(self, stop: Array) -> Array:
        """``table``, or an empty one if the flag ``stop`` rises first."""
        if self.k > 2 and self.fits_table:
            table: Array = np.empty((self.n,) * 3, self.word)
            if _fill_table(*self._words, self.levels, table, stop):
                return table
        return np.empty((0, 0, 0), self.word)

    @cached_property
    def penalised_delta(self) -> Array:
        """δ with each demand weighted above all votes together, which makes the rules sound under them."""
        if not self.demands:
            return self.delta
        delta = self.delta.copy()
        for a, b in self.demands:
            delta[a, b] += self.ceiling + 1
            delta[b, a] -= self.ceiling + 1
        return delta

    def reordered(self, order: Array) -> "Tally":
        """The same tally with ``order[i]`` renumbered as i."""
        other = copy.copy(self)
        for cached in ("table", "penalised_delta"):
            vars(other).pop(cached, None)
        place = np.argsort(order)
        other.levels = self.levels.take(order, axis=1)
        other.delta = submatrix(self.delta, order)
        other.demands = tuple((int(place[a]), int(place[b])) for a, b in self.demands)
        return other

    @cached_property
    def _words(self) -> tuple[Array, Array]:
        """The votes in words of 64 that share a weight. A vote is in one word for each bit of its count."""
        members, weights = [], []
        for bit in range(int(self.counts.max()).bit_length()):
            votes = np.flatnonzero(self.counts >> bit & 1)
            words = -(-votes.size // 64)
            members += [votes, np.full(64 * words - votes.size, -1)]
            weights += [1 << bit] * words
        return np.concatenate(members).reshape(-1, 64), np.array(weights, np.int64)


def submatrix(matrix: Array, members: Array | Sequence[int]) -> Array:
    """These rows and columns. It goes by strips, so that a large matrix is not copied twice."""
    part = np.empty((len(members),) * 2, matrix.dtype)
    for start in range(0, len(members), _STRIP):
        strip = slice(start, start + _STRIP)
        matrix.take(members[strip], axis=0).take(members, axis=1, out=part[strip], mode="clip")
    return part


@lean
def _fill_row(levels: Array, counts: Array, a: int, b: int, row: Array) -> None:
    fill_q(levels, counts, a, b, 0, row)


@lean
def _fill_masks(votes: Array, levels: Array, a: int, masks: Array) -> None:
    """``masks[b]`` gets a bit for each of these votes that is in G[a, b]."""
    for b in range(masks.size):
        masks[b] = 0
    for bit in range(64):
        if votes[bit] < 0:
            break
        vote = levels[votes[bit]]
        mine, one = vote[a], np.uint64(1) << np.uint64(bit)
        for b in range(masks.size):
            masks[b] |= one if at_least(mine, vote[b]) else np.uint64(0)


@kernel
def _add_support(words: Array, weights: Array, levels: Array, support: Array, stop: Array) -> bool:
    """Add N[a, b] to ``support``."""
    n = levels.shape[1]
    masks = np.empty(n, np.uint64)
    for a in range(n):
        row = support[a]
        for w in range(weights.size):
            if stop[0]:
                return False
            _fill_masks(words[w], levels, a, masks)
            weight = weights[w]
            for b in range(n):
                row[b] += weight * popcount(masks[b])
    return True


@kernel
def _fill_table(words: Array, weights: Array, levels: Array, table: Array, stop: Array) -> bool:
    """Q_abc = T[a, b, c] − T[b, a, c], with T a weighted popcount of G[a, b] ∩ G[a, c]."""
    n = levels.shape[1]
    masks = np.empty(n, np.uint64)
    for a in range(n):
        for w in range(weights.size):
            if stop[0]:
                return False
            _fill_masks(words[w], levels, a, masks)
            weight, keep = weights[w], min(w, 1)
            for b in range(n):
                row, mask = table[a, b], masks[b]
                for c in range(n):
                    row[c] = keep * row[c] + weight * popcount(mask & masks[c])
        for b in range(a + 1):
            row, mirror = table[a, b], table[b, a]
            for c in range(n):
                row[c] -= mirror[c]
            row[a] = row[b] = 0
            for c in range(n):
                mirror[c] = -row[c]
    return True
