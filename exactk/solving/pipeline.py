"""The phases of a solve, which are listed at the end. Each takes what is known, and returns what is known
after it. The solver keeps the time, and hears Ctrl-C, from outside."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from exactk.core.attempt import Attempt
from exactk.core.block import Block
from exactk.core.precedences import Guarantee, extension, respects
from exactk.core.steps import packed
from exactk.core.tally import SMALL_K
from exactk.engines import dp, simple_bound
from exactk.prune.chain import run_chain
from exactk.prune.components import by_components
from exactk.prune.job import Job
from exactk.prune.twins import Twins
from exactk.prune.unanimity import beyond_demands, with_unanimity
from exactk.runtime.arrays import Array
from exactk.runtime.threads import Overdue
from exactk.search import floor, local
from exactk.solving import tie_phases
from exactk.solving.known import Given, Known
from exactk.solving.scheduler import PRUNE_SHARE, SEARCH_SHARE, attempts_on, share_of, solve_blocks
from exactk.solving.strategy import BRIEF_WORK
from exactk.solving.ties import Ties


def start(given: Given, known: Known) -> Known:
    """From the hint, or else from the order of Σ_b δ_ab."""
    problem, tally = given.problem, given.problem.tally
    if given.strategy.watched:
        _ = tally.profile.hash  # The record needs it, and it should not come after the time limit.
    if given.hint is not None:
        order = extension(problem.demanded.relation, given.hint)
        distance = problem.distance(order)
        return known._replace(order=order, distance=distance, hinted=(order, distance))
    if tally.n**2 * len(tally.counts) <= BRIEF_WORK:
        order = np.add.reduce(tally.delta).argsort(kind="stable")
    else:
        order = local.borda(tally)
    if given.strategy.watched:  # It may be cut short at any time, so it needs an answer now.
        return _with_order(given, known, extension(known.every.relation, order))
    return known._replace(order=order)


def _with_order(given: Given, known: Known, order: Array) -> Known:
    return known._replace(order=order, distance=given.problem.distance(order))


def count_pairs(given: Given, known: Known) -> Known:
    if not given.problem.tally.count_pairs(given.deadline.flag):
        raise Overdue  # No later phase can do without them.
    return known


def prune_by_components(given: Given, known: Known) -> Known:
    if not given.strategy.by_components or known.found.rounds:
        return known
    found = by_components(given.problem, known.order, given.deadline)
    if found.guarantee is not Guarantee.EVERY and given.strategy.budget is not None:
        return known  # The ties need every median.
    return known._replace(found=found, every=found.in_every_median, some=found)


def descend(given: Given, known: Known) -> Known:
    """To a ranking that keeps the known pairs, and that no single move improves."""
    tally, order, relation = given.problem.tally, known.order, known.some.relation
    if known.some.complete:
        return _with_order(given, known, relation.sum(axis=0).argsort())
    if given.strategy.short_moves_first:
        deadline = share_of(given.deadline, SEARCH_SHARE / 2, tally.n)
        order = local.by_short_moves(tally, relation, deadline, order)
    deadline = share_of(given.deadline, SEARCH_SHARE, tally.n)
    return _with_order(given, known, local.first_ranking(tally, relation, deadline, order))


def prune(given: Given, known: Known) -> Known:
    problem, strategy, case = given.problem, given.strategy, known.case
    deadline = share_of(given.deadline, PRUNE_SHARE, problem.tally.n)
    job = Job(
        problem,
        known.found,
        deadline,
        strategy.threads,
        given.options.max_rounds,
        hint=known.order,
        impatient=strategy.impatient,
        case=case,
        keeps_certain=strategy.budget is not None or not strategy.impatient,
        top=given.options.top or 0,
    )
    found = run_chain(strategy.chain, job)
    pruned, every = found.complete or not deadline.flag[0], found.in_every_median
    return known._replace(found=found, pruned=pruned, every=every, some=found)


def add_unanimity(given: Given, known: Known) -> Known:
    """No rule serves a larger k, but its engines may still skip the rankings that break unanimity."""
    problem, case = given.problem, known.case
    is_large_k = problem.tally.k not in SMALL_K
    # Many pairs of a rule are unanimous too, which is far quicker to check in a proof.
    if is_large_k or (case and known.found.rounds and problem.tally.fits_table):
        unanimous = with_unanimity(problem, given.deadline)
        if is_large_k:
            every = replace(known.every, relation=unanimous)
            known = known._replace(every=every, some=known.found if known.is_conditional else every)
        if case:
            pairs = beyond_demands(problem, np.minimum(unanimous, known.every.relation))
            case.start_with(packed("unanimous", pairs))
    case.end_opening()
    return known


def descend_again(given: Given, known: Known) -> Known:
    return known if respects(known.some.relation, known.order) else descend(given, known)


def line_up_twins(given: Given, known: Known) -> Known:
    keeps_every_median = known.some.guarantee is Guarantee.EVERY
    is_due = given.strategy.lines_up_twins and keeps_every_median and known.distance
    if not is_due or known.some.complete or given.deadline.check():
        return known
    if not (twins := Twins(given.problem, known.order)):
        return known
    known.case.end_opening(rho=known.order)
    known.case.note("unanimous", twins.links)
    return known._replace(some=replace(known.some, relation=twins.reduce(known.some.relation)))


def divide(given: Given, known: Known) -> Known:
    """Into blocks. Those that reach into the first places that are asked for are urgent."""
    attempts = list[Attempt]()
    if known.some.complete:
        known.case.end("blocks")
    elif known.distance:
        whole = Block.whole(given.problem.tally, known.order, known.some.relation)
        attempts = attempts_on(whole, known.case, given.deadline, given.strategy.splits_heads)
    if given.options.top and not known.is_conditional:
        for attempt in attempts:
            attempt.urgent = max(0, given.options.top - attempt.block.start)
    # New ties, so that none are ever seen beside a ranking from before the engines.
    return known._replace(attempts=attempts, ties=Ties())


def search(given: Given, known: Known) -> Known:
    """The engine proves the blocks. The first places have their ties settled as soon as they are proved."""
    top_waits = bool(given.options.top)

    def on_bound() -> None:
        nonlocal top_waits
        if given.cutoff is not None and known.standing().bound >= given.cutoff:
            given.deadline.stop()
        if top_waits and (standing := known.standing()).places >= (given.options.top or 0):
            top_waits = False
            if standing.bound < standing.distance:
                tie_phases.settle_top_early(given, known, standing)

    attempts = known.attempts or []
    for attempt in attempts:
        attempt.on_bound = on_bound
    if given.cutoff is not None:
        for attempt in attempts:
            simple_bound(attempt, given.deadline)  # Until every block has a bound, the whole has none.
    on_bound()
    solve_blocks(attempts, given.strategy.engine, given.strategy.threads, given.stopwatch)
    return known


def bound_without_own_rule(given: Given, known: Known) -> Known:
    if not known.is_conditional:
        return known
    problem, (order, distance, _, _) = given.problem, known.standing()
    attempt = Attempt(Block.whole(problem.tally, order, problem.demanded.relation), given.deadline)
    floor.bound(attempt, given.deadline)
    return known._replace(unconditional_bound=0 if attempt.bound is None else distance - attempt.bound)


def _search_is_brief(_: Given, known: Known) -> bool:
    return _have_few_steps(attempt.block for attempt in known.attempts or ())


def _ties_are_brief(given: Given, known: Known) -> bool:
    return known.medians is None or (not given.options.all_medians and _have_few_steps(known.medians.blocks))


def _have_few_steps(blocks: Iterable[Block]) -> bool:
    """Whether the DP is sure to finish them, and soon."""
    for block in blocks:
        step = block.size * (1 if block.k in SMALL_K else len(block.tally.counts))
        if 2**block.size > min(dp.QUICK_PREFIXES, BRIEF_WORK // step):
            return False
    return True


class Phase(NamedTuple):
    run: Callable[[Given, Known], Known]
    # As a listener hears of it, and as ``Result.seconds`` counts it.
    label: str
    timed_as: str
    # Whether it is soon done, in a solve that is not watched yet.
    is_brief: Callable[[Given, Known], bool] = lambda *_: True


MEDIAN = (
    Phase(start, "tally", "tally"),
    Phase(count_pairs, "tally", "tally"),
    Phase(prune_by_components, "pruning", "prune"),
    Phase(descend, "local search", "search"),
    Phase(prune, "pruning", "prune"),
    Phase(add_unanimity, "pruning", "prune"),
    Phase(descend_again, "search", "search"),
    Phase(line_up_twins, "search", "search"),
    Phase(divide, "search", "search"),
    Phase(search, "search", "search", _search_is_brief),
    Phase(bound_without_own_rule, "search", "search"),
)
# These follow, unless ties are skipped.
TIES = (
    Phase(tie_phases.prune_for_ties, "ties", "ties"),
    Phase(tie_phases.settle, "ties", "ties", _ties_are_brief),
    Phase(tie_phases.certify, "ties", "ties"),
    Phase(tie_phases.find_ranges, "ties", "ties"),
)
