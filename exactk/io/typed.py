"""Typed lines such as ``3: A > B = C``. The count may be left out, and ``#`` starts a comment."""

import csv
import re
from collections.abc import Sequence

from exactk.errors import InputError
from exactk.io.ballots import Ballots, Line
from exactk.io.faults import Fault, quoted
from exactk.io.names import Places, user_names
from exactk.io.source import Text
from exactk.io.votes import Votes
from exactk.profile import name_key

_COUNT = re.compile(r"\s*([-+−]?[\d.][\d.,]*(?:[eE][-+]?\d+)?)\s*(?::(?!\d\d(?::\d\d|\s*[ap]m))|[*×]|x\s)")
_COMMENT = re.compile(r"\s#(\s.*)?$")
_ARROWS = re.compile("->|=>|[≻→＞]")
_PREFIX = re.compile(r"(?:.*[:,;\t]|\(?\d+[.)x]?\s|[-*•]\s)\s*(.+)")
_HOW = "write a vote as '3: A > B = C', and start any other line with #"


def _vote_lines(head: Sequence[str]) -> list[str]:
    return [line for line in head if not line.lstrip().startswith("#")]


def recognises(head: Sequence[str]) -> bool:
    lines = [_ARROWS.sub(">", _COMMENT.sub("", line)) for line in _vote_lines(head)]
    if not lines:
        return True
    if ">" not in lines[0] and not _COUNT.match(lines[0]) and _has_columns(lines):
        return False
    ranked = sum(">" in line or bool(_COUNT.match(line)) for line in lines)
    return 2 * ranked > len(lines) or (ranked > 0 and not any(re.search("[,;\t]", line) for line in lines))


def _has_columns(lines: Sequence[str]) -> bool:
    """Whether this is a table with a header, whatever its cells hold."""
    for separator in ",;\t":
        try:
            widths = [len(row) for row in csv.reader(lines[:20], delimiter=separator)]
        except csv.Error:
            continue
        if min(widths) > 1 and len(set(widths)) == 1:
            return True
    return len(lines) > 1 and bool(
        re.fullmatch(r"(?i)\s*(ranking|ballot|vote|order|preference)s?\s*", lines[0])
    )


def read(text: Text, votes: Votes) -> None:
    sample = []
    for line in _vote_lines(text.head):
        try:
            sample.append((line, _split(line) or ("", [])))
        except InputError as error:
            raise Fault(str(error), text.number(line)) from None
    _check_sample(text, sample, user_names(votes.options))
    places = Places(votes, (cell for _, (_, cells) in sample for cell in cells), equals_is_tie=True)
    Ballots(votes, places).add_lines(text, text.lines(), 0, _split)


def _split(line: str) -> Line | None:
    line = line.strip()
    if line[0] == '"' and line[-1] == '"' and line.count('"') == 2:  # as a spreadsheet saves one column
        line = line[1:-1]
    if "#" in line:
        if line[0] == "#":
            return None
        line = _COMMENT.sub("", line).rstrip()
    counted = _COUNT.match(line)
    order = line[counted.end() :] if counted else line
    if not order.isascii() or "->" in order or "=>" in order:
        order = _ARROWS.sub(">", order)
    if "<" in order or ">=" in order or order.endswith((">", "=")):
        raise InputError(f"{quoted(line)} is cut off or is not written best first; {_HOW}")
    return counted[1] if counted else "1", order.split(">")


def _check_sample(text: Text, sample: Sequence[tuple[str, Line]], vouched: set[str]) -> None:
    """Stop where a title, a label or another notation would pass for the name of an alternative."""
    votes = [[name for cell in cells for name in cell.split("=")] for _, (_, cells) in sample]
    keys = [list(map(name_key, names)) for names in votes]
    later = vouched.union(*(names[1:] for names in keys))
    earlier = vouched.union(*(names[:-1] for names in keys))
    ordered = any(len(names) > 1 for names in keys)
    counted = sum(bool(_COUNT.match(line)) for line, _ in sample)
    for i, ((line, _), names, key) in enumerate(zip(sample, votes, keys, strict=True)):
        prefixed = _PREFIX.fullmatch(names[0].strip())
        suffixed = re.fullmatch(r"(.+?)\s*(?:[:,;\t*×]\s*\d*|\s\(\d+\)|\sx\d+)", names[-1].strip())
        lone = len(key) == 1 and key[0] not in later | earlier
        once = lone and keys.count(key) == 1 and not _COUNT.match(line)
        if len(key) > 1 and prefixed and key[0] not in later and name_key(prefixed[1]) in later:
            problem = f"{quoted(names[0])} has something before the name"
        elif len(key) > 1 and suffixed and key[-1] not in earlier and name_key(suffixed[1]) in earlier:
            problem = f"{quoted(names[-1])} has something after the name"
        elif lone and not ordered and re.search("[,;\t]", names[0]):
            problem = f"{quoted(line)} has no > between its names"
        elif (
            once and ordered and (i == 0 or 2 * counted > len(sample) or ":" in line or len(line.split()) > 3)
        ):
            problem = f"{quoted(line)} looks like a title or a note"
        else:
            continue
        raise Fault(f"{problem}; {_HOW}, or list the names with --candidates", text.number(line))
