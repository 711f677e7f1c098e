"""Dynamic programming over the prefixes that the known order allows. It is exact for any k."""

from math import inf

import numpy as np

from exactk.core import steps
from exactk.core.attempt import Attempt, Strays
from exactk.core.block import Block
from exactk.core.tally import SMALL_K
from exactk.engines.dp import by_model, by_votes, subsets
from exactk.engines.dp.bitsets import words_for
from exactk.engines.dp.lattice import Lattice, grow
from exactk.model import linear
from exactk.runtime.kernel import plain
from exactk.search import local

MOST_PREFIXES = 2**25  # for a block of one word: all of them at 25 alternatives, in 1.3 GB
QUICK_PREFIXES = 8_000  # so many take about as long as the LP does on a small block
WORK_A_SUBSET = 64  # The LP passes over so many entries in about a quarter of the time of one prefix.
SEARCH_FIRST_SIZE = 16
KEPT_ENTRIES = 2**15  # A lattice with more is not kept for the ties, since there may be many blocks.
TABLE_A_PREFIX = 64  # The table of subsets is worth this many entries for each prefix that may be tried.


def supports(block: Block) -> bool:
    return linear.fits(block) if block.k in SMALL_K else by_votes.affordable(block, 1) > 0


def patience(block: Block, most_prefixes: int = MOST_PREFIXES) -> float:
    """The LP's work after which it is time to go through all subsets. Endless if they are too many."""
    prefixes = 2**block.size
    return WORK_A_SUBSET * prefixes if prefixes <= most_prefixes and supports(block) else inf


def run(attempt: Attempt) -> None:
    # By the votes, the better the known order, the fewer the prefixes.
    if attempt.block.k not in SMALL_K and attempt.block.size > SEARCH_FIRST_SIZE:
        with attempt.stopwatch("search"):
            local.persevere(attempt)
    improve(attempt, MOST_PREFIXES)


def confine(attempt: Attempt, _: Strays) -> bool:
    """Its one step shows where each member stands in all best orders."""
    improve(attempt, MOST_PREFIXES)
    return attempt.proved


def rehearse(attempt: Attempt) -> None:
    lattice = explore(attempt, MOST_PREFIXES)
    assert lattice is not None
    lattice.best_order()


def try_briefly(attempt: Attempt) -> None:
    """In a proof no prefix is dropped, and checking one takes a pass over the votes."""
    passes = 1 + len(attempt.block.tally.counts) // 64 if attempt.case else 1
    improve(attempt, QUICK_PREFIXES // passes)


def improve(attempt: Attempt, most_prefixes: int) -> None:
    if (lattice := explore(attempt, most_prefixes)) is None:
        return
    attempt.counters["prefixes"] += len(lattice.values)
    if lattice.complete:
        if lattice.bound > attempt.gain:
            with attempt.stopwatch("search"):
                attempt.offer(lattice.best_order(), lattice.bound)
        attempt.case.end("prefixes")
        if len(lattice.values) + attempt.block.size * len(attempt.block.tally.counts) <= KEPT_ENTRIES:
            attempt.best_orders = lattice
    if lattice.complete or (attempt.block.k not in SMALL_K and not attempt.case):
        attempt.engines.add("dp")
        attempt.limit(lattice.bound)


def explore(attempt: Attempt, most_prefixes: int) -> Lattice | None:
    """Search up to so many prefixes. Returns None if it is plain beforehand that they will not do."""
    block, deadline = attempt.block, attempt.deadline
    most = min(
        most_prefixes,
        MOST_PREFIXES // words_for(block.size),
        steps.MOST_PREFIXES if attempt.case else most_prefixes,
    )
    plain.end_past(block.size)
    if block.k in SMALL_K:
        if by_model.least_prefixes(block) > most:
            return None
        model = linear.model_for(attempt)
        with attempt.stopwatch("search"):
            gains = None if model is None else by_model.steps_of(model)
            return None if gains is None else grow(block, gains, most, deadline, attempt.gain)
    with attempt.stopwatch("search"):
        costs = by_votes.steps_of(block)
        to_come = None if attempt.case else np.empty(0, np.int64)  # A proof may drop no prefix.
        if not attempt.case and 2**block.size <= TABLE_A_PREFIX * most:
            to_come = subsets.least_costs(
                costs.masks[:, 0].copy(), block.tally.counts, block.k, deadline.flag
            )
        return grow(block, costs, by_votes.affordable(block, most), deadline, attempt.gain, to_come)
