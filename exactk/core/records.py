"""What all records about a profile share. docs/records.md describes them."""

from copy import deepcopy
from typing import Any, TypedDict

from exactk.core.profile import Name, Profile

FORMAT = 1

Record = dict[str, Any]


class ProblemRecord(TypedDict):
    profile_hash: str
    k: int
    unranked: str
    before: list[list[Name]]


def record_head(kind: str, file: str | None, profile: Profile, problem: ProblemRecord) -> Record:
    """The keys with which every record about a profile starts."""
    return {
        "format": FORMAT,
        "kind": kind,
        "file": file,
        "alternatives": profile.alternatives,
        "votes": profile.votes,
        "input": deepcopy(profile.reading),
        "problem": recorded(problem),
    }


def problem_record(
    profile: Profile, k: int, unranked: str, demands: tuple[tuple[int, int], ...] = ()
) -> ProblemRecord:
    """What two records must share to be comparable."""
    pairs = ([profile.names[a], profile.names[b]] for a, b in demands)
    before = sorted(pairs, key=lambda pair: list(map(str, pair)))
    return {"profile_hash": profile.hash, "k": int(k), "unranked": unranked, "before": before}


def recorded(value: Any) -> Any:
    """A copy that JSON can hold: a name that is neither text nor a number is written as text."""
    if isinstance(value, dict):
        return {recorded(key): recorded(inner) for key, inner in value.items()}
    if isinstance(value, list):
        # The duels may be millions of numbers.
        return value.copy() if {*map(type, value)} <= {int, float} else list(map(recorded, value))
    return value if value is None or isinstance(value, str | int | float) else str(value)
