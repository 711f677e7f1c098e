"""Counts given in Python: matched to the votes by label, and scaled to whole numbers as in a file."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from exactk.core.profile import MOST_LABELLED, Name, Profile
from exactk.io.faults import listed
from exactk.io.options import ReadOptions
from exactk.io.votes import Votes
from exactk.runtime.errors import InputError


def labels_of(thing: Any, axis: str = "index") -> list[Hashable] | None:
    """The labels of a Series, or those along one side of a data frame."""
    labels = getattr(thing, axis, None)
    return None if labels is None or callable(labels) else list(labels)


def aligned(given: Any, labels: Sequence[Hashable] | None, votes: int, keyword: str = "counts") -> list[Any]:
    """One value a vote. A dict goes by label, and so does a Series where both sides have labels."""
    if isinstance(given, str | set | frozenset) or not isinstance(given, Iterable):
        raise InputError(f"{keyword}= cannot be a {type(given).__name__}; give a list, a dict or a Series")
    positions, is_dict = list(range(votes)), isinstance(given, Mapping)
    keys = list(given) if is_dict else labels_of(given)
    values = list(given.values() if isinstance(given, Mapping) else given)
    if keys is None or keys == labels or (labels is None and not is_dict):
        return values
    found, wanted = dict(zip(keys, values, strict=True)), positions if labels is None else labels
    missing = [str(label) for label in wanted if label not in found]
    # 0, 1, 2, … is what pandas puts where there are no labels.
    if missing and not is_dict and (keys == positions or (labels == positions and len(missing) == votes)):
        return values
    if missing:
        raise InputError(
            f"{keyword}= has nothing for the vote {listed(missing)}; give a value for each label"
        )
    if len(found) < len(keys):
        raise InputError(f"{keyword}= has a label twice; give each once, or give a list in the votes' order")
    return [found[label] for label in wanted]


def counted_profile(
    names: Sequence[Name],
    levels: NDArray[np.int16],
    counts: Sequence[Any] | None,
    *,
    ids: Sequence[int] | None = None,
    declared: bool = True,
    keep_order: bool = False,
    missing_scores: int = 0,
    labels: Sequence[Hashable] | None = None,
    of_voters: bool = False,
) -> Profile:
    """Integers are put in the order of their values, unless ``keep_order``.

    The profile has a ``reading`` only where there is something to tell.
    """
    names = [name.item() if isinstance(name, np.integer | np.str_) else name for name in names]
    if not keep_order and all(type(name) is int for name in names) and names != sorted(names):
        order = sorted(range(len(names)), key=names.__getitem__)
        names, levels, ids = sorted(names), levels[:, order], ids and [ids[a] for a in order]
    whole: Any = np.ones(len(levels), np.int64) if counts is None else counts
    votes, reading = Votes(ReadOptions()), None
    if missing_scores:
        votes.facts["missing_scores"] = missing_scores
    if counts is not None and not all(issubclass(kind, int | np.integer) for kind in set(map(type, counts))):
        whole = votes.weigh([votes.rounded(_exact(count, v)) for v, count in enumerate(counts, 1)])
    if votes.scale > 1 or votes.facts:
        reading = {
            "format": "python",
            "layout": None,
            "votes_in": None,
            "columns_set_aside": [],
            "rows_set_aside": [],
            **votes.facts,
            "alternatives": len(names),
            "votes": int(sum(whole)),
            "weight_scale": votes.scale,
            "excluded": [],
            "warnings": [],
        }
    texts = list(map(str, labels)) if labels and len(labels) <= MOST_LABELLED else []
    of_voters = counts is not None and (of_voters or are_names(labels))
    return Profile._from_levels(
        names, levels, whole, ids=ids, declared=declared, reading=reading, labels=texts, of_voters=of_voters
    )


def are_names(labels: Sequence[Hashable] | None) -> bool:
    """Whether the votes' labels name voters. Numbers may only count the rows."""
    return any(isinstance(label, str) for label in labels or ())


def _exact(count: Any, vote: int) -> Fraction:
    """A float means its decimal, to the 15 digits that it is sure of."""
    try:
        value = Fraction(f"{count:.15g}" if isinstance(count, float) and count % 1 else str(count))
    except (ValueError, ZeroDivisionError):
        raise InputError(f"the count of vote {vote} is {count!r}; give a number, 0 or more") from None
    if value < 0:
        raise InputError(f"vote {vote} has a negative count; counts must be 0 or more")
    return value
