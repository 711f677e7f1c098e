"""Whether a table is long, and which columns then hold the voter, the alternative and the number."""

from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise, permutations
from typing import NamedTuple

import numpy as np

from exactk.io import levels
from exactk.io.faults import quoted
from exactk.io.table import ballots, grid, words
from exactk.io.table.advice import Doubt, Remedy
from exactk.io.table.column import Column, sharing, span
from exactk.io.table.fit import NEARLY_ALL
from exactk.io.table.sheet import Sheet
from exactk.runtime.errors import InputError


class Roles(NamedTuple):
    voter: Column
    alternative: Column
    value: Column
    within: tuple[Column, ...] = ()  # where voters' ids start again, the rest of what names a voter

    @property
    def columns(self) -> list[Column]:
        return [*self.within, self.voter, self.alternative, self.value]

    @property
    def options(self) -> dict[str, list[str]]:
        return {"columns": [span(self.columns)]}


def found(sheet: Sheet) -> Roles | None:
    layout, picked = sheet.options.layout, sheet.columns if sheet.picked else []
    named = Roles(picked[-3], picked[-2], picked[-1], tuple(picked[:-3])) if len(picked) > 2 else None
    if layout == "long" and named and len(picked) == 3:
        return named
    if named and (not named.alternative.is_text or named.voter.is_unique or not named.value.is_numeric):
        named = None
    if named and named.within and layout and not any(c.is_unique for c in named.within):
        return named
    best = _by_headings(sheet)
    if len(picked) == 3 and (
        len(best) > 1 or (named and layout and not best and not named.alternative.is_unique)
    ):
        best = [Roles(picked[0], picked[1], picked[2])]
    if not best:
        best = _by_ranks(sheet)
        if layout == "scores":  # A search engine's run gives both ranks and scores.
            best = [each for roles in best for each in _scored(sheet, roles)]
    if len(best) > 1:
        problem = "it is not clear which columns hold the voter, the alternative and the number"
        raise Doubt(problem, *(_remedy(roles, layout or "long") for roles in best))
    if not best:
        if layout == "long":
            raise InputError("no columns fit a long table; name them with --columns VOTER,ALTERNATIVE,RANK")
        if layout == "scores" and not sheet.picked:
            _question_crossed(sheet)
        return None
    if layout != "scores" and best[0].value.says(words.SCORE):
        raise Doubt(
            f"{quoted(best[0].value.label)} holds scores, not ranks",
            Remedy({"layout": "scores"}, "if the highest wins"),
            Remedy({"layout": "scores", "lower_is_better": True}, "if the lowest does"),
        )
    roles = _righted(sheet, best[0])
    if len(picked) == 3 and roles.voter is picked[1] and _role(roles.voter) is None:
        sheet.votes.warnings.append(
            f"{quoted(roles.alternative.label)} is read as the alternative, though --columns names it first; "
            "if it is the voter, head it Voter"
        )
    return roles


def _remedy(roles: Roles, layout: str) -> Remedy:
    voter, alternative, value = (quoted(column.label) for column in roles[:3])
    return Remedy({"layout": layout, **roles.options}, f"if each {voter} orders {alternative} by {value}")


def _by_headings(sheet: Sheet) -> list[Roles]:
    columns = [column for column in sheet.columns if column.filled and not column.is_stamps]
    if len(varying := [c for c in columns if len(set(c.filled)) > 1 or _role(c) is not None]) > 2:
        columns = varying
    useful = [c for c in columns if _role(c) is not None or not c.is_known or len(columns) == 3]
    triples = [Roles(a, b, c) for a, b, c in permutations(useful, 3)] if len(useful) <= 8 else []
    layout = sheet.options.layout
    scored = {triple: score for triple in triples if (score := _score(triple, useful, layout)) is not None}
    best = [triple for triple, score in scored.items() if score == max(scored.values())]
    return list(filter(_is_sorted, best)) or best


def _is_sorted(roles: Roles) -> bool:
    """Whether each voter's rows stand together, with the numbers in order."""
    together = np.array([one == other for one, other in pairwise(roles.voter.cells)], bool)
    steps = np.diff(roles.value.array)[together]
    is_grouped = len(together) - len(steps) < len(roles.voter.keys) < len(steps) - 2
    return is_grouped and bool((steps >= 0).all() or (steps <= 0).all())


def _role(column: Column) -> int | None:
    if column.says(words.RANK, words.SCORE) and column.is_numeric and column.heading != "#":
        return 2
    if column.says(words.ALTERNATIVE) or (column.is_text and column.says(words.RANK)):
        return 1
    return 0 if column.says(words.VOTER) else None


def _score(triple: Roles, columns: Sequence[Column], layout: str | None) -> tuple[int, int, bool] | None:
    """How well these columns fit their roles, or None if they do not."""
    voter, alternative, value, _ = triple
    hints = list(map(_role, triple.columns))
    named = sum(hint == role for role, hint in enumerate(hints))
    if (
        named + hints.count(None) < 3
        or not value.is_numeric
        or (hints[2] is None and words.is_aside(value.heading))
    ):
        return None
    pairs = set(zip(voter.cells, alternative.cells, strict=True))
    if (voter.is_unique and (alternative.is_unique or named < 3)) and (layout != "long" or len(columns) > 3):
        return None
    if named < 3 and layout != "long":
        spare = [c for c in columns if c not in triple and not (c.index == 0 and c.counts_up)]
        shared = voter.keys & alternative.keys and not named
        if any(c.is_numeric for c in spare) or (spare and named < 2) or shared or alternative.is_unique:
            return None
        if (alternative.is_numeric and hints[1] is None and named < 2) or len(pairs) < 0.9 * len(voter.cells):
            return None
    # Grouped by alternative, the ranks of many voters pass for 1-2-2-3, but not for 1-2-2-4.
    ranked = (
        0
        if layout == "scores"
        else sum(ranked_share([voter], value, dense) >= NEARLY_ALL for dense in (True, False))
    )
    if not ranked and layout is None and hints[2] is None:
        return None
    return named, ranked, alternative.is_text


def keys(columns: Sequence[Column]) -> list[tuple[str, ...]]:
    return list(zip(*(column.cells for column in columns), strict=True))


def ranked_share(voter: Sequence[Column], value: Column, dense: bool = False) -> float:
    """The share of the first voters whose numbers are a ranking."""
    votes: dict[tuple[str, ...], list[float]] = {}
    for who, rank in zip(keys(voter), value.array.tolist(), strict=True):
        votes.setdefault(who, []).append(rank)
    rows = list(votes.values())[:100]
    width = max(map(len, rows))
    return float(
        levels.are_rankings(np.array([row + [np.nan] * (width - len(row)) for row in rows]), dense).mean()
    )


def _righted(sheet: Sheet, roles: Roles) -> Roles:
    """A system may be what ranks, and not what is ranked. The ranks, or the order of the rows, show which."""
    swapped = Roles(roles.alternative, roles.voter, roles.value)
    rows, voters = len(roles.voter.cells), len(swapped.voter.keys)
    if rows < 2.5 * voters or voters < 2 or len(roles.value.keys) < 3 or roles.within:
        return roles
    if sheet.options.layout == "scores":
        if rows < voters + 12 or not _is_sorted(swapped):
            return roles
    elif (
        ranked_share([roles.voter], roles.value) >= 0.5
        or ranked_share([swapped.voter], roles.value) < NEARLY_ALL
    ):
        return roles
    if _role(roles.voter) is None:
        return swapped
    sheet.votes.warnings.append(
        f"the numbers fit {quoted(swapped.voter.label)} as the voter, against the headings; "
        f"if it is, exchange the headings, or for ranks give --layout long --columns {span(swapped.columns)}"
    )
    return roles


def _by_ranks(sheet: Sheet) -> list[Roles]:
    """As in race results: places that start again for each voter, beside names that recur."""
    if len(sheet.columns) > 40 or len(ballots.rank_columns(sheet)) > 1:
        return []
    columns = [c for c in sheet.columns if 1 < len(set(c.cells)) < len(c.cells)]
    names = [c for c in columns if c.is_text and not c.is_stamps and len(c.keys) <= len(c.cells) / 1.5]
    if not names:
        return []
    values = [c for c in columns if c.is_numeric and 1 < c.numbers.count(1) <= len(c.cells) / 2.2]
    # Voters numbered from 1 pass for ranks too, but they only ever go up.
    unheaded = [] if len(values) > 5 or sharing(names) else [c for c in values if not _ascends(c)]
    values = [c for c in values if c.says(words.RANK)] or unheaded
    best = [roles for value in values for roles in _ranked_by(value, columns, names)]
    return [] if not best or any(fit.is_grid and fit.orders for fit in grid.fits(sheet)[:1]) else best


def _ascends(column: Column) -> bool:
    return column.numbers == sorted(column.numbers)


def _ranked_by(value: Column, columns: Sequence[Column], names: Sequence[Column]) -> Iterator[Roles]:
    firsts, rows = value.numbers.count(1), len(value.cells)
    others = [c for c in columns if c is not value and len(c.keys) <= 1.2 * firsts]
    others.sort(key=lambda c: not (c.is_text or _ascends(c)))  # Counts may tell voters apart by chance.
    for voter in [*combinations(others, 1), *combinations(others, 2)]:
        if firsts / 2 <= len(set(keys(voter))) <= 1.2 * firsts and ranked_share(voter, value) >= NEARLY_ALL:
            fitting = [c for c in names if c not in voter and len(set(keys([*voter, c]))) >= 0.98 * rows]
            # A driver's code, name and team may all be there, and the first two are one and the same.
            fitting.sort(key=lambda c: (not c.says(words.ALTERNATIVE), -len(c.filled[0])))
            for alternative in fitting:
                if alternative is fitting[0] or len(set(keys([alternative, fitting[0]]))) > len(
                    fitting[0].keys
                ):
                    yield Roles(voter[-1], alternative, value, voter[:-1])
            return


def _scored(sheet: Sheet, roles: Roles) -> Iterator[Roles]:
    for column in sheet.others(roles.columns):
        scored = roles._replace(value=column)
        varies = len(set(keys([roles.voter, column]))) > len(roles.voter.keys)
        if column.is_numeric and varies and not column.counts_up and _is_sorted(scored):
            yield scored


def _question_crossed(sheet: Sheet) -> None:
    """Alternatives that cross with voters make a long table, however many columns of scores it has."""
    texts = [c for c in sheet.columns if c.is_text and 1 < len(c.keys) < len(c.cells)][:8]
    for voter, alternative in permutations(texts, 2):
        rows = len(set(keys([voter, alternative])))
        if (
            _role(alternative) == 1
            and len(voter.cells) == rows >= len(voter.keys) * len(alternative.keys) / 2
        ):
            values = [c for c in sheet.columns if c.is_numeric and not c.counts_up]
            raise Doubt(
                f"each row seems to hold one {quoted(alternative.label)} for one {quoted(voter.label)}",
                *(_remedy(Roles(voter, alternative, value), "scores") for value in values[:3]),
                Remedy(
                    {**sheet.ignoring(alternative), "votes_in": "rows"}, "if each row is a vote", last=True
                ),
            )
