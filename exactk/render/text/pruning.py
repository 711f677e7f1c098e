"""``prune`` records in words."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import groupby

from exactk.analysis.backbone import not_settled
from exactk.analysis.pruning import EACH_ALONE
from exactk.core.precedences import Guarantee
from exactk.core.profile import Profile
from exactk.core.records import Record
from exactk.prune.table import BACKBONE
from exactk.render.document import Table
from exactk.render.document.terminal import table_lines
from exactk.render.text.reading import describe_reading
from exactk.runtime.text import counted, duration, percent

MARKS = {True: "yes", False: "NO", None: ""}


def describe_pruning(
    profile: Profile, records: Sequence[Record], skipped: dict[str, str], fullest: int
) -> Iterator[str]:
    first = records[0]
    yield f"{'standard input' if first['file'] == '-' else first['file']}: {describe_reading(profile)}"
    demands = ", ".join(" > ".join(pair) for pair in first["problem"]["before"])
    question = f"k={first['problem']['k']}, {counted(first['pairs_total'], 'pair')}"
    yield question + (f"; a median here is a best ranking with {demands}" if demands else "")
    backbone = next((record for record in records if record["rule"] == BACKBONE), None)
    if rows := [_row(record, backbone) for record in records if "neighbours_forbidden" not in record]:
        yield ""
        yield from table_lines(Table(list(rows[0]), [list(row.values()) for row in rows], left=2))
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


def holds_in(guarantee: str) -> str:
    """A guarantee in words."""
    own = {EACH_ALONE: "some median, each alone", Guarantee.CONDITIONAL: "a median if true"}
    return own.get(guarantee, guarantee.replace("-", " "))


def _row(record: Record, backbone: Record | None) -> dict[str, str]:
    fixed, exponent = record["pairs_fixed"], record["log10_reduction"]
    return {
        "rule": record["rule"],
        "holds in": holds_in(record["guarantee"]),
        "direct": f"{record['pairs_direct']:,}",
        "fixed": f"{fixed:,}",
        "share": _at_least(record["complete"]) + percent(fixed, record["pairs_total"]),
        **({} if backbone is None else {"of backbone": _of_backbone(record, backbone)}),
        "rounds": str(record["rounds"]),
        "search space cut ≥": "" if exponent is None else f"{10 ** Decimal(exponent):.3g}×",
        "time": duration(record["seconds"]),
    }


def _of_backbone(record: Record, backbone: Record) -> str:
    """While the backbone is not settled, the least that the share can be."""
    most = backbone["pairs_fixed"] + backbone["pairs_open"]
    is_exact = record["complete"] and backbone["complete"]
    return _at_least(is_exact) + percent(record["pairs_fixed"], most) if most else ""


def _at_least(is_exact: bool) -> str:
    return "" if is_exact else "≥ "


def _notes(records: Sequence[Record]) -> list[str]:
    levels = [
        f"{percent(record['pairs_fixed'], record['pairs_total'])} by {record['rule']}"
        for record in records
        if record["consensus_level"] is not None
    ]
    notes = [f"Consensus level: {', '.join(levels)}"] if levels else []
    if cut := [record["rule"] for record in records if not record["complete"] and record["rule"] != BACKBONE]:
        notes.append(f"Cut short by the time limit, so there may be more to find: {', '.join(cut)}")
    for record in records:
        if record.get("pairs_open"):
            notes.append(not_settled(record["pairs_fixed"], record["pairs_open"]).capitalize())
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
    yield f"Places by {record['rule']}, in {holds_in(record['guarantee'])}:"
    spans = [f"{p['first']}" + (f"-{p['last']}" if p["last"] > p["first"] else "") for p in places]
    width = max(map(len, spans))
    for span, place in zip(spans, places, strict=True):
        yield f"  {span:>{width}}  {place['name']}"
    yield f"Shortlists decided: {'the first ' + _runs(sizes) if sizes else 'none'}"


def _runs(numbers: Sequence[int]) -> str:
    """``1 to 4, 7``."""
    runs = [[n for _, n in run] for _, run in groupby(enumerate(numbers), lambda item: item[1] - item[0])]
    return ", ".join(f"{run[0]} to {run[-1]}" if len(run) > 2 else ", ".join(map(str, run)) for run in runs)


def _pairs(record: Record, names: dict[int, str]) -> Iterator[str]:
    neighbours = "neighbours" in record
    listed = record["neighbours" if neighbours else "pairs"]
    yield ""
    what = "Neighbours forbidden" if neighbours else "Pairs"
    yield f"{what} by {record['rule']}:{'' if listed else ' none'}"
    for a, pairs in groupby(listed, lambda pair: pair[0]):
        later = ", ".join(names[b] for _, b in pairs)
        yield f"  {names[a]} {'is never immediately before' if neighbours else '>'} {later}"
    if record.get("open_pairs"):
        yield "Still open:"
        for a, pairs in groupby(record["open_pairs"], lambda pair: pair[0]):
            yield f"  {names[a]} against {', '.join(names[b] for _, b in pairs)}"


def _explanation(record: Record) -> Iterator[str]:
    yield ""
    yield f"{record['rule']}: {record['explanation']['verdict']}"
    for test in record["explanation"]["tests"]:
        yield f"  {' before '.join(test['pair'])} {'passes' if test['passed'] else 'fails'} {test['rule']}:"
        for condition in test["conditions"]:
            yield f"    {MARKS[condition['holds']]:<3}  {condition['text']}"
