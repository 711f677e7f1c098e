"""A rule of the user's own, given as a callable."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import Any

import numpy as np

from exactk.core.precedences import Precedences, closed_with
from exactk.core.profile import Profile
from exactk.core.tally import Tally
from exactk.prune.job import Job, iterate
from exactk.runtime.arrays import Array
from exactk.runtime.errors import InputError

# It gets the tally and what is known, and returns pairs of names. Where no name is an integer, positions in
# ``profile.names`` do too.
OwnRule = Callable[[Tally, Precedences], Iterable[Any]]


class Contradiction(InputError):
    """Among the ``pairs`` that a rule claims, by position, is a ``cycle``."""

    pairs: list[tuple[int, int]]
    cycle: list[tuple[int, int]]


def run(function: OwnRule, job: Job) -> Precedences:
    """Call the rule again and again, until it returns no new pair."""
    # A tally of its own, so that nothing the rule does to it can falsify the bound.
    tally = Tally(job.tally.profile, job.tally.k, job.tally.unranked)

    def one_round(relation: Array) -> int:
        returned = function(tally, replace(job.known, relation=relation.copy()))
        pairs = _positions(returned, job.tally.profile)
        direct = sum(int(relation[pair] == 0) for pair in pairs)
        try:
            relation[:] = closed_with(relation, pairs)
        except InputError:
            raise _contradiction(relation, pairs, job.tally.profile) from None
        return direct

    return iterate(job, one_round)


def _contradiction(relation: Array, pairs: list[tuple[int, int]], profile: Profile) -> Contradiction:
    sorter, cycle = TopologicalSorter[int](), []
    for a, b in (claimed := sorted({*pairs, *((a, b) for a, b in np.argwhere(relation > 0).tolist())})):
        sorter.add(b, a)
    try:
        sorter.prepare()
    except CycleError as found:
        cycle = found.args[1]
    told = " > ".join(profile.texts[a] for a in cycle)
    error = Contradiction(
        f"your rule gives the cycle {told}, so it is false; return pairs that fit in one ranking"
    )
    error.pairs, error.cycle = claimed, list(pairwise(cycle))
    return error


def _positions(returned: Iterable[Any], profile: Profile) -> list[tuple[int, int]]:
    if not isinstance(returned, Iterable):
        raise InputError(f"your rule returned {returned!r}; return pairs (a, b), or an empty list")
    pairs = set()
    for pair in returned:
        if not isinstance(pair, tuple | list | np.ndarray) or len(pair) != 2:
            raise InputError(f"your rule returned {pair!r} as a pair; return (a, b) to put a before b")
        pairs.add((_position(pair[0], profile), _position(pair[1], profile)))
    return sorted(pairs)


def _position(member: Any, profile: Profile) -> int:
    if isinstance(member, bool) or not isinstance(member, int | np.integer):
        return profile.index(member)
    if profile.numbered:
        # numpy's integers are likely to come from a matrix, which goes by position.
        if isinstance(member, np.integer) and profile.names != tuple(range(profile.alternatives)):
            raise InputError(
                f"your rule returned numpy's {member}, which could be a name or a position; where names are "
                "integers, return tally.profile.names[a] for the position a"
            )
        return profile.index(member)
    if not 0 <= int(member) < profile.alternatives:
        raise InputError(
            f"your rule returned {member!r} in a pair; give a name, or a position from 0 to "
            f"{profile.alternatives - 1}"
        )
    return int(member)
