"""Votes written best first, in any format. Each distinct cell is understood once; numpy does the rest."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import chain, islice

import numpy as np
from numpy.typing import NDArray

from exactk.core.profile import UNRANKED
from exactk.io.faults import Fault, placed
from exactk.io.text import numbers
from exactk.io.text.cells import CHUNK_CELLS, CHUNK_ROWS, Locate, Memo, Packed, flat
from exactk.io.text.source import Text, is_blank
from exactk.io.votes import Votes
from exactk.io.votes.levels import LAST_LEVEL, closed_up
from exactk.runtime.errors import InputError

Place = Sequence[int] | None  # the alternatives in one cell; None is an overvote
Line = tuple[str, list[str]]  # the count and the cells of one vote

_BLANK, _OVERVOTE, _FIRST_TIE = -1, -2, -3
_SPARSE = 100  # alternatives for each that a vote ranks


class Ballots:
    """Adds ballots to ``votes``. Blank ranks close up, and a name given twice keeps its best place."""

    def __init__(self, votes: Votes, place: Callable[[str], Place]) -> None:
        self._votes, self._place = votes, place
        self._ties: dict[tuple[int, ...], int] = {}
        self._members: list[tuple[int, ...]] = []
        self._codes = Packed(self._code, "i")
        self._digests: set[int] = set()  # of the distinct sparse votes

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

    def add_rows(self, rows: list[list[str]], weights: NDArray[np.int64], locate: Locate) -> None:
        self.add(flat(rows), np.fromiter(map(len, rows), np.intp, len(rows)), weights, locate)

    def add(
        self, cells: list[str], lengths: NDArray[np.intp], weights: NDArray[np.int64], locate: Locate
    ) -> None:
        """Add one block of ballots: their cells end to end, and how many each has."""
        votes, known = self._votes, len(self._votes.names)
        codes = self._codes.array(cells, lambda i: locate(int(np.searchsorted(lengths.cumsum(), i, "right"))))
        voter = np.repeat(np.arange(len(weights)), lengths)
        if (codes < 0).any():
            keep = (codes != _BLANK) & ~self._overvoted(codes, voter, weights)
            codes, voter = codes[keep], voter[keep]
            lengths = np.bincount(voter, minlength=len(weights))
        level = np.arange(len(codes)) - np.repeat(lengths.cumsum() - lengths, lengths)
        if (codes < 0).any():
            codes, sizes = self._untied(codes)
            voter, level = np.repeat(voter, sizes), np.repeat(level, sizes)
            lengths = np.bincount(voter, minlength=len(weights))
        if lengths.max(initial=0) > LAST_LEVEL:
            if not votes.options.truncate:
                cause = f"this vote has over {LAST_LEVEL:,} places; write one vote a line, or give --truncate"
                raise Fault(cause, locate(int(lengths.argmax())))
            level = np.minimum(level, LAST_LEVEL)
        if not len(codes):
            return votes.add(votes.blank(len(weights)), weights)
        first, last = (set(codes[voter == v].tolist()) for v in (voter[0], voter[-1]))
        votes.outermost = [votes.outermost[0] if votes.outermost else first, last]
        if len(votes.names) > known:
            for a, i in zip(*np.unique(codes, return_index=True), strict=True):
                votes.lines.setdefault(int(a), partial(locate, int(voter[i])))
        if len(codes) * _SPARSE > len(weights) * len(votes.names):
            return self._store(codes, voter, level, weights, votes.scale)
        # A small file of short votes can be past the limit, so they are counted before any array is made.
        digests = np.zeros(len(weights), np.uint64)
        np.add.at(digests, voter, _scrambled(codes + (level << 16)))
        self._digests.update(digests[weights > 0].tolist())
        votes.check_size(len(votes.names), len(self._digests))
        votes.deferred.append(partial(self._store, codes, voter, level, weights, votes.scale))

    def _store(
        self,
        codes: NDArray[np.int32],
        voter: NDArray[np.intp],
        level: NDArray[np.intp],
        weights: NDArray[np.int64],
        scale: int,
    ) -> None:
        width, weights = len(self._votes.names), weights * (self._votes.scale // scale)
        levels = self._votes.blank(len(weights))
        # As unsigned numbers, UNRANKED is worse than any level.
        np.minimum.at(levels.view(np.uint16).ravel(), voter * width + codes, level.astype(np.uint16))
        if np.count_nonzero(levels != UNRANKED) < len(codes):
            repeats = (levels != UNRANKED).sum(axis=1) < np.bincount(voter, minlength=len(weights))
            levels[repeats] = closed_up(levels[repeats])
            self._votes.repeats += int(weights[repeats].sum())
            cells_of = np.sort((voter * width + codes)[repeats[voter]])
            self._votes.doubled.update((cells_of[1:][cells_of[1:] == cells_of[:-1]] % width).tolist())
        self._votes.add(levels, weights)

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
        counts = Memo(
            lambda cell: self._votes.rounded(numbers.count(cell, mark or (None if "," in cell else "point")))
        )
        for kept, times in _distinct(iter(lines)):
            cells, rows = [], []
            for line in kept:
                try:
                    vote = split(line) if line[0].isalnum() or not is_blank(line) else None
                except InputError as error:
                    raise placed(error, text.number(line, after)) from None
                # A comment is a vote that nobody cast.
                cells.append(vote[0] if vote else "0")
                rows.append(vote[1] if vote else [])

            def locate(row: int, kept: list[str] = kept) -> int:
                return text.number(kept[row], after)

            self.add_rows(rows, self._votes.weigh(counts.values(cells, locate), times), locate)


def _scrambled(numbers: NDArray[np.integer]) -> NDArray[np.uint64]:
    mixed = (numbers.astype(np.uint64) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    return (mixed ^ (mixed >> np.uint64(31))) * np.uint64(0xBF58476D1CE4E5B9)


def _distinct(lines: Iterator[str]) -> Iterator[tuple[list[str], list[int]]]:
    """Blocks of lines, each line with how often it stands in a long stretch of the file."""
    while True:
        seen: Counter[str] = Counter()
        while len(seen) < 30_000 and (stretch := list(islice(lines, 2000))):
            seen.update(stretch)
        if not seen:
            return
        distinct, times = list(seen), list(seen.values())
        size = min(max(1, 10 * CHUNK_CELLS * len(seen) // sum(map(len, seen))), CHUNK_ROWS)
        for start in range(0, len(distinct), size):
            yield distinct[start : start + size], times[start : start + size]
