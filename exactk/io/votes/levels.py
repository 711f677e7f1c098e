"""Turning ranks and scores into levels, many votes at a time."""

import numpy as np
from numpy.typing import NDArray

from exactk.core.profile import UNRANKED

# Levels are 16-bit, so all later places are one tie. Only --truncate admits such votes, and it cuts them off.
LAST_LEVEL = 32_000


def from_values(values: NDArray[np.floating]) -> NDArray[np.int16]:
    """Levels for rows in which lower is better and NaN is unranked."""
    order = np.argsort(values, axis=1)
    ascending = np.take_along_axis(values, order, axis=1)
    places = np.zeros(values.shape, np.int16 if values.shape[1] <= LAST_LEVEL else np.int32)
    np.cumsum(ascending[:, 1:] != ascending[:, :-1], axis=1, out=places[:, 1:])
    np.minimum(places, LAST_LEVEL, out=places)
    places[np.isnan(ascending)] = UNRANKED
    levels = np.empty(values.shape, np.int16)
    np.put_along_axis(levels, order, places, axis=1)
    return levels


def closed_up(levels: NDArray[np.int16]) -> NDArray[np.int16]:
    """The same votes with no gap between their places."""
    return from_values(np.where(levels == UNRANKED, np.float32("nan"), levels))


def first_places(levels: NDArray[np.int16], most: int) -> NDArray[np.int16]:
    """The first so many alternatives of each vote, with all that are tied with the last of them."""
    if levels.shape[1] <= most:
        return levels
    unsigned = np.ascontiguousarray(levels).view(np.uint16)  # Read so, UNRANKED is the greatest level.
    last = np.partition(unsigned, most - 1, axis=1)[:, most - 1, None]
    return np.where(unsigned <= last, levels, np.int16(UNRANKED))


def from_ranks(ranks: NDArray[np.floating]) -> tuple[NDArray[np.int16], NDArray[np.bool_]]:
    """Levels for rows of ranks, and which rows are valid rankings."""
    valid = are_strict(ranks)
    levels = np.fmin(np.fmax(ranks, 0), min(ranks.shape[1], LAST_LEVEL)).astype(np.int16) - np.int16(1)
    if not valid.all():
        others = ~valid
        levels[others], valid[others] = from_values(ranks[others]), are_rankings(ranks[others])
    return levels, valid


def are_strict(ranks: NDArray[np.floating]) -> NDArray[np.bool_]:
    """Which rows number their places 1, 2, 3, … with no tie."""
    ascending = np.sort(ranks, axis=1)
    in_place = (ascending == np.arange(1, ranks.shape[1] + 1, dtype=ranks.dtype)) | np.isnan(ascending)
    return np.ones(len(ranks), bool) if in_place.all() else np.asarray(in_place.all(axis=1))


def are_rankings(ranks: NDArray[np.floating], dense: bool = True) -> NDArray[np.bool_]:
    """Which rows number their places as 1-2-2-4, as mean ranks or, if ``dense``, as 1-2-2-3."""
    ascending = np.sort(ranks, axis=1)
    missing = np.isnan(ascending)
    position = np.arange(1, ranks.shape[1] + 1)
    starts, ends = np.ones_like(missing), np.ones_like(missing)
    starts[:, 1:] = ends[:, :-1] = ascending[:, 1:] != ascending[:, :-1]
    first = np.maximum.accumulate(np.where(starts, position, 0), axis=1)
    last = np.minimum.accumulate(np.where(ends, position, len(position))[:, ::-1], axis=1)[:, ::-1]
    styles = [first, (first + last) / 2, *([starts.cumsum(axis=1)] if dense else [])]
    return np.any([((ascending == style) | missing).all(axis=1) for style in styles], axis=0)


def places(vote: NDArray[np.int16]) -> list[list[int]]:
    """The alternatives of one vote, best first, with tied ones together."""
    row = vote.tolist()
    groups: list[list[int]] = [[] for _ in range(max(row) + 1)]
    for a, level in enumerate(row):
        if level != UNRANKED:
            groups[level].append(a)
    return groups
