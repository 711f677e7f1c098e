"""A wide table of scores. Higher is better, and only the order counts. It needs --layout."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from exactk.io.faults import Answer, Doubt, Fault, excerpt, listed, quoted
from exactk.io.options import cased_key
from exactk.io.scores import criteria
from exactk.io.scores.adding import Entries, add_scores, check_names
from exactk.io.scores.likeness import Scores
from exactk.io.scores.odd_votes import Leave
from exactk.io.table import times, values, voters
from exactk.io.table.chunks import Chunk
from exactk.io.table.column import Column, labels_of, matrix, mostly, names_over, numbers_over, questions_over
from exactk.io.table.plan import Plan
from exactk.io.table.sheet import Sheet
from exactk.io.text import words
from exactk.io.votes import Votes, labels, repeats
from exactk.io.votes.places import unguarded


def plans(sheet: Sheet) -> list[Plan]:
    if sheet.picked:
        return wide(sheet, [column for column in sheet.open if column.is_numeric or not column.tally])
    numeric = [c for c in sheet.open if c.is_numeric and not (c.index in sheet.chosen and c.is_constant)]
    plain = [column for column in numeric if not column.is_known and not column.counts_up] or numeric
    if not plain:
        return []
    have_decimals = mostly((not column.is_whole for column in plain), 0.5)
    numbers = matrix(plain)
    low, high = np.nanmin(numbers), np.nanmax(numbers)

    def is_label(column: Column) -> bool:
        """Row numbers, and whole numbers under a known heading that are not like the scores."""
        is_known = column.says(words.ID, words.VOTER, words.PART, words.CONTEST, words.STATUS)
        is_unlike = have_decimals or not mostly(low <= value.number <= high for value in column.values)
        if column.counts_up and column is sheet.columns[0]:
            return is_known or have_decimals or len(column.cells) > 5 or column.headings == [""]
        return column.is_whole and is_known and is_unlike

    return wide(sheet, [column for column in numeric if not is_label(column)])


def wide(sheet: Sheet, columns: Sequence[Column]) -> list[Plan]:
    """A plan for each way that a table of numbers may run."""
    options, names = sheet.options, names_in_rows(sheet, columns)
    if not columns:
        return []
    if names:
        criteria.check_no_duels(names[0].cells, names_over(columns), options)
    others = [column for column in sheet.columns if column not in columns]
    votes_in = options.votes_in or criteria.orientation(
        [column.heading for column in others if not column.is_numeric or column.index == 0],
        [cell for column in names for cell in column.cells],
        [heading for column in columns for heading in column.headings],
        options,
    )
    # Rows without names cannot be alternatives, and neither can the responses to a form.
    is_form = words.question(columns[0].heading)[0] and any(c.is_stamps or c.is_addresses for c in others)
    votes_in = votes_in or ("rows" if is_form or not names else None)
    layout = options.layout or "scores"
    down = Plan(layout, "columns", [column for column in columns if names and column not in names], names)
    across = Plan(layout, "rows", [c for c in columns if sheet.picked or not c.says(words.COUNT)])
    # Many rows of a few small marks, or rows that go by a token, are more likely to be votes.
    are_marks = all(column.is_whole for column in columns) and np.nanmax(matrix(columns), initial=0) <= 10
    are_votes = (are_marks and len(sheet.rows) > len(columns)) or any(column.is_tokens for column in names)
    ways = (across, down) if are_votes else (down, across)
    return [plan for plan in ways if votes_in in (None, plan.votes_in) and plan.columns]


def names_in_rows(sheet: Sheet, numeric: Sequence[Column]) -> list[Column]:
    """The column that could name the rows, and another to complete a name that repeats."""
    others = [c for c in sheet.columns if c not in numeric and (not c.is_constant or len(c.cells) == 1)]
    texts = [column for column in others if column.is_text and not column.says(words.REMARK, words.STATUS)]
    texts.sort(
        key=lambda c: (not c.says(words.ALTERNATIVE), not c.says(words.NAME, words.VOTER), c.is_question)
    )
    if not texts:
        return [column for column in sheet.columns[:1] if _numbers_alternatives(sheet, column, numeric)]
    if len(set(map(cased_key, texts[0].cells))) == len(sheet.rows):
        return texts[:1]
    completing = max(texts, key=lambda c: len(set(zip(texts[0].cells, c.cells, strict=True))))
    return list(dict.fromkeys([texts[0], completing]))


def _numbers_alternatives(sheet: Sheet, first: Column, numeric: Sequence[Column]) -> bool:
    """Whether the first column holds the ids of the alternatives, and not the first vote."""
    if not first.is_whole or not first.is_distinct or first in sheet.picked:
        return False
    if first.says(words.ALTERNATIVE) or (first.heading and first not in numeric):
        return True
    is_told, rest = sheet.options.votes_in == "columns", [column for column in numeric if column is not first]
    if not rest or not first.heading or first.says(words.ID):
        return is_told
    low, high = np.nanmin(matrix(rest)), np.nanmax(matrix(rest))
    is_like_them = mostly((low <= value.number <= high for value in first.values), 0.5)
    is_in_series = numbers_over([first, *rest]) is not None
    return is_told and not is_in_series and (first.counts_up or not is_like_them)


def turned(sheet: Sheet, plan: Plan, votes: Votes) -> tuple[Scores, voters.Weights]:
    """The numbers of a table with votes in columns, a row for each vote. It declares the alternatives."""
    counts = voters.counts_row(plan.names[0])
    chunk = sheet.sample.keep(i not in counts for i in range(len(sheet.rows)))
    numbers, names, rows = sheet.numbers(votes, plan.columns)(chunk), {}, dict[str, list[int]]()
    for i, cells in enumerate(zip(*(chunk.column(column.index) for column in plan.names), strict=True)):
        name, line = " / ".join(filter(None, map(unguarded, cells))), chunk.lines[i]
        # A row without a number is a note if it reads like one.
        if np.isnan(numbers[i]).all() and (not name or name.count(" ") > 3 or ":" in name):
            votes.facts.setdefault("rows_set_aside", []).append(excerpt(name))
        elif not name:
            raise Fault("this row has no name; fill it in", line)
        else:
            names[line] = name
            rows.setdefault(cased_key(name), []).append(line)
    twice = times.in_order(sheet, list(rows.values()), votes)
    for line in repeats.superseded(twice, votes, who="alternative"):
        del names[line]
    if sheet.options.repeats == "all":
        names |= {line: f"{names[line]} (line {line})" for lines in twice for line in lines}
    votes.declare(list(names.values()))
    kept = [line in names for line in chunk.lines]
    return numbers[kept].T, voters.in_columns(sheet, plan.columns, plan.names[0], votes)


def read(sheet: Sheet, plan: Plan, votes: Votes) -> Plan:
    def ignoring(columns: Sequence[int]) -> dict[str, Any]:
        return sheet.index.ignoring([plan.columns[i] for i in columns]).options

    check_mixed(sheet, [c for c in sheet.columns[1:] if c not in plan.used and not sheet.picked])
    if pairs := [c for c in plan.columns if values.PAIR in c.forms and not sheet.options.vouches(c.label)]:
        kept = Answer(
            {"as_written": [c.label for c in pairs]}, f"the first number counts in {labels_of(pairs)}"
        )
        raise Doubt(
            f"the cells under {labels_of(pairs, 5)} hold two numbers; give each its own column",
            [kept, sheet.index.ignoring(pairs)],
        )
    if plan.votes_in == "columns":
        _read_down(sheet, plan, votes, ignoring)
    else:
        plan = voters.settled(sheet, plan)
        _read_across(sheet, plan, votes, ignoring)
    return plan


def _read_down(sheet: Sheet, plan: Plan, votes: Votes, ignoring: Leave) -> None:
    scores, weights = turned(sheet, plan, votes)
    texts = [[name, *c.headings] for name, c in zip(names_over(plan.columns), plan.columns, strict=True)]
    above = zip(plan.columns, questions_over(plan.columns), strict=True)
    costly = [are_costly(sheet, column, over, plan.names[0].heading) for column, over in above]
    if votes.file is not None and len(votes.names) == 1:
        votes.entries = Entries.of_one(votes.names[0], names_over(plan.columns), scores[:, 0], "", costly)
        return
    check_names(votes, scores, weights)
    are_people = all(column.says(words.PERSON) for column in plan.columns)
    add_scores(votes, texts, scores, weights, costly, leave=ignoring, are_people=are_people)
    voted = zip(texts, weights, strict=True)
    votes.facts["columns_voted"] = [excerpt(own[0]) for own, weight in voted if weight]


def _read_across(sheet: Sheet, plan: Plan, votes: Votes, ignoring: Leave) -> None:
    votes.declare(names_over(plan.columns))
    numbers, naming = sheet.numbers(votes, plan.columns), names_in_rows(sheet, plan.columns) or plan.voter
    texts, costly, parts = list[Sequence[str]](), [], []
    for chunk, weights in voters.in_rows(sheet, plan, votes):
        parts.append((numbers(chunk), weights, votes.scale))
        if naming:
            texts += zip(*(chunk.column(column.index) for column in naming), strict=True)
        else:
            texts += [()] * len(weights)
        costly += _costly_rows(sheet, plan, chunk)
    votes.labels = list(map(labels.joined, texts[: labels.MOST_LABELS]))
    scores = np.concatenate([some for some, _, _ in parts])
    weights = np.concatenate([some * (votes.scale // scale) for _, some, scale in parts])
    check_names(votes, scores, weights, ignoring)
    add_scores(votes, texts, scores, weights, costly, are_people=any(c.says(words.PERSON) for c in naming))


def check_mixed(sheet: Sheet, others: Sequence[Column]) -> None:
    """A column of scores among words must not be lost."""
    texts = [column for column in others if column.is_text and not column.is_known]
    if mixed := [
        c for c in texts if mostly((re.match(r"[-+$<]?\.?\d", key) for key in c.tally.elements()), 0.3)
    ]:
        raise Doubt(
            f"the cells under {labels_of(mixed, 5)} are not all numbers in one unit, as "
            f"{quoted((mixed[0].words or mixed[0].cells)[0])} shows; correct them, "
            "or give --blank or --ignore-column",
            [sheet.index.ignoring(mixed)],
        )


def are_costly(sheet: Sheet, column: Column, *around: str) -> bool:
    """By the form of the numbers, or by the words around them."""
    is_hinted = any(map(labels.hints_at_cost, [*sheet.notes, *around]))
    return is_hinted or any(value.is_costly for value in column.values)


def _costly_rows(sheet: Sheet, plan: Plan, chunk: Chunk) -> list[bool]:
    """Which rows hold times or money. One row must have one unit."""
    cells, width = chunk.pick([column.index for column in plan.columns]), len(plan.columns)
    is_hinted = any(map(labels.hints_at_cost, sheet.notes))
    if not re.search(r"[^-+\d.,e\s]", "".join(cells)):
        return [is_hinted] * len(chunk.lines)
    found = []
    for i, line in enumerate(chunk.lines):
        row: dict[str, values.Value] = {
            c: v for c in cells[i * width : (i + 1) * width] if (v := sheet.read(c).value)
        }
        if len(units := {value.unit: cell for cell, value in row.items() if value.unit}) > 1:
            raise Fault(f"{listed(list(units.values()))} are in different units; write them in one", line)
        found.append(is_hinted or any(value.is_costly for value in row.values()))
    return found
