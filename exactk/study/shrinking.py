"""Making an election smaller for as long as it stays a counterexample."""

from collections.abc import Callable
from functools import partial
from itertools import combinations

import numpy as np

from exactk.core.profile import Profile
from exactk.io.votes.levels import closed_up
from exactk.runtime.arrays import Array

# Votes that cancel each other can only go together. That is tried where there are at most so many.
MOST_PAIRED = 20


def shrunk(profile: Profile, fails: Callable[[Profile], bool]) -> Profile:
    """A part of the election that still fails, and would not without any one voter or alternative."""
    size = None
    while size != (size := profile.alternatives + profile.votes):
        profile = _lowered(np.ones(profile.alternatives, np.int64), partial(_among, profile), fails)
        profile = _lowered(
            profile.counts, partial(Profile._from_levels, profile.names, profile.levels), fails
        )
    return profile


def _among(profile: Profile, members: Array) -> Profile:
    kept = np.flatnonzero(members)
    return Profile._from_levels(
        [profile.names[a] for a in kept], closed_up(profile.levels[:, kept]), profile.counts
    )


def _lowered(amounts: Array, part: Callable[[Array], Profile], fails: Callable[[Profile], bool]) -> Profile:
    """One pass, from large cuts to small: halve all, drop stretches, take from two, and take from one."""

    def take(fewer: Array) -> bool:
        nonlocal amounts
        if works := bool(0 < fewer.sum() < amounts.sum() and fewer.min() >= 0 and fails(part(fewer))):
            amounts = fewer
        return works

    while take(amounts // 2) or take(-(-amounts // 2)):
        pass
    for width in _halvings(int(np.count_nonzero(amounts))):
        left = np.flatnonzero(amounts)
        for start in range(0, len(left), width):
            fewer = amounts.copy()
            fewer[left[start : start + width]] = 0
            take(fewer)
    rest = np.flatnonzero(amounts).tolist()
    large = [i for i in rest if amounts[i] > 1]
    for together in (*combinations(rest if len(rest) <= MOST_PAIRED else (), 2), *combinations(large, 1)):
        for step in _halvings(2 * int(amounts[list(together)].min())):
            take(amounts - step * np.isin(np.arange(len(amounts)), together))
    return part(amounts)


def _halvings(size: int) -> list[int]:
    return [size >> times for times in range(1, size.bit_length())]
