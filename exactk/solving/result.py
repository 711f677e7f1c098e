"""The answer to a solve, and its record."""

from collections.abc import Mapping
from copy import deepcopy
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from exactk.core.profile import Profile

if TYPE_CHECKING:
    from exactk.core.precedences import Precedences

FORMAT = 1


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
    problem: Mapping[str, Any] = field(repr=False)
    ranking: list[str]
    ranking_ids: list[int] = field(repr=False)
    distance: int
    lower_bound: int
    unique: bool | None
    winners: list[str] | None
    pruning: Mapping[str, Any] = field(repr=False)
    model: Mapping[str, Any] = field(repr=False)
    seconds: Mapping[str, float] = field(repr=False)
    medians: list[list[str]] | None = field(default=None, repr=False)
    medians_complete: bool | None = field(default=None, repr=False)
    top: Mapping[str, Any] | None = field(default=None, repr=False)
    conditional: Mapping[str, Any] | None = field(default=None, repr=False)

    @property
    def status(self) -> str:
        """``optimal`` when no ranking can have a smaller distance, and else ``feasible``."""
        return "optimal" if self.lower_bound == self.distance else "feasible"

    def to_dict(self, file: str | None = None) -> dict[str, Any]:
        """The record that ``--json`` prints and that a run log holds."""
        always = "status distance lower_bound ranking ranking_ids unique winners pruning model seconds"
        asked = [
            key
            for key in ("medians", "medians_complete", "top", "conditional")
            if vars(self)[key] is not None
        ]
        facts = {key: deepcopy(getattr(self, key)) for key in (*always.split(), *asked)}
        return record_head("solve", file, self.profile, self.problem) | facts


def record_head(kind: str, file: str | None, profile: Profile, problem: Mapping[str, Any]) -> dict[str, Any]:
    """The keys with which every record about a profile starts."""
    return {
        "format": FORMAT,
        "kind": kind,
        "file": file,
        "alternatives": profile.alternatives,
        "votes": profile.votes,
        "input": deepcopy(profile.reading),
        "problem": deepcopy(problem),
    }


def problem_record(
    profile: Profile, k: int, unranked: str, demands: tuple[tuple[int, int], ...]
) -> dict[str, Any]:
    """What two records must share to be comparable."""
    before = sorted([profile.names[a], profile.names[b]] for a, b in demands)
    return {"profile_hash": profile.hash, "k": int(k), "unranked": unranked, "before": before}
