"""What is asked of a table that several plans fit, or none."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from exactk.io.faults import Answer, Doubt, quoted
from exactk.io.scores import criteria
from exactk.io.scores.likeness import Scores
from exactk.io.table import chunks, grid, scores
from exactk.io.table.column import Column, labels_of, matrix, mostly, numbers_over
from exactk.io.table.plan import Plan
from exactk.io.table.sheet import Sheet
from exactk.io.text import words
from exactk.io.votes import Votes
from exactk.io.votes.places import as_blanks

_ROLES = "--columns VOTER,ALTERNATIVE,VALUE"
_CODES = (0, *words.CODES)  # for "not ranked"


def which_of(sheet: Sheet, plans: Sequence[Plan]) -> Doubt:
    if len({plan.layout for plan in plans}) > 1:
        ways = ", or by ".join(f"{labels_of(plan.columns)} as {plan.layout}" for plan in plans[:3])
        cause = f"the table can be read by {ways}; give --layout or --columns"
    elif any(plan.votes_in is None for plan in plans):
        cause = f"the table does not show what ranks what; give {_ROLES}"
    elif len({plan.votes_in for plan in plans}) > 1:
        cause = criteria.WHICH_WAY
    elif len({frozenset(plan.columns) for plan in plans}) == 1:
        cause = (
            f"the headings do not show which end of {labels_of(plans[0].columns, 6)} is best; give --columns"
        )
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
    """It offers another separator, and the layouts that need --layout."""
    layout, answers = sheet.options.layout, list(_separators(sheet, votes.facts.get("separator")))
    if layout == "scores":
        scores.check_mixed(sheet, sheet.open)
    texts = [column for column in sheet.open if column.is_text]
    if sheet.options.votes_in == "columns" and not texts and layout != "ballots":
        return Doubt("no column names the alternatives; add one, or head the first one Item", answers)
    if layout:
        remedy = _ROLES if layout == "long" else "--columns and --votes-in"
        return Doubt(f"the table does not fit --layout {layout}; check that, or give {remedy}", answers)
    numeric = [column for column in sheet.open if column.is_numeric and not _holds_ids(column)]
    if len(numeric) > 1 or (numeric and len(texts) < 3):
        cause = "the numbers are not plainly ranks; give --layout scores for scores, or another --layout"
        return Doubt(cause, [*answers, *_for_numbers(sheet, numeric)])
    cause = f"{labels_of(sheet.open, 6)} are not plainly ballots; give --layout ballots"
    if word := next((word for column in texts if not column.is_distinct for word in column.words), None):
        cause += f', or --layout grid with a number for each word such as {quoted(word)}: --alias "WORD=1"'
    return Doubt(cause, [*answers, Answer({"layout": "ballots"}, "each cell is a name, best first")])


def _holds_ids(column: Column) -> bool:
    is_numbering = column.counts_up and column.index == 0 and len(column.cells) > 4
    return column.is_whole and column.is_distinct and (is_numbering or column.says(words.ID))


def _separators(sheet: Sheet, used: str | None) -> Iterator[Answer]:
    if not used or sheet.options.separator:
        return
    for separator in chunks.SEPARATORS:
        if separator != used and all(separator in "".join(row) for row in sheet.rows[:20]):
            yield Answer({"separator": "tab" if separator == "\t" else separator})


def _for_numbers(sheet: Sheet, numeric: Sequence[Column]) -> Iterator[Answer]:
    """Ranks and scores read the same numbers from opposite ends, so the likelier must come first."""
    columns = grid.in_range([column for column in numeric if not column.is_known] or list(numeric))
    numbers, as_scores = matrix(columns), Answer({"layout": "scores"})
    if _may_be_long(sheet, numeric):
        yield Answer({"layout": "long"}, grid.AS_RANKS.means)
    filled = numbers[~np.isnan(numbers)]
    if len(columns) < 2 or (filled % 0.5 > 0).any() or filled.max() > 2 * max(numbers.shape) + 1000:
        yield from (as_scores, Answer({"layout": "scores", "lower_is_better": True}))
        return
    as_ranks = [] if grid.are_points(sheet, columns) else list(_as_ranks(sheet, columns))
    has_places = sheet.columns[0].counts_up and len(sheet.rows) < len(columns)
    as_ids = [grid.AS_IDS] if not sheet.headings or numbers_over(numeric[-2:]) or has_places else []
    if as_ids and filled.max() > len(columns) and not (np.diff(np.sort(numbers)) == 0).any():
        yield from as_ids  # No row has a tie, and the numbers pass every rank.
    if as_ranks:
        yield from (*as_ranks, *as_ids, as_scores, grid.AS_RANKS)
    else:
        yield from (as_scores, grid.AS_RANKS, *as_ids)


def _as_ranks(sheet: Sheet, columns: Sequence[Column]) -> Iterator[Answer]:
    """All that a grid needs, if the numbers look like ranks apart from a code for "not ranked"."""
    numbers = matrix(columns)
    code = next((code for code in _CODES if _is_code(numbers, code)), None)
    ranks = np.where(numbers == code, np.nan, numbers)
    if not (way := _way_of_ranks(ranks)):
        return
    options: dict[str, Any] = {"layout": "grid"}
    if way == "columns" or scores.names_in_rows(sheet, columns):
        options["votes_in"] = way
    if code is None:
        yield Answer(options, grid.AS_RANKS.means)
        return
    blank = as_blanks([str(code)], sheet.options)[0]
    if grid.fits(ranks):
        yield blank
    yield Answer(options | blank.options, f"{grid.AS_RANKS.means}; {blank.means}")


def _is_code(numbers: Scores, code: int) -> bool:
    """Whether it stands apart from the ranks. A 0 may be a rank, unless some vote has it twice."""
    is_code, rest = numbers == code, numbers[numbers != code]
    if code == 0:
        return bool((is_code.sum(axis=1) > 1).any())
    return bool(is_code.any() and not ((rest < 0) | (rest > 98)).any())


def _way_of_ranks(numbers: Scores) -> str | None:
    """Where the votes are, if they start at the top and stay within the number of alternatives."""
    for way, votes in (("rows", numbers), ("columns", numbers.T)):
        least, most = np.fmin.reduce(votes, axis=1), np.nanmax(votes, initial=0)
        reaches_the_end = 2 < most <= 2 * votes.shape[1] and 2 * most > (~np.isnan(votes)).sum(axis=1).mean()
        if reaches_the_end and mostly(least[~np.isnan(least)] <= 1):
            return way
    return None


def _may_be_long(sheet: Sheet, numeric: Sequence[Column]) -> bool:
    """A long table has two columns whose names or numbers come again, and few others of numbers."""
    recurring = [column for column in sheet.open if 1 < len(column.tally) < len(column.cells)]
    is_small = len(numeric) <= 3 and len(sheet.open) <= 4 and not numbers_over(numeric)
    return sum(column.is_text for column in recurring) > 1 or (is_small and len(recurring) > 2)
