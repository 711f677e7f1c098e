"""A whole ranking packed into one cell, as forms and programs save it."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import chain, groupby, pairwise

from exactk.core.profile import name_key
from exactk.io.table.column import Column, mostly
from exactk.io.text import words

_SIGNS = ">;,|\n "
_NUMBERED = re.compile(r"(?s)\s*(\d{1,5})[.):]\s+(\S.*)")


def places(cell: str, sign: str) -> list[str]:
    """Best first. Programs write a list as ['Oslo', 'Lima'], and some forms number its items."""
    if sign == "," and cell.startswith("[") and cell.endswith("]"):
        names = map(str.strip, cell[1:-1].split(sign))
        return [name[1:-1] if name[:1] == name[-1:] and name[:1] in "'\"" else name for name in names]
    items = cell.split(sign)
    return _by_number(items) if _NUMBERED.match(cell) else items


def _by_number(items: list[str]) -> list[str]:
    """Where every item has a number and the least is 1, they are ranks. Otherwise they belong to names."""
    found = [_NUMBERED.fullmatch(item) for item in items if item.strip()]
    ranked = sorted((int(match[1]), match[2]) for match in found if match)
    if len(ranked) < len(found) or ranked[0][0] != 1:
        return items
    return [" = ".join(name for _, name in tied) for _, tied in groupby(ranked, lambda pair: pair[0])]


def sign_in(column: Column, is_picked: bool) -> str | None:
    """What divides the names, if the cells hold whole rankings. Ticked boxes always come in one order."""
    cells = [cell.strip() for cell in column.cells[:200] if cell.strip()]
    seen = filter("".join(cells).__contains__, _SIGNS)
    signs = [sign for sign in seen if mostly((sign in cell.strip(sign) for cell in cells), 0.5)]
    if not signs or not column.is_text or column.place:
        return None
    for sign in signs:
        lists = [[name_key(name) for name in places(cell, sign) if name.strip()] for cell in cells]
        if sign == ">" and not column.says(words.REMARK):
            return sign
        if not _recur(lists) or (sign == " " and not (signs == [" "] and _are_codes(lists))):
            continue
        is_told = is_picked and sign != " "
        if is_told or (_are_reordered(lists) and not column.says(words.REMARK, words.NAME)):
            return sign
    return None


def _recur(lists: Sequence[list[str]]) -> bool:
    return sum(map(len, lists)) >= 1.5 * len(set().union(*lists))


def _are_reordered(lists: Sequence[list[str]]) -> bool:
    pairs = {pair for one in lists for pair in pairwise(one)}
    return any(a in one and b in one[: one.index(a)] for a, b in pairs for one in lists)


def _are_codes(lists: Sequence[list[str]]) -> bool:
    """Whether each word is a name: unlike prose they recur, and no two keep together as New York does."""
    times, pairs = Counter(chain(*lists)), Counter(chain(*map(pairwise, lists)))
    keep_together = any(1 < together in (times[a], times[b]) for (a, b), together in pairs.items())
    are_lists = mostly(len(set(one)) == len(one) > 2 for one in lists)
    return are_lists and mostly(count > 1 for count in times.values()) and not keep_together
