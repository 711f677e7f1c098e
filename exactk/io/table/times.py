"""Which of a voter's rows came first: by the table's times, or else by the order of the lines."""

import re
from collections.abc import Callable, Sequence
from datetime import UTC, datetime

import numpy as np
from dateutil import parser

from exactk.io.faults import Doubt, quoted
from exactk.io.table import values
from exactk.io.table.column import Column, labels_of
from exactk.io.table.sheet import Sheet
from exactk.io.text import words
from exactk.io.votes import Votes

_DAY_AND_MONTH = re.compile(r"\s*(\d\d?)([-/.]) ?(\d\d?)[-/.]")
_UNIX_TIMES = ((1e9, 2.2e9), (1e12, 2.2e12))  # from 2001 to 2039, in seconds and in milliseconds
Lines = Sequence[Sequence[int]]  # of each voter


def in_order(sheet: Sheet, voters: Lines, votes: Votes) -> Lines:
    """The lines of each voter who appears twice, the earliest first if --repeats needs to know."""
    twice = [lines for lines in voters if len(lines) > 1]
    if not twice or sheet.options.repeats not in ("first", "last") or not (columns := _time_columns(sheet)):
        return twice
    ends, cells = [sheet.lines[0], sheet.lines[-1]], dict[int, list[str]]()
    wanted = set(ends).union(*twice)
    for chunk in sheet.chunks(is_ragged=True):
        found = zip(chunk.lines, *(chunk.column(column.index) for column in columns), strict=True)
        cells |= {line: row for line, *row in found if line in wanted}

    def ordered(is_day_first: bool) -> Lines:
        def time(line: int) -> list[float]:
            pairs = zip(columns, cells[line], strict=True)
            return [_moment(sheet, column, cell, is_day_first, line) for column, cell in pairs]

        is_newest_first = _falls(time, *ends)  # This decides between equal times.
        return [sorted(sorted(lines, reverse=is_newest_first), key=time) for lines in twice]

    dates = [*columns[0].cells, *(row[0] for row in cells.values())]
    first, *others = map(ordered, _day_first(dates))
    if any(other != first for other in others):
        raise Doubt(
            f"the dates under {labels_of(columns[:1])} could start with the day or with the month, so "
            "--repeats cannot go by them; write them as 2026-03-09, or give --ignore-column",
            [sheet.index.ignoring(columns, "goes by the order of the lines")],
        )
    votes.facts["repeats_by"] = columns[0].label
    return first


def _time_columns(sheet: Sheet) -> list[Column]:
    """A date, and a time of day if that stands apart. A date of birth is the same in each row of a voter."""
    dates = [
        c
        for c in sheet.columns
        if c.is_stamps or _holds_unix_times(c) or (c.tally and c.says(words.TIMESTAMP))
    ]
    clocks = [column for column in sheet.columns if column.forms == {values.TIME} and column not in dates]
    return dates + [column for column in clocks if dates or column.says("time") or _is_sorted(column)]


def _is_sorted(column: Column) -> bool:
    """As times of day are, and durations are not."""
    steps = np.diff(column.numbers)
    return bool((steps >= 0).all() or (steps <= 0).all())


def _holds_unix_times(column: Column) -> bool:
    numbers = [value.number for value in column.values]
    return column.is_numeric and any(low < min(numbers) and max(numbers) < high for low, high in _UNIX_TIMES)


def _day_first(dates: Sequence[str]) -> list[bool]:
    """Whether the day stands before the month in 03/04/2026: both answers, unless some date shows it."""
    parts = [found for date in dates if (found := _DAY_AND_MONTH.match(date))]
    if any(int(part[1]) > 12 or part[2] == "." for part in parts):
        return [True]
    return [False, True] if parts and all(int(part[3]) <= 12 for part in parts) else [False]


def _falls(time: Callable[[int], list[float]], top: int, bottom: int) -> bool:
    try:
        return time(top) > time(bottom)
    except Doubt:  # Only the voters who appear twice need a time.
        return False


def _moment(sheet: Sheet, column: Column, cell: str, is_day_first: bool, line: int) -> float:
    if column.is_numeric and (value := sheet.read(cell).value):
        return value.number
    try:
        moment = parser.parse(
            cell,
            default=datetime(2000, 1, 1, tzinfo=UTC),
            dayfirst=is_day_first and bool(_DAY_AND_MONTH.match(cell)),
            tzinfos=lambda _, offset: offset or 0,  # A zone that has only a name is the same throughout.
        )
        return moment.timestamp()
    except (ValueError, OverflowError):
        raise Doubt(
            f"{quoted(cell)} under {quoted(column.label)} is no time that --repeats can go by; "
            "write it as 2026-03-09 14:30, or give --ignore-column",
            [sheet.index.ignoring([column], "goes by the order of the lines")],
            line,
        ) from None
