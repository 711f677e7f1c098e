"""Cells that wrap a number in words ("2ª opção", "4 points") or write it as a time (1:11:05)."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import pairwise

from exactk.core.profile import name_key
from exactk.io.faults import quoted
from exactk.io.table import ballots, words
from exactk.io.table.advice import Doubt, Remedy
from exactk.io.table.column import Column, repeats
from exactk.io.table.fit import NEARLY_ALL, Fit
from exactk.io.table.sheet import Sheet

_NUMBER = re.compile(r"((?:^[-+−])?\d+(?:[.,]\d+)*)")
_ORDINAL = re.compile(r"第|\d\s*[ºª°位番번순]|\d(\.|-?\w{1,3}|:\w) \w")


def unwrap(sheet: Sheet) -> bool:
    """Where the votes are such cells, have the sheet read their numbers, and say so."""
    layout = sheet.options.layout
    open_columns = [c for c in sheet.columns if sheet.picked or not words.is_aside(c.heading)]
    if layout == "scores" and _unwrap_clocks(sheet, open_columns):
        return True
    texts = [c for c in open_columns if c.is_text and not c.is_stamps and _is_wrapped(c)]
    homes = Counter(wrapping for c in texts for wrapping in set(map(_wrapping, _cells([c]))))
    group = [c for c in texts if any(homes[_wrapping(cell)] > 1 for cell in _cells([c]))]
    if len(group) <= sum(c.is_numeric for c in open_columns) or not (bare := _reader(group)):
        return False
    if layout is None:
        if not _holds_values(sheet, group, bare):
            return False
        _check_ranks(sheet, group, bare)
    sheet.unwrap(group, bare)
    return True


def _unwrap_clocks(sheet: Sheet, open_columns: Sequence[Column]) -> bool:
    def is_timed(column: Column) -> bool:
        times = [cell for cell in column.filled if words.seconds(cell)]
        return bool(times) and 2 * (len(times) + len(column.numbers)) > len(column.filled)

    clocks = list(filter(is_timed, sheet.columns))
    plain = [c for c in open_columns if c.is_numeric and c not in clocks and not c.counts_up]
    named = [c for c in clocks if c in open_columns]
    # Beside scores, one column of times says when they were given.
    if plain or named:
        clocks = (
            named if len(named) > len(plain) or sheet.picked or sheet.options.votes_in == "columns" else []
        )
    if not clocks:
        return False
    sheet.unwrap(clocks, lambda cell: words.seconds(cell) or cell)
    sheet.timed = clocks
    return True


def _wrapping(cell: str) -> tuple[str, str] | None:
    """What stands before and after the only number in a cell."""
    parts = _NUMBER.split(name_key(cell)) if len(cell) < 80 else []
    return (parts[0], parts[2]) if len(parts) == 3 else None


def _is_wrapped(column: Column) -> bool:
    """A stray cell must not lose the column. It is an error at its line."""
    cells = column.filled[:40]
    return 4 * sum(_wrapping(cell) is not None for cell in cells) >= 3 * len(cells)


def _cells(group: Sequence[Column]) -> set[str]:
    return set(filter(_wrapping, {cell for column in group for cell in column.filled}))


def _number(cell: str) -> str:
    return _NUMBER.split(name_key(cell))[1]


def _reader(group: Sequence[Column]) -> Callable[[str], str] | None:
    """The words must be one unit, or the steps of one scale: 12 ms and 3 s are neither."""
    cells = set(map(name_key, _cells(group)))
    wrappings = {_wrapping(cell) for cell in cells if _number(cell) != "1"}
    steps = {int(_number(cell)) for cell in cells if _number(cell).isdecimal()}
    if len(wrappings) > 1 and not len(steps) == len(cells) == max(steps, default=0) + (0 in steps):
        return None
    unit = wrappings if len(wrappings) == 1 else set()
    return lambda cell: _number(cell) if name_key(cell) in cells or _wrapping(cell) in unit else cell


def _numbers(group: Sequence[Column], bare: Callable[[str], str]) -> list[Column]:
    return [Column(c.index, c.headings, [cell and bare(cell) for cell in c.cells]) for c in group]


def _holds_values(sheet: Sheet, group: Sequence[Column], bare: Callable[[str], str]) -> bool:
    """Names may be numbered too, as Room 1 is, but ballots have no gaps and no questions for headings."""
    headings = [column.heading for column in group]
    cells = _cells(group)
    if not all(headings) or any(map(words.rank_heading, words.items(headings))):
        return False
    if any(map(words.names_alternatives, cells)):
        return False
    is_labelled = any(c.is_text and c.is_unique and not c.is_stamps for c in sheet.others(group))
    if ballots.rank_labels(sheet) or not (is_labelled or repeats([column.cells for column in group])):
        return False  # Ballots may run down the columns.
    rows = list(zip(*(column.cells for column in group), strict=True))
    gaps = sum(any(later and not cell for cell, later in pairwise(row)) for row in rows)
    ragged = len({sum(map(bool, row)) for row in rows}) > 1
    fit = Fit(sheet, _numbers(group, bare))
    if gaps > max(1, sum(not all(row) for row in rows) / 4) and (fit.is_grid or gaps > len(rows) / 4):
        return True
    is_asked = words.items(headings) != headings and all(cell[0].isdigit() for cell in cells)
    if _are_ordinals(cells) and (fit.is_grid or (is_labelled and group[0].is_unique)):
        return True
    return is_asked and (fit.is_grid or not ragged or gaps > 0)


def _are_ordinals(cells: set[str]) -> bool:
    """They share a word or a sign, which numbered names such as "1. Oslo" do not."""
    ends = Counter((_wrapping(cell) or ("", ""))[1].rpartition(" ")[2] for cell in cells)
    return all(map(_ORDINAL.search, cells)) and 2 * max(ends.values()) > len(cells)


def _check_ranks(sheet: Sheet, group: Sequence[Column], bare: Callable[[str], str]) -> None:
    """Full votes of 1 to 5 points look like rankings. Short ones would not start at 1."""
    fit = Fit(sheet, _numbers(group, bare))
    short = sum(0 < sum(map(bool, row)) < len(group) for row in zip(*(c.cells for c in group), strict=True))
    cells = _cells(group)
    if _are_ordinals(cells) or (fit.exact >= NEARLY_ALL and short > 1):
        return
    cell = min(cells)
    raise Doubt(
        f"cells such as {quoted(cell)} could be points or ranks",
        Remedy({"layout": "scores"}, "if the highest number is best", last=not cell[0].isdigit()),
        Remedy({"layout": "grid"}, "if 1 is best", last=not fit.is_grid),
    )
