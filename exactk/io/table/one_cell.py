"""A whole ranking in one cell, such as "Oslo > Lima" or "Oslo;Lima;Bern"."""

from itertools import pairwise

from exactk.core.profile import name_key
from exactk.io.faults import listed, quoted
from exactk.io.table import words
from exactk.io.table.advice import Doubt, Remedy
from exactk.io.table.column import Column, sharing
from exactk.io.table.sheet import Sheet

_SIGNS = ">;,|\n"


def split(cell: str, sign: str) -> list[str]:
    """The places in a cell. Programs write a list as ['Oslo', 'Lima']."""
    if sign == "," and cell.startswith("[") and cell.endswith("]"):
        names = map(str.strip, cell[1:-1].split(sign))
        return [name[1:-1] if name[:1] == name[-1:] and name[:1] in "'\"" else name for name in names]
    return cell.split(sign)


def _lists(column: Column, sign: str) -> list[list[str]]:
    return [[name_key(name) for name in split(cell, sign) if name.strip()] for cell in column.filled[:200]]


def _is_reordered(lists: list[list[str]]) -> bool:
    """Ticked boxes come in the order of the form, and rankings in any."""
    places = [{name: place for place, name in enumerate(one)} for one in lists]
    pairs = {pair for one in lists for pair in pairwise(one) if pair[0] != pair[1]}
    return any(a in one and b in one and one[a] > one[b] for a, b in pairs for one in places)


def sign_of(column: Column, picked: bool = False) -> str | None:
    """What divides the names, if most cells hold a ranking."""
    cells = column.filled[:200]
    for sign in _SIGNS:
        if 2 * sum(sign in cell for cell in cells) <= len(cells) or column.is_stamps:
            continue
        lists = _lists(column, sign)
        if 2 * sum(len(one) > 1 for one in lists) <= len(lists):
            continue
        names = [name for one in lists for name in one]
        recur = len(names) >= 2 * len(set(names)) and column.is_text
        if sign == ">" or (recur and (picked or _is_reordered(lists))):
            return sign
    return None


def found(sheet: Sheet) -> tuple[Column, str] | None:
    """The column whose every cell is a whole vote, and its sign."""
    shared, signs = set(sharing(sheet.columns)), {}
    for column in sheet.columns:
        sign = sign_of(column, sheet.picked)
        is_remark = words.is_aside(column.heading) and not (sheet.picked or column.says(words.VOTER))
        if sign == ">" or (sign and column not in shared and not is_remark):
            signs[column] = sign
    best = [column for column in signs if signs[column] == ">"] or list(signs)
    if len(best) > 1:
        remedies = (Remedy({"columns": [str(c.index + 1)]}, f"for {quoted(c.label)}") for c in best)
        raise Doubt(f"{listed([c.label for c in best])} each hold rankings", *remedies)
    if not best:
        return None
    column, sign = best[0], signs[best[0]]
    lists = _lists(column, sign)
    if sign != ">" and not (_is_reordered(lists) and (len(lists) > 4 or sheet.picked)):
        sheet.votes.warnings.append(
            f"each list in {quoted(column.label)} is read as a vote, best first; check that it is a ranking"
        )
    return column, sign
