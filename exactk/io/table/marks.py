"""One mark a column, as in cast vote records: a column for each alternative at each rank."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import takewhile
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exactk.core.profile import name_key
from exactk.io import levels
from exactk.io.cells import Packed
from exactk.io.faults import quoted
from exactk.io.table import aside, counts, words
from exactk.io.table.column import Column
from exactk.io.table.sheet import Sheet
from exactk.runtime.errors import InputError
from exactk.runtime.text import counted

_WORDS = {"": False, "false": False, "true": True, "x": True, "✓": True, "✔": True}
_BREAKS = r"[:：()（）\[\]［］【】|_]|\s[-–]\s"


class Marks(NamedTuple):
    columns: list[Column]
    names: list[str]  # of each column
    ranks: list[int]


@lru_cache(maxsize=256)
def _mark(cell: str) -> bool | None:
    value = words.rough_value(cell) if cell[:1].isdigit() else None
    return bool(value) if value in (0, 1) else _WORDS.get(name_key(cell))


def _holds_marks(column: Column) -> bool:
    """A stray cell must not lose the column. It is an error at its line."""
    cells = column.cells[:50]
    return len(set(cells)) < 9 and sum(_mark(cell) is None for cell in cells) <= max(1, len(cells) / 20)


def found(sheet: Sheet) -> Marks | None:
    """The headings must cross some names with the ranks 1, 2, …, and the marks must agree."""
    columns = [column for column in sheet.columns if column.heading and _holds_marks(column)]
    if len(columns) < 4 or np.mean([_mark(c.cells[0]) is None for c in columns]) > 0.25:
        return None
    options = [(fit, marks) for marks in _crossings(columns) if (fit := _fit(marks)) is not None]
    return max(options, key=lambda option: option[0])[1] if options else None


def _crossings(columns: Sequence[Column]) -> Iterator[Marks]:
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
            yield Marks(list(parts), names, list(ranks))


def _names(before: Sequence[str], after: Sequence[str]) -> list[str]:
    """Without what all headings share, and without the fields that number the columns or give a party."""
    after = [re.sub(r"^(st|nd|rd|th)\b", "", text) for text in after]
    fields = [f"{one}:{other}".split(":") for one, other in zip(_own(before), _own(after), strict=True)]
    if len(set(map(len, fields))) == 1:
        varying = [field for field in zip(*fields, strict=True) if 1 < len(set(field)) < len(field)]
        enough = [field for field in varying if len(set(field)) == len(set(zip(*varying, strict=True)))]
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


def _fit(marks: Marks) -> tuple[int, float, int] | None:
    """Both numbers in "Team 2 (1)" cross. Ranks are those that votes fill from the top."""
    marked = np.array([[bool(_mark(cell)) for cell in c.cells[:200]] for c in marks.columns], bool).T
    marked = marked[marked.any(axis=1)]
    if not len(marked) or (_by(marked, marks.names).max(axis=1) > 1).mean() > 0.4:
        return None
    used = _by(marked, marks.ranks) > 0
    worded = sum(words.rank_heading(c.heading) == r for c, r in zip(marks.columns, marks.ranks, strict=True))
    return len(marks.columns), float((used[:, :-1] >= used[:, 1:]).all(axis=1).mean()), worded


def read(sheet: Sheet, marks: Marks) -> None:
    votes, used = sheet.votes, marks.columns
    names = list(dict.fromkeys(marks.names))
    votes.declare(names)
    counts.find(sheet, used)
    weights, indices = counts.reader(sheet, used), [column.index for column in used]
    ranks, which = np.array(marks.ranks, np.float32), np.array([names.index(name) for name in marks.names])
    order = np.argsort(which, kind="stable")
    starts = np.searchsorted(which[order], np.arange(len(names)))

    def mark(cell: str) -> bool:
        if (value := _mark(sheet.tidy(cell))) is None:
            raise InputError(f"{quoted(cell)} is not a mark; write 1 or 0, or give it to --blank")
        return value

    cells, crowded, cast = Packed(mark, "?"), 0, 0
    with sheet.reading("marks", used):
        for chunk in aside.watched(sheet, used, sheet.chunks(len(sheet.every_column))):
            marked = cells.array(chunk.cells(indices), chunk.by_cell(len(used))).reshape(-1, len(used))
            weight, several = weights(chunk), _by(marked, marks.ranks) > 1
            crowded, cast = crowded + int(several.any(axis=1).sum()), cast + int(marked.any(axis=1).sum())
            if sheet.options.overvote == "stop":
                votes.overvotes += int(weight[several.any(axis=1)].sum())
                marked = marked & (several.cumsum(axis=1) == 0)[:, ranks.astype(int) - 1]
            best = np.fmin.reduceat(np.where(marked, ranks, np.nan)[:, order], starts, axis=1)
            votes.repeats += int(weight[marked.sum(axis=1) > np.isfinite(best).sum(axis=1)].sum())
            votes.add(levels.from_values(best), weight)
    if crowded > 0.6 * cast and not sheet.picked:
        first, times = Counter(c.headings[0] for c in used).most_common(1)[0]
        hint = f", such as {quoted(first)}" if 1 < times < len(used) else ""
        raise InputError(
            f"most votes mark a rank twice, so there may be several contests; choose one with --columns{hint}"
        )
    if crowded and sheet.options.overvote != "stop":
        votes.warnings.append(
            f"in {counted(crowded, 'row')}, several marks at one rank are read as a tie; "
            "--overvote stop ends the ballot there"
        )
