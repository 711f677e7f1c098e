"""What all records about a profile share. docs/records.md describes them."""

from copy import deepcopy
from typing import Any, TypedDict

from exactk.core.profile import Profile

FORMAT = 1

Record = dict[str, Any]


class ProblemRecord(TypedDict):
    profile_hash: str
    k: int
    unranked: str
    before: list[list[str]]


def record_head(kind: str, file: str | None, profile: Profile, problem: ProblemRecord) -> Record:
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
    profile: Profile, k: int, unranked: str, demands: tuple[tuple[int, int], ...] = ()
) -> ProblemRecord:
    """What two records must share to be comparable."""
    before = sorted([profile.names[a], profile.names[b]] for a, b in demands)
    return {"profile_hash": profile.hash, "k": int(k), "unranked": unranked, "before": before}
