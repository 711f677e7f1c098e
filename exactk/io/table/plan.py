"""A plan says how a table is read. Each layout proposes the plans that fit, and reads by one."""

from collections.abc import Sequence
from dataclasses import dataclass

from exactk.io.table.column import Column


@dataclass(frozen=True)
class Plan:
    layout: str  # ballots, grid, marks, long, list, scores, duels or square
    votes_in: str | None  # None in a long table
    columns: Sequence[Column]  # that hold the votes; in a long table, the one of ranks or scores
    names: Sequence[Column] = ()  # that name the alternatives, where those are in rows
    voter: Sequence[Column] = ()  # that tell one voter's rows from another's
    count: Column | None = None
    is_worded: bool = False  # whether the headings say so

    @property
    def used(self) -> list[Column]:
        return [*self.voter, *self.names, *self.columns]
