"""Doubts about a table of scores: which way it runs, and which of its votes are costs or no scores at all."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from exactk.io import labels, levels, words

Scores = NDArray[np.float64]  # a row for each vote, with NaN for what is missing
_MOST_COMPARED = 2000  # rows; a longer table is one of voters, and holds no summaries
DUELS = "the rows and the columns have the same names, as in a matrix of pairwise duels"


def orientation(
    corner: Sequence[str], rows: Sequence[str], columns: Sequence[str], named: Callable[[str], object]
) -> str | None:
    """Where the votes are, if the labels show it. Only a vote has an arrow, or is ``named`` in a flag."""

    def are_votes(texts: Sequence[str]) -> bool:
        return any(labels.direction(text) is not None or named(text) for text in texts)

    def are_series(texts: Sequence[str]) -> bool:
        return sum(words.says(text, words.VOTER_SERIES) for text in texts[:20]) > 1

    for in_rows, in_columns in (
        (are_votes(rows), are_votes(columns)),
        (
            any(words.says(text, words.VOTER) for text in corner) or are_series(rows),
            any(words.says(text, words.ALTERNATIVE) for text in corner) or are_series(columns),
        ),
    ):
        if in_rows != in_columns:
            return "rows" if in_rows else "columns"
    return None


def is_duels(rows: Sequence[str], columns: Sequence[str]) -> bool:
    return len(rows) > 1 and set(map(words.plain, rows)) == set(map(words.plain, columns)) != {""}


def costs_and_others(
    texts: Sequence[str], scores: Scores, costly: Sequence[bool]
) -> tuple[list[int], list[int]]:
    """The votes in which lower may be better, and those that may be sizes or summaries."""
    unsigned = [v for v, text in enumerate(texts) if labels.direction(text) is None]
    costs = [v for v in unsigned if costly[v] or words.says(texts[v], words.COST)]
    rest = set(unsigned).difference(costs)
    others = {v for v in rest if words.says(texts[v], words.NO_SCORE, words.COUNT)}
    if 2 < len(scores) <= _MOST_COMPARED:
        least, most = np.fmin.reduce(scores, axis=1), np.fmax.reduce(scores, axis=1)
        spread = np.divide(most, least, out=np.ones(len(most)), where=(least > 0) & np.isfinite(least))
        odd = off_scale(scores) | (
            (spread > 20) & (np.median(spread) < 5) & (most > 2 * np.median(np.nan_to_num(most)))
        )
        are_ranks = levels.are_rankings(scores, dense=False) & (most > 3)
        odd |= (
            are_ranks
            & (2 * are_ranks.sum() < len(scores))
            & (2 * (np.nan_to_num(scores) % 1 > 0).any(axis=1).sum() > len(scores))
        )
        others |= rest.intersection(np.flatnonzero(odd).tolist())
        compared = np.array(sorted(set(range(len(scores))) - others), int)
        others |= set(compared[summaries(scores[compared])[0]].tolist())
    return costs, sorted(others)


def off_scale(scores: Scores) -> NDArray[np.bool_]:
    """The rows of whole numbers that lie well outside the others, or just outside if those have decimals."""
    scores = np.where(np.isfinite(scores), scores, np.nan)
    filled = ~np.isnan(scores)
    if not filled.any():
        return np.zeros(len(scores), bool)
    whole = ~(scores % 1 > 0).any(axis=1)
    low, high = np.nanmedian(np.fmin.reduce(scores, axis=1)), np.nanmedian(np.fmax.reduce(scores, axis=1))
    margin = high - low if 2 * whole.sum() < len(scores) else 5 * abs(high)
    outside = (scores < low - margin) | (scores > high + margin)
    return whole & (3 * outside.sum(axis=1) > filled.sum(axis=1))


def summaries(scores: Scores) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """The rows that are the mean or the sum of the others: beyond chance, and at all."""
    filled = np.isfinite(scores)
    known = np.where(filled, scores, 0)
    # The last digit of each row, which is as near as it can come.
    digit = np.full(len(scores), 1e-6)
    for unit in (1e-5, 1e-4, 1e-3, 1e-2, 1e-1, 1):
        digit[np.isclose(known / unit, np.round(known / unit), rtol=0, atol=1e-4).all(axis=1)] = unit
    rest = known.sum(axis=0) - known
    means = rest / np.maximum(filled.sum(axis=0) - 1, 1)
    off_mean, off_sum = (np.abs(np.where(filled, known - x, 0)).max(axis=1, initial=0) for x in (means, rest))
    agrees = ((off_mean <= digit) | (off_sum <= digit)) & (len(scores) > 2)
    closeness = np.minimum(digit / np.maximum(np.median(off_mean) if len(scores) else 0, digit), 1)
    return agrees & (len(scores) * closeness ** filled.sum(axis=1) < 0.01), agrees
