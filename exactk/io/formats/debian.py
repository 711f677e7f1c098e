"""The tally sheets of Debian's votes: a legend of options, then ``V: 21-3 voter``, one rank an option."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from exactk.io.faults import Fault
from exactk.io.text.source import Text
from exactk.io.votes import Votes, levels, repeats
from exactk.runtime.errors import InputError

_OPTION = r"[\s|/]*Option\s+(\w{1,4})\s*-+>\s*:(.*)"
_VOTE = re.compile(r"\s*V:\s*(\S*)(.*)|\s*([\d-]*\d[\d-]*|-+(?=\s+\w))(\s.*)", re.S)
# Past 9, ranks and options go on with letters.
_RANKS = {"-": np.nan} | {digit: int(digit, 36) for digit in "123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ"}


def recognises(head: Sequence[str]) -> bool:
    return any("->" in line and re.match(_OPTION, line) for line in head)


def read(text: Text, votes: Votes) -> None:
    names: dict[int, str] = {}
    cast: dict[str, dict[int, str]] = {}  # each voter's votes by line
    for number, line in enumerate(text.lines(), 1):
        if option := re.match(_OPTION, line):
            place = int(option[1]) if option[1].isdecimal() else _RANKS.get(option[1])
            if cast or place != len(names) + 1:
                raise Fault(f"option {option[1]} is out of order; keep one whole tally in a file", number)
            names[len(names) + 1] = option[2].strip()
        elif names and (vote := _VOTE.match(line)):
            ranks, voter = (vote[1] or vote[3] or "").upper(), (vote[2] or vote[4] or "").strip()
            if len(ranks) != len(names) or not _RANKS.keys() >= set(ranks):
                raise Fault(
                    f"this line is cut off or is not a vote; give a rank or - for each of "
                    f"the {len(names)} options",
                    number,
                )
            cast.setdefault(repeats.voter_key(voter) or f" {number}", {})[number] = ranks
        elif cast and re.search(rf"(?<!\S)[\d-]{{{len(names)}}}(?!\S)", line):
            raise Fault("this line may be a vote; write one as 'V: 21-3 voter', or remove it", number)
    gone = repeats.superseded(map(list, cast.values()), votes)
    orders = Counter(ranks for own in cast.values() for line, ranks in own.items() if line not in gone)
    if not orders:
        raise InputError("there are no options with votes below them; check that the file was saved in full")
    votes.number(names)
    values = np.array([[_RANKS[rank] for rank in ranks] for ranks in orders], float)
    votes.add(levels.from_values(values), votes.weigh(list(orders.values())))
