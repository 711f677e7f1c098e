"""Arrays and data frames of ranks or scores."""

from collections.abc import Hashable, Iterable, Mapping
from datetime import date, time, timedelta
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from exactk.core.profile import Name, Profile, check_size
from exactk.io.faults import listed, quoted
from exactk.io.objects.counts import aligned, are_names, counted_profile, labels_of
from exactk.io.objects.rankings import is_missing
from exactk.io.options import means
from exactk.io.scores import criteria
from exactk.io.scores.criteria import Oddity
from exactk.io.text import words
from exactk.io.votes import labels, levels
from exactk.runtime.errors import InputError, Reading, Refusal

_TIMES = (date, time, timedelta, np.datetime64, np.timedelta64)


class _Table(NamedTuple):
    values: NDArray[np.float64]  # a row for each vote
    names: list[Name]
    voters: list[Hashable] | None
    counts: list[Any] | None


class _Costs(NamedTuple):
    """The three things that ``lower_is_better`` can be."""

    general: bool
    named: list[str]
    mask: list[bool]


def from_ranks(
    ranks: Any, counts: Any, alternatives: Iterable[Hashable] | None, votes_in: str | None
) -> Profile:
    """The votes run the way in which they are rankings. If both ways are, the labels must show it."""
    if votes_in is None and counts is None and alternatives is None:
        rows_as_votes = _floats(ranks, "rows")
        across, down = (bool(_from_one(values)[1].all()) for values in (rows_as_votes, rows_as_votes.T))
        is_open = across and down and not np.array_equal(rows_as_votes, rows_as_votes.T, equal_nan=True)
        votes_in = _orientation(ranks, []) if is_open else "columns" if down and not across else None
    values, names, voters, counts = _table(ranks, counts, alternatives, votes_in or "rows")
    rows, valid = _from_one(values)
    if not valid.all():
        raise InputError(
            f"vote {int(valid.argmin()) + 1} is not a ranking such as 1-2-2-4; check votes_in=, "
            "write NaN for what is unranked, or use Profile.from_scores, "
            "with lower_is_better=True for ranks that have gaps"
        )
    return counted_profile(
        names, rows, counts, keep_order=alternatives is not None, of_voters=are_names(voters)
    )


def _from_one(ranks: NDArray[np.float64]) -> tuple[NDArray[np.int16], NDArray[np.bool_]]:
    """Ranks may count from 0, as argsort's do, provided that every vote's do."""
    filled = ranks[~np.isnan(ranks).all(axis=1)]
    return levels.from_ranks(ranks + bool(filled.size and (np.fmin.reduce(filled, axis=1) == 0).all()))


def from_scores(
    scores: Any,
    counts: Any,
    alternatives: Iterable[Hashable] | None,
    votes_in: str | None,
    lower_is_better: Any,
) -> Profile:
    costs = _as_costs(lower_is_better)
    if votes_in is None and counts is None and alternatives is None:
        votes_in = _orientation(scores, costs.named)
    table = _table(scores, counts, alternatives, votes_in or "rows")
    lower = _lower_is_better(costs, table)
    if not costs.mask:
        _check_votes(table, costs, lower, _hold_times(scores))
    rows = levels.from_values(np.where(lower, 1, -1)[:, None] * table.values)
    return counted_profile(
        table.names,
        rows,
        table.counts,
        keep_order=alternatives is not None,
        missing_scores=int(np.isnan(table.values[~np.isnan(table.values).all(axis=1)]).sum()),
        labels=table.voters,
    )


def _texts(labels: Iterable[Hashable] | None) -> list[str]:
    return [label for label in labels or () if isinstance(label, str)]


def _orientation(frame: Any, named: list[str]) -> str:
    """As in a file. Rows without names cannot be alternatives."""
    rows, columns = _texts(labels_of(frame)), _texts(labels_of(frame, "columns"))
    corner = [*_texts(frame.index.names)] if rows else []
    votes_in = criteria.orientation(
        corner, rows, columns, lambda text: any(means(name, text) for name in named)
    )
    if criteria.is_duels(rows, columns) and not votes_in:
        raise InputError(
            f"{criteria.DUELS}; use exactk.read with layout='duels', "
            "or give votes_in= if each one scores the others"
        )
    if votes_in or not rows:
        return votes_in or "rows"
    columns = list(map(str, frame.columns))
    raise _refusal(
        "the frame does not show whether its rows or its columns are the votes; give votes_in=",
        ({"votes_in": "columns"}, f"ranks {listed(rows, 2)}, by {listed(columns, 2)}"),
        ({"votes_in": "rows"}, f"ranks {listed(columns, 2)}, by {listed(rows, 2)}"),
    )


def _hold_times(scores: Any) -> bool:
    return any(
        getattr(dtype, "kind", "") == "m"
        for dtype in getattr(scores, "dtypes", [getattr(scores, "dtype", None)])
    )


def _check_votes(table: _Table, given: _Costs, lower: list[bool], are_times: bool) -> None:
    """As in a file, a vote that looks like a cost, a size or a summary is a question."""
    texts, lower = _texts(table.voters), lower * (len(table.values) // len(lower))
    texts = texts if len(texts) == len(lower) else [""] * len(lower)
    are_named = [one and not given.general for one in lower]
    are_people = all(words.says(text, words.PERSON) for text in texts[:20])
    found = criteria.oddities(texts, table.values, [are_times or one for one in are_named], are_people)
    costs = [v for v in sorted(found) if found[v] in (Oddity.COST, Oddity.AGAINST) and not lower[v]]
    others = [v for v in sorted(found) if found[v] is not Oddity.COST and texts[v] and v not in costs]
    if others:
        raise _refusal(
            f"{listed([texts[v] for v in others])} may be no score, but a size or a summary; drop it, or "
            "give lower_is_better= a truth value for each vote",
            *([] if costs else [({"lower_is_better": lower}, "counts it as a vote")]),
        )
    if costs:
        these = listed([texts[v] for v in costs]) if texts[0] else "these scores"
        raise _refusal(
            f"lower may be better in {these}; give lower_is_better=",
            (
                {"lower_is_better": [one or v in costs for v, one in enumerate(lower)]},
                f"lower is better in {these}",
            ),
            ({"lower_is_better": lower}, f"higher is better in {these}"),
        )


def _refusal(cause: str, *readings: tuple[dict[str, Any], str]) -> Refusal:
    return Refusal(
        cause,
        (
            Reading(keywords, [f"{name}={value!r}"[:80] for name, value in keywords.items()], says)
            for keywords, says in readings
        ),
    )


def _as_costs(given: Any) -> _Costs:
    if isinstance(given, Mapping) or (hasattr(given, "items") and given.dtype == bool):
        given = [str(label) for label, lower in given.items() if lower]
    if not np.iterable(given):
        return _Costs(bool(given), [], [])
    items: list[Any] = [given] if isinstance(given, str) else list(given)
    is_mask = all(isinstance(one, bool | np.bool_) for one in items)
    return _Costs(False, [], items) if is_mask else _Costs(False, list(map(str, items)), [])


def _lower_is_better(given: _Costs, table: _Table) -> list[bool]:
    """For each vote, or once for all. As in a file, a name outranks an arrow, which outranks True."""
    (general, named, mask), votes = given, len(table.values)
    if mask and len(mask) != votes:
        raise InputError(f"lower_is_better= needs labels, or True or False for each of the {votes} votes")
    if mask:
        return mask
    if named and table.voters is None:
        raise InputError("these votes have no labels; give lower_is_better= True or False for each vote")
    if table.voters is None or not (named or isinstance(table.voters[0], str)):
        return [general]
    texts = list(map(str, table.voters))
    costs = [general if arrow is None else arrow for arrow in map(labels.direction, texts)]
    for name in named:
        matches = [v for v, text in enumerate(texts) if text == name]
        matches = matches or [v for v, text in enumerate(texts) if means(name, text)]
        if not matches:
            what = (
                "an alternative, not a vote" if name in map(str, table.names) else f"none of {listed(texts)}"
            )
            raise InputError(
                f"lower_is_better= names {quoted(name)}, which is {what}; check it and votes_in="
            )
        for v in matches:
            costs[v] = True
    return costs


def _table(table: Any, counts: Any, alternatives: Iterable[Hashable] | None, votes_in: str) -> _Table:
    if votes_in not in ("rows", "columns"):
        raise InputError(f"votes_in cannot be {votes_in!r}; use 'rows' or 'columns'")
    values = _floats(table, votes_in)
    voters, headings = labels_of(table), labels_of(table, "columns")
    if votes_in == "columns":
        voters, headings = headings, voters
    if alternatives is None:
        alternatives = range(1, values.shape[1] + 1) if headings is None else headings
    names = list(alternatives)
    if len(names) != values.shape[1] or len(set(map(str, names))) < len(names):
        raise InputError(
            f"each vote has {values.shape[1]} numbers; give as many different names in alternatives="
        )
    check_size(len(names))
    if np.isnan(values).all():
        raise InputError("there are no votes that rank an alternative; give at least one number")
    return _Table(values, names, voters, None if counts is None else aligned(counts, voters, len(values)))


def _floats(table: Any, votes_in: str) -> NDArray[np.float64]:
    """A row for each vote, with NaN for what is missing."""
    try:
        kinds = {getattr(dtype, "kind", "O") for dtype in getattr(table, "dtypes", "O")}
        if hasattr(table, "isna") and kinds <= set("biuf"):
            table = table.to_numpy(dtype=float, na_value=np.nan)
        cells = np.ma.asarray(table.to_numpy(dtype=object) if hasattr(table, "isna") else table)
        cells = cells.T if votes_in == "columns" else cells
        if cells.dtype.kind in "mM":
            cells = np.ma.masked_where(np.isnat(cells.data), cells.astype(np.int64))
        elif cells.dtype.kind == "O" and cells.ndim == 2:
            cells = np.ma.asarray([_numbers(vote) for vote in cells.tolist()])
        values: NDArray[np.float64] = np.ma.filled(cells.astype(float, copy=False), np.nan)
    except (TypeError, ValueError):
        raise InputError(
            "the table must hold only numbers, in rows of equal length; move labels to the index or drop them"
        ) from None
    if values.ndim != 2:
        raise InputError("the table must have two dimensions; give one row for each vote")
    return values


def _numbers(vote: list[Any]) -> list[float]:
    """Times compare with each other. One among numbers is a timestamp, and no score."""
    present = [cell for cell in vote if not is_missing(cell)]
    if present and all(isinstance(cell, _TIMES) for cell in present):
        place = {moment: float(i) for i, moment in enumerate(sorted(present), 1)}
        return [np.nan if is_missing(cell) else place[cell] for cell in vote]
    return [np.nan if is_missing(cell) else float(cell) for cell in vote]
