"""The file of --aliases: pairs of names that look alike, which the user marks as the same or different."""

import csv
import io
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack
from typing import NoReturn

from exactk.core.profile import Profile, name_key
from exactk.io.faults import Fault, naming, quoted
from exactk.io.options.merges import DIFFERENT, SAME, Row
from exactk.io.table import chunks
from exactk.io.text.source import Text, piped
from exactk.io.votes import shown
from exactk.runtime.errors import InputError, Refusal
from exactk.runtime.output import Outputs
from exactk.runtime.text import counted

_HEADER = ("name", "looks like", f"{SAME} or {DIFFERENT}")
_HOW = f"write {SAME} or {DIFFERENT} in the third column"
# A spreadsheet would make a formula, a number, a date or a truth value of such a name, as of MARCH1.
_NOT_TEXT = re.compile(r"(?is)'*(?:[-=+@#].*|true|false|\S*\d.*|\S+ \d[^a-z]*)")
_MOST_SHOWN = 10


def is_unwritten(given: object) -> bool:
    return isinstance(given, str | os.PathLike) and not os.path.lexists(given)


def rows_of(given: Iterable[Row] | str | os.PathLike[str]) -> list[Row]:
    """Those in a file, or the same again. They are sorted, so that their order changes no key of a batch."""
    if is_unwritten(given):
        return []
    if isinstance(given, Mapping):
        raise InputError("aliases must be the path of a file; a dict of names goes to alias")
    rows = _rows_in(given) if isinstance(given, str | os.PathLike) else {_marked(row) for row in given}
    return [list(row) for row in sorted(rows)]


def _rows_in(path: str | os.PathLike[str]) -> set[tuple[str, str, str]]:
    with naming(os.fspath(path)), open(path, "rb") as stream, ExitStack() as closing:
        if not (content := piped(stream)).strip():
            raise InputError("the file of --aliases is empty; delete it, and exactk will write its suspects")
        text = Text(io.BytesIO(content), closing)
        parts = map(chunks.Chunk.filled, chunks.delimited(text, chunks.separator_of(text.head[:1])))
        rows = [pair for part in parts for pair in zip(part.rows(), part.lines, strict=True)]
        return {
            _marked([_unguarded(shown(cell)) for cell in cells], line)
            for cells, line in rows
            if tuple(map(name_key, cells[:3])) != _HEADER
        }


def _marked(cells: Sequence[str], line: int | None = None) -> tuple[str, str, str]:
    name, other, mark = [*cells, "", "", ""][:3]
    if not (name and other):
        raise Fault(f"a row of --aliases needs two names; give them, and {_HOW}", line)
    if name_key(mark) not in (SAME, DIFFERENT):
        raise Fault(f"{quoted(name)} and {quoted(other)} are not marked; {_HOW}", line)
    return name, other, name_key(mark)


def _guarded(name: str) -> str:
    return "'" + name if _NOT_TEXT.fullmatch(name) else name


def _unguarded(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _NOT_TEXT.fullmatch(cell) else cell


def suspects(profiles: Iterable[Profile]) -> list[tuple[str, str]]:
    """The pairs that these elections leave open, each once, with those of one name together."""
    pairs = {(name, other) for one in profiles for name, other in (one.reading or {}).get("suspects", ())}
    once = [pair for pair in pairs if pair[::-1] not in pairs or pair > pair[::-1]]
    return sorted(once, key=lambda pair: pair[::-1])


def write_and_stop(path: str | os.PathLike[str], pairs: Sequence[tuple[str, str]]) -> NoReturn:
    """Even with no suspects, since the path may be a slip for that of a file which the user has marked."""
    path, text = os.fspath(path), io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        [_HEADER, *([*map(_guarded, pair), ""] for pair in pairs)]
    )
    Outputs([(path, None)]).write(path, text.getvalue().encode("utf-8-sig"))
    if pairs:
        done = f"holds {counted(len(pairs), 'pair')} of names that look alike; {_HOW}"
    else:
        done = "holds only its headings, since no names look alike; add any pairs of your own"
    raise Refusal(f"{path} did not exist, and now {done}, and run this again")


def check_none_open(pairs: Sequence[tuple[str, str]]) -> None:
    """The file is the user's now, so it is not written again."""
    if not pairs:
        return
    some = "; ".join(f"{quoted(name)} and {quoted(other)}" for name, other in pairs[:_MOST_SHOWN])
    raise InputError(
        f"the file of --aliases lacks {counted(len(pairs), 'pair')} of names that look alike: {some}; "
        "add a row for each, or give a new file's name to have them all written there"
    )
