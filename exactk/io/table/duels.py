"""Duels in rows: a winner, a loser and perhaps a count. ``square`` has the tables of wins."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from exactk.io.faults import Answer, Doubt, listed, quoted
from exactk.io.table import aside, groups, values, voters
from exactk.io.table.column import Column, labels_of, mostly
from exactk.io.table.plan import Plan
from exactk.io.table.sheet import Sheet
from exactk.io.text import words
from exactk.io.votes import Votes, wins
from exactk.io.votes.ballots import Ballots, Place
from exactk.io.votes.places import is_blank_cell, unguarded
from exactk.runtime.errors import InputError

_MOST_SEARCHED = 30  # columns of text, for the two sides
_OUTCOMES = {-1, 0, 0.5, 1, 2}  # the ways in which a number says who won


def headed_plans(sheet: Sheet) -> list[Plan]:
    """Only the headings "winner" and "loser" make duels without --layout."""
    winners, losers = ([c for c in sheet.open if c.says(side)] for side in (words.WINNER, words.LOSER))
    if not len(winners) == len(losers) == 1 or winners == losers:
        return []
    sides = winners + losers
    if not sheet.options.layout and any(_is_third_place(column, *sides) for column in sheet.open):
        return []
    return [Plan("duels", "rows", sides, is_worded=True)]


def _is_third_place(column: Column, winner: Column, loser: Column) -> bool:
    """Whether it names other alternatives than the two of its row, as in a ballot."""
    names = winner.tally.keys() | loser.tally.keys()
    rows = zip(column.keys, winner.keys, loser.keys, strict=True)
    return column.is_text and any(key in names and key not in pair for key, *pair in rows)


def plans(sheet: Sheet) -> list[Plan]:
    sides = sheet.open[:2] if sheet.picked and len(sheet.open) <= 3 else _sides(sheet)
    if len(sides) != 2:
        raise Doubt(
            "the table is no square with the same names in rows and columns, and has no two columns of "
            "winners and losers; check its names, or give --columns WINNER,LOSER",
            [Answer({"separator": "space"})] if len(sheet.columns) == 1 else [],
        )
    return [Plan("duels", "rows", sides)]


def offer(sheet: Sheet, others: Sequence[Plan]) -> None:
    """Ask about two columns that could be duels, unless the table plainly fits one of these other plans."""
    if _may_be_sides(sheet, sides := _sides(sheet), others):
        raise Doubt(
            f"{labels_of(sides)} look like the two sides of a match; give --layout duels if the first wins",
            [
                Answer({"layout": "duels"}, f"{quoted(sides[0].label)} beats {quoted(sides[1].label)}"),
                Answer({"columns": [sheet.index.span_of(sides)]}, "they are a first and a second choice"),
                Answer({"layout": "long"}, "the lowest number is best"),
                Answer(
                    {"layout": "duels", "columns": [sheet.index.span_of(sides[::-1])]},
                    f"{quoted(sides[1].label)} beats {quoted(sides[0].label)}",
                ),
            ],
        )


def _sides(sheet: Sheet) -> list[Column]:
    """The first two columns that share names, or else the only two, with the winner's first."""
    texts = [column for column in sheet.open if column.is_text]
    named = texts or [column for column in sheet.open[:2] if column.is_whole]
    sharing = (pair for pair in combinations(named[:_MOST_SEARCHED], 2) if _share_names(*pair))
    sides = list(next(sharing, named if len(named) == 2 else ()))
    is_reversed = bool(sides) and (sides[0].says(words.WORSE) or sides[1].says(words.BETTER))
    return sides[::-1] if is_reversed else sides


def _share_names(first: Column, second: Column) -> bool:
    return not first.tally.keys().isdisjoint(second.tally)


def _may_be_sides(sheet: Sheet, sides: Sequence[Column], others: Sequence[Plan]) -> bool:
    if any(plan.is_worded or len(plan.columns) > 2 for plan in others):
        return False
    if not sides or not sides[0].is_text or not _share_names(*sides) or _results(sheet, sides):
        return False
    first, second = sides
    if len(first.tally | second.tally) < 3 or (first.is_distinct and second.is_distinct):
        return False  # Over two alternatives a duel is a ballot, and names that never recur are two lists.
    # Without headings, only what a row leaves out tells a duel from a ballot.
    is_settled = sheet.options.unranked in ("last", "ignore") or not all(first.keys + second.keys)
    return bool(sheet.headings) or not (others and is_settled)


def _results(sheet: Sheet, sides: Sequence[Column]) -> list[Column]:
    """The columns that could say who won: by a word, by a code, or by the score of each side."""
    others = [
        column
        for column in sheet.columns
        if column not in (*sides, sheet.count) and column.index not in sheet.chosen
        if not (column.is_stamps or column.is_known or column.counts_up or column.says(words.WINS))
    ]
    numeric = [c for c in others if c.forms == {values.PLAIN} and not (c.words or c.is_constant)]
    worded = [column for column in others if column not in numeric and _may_name_winner(column, sides[0])]
    if worded or len(numeric) > 1:
        return worded or numeric
    return [c for c in numeric if {v.number for v in c.values} <= _OUTCOMES and np.nanmin(c.numbers) < 1]


def _may_name_winner(column: Column, side: Column) -> bool:
    are_scores = mostly(re.fullmatch(r"\d+ ?[-–:] ?\d+", key) for key in column.tally)
    has_few_values = not (column.is_constant or column.is_distinct)
    return are_scores or has_few_values or _share_names(column, side) or column.says(words.WINNER)


def read(sheet: Sheet, plan: Plan, votes: Votes) -> Plan:
    def place(cell: str) -> Place:
        if is_blank_cell(cell, sheet.options):
            raise InputError("this duel lacks a side; fill it in, or give a name such as NA to --as-written")
        return [votes.named(unguarded(cell))]

    wins.mark(votes)
    sides = plan.columns
    if sheet.options.votes_in == "columns":
        raise InputError("each row is a duel, so leave out --votes-in; --columns WINNER,LOSER says who won")
    if not (plan.is_worded or sheet.picked) and (results := _results(sheet, sides)):
        raise InputError(
            f"{labels_of(sides)} look like the two sides of a match, whose result is under "
            f"{labels_of(results)}; write the winner and the loser in two columns, "
            "or give --columns WINNER,LOSER if they are that already"
        )
    _check_first_row(sheet, sides)
    plan = replace(plan, count=_count(sheet, sides))
    votes.facts["sides"] = [column.label for column in sides]
    reader, indices = Ballots(votes, place), [column.index for column in sides]
    for chunk, weights in voters.in_rows(sheet, plan, votes):
        reader.add(chunk.pick(indices), np.full(len(weights), 2), weights, chunk.locate())
    return plan


def _check_first_row(sheet: Sheet, sides: Sequence[Column]) -> None:
    """Headings that were taken for a duel would be two more alternatives."""
    if sheet.headings or sheet.options.header_rows is not None or not sheet.is_whole:
        return
    mentions = sides[0].tally + sides[1].tally
    is_alone = all(mentions[column.keys[0]] == 1 for column in sides)
    has_number = any(sheet.read(column.cells[0]).is_number for column in sheet.columns)
    if is_alone and len(mentions) < mentions.total() and not has_number:
        raise Doubt(
            f"{listed([column.cells[0] for column in sides])} stand in no other duel, and may be headings",
            [Answer({"header_rows": 1}, "they are headings"), Answer({"header_rows": 0}, "they are a duel")],
            sheet.lines[0],
        )


def _check_draws(sheet: Sheet, others: Sequence[Column]) -> None:
    """Even beside a winner and a loser, a column of yes and no may say that some duels had neither."""
    for column in others:
        is_switch = len(set(column.keys)) == 2 and (column.is_text or 0 in column.numbers)
        if is_switch and not (column.is_known or column.says(words.WINS) or column.index in sheet.chosen):
            name = sheet.index.name_of(column)
            kinds = [cell for cell, _ in Counter(map(str.strip, column.cells)).most_common(2)]
            only = [Answer({"where": {name: [kind]}}, f"only those marked {quoted(kind)}") for kind in kinds]
            raise Doubt(
                f"{quoted(column.label)} holds {listed(kinds)}, and may mark draws; "
                "give --where or --ignore-column",
                [*only, sheet.index.ignoring([column], "all are wins")],
            )


def _count(sheet: Sheet, sides: Sequence[Column]) -> Column | None:
    """A third column counts the wins if it was picked, is headed so, or has no heading."""
    rest, count = [column for column in sheet.open if column not in sides], None
    if len(rest) == 1 and not sheet.count:
        is_bare = not sheet.headings and rest[0].is_numeric and rest[0].index > sides[1].index
        count = rest[0] if sheet.picked or is_bare or rest[0].says(words.WINS) else None
    others = [column for column in sheet.columns if column not in (*sides, count, sheet.count)]
    groups.checked(sheet, others, [(0, 1)] * len(sheet.rows))
    _check_draws(sheet, others)
    return count or aside.count_among(sheet, others, list(zip(sides[0].keys, sides[1].keys, strict=True)))
