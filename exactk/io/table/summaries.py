"""Finding, by their values, the columns of scores that are the mean, the sum or the rank of others."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exactk.io import levels
from exactk.io.table.column import Column

Table = NDArray[np.float64]

MEAN = re.compile(r"\b(mean|avg|ave|average|overall|total|sum)\b")
_RANK = re.compile(r"\b(rank|ranking|rang|platz|place|position)\b")


class Summary(NamedTuple):
    column: Column
    what: str
    is_sure: bool  # beyond chance
    is_headed: bool  # its heading says so too


def among(columns: Sequence[Column], off: Sequence[Column] = ()) -> Iterator[Summary]:
    """A heading alone shows nothing, since a method may be called Mean Shift. Those ``off`` are no parts."""
    table = table_of(columns)
    is_whole = np.sum(table % 1 > 0, axis=0) == 0
    # Among ratings, a column may be a ranking by chance.
    are_ratings = (is_whole & (np.fmax.reduce(table, axis=0) <= max(len(table), 10))).mean() > 0.5
    is_ranked = levels.are_rankings(table.T, dense=False) & (np.fmax.reduce(table, axis=0) > 1)
    ranks = [
        column
        for column, ranked in zip(columns, is_ranked.tolist(), strict=True)
        if ranked
        and (column.has(_RANK) or (len(column.numbers) == len(column.cells) > 3 and not are_ratings))
    ]
    plain = [i for i, c in enumerate(columns) if not (c in ranks or c in off or c.has(MEAN) or c.has(_RANK))]
    if len(plain) < 2:
        return
    means, places = row_means(table[:, plain]), places_in(-table) + 1
    for i, column in enumerate(columns):
        values, filled, is_headed = table[:, i], len(column.numbers), column.has(MEAN)
        if column in ranks or (column.has(_RANK) and is_whole[i] and correlation(values, means) < -0.8):
            is_exact = filled > 4 and abs(correlation(values, means)) > 0.999
            is_sure = column in ranks and not are_ratings and (column.has(_RANK) or is_exact)
            yield Summary(column, "rank", is_sure, column.has(_RANK))
        elif is_headed or len(columns) <= 30 or min(i, len(columns) - 1 - i) < 4:
            others, at = [j for j in plain if j != i], sum(j < i for j in plain)
            if size := _sums_up(values, table[:, others], at):
                yield Summary(column, "mean or sum", is_headed or (filled > 3 and size > 2), is_headed)
            elif len(others) > 2 and _sums_up(values, places[:, others], at):
                yield Summary(column, "mean rank", is_headed, is_headed)
            elif len(others) > 3 and filled > 3 and _is_median(values, table[:, others]):
                yield Summary(column, "median", False, False)


def table_of(columns: Sequence[Column]) -> Table:
    table = np.array([column.array[:200] for column in columns]).T
    return np.where(np.abs(table) < 1e100, table, np.nan)


def places_in(table: Table) -> Table:
    """In each column, how many different numbers are lower."""
    return np.where(np.isfinite(table), levels.from_values(table.T).T, np.nan)


def _is_median(values: Table, parts: Table) -> bool:
    """Ratings, and scores that are evenly spaced, may be so by chance."""
    rows = np.isfinite(values) & np.isfinite(parts).any(axis=1)
    values, parts = values[rows][:40], parts[rows][:40]
    if not (values % 0.5).any() or abs(values[0] - np.nanmedian(parts[0])) > _rounding(values):
        return False
    error = _rounding(values)
    is_middle = (np.abs(values - np.nanmedian(parts, axis=1)) <= error).all()
    return bool(is_middle and np.ptp(values) > 20 * error and _differ(parts, values, error))


def _rounding(values: Table) -> float:
    """How far off a mean may be. Its parts may be rounded too, and small whole numbers must be exact."""
    digits = next((d for d in range(7) if np.abs(values - values.round(d)).max() < 1e-9), 6)
    return 1.01 * 10.0**-digits if digits else 0.5 * float(np.ptp(values) > 20) + 1e-9


def row_means(table: Table) -> Table:
    filled = np.isfinite(table).sum(axis=1)
    return np.asarray(np.where(filled, np.nansum(table, axis=1) / np.maximum(filled, 1), np.nan))


def correlation(one: Table, other: Table) -> float:
    """Spearman's, over the rows in which both have a value."""
    both = np.isfinite(one) & np.isfinite(other)
    if both.sum() < 3:
        return 0.0
    places = levels.from_values(np.array([one[both], other[both]]))
    return float(np.min(np.corrcoef(places))) if places.max(axis=1).all() else 0.0


def _sums_up(values: Table, others: Table, at: int) -> int:
    """How many columns these values are the mean or sum of: all, or a run beside them."""
    known = np.isfinite(values)
    values, others = values[known][:40], others[known][:40]
    if len(set(values.tolist())) < 3 or others.shape[1] < 2:
        return 0
    error = _rounding(values)
    step = 0.5 if error < 1e-8 else error
    if len(values) * np.log10(max(np.ptp(values) / step / 2, 1)) < 4:  # too likely by chance
        return 0
    for run in (others, others[:, at:], others[:, :at][:, ::-1]):
        sums: Table = np.nancumsum(run, axis=1)
        sizes = np.arange(1, run.shape[1] + 1)
        for divisor in (np.maximum(np.isfinite(run).cumsum(axis=1), 1), sizes, 1):
            fitting = sizes[np.mean(np.abs(sums / divisor - values[:, None]) <= error, axis=0) >= 0.9]
            if len(fitting) and fitting[0] > 1 and _differ(run[:, : fitting[-1]], values, error):
                return int(fitting[-1])
    return 0


def _differ(parts: Table, values: Table, error: float) -> bool:
    """Whether the parts stand at no fixed distance from these values, as evenly spaced scores do."""
    gaps = parts - values[:, None]
    return bool(np.mean(np.fmax.reduce(gaps, axis=0) - np.fmin.reduce(gaps, axis=0) > 4 * error) > 0.5)
