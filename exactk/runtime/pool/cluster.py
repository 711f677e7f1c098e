"""A pool on a Dask cluster. Each thread of a Dask worker watches a worker process, as a local pool's does."""

import logging
import os
import pickle
import threading
import time
import warnings
from concurrent.futures import CancelledError
from contextlib import suppress
from typing import Any
from urllib.parse import urlsplit

from exactk import __version__
from exactk.runtime.errors import InputError, import_extra, warn
from exactk.runtime.pool.worker import Supervisor, Worker, WorkerLost

CONNECT_SECONDS = 10
RECOUNT_SECONDS = 2.0
# A Dask worker outlives a batch, so a worker process that has had no call for this long is ended.
IDLE_SECONDS = 10.0

_log = logging.getLogger("exactk")
_idle: dict[Worker, threading.Timer] = {}
_idle_lock = threading.Lock()


class ClusterPool:
    """The threads of all Dask workers that a scheduler has, or comes to have."""

    def __init__(self, address: str) -> None:
        self._dask = import_extra("distributed", "cluster", "--scheduler")
        self._address = address
        self._slots, self._counted = -1, -RECOUNT_SECONDS
        try:
            if not address.strip():
                raise ValueError("the address is empty")  # Dask would start a cluster of its own.
            with warnings.catch_warnings():
                warnings.simplefilter(
                    "ignore", self._dask.versions.VersionMismatchWarning
                )  # It is told below.
                self._client = self._dask.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except Exception as error:
            if isinstance(error, OSError | ValueError):
                fault = (
                    f"no Dask scheduler answers at {address!r} ({error}); give the address that it printed"
                )
            else:
                fault = (
                    f"the scheduler at {address!r} does not work with Dask {self._dask.__version__} "
                    f"({error}); install the same version here, for the scheduler and for every worker"
                )
            raise InputError(fault) from None
        self._met: set[str] = set()
        self._told: set[tuple[str, str]] = set()

    def slots(self) -> int:
        if time.monotonic() - self._counted > RECOUNT_SECONDS:
            threads = self._threads()
            self._meet(threads.keys() - self._met)
            slots = sum(threads.values())
            if self._slots and not slots:
                _log.info("the scheduler at %s has no workers; waiting for some", self._address)
            self._slots, self._counted = slots, time.monotonic()
        return self._slots

    def machines(self) -> dict[str, tuple[int, int]]:
        threads, machines = self._threads(), dict[str, tuple[int, int]]()
        for address, count in self._client.run(os.cpu_count, on_error="ignore").items():
            host = urlsplit(address).hostname or address
            machines[host] = (machines.get(host, (0, 0))[0] + threads.get(address, 0), count or 1)
        return machines

    def submit(self, supervisor: Supervisor, item: Any) -> Any:
        # As bytes, the item is not searched for futures and keys, as Dask searches lists and dataclasses.
        with warnings.catch_warnings():
            warnings.filterwarnings(
                "ignore", "Sending large graph"
            )  # A file travels with its run on purpose.
            return self._client.submit(_supervise, pickle.dumps((supervisor, item)), pure=False)

    def result(self, future: Any) -> Any:
        try:
            return future.result()
        except self._dask.KilledWorker:
            return WorkerLost("crash", "every Dask worker that took this run died")
        except (CancelledError, OSError):
            raise self._lost() from None
        except (ImportError, RuntimeError) as error:
            if isinstance(error, RuntimeError) and "deserializ" not in str(error):
                raise
            raise InputError(
                f"the cluster at {self._address} cannot load exactk; install the same version "
                "for the scheduler and every worker"
            ) from None

    def close(self) -> None:
        self._client.close()

    def _meet(self, workers: set[str]) -> None:
        """Refuse new workers with another exactk, which may read and draw otherwise. Warn of another Dask."""

        def versions() -> dict[str, str]:  # Local, so that it travels whole to a worker that lacks this file.
            found = {"exactk": "none", "Dask": __import__("distributed").__version__}
            with suppress(ImportError):
                found["exactk"] = __import__("exactk").__version__
            return found

        self._met |= workers
        ours = {"exactk": __version__, "Dask": self._dask.__version__}
        answers = self._client.run(versions, workers=list(workers), on_error="ignore") if workers else {}
        for address, theirs in answers.items():
            for name, version in theirs.items() - ours.items() - self._told:
                self._told.add((name, version))
                has = f"no {name}" if version == "none" else f"{name} {version}"
                fault = f"the Dask worker at {address} has {has}; install {name} {ours[name]} on every worker"
                if name == "exactk":
                    raise InputError(fault)
                warn(fault)

    def _threads(self) -> dict[str, int]:
        if self._client.status != "running":
            raise self._lost()
        try:
            return dict(self._client.nthreads())
        except (OSError, AttributeError, CancelledError):
            raise self._lost() from None

    def _lost(self) -> InputError:
        return InputError(f"lost the scheduler at {self._address}; start it, and give this command again")


def _supervise(call: bytes) -> Any:
    """Runs in a thread of a Dask worker."""
    from distributed import get_worker

    host = get_worker()
    task = host.state.tasks.get(host.get_current_task())
    supervisor, item = pickle.loads(call)
    with _idle_lock:
        worker, timer = _idle.popitem() if _idle else (Worker(), None)
    if timer is not None:
        timer.cancel()
    worker.cancelled = lambda: task is None or task.state == "cancelled"
    try:
        return supervisor(worker, item)
    finally:
        with _idle_lock:
            timer = _idle[worker] = threading.Timer(IDLE_SECONDS, _retire, [worker])
            timer.daemon = True
            timer.start()


def _retire(worker: Worker) -> None:
    with _idle_lock:
        if _idle.get(worker) is threading.current_thread():
            del _idle[worker]
            worker.close()
