"""The answer to a solve, and its record."""

import os
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple, TypedDict

from exactk.core.profile import Name, Profile
from exactk.core.records import ProblemRecord, Record, problem_record, record_head, recorded
from exactk.core.steps import Evidence

if TYPE_CHECKING:
    from exactk.core.precedences import Precedences


class PruningRecord(TypedDict):
    requested: str
    rule: str
    guarantee: str
    pairs_fixed: int
    pairs_total: int
    rounds: int
    complete: bool


class ModelRecord(TypedDict):
    engines: list[str]
    blocks: int
    order_variables: int
    top_indicators: int
    constraints: int
    branches: int
    conflicts: int
    prefixes: int
    lp_iterations: int
    cuts: int


class TopRecord(TypedDict):
    certain: list[Name]
    possible: list[Name]
    complete: bool


class ConditionalRecord(TypedDict):
    rule: str
    lower_bound: int


class Positions(NamedTuple):
    """A result's alternatives by position in ``profile.names``, since two may share a name."""

    ranking: list[int]
    winners: list[int] | None
    places: dict[int, tuple[int, int]]
    # With ``top``: the certain and the possible, and among how many first places.
    top: tuple[set[int], set[int]] | None = None
    seats: int | None = None


# The phases that ``Result.seconds`` has between "startup" and "total".
PHASES = ("read", "tally", "prune", "build", "search", "ties")


@dataclass(frozen=True)
class Progress:
    """Where a running solve stands."""

    phase: str
    distance: int | None
    lower_bound: int
    seconds: float


@dataclass(frozen=True)
class Result:
    """A ranking, and what is proved about it. The fields are the keys of docs/records.md."""

    profile: Profile = field(repr=False)
    precedences: "Precedences" = field(repr=False)
    # k, how the unranked count, and the demands by position.
    question: tuple[int, str, tuple[tuple[int, int], ...]] = field(repr=False)
    ranking: list[Name]
    ranking_ids: list[int] = field(repr=False)
    distance: int
    lower_bound: int
    unique: bool | None
    winners: list[Name] | None
    pruning: PruningRecord = field(repr=False)
    model: ModelRecord = field(repr=False)
    seconds: dict[str, float] = field(repr=False)
    medians: list[list[Name]] | None = field(default=None, repr=False)
    medians_complete: bool | None = field(default=None, repr=False)
    top: TopRecord | None = field(default=None, repr=False)
    conditional: ConditionalRecord | None = field(default=None, repr=False)
    proved_places: int = field(default=0, repr=False)
    proof: str | None = field(default=None, repr=False)
    positions: Positions = field(default=Positions([], None, {}), repr=False, compare=False)
    # Held only until the proof is written.
    evidence: Evidence | None = field(default=None, repr=False, compare=False)

    @property
    def problem(self) -> ProblemRecord:
        """It is made when asked for, since the hash of the votes may take as long as an easy solve."""
        return problem_record(self.profile, *self.question)

    @property
    def status(self) -> str:
        """``optimal`` when no ranking can have a smaller distance, and else ``feasible``."""
        return "optimal" if self.lower_bound == self.distance else "feasible"

    def to_dict(self, file: str | None = None) -> Record:
        """The record that ``--json`` prints and that a run log holds."""
        always = (
            "status distance lower_bound ranking ranking_ids proved_places unique winners pruning model "
            "seconds"
        )
        asked = [
            key
            for key in ("medians", "medians_complete", "top", "conditional", "proof")
            if vars(self)[key] is not None
        ]
        facts = {key: recorded(getattr(self, key)) for key in (*always.split(), *asked)}
        return record_head("solve", file, self.profile, self.problem) | facts

    def to_frame(self, *, name_votes: bool = False) -> Any:
        """The table that ``--out`` writes, as a pandas DataFrame that is indexed by place."""
        from exactk.render.in_python import frame

        return frame(self, name_votes)

    def write(
        self, path: str | os.PathLike[str], *, title: str | None = None, name_votes: bool = False
    ) -> None:
        """Write what ``--out`` writes. The ending of ``path`` picks the format.

        ``title`` heads a page, a table for readers or a plot. ``name_votes`` lets it show single votes.
        It replaces only a file that exactk wrote as the same kind of output.
        """
        from exactk.render.in_python import write

        write(self, os.fspath(path), title or "", name_votes)

    def _repr_html_(self) -> str:
        from exactk.render.in_python import notebook_table

        return notebook_table(self)

    def _rows(self) -> list[dict[str, Any]]:
        """What is known of each alternative, best first. docs/solving.md describes the columns."""
        order, top, spans = self.positions.ranking, self.positions.top, self.positions.places
        # Those whose place is sure without a search for its range.
        sure = len(order) if self.unique else int(self.positions.winners == order[:1])
        rows = []
        for place, a in enumerate(order):
            span = (place, place) if place < sure else spans.get(a)
            row = {
                "place": place + 1,
                "name": self.profile.distinct_names[a],
                "first_place": span and span[0] + 1,
                "last_place": span and span[1] + 1,
                "ties": "not settled" if span is None else "none" if span[0] == span[1] else "tied",
                "proved": place < self.proved_places,
            }
            if top is not None:
                row["top"] = "in" if a in top[0] else "open" if a in top[1] else "out"
            rows.append(row)
        return rows
