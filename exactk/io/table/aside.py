"""The columns that a reading sets aside. One that could change the election is named to the user."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import compress

from exactk.core.profile import name_key
from exactk.io.faults import listed, quoted
from exactk.io.table import counts, one_cell, voters, words
from exactk.io.table.advice import Doubt, Remedy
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


def watched(sheet: Sheet, used: Sequence[Column], chunks: Iterable[Chunk]) -> Iterator[Chunk]:
    """Pass on the chunks of a table with a vote in each row, and then judge the other columns."""
    others = sheet.unexplained(used)
    if not others:
        yield from chunks
        return
    later: list[list[str]] = []
    ids = voters.Ids(others)
    for chunk in spread(sheet, chunks, later):
        ids.add(chunk)
        yield chunk
    columns = sheet.columns_with(later)
    used, others = ([columns[c.index] for c in some] for some in (used, others))
    if sheet.votes.facts["layout"] != "marks":
        question_contests(sheet, others, _ranked(sheet, used))
    told = voters.question(sheet, others, ids)
    question_tests(sheet, others)
    if not sheet.picked:
        told += _question_rankings(sheet, used, others)
    if not sheet.count:
        rest = [column for column in others if column not in told]
        if sheet.picked:  # The other questions of a survey are the usual reason for --columns.
            rest = rest if sum(column.is_numeric and not column.counts_up for column in rest) == 1 else []
        counts.question(sheet, used, rest)


def _ranked(sheet: Sheet, used: Sequence[Column]) -> list[frozenset[object]]:
    """The alternatives of each row."""
    rows = zip(*(column.cells for column in used), strict=True)
    if sheet.votes.facts["layout"] != "ballots":
        return [frozenset(compress(range(len(used)), row)) for row in rows]
    if len(used) == 1:
        return [frozenset(re.split(r"\s*[>=;,|]\s*", cell.casefold())) - {""} for (cell,) in rows]
    return [frozenset(row) - {""} for row in rows]


def question_contests(sheet: Sheet, others: Sequence[Column], ranked: Sequence[frozenset[object]]) -> None:
    """A column splits the file into contests if each of its values goes with alternatives of its own."""
    if len(set(ranked)) < 2:
        return
    for column in others:
        if not 1 < len(set(column.cells)) <= len(ranked) / 2:
            continue
        groups: dict[str, list[frozenset[object]]] = {}
        for value, names in zip(column.cells, ranked, strict=True):
            if names:
                groups.setdefault(value, []).append(names)
        fields = {value: frozenset().union(*rows) for value, rows in groups.items()}
        homes = Counter(name for names in fields.values() for name in names)
        times = Counter(name for names in ranked for name in names) if 1 in homes.values() else Counter()
        own = {
            v: [name for name in names if homes[name] == 1 and times[name] > 1] for v, names in fields.items()
        }
        contests = [value for value in groups if len(own[value]) > 1]
        problem = f"{quoted(column.label)} seems to split the file into contests"
        if max(homes.values()) == 1 and sum(len(groups[value]) > 2 for value in contests) > 1:
            raise contest_doubt(sheet, column, contests[0])
        share = sum(times[name] for names in own.values() for name in names) / max(1, times.total())
        is_uniform = sheet.options.layout != "scores" and all(
            len(rows) > 2 and len(set(rows)) == 1 and len(rows[0]) > 1 for rows in groups.values()
        )
        if (len(contests) > 1 and share > 0.6) or (is_uniform and len(set(fields.values())) > 1):
            sheet.votes.warnings.append(f"{problem}; to keep one, give {where(column, next(iter(groups)))}")
            return


def contest_doubt(sheet: Sheet, column: Column, value: str) -> Doubt:
    kept = {**sheet.options.where, column.heading or str(column.index + 1): [value]}
    return Doubt(
        f"{quoted(column.label)} splits the file into contests, each with its own alternatives",
        Remedy({"where": kept}, "to keep one contest"),
        Remedy(sheet.ignoring(column), "if they are one election", last=True),
    )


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


def _question_rankings(sheet: Sheet, used: Sequence[Column], others: Sequence[Column]) -> list[Column]:
    """Warn of the columns that hold another ranking, or part of this one, and return them."""
    groups = rankings_among(sheet, [c for c in others if c.is_numeric and not c.counts_up])
    groups += [family for family in families(others) if _are_ballots(family)]
    groups += [[column] for column in others if one_cell.sign_of(column)]
    for group in groups:
        sheet.votes.warnings.append(
            f"another ranking, in {listed([c.label for c in group], 3)}, is set aside; "
            f"give --columns {span(group)} to read it, or --columns {span(used)} for the one that was read"
        )
    for column in others if used[0].is_numeric else ():
        if len(column.filled) < 4 * len(column.numbers) <= 2 * len(column.filled) and not column.is_known:
            sheet.votes.warnings.append(
                f"{quoted(column.label)} holds numbers among words, and is set aside; if it is an "
                "alternative, name it among --columns and give the words to --blank"
            )
    return [column for group in groups for column in group]


def _are_ballots(columns: Sequence[Column]) -> bool:
    """Answers from one scale would agree within a row now and then. The ranks of ballots never do."""
    rows = [list(filter(None, row)) for row in zip(*(column.cells for column in columns), strict=True)]
    names = set().union(*(column.keys for column in columns))
    chances = sum(len(row) * (len(row) - 1) / 2 for row in rows) / len(names)
    is_series = words.is_series([column.heading for column in columns]) and len(names) > 2 and chances > 1
    return repeats([list(map(name_key, row)) for row in rows[:200]]) < 0.03 and (chances > 4 or is_series)
