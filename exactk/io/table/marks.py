"""One mark a column, as in cast vote records: a column for each alternative at each rank."""

import re
from collections.abc import Iterator, Sequence
from itertools import takewhile
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exactk.io.faults import Answer, Doubt, quoted
from exactk.io.table import voters
from exactk.io.table.column import Cell, Column, mostly
from exactk.io.table.plan import Plan
from exactk.io.table.sheet import Sheet
from exactk.io.text import words
from exactk.io.text.cells import Packed
from exactk.io.votes import Votes, levels
from exactk.runtime.errors import InputError
from exactk.runtime.text import counted

_BREAKS = r"[:：()（）\[\]［］【】|_]|\s[-–]\s"


class _Crossing(NamedTuple):
    columns: list[Column]
    names: list[str]  # of each column
    ranks: list[int]


def _mark(cell: Cell) -> bool | None:
    return (
        bool(cell.value.number) if cell.value and cell.value.number in (0, 1) else words.MARKS.get(cell.key)
    )


def plans(sheet: Sheet) -> list[Plan]:
    """The headings must cross some names with the ranks 1, 2, …. A stray cell is an error at its line."""
    columns = [
        c
        for c in sheet.open
        if c.heading and mostly((_mark(sheet.read(cell)) is not None for cell in c.cells[:20]), 0.6)
    ]
    # Ids and marks may be headed in different rows.
    columns = max(
        ([c for c in columns if bool(c.headings[-1]) == is_low] for is_low in (True, False)), key=len
    )
    crossing = _crossing(sheet, columns) if len(columns) > 3 else None
    return [Plan("marks", "rows", crossing.columns, is_worded=True)] if crossing else []


def _crossing(sheet: Sheet, columns: Sequence[Column]) -> _Crossing | None:
    """Both numbers in "Team 2 (1)" cross. The ranks are those that all names have, and votes fill first."""

    def evidence(one: _Crossing) -> tuple[int, float, float, int]:
        marked = np.array([[bool(_mark(sheet.read(cell))) for cell in c.cells[:200]] for c in one.columns]).T
        used = _by(marked, one.ranks) > 0
        worded = sum(words.place(c.heading) == rank for c, rank in zip(one.columns, one.ranks, strict=True))
        crossed = len(one.columns) / (len(set(one.names)) * max(one.ranks))
        return len(one.columns), crossed, float((used[:, :-1] >= used[:, 1:]).all(axis=1).mean()), worded

    return max(_crossings(columns), key=evidence, default=None)


def _crossings(columns: Sequence[Column]) -> Iterator[_Crossing]:
    """Each number in a heading may be the rank. What is left must then name the alternative."""
    headings, above = [], [""] * len(columns[0].headings)
    for column in columns:  # A merged cell fills only its first column.
        above = [own or earlier for own, earlier in zip(column.headings[:-1], above, strict=False)]
        headings.append(":".join([*above, *column.headings[-1:]])[:1000])
    split = [re.split(r"(\d+)", heading) for heading in headings]
    for at in (-2, -4, -6, 1, 3, 5, 7, 9):
        parts = {
            column: ("".join(pieces[:at]), int(pieces[at]), "".join(pieces[at + 1 :]))
            for column, pieces in zip(columns, split, strict=True)
            if len(pieces) > abs(at) and len(pieces[at]) < 4
        }
        if len(parts) < 4:
            continue
        before, ranks, after = zip(*parts.values(), strict=True)
        names = _names(before, after)
        size = max(ranks)
        is_crossed = min(ranks) == 1 < size and len(set(zip(names, ranks, strict=True))) == len(names)
        if is_crossed and all(names) and 1 < len(set(names)) <= len(names) / 2 and len(set(ranks)) == size:
            yield _Crossing(list(parts), names, list(ranks))


def _names(before: Sequence[str], after: Sequence[str]) -> list[str]:
    """Without what all headings share, and without the fields that number the columns or give a party."""
    after = [re.sub(r"^(st|nd|rd|th)\b", "", text) for text in after]
    fields = [f"{one}:{other}".split(":") for one, other in zip(_own(before), _own(after), strict=True)]
    if len(set(map(len, fields))) == 1:
        varying = [field for field in zip(*fields, strict=True) if 1 < len(set(field)) < len(field)]
        enough = [field for field in varying if len(set(field)) == len(set(zip(*varying, strict=True)))]
        enough.sort(key=lambda field: not all(re.search(r"[^\W\d_]", name) for name in field))
        fields = [[name] for name in enough[0]] if enough else list(map(list, zip(*varying, strict=True)))
    return [":".join(parts).strip(" :-–_") for parts in fields] or [""] * len(before)


def _shared_start(texts: Sequence[str]) -> str:
    return "".join(same[0] for same in takewhile(lambda same: len(set(same)) == 1, zip(*texts, strict=False)))


def _own(texts: Sequence[str]) -> list[str]:
    if len(set(texts)) == 1:
        return [""] * len(texts)
    start = re.match(rf"(?s).*({_BREAKS})", _shared_start(texts))
    shared = _shared_start([text[::-1] for text in texts])[::-1]
    end = re.search(rf"(?is)({_BREAKS}|\s(rank|choice|pref)).*", shared)
    return [text[start.end() if start else 0 : len(text) - len(end[0] if end else "")] for text in texts]


def _by(marked: NDArray[np.bool_], groups: Sequence[object]) -> NDArray[np.float32]:
    """How many marks each row has in each group of columns, in the groups' order."""
    member = np.array(groups)[:, None] == np.unique(np.array(groups))
    return marked.astype(np.float32) @ member.astype(np.float32)


def read(sheet: Sheet, plan: Plan, votes: Votes) -> Plan:
    crossing = _crossing(sheet, plan.columns)
    assert crossing is not None
    plan, indices = voters.settled(sheet, plan), [column.index for column in plan.columns]
    votes.declare(list(dict.fromkeys(crossing.names)))
    ranks, which = np.array(crossing.ranks, np.float32), np.array(list(map(votes.named, crossing.names)))
    order = np.argsort(which, kind="stable")
    starts = np.searchsorted(which[order], np.arange(len(votes.names)))

    def mark(cell: str) -> bool:
        if (value := _mark(sheet.read(cell))) is None:
            raise Doubt(
                f"{quoted(cell)} is not a mark; write 1 or 0, or give it to --blank",
                [Answer({"blank": [cell.strip()]}, f"{quoted(cell)} is no mark")],
            )
        return value

    cells, crowded, cast = Packed(mark, "?"), 0, 0
    for chunk, weights in voters.in_rows(sheet, plan, votes):
        marked = cells.array(chunk.pick(indices), chunk.locate(len(indices))).reshape(-1, len(indices))
        several = _by(marked, crossing.ranks) > 1
        crowded, cast = crowded + int(several.any(axis=1).sum()), cast + int(marked.any(axis=1).sum())
        if sheet.options.overvote == "stop":
            votes.overvotes += int(weights[several.any(axis=1)].sum())
            marked = marked & (several.cumsum(axis=1) == 0)[:, ranks.astype(int) - 1]
        best = np.fmin.reduceat(np.where(marked, ranks, np.nan)[:, order], starts, axis=1)
        votes.repeats += int(weights[marked.sum(axis=1) > np.isfinite(best).sum(axis=1)].sum())
        votes.add(levels.from_values(best), weights)
    if crowded > 0.6 * cast and not sheet.picked:
        raise InputError(
            "most votes mark a rank twice, so there may be several contests; choose one with --columns"
        )
    if crowded and sheet.options.overvote != "stop":
        votes.warnings.append(
            f"in {counted(crowded, 'row')}, several marks at one rank are read as a tie; "
            "--overvote stop ends the ballot there"
        )
    return plan
