"""A table as blocks of rows, from delimited text."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, islice
from operator import itemgetter
from typing import NamedTuple

from exactk.errors import InputError
from exactk.io.cells import BLOCK_CELLS, BLOCK_ROWS, Locate, flat
from exactk.io.faults import Fault
from exactk.io.source import Text, is_blank

_HINT = re.compile(r'\s*"?sep=(.)"?\s*')  # a first line that Excel understands


class Block(NamedTuple):
    rows: list[list[str]]
    locate: Locate

    def where(self, keep: Callable[[list[str]], object]) -> "Block":
        """The rows that pass a test, each still with its line."""
        kept = list(filter(keep, self.rows))
        if len(kept) == len(self.rows):
            return self
        return Block(kept, lambda i: self.locate([j for j, row in enumerate(self.rows) if keep(row)][i]))

    def filled(self) -> "Block":
        """The rows that are not empty."""
        if all(self.rows):
            starts = list(map(str.strip, map(itemgetter(0), self.rows)))
            if all(starts) and not re.search("[`\x1a\ufeff]", "".join(starts)):
                return self
        return self.where(is_filled)

    def by_cell(self, width: int) -> Locate:
        return lambda i: self.locate(i // width)

    def cut(self, start: int, stop: int | None = None) -> "Block":
        return Block(self.rows[start:stop], lambda i: self.locate(start + i))


def joined(blocks: Sequence[Block]) -> Block:
    def locate(i: int) -> int:
        for block in blocks:
            if i < len(block.rows):
                return block.locate(i)
            i -= len(block.rows)
        return 0

    return Block([row for block in blocks for row in block.rows], locate)


def is_filled(row: list[str]) -> bool:
    return bool(row and ((text := "".join(row))[:1].isalnum() or not is_blank(text)))


def separator_of(head: Sequence[str]) -> str:
    """The character that divides most lines. Tabs and semicolons win a near tie, as cells hold commas."""
    if hint := _HINT.fullmatch(head[0]):
        if hint[1] == '"':
            raise InputError("the first line names a quote as the separator; remove that line")
        return hint[1]
    lines = [line for line in head if not line.startswith("# ")] or list(head)
    widths = {separator: _widths(lines, separator) for separator in "\t;,|"}
    share = {s: sum(width > 1 for width in found) / max(len(found), 1) for s, found in widths.items()}
    for separator in widths:
        if share[separator] > 0 and share[separator] >= 0.7 * max(share.values()):
            rivals = (widths[other] for other in widths if share[other] > share[separator])
            if not any(_has_header_above(widths[separator], rival) for rival in rivals):
                return separator
    words = [line.split() for line in lines]
    aligned = len({len(row) for row in words}) == 1 and len(words) > 1 and len(words[0]) > 1
    return (
        " " if aligned and all(row[-1][-1].isdigit() and row[-1][0].isdigit() for row in words[1:]) else ","
    )


def _widths(lines: Sequence[str], separator: str) -> list[int]:
    try:
        return [len(row) for row in csv.reader(_outside_quotes(lines), delimiter=separator)]
    except csv.Error:
        return []


def _outside_quotes(lines: Iterable[str]) -> list[str]:
    return re.sub(r'"[^"]*"', "x", "".join(lines)).removesuffix("\n").split("\n")


def _has_header_above(own: Sequence[int], rival: Sequence[int]) -> bool:
    """Whether the rival separator fits a header and all that follows, while this one fits only the rest."""
    first = next(i for i, width in enumerate(own) if width > 1)
    return first > 0 and len(set(rival[first - 1 :])) == 1 and rival[first - 1] > 1


def blocks(text: Text, separator: str) -> Iterator[Block]:
    lines = text.lines()
    first = next(lines)
    lines = chain(["\n" if _HINT.fullmatch(first) else first], lines)
    if separator == " ":
        lines = (line.strip(" \t\n") + "\n" for line in lines)
    reader = csv.reader(chain(lines, ["\0"]), delimiter=separator, skipinitialspace=True)
    size = 10
    while True:
        start = reader.line_num + 1
        try:
            rows = list(islice(reader, size))
        except csv.Error:
            raise Fault("a cell is too long; close its quote, or give --separator", reader.line_num) from None
        if not rows:
            return

        def locate(i: int, rows: list[list[str]] = rows, start: int = start) -> int:
            return start + i + sum(cell.count("\n") for row in rows[:i] for cell in row)

        # The NUL after the last line has a row to itself, unless an open quote swallowed it.
        if rows[-1] == ["\0"]:
            rows.pop()
        elif rows[-1] and rows[-1][-1].endswith("\0"):
            raise Fault("a quote opens here and never closes; the file is cut off", locate(len(rows) - 1))
        yield Block(rows, locate)
        size = min(BLOCK_ROWS, 1 + BLOCK_CELLS // max([1, *map(len, rows[:10])]))


def cells_of(rows: list[list[str]], columns: list[int]) -> list[str]:
    """These columns of rows that are all equally long, row after row."""
    cells, width = flat(rows), len(rows[0])
    if columns == sorted(columns) and width - len(columns) < 3:
        for unused in sorted(set(range(width)).difference(columns), reverse=True):
            del cells[unused::width]
            width -= 1
        return cells
    chosen = [""] * (len(rows) * len(columns))
    for i, column in enumerate(columns):
        chosen[i :: len(columns)] = cells[column::width]
    return chosen
