"""One column of a table, as its first rows show it."""

import re
import shlex
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from exactk.core.profile import name_key
from exactk.io.table import words


@dataclass(eq=False)
class Column:
    """``cells`` has "" for every kind of blank."""

    index: int
    headings: list[str]  # from the top down
    cells: list[str]
    key: Callable[[str], str] = name_key

    @property
    def heading(self) -> str:
        return next(filter(None, reversed(self.headings)), "")

    @property
    def label(self) -> str:
        return self.heading or f"column {self.index + 1}"

    def says(self, *patterns: re.Pattern[str]) -> bool:
        return any(words.says(pattern, self.heading) for pattern in patterns)

    def has(self, word: re.Pattern[str]) -> bool:
        return bool(word.search(words.plain(self.heading)))

    @property
    def is_known(self) -> bool:
        """Whether its heading usually stands over something other than votes."""
        return words.is_aside(self.heading)

    @property
    def is_no_id(self) -> bool:
        """Whether it has an id's heading over decimal fractions, as the benchmark ReCoRD has."""
        if not self.says(words.IDENTIFIER) or self.is_stamps:
            return False
        if len(self.numbers) > 3 and self.numbers == sorted(self.numbers):  # 1.001 may be a serial 1001.
            return False
        return 2 * sum(bool(re.match(r"\d{1,3}[.,]\d*[1-9]", cell)) for cell in self.filled) > len(
            self.filled
        )

    def rewrite(self, change: Callable[[str], str]) -> None:
        cells = [cell and change(cell) for cell in self.cells]
        self.__dict__ = vars(Column(self.index, self.headings, cells, self.key))

    @cached_property
    def filled(self) -> list[str]:
        return list(filter(None, self.cells))

    @cached_property
    def keys(self) -> set[str]:
        return {
            cell if cell.replace(".", "").isdecimal() and cell.isascii() else self.key(cell)
            for cell in set(self.filled)
        }

    @cached_property
    def values(self) -> list[float | None]:
        known = {cell: words.rough_value(cell) for cell in set(self.filled)}
        return list(map(known.get, self.cells))

    @cached_property
    def numbers(self) -> list[float]:
        return [value for value in self.values if value is not None]

    @cached_property
    def array(self) -> NDArray[np.float64]:
        """The values, with NaN for what is no number."""
        return np.array(self.values, np.float64)

    @property
    def is_numeric(self) -> bool:
        return 2 * len(self.numbers) > len(self.filled)

    @property
    def is_text(self) -> bool:
        return bool(self.filled) and not self.is_numeric

    @cached_property
    def is_stamps(self) -> bool:
        return 2 * sum(map(words.is_stamp, self.filled[:50])) > len(self.filled[:50])

    @property
    def is_unique(self) -> bool:
        return len(self.keys) == len(self.cells)

    @property
    def counts_up(self) -> bool:
        """Whether it numbers the rows."""
        run = self.numbers
        return len(run) == len(self.cells) > 1 and run == [run[0] + i for i in range(len(run))]


def sharing(columns: Sequence[Column]) -> list[Column]:
    """The columns of text that have a name in common with another, as the ranks of ballots do."""
    texts = [column for column in columns if column.is_text and not column.is_stamps]
    homes = Counter(key for column in texts for key in column.keys)
    return [column for column in texts if any(homes[key] > 1 for key in column.keys)]


def families(columns: Sequence[Column]) -> list[list[Column]]:
    """Those columns, in groups that have no name in common."""
    found: list[tuple[set[str], list[Column]]] = []
    for column in sharing(columns):
        names, members = set(column.keys), [column]
        for family in [family for family in found if family[0] & column.keys]:
            found.remove(family)
            names, members = family[0] | names, family[1] + members
        found.append((names, members))
    return [sorted(members, key=lambda column: column.index) for _, members in found]


def repeats(lines: Sequence[Sequence[str]]) -> float:
    """The share of the cells that repeat an earlier one in their line."""
    filled = [list(filter(None, line)) for line in lines]
    return sum(len(line) - len(set(line)) for line in filled) / max(1, sum(map(len, filled)))


def span(columns: Sequence[Column]) -> str:
    """The columns as --columns takes them, such as 2,5-7."""
    runs: list[list[int]] = []
    for number in (column.index + 1 for column in columns):
        if runs and runs[-1][-1] == number - 1:
            runs[-1][1:] = [number]
        else:
            runs.append([number])
    return ",".join("-".join(map(str, run)) for run in runs)


def where(column: Column, value: str) -> str:
    return "--where " + shlex.quote(f"{column.heading or column.index + 1}={value}")
