"""``prune`` records in words."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import groupby

from exactk.analysis.pruning import EACH_ALONE
from exactk.core.profile import Profile
from exactk.core.records import Record
from exactk.render.reading import describe_reading
from exactk.render.tables import to_text
from exactk.runtime.text import counted, duration, percent

HEADER = ("rule", "holds in", "direct", "fixed", "share", "rounds", "search space cut ≥", "time")
MARKS = {True: "yes", False: "NO", None: ""}


def describe_pruning(
    profile: Profile, records: Sequence[Record], skipped: dict[str, str], fullest: int
) -> Iterator[str]:
    first = records[0]
    yield (f"{'standard input' if first['file'] == '-' else first['file']}: {describe_reading(profile)}")
    demands = ", ".join(" > ".join(pair) for pair in first["problem"]["before"])
    question = f"k={first['problem']['k']}, {counted(first['pairs_total'], 'pair')}"
    yield (question + (f"; a median here is a best ranking with {demands}" if demands else ""))
    if rows := [_row(record) for record in records if "neighbours_forbidden" not in record]:
        yield ""
        yield from to_text(HEADER, rows, left=2)
    if notes := [*_notes(records), *(f"Does not apply: {reason}" for reason in skipped.values())]:
        yield ""
        yield from notes
    if records[fullest]["places"] and "explanation" not in first:
        yield from _places(records[fullest])
    for record in records:
        if "pairs" in record:
            yield from _pairs(record, dict(zip(profile.ids, profile.names, strict=True)))
        if "explanation" in record:
            yield from _explanation(record)


def _holds_in(record: Record) -> str:
    return (
        "some median, each alone"
        if record["guarantee"] == EACH_ALONE
        else record["guarantee"].replace("-", " ")
    )


def _row(record: Record) -> list[str]:
    fixed, total, exponent = record["pairs_fixed"], record["pairs_total"], record["log10_reduction"]
    return [
        record["rule"],
        _holds_in(record),
        f"{record['pairs_direct']:,}",
        f"{fixed:,}",
        f"{fixed / total:.2%}" if fixed > total else percent(fixed, total),
        str(record["rounds"]),
        "" if exponent is None else f"{10 ** Decimal(exponent):.3g}×",
        duration(record["seconds"]),
    ]


def _notes(records: Sequence[Record]) -> list[str]:
    levels = [
        f"{percent(record['pairs_fixed'], record['pairs_total'])} by {record['rule']}"
        for record in records
        if record["consensus_level"] is not None
    ]
    notes = [f"Consensus level: {', '.join(levels)}"] if levels else []
    if cut := [record["rule"] for record in records if not record["complete"]]:
        notes.append(f"Cut short by the time limit, so there may be more to find: {', '.join(cut)}")
    for record in records:
        if record["guarantee"] == EACH_ALONE:
            notes.append(f"{record['rule']} counts ordered pairs, and may claim a pair both ways")
        if "neighbours_forbidden" in record:
            notes.append(
                f"{record['rule']} fixes no pair; it forbids {record['neighbours_forbidden']:,} of "
                f"{2 * record['pairs_total']:,} ordered pairs as neighbours, in every median"
            )
    return notes


def _places(record: Record) -> Iterator[str]:
    places, sizes = record["places"], record["shortlists"]
    yield ""
    yield (f"Places by {record['rule']}, in {_holds_in(record)}:")
    spans = [f"{p['first']}" + (f"-{p['last']}" if p["last"] > p["first"] else "") for p in places]
    width = max(map(len, spans))
    for span, place in zip(spans, places, strict=True):
        yield (f"  {span:>{width}}  {place['name']}")
    yield (f"Shortlists decided: {'the first ' + _runs(sizes) if sizes else 'none'}")


def _runs(numbers: Sequence[int]) -> str:
    """``1 to 4, 7``."""
    runs = [[n for _, n in run] for _, run in groupby(enumerate(numbers), lambda item: item[1] - item[0])]
    return ", ".join(f"{run[0]} to {run[-1]}" if len(run) > 2 else ", ".join(map(str, run)) for run in runs)


def _pairs(record: Record, names: dict[int, str]) -> Iterator[str]:
    neighbours = "neighbours" in record
    listed = record["neighbours" if neighbours else "pairs"]
    yield ""
    yield (
        f"{'Neighbours forbidden' if neighbours else 'Pairs'} by {record['rule']}:{'' if listed else ' none'}"
    )
    for a, pairs in groupby(listed, lambda pair: pair[0]):
        later = ", ".join(names[b] for _, b in pairs)
        yield (f"  {names[a]} {'is never immediately before' if neighbours else '>'} {later}")


def _explanation(record: Record) -> Iterator[str]:
    yield ""
    yield (f"{record['rule']}: {record['explanation']['verdict']}")
    for test in record["explanation"]["tests"]:
        yield (f"  {' before '.join(test['pair'])} {'passes' if test['passed'] else 'fails'} {test['rule']}:")
        for condition in test["conditions"]:
            yield (f"    {MARKS[condition['holds']]:<3}  {condition['text']}")
