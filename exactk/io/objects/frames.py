"""A data frame as a table, just as if it had been saved."""

import re
from collections.abc import Iterable
from typing import Any, NamedTuple

from exactk.io import table
from exactk.io.faults import naming
from exactk.io.objects.values import is_missing
from exactk.io.options import ReadOptions
from exactk.io.votes import Groups


class Content(NamedTuple):
    header: list[list[str]]
    rows: list[list[str]]
    ids: list[str]  # of the rows, from an unnamed index of whole numbers, where nothing else can name them


def rows_of(frame: Any) -> Content:
    """An index is a column, unless it only numbers the rows."""
    index, ids = frame.index, []
    if any(index.names) or index.dtype.kind not in "iu":
        frame = frame.reset_index(names=[name or "" for name in index.names], allow_duplicates=True)
    elif index.is_unique and all(dtype.kind in "iuf" for dtype in frame.dtypes):
        counts_rows = index.min() == 0 and index.max() == len(index) - 1
        ids = [] if counts_rows else list(map(str, index))
    labels = [label if isinstance(label, tuple) else (label,) for label in frame.columns]
    header = [] if list(frame.columns) == list(range(len(labels))) else list(zip(*labels, strict=True))
    return Content(_texts(header), _texts(frame.to_numpy(dtype=object).tolist()), ids)


def _texts(rows: Iterable[Iterable[Any]]) -> list[list[str]]:
    return [list(map(_text, row)) for row in rows]


def _text(cell: Any) -> str:
    if isinstance(cell, list | tuple):
        return " > ".join(map(_text, cell))
    if isinstance(cell, set | frozenset):
        return " = ".join(sorted(map(_text, cell)))
    is_empty = is_missing(cell) or (
        isinstance(cell, str) and re.fullmatch(r"Unnamed: \d+(_level_\d+)?", cell)
    )
    return "" if is_empty else str(cell).removesuffix(".0" if isinstance(cell, float) else "")


def votes_in(content: Content, name: str, options: ReadOptions) -> Groups:
    header, rows, ids = content
    is_open = header and not (options.votes_in or options.columns)
    counts_from_one = ids == [str(number) for number in range(1, len(ids) + 1)]
    if ids and (options.votes_in == "columns" or (is_open and not counts_from_one)):
        header = [["index", *row] for row in header]
        rows = [[one, *row] for one, row in zip(ids, rows, strict=True)]
    if options.header_rows is None and not header:
        options.header_rows = 0
    with naming(name, "row"):
        yield from table.in_rows([*header, *rows], options, None, format="frame", headed=len(header))
