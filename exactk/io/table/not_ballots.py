"""Tables of names that pass for ballots and may be something else."""

from collections.abc import Sequence
from itertools import pairwise

from exactk.core.profile import name_key
from exactk.io.faults import listed, quoted
from exactk.io.table import words
from exactk.io.table.column import Column, families, repeats, sharing, span
from exactk.io.table.sheet import Sheet
from exactk.runtime.errors import InputError
from exactk.runtime.text import counted


def question_duels(sheet: Sheet) -> None:
    """Two columns of names beside one that says who won are matches, and their order means nothing."""
    linked = sharing(sheet.columns)
    if len(linked) not in (2, 3) or not sheet.header or repeats([c.cells for c in linked]) < 0.2:
        return
    series = sum(words.is_series([c.heading, linked[0].heading]) for c in sheet.columns)
    if series > 1:
        return
    are_ranks = series and not words.names_alternatives(linked[0].heading)
    for result in sheet.columns:
        sides = [column for column in linked if column is not result]
        if len(sides) != 2 or len(result.filled) < 3 or words.is_series([result.heading, sides[0].heading]):
            continue
        headings = {word for c in sides for word in (name_key(c.heading), *words.plain(c.heading).split())}
        rows = zip(result.cells, sides[0].cells, sides[1].cells, strict=True)
        naming = sum(a != b and (cell in (a, b) or name_key(cell) in headings) for cell, a, b in rows if cell)
        problem = (
            f"{quoted(result.label)} seems to give the winner of each match between "
            f"{listed([c.label for c in sides])}; write the winner and the loser in two columns, in that "
            f"order, or give --columns {span(sides)} if they are so already"
        )
        if result.is_text and not result.says(words.LABEL) and naming > 0.6 * len(result.filled):
            raise InputError(problem)
        is_coded = result not in linked and 1 < len(result.keys) <= min(4, len(result.cells) / 2)
        if is_coded and not result.is_known and all(sides[1].cells) and not are_ranks:
            if result.is_text and not sides[0].index < result.index < sides[1].index:
                raise InputError(problem)
            sheet.votes.warnings.append(problem)


def question_cells(sheet: Sheet, used: Sequence[Column]) -> None:
    """Under headings that are not ranks, the cells may be grades or rank words, or two rankings."""
    headings = [column.heading for column in used]
    rows = [row for row in zip(*(column.cells for column in used), strict=True) if any(row)]
    groups, is_counted = families(used), words.is_series(headings)
    if len(groups) > 1 and len(rows) > (3 if sheet.header else 11) and not (sheet.picked or is_counted):
        sheet.votes.warnings.append(
            f"{listed([group[0].label for group in groups])} begin columns that have no name in common, but "
            f"are read as one ranking; if they are not, choose one, as with --columns {span(groups[0])}"
        )
    if not (rows and all(headings)) or sheet.options.layout or any(map(words.rank_heading, headings)):
        return
    gaps = sum(any(later and not cell for cell, later in pairwise(row)) for row in rows)
    cells = sorted({cell for column in used for cell in column.filled})
    is_numbered = words.is_series(cells) and not words.names_alternatives(cells[0])
    is_worded = len(cells) > 2 and len({cell.rpartition(" ")[2] for cell in cells}) == 1
    is_scale = (is_numbered or is_worded) and not is_counted
    items = words.items(headings)
    is_asked = items != headings and not words.is_series(items)
    is_gapped = gaps > max(1, sum(not all(row) for row in rows) / 2) and not is_counted
    if is_scale or is_asked or is_gapped:
        sheet.votes.warnings.append(
            f"cells such as {quoted(cells[0])} are read as alternatives; if they are ranks or grades of "
            f"{listed(items, 2)}, {'' if is_numbered else 'write them as numbers and '}give --layout grid "
            "(1 is best) or --layout scores, and else --layout ballots"
        )


def question_titles(sheet: Sheet) -> None:
    """A header pasted into the middle makes titles of the votes above it."""
    rows = [{sheet.options.key(cell) for cell in row if sheet.tidy(cell)} for row in sheet.titles]
    if lost := sum(len(row) > 1 and row <= sheet.votes.keys.keys() for row in rows):
        sheet.votes.warnings.append(
            f"above the header, {counted(lost, 'row')} of names did not count as votes; "
            "move the header to the top, or give --skip-rows if they are none"
        )
