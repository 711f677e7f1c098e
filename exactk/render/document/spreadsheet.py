"""A table as CSV. Text that a spreadsheet would take for a formula gets a leading apostrophe."""

import csv
import io

from exactk.render.document import Cell, Table
from exactk.runtime.text import printable


def content(table: Table, encoding: str = "utf-8-sig") -> bytes:
    """Excel takes a file for UTF-8 only if it has a byte-order mark."""
    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerows(map(_inert, row) for row in (table.header, *table.rows))
    return out.getvalue().encode(encoding)


def _inert(cell: Cell) -> Cell:
    if not isinstance(cell, str):
        return cell
    text = printable(cell)
    return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) else text
