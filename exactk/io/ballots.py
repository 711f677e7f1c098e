"""Votes written best first, in any format. Each distinct cell is understood once; numpy does the rest."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from exactk.errors import InputError
from exactk.io import numbers
from exactk.io.faults import Fault
from exactk.io.levels import closed_up
from exactk.io.source import Text, is_blank
from exactk.io.votes import Votes
from exactk.profile import UNRANKED

Rows = Sequence[Sequence[str]]
Locate = Callable[[int], int]  # from the position of a row in its block to its line in the file
Place = Sequence[int] | None  # the alternatives in one cell; None is an overvote
Line = tuple[str, Sequence[str]]  # the count and the cells of one vote

BLOCK_CELLS = 20_000  # few enough to stay in the processor's cache
_BLANK, _OVERVOTE, _FIRST_TIE = -1, -2, -3


class Memo(dict[str, Any]):
    """What each distinct cell means. An error is given the line of its cell."""

    def __init__(self, parse: Callable[[str], Any]) -> None:
        self._parse = parse
        self._last = ""

    def __missing__(self, cell: str) -> Any:
        self._last = cell
        if len(self) > 200_000:
            self.clear()
        value = self[cell] = self._parse(cell)
        return value

    def array(self, rows: Rows, locate: Locate, dtype: type, size: int) -> NDArray[Any]:
        """The meanings of all the cells, row after row."""
        try:
            return np.fromiter(map(self.__getitem__, chain.from_iterable(rows)), dtype, size)
        except InputError as error:
            row = next(i for i, cells in enumerate(rows) if self._last in cells)
            raise Fault(str(error), locate(row), cell=self._last) from None

    def column(self, cells: Sequence[str], locate: Locate) -> list[Any]:
        try:
            return list(map(self.__getitem__, cells))
        except InputError as error:
            raise Fault(str(error), locate(cells.index(self._last)), cell=self._last) from None


class Ballots:
    """Adds ballots to ``votes``. Blank ranks close up, and a name given twice keeps its best place."""

    def __init__(self, votes: Votes, place: Callable[[str], Place]) -> None:
        self._votes, self._place = votes, place
        self._ties: dict[tuple[int, ...], int] = {}
        self._members: list[tuple[int, ...]] = []
        self._codes = Memo(self._code)

    def _code(self, cell: str) -> int:
        place = self._place(cell)
        if place is None:
            return _OVERVOTE
        if len(place) < 2:
            return place[0] if place else _BLANK
        tie = tuple(place)
        if tie not in self._ties:
            self._ties[tie] = _FIRST_TIE - len(self._members)
            self._members.append(tie)
        return self._ties[tie]

    def add(self, rows: Rows, weights: NDArray[np.int64], locate: Locate) -> NDArray[np.int16]:
        """Add one block of ballots, and return their levels."""
        lengths = np.fromiter(map(len, rows), np.intp, len(rows))
        codes = self._codes.array(rows, locate, np.int32, int(lengths.sum()))
        voter = np.repeat(np.arange(len(rows)), lengths)
        if (codes < 0).any():
            keep = (codes != _BLANK) & ~self._overvoted(codes, voter, weights)
            codes, voter = codes[keep], voter[keep]
            lengths = np.bincount(voter, minlength=len(rows))
        level = np.arange(len(codes)) - np.repeat(lengths.cumsum() - lengths, lengths)
        if (codes < 0).any():
            codes, sizes = self._untied(codes)
            voter, level = np.repeat(voter, sizes), np.repeat(level, sizes)
            lengths = np.bincount(voter, minlength=len(rows))
        if lengths.max(initial=0) > 32_000:
            raise Fault(
                "this vote has over 32,000 places; write one vote a line", locate(int(lengths.argmax()))
            )
        width = len(self._votes.names)
        levels = np.full((len(rows), width), UNRANKED, np.int16)
        # As unsigned numbers, UNRANKED is worse than any level.
        np.minimum.at(levels.view(np.uint16).ravel(), voter * width + codes, level.astype(np.uint16))
        if np.count_nonzero(levels != UNRANKED) < len(codes):
            repeats = (levels != UNRANKED).sum(axis=1) < lengths
            levels[repeats] = closed_up(levels[repeats])
            self._votes.repeats += int(weights[repeats].sum())
        self._votes.add(levels, weights)
        return levels

    def _overvoted(
        self, codes: NDArray[np.int32], voter: NDArray[np.intp], weights: NDArray[np.int64]
    ) -> NDArray[np.bool_]:
        """Count the ballots with an overvote, and mark the cells that it cancels."""
        marks = codes == _OVERVOTE
        if not marks.any():
            return marks
        self._votes.overvotes += int(weights[np.unique(voter[marks])].sum())
        if self._votes.options.overvote == "skip":
            return marks
        return np.maximum.accumulate(np.where(marks, voter, -1)) == voter

    def _untied(self, codes: NDArray[np.int32]) -> tuple[NDArray[np.int32], NDArray[np.intp]]:
        """Replace each tie by its members, and say how many each cell has become."""
        ties = [self._members[i] for i in (_FIRST_TIE - codes[codes < 0]).tolist()]
        sizes = np.ones(len(codes), np.intp)
        sizes[codes < 0] = list(map(len, ties))
        codes = np.repeat(codes, sizes)
        codes[codes < 0] = list(chain.from_iterable(ties))
        return codes, sizes

    def add_lines(
        self, text: Text, lines: Iterable[str], after: int, split: Callable[[str], Line | None]
    ) -> None:
        """Add one vote a line. The lines follow line ``after``, and ``split`` gives None for a comment."""
        mark = self._votes.options.decimal
        counts = Memo(lambda cell: numbers.count(cell, mark or (None if "," in cell else "point")))
        for block in _distinct(iter(lines)):
            kept, times, cells, rows = [], [], [], []
            for line, repeats in block:
                try:
                    vote = None if not line[0].isalnum() and is_blank(line) else split(line)
                except InputError as error:
                    raise Fault(str(error), text.number(line, after)) from None
                if vote:
                    kept.append(line)
                    times.append(repeats)
                    cells.append(vote[0])
                    rows.append(vote[1])

            def locate(row: int, kept: list[str] = kept) -> int:
                return text.number(kept[row], after)

            self.add(rows, self._votes.weigh(counts.column(cells, locate), times), locate)


def _distinct(lines: Iterator[str]) -> Iterator[list[tuple[str, int]]]:
    """Blocks of lines, each line with how often it stands in a long stretch of the file."""
    while True:
        seen: Counter[str] = Counter()
        while len(seen) < 30_000 and (stretch := list(islice(lines, 2000))):
            seen.update(stretch)
        if not seen:
            return
        items = iter(seen.items())
        size = min(max(1, 5 * BLOCK_CELLS * len(seen) // sum(map(len, seen))), 600)
        while block := list(islice(items, size)):
            yield block
