"""What is asked of a table that several plans fit, or none."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from exactk.io.faults import Answer, Doubt, quoted
from exactk.io.table import ballots, chunks, grid, scores
from exactk.io.table.column import Column, labels_of, matrix
from exactk.io.table.plan import Plan
from exactk.io.table.sheet import Sheet
from exactk.io.votes import Votes

_ROLES = "--columns VOTER,ALTERNATIVE,VALUE"
_CODES = (0, -1, 99, -99, 999)  # for "not ranked"


def which_of(sheet: Sheet, plans: Sequence[Plan]) -> Doubt:
    if len({plan.layout for plan in plans}) > 1:
        ways = ", or by ".join(f"{labels_of(plan.columns)} as {plan.layout}" for plan in plans[:3])
        cause = f"the table can be read by {ways}; give --layout or --columns"
    elif any(plan.votes_in is None for plan in plans):
        cause = f"the table does not show what ranks what; give {_ROLES}"
    elif len({plan.votes_in for plan in plans}) > 1:
        cause = "the table does not show whether its rows or its columns are the votes; give --votes-in"
    else:
        places = ", or in ".join(labels_of(plan.columns, 6) for plan in plans[:3])
        cause = f"the votes could be in {places}; give --columns"
    return Doubt(cause, (_answer(sheet, plan, [p for p in plans if p is not plan]) for plan in plans))


def _answer(sheet: Sheet, plan: Plan, rivals: Sequence[Plan]) -> Answer:
    """The flags that tell this plan from the others."""
    is_long, options = plan.votes_in is None, dict[str, Any]()
    if not sheet.options.layout and (is_long or any(other.layout != plan.layout for other in rivals)):
        options["layout"] = plan.layout
    if not is_long and any(other.votes_in != plan.votes_in for other in rivals):
        options["votes_in"] = plan.votes_in
    has_twin = any((other.layout, other.votes_in) == (plan.layout, plan.votes_in) for other in rivals)
    if is_long or has_twin or any(set(other.used).isdisjoint(plan.used) for other in rivals):
        options["columns"] = [sheet.index.span_of(plan.used if is_long else plan.columns)]
    return Answer(options, f"from {labels_of(plan.columns)}" if "columns" in options else "")


def no_plan(sheet: Sheet, votes: Votes) -> Doubt:
    """It offers another separator, and the layouts that are never guessed."""
    layout, answers = sheet.options.layout, list(_separators(sheet, votes.facts.get("separator")))
    if layout == "scores":
        scores.check_mixed(sheet, sheet.open)
    if layout:
        remedy = _ROLES if layout == "long" else "--columns and --votes-in"
        return Doubt(f"the table does not fit --layout {layout}; check that, or give {remedy}", answers)
    numeric, texts = [c for c in sheet.open if c.is_numeric], [c for c in sheet.open if c.is_text]
    if len(numeric) > 1 or (numeric and len(texts) < 3):
        cause = "the numbers are not plainly ranks; give --layout scores for scores, or another --layout"
        return Doubt(cause, [*answers, *_for_numbers(sheet, numeric)])
    cause = f"{labels_of(sheet.open, 6)} are not plainly ballots; give --layout ballots"
    for word in [word for column in texts if not column.is_distinct for word in column.words][:1]:
        cause += f", or --layout grid with a number for each word, as in --alias {quoted(word + '=1')}"
    return Doubt(cause, [*answers, Answer({"layout": "ballots"}, "each cell is a name, best first")])


def _separators(sheet: Sheet, used: str | None) -> Iterator[Answer]:
    for separator in chunks.SEPARATORS if used and not sheet.options.separator else ():
        if separator != used and all(separator in "".join(row) for row in sheet.rows[:20]):
            yield Answer({"separator": "tab" if separator == "\t" else separator})


def _for_numbers(sheet: Sheet, numeric: Sequence[Column]) -> Iterator[Answer]:
    numbers = np.nan_to_num(matrix(numeric), nan=1)
    could_be_ranks = not (numbers % 0.5 > 0).any() and numbers.max().item() <= 2 * max(numbers.shape) + 1000
    for code in [code for code in _CODES if ((numbers == code).sum(axis=1) > 1).any()][:could_be_ranks]:
        yield Answer({"blank": [str(code)]}, f"{code} is not ranked")
    yield Answer({"layout": "long"}, grid.AS_RANKS.means)
    if could_be_ranks and (not sheet.headings or ballots.numbers_over(numeric[-2:])):
        yield from (grid.AS_RANKS, Answer({"layout": "ballots"}, "the numbers name alternatives"))
    yield Answer({"layout": "scores"})
    as_costs = Answer({"layout": "scores", "lower_is_better": True})
    yield grid.AS_RANKS if could_be_ranks and len(numeric) > 1 else as_costs
