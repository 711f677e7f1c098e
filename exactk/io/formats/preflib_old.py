"""PrefLib before September 2022: a size, numbered names, a line of totals, then the votes."""

import re
from collections.abc import Sequence

from exactk.io.faults import at, quoted
from exactk.io.formats import preflib
from exactk.io.text import numbers
from exactk.io.text.source import Text, is_blank
from exactk.io.votes import Votes
from exactk.io.votes.ballots import Ballots, Line
from exactk.runtime.errors import InputError


def recognises(head: Sequence[str]) -> bool:
    size = re.fullmatch(r"\s*(\d+)[,\s]*", head[0])
    return bool(size and len(head) > 1 and re.fullmatch(r"\s*[01]\s*,.*\s*", head[1]))


def read(text: Text, votes: Votes) -> None:
    lines = text.lines()
    filled = ((number, line.strip(" \t\n")) for number, line in enumerate(lines, 1) if not is_blank(line))
    number, line = next(filled)
    with at(number):
        n = numbers.whole(line.rstrip(", "), "number of alternatives")
        votes.check_size(n)
    names: dict[int, str] = {}
    for number, line in filled:
        with at(number):
            if len(names) == n:
                totals = line.rstrip(", ").split(",")
                if len(totals) != 3:
                    raise InputError(
                        f"after {n} names, {quoted(line)} should be 'voters,votes,distinct votes'"
                    )
                declared = numbers.whole(totals[1], "number of votes")
                break
            key, _, name = line.partition(",")
            preflib.add_name(names, key, name.strip(" \t,"))
    else:
        raise InputError("the file is cut off in its header, so there are no votes; copy it again")
    votes.number(names)
    Ballots(votes, preflib.numbered_place(votes.ids)).add_lines(text, lines, number, _split)
    preflib.check_total(votes, declared, number)


def _split(line: str) -> Line:
    count, _, order = line.strip().partition(",")
    return count, preflib.cells(order)
