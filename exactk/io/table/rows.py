"""Which rows hold votes: those that --where keeps, less a survey's previews."""

from collections.abc import Sequence
from functools import lru_cache

from exactk.core.profile import name_key
from exactk.io import numbers
from exactk.io.faults import listed, quoted
from exactk.io.table import words
from exactk.io.table.column import Column, sharing
from exactk.io.table.fit import Fit
from exactk.io.table.sheet import Sheet
from exactk.runtime.errors import InputError

_PREVIEWS = {"survey preview", "survey test", "preview"}


def select(sheet: Sheet) -> None:
    where = {sheet.find([name], "--where")[0]: values for name, values in sheet.options.where.items()}
    voting = {column.index for column in where if _holds_votes(sheet, column)}
    for column, values in where.items():
        _keep(sheet, column, values)
        sheet.votes.facts.setdefault("where", {})[column.label] = values
    chosen = {column.index: len(values) for column, values in where.items()}
    _drop_previews(sheet, [column for column in sheet.columns if column.index not in chosen])
    # A column that rows were chosen by is accounted for, though it may still name voters or alternatives.
    sheet.explained.update(sheet.every_column[index] for index in chosen)
    for column in [] if sheet.picked else sheet.explained:
        if column.index not in voting and (column.is_numeric or chosen[column.index] == 1):
            sheet.ignored.add(column)
    sheet.columns = sheet.others(sheet.ignored)


def _holds_votes(sheet: Sheet, column: Column) -> bool:
    """As in --where Oslo=1, which keeps those who put Oslo first."""
    if words.rank_heading(column.heading) or column in sharing(sheet.columns):
        return True
    plain = [c for c in sheet.columns if c.is_numeric and not words.is_aside(c.heading)]
    if column not in plain or len(plain) < 2:
        return False
    if sheet.options.layout == "scores":
        span = [number for c in plain if c is not column for number in c.numbers]
        is_within = min(span) <= min(column.numbers) and max(column.numbers) <= max(span)
        return is_within and column.numbers != sorted(column.numbers)
    return Fit(sheet, plain).exact > Fit(sheet, plain).without(column).exact


@lru_cache(maxsize=4096)
def _key(cell: str) -> object:
    """A spreadsheet's 2.0 is a user's 2."""
    return numbers.readings(cell).get("point", name_key(cell))


def _keep(sheet: Sheet, column: Column, values: Sequence[str]) -> None:
    index, wanted, met = column.index, set(map(_key, values)), set()

    def matches(row: list[str]) -> bool:
        key = _key(row[index] if index < len(row) else "")
        if key in wanted:
            met.add(key)
        return key in wanted

    def check() -> None:
        for value in values:
            if _key(value) not in met:
                raise InputError(
                    f"--where finds no row in which {quoted(column.label)} is {quoted(value)}; "
                    f"it holds {listed(list(dict.fromkeys(column.filled)), 8)}"
                )

    sheet.keep(matches, check)


def _drop_previews(sheet: Sheet, columns: Sequence[Column]) -> None:
    for column in columns:
        if not column.says(words.STATUS) or not column.keys & _PREVIEWS or column.keys <= _PREVIEWS:
            continue
        index, label = column.index, column.label
        sheet.keep(lambda row, i=index: i >= len(row) or name_key(row[i]) not in _PREVIEWS)  # type: ignore[misc]
        sheet.votes.warnings.append(
            f"the rows that {quoted(label)} marks as previews or tests are set aside; "
            f"--ignore-column {index + 1} counts them"
        )
        return
