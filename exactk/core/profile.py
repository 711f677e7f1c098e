"""Votes with their counts and names: immutable, and validated once."""

import hashlib
import json
import operator
import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from numbers import Number
from typing import Any

import numpy as np
from numpy.typing import NDArray

from exactk.runtime.errors import InputError, Reading, Refusal
from exactk.runtime.text import listing

UNRANKED = -1
MAX_ALTERNATIVES = 10_000
MAX_CELLS = 500_000_000  # distinct votes times alternatives, at two bytes each
MAX_VOTES = 2**53
MOST_LABELLED = 100
INVISIBLE = dict.fromkeys(map(ord, "\xad\u200b\u200e\u200f\u2060\ufeff"))
LAST_IN_DUELS = (
    "under --unranked last the loser of a duel would beat all who took no part in it; leave that out"
)
# A number for each vote: in their order, or by their labels in a dict or a Series.
Counts = Iterable[float] | Mapping[Any, float]
# An alternative's name: text from a file, and from Python the label that was given.
Name = Any


def name_key(name: str) -> str:
    """What two typed names share when they differ only in case, spacing or Unicode form."""
    if name.isascii():
        return " ".join(name.lower().split())
    folded = unicodedata.normalize("NFKC", name.translate(INVISIBLE)).casefold()
    return " ".join(unicodedata.normalize("NFKC", folded).split())


def by_name(names: Sequence[Name]) -> list[int]:
    """The positions of these names in order: integers by value, and then texts, whatever their case."""
    keys = [(0, name) if type(name) is int else (1, name_key(str(name)), str(name)) for name in names]
    return sorted(range(len(names)), key=keys.__getitem__)


def check_size(alternatives: int, distinct_votes: int = 1) -> None:
    """Refuse a profile past the limits, before any memory is spent on it."""
    if alternatives > MAX_ALTERNATIVES:
        raise InputError(
            f"{alternatives:,} alternatives are more than the limit of {MAX_ALTERNATIVES:,}; "
            "leave some out of the votes"
        )
    if alternatives * distinct_votes > MAX_CELLS:
        raise InputError(
            f"{distinct_votes:,} distinct votes times {alternatives:,} alternatives is more than the limit "
            f"of {MAX_CELLS:,}; use fewer of either"
        )


@dataclass(frozen=True, eq=False)
class Profile:
    """An election. Build one with ``exactk.read`` or a ``from_…`` method.

    ``levels[v, a]`` is the place of alternative ``a`` in the distinct vote ``v``: 0 is best, equal
    levels are a tie, and ``UNRANKED`` marks what the vote leaves out. ``counts[v]`` voters cast it.
    The alternatives stand as the source lists them, or else by name.
    ``reading`` says how a file was understood.
    """

    names: tuple[Name, ...]
    ids: tuple[int, ...]
    levels: NDArray[np.int16] = field(repr=False)
    counts: NDArray[np.int64] = field(repr=False)
    reading: Mapping[str, Any] | None = field(default=None, repr=False)
    # Where there are few votes and each has a label, as on a leaderboard: that, its row, and its weight.
    labelled: tuple[tuple[str, int, int], ...] = field(default=(), repr=False)
    # Where single voters have weights of their own: the row and the weight of each, sorted.
    voters: NDArray[np.int64] | None = field(default=None, repr=False)

    @classmethod
    def _from_levels(
        cls,
        names: Sequence[Name],
        levels: NDArray[np.integer],
        counts: Sequence[int] | NDArray[np.integer],
        *,
        ids: Sequence[int] | None = None,
        declared: bool = True,
        reading: Mapping[str, Any] | None = None,
        labels: Sequence[str] = (),
        of_voters: bool = False,
    ) -> "Profile":
        """Validate, drop votes that nobody cast, and merge equal ones.

        Each row of ``levels`` must number its places 0, 1, 2, … without a gap. ``declared`` says that the
        source lists its alternatives, and ``of_voters`` that each row is one voter, whose count is a weight.
        """
        if len(counts) != len(levels):
            raise InputError(f"there are {len(levels)} votes but {len(counts)} counts; give one count a vote")
        weights = _checked_counts(counts)
        if not weights.any():
            raise InputError("there are no votes; give at least one with a count above 0")
        if not len(names):
            raise InputError("there are no alternatives; rank at least one")
        check_size(len(names))
        # The order of first mention would give the first vote away.
        if not declared and (order := by_name(names)) != list(range(len(names))):
            names, levels = [names[a] for a in order], levels.take(order, axis=1)
        is_labelled = len(labels) == len(levels) <= MOST_LABELLED and all(labels)
        given = list(zip(labels, levels, weights.tolist(), strict=True)) if is_labelled else []
        if not weights.all():
            levels, weights = levels[weights > 0], weights[weights > 0]
        levels = np.ascontiguousarray(levels, dtype=np.int16)
        distinct, merged = merge_equal(levels, weights)
        check_size(len(names), len(distinct))
        distinct.flags.writeable = merged.flags.writeable = False
        numbers = tuple(range(1, len(names) + 1) if ids is None else map(int, ids))
        labelled = tuple(
            (label, int((distinct == row).all(axis=1).argmax()), weight)
            for label, row, weight in given
            if weight
        )
        voters = None
        if of_voters:
            rows = np.unique(_sort_keys(levels), return_inverse=True)[1]
            voters = np.column_stack((rows, weights))[np.lexsort((weights, rows))]
        return cls(tuple(names), numbers, distinct, merged, reading, labelled, voters)

    @classmethod
    def from_rankings(
        cls,
        rankings: Iterable[Iterable[Hashable | Collection[Hashable]]] | Mapping[Any, Any],
        counts: Counts | None = None,
        *,
        alternatives: Iterable[Hashable] | None = None,
    ) -> "Profile":
        """Build a profile from votes written best first. A set inside a vote is a tie.

        The votes may be a list, the rows of a data frame, a dict of voters or a Counter; None and NaN
        are padding. ``alternatives`` fixes the list of alternatives and its order; without it they are
        those that the votes mention, in the order of their names.
        """
        from exactk.io import objects

        return objects.from_rankings(rankings, counts, alternatives)

    @classmethod
    def from_ranks(
        cls,
        ranks: Any,
        counts: Counts | None = None,
        *,
        alternatives: Iterable[Hashable] | None = None,
        votes_in: str | None = None,
        **options: Any,
    ) -> "Profile":
        """Build a profile from an array or data frame whose cells are ranks. NaN is unranked.

        A frame's labels name the alternatives; an array's are 1, 2, … unless ``alternatives`` is given.
        ``counts`` says how many cast each vote, and ``votes_in`` whether the votes are the "rows" or the
        "columns". ``options`` are keywords of ``exactk.read``, such as those that an error offers.
        """
        from exactk.io import objects

        return objects.from_ranks(ranks, counts, alternatives, votes_in=votes_in, **options)

    @classmethod
    def from_scores(
        cls,
        scores: Any,
        counts: Counts | None = None,
        *,
        alternatives: Iterable[Hashable] | None = None,
        votes_in: str | None = None,
        lower_is_better: bool | Iterable[Hashable] = False,
        **options: Any,
    ) -> "Profile":
        """Like ``from_ranks``, for scores. Only their order counts, and equal scores are a tie.

        ``lower_is_better`` is True, the labels of the votes that it holds for, or a truth value for each.
        """
        from exactk.io import objects

        return objects.from_scores(
            scores, counts, alternatives, lower_is_better, votes_in=votes_in, **options
        )

    @classmethod
    def from_preflibtools(cls, instance: Any) -> "Profile":
        """Build a profile from an ``OrdinalInstance`` of preflibtools."""
        from exactk.io import objects

        return objects.from_preflibtools(instance)

    @classmethod
    def from_pref_voting(cls, profile: Any) -> "Profile":
        """Build a profile from a ``Profile`` or ``ProfileWithTies`` of pref_voting."""
        from exactk.io import objects

        return objects.from_pref_voting(profile)

    def to_rankings(self) -> Counter[tuple[Any, ...]]:
        """How many cast each vote, as ``from_rankings`` takes it: best first, with a tie as a frozenset."""
        votes, names = Counter[tuple[Any, ...]](), self.distinct_names
        for row, count in zip(self.levels.tolist(), self.counts.tolist(), strict=True):
            places: list[list[Name]] = [[] for _ in range(max(row) + 1)]
            for name, level in zip(names, row, strict=True):
                if level != UNRANKED:
                    places[level].append(name)
            votes[tuple(tied[0] if len(tied) == 1 else frozenset(tied) for tied in places)] = count
        return votes

    @property
    def alternatives(self) -> int:
        """How many alternatives there are."""
        return len(self.names)

    @cached_property
    def votes(self) -> int:
        """How many votes were cast."""
        return int(self.counts.sum())

    @property
    def weight_scale(self) -> int:
        """What a vote of weight 1 counts, where weights were scaled to whole numbers."""
        return (self.reading or {}).get("weight_scale", 1)

    @property
    def is_weighted(self) -> bool:
        """Whether some single voter weighs more or less than 1."""
        return self.voters is not None and bool((self.voters[:, 1] != self.weight_scale).any())

    @property
    def weights_tell_voters(self) -> bool:
        """Whether one who knows what each voter weighs could tell, from the counts, who cast which vote."""
        return self.voters is not None and len(np.unique(self.voters[:, 1])) > 1

    def unranked(self) -> str:
        """How what a vote leaves out counts, if the user does not say. Where it is in doubt, they must."""
        reading = self.reading or {}
        if "unranked" not in reading and reading.keys() & {"missing_scores", "no_opinion"}:
            lacking = [repr(self.texts[a]) for a in np.flatnonzero((self.levels == UNRANKED).any(axis=0))]
            if "missing_scores" in reading:
                cause = f"some scores are missing for {listing(lacking, 5)}"
                meanings = {"last": "a missing score is the worst", "ignore": "a missing score has no say"}
            else:
                cause = f"some votes hold {reading['no_opinion']!r}, which need not mean the last place"
                meanings = {
                    "ignore": "what is not ranked has no say",
                    "last": "what is not ranked is last",
                }
            readings = [Reading({"unranked": m}, ["--unranked", m], says) for m, says in meanings.items()]
            if reading["format"] not in ("frame", "python"):
                raise Refusal(f"{cause}; say what that means with --unranked", readings)
            error = InputError(f"{cause}; say what that means with unranked='last' or 'ignore'")
            error.readings = readings
            raise error
        return reading.get("unranked", "last")

    def unranked_under(self, given: str | None) -> str:
        """The same, where the user may have said."""
        if given == "last" and (self.reading or {}).get("layout") == "duels":
            raise InputError(LAST_IN_DUELS)
        return given or self.unranked()

    @cached_property
    def texts(self) -> tuple[str, ...]:
        """The names as a file holds them."""
        return tuple(map(str, self.names))

    @cached_property
    def numbered(self) -> bool:
        """Whether any name is an integer."""
        return any(type(name) is int for name in self.names)

    @cached_property
    def distinct_names(self) -> list[Name]:
        """With its number after each name that several alternatives share."""
        return [
            f"{name} (#{number})" if len(self._exact[str(name)]) > 1 else name
            for name, number in zip(self.names, self.ids, strict=True)
        ]

    @cached_property
    def hash(self) -> str:
        """A digest of the election, the same in whatever order its votes or names were written."""
        order = sorted(range(self.alternatives), key=lambda a: (self.texts[a], self.ids[a]))
        levels, counts = merge_equal(np.ascontiguousarray(self.levels[:, order], dtype="<i2"), self.counts)
        digest = hashlib.sha256(json.dumps([self.texts[a] for a in order]).encode())
        digest.update(levels.tobytes())
        digest.update(counts.astype("<i8").tobytes())
        return digest.hexdigest()[:32]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Profile) and self.hash == other.hash

    def __hash__(self) -> int:
        return hash(self.hash)

    def index(self, name: Hashable) -> int:
        """The position in ``names`` of a name, which may be typed loosely, or of an id written as "#3".

        A number is a name only where it was given as one, and never stands for a position or an id.
        Text may leave out an id's #, unless some name is a number.
        """
        text = str(name)
        found = self._exact.get(text) or self._loose.get(name_key(text), [])
        if isinstance(name, Number) and not (found and self.names[found[0]] == name):
            found = [a for a, own in enumerate(self.names) if own == name]
        if len(found) > 1:
            numbers = " or ".join(f"#{self.ids[a]}" for a in found)
            raise InputError(f"several alternatives are called {text!r}; write {numbers} for one of them")
        if found:
            return found[0]
        mark = "#" if isinstance(name, Number) or any(map(str.isdecimal, self.texts)) else "#?"
        if (number := re.fullmatch(rf"{mark}(\d{{1,19}})", text.strip())) and int(number[1]) in self.ids:
            return self.ids.index(int(number[1]))
        shown = ", ".join(map(repr, self.names[:8])) + (", …" if self.alternatives > 8 else "")
        raise InputError(f"there is no alternative {name!r}; use one of {shown}")

    @cached_property
    def _exact(self) -> dict[str, list[int]]:
        return _positions(self.texts)

    @cached_property
    def _loose(self) -> dict[str, list[int]]:
        return _positions(map(name_key, self.texts))


def _positions(keys: Iterable[str]) -> dict[str, list[int]]:
    found: dict[str, list[int]] = {}
    for a, key in enumerate(keys):
        found.setdefault(key, []).append(a)
    return found


def _checked_counts(counts: Sequence[int] | NDArray[np.integer]) -> NDArray[np.int64]:
    try:
        whole = list(map(operator.index, counts.tolist() if isinstance(counts, np.ndarray) else counts))
    except TypeError:
        raise InputError("a count is not a whole number; scale the counts to whole numbers") from None
    if whole and min(whole) < 0:
        raise InputError(f"vote {whole.index(min(whole)) + 1} has a negative count; counts must be 0 or more")
    if sum(whole) > MAX_VOTES:
        raise InputError("the counts add up to more than 2^53 and would overflow; scale them down")
    return np.array(whole, np.int64)


def merge_equal(
    rows: NDArray[np.int16], counts: NDArray[np.int64]
) -> tuple[NDArray[np.int16], NDArray[np.int64]]:
    """The distinct rows in a canonical order, with their summed counts."""
    keys = _sort_keys(rows)
    order = np.argsort(keys)
    keys = keys[order]
    starts = np.flatnonzero(np.concatenate(([True], keys[1:] != keys[:-1])))
    return rows.take(order[starts], axis=0), np.add.reduceat(counts[order], starts)


def _sort_keys(rows: NDArray[np.int16]) -> NDArray[Any]:
    """One key a row, in the order of the rows' bytes."""
    if rows.shape[1] > 15:
        return rows.view(np.dtype((np.void, rows.shape[1] * rows.itemsize))).ravel()
    # Four bits hold a level, and integers sort ten times faster than bytes.
    nibbles = np.zeros((len(rows), 16), np.uint8)
    np.bitwise_and(rows, 15, out=nibbles[:, : rows.shape[1]], casting="unsafe")
    return (nibbles[:, ::2] << 4 | nibbles[:, 1::2]).view(">u8").ravel().astype(np.uint64)
