"""How well columns of numbers pass for rankings, and where one ranking ends and the next begins."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from exactk.io import levels
from exactk.io.table.column import Column
from exactk.io.table.sheet import Sheet

NEARLY_ALL = 0.9
_MOST_SEARCHED = 200  # columns among which rankings are looked for


@dataclass(eq=False)
class Fit:
    """How well some columns of the sample pass for rankings, one a row."""

    sheet: Sheet
    used: list[Column]
    doubt: Column | None = None  # a column that fits as an alternative just as well as it does aside

    @cached_property
    def ranks(self) -> NDArray[np.float64]:
        ranks = np.array([column.array for column in self.used] or [np.empty(0)]).T
        return ranks[~np.isnan(ranks).all(axis=1)]

    @cached_property
    def valid(self) -> float:
        return float(levels.are_rankings(self.ranks).mean()) if len(self.ranks) else 0.0

    @cached_property
    def strict(self) -> float:
        """The share of the votes that are rankings without a tie."""
        return float(levels.are_strict(self.ranks).mean()) if len(self.ranks) else 0.0

    @property
    def is_grid(self) -> bool:
        return self.valid >= NEARLY_ALL and len(self.used) > 1

    @cached_property
    def only_dense(self) -> bool:
        """Whether most votes are valid only as 1-2-2-3, which many numbers from a short scale always are."""
        return bool(len(self.ranks)) and self.exact < 0.5

    @cached_property
    def scale(self) -> float | None:
        """The top of the scale, if the numbers look like ratings on one."""
        if not self.only_dense:
            return None
        top, widest = float(np.nanmax(self.ranks)), (~np.isnan(self.ranks)).sum(axis=1).max()
        return top if top < (widest - 1 if top <= 10 else widest / 2) else None

    @property
    def is_named(self) -> bool:
        return any(column.heading for column in self.used)

    @property
    def is_named_down(self) -> bool:
        return bool(self.sheet.origin) and self.is_named and not self.only_dense

    def without(self, column: Column) -> "Fit":
        return Fit(self.sheet, [other for other in self.used if other is not column])

    @cached_property
    def exact(self) -> float:
        """The share of the votes that are rankings in a style that few other numbers fit: not 1-2-2-3."""
        return float(levels.are_rankings(self.ranks, dense=False).mean()) if len(self.ranks) else 0.0

    @cached_property
    def orders(self) -> bool:
        """Whether some vote holds two different numbers, as tick boxes never do."""
        return bool((np.fmax.reduce(self.ranks, axis=1) > np.fmin.reduce(self.ranks, axis=1)).any())

    @cached_property
    def misfit(self) -> Column | None:
        """The one full column that keeps the rest from being rankings."""
        if self.exact > 0.7 or not 2 < len(self.used) <= _MOST_SEARCHED:
            return None
        for i, column in enumerate(self.used):
            rest = np.delete(self.ranks[:60], i, axis=1)
            if all(column.cells) and levels.are_rankings(rest, dense=False).all():
                return column
        return None


def rankings_among(sheet: Sheet, columns: Sequence[Column]) -> list[list[Column]]:
    """The runs of neighbouring columns that are each a ranking, longest first and none overlapping."""
    if not 2 <= len(columns) <= _MOST_SEARCHED:
        return []
    ranks = np.array([column.array[:100] for column in columns]).T
    filled = np.isfinite(ranks)
    sizes, sums = (np.pad(x.cumsum(axis=1), ((0, 0), (1, 0))) for x in (filled, np.where(filled, ranks, 0)))
    spans = []
    for start in range(len(columns) - 1):
        # The places of a ranking without ties add up to a triangular number, which is quick to test.
        size, total = sizes[:, start + 2 :] - sizes[:, [start]], sums[:, start + 2 :] - sums[:, [start]]
        fits = (2 * total == size * (size + 1)) & (size > 1)
        likely = fits.sum(axis=0) >= np.maximum(3, (size > 1).sum(axis=0) / 2)
        # The more columns there are, the more easily a few of them fit by chance.
        likely &= (fits * (size - 1)).sum(axis=0) >= min(2 + len(columns) / 3, 25)
        spans += [range(start, start + 2 + end) for end in np.flatnonzero(likely).tolist()]
    found: list[range] = []
    for span in sorted(spans, key=len, reverse=True):
        is_free = all(span.stop <= other.start or other.stop <= span.start for other in found)
        if is_free and Fit(sheet, [columns[i] for i in span]).exact >= NEARLY_ALL:
            found.append(span)
    return [[columns[i] for i in span] for span in found]
