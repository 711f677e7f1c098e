"""The profiles of preflibtools and pref_voting."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from exactk.core.profile import UNRANKED, Name, Profile, check_size
from exactk.io.faults import quoted
from exactk.io.objects.counts import counted_profile
from exactk.runtime.errors import InputError


def from_preflibtools(instance: Any) -> Profile:
    if not all(hasattr(instance, name) for name in ("orders", "multiplicity", "alternatives_name")):
        raise InputError(f"a {type(instance).__name__} holds no orders; give preflibtools' OrdinalInstance")
    orders = list(dict.fromkeys(instance.orders))
    ranked = {a for order in orders for tied in order for a in tied}
    keys = [*instance.alternatives_name, *sorted(ranked - instance.alternatives_name.keys())]
    return _built(
        {key: instance.alternatives_name.get(key, key) for key in keys},
        [{a: place for place, tied in reversed(list(enumerate(order))) for a in tied} for order in orders],
        [instance.multiplicity[order] for order in orders],
        numbered=all(isinstance(key, int | np.integer) for key in keys),
    )


def from_pref_voting(profile: Any) -> Profile:
    if not all(hasattr(profile, name) for name in ("rankings_counts", "candidates", "cmap")):
        raise InputError(f"a {type(profile).__name__} holds no rankings; give a Profile or ProfileWithTies")
    rankings, counts = profile.rankings_counts
    # Unless it is given names, pref_voting calls each candidate by its own text.
    named = {key: name for key, name in profile.cmap.items() if name != str(key)}
    return _built(
        {key: named.get(key, key) for key in profile.candidates},
        [one.rmap if hasattr(one, "rmap") else {a: place for place, a in enumerate(one)} for one in rankings],
        list(counts),
        numbered=False,
    )


def _built(
    names: dict[Any, Name], ranks: Sequence[dict[Any, Any]], counts: Sequence[Any], numbered: bool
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
    return counted_profile(list(names.values()), rows, counts, ids=list(names) if numbered else None)
