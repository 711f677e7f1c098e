"""The backbone: the pairs that hold in every median. No rule that keeps every median can fix more."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from exactk.core.attempt import Attempt
from exactk.core.block import Block
from exactk.core.precedences import Precedences, closed_with, extension
from exactk.core.tally import submatrix
from exactk.engines import ENGINES, dp
from exactk.prune.chain import run_chain
from exactk.prune.job import Job
from exactk.prune.table import BACKBONE, rules_for, strongest
from exactk.prune.twins import Twins
from exactk.prune.unanimity import unheard, with_unanimity
from exactk.runtime.arrays import Array
from exactk.runtime.errors import ProofError
from exactk.runtime.text import counted

# Up to here no rule is used. That is no slower, and lets the backbone be a check on the rules.
MOST_WITHOUT_RULES = 10
# Past so many prefixes of a block, its pairs are tried one by one.
MOST_PREFIXES = 2**20


@dataclass(frozen=True, eq=False, kw_only=True)
class Backbone(Precedences):
    """``relation`` holds the pairs that are sure."""

    # True at [a, b] and [b, a] where it was not settled whether the pair belongs.
    unsettled: Array = field(repr=False)
    # None unless one was proved.
    median: Array | None = field(default=None, repr=False)

    @property
    def pairs_open(self) -> int:
        return int(np.count_nonzero(self.unsettled)) // 2


def not_settled(sure: int, still_open: int) -> str:
    return (
        f"the backbone is not settled: it has {counted(sure, 'pair')} for sure, and {still_open:,} are open"
    )


def open_backbone(known: Precedences) -> Backbone:
    """What can be said with no time at all."""
    unsettled = (known.relation == 0) & ~np.eye(len(known.relation), dtype=bool)
    return Backbone(known.profile, known.relation, rule=BACKBONE, unsettled=unsettled)


def backbone(job: Job) -> Backbone:
    """All that can be settled before the job's deadline."""
    problem, n = job.problem, job.tally.n
    known, order = problem.demanded.relation, np.arange(n)
    if n > MOST_WITHOUT_RULES:
        order = job.ranking()
        if rules_for(job.tally.k):
            rule = strongest(job.tally.k, every_median=True)
            known = run_chain([rule], replace(job, max_rounds=None, hint=order, impatient=True)).relation
        else:
            known = with_unanimity(problem, job.deadline)
    if np.triu(submatrix(known, order) < 0).any():
        order = replace(job, known=replace(job.known, relation=known), hint=order).ranking()
    # Those about whom no vote has a say can stand anywhere, and twins can trade places.
    anywhere, twins = unheard(problem, known), Twins(problem, order)
    search = _Search(job, twins.reduce(known).copy())
    heard = order[~np.isin(order, anywhere)]
    blocks = Block.whole(job.tally, heard, search.sure).split() if heard.size else []
    best = {block: search.settle(block) for block in sorted(blocks, key=lambda block: block.size)}
    sure = (known > 0) | twins.pairs_back(search.sure > 0)
    possible = twins.pairs_back((search.sure >= 0) & ~search.seen.T)
    sure[anywhere] = sure[:, anywhere] = possible[anywhere] = possible[:, anywhere] = False
    fixed, orders = int(sure.sum()), [each for block in blocks if (each := best[block]) is not None]
    return Backbone(
        job.tally.profile,
        sure.astype(np.int8) - sure.T,
        rule=BACKBONE,
        pairs_direct=fixed,
        pairs_by_round=(fixed,) if fixed else (),
        round_rules=(BACKBONE,) if fixed else (),
        round_of=((sure | sure.T) & (problem.demanded.relation == 0)).astype(np.int16),
        unsettled=(possible | possible.T) & ~(sure | sure.T),
        median=np.concatenate([*orders, anywhere]) if len(orders) == len(blocks) else None,
    )


def best_order(block: Block, job: Job, enough: int | None = None) -> Attempt:
    """Search until the block is proved, time is up, or no order can gain ``enough``."""
    deadline = job.deadline.share(1)

    def on_bound() -> None:
        if enough is not None and attempt.bound is not None and attempt.bound < enough:
            deadline.stop()

    attempt, engine = Attempt(block, deadline, job.workers, on_bound=on_bound), ENGINES["auto"]
    if not block.open_pairs:
        attempt.limit(0)
    elif not deadline.check() and engine.supports(block):
        engine.run(attempt)
    return attempt


class _Search:
    """What is known of the medians that have their twins in line."""

    def __init__(self, job: Job, sure: Array) -> None:
        self.job, self.sure = job, sure
        # At [a, b]: whether a was seen before b in one.
        self.seen = np.zeros(sure.shape, bool)

    def settle(self, block: Block) -> Array | None:
        """Returns its members in a best order, if one was proved."""
        if (order := self._by_lattice(block, dp.QUICK_PREFIXES)) is not None:
            return block.members[order]
        if not (attempt := best_order(block, self.job)).proved:
            return None
        block = block.rearranged(attempt.order)
        self._see(block)
        for part in sorted(self._narrowed(block).split(), key=lambda part: part.size):
            if self._by_lattice(part, MOST_PREFIXES) is None:
                self._pair_by_pair(part)
        return block.members

    def _narrowed(self, block: Block) -> Block:
        """With the pairs that an engine's bound fixes. Its first order must be a best one."""
        for engine in ENGINES.values():
            if engine.narrow and engine.supports(block):
                block = engine.narrow(self._attempt(block), math.inf)
                self._learn(block, block.relation)
        return block

    def _attempt(self, block: Block) -> Attempt:
        return Attempt(block, self.job.deadline, self.job.workers)

    def _learn(self, block: Block, relation: Array) -> None:
        self.sure[np.ix_(block.members, block.members)] = relation

    def _see(self, block: Block, before: Array | None = None) -> None:
        """Note these pairs as seen, or else those of the block's first order."""
        identity = block.identity
        self.seen[np.ix_(block.members, block.members)] |= (
            identity[:, None] < identity if before is None else before
        )

    def _by_lattice(self, block: Block, most_prefixes: int) -> Array | None:
        """Settle every pair at once, if the prefixes are few. Returns a best order."""
        if not block.open_pairs:
            return block.identity
        engine = ENGINES["dp"]
        assert engine.best_orders is not None
        if self.job.deadline.check() or not engine.supports(block):
            return None
        lattice = engine.best_orders(self._attempt(block), most_prefixes)
        if lattice is None or not lattice.complete:
            return None
        before = lattice.ever_before()
        self._see(block, before)
        self._learn(block, before.astype(np.int8) - before.T)
        return lattice.best_order()

    def _pair_by_pair(self, block: Block) -> None:
        """Look for an order as good as the first with a pair reversed. The nearest pairs go first, since the
        others may follow from them."""
        members, relation = block.members, block.relation
        self._see_moves(block)
        for a, b in sorted(np.argwhere(np.triu(relation == 0, 1)).tolist(), key=lambda ab: ab[1] - ab[0]):
            if relation[a, b] or self.seen[members[b], members[a]]:
                continue
            if self.job.deadline.check():
                return
            turned = closed_with(relation, [(b, a)])
            other = block.rearranged(start := extension(turned, block.identity), turned)
            loss = -block.gain(start)
            attempt = best_order(other, self.job, loss) if loss else self._attempt(other)
            if attempt.gain > loss:
                raise ProofError("the search for the backbone found a ranking better than a proved median")
            if attempt.gain == loss:
                self._see_moves(block.rearranged(start[attempt.order]))
            elif attempt.bound is not None and attempt.bound < loss:
                self._learn(block, relation := closed_with(relation, [(a, b)]))

    def _see_moves(self, block: Block) -> None:
        """The first order is a best one, and so is what a move of one member that loses nothing gives."""
        self._see(block)
        columns, below, worth = block.columns, block.below(block.identity), block.worth
        for a in range(block.size):
            if self.job.deadline.check():
                return
            for passed, sign in ((block.identity[a + 1 :], 1), (block.identity[:a][::-1], -1)):
                mine = below[a] - sign * _no_lower(columns[a], columns[passed]).cumsum(axis=0)
                theirs = below[passed] + sign * _no_lower(columns[passed], columns[a])
                changes = (
                    worth[mine] - worth[below[a]] + (worth[theirs] - worth[below[passed]]).cumsum(axis=0)
                )
                allowed = np.logical_and.accumulate(block.relation[a, passed] == 0)
                free = np.flatnonzero(allowed & (changes @ block.tally.counts == 0))
                others, moved = block.members[passed[: free.max(initial=-1) + 1]], block.members[a]
                self.seen[(others, moved) if sign > 0 else (moved, others)] = True


def _no_lower(mine: Array, other: Array) -> Array:
    """``at_least`` for arrays of levels."""
    return (mine >= 0) & (mine <= other)
