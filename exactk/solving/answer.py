"""From a run, finished or not, to a checked and named result."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

from exactk import prune
from exactk.core.precedences import Guarantee
from exactk.runtime.kernel import Array
from exactk.solving.result import Result, problem_record
from exactk.solving.solver import Run
from exactk.solving.ties import top_from_precedences

MODEL_COUNTS = ("order_variables", "top_indicators", "constraints", "branches", "conflicts")
ENGINE_COUNTS = ("prefixes", "lp_iterations", "cuts")


def claims(run: Run) -> tuple[Array, int, int, int | None]:
    """A ranking, its distance, the bound that is proved, and the one that rests on a user's rule."""
    order, total, bound = run.standing()
    if run.known.guarantee is Guarantee.CONDITIONAL:
        return order, total, run.unconditional_bound, bound
    return order, total, bound, None


def result_of(run: Run, requested: prune.Request, limit: int | None) -> Result:
    tally, known, ties, profile = run.tally, run.known, run.ties, run.tally.profile
    found, total, bound, conditional = claims(run)
    medians = [list(median) for median in ties.medians]
    order = medians[0] if medians else found.tolist()
    run.check(order, total)

    def named(positions: Iterable[int]) -> list[str]:
        return [profile.names[a] for a in positions]

    attempts = (run.state and run.state[2]) or []
    counts: Counter[str] = sum((attempt.counters for attempt in attempts), Counter())
    rule = "+".join(step.name for step in run.plan.chain)
    result = Result(
        profile=profile,
        precedences=known,
        problem=problem_record(profile, tally.k, tally.unranked, tally.demands),
        ranking=named(order),
        ranking_ids=[profile.ids[a] for a in order],
        distance=total,
        lower_bound=bound,
        unique=ties.unique,
        winners=None if ties.winners is None else named(ties.winners),
        pruning={
            "requested": requested if isinstance(requested, str) else rule,
            "rule": rule,
            "guarantee": known.guarantee.value,
            "pairs_fixed": known.pairs_fixed,
            "pairs_total": known.pairs_total,
            "rounds": known.rounds,
        },
        model={
            "engines": sorted({name for attempt in attempts for name in attempt.engines}),
            "blocks": len(attempts),
            **{key: int(counts[key]) for key in MODEL_COUNTS + ENGINE_COUNTS},
        },
        seconds={},
        conditional=None if conditional is None else {"rule": rule, "lower_bound": conditional},
    )
    if limit is not None:
        listed = medians or [order] * (total == bound)
        result = replace(result, medians=list(map(named, listed[:limit])), medians_complete=ties.complete)
    if (size := run.plan.top) is not None:
        groups = (ties.certain, ties.possible) if ties.top_complete else top_from_precedences(known, size)
        certain, possible = (named(a for a in order if a in group) for group in map(set, groups))
        top = {"certain": certain, "possible": possible, "complete": ties.top_complete}
        result = replace(result, top=top)
    return result
