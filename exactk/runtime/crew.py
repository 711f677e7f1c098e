"""One pool of threads for all the work on a block. No thread waits while a task is free."""

import threading
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from typing import Any, TypeVar

T = TypeVar("T")

_Offer = tuple[Callable[[], Any], Future[Any]]


class Crew:
    """For work that releases the GIL. It starts threads only once it needs them."""

    def __init__(self, size: int) -> None:
        self.size, self._pool = size, ThreadPoolExecutor(size)
        self._free, self._news = deque[_Offer](), threading.Condition()

    def __enter__(self) -> "Crew":
        return self

    def __exit__(self, *_: object) -> None:
        self._pool.shutdown(cancel_futures=True)

    def start(self, task: Callable[[], T]) -> Future[T]:
        return self._pool.submit(task)

    def each(self, *tasks: Callable[[], Any]) -> list[Any]:
        """The results of these tasks. The caller takes them from the first on, and others from the last."""
        if self.size == 1:
            return [task() for task in tasks]
        offers: list[_Offer] = [(task, Future()) for task in tasks]
        with self._news:
            self._free.extend(offers[:0:-1])
            self._news.notify_all()
        for _ in range(min(len(tasks), self.size) - 1):
            self.start(partial(self._work, lambda: not self._free, self._free.popleft))
        self._do(*offers[0])
        self._work(lambda: all(outcome.done() for _, outcome in offers), self._free.pop)
        return [outcome.result() for _, outcome in offers]

    def run(self, function: Callable[..., T], *arguments: Any, parts: int = 0) -> list[T]:
        """Call ``function(*arguments, part, parts)`` for each part: by default, one a thread."""
        parts = parts or self.size
        return self.each(*(partial(function, *arguments, part, parts) for part in range(parts)))

    def spread(self, function: Callable[..., T], *arguments: Any) -> list[T]:
        """Likewise in smaller parts, so that a thread that comes late still finds some."""
        return self.run(function, *arguments, parts=4 * self.size - 3)

    def _work(self, is_over: Callable[[], bool], take: Callable[[], _Offer]) -> None:
        while True:
            with self._news:
                self._news.wait_for(lambda: self._free or is_over())
                if is_over():
                    return
                offer = take()
            self._do(*offer)

    def _do(self, task: Callable[[], Any], outcome: Future[Any]) -> None:
        try:
            outcome.set_result(task())
        except Exception as error:
            outcome.set_exception(error)
        with self._news:
            self._news.notify_all()
