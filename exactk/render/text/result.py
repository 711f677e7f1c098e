"""A result in words: the verdict, the ranking, its ties, and what the work was."""

from collections import Counter
from collections.abc import Iterator

from exactk.analysis.duels import condorcet_winner
from exactk.core.profile import Profile
from exactk.engines import ENGINES
from exactk.render.text.reading import describe_input
from exactk.runtime.text import counted, duration, percent
from exactk.solving.result import PHASES, Result, TopRecord

# Under --top, a longer ranking is cut short, and so is a longer list of names.
MOST_ROWS = 30
# Long, truncated lists rank at least so many on average, and at most this share of all.
LONG_LIST, TRUNCATED_SHARE = 30, 2 / 3


def describe(result: Result, file: str, top: int | None, interrupted: bool) -> Iterator[str]:
    if result.top is not None:
        yield f"Top {top} {_top(result.top)}"
    yield from _verdict(result, interrupted)
    yield ""
    shown = result.ranking if top is None else result.ranking[: max(top, MOST_ROWS)]
    width, names = len(str(len(shown))), result.profile.distinct_names
    support = _support(result)
    for place, a in enumerate(result.positions.ranking[: len(shown)], 1):
        yield f"  {place:>{width}}. {names[a]}{support[a]}"
    if more := len(result.ranking) - len(shown):
        yield f"  and {more:,} more, which --json lists"
    yield ""
    if result.medians is not None:
        count = counted(len(result.medians), _best(result))
        if result.medians_complete:
            yield f"{count}, the complete list:"
        else:
            yield f"{count}; the list is NOT complete:"
        yield from ("  " + " > ".join(median) for median in result.medians)
        yield ""
    facts = {"Ties": _ties(result)}
    if top is not None and 1 < top < len(result.ranking):
        facts["Seats"] = f"the first {top} are not proportional: 51% of the voters can take every seat"
    if line := _passed_over(result):
        facts["Duels"] = f"{line}; see exactk explain"
    if result.problem["before"]:
        facts["Demands"] = ", ".join(" > ".join(pair) for pair in result.problem["before"])
    if result.proof is not None:
        facts["Proof"] = f"{result.proof}; exactk verify checks it, and says what it covers"
    facts |= {"Pruning": _pruning(result), "Search": _search(result), "Time": _time(result)}
    facts["Input"] = describe_input(result, file)
    for label, fact in facts.items():
        yield f"{label:<8} {fact}"


def _support(result: Result) -> list[str]:
    """Where lists or tasks differ in what they rank, a place may rest on few, so each name shows how many."""
    profile, reading = result.profile, result.profile.reading or {}
    are_lists = (
        reading.get("votes_in") == "columns"
        or bool(reading.keys() & {"files", "truncate", "missing_scores"})
        or profile.votes / profile.weight_scale < profile.alternatives
    )
    if not are_lists or reading.get("layout") == "duels" or profile.levels.min() >= 0:
        return [""] * profile.alternatives
    ranking = profile.counts @ (profile.levels >= 0) / profile.weight_scale
    return [
        f"  (ranked by {some:,.10g} of {profile.votes / profile.weight_scale:,.10g} votes)"
        for some in ranking
    ]


def _passed_over(result: Result) -> str | None:
    """The line for one who wins every duel, if it does not win."""
    champion = condorcet_winner(result.profile, result.problem["unranked"])
    if champion is None or champion in (result.positions.winners or result.positions.ranking[:1]):
        return None
    line = f"{result.profile.distinct_names[champion]} wins every head-to-head duel, yet is not first"
    if result.problem["before"]:
        return f"{line} under the demands"
    if (k := result.problem["k"]) > 2 and result.status == "optimal":
        return f"{line}: the {k}-wise rule also counts who tops each larger set"
    return line


def _top(top: TopRecord) -> str:
    maybe = list((Counter(top["possible"]) - Counter(top["certain"])).elements())
    others = _list(maybe[:MOST_ROWS])
    if len(maybe) > MOST_ROWS:
        others += f" and {len(maybe) - MOST_ROWS:,} more"
    if top["complete"]:
        return f"is proved. In it for certain: {_list(top['certain'])}; also possible: {others}"
    return f"is NOT settled. In it for certain: {_list(top['certain'])}; not ruled out: {others}"


def _verdict(result: Result, interrupted: bool) -> Iterator[str]:
    k = result.problem["k"]
    if result.status == "optimal":
        what = "best ranking under the demands" if result.problem["before"] else "median"
        yield f"Proved optimal: a {k}-wise {what}, at distance {result.distance}"
        return
    gap = result.distance - result.lower_bound
    yield f"NOT PROVED{' (interrupted)' if interrupted else ''}: the best {k}-wise ranking found"
    share = f"{100 * gap / result.distance:.3g}%"
    yield f"Distance {result.distance}, lower bound {result.lower_bound}: a gap of {gap} ({share})"
    if (own := result.conditional) and own["lower_bound"] == result.distance:
        yield f"It is optimal if {own['rule']} is true; exactk check-rule looks for a counterexample"
    if result.proved_places:
        yield f"Proved so far: some {_best(result)} shares the first {counted(result.proved_places, 'place')}"
    if k > 2 and not result.conditional and _has_long_lists(result.profile):
        yield "The votes are long lists that each leave many out. On such lists, -k 2 is far easier to prove"


def _has_long_lists(profile: Profile) -> bool:
    length = (profile.levels >= 0).sum(axis=1).mean()
    return bool(LONG_LIST <= length <= TRUNCATED_SHARE * profile.alternatives)


def _best(result: Result) -> str:
    """Under demands, a best ranking need not be a median."""
    return "best ranking" if result.problem["before"] else "median"


def _ties(result: Result) -> str:
    best = _best(result)
    if result.unique:
        return f"none: this is the only {best}" + (" under the demands" if result.problem["before"] else "")
    winners = result.winners or []
    if len(winners) > 1:
        verdict = f"OTHER {best.upper()}S HAVE ANOTHER WINNER: {_list(winners)} each come first in one"
    elif result.unique is None:
        return "not checked" + (f", but {winners[0]} comes first in every {best}" if winners else "")
    else:
        verdict = f"other {best}s exist" + (", all with the same winner" if winners else "")
    if result.unique is None:
        return f"{verdict}; the rest was not checked"
    return f"{verdict}; the tie was broken by the tie order"


def _pruning(result: Result) -> str:
    pruning = result.pruning
    if pruning["rule"] == "none":
        return "none"
    fixed, total = pruning["pairs_fixed"], pruning["pairs_total"]
    scope = ("every " if pruning["guarantee"] == "every-median" else "at least one ") + _best(result)
    if pruning["guarantee"] == "conditional":
        scope += " if it is true"
    cut = "" if pruning["complete"] else " was cut short, and"
    return (
        f"{pruning['rule']}{cut} fixed {fixed:,} of {counted(total, 'pair')} ({percent(fixed, total)}) in "
        f"{counted(pruning['rounds'], 'round')}, keeping {scope}"
    )


def _search(result: Result) -> str:
    model = result.model
    if not model["engines"]:
        return "no engine was needed" if result.status == "optimal" else "local search only"
    text = f"{counted(model['blocks'], 'block')} by " + " and ".join(
        ENGINES[name].label for name in model["engines"]
    )
    counts = (
        (model["order_variables"], "order variable", None),
        (model["top_indicators"], "top indicator", None),
        (model["constraints"], "constraint", None),
        (model["cuts"], "cut", None),
        (model["branches"], "branch", "branches"),
        (model["prefixes"], "prefix", "prefixes"),
    )
    sizes = [counted(*count) for count in counts if count[0]]
    return f"{text}: {', '.join(sizes)}" if sizes else text


def _time(result: Result) -> str:
    seconds = result.seconds
    phases = ", ".join(f"{phase} {duration(seconds[phase])}" for phase in PHASES if seconds[phase] >= 0.0005)
    total = duration(seconds["total"]) + (f" ({phases})" if phases else "")
    return f"{total}, after {duration(seconds['startup'])} of start-up"


def _list(names: list[str]) -> str:
    return ", ".join(map(str, names)) or "nobody"
