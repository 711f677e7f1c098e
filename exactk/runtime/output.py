"""Writing a file whole or not at all, and never over one that must be kept."""

import os
import re
import stat
import sys
import uuid
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import filterfalse
from pathlib import Path

from exactk.runtime.errors import InputError, os_fault

RECORD_OPENING = b'{"format": '
FORCE_REMEDY = "give --force to replace it"
_MOST_READ = 2**26
_PAGE = rb"<!doctype html>\n.{0,400}"
# A picture has its mark in its metadata: near the start, or in a PDF near the end.
_PICTURE = rb"(\x89PNG.{0,200}|<\?xml.{0,1000}|%PDF.*/Creator \()Written by exactk "
_RANKING = rb"\xef\xbb\xbf(group,)?place,name,first_place,last_place,ties,proved"
# For each kind of output, what the files that exactk writes as that look like, from their first byte.
_SIGNS = {
    "a proof": [rb"exactk proof \d+\n"],
    "a model": [rb"NAME exactk FREE\n"],
    "a random election": [rb"(# [^\n]*\n){2}# DESCRIPTION: Election \d+ of exactk generate "],
    "a ranking": [
        _RANKING + rb"(?![^\n]*,extra_distance,ballots_at_least,)",
        rb"[|#] .*<!-- Written by exactk solve -->\n\Z",
        rb"[%{\\].*% Written by exactk solve\n\Z",
    ],
    "an explanation": [
        _PAGE + rb'content="exactk explain">',
        rb"# .*<!-- Written by exactk explain -->\n\Z",
        _RANKING + rb"[^\n]*,extra_distance,ballots_at_least,",
        _PICTURE + b"explain",
    ],
    "a plot of pairs": [_PICTURE + b"prune", rb'digraph precedences \{\n  label="[^\n]*: true of '],
    "a report": [
        _PICTURE + b"report",
        _PAGE + b"<title>exactk report</title>",
        rb"# exactk report\n",
        rb"[%\\].*% Written by exactk report\n\Z",
        rb"(\xef\xbb\xbf)?"
        b"(file,rule,status,k,unranked|question,rule,files|(file|(folder|dataset|model),files),n,m,pairs),",
    ],
    "a study": [_PICTURE + b"study", b"(% )?Percent of pairs fixed ", b"model,truncate,alternatives,votes,"],
}


class Outputs:
    """The files that a command will write. Each is checked before the work, and again when it is written.

    Each output is a path and its kind, or None for a kind that has no sign. Without ``force`` it may replace
    only a file of that kind that exactk wrote, and that was there before the work. ``log`` will be added to.
    An input of "-" is standard input.
    """

    def __init__(
        self,
        outputs: Iterable[tuple[str | None, str | None]],
        inputs: Iterable[str] = (),
        log: str | None = None,
        force: bool = False,
    ) -> None:
        self._force = force
        self._found: dict[str, object] = {}
        taken = {_identity(None if path == "-" else path): "this is an input file" for path in inputs}
        if log is not None:
            _claim(log, "this is the run log", taken)
        for path, kind in outputs:
            if path is not None:
                _claim(path, "two outputs have this path", taken)
                self._check_content(path, kind)
                self._found[path] = _version(path)
        _check_writable(self._found)

    def write(self, path: str, content: bytes) -> None:
        """Whole or not at all. A device or a pipe is written to, and not replaced."""
        if _version(path) not in (self._found[path], None):
            if not self._force:
                raise InputError(
                    f"{path}: another program wrote this file during the run, so it is kept; "
                    "write to another path"
                )
            self._check_content(path, None)
        with _naming(path):
            if _is_device(path):
                Path(path).write_bytes(content)
            else:
                _replace(Path(os.path.realpath(path)), content)

    def _check_content(self, path: str, kind: str | None) -> None:
        if not os.path.isfile(path) or not os.path.getsize(path):
            return
        content = _content(path)
        if RECORD_OPENING in content[: len(RECORD_OPENING) + 8]:
            raise InputError(f"{path}: this is a run log; write to another path")
        if not (self._force or (kind and re.match(b"|".join(_SIGNS[kind]), content, re.DOTALL))):
            fault = f"this file is not {kind} that exactk wrote" if kind else "the file exists"
            raise InputError(f"{path}: {fault}; write to another path, or {FORCE_REMEDY}")


def _claim(path: str, role: str, taken: dict[object, str]) -> None:
    if not path:
        raise InputError("the path of an output is empty; name a file")
    if os.path.isdir(path) or not os.path.isdir(os.path.dirname(path) or "."):
        fault = "this is a folder" if os.path.isdir(path) else "there is no such folder"
        raise InputError(f"{path}: {fault}; name a file in a folder that exists")
    if _is_device(path):
        return
    if (identity := _identity(path)) in taken:
        raise InputError(f"{path}: {taken[identity]}; write to another path")
    taken[identity] = role


def _check_writable(paths: Iterable[str]) -> None:
    """Try what writing will need, and change nothing."""
    folders = set()
    for path in filterfalse(_is_device, paths):
        target = Path(os.path.realpath(path))
        with _naming(path):
            if target.exists():
                target.open("r+b").close()
                target.replace(target)  # Windows refuses this while any program has the file open.
            if target.parent not in folders:
                (draft := _draft_for(target)).touch(exist_ok=False)
                draft.unlink()
                folders.add(target.parent)


def ending_of(path: str, endings: Sequence[str]) -> str:
    if (ending := os.path.splitext(path)[1].lower()) not in endings:
        raise InputError(f"{path}: the ending must say what to write; use {', '.join(endings)}")
    return ending


def _draft_for(target: Path) -> Path:
    """Beside the target, since on Windows a file keeps the rights of a private folder that it was made in."""
    return target.with_name(f".exactk-{uuid.uuid4().hex}")


def _replace(target: Path, content: bytes) -> None:
    draft = _draft_for(target)
    try:
        with open(draft, "xb") as file:
            if target.exists():
                # Windows would not let a read-only draft be deleted.
                draft.chmod(target.stat().st_mode | stat.S_IWUSR)
            file.write(content)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def _naming(path: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: {os_fault(error)}") from None


def _is_device(path: str) -> bool:
    return os.path.exists(path) and not os.path.isfile(path)


def _version(path: str) -> object:
    """What changes when a file is written. None if there is nothing that could be lost."""
    if not os.path.isfile(path):
        return None
    status = os.stat(path)
    return (status.st_ino, status.st_mtime_ns, status.st_size) if status.st_size else None


def _identity(path: str | None) -> object:
    """The same for all names of one file, through links too, whether or not it exists yet.

    None is standard input.
    """
    with suppress(OSError, ValueError):
        status = os.fstat(sys.stdin.fileno()) if path is None else os.stat(path)
        return status.st_dev, status.st_ino
    return path and os.path.normcase(os.path.realpath(path))


def _content(path: str) -> bytes:
    """Enough to tell what a file is, unpacked if it is gzip. Nothing, if it cannot be read."""
    with suppress(OSError, zlib.error), open(path, "rb") as file:
        content = file.read(_MOST_READ)
        return zlib.decompressobj(31).decompress(content, 4096) if content[:2] == b"\x1f\x8b" else content
    return b""
