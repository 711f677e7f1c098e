"""The steps of a proof, noted as the solver takes them. docs/proof-format.md has their layout.

The checker must know the very pairs that the solver knows, so each change of the known order is a step.
"""

import zlib
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np

from exactk.runtime.arrays import Array

# The format's limits on a table, and with some room, on the prefixes of one step.
MOST_NUMBERS, MOST_PREFIXES = 2**27, 10**6


class TieClaims(NamedTuple):
    """What a proof says of all medians, with the other medians and the steps that show it."""

    unique: bool | None = None
    winners: Sequence[int] = ()
    seats: int = 0
    certain: Sequence[int] = ()
    possible: Sequence[int] = ()
    complete: bool = False
    others: Sequence[list[int]] = ()
    steps: Sequence[bytes] = ()

    @property
    def any(self) -> bool:
        return self.unique is not None or bool(self.winners or self.seats)


class Evidence(NamedTuple):
    """What a proof needs beyond the votes and the figures of a result. Alternatives are positions."""

    demands: Sequence[tuple[int, int]]
    rho: Sequence[int] | Array
    steps: list[bytes]
    ties: TieClaims


class Bound(Protocol):
    def step(self) -> bytes: ...


def packed(line: str, *tables: Any) -> bytes:
    """A line and some tables of whole numbers, as one gzip member. Members may be joined."""
    packer = zlib.compressobj(1, zlib.DEFLATED, 16 + zlib.MAX_WBITS, strategy=zlib.Z_RLE)
    parts = [packer.compress(line.encode() + b"\n")]
    for table in (np.asarray(table, np.int64).ravel() for table in tables):
        width = max(int(table.max(initial=0)), ~int(table.min(initial=0))).bit_length() // 8 + 1
        parts.append(packer.compress(table.size.to_bytes(8, "big") + bytes([width])))
        for byte in reversed(range(width)):
            parts.append(packer.compress((table >> 8 * byte).astype(np.uint8).data))
    return b"".join((*parts, packer.flush()))


class Case:
    """The steps about one block under one line of assumptions. Unless ``wanted`` it is false, and keeps none.

    Another thread may read it at any time. So a step is noted before its bound is reported, and a list of
    steps is replaced, never changed.
    """

    def __init__(self, wanted: bool = False) -> None:
        self.wanted = wanted
        # The best bound so far is packed only once it is plain that no better one will replace it.
        self._steps: list[bytes | Bound] = []
        self._ending: tuple[bytes, list[Case]] | None = None
        # Of a proof's first case: whether its steps so far hold in every median, and the ranking to which the
        # medians that survive are nearest, once a step leans on one.
        self._is_opening = True
        self.rho: Array | None = None

    def __bool__(self) -> bool:
        return self.wanted

    def note(self, kind: str, *tables: Any) -> None:
        if self.wanted:
            self._steps = [*self._steps, packed(kind, *tables)]

    def exchanges(self, weights: Any, pairs: Array) -> None:
        self.note("exchange", weights, pairs)

    def end_opening(self, rho: Array | None = None) -> None:
        """Later steps may lose medians, by leaning on ρ. The proof of the ties starts from those so far."""
        if self.wanted and self._is_opening:
            self._is_opening, self._steps = False, [*self._steps, _END]
        self.rho = self.rho if rho is None else rho

    def start_with(self, step: bytes) -> None:
        """For a step about the block as it was before all the others."""
        self._steps = [step, *self._steps]

    def bound(self, best: Bound) -> None:
        if self.wanted:
            self._steps = [*(step for step in self._steps if isinstance(step, bytes)), best]

    def fix(self, by: Bound, step: bytes) -> None:
        """``step`` states that bound too."""
        self._steps = [*(other for other in self._steps if other is not by), step]

    def settle(self) -> None:
        """Let go of the model behind the best bound."""
        self._steps = [step if isinstance(step, bytes) else step.step() for step in self._steps]

    def end(self, kind: str, *tables: Any, cases: int = 0) -> list["Case"]:
        """Take the last step, which may open so many cases."""
        opened = [Case(self.wanted) for _ in range(cases)]
        if self.wanted:
            self.settle()
            self._ending = packed(kind, *tables), opened
        return opened

    def steps(self) -> Iterator[bytes]:
        """With those of the cases that it opened, depth first."""
        waiting = [self]
        while waiting:
            case = waiting.pop()
            last, opened = case._ending or (_END, [])
            yield from (step if isinstance(step, bytes) else step.step() for step in case._steps)
            yield last
            waiting += reversed(opened)

    def with_opening(self) -> list[bytes]:
        """Of a proof's first case. If the opening is not over, all its steps so far are that."""
        steps = list(self.steps())
        return steps if _END in steps[:-1] else [*steps, _END]


_END = packed("end")
