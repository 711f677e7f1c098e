"""The same files under two values of k: how often the answers differ, and which is harder to change."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import combinations

from exactk.batch.report.runs import InstanceKey, Question, Run
from exactk.render.document import Section, Table
from exactk.runtime.text import counted, listing

SAME = "the same"
TIE = "differ, but share a tied one"
REAL = "really differ"
OPEN = "differ; ties not settled"


def across_k(runs: Sequence[Run]) -> Iterator[Section]:
    proved: dict[Question, dict[InstanceKey, Run]] = {}
    for run in sorted(runs, key=_how_much_it_says):  # Of a file's runs under one k, the last is kept.
        if run.row["status"] == "proved":
            proved.setdefault(run.question, {})[run.instance] = run
    for low, high in combinations(sorted(proved), 2):
        pairs = [(run, proved[high][file]) for file, run in proved[low].items() if file in proved[high]]
        if low._replace(k=high.k) == high and pairs:
            title = f"k={low.k} against {high.title}"
            yield _differences(title, pairs)
            if differing := [pair for pair in pairs if {_winners(*pair), _rankings(*pair)} != {SAME}]:
                yield _files(title, differing)
            if explained := [pair for pair in pairs if all(map(_has_margins, pair))]:
                yield _margins(title, explained)


def _how_much_it_says(run: Run) -> tuple[bool, bool, int]:
    return _has_margins(run), run.row["winners"] is not None, len(run.distance_by_k)


def _differences(title: str, pairs: Sequence[tuple[Run, Run]]) -> Section:
    winners, rankings = (Counter(verdict(*pair) for pair in pairs) for verdict in (_winners, _rankings))
    rows = [[name, f"{winners[name]:,}", f"{rankings[name]:,}"] for name in (SAME, TIE, REAL, OPEN)]
    notes = [
        f"These are the {counted(len(pairs), 'file')} proved under both.",
        "Winners, or rankings, really differ if none is best under both values of k.",
    ]
    return Section(title, table=Table(["files", "winners", "rankings"], rows), method=notes)


def _files(title: str, pairs: Sequence[tuple[Run, Run]]) -> Section:
    rows = []
    for pair in sorted(pairs, key=lambda pair: pair[0].row["file"]):
        firsts = [listing(run.row["winners"] or [run.row["first"]], 3) for run in pair]
        rows.append([pair[0].row["file"], _winners(*pair), _rankings(*pair), *firsts])
    header = ["file", "winners", "rankings", *(f"first under k={run.question.k}" for run in pairs[0])]
    return Section(f"Files that differ, {title}", table=Table(header, rows, left=5))


def _winners(one: Run, other: Run) -> str:
    if one.row["winners"] is None or other.row["winners"] is None:
        return SAME if one.row["first"] == other.row["first"] else OPEN
    these, those = set(one.row["winners"]), set(other.row["winners"])
    if these == those:
        return SAME
    return TIE if these & those else REAL


def _rankings(one: Run, other: Run) -> str:
    if one.ranking_hash == other.ranking_hash:
        return SAME
    # Each ranking's distance under the other's k, if the batch scored it.
    this, that = one.distance_by_k.get(other.question.k), other.distance_by_k.get(one.question.k)
    if this == other.row["distance"] or that == one.row["distance"]:
        return TIE
    # The only median under one k must be known to be no median under the other.
    this_is_apart = one.row["unique"] and (this is not None or other.row["unique"])
    that_is_apart = other.row["unique"] and that is not None
    return REAL if this_is_apart or that_is_apart or _winners(one, other) == REAL else OPEN


def _margin(run: Run, what: str) -> tuple[float, float] | None:
    """The fewest and the most added ballots that it can take to change the "winner" or the "ranking"."""
    least, most = run.row[f"{what}_ballots_at_least"], run.row[f"{what}_ballots_at_most"]
    return None if least is None else (least, math.inf if most is None else most)


def _has_margins(run: Run) -> bool:
    return bool(_margin(run, "winner") or _margin(run, "ranking"))


def _margins(title: str, pairs: Sequence[tuple[Run, Run]]) -> Section:
    more_under_low, more_under_high = (f"more under k={run.question.k}" for run in pairs[0])

    def verdict(one: Run, other: Run, what: str) -> str | None:
        low, high = _margin(one, what), _margin(other, what)
        if low is None or high is None:
            return None
        if high[0] > low[1]:
            return more_under_high
        if low[0] > high[1]:
            return more_under_low
        return "as many" if len({*low, *high}) == 1 else "the ranges overlap"

    counts = [Counter(verdict(*pair, what) for pair in pairs) for what in ("winner", "ranking")]
    names = (more_under_high, "as many", more_under_low, "the ranges overlap")
    header = ["added ballots needed", "to change the winner", "to change the ranking"]
    return Section(
        f"Margins, {title}",
        table=Table(header, [[name, *(f"{count[name]:,}" for count in counts)] for name in names]),
        method=[
            f"These are the {counted(len(pairs), 'file')} explained under both.",
            "The more ballots a change needs, the harder the result is to manipulate.",
        ],
    )
