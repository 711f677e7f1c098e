"""A result in words: the verdict, the ranking, its ties, and what the work was."""

from collections import Counter
from collections.abc import Iterator

from exactk.engines import ENGINES
from exactk.render.reading import describe_reading
from exactk.runtime.text import counted, duration, percent
from exactk.solving.result import PHASES, Result


def describe(result: Result, file: str, top: int | None, interrupted: bool) -> Iterator[str]:
    yield from _verdict(result, interrupted)
    yield ""
    width, shared = len(str(len(result.ranking))), Counter(result.ranking)
    for place, (name, number) in enumerate(zip(result.ranking, result.ranking_ids, strict=True), 1):
        yield f"  {place:>{width}}. {name}" + (f" (#{number})" if shared[name] > 1 else "")
    yield ""
    if result.medians is not None:
        count = counted(len(result.medians), _best(result))
        yield (
            f"{count}, the complete list:"
            if result.medians_complete
            else f"{count}; the list is NOT complete:"
        )
        yield from ("  " + " > ".join(median) for median in result.medians)
        yield ""
    facts = {"Ties": _ties(result)}
    if result.top is not None:
        maybe = list((Counter(result.top["possible"]) - Counter(result.top["certain"])).elements())
        other = "also possible" if result.top["complete"] else "NOT settled; not ruled out"
        facts[f"Top {top}"] = f"certain: {_list(result.top['certain'])}; {other}: {_list(maybe)}"
    if result.problem["before"]:
        facts["Demands"] = ", ".join(" > ".join(pair) for pair in result.problem["before"])
    facts |= {"Pruning": _pruning(result), "Search": _search(result), "Time": _time(result)}
    facts["Input"] = f"{'standard input' if file == '-' else file}: {describe_reading(result.profile)}"
    if result.profile.levels.min() < 0:
        facts["Input"] += "; unranked " + ("tied last" if result.problem["unranked"] == "last" else "ignored")
    for label, fact in facts.items():
        yield f"{label:<8} {fact}"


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
    if result.proved_places:
        yield f"Proved so far: some {_best(result)} shares the first {counted(result.proved_places, 'place')}"


def _best(result: Result) -> str:
    """Under demands, a best ranking need not be a median."""
    return "best ranking" if result.problem["before"] else "median"


def _ties(result: Result) -> str:
    best = _best(result)
    if result.unique:
        return f"none: this is the only {best}" + " under the demands" * bool(result.problem["before"])
    winners = result.winners or []
    if len(winners) > 1:
        verdict = f"OTHER {best.upper()}S HAVE ANOTHER WINNER: {_list(winners)} each come first in one"
    elif result.unique is None:
        return "not checked" + (f", but {winners[0]} comes first in every {best}" if winners else "")
    else:
        verdict = f"other {best}s exist" + (", all with the same winner" if winners else "")
    return verdict + (
        "; the rest was not checked" if result.unique is None else "; the tie was broken by the tie order"
    )


def _pruning(result: Result) -> str:
    pruning = result.pruning
    if pruning["rule"] == "none":
        return "none"
    fixed, total = pruning["pairs_fixed"], pruning["pairs_total"]
    scope = ("every " if pruning["guarantee"] == "every-median" else "at least one ") + _best(result)
    return (
        f"{pruning['rule']} fixed {fixed:,} of {counted(total, 'pair')} ({percent(fixed, total)}) in "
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
    return (
        duration(seconds["total"])
        + (f" ({phases})" if phases else "")
        + f", after {duration(seconds['startup'])} of start-up"
    )


def _list(names: list[str]) -> str:
    return ", ".join(names) or "nobody"
