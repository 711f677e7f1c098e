"""The columns that a reading sets aside. One that could change the election is named to the user."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from exactk.core.profile import name_key
from exactk.io.faults import listed, quoted
from exactk.io.table import contests, counts, one_cell, voters, words
from exactk.io.table.chunk import Chunk
from exactk.io.table.column import Column, families, repeats, span, where
from exactk.io.table.fit import rankings_among
from exactk.io.table.sheet import Sheet

_TEST = re.compile(r"(?i)(survey )?(preview|test|spam)( response| vote| ballot)?|invalid|spoil(t|ed)|void")


def spread(sheet: Sheet, chunks: Iterable[Chunk], later: list[list[str]]) -> Iterator[Chunk]:
    """Pass the chunks on, keeping rows from all over the file, since a second contest may start anywhere."""
    seen, step = 0, 0
    for chunk in chunks:
        yield chunk
        seen += len(chunk)
        if seen > len(sheet.sample):
            step += 1
            if step <= 12:
                later += chunk.rows[::-25][::-1]
            elif step % (1 + step // 400) == 0:
                later.append(chunk.last())


def watched(sheet: Sheet, used: Sequence[Column], chunks: Iterable[Chunk]) -> Iterable[Chunk]:
    """Pass on the chunks of a table with a vote in each row, and then judge the other columns."""
    others = sheet.unexplained(used)
    return _judged(sheet, used, others, chunks) if others else chunks


def _judged(
    sheet: Sheet, used: Sequence[Column], others: Sequence[Column], chunks: Iterable[Chunk]
) -> Iterator[Chunk]:
    later: list[list[str]] = []
    ids = voters.Ids(others)
    for chunk in spread(sheet, chunks, later):
        ids.add(chunk)
        yield chunk
    columns = sheet.columns_with(later)
    used, others = ([columns[c.index] for c in some] for some in (used, others))
    if sheet.votes.facts["layout"] != "marks":
        contests.question(sheet, others, contests.alternatives(sheet, used))
    told = voters.question(sheet, others, ids)
    question_tests(sheet, others)
    if not sheet.picked:
        told += question_rankings(sheet, used, others)
    if not sheet.count:
        rest = [column for column in others if column not in told]
        if sheet.picked:  # The other questions of a survey are the usual reason for --columns.
            rest = rest if sum(column.is_numeric and not column.counts_up for column in rest) == 1 else []
        counts.question(sheet, used, rest)


def question_tests(sheet: Sheet, others: Sequence[Column]) -> None:
    for column in others:
        values = Counter(column.filled)
        tests = [cell for cell in values if _TEST.fullmatch(cell)] if 1 < len(values) <= 6 else []
        usual = next((cell for cell, _ in values.most_common() if cell not in tests), None)
        if tests and usual and values[usual] > 1 and sheet.options.layout != "scores":
            sheet.votes.warnings.append(
                f"rows in which {quoted(column.label)} is {listed(tests)} count as votes; "
                f"to leave out tests and previews, give {where(column, usual)}"
            )


def question_rankings(sheet: Sheet, used: Sequence[Column], others: Sequence[Column]) -> list[Column]:
    """Warn of the columns that hold another ranking, or part of this one, and return them."""
    groups = rankings_among(sheet, [c for c in others if c.is_numeric and not c.counts_up])
    groups += [family for family in families(others) if _are_ballots(family)]
    groups += [[column] for column in others if one_cell.sign_of(column)]
    for group in groups:
        sheet.votes.warnings.append(
            f"another ranking, in {listed([c.label for c in group], 3)}, is set aside; "
            f"give --columns {span(group)} for it, or --columns {span(used)} to keep to that of "
            f"{listed([c.label for c in used], 1)}"
        )
    return [column for group in groups for column in group]


def question_mixed(sheet: Sheet, used: Sequence[Column]) -> None:
    """Beside ranks or scores, a column with more words than numbers may still be one of them."""
    for column in sheet.unexplained(used):
        if column.is_text and len(column.filled) < 4 * len(column.numbers) and not column.is_known:
            sheet.votes.warnings.append(
                f"{quoted(column.label)} holds numbers among words, and is set aside; if it belongs to the "
                "votes, name it among --columns and give the words to --blank"
            )


def _are_ballots(columns: Sequence[Column]) -> bool:
    """Answers from one scale would agree within a row now and then. The ranks of ballots never do."""
    rows = [list(filter(None, row)) for row in zip(*(column.cells for column in columns), strict=True)]
    names = set().union(*(column.keys for column in columns))
    chances = sum(len(row) * (len(row) - 1) / 2 for row in rows) / len(names)
    is_series = words.is_series([column.heading for column in columns]) and len(names) > 2 and chances > 1
    return repeats([list(map(name_key, row)) for row in rows[:200]]) < 0.03 and (chances > 4 or is_series)
