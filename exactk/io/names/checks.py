"""Checks on the names in the votes of any format. Each offers to mend them or to let them stand."""

import re
from collections.abc import Iterator, Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exactk.core.profile import UNRANKED, name_key
from exactk.io.faults import Answer, Doubt, listed, quoted
from exactk.io.options import with_more
from exactk.io.text import words
from exactk.runtime.errors import InputError

_MOST_ALIASES = 3  # in one reading
_HEAD = 2000  # votes that rule out most suspects


class Cast(NamedTuple):
    """The votes as they were read."""

    names: Sequence[str]
    levels: NDArray[np.int16]
    ranked: NDArray[np.bool_]
    mentions: list[float]  # the votes that rank each name
    open: set[int]  # the names that nobody has vouched for
    doubled: set[int]  # those that some vote gives twice
    outermost: set[int]  # those of the first vote and of the last

    @property
    def are_codes(self) -> bool:
        """Names that are all as long as each other, such as A to F, have no word among them."""
        return len(set(map(len, self.names))) == 1


class Suspicion(NamedTuple):
    about: list[int]
    cause: str
    mend: Answer

    @property
    def is_spelling(self) -> bool:
        return "alias" in self.mend.options


def suspicions(cast: Cast, lookalikes: Sequence[tuple[int, int]], may_hold_notes: bool) -> list[Suspicion]:
    """The first that falls on each name."""
    raised = list(_misspellings(cast, lookalikes))
    if may_hold_notes and cast.open:
        raised += [*_fillers(cast), *_strangers(cast)]
    found: dict[int, Suspicion] = {}
    for one in raised:
        if cast.open.issuperset(one.about) and not found.keys() & one.about:
            found |= dict.fromkeys(one.about, one)
    if not found:
        _check_scale(cast)
    return [one for a, one in found.items() if a == one.about[0]]


def question(found: Sequence[Suspicion], names: Sequence[str], line: int | None) -> Doubt:
    """Many merges are not offered as one reading, since a wrong one would hide among them."""
    doubted = [names[a] for one in found for a in one.about]
    causes, spellings = [one.cause for one in found[:5]], sum(one.is_spelling for one in found)
    if len(found) > 5:
        causes.append(f"and {len(found) - 5:,} more such names")
    if spellings > 1:
        causes.append("--aliases FILE writes a table in which to mark each pair as the same or different")
    answers = [Answer({"as_written": doubted if len(doubted) < 9 else ["*"]}, f"keeps {listed(doubted, 3)}")]
    if spellings <= _MOST_ALIASES:
        options: dict[str, object] = reduce(with_more, (one.mend.options for one in found), {})
        means = [one.mend.means for one in found[:_MOST_ALIASES]]
        answers.insert(0, Answer(options, ", ".join([*means, "…"] if len(found) > len(means) else means)))
    return Doubt("; ".join(causes), answers, line)


def _check_scale(cast: Cast) -> None:
    """Ranks or grades in the place of names mean that the table holds something else."""
    names = [cast.names[a] for a in sorted(cast.open)[:100]]
    found = [
        n
        for n in names
        if words.GRADE.fullmatch(name_key(n)) or (words.place(n) and not words.says(n, words.VAGUE_RANK))
    ]
    if len(found) > max(1, len(cast.names) / 2):
        raise InputError(
            f"the alternatives {listed(found, 3)} look like ranks or grades; give --layout grid with "
            'a number for each, as in --alias "WORD=1", or give --as-written "*"'
        )


def _strangers(cast: Cast) -> Iterator[Suspicion]:
    """Names that stand beside no name of the main election: a heading, a note, or another contest."""
    inside, waiting = np.zeros(len(cast.names), bool), np.ones(len(cast.ranked), bool)
    fresh = cast.ranked[:_HEAD].sum(axis=0).argmax()[None]
    while len(fresh):
        inside[fresh] = True
        if inside.all():
            return
        met = waiting & cast.ranked[:, fresh].any(axis=1)
        waiting &= ~met
        fresh = np.flatnonzero(cast.ranked[met].any(axis=0) & ~inside)
    if len(np.unique(cast.levels[~waiting][:_HEAD], axis=0)) < 2:
        return
    outside = cast.ranked[waiting]
    joint = np.flatnonzero(outside[outside.sum(axis=1) > 1].any(axis=0)).tolist()
    lone = [a for a in np.flatnonzero(outside.any(axis=0)).tolist() if a not in joint]
    notes = [[a] for a in lone if _may_be_note(cast, a)]
    for group in filter(None, [joint, *notes]):
        names = [cast.names[a] for a in group]
        yield Suspicion(
            group,
            f"no vote that ranks {listed(names, 3)} shares a name with the other votes, so it may be "
            "a heading, a note or another contest",
            Answer({"exclude": names}, f"leaves out {listed(names, 2)}"),
        )


def _may_be_note(cast: Cast, a: int) -> bool:
    """A vote for one name alone may be a write-in, unless it reads or stands like a title or a total."""
    is_phrase = cast.names[a].count(" ") > 2 or ":" in cast.names[a]
    is_at_an_end = a in cast.outermost and not cast.are_codes
    has_followers = 1 < cast.mentions[a] < max(cast.mentions)
    return (is_phrase or is_at_an_end) and not has_followers


def _fillers(cast: Cast) -> Iterator[Suspicion]:
    """Words for "no further choice". They only end votes, and are unlike names or end most short ones."""
    head = cast.levels[:_HEAD]
    leads = ((head != UNRANKED) & (head < head.max(axis=1, keepdims=True))).any(axis=0)
    suspects = [a for a in np.flatnonzero(~leads).tolist() if a in cast.open and cast.mentions[a]]
    if not suspects or len(cast.names) < 3:
        return
    last, lengths = cast.levels.max(axis=1), cast.ranked.sum(axis=1)
    leaders = [cast.names[a] for a in np.flatnonzero(leads).tolist()]
    are_capitals = all(name[:1].isupper() for name in leaders)
    are_words = all(name[:1].isalpha() for name in leaders)
    for a in suspects:
        name, has = cast.names[a], cast.ranked[:, a]
        places, others = cast.levels[has, a], lengths - has
        if (places < last[has]).any():
            continue
        is_short = (others > 0) & (others < others.max())
        is_odd = (are_capitals and name.islower()) or (are_words and words.FILLER.fullmatch(name_key(name)))
        is_usual = 2 * has[is_short].sum() > is_short.sum() and (
            a in cast.doubled or len(set(others[has].tolist())) > 1
        )
        is_padding = is_usual and (a in cast.doubled or not cast.are_codes)
        only_fills = others[has].max() < others.max() or (a in cast.doubled and has.all())
        if only_fills and (is_odd or is_padding):
            yield Suspicion(
                [a],
                f"{quoted(name)} only ever ends short votes, so it may mean 'not ranked'",
                Answer({"blank": [name]}, f"{quoted(name)} is an empty rank"),
            )


def _misspellings(cast: Cast, pairs: Sequence[tuple[int, int]]) -> Iterator[Suspicion]:
    """Merges that can all be made at once. Two names of one vote join a third only as its pieces."""
    joined: dict[int, NDArray[np.bool_]] = {}  # the votes that would rank each name
    merged: set[int] = set()
    for a, b in pairs:
        ranking = joined.get(b, cast.ranked[:, b])
        is_piece = name_key(cast.names[a]) in pieces(cast.names[b])
        if merged.isdisjoint((a, b)) and (is_piece or not (ranking & cast.ranked[:, a]).any()):
            merged.add(a)
            joined[b] = ranking | cast.ranked[:, a]
            name, other = cast.names[a], cast.names[b]
            yield Suspicion(
                [a],
                f"{quoted(name)} looks like {quoted(other)}, and never stands beside it",
                Answer({"alias": {name: other}}, f"{quoted(name)} is {quoted(other)}"),
            )


def pieces(name: str) -> list[str]:
    """The keys of what a name with a separator in it falls into where its quotes are missing."""
    return list(map(name_key, re.split("[,;]", name)))
