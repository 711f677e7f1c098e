"""Whether the s-majority rule holds in all elections of n alternatives, and a counterexample if not."""

import math
import re
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from exactk.api import solve
from exactk.core.profile import Profile
from exactk.core.records import FORMAT
from exactk.runtime.errors import InputError, ProofError
from exactk.study.majority_lp import Outcome, Programme

MOST_ALTERNATIVES = 7
MOST_DENOMINATOR = 1000
NAMES = "abcdefg"


def parse_threshold(text: str) -> Fraction:
    """A fraction or a decimal, read exactly."""
    if not re.fullmatch(r"\s*([0-9]{1,9}(/0*[1-9][0-9]{0,8})?|[0-9]?\.[0-9]{1,20})\s*", text):
        raise InputError(f"the threshold {text!r} is not a fraction; write it as 3/4 or 0.75")
    threshold = Fraction(text)
    if not Fraction(1, 2) < threshold <= 1:
        raise InputError(f"the threshold {threshold} is no majority; give one above 1/2, up to 1")
    if threshold.denominator > MOST_DENOMINATOR:
        raise InputError(
            f"the threshold {text} has a denominator above {MOST_DENOMINATOR}; give a simpler fraction"
        )
    return threshold


def programmes(n: int) -> int:
    """How many patterns a bad ranking can have. An n that is out of reach is refused."""
    if n > MOST_ALTERNATIVES:
        raise InputError(
            f"{n} alternatives are out of reach, since each linear programme has a variable for each of the "
            f"{n}! possible votes; use at most {MOST_ALTERNATIVES}"
        )
    return n * 2 ** (n - 1) - n


def check_rule(
    threshold: Fraction, n: int, k: int, advance: Callable[[int], None] = lambda solved: None
) -> dict[str, Any]:
    """The record that ``exactk check-rule --json`` prints."""
    record = {"format": FORMAT, "threshold": str(threshold), "alternatives": n, "k": k}
    record["programmes"] = programmes(n)
    programme, worst = Programme(n, k, threshold), []
    for pivot in range(n):
        outcomes = []
        for outcome in programme.outcomes(pivot):
            outcomes.append(outcome)
            advance(1)
        worst.append(max(outcomes, key=_badness))
    overall = max(worst, key=_badness)
    record |= _verdict(overall)
    record["cases"] = [{"beaten_by": outcome.pivot, **_verdict(outcome)} for outcome in worst]
    if overall.election is not None:
        record["counterexample"] = _counterexample(overall.election, overall.pivot, threshold, k)
    return record


def _badness(outcome: Outcome) -> tuple[bool, float, int]:
    """Of two failures with the same margin, the one with fewer votes is the better one to show."""
    votes = sum(count for count, _ in outcome.election or ())
    return outcome.election is not None, round(outcome.margin, 7), -votes


def _verdict(outcome: Outcome) -> dict[str, Any]:
    return {"holds": outcome.election is None, "margin": round(outcome.margin, 10) + 0.0}


def _counterexample(
    election: list[tuple[int, list[int]]], pivot: int, threshold: Fraction, k: int
) -> dict[str, Any]:
    """The election with its medians, once the solver has confirmed that one of them breaks the rule."""
    n = len(election[0][1])
    names = [*NAMES[:pivot], "x", *NAMES[pivot : n - 1]]
    votes = [
        (count, [names[a] for a in order]) for count, order in sorted(election, key=lambda vote: -vote[0])
    ]
    profile = Profile.from_rankings([v for _, v in votes], [count for count, _ in votes], alternatives=names)
    result = solve(profile, k, prune="none", engine="dp", all_medians=True, limit=math.factorial(n))
    medians = result.medians or []
    breaking = [median for median in medians if set(median[: median.index("x")]) != set(names[:pivot])]
    duels = [(a, "x") for a in names[:pivot]] + [("x", b) for b in names[pivot + 1 :]]
    least = min(sum(count for count, vote in votes if vote.index(a) < vote.index(b)) for a, b in duels)
    if not breaking or not result.medians_complete or least < threshold * profile.votes:
        raise ProofError("the solver does not confirm the linear programme's counterexample")
    return {
        "alternatives": names,
        "votes": [{"count": count, "ranking": vote} for count, vote in votes],
        "non_dirty": "x",
        "beaten_by": names[:pivot],
        "beats": names[pivot + 1 :],
        "distance": result.distance,
        "medians": medians,
        "breaking_medians": breaking,
    }
