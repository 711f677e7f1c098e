"""A table with its header found: a sample of its columns to plan by, and all its rows to read."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from itertools import zip_longest
from math import inf

import numpy as np
from numpy.typing import NDArray

from exactk.io.faults import Doubt, Fault, quoted
from exactk.io.options import ReadOptions
from exactk.io.table import header, rows, values
from exactk.io.table.chunks import Chunk, Walk, walk_of
from exactk.io.table.column import Cell, Column, cell_reader
from exactk.io.table.index import Index
from exactk.io.table.rows import Chunks, Foot, Sample
from exactk.io.text import numbers
from exactk.io.text.cells import Packed
from exactk.io.votes import Votes
from exactk.io.votes.places import as_blanks, is_blank_cell, is_overvote, take_as_blank
from exactk.runtime.errors import InputError

_NO_VOTES = "there are no votes below the header; check that the file was saved in full"


def _check_width(chunk: Chunk, width: int) -> None:
    for line, row in zip(chunk.lines, chunk.rows(), strict=True):
        if "".join(row[width:]).strip():
            raise Fault(
                "this row has more cells than the header; quote a name that holds the separator", line
            )


@dataclass(frozen=True)
class Sheet:
    body: Walk  # the rows below the header
    headings: list[list[str]]
    header_line: int
    titles: list[str]
    options: ReadOptions
    default_mark: str | None  # the decimal mark, unless the cells show another
    read: Callable[[str], Cell]
    most_rows: float | None = None  # in the sample, if it is to be larger than usual
    chosen: frozenset[int] = frozenset()  # the columns that rows were kept by
    foot: Foot = field(default_factory=list, init=False)  # the totals, once the end was reached

    @classmethod
    def of(cls, walk: Walk, options: ReadOptions, mark: str | None, headed: int = 0) -> "Sheet":
        options.met.add(("table", ""))
        read = cell_reader(options)
        first, lines, _ = rows.sample(rows.after(walk(), options.skip_rows or 0))
        titles, count = header.split(first, lines, options, read, headed)
        if len(first) <= titles + count:
            raise InputError(_NO_VOTES)
        top, start = first[titles : titles + count], lines[titles + count]
        # Joined files repeat their header. Under --header-rows, a vote may read like it.
        repeated = top if options.header_rows is None else []
        sheet = cls(
            lambda: reduce(rows.without, repeated, rows.after(walk(), start - 1)),
            header.headings(top, first[titles + count :], read),
            lines[titles],
            [", ".join(filter(str.strip, row)) for row in first[:titles]],
            options,
            mark,
            read,
        )
        return reduce(cls._where, options.where, sheet)

    def _where(self, name: str) -> "Sheet":
        column, wanted = self.index.find([name], "where")[0], self.options.where[name]
        return self._chosen_by(column, lambda: rows.where(self._widened(), column, wanted))

    def groups(self) -> Iterator[tuple[str, "Sheet"]]:
        """A sheet for each value of the column that --by names."""
        column = self.index.find([self.options.by or ""], "by")[0]
        for value, body in rows.grouped(self.chunks(is_ragged=True), column).items():
            yield value, self._chosen_by(column, body)

    def _chosen_by(self, column: Column, body: Walk) -> "Sheet":
        return replace(self, body=body, chosen=self.chosen | {column.index})

    def whole(self, most_rows: float = inf) -> "Sheet":
        """With a sample of up to this many rows."""
        return replace(self, most_rows=most_rows)

    def with_rows(self, chunks: Iterable[Chunk]) -> "Sheet":
        """The sample and these later rows."""
        later = rows.sample(rows.after(iter(chunks), self.lines[-1]), inf)
        return replace(self, body=walk_of(self.rows + later.rows, self.lines + later.lines), most_rows=inf)

    @cached_property
    def _sample(self) -> Sample:
        found = rows.sample(rows.footless(self.body(), self.options, self.foot), self.most_rows)
        if not found.rows:
            raise InputError(_NO_VOTES)
        return found

    rows = property(lambda self: self._sample.rows)
    lines = property(lambda self: self._sample.lines)
    is_whole = property(lambda self: self._sample.is_whole)

    @property
    def is_run(self) -> bool:
        """Whether it is a TREC run."""
        return self.headings == [header.TREC]

    @property
    def notes(self) -> list[str]:
        """The titles, and the notes at the foot as far as they were seen."""
        return [*self.titles, *(next(filter(str.strip, row)) for _, row in self.foot)]

    @cached_property
    def sample(self) -> Chunk:
        return Chunk.of(self.rows, self.lines, len(self.every_column))

    @cached_property
    def every_column(self) -> list[Column]:
        count, columns = len(self.headings), zip_longest(*self.headings, *self.rows, fillvalue="")
        return [Column(i, cells[:count], list(cells[count:]), self.read) for i, cells in enumerate(columns)]

    @cached_property
    def index(self) -> Index:
        return Index(self.every_column, self.options)

    @cached_property
    def picked(self) -> list[Column]:
        return self.index.find(self.options.columns, "columns")

    @cached_property
    def count(self) -> Column | None:
        """The column that --count-column names."""
        name = self.options.count_column
        return None if name is None else self.index.find([str(name)], "count_column")[0]

    @cached_property
    def columns(self) -> list[Column]:
        """Those that hold anything, and that the user has not set aside."""
        ignored = set(self.index.find(self.options.ignore_column, "ignore_column"))
        return [column for column in self.every_column if column not in ignored and not column.is_empty]

    @cached_property
    def open(self) -> list[Column]:
        """Those that may hold the votes."""
        kept = set(self.columns) - {self.count}
        if not (found := [column for column in self.picked or self.columns if column in kept]):
            raise InputError("every column is set aside, so there are no votes; check the flags for columns")
        return found

    def _widened(self) -> Chunks:
        width = len(self.every_column)
        return (c if c.width >= width else Chunk.of(c.rows(), c.lines, width) for c in self.body())

    def chunks(self, is_ragged: bool = False) -> Chunks:
        """All the rows, at least as wide as the columns."""
        width = len(self.every_column)
        for chunk in rows.footless(self._widened(), self.options, self.foot):
            if chunk.width > width and not is_ragged:
                _check_width(chunk, width)
            yield chunk

    @cached_property
    def mark(self) -> str | None:
        cells = (cell for column in self.columns if column.is_numeric for cell in set(column.cells))
        return self.options.decimal or numbers.decimal_mark(cells) or self.default_mark

    def numbers(self, votes: Votes, columns: Sequence[Column]) -> Callable[[Chunk], NDArray[np.float64]]:
        """Reads these columns of a chunk, with NaN for blanks."""
        indices, are_worded = [c.index for c in columns], not any(c.is_numeric for c in columns)

        def number(cell: str) -> float:
            if is_blank_cell(cell, self.options) or is_overvote(cell):
                take_as_blank(votes, cell)
                return np.nan
            found = values.value(self.options.graded(cell), self.mark)
            if found and (found.is_rank or not found.is_label or are_worded):
                return found.number
            strays = list(dict.fromkeys(word.strip() for c in columns for word in [cell, *c.words]))
            cause = f"{quoted(cell)} is not a number; correct it, or give it to --blank"
            raise Doubt(cause, as_blanks(strays, self.options) if len(strays) <= 5 else [])

        cells, width = Packed(number, "d"), len(indices)
        return lambda chunk: cells.array(chunk.pick(indices), chunk.locate(width)).reshape(-1, width)
