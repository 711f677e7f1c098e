"""The ballots layout: the cells hold names, best first."""

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from exactk.io.ballots import Ballots
from exactk.io.faults import listed, quoted
from exactk.io.names import Places
from exactk.io.table import aside, contests, counts, not_ballots, one_cell, words
from exactk.io.table.advice import Doubt, Remedy
from exactk.io.table.column import Column, families, repeats, sharing, span
from exactk.io.table.sheet import Sheet
from exactk.runtime.errors import InputError


def rank_columns(sheet: Sheet) -> list[Column]:
    """The columns with headings such as "Rank 1", in the order of their ranks."""
    ranks = {c: rank for c in sheet.columns if (rank := words.rank_heading(c.heading)) is not None}
    if len(set(ranks.values())) == 1 and (list(ranks.values()) != [1] or any(c.is_numeric for c in ranks)):
        return []
    return sorted(ranks, key=ranks.__getitem__)


def read(sheet: Sheet) -> None:
    if sheet.options.votes_in != "columns":
        if not rank_columns(sheet) and (found := one_cell.found(sheet)):
            return _read_rows(sheet, [found[0]], found[1])
        used = _by_heading(sheet)
        if used:
            return _read_rows(sheet, used)
    if not sheet.picked:
        not_ballots.question_duels(sheet)
    used = _by_content(sheet)
    if (sheet.options.votes_in or _orientation(sheet, used)) == "rows":
        not_ballots.question_cells(sheet, used)
        return _read_rows(sheet, used)
    turned = _turned(sheet, used)
    return _read_rows(
        turned, [c for c in turned.columns if not (c.says(words.COUNT) or words.is_aside(c.heading))]
    )


def _by_heading(sheet: Sheet) -> list[Column]:
    used = rank_columns(sheet)
    if not used or (sheet.picked and len(used) < len(sheet.columns)):
        return []
    if any(column.is_text for column in used):  # "1st place (%)" beside "1st place" is not a rank.
        worded = {words.rank_heading(column.heading) for column in used if column.is_text}
        sheet.explained.update(c for c in used if c.is_numeric and words.rank_heading(c.heading) in worded)
        used = [column for column in used if column.is_text or column not in sheet.explained]
    for one, other in pairwise(used):
        if words.rank_heading(one.heading) == words.rank_heading(other.heading):
            titled: dict[str, list[Column]] = {}
            for column in used:
                titled.setdefault(re.sub(r"\d+(st|nd|rd|th)?", "", column.heading), []).append(column)
            groups = list(titled.values()) if len(titled) > 1 else families(used)
            raise Doubt(
                f"{listed([one.label, other.label])} are the same rank, so there may be several contests",
                *(Remedy({"columns": [span(group)]}) for group in groups or [used]),
            )
    names = set().union(*(column.keys for column in used if column.is_text))
    strays = [c for c in sheet.others(used) if not c.is_known and 2 * len(c.keys & names) > len(c.keys)]
    # Gold, Silver, Bronze, 4th: the numbered headings count the columns before them among the ranks.
    run = [c for c in sharing(sheet.columns) if c.index < used[-1].index and c not in used and not c.is_known]
    run = sorted([*used, *run], key=lambda column: column.index)
    if set(strays) <= set(run) and all(words.rank_heading(c.heading) == run.index(c) + 1 for c in used):
        return run
    if strays:
        whole = sorted([*used, *strays], key=lambda column: column.index)
        raise Doubt(
            f"{quoted(strays[0].label)} holds names but has no rank in its heading",
            Remedy({"columns": [span(whole)]}, "if those are the ranks in order"),
            Remedy(sheet.ignoring(strays[0]), "to set it aside"),
        )
    return used


def _by_content(sheet: Sheet) -> list[Column]:
    """The columns of names, where the headings do not number the ranks."""
    if sheet.picked:
        return sheet.columns
    linked = [c for c in sharing(sheet.columns) if not c.is_known or c.says(words.VOTER)]
    shared, labels = set(linked), rank_labels(sheet)
    if series := _series(sheet, linked):
        return series
    names = set().union(*(column.keys for column in linked))
    numbered = not shared and sum(column.is_numeric for column in sheet.columns) > 1

    def holds_names(column: Column) -> bool:
        if column is labels or column.is_stamps:
            return False
        if words.is_aside(column.heading):
            return column in shared and column.index > 0 and column.says(words.VOTER)
        if column.is_numeric and not numbered:  # A name may be a number.
            return column.keys <= names or (
                bool(linked) and linked[0].index < column.index < linked[-1].index
            )
        return column.index > 0 or column in shared or not _is_label(column, numbered or bool(shared))

    used = list(filter(holds_names, sheet.columns))
    if not used or (sheet.options.layout is None and not (shared or labels) and not _unanimous(used)):
        if sum(bool(c.filled and words.seconds(c.filled[0])) for c in sheet.columns) > 1:
            raise Doubt(
                "the cells hold times",
                Remedy({"layout": "scores", "lower_is_better": True}, "if the shortest is best"),
            )
        raise InputError(
            "no name stands in two columns, so no layout fits this table; give --separator if its cells run "
            "together, or else name its --layout"
        )
    for column in used:
        if linked and column.is_text and not linked[0].index <= column.index <= linked[-1].index:
            _check_belongs(sheet, column, linked[0], used)
    if all(column.heading.isdecimal() for column in used) and not labels:
        used.sort(key=lambda column: (len(column.heading), column.heading))
    return used


def _series(sheet: Sheet, linked: Sequence[Column]) -> list[Column]:
    """Headings that count from 1 number the ranks, or the voters, in any language."""
    groups: dict[str, list[Column]] = {words.stem(column.heading): [] for column in linked}
    for column in sheet.columns:
        groups.get(words.stem(column.heading), []).append(column)
    for group in groups.values():
        numbers = [re.findall(r"\d+", column.heading)[-1:] for column in group]
        if len(group) < 2 or numbers != [[str(i + 1)] for i in range(len(group))]:
            return []
    if 1 < len(groups) == len(families(linked)):
        raise Doubt(
            f"{listed([group[0].label for group in groups.values()])} begin separate rankings",
            *(Remedy({"columns": [span(group)]}) for group in groups.values()),
        )
    return next(iter(groups.values())) if len(groups) == 1 else []


def _is_label(column: Column, others_recur: bool) -> bool:
    if column.is_numeric:
        return column.counts_up and len(column.cells) > 3 and not column.heading
    return others_recur and column.is_unique and (len(column.cells) > 2 or words.is_series(column.cells))


def _unanimous(columns: Sequence[Column]) -> bool:
    return len(columns) > 1 and all(len(column.keys) == 1 for column in columns)


def _check_belongs(sheet: Sheet, column: Column, rank: Column, used: Sequence[Column]) -> None:
    """A column at either end that shares no name with the others may hold precincts or comments."""
    cell = column.filled[0]
    if column.heading:
        doubtful = not words.is_series([column.heading, rank.heading])
    else:
        labelled = any(map(str.isdigit, cell)) and not words.is_series([cell, rank.filled[0]])
        doubtful = labelled or len(column.keys) > 1 or len(cell.split()) > 3
    if doubtful:
        contests.question(sheet, [column], contests.alternatives(sheet, [c for c in used if c is not column]))
        raise Doubt(
            f"{quoted(column.label)} shares no name with the other columns",
            Remedy(sheet.ignoring(column)),
            Remedy({"columns": [span(used)]}, "if it holds votes", last=True),
        )


def rank_labels(sheet: Sheet) -> Column | None:
    """A first column that says which rank each row is."""
    first = sheet.every_column[0]
    worded = sum(words.rank_heading(cell) is not None for cell in first.filled)
    if first in sheet.ignored or not first.filled:
        return None
    named = first.is_numeric and any(words.says(words.RANK, h) and h != "#" for h in first.headings)
    return first if named or 2 * worded > len(first.filled) else None


def _orientation(sheet: Sheet, used: Sequence[Column]) -> str:
    """A vote names an alternative once, so names repeat across votes and not within them."""
    columns = [[column.key(cell) for cell in column.cells[:200]] for column in used]
    down, across = repeats(columns), repeats(list(zip(*columns, strict=True)))
    voters = all(column.says(words.VOTER_SERIES) for column in used)
    if voters or rank_labels(sheet):
        if down <= max(across, 0.1):
            return "columns"
    elif across <= 0.2 and down > 2 * across:
        return "rows"
    elif down <= 0.1 and across > 2 * down and (sheet.header or across > 0.2):
        return "columns"
    elif across == down == 0 and (len(columns[0]) == 1 or len(columns) == 1):
        return "rows" if len(columns) > 1 else "columns"
    if min(down, across) > 0.2 and len(columns[0]) > 2 < len(columns) and sheet.options.layout is None:
        raise InputError(
            f"cells such as {quoted(used[0].filled[0] if used[0].filled else '')} repeat within rows and "
            "columns, as grades do; write them as numbers and name the --layout, or, if they are names, "
            "give --votes-in rows or columns"
        )
    either = (Remedy({"votes_in": way}, f"if each {way[:-1]} is") for way in ("rows", "columns"))
    raise Doubt("each row or each column could be one vote", *either)


def _turned(sheet: Sheet, used: Sequence[Column]) -> Sheet:
    first = sheet.every_column[0]
    labels = first if first not in used and first not in sheet.ignored else None
    if labels and any(a >= b for a, b in pairwise(labels.numbers)):
        raise InputError(f"the ranks in {quoted(labels.label)} do not ascend; sort the rows, one to a rank")
    turned = sheet.transposed(used, [labels] if labels else [])
    headings = turned.every_column[0]
    if all(map(counts.WITH_UNIT.fullmatch, headings.cells)) or (
        headings.says(words.COUNT) and headings.is_numeric
    ):
        turned.count = headings
    elif headings.is_numeric and not headings.counts_up and not headings.says(words.IDENTIFIER):
        raise InputError(
            "the numbers in the header could be counts or labels; write Count or Voter before them"
        )
    return turned


def _read_rows(sheet: Sheet, used: Sequence[Column], sign: str | None = None) -> None:
    if not used:
        raise InputError("no cell holds a name, so there are no votes; check --layout and --votes-in")
    counts.find(sheet, used)
    weights = counts.reader(sheet, used)
    sample = {cell for column in used for cell in column.filled}
    if sign:
        sample = {name for cell in sample for name in one_cell.split(cell, sign)}
    ballots = Ballots(sheet.votes, Places(sheet.votes, sample, equals_is_tie=sign == ">"))
    indices, first, width = [column.index for column in used], used[0].index, len(sheet.every_column)
    # Ballots that fill the rest of their rows need no padding, and only a header bounds their length.
    last = not sign and indices == list(range(first, width))
    unbounded = last and not (sheet.header or sheet.picked or sheet.count)
    chunks = sheet.chunks(None if unbounded else width, first + 1 if last else None)
    with sheet.reading("ballots", used):
        for chunk in aside.watched(sheet, used, chunks):
            if sign:
                rows = [one_cell.split(cell, sign) for cell in chunk.column(first)]
                ballots.add_rows(rows, weights(chunk), chunk.locate)
            elif chunk.widths() == {width}:
                ballots.add(
                    chunk.cells(indices), np.full(len(chunk), len(used)), weights(chunk), chunk.locate
                )
            else:
                rows = [row[first:] for row in chunk.rows] if first else chunk.rows
                ballots.add_rows(rows, weights(chunk), chunk.locate)
    not_ballots.question_titles(sheet)
