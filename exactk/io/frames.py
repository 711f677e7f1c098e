"""A data frame as a table, just as if it had been saved."""

import re
from typing import Any

from exactk.io import table
from exactk.io.faults import naming
from exactk.io.objects.rankings import is_missing
from exactk.io.options import ReadOptions
from exactk.io.votes import Groups

NAME = "the data frame"


def rows_of(frame: Any) -> tuple[int, list[list[str]]]:
    """How many rows the header has, and all the rows. An index counts unless it only numbers them."""
    if any(frame.index.names) or frame.index.dtype.kind not in "iu":
        frame = frame.reset_index(names=[name or "" for name in frame.index.names], allow_duplicates=True)
    labels = [label if isinstance(label, tuple) else (label,) for label in frame.columns]
    header = [] if list(frame.columns) == list(range(len(labels))) else list(zip(*labels, strict=True))
    return len(header), [list(map(_text, row)) for row in [*header, *frame.to_numpy(dtype=object).tolist()]]


def _text(cell: Any) -> str:
    if isinstance(cell, list | tuple):
        return " > ".join(map(_text, cell))
    if isinstance(cell, set | frozenset):
        return " = ".join(sorted(map(_text, cell)))
    is_empty = is_missing(cell) or (
        isinstance(cell, str) and re.fullmatch(r"Unnamed: \d+(_level_\d+)?", cell)
    )
    return "" if is_empty else str(cell).removesuffix(".0" if isinstance(cell, float) else "")


def votes_in(content: tuple[int, list[list[str]]], options: ReadOptions) -> Groups:
    if options.header_rows is None and not content[0]:
        options.header_rows = 0
    with naming(NAME, "row"):
        yield from table.in_rows(content[1], options, None, format="frame", headed=content[0])
