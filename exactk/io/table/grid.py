"""A grid: the cells hold ranks, and the headings or a column of names say of what."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from exactk.core.profile import UNRANKED
from exactk.io.faults import Answer, Doubt, Fault, quoted
from exactk.io.table import scores, values, voters
from exactk.io.table.column import Column, labels_of, matrix, mostly, names_over, numbers_over, shared_words
from exactk.io.table.plan import Plan
from exactk.io.table.sheet import Sheet
from exactk.io.text import words
from exactk.io.text.cells import Locate
from exactk.io.votes import Votes, levels
from exactk.io.votes.places import as_blanks
from exactk.runtime.text import counted

_FIT = 0.9  # of the votes are rankings; the rest are slips of the pen
_SEARCHED = 40  # columns, among which every stretch is tried
AS_RANKS = Answer({"layout": "grid"}, "the lowest number is best")
AS_IDS = Answer({"layout": "ballots"}, "the numbers name alternatives")
Columns = list[Column]
Ranks = NDArray[np.float64]


def plans(sheet: Sheet) -> list[Plan]:
    votes_in, is_told, ranks = sheet.options.votes_in, sheet.options.layout == "grid", _rank_columns(sheet)
    found = list(_across(sheet, ranks)) if votes_in != "columns" and (sheet.headings or is_told) else []
    if votes_in != "rows" and sheet.is_whole:
        found += _down(sheet, ranks)
    may_turn = len(found) == 1 and not (votes_in or found[0].is_worded) and scores.names_in_rows(sheet, ranks)
    if may_turn and _fits_by_chance(found[0]):
        found = []
    if is_told and not found:
        plain = [column for column in ranks if not column.is_known]
        found = scores.wide(sheet, ranks if sheet.picked else in_range(plain))
    return [replace(p, columns=_with_unranked(sheet, p)) if p.votes_in == "rows" else p for p in found]


def _fits_by_chance(plan: Plan) -> bool:
    """A few votes with many ties may be a table of 1-2-2-3 that runs the other way."""
    cast = matrix(plan.columns) if plan.votes_in == "rows" else matrix(plan.columns).T
    are_few, are_tied = len(cast) <= cast.shape[1], not mostly(levels.are_strict(cast), 0.5)
    return are_few and are_tied and fits(cast.T, dense=True)


def in_range(columns: Columns) -> Columns:
    """Without the few, such as ids and counts, whose numbers pass every rank that the others can give."""
    beyond = [column for column in columns if mostly(column.numbers > len(columns), 0.3)]
    rest = [column for column in columns if column not in beyond]
    are_ranks = len(rest) > len(beyond) and (matrix(rest) > len(columns)).mean() < 0.02
    return rest if are_ranks else columns


def _rank_columns(sheet: Sheet) -> Columns:
    """Those of ranks, or of one word with a number, as in "Sija 2". Points need --layout."""
    is_told = sheet.options.layout == "grid"
    worded = {
        c: min(c.forms)
        for c in sheet.open
        if c.is_text and len(c.forms) == 1 and len(c.values) == len(c.tally)
    }
    shared = {form for form, times in Counter(worded.values()).items() if times > 1}

    def holds_ranks(column: Column) -> bool:
        is_worded = worded.get(column) in shared
        if is_told:
            return column.is_numeric or is_worded
        return column.could_be_ranks or (is_worded and not words.says(worded[column], words.SCORE))

    needs_heading = sheet.headings and not sheet.picked
    return [column for column in sheet.open if holds_ranks(column) and (column.heading or not needs_heading)]


def fits(ranks: Ranks, dense: bool = False) -> bool:
    """Whether nearly all rows are rankings. Ratings pass for 1-2-2-3, so that does not count."""
    ranks = ranks[~np.isnan(ranks).all(axis=1)]
    orders = ranks.size and (np.fmax.reduce(ranks, axis=1) > np.fmin.reduce(ranks, axis=1)).any()
    return bool(orders and levels.are_rankings(ranks, dense).mean() >= _FIT)


def _has_holes(ranks: Ranks) -> bool:
    """Whether most rows are rankings, and the rest only skip a place."""
    valid = levels.are_rankings(ranks, dense=False)
    ascending = np.sort(ranks[~valid], axis=1)
    is_wild = (ascending < 1) | (ascending > ranks.shape[1]) | (np.nan_to_num(ascending) % 1 > 0)
    return bool(valid.mean() > 0.5 and not is_wild.any() and not (np.diff(ascending) == 0).any())


def are_points(sheet: Sheet, columns: Columns) -> bool:
    """Whether the words around the numbers say that the highest is best."""
    if all(words.REVERSED.search(column.heading) for column in columns):
        return True
    asked, said = columns[0].asked, [columns[0].asked, *sheet.notes, *set(columns[0].cells)]
    is_rating = words.says(asked, words.SCORE) or words.says(" ".join(sheet.notes), words.POINTS)
    return (is_rating and not words.says(asked, words.RANK)) or any(map(words.REVERSED.search, said))


def _is_said_to_rank(columns: Columns) -> bool:
    return words.says(shared_words(columns), words.RANK, words.PREFERENCE)


def _across(sheet: Sheet, ranks: Columns) -> Iterator[Plan]:
    for columns in _rankings(sheet, ranks):
        are_places = all(column.place and not column.says(words.VAGUE_RANK) for column in columns)
        if sheet.options.layout or not (are_points(sheet, columns) or are_places):
            has_voters = any(column.says(words.VOTER) for column in sheet.columns if column not in columns)
            yield Plan(
                "grid", "rows", columns, is_worded=has_voters and not (columns[0].place or columns[0].words)
            )


def _check_headings(plan: Plan, ranks: Ranks) -> None:
    """Points and numbered ballots can look just like ranks. Then only a word that we know can tell."""
    columns = list(plan.columns)
    if any(column.forms - {values.PLAIN} for column in columns):
        return
    ranks = ranks[~np.isnan(ranks).all(axis=1)]
    filled, valid = ~np.isnan(ranks), levels.are_rankings(ranks, dense=False)
    is_tied, is_short = ~levels.are_strict(ranks), filled.sum(axis=1) < filled.sum(axis=1).max()
    has_gap = (filled[:, :-1] < filled[:, 1:]).any(axis=1)
    # Only ranks have ties, gaps and short votes that are numbered so. A few such votes may be slips.
    could_be_ballots = plan.votes_in == "rows" and (valid & (is_tied | has_gap)).mean() <= 1 - _FIT
    could_be_points = (valid & (is_tied | is_short)).mean() <= 1 - _FIT
    names, shared = names_over(columns), shared_words(columns)
    numbers = [list(map(int, re.findall(r"\d{1,5}", name))) for name in names]
    are_numbered = all(place in own for place, own in enumerate(numbers, 1))
    if could_be_ballots and are_numbered and not words.says(re.sub(r"\d", "", names[0]), words.ALTERNATIVE):
        raise Doubt(
            f"{labels_of(columns)} could be alternatives with their ranks, or places with the numbers of "
            "alternatives; give --layout",
            [AS_IDS, AS_RANKS],
        )
    is_known = _is_said_to_rank(columns) or words.says(shared, words.ALTERNATIVE, words.VOTER)
    if could_be_points and shared and not is_known:
        raise Doubt(
            f"the numbers under {quoted(shared)} could be ranks or points; give --layout grid or scores",
            [AS_RANKS, Answer({"layout": "scores", "votes_in": plan.votes_in})],
        )


def _rankings(sheet: Sheet, ranks: Columns) -> list[Columns]:
    """The sets of these columns whose rows are rankings."""
    if len(ranks) < 2:
        return []
    numbers, at = matrix(ranks), {column: i for i, column in enumerate(ranks)}

    def fitting(sets: Iterable[Columns]) -> list[Columns]:
        distinct = dict.fromkeys(tuple(some) for some in sets if len(some) > 1)
        return [list(some) for some in distinct if fit(list(some))]

    def fit(columns: Columns) -> bool:
        own = numbers[:, [at[column] for column in columns]]
        return fits(own) or (_has_holes(own) and _is_said_to_rank(columns))

    if sheet.picked:
        return fitting([ranks])
    # A column headed Time or Weight is an alternative if the ranks need it to be.
    plain = [column for column in ranks if not column.is_known and column.index not in sheet.chosen]
    known = [column for column in ranks[:_SEARCHED] if column not in plain]
    with_one = (sorted([*plain, one], key=at.__getitem__) for one in known)
    odd = plain if len(plain) <= _SEARCHED else plain[:3] + plain[-3:]
    but_one = ([column for column in plain if column is not one] for one in odd)
    if found := fitting([ranks, plain]) or fitting(with_one) or fitting(but_one):
        # Ties numbered 1-1-2 become a ranking without either of the tied columns.
        is_dense = len(found) > 1 and sheet.options.layout and fits(matrix(plain), dense=True)
        return [plain] if is_dense and plain not in found else found
    start = 0
    while start < len(plain) <= _SEARCHED:
        stretches = (fitting([plain[start:end]]) for end in range(len(plain), start + 1, -1))
        found += (longest := next(filter(None, stretches), []))
        start += len(longest[0]) if longest else 1
    # Among ratings, a few columns may pass for a ranking by chance.
    is_split = sum(map(len, found)) == len(plain)
    is_sure = not sheet.options.layout and len(sheet.rows) > 8
    return found if is_split else [some for some in found if len(some) > 2 and is_sure]


def _with_unranked(sheet: Sheet, plan: Plan) -> Columns:
    """An alternative that nobody ranks leaves its column without a number."""
    if sheet.picked:
        return sheet.open
    chosen, low, high = set(plan.columns), plan.columns[0].index, plan.columns[-1].index
    asked, marks = words.question(plan.columns[0].heading)[0], {w for column in chosen for w in column.words}
    empty = [c for c in sheet.open if c.heading and not c.values and marks.issuperset(c.words)]
    for column in [*empty, *reversed(empty)]:
        is_like = (
            words.question(column.heading)[0] == asked
            if asked
            else not (column.is_known or column.is_question)
        )
        if low < column.index < high or (is_like and column.index in (low - 1, high + 1)):
            chosen.add(column)
            low, high = min(low, column.index), max(high, column.index)
    return sorted(chosen, key=lambda column: column.index)


def _down(sheet: Sheet, ranks: Columns) -> Iterator[Plan]:
    is_told, names = sheet.options.votes_in == "columns", scores.names_in_rows(sheet, ranks)
    if not names or (names[0].says(words.VOTER) and not is_told):
        return
    columns = [c for c in ranks if c not in names and (sheet.picked or not _is_result(c, names[0]))]
    if len(columns) < (1 if is_told else 2) or (not sheet.options.layout and are_points(sheet, columns)):
        return
    votes = np.delete(matrix(columns), voters.counts_row(names[0]), axis=0).T
    are_published = np.array(list(map(_is_published, columns)))
    valid = levels.are_rankings(votes, dense=False) | are_published
    if valid.mean() >= 0.75 and (are_published.any() or fits(votes[valid])):
        yield Plan("grid", "columns", columns, names, is_worded=names[0].says(words.ALTERNATIVE))


def _is_result(column: Column, names: Column) -> bool:
    """Row numbers, sums and the final places."""
    is_index = column.counts_up and column.index < names.index and not column.heading
    return is_index or column.says(words.ID, words.TOTAL, words.REMARK, "rank|place")


def _is_published(column: Column) -> bool:
    """Ranks such as =3, 201-250 and 601+, whose bands need not be full."""
    return bool(column.forms & {values.BAND, "=#", "#=", "#+"}) and 1 in column.numbers


def _read_down(sheet: Sheet, plan: Plan, votes: Votes) -> None:
    ranks, weights = scores.turned(sheet, plan, votes)
    valid = zip(plan.columns, levels.are_rankings(ranks), strict=True)
    odd = [column for column, is_valid in valid if not (is_valid or _is_published(column))]
    if odd and not sheet.options.layout:
        cause = f"the numbers under {labels_of(odd)} are no ranking; give --ignore-column or --layout"
        raise Doubt(cause, [sheet.index.ignoring(odd), AS_RANKS])
    if strays := [c for c in _strays(plan, votes) if not (sheet.picked or sheet.options.vouches(c.label))]:
        raise Doubt(
            f"{labels_of(strays)} may be the result or another numbering, and no vote; give --ignore-column",
            [sheet.index.ignoring(strays), Answer({"as_written": [c.label for c in strays]}, "it is a vote")],
        )
    _check_codes(sheet, ranks, lambda _: 0)
    if not sheet.options.layout:
        _check_headings(plan, ranks)
    votes.add(levels.from_values(ranks), weights)


def _strays(plan: Plan, votes: Votes) -> Columns:
    """An outer column that is unlike the rest. In a sorted list, the ranks beside its own."""
    first, *rest = columns = list(plan.columns)
    if votes.file is not None and first.counts_up and first.index < plan.names[0].index:
        return rest

    def is_stray(column: Column, others: Columns) -> bool:
        numbers_rows = column.counts_up and column.index < plan.names[0].index < others[0].index
        is_result = column.says(words.RESULT) and not others[0].says(words.RESULT)
        breaks_series = bool(numbers_over(others)) and not numbers_over(columns)
        return numbers_rows or is_result or breaks_series

    ends = [(first, rest), (columns[-1], columns[:-1])]
    return [column for column, others in ends if len(others) > 1 and is_stray(column, others)]


def read(sheet: Sheet, plan: Plan, votes: Votes) -> Plan:
    if plan.votes_in == "columns":
        _read_down(sheet, plan, votes)
        return plan
    lengths = set(map(len, sheet.rows))
    if sheet.headings and len(lengths) == 1 and min(lengths) <= plan.columns[-1].index:
        cause = "the header has more cells than any row; put quotes around a name that holds the separator"
        raise Fault(cause, sheet.header_line)
    beside = [column for column in _rank_columns(sheet) if column in plan.columns or not column.is_known]
    together = Answer({"layout": "grid", "columns": [sheet.index.span_of(beside)]}, "all are ranks")
    plan = voters.settled(sheet, plan, [] if sheet.picked else [together])
    if not sheet.options.layout:
        _check_headings(plan, matrix(plan.columns))
    votes.declare(names_over(plan.columns))
    numbers, cast, slips, first = sheet.numbers(votes, plan.columns), 0, 0, 0
    for chunk, weights in voters.in_rows(sheet, plan, votes):
        found, valid = levels.from_ranks(ranks := numbers(chunk))
        if not valid.all():
            _check_codes(sheet, np.where((weights > 0)[:, None], ranks, np.nan), chunk.locate())
        cast, slips = cast + len(valid), slips + int((~valid).sum())
        first = first or (chunk.lines[int(valid.argmin())] if slips else 0)
        votes.add(found, weights)
    if slips and not sheet.options.layout:
        skips = f"the ranks skip a place in {counted(slips, 'vote')}, first at line {first}"
        if slips > (0.5 if _is_said_to_rank(list(plan.columns)) else 1 - _FIT) * cast:
            raise Doubt(f"{skips}; give --layout scores or grid", [Answer({"layout": "scores"}), AS_RANKS])
        votes.warnings.append(f"{skips}; only their order counts")
    if not sheet.picked and len(plan.columns) > 2:
        _check_ends(sheet, plan, votes)
    return plan


def _check_codes(sheet: Sheet, ranks: Ranks, locate: Locate) -> None:
    """A number that is no rank may be a code for "not ranked". Ranks may count from 0 if every vote's do."""
    from_zero = ((ranks <= 0).sum(axis=1) == 1) | np.isnan(ranks).all(axis=1)
    if sheet.options.layout:
        wild = (ranks <= 0) & ~from_zero.all()
    else:
        wild = (ranks <= 0) | (ranks > 2 * ranks.shape[1]) | (np.nan_to_num(ranks) % 0.5 > 0)
    codes = [f"{code:g}" for code in np.unique(ranks[wild]).tolist()]
    if codes and not sheet.options.vouches(codes[0]):
        raise Doubt(
            f"{codes[0]} is no rank among {ranks.shape[1]} alternatives; remove a summary, "
            "or give a code to --blank",
            [
                *(as_blanks(codes, sheet.options) if len(codes) == 1 else []),
                Answer({"layout": "grid", "as_written": codes[:1]}, f"{quoted(codes[0])} is a rank"),
            ],
            locate(int(wild.any(axis=1).argmax())),
        )


def _check_ends(sheet: Sheet, plan: Plan, votes: Votes) -> None:
    """An outer column that is never ranked, or only last in votes that leave another out, may be a remark."""
    found, weights = votes.gathered()
    votes.add(found, weights, merge=False)
    for a in (0, -1):
        column, name, has = plan.columns[a], votes.names[a], found[:, a] != UNRANKED
        if sheet.options.vouches(name) or column.says(words.WRITE_IN) or words.question(column.heading)[0]:
            continue
        place = found[has, a]
        if not place.all() or (place < found[has].max(axis=1, initial=0)).any():
            continue
        has_others = (found != UNRANKED).sum(axis=1) - has == len(votes.names) - 1
        if not has.any() or (has_others.any() and not has_others[has].any()):
            how = "only ever last in short votes" if has.any() else "never ranked"
            raise Doubt(
                f"{quoted(column.label)} is {how}, so it may be no alternative",
                [
                    sheet.index.ignoring([column]),
                    Answer({"as_written": [name]}, f"{quoted(name)} is an alternative"),
                ],
            )
