"""What a cell of a typed or tabled ballot holds: nothing, an overvote, a name or a tie."""

import re
from collections import Counter
from collections.abc import Sequence

from exactk.core.profile import name_key
from exactk.io.faults import Answer, Doubt, listed, quoted
from exactk.io.options import ASK, ReadOptions, cased_key
from exactk.io.text import words
from exactk.io.votes import Votes
from exactk.io.votes.ballots import Place
from exactk.runtime.errors import InputError

_SURE_TIE = re.compile(r"\n|\||\s=\s")
_LIKELY_TIE = re.compile(r"[=;]")
_POSSIBLE_TIE = re.compile(r"[,/&+~]| and ")


def unguarded(cell: str) -> str:
    """A cell without the apostrophe that keeps a spreadsheet from taking it for a formula."""
    cell = cell.strip()
    return cell[1:] if re.match(r"'+[-=+@]", cell) else cell


def is_blank_cell(cell: str, options: ReadOptions) -> bool:
    """Whether a cell means "not ranked"."""
    if options.blanks(cell) or not (key := name_key(cell)):
        return True
    if options.blank and (whole := re.fullmatch(r"(-?\d+)[.,]0+", key)):  # A spreadsheet's -1.0 is -1.
        return options.blanks(whole[1])
    is_mark = cell.strip() in words.MISSING or words.BLANK.fullmatch(key) or words.NO_OPINION.fullmatch(key)
    return bool(is_mark) and key not in options.names


def is_overvote(cell: str) -> bool:
    return "over" in cell.lower() and bool(words.OVERVOTE.fullmatch(name_key(cell)))


def note_blank(votes: Votes, cell: str) -> None:
    """Record a word that was taken for an empty cell, so that the output can say so."""
    noted = votes.facts.setdefault("read_as_blank", [])
    if any(map(str.isalnum, cell)) and cell.strip() not in noted and len(noted) < 20:
        noted.append(cell.strip())


def take_as_blank(votes: Votes, cell: str) -> None:
    """After "No opinion", the user must say what it means to be unranked."""
    note_blank(votes, cell)
    # Among names, "No preference" only ends a ballot.
    is_indifferent = name_key(cell) == "no preference" and votes.facts.get("layout") in ("grid", "long")
    if is_indifferent or words.NO_OPINION.fullmatch(name_key(cell)):
        votes.facts["no_opinion"] = min(cell.strip(), votes.facts.get("no_opinion", cell.strip()))


def as_blanks(cells: list[str], options: ReadOptions) -> list[Answer]:
    """Where a word or a code stands for a rank, it may say "last" or "no opinion"."""
    answers = [Answer({"blank": cells}, f"{listed(cells)} is not ranked")]
    if options.unranked == ASK and options.layout != "scores":  # A missing score is a question anyway.
        answers.append(Answer({"blank": cells, "unranked": "ignore"}, f"{listed(cells)} has no say"))
    return answers


class Places:
    """Reads cells. A sign that also occurs in names (AC/DC; Smith, J.) splits only between known names."""

    def __init__(self, votes: Votes, sample: Sequence[Sequence[str]], equals_is_tie: bool = False) -> None:
        """The sample is the cells of some votes, best first."""
        self._votes, self._vouched = votes, votes.options.names
        self._pads_with_zero = _padding(sample, "0", votes.options) == (True, False)
        self._typed = equals_is_tie
        self._sure = re.compile("=") if equals_is_tie else _SURE_TIE
        cells = {unguarded(cell) for cell in set().union(*sample)}
        self._known = self._vouched | {name_key(part) for cell in cells for part in self._sure.split(cell)}
        self._known.discard("")
        groups = {frozenset(map(name_key, _LIKELY_TIE.split(cell))) for cell in cells}
        self._partners = Counter(key for group in groups for key in group)
        self._sample = sample
        check_missing_marks(sample, votes.options)

    def _is_blank(self, cell: str) -> bool:
        return is_blank_cell(cell, self._votes.options) or (self._pads_with_zero and cell.strip() == "0")

    def __call__(self, cell: str) -> Place:
        if self._is_blank(cell):
            take_as_blank(self._votes, cell)
            return []
        if is_overvote(cell):
            return None
        cell = unguarded(cell)
        if words.ERROR.fullmatch(cell):
            raise InputError(f"{quoted(cell)} is a spreadsheet's error; correct it, or give it to --blank")
        if re.search(r"\S\s+>\s+\S", cell) and not self._is_vouched(cell):
            raise InputError(
                f"{quoted(cell)} is a ranking where one place belongs; give each rank its own cell"
            )
        return [self._votes.named(name) for name in self._names(cell) if not self._is_blank(name)]

    def _is_vouched(self, name: str) -> bool:
        return name_key(name) in self._vouched

    def _is_known(self, name: str) -> bool:
        return name_key(name) in self._known or cased_key(name) in self._votes.keys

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
        is_tie = len(parts) > 1 and all(map(self._is_known, parts)) and not self._lacks_quotes(parts)
        return parts if is_tie else [cell]

    def _lacks_quotes(self, parts: list[str]) -> bool:
        """Whether these only ever stand side by side, as the halves of a name that a separator has split."""
        keys = list(map(name_key, parts))
        votes = ([name_key(cell) for cell in vote] for vote in self._sample)
        starts = [
            vote[min(map(vote.index, set(keys) & set(vote))) :] for vote in votes if set(keys) & set(vote)
        ]
        return bool(starts) and all(start[: len(keys)] == keys for start in starts)


def check_missing_marks(sample: Sequence[Sequence[str]], options: ReadOptions) -> None:
    for mark in sorted(words.MISSING.intersection(map(str.strip, set().union(*sample)))):
        if _padding(sample, mark, options) == (False, True):
            raise Doubt(
                f"{quoted(mark)} often marks a missing value, but here it is ranked like a name",
                [
                    Answer({"as_written": [mark]}, f"{quoted(mark)} is an alternative"),
                    Answer({"blank": [mark]}, f"{quoted(mark)} is an empty rank"),
                ],
            )


def _padding(sample: Sequence[Sequence[str]], mark: str, options: ReadOptions) -> tuple[bool, bool] | None:
    """Whether a mark stands twice in some vote, and whether before a name. None if the user said."""
    if name_key(mark) in options.names or name_key(mark) in map(name_key, options.blank):
        return None
    votes = (list(map(str.strip, vote)) for vote in sample if mark in "".join(vote))
    tails = [vote[vote.index(mark) + 1 :] for vote in votes if mark in vote]
    after = set().union(*tails)
    return mark in after, any(cell != mark and not is_blank_cell(cell, options) for cell in after)
