"""Ballots: the cells hold names, best first. A vote is a row, a column, or a list in one cell."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import filterfalse
from operator import attrgetter

import numpy as np

from exactk.io.faults import Answer, Doubt, quoted
from exactk.io.table import packed, voters
from exactk.io.table.column import Column, labels_of, mostly, numbers_over
from exactk.io.table.plan import Plan
from exactk.io.table.sheet import Sheet
from exactk.io.text import words
from exactk.io.votes import Votes
from exactk.io.votes.ballots import Ballots
from exactk.io.votes.places import Places
from exactk.runtime.errors import InputError

Columns = list[Column]


def plans(sheet: Sheet) -> list[Plan]:
    votes_in, is_told = sheet.options.votes_in, sheet.options.layout == "ballots"
    found = list(_across(sheet)) if votes_in != "columns" else []
    backwards = [plan for plan in found if len(plan.columns) > 1 and plan.columns[0].says(words.WORST)]
    if backwards and not sheet.picked:
        turned = replace(backwards[0], columns=tuple(reversed(backwards[0].columns)))
        found = [turned, *(plan for plan in found if plan != turned)]
    if votes_in != "rows" and sheet.is_whole:
        found += _down(sheet)
    if not found and is_told and votes_in != "columns":
        is_index = [c for c in sheet.open[:1] if c.counts_up and not c.heading and len(c.cells) > 4]
        plain = [c for c in sheet.open if not (c.is_known or c.is_stamps or c.is_addresses or c in is_index)]
        columns = sheet.picked or plain
        return [Plan("ballots", "rows", columns)] if columns else []
    if len(found) > 1 and all(_results(sheet, plan) for plan in found):
        return []
    # Where both ways fit, the votes run the way in which no name stands twice.
    clean = [plan for plan in found if plan.is_worded or _are_clean(_votes_of(plan))]
    return clean if len({plan.votes_in for plan in clean}) == 1 < len({p.votes_in for p in found}) else found


def _votes_of(plan: Plan) -> list[Sequence[str]]:
    keys = [column.keys for column in plan.columns]
    return list(zip(*keys, strict=True)) if plan.votes_in == "rows" else list(keys)


def _are_clean(votes: Sequence[Sequence[str]], share: float = 1, blanks: Sequence[str] = ("",)) -> bool:
    """Whether this share of the votes name nobody twice, and leave no gap."""
    named = ((list(vote), [key for key in vote if key not in blanks]) for vote in votes)
    return mostly(
        (len(set(own)) == len(own) and vote[: len(own)] == own for vote, own in named if own), share
    )


def _across(sheet: Sheet) -> Iterator[Plan]:
    lists = [column for column in sheet.open if packed.sign_in(column, bool(sheet.picked))]
    yield from (Plan("ballots", "rows", [column], is_worded=True) for column in lists)
    rest = [column for column in sheet.open if column not in lists]
    sharing, headed = _sharing(rest), _headed(rest)
    for columns in headed:
        kin = [c for group in sharing if not set(group).isdisjoint(columns) for c in group]
        yield from _under_ranks(sheet, columns, [c for c in kin if not c.place])
    if sheet.picked:
        if _hold_names(rest) and not headed:
            yield Plan("ballots", "rows", _in_order(rest))
        return
    is_told = len(sharing) == 1 and (sheet.options.layout == "ballots" or sheet.options.votes_in == "rows")
    for group in sharing:
        columns, is_headed = _without_winner(group), any(set(group) & set(run) for run in headed)
        if not is_headed and _hold_names(columns) and (is_told or _are_ballots(columns)):
            yield from _with_neighbours(sheet, _in_order(columns), sharing)


def _hold_names(columns: Sequence[Column]) -> bool:
    return 2 * sum(len(column.words) for column in columns) > sum(len(column.tally) for column in columns)


def _headed(columns: Sequence[Column]) -> list[Columns]:
    """The runs of columns that are headed as ranks. A rank that comes again starts another contest."""
    runs: list[dict[int, Column]] = []
    for column in filter(attrgetter("place"), columns):
        if not runs or column.place in runs[-1]:
            runs.append({})
        runs[-1][column.place] = column
    found = [[run[place] for place in sorted(run)] for run in runs]
    if len(found) == 1 and words.says(found[0][0].heading, "loser"):  # It is second only after a winner.
        return []
    return [run for run in found if any(c.tally for c in run) and not words.says(run[-1].heading, "winner")]


def _under_ranks(sheet: Sheet, columns: Columns, extra: Columns) -> Iterator[Plan]:
    """``extra`` hold the same names, and are not headed as ranks."""
    both = [column for column in sheet.open if column in columns or column in extra]
    fills_gaps = both[-1].place and all(column.place in (0, i) for i, column in enumerate(both, 1))
    if extra and (fills_gaps or sheet.picked):
        columns, extra = both, []
    if _hold_names(columns) or sheet.options.layout == "ballots":
        yield Plan("ballots", "rows", columns, is_worded=True)
        if extra:
            yield Plan("ballots", "rows", both, is_worded=True)
        return
    # The numbers may be ids of alternatives. Under "Choice 1" they may be ranks, and beside names tallies.
    plan = Plan("ballots", "rows", columns, is_worded=not columns[0].says(words.VAGUE_RANK))
    is_tally = sheet.columns[0].is_text and not sheet.columns[0].is_known
    if len(columns) > 1 and not is_tally and _are_clean(_votes_of(plan), 0.75, ("", "0")):
        yield plan


def _sharing(columns: Sequence[Column]) -> list[Columns]:
    """The stretches of columns that hold the same names. Under a heading, most of them must recur."""
    texts = [c for c in columns if c.words and not (c.is_stamps or c.is_addresses or c.is_known)]
    spread = Counter(key for column in texts for key in column.tally)
    last = {key: column.index for column in texts for key in column.tally}
    groups: list[Columns] = []
    end = -1
    for column in texts:
        shared = sum(times for key, times in column.tally.items() if spread[key] > 1)
        if 2 * shared >= column.tally.total() or (not column.heading and (shared or column.index < end)):
            if column.index > end:
                groups.append([])
            groups[-1].append(column)
            end = max(end, *map(last.__getitem__, column.tally))
    return [group for group in groups if len(group) > 1]


def _without_winner(columns: Columns) -> Columns:
    """A third column that repeats one of the other two names the winner of a match."""
    rows = zip(*(column.keys for column in columns), strict=True)
    has_winner = len(columns) == 3 and mostly(row[2] and row[2] in row[:2] for row in rows)
    return columns[:2] if has_winner else columns


def _in_order(columns: Columns) -> Columns:
    """By the numbers in their headings, unless those fall."""
    numbers = numbers_over(columns) or []
    return columns if numbers == sorted(numbers, reverse=True) else [columns[i] for i in np.argsort(numbers)]


def _are_ballots(columns: Columns) -> bool:
    rows = _votes_of(Plan("ballots", "rows", _in_order(columns)))
    # If every row holds each of the words once, they could as well be ranks, and the headings names.
    sets = {frozenset(row) - {""} for row in rows if any(row)}
    could_be_grid = len(sets) == 1 and columns[0].heading and not numbers_over(columns)
    return not could_be_grid and not columns[0].says(words.VOTER_SERIES) and _are_clean(rows, 0.75)


def _with_neighbours(sheet: Sheet, columns: Columns, sharing: list[Columns]) -> Iterator[Plan]:
    """Without ranks for headings, it may be open where the ballots start and end."""
    if numbers := numbers_over(columns):
        columns = _in_order([c for c in sheet.open if not c.is_numeric and numbers_over([columns[0], c])])
        yield Plan("ballots", "rows", columns)
        if numbers[0] > numbers[-1] or columns[-1].says(words.SCORE):  # places or points
            yield Plan("ballots", "rows", columns[::-1])
        return
    taken = {column for group in sharing for column in group}
    free = {c.index: c for c in sheet.open if c.is_text and not (c in taken or c.is_known or c.is_question)}
    if not sheet.headings:  # A long row may go on to names that no other has.
        columns = columns + [c for c in free.values() if c.index > columns[-1].index and "" in c.keys]
    before, after = free.get(columns[0].index - 1), free.get(columns[-1].index + 1)
    wider = [before] if before and not before.is_distinct else []
    wider += columns
    # After just two columns of names there often stands the result of a match.
    may_go_on = after and (len(columns) > 2 or after.says(words.BEST, words.WORST))
    if after and may_go_on and all(key.count(" ") < 3 for key in after.tally):
        wider.append(after)
    could_be_voters = (
        len(columns) > 2 and columns[0].is_distinct and len(columns[0].cells) > 4 and sheet.headings
    )
    has_one_winner = not sheet.headings and wider[0].is_constant
    found = [wider, columns] if len(columns) == 2 or has_one_winner else [columns, wider]
    if could_be_voters:
        found.append(columns[1:])
    # Short votes show which end is the best. Without them only the headings can.
    if columns[0].heading and not sheet.options.layout and not _show_their_start(columns):
        found.insert(2, found[0][::-1])
    for some in dict.fromkeys(map(tuple, found)):
        yield Plan("ballots", "rows", some)


def _show_their_start(columns: Columns) -> bool:
    first, last = columns[0], columns[-1]
    has_short_votes = any(one and not other for one, other in zip(first.keys, last.keys, strict=True))
    return has_short_votes or len(columns) == 2 or first.says(words.BEST) or last.says(words.WORST)


def _down(sheet: Sheet) -> Iterator[Plan]:
    """The first column may number the places."""
    is_told, first = sheet.options.votes_in == "columns", sheet.columns[0]
    counts = voters.counts_row(first)
    places = np.delete(first.numbers, counts).tolist()
    is_numbering = sorted(places) == list(range(1, len(places) + 1))
    is_places = is_numbering and not first.says(words.VOTER, words.NO_COUNT)
    is_apart = first.is_distinct and not any(first.tally.keys() & c.tally.keys() for c in sheet.columns[1:])
    may_label = is_told and is_apart and len(sheet.columns) > 2 and first not in sheet.picked
    label = [first] if is_places or may_label else []
    columns = [column for column in sheet.open if column.tally and column not in label]
    is_worded = sum(column.says(words.VOTER_SERIES) for column in columns[:9]) > 1 or (
        is_places and (first.says(words.RANK) or "#" not in first.forms)
    )
    is_named = _hold_names(columns) or sheet.options.layout == "ballots"
    fits = len(columns) > 1 and (is_worded or sheet.options.layout or [columns] == _sharing(columns))
    votes = [np.delete(column.keys, counts).tolist() for column in columns] if fits else []
    if columns and is_named and (is_told or _are_clean(votes, 0.75)):
        yield Plan("ballots", "columns", columns, names=label, is_worded=is_worded)


def _is_pair(sheet: Sheet, plan: Plan) -> bool:
    """Two columns of names are more often the sides of a match than a first and a second choice."""
    is_open = sheet.headings and plan.votes_in == "rows" and not (plan.is_worded or sheet.picked)
    return bool(is_open) and len(plan.columns) == 2 < len(plan.columns[0].tally | plan.columns[-1].tally)


def _results(sheet: Sheet, plan: Plan) -> Columns:
    """The columns that could say who won."""
    if not _is_pair(sheet, plan):
        return []
    others = [c for c in sheet.columns if c not in plan.columns and not c.is_stamps]
    return [column for column in others if not column.is_constant and not column.is_distinct]


def _not_ballots(sheet: Sheet, plan: Plan) -> InputError:
    cause = f"{labels_of(plan.columns)} look like the two sides of a match"
    if results := _results(sheet, plan):
        return InputError(
            f"{cause}, whose result is under {labels_of(results)}; write the winner and the loser in "
            "two columns, or give --columns if they are a first and a second choice"
        )
    return Doubt(
        cause,
        [Answer({"columns": [sheet.index.span_of(plan.columns)]}, "the first is preferred to the second")],
    )


def _check_top_row(sheet: Sheet, lists: Sequence[Column]) -> None:
    """A name that heads every list is more likely their winner than their voter."""
    options, (top, *others) = sheet.options, {column.heading for column in lists}
    is_answered = options.header_rows is not None or options.repeats
    if top and not others and len(lists) > 1 and not is_answered:
        raise Doubt(
            f"{quoted(top)} heads every list, so it may be the winner and no heading; give --header-rows",
            [
                Answer({"header_rows": 0}, f"{quoted(top)} is the winner"),
                Answer({"header_rows": 1, "repeats": "all"}, f"{quoted(top)} is a heading"),
            ],
            sheet.header_line,
        )


def read(sheet: Sheet, plan: Plan, votes: Votes) -> Plan:
    columns = plan.columns
    if plan.votes_in == "columns":
        _check_top_row(sheet, columns)
        label = plan.names[0] if plan.names else None
        rows = np.argsort(label.numbers).tolist() if label and label.values else range(len(sheet.rows))
        kept = list(filterfalse(voters.counts_row(label).__contains__, rows))
        cells = [[column.cells[i] for i in kept] for column in columns]
        weights = voters.in_columns(sheet, columns, label, votes)
        Ballots(votes, Places(votes, cells)).add_rows(cells, weights, lambda _: 0)
        return plan
    if _is_pair(sheet, plan):
        raise _not_ballots(sheet, plan)
    plan, indices = voters.settled(sheet, plan), [column.index for column in columns]
    if sign := len(columns) == 1 and packed.sign_in(columns[0], bool(sheet.picked)):
        ballots = Ballots(
            votes, Places(votes, [packed.places(cell, sign) for cell in columns[0].cells], sign == ">")
        )
        for chunk, weights in voters.in_rows(sheet, plan, votes):
            ballots.add_rows(
                [packed.places(cell, sign) for cell in chunk.column(indices[0])], weights, chunk.locate()
            )
    else:
        ballots = Ballots(votes, Places(votes, list(zip(*(column.cells for column in columns), strict=True))))
        is_ragged = not sheet.headings and not sheet.picked and columns[-1] is sheet.columns[-1]
        for chunk, weights in voters.in_rows(sheet, plan, votes, is_ragged):
            wanted = [*indices, *range(len(sheet.every_column), chunk.width if is_ragged else 0)]
            ballots.add(chunk.pick(wanted), np.full(len(weights), len(wanted)), weights, chunk.locate())
    if sheet.columns[0] not in (*columns, plan.count):  # A note would stand in that column.
        votes.outermost.clear()
    return plan
