"""The counts δ and Q that every rule and engine works from."""

from collections.abc import Iterator, Sequence
from math import comb
from numbers import Integral
from typing import NamedTuple

import numpy as np

from exactk.core.profile import Profile
from exactk.runtime.arrays import NEVER, Array
from exactk.runtime.errors import InputError
from exactk.runtime.kernel import (
    across,
    i64,
    inline,
    inner,
    kernel,
    lean,
    pasted,
    plain,
    popcount,
    summed,
    uncompiled_as,
)
from exactk.runtime.lazy import lazy

UNRANKED_MODES = ("last", "ignore")
# The k for which δ and Q give every gain, so that there are theorems and a linear model.
SMALL_K = (2, 3)
# Q is kept as a table only up to this size. Past it, each row is counted from the votes when needed.
TABLE_BYTES = 512 * 2**20
WIDE_VOTES = 2**15  # With so many, an entry of Q outgrows 16 bits.
SHORT_SHARE = 5  # Votes that rank less than one in so many are counted one by one.
_STRIP, _STRETCH = 128, 2048
_PADDING = np.full(64, -1)


class Margins(NamedTuple):
    """δ and Q for a kernel. Where ``table`` is empty, Q is counted from the votes."""

    delta: Array
    table: Array
    levels: Array
    counts: Array


class Words(NamedTuple):
    """The votes in words of 64 that share a weight. -1 pads a word."""

    votes: Array
    weights: Array


def check_question(k: int, unranked: str | None) -> None:
    if not isinstance(k, Integral) or k < 2:
        raise InputError(f"k is {k!r}; give a whole number from 2 up")
    if unranked not in (None, *UNRANKED_MODES):
        raise InputError(f"unranked is {unranked!r}; choose 'last' or 'ignore'")


class Tally:
    """δ and Q of a profile, indexed by position in ``profile.names``.

    ``delta[a, b]`` is the votes with a at least as high as b, less those with b at least as high as a.
    ``q(a, b)[c]`` is the votes with a at the top of {a, b, c}, less those with b at its top.
    """

    def __init__(self, profile: Profile, k: int = 3, unranked: str | None = None) -> None:
        if not isinstance(profile, Profile):
            raise InputError(
                f"a {type(profile).__name__} is not a Profile; use exactk.read or Profile.from_rankings"
            )
        check_question(k, unranked)
        self.profile = profile
        self.k = int(k)
        self.unranked = profile.unranked_under(unranked)
        self.n = profile.alternatives
        self.counts = profile.counts.copy()
        plain.expect(self.n, len(self.counts))
        # No distance passes this. Sets of up to 64 are enough to show an overflow.
        self.ceiling = profile.votes * sum(comb(self.n, j) for j in range(2, min(k, 64) + 1))
        # CP-SAT reports objectives as floats. For a larger k there is always the DP, in 64-bit integers.
        if self.ceiling >= 2 ** (53 if k in SMALL_K else 62):
            raise InputError(
                f"{profile.votes:,} votes over {self.n:,} alternatives could overflow the {k}-wise distance; "
                "scale the counts down, or use a smaller k"
            )

    @lazy
    def levels(self) -> Array:
        """The votes' levels, with what is unranked tied last, or at -1 where it has no say."""
        return self._as_counted(self.profile.levels.copy())

    @lazy
    def columns(self) -> Array:
        """The same by alternative, then by vote."""
        return self._as_counted(self.profile.levels.T.copy())

    def _as_counted(self, levels: Array) -> Array:
        if self.unranked == "last":
            unsigned = levels.view(np.uint16)  # Read so, UNRANKED is the greatest level.
            np.minimum(unsigned, self.n, out=unsigned)
        return levels

    @lazy
    def delta(self) -> Array:
        self.count_pairs(NEVER)
        return vars(self)["delta"]

    def count_pairs(self, stop: Array) -> bool:
        """Count ``delta`` now, unless the flag ``stop`` rises first."""
        if "delta" not in vars(self):
            delta = np.zeros((self.n, self.n), np.int64)
            if self._has_short_votes():
                is_last, spare = self.unranked == "last", np.zeros((2, self.n), np.int64)
                is_whole = _add_short_votes(self.profile.levels, self.counts, is_last, delta, spare, stop)
            else:
                is_whole = _add_delta(self.columns, self.counts, delta, stop)
            if not is_whole:
                return False
            self.delta = delta
        return True

    def _has_short_votes(self) -> bool:
        """Whether it is quicker to go through the pairs that each vote ranks than through all pairs."""
        if self.n < SHORT_SHARE**2:
            return False
        sample = self.profile.levels[:: 1 + len(self.counts) // 64]
        lengths = np.count_nonzero(sample >= 0, axis=1)
        return bool(lengths @ lengths * SHORT_SHARE**2 < len(lengths) * self.n**2)

    def q(self, a: int, b: int) -> Array:
        """``Q_abc`` for every c. It is 0 where two indices are equal, and everywhere for k=2."""
        if not (0 <= a < self.n and 0 <= b < self.n):
            raise InputError(f"q({a}, {b}) is out of range; give positions from 0 to {self.n - 1}")
        row = np.zeros(self.n, np.int64)
        if self.k > 2:
            _fill_row(self.levels, self.counts, a, b, row)
        return row

    @lazy
    def q_table(self) -> Array:
        """All of Q, with ``Q_abc`` at [a, b, c]."""
        if 8 * self.n**3 > TABLE_BYTES:
            raise InputError(f"Q of {self.n:,} alternatives is too large for one array; use q(a, b)")
        return self.build_table(NEVER).astype(np.int64) if self.k > 2 else np.zeros((self.n,) * 3, np.int64)

    @property
    def q_counts(self) -> Array:
        """The counts that Q is counted from. With none, every Q is 0, as k=2 needs."""
        return self.counts if self.k > 2 else self.counts[:0]

    @property
    def word(self) -> type:
        """The narrowest type that the kernels use for an entry of Q."""
        return np.int16 if self.profile.votes < WIDE_VOTES else np.int64

    @property
    def fits_table(self) -> bool:
        return self.n**3 * np.dtype(self.word).itemsize <= TABLE_BYTES

    def build_table(self, stop: Array, levels: Array | None = None) -> Array:
        """All of Q, numbered as in ``levels``. It is empty for k=2, past ``TABLE_BYTES``, and if the flag
        ``stop`` rises first."""
        if self.k > 2 and self.fits_table:
            table: Array = np.empty((self.n,) * 3, self.word)
            if fill_table(self.words, self.levels if levels is None else levels, table, stop):
                return table
        return np.empty((0, 0, 0), self.word)

    @lazy
    def words(self) -> Words:
        """A vote is in one word for each bit of its count."""
        members, weights = [], []
        for bit in range(int(np.bitwise_or.reduce(self.counts)).bit_length()):
            (votes,) = (self.counts & 1 << bit).nonzero()
            members += [votes, _PADDING[: -votes.size % 64]]
            weights += [1 << bit] * -(-votes.size // 64)
        return Words(np.concatenate(members).reshape(-1, 64), np.array(weights, np.int64))


def submatrix(matrix: Array, members: Array | Sequence[int]) -> Array:
    """These rows and columns. It goes by strips, so that a large matrix is not copied twice."""
    if len(members) <= _STRIP:
        return matrix.take(members, 0).take(members, 1)
    part = np.empty((len(members),) * 2, matrix.dtype)
    for start in range(0, len(members), _STRIP):
        strip = slice(start, start + _STRIP)
        matrix.take(members[strip], axis=0).take(members, axis=1, out=part[strip], mode="clip")
    return part


@inline
def at_least(mine: int, other: int) -> bool:
    """Whether a vote with these two levels is in G[mine, other]. A level of -1 has no say."""
    return (mine >= 0) & (mine <= other)


@lean
def _add_delta(columns: Array, counts: Array, delta: Array, stop: Array) -> bool:
    """It goes by stretches of votes and strips of alternatives, which stay in the processor's cache."""
    n = len(columns)
    for first in range(0, counts.size, _STRETCH):
        weights = counts[first : first + _STRETCH]
        for strip in range(0, n, _STRIP):
            for a in range(strip + 1, n):
                if stop[0]:
                    return False
                mine = columns[a, first:]
                for b in range(strip, min(a, strip + _STRIP)):
                    other, margin = columns[b, first:], 0
                    for v in across(weights.size):
                        won, lost = at_least(mine[v], other[v]), at_least(other[v], mine[v])
                        margin += summed((weights[v] & -i64(won)) - (weights[v] & -i64(lost)))
                    delta[a, b] += margin
                    delta[b, a] -= margin
    return True


@lean
def _add_short_votes(
    levels: Array, counts: Array, is_last: bool, delta: Array, spare: Array, stop: Array
) -> bool:
    """Where the unranked are last, a vote for a alone of a and b counts too. Those less the votes for b alone
    are the votes that rank a, less those that rank b."""
    n, ranked, ranked_by = len(delta), spare[0], spare[1]
    for v in range(counts.size):
        if stop[0]:
            return False
        vote, length = levels[v], 0
        for a in range(n):
            if vote[a] >= 0:
                ranked[length], length = a, length + 1
        for a in ranked[:length]:
            ranked_by[a] += counts[v]
            for b in ranked[:length]:
                delta[a, b] += counts[v] * (i64(vote[a] < vote[b]) - i64(vote[a] > vote[b]))
    if is_last:
        for a in range(n):
            for b in range(n):
                delta[a, b] += ranked_by[a] - ranked_by[b]
    return True


def _q_at_once(levels: Array, counts: Array, a: int, b: int, start: int, out: Array) -> None:
    levels = levels[: counts.size]
    top = np.minimum(levels[:, a], levels[:, b])
    out[:] = (counts * (top >= 0) * np.sign(levels[:, b] - levels[:, a])) @ (levels >= top[:, None])
    out[a] = out[b] = 0


@uncompiled_as(_q_at_once)
@inner
def fill_q(levels: Array, counts: Array, a: int, b: int, start: int, out: Array) -> None:
    """Set ``out[t] = Q_abt`` for every t from ``start`` on, straight from the votes."""
    word = out.dtype.type
    part = out[start:]
    for t in range(part.size):
        part[t] = 0
    for v in range(counts.size):
        top = min(levels[v, a], levels[v, b])
        if top >= 0 and levels[v, a] != levels[v, b]:
            weight = word(counts[v] if levels[v, a] == top else -counts[v])
            vote = levels[v, start:]
            for t in range(part.size):
                part[t] += weight if vote[t] >= top else word(0)
    out[a] = out[b] = 0


@pasted
def q_row(margins: Margins, a: int, b: int, start: int, spare: Array) -> Array:
    """The row ``Q_ab·``, valid from ``start`` on: from the table, or where that is empty, from the votes."""
    if margins.table.size:
        return margins.table[a, b]
    fill_q(margins.levels, margins.counts, a, b, start, spare)
    return spare


@lean
def _fill_row(levels: Array, counts: Array, a: int, b: int, row: Array) -> None:
    fill_q(levels, counts, a, b, 0, row)


@inner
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


@lean
def fill_masks(words: Words, levels: Array, masks: Array) -> None:
    """``masks[a, w, b]`` gets a bit for each vote of word w that is in G[a, b]."""
    for a in range(len(masks)):
        for w in range(words.weights.size):
            _fill_masks(words.votes[w], levels, a, masks[a, w])


def _groups(words: Words, levels: Array) -> Iterator[tuple[Array, Array]]:
    """For each a: by vote and b, whether the vote is in G[a, b], and the same times its count."""
    counts = np.zeros((len(levels) + 1, 1), np.int64)  # The last row takes the padding.
    np.add.at(counts[:, 0], words.votes.ravel(), words.weights.repeat(64))
    for mine in levels.T[:, :, None]:
        group = (mine >= 0) & (mine <= levels)
        yield group, counts[:-1] * group


def _support_at_once(words: Words, levels: Array, support: Array, stop: Array) -> bool:
    support += [weighted.sum(axis=0) for _, weighted in _groups(words, levels)]
    return not stop[0]


def _table_at_once(words: Words, levels: Array, table: Array, stop: Array) -> bool:
    tops = np.array([weighted.T @ group for group, weighted in _groups(words, levels)])
    table[:], everyone = tops - tops.swapaxes(0, 1), np.arange(len(table))
    table[everyone, :, everyone] = table[:, everyone, everyone] = 0
    return not stop[0]


@uncompiled_as(_support_at_once)
@kernel
def add_support(words: Words, levels: Array, support: Array, stop: Array) -> bool:
    """Add N[a, b] to ``support``."""
    n = levels.shape[1]
    masks = np.empty(n, np.uint64)
    for a in range(n):
        row = support[a]
        for w in range(words.weights.size):
            if stop[0]:
                return False
            _fill_masks(words.votes[w], levels, a, masks)
            weight = words.weights[w]
            for b in range(n):
                row[b] += weight * popcount(masks[b])
    return True


@uncompiled_as(_table_at_once)
@kernel
def fill_table(words: Words, levels: Array, table: Array, stop: Array) -> bool:
    """Q_abc = T[a, b, c] − T[b, a, c], with T a weighted popcount of G[a, b] ∩ G[a, c]."""
    n = levels.shape[1]
    # With several words, it pays to count only c ≥ b and to copy the rest.
    masks, halved = np.empty(n, np.uint64), words.weights.size > 2
    for a in range(n):
        for w in range(words.weights.size):
            if stop[0]:
                return False
            _fill_masks(words.votes[w], levels, a, masks)
            weight, keep = words.weights[w], min(w, 1)
            for b in range(n):
                row, mask, others = table[a, b, halved * b :], masks[b], masks[halved * b :]
                for c in range(row.size):
                    row[c] = keep * row[c] + weight * popcount(mask & others[c])
        for b in range(halved * n):
            for c in range(b):
                table[a, b, c] = table[a, c, b]
        for b in range(a + 1):
            row, mirror = table[a, b], table[b, a]
            for c in range(n):
                row[c] -= mirror[c]
            row[a] = row[b] = 0
            for c in range(n):
                mirror[c] = -row[c]
    return True
