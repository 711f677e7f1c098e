"""How a request for rules is understood, and the one way in which they are run."""

import os
import re
from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial, reduce

from exactk.core.precedences import Guarantee, Precedences
from exactk.prune import own, shares
from exactk.prune.job import Job
from exactk.prune.own import OwnRule
from exactk.prune.rule_file import RuleFile, WithCode
from exactk.prune.table import BACKBONE, RULES, Rule, strongest
from exactk.runtime.errors import InputError, NotApplicable

Request = str | OwnRule | Sequence[str | OwnRule]


def resolve(
    request: Request, k: int, *, every_median: bool = False, demands: bool = False, alone: bool = False
) -> list[Rule]:
    """The chain of rules that a request stands for, once it is known to be safe for the question.

    With ``alone``, a single rule need not be one that a solve can use.
    """
    if isinstance(request, str) and request == "auto":
        return [strongest(k, every_median)]
    named = list(map(_rule, _steps(request)))
    keep_all = every_median or any(rule and rule.guarantee is not Guarantee.EVERY for rule in named)
    chain = [rule or strongest(k, keep_all) for rule in named]
    for rule in chain:
        if rule.run is None and not (alone and len(chain) == 1):
            raise NotApplicable(
                f"{rule.name} is found by solving; name it alone, to exactk prune, study or batch"
                if rule.name == BACKBONE
                else f"{rule.name} forbids neighbours and fixes no pair; name it alone, to exactk prune"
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
        if rule.guarantee is not Guarantee.EVERY:
            job.case.end_opening()
            if found.certain is None:
                found = replace(found, certain=known)
        known = replace(
            found,
            guarantee=known.guarantee.weaker(rule.guarantee),
            rule=name_of(chain) if done == len(chain) else found.rule,
            round_rules=known.round_rules + (rule.name,) * (found.rounds - len(known.round_rules)),
        )
    return known


def name_of(chain: Sequence[Rule]) -> str:
    return "+".join(rule.name for rule in chain)


@cache
def guarantee_of(name: str) -> Guarantee:
    """That of a chain, from its name alone. A rule that is not in the table is the user's own."""
    rules = [RULES.get(step) for step in name.split("+")]
    return reduce(Guarantee.weaker, (rule.guarantee if rule else Guarantee.CONDITIONAL for rule in rules))


@cache
def without_folders(request: str) -> str:
    return "+".join(map(os.path.basename, _split(request)))


def foreseen_name(request: str, k: int, every_median: bool) -> str:
    """The name of the chain that ``resolve`` would give. No file is opened, so the request may be a log's."""
    steps = without_folders(request).split("+")
    every_median |= any(guarantee_of(step) is not Guarantee.EVERY for step in steps if step != "auto")
    return "+".join(strongest(k, every_median).name if step == "auto" else step for step in steps)


def with_code(request: str) -> str:
    """The same text, with the code of the files that it names as that is now."""
    files = {
        text: step
        for text, step in zip(_split(request), _steps(request), strict=True)
        if isinstance(step, RuleFile)
    }
    if not files:
        return request
    loaded = WithCode(request)
    loaded.files = files
    return loaded


def files_of(request: Request) -> list[str]:
    """The paths of the rule files that a request names."""
    return [step.path for step in _steps(request) if isinstance(step, RuleFile)]


def _split(text: str) -> list[str]:
    """At each + that follows a rule. Any other is part of a path."""
    steps: list[str] = []
    for piece in text.split("+"):
        last = steps[-1].strip() if steps and ".py" in text else "auto"
        if last in RULES or re.fullmatch(r"auto|.*\.py:\w+", last):
            steps.append(piece)
        else:
            steps[-1] += "+" + piece
    return [step.strip() for step in steps]


def _steps(request: object) -> list[object]:
    if isinstance(request, list | tuple):
        return [step for part in request for step in _steps(part)]
    if isinstance(request, WithCode):
        return [request.files.get(text, text) for text in _split(request)]
    return (
        [RuleFile.read(text) or text for text in _split(request)] if isinstance(request, str) else [request]
    )


def _rule(step: object) -> Rule | None:
    """The rule of one step of a chain, or None for ``auto``."""
    if callable(step):
        name = step.name if isinstance(step, RuleFile) else getattr(step, "__name__", "own rule")
        return Rule(name, partial(own.run, step), guarantee=Guarantee.CONDITIONAL)
    if isinstance(step, str) and (step in RULES or step == "auto"):
        return RULES.get(step)
    raise InputError(f"there is no rule {step!r}; choose from auto, {', '.join(RULES)} or FILE.py:FUNCTION")
