"""Arrays and data frames of ranks or scores."""

from collections.abc import Hashable, Iterable, Mapping
from datetime import date, time, timedelta
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from exactk.core.profile import Name, Profile, check_size
from exactk.io import labels, levels
from exactk.io.faults import listed, quoted
from exactk.io.objects import turned
from exactk.io.objects.counts import aligned, counted_profile, labels_of
from exactk.io.objects.rankings import is_missing
from exactk.runtime.errors import InputError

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
    is_told, votes_in = votes_in is not None, "rows" if votes_in is None else votes_in
    values, names, voters, counts = _table(ranks, counts, alternatives, votes_in)
    # Ranks may count from 0, as argsort's do, provided that every vote's do.
    from_zero = bool((np.fmin.reduce(values, axis=1) == 0)[~np.isnan(values).all(axis=1)].all())
    rows, valid = levels.from_ranks(values + from_zero)
    if not valid.all() and levels.are_rankings(values.T).all():
        other = "columns" if votes_in == "rows" else "rows"
        raise InputError(f"the {other} are rankings and the {votes_in} are not; give votes_in={other!r}")
    if not valid.all():
        raise InputError(
            f"vote {int(valid.argmin()) + 1} is not a ranking such as 1-2-2-4; write NaN for what is "
            "unranked, or use Profile.from_scores, with lower_is_better=True for ranks that have gaps"
        )
    is_open = not is_told and voters is not None and counts is None
    warnings = turned.ranks(values) if is_open else ()
    return counted_profile(names, rows, counts, keep_order=alternatives is not None, warnings=warnings)


def from_scores(
    scores: Any,
    counts: Any,
    alternatives: Iterable[Hashable] | None,
    votes_in: str | None,
    lower_is_better: Any,
) -> Profile:
    costs = _as_costs(lower_is_better)
    if votes_in is None and _columns_have_directions(scores, costs.named):
        votes_in = "columns"
    table = _table(scores, counts, alternatives, "rows" if votes_in is None else votes_in)
    signs = np.where(_lower_is_better(costs, table), 1, -1)
    is_open = votes_in is None and counts is None and alternatives is None
    warnings = turned.scores(scores, table.values) if is_open and not (costs.named or costs.mask) else ()
    rows = levels.from_values(signs[:, None] * table.values)
    return counted_profile(
        table.names,
        rows,
        table.counts,
        keep_order=alternatives is not None,
        warnings=warnings,
        labels=table.voters,
    )


def _as_costs(given: Any) -> _Costs:
    if isinstance(given, Mapping) or (hasattr(given, "items") and given.dtype == bool):
        given = [str(label) for label, lower in given.items() if lower]
    if not np.iterable(given):
        return _Costs(bool(given), [], [])
    items: list[Any] = [given] if isinstance(given, str) else list(given)
    is_mask = all(isinstance(one, bool | np.bool_) for one in items)
    return _Costs(False, [], items) if is_mask else _Costs(False, list(map(str, items)), [])


def _columns_have_directions(frame: Any, named: list[str]) -> bool:
    """Only a vote has a direction, so a label with one shows where the votes are."""

    def has_one(axis: str) -> bool:
        return any(
            labels.direction(text) is not None or any(labels.means(name, text) for name in named)
            for text in labels_of(frame, axis) or ()
            if isinstance(text, str)
        )

    return has_one("columns") and not has_one("index")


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
        matches = matches or [v for v, text in enumerate(texts) if labels.means(name, text)]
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
