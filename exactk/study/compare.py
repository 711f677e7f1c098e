"""Solving one profile under several rules, with nothing else changed."""

import gc
from collections.abc import Sequence
from dataclasses import replace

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


def typical_run(profile: Profile, options: SolveOptions, repeat: int, progress: Listener | None) -> Result:
    """After a short warm-up, the run of median time among ``repeat``. Each has a solver of its own.

    Local search is deterministic and comes before any rule, so all rules start from the same ranking.
    """
    plain.end()
    Solver(profile, replace(options, time_limit=WARM_UP_SECONDS)).solve()
    runs = []
    for _ in range(repeat):
        gc.collect()  # or the last run's model would be freed on this run's time
        runs.append(Solver(profile, options).solve(progress))
    check_agreement(runs)
    return sorted(runs, key=lambda run: run.seconds["total"])[(repeat - 1) // 2]


def check_agreement(results: Sequence[Result]) -> None:
    """No run's bound may pass another's distance. In particular, proved distances must be equal."""
    highest = max(results, key=lambda result: result.lower_bound)
    best = min(results, key=lambda result: result.distance)
    if highest.lower_bound > best.distance:
        raise ProofError(
            f"the runs disagree: {highest.pruning['rule']} proved a bound of {highest.lower_bound}, "
            f"but {best.pruning['rule']} found {best.distance}"
        )


def speed_up(baseline: Result, result: Result) -> str:
    """The ratio of the total times. A run that ended unproved would have taken longer."""
    ratio = baseline.seconds["total"] / result.seconds["total"]
    proved = (baseline.status == "optimal", result.status == "optimal")
    if proved == (False, False):
        return "unknown"
    return {(False, True): "≥ ", (True, False): "≤ "}.get(
        proved, ""
    ) + f"{ratio:,.{1 if ratio >= 1 else 2}f}×"
