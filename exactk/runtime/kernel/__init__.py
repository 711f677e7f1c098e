"""Hot loops, which run compiled or, on tiny elections, as they stand. CONTRIBUTING.md has their rules.

numba is imported only when the first of them has to run compiled.
"""

import os
import sys
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import cache, cached_property
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any, TypeVar, cast

import numpy as np

from exactk import __version__
from exactk.runtime.arrays import Array
from exactk.runtime.clock import startup
from exactk.runtime.kernel import plain, store

F = TypeVar("F", bound=Callable[..., Any])

# Casts for use inside kernels, where their results mix freely with Python's numbers.
i64: Callable[[Any], int] = np.int64  # type: ignore[assignment]
f32: Any = np.float32

Call = tuple["Kernel", tuple[Any, ...]]
_recordings: list[list[Call]] = []


class Kernel:
    """A function in two forms. In each, the kernels that it names are replaced by that same form."""

    def __init__(self, function: Any, **options: Any) -> None:
        self.__name__, self.__module__ = function.__name__, function.__module__
        self._function, self._options = function, options

    def __call__(self, *arguments: Any) -> Any:
        for calls in _recordings:
            calls.append((self, arguments))
        return plain.run(self.plain, arguments) if plain.active else self.compiled(*arguments)

    @cached_property
    def plain(self) -> Any:
        return self._bound("plain")

    @cached_property
    def compiled(self) -> Any:
        _compile_all_at_first_need()
        function = self._bound("compiled")
        function.__qualname__ += f"_{_digest(function.__module__):08x}"
        return _compiler().dispatcher(function, **self._options)

    def compile_for(self, arguments: tuple[Any, ...]) -> None:
        self.compiled.compile(_compiler().signature(arguments))

    def _bound(self, form: str) -> FunctionType:
        code, names = self._function.__code__, self._function.__globals__
        called = [name for name in code.co_names if isinstance(names.get(name), Kernel)]
        return FunctionType(code, names | {name: getattr(names[name], form) for name in called})


class _Primitive(Kernel):
    """A plain function, for which ``build`` makes something else from the compiler."""

    def __init__(self, function: Any, build: Callable[[ModuleType], Any]) -> None:
        self.plain, self._build = function, build

    @cached_property
    def compiled(self) -> Any:
        return self._build(_compiler())


def kernel(function: F) -> F:
    """Compile on first use, cache on disk, and run without the GIL."""
    return cast(F, Kernel(function, _nrt=True))


def lean(function: F) -> F:
    """A kernel that allocates nothing, and so needs no reference counts, which threads would fight over."""
    return cast(F, Kernel(function, _nrt=False))


def inner(function: F) -> F:
    """A lean kernel that only kernels call. With no way in from Python, it compiles sooner."""
    return cast(F, Kernel(function, _nrt=False, no_cpython_wrapper=True))


def inline(function: F) -> F:
    """A small inner kernel, which is compiled into those that call it."""
    return cast(F, Kernel(function, _nrt=False, no_cpython_wrapper=True, forceinline=True))


def pasted(function: F) -> F:
    """A helper whose body is pasted in. Only such a one can return a view without counting references."""
    return cast(F, Kernel(function, no_cpython_wrapper=True, inline="always"))


def uncompiled_as(twin: Callable[..., Any]) -> Callable[[F], F]:
    """For a kernel whose loops would be too slow uncompiled: the same in numpy's terms."""

    def attach(function: Any) -> Any:
        function.plain = twin
        return function

    return attach


def by_type(kernels: dict[type, Any]) -> Callable[..., int]:
    """One name for several kernels, of which the class of the first argument, a named tuple, picks one."""
    return _Primitive(
        lambda first, *rest: kernels[type(first)].plain(first, *rest),
        lambda compiler: compiler.by_type({kind: each.compiled for kind, each in kernels.items()}),
    )


# ``range``, for a loop whose steps are independent and have no branch. Uncompiled, it takes them all at once
# as a slice. So ``summed`` adds up what they give, and ``smaller`` stands for ``min``.
across: Callable[[int], Iterable[Any]] = _Primitive(lambda size: [slice(size)], lambda _: range)
summed: Callable[[Any], int] = _Primitive(np.add.reduce, lambda compiler: compiler.itself)
smaller: Callable[[Any, Any], Any] = _Primitive(np.minimum, lambda _: min)
popcount: Callable[[Any], int] = _Primitive(
    lambda word: np.bitwise_count(word).astype(np.int64), lambda compiler: compiler.popcount
)


def _exchange_if(cells: Array, old: int, new: int) -> bool:
    if same := bool(cells[0] == old):
        cells[0] = new
    return same


# For a 64-bit ``cells[0]`` that threads share: its value, and changing it in one step if it is still ``old``.
# Uncompiled, only one kernel runs at a time.
latest: Callable[[Array], int] = _Primitive(lambda cells: cells[0], lambda compiler: compiler.latest)
exchange_if: Callable[[Array, int, int], bool] = _Primitive(
    _exchange_if, lambda compiler: compiler.exchange_if
)


@inline
def next_random(state: Array, below: int) -> int:
    """A number from 0 to ``below`` - 1, by a generator whose one-word state the caller owns."""
    state[0] = state[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return i64(state[0] >> np.uint64(33)) % below


@contextmanager
def recording() -> Iterator[list[Call]]:
    """The kernels that Python calls meanwhile, with their arguments."""
    _recordings.append(calls := list[Call]())
    try:
        yield calls
    finally:
        _recordings.pop()


def distinct(calls: list[Call]) -> list[Call]:
    """The first call of each kernel with each set of types."""
    first: dict[Any, Call] = {}
    for each, arguments in calls:
        first.setdefault((each, _compiler().signature(arguments)), (each, arguments))
    return list(first.values())


def stamp() -> str:
    """The name of the entry which says that the cache has every kernel, for this version and machine."""
    return f"all-{_compiler().key(__version__)}"


@cache
def _compile_all_at_first_need() -> None:
    """So that no later command stops to compile again."""
    if not os.environ.get(store.SKIP_VARIABLE) and store.read(stamp()) is None:
        with startup:
            from exactk.solving.compiling import fill_cache

            fill_cache()


def compiler_loaded() -> bool:
    return f"{__name__}.compiler" in sys.modules


def _compiler() -> ModuleType:
    plain.end()  # Once it is loaded, there is nothing to be saved.
    with startup:
        from exactk.runtime.kernel import compiler
    return compiler


@cache
def _digest(module: str) -> int:
    """Of a file, of those from which it takes kernels or named tuples, and of the way they are compiled."""
    members = vars(sys.modules[module])
    homes = {
        value.__module__
        for value in members.values()
        if type(value) is Kernel or (isinstance(value, type) and issubclass(value, tuple))
    }
    files = (members["__file__"], __file__, str(_compiler().__file__))
    others = [_digest(home) for home in sorted(homes - {module, __name__})]
    return zlib.crc32(b"".join(Path(file).read_bytes() for file in files) + str(others).encode())
