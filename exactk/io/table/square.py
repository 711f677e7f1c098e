"""A square table of wins: a cell says how often its row has beaten its column."""

import re
from collections.abc import Sequence

import numpy as np

from exactk.io.faults import Answer, Doubt, Fault, quoted
from exactk.io.options import cased_key
from exactk.io.table.column import Column, labels_of, matrix, mostly, names_over, numbers_over
from exactk.io.table.plan import Plan
from exactk.io.table.sheet import Sheet
from exactk.io.text import numbers, words
from exactk.io.text.cells import Memo
from exactk.io.votes import Votes, wins
from exactk.io.votes.places import is_blank_cell, unguarded
from exactk.runtime.errors import InputError


def plans(sheet: Sheet) -> list[Plan]:
    """The plan's columns stand in the order of the rows. It is worded if they are matched by name."""
    if len(sheet.rows) > 2 * len(sheet.columns):
        return []
    texts = [column for column in sheet.columns if column.is_text and len(column.words) > 1]
    numbering = [c for c in sheet.columns[:1] if c.is_whole and c.is_distinct and all(c.keys)]
    votes_in = sheet.options.votes_in or "rows"
    for names in texts[:1] or numbering:
        if matched := _by_name(sheet, names):
            return [Plan("square", votes_in, matched, [names], is_worded=True)]
    others = [column for column in sheet.open if column not in texts]
    if texts and sheet.headings:  # A cross table heads its columns by the numbers of the rows.
        others = [column for column in others if re.fullmatch(r"\D?\d+", column.heading)]
        if numbers_over(others) != list(range(1, len(others) + 1)):
            return []
    if len(others) != len(sheet.rows) or len(others) < 2 or len(texts) > 1:
        return []
    if len(others) > 3 or texts or sheet.options.votes_in or _has_idle_diagonal(others):
        return [Plan("square", votes_in, others, texts)]
    if sheet.options.layout == "duels" and not sheet.picked:
        raise Doubt(
            "the numbers could be a square of wins, or winners and losers; give --votes-in or --columns",
            [
                Answer({"votes_in": "rows"}, "a row holds the wins of its number"),
                Answer({"columns": [sheet.index.span_of(others)]}, "a row holds a winner and a loser"),
            ],
        )
    return []


def _by_name(sheet: Sheet, names: Column) -> list[Column]:
    """The column of each row. A program may have put dots for the spaces in its heading."""
    columns = [c for c in sheet.open if c.heading and c is not names]
    columns = [c for c in columns if names.is_numeric or names.tally.keys().isdisjoint(c.tally)]
    for key in (cased_key, words.plain):
        headed = {key(column.heading): column for column in columns}
        found = [headed.get(key(unguarded(cell))) for cell in names.cells]
        if len(found) > 1 and None not in found and len(set(found)) == len(found):
            return [column for column in found if column]
    if sheet.options.layout == "duels" and len(set(found) - {None}) > 1 and mostly(found, 0.5):
        row = next(i for i, column in enumerate(found) if column is None or column in found[:i])
        cause = f"{quoted(names.cells[row])} has no column of its own; give each name one row and one column"
        raise Fault(cause, sheet.lines[row])
    return []


def _has_idle_diagonal(columns: Sequence[Column]) -> bool:
    """Nobody meets themselves, so those cells hold no number, 0 or a half."""
    diagonal = np.nan_to_num([column.numbers[i] for i, column in enumerate(columns)])
    return bool(np.isin(diagonal, (0, 0.5)).all())


def offer(sheet: Sheet, others: Sequence[Plan]) -> None:
    """Ask about a square, unless it plainly fits one of these other plans, as when peers rank each other."""
    for plan in plans(sheet):
        is_idle = _has_idle_diagonal(plan.columns)
        cells = np.nan_to_num(matrix(plan.columns))
        meetings = (cells + cells.T)[np.triu_indices(len(cells), 1)]
        is_round_robin = is_idle and len(set(meetings.tolist())) == 1
        is_other = len(others) == 1 and (others[0].layout == "grid" or not plan.is_worded)
        if is_round_robin or (not is_other and (plan.is_worded or is_idle)):
            raise Doubt(
                "the table is square, like a matrix of pairwise duels; give --layout duels, "
                "with --votes-in columns if a column holds the wins of its name",
                [
                    Answer({"layout": "duels"}, "a row holds the wins of its name"),
                    Answer({"layout": "grid", "as_written": ["*"]}, "the lowest number is best"),
                    Answer({"layout": "scores", "as_written": ["*"]}),
                ],
            )


def read(sheet: Sheet, plan: Plan, votes: Votes) -> Plan:
    def count(cell: str) -> wins.Count:
        if is_blank_cell(cell, sheet.options):
            return 0
        if "/" in cell and cell.strip() != "1/2":
            raise InputError(f"{quoted(cell)} holds two numbers; write only how often the row has won")
        number = re.sub(r"^(\d*)½$", r"\1.5", cell.strip().removesuffix("%"))
        return votes.rounded(numbers.count(number, sheet.mark))

    wins.mark(votes)
    _check_corner(sheet, plan)
    _check_rest(sheet, plan)
    # The alternatives stand in the order of the columns, each with the row that belongs to it.
    rows = sorted(range(len(plan.columns)), key=lambda row: plan.columns[row].index)
    if plan.names:
        votes.declare([unguarded(plan.names[0].cells[row]) for row in rows])
    elif sheet.headings:
        votes.declare(names_over([plan.columns[row] for row in rows]))
    else:
        votes.number(dict.fromkeys(range(1, len(rows) + 1), ""))
    counts = Memo(count)
    for a, own in enumerate(rows):
        cells = ["" if row == own else plan.columns[own].cells[row] for row in rows]
        found = counts.values(cells, lambda b: sheet.lines[rows[b]])
        wins.add(votes, a, found, are_wins=plan.votes_in == "columns")
    _check_triangles(plan.columns)
    return plan


def _check_corner(sheet: Sheet, plan: Plan) -> None:
    """A corner such as "loser/winner" may say that the table runs the other way."""
    corner = plan.names[0].heading if plan.names else ""
    if words.says(words.plain(corner).partition(" ")[0], words.LOSER) and not sheet.options.votes_in:
        raise Doubt(
            f"{quoted(corner)} may say that the rows are the losers; give --votes-in",
            [
                Answer({"votes_in": way}, f"the wins of a name are in its {way[:-1]}")
                for way in ("columns", "rows")
            ],
        )


def _check_rest(sheet: Sheet, plan: Plan) -> None:
    """Other numbers may be totals, or belong to an alternative whose row is missing."""
    rest = [c for c in sheet.open if c.is_numeric and c not in plan.used and not (c.is_known or c.counts_up)]
    if rest:
        raise Doubt(
            f"there is no row for {labels_of(rest)}; add it, or give --ignore-column",
            [sheet.index.ignoring(rest)],
        )


def _check_triangles(columns: Sequence[Column]) -> None:
    """In a table that is half filled in, a 0 stands for the other side's win, which would be lost."""
    cells, above = matrix(columns), np.triu_indices(len(columns), 1)
    for one, other in ((cells[above], cells.T[above]), (cells.T[above], cells[above])):
        if np.isnan(one).all() and (other < 1).any():
            raise InputError("one side of the diagonal is empty; fill in the wins of both sides, or 0")
