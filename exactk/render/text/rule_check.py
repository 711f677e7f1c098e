"""The records of ``check-rule`` in words."""

from collections.abc import Iterator
from fractions import Fraction

from exactk.core.records import Record
from exactk.render.document import Table
from exactk.render.document.terminal import table_lines
from exactk.runtime.text import counted, listing

MOST_MEDIANS = 5


def describe_hunt(record: Record) -> Iterator[str]:
    adds, elections = record["adds"], counted(record["elections"], "election")
    yield f"{record['rule']}, k={record['k']}: {counted(record['pairs_fixed'], 'pair')} fixed in {elections}"
    for reason, count in record["skipped"].items():
        yield f"Left out: {counted(count, 'election')}, since {reason}"
    for claim in ("every", "some"):
        found, head = record[f"{claim}_median"], f"In {claim} median:"
        yield ""
        if (example := found["counterexample"]) is None:
            yield f"{head} no counterexample was found. That is no proof."
            continue
        yield f"{head} FALSE, in {found['failures']:,} of {elections}. One of them shrinks to this:"
        yield from _vote_lines(example)
        pairs = listing([f"{a} before {b}" for a, b in example["pairs"]], 10)
        fault = "some median does not" if claim == "every" else "no median does"
        yield f"The rule puts {pairs}, and {fault}."
        flags = "" if record["k"] == 3 else f" -k {record['k']}"
        if example["unranked"] != "last":
            flags += " --unranked ignore"
        yield f"To see the medians, paste the votes into: exactk solve - --all{flags}"
    yield ""
    more = f"{counted(adds['pairs'], 'pair')} in {counted(adds['elections'], 'election')}"
    yield f"It adds {more if adds['pairs'] else 'no pair'} to {adds['against']}."
    yield (
        f"Of the {counted(adds['room'], 'pair')} of the backbone that {adds['against']} leaves open, "
        f"it fixes {adds['pairs_in_backbone']:,}."
    )


def describe_threshold(record: Record) -> Iterator[str]:
    share = record["threshold"]
    verdict = "holds in all elections" if record["holds"] else "FAILS in some election"
    yield f"The {share}-majority rule for k={record['k']} {verdict} of {record['alternatives']} alternatives."
    yield f"Decided by {counted(record['programmes'], 'linear programme')}, each certified in integers."
    yield ""
    rows = [
        [str(c["beaten_by"]), "holds" if c["holds"] else "FAILS", _margin(c["margin"])]
        for c in record["cases"]
    ]
    yield from table_lines(Table(["x is beaten by", "the rule", "worst margin"], rows, left=2))
    if record["holds"]:
        return
    example = record["counterexample"]
    yield ""
    yield f"A counterexample of {counted(sum(vote['count'] for vote in example['votes']), 'vote')}:"
    yield from _vote_lines(example)
    losses, wins = (", ".join(example[key]) or "nobody" for key in ("beaten_by", "beats"))
    breaking = example["breaking_medians"]
    yield ""
    yield f"By a share of at least {share}, x loses to {losses} and beats {wins}."
    medians = f"{counted(len(example['medians']), 'median')} at distance {example['distance']}"
    yield f"The solver proves {medians}, and the rule is broken by {len(breaking)}:"
    yield from (f"  {' > '.join(median)}" for median in breaking[:MOST_MEDIANS])
    if len(breaking) > MOST_MEDIANS:
        yield "  …"


def _margin(margin: float) -> str:
    simple = Fraction(margin).limit_denominator(10_000)
    return str(simple) if abs(simple - margin) < 1e-10 else f"{margin:.6g}"


def _vote_lines(example: Record) -> Iterator[str]:
    """Typed lines have no blank vote and no list of alternatives, so lines of the same effect stand in."""
    everyone, unheard = " = ".join(example["alternatives"]), set(example["alternatives"])
    for vote in example["votes"]:
        places = [[one] if isinstance(one, str) else one for one in vote["ranking"]]
        unheard.difference_update(*places)
        yield f"  {vote['count']}: {' > '.join(map(' = '.join, places)) or everyone}"
    if unheard:
        yield f"  0: {everyone}"
