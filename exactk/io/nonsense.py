"""Signs, in a finished reading of any format, that it is not the election which the file holds."""

import re
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from exactk.core.profile import UNRANKED, name_key
from exactk.io import numbers
from exactk.io.faults import listed, quoted
from exactk.io.votes import Votes

_RANK = re.compile(
    r"(\d+ ?(st|nd|rd|th|[ºª°])|first|second|third|fourth|fifth|last)( (choice|place|preference|rank))?"
    r"|(rank|place|preference)[ _#]*\d+"
)
_GRADE = re.compile(
    r"((very|strongly|somewhat|slightly|extremely|not|not at all) )?((dis)?(agree|like|satisfied|approve)"
    r"|(un)?(important|likely|acceptable|favou?rabl[ey])|neutral|good|bad|poor|fair|excellent)"
)
_HEADING = re.compile(
    r"(voter|ballot|respondent|response)[ _]?(id)?|timestamp|candidate|rank(ing)?|count|precinct|unnamed: \d+"
)
_FILLER = re.compile(r"0|-1|-?99+|[^\w\s]+|([^\W\d])\1\1+")
_HEAD = 2000  # votes that rule out most suspects


def signs(votes: Votes, names: Sequence[str], levels: NDArray[np.int16]) -> Iterator[str]:
    if len(names) > 1 and levels[:_HEAD].max() == 0 and levels.max() == 0:
        tied = (levels == 0).sum(axis=1)
        # In a format made for elections, one tie above the unranked is an approval ballot.
        if tied.max() > 1 and ("layout" in votes.facts or set(tied.tolist()) <= {0, len(names)}):
            yield "every vote ties all that it ranks; check that the ranking is what was read (--columns)"
    doubtful = [name for name in names if name_key(name) not in votes.options.names]
    for pattern, what in ((_RANK, "ranks"), (_GRADE, "grades")):
        found = [name for name in doubtful if pattern.fullmatch(name_key(name))]
        if len(found) > max(1, len(names) / 2):
            yield f"the alternatives {listed(found, 3)} look like {what}; check --layout and --votes-in"
            return
    if votes.ids:
        return
    if found := [name for name in doubtful if _HEADING.fullmatch(name_key(name))]:
        yield (
            f"{listed(found)} may be a heading but counts as an alternative; "
            "if so, use --header-rows, --ignore-column or --exclude"
        )
    if not votes.declared and len(doubtful) > 1 and all(map(numbers.readings, doubtful)):
        fractions = sum(not re.fullmatch(r"\d+([.,]0+)?", name) for name in doubtful)
        if 2 * fractions > len(doubtful) or (len(votes.doubled) > 1 and 3 * votes.repeats > votes.total):
            yield (f"the alternatives {listed(doubtful, 3)} look like numbers from one scale; check --layout")


def padding(votes: Votes, levels: NDArray[np.int16]) -> int | None:
    """The name that only fills up short votes, such as XXX. A likely one gets a warning and stays."""
    if votes.declared or votes.facts.get("layout") == "long" or len(votes.names) < 3:
        return None
    head = levels[:_HEAD]
    leads = ((head != UNRANKED) & (head < head.max(axis=1, keepdims=True))).any(axis=0)
    suspects = np.flatnonzero(~leads & ((head > 0).sum(axis=0) > 0))
    for a in sorted(suspects.tolist(), key=lambda a: -np.count_nonzero(head[:, a] >= 0))[:3]:
        name, place, last = votes.names[a], levels[:, a], levels.max(axis=1)
        has = place != UNRANKED
        if name_key(name) in votes.options.names or (place < last)[has].any():
            continue
        others = np.count_nonzero(levels != UNRANKED, axis=1) - has
        short = others < others.max()
        is_doubled, moves = a in votes.doubled, len(set(place[has].tolist())) > 1
        # A last choice would also end some of the longest votes, and would not end all of the others.
        if has[~short].any() and not (has.all() and moves and (is_doubled or len(has) > 9)):
            continue
        ends_all = has[short & (others > 0)].all() and (is_doubled or (moves and has.sum() > 2))
        if _FILLER.fullmatch(name_key(name)) and (is_doubled or (ends_all and not has.all())):
            return a
        if not ends_all:
            continue
        is_sure = moves and votes.doubled <= {a} and (is_doubled or 4 < has.sum() < len(has))
        effect = f"but counts as an alternative; if it means 'not ranked', add --blank {quoted(name)}"
        if is_sure:
            effect = "and is read as blank; --blank confirms that, and --candidates keeps it"
        votes.warnings.append(f"{quoted(name)} only ever ends short votes, {effect}")
        return a if is_sure else None
    return None
