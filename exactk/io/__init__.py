"""Reading votes as people save them, and writing them. docs/input.md describes the formats."""

import os
import sys
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from dataclasses import fields, replace
from io import BytesIO
from typing import IO, Any

from exactk.core.profile import Profile
from exactk.io import detect, several
from exactk.io.faults import naming, quoted
from exactk.io.options import PartOptions, ReadOptions
from exactk.io.preflib_writing import write_preflib
from exactk.io.source import Text, is_blank, unpacked
from exactk.io.votes import shown
from exactk.runtime.errors import InputError, warn

__all__ = ["read", "read_bytes", "write_preflib"]


def read(
    source: str | os.PathLike[str] | Iterable[str | os.PathLike[str]],
    *,
    layout: str | None = None,
    votes_in: str | None = None,
    **options: Any,
) -> Profile:
    """Read the votes in a file, in standard input if ``source`` is "-", or in a list of files.

    The format and a table's layout are told from the content, and ``Profile.reading`` says what was
    found. Each reading flag of the command line is a keyword here: ``--keep-case`` is ``keep_case=True``,
    ``alias``, ``weight`` and ``where`` are dicts, ``candidates`` is a list of names or a path, and
    ``lower_is_better`` is True or the names of the votes that it holds for.
    Raises ``InputError`` where a file is damaged or could be read in two ways.
    """
    given = _loaded({"layout": layout, "votes_in": votes_in, **options})
    files = [
        os.fsdecode(one) for one in ([source] if isinstance(source, str | bytes | os.PathLike) else source)
    ]
    if not files:
        raise InputError("there are no files to read; give at least one")
    if len(files) == 1:
        return _logged(_read(files[0], given), _shown(files[0]))
    for file, times in Counter(map(os.path.realpath, files)).most_common(1):
        if times > 1:
            raise InputError(f"{file} is given twice; give it once, with --weight if it counts for more")
    parts = [(_shown(file), _part(file, given)) for file in files]
    return _logged(several.pooled(parts, given), f"{len(files)} files")


def read_bytes(data: bytes, name: str, **options: Any) -> Profile:
    """Like ``read``, for the content of a file called ``name``."""
    given = _loaded(options)
    with naming(name):
        return _logged(detect.profile_in(BytesIO(data), name, given), name)


class _Pipe:
    def __init__(self, stream: IO[bytes]) -> None:
        self.read = stream.read

    def seekable(self) -> bool:
        return False


def _loaded(options: dict[str, Any]) -> ReadOptions:
    given = ReadOptions.given(options)
    if given.candidates is not None:
        given.candidates = candidate_list(given.candidates, given.keep_case)
    return given


def _shown(file: str) -> str:
    return "standard input" if file == "-" else file


def _read(file: str, options: ReadOptions) -> Profile:
    with naming(_shown(file)), ExitStack() as closing:
        # Wrapped, since standard input need not stand at its start and is not ours to close.
        stream: Any = _Pipe(sys.stdin.buffer) if file == "-" else closing.enter_context(open(file, "rb"))
        return detect.profile_in(stream, _shown(file), options)


def _part(file: str, given: ReadOptions) -> Profile:
    asked = {option.name: getattr(given, option.name) for option in fields(given)}
    options = PartOptions(**asked, file_labels=several.names_of(file))
    part = _read(file, options)
    # The lines "1: Oslo" and "2: Lima" pass for counted votes, each for one name.
    is_list = (part.reading or {})["format"] == "typed" and part.levels.max() == 0
    if is_list and len(part.counts) == part.alternatives > 1 and file != "-" and not given.input_format:
        return _read(file, replace(options, input_format="table"))
    return part


def _logged(profile: Profile, name: str) -> Profile:
    for warning in (profile.reading or {})["warnings"]:
        warn(f"{name}: {warning}")
    return profile


def candidate_list(given: Sequence[str] | str | os.PathLike[str], keep_case: bool = False) -> list[str]:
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
    key = ReadOptions(keep_case=keep_case).key
    for name in map(str, given):
        if key(name) in names:
            raise InputError(f"--candidates lists {quoted(name)} twice; list each name once")
        names[key(name)] = shown(name)
    return list(names.values())
