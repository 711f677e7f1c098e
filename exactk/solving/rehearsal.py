"""Which kernels a solve calls, and with which types, as a small election shows when it is run uncompiled."""

from contextlib import suppress
from functools import cache
from itertools import product

import numpy as np

from exactk.core.attempt import Attempt
from exactk.core.block import Block
from exactk.core.distance import MOST_BY_PAIRS, distance
from exactk.core.precedences import closed_with, respects
from exactk.core.problem import Problem
from exactk.core.profile import Profile
from exactk.core.tally import SMALL_K, WIDE_VOTES, Tally, add_support
from exactk.engines import ENGINES
from exactk.engines.dp.table import SubsetTable
from exactk.prune.components import by_components
from exactk.prune.head import heads_apart
from exactk.prune.job import Job
from exactk.prune.table import rules_for
from exactk.prune.unanimity import with_unanimity
from exactk.runtime.kernel import Call, distinct, plain, recording
from exactk.search import floor


@cache
def every_call() -> list[Call]:
    """Each kernel, with each set of types."""
    ks = (*SMALL_K, max(SMALL_K) + 1)
    with plain.only(), recording() as calls:
        for count, k in product((1, WIDE_VOTES), ks):  # With so many votes, Q needs 64 bits.
            _rehearse(k, count)
    return distinct(calls)


def _rehearse(k: int, count: int) -> None:
    rng, n = np.random.default_rng(0), 6
    levels = np.array([rng.permutation(n) for _ in range(5)], np.int16)
    problem = Problem(tally := Tally(Profile._from_levels(range(n), levels, [count] * 5), k))
    job = Job(problem, problem.demanded)
    block = Block.whole(tally, job.ranking(), job.known.relation)
    for engine in ENGINES.values():  # The slowest to compile come first.
        if engine.serves(k):
            engine.rehearse(Attempt(block, job.deadline))
    for rule in rules_for(k):
        if run := rule.run or rule.alone:
            with suppress(ImportError):  # The build has no scipy, which one rule needs after its kernel.
                run(job)
    if k == 2:
        by_components(problem, block.members, job.deadline)
    with_unanimity(problem, job.deadline)
    heads_apart(block, job.deadline)
    floor.bound(Attempt(block, job.deadline), job.deadline)
    respects(closed_with(block.relation, [(0, 1)]), block.identity)
    tally.q(0, 1)
    problem.distance(block.members)
    everyone = np.arange(MOST_BY_PAIRS + 1)
    one_short_vote = Profile._from_levels(range(len(everyone)), np.where(everyone, -1, 0)[None], [1])
    Tally(one_short_vote).count_pairs(job.deadline.flag)
    distance(one_short_vote, everyone, 2, "last")
    add_support(tally.words, tally.levels, np.zeros((n, n), np.int64), job.deadline.flag)
    (table := SubsetTable(problem)).count(tally.counts)
    table.best_with(table.first_median(block.identity), 0, block.identity > 0, 0)
