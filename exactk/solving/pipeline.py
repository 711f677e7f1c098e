"""One solve: tally, local search, pruning, blocks, engines, and then ties."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from exactk.core.attempt import Attempt
from exactk.core.block import Block
from exactk.core.precedences import Guarantee, Precedences, extension, respects
from exactk.core.problem import Problem
from exactk.core.rankings import parse_ranking, parse_tie_order
from exactk.core.steps import Case, TieClaims, packed
from exactk.core.tally import SMALL_K
from exactk.engines import ENGINES, dp, simple_bound
from exactk.prune.chain import run_chain
from exactk.prune.components import by_components
from exactk.prune.head import heads_apart
from exactk.prune.job import Job
from exactk.prune.likeness import beyond_demands, links, twin_classes, with_twins_in_line, with_unanimity
from exactk.prune.table import rules_for, strongest
from exactk.runtime.arrays import Array
from exactk.runtime.clock import Deadline, Stopwatch
from exactk.runtime.errors import warn
from exactk.runtime.lazy import lazy
from exactk.search import floor, local
from exactk.solving.options import SolveOptions
from exactk.solving.result import PHASES
from exactk.solving.scheduler import (
    GRACE_SECONDS,
    HEAD_SHARE,
    LARGE,
    PRUNE_SHARE,
    SEARCH_SHARE,
    share_of,
    solve_blocks,
)
from exactk.solving.snapshot import Snapshot, Standing
from exactk.solving.ties import Medians, Ties, certificate, list_medians, settle_first_places
from exactk.solving.ties.blocks import Unsettled

# With so many entries in the votes and the matrices, a few passes over them use up the grace.
SLOW_PASS = 10**6
# How late a run may be before the answer is given without it.
PATIENCE_SECONDS = GRACE_SECONDS + 0.1
# So many steps of a kernel take some hundredths of a second at most, and most often less than a new thread.
BRIEF_WORK = 10**7
NEAR = 8  # the places that a short move may span


class Pipeline:
    """It starts from ``known``, which holds in every median, and may end once the bound is at ``cutoff``."""

    def __init__(
        self,
        problem: Problem,
        known: Precedences,
        options: SolveOptions,
        deadline: Deadline,
        cutoff: int | None,
    ) -> None:
        self.problem, self.tally, self.options = problem, problem.tally, options
        self.deadline, self.cutoff, self.chain = deadline, cutoff, options.chain()
        profile = self.tally.profile
        if options.tie_order is not None:
            _ = self.priority  # A fault in it shows before any work is done.
        self.hint = None if options.hint is None else np.array(parse_ranking(profile, options.hint))
        self.stopwatch, self.phase = Stopwatch("startup", *PHASES, "total"), "tally"
        # What the rules found, and the most that is known of every median.
        self.known = self.certain = known
        self.pruned = False  # whether the rules have run to their end
        self.snapshot: Snapshot | None = None
        # The hint with its distance: pruning may set it aside, and time may run out before it is matched.
        self.hinted: Snapshot | None = None
        self.unconditional_bound = 0
        self.ties, self.case, self.certified = Ties(), Case(options.proof), TieClaims()
        # Once so many first places are proved, their ties are settled without waiting for the rest.
        self.top_waits = options.top or 0
        # Whether all is soon done that comes before the engines. A named rule, or a proof, may take any time.
        n, usual = self.tally.n, options.prune == options.engine == "auto" and not options.proof
        self.brief = usual and n * n * (n ** min(options.k - 1, 2) + len(self.tally.counts)) <= BRIEF_WORK

    def run(self, watched: bool) -> Iterator[bool]:
        """It pauses before each phase that may take long, so that until then no thread need watch it.

        If it is to be ``watched`` throughout, it pauses at once.
        """
        tally, options = self.tally, self.options
        self._enter("tally", "tally")
        if watched := watched or not self.brief:
            yield True
        order = self._start(watched)
        if not tally.count_pairs(self.deadline.flag):
            return
        auto = options.prune == "auto" and options.max_rounds is None
        # A proof has no step for the components, and they may lose medians.
        if auto and tally.k == 2 and not (options.proof or options.listing or self.known.rounds):
            self._enter("pruning", "prune")
            self.known, order = by_components(self.problem, order, self.deadline)
        self._enter("local search", "search")
        if auto and tally.k > 2 and 4 * NEAR < tally.n < len(tally.counts):
            order = self._descend_near(order)
        order = self._descend(order, self.known)
        self._enter("pruning", "prune")
        self._prune(order)
        self._enter("search", "search")
        if attempts := self._divide(order):
            workers = 1
            if not (self.brief and all(_few_steps(attempt.block) for attempt in attempts)):
                yield True
                workers = options.threads
            solve_blocks(attempts, ENGINES[options.engine], workers, self.stopwatch)
        if self.conditional:
            self._bound_without_precedences()
        elif options.budget is not None:
            order, distance, bound, _ = self.standing()
            if bound == distance:
                self._enter("ties", "ties")
                yield from self._settle_ties(order, distance)

    @lazy
    def priority(self) -> Array:
        return parse_tie_order(self.tally.profile, self.options.tie_order)

    @property
    def conditional(self) -> bool:
        return self.known.guarantee is Guarantee.CONDITIONAL

    @property
    def overdue(self) -> bool:
        """Whether to answer without waiting: time is up, and a further bound would be long in coming."""
        if self.snapshot is None or self.deadline.lateness <= PATIENCE_SECONDS:
            return False
        attempts, tally = self.snapshot.attempts, self.tally
        bounded = attempts is not None and all(attempt.bound is not None for attempt in attempts)
        return bounded or tally.n * (tally.n + 2 * len(tally.counts)) > SLOW_PASS

    def standing(self) -> Standing:
        """Its bound never rests on a rule of the user's own."""
        assert self.snapshot is not None
        standing = self.snapshot.standing()
        if self.conditional:
            return standing._replace(bound=self.unconditional_bound, places=0)
        if self.hinted is not None and self.hinted.distance < standing.distance:
            return standing._replace(order=self.hinted.order, distance=self.hinted.distance, places=0)
        return standing

    def _enter(self, phase: str, timed_as: str) -> None:
        self.phase = phase
        self.stopwatch.switch(timed_as)

    def _start(self, watched: bool) -> Array:
        """The hint, or else the order of Σ_b δ_ab. A run that may be cut short first makes that an answer."""
        tally = self.tally
        if watched:
            _ = tally.profile.hash  # The record needs it, and it should not come after the time limit.
        if self.hint is not None:
            self.hinted = self._adopt(extension(self.problem.demanded.relation, self.hint))
            return self.hinted.order
        if tally.n**2 * len(tally.counts) <= BRIEF_WORK:
            order = np.add.reduce(tally.delta).argsort(kind="stable")
        else:
            order = local.borda(tally)
        return self._adopt(extension(self.known.relation, order)).order if watched else order

    def _adopt(self, order: Array) -> Snapshot:
        self.snapshot = Snapshot(order, self.problem.distance(order))
        return self.snapshot

    def _descend(self, order: Array, known: Precedences) -> Array:
        if not (known.complete and respects(known.relation, order)):
            deadline = share_of(self.deadline, SEARCH_SHARE, self.tally.n)
            order = local.first_ranking(self.tally, known.relation, deadline, order)
        return self._adopt(order).order

    def _descend_near(self, order: Array) -> Array:
        """With many votes a pass over all moves is dear and the start is good, so short moves come first."""
        n, relation = self.tally.n, self.known.relation
        block = Block.whole(self.tally, extension(relation, order), relation)
        far = np.tri(n, k=-NEAR - 1, dtype=np.int8)
        deadline, barrier = share_of(self.deadline, SEARCH_SHARE / 2, n), block.relation | far | far.T
        return block.members[local.improve(block, block.identity, deadline, barrier=barrier)[0]]

    def _prune(self, order: Array) -> None:
        options, deadline = self.options, share_of(self.deadline, PRUNE_SHARE, self.tally.n)
        impatient = options.prune == "auto"
        keeps_certain = not impatient or options.budget is not None
        job = Job(
            self.problem,
            self.known,
            deadline,
            1 if self.brief else options.threads,
            options.max_rounds,
            order,
            impatient,
            self.case,
            keeps_certain,
            options.top or 0,
        )
        self.known = known = run_chain(self.chain, job)
        self.pruned = known.complete or not deadline.flag[0]
        if self.tally.k not in SMALL_K:  # The DP may still skip the prefixes that break unanimity.
            self.certain = known = replace(self.certain, relation=with_unanimity(self.problem, self.deadline))
            self._note_unanimity(known.relation)
        elif known.guarantee is Guarantee.EVERY:
            self.certain = known
        elif known.certain is not None:
            self.certain = known.certain
        self.case.end_opening(known)
        if self.case.certain is not None:
            self.certain = self.case.certain
            if known.rounds and self.tally.fits_table:
                # Many pairs of a rule are unanimous too, which is far quicker to check.
                unanimous = with_unanimity(self.problem, self.deadline)
                self._note_unanimity(np.minimum(unanimous, self.certain.relation))

    def _note_unanimity(self, relation: Array) -> None:
        if self.case:
            self.case.start_with(packed("unanimous", beyond_demands(self.problem, relation)))

    def _divide(self, order: Array) -> list[Attempt]:
        """An attempt for each block that has a choice to make, first to last."""
        every = self.known.guarantee is Guarantee.EVERY
        known = self.certain if every else self.known
        if not respects(relation := known.relation, order):
            order = self._descend(order, known)
        assert self.snapshot is not None
        attempts, top = list[Attempt](), 0 if self.conditional else self.options.top or 0
        if self.snapshot.distance:
            if every and self._may_line_up_twins() and not self.deadline.check():
                twins = twin_classes(self.problem, order)
                relation, self.case.rho = with_twins_in_line(relation, twins), order
                self.case.note("unanimous", links(twins))
            if known.complete:
                self.case.end("blocks")
            else:
                attempts = self._attempts(Block.whole(self.tally, order, relation), self.case)
        for attempt in attempts:
            block, attempt.on_bound = attempt.block, self._on_bound
            attempt.urgent = max(0, top - (len(order) - len(block.later) - block.size))
        self.snapshot = self.snapshot._replace(attempts=attempts)
        for attempt in attempts if self.cutoff is not None else ():
            simple_bound(attempt, self.deadline)  # Until every block has a bound, the whole has none.
        self._on_bound()
        return attempts

    def _attempts(self, whole: Block, case: Case) -> list[Attempt]:
        """A large block may never be proved, so its head is split off, unless rules are being compared."""
        blocks = whole.split(least=2)
        large = next((i for i, block in enumerate(blocks) if block.size > LARGE), None)
        if large is not None and self.options.prune == "auto" and ENGINES[self.options.engine].simplifies:
            blocks[large : large + 1] = pieces = heads_apart(blocks[large], self.deadline.share(HEAD_SHARE))
            for head in pieces[:-1]:
                case.note("head", whole.members[: whole.size - len(head.later)])
        blocks = [block for block in blocks if block.size > 1]
        cases = case.end("blocks", cases=len(blocks))
        return [Attempt(block, self.deadline, case=own) for block, own in zip(blocks, cases, strict=True)]

    def _may_line_up_twins(self) -> bool:
        """Not where rules may be being compared."""
        options = self.options
        return ENGINES[options.engine].simplifies or options.listing or not rules_for(options.k)

    def _on_bound(self) -> None:
        if self.cutoff is not None and self.standing().bound >= self.cutoff:
            self.deadline.stop()
        if self.top_waits:
            order, distance, bound, places = self.standing()
            if places >= self.top_waits:
                top, self.top_waits = self.top_waits, 0
                if bound < distance:
                    settle_first_places(self.ties, self._medians(order, places), top)
                    self._certify(order, Case(self.options.proof))

    def _settle_ties(self, median: Array, distance: int) -> Iterator[bool]:
        options, case = self.options, Case(self.options.proof)
        reached = self.known.guarantee is Guarantee.EVERY or self.known.certain is not None
        if not (reached and self.chain[-1].exhaustive and options.max_rounds is None):
            job = Job(self.problem, self.certain, self.deadline, options.threads, hint=median, impatient=True)
            self.certain = run_chain([strongest(options.k, every_median=True)], replace(job, case=case))
        if self.certain.complete:
            self.problem.check(only := median.tolist(), distance)
            self.ties = Ties.of_one(only, options.top or 0)
            self._certify(median, case)
            return
        medians, limit = self._medians(median, len(median)), options.limit if options.all_medians else 1
        if options.all_medians or not all(map(_few_steps, medians.blocks)):
            yield True
        settle_first_places(self.ties, medians, options.top)
        list_medians(self.ties, medians, limit, lambda order: self.problem.check(order, distance))
        self._certify(median, case, medians)
        if (search := options.explain or options.places) or self.ties.unique is False:
            self.ties.places = medians.place_ranges(search)

    def _certify(self, order: Array, case: Case, medians: Medians | None = None) -> None:
        """Where a proof is wanted, make it cover the ties that were settled, unless time runs out."""
        if not case:
            return
        try:
            claims = certificate.claims_of(self.ties, self.options.top, medians)
            strays = certificate.strays_of(claims, order)
            whole = certificate.lined_up(self.problem, order, self.certain.relation)
            for attempt in self._attempts(whole, case) if strays(whole).any() else ():
                attempt.workers = self.options.threads
                certificate.confine(attempt, strays, self.options.engine)
            self.certified = claims._replace(steps=list(case.steps())) if claims.any else claims
        except Unsettled:
            warn("the run ended before its proof covered the ties; exactk verify says what it does cover")

    def _medians(self, order: Array, proved: int) -> Medians:
        assert self.options.budget is not None and self.snapshot is not None
        budget, attempts = replace(self.options.budget, workers=self.options.threads), self.snapshot.attempts
        return Medians(
            self.problem, self.certain, order, proved, self.priority, budget, self.deadline, attempts or ()
        )

    def _bound_without_precedences(self) -> None:
        """A bound that stands even if a user's own rule is false."""
        order, distance, _, _ = self.standing()
        attempt = Attempt(Block.whole(self.tally, order, self.problem.demanded.relation), self.deadline)
        floor.bound(attempt, self.deadline)
        self.unconditional_bound = 0 if attempt.bound is None else distance - attempt.bound


def _few_steps(block: Block) -> bool:
    """Whether the DP is sure to finish the block, and soon."""
    step = block.size * (1 if block.k in SMALL_K else len(block.tally.counts))
    return 2**block.size <= min(dp.QUICK_PREFIXES, BRIEF_WORK // step)
