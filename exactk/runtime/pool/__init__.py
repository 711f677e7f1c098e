"""Running many calls at once, in local processes or on a Dask cluster."""

import queue
import threading
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from functools import partial
from itertools import islice
from typing import Any, Protocol, TypeVar

from exactk.runtime.clock import Deadline
from exactk.runtime.pool.cluster import ClusterPool
from exactk.runtime.pool.worker import Supervisor, Worker, WorkerLost
from exactk.runtime.threads import cores, watched

T = TypeVar("T")
R = TypeVar("R")


class Pool(Protocol):
    """Somewhere to run supervisors."""

    def slots(self) -> int:
        """How many run at once."""

    def machines(self) -> dict[str, tuple[int, int]]:
        """The slots and the cores of each machine."""

    def submit(self, supervisor: Supervisor, item: Any) -> Any:
        """A future."""

    def result(self, future: Any) -> Any:
        """What a finished future returned, or a ``WorkerLost`` if its supervisor died."""

    def close(self) -> None:
        """Stop whatever still runs."""


class LocalPool:
    """``jobs`` threads, each of which watches one worker process."""

    def __init__(self, jobs: int) -> None:
        self._jobs = jobs
        self._closing = threading.Event()
        self._mine = threading.local()
        self._workers: list[Worker] = []
        self._threads = ThreadPoolExecutor(jobs, initializer=self._hire)

    def slots(self) -> int:
        return self._jobs

    def machines(self) -> dict[str, tuple[int, int]]:
        return {"this machine": (self._jobs, cores())}

    def submit(self, supervisor: Supervisor, item: Any) -> Future[Any]:
        return self._threads.submit(lambda: supervisor(self._mine.worker, item))

    def result(self, future: Future[Any]) -> Any:
        return future.result()

    def close(self) -> None:
        self._closing.set()
        self._threads.shutdown(cancel_futures=True)
        for worker in self._workers:
            worker.close()

    def _hire(self) -> None:
        self._mine.worker = Worker(self._closing.is_set)
        self._workers.append(self._mine.worker)


def open_pool(jobs: int | None, scheduler: str | None) -> Pool:
    if scheduler is None:
        return LocalPool(jobs or cores())
    return ClusterPool(scheduler)


def completed(pool: Pool, supervisor: Supervisor, items: Iterable[T]) -> Generator[tuple[int, T, Any]]:
    """Each item's index, the item and its result, as they finish. Items are drawn only a little ahead."""
    waiting = enumerate(items)
    running: dict[int, tuple[T, Any]] = {}
    finished: queue.SimpleQueue[int] = queue.SimpleQueue()
    while True:
        for index, item in islice(waiting, max(0, 2 * pool.slots() + 2 - len(running))):
            future = pool.submit(supervisor, item)
            running[index] = item, future
            future.add_done_callback(lambda _, index=index: finished.put(index))
        if not running:
            return
        try:
            index = finished.get(timeout=1)  # A cluster may gain slots meanwhile.
        except queue.Empty:
            continue
        item, future = running.pop(index)
        yield index, item, pool.result(future)


def parallel_map(
    function: Callable[[T], R], items: Iterable[T], *, jobs: int | None = None, scheduler: str | None = None
) -> Generator[tuple[int, R]]:
    """Each item's index with ``function(item)``, as they finish; in this process when ``jobs`` is 1.

    ``function`` must be importable by its name, or a ``partial`` of such a one. What it raises is raised
    here. Closing the iterator stops the workers.
    """
    if scheduler is None and (jobs or cores()) == 1:
        for index, item in enumerate(items):
            yield index, watched(partial(function, item), Deadline())  # so that Ctrl-C is heard
        return
    with closing(open_pool(jobs, scheduler)) as pool:
        for index, _, result in completed(pool, partial(_call, function), items):
            if isinstance(result, WorkerLost):
                raise result
            yield index, result


def _call(function: Callable[[Any], Any], worker: Worker, item: Any) -> Any:
    return worker.call(function, item)
