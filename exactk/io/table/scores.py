"""The scores layout: each vote gives the alternatives numbers, and only their order counts."""

from collections import Counter

from exactk.io import levels
from exactk.io.faults import listed, quoted
from exactk.io.table import numeric, words
from exactk.io.table.column import Column
from exactk.io.table.sheet import Sheet
from exactk.runtime.errors import InputError


def read(sheet: Sheet) -> None:
    options, votes = sheet.options, sheet.votes
    if options.votes_in is None and _looks_turned(sheet):
        raise InputError(
            "the alternatives seem to run down the table; give --votes-in columns, or rows if not"
        )
    table = numeric.turned(sheet) if options.votes_in == "columns" else sheet
    used = _alternatives(table) if table else []
    if not table or not used:
        raise InputError("no column holds scores; check --layout, --header-rows and --separator")
    if table.origin and not sheet.picked:
        labels = [heading for heading in table.every_column[0].cells if words.is_aside(heading)]
        if labels:
            votes.warnings.append(
                f"each of {listed(labels)} counts as a vote; --ignore-column sets one aside"
            )
    if not sheet.header and options.header_rows is None and not table.origin:
        votes.warnings.append("the first row is read as a vote; if it holds names, give --header-rows 1")
    votes.facts["lower_is_better"] = options.lower_is_better
    for _, scores, weights in numeric.rows_of(table, used, "scores"):
        votes.add(levels.from_values(scores if options.lower_is_better else -scores), weights)


def _looks_turned(sheet: Sheet) -> bool:
    names = numeric.names_column(sheet)
    if names is None or names.says(words.VOTER):
        return False
    headings = [c.heading for c in sheet.columns if c.is_numeric and not words.is_aside(c.heading)]
    stems = [words.plain(heading).rstrip("0123456789 ") for heading in headings]
    numbered = words.is_series(headings) and not words.says(words.ALTERNATIVE, stems[0])
    voters = bool(headings) and all(words.says(words.VOTER_SERIES, heading) for heading in headings)
    return names.says(words.ALTERNATIVE) or voters or (numbered and not words.is_series(names.filled))


def _alternatives(sheet: Sheet) -> list[Column]:
    columns = [column for column in sheet.columns if numeric.holds_numbers(sheet, column)]
    if sheet.picked:
        return columns
    if sheet.origin:
        return [column for column in columns if not column.says(words.COUNT, words.SUMMARY)]
    used = [
        c for c in columns if not words.is_aside(c.heading) and (c.heading or c.index or not sheet.header)
    ]
    stems = Counter(words.question(column.heading)[0] for column in used)
    asked = [stem for stem, times in stems.items() if times > 1]
    if any("?" in stem or len(stem.split()) > 2 for stem in asked) and len(stems) > 1:
        raise InputError("the columns answer more than one question; choose the scores with --columns")
    taken = set(used)
    for column in columns:
        index = column.index == 0 and column in taken and column.counts_up and len(column.cells) > 2
        amid = used and column not in taken and used[0].index < column.index < used[-1].index
        if index or amid:
            raise InputError(
                f"{quoted(column.label)} may or may not be an alternative; "
                f"give --ignore-column {column.index + 1}, or name it among --columns"
            )
    return used
