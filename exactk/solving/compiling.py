"""Compiling every kernel at once: when the package is built, at the first need, or on request."""

import logging
import sys
from contextlib import closing

from exactk.runtime.clock import startup
from exactk.runtime.errors import InputError, warn
from exactk.runtime.kernel import plain, stamp, store
from exactk.solving.rehearsal import every_call

# The kernels are dealt out in so many parts, to at most so many processes of some 300 MB each.
PARTS, MOST_JOBS = 64, 8

_log = logging.getLogger("exactk.compiling")


def compile() -> None:
    """Make every kernel ready in this process, so that no later call stops to compile or to load one.

    It takes a second or two, and some 20 s more if the cache does not fit this machine yet.
    """
    if plain.DISABLED_JIT:
        raise InputError("NUMBA_DISABLE_JIT switches the compiler off; unset it")
    with startup:
        if store.read(stamp()) is None:
            fill_cache()
        for kernel, arguments in every_call():
            kernel.compile_for(arguments)


def fill_cache() -> None:
    """From other processes. That only saves time: if they fail, each kernel is compiled when it is needed."""
    from exactk.runtime.pool import LocalPool, completed
    from exactk.runtime.threads import cores

    if getattr(sys, "frozen", False) or not store.write("probe", b""):
        return
    try:
        with closing(LocalPool(min(cores(), MOST_JOBS))) as pool:
            parts = completed(pool, lambda worker, part: worker.call(_compile_part, part), range(PARTS))
            for done, _ in enumerate(parts, 1):
                _log.debug("compiled %d of %d parts", done, PARTS)
    except Exception as error:
        warn(f"the kernels could not be compiled ahead ({error}), so each is compiled when it is needed")
    else:
        store.write(stamp(), b"")


def _compile_part(part: int) -> None:
    for kernel, arguments in every_call()[part::PARTS]:
        kernel.compile_for(arguments)
