"""Columns that say who voted: a voter who appears twice, and ids that start again."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from exactk.io.faults import listed, quoted
from exactk.io.table import counts, words
from exactk.io.table.chunk import Chunk
from exactk.io.table.column import Column, where
from exactk.io.table.sheet import Sheet

_MOST_IDS = 20_000
_ANSWERS = {"yes", "no", "true", "false", "0", "1"}


def _names_voters(column: Column) -> bool:
    """Most of its values stand once, and its heading or their form says that they are ids."""
    share = len(set(column.filled)) / max(1, len(column.filled))
    if share < 0.5 or column.keys <= _ANSWERS or counts.is_plural(column):
        return False
    if column.is_stamps:
        return "@" in column.filled[0]
    if column.says(words.VOTER) or words.plain(column.heading) in ("name", "full name"):
        return True
    if share < 0.8 or len(column.filled) < 5 or column.says(words.LABEL):
        return False
    if column.is_numeric:
        return column.numbers == sorted(column.numbers) and column.index == 0
    return column.index == 0 or words.is_series(column.filled[:20])


class Ids:
    """Looks for repeats in the column that best tells them apart, and in any of e-mail addresses."""

    def __init__(self, columns: Sequence[Column]) -> None:
        found = sorted(filter(_names_voters, columns), key=lambda column: -len(column.keys))
        # Numbers that a program gave out will not repeat, and remembering them would cost memory.
        found = [column for column in found if not column.counts_up]
        self._seen: dict[Column, set[str]] = {
            c: set() for c in found if c is found[0] or c.is_stamps or c.says(words.VOTER)
        }
        self.twice: dict[Column, list[str]] = {column: [] for column in self._seen}

    def add(self, chunk: Chunk) -> None:
        for column, seen in self._seen.items():
            if len(seen) < _MOST_IDS > len(self.twice[column]) and min(chunk.widths()) > column.index:
                cells = chunk.column(column.index)
                if len(fresh := set(cells)) < len(cells) or not seen.isdisjoint(fresh):
                    self.twice[column] += [c for c, times in Counter(cells).items() if times > 1 or c in seen]
                seen |= fresh


def question(sheet: Sheet, others: Sequence[Column], ids: Ids) -> list[Column]:
    """Warn, and return the columns that are then accounted for."""
    for column in others:
        if within := _restarts_within(column, others):
            if not within.says(words.PART):
                sheet.votes.warnings.append(restart_warning(column, within))
            return [column, within]
    for column, cells in ids.twice.items():
        if twice := list(filter(sheet.tidy, dict.fromkeys(cells))):
            counted = f"--count-column {column.index + 1} if they are counts, or " * column.is_numeric
            sheet.votes.warnings.append(
                f"{quoted(column.label)} has {listed(twice, 3)} more than once, and each row counts as a "
                f"vote; remove the repeats, or give {counted}--ignore-column {column.index + 1} to keep them"
            )
            return [other for other in others if other.index == column.index]
    return []


def restart_warning(ids: Column, within: Column) -> str:
    return (
        f"the ids in {quoted(ids.label)} start again within {quoted(within.label)}, and all count as voters "
        f"in one election; to keep one contest, give {where(within, within.filled[0])}"
    )


def _restarts_within(column: Column, others: Sequence[Column]) -> Column | None:
    rows, distinct = len(column.cells), len(set(column.cells))
    if not 2 < distinct < rows or not all(column.cells) or column.says(words.PART):
        return None
    for within in others:
        groups = len(set(within.cells))
        if not 1 < groups <= min(distinct, rows / 2) or within is column:
            continue
        if len(set(zip(within.cells, column.cells, strict=True))) < rows:
            continue
        # Two columns of categories may tell a few rows apart by chance, but hardly in runs or in full.
        changes = sum(one != other for one, other in pairwise(within.cells))
        is_full = distinct * groups <= 1.25 * rows and rows >= 6
        is_id = column.says(words.VOTER, words.IDENTIFIER) or (column.is_stamps and "@" in column.cells[0])
        numbered = [
            other - one
            for (one, other), (group, following) in zip(
                pairwise(column.array.tolist()), pairwise(within.cells), strict=True
            )
            if group == following
        ]
        if (is_id and (changes < groups or rows - distinct > 1)) or is_full:
            return within
        if changes < groups and all(step > 0 for step in numbered) and 2 * numbered.count(1) > rows / 2:
            return within
    return None
