"""One pool of threads for all the work on a block. Whoever hands out work does what nobody else has begun."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cached_property, partial
from typing import Any, TypeVar

T = TypeVar("T")


class Crew:
    """For work that releases the GIL."""

    def __init__(self, size: int) -> None:
        self.size = size

    def __enter__(self) -> "Crew":
        return self

    def __exit__(self, *_: object) -> None:
        if "_pool" in vars(self):
            self._pool.shutdown(cancel_futures=True)

    @cached_property
    def _pool(self) -> ThreadPoolExecutor:
        return ThreadPoolExecutor(self.size)

    def start(self, task: Callable[[], T]) -> Future[T]:
        return self._pool.submit(task)

    def each(self, *tasks: Callable[[], Any]) -> list[Any]:
        """The results of these tasks. The caller takes them from the first on, and others from the last."""
        if self.size == 1:
            return [task() for task in tasks]
        offers = [self.start(task) for task in tasks[:0:-1]][::-1]
        first = tasks[0]()
        own = {offer: task() for offer, task in zip(offers, tasks[1:], strict=True) if offer.cancel()}
        return [first, *(own[offer] if offer in own else offer.result() for offer in offers)]

    def run(self, function: Callable[..., T], *arguments: Any, parts: int = 0) -> list[T]:
        """Call ``function(*arguments, part, parts)`` for each part: by default, one a thread."""
        parts = parts or self.size
        return self.each(*(partial(function, *arguments, part, parts) for part in range(parts)))

    def spread(self, function: Callable[..., T], *arguments: Any) -> list[T]:
        """Likewise in smaller parts, so that a thread that comes late still finds some."""
        return self.run(function, *arguments, parts=4 * self.size - 3)
