"""A result with what explains it, and its record."""

from dataclasses import dataclass, field, fields
from typing import Any, NotRequired, TypedDict

from exactk.core.profile import Name
from exactk.core.records import Record, recorded
from exactk.solving.result import Result, TopRecord


class PlacesRecord(TypedDict):
    first: int | None
    last: int | None


class MarginRecord(TypedDict):
    ballots_at_least: float | None
    ballots_at_most: float | None


class RankingMarginRecord(MarginRecord):
    places: list[int] | None


class RivalRecord(MarginRecord):
    name: Name
    extra_distance: int | None
    ballot: list[Name] | None


class ChangeRecord(TypedDict):
    gained: int
    lost: int


class WhyRecord(MarginRecord):
    ahead: Name
    behind: Name
    demanded: bool
    extra_distance: int | None
    ranking: list[Name] | None
    pairs: ChangeRecord | None
    larger_sets: ChangeRecord | None
    ballot: list[Name] | None


class ShareRecord(TypedDict):
    first_share: float | None
    top_share: float | None
    low: int | None
    high: int | None


class StabilityRecord(TypedDict):
    resamples: int
    seed: int
    proved: int
    alternatives: dict[Name, ShareRecord]


class DecisiveRecord(TypedDict):
    label: str | None
    vote: list[list[Name]] | None
    winners: list[Name]
    top: NotRequired[TopRecord]


class WithoutEachRecord(TypedDict):
    votes: int
    places: dict[Name, PlacesRecord]


@dataclass(frozen=True, kw_only=True)
class Explanation(Result):
    """A result with why, how close and how stable it is. The fields are the keys of docs/records.md."""

    complete: bool
    seats: int = field(repr=False)
    duels: list[list[float]] = field(repr=False)
    first_choices: dict[Name, float] = field(repr=False)
    comparisons: int = field(repr=False)
    condorcet_winner: Name | None
    classical_winners: list[Name] | None = field(repr=False)
    classical_top: TopRecord | None = field(repr=False)
    places: dict[Name, PlacesRecord] = field(repr=False)
    rivals: list[RivalRecord] = field(repr=False)
    ranking_margin: RankingMarginRecord
    decisive_votes: list[DecisiveRecord] | None = field(repr=False)
    without_each: WithoutEachRecord | None = field(repr=False)
    why: WhyRecord | None = field(repr=False)
    stability: StabilityRecord | None = field(repr=False)

    def to_dict(self, file: str | None = None) -> Record:
        own = [each.name for each in fields(self)[len(fields(Result)) :]]
        given = {"seats": self.top, "classical_top": self.top, "why": self.why, "stability": self.stability}
        asked = [key for key in own if given.get(key, True)]
        return (
            super().to_dict(file) | {"kind": "explain"} | {key: recorded(getattr(self, key)) for key in asked}
        )

    def _rows(self) -> list[dict[str, Any]]:
        rows, rivals = super()._rows(), {rival["name"]: rival for rival in self.rivals}
        for row, name in zip(rows, self.places, strict=True):
            row["first_choices"] = self.first_choices[name]
            for key in ("extra_distance", "ballots_at_least", "ballots_at_most"):
                row[key] = dict(rivals[name])[key] if name in rivals else 0
            if self.without_each:
                ends = self.without_each["places"][name]
                row |= {"first_without_one": ends["first"], "last_without_one": ends["last"]}
            if self.stability:
                row |= self.stability["alternatives"][name] | {"resamples_done": self.stability["proved"]}
        return rows
