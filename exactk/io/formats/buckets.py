"""Bucket lists such as ``[{A}, {B, C}]`` or ``r1 := [[A], [B, C]]``: one vote a line, best bucket first."""

import re
from collections.abc import Iterator, Sequence

from exactk.io.faults import quoted
from exactk.io.formats.rewritten import Rewritten
from exactk.io.text.source import Text
from exactk.io.votes import Votes
from exactk.io.votes.ballots import Ballots, Line, Place
from exactk.runtime.errors import InputError

_NAME = r"""(?:"[^"]*"|'[^']*'|[^\s\[\]{},"'][^\[\]{},]*+)"""
_BUCKET = rf"\{{\s*(?:{_NAME}\s*(?:,\s*{_NAME}\s*)*+)?\}}|\[\s*(?:{_NAME}\s*(?:,\s*{_NAME}\s*)*+)?\]"
_PLACE = rf"(?:{_BUCKET}|{_NAME})"
_VOTE = rf"(?:([^\[\]{{}},;\t]*?)\s*(?::=|:|=)\s*)?\[\s*((?:{_PLACE}\s*(?:,\s*{_PLACE}\s*)*+)?)\]"


def _joined(lines: Iterator[str]) -> Iterator[str]:
    """Without comments, and with a line that ends in a backslash joined to the next."""
    start = ""
    for line in lines:
        if line.endswith("\\\n"):
            start += line[:-2]
        elif not line.lstrip().startswith(("%", "#")):
            yield start + line
            start = ""
    if start:
        yield start


def recognises(head: Sequence[str]) -> bool:
    lines = [line.strip() for line in _joined(iter(head))] if any("[" in line for line in head) else []
    if not lines or not lines[0].endswith("]") or not re.fullmatch(_VOTE, lines[0]):
        return False
    if len(lines) == 1:  # With square brackets, it could as well be JSON with a list for each vote.
        return bool(re.search(r"\[\s*\{", lines[0])) and ":" not in lines[0].partition("[")[2]
    return any(
        re.match(r"[^\[]*\[.*[\[{]", line) and re.fullmatch(_VOTE, line) for line in lines
    ) and not any(re.search(r'\{\s*"[^"]*"\s*:', line) for line in lines)


def read(text: Text, votes: Votes) -> None:
    def place(cell: str) -> Place:
        return [votes.named(name) for name in _names(cell)]

    source = Rewritten(text, _joined)
    Ballots(votes, place).add_lines(source, source.lines(), 0, _split)


def _names(cell: str) -> list[str]:
    names = (name[1:-1] if name[0] in "\"'" else name.strip() for name in re.findall(_NAME, cell))
    return [name for name in names if name.strip()]


def _split(line: str) -> Line:
    vote = re.fullmatch(_VOTE, line.strip())
    if not vote:
        raise InputError(f"{quoted(line)} is cut off or is not a vote; write one as '[{{A}}, {{B, C}}]'")
    if vote[1] and re.fullmatch(r"[\d.]+", vote[1]):
        raise InputError(
            f"{quoted(vote[1])} could be a count or a label; label a vote as 'r1: [{{A}}, {{B}}]', "
            "or count it as '3: A > B'"
        )
    names = _names(vote[2])
    if len(set(names)) < len(names):
        raise InputError(f"{quoted(line)} has a name twice; write each vote on a line of its own")
    return "1", re.findall(_PLACE, vote[2])
