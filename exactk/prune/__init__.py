"""The table of pruning rules, and how a request for one is understood and run."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

from exactk.core.precedences import Guarantee, Precedences
from exactk.prune import adjacent, equality, exchange, major_order, own, shares
from exactk.prune.claims import Claims
from exactk.prune.job import Job
from exactk.prune.own import OwnRule
from exactk.runtime.errors import InputError, NotApplicable

Request = str | OwnRule | Sequence[str | OwnRule]


@dataclass(frozen=True)
class Rule:
    name: str
    run: Callable[[Job], Precedences]
    # The k for which the rule is proved; empty for all.
    ks: tuple[int, ...] = ()
    guarantee: Guarantee = Guarantee.EVERY
    # Whether it stays sound among the rankings that obey a user's demands.
    takes_demands: bool = True


RULES = {
    rule.name: rule
    for rule in (
        Rule("none", lambda job: job.known),
        Rule("always", shares.always, (2,), takes_demands=False),
        Rule("3at", shares.always, (3,), takes_demands=False),
        Rule("five-sixths", shares.five_sixths, (3,), takes_demands=False),
        Rule("three-quarters", shares.three_quarters, (2, 3), takes_demands=False),
        Rule("3mot", major_order.mot3, (3,)),
        Rule("iterated-3mot", major_order.iterated_3mot, (3,)),
        Rule("mot", major_order.mot, (2,)),
        Rule("iterated-mot", major_order.iterated_mot, (2,)),
        Rule("improved-mot", major_order.improved_mot, (2,)),
        Rule("exchange", exchange.exchange, (2, 3)),
        Rule("exchange-one", exchange.exchange_one, (2, 3), Guarantee.SOME),
        Rule("majority-digraph", adjacent.majority_digraph, (3,), Guarantee.SOME),
        Rule("3mote", equality.in_one_order, (3,), Guarantee.SOME),
    )
}

# What ``prune`` and ``study`` report for these names, all proved for k=3. It is not an order.
CLAIMS: dict[str, Callable[[Job], Claims]] = {
    "3mote": equality.separate_pairs,
    "consecutive": adjacent.consecutive,
}


def resolve(request: Request, k: int, *, every_median: bool = False, demands: bool = False) -> list[Rule]:
    """The chain of rules that a request stands for, once it is known to be safe for the question."""
    parts = list(request) if isinstance(request, list | tuple) else [request]
    steps = [step for part in parts for step in (part.split("+") if isinstance(part, str) else [part])]
    named = [_rule(step) for step in steps]
    keep_all = every_median or any(rule and rule.guarantee is not Guarantee.EVERY for rule in named)
    auto = RULES["none" if k > 3 else "exchange" if keep_all else "exchange-one"]
    chain = [rule or auto for rule in named]
    for rule in chain:
        check_k(rule.name, rule.ks, k)
        if demands and not rule.takes_demands:
            raise NotApplicable(f"{rule.name} is not sound together with --before; use auto")
        if every_median and rule.guarantee is not Guarantee.EVERY:
            raise InputError(f"{rule.name} may discard medians, and --all and --top need every one; use auto")
    if sum(rule.guarantee is Guarantee.SOME for rule in chain) > 1:
        raise InputError("two rules that each keep some median may keep different ones; chain only one such")
    return chain or [RULES["none"]]


def apply(chain: Sequence[Rule], job: Job) -> Precedences:
    """Run the rules in turn, each from what the last one found."""
    known = job.known
    for rule in chain:
        known = replace(rule.run(replace(job, known=known)), guarantee=known.guarantee.weaker(rule.guarantee))
    return replace(known, rule="+".join(rule.name for rule in chain))


def check_k(name: str, ks: tuple[int, ...], k: int) -> None:
    if ks and k not in ks:
        proved = " and ".join(f"k={each}" for each in ks)
        raise NotApplicable(f"{name} is proved only for {proved}, not for k={k}; use auto")


def _rule(step: object) -> Rule | None:
    """The rule of one step of a chain, or None for ``auto``."""
    if callable(step):
        name = getattr(step, "__name__", "own rule")
        return Rule(name, partial(own.run, step), guarantee=Guarantee.CONDITIONAL)
    name = step.strip() if isinstance(step, str) else None
    if name in RULES or name == "auto":
        return RULES.get(name)
    if name in CLAIMS:
        raise NotApplicable(f"{name} forbids neighbours and fixes no pair; name it alone, to exactk prune")
    raise InputError(f"there is no rule {step!r}; choose from auto, {', '.join(RULES | CLAIMS)}")
