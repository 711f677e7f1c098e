"""Tables: find the header, tell the layout, and read it. Where two readings fit, stop and ask."""

import re
from collections.abc import Iterator, Sequence

from exactk.io.options import PartOptions
from exactk.io.source import Text
from exactk.io.table import ballots, delimited, grid, header, lists, long, marks, roles, scores, worded, words
from exactk.io.table.advice import Doubt, Remedy, advised
from exactk.io.table.chunk import Chunk, joined
from exactk.io.table.column import repeats
from exactk.io.table.sheet import Sheet
from exactk.io.votes import Votes
from exactk.runtime.errors import InputError


def recognises(head: Sequence[str]) -> bool:
    return True


def read(text: Text, votes: Votes) -> None:
    separator = votes.options.separator or delimited.separator_of(text.head)
    votes.facts.update(format="tsv" if separator == "\t" else "csv", separator=separator)
    is_part = isinstance(votes.options, PartOptions) and not votes.options.separator
    if is_part and lists.is_whole_lines(text.head, separator):
        separator = "\x1f"
    read_chunks(delimited.chunks(text, separator), votes, {",": "point", ";": "comma"}.get(separator))


def read_chunks(chunks: Iterator[Chunk], votes: Votes, mark: str | None) -> None:
    sheet = Sheet.opened(chunks, votes, mark)
    try:
        _read(sheet)
    except Doubt as doubt:
        opening = sheet.opening
        raise advised(
            doubt, votes.options, lambda trial: _read(Sheet(trial, joined(opening), iter(()), mark))
        ) from None


def _read(sheet: Sheet) -> None:
    if isinstance(sheet.options, PartOptions) and lists.read(sheet, sheet.options):
        return
    header.split_off(sheet)
    if not sheet.columns:
        raise InputError(
            "every column is set aside, so there are no votes; check --columns and --ignore-column"
        )
    layout = sheet.options.layout
    is_worded = layout in (None, "grid", "scores") and worded.unwrap(sheet)
    if layout in (None, "ballots", "grid") and (crossed := marks.found(sheet)):
        marks.read(sheet, crossed)
    elif layout != "ballots" and layout != "grid" and (found := roles.found(sheet)):
        long.read(sheet, found)
    elif layout == "scores":
        scores.read(sheet)
    elif layout == "ballots" or (layout is None and not is_worded and _holds_ballots(sheet)):
        ballots.read(sheet)
    else:
        grid.read(sheet)


def _holds_ballots(sheet: Sheet) -> bool:
    ranks = ballots.rank_columns(sheet)
    if not ranks and ballots.rank_labels(sheet) and not any(column.is_text for column in sheet.columns):
        return not any(fit.is_grid and not fit.sheet.origin for fit in grid.fits(sheet))
    if not ranks or any(column.is_text for column in ranks) or not any(column.filled for column in ranks):
        return bool(ranks) or not header.is_numeric(sheet.columns)
    # The numbers may be the ids of alternatives. Under "Choice 1" they may also be ranks, and beside a
    # column of names they may be ranks or tallies.
    vague = re.search(r"(?i)(choice|place|position|pick|priority)\W*\d", ranks[0].heading)
    labels = [c for c in sheet.others(ranks) if c.is_text and c.is_unique and not c.is_stamps]
    if (
        any(not words.is_aside(column.heading) and column.index < ranks[0].index for column in labels)
        or repeats(list(zip(*(column.cells for column in ranks), strict=True))) > 0.1
        or any(fit.is_grid and not fit.scale and (vague or fit.is_named_down) for fit in grid.fits(sheet))
    ):
        raise Doubt(
            "the numbers could be alternatives or their ranks",
            Remedy({"layout": "ballots"}, "for alternatives"),
            Remedy({"layout": "grid"}, "for ranks"),
        )
    return True
