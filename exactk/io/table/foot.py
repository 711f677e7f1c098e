"""The check of a table's last rows: a total must agree with the counts, and a result is no vote."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import chain, pairwise

from exactk.core.profile import name_key
from exactk.io.faults import Answer, Doubt, Fault, quoted
from exactk.io.table.chunks import Chunk
from exactk.io.table.column import Column
from exactk.io.table.plan import Plan
from exactk.io.table.sheet import Sheet
from exactk.io.text import numbers, words
from exactk.io.text.cells import Memo


def checked(sheet: Sheet, plan: Plan, chunks: Iterable[Chunk]) -> Iterator[Chunk]:
    """The rows of a table with votes in rows, less a total that has no word. The checks follow the last."""
    if plan.count:
        chunks = _above_total(sheet, plan, plan.count, chunks)
    last = None
    for chunk in chunks:
        if chunk.lines:
            last = chunk
        yield chunk
    # Among scores a result is doubted like any summary, and the last of some duels may well be the final.
    if last and plan.layout not in ("scores", "duels"):
        _check_result(sheet, plan, last)


def _above_total(sheet: Sheet, plan: Plan, count: Column, chunks: Iterable[Chunk]) -> Iterator[Chunk]:
    """A total has its word, or else is a last row that ranks nobody and counts more than any other."""
    counts = Memo(lambda cell: numbers.count(cell.strip(), sheet.mark))
    total, most = Fraction(0), Fraction(0)
    for chunk, following in pairwise(chain(chunks, [None])):
        assert chunk is not None
        *earlier, last = counts.values(chunk.column(count.index), chunk.locate())
        total, most = total + sum(earlier), max([most, *earlier])
        is_blank = not any(chunk.column(column.index)[-1].strip() for column in plan.columns)
        if following is None and is_blank and last > most > 0:
            yield chunk.keep(line < chunk.lines[-1] for line in chunk.lines)
            _check_total(chunk.column(count.index)[-1], total, sheet, chunk.lines[-1])
        else:
            total, most = total + last, max(most, last)
            yield chunk
    for line, row in sheet.foot:
        is_mean = words.says("".join(filter(str.isalpha, row)), words.MEAN)
        if count.index < len(row) and not is_mean:
            _check_total(row[count.index], total, sheet, line)


def _check_total(cell: str, total: Fraction, sheet: Sheet, line: int) -> None:
    stated = numbers.number(cell, sheet.mark)
    if stated is not None and abs(Fraction(stated) - total) > 0.5:
        cause = f"the total is {stated}, but the counts above it add up to {float(total):.15g}"
        raise Fault(f"{cause}; a row is missing, or the total needs correcting", line)


def _check_result(sheet: Sheet, plan: Plan, last: Chunk) -> None:
    first, options = sheet.columns[0], sheet.options
    label = last.column(first.index)[-1].strip()
    is_own_label = first not in plan.columns and first.tally[name_key(label)] <= 1
    if not (is_own_label and words.says(label, words.RESULT)):
        return
    if not (options.vouches(label) or options.naming("weight", label)):
        raise Doubt(
            f"{quoted(label)} may be the result, and no vote",
            [
                Answer({"weight": {label: "0"}}, "leaves it out"),
                Answer({"as_written": [label]}, "it is a vote"),
            ],
            last.lines[-1],
        )
