"""Reading votes as people save them, and writing them. docs/input.md describes the formats."""

import os
import sys
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import ExitStack
from functools import partial
from io import BytesIO
from itertools import islice
from typing import Any

from exactk.core.profile import Profile
from exactk.io.faults import naming, quoted
from exactk.io.options import ReadOptions, in_keywords
from exactk.io.reading import detect
from exactk.io.reading.finish import profile_of
from exactk.io.reading.menu import Found, answered, for_python
from exactk.io.text.source import Text, is_blank, piped, unpacked
from exactk.io.votes import Groups, Votes, shown
from exactk.io.writing.preflib import write_preflib
from exactk.runtime.errors import InputError, Refusal, warn

__all__ = ["read", "read_bytes", "write_preflib"]

Path = str | os.PathLike[str]
Source = Callable[[ReadOptions, ExitStack], Groups]


def read(
    source: Path | Iterable[Path] | Any,
    *,
    layout: str | None = None,
    votes_in: str | None = None,
    **options: Any,
) -> Profile:
    """Read the votes in a file, a list of files or a data frame. "-" is standard input.

    The format and a table's layout are told from the content, and ``Profile.reading`` says what was
    found. Each reading flag of the command line is a keyword here: ``--keep-case`` is ``keep_case=True``,
    ``alias``, ``weight`` and ``where`` are dicts, ``candidates`` is a list of names or a path,
    ``aliases`` is the path of a file that is written if it does not exist, and
    ``lower_is_better`` is True or the names of the votes that it holds for.
    Raises ``InputError`` if a file is damaged or could be read in several ways: its ``readings``.
    """
    try:
        return elections(source, {"layout": layout, "votes_in": votes_in, **options}, may_split=False)[None]
    except Refusal as refusal:
        if _is_object(source):
            raise for_python(refusal) from None
        raise


def read_bytes(data: bytes, name: str, **options: Any) -> Profile:
    """Like ``read``, for the content of a file called ``name``."""
    return elections(name, options, data, may_split=False)[None]


def elections(
    source: Any, options: Mapping[str, Any], content: bytes | None = None, may_split: bool = True
) -> dict[str | None, Profile]:
    """The election under the key None, or with the option ``by`` one for each value of that column."""
    given = {name: value for name, value in options.items() if value is not None}
    if "by" in given and not may_split:
        raise TypeError("read gives one election; choose it with where=")
    name, found = _found(source, given, content, may_split)
    if "aliases" in given:
        from exactk.io.names import aliases

        pairs = aliases.suspects(one.profile for one in found)
        if aliases.is_unwritten(given["aliases"]):
            aliases.write_and_stop(given["aliases"], pairs)
        with naming(name):
            aliases.check_none_open(pairs)
    for group, profile, _ in found:
        for warning in (profile.reading or {})["warnings"]:
            warn(f"{_within(name, group)}: {in_keywords(warning) if _is_object(source) else warning}")
    return {group: profile for group, profile, _ in found}


def unchecked(source: Any, options: Mapping[str, Any], content: bytes) -> list[Profile]:
    """The elections, even if --aliases leaves pairs of names open. Those are in each one's reading."""
    return [one.profile for one in _found(source, options, content, may_split=True)[1]]


def _found(
    source: Any, options: Mapping[str, Any], content: bytes | None, may_split: bool
) -> tuple[str, list[Found]]:
    """What messages call the source, and its elections."""
    given = dict(options)
    if "candidates" in given:
        given["candidates"] = candidate_list(given["candidates"], bool(given.get("keep_case")))
    if "aliases" in given:
        from exactk.io.names import aliases

        given["aliases"] = aliases.rows_of(given["aliases"])
    sources = _sources(source, content)
    name = ", ".join(sources if len(sources) <= 3 else [*islice(sources, 3), "…"])
    return name, answered(partial(_attempt, sources, name, may_split), given)


def _is_object(source: Any) -> bool:
    """A frame, or the ``Source`` that a matrix makes of itself. Neither can come from a command line."""
    return hasattr(source, "columns") or callable(source)


def _sources(source: Any, content: bytes | None) -> dict[str, Source]:
    """Each can be read again and again, under the name that messages give it."""
    if callable(source):
        return {"the table": source}
    if _is_object(source):
        from exactk.io.objects import frames

        name, rows = "the data frame", frames.rows_of(source)
        return {name: lambda options, _: frames.votes_in(rows, name, options)}
    is_one = isinstance(source, bytes | str | os.PathLike)
    files = list(map(os.fsdecode, [source] if is_one else source))
    if not files:
        raise InputError("there are no files to read; give at least one")
    commonest, times = Counter(map(os.path.realpath, files)).most_common(1)[0]
    if times > 1:
        raise InputError(f"{commonest} is given twice; give it once, with --weight if it counts for more")
    names = ["standard input" if file == "-" and content is None else file for file in files]
    return {
        name: _source(file, name, content, len(files) > 1) for file, name in zip(files, names, strict=True)
    }


def _source(file: str, name: str, content: bytes | None, is_part: bool) -> Source:
    def votes_in(options: ReadOptions, closing: ExitStack) -> Groups:
        nonlocal content
        with naming(name):
            # A pipe gives its content only once, and there may be several readings to try.
            if content is None and file == "-":
                content = piped(sys.stdin.buffer)
            elif content is None and not os.path.isfile(file):
                with open(file, "rb") as pipe:
                    content = piped(pipe)
            opened = open(file, "rb") if content is None else BytesIO(content)  # noqa: SIM115
            stream = unpacked(closing.enter_context(opened), closing)
        return detect.votes_in(stream, name, options, closing, is_part)

    return votes_in


def _attempt(
    sources: Mapping[str, Source], name: str, may_split: bool, given: Mapping[str, Any], most: int | None
) -> list[Found]:
    options = ReadOptions.given(given)
    if options.by and not may_split:
        raise InputError("only solve and batch have --by")
    groups: dict[str | None, list[Votes]] = {}
    found = []
    with ExitStack() as closing:
        for source in sources.values():
            closing.close()  # There may be more files than can be open at once.
            for group, votes in islice(source(options, closing), most):
                groups.setdefault(group, []).append(votes)
        for group, parts in groups.items():
            with naming(_within(name, group), "row" if "sheet" in parts[0].facts else "line"):
                votes = parts[0] if len(sources) == 1 else _pooled(parts)
                found.append(Found(group, profile_of(votes), votes.labels))
    if most is None:
        with naming(name):
            options.check_met()
    return found


def _pooled(parts: Sequence[Votes]) -> Votes:
    from exactk.io.reading import several

    return several.pooled(parts)


def _within(name: str, group: str | None) -> str:
    return name if group is None else f"{name}, {quoted(group)}"


def candidate_list(given: Sequence[str] | str | os.PathLike[str], keep_case: bool = False) -> list[str]:
    """The names that ``candidates`` gives, directly or in a file with one name a line."""
    if isinstance(given, str | os.PathLike):
        with naming(os.fspath(given)), open(given, "rb") as stream, ExitStack() as closing:
            lines = [
                line.strip()
                for line in Text(unpacked(BytesIO(piped(stream)), closing), closing).lines()
                if not is_blank(line)
            ]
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
