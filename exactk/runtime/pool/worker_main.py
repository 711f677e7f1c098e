"""The program of a worker process: it answers pickled calls until its parent goes away."""

import ctypes
import gc
import logging
import os
import pickle
import queue
import signal
import sys
import threading
import time
import traceback
import warnings
from contextlib import suppress
from typing import Any, BinaryIO

from exactk.runtime.clock import now
from exactk.runtime.errors import ExactkWarning
from exactk.runtime.kernel.store import SKIP_VARIABLE

BEAT_SECONDS = 0.25
PR_SET_PDEATHSIG = 1


class Outbox(logging.Handler):
    """The way to the parent, for answers and for the library's notices."""

    def __init__(self, stream: BinaryIO) -> None:
        super().__init__()
        self._stream = stream
        self._sending = threading.Lock()

    def send(self, kind: str, value: Any) -> None:
        message = pickle.dumps((kind, pickle.dumps(value)))
        with self._sending:
            self._stream.write(message)
            self._stream.flush()

    def emit(self, record: logging.LogRecord) -> None:
        self.send("notice", record.getMessage())


def main() -> None:
    if sys.platform == "linux":  # This ends even a worker that is stuck with the GIL in its hand.
        with suppress(OSError, AttributeError):
            ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGKILL)
    os.environ[SKIP_VARIABLE] = "1"  # or each of many workers would start its own to compile
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.set_threshold(200_000)  # as in the command: collecting while numba loads is wasted time
    outbox = Outbox(os.fdopen(os.dup(1), "wb"))
    os.dup2(2, 1)  # Whatever a solver prints must not get among the answers.
    # On Windows, loading BLAS inspects standard input, and waits for as long as any thread is reading that.
    inbox = os.fdopen(os.dup(0), "rb")
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    outbox.send("born", os.getpid())
    logging.getLogger("exactk").addHandler(outbox)
    logging.getLogger("exactk").setLevel(logging.INFO)
    warnings.simplefilter("ignore", ExactkWarning)  # A call that has any to tell puts them in its answer.
    calls: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    busy = threading.Event()
    threading.Thread(target=_listen, args=(inbox, calls), daemon=True).start()
    threading.Thread(target=_beat, args=(outbox, busy), daemon=True).start()
    while True:
        call = calls.get()
        try:
            function, item = pickle.loads(call)
            outbox.send("started", now())
            busy.set()
            outbox.send("returned", function(item))
        except Exception as error:
            error.add_note(traceback.format_exc())
            outbox.send("raised", error)
        busy.clear()


def _listen(inbox: BinaryIO, calls: queue.SimpleQueue[bytes]) -> None:
    try:
        while True:
            calls.put(pickle.load(inbox))
    finally:
        os._exit(0)


def _beat(outbox: Outbox, busy: threading.Event) -> None:
    while busy.wait():
        time.sleep(BEAT_SECONDS)
        outbox.send("clock", now())


if __name__ == "__main__":
    main()
