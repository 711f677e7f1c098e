"""Duels as votes. Each win ranks two alternatives, and has no say on the others."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from exactk.core.profile import LAST_IN_DUELS
from exactk.io.votes import Votes
from exactk.runtime.errors import InputError

Count = int | Fraction


def add(votes: Votes, a: int, counts: Sequence[Count], are_wins: bool) -> None:
    """Add how often ``a`` has beaten each of the other alternatives, or else has lost to it."""
    rivals = [b for b, count in enumerate(counts) if count and b != a]
    levels = votes.blank(len(rivals))
    levels[:, a] = 0 if are_wins else 1
    levels[np.arange(len(rivals)), rivals] = 1 if are_wins else 0
    votes.add(levels, votes.weigh([counts[b] for b in rivals]))


def mark(votes: Votes) -> None:
    """Say that these votes are duels, so that what they leave out is ignored."""
    if votes.options.unranked == "last":
        raise InputError(LAST_IN_DUELS)
    votes.facts.update(layout="duels", unranked="ignore")
