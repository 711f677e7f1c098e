"""One column of a table, as its first rows show it."""

import re
from collections import Counter
from collections.abc import Sequence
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

    @property
    def heading(self) -> str:
        return next(filter(None, reversed(self.headings)), "")

    @property
    def label(self) -> str:
        return self.heading or f"column {self.index + 1}"

    def says(self, *patterns: re.Pattern[str]) -> bool:
        return any(words.says(pattern, self.heading) for pattern in patterns)

    @cached_property
    def filled(self) -> list[str]:
        return list(filter(None, self.cells))

    @cached_property
    def keys(self) -> set[str]:
        return set(map(name_key, set(self.filled)))

    @cached_property
    def values(self) -> list[float | None]:
        return [words.rough_value(cell) if cell else None for cell in self.cells]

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
