"""Finding the files of a batch."""

import hashlib
import os
import stat
import sys
import warnings
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fnmatch import fnmatch
from typing import Any, NamedTuple

from exactk.core.profile import Profile
from exactk.io import elections, unchecked
from exactk.io.catalogue import SUFFIXES
from exactk.io.names import aliases
from exactk.runtime.errors import ExactkWarning, InputError

_CHUNK = 2**20


class Group(NamedTuple):
    """One election of a file that --by splits."""

    value: str
    profile: Profile
    digest: str | None  # of the file


@dataclass(slots=True)
class Instance:
    """``file`` opens it from here. ``path`` is relative to the folder that was named, and so can move."""

    file: str
    path: str
    piped: bytes | None = None
    group: Group | None = None

    def read(self) -> bytes:
        return b"".join(self._chunks())

    def elections(self, reading: Mapping[str, Any]) -> dict[str | None, Profile]:
        """Nothing if it is refused. Its run then says why, as it gives any warnings."""
        if self.group:
            return {self.group.value: self.group.profile}
        try:
            with warnings.catch_warnings(action="ignore", category=ExactkWarning):
                return elections(self.file, reading, self.read())
        except (InputError, OSError, MemoryError):
            return {}

    def digest(self) -> str | None:
        """The SHA-256 of the content, or None if it cannot be read."""
        if self.group:
            return self.group.digest
        digest = hashlib.sha256()
        try:
            for chunk in self._chunks():
                digest.update(chunk)
        except OSError:
            return None
        return digest.hexdigest()

    def _chunks(self) -> Iterator[bytes]:
        if self.piped is not None:
            yield self.piped
            return
        status = os.stat(self.file)
        if stat.S_ISDIR(status.st_mode):
            os.listdir(self.file)  # raises what kept the walk out
        if not stat.S_ISREG(status.st_mode):
            raise OSError("not an ordinary file")  # A pipe would block, and a device might never end.
        with open(self.file, "rb", buffering=0) as stream:
            while chunk := stream.read(min(status.st_size + 1024, _CHUNK)):
                yield chunk


def find_instances(sources: Sequence[str], globs: Sequence[str], log: str) -> list[Instance]:
    """The files named and the vote files in the folders named, each once, and never the log itself."""
    found: list[Instance] = []
    seen = {os.path.realpath(log)}
    for source in dict.fromkeys(sources):
        if source == "-":
            found.append(Instance("-", "-", sys.stdin.buffer.read()))
        elif os.path.isdir(source):
            found.extend(_walk(source, "", globs, seen))
        elif not os.path.lexists(source):
            raise InputError(f"{source}: no such file or folder; check the path")
        elif _is_new(os.path.realpath(source), seen):
            found.append(Instance(source, os.path.basename(source)))
    if not found:
        remedy = "check --glob" if globs else 'for other endings, give a --glob such as "*.dat"'
        raise InputError(f"there are no vote files in {', '.join(sources)}; {remedy}")
    return found


def in_groups(instance: Instance, reading: Mapping[str, Any]) -> list[Instance]:
    """One for each value under --by. An unreadable file stays whole, so that its run says why it fails."""
    if not (profiles := instance.elections(reading)):
        return [instance]
    digest = instance.digest()
    return [
        Instance(instance.file, f"{instance.path} [{value}]", group=Group(str(value), profile, digest))
        for value, profile in profiles.items()
    ]


def suspects_in(instances: Sequence[Instance], reading: Mapping[str, Any]) -> list[tuple[str, str]]:
    """The names that look alike, for --aliases. A file that is refused says why in its run."""

    def profiles() -> Iterator[Profile]:
        for instance in instances:
            with suppress(InputError, OSError):
                yield from unchecked(instance.file, reading, instance.read())

    return aliases.suspects(profiles())


def digests(instances: Sequence[Instance]) -> list[str | None]:
    """Each one's digest. Copies that share their path as well get a number, so each has its own key."""
    found = [instance.digest() for instance in instances]
    copies: Counter[tuple[str, str | None]] = Counter()
    for instance, digest in zip(instances, found, strict=True):
        copies[instance.path, digest] += 1
        if (number := copies[instance.path, digest]) > 1:
            instance.path += f"#{number}"
    return found


def _walk(folder: str, prefix: str, globs: Sequence[str], seen: set[str]) -> Iterator[Instance]:
    real = os.path.join(os.path.realpath(folder), "")
    if not _is_new(real, seen):
        return
    try:
        with os.scandir(folder) as listing:
            entries = sorted((e for e in listing if not e.name.startswith(".")), key=lambda e: e.name)
    except OSError:
        yield Instance(folder, prefix or ".")  # It becomes an error record.
        return
    for entry in entries:
        path = prefix + entry.name
        if os.path.isdir(entry) if entry.is_symlink() else entry.is_dir():
            yield from _walk(entry.path, path + "/", globs, seen)
        elif _is_wanted(entry.name, path, globs) and _is_new(real + entry.name, seen):
            yield Instance(entry.path, path)


def _is_wanted(name: str, path: str, globs: Sequence[str]) -> bool:
    """A pattern narrows the vote files, and takes other files only if it spells out their ending."""
    has_votes = name.lower().endswith(SUFFIXES)
    if not globs:
        return has_votes
    usable = [glob for glob in globs if has_votes or not glob.endswith(("*", "?", "]"))]
    return any(fnmatch(name, glob) or fnmatch(path, glob.replace("**/", "*")) for glob in usable)


def _is_new(place: str, seen: set[str]) -> bool:
    new = place not in seen
    seen.add(place)
    return new
