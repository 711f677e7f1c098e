"""How a request for rules is understood, and the one way in which they are run."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from exactk.core.precedences import Guarantee, Precedences
from exactk.prune import own, shares
from exactk.prune.job import Job
from exactk.prune.own import OwnRule
from exactk.prune.table import RULES, Rule, strongest
from exactk.runtime.errors import InputError, NotApplicable

Request = str | OwnRule | Sequence[str | OwnRule]


def resolve(
    request: Request, k: int, *, every_median: bool = False, demands: bool = False, alone: bool = False
) -> list[Rule]:
    """The chain of rules that a request stands for, once it is known to be safe for the question.

    With ``alone``, a single rule need not give an order.
    """
    if isinstance(request, str) and request == "auto":
        return [strongest(k, every_median)]
    parts = list(request) if isinstance(request, list | tuple) else [request]
    steps = [step for part in parts for step in (part.split("+") if isinstance(part, str) else [part])]
    named = [_rule(step) for step in steps]
    keep_all = every_median or any(rule and rule.guarantee is not Guarantee.EVERY for rule in named)
    chain = [rule or strongest(k, keep_all) for rule in named]
    for rule in chain:
        if rule.run is None and not (alone and len(chain) == 1):
            raise NotApplicable(
                f"{rule.name} forbids neighbours and fixes no pair; name it alone, to exactk prune"
            )
        if rule.ks and k not in rule.ks:
            proved = " and ".join(f"k={each}" for each in rule.ks)
            raise NotApplicable(f"{rule.name} is proved only for {proved}, not for k={k}; use auto")
        if demands and rule.by_shares:
            raise NotApplicable(f"{rule.name} is not sound together with --before; use auto")
        if every_median and rule.guarantee is not Guarantee.EVERY:
            raise InputError(f"{rule.name} may discard medians, and --all and --top need every one; use auto")
    if sum(rule.guarantee is Guarantee.SOME for rule in chain) > 1:
        raise InputError("two rules that each keep some median may keep different ones; chain only one such")
    return chain or [RULES["none"]]


def run_chain(chain: Sequence[Rule], job: Job) -> Precedences:
    """Run the rules in turn, each from what the last one found."""
    known = job.known
    for done, rule in enumerate(chain, 1):
        assert rule.run is not None
        if rule.by_shares:
            shares.check_votes(job.tally, rule.name)
        found = rule.run(job if known is job.known else replace(job, known=known))
        known = replace(
            found,
            guarantee=known.guarantee.weaker(rule.guarantee),
            rule=name_of(chain) if done == len(chain) else found.rule,
            round_rules=known.round_rules + (rule.name,) * (found.rounds - len(known.round_rules)),
        )
    return known


def name_of(chain: Sequence[Rule]) -> str:
    return "+".join(rule.name for rule in chain)


def _rule(step: object) -> Rule | None:
    """The rule of one step of a chain, or None for ``auto``."""
    if callable(step):
        name = getattr(step, "__name__", "own rule")
        return Rule(name, partial(own.run, step), guarantee=Guarantee.CONDITIONAL)
    name = step.strip() if isinstance(step, str) else None
    if name in RULES or name == "auto":
        return RULES.get(name)
    raise InputError(f"there is no rule {step!r}; choose from auto, {', '.join(RULES)}")
