"""Typed lines such as ``3: A > B = C``. The count may be left out, and ``#`` starts a comment."""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from exactk.core.profile import name_key
from exactk.io.faults import Answer, Doubt, Fault, quoted
from exactk.io.options import cased_key
from exactk.io.text.source import Text, is_blank
from exactk.io.votes import Votes
from exactk.io.votes.ballots import Ballots, Line
from exactk.io.votes.places import Places
from exactk.runtime.errors import InputError

_TIME = r"\d\d(?::\d\d|\s*[apAP][mM]\b|\b.*\d:\d\d)"  # 12:30 > 13:00 has no count
_COUNT = re.compile(rf"\s*([-+−]?[\d.][\d.,]*+(?:[eE][-+]?\d+)?)\s*(?::(?!{_TIME})|[*×]|x\s)")
_COMMENT = re.compile(r"\s#(\s.*)?$")
_ARROWS = re.compile("->|=>|[≻→＞]")
_PREFIX = r"(?:.*[:,;\t]|\(?\d+[.)x]?\s|[-*•]\s)\s*(.+)"
_SUFFIX = r"(.+?)\s*(?:[:,;*×]\s*\d*|\s\(\d+\)|\sx\d+)"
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
    return 2 * ranked >= len(lines) or (ranked > 0 and not any(re.search("[,;\t]", line) for line in lines))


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
            sample.append((line, _split(line) or ("", [""])))
        except InputError as error:
            raise Fault(str(error), text.number(line)) from None
    _check_sample(text, sample, votes.options.names)
    places = Places(votes, [cells for _, (_, cells) in sample], equals_is_tie=True)
    split = _split_numbered if _is_numbered(text, sample, votes) else _split
    Ballots(votes, places).add_lines(text, text.lines(), 0, split)
    for name in votes.names:
        stem = re.fullmatch(r"(.+?)(?: [*^] ?\d+)+", name[:500]) if "*" in name or "^" in name else None
        if stem and cased_key(stem[1]) in votes.keys and name_key(name) not in votes.options.names:
            raise InputError(f"{quoted(name)} has a count after the name; {_HOW}, or give --input-format cef")


def _is_numbered(text: Text, sample: Sequence[tuple[str, Line]], votes: Votes) -> bool:
    """Whether "1:", "2:", "3:" number the lines. They are the first column, as far as the flags go."""
    options = votes.options
    if options.count_column == "1" or list(options.ignore_column) == ["1"]:
        options.met.add(("count_column" if options.count_column else "ignore_column", ""))
        return not options.count_column
    if not _counts_up([count for _, (count, _) in sample]):
        return False
    lines = (line for line in text.lines() if not is_blank(line) and not line.lstrip().startswith("#"))
    parts = [line.strip(' "').partition(":") for line in lines]
    # Whoever counts votes puts equal ones on one line.
    repeats = len({name_key(order) for _, _, order in parts}) < len(parts)
    if len(parts) < (3 if repeats else 5) or not _counts_up([count for count, _, _ in parts]):
        return False
    raise Doubt(
        "the numbers before the votes run 1, 2, 3, …, so they could be counts or line numbers",
        [
            Answer({"ignore_column": ["1"]}, "they number the lines"),
            Answer({"count_column": "1"}, "they say how many cast each vote"),
        ],
    )


def _counts_up(counts: Sequence[str]) -> bool:
    """From 0 or 1 in steps of one, though a few lines may have been taken out."""
    if len(counts) < 3 or not all(count.strip().isdecimal() and len(count) < 20 for count in counts):
        return False
    steps = [int(b) - int(a) for a, b in pairwise(counts)]
    return int(counts[0]) <= 1 and min(steps) > 0 and steps.count(1) >= 0.8 * len(steps)


def _split_numbered(line: str) -> Line | None:
    vote = _split(line)
    return vote and ("1", vote[1])


def _split(line: str) -> Line | None:
    line = line.strip()
    if len(line) > 2 and line[0] == line[-1] == '"' and line.count('"') == 2:  # as a spreadsheet saves it
        line = line[1:-1]
    if "#" in line:
        if line[0] == "#":
            return None
        line = _COMMENT.sub("", line).rstrip()
    counted = None if line[:1].isalpha() else _COUNT.match(line)
    order = line[counted.end() :] if counted else line
    # Looking for one character is far quicker than looking for two, so each test starts with that.
    tied = "=" in order
    if not order.isascii() or ("-" in order and "->" in order) or (tied and "=>" in order):
        order = _ARROWS.sub(">", order)
    if "\t" in order and re.search(r"[^\s>=]\s*\t\s*[^\s>=]", order):
        raise InputError(f"{quoted(line)} has a tab inside a name; {_HOW}, or give --separator tab")
    if "<" in order or (tied and ">=" in order) or order[-1:] in (">", "="):
        raise InputError(f"{quoted(line)} is cut off or is not written best first; {_HOW}")
    return counted[1] if counted else "1", order.split(">")


def _check_sample(text: Text, sample: Sequence[tuple[str, Line]], vouched: set[str]) -> None:
    """Stop where a title, a label or another notation would pass for the name of an alternative."""
    votes = [[name_key(name) for cell in cells for name in cell.split("=")] for _, (_, cells) in sample]
    later = vouched.union(*(names[1:] for names in votes))
    earlier = vouched.union(*(names[:-1] for names in votes))
    ordered = [names for names in votes if len(names) > 1]
    prefixed = _padded({names[0] for names in ordered} - later, _PREFIX, later)
    suffixed = _padded({names[-1] for names in ordered} - earlier, _SUFFIX, earlier)
    counted = 2 * sum(bool(_COUNT.match(line)) for line, _ in sample) > len(sample)
    for (line, (_, cells)), names in zip(sample, votes, strict=True):
        lone = len(names) == 1 and names[0] not in later | earlier
        once = lone and votes.count(names) == 1 and not _COUNT.match(line)
        if names[0] in prefixed:
            problem = f"{quoted(cells[0])} has something before the name"
        elif names[-1] in suffixed:
            problem = f"{quoted(cells[-1])} has something after the name"
        elif lone and not ordered and re.search("[,;\t]", cells[0]):
            problem = f"{quoted(line)} has no > between its names"
        elif once and ordered and counted:
            problem = f"{quoted(line)} looks like a title or a note"
        else:
            continue
        raise Fault(f"{problem}; {_HOW}, or give the name to --as-written", text.number(line))


def _padded(ends: set[str], pattern: str, known: set[str]) -> set[str]:
    """The names, seen only at one end of votes, that leave a recurring name when a label is taken off."""
    bare = {name: found[1] for name in ends if (found := re.fullmatch(pattern, name[:500]))}
    times = Counter(bare.values())
    return {name for name, rest in bare.items() if rest in known or times[rest] > 1}
