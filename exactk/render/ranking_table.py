"""The ranking as a table: the one that ``--out`` writes, ``to_frame`` gives and a notebook shows."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import count
from typing import TYPE_CHECKING, Any

import numpy as np

from exactk.core.profile import UNRANKED
from exactk.io.text.words import DIRECTION
from exactk.render.document import Document, Section, Table, latex, markdown, spreadsheet
from exactk.runtime.text import listing

if TYPE_CHECKING:
    from exactk.solving.result import Result

ENDINGS = (".csv", ".md", ".tex")
_HEADINGS = {"place": "Place", "name": "Name", "ties": "Tied for", "proved": "Proved"}
_UNRANKED = {
    "last": "Names that a vote leaves unranked were counted as tied for its last place.",
    "ignore": "A vote had no say on the names that it leaves unranked.",
}
# By the value of ``--by``, or under None for a single election. A group that was never solved has None.
Results = Mapping[str | None, "Result | None"]


@dataclass(frozen=True)
class RankingTable:
    """A row lacks the columns that do not apply to it."""

    own: list[str]
    votes: list[str]  # the columns of single votes
    rows: list[dict[str, Any]]

    @property
    def plain(self) -> Table:
        header = [*self.own, *self.votes]
        return Table(header, [list(map(row.get, header)) for row in self.rows])


def ranking_table(results: Results, name_votes: bool = False) -> RankingTable:
    rows: list[dict[str, Any]] = []
    ranks: list[dict[tuple[str, int], int | None]] = []
    for group, result in results.items():
        key = {} if group is None else {"group": group}
        if result is None:
            rows.append(key | {"ties": "not settled", "proved": False})
            ranks.append({})
            continue
        each = own_ranks(result) if name_votes else {}
        counted_as = {"unranked": result.question[1]} if _leaves_out(result) else {}
        rows += [key | row | counted_as for row in result._rows()]
        ranks += [{vote: own[i] for vote, own in each.items()} for i in range(len(result.ranking))]
    own = list(dict.fromkeys(column for row in rows for column in row))
    votes = list(dict.fromkeys(vote for row in ranks for vote in row))
    headings: dict[tuple[str, int], str] = {}
    taken = set(map(_folded, (*own, *_HEADINGS.values())))
    for label, again in votes:
        tries = (f"{label} ({number})" if number > 1 else label for number in count(again + 1))
        headings[label, again] = next(text for text in tries if _folded(text) not in taken)
        taken.add(_folded(headings[label, again]))
    for row, some in zip(rows, ranks, strict=True):
        row |= {headings[vote]: rank for vote, rank in some.items()}
    return RankingTable(own, list(headings.values()), rows)


def _leaves_out(result: "Result") -> bool:
    """Whether some vote does not rank every alternative."""
    return bool(result.profile.levels.min() == UNRANKED)


def _folded(heading: str) -> str:
    return heading.casefold().replace("_", " ")


def own_ranks(result: "Result") -> dict[tuple[str, int], list[int | None]]:
    """The ranks in each labelled vote, as in 1-2-2-4, by its label and how often that came before."""
    found, seen = {}, Counter[str]()
    for label, row, _ in result.profile.labelled:
        levels = result.profile.levels[row, result.positions.ranking]
        ahead = np.searchsorted(np.sort(levels[levels != UNRANKED]), levels)
        label = " ".join(DIRECTION.sub("", label).split()) or label  # An arrow is about scores, not ranks.
        ranks = zip(levels.tolist(), ahead.tolist(), strict=True)
        found[label, seen[label]] = [None if level == UNRANKED else before + 1 for level, before in ranks]
        seen[label] += 1
    return found


def content(results: Results, ending: str, name_votes: bool, by: str = "", title: str = "") -> bytes:
    """The CSV of an explanation also has its margins, ranges and shares."""
    table = ranking_table(results, name_votes)
    if ending == ".csv":
        return spreadsheet.content(table.plain)
    section = Section(table=_readable(table, results, by), notes=list(notes(table, results)))
    return (markdown if ending == ".md" else latex).content(Document("solve", [section], title))


def _readable(table: RankingTable, results: Results, by: str) -> Table:
    """A column in which nothing is to be seen gives way to a note."""
    seats = next(result.positions.seats for result in results.values() if result is not None)
    headings = {"group": by, **_HEADINGS, "top": f"Top {seats}"}
    plain = {"ties": "none", "proved": True}
    shown = [
        column
        for column in headings
        if column in table.own and any(row.get(column) != plain.get(column, ...) for row in table.rows)
    ]
    header = [*map(headings.__getitem__, shown), *table.votes]
    rows = [list(map(_for_readers(row).get, [*shown, *table.votes])) for row in table.rows]
    return Table(header, rows, left=len(shown), keys=shown.index("name") + 1)


def _for_readers(row: dict[str, Any]) -> dict[str, Any]:
    tied = f"{row.get('first_place')}–{row.get('last_place')}"
    ties = {"none": None, "tied": tied}.get(row["ties"], row["ties"])
    proved = "yes" if row["proved"] else "no"
    return row | {"name": row.get("name", "not solved"), "ties": ties, "proved": proved}


def notes(table: RankingTable, results: Results) -> Iterator[str]:
    """What a reader needs who has only the table."""
    solved = {group: result for group, result in results.items() if result is not None}
    first = next(iter(solved.values()))
    rule = f"the {first.question[0]}-wise Kemeny rule"
    unproved = [group for group in results if group not in solved or solved[group].status != "optimal"]
    if None not in results:
        verdict = f"NOT PROVED for {listing(list(map(str, unproved)), 10)}. Ranked by {rule}."
        yield verdict if unproved else f"Each ranking is proved optimal under {rule}."
    elif unproved:
        bounds = f"at distance {first.distance}, with a lower bound of {first.lower_bound}"
        yield f"NOT PROVED: this is the best ranking found under {rule}, {bounds}."
    else:
        yield f"Proved optimal under {rule}, at distance {first.distance}."
    if any(0 < result.proved_places < len(result.ranking) for result in solved.values()):
        yield "Where the first places are marked as proved, an optimal ranking starts with them."
    if first.question[2]:
        demands = ", ".join(" before ".join(map(str, pair)) for pair in first.problem["before"])
        yield f"Only rankings with {demands} were allowed."
    if any(map(_leaves_out, solved.values())):
        yield _UNRANKED[first.question[1]]
    ties = {row["ties"] for row in table.rows}
    if ties == {"none"}:
        yield "No other ranking is as good."
    if any(result.unique is False for result in solved.values()):
        yield "Other rankings are equally good. A tie runs from the best to the worst place in any of them."
    if "not settled" in ties:
        yield "Where ties are not settled, an equally good ranking may give another place."
    if any(row.get("top") == "open" for row in table.rows):
        complete = all(result.top and result.top["complete"] for result in solved.values())
        why = "depends on how a tie is broken" + ("" if complete else ", or was not settled")
        yield f"Whether those marked open are in the top {first.positions.seats} {why}."
    if table.votes:
        blank = any(row.get(vote, 0) is None for row in table.rows for vote in table.votes)
        blanks = ", and are blank where it has none" if blank else ""
        yield f"The columns on the right give the rank in each single vote{blanks}."
