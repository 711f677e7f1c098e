"""One of several files holds one list: a name a row, best first or with its rank or its score."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from exactk.io.faults import Answer, Doubt, Fault, quoted
from exactk.io.scores.adding import Entries, add_scores
from exactk.io.table.column import Column, distinct, labels_of
from exactk.io.table.plan import Plan
from exactk.io.table.scores import are_costly
from exactk.io.table.sheet import Sheet
from exactk.io.text import words
from exactk.io.text.cells import Packed
from exactk.io.votes import Votes, labels, levels
from exactk.io.votes.places import is_blank_cell, unguarded

_BULLET = re.compile(r"\s*(?:(\d{1,5})[.):]?|[-*•])\s+(.+)")


def _slope(column: Column) -> int:
    """1 if its numbers rise down the file, -1 if they fall, and otherwise 0."""
    steps = np.diff(column.numbers[~np.isnan(column.numbers)])
    return int((steps >= 0).all()) - int((steps <= 0).all())


def _are_bare_names(sheet: Sheet) -> bool:
    """Whether each line is one name, though some hold commas, as the campuses of a university do."""
    first, *rest = sheet.open
    if not rest:
        return True
    are_ends = all(c.is_text and "" in c.keys and first.tally.keys().isdisjoint(c.tally) for c in rest)
    is_bare = first.is_text and not (sheet.headings or sheet.picked)
    return are_ends and is_bare and distinct(sheet.open) == len(sheet.rows)


def _is_index(column: Column) -> bool:
    is_labelled = column.numbers[0] == 0 or column.says(words.ID) or column.headings == [""]
    return is_labelled and column.counts_up and not column.says(words.RANK)


def _holds_ranks(column: Column) -> bool:
    return levels.are_rankings(column.numbers[None])[0] or (column.says(words.RANK) and _slope(column) > 0)


def plans(sheet: Sheet) -> Iterator[Plan]:
    columns = sheet.open
    if len(sheet.rows) == 1 < len(columns) and all(column.is_text for column in columns):
        yield Plan("ballots", "rows", columns)
        return
    varied = [column for column in columns if len(column.tally) >= 0.75 * len(column.cells)]
    texts = sorted((c for c in varied if c.is_text), key=lambda c: not c.says(words.ALTERNATIVE, words.NAME))
    ids = [c for c in varied if c.is_whole and not c.counts_up and not c.says(words.RANK)]
    naming = texts or (ids if len(sheet.rows) > 2 else [])
    if not (names := columns[:1] if _are_bare_names(sheet) else naming[:1]):
        return
    numeric = [c for c in columns if c.is_numeric and c not in names and not (c.is_constant or _is_index(c))]
    ranks = list(filter(_holds_ranks, numeric))
    if sheet.options.layout == "scores":
        scored = [column for column in numeric if column not in ranks] or numeric
        if len(scored) == 1:
            yield Plan("list", "columns", scored, names)
        return
    headed = [column for column in ranks if column.says(words.RANK)]
    # 3, 2, 1 down the file could be points, or ranks from the last place up.
    in_order = [c for c in headed + numeric if _slope(c) > 0 or (_slope(c) and c not in ranks)]
    in_order = [c for c in in_order if c in ranks or not c.says(words.SCORE if _slope(c) > 0 else words.COST)]
    by = headed if len(headed) == 1 else in_order or [c for c in ranks if len(ranks) == 1 and not _slope(c)]
    if numeric and not by:
        raise Doubt(
            f"the list is not plainly sorted by {labels_of(numeric)}; give --layout scores to rank by "
            "scores, or --ignore-column to keep the order of the rows",
            [
                Answer({"layout": "scores"}),
                Answer({"layout": "scores", "lower_is_better": True}),
                sheet.index.ignoring(numeric, "each file is best first"),
            ],
        )
    yield Plan("list", "columns", by[:1], names)


def read(sheet: Sheet, plan: Plan, votes: Votes) -> Plan:
    options, cells = sheet.options, plan.names[0].cells
    if plan.columns:
        (by,) = plan.columns
        places = sheet.numbers(votes, [by])(sheet.sample)[:, 0]
        if options.layout == "scores":
            _add_scored(sheet, plan, places, votes)
            return plan
        if len(sheet.headings) > 1 and options.header_rows is None and np.nanmin(places) == 2:
            cause = f"the ranks start at 2, after {quoted(by.heading)}; correct that, or give --header-rows"
            raise Fault(cause, sheet.lines[0] - 1)
        places = -places if _slope(by) < 0 and not by.says(words.RANK) else places
    else:
        if not (sheet.headings or sheet.picked or any(column.is_numeric for column in sheet.columns)):
            rows = zip(*(column.cells for column in sheet.columns), strict=True)
            cells = [", ".join(filter(None, map(str.strip, row))) for row in rows]  # Paris, Texas
            plan = replace(plan, names=sheet.columns)
        first = cells[0]
        cells, places = _unbulleted(cells)
        # A heading has no bullet, and no number beside it.
        is_entry = cells[0] != first or any(
            c.is_numeric and sheet.read(c.cells[0]).is_number for c in sheet.every_column
        )
        if not sheet.headings and not is_entry:
            votes.first_line = first
    votes.add(levels.from_values(_best(sheet, cells, places, votes)), votes.once_each(1))
    return plan


def _best(sheet: Sheet, cells: list[str], places: NDArray[np.float64], votes: Votes) -> NDArray[np.float64]:
    """One vote, with the least number for each name. In a list, NA is a name."""

    def alternative(cell: str) -> int:
        is_name = cell.strip() in words.MISSING or not is_blank_cell(cell, sheet.options)
        return votes.named(unguarded(cell)) if is_name else -1

    which = Packed(alternative, "i").array(cells, sheet.lines.__getitem__)
    named, vote = (which >= 0) & ~np.isnan(places), np.full(len(votes.names), np.nan)
    np.fmin.at(vote, which[named], places[named])
    votes.repeats += int(named.sum() > np.count_nonzero(~np.isnan(vote)))
    return vote[None]


def _add_scored(sheet: Sheet, plan: Plan, scores: NDArray[np.float64], votes: Votes) -> None:
    """The file is a vote, like a column of a table, or else an alternative whose rows are votes."""
    (by,), (name,), file = plan.columns, plan.names, labels.of_file(votes.file or "")
    is_costly, votes_in = are_costly(sheet, by), sheet.options.votes_in
    is_list = name.says(words.ALTERNATIVE, words.NAME) or (_slope(by) and len(scores) > 4)
    if votes_in == "rows" or (not votes_in and name.says(words.VOTER)):
        costly = [is_costly] * len(scores)
        votes.entries = Entries.of_one(file[0], name.cells, scores, by.heading, costly)
    elif votes_in or is_list:
        texts = file[:2] if words.says(by.heading, words.NO_SCORE) else [*file[:2], by.heading]
        sign = 1 if labels.is_cost(votes, texts) else -1
        best = sign * _best(sheet, name.cells, sign * scores, votes)
        add_scores(votes, [texts], best, votes.once_each(1), [is_costly])
    else:
        raise Doubt(
            "the files do not show whether each is a vote or an alternative; give --votes-in",
            [
                Answer({"votes_in": "columns"}, "each file is a vote"),
                Answer({"votes_in": "rows"}, "each file is an alternative"),
            ],
        )


def _unbulleted(cells: list[str]) -> tuple[list[str], NDArray[np.float64]]:
    """The names and places in "1. Oslo" or "- Oslo", if every line is written so."""
    places = np.arange(1.0, len(cells) + 1)
    found = [match for cell in cells if (match := _BULLET.fullmatch(cell))]
    numbered = np.array([float(match[1] or 1) for match in found])
    if len(found) < len(cells) or not levels.are_rankings(numbered[None])[0]:
        return cells, places
    return [match[2] for match in found], numbered if numbered.max() > 1 else places
