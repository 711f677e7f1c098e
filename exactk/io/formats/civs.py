"""The ballots of CIVS: a row of names, then a rank for each. Ranks may skip places, and 1 is best."""

import csv
import os
import re
from collections import Counter
from collections.abc import Sequence
from itertools import islice

import numpy as np

from exactk.io.faults import Fault, at, quoted
from exactk.io.options import TABLE_FLAGS, ReadOptions
from exactk.io.text import words
from exactk.io.text.source import Text, is_blank
from exactk.io.votes import Votes, levels
from exactk.io.votes.places import note_blank
from exactk.runtime.errors import InputError

_NO_OPINION = "No opinion"
_LEGEND = "# Candidates:"  # as Condorcet writes the names above ballots for upload
_SAY_TABLE = {*TABLE_FLAGS, "layout", "votes_in", "blank"} - {"where", "by"}
_CELL = rf"(?:\d{{1,5}}|{_NO_OPINION})"
_ROW = rf'[ "]*{_CELL}(?:[ "]*[,;\t][ "]*{_CELL})++[\s",;]*'


def recognises(head: Sequence[str]) -> bool:
    if head[0].startswith(_LEGEND):
        return " / " in head[0] and all(re.fullmatch(r"#.*\s*|[\d\sxX,-]+", line) for line in head[1:])
    return len(head) > 1 and set(head[1]) <= set(f'{_NO_OPINION}0123456789,;"\t\n')


def confirms(text: Text, name: str, options: ReadOptions) -> bool:
    """Ratings and plain grids have the same shape, so the ranks must show the habits of CIVS."""
    if any(getattr(options, flag) not in (None, [], {}) for flag in _SAY_TABLE):
        return False
    if text.head[0].startswith(_LEGEND):
        return True
    names = _names(text.head)
    sample = text.head[1 : 6 + 5000 // max(len(names), 1)]
    rows = list(map(_cells, sample))
    if any(len(row) != len(names) for row in rows) or not all(re.fullmatch(_ROW, line) for line in sample):
        return False
    ranks = np.array([[np.nan if cell == _NO_OPINION else int(cell) for cell in row] for row in rows], float)
    is_named = os.path.basename(name).lower().startswith("civs_ballots")
    if ((ranks < 1) | (ranks > len(names))).any():
        if is_named:
            raise InputError("a proportional poll saves weights, and higher is better; give --layout scores")
        return False
    if not is_named and not (_has_habits(ranks) and all(map(_is_name, names))):
        return False
    filled = (line for line in text.lines() if not is_blank(line))
    return all(re.fullmatch(_ROW, line) for line in islice(filled, 1, None))


def _is_name(heading: str) -> bool:
    return (
        any(map(str.isalpha, heading))
        and not words.says(heading, *words.NO_VOTES)
        and not words.place(heading)
    )


def _has_habits(ranks: np.ndarray) -> bool:
    """A CIVS ballot starts with every choice at the last rank, and the voter lifts some towards 1."""
    n, abstains = ranks.shape[1], np.isnan(ranks).any()
    if not abstains and levels.are_rankings(ranks).mean() >= 0.9:
        return False
    ranks = ranks[(ranks < n).any(axis=1)]
    if not len(ranks) or (ranks == 1).any(axis=1).mean() < 0.8:
        return False
    if n > 10 and (ranks == n).any():  # Scales of ratings seldom end at such a number.
        return True
    lifted = np.where(ranks < n, ranks, np.nan)
    if abstains:
        return bool((np.diff(np.sort(lifted)) != 0).all(axis=1).mean() >= 0.6)
    return bool(n > 3 and len(ranks) > 4 and levels.are_strict(lifted).mean() >= 0.9 and (lifted == 2).any())


def _names(head: Sequence[str]) -> list[str]:
    if head[0].startswith(_LEGEND):
        return head[0].removeprefix(_LEGEND).split(" / ")
    separator = re.search("[,;\t]|$", "".join(head[1:2]).strip())
    try:
        return next(csv.reader([head[0].rstrip(",; \t\n")], delimiter=(separator and separator[0]) or ","))
    except csv.Error:
        return []


def _cells(line: str) -> list[str]:
    return re.findall(rf'{_NO_OPINION}|[^\s,;"]+', line)


def read(text: Text, votes: Votes) -> None:
    after, names = text.number(text.head[0]), _names(text.head)
    with at(after):
        if not names or re.fullmatch(_ROW, text.head[0]):
            raise InputError("the first line must name the choices, with commas between them")
        votes.declare(names)
    times = Counter(islice(text.lines(), after, None))
    rank = {_NO_OPINION: np.nan, "-": np.nan} | {str(number): number for number in range(1, len(names) + 1)}
    rows, counts = [], []
    for line in times:
        if is_blank(line) or line.startswith("#"):
            continue
        count, _, order = line.replace("X", "x").rpartition("x")
        cells = _cells(order)
        are_ranks = len(cells) == len(names) and rank.keys() >= set(cells)
        if not (are_ranks and re.fullmatch(r"\s*\d{0,20}\s*", count)):
            raise Fault(
                f"{quoted(line)} is cut off or is not a ballot; give each of the {len(names)} choices "
                f"a rank from 1 to {len(names)}, or '{_NO_OPINION}'",
                text.number(line, after),
            )
        if _NO_OPINION in cells:
            note_blank(votes, _NO_OPINION)
        if {_NO_OPINION, "-"}.intersection(cells):
            votes.facts["unranked"] = "ignore"  # CIVS tells its voters that this is not the lowest rank.
        rows.append([rank[cell] for cell in cells])
        counts.append(int(count.strip() or 1) * times[line])
    if rows:
        votes.add(levels.from_values(np.array(rows, float)), votes.weigh(counts))
