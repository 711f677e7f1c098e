"""Votes written best first: in a list, a data frame, a Series, a dict of voters or a Counter."""

import re
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from contextlib import suppress
from itertools import chain
from numbers import Number
from typing import Any

import numpy as np

from exactk.core.profile import UNRANKED, Profile, check_size
from exactk.io.faults import quoted
from exactk.io.objects.counts import aligned, counted_profile, labels_of
from exactk.io.objects.values import is_missing
from exactk.io.text import words
from exactk.runtime.errors import InputError

_TIES = (set, frozenset, list, tuple, np.ndarray)
_FLOATS = (float, np.floating)


def from_rankings(given: Any, counts: Any, alternatives: Iterable[Hashable] | None) -> Profile:
    listed = [] if alternatives is None else list(alternatives)
    index = {str(name): a for a, name in enumerate(listed)}
    if len(index) < len(listed):
        raise InputError("alternatives= holds a name twice; list each once")
    rankings, labels, counts = _unpacked(given, counts)
    _check_texts(rankings)
    rows = [_places(ranking, number) for number, ranking in enumerate(rankings, 1)]
    # NaN turns the whole numbers beside it into floats.
    is_plain = set(map(type, chain.from_iterable(rows))) <= {str, int}
    padded = not is_plain and any(isinstance(one, _FLOATS) and one != one for row in rows for one in row)

    def name_of(one: Any) -> str:
        """Padding has no name."""
        name = str(one)
        if isinstance(one, str) or (listed and name in index):
            return name
        if is_missing(one):
            return ""
        return name.removesuffix(".0") if padded and isinstance(one, _FLOATS) else name

    votes = []
    for number, row in enumerate(rows, 1):
        vote: dict[int, int] = {}
        ties = (sorted(map(name_of, one)) if isinstance(one, _TIES) else [name_of(one)] for one in row)
        for level, tied in enumerate(filter(any, zip(map(str, row)) if is_plain else ties)):
            for name in filter(None, tied):
                if alternatives is not None and name not in index:
                    raise InputError(f"vote {number} ranks {name!r}; add it to alternatives=")
                a = index.setdefault(name, len(index))
                if a in vote:
                    turned = ", or give frame.T if each column is a vote" if hasattr(given, "columns") else ""
                    raise InputError(f"vote {number} ranks {name!r} twice; keep one of its places{turned}")
                vote[a] = level
        votes.append(vote)
    check_size(len(index), len(votes))
    levels = np.full((len(votes), len(index)), UNRANKED, np.int16)
    for level_row, vote in zip(levels, votes, strict=True):
        level_row[list(vote)] = list(vote.values())
    counts = None if counts is None else aligned(counts, labels, len(votes))
    has_names = any(isinstance(label, str) for label in labels or ())
    of_voters = has_names and not isinstance(rankings[0], str)  # A Counter's labels are its votes.
    if alternatives is not None:
        return counted_profile(listed, levels, counts, keep_order=True, of_voters=of_voters)
    # Of the labels that are written alike, such as 2 and "2", the first stands for all.
    first: dict[str, Any] = {}
    for place in chain.from_iterable(rows):
        for one in place if isinstance(place, _TIES) else [place]:
            if name := name_of(one):
                first.setdefault(name, one if name == str(one) else int(one))  # Padding made it a float.
        if len(first) == len(index):
            break
    names = [first[name] for name in index]
    return counted_profile(names, levels, counts, declared=False, of_voters=of_voters)


def _unpacked(given: Any, counts: Any) -> tuple[list[Any], list[Hashable] | None, Any]:
    """The rankings, their labels and their counts."""
    if hasattr(given, "columns"):
        return _frame_rows(given), labels_of(given), counts
    is_dict = isinstance(given, Mapping)
    labels: list[Any] | None = list(given) if is_dict else labels_of(given)
    values = list(given.values() if is_dict else given)
    if labels and all(isinstance(value, Number) for value in values):  # a Counter, or pandas' value_counts
        return labels, labels, values if counts is None else counts
    if labels is None and (keys := list(counts) if isinstance(counts, Mapping) else labels_of(counts)):
        with suppress(TypeError):  # The counts may be labelled by the rankings themselves.
            own = [value if isinstance(value, str) else tuple(value) for value in values]
            labels = own if len(set(own) & set(keys)) == len(own) else None
    if values and all(map(_is_counted_pair, values)):
        raise InputError(
            "these look like pairs of a ranking and its count; give dict(pairs), or a set for a tie"
        )
    return values, labels, counts


def _is_counted_pair(value: Any) -> bool:
    if not (isinstance(value, tuple | list) and len(value) == 2 and isinstance(value[0], tuple | list)):
        return False
    return isinstance(value[1], Number) and any(isinstance(name, str) for name in value[0])


def _frame_rows(frame: Any) -> list[Any]:
    """Every column must be a place, since a column of voters or counts would pass for alternatives."""
    rows = np.asarray(frame, dtype=object).tolist()
    if all(len(row) == 1 for row in rows) and any(_is_ranking(row[0]) for row in rows):
        return [row[0] for row in rows]
    headings = list(frame.columns)
    if not headings or not all(isinstance(heading, str) for heading in headings):
        return rows
    places = [words.place(heading) or 0 for heading in headings]
    if all(places):
        order = np.argsort(places, kind="stable").tolist()
        return [[row[i] for i in order] for row in rows]
    if all(words.says(heading, words.VOTER_SERIES) for heading in headings):
        raise InputError("each column seems to be a vote; give frame.T")
    columns = [[cell for cell in column if not is_missing(cell)] for column in zip(*rows, strict=True)]
    numeric = [bool(column) and all(isinstance(cell, Number) for cell in column) for column in columns]
    if rows and all(numeric) and not any(places):
        raise InputError(
            "the cells could be ranks or alternatives; use Profile.from_ranks for ranks, "
            "or give frame.to_numpy() for alternatives"
        )
    seen = Counter(str(cell) for column in columns for cell in column)
    for heading, place, column, numbers in zip(headings, places, columns, numeric, strict=False):
        is_ids = len(column) > 3 and all(seen[str(cell)] == 1 for cell in column) and len(seen) < seen.total()
        holds_other_things = numbers or is_ids or words.says(heading, *words.NO_VOTES)
        if not place and (any(places) or holds_other_things):
            raise InputError(
                f"the column {quoted(heading)} is not a place in a ranking; drop it, move it to the index or "
                "to counts=, or give frame.to_numpy() if it is one"
            )
    return rows


def _is_ranking(cell: Any) -> bool:
    return isinstance(cell, list | tuple | np.ndarray) or (isinstance(cell, str) and ">" in cell)


def _check_texts(rankings: list[Any]) -> None:
    """A text such as "bca" ranks its letters. One that looks like a name does only if all have the same."""
    texts = {ranking: number for number, ranking in enumerate(rankings, 1) if isinstance(ranking, str)}
    alike = len(texts) > 1 and len(set(map(frozenset, texts))) == 1
    for text, number in texts.items():
        if re.search(r"[>,\s]", text) or (not alike and re.match(r"[A-Z][a-z]{2}", text)):
            raise InputError(f"vote {number} is the text {quoted(text)}; split it into a list of names")


def _places(ranking: Any, number: int) -> list[Any]:
    if isinstance(ranking, list):
        return ranking
    if isinstance(ranking, Iterable) and not isinstance(ranking, Mapping | set | frozenset):
        return list(ranking)
    if is_missing(ranking):
        return []
    raise InputError(f"vote {number} has no order; write it as a list, best first")
