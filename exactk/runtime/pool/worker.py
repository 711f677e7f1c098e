"""A warm worker process, watched for crashes, hangs and memory.

It is a fresh interpreter, as with ``spawn``. It is not made by ``multiprocessing``, which lets no daemon
have children, and a Dask worker is one.
"""

import logging
import os
import pickle
import queue
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import IO, Any

import psutil

POLL_SECONDS = 0.05
# Loading and compiling do not count against a call's time, up to this much.
STARTUP_SECONDS = 1800.0
# A worker that has not reported for this long is frozen, and its clock is taken to have run on.
SILENCE_SECONDS = 10.0
MEGABYTE = 2**20


class WorkerLost(RuntimeError):
    """A call ended with its process. ``cause`` is crash, hang, memory or cancelled."""

    def __init__(self, cause: str, message: str, seconds: float = 0.0) -> None:
        super().__init__(cause, message, seconds)
        self.cause, self.message, self.seconds = cause, message, seconds

    def __str__(self) -> str:
        return self.message


class Worker:
    """Starts on its first call, and again once lost. On Linux it dies with the thread that started it."""

    def __init__(self, cancelled: Callable[[], bool] = lambda: False) -> None:
        self.cancelled = cancelled
        self._child: _Child | None = None

    def call(
        self,
        function: Callable[[Any], Any],
        item: Any,
        seconds: float | None = None,
        memory: int | None = None,
    ) -> Any:
        """``function(item)``, unless it takes over ``seconds`` or the process holds over ``memory`` bytes."""
        if self._child is not None and self._child.process.poll() is not None:
            self.close()
        fresh = self._child is None
        child = self._child = self._child or _Child()
        try:
            child.send(function, item)
            kind, value = self._wait(child, seconds, memory)
        except BaseException as error:
            self.close()
            if isinstance(error, WorkerLost) and error.cause == "memory" and not fresh:
                return self.call(function, item, seconds, memory)  # Earlier calls may have left that memory.
            raise
        if kind == "raised":
            raise pickle.loads(value)
        return pickle.loads(value)

    def close(self) -> None:
        child, self._child = self._child, None
        if child is not None:
            child.end()

    def _wait(self, child: "_Child", seconds: float | None, memory: int | None) -> tuple[str, bytes]:
        """The child reports its own clock, which stands still while it compiles."""
        sent, began, spent, silence = time.monotonic(), None, 0.0, 0.0
        while True:
            try:
                kind, value = child.inbox.get(timeout=POLL_SECONDS)
                silence = 0.0
            except queue.Empty:
                # Counted in polls, so that the time for which this process was suspended is not in it.
                kind, value, silence = "silent", b"", silence + POLL_SECONDS
            if kind == "born":
                child.adopt(pickle.loads(value))
            elif kind == "started":
                began = pickle.loads(value)
            elif kind == "clock" and began is not None:
                spent = max(0.0, pickle.loads(value) - began)
            elif kind == "notice":
                _tell_once(pickle.loads(value))
            if kind == "gone":
                raise WorkerLost("crash", child.last_words(), spent)
            if memory is not None and (held := child.memory()) > memory:
                sizes = f"{held / MEGABYTE:,.0f} MB, over the limit of {memory / MEGABYTE:,.0f} MB"
                raise WorkerLost("memory", f"the worker's memory reached {sizes}", spent)
            if kind in ("returned", "raised"):
                return kind, value
            if self.cancelled():
                raise WorkerLost("cancelled", "the run was cancelled", spent)
            if seconds is None or not child.inbox.empty():
                continue
            unheard = silence if began is not None and silence > SILENCE_SECONDS else 0.0
            if spent + unheard > seconds or (silence and time.monotonic() - sent > seconds + STARTUP_SECONDS):
                spent += unheard
                raise WorkerLost(
                    "hang", f"the run was stopped after {spent:.1f} s, past its time limit", spent
                )


# Gets a worker process to itself, and an item.
Supervisor = Callable[[Worker, Any], Any]


class _Child:
    """The process, with a thread for each of its pipes, so that a frozen child never blocks its watcher."""

    def __init__(self) -> None:
        self.inbox: queue.SimpleQueue[tuple[str, bytes]] = queue.SimpleQueue()
        self._outbox: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        self._output = tempfile.TemporaryFile()  # noqa: SIM115 (closed by end)
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", "exactk.runtime.pool.worker_main"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._output,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
            process_group=0,  # Ctrl-C is for the parent alone.
        )
        self._watch = psutil.Process(self.process.pid)
        threading.Thread(target=self._write, args=(self.process.stdin,), daemon=True).start()
        threading.Thread(target=self._read, args=(self.process.stdout,), daemon=True).start()

    def send(self, function: Callable[[Any], Any], item: Any) -> None:
        self._outbox.put(pickle.dumps((function, item)))

    def adopt(self, pid: int) -> None:
        """Watch the interpreter itself. In a venv on Windows, what was started is only its launcher."""
        with suppress(psutil.Error):
            self._watch = psutil.Process(pid)

    def memory(self) -> int:
        try:
            return int(self._watch.memory_info().rss)
        except psutil.Error:
            return 0

    def last_words(self) -> str:
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(5)
        code = self.process.returncode or 0
        how = f"signal {-code} ({signal.strsignal(-code)})" if code < 0 else f"exit code {code}"
        self._output.seek(max(0, self._output.seek(0, os.SEEK_END) - 300))
        said = self._output.read().decode(errors="replace").strip().splitlines()[-1:]
        return ": ".join([f"the worker crashed with {how}", *said])

    def end(self) -> None:
        with suppress(psutil.Error):
            self._watch.kill()
        self.process.kill()
        self.process.wait()
        self._outbox.put(None)
        self._output.close()

    def _write(self, pipe: IO[bytes]) -> None:
        with suppress(OSError), pipe:
            for call in iter(self._outbox.get, None):
                pickle.dump(call, pipe)
                pipe.flush()

    def _read(self, pipe: IO[bytes]) -> None:
        with suppress(OSError, EOFError, pickle.UnpicklingError), pipe:
            while True:
                self.inbox.put(pickle.load(pipe))
        self.inbox.put(("gone", b""))


@cache
def _tell_once(notice: str) -> None:
    logging.getLogger("exactk").info("%s", notice)
