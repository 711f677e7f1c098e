"""A document: sections of paragraphs, tables and figures that hold plain values and no markup.

Each other file here writes a document in one format, and does all the escaping that the format needs.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from exactk.runtime.text import printable

Cell = str | int | float | None


@dataclass(frozen=True)
class Table:
    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    left: int = 1  # how many of the first columns hold text, and stand flush left
    keys: int = 1  # how many say which row this is, and are repeated if the table is split
    headings: int = 0  # how many name a group of rows, and are filled only in its first
    # Headings over runs of columns, each with its number of columns.
    groups: Sequence[tuple[str, int]] = ()
    marked: int = 0  # how many of the first rows stand out
    is_grid: bool = False  # whether all but the first column hold small numbers, which a page sets close
    # For duels, by cell after the first column: the row's share of the votes that prefer one of the two.
    shares: Sequence[Sequence[float | None]] = ()

    @property
    def flat_header(self) -> list[str]:
        """For a format with one row of headings."""
        over = [name for name, width in self.groups for _ in range(width)] or [""] * len(self.header)
        return [f"{group}: {name}" if group else name for group, name in zip(over, self.header, strict=True)]


@dataclass(frozen=True)
class Section:
    title: str = ""
    paragraphs: Sequence[str] = ()
    table: Table | None = None
    # What must be read with the table.
    notes: Sequence[str] = ()
    # How its figures came about. LaTeX has these as comments, for an author's own caption.
    method: Sequence[str] = ()
    commands: Sequence[str] = ()
    figure: bytes = b""  # an SVG, which only a page shows
    # Whether the table only lists what a reader may look up, so that a page folds it away.
    is_appendix: bool = False


@dataclass(frozen=True)
class Document:
    command: str  # which of exactk's made it
    sections: Sequence[Section]
    title: str = ""
    # What stands out above the sections: the verdict, and what must not be missed.
    lead: Section | None = None
    alarms: Sequence[str] = ()


def plain_text(cell: Cell) -> str:
    return "" if cell is None else printable(str(cell))
