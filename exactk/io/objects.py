"""Profiles from other libraries' objects, known by their attributes so that none is imported."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np

from exactk.core.profile import UNRANKED, Profile, check_size
from exactk.io import levels
from exactk.io.faults import quoted
from exactk.runtime.errors import InputError


def from_numbers(
    table: Any,
    counts: Sequence[int] | None,
    alternatives: Iterable[Hashable] | None,
    votes_in: str,
    sign: int | None,
) -> Profile:
    """``sign`` is None for ranks, 1 for scores where lower is better, and -1 for the other scores."""
    if votes_in not in ("rows", "columns"):
        raise InputError(f"votes_in cannot be {votes_in!r}; use 'rows' or 'columns'")
    values = _floats(table)
    values = values.T if votes_in == "columns" else values
    if alternatives is None:
        labels = getattr(table, "columns" if votes_in == "rows" else "index", None)
        alternatives = (
            labels if hasattr(table, "columns") and labels is not None else range(1, values.shape[1] + 1)
        )
    names = list(map(str, alternatives))
    if len(names) != values.shape[1] or len(set(names)) < len(names):
        raise InputError(
            f"each vote has {values.shape[1]} numbers; give as many different names in alternatives="
        )
    check_size(len(names))
    if np.isnan(values).all():
        raise InputError("there are no votes that rank an alternative; give at least one number")
    if sign is None:
        # Ranks may count from 0, as argsort's do, provided that every vote's do.
        from_zero = bool((np.fmin.reduce(values, axis=1) == 0)[~np.isnan(values).all(axis=1)].all())
        rows, valid = levels.from_ranks(values + from_zero)
        if not valid.all():
            raise InputError(
                f"vote {int(valid.argmin()) + 1} is not a ranking such as 1-2-2-4; write NaN for what is "
                "unranked, or use Profile.from_scores, with lower_is_better=True for ranks that have gaps"
            )
    else:
        rows = levels.from_values(sign * values)
    return Profile._from_levels(names, rows, [1] * len(rows) if counts is None else list(counts))


def _floats(table: Any) -> np.ndarray:
    try:
        if hasattr(table, "isna"):
            table = table.astype("Float64").to_numpy(dtype=float, na_value=np.nan)
        values: np.ndarray = np.ma.filled(np.ma.asarray(table, dtype=float), np.nan)
    except (TypeError, ValueError):
        raise InputError(
            "the table must hold only numbers, in rows of equal length; move labels to the index or drop them"
        ) from None
    if values.ndim != 2:
        raise InputError("the table must have two dimensions; give one row for each vote")
    return values


def from_preflibtools(instance: Any) -> Profile:
    if not all(hasattr(instance, name) for name in ("orders", "multiplicity", "alternatives_name")):
        raise InputError(f"a {type(instance).__name__} holds no orders; give preflibtools' OrdinalInstance")
    orders = list(dict.fromkeys(instance.orders))
    ranked = {a for order in orders for tied in order for a in tied}
    keys = [*instance.alternatives_name, *sorted(ranked - instance.alternatives_name.keys())]
    return _built(
        {key: str(instance.alternatives_name.get(key, key)) for key in keys},
        [{a: place for place, tied in reversed(list(enumerate(order))) for a in tied} for order in orders],
        [instance.multiplicity[order] for order in orders],
        numbered=all(isinstance(key, int | np.integer) for key in keys),
    )


def from_pref_voting(profile: Any) -> Profile:
    if not all(hasattr(profile, name) for name in ("rankings_counts", "candidates", "cmap")):
        raise InputError(f"a {type(profile).__name__} holds no rankings; give a Profile or ProfileWithTies")
    rankings, counts = profile.rankings_counts
    return _built(
        {key: str(profile.cmap.get(key, key)) for key in profile.candidates},
        [one.rmap if hasattr(one, "rmap") else {a: place for place, a in enumerate(one)} for one in rankings],
        list(counts),
        numbered=False,
    )


def _built(
    names: dict[Any, str], ranks: Sequence[dict[Any, Any]], counts: Sequence[Any], numbered: bool
) -> Profile:
    check_size(len(names), len(ranks))
    column = {key: a for a, key in enumerate(names)}
    rows = np.full((len(ranks), len(names)), UNRANKED, np.int16)
    for row, vote in zip(rows, ranks, strict=True):
        level = {rank: place for place, rank in enumerate(sorted(set(vote.values())))}
        for key, rank in vote.items():
            if key not in column:
                raise InputError(f"a vote ranks {quoted(str(key))}; add it to the candidates")
            row[column[key]] = level[rank]
    whole = [int(count) if isinstance(count, float) and count.is_integer() else count for count in counts]
    return Profile._from_levels(list(names.values()), rows, whole, ids=list(names) if numbered else None)
