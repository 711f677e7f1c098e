"""The part of a proof that is about all medians. It is made once the ties are settled.

Rankings show what some median does. A search that spares every median shows what none does.
"""

from functools import partial

import numpy as np

from exactk.core.attempt import Attempt, Strays
from exactk.core.block import Block
from exactk.core.precedences import extension
from exactk.core.problem import Problem
from exactk.core.steps import TieClaims
from exactk.engines import ENGINES, Engine
from exactk.prune.twins import Twins
from exactk.runtime.arrays import Array
from exactk.solving.ties import Medians, Ties
from exactk.solving.ties.blocks import Unsettled


def claims_of(ties: Ties, top: int | None, medians: Medians | None) -> TieClaims:
    """All that was settled. Without ``medians`` there is none to show, so no tie is claimed."""
    claims = TieClaims(ties.unique)
    if ties.winners is not None and (medians or len(ties.winners) == 1):
        claims = claims._replace(winners=ties.winners)
    if top is not None and ties.top_complete:
        complete = medians is not None or len(ties.certain) == len(ties.possible)
        seats = min(top, len(ties.possible))
        claims = claims._replace(seats=seats, certain=ties.certain, possible=ties.possible, complete=complete)
    return claims if medians is None else claims._replace(others=_examples(claims, ties.medians[:2], medians))


def _examples(claims: TieClaims, listed: list[list[int]], medians: Medians) -> list[list[int]]:
    """Medians that show each tie, beside the first that is listed. One that shows a twin's will do."""
    asked = [(a, 1, True) for a in claims.winners]
    tied = sorted({*claims.possible} - {*claims.certain})
    asked += [(a, claims.seats, inside) for a in tied for inside in (True, False)]
    found = listed.copy()
    for a, seats, inside in asked:
        if all({*medians.twins.of(a)}.isdisjoint(each[:seats] if inside else each[seats:]) for each in found):
            found.append(medians.example(a, seats, inside))
    return found[1:] if listed else found


def lined_up(problem: Problem, order: Array, relation: Array) -> Block:
    """All alternatives, with twins in the order of their numbers, as the checker puts them."""
    twins = Twins(problem, range(len(order)))
    relation = twins.reduce(relation)
    return Block.whole(problem.tally, extension(relation, twins.in_line(order)), relation)


def strays_of(claims: TieClaims, order: Array) -> Strays:
    """The test of which members of a block may still stand where the claims say that they never do."""
    everyone = np.arange(n := len(order))
    if claims.unique:
        return partial(_strays, order.argsort(), order.argsort())
    first, last = np.zeros(n, np.int64), np.full(n, n - 1)
    if claims.winners:
        first[~np.isin(everyone, claims.winners)] = 1
    if claims.seats:
        first[~np.isin(everyone, claims.possible)] = claims.seats
        last[np.isin(everyone, claims.certain)] = claims.seats - 1
    return partial(_strays, first, last)


def _strays(first: Array, last: Array, block: Block) -> Array:
    end = block.start + block.size
    too_early = block.start + (block.relation < 0).sum(axis=1) < first[block.members]
    return too_early | (end - 1 - (block.relation > 0).sum(axis=1) > last[block.members])


def confine(attempt: Attempt, strays: Strays, engine: Engine) -> None:
    """Note steps that leave no stray in any best order of the block. The solve's engine is tried first."""
    if strays(attempt.block).any():
        for each in dict.fromkeys((engine, *ENGINES.values())):
            able = each.supports(attempt.block) and not attempt.deadline.check()
            if able and each.confine and each.confine(attempt, strays):
                return
        raise Unsettled
