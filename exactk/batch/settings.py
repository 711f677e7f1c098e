"""From a batch's options to each rule's settings. What is wrong for every file is refused before any run."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from exactk import engines, prune
from exactk.analysis.pruning import check_request
from exactk.batch.task import Settings
from exactk.io.options import Options
from exactk.runtime.errors import InputError

DEFAULT_LIMIT = 100
_SOLVING_FLAGS = {
    "engine": "--engine",
    "ties": "--ties",
    "tie_order": "--tie-order",
    "all_medians": "--all",
    "limit": "--limit",
    "top": "--top",
}


def batch_settings(rules: Sequence[str], before: Sequence[str] = (), **asked: Any) -> list[Settings]:
    """Defaults are spelled out, so that naming one gives the same key as leaving it out."""
    rules = list(dict.fromkeys(rules or ["auto"]))
    common = Settings(rules[0], before=tuple(sorted(set(before))), **asked)
    Options.given(common.reading)
    if common.prune_only:
        _check_pruning(common, rules)
    else:
        common = _for_solving(common, rules)
    return [replace(common, rule=rule) for rule in rules]


def _check_pruning(asked: Settings, rules: Sequence[str]) -> None:
    for name, flag in _SOLVING_FLAGS.items():
        if name in asked.given:
            raise InputError(f"--prune-only solves nothing; leave out {flag}")
    if asked.time_limit == 0:
        raise InputError("--prune-only can do nothing in 0 seconds; give a longer --time-limit")
    for rule in rules:
        check_request(rule, asked.k, bool(asked.before))


def _for_solving(asked: Settings, rules: Sequence[str]) -> Settings:
    comparing, listing = len(rules) > 1, asked.all_medians or asked.top is not None
    engine = asked.engine or ("cpsat" if comparing and asked.k <= 3 else "auto")
    ties = asked.ties or ("skip" if comparing and not listing else "auto")
    if listing and ties == "skip":
        raise InputError("--all and --top need the ties settled; leave out --ties skip")
    engines.choose(engine, asked.k)
    for rule in rules:
        prune.resolve(rule, asked.k, every_median=listing, demands=bool(asked.before))
    limit = (asked.limit or DEFAULT_LIMIT) if asked.all_medians else None
    return replace(asked, engine=engine, ties=ties, limit=limit)
