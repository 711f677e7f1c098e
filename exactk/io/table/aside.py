"""Every column is accounted for. One is set aside unasked only if its values cannot matter."""

from collections import Counter
from collections.abc import Collection, Hashable, Sequence
from typing import Any

from exactk.io import words
from exactk.io.faults import Answer, Doubt, listed, quoted
from exactk.io.table import values
from exactk.io.table.column import Column, distinct, labels_of
from exactk.io.table.sheet import Sheet

Ranked = Sequence[Collection[Hashable]]  # what each vote ranks


def count_among(
    sheet: Sheet, others: Sequence[Column], ballots: Sequence[Hashable], also: Sequence[Answer] = ()
) -> Column | None:
    """The column of counts, if there is one. The others must be no counts. ``also`` are further answers."""
    named = [c for c in others if c.says(words.COUNT) and c.values]
    # Whoever counts votes puts equal ones in one row, so different numbers beside equal votes may be ids.
    could_be_ids = len(set(ballots)) < len(ballots) > 4 and any(
        c.is_whole and c.is_distinct and words.plain(c.heading) in ("voters", "ballots", "votes")
        for c in named
    )
    could_be_size = sheet.options.layout == "scores" and any(column.says("n") for column in named)
    count = sheet.count or (named[0] if len(named) == 1 and not (could_be_ids or could_be_size) else None)
    unknown = [c for c in others if c not in named and _may_count(sheet, c, others)]
    # Beside counts, other numbers can be none, but they may still belong to the votes.
    if doubted := (named if not count else []) + (unknown if also or not count else []):
        names = [sheet.index.name_of(column) for column in doubted]
        counting = [
            Answer(
                {"count_column": name}
                | ({"ignore_column": rest} if (rest := [n for n in names if n != name]) else {}),
            )
            for column, name in zip(doubted, names, strict=True)
            if not count and column.tally.total() == len(column.cells)
        ]
        raise Doubt(
            f"the numbers under {labels_of(doubted, 5)} could count the votes, or have no bearing on them; "
            "give --count-column or --ignore-column" + ", or --layout scores if all are ratings" * bool(also),
            [
                *counting[:1],
                sheet.index.ignoring(doubted),
                *also,
                *counting[1:2],
            ],
        )
    return count


def _may_count(sheet: Sheet, column: Column, others: Sequence[Column]) -> bool:
    if not column.is_numeric or not column.forms & {values.PLAIN, values.PAIR}:
        return False
    if column.is_constant or column.index in sheet.chosen:
        return False
    if column.says(words.NO_COUNT, words.PART, words.CONTEST, words.STATUS, words.REMARK):
        return False
    rises = len(column.cells) > 4 and (column.numbers[1:] > column.numbers[:-1]).all()
    digits, *more = {len(key) for key in column.tally}
    is_serial = (rises and column.headings == [""]) or (not more and digits > (5 if rises else 8))
    if (column.counts_up and len(column.cells) > 1) or (is_serial and column.is_whole and column.is_distinct):
        return False
    # Beside the columns that the user picked, a run of others is another question.
    return not (
        sheet.picked
        and any(c.is_numeric and abs(c.index - column.index) == 1 and not c.is_known for c in others)
    )


def check_groups(sheet: Sheet, others: Sequence[Column], ranked: Ranked) -> None:
    """A column that sorts the votes into groups may hold several contests, or mark spoiled votes."""
    voiced = [i for i, names in enumerate(ranked) if names]
    for column in others:
        if (
            column.index in sheet.chosen
            or column.is_stamps
            or column.is_addresses
            or column.says(words.COUNT)
        ):
            continue
        groups: dict[str, list[int]] = {}
        for i in voiced:
            groups.setdefault(column.keys[i], []).append(i)
        if len(groups) < 2 or len(groups) == len(voiced):
            continue
        is_split = column.says(words.CONTEST) or _rank_other_names(list(groups.values()), ranked)
        if is_split or (not column.says(words.PART) and any(_vote_again(column, ids) for ids in others)):
            raise contests(sheet, column)
        commonest = sorted(groups.values(), key=len, reverse=True)
        # Most votes have one value, and a few are exceptions.
        is_lopsided = len(groups) <= 3 - ("" in groups) and len(commonest[0]) >= 0.7 * len(voiced) > 4
        is_lopsided = is_lopsided and all(key.count(" ") < 2 for key in groups)
        is_explained = column.is_known or column.is_question or sheet.picked or not column.heading
        is_status = column.says(words.STATUS) or any(words.says(key, words.SPOILED) for key in groups)
        if is_status or (is_lopsided and not is_explained):
            name, cells = sheet.index.name_of(column), [column.cells[rows[0]].strip() for rows in commonest]
            raise Doubt(
                f"{quoted(column.label)} holds {listed(cells)}, and may mark votes that do not count, "
                "such as spoiled ballots or previews; give --where or --ignore-column",
                [
                    Answer({"where": {name: cells[:1]}}, f"counts only those marked {quoted(cells[0])}"),
                    sheet.index.ignoring([column], "counts them all"),
                    *[Answer({"where": {name: cells[1:2]}}, f"counts only those marked {quoted(cells[1])}")]
                    * (not is_lopsided),
                ],
            )


def _rank_other_names(groups: Sequence[Sequence[int]], ranked: Ranked) -> bool:
    """Whether some group ranks two names again and again that no other vote ranks."""
    everywhere = Counter(name for rows in groups for i in rows for name in ranked[i])
    total = sum(map(len, groups))
    for rows in (rows for rows in groups if 1 < len(rows) < total - 1):
        within = Counter(name for i in rows for name in ranked[i])
        if sum(everywhere[name] == times >= max(2, len(rows) / 2) for name, times in within.items()) > 1:
            return True
    return False


def _vote_again(rounds: Column, ids: Column) -> bool:
    """Whether the same voters vote once in each round."""
    is_plausible = ids.says(words.VOTER) or ids.is_addresses or (rounds.stands_in_blocks and not ids.is_known)
    repeat = (
        len(rounds.tally) < len(ids.tally) <= len(ids.cells) / 1.3 and all(ids.keys) and not ids.is_stamps
    )
    return is_plausible and repeat and distinct([rounds, ids]) == len(ids.cells)


def check_one_contest(sheet: Sheet, voters: Collection[Column]) -> None:
    """Where the plan is in doubt, a column of contests is settled first, since it may be the cause."""
    for column in sheet.open:
        if (
            column not in voters
            and column.says(words.CONTEST)
            and column.index not in sheet.chosen
            and 1 < len(column.tally) <= len(column.cells) / 4
        ):
            raise contests(sheet, column)


def contests(sheet: Sheet, column: Column, pooled: dict[str, Any] | None = None) -> Doubt:
    name, cells = sheet.index.name_of(column), list(dict.fromkeys(filter(None, map(str.strip, column.cells))))
    ones = [Answer({"where": {name: [cell]}}, f"only the rows of {quoted(cell)}") for cell in cells[:2]]
    return Doubt(
        f"{quoted(column.label)} splits the rows into {listed(cells, 3)}, which may be different contests; "
        "give --where for one, or --by for each",
        [
            *ones[:1],
            Answer({"by": name}),
            Answer(pooled or {"ignore_column": [name]}, "all rows are one election"),
            *ones[1:],
        ],
    )
