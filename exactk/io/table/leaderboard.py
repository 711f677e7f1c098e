"""The columns of a table of scores that are no scores: sizes, means and ranks."""

import re
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from exactk.io import labels, levels
from exactk.io.faults import listed, quoted
from exactk.io.table import numeric, words
from exactk.io.table.column import Column, span
from exactk.io.table.sheet import Sheet

Table = NDArray[np.float64]

_SIZE = re.compile(
    r"\b((n |num )?param(eter)?s?|max tokens|context (length|window|size)|(model|image|img) size|[gt]?flops"
    r"|gmacs|embedding dim\w*|memory usage|year)\b"
)
_MEAN = re.compile(r"\b(mean|avg|ave|average|overall|total|sum)\b")
_SPREAD = re.compile(r"\b(std|stdev|stderr|sd|se|ci|standard (error|deviation))\b")
_COST = re.compile(r"\b(err|errors?|loss|wer|cer|r?mse|mae|perplexity|ppl|fid|latency|runtime|cost|price)\b")


def scores_among(sheet: Sheet, columns: list[Column], down: bool) -> list[Column]:
    """Set aside what both the heading and the values rule out, and warn where only the values do."""
    vouched = [*sheet.options.cost, *sheet.options.weight]
    kept = {
        column
        for column in columns
        if labels.direction(column.heading) is not None
        or any(labels.means(n, column.heading) for n in vouched)
    }
    used = [c for c in columns if c in kept or not (down and _has(_SIZE, c))] or columns
    doubts: dict[Column, str] = {}
    if len(used) > 2:
        off = [used[i] for i in _off_scale(_table(used)) if used[i] not in sheet.timed]
        if down or (len(used[0].cells) > 3 and not sheet.options.lower_is_better):
            doubts = dict.fromkeys((c for c in off if c not in kept), "is on another scale than the rest")
        for column, what, is_sure in _summaries(used, off):
            doubts[column] = f"looks like the {what} of other columns"
            if is_sure and (column not in kept or _has(_MEAN, column)):
                used = [other for other in used if other is not column]
                del doubts[column]
                if not _has(_MEAN, column) and not _says_rank(column):
                    sheet.votes.warnings.append(
                        f"{quoted(column.label)} is the {what} of other columns, and is set aside; "
                        f"--ignore-column {column.index + 1} confirms that, and --columns can keep it"
                    )
    for column in used if down else ():
        if column not in kept and (_has(_SPREAD, column) or _has(_MEAN, column) or column.is_known):
            doubts.setdefault(column, "may be no score")
    for reason in dict.fromkeys(doubts.values()):
        some = [column for column in doubts if doubts[column] == reason]
        sheet.votes.warnings.append(
            f"{'each of ' * (len(some) > 1)}{listed([c.label for c in some])} {reason}, but counts as "
            f"{'a vote' if down else 'an alternative'}; if it should not, give --ignore-column {span(some)}"
        )
    sheet.explained.update(column for column in columns if column not in used)
    if names := numeric.names_column(sheet):
        question_rows(sheet, names.cells, np.array([column.array for column in used]).T, down)
    if down:
        _question_directions(sheet, [c for c in used if c not in doubts], kept)
    return used


def looks_turned(sheet: Sheet) -> bool:
    """Whether the rows may be alternatives. One vote's scores share a scale, and ratings all do."""
    names, columns = (
        numeric.names_column(sheet),
        [c for c in sheet.columns if c.is_numeric and not c.is_known],
    )
    if names is None or names.says(words.VOTER) or len(columns) < 2 or len(names.cells) < 3:
        return False
    headings = [column.heading for column in columns]
    is_numbered = words.is_series(names.filled) and not words.names_alternatives(names.filled[0])
    if is_numbered or words.items(headings) != headings or words.names_alternatives(headings[0]):
        return False
    table = _table(columns)
    if not (table % 0.5 > 0).any():
        return False
    across, down = (float(np.nanvar(_mean(each))) for each in (table.T, table))
    is_wide = len(columns) > max(len(table), 4) and down < 0.5 * np.nanvar(table)
    is_uneven = min(table.shape) > 3 and across > max(0.4 * np.nanvar(table), 2 * down)
    return bool(names.says(words.NAME) or is_wide or is_uneven or (len(table) > 3 and _off_scale(table)))


def _has(pattern: re.Pattern[str], column: Column) -> bool:
    return bool(pattern.search(words.plain(column.heading)))


def _says_rank(column: Column) -> bool:
    return any(words.says(words.RANK, word) for word in words.plain(column.heading).split())


def _table(columns: Sequence[Column]) -> Table:
    table = np.array([column.array[:200] for column in columns]).T
    return np.where(np.abs(table) < 1e100, table, np.nan)


def _off_scale(table: Table) -> list[int]:
    """Where most columns are shares or marks out of 10 or 100, or alike in size, those that are not."""
    tops = np.nan_to_num(np.fmax.reduce(np.abs(table), axis=0))
    typical = float(np.sort(tops)[(len(tops) - 1) // 2])
    bound = next((bound for bound in (1, 10, 100) if typical <= bound), 3 * typical)
    if ((tops >= typical / 3) & (tops <= bound)).mean() < 0.6:
        return []
    is_whole = ~(table % 1 > 0).any(axis=0)
    spreads = tops / np.fmax(np.fmin.reduce(np.abs(table), axis=0), 1e-9)
    is_apart = (is_whole & (is_whole.mean() < 0.34)) | ((np.arange(len(tops)) == 0) & (tops < typical / 5))
    is_count = is_apart & (spreads > 4 * np.nanmedian(spreads)) & (len(table) > 3)
    is_capped = bound != 10 and (tops <= bound).mean() >= 0.8
    is_off = ((tops > bound) & (is_capped | (tops > 2 * typical))) | is_count
    # Running times differ in scale anywhere. Facts about the alternatives are few, or stand at one side.
    is_aside = np.logical_and.accumulate(is_off) | np.logical_and.accumulate(is_off[::-1])[::-1]
    is_rare = is_off.sum() <= len(is_off) / 5
    return np.flatnonzero(is_off & (is_aside | is_count | is_rare)).tolist()


def _summaries(columns: Sequence[Column], off: Sequence[Column]) -> Iterator[tuple[Column, str, bool]]:
    """The columns that sum up others: each with what it is, and whether that is beyond chance."""
    table = _table(columns)
    ranked = levels.are_rankings(table.T, dense=False) & (np.fmax.reduce(table, axis=0) > 1)
    # Among ratings, a column may be a ranking by chance.
    is_small = ((table % 1 == 0) & (table <= max(len(table), 10))).sum() > np.isfinite(table).sum() / 2
    is_rank = [
        _says_rank(c) or (ranks and len(c.numbers) == len(c.cells) > 3 and not is_small)
        for c, ranks in zip(columns, ranked.tolist(), strict=True)
    ]
    plain = [i for i, c in enumerate(columns) if not (is_rank[i] or c in off or _has(_MEAN, c))]
    if len(plain) < 2:
        return
    means, places = _mean(table[:, plain]), _places(-table) + 1
    for i, column in enumerate(columns):
        values, filled = table[:, i], len(column.numbers)
        if is_rank[i] and (ranked[i] or abs(_correlation(values, means)) > 0.8):
            yield (
                column,
                "rank",
                _says_rank(column) or (filled > 4 and abs(_correlation(values, means)) > 0.999),
            )
        elif _has(_MEAN, column) and (
            _lies_among(values, table[:, plain]) or _correlation(values, means) > 0.5
        ):
            yield column, "mean", True
        elif len(columns) <= 30 or min(i, len(columns) - 1 - i) < 4:
            others, at = [j for j in plain if j != i], sum(j < i for j in plain)
            parts = table[:, others]
            if size := _sums_up(values, parts, at):
                yield column, "mean or sum", filled > 3 and size > 2
            elif parts.shape[1] > 2 and _sums_up(values, places[:, others], at):
                yield column, "mean rank", False
            elif parts.shape[1] > 3 and filled > 3 and _is_median(values, parts):
                yield column, "median", False


def _places(table: Table) -> Table:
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


def _mean(table: Table) -> Table:
    filled = np.isfinite(table).sum(axis=1)
    return np.asarray(np.where(filled, np.nansum(table, axis=1) / np.maximum(filled, 1), np.nan))


def _lies_among(values: Table, table: Table) -> bool:
    return not ((values < np.fmin.reduce(table, axis=1)) | (values > np.fmax.reduce(table, axis=1))).any()


def _correlation(one: Table, other: Table) -> float:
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
            fitting = sizes[np.all(np.abs(sums / divisor - values[:, None]) <= error, axis=0)]
            if len(fitting) and fitting[0] > 1 and _differ(run[:, : fitting[-1]], values, error):
                return int(fitting[-1])
    return 0


def _differ(parts: Table, values: Table, error: float) -> bool:
    """Whether the parts stand at no fixed distance from these values, as evenly spaced scores do."""
    gaps = parts - values[:, None]
    return bool(np.mean(np.fmax.reduce(gaps, axis=0) - np.fmin.reduce(gaps, axis=0) > 4 * error) > 0.5)


def question_rows(sheet: Sheet, names: Sequence[str], table: Table, down: bool = False) -> None:
    """Rows of scores, each with its name, one of which may sum up the others."""
    if not 2 < len(table) <= 200:
        return
    cells = [["" if np.isnan(score) else repr(score) for score in row] for row in table[:, :40].tolist()]
    rows = [Column(i, [name], cells[i]) for i, name in enumerate(names)]
    settled = [*sheet.options.weight, *sheet.options.exclude]
    for row, what, _ in _summaries(rows, ()):
        # An alternative may well be called Total Recall, or be of middling merit.
        if (not down or what == "mean or sum") and not any(
            labels.means(name, row.heading) for name in settled
        ):
            remedy = f"--exclude {quoted(row.heading)}" if down else f"--weight {quoted(row.heading + '=0')}"
            sheet.votes.warnings.append(
                f"{quoted(row.label)} looks like the {what} of the others; to leave it out, give {remedy}"
            )


def _question_directions(sheet: Sheet, columns: Sequence[Column], kept: set[Column]) -> None:
    """Columns that are read as higher is better, but are times or run against the others."""
    if sheet.options.lower_is_better or not columns:
        return
    free = [column for column in columns if column not in kept]
    costs = [column for column in free if _has(_COST, column) or column in sheet.timed]
    gains = [column for column in free if column not in costs]
    if len(gains) > 1 or (gains and costs):
        table = _table(gains)
        places = _places(table)
        costs = [c for c in costs if c in sheet.timed or _correlation(_table([c])[:, 0], _mean(places)) < 0]
        for i, column in enumerate(gains if 3 < len(gains) <= 30 else ()):
            if len(column.numbers) >= 15 and _correlation(table[:, i], _mean(np.delete(places, i, 1))) < -0.8:
                costs.append(column)
    if costs:
        remedy = "--lower-is-better" if len(costs) == len(free) else f"--cost {quoted(costs[0].heading)}"
        sheet.votes.warnings.append(
            f"higher is read as better in {listed([c.label for c in costs])}; if lower is, give {remedy}"
        )
