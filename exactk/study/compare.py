"""Solving one profile under several rules, with nothing else changed."""

import gc
from collections.abc import Callable, Sequence
from typing import Any

from exactk import engines, prune
from exactk.api import solve
from exactk.core.profile import Profile
from exactk.runtime.errors import ProofError
from exactk.solving.result import Progress, Result

WARM_UP_SECONDS = 0.2


def default_rules(k: int) -> tuple[str, ...]:
    return {2: ("none", "mot", "improved-mot", "auto"), 3: ("none", "3mot", "iterated-3mot", "auto")}.get(
        k, ("none",)
    )


class Comparison:
    """Local search is deterministic and runs before any rule, so all runs get the same hint."""

    def __init__(self, profile: Profile, rules: Sequence[str], settings: dict[str, Any]) -> None:
        self.profile, self.settings = profile, settings
        engines.choose(settings["engine"], settings["k"])
        for rule in rules:
            prune.resolve(rule, settings["k"], demands=bool(settings["before"]))

    def run(self, rule: str, repeat: int, progress: Callable[[Progress], None] | None) -> Result:
        """After a short warm-up, the run of median time among ``repeat``."""
        briefly: dict[str, Any] = self.settings | {"time_limit": WARM_UP_SECONDS}
        solve(self.profile, prune=rule, **briefly)
        runs = []
        for _ in range(repeat):
            gc.collect()  # or the last run's model would be freed on this run's time
            runs.append(solve(self.profile, prune=rule, progress=progress, **self.settings))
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
