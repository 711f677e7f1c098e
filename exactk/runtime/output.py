"""Writing a file whole or not at all, and never over one that must be kept."""

import os
import re
import shutil
import sys
import uuid
import zlib
from collections.abc import Iterable, Sequence
from contextlib import suppress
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
        rb"\| .*<!-- Written by exactk solve -->\n\Z",
        rb"[%{].*% Written by exactk solve\n\Z",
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
        b"(file,rule,status,k,unranked|question,rule,files|(file|(folder|dataset|model),files),n,m,pairs),",
    ],
    "a study": [_PICTURE + b"study", b"(% )?Percent of pairs fixed ", b"model,truncate,alternatives,votes,"],
}


def check_outputs(
    outputs: Iterable[tuple[str | None, str | None]],
    inputs: Iterable[str] = (),
    log: str | None = None,
    force: bool = False,
) -> None:
    """Whatever would stop the writing, or lose a file by it, should fail before a long run and not after.

    Each output is a path and its kind, or None for a kind that has no sign. Without ``force`` it may replace
    only a file of that kind that exactk wrote. ``log`` will be added to. An input of "-" is standard input.
    """
    taken = {_identity(None if path == "-" else path): "this is an input file" for path in inputs}
    if log is not None:
        _claim(log, "this is the run log", taken)
    for path, kind in outputs:
        if path is None or not _claim(path, "two outputs have this path", taken):
            continue
        content = _content(path)
        if RECORD_OPENING in content[: len(RECORD_OPENING) + 8]:
            raise InputError(f"{path}: this is a run log; write to another path")
        if not (force or (kind and re.match(b"|".join(_SIGNS[kind]), content, re.DOTALL))):
            fault = f"this file is not {kind} that exactk wrote" if kind else "the file exists"
            raise InputError(f"{path}: {fault}; write to another path, or {FORCE_REMEDY}")


def _claim(path: str, role: str, taken: dict[object, str]) -> bool:
    """Take a path for writing, and say whether it holds anything that could be lost."""
    if not path:
        raise InputError("the path of an output is empty; name a file")
    if os.path.isdir(path) or not os.path.isdir(os.path.dirname(path) or "."):
        fault = "this is a folder" if os.path.isdir(path) else "there is no such folder"
        raise InputError(f"{path}: {fault}; name a file in a folder that exists")
    if os.path.exists(path) and not os.path.isfile(path):
        return False  # a device or a pipe
    if (identity := _identity(path)) in taken:
        raise InputError(f"{path}: {taken[identity]}; write to another path")
    taken[identity] = role
    return os.path.exists(path) and os.path.getsize(path) > 0


def ending_of(path: str, endings: Sequence[str]) -> str:
    if (ending := os.path.splitext(path)[1].lower()) not in endings:
        raise InputError(f"{path}: the ending must say what to write; use {', '.join(endings)}")
    return ending


def replace_file(path: str | os.PathLike[str], content: bytes) -> None:
    try:
        if os.path.exists(path) and not os.path.isfile(path):
            Path(path).write_bytes(content)  # A device or a pipe must be written to, not replaced.
            return
        target = Path(os.path.realpath(path))
        # Beside the target, since on Windows a file keeps the rights of a private folder that it was made in.
        draft = target.with_name(f".exactk-{uuid.uuid4().hex}")
        try:
            with open(draft, "xb") as file:
                if target.exists():
                    shutil.copymode(target, draft)
                file.write(content)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{os.fspath(path)}: {os_fault(error)}") from None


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
