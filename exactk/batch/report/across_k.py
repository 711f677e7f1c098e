"""The same files under two values of k: how often the answers differ, and which is harder to change."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import Any

from exactk.batch.report.runs import Question, Run, Span
from exactk.render.document import Section, Table
from exactk.runtime.text import counted, listing

SAME, TIE, REAL, OPEN = (
    "the same",
    "differ, but share a tied one",
    "really differ",
    "differ; ties not settled",
)


def across_k(runs: Sequence[Run]) -> Iterator[Section]:
    proved: dict[Question, dict[Any, Run]] = {}
    # Of a file's runs under one k, the one that says most comes last.
    for run in sorted(
        runs, key=lambda run: (bool(run.margins), run.winners is not None, len(run.distance_by_k))
    ):
        if run.outcome == "proved":
            proved.setdefault(run.question, {})[run.instance] = run
    for low, high in combinations(sorted(proved), 2):
        pairs = [(run, proved[high][file]) for file, run in proved[low].items() if file in proved[high]]
        if low._replace(k=high.k) == high and pairs:
            title = f"k={low.k} against {high.title}"
            yield _differences(title, pairs)
            if differing := [pair for pair in pairs if {_winners(*pair), _rankings(*pair)} != {SAME}]:
                yield _files(title, differing)
            if explained := [(one, other) for one, other in pairs if one.margins and other.margins]:
                yield _margins(title, explained)


def _differences(title: str, pairs: Sequence[tuple[Run, Run]]) -> Section:
    winners, rankings = (Counter(verdict(*pair) for pair in pairs) for verdict in (_winners, _rankings))
    rows = [[name, f"{winners[name]:,}", f"{rankings[name]:,}"] for name in (SAME, TIE, REAL, OPEN)]
    notes = [
        f"These are the {counted(len(pairs), 'file')} proved under both.",
        "Winners, or rankings, really differ if none is best under both values of k.",
    ]
    return Section(title, table=Table(["files", "winners", "rankings"], rows), method=notes)


def _files(title: str, pairs: Sequence[tuple[Run, Run]]) -> Section:
    rows = [
        [
            pair[0].file,
            _winners(*pair),
            _rankings(*pair),
            *(listing(r.winners or [str(r.first)], 3) for r in pair),
        ]
        for pair in sorted(pairs, key=lambda pair: pair[0].file)
    ]
    header = ["file", "winners", "rankings", *(f"first under k={run.question.k}" for run in pairs[0])]
    return Section(f"Files that differ, {title}", table=Table(header, rows, left=5))


def _winners(one: Run, other: Run) -> str:
    if one.winners is None or other.winners is None:
        return SAME if one.first == other.first else OPEN
    return SAME if {*one.winners} == {*other.winners} else TIE if {*one.winners} & {*other.winners} else REAL


def _rankings(one: Run, other: Run) -> str:
    if one.ranking == other.ranking:
        return SAME
    both_ways = ((one, other), (other, one))
    scores = [(run, run.distance_by_k.get(rival.question.k), rival.distance) for run, rival in both_ways]
    if any(score == best for _, score, best in scores):
        return TIE
    # The only median under one k is then no median under the other.
    is_alone = any(run.unique and score is not None for run, score, _ in scores) or (
        one.unique and other.unique
    )
    return REAL if is_alone or _winners(one, other) == REAL else OPEN


def _margins(title: str, pairs: Sequence[tuple[Run, Run]]) -> Section:
    low, high = (f"k={run.question.k}" for run in pairs[0])
    names = (f"more under {high}", "as many", f"more under {low}", "the ranges overlap")

    def verdict(one: Span, other: Span) -> str:
        return names[
            0 if other[0] > one[1] else 2 if one[0] > other[1] else 1 if len({*one, *other}) == 1 else 3
        ]

    counts = [
        Counter(
            verdict(one.margins[what], other.margins[what])
            for one, other in pairs
            if what in one.margins.keys() & other.margins
        )
        for what in ("winner", "ranking")
    ]
    header = ["added ballots needed", "to change the winner", "to change the ranking"]
    return Section(
        f"Margins, {title}",
        table=Table(header, [[name, *(f"{count[name]:,}" for count in counts)] for name in names]),
        method=[
            f"These are the {counted(len(pairs), 'file')} explained under both.",
            "The more ballots a change needs, the harder the result is to manipulate.",
        ],
    )
