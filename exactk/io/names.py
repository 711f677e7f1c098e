"""What a cell of a typed or tabled ballot holds: nothing, an overvote, a name or a tie."""

import re
from collections import Counter
from collections.abc import Iterable

from exactk.core.profile import name_key
from exactk.io.ballots import Place
from exactk.io.faults import quoted
from exactk.io.options import ReadOptions
from exactk.io.votes import Votes
from exactk.runtime.errors import InputError

_BLANK = re.compile(
    r"[-–—.\x1a]*|\(?(under[ -]?vote|skip|skipped|blank|unranked|not ranked"
    r"|no (further |more |other )?(choice|selection|answer|rank|preference)s?)\)?|#?n/a"
)
_MISSING = {"NA", "NaN", "nan", "NULL", "null", "<NA>"}  # as programs write them; Nan and Na are names
_OVERVOTE = re.compile(r"\(?over[ -]?vote\)?")
_SURE_TIE = re.compile(r"\n|\||\s=\s")
_LIKELY_TIE = re.compile(r"[=;]")
_POSSIBLE_TIE = re.compile(r"[,/&+~]| and ")


def unguarded(cell: str) -> str:
    """A cell without the apostrophe that keeps a spreadsheet from taking it for a formula."""
    cell = cell.strip()
    return cell[1:] if re.match(r"'+[-=+@]", cell) else cell


class Blanks:
    """Tells the cells that mean "not ranked"."""

    def __init__(self, options: ReadOptions) -> None:
        self._extra = set(map(name_key, options.blank))
        self._names = options.names

    def __contains__(self, cell: str) -> bool:
        if not self._extra and cell[-1:].isdigit():
            return False
        key = name_key(cell)
        if key in self._extra or not key:
            return True
        return key not in self._names and (cell.strip() in _MISSING or bool(_BLANK.fullmatch(key)))


def is_overvote(cell: str) -> bool:
    return "over" in cell.lower() and bool(_OVERVOTE.fullmatch(name_key(cell)))


def note_blank(votes: Votes, cell: str) -> None:
    """Record a word that was taken for an empty cell, so that the output can say so."""
    words = votes.facts.setdefault("read_as_blank", [])
    if any(map(str.isalnum, cell)) and cell.strip() not in words and len(words) < 20:
        words.append(cell.strip())


class Places:
    """Reads cells. A sign that also occurs in names (AC/DC; Smith, J.) splits only between known names."""

    def __init__(self, votes: Votes, sample: Iterable[str], equals_is_tie: bool = False) -> None:
        self._votes = votes
        self._blanks = Blanks(votes.options)
        self._vouched = votes.options.names
        self._typed = equals_is_tie
        self._sure = re.compile("=") if equals_is_tie else _SURE_TIE
        cells = {unguarded(cell) for cell in sample}
        self._known = self._vouched | {name_key(part) for cell in cells for part in self._sure.split(cell)}
        self._known.discard("")
        groups = {frozenset(map(name_key, _LIKELY_TIE.split(cell))) for cell in cells}
        self._partners = Counter(key for group in groups for key in group)

    def __call__(self, cell: str) -> Place:
        if cell in self._blanks:
            note_blank(self._votes, cell)
            return []
        if is_overvote(cell):
            return None
        cell = unguarded(cell)
        if re.fullmatch(r"#(REF!|VALUE!|NAME\?|DIV/0!|NUM!|NULL!)", cell):
            raise InputError(f"{quoted(cell)} is a spreadsheet's error; correct it, or give it to --blank")
        if re.search(r"\S\s+>\s+\S", cell) and not self._is_vouched(cell):
            raise InputError(
                f"{quoted(cell)} is a ranking where one place belongs; give each rank its own cell"
            )
        return [self._votes.named(name) for name in self._names(cell) if name not in self._blanks]

    def _is_vouched(self, name: str) -> bool:
        return name_key(name) in self._vouched

    def _is_known(self, name: str) -> bool:
        return name_key(name) in self._known or self._votes.options.key(name) in self._votes.keys

    def _names(self, cell: str) -> list[str]:
        if self._is_vouched(cell):
            return [cell]
        if cell.startswith("{") and cell.endswith("}"):
            return cell[1:-1].split(",")
        if "\n" in cell and self._is_known(cell):  # one name, wrapped
            return [cell]
        parts = self._sure.split(cell)
        if len(parts) > 1:
            return parts
        parts = self._guessed_tie(cell)
        if len(parts) > 1 and self._typed and "~" not in cell:
            raise InputError(f"{quoted(cell)} holds several names; put > or = between them")
        return parts

    def _guessed_tie(self, cell: str) -> list[str]:
        parts = _LIKELY_TIE.split(cell)
        if len(parts) > 1 and all(map(name_key, parts)):
            mixed = all(self._partners[name_key(part)] > 1 for part in parts)
            if mixed or any(map(self._is_known, parts)):
                return parts
        parts = [part for part in _POSSIBLE_TIE.split(cell) if part.strip()]
        return parts if len(parts) > 1 and all(map(self._is_known, parts)) else [cell]
