"""BLT as CSV, as the Scottish elections are published: a size, counted ballots, then a row a candidate."""

import re
from collections.abc import Sequence
from itertools import islice

from exactk.io.faults import Fault, at, quoted
from exactk.io.formats.blt import numbered
from exactk.io.options import ReadOptions
from exactk.io.text import numbers
from exactk.io.text.cells import cells_in
from exactk.io.text.source import Text, is_blank
from exactk.io.votes import Votes
from exactk.io.votes.ballots import Ballots, Line, Place
from exactk.runtime.errors import InputError

_SIZE = r'\s*"?(\d+)"?\s*([,;\t])\s*"?\d+[\s,;"]*'
_LABEL = r"(?i)candidate\s*(\d+)"


def recognises(head: Sequence[str]) -> bool:
    return head[0].lstrip(' "')[:1].isdigit() and bool(re.fullmatch(_SIZE, head[0]))


def confirms(text: Text, name: str, options: ReadOptions) -> bool:
    """The start could be any table of numbers, so the rows that follow the ballots decide."""
    last = ""
    for line in text.lines():
        if re.search(r"[^\W\d]", line):
            return last == "0" or bool(re.match(r'(?i)\W*candidate\s*\d+"?\s*[,;\t]', line))
        last = line.strip('",; \t\n') or last
    return False


def read(text: Text, votes: Votes) -> None:
    size, after = re.fullmatch(_SIZE, text.head[0]), text.number(text.head[0])
    if not size:
        raise Fault("the first row must give the numbers of candidates and seats, as in '5,1'", after)
    with at(after):
        n = numbers.whole(size[1], "number of candidates")
        votes.check_size(n)

    def cells(line: str) -> list[str]:
        return list(filter(None, cells_in(line, size[2])))

    end = next((i for i, line in enumerate(text.lines()) if re.search(r"[^\W\d]", line)), None)
    rows = (
        [] if end is None else [cells(line) for line in islice(text.lines(), end, None) if not is_blank(line)]
    )
    votes.number(_names(list(filter(None, rows)), n))
    terminated = not re.fullmatch(_LABEL, rows[0][0])

    def split(line: str) -> Line | None:
        count, *order = cells(line) or ["0"]
        if order[-1:] == ["0"]:
            order.pop()
        elif terminated and count != "0":
            raise InputError(f"{quoted(line)} is cut off or is not a ballot; each ends in 0")
        return count, order

    def place(cell: str) -> Place:
        return [] if cell == "-" else [numbered(one, n) for one in cell.split("=")]

    Ballots(votes, place).add_lines(text, islice(text.lines(), after, end), after, split)


def _names(rows: Sequence[list[str]], n: int) -> dict[int, str]:
    """Each row is a label, a name and a party, or else starts with the name. A title may follow."""
    labels = [re.fullmatch(_LABEL, row[0]) for row in rows]
    names = [
        (label[1], "".join(row[1:2]) or row[0]) for label, row in zip(labels, rows, strict=True) if label
    ]
    names = names or [(str(number), row[0]) for number, row in enumerate(rows[:n], 1)]
    if not n or sorted(number for number, _ in names) != sorted(map(str, range(1, n + 1))):
        raise InputError(
            f"the first row declares {n} candidates, but the rows after the ballots do not name 1 to {n}; "
            "the file is cut off, or its first row needs correcting"
        )
    if extra := [row for row in rows[n:] if len(row) > 1 and row[0].isdecimal()]:
        raise InputError(f"{quoted(','.join(extra[0]))} follows the names; keep one election in a file")
    return dict(sorted((int(number), name) for number, name in names))
