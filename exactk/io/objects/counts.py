"""Counts given in Python: matched to the votes by label, and scaled to whole numbers as in a file."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from exactk.core.profile import Name, Profile
from exactk.io.faults import listed
from exactk.io.options import ReadOptions
from exactk.io.votes import Votes
from exactk.runtime.errors import InputError


def labels_of(thing: Any, axis: str = "index") -> list[Hashable] | None:
    """The labels of a Series, or those along one side of a data frame."""
    labels = getattr(thing, axis, None)
    return None if labels is None or callable(labels) else list(labels)


def aligned(given: Any, labels: Sequence[Hashable] | None, votes: int) -> list[Any]:
    """One count a vote. A dict goes by label, and so does a Series where both sides have labels."""
    if isinstance(given, str | set | frozenset) or not isinstance(given, Iterable):
        raise InputError(f"counts= cannot be a {type(given).__name__}; give a list, a dict or a Series")
    counts = _by_label(given, labels, votes)
    if len(counts) != votes:
        raise InputError(f"there are {votes} votes but {len(counts)} counts; give one count a vote")
    return counts


def _by_label(given: Any, labels: Sequence[Hashable] | None, votes: int) -> list[Any]:
    positions, is_dict = list(range(votes)), isinstance(given, Mapping)
    keys = list(given) if is_dict else labels_of(given)
    values = list(given.values() if isinstance(given, Mapping) else given)
    if keys is None or keys == labels or (labels is None and not is_dict):
        return values
    found, wanted = dict(zip(keys, values, strict=True)), positions if labels is None else labels
    missing = [str(label) for label in wanted if label not in found]
    # 0, 1, 2, … is what pandas puts where there are no labels.
    is_unlabelled = keys == positions or (labels == positions and len(missing) == votes)
    if missing and is_unlabelled and not is_dict:
        return values
    if missing:
        raise InputError(f"counts= has nothing for the vote {listed(missing)}; give a value for each label")
    if len(found) < len(keys):
        raise InputError("counts= has a label twice; give each once, or give a list in the votes' order")
    return [found[label] for label in wanted]


def counted_profile(
    names: Sequence[Name],
    levels: NDArray[np.int16],
    counts: Sequence[Any] | None,
    *,
    ids: Sequence[int] | None = None,
    declared: bool = True,
    keep_order: bool = False,
    of_voters: bool = False,
) -> Profile:
    """The profile has a ``reading`` only where the counts were scaled or rounded."""
    names, order = in_order(names, keep_order)
    if order is not None:
        levels, ids = levels[:, order], ids and [ids[a] for a in order]
    votes = Votes(ReadOptions(), format="python")
    weights = votes.once_each(len(levels)) if counts is None else votes.weigh(exact(counts, votes))
    is_changed = votes.scale > 1 or "weights_rounded" in votes.facts
    reading = votes.reading(len(names), int(weights.sum())) if is_changed else None
    of_voters = of_voters and counts is not None
    return Profile._from_levels(
        names, levels, weights, ids=ids, declared=declared, reading=reading, of_voters=of_voters
    )


def in_order(given: Iterable[Name], keep_order: bool) -> tuple[list[Name], list[int] | None]:
    """The names, with integers in rising order, and where each stood if that has moved any."""
    names = [name.item() if isinstance(name, np.integer | np.str_) else name for name in given]
    if keep_order or not all(type(name) is int for name in names) or names == sorted(names):
        return names, None
    return sorted(names), sorted(range(len(names)), key=names.__getitem__)


def are_names(labels: Sequence[Hashable] | None) -> bool:
    """Whether the votes' labels name voters. Numbers may only count the rows."""
    return any(isinstance(label, str | tuple) for label in labels or ())


def exact(counts: Sequence[Any], votes: Votes) -> list[int | Fraction]:
    """The counts as ``votes`` weighs them."""
    are_whole = all(issubclass(kind, int | np.integer) for kind in set(map(type, counts)))
    if are_whole and min(counts, default=0) >= 0:
        return list(map(int, counts))
    return [votes.rounded(_fraction(count, vote)) for vote, count in enumerate(counts, 1)]


def _fraction(count: Any, vote: int) -> Fraction:
    """A float means its decimal, to the 15 digits that it is sure of."""
    try:
        value = Fraction(f"{count:.15g}" if isinstance(count, float) and count % 1 else str(count))
    except (ValueError, ZeroDivisionError):
        raise InputError(f"the count of vote {vote} is {count!r}; give a number, 0 or more") from None
    if value < 0:
        raise InputError(f"vote {vote} has a negative count; counts must be 0 or more")
    return value
