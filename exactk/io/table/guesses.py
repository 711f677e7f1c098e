"""What numbers that are not rankings may be. Reading ranks as scores would turn every vote upside down."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from exactk.io import levels
from exactk.io.faults import listed, quoted
from exactk.io.table import leaderboard, words
from exactk.io.table.advice import Remedy
from exactk.io.table.column import span
from exactk.io.table.fit import NEARLY_ALL, Fit, rankings_among
from exactk.io.table.sheet import Sheet

_SCORES = Remedy({"layout": "scores"}, "if the highest number is best")
_COSTS = Remedy({"layout": "scores", "lower_is_better": True}, "if the lowest number is best")


def remedies(sheet: Sheet, fits: Sequence[Fit]) -> list[Remedy]:
    """The likeliest first. Scores are left out where the numbers show that they are ranks."""
    fits = [fit for fit in fits if fit.ranks.size]
    mended = [remedy for fit in fits for remedy in _mended(sheet, fit)]
    grid = Remedy({"layout": "grid"}, "if 1 is best")
    if any(_starts_at(fit, 0) > NEARLY_ALL and _untied(fit) > NEARLY_ALL for fit in fits):
        return [*mended, _COSTS, _SCORES._replace(last=True)]
    if any(fit.strict >= 0.5 or (_starts_at(fit, 1) >= 0.75 and _untied(fit) >= 0.75) for fit in fits):
        return mended or [grid, _COSTS._replace(last=True)]
    if mended:
        return [*mended, _SCORES._replace(last=True)]
    if any(fit.exact >= 0.5 and not fit.scale for fit in fits):
        return [grid, _SCORES._replace(last=True)]
    is_whole = not any((fit.ranks[np.isfinite(fit.ranks)] % 0.5).any() for fit in fits)
    if leaderboard.looks_turned(sheet):
        turned = Remedy(
            {**_SCORES.options, "votes_in": "columns"}, f"{_SCORES.when} and each column is a vote"
        )
        return [turned, _SCORES._replace(last=True), _COSTS._replace(last=True)]
    return [_SCORES, (grid if is_whole else _COSTS)._replace(last=True)]


def _starts_at(fit: Fit, best: int) -> float:
    return float((np.fmin.reduce(fit.ranks, axis=1) == best).mean())


def _untied(fit: Fit) -> float:
    """The share of the votes in which no number stands twice, among those short enough to be ranks."""
    ascending = np.sort(fit.ranks, axis=1)
    is_untied = ~(ascending[:, 1:] == ascending[:, :-1]).any(axis=1) & ~(ascending != ascending.round())[:, 0]
    return float(is_untied.mean()) if len(fit.used) > 2 else 0.0


def _mended(sheet: Sheet, fit: Fit) -> Iterator[Remedy]:
    """Ways to make rankings of the numbers: a code for "not ranked", fewer columns, or ids for ranks."""
    ranks, width = fit.ranks, len(fit.used)
    odd = Counter(ranks[(ranks < 1) | (ranks > width)].tolist()).most_common(1)
    for code, _ in odd:
        rest = np.where(ranks == code, np.nan, ranks)
        # One 0 in every vote is its first place or its last, and no blank.
        if len(set((ranks == code).sum(axis=1).tolist())) > 1 or (ranks == code).sum() > len(ranks):
            ranks = rest
            if levels.are_rankings(rest, dense=False).mean() >= NEARLY_ALL and np.nanmax(rest, initial=0) > 1:
                cell = next(c.cells[c.values.index(code)] for c in fit.used if code in c.values)
                blank = {"blank": [*sheet.options.blank, cell]}
                yield Remedy(blank, f"if 1 is best and {quoted(cell)} means 'not ranked'")
    if fit.sheet.origin:
        return
    if len(ranks) > 3 and (column := fit.misfit):
        yield Remedy({"count_column": str(column.index + 1)}, f"if {quoted(column.label)} holds counts")
        yield Remedy(sheet.ignoring(column), f"to set {quoted(column.label)} aside")
    for group in [] if fit.misfit else rankings_among(sheet, fit.used)[:2]:
        if others := [column.label for column in fit.used if column not in group]:
            yield Remedy({"columns": [span(group)]}, f"to leave out {listed(others, 3)}")
    if _are_ids(fit, ranks):
        yield Remedy({"layout": "ballots"}, "if the numbers name alternatives, best first")


def _are_ids(fit: Fit, ranks: np.ndarray) -> bool:
    """Ballots fill their rows from the left with a few whole numbers, each once."""
    headings = [column.heading for column in fit.used]
    filled, ascending = np.isfinite(ranks), np.sort(ranks, axis=1)
    is_unnamed = not any(headings) or (
        words.is_series(headings) and not words.names_alternatives(headings[0])
    )
    if not is_unnamed and (~filled[:, -1]).sum() < 4:
        return False
    ids = np.unique(ranks[filled])
    is_packed = (filled[:, :-1] >= filled[:, 1:]).all()
    is_distinct = (ascending[:, 1:] == ascending[:, :-1]).any(axis=1).mean() < 0.1
    return bool(is_packed and is_distinct and not (ids % 1).any() and filled.sum() >= 2 * len(ids))
