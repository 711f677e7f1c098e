"""The column that says how many cast each vote."""

import re
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import lru_cache, partial

import numpy as np
from numpy.typing import NDArray

from exactk.io import labels, numbers
from exactk.io.cells import Memo
from exactk.io.faults import Fault, listed, quoted
from exactk.io.table import contests, words
from exactk.io.table.advice import Doubt, Remedy
from exactk.io.table.chunk import Chunk
from exactk.io.table.column import Column, span
from exactk.io.table.sheet import Sheet

WITH_UNIT = re.compile(r"(?i)\s*([\d.,]+)\s*(voters?|votes?|ballots?|x|×)\s*")
_NUMBER = ("number", "num", "no", "#", "total")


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
        remedies = (Remedy({"count_column": str(c.index + 1)}, f"for {quoted(c.label)}") for c in named)
        raise Doubt(f"{listed([c.label for c in named])} could each hold counts", *remedies)
    if named:
        sheet.count = named[0]
        # "Votes" may number the rows, and "N" beside scores may be the size of a data set.
        vague = (named[0].counts_up and len(named[0].cells) > 2) or sheet.options.layout == "scores"
        if vague and not re.search("count|weight|freq", _words(named[0])):
            raise _undecided(sheet, named[0])
        return
    if sheet.picked or sheet.origin or _is_survey(used):
        return
    # Numbers under an unknown heading are likely counts if no vote stands twice.
    is_tallied = len(set(zip(*(column.cells for column in used), strict=True))) == len(used[0].cells)
    for column in sheet.unexplained(used):
        values = column.numbers
        if len(values) < len(column.cells) or not _could_count(column, used):
            continue
        if is_tallied and is_plural(column) and sheet.options.layout != "scores":
            sheet.count = column
            return
        descends = values == sorted(values, reverse=True)
        if column.is_known and _words(column) not in _NUMBER:
            continue
        if (is_tallied and (descends or 1 in values)) or not (column.heading or min(values) >= 100):
            contests.question(sheet, [column], contests.alternatives(sheet, used))
            raise _undecided(sheet, column)


def question(sheet: Sheet, used: Sequence[Column], others: Sequence[Column]) -> None:
    """Warn of the columns set aside that may hold counts. In a survey, other questions do not."""
    asked = _is_survey(used)
    doubtful = [c for c in others if _could_count(c, used) and not (asked and _is_question(c.heading))]
    if doubtful:
        sheet.votes.warnings.append(
            f"the numbers in {listed([c.label for c in doubtful])} are set aside; give --count-column "
            f"{doubtful[0].index + 1} if they are counts, --columns if they belong to the votes, "
            f"or else --ignore-column {span(doubtful)}"
        )


def _words(column: Column) -> str:
    return words.plain(column.heading)


def _is_survey(used: Sequence[Column]) -> bool:
    return all(words.question(column.heading)[0] for column in used)


def _is_question(heading: str) -> bool:
    return bool(re.search(r"[?？]|^Q\d", heading) or words.question(heading)[0]) or len(heading.split()) > 4


def is_plural(column: Column) -> bool:
    """As in Respondents, which counts them, while Respondent names one."""
    return column.says(words.VOTER) and _words(column).endswith("s")


def _could_count(column: Column, used: Sequence[Column]) -> bool:
    """False where the values show that the column cannot matter, or fit what its heading says."""
    if column.is_text:
        return all(map(WITH_UNIT.fullmatch, column.filled)) and len(column.keys) > 1
    values = column.numbers
    if 2 * len(values) <= len(column.cells) or min(values) < 0 or set(values) <= {0, 1}:
        return False
    if len(set(values)) == 1:
        return not column.heading
    return not (_are_codes(column) or _fits_heading(column, used))


def _are_codes(column: Column) -> bool:
    """Row numbers, serial numbers, years and postal codes."""
    values, digits = column.numbers, set(map(len, column.filled))
    if column.counts_up:
        return len(values) > 2 or values[0] != 1
    if any(value % 1 for value in values):
        return False
    is_dense = len(values) >= 8 and max(values) - min(values) < 2 * len(values)
    if column.is_unique and (is_dense or (len(values) > 5 and values == sorted(values))):
        return True
    if values == sorted(values, reverse=True) and column.is_unique and min(values) < 100_000:
        return False
    is_even = len(digits) == 1 and min(digits) > 3 and (len(values) >= 8 or max(values) < 1.2 * min(values))
    return is_even or min(values) >= 10_000 or any(re.match(r"0\d", cell) for cell in column.filled)


def _fits_heading(column: Column, used: Sequence[Column]) -> bool:
    values, heading = column.numbers, _words(column)
    if heading in _NUMBER and not (heading == "total" and used[0].is_numeric):
        return column.is_unique and values == sorted(values)
    if column.says(words.SUMMARY):
        return used[0].is_numeric
    if column.says(words.VOTER) and " " not in heading and not heading.endswith("id"):
        return not is_plural(column) and len(column.keys) > 0.75 * len(values)
    if heading == "age":
        return 2 * sum(value >= 10 for value in values) > len(values) or max(values) <= 9
    return (column.is_known and not column.is_no_id) or column.says(words.PART)


def _undecided(sheet: Sheet, column: Column) -> Doubt:
    return Doubt(
        f"{quoted(column.label)} could hold counts or labels",
        Remedy({"count_column": str(column.index + 1)}, "for counts"),
        Remedy(sheet.ignoring(column), "for labels"),
    )


def _count_reader(sheet: Sheet) -> Memo:
    mark = sheet.decimal_mark(filter(None, [sheet.count]))
    return Memo(lambda cell: numbers.count(found[1] if (found := WITH_UNIT.fullmatch(cell)) else cell, mark))


def reader(sheet: Sheet, used: Sequence[Column]) -> Callable[[Chunk], NDArray[np.int64]]:
    """A function from a chunk of rows to their weights."""
    votes, column, counts = sheet.votes, sheet.count, _count_reader(sheet)
    labels_of = label_reader(sheet, used)
    weight = lru_cache(4096)(partial(labels.weight, votes))

    def weights(chunk: Chunk) -> NDArray[np.int64]:
        if not column and not sheet.options.weight:
            return votes.once_each(len(chunk))
        found = counts.values(chunk.column(column.index), chunk.locate) if column else [1] * len(chunk)
        if sheet.options.weight:
            found = [count * weight(names) for count, names in zip(found, labels_of(chunk), strict=True)]
        return votes.weigh(found)

    return weights


def label_reader(sheet: Sheet, used: Sequence[Column]) -> Callable[[Chunk], list[tuple[str, ...]]]:
    """A function from a chunk of rows to their labels: the first cell that is no vote, and any text."""
    taken = {*used, None if sheet.origin else sheet.count}
    others = [column for column in sheet.every_column if column not in taken and column.filled]
    indices = [column.index for column in others if column.is_text or column is others[0]]
    return lambda chunk: [tuple(row[i] for i in indices if i < len(row)) for row in chunk.rows]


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
