"""What grids and tables of scores share: a column for each alternative, and numbers in the cells."""

import re
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from exactk.io.cells import Packed
from exactk.io.faults import quoted
from exactk.io.names import Blanks, is_overvote, note_blank
from exactk.io.table import aside, counts, words
from exactk.io.table.advice import Doubt, Remedy
from exactk.io.table.chunk import Chunk
from exactk.io.table.column import Column
from exactk.io.table.sheet import Sheet
from exactk.runtime.errors import InputError


def holds_numbers(sheet: Sheet, column: Column) -> bool:
    """True also where a few words, such as DNF, outnumber the numbers. They are then errors, not lost."""
    if sheet.picked or column.is_numeric:
        return True
    if (column.is_known and not column.is_no_id) or column.is_stamps:
        return False
    if not column.filled or sheet.origin:
        return bool(sheet.origin) or not column.heading.endswith("?")
    has_units = sum(bool(re.match(r"\W*\d", cell)) for cell in column.filled) >= 0.8 * len(column.filled)
    # As in 12 ms, or 93.9/91.8.
    if has_units and sheet.options.layout == "scores" and column.index > _first_label(sheet):
        return True
    texts = {cell for cell, value in zip(column.cells, column.values, strict=True) if cell and value is None}
    return bool(column.numbers) and len(texts) <= 3 and len(texts) < len(column.cells) - 1


def _first_label(sheet: Sheet) -> int:
    return next((column.index for column in sheet.every_column if column.filled), 0)


def names_column(sheet: Sheet) -> Column | None:
    """Where votes are in columns, the column that names the alternatives."""
    present = [c for c in sheet.every_column if c not in sheet.ignored and c.filled and not c.is_stamps]
    texts = [c for c in present if len(c.numbers) < len(c.filled) and not c.is_numeric]
    choices = [
        *(c for c in texts if sheet.picked and c in sheet.columns),
        *(
            c
            for c in texts
            if c.is_unique and (c.says(words.ALTERNATIVE) or words.plain(c.heading) == "name")
        ),
        *(c for c in texts if c.is_unique and not words.is_aside(c.heading)),
        *(c for c in texts if c.is_unique),
        *(c for c in present if c.says(words.ALTERNATIVE)),
        *texts[:1],
    ]
    return choices[0] if choices else None


def vote_columns(sheet: Sheet) -> list[Column]:
    """Where votes are in columns: those of numbers, less any that number or sum up the rows."""
    names = names_column(sheet)

    def is_vote(column: Column) -> bool:
        if sheet.picked:
            return True
        leads = column.index == 0 and (names.index == 1 if names else not column.heading)
        index = leads and column.counts_up and not column.says(words.VOTER_SERIES)
        aside = column.says(words.IDENTIFIER, words.SUMMARY, words.RANK) or (index and bool(sheet.header))
        is_score = sheet.options.layout == "scores" and column.is_no_id
        return bool(column.filled) and holds_numbers(sheet, column) and (is_score or not aside)

    used = [column for column in sheet.columns if column is not names and is_vote(column)]
    return used or [c for c in sheet.columns if names and c.is_numeric and c.says(words.RANK)][:1]


def turned(sheet: Sheet, used: Sequence[Column]) -> Sheet | None:
    """The table with these columns as votes. A name that repeats is completed by another column."""
    if not used:
        return None
    names = [column for column in [names_column(sheet)] if column]
    if names and not names[0].is_unique and len(names[0].keys) > 1:
        for other in sheet.others([*used, *names]):
            pairs = len(set(zip(names[0].cells, other.cells, strict=True)))
            # Where nearly every pair occurs, the second column names voters or contests.
            if not other.is_stamps and pairs == len(other.cells) < 0.5 * len(names[0].keys) * len(other.keys):
                return sheet.transposed(used, [*names, other])
    return sheet.transposed(used, names)


def cell_reader(sheet: Sheet, used: Sequence[Column], ranks: bool) -> Packed:
    """The number in each cell, or NaN for a blank."""
    blanks, mark = Blanks(sheet.options), sheet.decimal_mark(used)

    def parse(cell: str) -> float:
        if cell in blanks:
            note_blank(sheet.votes, cell)
            return np.nan
        value = None if is_overvote(cell) else words.value(sheet.bare(cell), mark)
        if value is None:
            problem = f"{quoted(cell)} is not a {'rank' if ranks else 'score'}"
            homes = [
                column
                for column in (sheet.origin[1] if sheet.origin else used)
                if cell.strip() in column.cells
            ]
            if homes and not homes[0].numbers and len(homes[0].keys) > 1:
                raise Doubt(problem, Remedy(sheet.ignoring(homes[0]), "to set such cells aside"))
            blank = Remedy({"blank": [*sheet.options.blank, cell.strip()]}, "if that means 'not ranked'")
            raise Doubt(f"{problem}, and may need correcting", blank)
        if ranks and value > 10**6:
            raise InputError(f"{quoted(cell)} is too large for a rank; correct it, or give it to --blank")
        if ranks and value < 1:
            raise InputError(
                f"ranks start at 1, not {quoted(cell)}; give --blank={cell.strip()} if that means "
                "'not ranked', or --layout scores --lower-is-better"
            )
        return float(value)

    # Half the bytes sort twice as fast, and are plenty for a rank.
    return Packed(parse, "f" if ranks else "d")


def rows_of(
    sheet: Sheet, used: Sequence[Column], layout: str
) -> Iterator[tuple[Chunk, NDArray[np.floating], NDArray[np.int64]]]:
    """Declare the alternatives, then give each chunk with its numbers and weights."""
    headings = [column.heading for column in used]
    if not any(headings):
        headings = [str(number) for number in range(1, len(used) + 1)]
    if not all(headings):
        what = "a row" if sheet.origin else f"column {used[headings.index('')].index + 1}"
        raise InputError(f"{what} has numbers but no name; name it, or set it aside with --ignore-column")
    sheet.votes.declare(words.items(headings))
    counts.find(sheet, used)
    whole, taken = sheet.origin or (sheet, used)
    if not whole.picked:
        aside.question_mixed(whole, taken)
    weights, cells = counts.reader(sheet, used), cell_reader(sheet, used, layout == "grid")
    indices = [column.index for column in used]
    with sheet.reading(layout, used):
        for chunk in aside.watched(sheet, used, sheet.chunks(len(sheet.every_column))):
            values = cells.array(chunk.cells(indices), chunk.by_cell(len(used)))
            yield chunk, values.reshape(-1, len(used)), weights(chunk)
