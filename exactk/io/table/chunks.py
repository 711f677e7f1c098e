"""Rows of a table, a few hundred at a time, and how delimited text becomes them."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import accumulate, chain, compress, islice, repeat
from typing import NamedTuple

from exactk.io.faults import Fault
from exactk.io.text.cells import CHUNK_CELLS, CHUNK_ROWS, Locate, flat
from exactk.io.text.source import Text, is_blank

MAX_COLUMNS = 50_000
SEPARATORS = ",;\t|"
_TOO_WIDE = f"a table may have {MAX_COLUMNS:,} columns; check the line ends, or put votes in rows"
_HINT = re.compile(r'\s*"?sep=([^"])"?\s*')  # a first line that Excel understands
_RULE = re.compile(r"(?=.*--)[-:|+=\s]+")  # under the header of a table in Markdown


class Chunk(NamedTuple):
    """Rows padded to one width, and kept end to end: most never need a list of their own."""

    cells: list[str]
    width: int
    lines: Sequence[int]
    lengths: Sequence[int] | None = None  # before padding

    @classmethod
    def of(cls, rows: Sequence[list[str]], lines: Sequence[int], width: int = 1) -> "Chunk":
        lengths = list(map(len, rows))
        width = max([width, *lengths])
        padded = rows if set(lengths) <= {width} else (row + [""] * (width - len(row)) for row in rows)
        return cls(flat(padded), width, lines, lengths)

    def rows(self) -> list[list[str]]:
        starts = range(0, len(self.cells), self.width)
        return [
            self.cells[i : i + n] for i, n in zip(starts, self.lengths or repeat(self.width), strict=False)
        ]

    def column(self, index: int) -> list[str]:
        return self.cells[index :: self.width]

    def pick(self, columns: Sequence[int]) -> list[str]:
        """These columns, row after row."""
        if list(columns) == sorted(columns) and self.width - len(columns) < 3:
            cells = self.cells.copy() if len(columns) < self.width else self.cells
            for gone, unused in enumerate(sorted(set(range(self.width)).difference(columns), reverse=True)):
                del cells[unused :: self.width - gone]
            return cells
        cells = [""] * (len(self.lines) * len(columns))
        for i, column in enumerate(columns):
            cells[i :: len(columns)] = self.column(column)
        return cells

    def locate(self, cells_a_row: int = 1) -> Locate:
        lines = self.lines
        return lambda i: lines[i // cells_a_row]

    def keep(self, wanted: Iterable[object]) -> "Chunk":
        if all(wanted := list(wanted)):
            return self
        return Chunk.of(list(compress(self.rows(), wanted)), list(compress(self.lines, wanted)), self.width)

    def filled(self) -> "Chunk":
        """Without empty rows. The first column mostly shows that there are none."""
        starts = self.column(0)
        if all(map(str.strip, starts)) and not re.search("[`\x1a\ufeff]", "".join(starts)):
            return self
        return self.keep(not is_blank("".join(row)) for row in self.rows())


Walk = Callable[[], Iterator[Chunk]]  # starts again at the top, and ends any earlier walk


def walk_of(rows: Sequence[list[str]], lines: Sequence[int]) -> Walk:
    def walk() -> Iterator[Chunk]:
        for start in range(0, len(rows), CHUNK_ROWS):
            yield Chunk.of(rows[start : start + CHUNK_ROWS], lines[start : start + CHUNK_ROWS])

    return walk


def separator_of(head: Sequence[str]) -> str:
    if hint := _HINT.fullmatch(head[0]):
        return hint[1]
    lines = [line[:1000].rstrip("\n") for line in head if not line.startswith("# ")][:50]
    if set(SEPARATORS).intersection("".join(lines)) == {","}:
        return ","
    import clevercsv  # It takes 0.2 s to load, so only where there is a choice.

    dialect = clevercsv.Detector().detect("\n".join(lines), delimiters=SEPARATORS)
    return (dialect and dialect.delimiter) or (" " if _is_aligned(lines) else ",")


def _is_aligned(lines: Sequence[str]) -> bool:
    """Spaces stand inside names, so they divide only lines of one length with numbers or quotes in them."""
    rows = [re.findall(r'"[^"]*"|\S+', line) for line in lines]
    if rows and rows[0][1:2] == ["Q0"]:  # a TREC run
        return True
    if len(rows) < 2 or len(set(map(len, rows[1:]))) > 1 or not 0 <= len(rows[1]) - len(rows[0]) <= 1:
        return False
    plain = [
        all(re.fullmatch(r'".*"|[-+.\de]*\d|NA', cell) for cell in c) for c in zip(*rows[1:], strict=True)
    ]
    return len(plain) > 1 and (plain[-1] or sum(plain) > 1)


def delimited(text: Text, separator: str) -> Iterator[Chunk]:
    lines = text.lines()
    first = next(lines)
    lines = chain(["\n" if _HINT.fullmatch(first) else first], lines)
    if separator == " ":
        lines = (line.strip(" \t\n") + "\n" for line in lines)
    if separator == "|":
        top = ["\n" if _RULE.fullmatch(line) else line for line in islice(lines, 50)]
        lines = chain(top, lines)
    start, size = 1, 10
    while some := list(islice(lines, size)):
        if max(map(len, some)) > MAX_COLUMNS:
            some = [_narrow(line, separator, start + i) for i, line in enumerate(some)]
        chunk, length = _split(some, separator, start) or _parsed(some, lines, separator, start)
        yield chunk
        start += length
        size = min(CHUNK_ROWS, 1 + CHUNK_CELLS // chunk.width)


def _narrow(line: str, separator: str, number: int) -> str:
    """Splitting a line takes many times its size, so one that cannot be a row is stopped before."""
    if line.count(separator) < MAX_COLUMNS:
        return line
    line = line.rstrip(separator + "\n") + "\n"
    if re.sub(r'"[^"]*"', "", line).count(separator) >= MAX_COLUMNS and separator != " ":
        raise Fault(_TOO_WIDE, number)
    return line


def _split(lines: list[str], separator: str, start: int) -> tuple[Chunk, int] | None:
    """Lines without quotes, all with as many cells, need no parser and take half the time."""
    text, counts = "".join(lines), set(map(str.count, lines, repeat(separator)))
    if '"' in text or len(counts) > 1 or separator == " ":
        return None
    cells = text.removesuffix("\n").replace("\n", separator).split(separator)
    return Chunk(cells, counts.pop() + 1, range(start, start + len(lines))), len(lines)


def _parsed(lines: list[str], more: Iterator[str], separator: str, start: int) -> tuple[Chunk, int]:
    """As many rows as there are lines, and how many lines they took: a quoted cell may span several."""
    reader = csv.reader(chain(lines, more, ["\0"]), delimiter=separator, skipinitialspace=True)
    try:
        rows = list(islice(reader, len(lines)))
    except csv.Error:
        line = start + reader.line_num - 1
        raise Fault("a cell is too long; close its quote, or give --separator", line) from None
    numbers: Sequence[int] = range(start, start + len(rows))
    if reader.line_num > len(rows):
        numbers = list(accumulate((1 + "".join(row).count("\n") for row in rows[:-1]), initial=start))
    # The NUL after the last line has a row to itself, unless an open quote swallowed it.
    if rows[-1] == ["\0"]:
        rows[-1] = []
    elif rows[-1] and rows[-1][-1].endswith("\0"):
        raise Fault("a quote opens here and never closes; the file is cut off", numbers[-1])
    return Chunk.of(rows, numbers), reader.line_num
