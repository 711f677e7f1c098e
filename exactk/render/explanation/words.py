"""The words of an explanation. Each has one meaning: equals *tie*, and a resample is a *simulation*."""

from collections.abc import Sequence
from typing import NamedTuple

from exactk.core.profile import Name, Profile
from exactk.runtime.text import listing

MOST_NAMES, MOST_RIVALS = 8, 10
OPEN = "?"  # for what was not settled
STABILITY, METHOD = "How stable it is", "The method"


class Vocabulary(NamedTuple):
    """What things are called in one kind of election. Each {} stands for the number of seats."""

    election: str
    vote: str  # one that was cast
    voter: str
    ballot: str  # one that might have been added
    cast: str  # as in "the 48 cast"
    seat: str
    within: str  # what follows "seat", to say of what
    seats: str  # as in "the 3 seats"
    go_to: str  # what joins those to the names
    decided: str


BALLOTS = Vocabulary(
    election="election",
    vote="vote",
    voter="voter",
    ballot="ballot",
    cast="cast",
    seat="seat",
    within="",
    seats="{:,} seats",
    go_to="go to",
    decided="All {:,} seats are decided",
)
SCORES = Vocabulary(
    election="leaderboard",
    vote="task",
    voter="task",
    ballot="task",
    cast="given",
    seat="place",
    within=" in the top {:,}",
    seats="top {:,}",
    go_to="are",
    decided="The top {:,} are decided",
)


def words_for(profile: Profile) -> Vocabulary:
    return SCORES if (profile.reading or {}).get("layout") == "scores" else BALLOTS


def figure(number: float) -> str:
    """A count, or a weight of votes to six digits or two decimals, whichever is more."""
    return f"{number:,}" if isinstance(number, int) else f"{number:,.{max(6, len(str(int(number))) + 2)}g}"


def span(low: float | None, high: float | None) -> str:
    if low is None or (high is None and not low):
        return OPEN
    if high is None:
        return f"at least {figure(low)}"
    return figure(low) if low == high else f"{figure(low)}–{figure(high)}"


def share(part: float, under: str = "<", over: str = ">") -> str:
    """It reads 0% or 100% only when it is that."""
    if 0 < part < 0.01:
        return f"{under}1%"
    return f"{over}99%" if 0.99 < part < 1 else f"{part:.0%}"


def few(names: Sequence[Name]) -> str:
    return listing(names, MOST_NAMES)


def in_order(names: Sequence[Name]) -> str:
    return " > ".join(map(str, names))
