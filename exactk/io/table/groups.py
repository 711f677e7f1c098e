"""A column that sorts the votes into groups may hold several contests, or mark votes that do not count."""

from collections import Counter
from collections.abc import Collection, Hashable, Sequence
from typing import Any

from exactk.io.faults import Answer, Doubt, listed, quoted
from exactk.io.table import packed
from exactk.io.table.column import Column, distinct, labels_of
from exactk.io.table.sheet import Sheet
from exactk.io.text import words

Ranked = Sequence[Collection[Hashable]]  # what each vote ranks
Groups = dict[str, list[int]]  # the votes that have each value


def _among(sheet: Sheet, others: Sequence[Column], ranked: Ranked) -> dict[Column, Groups]:
    """The columns that sort the votes into groups, and that rows were not chosen by."""
    voiced, found = [i for i, names in enumerate(ranked) if names], {}
    for column in others:
        labels_votes = column.is_stamps or column.is_addresses or column.says(words.COUNT)
        if labels_votes or column.index in sheet.chosen:
            continue
        groups: Groups = {}
        for i in voiced:
            groups.setdefault(column.keys[i], []).append(i)
        if 1 < len(groups) < len(voiced):
            found[column] = groups
    return found


def checked(sheet: Sheet, others: Sequence[Column], ranked: Ranked) -> dict[Column, Groups]:
    """The columns that sort the votes into groups. Any sign of contests or spoiled votes is a question."""
    grouping = _among(sheet, others, ranked)
    for column, groups in grouping.items():
        are_rounds = not column.says(words.PART) and any(_vote_again(column, ids) for ids in others)
        are_apart = not column.is_free_text and _rank_other_names(list(groups.values()), ranked)
        if column.says(words.CONTEST) or are_rounds or are_apart:
            raise contests(sheet, column)
        if column.says(words.STATUS) or any(words.says(key, words.SPOILED) for key in groups):
            cause = (
                f"{quoted(column.label)} holds {listed(_values(column, groups))}, and may mark votes that do "
                "not count, such as spoiled ballots or previews; give --where or --ignore-column"
            )
            commonest, second = (_only(sheet, column, cell) for cell in _values(column, groups)[:2])
            raise Doubt(cause, [commonest, sheet.index.ignoring([column], "counts them all"), second])
    return grouping


def check_explained(
    sheet: Sheet, grouping: dict[Column, Groups], others: Sequence[Column], ballots: Sequence[Hashable]
) -> None:
    """Without such signs, only a heading that we know shows that the groups do not matter."""
    doubted = [column for column in grouping if not _is_explained(sheet, column, others)]
    doubted.sort(key=lambda column: len(grouping[column]))
    if not doubted:
        return
    column, groups = doubted[0], grouping[doubted[0]]
    cells, first = _values(column, groups), column.cells[next(iter(groups.values()))[0]].strip()
    # Spoiled votes are few. Contests follow each other, with votes of their own. Other groups seldom matter.
    sizes, cast = list(map(len, groups.values())), [{ballots[i] for i in rows} for rows in groups.values()]
    is_lopsided = len(sizes) <= 3 and max(sizes) >= 0.6 * sum(sizes)
    are_contests = column.stands_in_blocks and len(set().union(*cast)) > 0.75 * sum(map(len, cast))
    likeliest = dict.fromkeys([cells[0], first] if is_lopsided else [first, cells[0]])
    answers = [_only(sheet, column, cell) for cell in likeliest]
    answers += [Answer({"by": sheet.index.name_of(column)}), _only(sheet, column, cells[1])]
    pooled = sheet.index.ignoring(doubted, "all rows are one election")
    answers.insert(2 if is_lopsided or are_contests else 0, pooled)
    likewise = f", and so may {labels_of(doubted[1:])}" if doubted[1:] else ""
    raise Doubt(
        f"{quoted(column.label)} sorts the votes into {listed(cells, 3)}, so it may part contests or mark "
        f"votes that do not count{likewise}; give --where, --by or --ignore-column",
        answers,
    )


def _is_explained(sheet: Sheet, column: Column, others: Sequence[Column]) -> bool:
    known = (words.VOTER, words.NAME, words.PART, words.TRAIT, words.REMARK, words.TOTAL, words.ROW_ID)
    if column.says(*known) or (sheet.options.layout == "scores" and column.says(words.KIND_OF_TASK)):
        return True
    stem = words.question(column.heading)[0]
    if stem and sum(words.question(other.heading)[0] == stem for other in sheet.columns) > 1:
        return True  # It is one item of a question.
    if column.is_numeric:  # Many different numbers measure something.
        return bool(sheet.picked) or not column.is_whole or 2 * len(column.tally) > len(column.cells)
    if len(column.tally) >= 0.8 * len(column.cells) or column.is_free_text:
        return True
    is_form = any(other.is_stamps or other.is_addresses for other in others)
    if any(heading.endswith(("?", "？")) for heading in column.headings) and (column.is_question or is_form):
        return True  # The voter has given this answer.
    return bool(sheet.picked) and _holds_other_votes(column, others)


def _holds_other_votes(column: Column, others: Sequence[Column]) -> bool:
    """Beside the columns that the user picked, those of another ranking."""
    neighbours = (other for other in others if abs(other.index - column.index) == 1)
    shares_names = any(other.tally.keys() & column.tally.keys() for other in neighbours)
    return shares_names or bool(column.place or packed.sign_in(column, is_picked=True))


def first_of_few(sheet: Sheet, column: Column) -> list[Answer]:
    """A few numbers, each in many rows, may stand for contests or for a status."""
    is_few = len(column.tally) <= 3 and 3 * len(column.tally) <= len(column.cells)
    cell = column.cells[0] if column.stands_in_blocks else Counter(column.cells).most_common(1)[0][0]
    return [_only(sheet, column, cell.strip())] if is_few else []


def _values(column: Column, groups: Groups) -> list[str]:
    """As they are written, the commonest first."""
    return [column.cells[rows[0]].strip() for rows in sorted(groups.values(), key=len, reverse=True)]


def _only(sheet: Sheet, column: Column, cell: str) -> Answer:
    return Answer({"where": {sheet.index.name_of(column): [cell]}}, f"only the rows of {quoted(cell)}")


def _rank_other_names(groups: Sequence[Sequence[int]], ranked: Ranked) -> bool:
    """Whether some group ranks two names again and again that no other vote ranks."""
    everywhere = Counter(name for rows in groups for i in rows for name in ranked[i])
    total = sum(map(len, groups))
    for rows in groups:
        if not 1 < len(rows) < total - 1:
            continue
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
        is_open = column not in voters and column.index not in sheet.chosen
        if is_open and column.says(words.CONTEST) and 1 < len(column.tally) <= len(column.cells) / 4:
            raise contests(sheet, column)


def contests(sheet: Sheet, column: Column, pooled: dict[str, Any] | None = None) -> Doubt:
    name, cells = sheet.index.name_of(column), list(dict.fromkeys(filter(None, map(str.strip, column.cells))))
    ones = [_only(sheet, column, cell) for cell in cells[:2]]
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
