"""Threads: how many cores there are, and a watcher that keeps a run to its deadline."""

import os
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import TypeVar

from exactk.runtime.clock import Deadline

T = TypeVar("T")

WATCH_SECONDS = 0.02
PATIENCE_SECONDS = 1.2  # how long Ctrl-C waits for a run to wind up


class Overdue(Exception):
    """Time is up, so wait no longer. Work that still runs has been told to stop, and ends by itself."""


def cores() -> int:
    """The cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def in_thread(work: Callable[[], T], name: str, daemon: bool) -> tuple[Future[T], threading.Thread]:
    """A thread, not yet started, that nothing waits for unless asked to; and its outcome."""
    outcome: Future[T] = Future()

    def run() -> None:
        try:
            outcome.set_result(work())
        except BaseException as error:
            outcome.set_exception(error)

    return outcome, threading.Thread(target=run, name=name, daemon=daemon)


def watched(work: Callable[[], T], deadline: Deadline, tick: Callable[[], None] = lambda: None) -> T:
    """Do the work in another thread, while this one raises the stop flag on time and hears Ctrl-C.

    Python delivers no signal to a thread inside a kernel or a solver, and kernels cannot read a clock.
    """
    outcome, thread = in_thread(work, "exactk-run", daemon=True)
    try:
        thread.start()
        while not wait([outcome], WATCH_SECONDS).done:
            deadline.check()
            tick()
    except Overdue:
        raise
    except BaseException:
        deadline.stop()
        for _ in range(round(PATIENCE_SECONDS / WATCH_SECONDS)):
            wait([outcome], WATCH_SECONDS)
            deadline.check()
        raise
    thread.join()
    return outcome.result()
