"""The matrices of LOLIB: a size n, and then n times n counts of wins, row after row."""

import re
from collections.abc import Iterator, Sequence

from exactk.core.profile import check_size
from exactk.io.faults import Answer, Doubt, at
from exactk.io.options import ReadOptions
from exactk.io.text import numbers
from exactk.io.text.source import Text, is_blank
from exactk.io.votes import Votes, wins
from exactk.runtime.errors import InputError


def recognises(head: Sequence[str]) -> bool:
    is_sized = len(head) > 1 and head[0].strip().isdecimal() and len(head[1].split()) > 1
    return is_sized and all(re.fullmatch(r"[-.\d\s]+", line) for line in head)


def confirms(text: Text, name: str, options: ReadOptions) -> bool:
    """Numbered ballots may start with a size too, so without --layout the matrix must be whole."""
    if options.layout:
        return options.layout == "duels"
    size = numbers.whole(text.head[0], "size")
    if sum(1 for _ in _cells(text)) != 1 + size * size:
        return False
    raise Doubt(
        "this is a size and a square, like a matrix of pairwise duels; give --layout duels",
        [Answer({"layout": "duels"}, "a row holds the wins of its number")],
    )


def _cells(text: Text) -> Iterator[tuple[int, str]]:
    """Each with its line. A row may run over several."""
    lines = ((number, line) for number, line in enumerate(text.lines(), 1) if not is_blank(line))
    return ((number, cell) for number, line in lines for cell in line.split())


def read(text: Text, votes: Votes) -> None:
    (line, cell), found = next(_cells(text)), sum(1 for _ in _cells(text)) - 1
    with at(line):
        check_size(size := numbers.whole(cell, "size"))
        if found != size * size:
            raise InputError(
                f"a square of size {size:,} has {size * size:,} numbers, but {found:,} follow; "
                "check that the file was saved in full"
            )
    votes.number(dict.fromkeys(range(1, size + 1), ""))
    votes.facts["votes_in"] = votes.options.votes_in or "rows"
    votes.options.met.add(("votes_in", ""))
    cells = _cells(text)
    next(cells)
    for a in range(size):
        counts = []
        for _, (line, cell) in zip(range(size), cells, strict=False):
            with at(line):
                counts.append(votes.rounded(numbers.count(cell, "point")))
        wins.add(votes, a, counts, are_wins=votes.facts["votes_in"] == "rows")
