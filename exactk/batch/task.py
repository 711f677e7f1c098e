"""One run of a batch, as it travels to a worker."""

import hashlib
import re
from dataclasses import dataclass

from exactk.batch.settings import Settings
from exactk.batch.walk import Group
from exactk.core.records import FORMAT, Record

# The line with which ``exactk generate`` heads a file.
_GENERATED = re.compile(
    rb"# DESCRIPTION: Election \d+ of exactk generate --alternatives (\d{1,9}) --votes (\d{1,12}) "
    rb"--model ([a-z-]+(?::\d+(?:\.\d+)?(?:e[-+]\d+)?)?) --seed \d+(?: --truncate ([\d-]+))?\r?\n"
)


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
    retry: bool = False  # whether it takes the place of a run in the log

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
        run: Record = {"path": self.path, "sha256": digest, "settings": self.settings.given}
        resources = {"workers": self.settings.options.workers, "memory_limit": self.memory_limit}
        run["retry"] = self.retry
        if found := _GENERATED.search((self.content or b"")[:2000]):
            n, m, model, truncate = (part and part.decode() for part in found.groups())
            run["drawn"] = {"model": model, "truncate": truncate, "alternatives": int(n), "votes": int(m)}
        return record | {"key": self.settings.key(self.path, digest), "run": run | resources}
