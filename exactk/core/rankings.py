"""Rankings, demands and tie orders as a user writes them."""

from collections.abc import Hashable, Iterable, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

import numpy as np

from exactk.core.profile import Profile, by_name
from exactk.runtime.arrays import Array
from exactk.runtime.errors import InputError

# Alternatives in order: a sequence of names, or text such as ``A > B > C``.
Names = str | Sequence[Hashable]


def parse_names(profile: Profile, names: Names) -> list[int]:
    """The positions in ``profile.names`` of these names."""
    if not isinstance(names, Iterable):
        raise InputError(f"{names!r} is no list of names; write them as in [a, b]")
    if not isinstance(names, str):
        return [profile.index(name) for name in names]
    pieces, found = names.split(">"), []
    known = {name.strip() for name in profile.texts if ">" in name}
    inner = max((name.count(">") for name in known), default=0)
    while pieces:
        # A name may itself hold a ">", so the longest run of pieces that is a name wins.
        take = next((j for j in range(inner + 1, 1, -1) if ">".join(pieces[:j]).strip() in known), 1)
        found.append(profile.index(">".join(pieces[:take]).strip()))
        del pieces[:take]
    return found


def parse_demands(profile: Profile, before: Iterable[Names]) -> tuple[tuple[int, int], ...]:
    """The distinct pairs that ``before`` demands. A cycle among them is an error that shows it."""
    pairs: set[tuple[int, int]] = set()
    for names in before:
        positions = parse_names(profile, names)
        if len(positions) < 2:
            raise InputError(f'the precedence {names!r} names fewer than two alternatives; write "A > B"')
        pairs.update(pairwise(positions))
    if not pairs:
        return ()
    graph: TopologicalSorter[int] = TopologicalSorter()
    for a, b in sorted(pairs):
        graph.add(b, a)
    try:
        graph.prepare()
    except CycleError as error:
        ring = error.args[1][:-1]
        first = ring.index(min(ring))
        cycle = " > ".join(profile.texts[a] for a in ring[first:] + ring[: first + 1])
        raise InputError(f"the precedences form a cycle, {cycle}; drop one of them") from None
    return tuple(sorted(pairs))


def parse_ranking(profile: Profile, ranking: Names) -> list[int]:
    """Like ``parse_names``, for names that must hold every alternative once."""
    order = parse_names(profile, ranking)
    times = np.bincount(np.array(order, np.int64), minlength=profile.alternatives)
    for wrong, fault in ((times > 1, "repeats"), (times == 0, "leaves out")):
        if wrong.any():
            faulty = [repr(profile.names[a]) for a in np.flatnonzero(wrong)]
            shown = ", ".join(faulty[:8]) + (", …" if len(faulty) > 8 else "")
            raise InputError(f"the ranking {fault} {shown}; list every alternative once")
    return order


def parse_tie_order(profile: Profile, tie_order: Names | None) -> Array:
    """The alternatives in the order that breaks ties. Those that ``tie_order`` leaves out come last."""
    names = profile.names
    word = tie_order if isinstance(tie_order, str) and tie_order not in names else None
    default = by_name(names) if word == "name" else range(len(names))
    first = [] if tie_order is None or word in ("name", "declared") else parse_names(profile, tie_order)
    if len(set(first)) < len(first):
        raise InputError("the tie order names an alternative twice; list each once")
    return np.array(list(dict.fromkeys([*first, *default])))
