"""One run of a batch: what it asks, its key, and how it always ends in a record."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any

from exactk.io.runlog import FORMAT, Record
from exactk.io.runlog.environment import stamped
from exactk.runtime.pool.worker import Worker, WorkerLost

# A solve counts as hung this long after its time limit, or a quarter of the limit if that is more.
GRACE_SECONDS = 10.0


@dataclass(frozen=True)
class Settings:
    """All that decides a run's answer, apart from the file. An option that is not in use is left empty."""

    rule: str
    k: int = 3
    unranked: str = "last"
    before: tuple[str, ...] = ()
    reading: Mapping[str, Any] = field(default_factory=dict)
    time_limit: float | None = None
    max_rounds: int | None = None
    prune_only: bool = False
    engine: str | None = None
    ties: str | None = None
    tie_order: str | None = None
    all_medians: bool = False
    limit: int | None = None
    top: int | None = None

    @cached_property
    def given(self) -> dict[str, Any]:
        """Without the empty options, so that a new option leaves the keys of old logs as they are."""
        values = {option.name: getattr(self, option.name) for option in fields(self)}
        return {name: v for name, v in values.items() if v is not False and v not in (None, (), {})}

    @cached_property
    def _canonical(self) -> str:
        return json.dumps(self.given, sort_keys=True, separators=(",", ":"))

    def key(self, path: str, digest: str | None) -> str:
        text = f"{json.dumps(path)}\n{digest or ''}\n{self._canonical}"
        return hashlib.sha256(text.encode()).hexdigest()[:32]


@dataclass(frozen=True)
class Task:
    """A run with its file's content, or with the reason that there is none."""

    file: str
    path: str
    content: bytes | None
    settings: Settings
    workers: int = 1
    memory_limit: int | None = None
    fault: str = ""

    def failure(self, cause: str, message: str, seconds: float = 0.0) -> Record:
        return {
            "format": FORMAT,
            "kind": "error",
            "file": self.file,
            "status": "error",
            "cause": cause,
            "error": message,
            "seconds": {"total": seconds},
        }

    def keyed(self, record: Record) -> Record:
        digest = None if self.content is None else hashlib.sha256(self.content).hexdigest()
        run = {"path": self.path, "sha256": digest, "settings": self.settings.given}
        resources = {"workers": self.workers, "memory_limit": self.memory_limit}
        return record | {"key": self.settings.key(self.path, digest), "run": run | resources}


def supervise(worker: Worker, task: Task) -> Record:
    """Runs beside the worker process, on its machine, and so outlives whatever the file does to it."""
    if task.content is None:
        return stamped(task.failure("input", task.fault))
    seconds = task.settings.time_limit
    if seconds is not None and not task.settings.prune_only:  # Pruning alone has no limit but this one.
        seconds += max(GRACE_SECONDS, seconds / 4)
    try:
        return stamped(worker.call(_perform, task, seconds, task.memory_limit))
    except WorkerLost as lost:
        return stamped(task.failure(lost.cause, lost.message, lost.seconds))
    except MemoryError:
        return stamped(task.failure("memory", "the machine ran out of memory"))


def _perform(task: Task) -> Record:
    from exactk.runtime.clock import startup

    with startup:  # Only the worker process loads the solver.
        from exactk.batch.perform import perform

    return perform(task)
