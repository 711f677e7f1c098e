"""Why a rule fixed a pair, or left it open."""

from dataclasses import replace
from typing import Any

import numpy as np

from exactk.analysis.backbone import Backbone
from exactk.analysis.pruning import Pruning
from exactk.core.precedences import Precedences
from exactk.prune.conditions import Pair
from exactk.prune.statements import SeparatePairs
from exactk.prune.table import RULES
from exactk.runtime.arrays import Array
from exactk.runtime.clock import Deadline


def pair_verdict(pruning: Pruning, a: int, b: int) -> dict[str, Any]:
    """A verdict on the pair, and the tests that it rests on."""
    if isinstance(pruning.found, Backbone):
        return {"verdict": _of_backbone(pruning.found, a, b), "tests": []}
    if isinstance(pruning.found, Precedences):
        verdict, tests = _of_order(pruning, pruning.found, a, b)
        return {"verdict": verdict, "tests": tests}
    names, ways = pruning.job.tally.profile.names, ((a, b), (b, a))
    tests = [_test(pruning, pruning.rule, pruning.job.known.relation, x, y) for x, y in ways]
    wording = (
        "{0} precedes {1} in some median"
        if isinstance(pruning.found, SeparatePairs)
        else "{1} is never immediately before {0}"
    )
    found = [wording.format(names[x], names[y]) for (x, y), t in zip(ways, tests, strict=True) if t["passed"]]
    return {"verdict": "; ".join(found) or "nothing follows", "tests": tests}


def _of_backbone(found: Backbone, a: int, b: int) -> str:
    if not found.relation[a, b]:
        return "not settled" if found.unsettled[a, b] else "each precedes the other in some median"
    x, y = (a, b) if found.relation[a, b] > 0 else (b, a)
    return f"{found.profile.names[x]} precedes {found.profile.names[y]} in every median"


def _of_order(pruning: Pruning, known: Precedences, a: int, b: int) -> tuple[str, list[dict[str, Any]]]:
    names, relation = known.profile.names, known.relation
    if relation[a, b] == 0:
        rules = [
            rule
            for rule in dict.fromkeys(pruning.rule.split("+"))
            if rule in RULES and RULES[rule].conditions
        ]
        tests = [_test(pruning, rule, relation, x, y) for rule in rules for x, y in ((a, b), (b, a))]
        unused = ", though a test passes: the rule had ended, or keeps to one ranking's order"
        return "left open" + unused * any(test["passed"] for test in tests), tests
    x, y = (a, b) if relation[a, b] > 0 else (b, a)
    if known.round_of is None or not (turn := int(known.round_of[x, y])):
        return f"{names[x]} precedes {names[y]}, as demanded", []
    rule, verdict = known.round_rules[turn - 1], f"{names[x]} precedes {names[y]} from round {turn}"
    if rule not in RULES:
        return f"{verdict}, by {rule}", []
    test = _test(pruning, rule, relation * (known.round_of < turn), x, y)
    if test["passed"]:
        return verdict, [test]
    by_then = relation * (known.round_of <= turn)
    between = np.flatnonzero((by_then[x] > 0) & (by_then[y] < 0))
    if between.size:
        return f"{verdict}, by transitivity: {names[x]} > {names[between[0]]} > {names[y]}", [test]
    # The exchange rule uses a new pair at once, so the round's start does not hold all that its test saw.
    by_then[x, y] = by_then[y, x] = 0
    return f"{verdict}; the numbers take that round's other pairs as known", [
        _test(pruning, rule, by_then, x, y)
    ]


def _test(pruning: Pruning, rule: str, relation: Array, x: int, y: int) -> dict[str, Any]:
    test = RULES[rule].conditions
    assert test is not None
    conditions = [
        {"holds": None if holds is None else bool(holds), "text": text}
        for holds, text in test(Pair(replace(pruning.job, deadline=Deadline()), relation, x, y))
    ]
    names = pruning.job.tally.profile.names
    passed = all(condition["holds"] is not False for condition in conditions)
    return {"rule": rule, "pair": [names[x], names[y]], "passed": passed, "conditions": conditions}
