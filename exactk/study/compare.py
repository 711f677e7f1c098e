"""Solving one profile under several rules, with nothing else changed."""

import gc
from collections.abc import Sequence
from dataclasses import replace

from exactk.analysis import estimates
from exactk.analysis.estimates import Estimate, solving_time
from exactk.core.profile import Profile
from exactk.prune.table import RULES, rules_for
from exactk.runtime.errors import ProofError
from exactk.runtime.kernel import plain
from exactk.solving.options import SolveOptions
from exactk.solving.result import Result
from exactk.solving.solver import Listener, Solver

WARM_UP_SECONDS = 0.2


def compared_rules(k: int) -> list[str]:
    """The rules that are compared unless others are named."""
    named = [rule.name for rule in RULES.values() if rule.compared and (not rule.ks or k in rule.ks)]
    return [*named, "auto"] if rules_for(k) else named


def timed_run(profile: Profile, options: SolveOptions, warm: bool, progress: Listener | None) -> Result:
    """A run with a solver of its own, after a short one unless these options are ``warm``.

    Local search is deterministic and comes before any rule, so all rules start from the same ranking.
    """
    plain.end()
    if not warm:
        Solver(profile, replace(options, time_limit=WARM_UP_SECONDS)).solve()
    gc.collect()  # or the last run's model would be freed on this run's time
    return Solver(profile, options).solve(progress)


def typical(runs: Sequence[Result]) -> Result:
    """The run of median time."""
    return sorted(runs, key=lambda run: solving_time(run.seconds))[(len(runs) - 1) // 2]


def finished(result: Result) -> bool:
    """Under a rule of the user's own, that is a proof which rests on the rule."""
    return result.distance in (result.lower_bound, result.conditional and result.conditional["lower_bound"])


def was_cut_short(runs: Sequence[Result]) -> bool:
    """Whether time ran out within the rule, in any of these repeats."""
    return not all(run.pruning["complete"] for run in runs)


def is_refuted(result: Result, results: Sequence[Result]) -> bool:
    """Whether some run found a ranking that is better than any which this run's own rule allows."""
    return bool(result.conditional and result.conditional["lower_bound"] > min(r.distance for r in results))


def check_agreement(results: Sequence[Result]) -> None:
    """No run's bound may pass another's distance. In particular, proved distances must be equal."""
    highest = max(results, key=lambda result: result.lower_bound)
    best = min(results, key=lambda result: result.distance)
    if highest.lower_bound > best.distance:
        raise ProofError(
            f"the runs disagree: {highest.pruning['rule']} proved a bound of {highest.lower_bound}, "
            f"but {best.pruning['rule']} found {best.distance}"
        )


def mean_time(runs: Sequence[Result]) -> Estimate:
    return estimates.mean_time(_times(runs), all(map(finished, runs)))


def speed_up(baseline: Sequence[Result], runs: Sequence[Result]) -> Estimate | None:
    """None if neither side finished."""
    ended = all(map(finished, baseline)), all(map(finished, runs))
    return estimates.speed_up(_times(baseline), _times(runs), ended) if any(ended) else None


def _times(runs: Sequence[Result]) -> estimates.Times:
    return [[solving_time(run.seconds) for run in runs]]
