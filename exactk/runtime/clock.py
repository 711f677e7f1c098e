"""Time limits and timings, on a clock that stands still while code is compiled or loaded."""

import threading
import time

import numpy as np

_IMPORTED = time.perf_counter()


class _Startup:
    """A context that adds up the time in which any thread is inside it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._depth = 0
        self._since = 0.0
        self._spent = 0.0

    def __enter__(self) -> None:
        with self._lock:
            if not self._depth:
                self._since = time.perf_counter()
            self._depth += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._depth -= 1
            if not self._depth:
                self._spent += time.perf_counter() - self._since

    def working_time(self) -> float:
        with self._lock:
            return (self._since if self._depth else time.perf_counter()) - self._spent


startup = _Startup()
now = startup.working_time


class Deadline:
    """A stop flag for kernels to poll. It rises on ``stop``, or on a ``check`` after the time is up."""

    def __init__(self, seconds: float | None = None) -> None:
        self.flag = np.zeros(1, np.uint8)
        self._end = None if seconds is None else now() + seconds
        self._parts: list[Deadline] = []
        self._graces: list[Deadline] = []

    @property
    def remaining(self) -> float | None:
        return None if self._end is None else max(0.0, self._end - now())

    @property
    def lateness(self) -> float:
        return 0.0 if self._end is None else max(0.0, now() - self._end)

    def stop(self) -> None:
        self.flag[0] = 1
        for part in self._parts:
            part.stop()

    def check(self) -> bool:
        """Whether to stop. The thread that watches a run calls this often, on behalf of the kernels."""
        if self._end is not None and now() >= self._end:
            self.stop()
        for part in self._parts + self._graces:
            part.check()
        return bool(self.flag[0])

    def grace(self, seconds: float) -> "Deadline":
        """A deadline that is watched with this one, and runs its full length even if this one is over."""
        self._graces.append(grace := Deadline(seconds))
        return grace

    def share(self, fraction: float) -> "Deadline":
        """A deadline that ends after this fraction of the time that is left."""
        remaining = self.remaining
        self._parts.append(part := Deadline(None if remaining is None else remaining * fraction))
        if self.flag[0]:
            part.stop()
        return part


class Stopwatch:
    """Seconds by phase."""

    def __init__(self, *phases: str) -> None:
        self.seconds = dict.fromkeys(phases, 0.0)
        self._running: list[tuple[str, float]] = []

    def __call__(self, phase: str) -> "Stopwatch":
        """A context whose time counts for this phase."""
        self._running.append((phase, now()))
        return self

    def __enter__(self) -> None:
        pass

    def __exit__(self, *_: object) -> None:
        phase, began = self._running.pop()
        self.seconds[phase] = self.seconds.get(phase, 0.0) + now() - began

    def switch(self, phase: str) -> None:
        """From now on, time counts for this phase."""
        if self._running and self._running[-1][0] == phase:
            return
        moment = now()
        for last, began in self._running:
            self.seconds[last] += moment - began
        self._running = [(phase, moment)]

    def so_far(self) -> dict[str, float]:
        """With the phase that another thread is still in."""
        seconds = self.seconds.copy()
        for phase, began in self._running[-1:]:
            seconds[phase] += now() - began
        return seconds


def since_start() -> float:
    """Seconds since this module was imported, which the command line does before anything slow."""
    return time.perf_counter() - _IMPORTED
