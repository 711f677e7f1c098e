"""How hot loops are compiled, and the few that kernels in other files may call.

numba's cache notices a change only in a kernel's own file. So every cache entry is also named after
a digest of this file, and no kernel calls into any other.
"""

import logging
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.extending import intrinsic
from numpy.typing import NDArray

from exactk.runtime.clock import startup

Array = NDArray[Any]
F = TypeVar("F", bound=Callable[..., Any])

# Casts for use inside kernels, where their results mix freely with Python's numbers.
i64: Callable[[Any], int] = np.int64  # type: ignore[assignment]
f32: Any = np.float32

NEVER = np.zeros(1, np.uint8)  # a stop flag that stays down

_DIGEST = f"{zlib.crc32(Path(__file__).read_bytes()):08x}"


def _compiled(function: F, **options: Any) -> F:
    function.__qualname__ += f"_{_DIGEST}"
    options |= {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:  # no folder that a cache could be written to
        return numba.njit(**options)(function)


def kernel(function: F) -> F:
    """Compile on first use, cache on disk, and run without the GIL."""
    return _compiled(function, _nrt=True)


def lean(function: F) -> F:
    """A kernel that allocates nothing, and so needs no reference counts, which threads would fight over."""
    return _compiled(function, _nrt=False)


def inline(function: F) -> F:
    """A small helper that is compiled into the kernels that call it."""
    options: dict[str, Any] = {"_nrt": False, "forceinline": True, "no_cpython_wrapper": True}
    return cast(F, numba.njit(error_model="numpy", **options)(function))


class _Loading(event.Listener):
    def on_start(self, _: event.Event) -> None:
        startup.__enter__()

    def on_end(self, _: event.Event) -> None:
        startup.__exit__()


class _Compiling(event.Listener):
    said = False

    def on_start(self, compiling: event.Event) -> None:
        if not self.said and compiling.data["dispatcher"].py_func.__module__.startswith("exactk."):
            self.said = True
            logging.getLogger("exactk").info("compiling for this machine; later runs skip this")

    def on_end(self, _: event.Event) -> None:
        pass


event.register("numba:compiler_lock", _Loading())
event.register("numba:compile", _Compiling())


@intrinsic
def _ctpop(_: Any, word: Any) -> Any:
    return numba.int64(word), lambda context, builder, signature, arguments: builder.ctpop(arguments[0])


@inline
def popcount(word: Any) -> int:
    return _ctpop(word)  # type: ignore[call-arg]


@inline
def at_least(mine: int, other: int) -> bool:
    """Whether a vote with these two levels is in G[mine, other]. A level of -1 has no say."""
    return (mine >= 0) & (mine <= other)


@inline
def fill_q(levels: Array, counts: Array, a: int, b: int, start: int, out: Array) -> None:
    """Set ``out[t] = Q_abt`` for every t from ``start`` on, straight from the votes."""
    word = out.dtype.type
    part = out[start:]
    for t in range(part.size):
        part[t] = 0
    for v in range(counts.size):
        top = min(levels[v, a], levels[v, b])
        if top >= 0 and levels[v, a] != levels[v, b]:
            weight = word(counts[v] if levels[v, a] == top else -counts[v])
            vote = levels[v, start:]
            for t in range(part.size):
                part[t] += weight if vote[t] >= top else word(0)
    out[a] = out[b] = 0


@numba.njit(
    inline="always"
)  # as a function of its own, it could not return a view without counting references
def q_row(table: Array, levels: Array, counts: Array, a: int, b: int, start: int, spare: Array) -> Array:
    """The row ``Q_ab·``, valid from ``start`` on: from the table, or where that is empty, from the votes."""
    if table.size:
        return table[a, b]
    fill_q(levels, counts, a, b, start, spare)
    return spare


@inline
def add_pair(relation: Array, x: int, y: int, touched: Array, stamp: int) -> None:
    """Put x before y in a closed order, where the two are open, and close it again.

    ``relation[a, b]`` is 1 when a≺b, -1 when b≺a and else 0. Each alternative that gains a pair gets
    ``stamp`` in ``touched``.
    """
    n = relation.shape[0]
    for a in range(n):
        if (a == x or relation[x, a] < 0) and relation[y, a] == 0:
            touched[a] = stamp
            for b in range(n):
                if (b == y or relation[y, b] > 0) and relation[a, b] == 0:
                    relation[a, b] = 1
                    relation[b, a] = -1
                    touched[b] = stamp


@inline
def next_random(state: Array, below: int) -> int:
    """A number from 0 to ``below`` - 1, by a generator whose one-word state the caller owns."""
    state[0] = state[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return i64(state[0] >> np.uint64(33)) % below
