"""The other columns of a long table: some tell voters apart, and some could change the election."""

from collections import Counter
from collections.abc import Sequence

from exactk.io.faults import listed, quoted
from exactk.io.table import aside, contests, counts, voters, words
from exactk.io.table.column import Column, span, where
from exactk.io.table.fit import NEARLY_ALL
from exactk.io.table.roles import Roles, keys, ranked_share
from exactk.io.table.sheet import Sheet
from exactk.runtime.errors import InputError


def completed(sheet: Sheet, roles: Roles) -> Roles:
    """Where voters' ids start again within another column, it takes both to name a voter."""
    others = sheet.unexplained(roles.columns) + [c for c in sheet.explained if c not in roles.columns]
    if within := next((c for c in others if _parts_voters(sheet, roles, c)), None):
        roles = roles._replace(within=(within, *roles.within))
    for column in roles.within:
        if column in sheet.explained or (sheet.picked and column is not within):
            continue
        fields = {(value, name) for value, name in keys([column, roles.alternative]) if name}
        if max(Counter(name for _, name in fields).values(), default=0) == 1:
            raise contests.doubt(sheet, column, column.filled[0])
        if not column.says(words.PART):
            sheet.votes.warnings.append(
                f"{voters.restart_warning(roles.voter, column)}, or else --columns {span(roles.columns)}"
            )
    if roles.within:
        sheet.votes.facts["voter_columns"] = [column.label for column in roles.columns[:-2]]
    return roles


def _parts_voters(sheet: Sheet, roles: Roles, column: Column) -> bool:
    """Whether what passes for one vote is several, each whole, under this column's values."""
    voter = [*roles.within, roles.voter]
    rows, parted = len(column.cells), len(set(keys([column, *voter])))
    if not len(set(keys(voter))) < parted <= rows / 1.5:
        return False
    if sheet.options.layout == "scores":
        pairs = [*voter, roles.alternative]
        return len(set(keys(pairs))) < len(set(keys([column, *pairs]))) >= 0.98 * rows
    firsts = [key for key, rank in zip(keys([column, *voter]), roles.value.values, strict=True) if rank == 1]
    is_whole = ranked_share([column, *voter], roles.value, dense=True) >= NEARLY_ALL
    return is_whole and len(set(firsts)) >= NEARLY_ALL * parted and _first_twice(voter, roles.value)


def _first_twice(voter: Sequence[Column], value: Column) -> bool:
    """Whether some voter has two first and two second places, which ties seldom give."""
    times = Counter(zip(keys(voter), value.values, strict=True))
    return any(n > 1 and rank == 1 and times[who, 2.0] > 1 for (who, rank), n in times.items())


def question(sheet: Sheet, roles: Roles, later: Sequence[list[str]]) -> None:
    """Judge the columns that were set aside, on rows from all over the file."""
    if not (others := sheet.unexplained(roles.columns)):
        return
    columns = sheet.columns_with(later)
    voter = [columns[column.index] for column in (*roles.within, roles.voter)]
    who, head, cast = keys(voter), len(roles.voter.cells), len(set(keys(voter)))
    ranked: dict[tuple[str, ...], set[object]] = {}
    for one, name in zip(who, columns[roles.alternative.index].cells, strict=True):
        ranked.setdefault(one, set()).update(filter(None, [name]))
    of_voters, rivals = [], []
    for column in others:
        cells = columns[column.index].cells
        values = dict(zip(who, cells, strict=True))
        if len(set(zip(who, cells, strict=True))) == cast:
            of_voters.append(Column(column.index, column.headings, list(values.values())))
        elif len(set(zip(who[:head], cells, strict=False))) == len(set(who[:head])) and not column.is_stamps:
            raise InputError(
                f"further down, the ids in {quoted(roles.voter.label)} start again within "
                f"{quoted(column.label)}; give --columns {span([column, *roles.columns])} to tell the voters "
                f"apart by both, or {where(column, cells[0])} to keep one contest"
            )
        elif _is_rival(sheet, roles, column):
            rivals.append(column)
    contests.question(sheet, of_voters, list(map(frozenset, ranked.values())))
    aside.question_tests(sheet, of_voters)
    told = of_voters if sheet.picked else aside.question_rankings(sheet, roles.columns, of_voters)
    if not sheet.count:
        counts.question(sheet, [roles.alternative], [column for column in of_voters if column not in told])
    if rivals and not sheet.picked:
        sheet.votes.warnings.append(
            f"the order is taken from {quoted(roles.value.label)}, not from "
            f"{listed([c.label for c in rivals])}; choose as in --columns {span(roles.columns)}"
        )


def _is_rival(sheet: Sheet, roles: Roles, column: Column) -> bool:
    """Whether a column could order the alternatives just as well, and is not a fact about each."""
    if not column.is_numeric or column.is_known or column.counts_up or column.values == roles.value.values:
        return False
    if len(set(keys([roles.alternative, column]))) == len(set(roles.alternative.cells)):
        return False
    return (sheet.options.layout == "scores") != (ranked_share(roles.columns[:-2], column) >= 0.5)
