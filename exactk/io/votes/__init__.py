"""What a reader has found so far. Equal votes are merged on the way, to bound the memory."""

import math
import operator
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from exactk.core.profile import (
    MAX_ALTERNATIVES,
    MAX_CELLS,
    MAX_VOTES,
    UNRANKED,
    check_size,
    merge_equal,
    name_key,
)
from exactk.io.faults import listed, quoted
from exactk.io.options import ReadOptions, cased_key
from exactk.io.text import numbers
from exactk.runtime.errors import InputError

_MERGE_AT = 1 << 21  # cells
_MOST_BEFORE_CUT = 1_000_000  # alternatives


def shown(name: str) -> str:
    """A typed name as it is displayed."""
    return " ".join(unicodedata.normalize("NFC", name).replace("\ufeff", "").replace("\u200b", "").split())


def unlisted(names: Sequence[str]) -> str:
    return f"--candidates does not list {listed(names)}; add to the list, or use --alias or --exclude"


class Votes:
    def __init__(self, options: ReadOptions, file: str | None = None, **facts: Any) -> None:
        """``file`` is given for one of several."""
        self.options, self.file = options, file
        # In place of votes, the scores of the one alternative that the file is about.
        self.entries: Any = None
        self.facts = facts
        self.warnings: list[str] = []
        self.names: list[str] = []
        self.ids: list[int] = []  # the file's own numbers, where it has them
        self.declared = False
        self.withdrawn: set[int] = set()
        self.scale = 1
        self.total = 0
        self.repeats = 0  # votes that give a name twice
        self.doubled: set[int] = set()  # the alternatives that they give twice
        self.addresses: set[int] = set()  # a digest of each voter's, in one of several files
        self.outermost: list[set[int]] = []  # the alternatives of the first vote and of the last
        self.lines: dict[int, Callable[[], int]] = {}  # finds where an alternative is first named
        self.deferred: list[Callable[[], None]] = []  # each adds some votes
        self.overvotes = 0
        self.labels: list[str] = []  # of the votes in order, where a reader gives them
        self.of_voters = False  # whether each vote is one voter's, with a weight. Such votes stay apart.
        self.first_line: str | None = None  # of a list of bare names, since it could be a heading
        self.keys: dict[str, int] = {}
        self._blocks: list[tuple[NDArray[np.int16], NDArray[np.int64]]] = []
        self._rows = 0
        self._merge_at = _MERGE_AT

    @property
    def most_alternatives(self) -> int:
        """Under --truncate, the limit holds only for those that are left."""
        return _MOST_BEFORE_CUT if self.options.truncate else MAX_ALTERNATIVES

    def check_size(self, alternatives: int, distinct_votes: int = 1) -> None:
        """Refuse votes past the limits, before any memory is spent on them."""
        if not self.options.truncate and alternatives > MAX_ALTERNATIVES:
            raise InputError(
                f"{alternatives:,} alternatives are more than the limit of {MAX_ALTERNATIVES:,}; "
                "leave some out of the votes, or keep the first N of each with --truncate N"
            )
        if not self.options.truncate:
            check_size(alternatives, distinct_votes)
        elif alternatives > _MOST_BEFORE_CUT or alternatives * distinct_votes > MAX_CELLS:
            raise InputError(
                f"the votes are past the limit that holds before --truncate, of {_MOST_BEFORE_CUT:,} names "
                f"and {MAX_CELLS:,} distinct votes times names; shorten them in the files"
            )

    def named(self, name: str) -> int:
        """The alternative with this typed name, which is added if it is new. ``finish`` merges by case."""
        a = self.keys.setdefault(cased_key(name), len(self.names))
        if a == len(self.names):
            is_listed = self.options.candidates is None or name_key(name) in self.options.names
            if not (is_listed or self.options.blanks(name) or self.options.merges.target(name)):
                raise InputError(unlisted([name]))
            self.check_size(a + 1)
            self.names.append(shown(name))
        elif not self.declared:  # Which form of a name is shown must not depend on who voted first.
            self.names[a] = min(self.names[a], shown(name))
        return a

    def declare(self, names: Sequence[str]) -> None:
        """Take the alternatives from a list of typed names."""
        self.declared = True
        for a, name in enumerate(names):
            if self.named(name) != a:
                raise InputError(f"two alternatives are called {quoted(name)}; give each its own name")

    def number(self, names: dict[int, str]) -> None:
        """Take the alternatives from a numbered list. They stay distinct whatever their names."""
        self.check_size(len(names))
        self.declared, self.ids = True, list(names)
        self.names = [name or str(number) for number, name in names.items()]

    def rounded(self, weight: int | Fraction) -> int | Fraction:
        """A weight as it was written, cut to the digits that count."""
        if (near := numbers.rounded(weight)) != weight:
            self.facts["weights_rounded"] = numbers.DIGITS
        return near

    def weigh(
        self, counts: Sequence[int | Fraction], times: Sequence[int] | None = None
    ) -> NDArray[np.int64]:
        """Whole weights for the next votes. A new denominator scales every count, past and future."""
        factor = math.lcm(self.scale, *{count.denominator for count in set(counts)}) // self.scale
        self.scale *= factor
        scaled = {count: int(count * self.scale) for count in set(counts)}
        whole = map(scaled.__getitem__, counts)
        weights = list(whole if times is None else map(operator.mul, whole, times))
        self.total = self.total * factor + sum(weights)
        if self.scale > MAX_VOTES or (self.scale > 1 and self.total > MAX_VOTES):
            raise InputError(
                "scaled to whole numbers, the weights would overflow; round them to fewer digits"
            )
        if self.total > MAX_VOTES:
            raise InputError("the counts add up to more than 2^53 and would overflow; scale them down")
        if factor > 1:
            self._blocks = [(levels, earlier * factor) for levels, earlier in self._blocks]
            self.repeats *= factor
            self.overvotes *= factor
        return np.array(weights, np.int64)

    def once_each(self, votes: int) -> NDArray[np.int64]:
        """The weights of votes that have no count."""
        self.total += votes * self.scale
        return np.full(votes, self.scale, np.int64)

    def blank(self, votes: int) -> NDArray[np.int16]:
        """The levels of votes that rank none of the alternatives so far."""
        return np.full((votes, len(self.names)), UNRANKED, np.int16)

    def add(self, levels: NDArray[np.int16], weights: NDArray[np.int64], merge: bool = True) -> None:
        """Keep these votes. Their rows may lack the alternatives that turn up later."""
        self._blocks.append((levels, weights))
        self._rows += len(levels)
        if self.of_voters:
            self.check_size(len(self.names), self._rows)
        elif merge and self._rows * len(self.names) > self._merge_at:
            self._blocks = [merge_equal(*self._joined())]
            self._rows = len(self._blocks[0][1])
            self.check_size(len(self.names), self._rows)
            self._merge_at = min(max(_MERGE_AT, 4 * self._rows * len(self.names)), MAX_CELLS + _MERGE_AT)

    def reading(self, alternatives: int, votes: int) -> dict[str, Any]:
        """How the votes were read, with the keys that ``Profile.reading`` always has."""
        return {
            "format": None,
            "layout": None,
            "votes_in": None,
            "columns_set_aside": [],
            "rows_set_aside": [],
            **self.facts,
            "alternatives": alternatives,
            "votes": votes,
            "weight_scale": self.scale,
            "excluded": [],
            "warnings": [],
        }

    def gathered(self) -> tuple[NDArray[np.int16], NDArray[np.int64]]:
        """Hand over all the votes as one array, with their weights."""
        while self.deferred:
            self.deferred.pop(0)()
        gathered, self._rows = self._joined(), 0
        return gathered

    def _joined(self) -> tuple[NDArray[np.int16], NDArray[np.int64]]:
        self.check_size(len(self.names), self._rows if self._rows * len(self.names) > 2 * MAX_CELLS else 1)
        blocks, self._blocks = self._blocks, []
        if len(blocks) == 1 and blocks[0][0].shape[1] == len(self.names):
            return blocks[0]
        levels = self.blank(self._rows)
        start = 0
        for block, _ in blocks:
            levels[start : start + len(block), : block.shape[1]] = block
            start += len(block)
        return levels, np.concatenate([np.zeros(0, np.int64), *(weights for _, weights in blocks)])


Groups = Iterator[tuple[str | None, Votes]]  # one election, or under --by one for each value
