"""One of several files, when it holds one list: a name a row, best first, perhaps with a rank or a score."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from exactk.io import labels, levels
from exactk.io.cells import Packed
from exactk.io.faults import listed, quoted
from exactk.io.names import unguarded
from exactk.io.options import PartOptions
from exactk.io.table import numeric, words
from exactk.io.table.column import Column, sharing
from exactk.io.table.fit import Fit
from exactk.io.table.sheet import Sheet
from exactk.runtime.errors import InputError

_BULLET = re.compile(r"\s*(?:#?(\d{1,5})(?:[.):]\s*|\s+)|[-*•]\s+)(\S.*)")


def is_whole_lines(head: Sequence[str], separator: str) -> bool:
    """Whether the separator only stands inside names, as in "Paris, Texas"."""
    rows = [line.strip().split(separator) for line in head]
    cells = [cell.strip() for row in rows for cell in row]
    if len(head) == 1 or len(set(cells)) < 0.7 * len(cells):
        return False
    is_prose = all(
        cell.startswith(" ") and words.rough_value(cell) is None for row in rows for cell in row[1:]
    )
    return sum(len(row) > 1 for row in rows) < 0.9 * len(rows) or (is_prose and not rows[-1][0].isdecimal())


def read(sheet: Sheet, options: PartOptions) -> bool:
    """False if the table holds more than one list. The sheet is then as it was."""
    if options.layout not in (None, "scores") or options.where or not sheet.load_all():
        return False
    rows = sheet.sample.rows
    titles = next((i for i, row in enumerate(rows) if not row[0].startswith("# ")), 0)
    rows = [[cell] for cell in rows[titles]] if len(rows) == titles + 1 else rows[titles:]
    count = _header_rows(sheet, rows) if options.header_rows is None else options.header_rows
    sheet.every_column = sheet.columns_under(rows[:count], rows[count:])
    ignored = sheet.find(options.ignore_column, "--ignore-column")
    columns = sheet.find(options.columns, "--columns") or sheet.every_column
    columns = [column for column in columns if column.filled and column not in ignored]
    names = _names_column(sheet, columns)
    if names is None:
        return False
    votes, cells, first = (
        sheet.votes,
        [row[names.index :][:1] or [""] for row in rows[count:]],
        titles + count,
    )

    def locate(i: int) -> int:
        return sheet.sample.locate(min(first + i, len(sheet.sample) - 1))

    by = _ordering(options, [column for column in columns if column.is_numeric and column is not names])
    texts, values = _unbulleted([cell for (cell,) in cells], bare=len(columns) == 1)
    if by:
        raw = [(row[by.index :] or [""])[0] for row in rows[count:]]
        values = numeric.cell_reader(sheet, [by], ranks=False).array(raw, locate)
        if options.layout == "scores":
            values = values if labels.is_cost(votes, [*options.file_labels, by.heading]) else -values
        elif not Fit(sheet, [by]).ranks.size or not _are_ranks(by):
            values = values if by.numbers[0] <= by.numbers[-1] else -values
    which = Packed(lambda cell: votes.named(unguarded(cell)) if sheet.tidy(cell) else -1, "i")
    alternatives = which.array(texts, locate)
    vote, named = np.full(len(votes.names), np.nan), alternatives >= 0
    np.fmin.at(vote, alternatives[named], values[named])
    votes.repeats += int(named.sum() > len(vote))
    votes.add(levels.from_values(vote[None]), votes.once_each(1))
    votes.facts.update(layout="list", bare_list=len(columns) == 1 and not count)
    sheet.set_aside("rows", (row[0] for row in sheet.sample.rows[:first] if len(row) == 1))
    sheet.set_aside("columns", (c.label for c in sheet.every_column if c.filled and c not in (names, by)))
    return True


def _header_rows(sheet: Sheet, rows: Sequence[list[str]]) -> int:
    """A word over numbers is a heading, and so is a known one."""
    if len(rows) < 2:
        return 0
    above = zip(rows[0], sheet.columns_under([], rows[1:]), strict=False)
    worded = any(c.is_numeric and words.rough_value(cell) is None and cell.strip() for cell, c in above)
    known = (words.ALTERNATIVE, words.RANK, words.NAME)
    worded = worded or sum(words.rank_heading(cell) is not None for cell in rows[0]) > 1
    return int(worded or any(words.says(pattern, cell) for pattern in known for cell in rows[0]))


def _are_ranks(column: Column) -> bool:
    return bool(levels.are_rankings(column.array[None])[0])


def _names_column(sheet: Sheet, columns: Sequence[Column]) -> Column | None:
    numbers = [column for column in columns if column.is_numeric]
    is_wide = len(numbers) > 1 and (
        Fit(sheet, [c for c in numbers if not words.is_aside(c.heading)]).is_grid
        or sum(_are_ranks(c) and not c.counts_up and not c.says(words.RANK) for c in numbers) > 1
        or (sheet.options.layout == "scores" and sum(not _are_ranks(c) for c in numbers) > 1)
    )
    holds_votes = any(
        words.rank_heading(c.heading) or c.says(words.VOTER_SERIES) or any(">" in cell for cell in c.filled)
        for c in columns
    )
    if is_wide or holds_votes or 2 * len(sharing(columns)) > len(columns) - len(numbers):
        return None
    distinct = [c for c in columns if len(set(c.filled)) >= 0.75 * len(c.cells) and not c.is_stamps]
    texts = sorted(
        (c for c in distinct if c.is_text), key=lambda c: not c.says(words.ALTERNATIVE, words.NAME)
    )
    ids = [c for c in distinct if all(map(str.isdecimal, c.filled)) and not (c.counts_up and columns[1:])]
    return next(iter(texts or (ids if len(numbers) == len(columns) else ())), None)


def _ordering(options: PartOptions, numbers: Sequence[Column]) -> Column | None:
    """The column that orders the names, and shows their ties."""
    if options.layout == "scores":
        scores = [column for column in numbers if not _are_ranks(column)] or numbers[-1:]
        if not scores:
            raise InputError("this list has no scores; leave out --layout scores")
        return scores[0]
    steps = {column: np.diff(column.numbers) for column in numbers}
    in_order = [column for column, step in steps.items() if (step >= 0).all() or (step <= 0).all()]
    choices = [
        *(c for c in numbers if c.says(words.RANK) and _are_ranks(c)),
        *(
            c
            for c in in_order
            if len(c.keys) > 1 and not (c.counts_up and not c.heading and c.numbers[0] == 0)
        ),
        *(c for c in numbers if _are_ranks(c) and len(c.keys) > 1),
    ]
    if numbers and not choices and not any(column.counts_up for column in numbers):
        raise InputError(
            f"the list is not sorted by {listed([c.label for c in numbers])}; give --layout scores to rank "
            f"by scores, or --ignore-column {quoted(numbers[0].heading or str(numbers[0].index + 1))} "
            "to keep the order of the rows"
        )
    return choices[0] if choices else None


def _unbulleted(cells: list[str], bare: bool) -> tuple[list[str], np.ndarray]:
    """The names and places in "1. Oslo" or "- Oslo", if every line is written so."""
    places = np.arange(1.0, len(cells) + 1)
    found = [match for cell in cells if bare and (match := _BULLET.fullmatch(cell))]
    if len(found) < len(cells):
        return cells, places
    numbered = np.array([float(match[1] or 1) for match in found])
    if len(Counter(numbered)) > 1:
        if not levels.are_rankings(numbered[None])[0]:
            return cells, places
        places = numbered
    return [match[2] for match in found], places
