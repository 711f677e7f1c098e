"""The question that is asked of a profile: k, what unranked means, and the user's own precedences."""

from collections.abc import Hashable, Iterable, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from numbers import Integral

import numpy as np
from numpy.typing import NDArray

from exactk.core.profile import UNRANKED, Profile
from exactk.runtime.errors import InputError

UNRANKED_MODES = ("last", "ignore")

Chain = str | Sequence[Hashable]


def check_question(k: int, unranked: str) -> None:
    if not isinstance(k, Integral) or k < 2:
        raise InputError(f"k is {k!r}; give a whole number from 2 up")
    if unranked not in UNRANKED_MODES:
        raise InputError(f"unranked is {unranked!r}; choose 'last' or 'ignore'")


def vote_levels(profile: Profile, unranked: str) -> NDArray[np.int16]:
    """The votes' levels, with what is unranked tied last, or at -1 where it has no say."""
    levels = profile.levels.copy()
    if unranked == "last":
        levels[levels == UNRANKED] = profile.alternatives
    return levels


def parse_chain(profile: Profile, chain: Chain) -> list[int]:
    """The positions in ``profile.names`` of a sequence of names, or of text such as ``A > B > C``."""
    if not isinstance(chain, str):
        return [profile.index(name) for name in chain]
    pieces, found = chain.split(">"), []
    inner = max(name.count(">") for name in profile.names)
    known = {name.strip() for name in profile.names}
    while pieces:
        # A name may itself hold a ">", so the longest run of pieces that is a name wins.
        take = next((j for j in range(inner + 1, 1, -1) if ">".join(pieces[:j]).strip() in known), 1)
        found.append(profile.index(">".join(pieces[:take]).strip()))
        del pieces[:take]
    return found


def parse_demands(profile: Profile, before: Iterable[Chain]) -> tuple[tuple[int, int], ...]:
    """The distinct pairs that ``before`` demands. A cycle among them is an error that shows it."""
    pairs: set[tuple[int, int]] = set()
    for chain in [before] if isinstance(before, str) else before:
        positions = parse_chain(profile, chain)
        if len(positions) < 2:
            raise InputError(f'the precedence {chain!r} names fewer than two alternatives; write "A > B"')
        pairs.update(pairwise(positions))
    graph: TopologicalSorter[int] = TopologicalSorter()
    for a, b in sorted(pairs):
        graph.add(b, a)
    try:
        graph.prepare()
    except CycleError as error:
        ring = error.args[1][:-1]
        first = ring.index(min(ring))
        cycle = " > ".join(profile.names[a] for a in ring[first:] + ring[: first + 1])
        raise InputError(f"the precedences form a cycle, {cycle}; drop one of them") from None
    return tuple(sorted(pairs))


def parse_ranking(profile: Profile, ranking: Chain) -> list[int]:
    """Like ``parse_chain``, for a chain that must hold every alternative once."""
    order = parse_chain(profile, ranking)
    times = np.bincount(np.array(order, np.int64), minlength=profile.alternatives)
    for wrong, fault in ((times > 1, "repeats"), (times == 0, "leaves out")):
        if wrong.any():
            names = [repr(profile.names[a]) for a in np.flatnonzero(wrong)]
            shown = ", ".join(names[:8]) + (", …" if len(names) > 8 else "")
            raise InputError(f"the ranking {fault} {shown}; list every alternative once")
    return order
