"""The run log: JSON Lines, append-only, one record a run. docs/run-log.md describes the format."""

import json
import os
import stat
import time
from codecs import BOM_UTF8
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from typing import IO, Any

from exactk.core.anonymity import anonymous
from exactk.core.records import FORMAT, Record
from exactk.io.runlog import locks
from exactk.io.runlog.environment import stamped
from exactk.runtime.errors import InputError, os_fault, warn
from exactk.runtime.output import RECORD_OPENING

OUTCOMES = ("proved", "conditional", "unproved", "pruned", "failed")
SYNC_SECONDS = 5.0
_CHUNK = 2**16


def append_records(path: str, records: Iterable[Record]) -> None:
    """Add to a log, even one that a batch is writing. With no records, only check that this would work."""
    with closing(RunLog(path)) as log:
        for record in records:
            log.append(record)


def read_records(path: str) -> Iterator[tuple[int, Record]]:
    """Each record with its line number. A damaged line is skipped with a warning."""
    with open(path, "rb") as lines:
        yield from _records(lines, path)


def outcome(record: Record) -> str:
    """One of ``OUTCOMES``. A run is conditional if it is proved only should a user's own rule be true."""
    if record["kind"] == "prune":
        return "unproved" if record.get("pairs_open") else "pruned"
    if record["kind"] != "solve":
        return "failed"
    if record.get("status") == "optimal":
        return "unproved" if _lacks_explanation(record) else "proved"
    own = record.get("conditional")
    return "conditional" if own and own.get("lower_bound") == record.get("distance") else "unproved"


def warnings_in(record: Record) -> list[str]:
    """Those about reading the file, and then those about solving it."""
    warnings = [*(record.get("input") or {}).get("warnings", ()), *record.get("warnings", ())]
    if is_cut_short(record):
        warnings.append(f"the time limit cut {record['pruning']['rule']} short, so it is not measured")
    if _lacks_explanation(record):
        warnings.append("the time limit cut the explanation short, so the run counts as unproved")
    return warnings


def is_cut_short(record: Record) -> bool:
    """Whether this is a solve in which time ran out before its rule had finished."""
    return record.get("pruning", {}).get("complete") is False


def _lacks_explanation(record: Record) -> bool:
    """Whether its median is proved, and time ran out while that was being explained."""
    return record.get("status") == "optimal" and record.get("complete") is False


class RunLog:
    """A log that is open for appending. A file that is not a log is refused before anything is written."""

    def __init__(self, path: str) -> None:
        self.path = path
        self._file = open(path, "ab+", buffering=0)  # noqa: SIM115 (closed by close)
        self._regular = stat.S_ISREG(os.fstat(self._file.fileno()).st_mode)
        self._synced = time.monotonic()
        try:
            if self._regular:
                with self._reader() as lines:
                    next(_records(lines, path, quiet=True), None)
        except BaseException:
            self._file.close()
            raise

    def close(self) -> None:
        self._file.close()

    def claim(self) -> None:
        """Become the one batch that writes this log."""
        if not self._regular:
            raise InputError(f"{self.path}: a batch reads its log back to resume; give an ordinary file")
        taken = locks.take(self._file.fileno(), locks.BATCH)
        if taken is False:
            raise InputError(f"{self.path}: another batch is writing this log; wait, or give another --out")
        if taken is None:
            warn(f"{self.path}: this file system has no locks; start no second batch on this log")
        self._write(b"")

    def records(self) -> Iterator[tuple[int, Record]]:
        with self._reader() as lines:
            yield from _records(lines, self.path)

    def append(self, record: Record) -> None:
        """Once this returns, the record survives the death of this process."""
        self._write(json.dumps({"format": FORMAT} | stamped(anonymous(record))).encode() + b"\n")

    def _write(self, line: bytes) -> None:
        try:
            with locks.holding(self._file.fileno(), locks.WRITING):
                if self._regular:
                    self._mend()
                while line:
                    line = line[self._file.write(line) :]
            if self._regular and time.monotonic() - self._synced > SYNC_SECONDS:
                os.fsync(self._file.fileno())
                self._synced = time.monotonic()
        except OSError as error:
            raise InputError(f"{self.path}: the log cannot be written: {os_fault(error)}") from None

    def _mend(self) -> None:
        """Cut off half a record that a killed writer left, so that every line of the log stays JSON."""
        start, tail = self._file.seek(0, os.SEEK_END), b""
        while start and b"\n" not in tail:
            size = min(start, _CHUNK if tail else 1)
            start = self._file.seek(start - size)
            tail = self._file.read(size) + tail
        last = tail.rpartition(b"\n")[2]
        if last and _parsed(last) is None and _is_torn(last):
            warn(f"{self.path}: the last line was cut short; dropping that part of a record")
            self._file.truncate(start + len(tail) - len(last))
        elif last:
            self._file.write(b"\n")

    @contextmanager
    def _reader(self) -> Iterator[IO[bytes]]:
        self._file.seek(0)
        with open(self._file.fileno(), "rb", closefd=False) as lines:
            yield lines


def _records(lines: IO[bytes], path: str, quiet: bool = False) -> Iterator[tuple[int, Record]]:
    damaged, is_log = [], False
    for number, line in enumerate(lines, 1):
        record = _parsed(line)
        if isinstance(record, dict) and isinstance(record.get("format"), int) and "kind" in record:
            if record["format"] > FORMAT:
                raise InputError(
                    f"{path}, line {number}: this record has format {record['format']}, and this version "
                    f"reads format {FORMAT}; upgrade exactk, or use another log"
                )
            is_log = True
            yield number, record
        elif line.strip():
            if not is_log and not (record is None and _is_torn(line)):
                raise InputError(
                    f"{path}, line {number}: this is not a run log; give a file that batch or --log wrote, "
                    "or a new name to start one"
                )
            damaged.append(number)
    if damaged and not quiet:
        more = f", and {len(damaged) - 1:,} more" if len(damaged) > 1 else ""
        warn(f"{path}, line {damaged[0]}: not a whole record; skipped it{more}")


def _parsed(line: bytes) -> Any:
    try:
        return json.loads(line.removeprefix(BOM_UTF8).decode())
    except (ValueError, RecursionError):
        return None


def _is_torn(line: bytes) -> bool:
    """Whether a line starts as every record does. A power cut may leave zeros in its place."""
    return RECORD_OPENING.startswith(line.rstrip(b"\0")[: len(RECORD_OPENING)])
