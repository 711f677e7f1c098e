"""The phases of a solve that are about all medians. They do nothing unless one is proved."""

from dataclasses import replace

from exactk.core.rankings import parse_tie_order
from exactk.core.steps import Case
from exactk.prune.chain import run_chain
from exactk.prune.job import Job
from exactk.runtime.arrays import Array
from exactk.runtime.errors import warn
from exactk.solving.known import Given, Known, Standing
from exactk.solving.scheduler import attempts_on
from exactk.solving.ties import Medians, Ties, certificate, list_medians, settle_first_places
from exactk.solving.ties.blocks import Unsettled


def prune_for_ties(given: Given, known: Known) -> Known:
    """Find all that a rule can say of every median. That may leave just one."""
    strategy, (median, distance, bound, _) = given.strategy, known.standing()
    if bound < distance or known.is_conditional:
        return known
    if not (strategy.exhaustive and known.pruned):
        job = Job(
            given.problem,
            known.every,
            given.deadline,
            strategy.threads,
            hint=median,
            impatient=True,
            case=known.tie_case,
        )
        known = known._replace(every=run_chain([strategy.tie_rule], job))
    if known.every.complete:
        given.problem.check(only := median.tolist(), distance)
        return known._replace(ties=Ties.of_one(only, given.options.top or 0))
    return known._replace(medians=_medians(given, known, median, len(median)))


def settle(given: Given, known: Known) -> Known:
    if known.medians is not None:
        options, distance = given.options, known.standing().distance
        limit = options.limit if options.all_medians else 1
        settle_first_places(known.ties, known.medians, options.top)
        list_medians(known.ties, known.medians, limit, lambda order: given.problem.check(order, distance))
    return known


def certify(given: Given, known: Known) -> Known:
    if known.tie_case and (known.medians is not None or known.ties.complete):
        _certify(given, known, known.standing().order, known.tie_case)
    return known


def find_ranges(given: Given, known: Known) -> Known:
    """Of each alternative's places. Unless they are asked for, only those that come for free."""
    are_asked = given.options.explain or given.options.places
    if known.medians is not None and (are_asked or known.ties.unique is False):
        known.ties.places = known.medians.place_ranges(search=are_asked)
    return known


def settle_top_early(given: Given, known: Known, standing: Standing) -> None:
    """While the engines still work on the later places."""
    medians = _medians(given, known, standing.order, standing.places)
    settle_first_places(known.ties, medians, given.options.top)
    if given.options.proof:
        _certify(given, known, standing.order, Case(wanted=True))


def _medians(given: Given, known: Known, order: Array, proved: int) -> Medians:
    assert given.strategy.budget is not None
    budget = replace(given.strategy.budget, workers=given.strategy.threads)
    priority = parse_tie_order(given.problem.tally.profile, given.options.tie_order)
    return Medians(
        given.problem, known.every, order, proved, priority, budget, given.deadline, known.attempts or ()
    )


def _certify(given: Given, known: Known, order: Array, case: Case) -> None:
    """Make the proof cover the ties that were settled, unless time runs out."""
    strategy = given.strategy
    try:
        claims = certificate.claims_of(known.ties, given.options.top, known.medians)
        strays = certificate.strays_of(claims, order)
        whole = certificate.lined_up(given.problem, order, known.every.relation)
        if strays(whole).any():
            for attempt in attempts_on(whole, case, given.deadline, strategy.splits_heads):
                attempt.workers = strategy.threads
                certificate.confine(attempt, strays, strategy.engine)
        known.ties.certified = claims._replace(steps=list(case.steps())) if claims.any else claims
    except Unsettled:
        warn("the run ended before its proof covered the ties; exactk verify says what it does cover")
