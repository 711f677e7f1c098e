"""Which rows of a table hold votes: those below the header and above the totals, that --where keeps."""

import sys
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from exactk.core.profile import name_key
from exactk.io.faults import Fault, excerpt, listed, quoted
from exactk.io.options import ReadOptions
from exactk.io.table.chunks import Chunk, Walk, walk_of
from exactk.io.table.column import Column
from exactk.io.text import numbers, words
from exactk.runtime.errors import InputError

SAMPLE_ROWS, _SAMPLE_CELLS = 1000, 200_000
Chunks = Iterator[Chunk]
Foot = list[tuple[int, list[str]]]  # rows with their lines


class Sample(NamedTuple):
    rows: list[list[str]]
    lines: list[int]
    is_whole: bool


def sample(chunks: Chunks, most_rows: float | None = None) -> Sample:
    rows: list[list[str]] = []
    lines: list[int] = []
    for chunk in chunks:
        if len(rows) >= (most_rows or min(SAMPLE_ROWS, 20 + _SAMPLE_CELLS / chunk.width)):
            return Sample(rows, lines, False)
        rows += chunk.rows()
        lines += chunk.lines
    return Sample(rows, lines, True)


def _with_rows(chunks: Chunks) -> Chunks:
    return (chunk for chunk in chunks if chunk.lines)


def after(chunks: Chunks, line: int) -> Chunks:
    for chunk in _with_rows(chunks):
        yield (chunk if chunk.lines[0] > line else chunk.keep(n > line for n in chunk.lines)).filled()


def without(chunks: Chunks, unwanted: list[str]) -> Chunks:
    """The rows that differ from this one by more than spacing. One column rules out most chunks."""

    def bare(row: list[str]) -> str:
        return "\0".join(cell.strip().lstrip("\ufeff") for cell in row).rstrip("\0")

    *others, last = (text := bare(unwanted)).split("\0")
    for chunk in chunks:
        may_hold = len(others) < chunk.width and last in "".join(chunk.column(len(others)))
        yield chunk.keep(bare(row) != text for row in chunk.rows()) if may_hold else chunk


def footless(chunks: Chunks, options: ReadOptions, foot: Foot) -> Chunks:
    """Totals, averages and notes at the end go to ``foot``. Among scores, a summary is a question."""
    held: list[Chunk] = []
    for chunk in _with_rows(chunks):
        if len(held) > 1:
            yield held.pop(0)
        held.append(chunk)
    rows, lines = [row for chunk in held for row in chunk.rows()], [n for chunk in held for n in chunk.lines]
    end = len(rows)
    while end > 1:
        label, *rest = filter(str.strip, rows[end - 1])
        is_total = options.layout != "scores" and words.says(label, words.TOTAL)
        is_name = options.vouches(label) or any(label in row for row in rows[: end - 1])
        if is_name or not (is_total or (words.NOTE.match(label) and len(rest) < 2)):
            break
        end -= 1
    foot[:] = zip(lines[end:], rows[end:], strict=True)
    if rows:
        yield Chunk.of(rows[:end], lines[:end], held[0].width)


def _key(cell: str) -> object:
    """A spreadsheet's 2.0 is a user's 2."""
    return numbers.readings(cell).get("point", name_key(cell))


def where(chunks: Chunks, column: Column, wanted: Sequence[str]) -> Chunks:
    keys, met = set(map(_key, wanted)), set[object]()
    for chunk in chunks:
        if found := {cell: key for cell in set(chunk.column(column.index)) if (key := _key(cell)) in keys}:
            met.update(found.values())
            yield chunk.keep(map(found.__contains__, chunk.column(column.index)))
    if unmet := [value for value in wanted if _key(value) not in met]:
        holds = "" if column.is_distinct else f"; it holds {listed(list(dict.fromkeys(column.cells)), 8)}"
        raise InputError(f"--where finds no row in which {quoted(column.label)} is {quoted(unmet[0])}{holds}")


def grouped(chunks: Chunks, column: Column) -> dict[str, Walk]:
    """The rows of each value of this column."""
    found: dict[object, tuple[str, list[list[str]], list[int]]] = {}
    for chunk in chunks:
        cells = chunk.column(column.index)
        parts = {c: found.setdefault(_key(c), (excerpt(c, 200), [], [])) for c in dict.fromkeys(cells)}
        for row, line, cell in zip(chunk.rows(), chunk.lines, cells, strict=True):
            if not cell.strip():
                raise Fault(
                    f"{quoted(column.label)} is empty, so --by cannot place this row; fill it in", line
                )
            parts[cell][1].append(list(map(sys.intern, row)))
            parts[cell][2].append(line)
    return {name: walk_of(rows, lines) for name, rows, lines in found.values()}
