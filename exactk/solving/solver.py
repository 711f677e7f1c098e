"""The pipeline: tally, local search, pruning, blocks, engines, and then ties."""

import logging
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from exactk import prune
from exactk.core.block import Attempt, Block
from exactk.core.distance import distance
from exactk.core.precedences import Guarantee, Precedences, extension
from exactk.core.tally import Tally, submatrix
from exactk.engines import Engine
from exactk.prune.job import Job
from exactk.prune.likeness import twin_classes, with_twins_in_line, with_unanimity
from exactk.runtime.clock import Deadline, Stopwatch, now
from exactk.runtime.errors import ProofError
from exactk.runtime.kernel import Array
from exactk.search import floor, local
from exactk.solving.ties import Medians, Ties, settle
from exactk.solving.ties.blocks import Budget

LARGE = 200
# With more alternatives than that, the share of the time that is left that each of these may take.
SEARCH_SHARE, PRUNE_SHARE, FLOOR_SHARE = 0.3, 0.5, 0.9
# The simple bound still gets this long once time is up, so that an unproved answer has one.
GRACE_SECONDS = 0.3
# A block of this size may take long, so it gets the simple bound before its engine.
FLOOR_FIRST_SIZE = 40
# Smaller blocks spend their time in Python, where threads only get in each other's way.
THREADED_SIZE = 16

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Plan:
    """What to do, with every option understood and checked."""

    chain: list[prune.Rule]
    engine: Engine
    workers: int
    max_rounds: int | None
    impatient: bool
    # Whether twins may be put in line before the engine runs; not where rules are being compared.
    line_up_twins: bool
    # None skips the ties phase.
    budget: Budget | None
    priority: Array
    list_limit: int
    top: int | None


class Run:
    """One solve. Another thread may read its ``standing`` at any time."""

    def __init__(self, tally: Tally, plan: Plan, deadline: Deadline) -> None:
        self.tally, self.plan, self.deadline = tally, plan, deadline
        self.stopwatch = Stopwatch("startup", "read", "tally", "prune", "build", "search", "ties", "total")
        self.phase = "tally"
        self.known = Precedences.demanded(tally.profile, tally.demands)
        self.ties = Ties()
        # A ranking with its distance, and the attempts on its blocks once there are any.
        self.state: tuple[Array, int, list[Attempt] | None] | None = None
        self.unconditional_bound = 0

    def go(self) -> None:
        tally, plan = self.tally, self.plan
        with self.stopwatch("tally"):
            order = self._adopt(extension(self.known.relation, local.borda(tally)))
            if not tally.count_pairs(self.deadline.flag):
                return
        self.phase = "local search"
        with self.stopwatch("search"):
            order = self._adopt(
                local.first_ranking(tally, self.known.relation, self._share(SEARCH_SHARE), order)
            )
        self.phase = "pruning"
        with self.stopwatch("prune"):
            job = Job(
                tally,
                self.known,
                self._share(PRUNE_SHARE),
                plan.workers,
                plan.max_rounds,
                order,
                plan.impatient,
            )
            self.known = prune.apply(plan.chain, job)
        self.phase = "search"
        self._solve_blocks(order)
        if self.known.guarantee is Guarantee.CONDITIONAL:
            self._bound_without_precedences()
        order, total, bound = self.standing()
        if plan.budget is not None and total == bound and self.known.guarantee is not Guarantee.CONDITIONAL:
            self.phase = "ties"
            with self.stopwatch("ties"):
                medians = Medians(
                    tally, self._certain(order), order, plan.priority, plan.budget, self.deadline
                )
                settle(
                    self.ties, medians, plan.list_limit, plan.top, lambda median: self.check(median, total)
                )

    def standing(self) -> tuple[Array, int, int]:
        """The best ranking so far, its distance as the engines have it, and a bound given the precedences."""
        assert self.state is not None
        order, start, attempts = self.state
        order, place, total, bound = order.copy(), np.argsort(order), start, 0 if attempts is None else start
        for attempt in attempts or ():
            (best, gain), members = attempt.best, attempt.block.members
            order[place[members]] = members[best]
            total -= gain
            bound -= start if attempt.bound is None else attempt.bound
        if bound > total:
            raise ProofError(f"the lower bound {bound} is above the distance {total} of a ranking")
        return order, total, max(0, bound)

    def check(self, ranking: list[int], claimed: int) -> None:
        """Score a ranking again from the votes, before it is given out."""
        tally, place = self.tally, np.argsort(ranking)
        if (rescored := distance(tally.profile, ranking, tally.k, tally.unranked)) != claimed:
            raise ProofError(f"a ranking said to have distance {claimed} has {rescored}")
        if any(place[a] > place[b] for a, b in tally.demands):
            raise ProofError("a ranking breaks a demand")

    def _share(self, share: float) -> Deadline:
        """On a large input, no early phase may use up the time that the bound needs."""
        return self.deadline if self.tally.n <= LARGE else self.deadline.share(share)

    def _adopt(self, order: Array) -> Array:
        self.state = (order, distance(self.tally.profile, order, self.tally.k, self.tally.unranked), None)
        return order

    def _solve_blocks(self, order: Array) -> None:
        tally, plan = self.tally, self.plan
        began = now()
        relation = self._with_unanimity(self.known).relation
        if np.triu(submatrix(relation, order) < 0).any():
            order = self._adopt(local.first_ranking(tally, relation, self._share(SEARCH_SHARE), order))
        _, start, _ = self.standing()
        blocks = []
        if start:
            if plan.line_up_twins and self.known.guarantee is Guarantee.EVERY and not self.deadline.check():
                relation = with_twins_in_line(relation, twin_classes(tally, order))
            blocks = [block for block in Block.whole(tally, order, relation).split() if block.size > 1]
        attempts = [Attempt(block, self.deadline) for block in sorted(blocks, key=lambda block: -block.size)]
        self.state = (order, start, attempts)
        if attempts:
            attempts[0].workers = plan.workers
        threads = min(plan.workers, sum(attempt.block.size >= THREADED_SIZE for attempt in attempts))
        if threads > 1:
            with ThreadPoolExecutor(threads) as pool:
                list(pool.map(self._solve_block, attempts))
        else:
            for attempt in attempts:
                self._solve_block(attempt)
        grace = self.deadline.grace(GRACE_SECONDS)
        for attempt in reversed(attempts):
            if not attempt.proved:
                floor.bound(attempt, grace)
        # Blocks overlap in time, so the wall time is shared out by what they spent building.
        wall, spent = now() - began, [attempt.stopwatch.seconds for attempt in attempts]
        building = sum(seconds.get("build", 0.0) for seconds in spent)
        building *= wall / max(wall, sum(sum(seconds.values()) for seconds in spent), 1e-9)
        self.stopwatch.seconds["build"] += building
        self.stopwatch.seconds["search"] += wall - building

    def _solve_block(self, attempt: Attempt) -> None:
        if attempt.block.size >= FLOOR_FIRST_SIZE and not self.deadline.check():
            with attempt.stopwatch("search"):
                floor.bound(attempt, self._share(FLOOR_SHARE))
        if not attempt.proved and not self.deadline.check():
            self.plan.engine.run(attempt)
        if not attempt.proved and not self.deadline.check():
            _log.warning(
                "a block of %d alternatives is past the limits of this engine, so only local search goes on",
                attempt.block.size,
            )
            with attempt.stopwatch("search"):
                local.persevere(attempt)

    def _with_unanimity(self, known: Precedences) -> Precedences:
        """No rule is proved for k ≥ 4, but the DP may still skip the prefixes that break unanimity."""
        if self.tally.k <= 3 or known.rounds:
            return known
        return Precedences(known.profile, with_unanimity(self.tally, known.relation, self.deadline))

    def _certain(self, median: Array) -> Precedences:
        """The most that can cheaply be known of every median."""
        known = self.known if self.known.certain is None else self.known.certain
        if known.guarantee is not Guarantee.EVERY:
            known = Precedences.demanded(known.profile, self.tally.demands)
        elif self.plan.chain[-1].name.startswith("exchange") and self.plan.max_rounds is None:
            return known
        if self.tally.k > 3:
            return self._with_unanimity(known)
        job = Job(self.tally, known, self.deadline, self.plan.workers, hint=median, impatient=True)
        return prune.apply([prune.RULES["exchange"]], job)

    def _bound_without_precedences(self) -> None:
        """A bound that stands even if a user's own rule is false."""
        order, total, _ = self.standing()
        demanded = Precedences.demanded(self.tally.profile, self.tally.demands)
        attempt = Attempt(Block.whole(self.tally, order, demanded.relation), self.deadline)
        floor.bound(attempt, self.deadline)
        self.unconditional_bound = 0 if attempt.bound is None else total - attempt.bound
