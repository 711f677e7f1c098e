"""The column that says how many cast each vote."""

import re
from collections.abc import Callable, Sequence
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from exactk.io import numbers
from exactk.io.cells import Memo
from exactk.io.faults import Fault, listed, quoted
from exactk.io.table import words
from exactk.io.table.chunk import Chunk
from exactk.io.table.column import Column
from exactk.io.table.sheet import Sheet
from exactk.runtime.errors import InputError

WITH_UNIT = re.compile(r"(?i)\s*([\d.,]+)\s*(voters?|votes?|ballots?|x|×)\s*")


def find(sheet: Sheet, used: Sequence[Column]) -> None:
    """Set ``sheet.count``. Stop where a column that would be set aside may hold counts."""
    if sheet.count:
        return
    taken = sheet.ignored.union(used)
    others = [column for column in sheet.every_column[bool(sheet.origin) :] if column not in taken]
    named = [
        c for c in others if c.says(words.COUNT) and (c.numbers or any(map(WITH_UNIT.fullmatch, c.filled)))
    ]
    if len(named) > 1:
        raise InputError(f"{listed([c.label for c in named])} could each hold counts; give --count-column")
    if named:
        sheet.count = named[0]
        # "Votes" may number the rows, and "N" beside scores may be the size of a data set.
        vague = (named[0].counts_up and len(named[0].cells) > 2) or sheet.options.layout == "scores"
        if vague and not re.search("count|weight|freq", _words(named[0])):
            raise _undecided(named[0])
        return
    if not (sheet.picked or sheet.origin or all(words.question(c.heading)[0] for c in used)):
        _question_others(sheet, used, list(filter(_could_count, others)))


def _question_others(sheet: Sheet, used: Sequence[Column], others: Sequence[Column]) -> None:
    """Numbers under an unknown heading are likely counts if no vote stands twice."""
    votes = list(zip(*(column.cells for column in used), strict=True))
    distinct = len(set(votes)) / len(votes)
    for column in others:
        descends = column.numbers == sorted(column.numbers, reverse=True)
        if not column.heading or (distinct == 1 and (descends or 1 in column.numbers)):
            raise _undecided(column)
        if distinct >= 0.5 or used[0].is_numeric:
            sheet.votes.warnings.append(
                f"{quoted(column.label)} is set aside; if it belongs to the votes, "
                "give --count-column or --columns"
            )


def _words(column: Column) -> str:
    return words.plain(column.heading)


def _could_count(column: Column) -> bool:
    values = column.numbers
    if len(values) < len(column.cells) or min(values) < 0 or set(values) == {1}:
        return False
    if _words(column) in ("number", "num", "no", "#", "total"):
        return not column.counts_up and not (column.is_unique and values == sorted(values))
    if words.is_aside(column.heading) or (column.counts_up and (len(values) > 2 or values[0] == 0)):
        return False
    serial = column.is_unique and min(values) >= 100 and values != sorted(values, reverse=True)
    return not (serial and len(set(map(len, column.cells))) == 1)


def _undecided(column: Column) -> InputError:
    number = column.index + 1
    return InputError(
        f"{quoted(column.label)} could hold counts or labels; "
        f"give --count-column {number} or --ignore-column {number}"
    )


def _count_reader(sheet: Sheet) -> Memo:
    mark = sheet.decimal_mark(filter(None, [sheet.count]))
    return Memo(lambda cell: numbers.count(found[1] if (found := WITH_UNIT.fullmatch(cell)) else cell, mark))


def reader(sheet: Sheet) -> Callable[[Chunk], NDArray[np.int64]]:
    """A function from a chunk of rows to their weights."""
    if sheet.count is None:
        return lambda chunk: sheet.votes.once_each(len(chunk))
    counts, index = _count_reader(sheet), sheet.count.index
    return lambda chunk: sheet.votes.weigh(counts.values(chunk.column(index), chunk.locate))


class ByVoter:
    """The counts of a long table, which every row of a voter must repeat."""

    def __init__(self, sheet: Sheet, column: Column) -> None:
        self._reader, self._index = _count_reader(sheet), column.index
        self.counts: dict[int, int | Fraction] = {}

    def add(self, chunk: Chunk, voters: Sequence[int]) -> None:
        counts = self._reader.values(chunk.column(self._index), chunk.locate)
        for i, (voter, count) in enumerate(zip(voters, counts, strict=True)):
            if self.counts.setdefault(voter, count) != count:
                raise Fault(
                    "this voter has another count above; give one, or --ignore-column", chunk.locate(i)
                )
