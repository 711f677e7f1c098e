"""From delimited text to chunks of rows."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice, repeat

from exactk.io.cells import CHUNK_CELLS, CHUNK_ROWS
from exactk.io.faults import Fault
from exactk.io.source import Text
from exactk.io.table.chunk import MAX_COLUMNS, TOO_WIDE, Chunk, Rectangle
from exactk.runtime.errors import InputError

_HINT = re.compile(r'\s*"?sep=(.)"?\s*')  # a first line that Excel understands


def separator_of(head: Sequence[str]) -> str:
    """The character that divides most lines. Tabs and semicolons win a near tie, as cells hold commas."""
    if hint := _HINT.fullmatch(head[0]):
        if hint[1] == '"':
            raise InputError("the first line names a quote as the separator; remove that line")
        return hint[1]
    lines = [line[: 4 * MAX_COLUMNS] for line in head if not line.startswith("# ")] or list(head)
    widths = {separator: _widths(lines, separator) for separator in "\t;,|"}
    share = {s: sum(width > 1 for width in found) / max(len(found), 1) for s, found in widths.items()}
    for separator in widths:
        if share[separator] > 0 and share[separator] >= 0.7 * max(share.values()):
            rivals = (widths[other] for other in widths if share[other] > share[separator])
            if not any(_has_header_above(widths[separator], rival) for rival in rivals):
                return separator
    return " " if _is_spaced(lines) else ","


def _is_spaced(lines: Sequence[str]) -> bool:
    """Numbers set apart by spaces, or what R writes: text in quotes, and no heading over the row names."""
    rows = [line.split() for line in _outside_quotes(lines)]
    if len(rows) < 2 or len(set(map(len, rows[1:]))) > 1 or len(rows[0]) < 2:
        return False
    ends = [row[-1][0].isdigit() and row[-1][-1].isdigit() for row in rows[1:] if row]
    is_quoted = lines[0].startswith('"') and set(rows[0]) == {"x"}
    if len(rows[0]) == len(rows[1]) - 1:
        return is_quoted or all(
            row[0].isdecimal() and (row[-1].isdecimal() or row[-1] == "NA") for row in rows[1:]
        )
    numeric = sum(
        all(cell[-1].isdigit() and cell[0] in "-0123456789" for cell in c)
        for c in zip(*rows[1:], strict=True)
    )
    return len(rows[0]) == len(rows[1]) and (is_quoted or all(ends) or numeric > 1)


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


def chunks(text: Text, separator: str) -> Iterator[Chunk]:
    lines = text.lines()
    first = next(lines)
    lines = chain(["\n" if _HINT.fullmatch(first) else first], lines)
    if separator == " ":
        lines = (line.strip(" \t\n") + "\n" for line in lines)
    start, size = 1, 10
    while some := list(islice(lines, size)):
        if max(map(len, some)) > MAX_COLUMNS:
            some = [_narrow(line, separator, start + i) for i, line in enumerate(some)]
        chunk, length = _split(some, separator, start) or _parsed(some, lines, separator, start)
        yield chunk
        start += length
        size = min(CHUNK_ROWS, 1 + CHUNK_CELLS // max({1, *chunk.widths()}))


def _narrow(line: str, separator: str, number: int) -> str:
    """Splitting a line takes many times its size, so one that cannot be a row is stopped before."""
    if line.count(separator) < MAX_COLUMNS:
        return line
    line = line.rstrip(separator + "\n") + "\n"
    if re.sub(r'"[^"]*"', "", line).count(separator) >= MAX_COLUMNS and separator != " ":
        raise Fault(TOO_WIDE, number)
    return line


def _split(lines: list[str], separator: str, start: int) -> tuple[Chunk, int] | None:
    """Lines without quotes, all with as many cells, need no parser and take half the time."""
    text, counts = "".join(lines), set(map(str.count, lines, repeat(separator)))
    if '"' in text or len(counts) > 1 or 0 in counts or separator == " ":
        return None
    cells = text.removesuffix("\n").replace("\n", separator).split(separator)
    return Rectangle(cells, counts.pop() + 1, start.__add__), len(lines)


def _parsed(lines: list[str], more: Iterator[str], separator: str, start: int) -> tuple[Chunk, int]:
    """As many rows as there are lines, and how many lines they took: a quoted cell may span several."""
    reader = csv.reader(chain(lines, more, ["\0"]), delimiter=separator, skipinitialspace=True)
    try:
        rows = list(islice(reader, len(lines)))
    except csv.Error:
        line = start + reader.line_num - 1
        raise Fault("a cell is too long; close its quote, or give --separator", line) from None

    def locate(i: int) -> int:
        return start + i + sum(cell.count("\n") for row in rows[:i] for cell in row)

    # The NUL after the last line has a row to itself, unless an open quote swallowed it.
    if rows[-1] == ["\0"]:
        rows.pop()
    elif rows[-1] and rows[-1][-1].endswith("\0"):
        raise Fault("a quote opens here and never closes; the file is cut off", locate(len(rows) - 1))
    return Chunk(rows, locate), reader.line_num
