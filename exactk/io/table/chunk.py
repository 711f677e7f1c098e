"""A few hundred rows of a table, each with its line in the file."""

from collections.abc import Callable, Sequence
from functools import cached_property
from operator import itemgetter

from exactk.io.cells import Locate, flat
from exactk.io.source import is_blank

MAX_COLUMNS = 50_000
TOO_WIDE = f"a table may have {MAX_COLUMNS:,} columns; check the line ends, or put votes in rows"


class Chunk:
    def __init__(self, rows: list[list[str]], locate: Locate) -> None:
        self.rows, self.locate = rows, locate

    def __len__(self) -> int:
        return len(self.rows)

    def last(self) -> list[str]:
        return self.rows[-1]

    def widths(self) -> set[int]:
        return set(map(len, self.rows))

    def column(self, index: int) -> list[str]:
        return list(map(itemgetter(index), self.rows))

    def without(self, unwanted: list[str]) -> "Chunk":
        """The rows that differ from this one by more than spacing. One column rules out most chunks."""
        wanted = _bare(unwanted)
        index = len(wanted) - 1
        if min(self.widths(), default=0) > index:
            cells = self.column(index)
            if wanted[index] not in "".join(cells) or wanted[index] not in map(str.strip, cells):
                return self
        return self.where(
            lambda row: len(row) <= index or row[index].strip() != wanted[index] or _bare(row) != wanted
        )

    def _cells(self) -> list[str]:
        return flat(self.rows)

    def cells(self, columns: list[int]) -> list[str]:
        """These columns, row after row. The rows must be equally long."""
        cells, width = self._cells(), len(self.last())
        if columns == sorted(columns) and width - len(columns) < 3:
            cells = cells.copy() if len(columns) < width else cells
            for unused in sorted(set(range(width)).difference(columns), reverse=True):
                del cells[unused::width]
                width -= 1
            return cells
        chosen = [""] * (len(self) * len(columns))
        for i, column in enumerate(columns):
            chosen[i :: len(columns)] = cells[column::width]
        return chosen

    def by_cell(self, width: int) -> Locate:
        return lambda i: self.locate(i // width)

    def where(self, keep: Callable[[list[str]], object]) -> "Chunk":
        """The rows that pass a test."""
        kept = list(filter(keep, self.rows))
        if len(kept) == len(self):
            return self
        return Chunk(kept, lambda i: self.locate([j for j, row in enumerate(self.rows) if keep(row)][i]))

    def filled(self) -> "Chunk":
        """The rows that are not empty."""
        if 0 not in self.widths():
            starts = self.column(0)
            text = "".join(starts)
            if all(map(str.strip, starts)) and not any(sign in text for sign in "`\x1a\ufeff"):
                return self
        return self.where(is_filled)

    def cut(self, start: int, stop: int | None = None) -> "Chunk":
        return Chunk(self.rows[start:stop], lambda i: self.locate(start + i))


class Rectangle(Chunk):
    """Equally long rows, kept end to end. Most chunks never need a list for each row."""

    def __init__(self, cells: list[str], width: int, locate: Locate) -> None:
        self._all, self._width, self.locate = cells, width, locate

    @cached_property
    def rows(self) -> list[list[str]]:  # type: ignore[override]
        return [self._all[i : i + self._width] for i in range(0, len(self._all), self._width)]

    def __len__(self) -> int:
        return len(self._all) // self._width

    def last(self) -> list[str]:
        return self._all[-self._width :]

    def widths(self) -> set[int]:
        return {self._width}

    def column(self, index: int) -> list[str]:
        return self._all[index :: self._width]

    def _cells(self) -> list[str]:
        return self._all


def _bare(row: list[str]) -> list[str]:
    cells = [cell.strip().lstrip("\ufeff") for cell in row]
    while len(cells) > 1 and not cells[-1]:
        cells.pop()
    return cells


def joined(chunks: Sequence[Chunk]) -> Chunk:
    def locate(i: int) -> int:
        for chunk in chunks:
            if i < len(chunk.rows):
                return chunk.locate(i)
            i -= len(chunk.rows)
        return 0

    return Chunk([row for chunk in chunks for row in chunk.rows], locate)


def is_filled(row: list[str]) -> bool:
    return bool(row and ((text := "".join(row))[:1].isalnum() or not is_blank(text)))
