"""Tables. Each layout proposes the plans that fit; exactly one is read, and otherwise the user is asked."""

from functools import partial
from typing import Any

from exactk.io.faults import excerpt
from exactk.io.options import ReadOptions
from exactk.io.table import (
    ballots,
    chunks,
    duels,
    grid,
    groups,
    lists,
    long,
    marks,
    questions,
    scores,
    square,
)
from exactk.io.table.plan import Plan
from exactk.io.table.sheet import Sheet
from exactk.io.text import words
from exactk.io.text.source import Text
from exactk.io.votes import Groups, Votes

_READERS = {
    "ballots": ballots,
    "grid": grid,
    "marks": marks,
    "scores": scores,
    "list": lists,
    "duels": duels,
    "square": square,
}


def in_text(text: Text, options: ReadOptions, file: str | None) -> Groups:
    separator = options.separator or chunks.separator_of(text.head)
    kind, mark = "tsv" if separator == "\t" else "csv", "point" if separator == "," else None
    sheet = Sheet.of(partial(chunks.delimited, text, separator), options, mark)
    return _groups(sheet, file, format=kind, encoding=text.encoding, separator=separator)


def in_rows(
    rows: list[list[str]], options: ReadOptions, file: str | None, headed: int = 0, **facts: Any
) -> Groups:
    """At least ``headed`` rows are the header."""
    walk = chunks.walk_of(rows, range(1, len(rows) + 1))
    return _groups(Sheet.of(walk, options, "point", headed), file, **facts)


def _groups(sheet: Sheet, file: str | None, /, **facts: Any) -> Groups:
    parts = sheet.groups() if sheet.options.by else [(None, sheet)]
    for group, part in parts:
        votes = Votes(sheet.options, file, **facts)
        _read(part, votes)
        yield group, votes


def _read(sheet: Sheet, votes: Votes) -> None:
    if sheet.options.layout == "duels" and len(sheet.rows) <= len(sheet.columns):
        sheet = sheet.whole(len(sheet.columns) + 1)  # It may be a square.
    plans = _plans(sheet, votes.file is not None)
    if not sheet.is_whole and not (plans and all(map(_has_votes_in_rows, plans))):
        # Any other plan needs all the rows, and a table with votes in columns has only so many.
        may_be_long = len(sheet.columns) <= long.MOST_COLUMNS
        sheet = sheet.whole() if may_be_long else sheet.whole(votes.most_alternatives + 100)
        plans = _plans(sheet, votes.file is not None)
    if not (sheet.options.layout or sheet.picked or any(plan.layout == "duels" for plan in plans)):
        square.offer(sheet, plans)
        duels.offer(sheet, plans)
    if len(plans) != 1:
        groups.check_one_contest(sheet, [plan.voter[0] for plan in plans if len(plan.voter) == 1])
        raise questions.which_of(sheet, plans) if plans else questions.no_plan(sheet, votes)
    (plan,) = plans
    votes.facts.update(layout=plan.layout, votes_in=None if plan.layout == "list" else plan.votes_in)
    plan = (long if plan.votes_in is None else _READERS[plan.layout]).read(sheet, plan, votes)
    if (plan.layout, plan.votes_in) == ("ballots", "rows") and len(plan.columns) > 1:
        votes.facts["best"] = excerpt(plan.columns[0].label)
    used = {*plan.names, *plan.columns, plan.count, *(plan.voter if plan.votes_in is None else ())}
    unused = [column for column in sheet.every_column if column not in used and not column.is_empty]
    votes.facts["columns_set_aside"] = [excerpt(column.label) for column in unused]
    votes.facts["rows_set_aside"] = [*map(excerpt, sheet.notes), *votes.facts.get("rows_set_aside", ())]
    if sheet.options.where:
        votes.facts["where"] = {name: list(map(excerpt, kept)) for name, kept in sheet.options.where.items()}


def _has_votes_in_rows(plan: Plan) -> bool:
    """Names that never come again down a column may be one long list."""
    are_lists = (
        plan.layout == "ballots"
        and len(plan.columns) > 1
        and all(len(column.tally) > 0.9 * column.tally.total() for column in plan.columns)
    )
    return plan.votes_in == "rows" and not are_lists


def _plans(sheet: Sheet, is_part: bool) -> list[Plan]:
    """Of two plans for the same cells, one that the headings name outranks one that they do not."""
    if sheet.is_run and not sheet.picked:
        return [long.of_run(sheet)]
    plans = _of_scores(sheet, is_part) if sheet.options.layout == "scores" else _of_ranks(sheet, is_part)
    worded = {column for plan in plans if plan.is_worded for column in plan.used}
    return [plan for plan in plans if plan.is_worded or worded.isdisjoint(plan.used)]


def _of_ranks(sheet: Sheet, is_part: bool) -> list[Plan]:
    layout = sheet.options.layout
    if layout in (None, "duels") and (headed := duels.headed_plans(sheet)):
        return headed
    if layout == "duels":
        return square.plans(sheet) or duels.plans(sheet)
    if layout == "long":
        return long.plans(sheet)
    if crossed := marks.plans(sheet):
        return crossed
    wide = [] if layout == "grid" else ballots.plans(sheet)
    if layout != "ballots":
        wide += grid.plans(sheet)
    if layout or (wide and not sheet.is_whole):
        return wide
    if not wide:
        return long.plans(sheet) or (list(lists.plans(sheet)) if is_part else [])
    # Beside a wide plan, a long one needs its headings.
    worded = [plan for plan in long.plans(sheet) if plan.is_worded]
    return wide + [plan for plan in worded if plan.names[0].is_text or plan.names[0].says(words.ALTERNATIVE)]


def _of_scores(sheet: Sheet, is_part: bool) -> list[Plan]:
    if not (found := long.plans(sheet)):
        return (list(lists.plans(sheet)) if is_part else []) or scores.plans(sheet)
    if all(plan.is_worded for plan in found):
        return found
    # One column of scores beside several of labels is a long table.
    scored = [
        c for c in sheet.open if c.is_numeric and not (c.is_constant or c.counts_up or c in found[0].voter)
    ]
    is_wide = sum(not long.describes(column, sheet) for column in scored) > 1
    return found + (scores.plans(sheet) if is_wide else [])
