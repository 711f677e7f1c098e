"""Running kernels uncompiled, which answers a tiny election before the compiler could even load."""

import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from typing import Any

import numpy as np

from exactk.runtime.clock import startup

MOST_ALTERNATIVES, MOST_VOTES = 10, 1000
# For a solve that prunes first. Its engines turn to the compiler if much is left.
MOST_BEFORE_PRUNING = 20
# A process that goes on is better off compiled, once it has spent about what loading the kernels takes.
LOADING_SECONDS = 0.3
DISABLED_JIT = os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0")

active = _always = DISABLED_JIT
_spent = 0.0
_over = False
# One kernel at a time, since each works on copies of its narrow arrays.
_lock = threading.Lock()


def expect(alternatives: int, distinct_votes: int, most: int = MOST_ALTERNATIVES) -> None:
    """Choose how kernels run, for work on an election of this size."""
    global active
    small = alternatives <= MOST_BEFORE_PRUNING and distinct_votes <= MOST_VOTES
    if _over or not small or _spent > LOADING_SECONDS:
        end()
    else:
        active = _always or alternatives <= most


def end() -> None:
    """Kernels run compiled from now on: the work is large, or is being timed."""
    global active, _over
    active, _over = _always, True


def end_past(alternatives: int) -> None:
    """Before work on so many, which is slow uncompiled unless they are few."""
    if active and alternatives > MOST_ALTERNATIVES:
        end()


@contextmanager
def only() -> Iterator[None]:
    """No kernel is compiled meanwhile."""
    global active, _always, _over
    before = active, _always, _over
    active = _always = True
    try:
        yield
    finally:
        active, _always, _over = before


def run(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    """numba widens narrow integers as it reads them, where numpy would let a sum wrap. So they are widened
    for the call. The time counts as start-up, as the compiling would that it stands in for."""
    global _spent
    with _lock, np.errstate(all="ignore"), nullcontext() if _always else startup:
        began, copies = time.perf_counter(), list[tuple[np.ndarray, np.ndarray]]()
        result = function(*(_widened(argument, copies) for argument in arguments))
        for narrow, wide in copies:
            if (narrow != wide).any():
                narrow[...] = wide
        _spent += time.perf_counter() - began
    return _boxed(result)


def _boxed(value: Any) -> Any:
    """Python's own numbers, as a compiled kernel gives."""
    if isinstance(value, tuple):
        members = map(_boxed, value)
        return tuple(members) if type(value) is tuple else type(value)(*members)
    return value.item() if isinstance(value, np.generic) else value


def _widened(value: Any, copies: list[tuple[np.ndarray, np.ndarray]]) -> Any:
    if isinstance(value, tuple):
        return type(value)(*(_widened(member, copies) for member in value))
    # Bytes without a sign are stop flags, which must stay shared.
    if isinstance(value, np.ndarray) and value.dtype in (np.int8, np.int16, np.int32, np.uint32):
        copies.append((value, value.astype(np.int64)))
        return copies[-1][1]
    return value
