"""A pool on a Dask cluster. Each thread of a Dask worker watches a worker process, as a local pool's does."""

import logging
import os
import pickle
import threading
import time
from concurrent.futures import CancelledError
from typing import Any
from urllib.parse import urlsplit

from exactk.runtime.errors import InputError, import_extra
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
            self._client = self._dask.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise InputError(
                f"no Dask scheduler answers at {address!r} ({error}); give the address that it printed"
            ) from None

    def slots(self) -> int:
        if time.monotonic() - self._counted > RECOUNT_SECONDS:
            slots = sum(self._threads().values())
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
