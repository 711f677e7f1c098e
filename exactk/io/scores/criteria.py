"""Doubts about a table of scores: which way it runs, and which of its votes are costs or no scores at all."""

from collections import Counter
from collections.abc import Iterator, Sequence
from enum import Enum
from itertools import compress

import numpy as np

from exactk.io.options import ReadOptions, means
from exactk.io.scores import likeness
from exactk.io.scores.likeness import Scores
from exactk.io.text import words
from exactk.io.votes import labels
from exactk.runtime.errors import InputError

_MOST_COMPARED = 2000  # rows; a longer table is one of voters, and holds no summaries
_MOST_FITTED = 100  # rows, each of which is compared with all the others
_MOST_SUMMARIES = 10  # rows that are tried as one
_YEARS, _COUNTS, _SIZES = 1.02, 2, 4  # how many times its least number the greatest of such a vote is
WHICH_WAY = "the table does not show whether its rows or its columns are the votes; give --votes-in"


def orientation(
    corner: Sequence[str], rows: Sequence[str], columns: Sequence[str], options: ReadOptions
) -> str | None:
    """Where the votes are, if the labels show it. Only a vote has an arrow, or is named in a flag."""

    def is_vote(text: str) -> bool:
        is_named = any(means(name, text) for name in (*options.cost, *options.weight))
        return is_named or labels.direction(text) is not None

    def are_series(texts: Sequence[str]) -> bool:
        return sum(words.says(text, words.VOTER_SERIES) for text in texts[:20]) > 1

    for in_rows, in_columns in (
        (any(map(is_vote, rows)), any(map(is_vote, columns))),
        (
            any(words.says(text, words.VOTER) for text in corner) or are_series(rows),
            any(words.says(text, words.ALTERNATIVE) for text in corner) or are_series(columns),
        ),
    ):
        if in_rows != in_columns:
            return "rows" if in_rows else "columns"
    return None


def check_no_duels(rows: Sequence[str], columns: Sequence[str], options: ReadOptions) -> None:
    is_square = len(rows) > 1 and set(map(words.plain, rows)) == set(map(words.plain, columns)) != {""}
    if is_square and "*" not in options.as_written:
        raise InputError(
            "the rows and the columns have the same names, as in a matrix of pairwise duels; "
            'read it with --layout duels, or give --as-written "*" if each one scores the others'
        )


class Oddity(Enum):
    """Why a vote is doubted, in the order in which that is asked."""

    SUMMARY = "may be a total or a mean of the others"
    SIZE = "may be a size or a summary, and no score"
    SCALE = "is on another scale than the others, and may be no score"
    AGAINST = "runs against the others, so lower may be better in it"
    COST = "may be a cost, in which lower is better"


def oddities(
    texts: Sequence[str], scores: Scores, costly: Sequence[bool], are_people: bool = False
) -> dict[int, Oddity]:
    """The votes that are unlike their neighbours, by their labels or by their numbers.

    ``costly`` are those that look like costs, or that the user has called so. People may disagree.
    """
    if not any(texts):
        return dict.fromkeys(compress(range(len(texts)), costly), Oddity.COST)
    unsigned = [v for v, text in enumerate(texts) if labels.direction(text) is None]
    found = {v: Oddity.SIZE for v in unsigned if words.says(texts[v], words.NO_SCORE, words.COUNT)}
    if len(found) == len(texts) > 2:  # A word that all of them have sets none apart.
        found = {}
    found |= {v: Oddity.COST for v in unsigned if costly[v] or words.says(texts[v], words.COST)}
    if len(scores) > _MOST_COMPARED:
        return found
    if len(scores) > 2:
        found = _of_other_kinds(texts, scores, unsigned) | found
    sample = likeness.sampled(scores)
    found |= dict.fromkeys(_summaries(scores, sample, found), Oddity.SUMMARY)
    plain = [v for v in unsigned if found.get(v) in (None, Oddity.SCALE)]
    if not are_people and len(plain) <= _MOST_FITTED:
        found |= dict.fromkeys(compress(plain, likeness.against(sample[plain])), Oddity.AGAINST)
    return found


def _summaries(scores: Scores, sample: Scores, odd: dict[int, Oddity]) -> Iterator[int]:
    """A summary is made of the votes that are alike, though its own scale may be another."""
    alike = [v for v in range(len(scores)) if odd.get(v) in (None, Oddity.COST)]
    yield from compress(alike, likeness.summaries(scores[alike])[0])
    if len(alike) > _MOST_FITTED:
        return
    suspects = [v for v in range(len(scores)) if odd.get(v) is not Oddity.SIZE]
    for i in likeness.most_central(sample[suspects], _MOST_SUMMARIES):
        if likeness.is_explained(sample[suspects[i]], sample[[v for v in alike if v != suspects[i]]]):
            yield suspects[i]


def _of_other_kinds(texts: Sequence[str], scores: Scores, unsigned: Sequence[int]) -> dict[int, Oddity]:
    are_odd, are_whole = likeness.of_another_kind(scores), likeness.are_whole(scores)
    spreads = likeness.spreads(scores)
    # Years are nearly equal, and sizes and counts are far apart. Elo ratings and other scores lie between.
    are_scores = (spreads > _YEARS) & (spreads < np.where(are_whole, _COUNTS, _SIZES))
    found = {v: Oddity.SCALE if are_scores[v] else Oddity.SIZE for v in unsigned if are_odd[v]}
    found |= {v: Oddity.SIZE for v in unsigned if are_whole[v] and words.says(texts[v], words.TALLY)}
    # Where labels come in pairs, as in "press score" and "press reviews", the last word names the kind.
    kinds = {v: parts[-1] for v in unsigned if len(parts := words.plain(texts[v]).split()) > 1}
    times, doubted = Counter(kinds.values()), Counter(kinds[v] for v in found if v in kinds)
    for v, kind in kinds.items():
        if 2 * doubted[kind] >= times[kind] and 2 * times[kind] <= len(texts):
            found.setdefault(v, Oddity.SIZE)
    return found
