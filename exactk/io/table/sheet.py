"""A table under inspection: its first rows, its columns, and the user's choices among them."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from functools import cache, reduce
from itertools import chain
from typing import Any

from exactk.core.profile import MAX_ALTERNATIVES, name_key
from exactk.io import numbers
from exactk.io.cells import CHUNK_CELLS
from exactk.io.faults import Fault, listed, quoted
from exactk.io.names import Blanks, is_overvote, unguarded
from exactk.io.table import words
from exactk.io.table.chunk import MAX_COLUMNS, TOO_WIDE, Chunk, is_filled, joined
from exactk.io.table.column import Column
from exactk.io.votes import Votes
from exactk.runtime.errors import InputError

SAMPLE_ROWS = 1000
NO_VOTES = "there are no votes below the header; check that the file was saved in full"


@dataclass
class Sheet:
    """``sample`` holds the first rows that are not empty, and ``rest`` the others, still unread."""

    votes: Votes
    sample: Chunk
    rest: Iterator[Chunk]
    mark: str | None  # the decimal mark that is usual in this kind of file
    origin: "tuple[Sheet, list[Column]] | None" = None  # the table and columns that were transposed
    titles: list[list[str]] = field(default_factory=list)
    header: list[list[str]] = field(default_factory=list)
    columns: list[Column] = field(default_factory=list)  # those still in the running for votes
    count: Column | None = None
    every_column: list[Column] = field(default_factory=list)
    ignored: set[Column] = field(default_factory=set)
    explained: set[Column] = field(default_factory=set)  # those that rows were chosen by
    timed: list[Column] = field(default_factory=list)  # those of clock times
    bare: Callable[[str], str] = str  # takes the words off a number

    def __post_init__(self) -> None:
        self.options = self.votes.options
        self.opening = [self.sample]  # the file's first rows as they were, on which advice is tried
        blanks = Blanks(self.options)
        self.tidy = cache(lambda cell: "" if cell in blanks or is_overvote(cell) else cell.strip())

    @classmethod
    def opened(cls, chunks: Iterator[Chunk], votes: Votes, mark: str | None) -> "Sheet":
        sample = _first_rows(_filled(chunks, votes.options.skip_rows or 0))
        if not sample:
            raise InputError("there are no votes; check that the file was saved in full")
        return cls(votes, sample, (chunk.filled() for chunk in chunks), mark)

    @property
    def picked(self) -> bool:
        """Whether the user named the columns, so that none is to be guessed away."""
        return bool(self.options.columns) and not self.origin

    def others(self, used: Iterable[Column]) -> list[Column]:
        """The columns still in the running, less these."""
        taken = set(used)
        return [column for column in self.columns if column not in taken]

    def unexplained(self, used: Iterable[Column]) -> list[Column]:
        """The columns that hold something, and that neither the reading nor the user has accounted for."""
        taken = {*used, *self.ignored, *self.explained, self.count}
        return [
            c for c in self.every_column if c not in taken and not self.origin and (c.heading or c.filled)
        ]

    def ignoring(self, column: Column) -> dict[str, Any]:
        return {"ignore_column": [*self.options.ignore_column, str(column.index + 1)]}

    def unwrap(self, columns: Iterable[Column], bare: Callable[[str], str]) -> None:
        self.bare = bare
        for column in columns:
            column.rewrite(bare)

    def set_aside(self, what: str, labels: Iterable[str]) -> None:
        """Record "rows" or "columns" that hold no votes."""
        self.votes.facts.setdefault(f"{what}_set_aside", []).extend(labels)

    def skip(self, rows: int) -> None:
        self.titles = self.sample.rows[:rows]
        self.set_aside("rows", map(first_text, self.titles))
        self.sample = self.sample.cut(rows)

    def take_header(self, rows: int) -> None:
        """Split off the header, and lay out the columns under it."""
        self.header, self.sample = self.sample.rows[:rows], self.sample.cut(rows)
        self._drop_footer()
        self._lay_out()

    def keep(self, test: Callable[[list[str]], bool], check: Callable[[], None] = lambda: None) -> None:
        """Go on with only the rows that pass a test. ``check`` runs when all have been tested."""

        def kept(chunks: Iterable[Chunk]) -> Iterator[Chunk]:
            for chunk in chunks:
                yield chunk.where(test)
            check()

        self.rest = kept(chain([self.sample], self.rest))
        self.sample = _first_rows(self.rest)
        self._lay_out(len(self.every_column))
        self.opening = [self.opening[0].cut(0, len(self.titles) + len(self.header)), self.sample]

    def _lay_out(self, width: int = 0) -> None:
        body = reduce(Chunk.without, self._repeatable(), self.sample).rows
        if not body:
            raise InputError(NO_VOTES)
        self.every_column = self.columns_under(self.header, body, width)
        self.columns = [column for column in self.every_column if column.heading or column.filled]
        self.ignored = set(self.find(self.options.ignore_column, "--ignore-column"))
        if self.options.count_column is not None:
            self.count = self.find([str(self.options.count_column)], "--count-column")[0]
        chosen = self.find(self.options.columns, "--columns") or self.columns
        self.columns = [
            column for column in chosen if column not in self.ignored and column is not self.count
        ]

    def _repeatable(self) -> list[list[str]]:
        """Rows of the header that are no vote where they stand again, in exports pasted end to end."""
        if self.options.header_rows is not None:
            return [row for row in self.header if any(map(words.rank_heading, row[:50]))]
        return [row for row in self.header if any(c.isalpha() for cell in row for c in cell)]

    def columns_under(
        self, header: Sequence[list[str]], rows: Sequence[list[str]], width: int = 0
    ) -> list[Column]:
        width = max([width, *map(len, [*header, *rows])])
        if width > MAX_COLUMNS:
            raise InputError(TOO_WIDE)
        if width * len(rows) > 50 * sum(map(len, rows)) + 10**6:
            raise InputError("one row is far longer than the others; check the line ends and --separator")
        headings = [_padded(row, width) for i, row in enumerate(header) if not (i and is_rule(row))]
        cells = zip(*(_padded(row, width) for row in rows), strict=True) if rows else [()] * width
        return [
            Column(i, [unguarded(row[i]) for row in headings], list(map(self.tidy, column)), self.options.key)
            for i, column in enumerate(cells)
        ]

    def columns_with(self, later: Sequence[list[str]]) -> list[Column]:
        """Every column, over the sample and some later rows."""
        width = len(self.every_column)
        if not later:
            return self.every_column
        more = self.columns_under([], [row[:width] for row in later], width)
        return [
            Column(column.index, column.headings, column.cells + rest.cells, column.key)
            for column, rest in zip(self.every_column, more, strict=True)
        ]

    def find(self, wanted: Sequence[str], flag: str) -> list[Column]:
        """The columns that the user means by names, numbers, ranges and patterns, parted by commas."""
        found: list[Column] = []
        for text in wanted:
            for part in [text] if self._matching(text) else text.split(","):
                if not (matches := self._matching(part)):
                    labels = listed([column.label for column in self.every_column], 8)
                    raise InputError(f"{flag} {quoted(part)} matches no column; use a number, or {labels}")
                found += matches
        return list(dict.fromkeys(found))

    def _matching(self, text: str) -> list[Column]:
        key = name_key(text)
        names = {
            c: [name_key(n) for h in c.headings for n in (h, words.question(h)[1])] for c in self.every_column
        }
        if named := [column for column in self.every_column if key in names[column]]:
            return named
        if span := re.fullmatch(r"([1-9]\d{0,5})(?: ?- ?(\d{1,6}))?", key):
            return self.every_column[int(span[1]) - 1 : int(span[2] or span[1])]
        pattern = key.replace("[", "[[]")
        return [c for c in self.every_column if any(fnmatchcase(name, pattern) for name in names[c])]

    def _drop_footer(self) -> None:
        following = next((chunk for chunk in self.rest if chunk), None)
        if following:
            self.rest = chain([following], self.rest)
        else:
            self.sample = self._without_footer(self.sample)

    def _without_footer(self, chunk: Chunk) -> Chunk:
        """Set aside the totals and averages at the foot of the table, and the notes among them."""
        end = len(chunk)
        while end and self._is_footer(chunk.rows[end - 1]):
            end -= 1
        self.set_aside("rows", map(first_text, chunk.rows[end:]))
        return chunk.cut(0, end)

    def _is_footer(self, row: list[str]) -> bool:
        label = first_text(row)
        alone = sum(bool(cell.strip()) for cell in row) == 1
        note = re.match(
            r"(?i)# |\*|(notes?|source|total[\w ]*) ?:|(generated|exported|printed|end of)\b", label
        )
        if not (words.says(words.SUMMARY, label) or (alone and note)):
            return False
        # Total or Mean may be an alternative; it then stands in other rows too.
        return sum(label in other for other in self.sample.rows) <= 1

    def chunks(self, width: int | None, least: int | None = None) -> Iterator[Chunk]:
        """All the rows below the header, padded to ``width`` cells unless they all have ``least``."""
        size, repeatable = 1 + CHUNK_CELLS // len(self.every_column), self._repeatable()
        first = (self.sample.cut(i, i + size) for i in range(0, len(self.sample.rows), size))
        for chunk in chain(first, self._later_chunks()):
            chunk = reduce(Chunk.without, repeatable, chunk)
            if width and not all((least or width) <= cells <= width for cells in chunk.widths()):
                for i, row in enumerate(chunk.rows):
                    if is_filled(row[width:]):
                        raise Fault(
                            f"this row has more cells than the {width} columns above it; "
                            "put quotes round a cell that holds the separator",
                            chunk.locate(i),
                        )
                chunk = Chunk([_padded(row, width)[:width] for row in chunk.rows], chunk.locate)
            if chunk:
                yield chunk

    def _later_chunks(self) -> Iterator[Chunk]:
        held: list[Chunk] = []  # chunks that end in a footer, if no vote follows
        for chunk in self.rest:
            held += [chunk] if chunk else []
            if chunk and not self._is_footer(chunk.last()):
                yield from held
                held = []
        if held:
            yield self._without_footer(joined(held))

    def load_all(self) -> bool:
        """Take the whole table into the sample, unless it has more rows than there can be alternatives."""
        taken = [self.sample]
        for chunk in self.rest:
            taken.append(chunk)
            if sum(len(chunk) for chunk in taken) > MAX_ALTERNATIVES + 100:
                self.rest = chain(taken[1:], self.rest)
                return False
        if len(taken) > 1:
            self.opening += taken[1:]
            self.sample = self._without_footer(joined(taken))
        return True

    def transposed(self, columns: Sequence[Column], labels: Sequence[Column]) -> "Sheet":
        """The table whose rows are these columns, under a header made of the columns ``labels``."""
        if not self.load_all():
            raise InputError(f"votes in columns allow {MAX_ALTERNATIVES:,} rows; give --votes-in rows")
        body = [row for chunk in self.chunks(len(self.every_column)) for row in chunk.rows]
        names = (" / ".join(filter(None, (row[c.index].strip() for c in labels))) for row in body)
        rows = [[labels[0].heading if labels else "", *names]]
        rows += [[column.heading, *(self.bare(row[column.index]) for row in body)] for column in columns]
        turned = Sheet(self.votes, Chunk(rows[1:], lambda i: 0), iter(()), self.mark)
        turned.origin = self, [*columns, *labels]
        turned.every_column = self.columns_under(rows[:1], rows[1:])
        turned.columns = turned.every_column[1:]
        return turned

    @contextmanager
    def reading(self, layout: str, used: Sequence[Column]) -> Iterator[None]:
        """Record how the table is read. An error in a transposed table gets its line in the file."""
        self.votes.facts.update(layout=layout, votes_in="columns" if self.origin else "rows")
        if self.count:
            self.votes.facts["count_column"] = self.count.label
        if self.origin:
            self.origin[0]._record("columns", self.origin[1])
        self._record("rows" if self.origin else "columns", [*used, *self.every_column[: bool(self.origin)]])
        try:
            yield
        except Fault as fault:
            if self.origin:
                rows, locate = self.origin[0].sample.rows, self.origin[0].sample.locate
                fault.line = next((locate(i) for i, row in enumerate(rows) if fault.cell in row), None)
            raise

    def _record(self, what: str, used: Sequence[Column]) -> None:
        taken = {*used, self.count}
        self.set_aside(
            what, (c.label for c in self.every_column if c not in taken and (c.heading or c.filled))
        )

    def decimal_mark(self, columns: Iterable[Column]) -> str | None:
        cells = {cell for column in columns for cell in column.filled}
        pointed = "point" if self.mark != "comma" and not any("," in cell for cell in cells) else None
        implied = "point" if self.mark == "point" else pointed
        return self.options.decimal or numbers.decimal_mark(cells) or implied


def _filled(chunks: Iterator[Chunk], skip: int) -> Iterator[Chunk]:
    for chunk in chunks:
        yield chunk.cut(skip).filled()
        skip = max(0, skip - len(chunk))


def _first_rows(chunks: Iterator[Chunk]) -> Chunk:
    taken, rows, cells = [], 0, 0
    for chunk in chunks:
        taken.append(chunk)
        rows, cells = rows + len(chunk), cells + sum(map(len, chunk.rows))
        if rows > SAMPLE_ROWS or (rows > 100 and cells > 40 * CHUNK_CELLS):
            break
    return joined(taken)


def first_text(row: Sequence[str]) -> str:
    return next((cell.strip() for cell in row if cell.strip()), "")


def is_rule(row: Sequence[str]) -> bool:
    """Whether a row under the headings only holds Qualtrics' import ids, dashes or (units)."""
    cells = [cell.strip() for cell in row if cell.strip()]
    if sum(cell.startswith('{"') for cell in cells) > len(cells) / 2:
        return True
    return all(re.fullmatch(r":?-+:?|\(\D*\)|\[\D*\]", cell) for cell in cells)


def _padded(row: list[str], width: int) -> list[str]:
    return row + [""] * (width - len(row))
