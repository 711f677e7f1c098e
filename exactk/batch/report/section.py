"""One table of a report, which any format can render."""

from collections.abc import Sequence
from dataclasses import dataclass

from exactk.render.tables import Cell
from exactk.runtime import text

CUT_SHORT = "cut short"  # in place of a figure


@dataclass(frozen=True)
class Section:
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    left: int = 1  # how many columns hold text
    notes: Sequence[str] = ()
    # Headings over runs of columns, each with its number of columns.
    groups: Sequence[tuple[str, int]] = ()
    keys: int = 1  # how many columns say which row this is
    headings: int = 0  # how many name a group of rows, and are filled only in its first

    @property
    def flat_header(self) -> list[str]:
        """For a format with one row of headings."""
        over = [name for name, width in self.groups for _ in range(width)] or [""] * len(self.header)
        return [f"{group}: {name}" if group else name for group, name in zip(over, self.header, strict=True)]


def share(percent: float | None) -> str:
    return "" if percent is None else text.percent(round(percent, 9), 100)
