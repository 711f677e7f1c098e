"""The long layout: each row gives a voter, an alternative, and its rank or score."""

from collections.abc import Sequence
from itertools import permutations
from typing import NamedTuple

import numpy as np

from exactk.core.profile import name_key
from exactk.io import levels
from exactk.io.cells import CHUNK_CELLS, Packed
from exactk.io.faults import quoted
from exactk.io.names import is_overvote, unguarded
from exactk.io.table import counts, grid, numeric, words
from exactk.io.table.column import Column
from exactk.io.table.sheet import Sheet
from exactk.runtime.errors import InputError

_BLANK, _OVERVOTE = -1, -2
_NAME_THEM = "--layout long --columns VOTER,ALTERNATIVE,RANK"


class Roles(NamedTuple):
    voter: Column
    alternative: Column
    value: Column


def roles(sheet: Sheet) -> Roles | None:
    """The three columns, if the table is long."""
    layout = sheet.options.layout
    if layout == "long" and sheet.picked and len(sheet.columns) == 3:
        return Roles(*sheet.columns)
    columns = [column for column in sheet.columns if column.filled and not column.is_stamps]
    useful = [
        c for c in columns if _role(c) is not None or not words.is_aside(c.heading) or len(columns) == 3
    ]
    triples = [Roles(*triple) for triple in permutations(useful, 3)] if len(useful) <= 8 else []
    scored = {triple: score for triple in triples if (score := _score(triple, useful, layout)) is not None}
    best = [triple for triple, score in scored.items() if score == max(scored.values())]
    if len(best) > 1 and sheet.picked and len(sheet.columns) == 3:
        best = [Roles(*sheet.columns)]
    if len(best) > 1 or (layout == "long" and not best):
        flags = "--columns VOTER,ALTERNATIVE,SCORE" if layout == "scores" else _NAME_THEM
        raise InputError(f"it is not clear which columns hold the voter and the alternative; give {flags}")
    if best and layout != "scores" and best[0].value.says(words.SCORE):
        raise InputError(
            f"{quoted(best[0].value.label)} holds scores, not ranks; give --layout scores, "
            "with --lower-is-better if the lowest wins"
        )
    return best[0] if best else None


def _role(column: Column) -> int | None:
    if column.says(words.RANK, words.SCORE) and column.is_numeric and column.heading != "#":
        return 2
    if column.says(words.ALTERNATIVE) or (column.is_text and column.says(words.RANK)):
        return 1
    return 0 if column.says(words.VOTER) else None


def _score(triple: Roles, columns: Sequence[Column], layout: str | None) -> tuple[int, int, bool] | None:
    """How well these columns fit their roles, or None if they do not."""
    voter, alternative, value = triple
    hints = list(map(_role, triple))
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
    ranked = 0 if layout == "scores" else sum(_are_ranks(voter, value, dense) for dense in (True, False))
    if not ranked and layout is None and hints[2] is None:
        return None
    return named, ranked, alternative.is_text


def _are_ranks(voter: Column, value: Column, dense: bool) -> bool:
    votes: dict[str, list[float]] = {}
    for who, rank in zip(voter.cells, value.array.tolist(), strict=True):
        votes.setdefault(who, []).append(rank)
    valid = [levels.are_rankings(np.array([ranks]), dense)[0] for ranks in list(votes.values())[:100]]
    return sum(valid) >= grid.NEARLY_ALL * len(valid)


def read(sheet: Sheet, roles: Roles) -> None:
    votes, scores = sheet.votes, sheet.options.layout == "scores"
    voters: dict[str, int] = {}

    def alternative(cell: str) -> int:
        if is_overvote(cell):
            return _OVERVOTE
        return votes.named(unguarded(cell)) if sheet.tidy(cell) else _BLANK

    def voter(cell: str) -> int:
        if not name_key(cell):
            raise InputError("this row has no voter; fill it in on every row")
        return voters.setdefault(name_key(cell), len(voters))

    readers = (
        Packed(voter, "i"),
        Packed(alternative, "i"),
        numeric.cell_reader(sheet, [roles.value], ranks=not scores),
    )
    if not sheet.count:
        sheet.count = next(
            (c for c in sheet.columns if c not in roles and c.says(words.COUNT) and c.numbers), None
        )
    parts: list[list[np.ndarray]] = [[], [], []]
    by_voter = counts.ByVoter(sheet, sheet.count) if sheet.count else None
    with sheet.reading("long", roles):
        for chunk in sheet.chunks(len(sheet.every_column)):
            for part, column, reader in zip(parts, roles, readers, strict=True):
                part.append(reader.array(chunk.column(column.index), chunk.locate))
            if by_voter:
                by_voter.add(chunk, parts[0][-1].tolist())
    who, which, value = map(np.concatenate, parts)
    if scores:
        votes.facts["lower_is_better"] = sheet.options.lower_is_better
        value = value if sheet.options.lower_is_better else -value
    weight = votes.weigh(list(by_voter.counts.values())) if by_voter else votes.once_each(len(voters))
    stops = np.full(len(voters), np.nan)
    np.fmin.at(stops, who[which == _OVERVOTE], value[which == _OVERVOTE])
    votes.overvotes += int(weight[~np.isnan(stops)].sum())
    if sheet.options.overvote == "stop":
        which[value >= stops[who]] = _BLANK
    # A blank or an overvote holds its place, so that the ranks around it are no reason for a warning.
    held = np.zeros(len(voters), bool)
    held[who[(which < 0) & ~np.isnan(value)]] = True
    keep = np.flatnonzero((which >= 0) & ~np.isnan(value))
    keep = keep[np.argsort(who[keep], kind="stable")]
    _add(sheet, list(voters), who[keep], which[keep], value[keep], weight, held)


def _add(
    sheet: Sheet,
    voters: list[str],
    who: np.ndarray,
    which: np.ndarray,
    value: np.ndarray,
    weight: np.ndarray,
    held: np.ndarray,
) -> None:
    """Gather the rows, sorted by voter, into votes."""
    votes, scores = sheet.votes, sheet.options.layout == "scores"
    width, invalid = max(len(votes.names), 1), 0
    step = 1 + 10 * CHUNK_CELLS // width
    for first in range(0, len(voters) if votes.names else 0, step):
        size = min(step, len(voters) - first)
        rows = slice(*np.searchsorted(who, [first, first + size]))
        table = np.full((size, width), np.nan)
        np.fmin.at(table, (who[rows] - first, which[rows]), value[rows])
        twice = (~np.isnan(table)).sum(axis=1) < np.bincount(who[rows] - first, minlength=size)
        if scores and twice.any():
            voter = quoted(voters[first + int(twice.argmax())])
            raise InputError(f"{voter} scores an alternative twice; average such rows, or keep one of them")
        votes.repeats += int(weight[first : first + size][twice].sum())
        invalid += (
            0 if scores else int((~levels.are_rankings(table) & ~twice & ~held[first : first + size]).sum())
        )
        votes.add(levels.from_values(table), weight[first : first + size])
    if invalid > len(voters) / 2 and sheet.options.layout is None:
        raise InputError(
            "most voters' numbers are not rankings; give --layout scores, or --layout long for ranks"
        )
    if invalid:
        votes.warnings.append(grid.gaps_warning(invalid))
