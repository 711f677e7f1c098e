"""Running the checker for a caller of the library, with votes in any format."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from exactk.core.profile import Name, Profile
from exactk.core.records import ProblemRecord, Record, problem_record, record_head, recorded
from exactk.io import read
from exactk.proof.check import NotAProof, check
from exactk.runtime.errors import InputError, os_fault
from exactk.solving.result import TopRecord


@dataclass(frozen=True)
class Verdict:
    """What a proof claims, and whether that holds. It is true only if the ranking is proved optimal."""

    holds: bool
    distance: int
    lower_bound: int
    ranking: list[Name]
    reason: str | None
    # As in a solve, where the proof holds and certifies them. ``top`` is about the first ``seats``.
    unique: bool | None
    winners: list[Name] | None
    top: TopRecord | None
    seats: int | None
    problem: ProblemRecord = field(repr=False)
    # The votes that the proof holds.
    profile: Profile = field(repr=False)

    def __bool__(self) -> bool:
        return self.holds and self.lower_bound == self.distance

    def to_dict(self, file: str | None = None) -> Record:
        """The record that ``--json`` prints."""
        keys = ("holds", "distance", "lower_bound", "ranking", "unique", "winners", "top", "seats")
        facts = {key: recorded(getattr(self, key)) for key in (keys if self.holds else (*keys, "reason"))}
        return record_head("verify", file, self.profile, self.problem) | facts


def verify(
    proof: str | os.PathLike[str],
    votes: Profile | str | os.PathLike[str] | None = None,
    *,
    progress: Callable[[str], None] | None = None,
) -> Verdict:
    """Check a proof file.

    proof: its path.
    votes: a profile, or the path of a file, that the proof must be about. Without it, no votes are compared.
    progress: is called with the step in hand, as text.

    A file that is no proof raises ``InputError``.
    """
    path, given = os.fspath(proof), votes if votes is None or isinstance(votes, Profile) else read(votes)
    expected = None if given is None else (given.texts, given.levels, given.counts)
    tell = progress or (lambda _: None)
    try:
        claim, reason = check(path, expected, tell)
        if given is not None and (texts := _spelled_as(claim.names, given)) != given.texts:
            claim, reason = check(path, (texts, given.levels, given.counts), tell)
    except NotAProof as fault:
        raise InputError(
            f"{path}: this cannot be checked as a proof: {fault}; solve --proof writes one"
        ) from None
    except OSError as error:
        raise InputError(f"{path}: {os_fault(error)}") from None
    reading = None if given is None else given.reading
    labels = {} if given is None else dict(zip(given.texts, given.names, strict=True))
    names = [labels.get(text, text) for text in claim.names]
    profile = Profile._from_levels(names, claim.levels, claim.counts, reading=reading)
    problem = problem_record(profile, claim.k, claim.unranked, tuple(claim.demands.tolist()))
    ranking, holds = claim.ranking.tolist(), reason is None
    certain, possible = (
        [names[a] for a in ranking if a in each] for each in ({*claim.certain}, {*claim.possible})
    )
    top = TopRecord(certain=certain, possible=possible, complete=claim.complete)
    return Verdict(
        holds=holds,
        distance=claim.distance,
        lower_bound=claim.lower_bound,
        ranking=[names[a] for a in ranking],
        reason=reason,
        unique=claim.unique if holds else None,
        winners=[names[a] for a in claim.winners] if holds and claim.winners else None,
        top=top if holds and claim.seats else None,
        seats=claim.seats if holds and claim.seats else None,
        problem=problem,
        profile=profile,
    )


def _spelled_as(claimed: Sequence[str], given: Profile) -> tuple[str, ...]:
    """Where the votes spell a name in several ways, a proof may have any of them."""
    merged = (given.reading or {}).get("merged", {})
    spelling = {shown: other for other, shown in merged.items() if other in claimed and shown not in claimed}
    return tuple(spelling.get(text, text) for text in given.texts)
