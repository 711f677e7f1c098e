"""Understanding many cells quickly: each distinct one is parsed once, and the rest are looked up."""

import csv
import struct
from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from operator import iadd, itemgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from exactk.io.faults import placed
from exactk.runtime.errors import InputError

Locate = Callable[[int], int]  # from a position in a block to its line in the file

# A block this small stays in the processor's cache, and is freed before it wakes the garbage collector.
CHUNK_CELLS, CHUNK_ROWS = 10_000, 500
_MOST_REMEMBERED = 200_000


def flat(rows: Iterable[list[str]]) -> list[str]:
    return reduce(iadd, rows, [])


def cells_in(line: str, separator: str) -> list[str]:
    """Of one line of CSV, without the space around them."""
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True))]
    except csv.Error:
        raise InputError("a cell is too long; check the line ends") from None


class Memo:
    def __init__(self, parse: Callable[[str], Any]) -> None:
        self._parse = parse
        self._known: dict[str, Any] = {}

    def values(self, cells: Sequence[str], locate: Locate) -> Sequence[Any]:
        """What each cell means. An error is given the line of its cell."""
        try:
            return self._recall(cells)
        except KeyError:
            if len(self._known) > _MOST_REMEMBERED:
                self._known.clear()
        for cell in dict.fromkeys(cells):
            if cell not in self._known:
                try:
                    self._known[cell] = self._parse(cell)
                except InputError as error:
                    raise placed(error, locate(cells.index(cell))) from None
        return self._recall(cells)

    def _recall(self, cells: Sequence[str]) -> Sequence[Any]:
        return itemgetter(*cells)(self._known) if len(cells) > 1 else [self._known[cell] for cell in cells]


class Packed(Memo):
    """Remembers numbers as bytes, since joining bytes is the quickest way to fill an array."""

    def __init__(self, parse: Callable[[str], float], code: str) -> None:
        super().__init__(lambda cell: struct.pack(code, parse(cell)))
        self._code = code

    def array(self, cells: Sequence[str], locate: Locate) -> NDArray[Any]:
        return np.frombuffer(b"".join(self.values(cells, locate)), self._code)
