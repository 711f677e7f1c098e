"""The ballots layout: the cells hold names, best first."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from exactk.core.profile import name_key
from exactk.io.ballots import Ballots
from exactk.io.faults import listed, quoted
from exactk.io.names import Places
from exactk.io.table import counts, words
from exactk.io.table.column import Column, sharing
from exactk.io.table.sheet import Sheet
from exactk.runtime.errors import InputError


def rank_columns(sheet: Sheet) -> list[Column]:
    """The columns with headings such as "Rank 1", in the order of their ranks."""
    ranks = {c: rank for c in sheet.columns if (rank := words.rank_heading(c.heading)) is not None}
    if len(set(ranks.values())) == 1 and (list(ranks.values()) != [1] or any(c.is_numeric for c in ranks)):
        return []
    return sorted(ranks, key=ranks.__getitem__)


def read(sheet: Sheet) -> None:
    if sheet.options.votes_in != "columns":
        if not rank_columns(sheet) and (found := _whole_rankings(sheet)):
            return _read_rows(sheet, [found[0]], found[1])
        used = _by_heading(sheet)
        if used:
            return _read_rows(sheet, used)
    used = _by_content(sheet)
    if (sheet.options.votes_in or _orientation(sheet, used)) == "rows":
        return _read_rows(sheet, used)
    turned = _turned(sheet, used)
    return _read_rows(
        turned, [c for c in turned.columns if not (c.says(words.COUNT) or words.is_aside(c.heading))]
    )


def _by_heading(sheet: Sheet) -> list[Column]:
    used = rank_columns(sheet)
    if not used or (sheet.picked and len(used) < len(sheet.columns)):
        return []
    for one, other in pairwise(used):
        if words.rank_heading(one.heading) == words.rank_heading(other.heading):
            raise InputError(
                f"{listed([one.label, other.label])} are the same rank, so there may be several contests; "
                "choose one with --columns"
            )
    names = set().union(*(column.keys for column in used if column.is_text))
    for column in sheet.others(used):
        if not words.is_aside(column.heading) and 2 * len(column.keys & names) > len(column.keys):
            raise InputError(
                f"{quoted(column.label)} holds names but has no rank in its heading; "
                f"give --columns in order, or --ignore-column {column.index + 1}"
            )
    return used


def _whole_rankings(sheet: Sheet) -> tuple[Column, str] | None:
    """A column whose every cell is a whole vote, and the sign that divides it."""
    shared = set(sharing(sheet.columns))
    for sign in ">;,":
        found = []
        for column in sheet.columns:
            lists = [[name_key(n) for n in cell.split(sign) if n.strip()] for cell in column.filled[:200]]
            names = [name for one in lists for name in one]
            recur = (
                len(names) >= 2 * len(set(names))
                and column not in shared
                and not words.is_aside(column.heading)
            )
            if 2 * sum(len(one) > 1 for one in lists) > len(lists) and not column.is_stamps:
                pairs = {pair for one in lists for pair in pairwise(one)}
                reordered = any(pair[::-1] in pairs for pair in pairs)
                found += (
                    [column]
                    if sign == ">" or (column.is_text and (sheet.picked or reordered) and recur)
                    else []
                )
        if len(found) > 1:
            raise InputError(
                f"{listed([c.label for c in found])} each hold rankings; choose one with --columns"
            )
        if found:
            if sign != ">":
                sheet.votes.warnings.append(
                    f"each list in {quoted(found[0].label)} is read as a vote, best first"
                )
            return found[0], sign
    return None


def _by_content(sheet: Sheet) -> list[Column]:
    """The columns of names, where the headings do not number the ranks."""
    if sheet.picked:
        return sheet.columns
    linked = sharing(sheet.columns)
    shared, labels = set(linked), rank_labels(sheet)
    names = set().union(*(column.keys for column in linked))
    numbered = not shared and sum(column.is_numeric for column in sheet.columns) > 1

    def holds_names(column: Column) -> bool:
        if column is labels or column.is_stamps:
            return False
        if words.is_aside(column.heading):
            return column in shared and column.index > 0 and column.says(words.VOTER)
        if column.is_numeric and not numbered:  # A name may be a number.
            return column.keys <= names or (
                bool(linked) and linked[0].index < column.index < linked[-1].index
            )
        return column.index > 0 or column in shared or not _is_label(column, numbered or bool(shared))

    used = list(filter(holds_names, sheet.columns))
    if not used or (sheet.options.layout is None and not (shared or labels) and not _unanimous(used)):
        raise InputError(
            "no layout fits this table; give --layout ballots, grid, long or scores, "
            "and --separator if its cells run together"
        )
    for column in used:
        if linked and column.is_text and not linked[0].index <= column.index <= linked[-1].index:
            _check_belongs(column, linked[0], f"{used[0].index + 1}-{used[-1].index + 1}")
    if all(column.heading.isdecimal() for column in used) and not labels:
        used.sort(key=lambda column: (len(column.heading), column.heading))
    return used


def _is_label(column: Column, others_recur: bool) -> bool:
    if column.is_numeric:
        return column.counts_up and len(column.cells) > 3 and not column.heading
    return others_recur and column.is_unique and (len(column.cells) > 2 or words.is_series(column.cells))


def _unanimous(columns: Sequence[Column]) -> bool:
    return len(columns) > 1 and all(len(column.keys) == 1 for column in columns)


def _check_belongs(column: Column, rank: Column, span: str) -> None:
    """A column at either end that shares no name with the others may hold precincts or comments."""
    cell = column.filled[0]
    if column.heading:
        doubtful = not words.is_series([column.heading, rank.heading])
    else:
        labelled = any(map(str.isdigit, cell)) and not words.is_series([cell, rank.filled[0]])
        doubtful = labelled or len(column.keys) > 1 or len(cell.split()) > 3
    if doubtful:
        raise InputError(
            f"{quoted(column.label)} shares no name with the other columns; "
            f"give --ignore-column {column.index + 1}, or --columns {span} if it holds votes"
        )


def rank_labels(sheet: Sheet) -> Column | None:
    """A first column that says which rank each row is."""
    first = sheet.every_column[0]
    worded = sum(words.rank_heading(cell) is not None for cell in first.filled)
    if first in sheet.ignored or not first.filled:
        return None
    named = first.is_numeric and any(words.says(words.RANK, h) and h != "#" for h in first.headings)
    return first if named or 2 * worded > len(first.filled) else None


def _orientation(sheet: Sheet, used: Sequence[Column]) -> str:
    """A vote names an alternative once, so names repeat across votes and not within them."""
    columns = [[name_key(cell) for cell in column.cells[:200]] for column in used]
    down, across = repeats(columns), repeats(list(zip(*columns, strict=True)))
    voters = all(column.says(words.VOTER_SERIES) for column in used)
    if voters or rank_labels(sheet):
        if down <= max(across, 0.1):
            return "columns"
    elif across <= 0.2 and down > 2 * across:
        return "rows"
    elif down <= 0.1 and across > 2 * down and (sheet.header or across > 0.2):
        return "columns"
    elif across == down == 0 and (len(columns[0]) == 1 or len(columns) == 1):
        return "rows" if len(columns) > 1 else "columns"
    raise InputError("each row or each column could be one vote; give --votes-in rows or columns")


def repeats(lines: Sequence[Sequence[str]]) -> float:
    """The share of the cells that repeat an earlier one in their line."""
    filled = [list(filter(None, line)) for line in lines]
    return sum(len(line) - len(set(line)) for line in filled) / max(1, sum(map(len, filled)))


def _turned(sheet: Sheet, used: Sequence[Column]) -> Sheet:
    first = sheet.every_column[0]
    labels = first if first not in used and first not in sheet.ignored else None
    if labels and any(a >= b for a, b in pairwise(labels.numbers)):
        raise InputError(f"the ranks in {quoted(labels.label)} do not ascend; sort the rows, one to a rank")
    turned = sheet.transposed(used, labels)
    headings = turned.every_column[0]
    if all(map(counts.WITH_UNIT.fullmatch, headings.cells)) or (
        headings.says(words.COUNT) and headings.is_numeric
    ):
        turned.count = headings
    elif headings.is_numeric and not headings.counts_up and not headings.says(words.IDENTIFIER):
        raise InputError(
            "the numbers in the header could be counts or labels; write Count or Voter before them"
        )
    return turned


def _read_rows(sheet: Sheet, used: Sequence[Column], sign: str | None = None) -> None:
    if not used:
        raise InputError("no cell holds a name, so there are no votes; check --layout and --votes-in")
    counts.find(sheet, used)
    weights = counts.reader(sheet)
    sample = {cell for column in used for cell in column.filled}
    if sign:
        sample = {name for cell in sample for name in cell.split(sign)}
    ballots = Ballots(sheet.votes, Places(sheet.votes, sample, equals_is_tie=sign == ">"))
    indices, first, width = [column.index for column in used], used[0].index, len(sheet.every_column)
    # Ballots that fill the rest of their rows need no padding, and only a header bounds their length.
    last = not sign and indices == list(range(first, width))
    unbounded = last and not (sheet.header or sheet.picked or sheet.count)
    with sheet.reading("ballots", used):
        for chunk in sheet.chunks(None if unbounded else width, first + 1 if last else None):
            if sign:
                rows = [cell.split(sign) for cell in chunk.column(first)]
                ballots.add_rows(rows, weights(chunk), chunk.locate)
            elif chunk.widths() == {width}:
                ballots.add(
                    chunk.cells(indices), np.full(len(chunk), len(used)), weights(chunk), chunk.locate
                )
            else:
                rows = [row[first:] for row in chunk.rows] if first else chunk.rows
                ballots.add_rows(rows, weights(chunk), chunk.locate)
