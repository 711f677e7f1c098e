"""PrefLib's .soc, .soi, .toc and .toi files, in the format used since September 2022."""

import re
from collections.abc import Callable, Sequence
from itertools import chain

from exactk.io.faults import Fault, at, quoted
from exactk.io.text import numbers
from exactk.io.text.source import Text, is_blank
from exactk.io.votes import Votes
from exactk.io.votes.ballots import Ballots, Line
from exactk.runtime.errors import InputError

DATA_TYPES = ("soc", "soi", "toc", "toi")
_FIELD = re.compile(
    r"\s*#\s*(DATA\sTYPE|NUMBER\s(?:ALTERNATIVES|VOTERS|UNIQUE\sORDERS)|ALTERNATIVE\sNAME)\s*(\d*)\s*:(.*)",
    re.I,
)
_CELL = re.compile(r"(?:^|,)(\s*\{[^{}]*\}\s*(?=,|$)|[^,]*)")


def recognises(head: Sequence[str]) -> bool:
    fields = {found[1].upper() for found in map(_FIELD.match, head) if found}
    cut_short = re.match(r"# FILE NAME:", head[0]) and all(line.startswith("#") for line in head)
    first = next((line for line in head if not line.lstrip().startswith("#")), "")
    # Some BLT files keep their names in such lines, below the ballots.
    is_blt = fields == {"ALTERNATIVE NAME"} and re.match(r"\s*\d+\s+\d", first)
    return bool(fields & {"NUMBER ALTERNATIVES", "ALTERNATIVE NAME"} or cut_short) and not is_blt


def read(text: Text, votes: Votes) -> None:
    lines = text.lines()
    sizes: dict[str, int] = {}
    names: dict[int, str] = {}
    kind, first, after = "", [], 0
    for after, line in enumerate(lines):
        if not is_blank(line) and not line.lstrip().startswith("#"):
            first = [line]
            break
        if found := _FIELD.match(line):
            key, value = " ".join(found[1].upper().split()), found[3].strip(" \t")
            with at(after + 1):
                if key == "DATA TYPE":
                    kind = _data_type(value)
                elif key == "ALTERNATIVE NAME":
                    add_name(names, found[2], value)
                else:
                    sizes[key] = numbers.whole(value, "number")
                    votes.check_size(sizes.get("NUMBER ALTERNATIVES", 0))
    n = sizes.get("NUMBER ALTERNATIVES", len(names))
    if names and len(names) != n:
        raise InputError(
            f"the header declares {n} alternatives but names {len(names)}; "
            "the file is cut off, or NUMBER ALTERNATIVES needs correcting"
        )
    votes.number(names or dict.fromkeys(range(1, n + 1), ""))
    orders = 0

    def split(line: str) -> Line | None:
        nonlocal orders
        count, colon, order = line.partition(":")
        if "#" in count and count.lstrip().startswith("#"):
            if _FIELD.match(line):
                raise InputError("a header line follows the votes; keep one election in a file")
            return None
        order = order.strip()
        if not colon or order.endswith(","):
            raise InputError(f"{quoted(line)} is cut off or is not a vote; write one as '3: 1,{{2,4}},3'")
        row = cells(order)
        if kind in ("soc", "toc") and order.count(",") + 1 < n:
            raise InputError(
                f"a {kind} vote ranks all {n} alternatives and this one does not; "
                f"the file is cut off, or its DATA TYPE should be {kind[:2]}i"
            )
        orders += 1
        return count, row

    Ballots(votes, numbered_place(votes.ids)).add_lines(text, chain(first, lines), after, split)
    if "NUMBER VOTERS" in sizes:
        check_total(votes, sizes["NUMBER VOTERS"])
    elif orders < sizes.get("NUMBER UNIQUE ORDERS", 0):
        raise InputError(
            f"the header declares {sizes['NUMBER UNIQUE ORDERS']} orders but there are {orders}; "
            "the file is cut off, or its header needs correcting"
        )


def _data_type(value: str) -> str:
    if value.lower() not in ("", *DATA_TYPES):
        raise InputError(f"PrefLib data of type {quoted(value)} are not rankings; use soc, soi, toc or toi")
    return value.lower()


def add_name(names: dict[int, str], number: str, name: str) -> None:
    key = numbers.whole(number, "number for an alternative")
    if key in names:
        raise InputError(f"alternative {key} is declared twice; give each its own number")
    names[key] = name


def cells(order: str) -> list[str]:
    """Split an order at the commas outside braces."""
    return _CELL.findall(order) if "{" in order else order.split(",")


def numbered_place(ids: Sequence[int]) -> Callable[[str], list[int]]:
    """A reader for cells such as ``3`` and ``{1,4}``."""
    index = {number: a for a, number in enumerate(ids)}

    def place(cell: str) -> list[int]:
        cell = cell.strip()
        members = cell[1:-1].split(",") if cell.startswith("{") and cell.endswith("}") else [cell]
        found = [numbers.whole(member, "alternative") for member in members if member.strip()]
        for number in found:
            if number not in index:
                raise InputError(f"alternative {number} is not declared; correct the vote or the header")
        return [index[number] for number in found]

    return place


def check_total(votes: Votes, declared: int, line: int | None = None) -> None:
    if votes.total != declared * votes.scale:
        found = votes.total if votes.scale == 1 else votes.total / votes.scale
        raise Fault(
            f"the header declares {declared} votes but there are {found}; "
            "the file is cut off, or its header needs correcting",
            line,
        )
