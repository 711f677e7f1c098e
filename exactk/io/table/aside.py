"""Every column is accounted for. One is set aside unasked only if its values cannot matter."""

from collections.abc import Hashable, Iterator, Sequence

from exactk.io.faults import Answer, Doubt
from exactk.io.table import groups, values
from exactk.io.table.column import Column, labels_of
from exactk.io.table.sheet import Sheet
from exactk.io.text import words


def count_among(
    sheet: Sheet, others: Sequence[Column], ballots: Sequence[Hashable], also: Sequence[Answer] = ()
) -> Column | None:
    """The column of counts, if there is one. The others must be no counts. ``also`` are further answers."""
    named = [c for c in others if c.says(words.COUNT) and c.values]
    # Whoever counts votes puts equal ones in one row, so different numbers beside equal votes may be ids.
    has_equal_votes = len(set(ballots)) < len(ballots) > 4
    could_be_ids = has_equal_votes and any(
        c.is_whole and c.is_distinct and words.plain(c.heading) in ("voters", "ballots", "votes")
        for c in named
    )
    could_be_size = sheet.options.layout == "scores" and any(column.says("n") for column in named)
    count = sheet.count or (named[0] if len(named) == 1 and not (could_be_ids or could_be_size) else None)
    unknown = [c for c in others if c not in named and _may_count(sheet, c, others)]
    # Beside counts, other numbers can be none, but they may still belong to the votes.
    doubted = (unknown if also else []) if count else named + unknown
    if not doubted:
        return count
    counting, ignoring = [] if count else list(_counting(sheet, doubted)), sheet.index.ignoring(doubted)
    look_like_ids = all(c.has_form_of_ids and (has_equal_votes or c.is_narrow) for c in doubted)
    likeliest = [ignoring, *counting[:1]] if look_like_ids else [*counting[:1], ignoring]
    if may_number_voters(doubted[0]):
        are_long = min(map(len, doubted[0].tally)) > 3
        likeliest.insert(0 if are_long else 2, Answer({"repeats": "last"}, "they are the ids of voters"))
    raise Doubt(
        f"the numbers under {labels_of(doubted, 5)} could count the votes, or have no bearing on them; "
        "give --count-column or --ignore-column"
        + (", or --layout scores if all are ratings" if also else ""),
        [*likeliest, *groups.first_of_few(sheet, doubted[0]), *also, *counting[1:2]],
    )


def may_number_voters(column: Column) -> bool:
    """Whole numbers of which a few come again."""
    return column.is_whole and column.is_mostly_distinct and not column.is_distinct


def _counting(sheet: Sheet, doubted: Sequence[Column]) -> Iterator[Answer]:
    """Each column that gives most rows a count does so, and the others are set aside."""
    for column in doubted:
        if all(column.keys) and column.tally["0"] < len(column.cells) / 2:
            rest = [other for other in doubted if other is not column]
            yield Answer(
                {"count_column": sheet.index.name_of(column)}
                | (sheet.index.ignoring(rest).options if rest else {})
            )


def _may_count(sheet: Sheet, column: Column, others: Sequence[Column]) -> bool:
    if not column.is_numeric or not column.forms & {values.PLAIN, values.PAIR}:
        return False
    if column.is_constant or column.index in sheet.chosen or column.is_serial:
        return False
    if column.says(words.NO_COUNT, words.MEASURE, words.PART, words.STATUS):
        return False
    # Beside the columns that the user picked, a run of others is another question.
    return not (
        sheet.picked
        and any(c.is_numeric and abs(c.index - column.index) == 1 and not c.is_known for c in others)
    )
