"""All that exactk knows of numba."""

import hashlib
import os
import pickle
import sys
from typing import Any

import numba
from numba.core import caching, event, registry, serialize, types
from numba.core.compiler import CompileResult
from numba.extending import intrinsic, overload

from exactk.runtime.clock import startup
from exactk.runtime.kernel import store


def dispatcher(function: Any, **options: Any) -> Any:
    options |= {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    compiled: Any = numba.njit(**options)(function)
    if not options.get("no_cpython_wrapper"):
        compiled._cache = _Cache(function)
    # Left alone, numba compiles a function anew for each constant that is passed to it.
    template = compiled.get_call_template
    compiled.get_call_template = lambda given, named: template(tuple(map(types.unliteral, given)), named)
    return compiled


def signature(arguments: tuple[Any, ...]) -> tuple[Any, ...]:
    return tuple(map(numba.typeof, arguments))


def key(*particulars: str) -> str:
    """Of these, and of all else that compiled code depends on: the processor, Python and numba."""
    processor = registry.cpu_target.target_context.codegen().magic_tuple()
    facts = (particulars, processor, sys.version, numba.__version__, os.environ.get("NUMBA_BOUNDSCHECK"))
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:16]


def by_type(kernels: dict[type, Any]) -> Any:
    def call(first: Any, *rest: Any) -> None:
        """Only a name for numba to know."""

    options: Any = {"_nrt": False, "forceinline": True}

    @overload(call, jit_options=options, strict=False)
    def pick(first: Any, *_: Any) -> Any:
        chosen = kernels[first.instance_class]
        return lambda first, *rest: chosen(first, *rest)

    return call


@intrinsic
def popcount(_: Any, word: Any) -> Any:
    return numba.int64(word), lambda context, builder, signature, arguments: builder.ctpop(arguments[0])


@intrinsic
def exchange_if(_: Any, cells: Any, old: Any, new: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first = context.make_array(cells)(context, builder, arguments[0]).data
        return builder.extract_value(builder.cmpxchg(first, *arguments[1:], "seq_cst"), 1)

    return numba.boolean(cells, numba.int64, numba.int64), build


@intrinsic
def latest(_: Any, cells: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load_atomic(
            context.make_array(cells)(context, builder, arguments[0]).data, "acquire", 8
        )

    return numba.int64(cells), build


@intrinsic
def itself(_: Any, number: Any) -> Any:
    return number(number), lambda context, builder, signature, arguments: arguments[0]


class _Cache(caching.NullCache):
    """numba's own has an index for each function, which two processes can set at odds with its entries."""

    def __init__(self, function: Any) -> None:
        self._stem = f"{function.__module__}.{function.__qualname__}"

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        if (content := store.read(self._name(signature))) is None:
            store.tell_of_compiling()
            return None
        return CompileResult._rebuild(context, *pickle.loads(content))

    def save_overload(self, signature: Any, result: Any) -> None:
        if not result.library.has_dynamic_globals:  # Such code holds an address in this process.
            store.write(self._name(signature), serialize.dumps(result._reduce()))

    def _name(self, signature: Any) -> str:
        return f"{self._stem}-{key(*map(str, signature))}"


class _Loading(event.Listener):
    def on_start(self, _: event.Event) -> None:
        startup.__enter__()

    def on_end(self, _: event.Event) -> None:
        startup.__exit__()


event.register("numba:compiler_lock", _Loading())
