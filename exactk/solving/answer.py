"""From what is known, at the end of a solve or in its midst, to a checked and named result."""

from collections.abc import Iterable
from dataclasses import replace
from typing import cast

from exactk.core.attempt import Attempt
from exactk.core.profile import Name
from exactk.core.steps import Evidence
from exactk.prune.chain import name_of
from exactk.solving.known import Given, Known
from exactk.solving.result import ModelRecord, Positions, Result
from exactk.solving.ties import Ties, top_from_precedences


def result_of(given: Given, known: Known) -> Result:
    """A phase may still run. It fills a list before it marks it complete, so marks are read first."""
    problem, options, found, ties = given.problem, given.options, known.found, Ties(**vars(known.ties))
    profile, rule = problem.tally.profile, name_of(given.strategy.chain)
    best, distance, bound, places = known.standing()
    medians = [list(median) for median in ties.medians]
    order = medians[0] if medians else best.tolist()
    if not medians:  # Those were checked as they were listed.
        problem.check(order, distance)

    def named(positions: Iterable[int]) -> list[Name]:
        return [profile.names[a] for a in positions]

    result = Result(
        profile=profile,
        precedences=found,
        question=(options.k, problem.tally.unranked, problem.demands),
        ranking=named(order),
        ranking_ids=[profile.ids[a] for a in order],
        distance=distance,
        lower_bound=bound,
        proved_places=len(order) if bound == distance else places,
        positions=Positions(order, ties.winners, ties.places),
        unique=ties.unique,
        winners=None if ties.winners is None else named(ties.winners),
        pruning={
            "requested": options.prune if isinstance(options.prune, str) else rule,
            "rule": rule,
            "guarantee": found.guarantee.value,
            "pairs_fixed": found.pairs_fixed,
            "pairs_total": found.pairs_total,
            "rounds": found.rounds,
            "complete": known.pruned or rule == "none",
        },
        model=_model_record(known.attempts or []),
        seconds=given.stopwatch.so_far(),
    )
    if known.is_conditional:
        bound_if_true = known.standing_within_pairs().bound
        result = replace(result, conditional={"rule": rule, "lower_bound": bound_if_true})
    if case := known.case:
        steps, rho = case.with_opening(), order if case.rho is None else case.rho
        result = replace(result, evidence=Evidence(problem.demands, rho, steps, ties.certified))
    if options.all_medians:
        listed = (medians or [order])[: options.limit] if medians or distance == bound else []
        result = replace(result, medians=list(map(named, listed)), medians_complete=ties.complete)
    if options.top is not None:
        size = min(options.top, profile.alternatives)
        groups = (ties.certain, ties.possible) if ties.top_complete else top_from_precedences(found, size)
        top = set(groups[0]), set(groups[1])
        certain, possible = (named(a for a in order if a in group) for group in top)
        result = replace(
            result,
            top={"certain": certain, "possible": possible, "complete": ties.top_complete},
            positions=result.positions._replace(top=top, seats=options.top),
        )
    return result


def _model_record(attempts: list[Attempt]) -> ModelRecord:
    counts = dict.fromkeys(ModelRecord.__annotations__, 0)
    for attempt in attempts:
        for key, count in list(attempt.counters.items()):
            if key in counts:
                counts[key] += int(count)
    engines = sorted({name for attempt in attempts for name in attempt.engines})
    return cast(ModelRecord, counts | {"engines": engines, "blocks": len(attempts)})
