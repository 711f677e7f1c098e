"""How hot loops are compiled. CONTRIBUTING.md has the rules for writing one."""

import logging
import sys
import zlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.extending import intrinsic, overload

from exactk.runtime.arrays import Array
from exactk.runtime.clock import startup

F = TypeVar("F", bound=Callable[..., Any])

# Casts for use inside kernels, where their results mix freely with Python's numbers.
i64: Callable[[Any], int] = np.int64  # type: ignore[assignment]
f32: Any = np.float32


@cache
def _digest(module: str) -> int:
    """Of a file, and of those from which it takes kernels or named tuples. numba's cache would notice a
    change only in the first."""
    members = vars(sys.modules[module])
    homes = {
        value.__module__
        for value in members.values()
        if hasattr(value, "py_func") or (isinstance(value, type) and issubclass(value, tuple))
    }
    others = sorted(home for home in homes | {__name__} if home.startswith("exactk.") and home != module)
    return zlib.crc32(Path(members["__file__"]).read_bytes() + str(list(map(_digest, others))).encode())


def _compiled(function: F, **options: Any) -> F:
    function.__qualname__ += f"_{_digest(function.__module__):08x}"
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


def pasted(function: F) -> F:
    """A helper whose body is pasted in. Only such a one can return a view without counting references."""
    return cast(F, numba.njit(inline="always")(function))


def by_type(kernels: dict[type, Callable[..., int]]) -> Callable[..., int]:
    """One name for several kernels, of which the class of the first argument, a named tuple, picks one."""

    def call(first: Any, *rest: Any) -> int:
        return kernels[type(first)](first, *rest)

    options: Any = {"_nrt": False, "forceinline": True}

    @overload(call, jit_options=options, strict=False)
    def pick(first: Any, *_: Any) -> Any:
        chosen = kernels[first.instance_class]
        return lambda first, *rest: chosen(first, *rest)

    return call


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
def next_random(state: Array, below: int) -> int:
    """A number from 0 to ``below`` - 1, by a generator whose one-word state the caller owns."""
    state[0] = state[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return i64(state[0] >> np.uint64(33)) % below
