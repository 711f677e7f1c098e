"""Where the votes start: titles, then the rows of the header."""

import re
from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import pairwise, zip_longest

from exactk.io.options import ReadOptions
from exactk.io.table import values
from exactk.io.table.column import Cell, Column, mostly
from exactk.io.text import words

Rows = Sequence[list[str]]
Read = Callable[[str], Cell]
TREC = ["query", "Q0", "document", "rank", "score", "run"]
_MOST_ROWS = 4  # in a header
_MOST_TITLES = 30
_JUDGED = 200  # rows and columns that a row is compared with


def split(rows: Rows, lines: Sequence[int], options: ReadOptions, read: Read, least: int) -> tuple[int, int]:
    """How many rows are titles, and how many the header has, which is at least this many."""
    top = [_Row(rows[i : i + _JUDGED], read) for i in range(min(len(rows), _MOST_TITLES))]
    titles = _titles(top, lines) if options.skip_rows is None and not least else 0
    if options.header_rows is not None:
        return titles, options.header_rows
    if titles < len(top) and top[titles].heads_a_square:
        return titles, least or 1
    if titles == len(top) or not (least or top[titles].is_header):
        return titles, 0
    rest, count = [row for row in rows[titles : titles + _JUDGED] if row != rows[titles]], least or 1
    while count < min(_MOST_ROWS, len(rest)) and _Row(rest[count - 1 :], read).goes_on:
        count += 1
    return titles, count


def headings(header: Rows, body: Rows, read: Read) -> list[list[str]]:
    """The rows of the header, over the columns that they belong to."""
    if not header and all(len(row) == len(TREC) and row[1].upper() == TREC[1] for row in body):
        return [TREC]
    header = [row for row in header if not "".join(row).strip().startswith('{"')]  # a survey's own keys
    if len(header) == 1 and set(map(len, body)) == {len(header[0]) + 1}:
        # R writes no heading over its row names.
        first, before, last = (Column(0, header[0][:1], [row[i] for row in body], read) for i in (0, -2, -1))
        is_names = first.is_distinct and (first.counts_up or not first.is_numeric) and not first.is_known
        if is_names and any(last.cells) and last.is_text == before.is_text:
            return [["", *header[0]]]
    return header


class _Row:
    """A header differs in kind from what stands below it, and its names are not among the votes."""

    def __init__(self, rows: Rows, read: Read) -> None:
        self.texts, self._rows, self._read = rows[0][:_JUDGED], rows, read
        self.size = sum(bool(text.strip()) for text in rows[0])
        self.cells = list(map(read, self.texts))
        self.has_words = any(cell.key and not (cell.value and cell.value.is_rank) for cell in self.cells)

    @cached_property
    def _below(self) -> list[list[str]]:
        """Without copies of the row, since joined files repeat their header."""
        return [row[:_JUDGED] for row in self._rows if row != self._rows[0]]

    def _columns(self, rows: Rows) -> list[Column]:
        return [Column(0, (), list(cells), self._read) for cells in zip_longest(*rows, fillvalue="")]

    @cached_property
    def _lower(self) -> list[Column]:
        """The rows that are votes even if the header goes on."""
        return self._columns(self._below[min((len(self._below) - 1) // 2, _MOST_ROWS) :])

    @cached_property
    def recurs(self) -> bool:
        """Whether a name of this row stands below. In a longer table, among its column's own kind."""
        columns = [column.tally.keys() for column in self._columns(self._below)]
        for cell, own in zip_longest(self.cells, columns[: len(self.cells)], fillvalue=None):
            if cell and cell.key and not cell.is_number:
                kin = [keys for keys in columns if own and not own.isdisjoint(keys)]
                searched = kin if len(kin) > 1 and len(self._below) > 9 else columns
                if any(cell.key in keys for keys in searched):
                    return True
        return False

    @cached_property
    def _kinds(self) -> tuple[int, int]:
        """How many cells are of the kind of their column, and how many are not. Names tell nothing here."""
        same, cast = [], set[str]().union(*(column.tally for column in self._lower))
        for text, cell, column in zip(self.texts, self.cells, self._lower, strict=False):
            # Ballots may mix names and numbers, such as 1917, or 0 for a blank.
            is_mixed = (column.words or column.is_constant) and cell.is_number != column.is_numeric
            if not cell.key or not column.tally or (is_mixed and cell.key in cast):
                continue
            if column.is_numeric:
                is_phrase = cell.value and " " in cell.value.form and not cell.value.is_rank
                same.append(cell.is_number and not (is_phrase and column.forms == {values.PLAIN}))
            elif column.is_stamps or column.is_addresses:
                same.append(values.is_stamp(text) or "@" in text)
            elif (
                cell.is_number and len(self._lower) > 1 and 2 * len(column.values) < len(column.tally)
            ) or _lacks_ranking(text, cell, column):
                same.append(False)
        return sum(same), len(same) - sum(same)

    @property
    def heads_a_square(self) -> bool:
        """Whether it lists the names of the first column, which stand nowhere else, as in a table of wins."""
        columns = [set(column.tally) for column in self._columns(self._below) if column.tally]
        names = {cell.key for cell in self.cells[1:] if cell.key and not cell.is_number}
        is_listed = bool(columns) and len(columns[0]) > 1 and columns[0] <= names
        return is_listed and all(map(columns[0].isdisjoint, columns[1:]))

    @cached_property
    def is_header(self) -> bool:
        alike, unlike = self._kinds
        known = (words.VOTER, words.ALTERNATIVE, words.NAME, words.COUNT, words.ID, words.RANK)
        forms = set().union(*(column.forms for column in self._lower))
        is_worded = any(
            (words.says(text, *known) or words.place(text)) and ">" not in text
            for text, cell in zip(self.texts, self.cells, strict=True)
            if not cell.value or cell.value.form not in forms
        )
        has_corner = (
            not self.texts[0].strip() and bool(self._lower) and all(self._lower[0].keys) and not alike
        )
        if unlike > max(alike, 1):
            return True
        if (is_worded or has_corner or unlike > alike) and not self.recurs:
            return True
        if alike:  # Years, say, over ranks or scores.
            numbers = [cell.value.number for cell in self.cells if cell.value and cell.is_number]
            highest = max((value.number for column in self._lower for value in column.values), default=0)
            is_series = len(numbers) > 1 and all(a + 1 == b for a, b in pairwise(numbers))
            return is_series and (numbers[0] > highest + 1 or not self.texts[0].strip())
        # Over names that recur, words that do not are headings. A row that comes again is taken for a vote.
        keys = [key for row in self._below for text in row if (key := self._read(text).key)]
        is_vote = self.recurs or self._rows[0] in self._rows[1:] or ">" in "".join(self.texts)
        return not is_vote and self.size > 1 and 0 < len(set(keys)) <= 0.75 * len(keys)

    @property
    def goes_on(self) -> bool:
        """Whether it belongs to the header above it."""
        alike, unlike = self._kinds
        if alike or words.says(self.texts[0], words.COUNT):
            return False
        return unlike > 1 or (unlike == 1 and not self.recurs)

    @property
    def is_note(self) -> bool:
        """Whether it is short, and shares no word with the rest."""
        is_short = self.size == 1 or self.size < min(4, max(map(len, self._rows)))
        return is_short and (self.has_words or self.size == 1) and not self.recurs


def _lacks_ranking(text: str, cell: Cell, column: Column) -> bool:
    """Whether the cells below hold whole rankings, and this one holds none, and no name from one."""
    are_rankings = mostly((re.search("[>;,|]", key) for key in column.tally), 0.5)
    return are_rankings and not re.search("[>;,|]", text) and cell.key not in "\n".join(column.tally)


def _titles(top: Sequence[_Row], lines: Sequence[int]) -> int:
    """Comments, and notes that a wider header follows, or an empty line and wider rows."""
    count, widest = 0, max((row.size for row in top), default=0)
    for i, (row, following) in enumerate(pairwise(top)):
        is_comment = row.texts[0].startswith("# ") and (row.size == 1 or row.size < following.size)
        if not is_comment and not row.is_note:
            break
        is_parted = lines[i + 1] > lines[i] + 1 and widest > (row.size + 1 if row.size > 1 else row.size)
        is_parted = is_parted and (row.has_words or following.is_header)
        # A heading over an empty cell starts a header of two rows.
        is_above = row.size < following.size and (row.size == 1 or following.texts[0].strip())
        if is_comment or is_parted or (is_above and following.is_header):
            count = i + 1
            if following.size == widest and not is_comment:
                break
    return count
