"""The grid layout: the cells hold ranks. It is only guessed where the numbers can be nothing else."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from exactk.io import levels
from exactk.io.faults import Fault, listed, quoted
from exactk.io.table import numeric, words
from exactk.io.table.column import Column
from exactk.io.table.sheet import Sheet
from exactk.runtime.errors import InputError
from exactk.runtime.text import counted

NEARLY_ALL = 0.9
_NOT_RANKS = "give --layout scores for ratings or scores (higher is better), or --layout grid for ranks"


@dataclass(eq=False)
class Fit:
    """How well some columns of the sample pass for rankings, one a row."""

    sheet: Sheet
    used: list[Column]
    doubt: Column | None = None  # a column that fits as an alternative just as well as it does aside

    @cached_property
    def ranks(self) -> NDArray[np.float64]:
        ranks = np.array([column.array for column in self.used] or [np.empty(0)]).T
        return ranks[~np.isnan(ranks).all(axis=1)]

    @cached_property
    def valid(self) -> float:
        return float(levels.are_rankings(self.ranks).mean()) if len(self.ranks) else 0.0

    @cached_property
    def strict(self) -> float:
        """The share of the votes that are rankings without a tie."""
        return float(levels.are_strict(self.ranks).mean()) if len(self.ranks) else 0.0

    @property
    def is_grid(self) -> bool:
        return self.valid >= NEARLY_ALL and len(self.used) > 1

    @cached_property
    def only_dense(self) -> bool:
        """Whether most votes are valid only as 1-2-2-3, which many numbers from a short scale always are."""
        return bool(len(self.ranks)) and levels.are_rankings(self.ranks, dense=False).mean() < 0.5

    @cached_property
    def scale(self) -> float | None:
        """The top of the scale, if the numbers look like ratings on one."""
        if not self.only_dense:
            return None
        top, widest = float(np.nanmax(self.ranks)), (~np.isnan(self.ranks)).sum(axis=1).max()
        return top if top < (widest - 1 if top <= 10 else widest / 2) else None

    @property
    def is_named(self) -> bool:
        return any(column.heading for column in self.used)

    @property
    def is_named_down(self) -> bool:
        return bool(self.sheet.origin) and self.is_named and not self.only_dense

    def without(self, column: Column) -> "Fit":
        return Fit(self.sheet, [other for other in self.used if other is not column])


def fits(sheet: Sheet) -> list[Fit]:
    """The best choice of columns in each orientation that is open."""
    votes_in = sheet.options.votes_in
    found = [] if votes_in == "columns" else [_best_fit(sheet)]
    if votes_in == "rows" or (
        found and found[0].is_grid and not found[0].scale and (sheet.count or _is_settled(found[0]))
    ):
        return found
    turned = numeric.turned(sheet) if votes_in or sheet.load_all() else None
    return [*found, _best_fit(turned)] if turned else found


def _is_settled(fit: Fit) -> bool:
    """Whether a column of counts, or more rows than any rank, rules out votes in columns."""
    counts = any(c.says(words.COUNT) and c.is_numeric and c not in fit.used for c in fit.sheet.columns)
    return counts or len(fit.ranks) > 500


def _best_fit(sheet: Sheet) -> Fit:
    """A heading such as Time or Weight may name an alternative, so the ranks decide whether it is one."""
    columns = [column for column in sheet.columns if numeric.holds_numbers(sheet, column)]
    if sheet.picked or not columns:
        return Fit(sheet, columns)
    plain = [c for c in columns if not words.is_aside(c.heading) and not _is_index(sheet, c)]
    question = _question(sheet, columns)
    core = set(question or (plain if sheet.origin else _trimmed(plain, len(columns))))
    doubtful = [c for c in columns if c not in core and c.filled and _in_range(c, len(columns))][:6]
    choices = {
        extra: Fit(sheet, [c for c in columns if c in core or c in extra])
        for size in range(len(doubtful) + 1)
        for extra in combinations(doubtful, size)
    }
    taken, best = max(choices.items(), key=lambda choice: choice[1].valid)
    if not best.is_grid:
        return Fit(sheet, question or plain)
    for column in [] if question else doubtful:
        other = choices[tuple(c for c in doubtful if c in taken or c is column)]
        leads = column.index == 0 and column.says(words.COUNT, words.IDENTIFIER)
        if other is not best and not leads and other.valid == best.valid and other.strict >= best.strict > 0:
            best.doubt = column
    return best


def _trimmed(columns: list[Column], width: int) -> list[Column]:
    """Without the columns at either end whose numbers are too large for ranks."""
    inside = [c.index for c in columns if c.filled and _in_range(c, width)]
    return [c for c in columns if not (inside and c.filled) or inside[0] <= c.index <= inside[-1]]


def _intruder(fit: Fit) -> Column | None:
    """A column of small numbers beside true rankings, which makes each look like one with a tie."""
    if fit.sheet.picked or fit.strict >= 0.5 or len(fit.ranks) < 2 or len(fit.used) < 3:
        return None
    ends = fit.used[0], fit.used[-1]
    return next((c for c in ends if all(c.cells) and fit.without(c).strict >= NEARLY_ALL), None)


def _is_index(sheet: Sheet, column: Column) -> bool:
    return column.index == 0 and bool(sheet.header) and (column.counts_up or not column.heading)


def _in_range(column: Column, width: int) -> bool:
    return 2 * sum(1 <= number <= width for number in column.numbers) >= len(column.numbers)


def _question(sheet: Sheet, columns: Sequence[Column]) -> list[Column]:
    """The columns of the one ranking question, in a survey whose headings repeat their question."""
    groups: dict[str, list[Column]] = {}
    for column in columns:
        groups.setdefault(words.question(column.heading)[0], []).append(column)
    groups.pop("", None)
    ranked = {stem: group for stem, group in groups.items() if Fit(sheet, group).is_grid}
    if len(ranked) > 1 and not sheet.origin:
        spans = " or ".join(
            f"--columns {g[0].index + 1}-{g[-1].index + 1}" for g in list(ranked.values())[:3]
        )
        raise InputError(f"{listed(list(ranked))} are separate rankings; choose one with {spans}")
    whole = Fit(sheet, list(columns))
    return next(
        (group for group in ranked.values() if len(group) == len(columns) or whole.strict < NEARLY_ALL), []
    )


def read(sheet: Sheet) -> None:
    guessed = sheet.options.layout is None
    fit = _chosen(fits(sheet), guessed)
    if doubt := fit.doubt or _intruder(fit):
        number = doubt.index + 1
        remedy = f"give --count-column {number}, --ignore-column {number}, or name it among --columns"
        if fit.sheet.origin:
            remedy = "remove its row, or give --layout grid if it is one"
        message = f"{quoted(doubt.label)} may or may not be an alternative; {remedy}"
        if guessed or (fit.doubt and not fit.sheet.origin):
            raise InputError(message)
        if fit.doubt:
            fit = Fit(fit.sheet, [c for c in fit.sheet.columns if c in fit.used or c is doubt])
        sheet.votes.warnings.append(f"{quoted(doubt.label)} is read as an alternative; check that it is one")
    if guessed and fit.only_dense and fit.strict == 0:
        sheet.votes.warnings.append("every vote has ties; if these are ratings, give --layout scores")
    votes, total, invalid, line = sheet.votes, 0, 0, 0
    for block, ranks, weights in numeric.rows_of(fit.sheet, fit.used, "grid"):
        block_levels, valid = levels.from_ranks(ranks)
        votes.add(block_levels, weights)
        if not invalid and not valid.all():
            line = block.locate(int(valid.argmin()))
        total, invalid = total + len(valid), invalid + int((~valid).sum())
    if guessed and invalid > (1 - NEARLY_ALL) * total + 1e-9:
        raise Fault(f"this and {counted(invalid - 1, 'more row')} are not rankings; {_NOT_RANKS}", line)
    if invalid:
        votes.warnings.append(gaps_warning(invalid, line))


def gaps_warning(votes: int, line: int = 0) -> str:
    first = f" (first at line {line})" if line else ""
    return f"the ranks of {counted(votes, 'vote')} skip a place{first}; they are read in order, lowest first"


def _chosen(found: Sequence[Fit], guessed: bool) -> Fit:
    good = [fit for fit in found if fit.is_grid and fit.scale is None]
    good = [fit for fit in good if not fit.only_dense] or good
    good = [fit for fit in good if fit.is_named or fit.strict >= NEARLY_ALL] or good
    if guessed and good and not any(fit.is_named for fit in good):
        raise InputError(
            "nothing names the alternatives, so the numbers could be ranks or alternatives; "
            "give --layout grid or --layout ballots"
        )
    if len(good) > 1:
        flags = "--layout grid and " if guessed else ""
        raise InputError(f"both rows and columns are rankings; give {flags}--votes-in rows or columns")
    if good:
        return good[0]
    usable = [fit for fit in found if fit.used]
    if not usable:
        raise InputError("no column holds ranks; check --layout, --header-rows and --separator")
    best = max(
        usable, key=lambda fit: 0 if fit.sheet.origin and (fit.scale or not fit.is_named) else fit.valid
    )
    if guessed and best.is_grid:
        raise InputError(f"the numbers could be ratings from 1 to {best.scale:g}, or ranks; {_NOT_RANKS}")
    if guessed:
        line = None
        if best.valid > 0.5 and not best.sheet.origin:
            ranks = np.array([column.array for column in best.used]).T
            line = best.sheet.sample.locate(int(levels.are_rankings(ranks).argmin()))
        raise Fault(f"the numbers are not rankings, by row or by column; {_NOT_RANKS}", line)
    if best.sheet.origin and len(usable) > 1:
        raise InputError("neither rows nor columns are all rankings; give --votes-in rows or columns")
    return best
