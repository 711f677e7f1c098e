"""The table of pruning rules, and how a request for one is understood and run."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

from exactk.errors import InputError, NotApplicable
from exactk.kernel import Array
from exactk.precedences import Guarantee, Precedences, closed_with
from exactk.prune import exchange, major_order
from exactk.prune.job import Job, iterate
from exactk.tally import Tally

# A user's rule gets the tally and what is known, and returns pairs of positions in ``profile.names``.
OwnRule = Callable[[Tally, Precedences], Iterable[tuple[int, int]]]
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
        Rule("3mot", major_order.mot3, (3,)),
        Rule("iterated-3mot", major_order.iterated_3mot, (3,)),
        Rule("mot", major_order.mot, (2,)),
        Rule("iterated-mot", major_order.iterated_mot, (2,)),
        Rule("improved-mot", major_order.improved_mot, (2,)),
        Rule("exchange", exchange.exchange, (2, 3)),
        Rule("exchange-one", exchange.exchange_one, (2, 3), Guarantee.SOME),
    )
}


def resolve(request: Request, k: int, *, every_median: bool = False, demands: bool = False) -> list[Rule]:
    """The chain of rules that a request stands for, once it is known to be safe for the question."""
    parts = [request] if isinstance(request, str) or callable(request) else list(request)
    steps = [step for part in parts for step in (part.split("+") if isinstance(part, str) else [part])]
    auto = "none" if k > 3 else "exchange" if every_median else "exchange-one"
    chain = [_own(step) if callable(step) else _named(auto if step == "auto" else step) for step in steps]
    for rule in chain:
        if rule.ks and k not in rule.ks:
            proved = " and ".join(f"k={each}" for each in rule.ks)
            raise NotApplicable(f"{rule.name} is proved only for {proved}, not for k={k}; use auto")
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


def _named(name: str) -> Rule:
    if name not in RULES:
        raise InputError(f"there is no rule {name!r}; choose from auto, {', '.join(RULES)}")
    return RULES[name]


def _own(function: OwnRule) -> Rule:
    def run(job: Job) -> Precedences:
        def one_round(relation: Array) -> int:
            pairs = set(function(job.tally, replace(job.known, relation=relation.copy())))
            closed = closed_with(relation, sorted(pairs))
            direct = sum(relation[pair] == 0 for pair in pairs)
            relation[:] = closed
            return int(direct)

        return iterate(job, one_round)

    return Rule(getattr(function, "__name__", "own rule"), run, guarantee=Guarantee.CONDITIONAL)
