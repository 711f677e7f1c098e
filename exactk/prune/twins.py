"""Twins are alternatives that every vote treats alike, and that no demand names.

They can trade places in a median, for every k. So it is enough to search the rankings in which each class of
twins stands in one fixed line, and to map what is found there back to all rankings.
"""

from collections.abc import Iterable, Mapping

import numpy as np

from exactk.core.precedences import closed_with
from exactk.core.problem import Problem
from exactk.runtime.arrays import Array
from exactk.runtime.lazy import lazy


class Twins:
    """The classes of two or more among those in ``order``, each lined up as it stands there."""

    def __init__(self, problem: Problem, order: Iterable[int]) -> None:
        alike: dict[bytes, list[int]] = {}
        for a in order:
            if not problem.demands or problem.undemanded[a]:
                alike.setdefault(problem.tally.columns[a].tobytes(), []).append(int(a))
        self.classes = [members for members in alike.values() if len(members) > 1]

    def __bool__(self) -> bool:
        return bool(self.classes)

    def of(self, a: int) -> list[int]:
        """The line in which a stands, which may be a alone."""
        return self._lines.get(a) or [a]

    @lazy
    def _lines(self) -> dict[int, list[int]]:
        return {a: members for members in self.classes for a in members}

    @property
    def copies(self) -> list[int]:
        """All but the first of each line."""
        return [a for members in self.classes for a in members[1:]]

    @property
    def links(self) -> list[tuple[int, int]]:
        """Each twin with the next of its line."""
        # Joining runs of equal length, as a merge sort does, keeps closure near n² where n³ is the risk.
        found = [(i & -i, line[i - 1], line[i]) for line in self.classes for i in range(1, len(line))]
        return [(a, b) for _, a, b in sorted(found)]

    def reduce(self, relation: Array) -> Array:
        """``relation``, which must hold in every median, with the twins in line."""
        return closed_with(relation, self.links) if self.classes else relation

    def in_line(self, order: Array) -> Array:
        """The ranking of equal distance that has the twins in line."""
        if not self.classes:
            return order
        order, place = order.copy(), order.argsort()
        for members in self.classes:
            order[np.sort(place[members])] = members
        return order

    def places_back(self, lined: Mapping[int, tuple[int, int]]) -> dict[int, tuple[int, int]]:
        """From ranges of places with the twins in line: each can stand wherever any of its line can."""
        if not self.classes:
            return dict(lined)
        ends = {a: (self.of(a)[0], self.of(a)[-1]) for a in lined}
        return {a: (lined[x][0], lined[y][1]) for a, (x, y) in ends.items() if x in lined and y in lined}

    def pairs_back(self, always: Array) -> Array:
        """From the pairs that always hold with the twins in line: a always precedes b if the last of a's
        line precedes the first of b's."""
        first, last = np.arange(len(always)), np.arange(len(always))
        for members in self.classes:
            first[members], last[members] = members[0], members[-1]
        return always[np.ix_(last, first)] & (first[:, None] != first)
