"""Who cast each vote of a table, and how much it counts."""

import re
from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from exactk.core.profile import name_key
from exactk.io.faults import Answer, Doubt, listed
from exactk.io.table import aside, foot, groups, times
from exactk.io.table.chunks import Chunk
from exactk.io.table.column import Column, labels_of, names_over
from exactk.io.table.plan import Plan
from exactk.io.table.sheet import Sheet
from exactk.io.text import numbers, words
from exactk.io.text.cells import Memo
from exactk.io.votes import Votes, labels, repeats
from exactk.io.votes.places import is_blank_cell

_FEW = 20  # values in a column that may sort the votes into groups
Weights = NDArray[np.int64]
Weigh = Callable[[Sequence[str] | None, Sequence[int], Iterable[Sequence[str]]], Weights]


def settled(sheet: Sheet, plan: Plan, also: Sequence[Answer] = ()) -> Plan:
    """A plan with votes in rows, with a role found for every other column."""
    used = {column.index for column in plan.columns}
    others = [column for column in sheet.columns if column.index not in used and column is not sheet.count]
    ballots = list(zip(*(sheet.every_column[column.index].keys for column in plan.columns), strict=True))
    ranked: groups.Ranked = [{i for i, key in enumerate(ballot) if key} for ballot in ballots]
    if plan.layout == "ballots":
        places = (re.split(r"\s*[>;,|]\s*", ballot[0]) if len(ballot) == 1 else ballot for ballot in ballots)
        ranked = [set(names) - {""} for names in places]
    grouping = groups.checked(sheet, others, ranked)
    # Where nothing else tells the voters apart, --repeats must mean numbers that come again.
    lacks_ids = sheet.options.repeats and not _ids(others)
    numbered = [c for c in others if lacks_ids and aside.may_number_voters(c) and not c.is_known][:1]
    count = aside.count_among(sheet, [column for column in others if column not in numbered], ballots, also)
    ids = numbered or _ids([column for column in others if column is not count])
    groups.check_explained(
        sheet, {c: found for c, found in grouping.items() if c not in ids}, others, ballots
    )
    return replace(plan, count=count, voter=ids)


def _ids(others: Sequence[Column]) -> list[Column]:
    """The columns that tell voters apart. Ids may start again in each precinct, and addresses do not."""
    varied = [
        column for column in others if not (column.is_constant or column.is_stamps or column.says(words.PART))
    ]
    if addresses := [column for column in varied if column.is_addresses]:
        return addresses[:1]
    unknown = sorted(filter(_may_name_voters, varied), key=lambda column: column.is_distinct)
    for found in (
        [column for column in varied if column.says(words.VOTER)],
        [column for column in varied if column.says(words.NAME, ".*your name.*")],
        unknown[:1],
        [column for column in varied if column.says(words.ID) and 2 * len(column.tally) > len(column.cells)],
    ):
        if found:
            return [
                *found,
                *(column for column in others if column.says(words.PART) and not column.is_distinct),
            ]
    return []


def _may_name_voters(column: Column) -> bool:
    """Under a heading that we do not know. Numbers that come again could as well be counts."""
    if column.is_known or column.says(words.TRAIT) or not (column.is_text or column.is_serial):
        return False
    return column.is_mostly_distinct and not (column.is_free_text or column.counts_up)


def in_rows(
    sheet: Sheet, plan: Plan, votes: Votes, is_ragged: bool = False
) -> Iterator[tuple[Chunk, Weights]]:
    """The rows that count, with their weights. What only the whole table shows is checked at the end."""
    is_answered, digests, weigh = bool(sheet.options.repeats), array("q"), weigher(sheet, plan, votes)
    gone = _superseded(sheet, plan, votes) if plan.voter and is_answered else set()
    may_recur_elsewhere = votes.file is not None and plan.voter and plan.voter[0].is_addresses
    others = [column for column in sheet.columns if column not in plan.columns and column is not plan.count]
    # A chunk that brings a new value to a column of few may start another contest, or show counts.
    watched = {c.index: set(c.cells) for c in others if len(c.tally) <= _FEW and not sheet.is_whole}
    later: dict[int, Chunk] = {}
    for chunk in foot.checked(sheet, plan, sheet.chunks(is_ragged)):
        chunk = chunk.keep(line not in gone for line in chunk.lines) if gone else chunk
        if may_recur_elsewhere or (plan.voter and not is_answered):
            digests.extend(filter(None, _digests(chunk, plan)))
        for index, seen in watched.items():
            if len(seen) <= _FEW and not seen.issuperset(chunk.column(index)):
                seen.update(chunk.column(index))
                later[chunk.lines[0]] = chunk
        if chunk.lines:
            rows = chunk.rows() if sheet.options.weight else ()
            texts = ([row[c.index] for c in others if c.index < len(row)] for row in rows)
            yield chunk, weigh(chunk.column(plan.count.index) if plan.count else None, chunk.lines, texts)
    if later:
        settled(sheet.with_rows(later.values()), plan)
    (ordered := np.frombuffer(digests, np.int64)).sort()
    if not is_answered and (ordered[1:] == ordered[:-1]).any():
        _superseded(sheet, plan, votes)
    if may_recur_elsewhere:
        votes.addresses = set(digests)


def _digests(chunk: Chunk, plan: Plan) -> Iterator[int]:
    """A number for each row's voter, however the id is written. It is 0 where there is no id."""
    cells = [chunk.column(column.index) for column in plan.voter]
    ids = cells[0]
    if len(cells) > 1:
        ids = ["\1".join(row) if row[0].strip() else "" for row in zip(*cells, strict=True)]
    return map(hash, repeats.voter_key("\0".join(ids)).split("\0"))


def _superseded(sheet: Sheet, plan: Plan, votes: Votes) -> set[int]:
    lines: dict[int, list[int]] = {}
    for chunk in sheet.chunks(is_ragged=True):
        for digest, line, cell in zip(
            _digests(chunk, plan), chunk.lines, chunk.column(plan.voter[0].index), strict=True
        ):
            is_nobody = is_blank_cell(cell, sheet.options) or name_key(cell) == "anonymous"
            if digest not in lines or not is_nobody:
                lines.setdefault(digest, []).append(line)
    twice = times.in_order(sheet, list(lines.values()), votes)
    return repeats.superseded(twice, votes, f" under {labels_of(plan.voter)}")


def weigher(sheet: Sheet, plan: Plan | None, votes: Votes) -> Weigh:
    """From the counts of some votes, if they have any, their lines and their labels, to their weights."""
    counts = Memo(lambda cell: votes.rounded(numbers.count(cell.strip(), sheet.mark)))
    if plan and plan.count:
        votes.facts["count_column"] = plan.count.label
        votes.of_voters = _are_voters(sheet, plan, plan.count)
    elif plan:
        votes.of_voters = bool(sheet.options.weight)

    def weigh(cells: Sequence[str] | None, lines: Sequence[int], texts: Iterable[Sequence[str]]) -> Weights:
        if not cells and not sheet.options.weight:
            return votes.once_each(len(lines))
        found = counts.values(cells or ["1"] * len(lines), lines.__getitem__)
        if sheet.options.weight:
            found = [count * labels.weight(votes, own) for count, own in zip(found, texts, strict=True)]
        return votes.weigh(found)

    return weigh


def _are_voters(sheet: Sheet, plan: Plan, count: Column) -> bool:
    """Whether each vote is one voter's, so that ``count`` says what they weigh and not how many they are."""
    if any(column.is_addresses or column.says(words.VOTER, words.NAME) for column in plan.voter):
        return True
    others = [column for column in sheet.columns if column not in plan.used and column is not count]
    has_ids = bool(plan.voter) or any(c.is_distinct and not c.says(words.REMARK) for c in others)
    return has_ids and not count.says(words.HEAD_COUNT)


def counts_row(label: Column | None) -> list[int]:
    """Where votes are in columns, the row that says how many cast each, if there is one."""
    cells = label.cells if label else []
    ends = [0, len(cells) - 1] if cells else []
    return [i for i in ends if len(cells[i]) > 1 and words.says(cells[i], words.COUNT)][:1]


def in_columns(sheet: Sheet, columns: Sequence[Column], label: Column | None, votes: Votes) -> Weights:
    """The weight of each column. Its counts stand in a row of their own, or as the headings."""
    texts, line = names_over(columns), sheet.header_line
    headed = [
        found for column in columns if (found := re.fullmatch(r"(\d+) ?(\D*)", name_key(column.heading)))
    ]
    figures, units = [found[1] for found in headed], {found[2].removesuffix("s") for found in headed}
    are_numbers = len(headed) == len(columns) and len(units) <= 2 and all(t[:1].isdecimal() for t in texts)
    are_counts = are_numbers and units - {""} <= {"x", "vote", "voter", "ballot"}
    if row := counts_row(label):
        cells, line = [column.cells[row[0]] for column in columns], sheet.lines[row[0]]
        counts_heads = label is not None and words.says(label.cells[row[0]], words.HEAD_COUNT)
        votes.of_voters = bool(sheet.headings) and not counts_heads
    elif are_counts and (units != {""} or (label and label.says(words.COUNT))):
        cells = figures
    elif are_numbers and not _are_labels(texts, figures, votes):
        raise Doubt(
            f"the headings {listed(texts, 3)} could say how many cast each vote",
            [
                Answer({"weight": dict(zip(texts, figures, strict=True))}, "they are counts"),
                Answer({"as_written": texts}, "they are labels"),
            ],
        )
    else:
        votes.labels = [labels.joined([text]) for text in texts if sheet.headings]
        votes.of_voters = bool(sheet.options.weight) and not are_numbers
        cast: dict[str, list[int]] = {}
        for column, text in zip(columns, texts, strict=True):
            cast.setdefault(repeats.voter_key(text), []).append(column.index + 1)
        gone = () if are_numbers else repeats.superseded(cast.values(), votes, " in the header", "column")
        cells = [str(int(column.index + 1 not in gone)) for column in columns]
    labelled = ([text, *column.headings] for text, column in zip(texts, columns, strict=True))
    return weigher(sheet, None, votes)(cells, [line] * len(cells), labelled)


def _are_labels(texts: Sequence[str], figures: Sequence[str], votes: Votes) -> bool:
    """Numbers that count up, or years."""
    is_answered = all(votes.options.vouches(text) or votes.options.naming("weight", text) for text in texts)
    return is_answered or all(
        int(a) + 1 == int(b) or 1900 < int(a) < int(b) < 2100 for a, b in pairwise(figures)
    )
