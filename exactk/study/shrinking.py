"""Making an election smaller for as long as it stays a counterexample."""

from collections.abc import Callable

import numpy as np

from exactk.core.profile import Profile
from exactk.io.levels import closed_up
from exactk.runtime.arrays import Array


def shrunk(profile: Profile, fails: Callable[[Profile], bool]) -> Profile:
    """A part of the election that still fails, and would not without any one voter or alternative."""
    members, counts = np.ones(profile.alternatives, np.int64), profile.counts

    def part(members: Array, counts: Array) -> Profile:
        kept = np.flatnonzero(members)
        return Profile._from_levels(
            [profile.names[a] for a in kept], closed_up(profile.levels[:, kept]), counts
        )

    def with_members(fewer: Array) -> bool:
        return fails(part(fewer, counts))

    def with_counts(fewer: Array) -> bool:
        return fails(part(members, fewer))

    size = None
    while size != (size := members.sum() + counts.sum()):
        members = _lowered(members, with_members)
        counts = _lowered(counts, with_counts)
    return part(members, counts)


def _lowered(amounts: Array, fails: Callable[[Array], bool]) -> Array:
    """One pass, from large cuts to small: halve all, drop stretches, and then take from each by itself."""

    def take(fewer: Array) -> bool:
        nonlocal amounts
        if works := bool(0 < fewer.sum() < amounts.sum() and fewer.min() >= 0 and fails(fewer)):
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
    for i in np.flatnonzero(amounts > 1):
        for step in _halvings(int(amounts[i])):
            take(amounts - step * (np.arange(len(amounts)) == i))
    return amounts


def _halvings(size: int) -> list[int]:
    return [size >> times for times in range(1, size.bit_length())]
