"""Reading votes as people save them, and writing them. docs/input.md describes the formats."""

import logging
import os
import sys
from collections.abc import Sequence
from contextlib import ExitStack
from io import BytesIO
from typing import IO, Any

from exactk.core.profile import Profile, name_key
from exactk.io import detect
from exactk.io.faults import naming, quoted
from exactk.io.options import ReadOptions
from exactk.io.preflib_writing import write_preflib
from exactk.io.source import Text, is_blank, unpacked
from exactk.io.votes import shown
from exactk.runtime.errors import InputError

__all__ = ["read", "read_bytes", "write_preflib"]

_log = logging.getLogger(__name__)
_log.addHandler(logging.NullHandler())


def read(
    source: str | os.PathLike[str], *, layout: str | None = None, votes_in: str | None = None, **options: Any
) -> Profile:
    """Read the votes in a file, or in standard input if ``source`` is "-".

    The format and a table's layout are told from the content, and ``Profile.reading`` says what was
    found. Each reading flag of the command line is a keyword here: ``--lower-is-better`` is
    ``lower_is_better=True``, ``alias`` is a dict, and ``candidates`` is a list of names or a path.
    Raises ``InputError`` where the file is damaged or could be read in two ways.
    """
    given = ReadOptions.given({"layout": layout, "votes_in": votes_in, **options})
    if source == "-":
        with naming("standard input"):
            # Wrapped, since standard input need not stand at its start and is not ours to close.
            stream: Any = _Pipe(sys.stdin.buffer)
            return _read(stream, "standard input", given)
    with naming(os.fspath(source)), open(source, "rb") as stream:
        return _read(stream, os.fspath(source), given)


def read_bytes(data: bytes, name: str, **options: Any) -> Profile:
    """Like ``read``, for the content of a file called ``name``."""
    given = ReadOptions.given(options)
    with naming(name):
        return _read(BytesIO(data), name, given)


class _Pipe:
    def __init__(self, stream: IO[bytes]) -> None:
        self.read = stream.read

    def seekable(self) -> bool:
        return False


def _read(stream: IO[bytes], name: str, options: ReadOptions) -> Profile:
    if options.candidates is not None:
        options.candidates = candidate_list(options.candidates)
    profile = detect.profile_in(stream, name, options)
    for warning in (profile.reading or {})["warnings"]:
        _log.warning("%s: %s", name, warning)
    return profile


def candidate_list(given: Sequence[str] | str | os.PathLike[str]) -> list[str]:
    """The names that ``candidates`` gives, directly or in a file with one name a line."""
    if isinstance(given, str | os.PathLike):
        with naming(os.fspath(given)), open(given, "rb") as stream, ExitStack() as closing:
            lines = [line.strip() for line in Text(unpacked(stream, closing)).lines() if not is_blank(line)]
        given = [
            line[1:-1].replace('""', '"') if len(line) > 2 and line[0] == line[-1] == '"' else line
            for line in lines
            if not line.startswith("# ")
        ]
    names: dict[str, str] = {}
    for name in map(str, given):
        if name_key(name) in names:
            raise InputError(f"--candidates lists {quoted(name)} twice; list each name once")
        names[name_key(name)] = shown(name)
    return list(names.values())
