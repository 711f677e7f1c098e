"""Which kernels a solve calls, and with which types, as a small election shows when it is run uncompiled."""

import random
from typing import NamedTuple

import numpy as np

from exactk.core.attempt import Attempt
from exactk.core.block import Block
from exactk.core.distance import MOST_BY_PAIRS, distance
from exactk.core.precedences import closed_with, respects
from exactk.core.problem import Problem
from exactk.core.profile import Profile
from exactk.core.tally import WIDE_VOTES, Tally, add_support
from exactk.engines import ENGINES
from exactk.engines.dp.table import SubsetTable
from exactk.prune.components import by_components
from exactk.prune.head import heads_apart
from exactk.prune.job import Job
from exactk.prune.table import rules_for
from exactk.prune.unanimity import with_unanimity
from exactk.runtime.kernel import Call, plain, recording
from exactk.search import floor, local


class Scene(NamedTuple):
    """All that decides the kernels and their types."""

    k: int
    # Whether there are so many votes that Q needs 64 bits.
    wide: bool
    # Whether there are so many alternatives that a block may be large.
    large: bool
    rules: tuple[str, ...]
    engines: tuple[str, ...]
    explained: bool = False


def calls_in(scene: Scene) -> list[Call]:
    """In about the order in which a solve makes them."""
    rng, n = random.Random(0), 6
    votes = [rng.sample(range(n), n) for _ in range(5)]
    profile = Profile.from_rankings(votes, [WIDE_VOTES if scene.wide else 1] * len(votes))
    with plain.only(), recording() as calls:
        problem = Problem(tally := Tally(profile, scene.k))
        job = Job(problem, problem.demanded)
        tally.q(0, 1)
        problem.distance(start := local.borda(tally))
        if scene.large:
            distance(Profile.from_rankings([everyone := range(MOST_BY_PAIRS + 1)]), everyone, 2, "last")
        respects(job.known.relation, start)
        tally.count_pairs(job.deadline.flag)
        if scene.k == 2:
            by_components(problem, start, job.deadline)
        with_unanimity(problem, job.deadline)
        block = Block.whole(tally, job.ranking(), job.known.relation)
        for rule in rules_for(scene.k):
            if rule.name in scene.rules and (run := rule.run or rule.alone):
                run(job)
        if scene.large:
            heads_apart(block, job.deadline)
        floor.bound(Attempt(block, job.deadline), job.deadline)
        closed_with(block.relation, [(0, 1)])
        for name in scene.engines:
            if ENGINES[name].serves(scene.k):
                ENGINES[name].rehearse(Attempt(block, job.deadline))
        if scene.explained:
            add_support(tally.words, tally.levels, np.zeros((n, n), np.int64), job.deadline.flag)
            (table := SubsetTable(problem)).count(tally.counts)
            table.best_with(table.first_median(block.identity), 0, block.identity > 0, 0)
    return calls
