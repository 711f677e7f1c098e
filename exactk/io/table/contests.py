"""Columns that split a table's rows into contests."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import compress

from exactk.io.faults import quoted
from exactk.io.table.advice import Doubt, Remedy
from exactk.io.table.column import Column, where
from exactk.io.table.sheet import Sheet


def alternatives(sheet: Sheet, used: Sequence[Column]) -> list[frozenset[object]]:
    """The alternatives of each row."""
    rows = zip(*(column.cells for column in used), strict=True)
    if sheet.votes.declared:
        return [frozenset(compress(range(len(used)), row)) for row in rows]
    if len(used) == 1:
        return [frozenset(re.split(r"\s*[>=;,|]\s*", cell.casefold())) - {""} for (cell,) in rows]
    return [frozenset(row) - {""} for row in rows]


def question(sheet: Sheet, others: Sequence[Column], ranked: Sequence[frozenset[object]]) -> None:
    """A column splits the file into contests if each of its values goes with alternatives of its own."""
    if len(set(ranked)) < 2:
        return
    for column in others:
        if not 1 < len(set(column.cells)) <= len(ranked) / 2:
            continue
        groups: dict[str, list[frozenset[object]]] = {}
        for value, names in zip(column.cells, ranked, strict=True):
            if names:
                groups.setdefault(value, []).append(names)
        fields = {value: frozenset().union(*rows) for value, rows in groups.items()}
        homes = Counter(name for names in fields.values() for name in names)
        times = Counter(name for names in ranked for name in names) if 1 in homes.values() else Counter()
        own = {
            v: [name for name in names if homes[name] == 1 and times[name] > 1] for v, names in fields.items()
        }
        parted = [value for value in groups if len(own[value]) > 1]
        problem = f"{quoted(column.label)} seems to split the file into contests"
        if max(homes.values()) == 1 and sum(len(groups[value]) > 2 for value in parted) > 1:
            raise doubt(sheet, column, parted[0])
        share = sum(times[name] for names in own.values() for name in names) / max(1, times.total())
        is_uniform = sheet.options.layout != "scores" and all(
            len(rows) > 2 and len(set(rows)) == 1 and len(rows[0]) > 1 for rows in groups.values()
        )
        if (len(parted) > 1 and share > 0.6) or (is_uniform and len(set(fields.values())) > 1):
            sheet.votes.warnings.append(f"{problem}; to keep one, give {where(column, next(iter(groups)))}")
            return


def doubt(sheet: Sheet, column: Column, value: str) -> Doubt:
    kept = {**sheet.options.where, column.heading or str(column.index + 1): [value]}
    return Doubt(
        f"{quoted(column.label)} splits the file into contests, each with its own alternatives",
        Remedy({"where": kept}, "to keep one contest"),
        Remedy(sheet.ignoring(column), "if they are one election", last=True),
    )
