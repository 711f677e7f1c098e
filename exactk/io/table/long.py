"""A long table: a row for each alternative in each vote, with its rank or its score."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, combinations, product

import numpy as np
from numpy.typing import NDArray

from exactk.io.faults import Answer, Doubt, Fault, quoted
from exactk.io.scores.adding import Entries, add_entries
from exactk.io.table import aside, groups, scores, times, voters
from exactk.io.table.column import Column, distinct, mostly, numbered, questions_over
from exactk.io.table.plan import Plan
from exactk.io.table.sheet import Sheet
from exactk.io.text import words
from exactk.io.text.cells import CHUNK_ROWS
from exactk.io.votes import Votes, labels, repeats
from exactk.io.votes.ballots import Ballots, Place
from exactk.io.votes.places import check_missing_marks, is_blank_cell, is_overvote, unguarded
from exactk.runtime.errors import InputError

MOST_COLUMNS = 30
Codes = NDArray[np.int64]
Numbers = NDArray[np.float64]


def _codes(columns: Sequence[Column]) -> Codes:
    """A number for each combination of values, by first mention."""
    if len(columns) == 1:
        return columns[0].codes
    return numbered(list(zip(*(column.keys for column in columns), strict=True)))


def plans(sheet: Sheet) -> list[Plan]:
    layout = sheet.options.layout or "long"
    if sheet.picked and sheet.options.layout:
        if len(sheet.open) < 3:
            return []
        *voter, name, value = sheet.open
        has_names = name.is_text or name.says(words.ALTERNATIVE, words.ID)
        is_long = layout == "long" or (value.is_numeric and has_names)
        return [Plan(layout, None, [value], [name], voter, is_worded=True)] if is_long else []
    if not 2 < len(sheet.open) <= MOST_COLUMNS:
        return []
    found = list(_of_scores(sheet) if layout == "scores" else _of_ranks(sheet))
    return [plan for plan in found if plan.names[0].says(words.ALTERNATIVE, "choice")] or found


def of_run(sheet: Sheet) -> Plan:
    """A TREC run goes by its scores. Many leave their ranks unset, or out of step."""
    query, _, name, rank, score, run = sheet.every_column
    layout = "scores" if sheet.options.layout == "scores" else "long"
    if score.is_constant and not rank.is_constant:
        by_rank = {"layout": "long", "columns": [sheet.index.span_of([query, run, name, rank])]}
        raise Doubt(
            "a run goes by its scores, and here all are equal; give --columns to go by the ranks",
            [Answer(by_rank, "goes by the ranks")],
        )
    return Plan(layout, None, [score], [name], [query, run], is_worded=True)


def _places_in_run(scores: Numbers, documents: list[str]) -> Numbers:
    """As in trec_eval, the highest score comes first, and of equal ones the id that sorts last."""
    places = np.empty(len(scores))
    places[np.lexsort((np.char.strip(documents), scores))] = np.arange(len(scores), 0, -1)
    return np.where(np.isnan(scores), np.nan, places)


def _keys(sheet: Sheet) -> list[Column]:
    """The columns that could name voters or alternatives. One of several files may have just one."""

    def may_name(column: Column) -> bool:
        recurs = 1 < len(column.tally) < len(column.cells) or column.says(words.VOTER, words.ALTERNATIVE)
        holds_labels = mostly(column.keys) and (column.is_whole or not column.is_numeric)
        return recurs and holds_labels and not column.says(words.COUNT)

    return list(filter(may_name, sheet.open))


def _of_ranks(sheet: Sheet) -> list[Plan]:
    """Within each voter the ranks are a ranking, and no name stands twice. The simplest such plans."""
    keys = sorted(_keys(sheet), key=lambda c: (not c.says(words.VOTER), not c.says(words.ID), not c.is_text))
    above = zip(sheet.open, questions_over(sheet.open), strict=True)
    stems = {c: {over, words.question(c.heading)[0]} - {""} for c, over in above}
    asked = Counter(chain(*stems.values()))
    ranks = [
        column
        for column in sheet.open
        if column.could_be_ranks and not any(value.number % 0.5 for value in column.values)
        if column.says(words.RANK) or not (column.is_known or column.says(words.SCORE))
        if all(asked[stem] == 1 for stem in stems[column])  # Several under one question are a grid.
    ]
    headed = [column for column in ranks if column.says(words.RANK)]
    told = ranks if sheet.options.layout else headed
    found: dict[tuple[int, int, bytes], Plan] = {}
    # Ranks that are said to be so may be dense or skip a place. Two columns may name the voter.
    for is_loose, size in product((False, True), (1, 2)):
        tried = told if is_loose else ranks
        if size == 2 and len(tried) > 3:
            tried = headed
        for rank in tried:
            is_told, others = rank in told, [column for column in keys if column is not rank]
            for voter in combinations(others, size):
                codes = _codes(voter)
                if not _are_rankings(codes, rank.numbers, is_loose, is_told or not rank.heading):
                    continue
                ordered = sorted(voter, key=lambda column: column.index)
                for name in _names(voter, rank, [c for c in others if c not in voter], is_told):
                    plan = Plan("long", None, [rank], [name], ordered, is_worded=is_told)
                    found.setdefault((rank.index, name.index, codes.tobytes()), plan)
        if any(plan.is_worded or not headed for plan in found.values()):
            break
    return list(found.values())


def _are_rankings(voter: Codes, ranks: Numbers, is_loose: bool, may_be_unsorted: bool) -> bool:
    """Whether most voters number their places as 1-2-2-4 or by mean ranks, from 1 or from 0.

    Under an unknown heading each voter's must rise down the file, or they could be points.
    """
    order = np.lexsort((ranks, voter)) if may_be_unsorted else np.argsort(voter, kind="stable")
    order = order[~np.isnan(ranks[order])]
    voter, ranks = voter[order], ranks[order]
    is_first, rises = np.diff(voter, prepend=-1) > 0, np.diff(ranks, prepend=np.nan) != 0
    if not (rises & ~is_first).any() or len(voter) < 1.5 * is_first.sum() or ranks.min() < 0:
        return False
    tie = (is_first | rises).cumsum() - 1
    if is_loose:
        return mostly(ranks[is_first] <= 1) and 2 * (tie[-1] + 1) > len(tie)
    place = np.flatnonzero(is_first | rises)[tie] - np.searchsorted(voter, voter) + min(ranks.min(), 1)
    styles = place, place + (np.bincount(tie)[tie] - 1) / 2
    return mostly(
        np.min([np.bincount(voter, ranks != style) for style in styles], axis=0)[voter[is_first]] == 0
    )


def _names(voter: Sequence[Column], rank: Column, others: Sequence[Column], is_told: bool) -> list[Column]:
    """The columns that could name the alternatives. Of several that say the same, one."""
    rows = len(rank.cells)
    found = [
        c for c in others if not (c.is_stamps or c.is_addresses) and distinct([*voter, c]) >= 0.75 * rows
    ]
    # Some columns of a small table fit by chance, so the names must recur, at different ranks.
    if not is_told:
        found = [
            c
            for c in found
            if c.is_text and 1.5 * len(c.tally) <= rows and distinct([c, rank]) > len(c.tally)
        ]
        found = [column for column in found if not column.says(words.VOTER)]
    found = [c for c in found if c.says(words.ALTERNATIVE)] or [c for c in found if c.is_text] or found
    found.sort(key=lambda c: (c.is_text, "name" in words.plain(c.heading), -c.index))
    return list({column.codes.tobytes(): column for column in found}.values())


def describes(column: Column, sheet: Sheet) -> bool:
    """Whether its numbers go with a name that recurs, as a judge's age does, and so are no scores."""
    recurring = (c for c in sheet.open if c.is_text and 1 < len(c.tally) <= len(c.cells) / 2)
    return any(distinct([names, column]) == distinct([names]) for names in recurring)


def _of_scores(sheet: Sheet) -> Iterator[Plan]:
    """Some columns tell the rows apart. One of them names the alternatives, and the rest the vote."""
    labelling = (words.ID, words.VOTER, words.ALTERNATIVE, words.PART, words.COUNT)
    numeric = [
        c for c in sheet.open if c.is_numeric and not (c.counts_up or c.is_constant or c.says(*labelling))
    ]
    varied = [c for c in numeric if not c.is_whole or 2 * len(c.tally) > len(c.cells) or c.says(words.SCORE)]
    valued = varied or numeric or [c for c in sheet.open if c.is_numeric and c.says(words.COUNT)]
    valued = [column for column in valued if not describes(column, sheet)] or valued
    naming = [column for column in _keys(sheet) if not column.says(words.RANK)]
    if len(valued) > 1 and sheet.options.votes_in:  # It is a wide table.
        return
    for value in valued:
        keys = [column for column in naming if column is not value]
        most = distinct(keys)
        # Drop each column that the others make needless, and the known ones last.
        for column in sorted(
            keys, key=lambda c: (c.says(words.VOTER, words.ALTERNATIVE), c.is_text, -c.index)
        ):
            rest = [c for c in keys if c is not column]
            if len(rest) > 1 and distinct(rest) == most and not column.says(words.ALTERNATIVE):
                keys = rest
        if len(keys) < 2:
            continue
        for name in keys:
            voter = [column for column in keys if column is not name]
            has_voter = any(column.says(words.VOTER, words.PART, words.CONTEST) for column in voter)
            is_worded = name.says(words.ALTERNATIVE) and has_voter
            is_crossed = 2 * len(name.tally) <= len(name.cells) >= 1.5 * distinct(voter)
            are_labels = name.is_text and (len(valued) == 1 or all(column.is_text for column in voter))
            if is_worded or (is_crossed and are_labels and not name.says(words.VOTER)):
                yield Plan("scores", None, [value], [name], voter, is_worded=is_worded)


def read(sheet: Sheet, plan: Plan, votes: Votes) -> Plan:
    (value,), (name,) = plan.columns, plan.names
    if sheet.options.repeats in ("first", "last") and not sheet.picked:
        plan = replace(plan, voter=_without_times(sheet, plan))
    numbers = sheet.numbers(votes, [value])(sheet.sample)[:, 0]
    _check_labels(sheet, plan, numbers)
    if len({one.unit for one in value.values} - {""}) > 1:
        raise InputError(f"the numbers under {quoted(value.label)} are in different units; write them in one")
    voter = numbered(list(zip(*map(_voter_keys, plan.voter), strict=True)))
    plan = _settled(sheet, plan, voter)
    if plan.layout == "long" and sheet.is_run and not sheet.picked:
        numbers, votes.facts["lower_is_better"] = _places_in_run(numbers, name.cells), False
    voter, rows = _once(sheet, plan, voter, numbers, votes)
    firsts = rows[np.unique(voter, return_index=True)[1]].tolist()
    texts = [[column.cells[i] for column in plan.voter] for i in firsts]
    lines, names = [sheet.lines[i] for i in firsts], [name.cells[i] for i in rows.tolist()]
    if len(plan.voter) > 1:
        votes.facts["voter_columns"] = [column.label for column in plan.voter]
    if plan.layout == "scores":
        costly = _costly(sheet, plan)[rows]
        entries = Entries(texts, voter, list(map(unguarded, names)), numbers[rows], value.heading, costly)
        if votes.file is not None and name.is_constant:
            votes.entries = entries
            return plan
    counts = [plan.count.cells[i] for i in firsts] if plan.count else None
    weights = voters.weigher(sheet, plan, votes)(counts, lines, map(labels.ways_to_name, texts))
    if plan.layout == "scores":
        add_entries(votes, entries, weights, any(column.says(words.PERSON) for column in plan.voter))
    else:
        _check_zeros(voter, numbers[rows], sheet)
        _add_ranks(votes, voter, names, numbers[rows], weights, lines)
    return plan


def _check_labels(sheet: Sheet, plan: Plan, numbers: Numbers) -> None:
    """A number without its voter would be a vote of its own. A rank without a name is only skipped."""
    labelling = {column: _voter_keys(column) for column in plan.voter}
    if plan.layout == "scores":
        labelling[plan.names[0]] = list(map(str.strip, plan.names[0].cells))
    for column, keys in labelling.items():
        unusable = {key for key in set(keys) if not key or words.ERROR.fullmatch(key.upper())}
        lacking = np.flatnonzero(list(map(unusable.__contains__, keys)) & ~np.isnan(numbers))
        if len(lacking):
            cause = f"this row has nothing under {quoted(column.label)}, or only an error; fill it in"
            raise Fault(cause, sheet.lines[lacking[0]])


def _voter_keys(column: Column) -> list[str]:
    """Empty for a blank cell."""
    keys = dict(zip(column.cells, column.keys, strict=True))
    keys = {cell: repeats.voter_key(cell) if key else "" for cell, key in keys.items()}
    return list(map(keys.__getitem__, column.cells))


def _without_times(sheet: Sheet, plan: Plan) -> Sequence[Column]:
    """A time tells the votes apart, and so hides that one voter has cast two."""
    rest = [column for column in plan.voter if not column.is_stamps]
    if len(rest) == len(plan.voter):
        return plan.voter
    ids = (c for c in sheet.columns if c not in plan.used and (c.is_addresses or c.says(words.VOTER)))
    return [*rest, *ids] or plan.voter


def _costly(sheet: Sheet, plan: Plan) -> NDArray[np.bool_]:
    """The rows whose scores may be costs, by their form or by another column, such as the metric's."""
    found = np.full(len(sheet.rows), scores.are_costly(sheet, plan.columns[0]))
    others = [column for column in sheet.columns if column not in plan.used]
    for column in others:
        if (is_lower := labels.direction(words.plain(column.heading))) is not None:  # higher_is_better
            found |= np.isin(column.keys, ("true", "yes", "1")) == is_lower
        elif column.is_text and not column.says(words.REMARK):
            found |= np.isin(column.keys, list(filter(labels.hints_at_cost, column.tally)))
    return found


def _settled(sheet: Sheet, plan: Plan, voter: Codes) -> Plan:
    """The other columns that hold one value for each voter are judged as in any table."""
    firsts = np.unique(voter, return_index=True)[1]
    ranked: list[set[str]] = [set() for _ in firsts]
    for v, key in zip(voter.tolist(), plan.names[0].keys, strict=True):
        ranked[v].add(key)

    def by_voter(columns: Sequence[Column]) -> list[Column]:
        return [Column(c.index, c.headings, [c.cells[i] for i in firsts], sheet.read) for c in columns]

    splitting = _splitting(sheet, plan)
    others = [column for column in sheet.columns if column not in plan.used]
    _check_contests(sheet, plan, splitting, others)
    varying = {c: np.flatnonzero(c.codes != c.codes[firsts][voter]) for c in others}
    for column, rows in varying.items():
        if len(rows) and (column is sheet.count or column.says("count|weight")):
            cause = f"{quoted(column.label)} differs within one vote; correct it, or give --ignore-column"
            raise Fault(cause, sheet.lines[rows[0]])
    steady = [column for column in others if not len(varying[column]) and column is not sheet.count]
    parts, beside = by_voter(splitting), by_voter(steady)
    grouping = groups.checked(sheet, parts + beside, ranked)
    # Beside scores, numbers describe the task.
    numeric = [column for column in steady if plan.layout == "long" or column.says(words.COUNT)]
    count = aside.count_among(sheet, by_voter(numeric), range(len(firsts)))
    unused = {c: found for c, found in grouping.items() if c in beside and not c.is_numeric}
    groups.check_explained(sheet, unused, beside, range(len(firsts)))
    return replace(plan, count=count and sheet.every_column[count.index])


def _splitting(sheet: Sheet, plan: Plan) -> list[Column]:
    """The columns within which ids start again. They may hold one election's parts, or several contests."""
    if sheet.picked:
        return []
    finest = max(plan.voter, key=lambda column: (not column.says(words.CONTEST), len(column.tally)))
    return [c for c in plan.voter if c is not finest and not c.is_constant and c.index not in sheet.chosen]


def _check_contests(sheet: Sheet, plan: Plan, splitting: Sequence[Column], others: Sequence[Column]) -> None:
    unexplained = [column for column in splitting if not column.says(words.PART, words.VOTER, words.ID)]
    if unexplained and (plan.layout == "long" or sheet.is_run):
        pooled = {"layout": plan.layout, "columns": [sheet.index.span_of(plan.used)]}
        raise groups.contests(sheet, unexplained[0], pooled)
    keys = [*plan.voter, *plan.names]
    for column in others:
        is_open = column.says(words.CONTEST) and column.index not in sheet.chosen
        if is_open and not column.is_constant and distinct([*keys, column]) > distinct(keys):
            raise groups.contests(sheet, column)


def _once(sheet: Sheet, plan: Plan, voter: Codes, numbers: Numbers, votes: Votes) -> tuple[Codes, Codes]:
    """The vote of each row that counts, and those rows.

    A name twice is a second vote if it has two scores, or if the voter's ranks come again too.
    """
    column = plan.names[0]
    names = numbered([key and cell.strip() for key, cell in zip(column.keys, column.cells, strict=True)])
    pairs, mentions = np.unique(
        (voter * len(names) + names)[list(map(bool, column.keys))], return_counts=True
    )
    cast: dict[int, list[list[int]]] = {}
    for i in np.flatnonzero(np.isin(voter, pairs[mentions > 1] // len(names))).tolist():
        own = cast.setdefault(int(voter[i]), [[]])
        ranks, is_again = numbers[own[-1]], bool(column.keys[i]) and names[i] in names[own[-1]]
        if plan.layout == "long":
            starts_over = len(ranks) and numbers[i] == ranks[0] < ranks[-1] and (np.diff(ranks) >= 0).all()
            is_again = (is_again and numbers[i] in ranks) or bool(starts_over)
        if is_again:
            own.append([])
        own[-1].append(i)
    twice = [own for own in cast.values() if len(own) > 1]
    starts = [[sheet.lines[rows[0]] for rows in own] for own in twice]
    gone = repeats.superseded(times.in_order(sheet, starts, votes), votes)
    voter, kept = voter.copy(), np.ones(len(voter), bool)
    for number, rows in enumerate((rows for own in twice for rows in own), len(voter)):
        voter[rows], kept[rows] = number, sheet.lines[rows[0]] not in gone
    return np.unique(voter[kept], return_inverse=True)[1], np.flatnonzero(kept)


def _check_zeros(voter: Codes, ranks: Numbers, sheet: Sheet) -> None:
    """Ranks may count from 0 if every vote's do."""
    zeros, code = np.bincount(voter, ranks <= 0), f"{np.nanmin(ranks, initial=0):g}"
    if zeros.any() and (zeros != 1).any() and not sheet.options.vouches(code):
        raise Doubt(
            f"{code} is no rank, and may mean 'not ranked'; give --blank",
            [
                Answer({"blank": [code]}, f"{code} is not ranked"),
                Answer({"as_written": [code]}, f"{code} is best"),
            ],
        )


def _add_ranks(
    votes: Votes, voter: Codes, names: list[str], ranks: Numbers, weights: voters.Weights, lines: list[int]
) -> None:
    """As ballots, in which the names of one rank share a cell."""

    def place(cell: str) -> Place:
        if any(map(is_overvote, tied := cell.split("\0"))):
            return None
        return [votes.named(unguarded(name)) for name in tied if not is_blank_cell(name, votes.options)]

    ballots: list[list[str]] = [[] for _ in weights]
    order, last = np.lexsort((ranks, voter)), None
    for i, v, rank in zip(order.tolist(), voter[order].tolist(), ranks[order].tolist(), strict=True):
        if rank != rank:
            place(names[i])  # It is an alternative, and this vote does not rank it.
        elif (v, rank) == last:
            ballots[v][-1] += "\0" + names[i]
        else:
            ballots[v].append(names[i])
        last = v, rank
    check_missing_marks(ballots[:1000], votes.options)
    reader = Ballots(votes, place)
    for start in range(0, len(ballots), CHUNK_ROWS):
        part = slice(start, start + CHUNK_ROWS)
        reader.add_rows(ballots[part], weights[part], lines[part].__getitem__)
    votes.outermost.clear()
