"""The answer to a solve, and its record."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple, TypedDict

from exactk.core.profile import Name, Profile
from exactk.core.records import ProblemRecord, Record, problem_record, record_head, recorded
from exactk.core.steps import Evidence
from exactk.runtime.errors import InputError

if TYPE_CHECKING:
    from exactk.core.precedences import Precedences


class PruningRecord(TypedDict):
    requested: str
    rule: str
    guarantee: str
    pairs_fixed: int
    pairs_total: int
    rounds: int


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

    def to_frame(self) -> Any:
        """A pandas DataFrame with a row for each alternative, indexed by its place."""
        try:
            import pandas
        except ImportError as error:
            raise InputError("to_frame needs pandas; install it, or use to_dict") from error
        return pandas.DataFrame(self._rows()).set_index("place")

    def _repr_html_(self) -> str:
        from exactk.render.notebook import table

        return table(self, self._rows())

    def _rows(self) -> list[dict[str, Any]]:
        return [{"place": place, "name": name} for place, name in enumerate(self.ranking, 1)]
