"""The CSV that VoteKit saves: labelled candidates, a rule of ``=``, then weighted rankings or scores."""

import re
from collections.abc import Sequence
from itertools import groupby, islice

from exactk.io.faults import Fault, at, quoted
from exactk.io.text import numbers
from exactk.io.text.cells import cells_in
from exactk.io.text.source import Text
from exactk.io.votes import Votes
from exactk.io.votes.ballots import Ballots, Line, Place
from exactk.runtime.errors import InputError

_AGAIN = "save the profile again with to_csv"


def recognises(head: Sequence[str]) -> bool:
    return _start(head) is not None


def _start(head: Sequence[str]) -> int | None:
    titles = (i for i, line in enumerate(head[:5]) if "VoteKit" in line[:20])
    return next((i for i in titles if re.match(r'\s*"?VoteKit \w*Profile"?\s*([,;\t]|$)', head[i])), None)


def read(text: Text, votes: Votes) -> None:
    head = text.head[_start(text.head) :]
    rule = next((i for i, line in enumerate(head[:-1]) if re.match(r'\s*"?="?[,;\t]', line)), 0)
    if rule < 3:
        raise InputError(f"the header is cut off, or has no row of '='; {_AGAIN}")
    separator = re.findall("[,;\t]", head[rule])[0]

    def cells(line: str) -> list[str]:
        return cells_in(line, separator)

    with at(text.number(head[2])):
        names = _candidates(cells(head[2]), typed="v2" in cells(head[0]))
    votes.number(dict(enumerate(names.values(), 1)))
    index = {label: a for a, label in enumerate(names)}
    after, headings = text.number(head[rule + 1]), cells(head[rule + 1])
    breaks = [i for i, heading in enumerate(headings) if heading == "&"]
    ranks = [i for i, heading in enumerate(headings) if re.fullmatch(r"Ranking_\d+", heading)]
    scores = [i for i, heading in enumerate(headings[: min(breaks, default=0)]) if heading in names]
    weight = max(breaks, default=0) - 1
    if weight < 0 or headings[weight] != "Weight" or len(ranks + scores + breaks) != weight + 1:
        raise Fault(f"these are not the headings of rankings or scores with a weight; {_AGAIN}", after)

    def split(line: str) -> Line | None:
        if not any(row := cells(line)):
            return None
        if len(row) <= breaks[-1] or any(row[i] != "&" for i in breaks):
            raise InputError(f"{quoted(line)} is cut off or does not fit the headings; {_AGAIN}")
        order, scored = [row[i] for i in ranks], {headings[i]: row[i] for i in scores if row[i]}
        if scored and any(order):
            raise InputError("this ballot has both a ranking and scores; save a profile with one of them")
        return row[weight], _by_score(scored) if scored else order

    def place(cell: str) -> Place:
        labels = [one[1:-1] for one in re.findall(r"""'[^']*'|"[^"]*\"""", cell)]
        is_set = re.fullmatch(r"""(\{\s*(('[^']*'|"[^"]*")(,\s*)?)*\})?""", cell)
        if not is_set or set(labels) - {*index, "~"}:
            raise InputError(f"{quoted(cell)} is not a set of the candidates' labels; {_AGAIN}")
        return [index[label] for label in labels if label in index]

    Ballots(votes, place).add_lines(text, islice(text.lines(), after, None), after, split)


def _candidates(cells: Sequence[str], typed: bool) -> dict[str, str]:
    """The name for each label. The second version has the name's type between them."""
    names: dict[str, str] = {}
    for cell in filter(None, cells):
        found = re.fullmatch(
            r"\((.*):(?:str|int):([^:]*)\)" if typed else r"\((.*)(?<!:str)(?<!:int):([^:]*)\)", cell
        )
        if not found or found[2] in names:
            raise InputError(f"{quoted(cell)} is not a candidate with a label of its own; {_AGAIN}")
        names[found[2]] = found[1]
    return names


def _by_score(scores: dict[str, str]) -> list[str]:
    """The sets of labels that a ranking would have, highest score first."""
    values = {}
    for label, score in scores.items():
        if (value := numbers.number(score, "point")) is None:
            raise InputError(f"{quoted(score)} is not a score; write a number")
        values[label] = value
    best_first = sorted(values, key=values.__getitem__, reverse=True)
    return [str(set(tied)) for _, tied in groupby(best_first, values.__getitem__)]
