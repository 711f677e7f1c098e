"""The columns of a table of scores that are no scores: sizes, means and ranks."""

import re
from collections.abc import Sequence

import numpy as np

from exactk.io import labels
from exactk.io.faults import listed, quoted
from exactk.io.table import numeric, summaries, words
from exactk.io.table.column import Column, span
from exactk.io.table.sheet import Sheet
from exactk.io.table.summaries import MEAN, Table, correlation, places_in, row_means, table_of

_SIZE = re.compile(
    r"\b(param(eter)?s?|max tokens|context (length|window|size)|(model|image|img) size|[gt]?flops|gmacs"
    r"|embedding dim\w*|memory usage)\b"
)
_SPREAD = re.compile(r"\b(std|stdev|stderr|sd|se|ci|standard (error|deviation))\b")
_COST = re.compile(r"\b(err|errors?|loss|wer|cer|r?mse|mae|perplexity|ppl|fid|latency|runtime|cost|price)\b")


def scores_among(sheet: Sheet, columns: list[Column], down: bool) -> list[Column]:
    """Set aside what the heading and the values rule out together, and warn where only one of them does."""
    named = [*sheet.options.cost, *sheet.options.weight]
    vouched = {c for c in columns if labels.direction(c.heading) is not None}
    vouched |= {c for c in columns if any(labels.means(name, c.heading) for name in named)}
    sizes = [column for column in columns if down and column.has(_SIZE) and column not in vouched]
    # Among few other columns, sizes may be what is compared.
    used = [column for column in columns if column not in sizes or 3 * len(sizes) > len(columns)]
    odd = [c for c in used if c not in vouched and (c.is_known or c.has(_SIZE) or c.has(_SPREAD))]
    odd += [c for c in used if c.has(MEAN) or (words.plain(c.heading) == "score" and len(used) > 3)]
    doubts = dict.fromkeys(odd if down else (), "may be no score")
    if len(used) > 2:
        off = [used[i] for i in _off_scale(table_of(used)) if used[i] not in sheet.timed]
        if down or (len(used[0].cells) > 3 and not sheet.options.lower_is_better):
            doubts |= {column: "is on another scale than the rest" for column in off if column not in vouched}
        for column, what, is_sure, is_headed in list(summaries.among(used, off)):
            doubts[column] = f"looks like the {what} of other columns"
            if is_sure and (is_headed or column not in vouched):
                used.remove(column)
                del doubts[column]
                if not is_headed:
                    sheet.votes.warnings.append(
                        f"{quoted(column.label)} is the {what} of other columns, and is set aside; "
                        f"--ignore-column {column.index + 1} confirms that, and --columns can keep it"
                    )
    for reason in dict.fromkeys(doubts.values()):
        some = [column for column in used if doubts.get(column) == reason]
        sheet.votes.warnings.append(
            f"{'each of ' * (len(some) > 1)}{listed([c.label for c in some])} {reason}, but counts as "
            f"{'a vote' if down else 'an alternative'}; if it should not, give --ignore-column {span(some)}"
        )
    sheet.explained.update(set(columns) - set(used))
    if names := numeric.names_column(sheet):
        question_rows(sheet, names.cells, np.array([column.array for column in used]).T, down)
    if down:
        _question_directions(sheet, [c for c in used if c not in doubts and c not in vouched])
    return used


def looks_turned(sheet: Sheet) -> bool:
    """Whether the rows may be alternatives. One vote's scores share a scale, and ratings all do."""
    names = numeric.names_column(sheet)
    columns = [column for column in sheet.columns if column.is_numeric and not column.is_known]
    if names is None or names.says(words.VOTER) or len(columns) < 2 or len(names.cells) < 3:
        return False
    headings = [column.heading for column in columns]
    is_numbered = words.is_series(names.filled) and not words.names_alternatives(names.filled[0])
    if is_numbered or words.items(headings) != headings or words.names_alternatives(headings[0]):
        return False
    table = table_of(columns)
    if not (table % 0.5 > 0).any():
        return False
    across, down = (float(np.nanvar(row_means(each))) for each in (table.T, table))
    is_wide = len(columns) > max(len(table), 4) and down < 0.5 * np.nanvar(table)
    is_uneven = min(table.shape) > 3 and across > max(0.4 * np.nanvar(table), 2 * down)
    return bool(names.says(words.NAME) or is_wide or is_uneven or (len(table) > 3 and _off_scale(table)))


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
    is_few = is_off.sum() <= len(is_off) / 5 or (is_aside | is_count)[is_off].all()
    return np.flatnonzero(is_off).tolist() if is_few and is_off.sum() <= 5 else []


def question_rows(sheet: Sheet, names: Sequence[str], table: Table, down: bool = False) -> None:
    """Rows of scores, each with its name, one of which may sum up the others."""
    if not 2 < len(table) <= 200:
        return
    cells = [["" if np.isnan(score) else repr(score) for score in row] for row in table[:, :40].tolist()]
    rows = [Column(i, [name], cells[i]) for i, name in enumerate(names)]
    settled = [*sheet.options.weight, *sheet.options.exclude]
    for row, what, *_ in summaries.among(rows):
        is_settled = any(labels.means(name, row.heading) for name in settled)
        if not is_settled and (not down or what == "mean or sum"):
            remedy = f"--exclude {quoted(row.heading)}" if down else f"--weight {quoted(row.heading + '=0')}"
            sheet.votes.warnings.append(
                f"{quoted(row.label)} looks like the {what} of the others; to leave it out, give {remedy}"
            )


def _question_directions(sheet: Sheet, columns: Sequence[Column]) -> None:
    """Columns that are read as higher is better, but are times or run against the others."""
    if sheet.options.lower_is_better:
        return
    costs = [column for column in columns if column.has(_COST) or column in sheet.timed]
    gains = [column for column in columns if column not in costs]
    if len(gains) > 1 or (gains and costs):
        table = table_of(gains)
        places = places_in(table)
        costs = [
            c for c in costs if c in sheet.timed or correlation(table_of([c])[:, 0], row_means(places)) < 0
        ]
        for i, column in enumerate(gains if 3 < len(gains) <= 30 else ()):
            if (
                len(column.numbers) >= 15
                and correlation(table[:, i], row_means(np.delete(places, i, 1))) < -0.8
            ):
                costs.append(column)
    if costs:
        remedy = (
            "--lower-is-better"
            if len(costs) == len(columns) and not sheet.options.cost
            else f"--cost {quoted(costs[0].heading)}"
        )
        sheet.votes.warnings.append(
            f"higher is read as better in {listed([c.label for c in costs])}; if lower is, give {remedy}"
        )
