"""One run of a batch, as it travels to a worker."""

import hashlib
from dataclasses import dataclass

from exactk.batch.settings import Settings
from exactk.batch.walk import Group
from exactk.core.records import FORMAT, Record


@dataclass(frozen=True)
class Task:
    """A run with its file's content, or with the reason that there is none."""

    file: str
    path: str
    content: bytes | None
    settings: Settings
    memory_limit: int | None = None
    fault: str = ""
    group: Group | None = None  # in place of the content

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
        if self.group:
            record, digest = record | {"group": self.group.value}, self.group.digest
        run = {"path": self.path, "sha256": digest, "settings": self.settings.given}
        resources = {"workers": self.settings.options.workers, "memory_limit": self.memory_limit}
        return record | {"key": self.settings.key(self.path, digest), "run": run | resources}
