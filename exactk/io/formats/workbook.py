"""Tables in .xlsx workbooks."""

import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO
from itertools import islice
from typing import IO, Any

from exactk.core.profile import name_key
from exactk.io import table
from exactk.io.faults import Fault, listed, quoted
from exactk.io.options import ReadOptions
from exactk.io.source import MAX_UNPACKED, TOO_LARGE
from exactk.io.table.chunk import Chunk
from exactk.io.votes import Votes
from exactk.runtime.errors import InputError, import_extra

MAX_ROWS, MAX_COLUMNS = 1_048_576, 16_384


@contextmanager
def _as_input_error() -> Iterator[None]:
    # On a damaged workbook, openpyxl passes on whatever its zip, XML and number parsers raise.
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception:
        raise InputError("this is not a sound .xlsx workbook; save it again as .xlsx or CSV") from None


def read(stream: IO[bytes], options: ReadOptions) -> Votes:
    with _as_input_error():
        archive = zipfile.ZipFile(stream)
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED:
            raise InputError(TOO_LARGE)
        if not any(name.startswith("xl/") for name in archive.namelist()):
            raise InputError("this is a zip archive but no .xlsx workbook; unpack it, or save it as .xlsx")
        openpyxl = import_extra("openpyxl", "xlsx", "reading a workbook")
        book = openpyxl.load_workbook(stream, read_only=True, data_only=True)
        formulas = openpyxl.load_workbook(stream, read_only=True) if _has_formulas(archive) else None
        sheets = _wanted(book.worksheets, options.sheet)
    found, errors = [], []
    for sheet in sheets:
        votes = Votes(options, format="xlsx", sheet=sheet.title)
        try:
            table.read_chunks(_chunks(sheet, formulas and formulas[sheet.title]), votes, "point")
            found.append(votes)
        except InputError as error:
            errors.append(
                Fault(str(error), getattr(error, "line", None), f"sheet {quoted(sheet.title)}, row")
            )
    if len(sheets) > 1 and (len(found) != 1 or sum(_is_table(sheet) for sheet in sheets) > 1):
        raise InputError(f"the workbook has sheets {listed([s.title for s in sheets])}; choose with --sheet")
    if not found:
        raise errors[0]
    return found[0]


def _has_formulas(archive: zipfile.ZipFile) -> bool:
    sheets = (name for name in archive.namelist() if name.startswith("xl/worksheets/"))
    return any(re.search(rb"<(\w+:)?f[ >/]", archive.read(name)) for name in sheets)


def _wanted(sheets: list[Any], name: str | int | None) -> list[Any]:
    if name is None:
        filled = [s for s in sheets if s.sheet_state == "visible" and any(_widths(s))]
        if not filled:
            raise InputError("the workbook is empty, so there are no votes; check that it was saved in full")
        return filled
    key = name_key(str(name))
    matches = [s for s in sheets if name_key(s.title) == key]
    matches = matches or [s for number, s in enumerate(sheets, 1) if str(number) == key]
    if not matches:
        raise InputError(
            f"there is no sheet {quoted(str(name))}; give --sheet {listed([s.title for s in sheets])}"
        )
    return matches[:1]


def _values(sheet: Any) -> Iterator[tuple[Any, ...]]:
    sheet.reset_dimensions()  # Some programs record a wrong size, which would cut the table short.
    return islice(sheet.iter_rows(values_only=True), MAX_ROWS)


def _widths(sheet: Any) -> list[int]:
    return [sum(value is not None for value in row) for row in islice(_values(sheet), 1000)]


def _is_table(sheet: Any) -> bool:
    """Whether a sheet holds more than notes, so that passing over it could lose votes."""
    with _as_input_error():
        return sum(width > 2 for width in _widths(sheet)) > 1


def _chunks(sheet: Any, formulas: Any) -> Iterator[Chunk]:
    with _as_input_error():
        rows = _texts(sheet, formulas)
    first = 1
    while True:
        with _as_input_error():
            chunk = list(islice(rows, 500))
        if not chunk:
            return
        yield Chunk(chunk, first.__add__)
        first += len(chunk)


def _texts(sheet: Any, formulas: Any) -> Iterator[list[str]]:
    sheet.reset_dimensions()
    written = _values(formulas) if formulas else None
    for number, row in enumerate(islice(sheet.iter_rows(), MAX_ROWS), 1):
        for cell, formula in zip(row, next(written) if written else (), strict=False):
            # A formula whose result is empty text has the type "str".
            if cell.value is None and formula is not None and cell.data_type == "n":
                raise Fault("a formula has no saved result; open the workbook and save it again", number)
        yield ["" if cell.value is None else _text(cell.value) for cell in row]


def _text(value: Any) -> str:
    # Spreadsheets compare 15 digits, so 0.1+0.2 ties with 0.3.
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def content(rows: list[list[Any]]) -> bytes:
    """A workbook of these rows, in which every string is text and none is a formula."""
    openpyxl = import_extra("openpyxl", "xlsx", "writing a workbook")
    if len(rows) > MAX_ROWS or len(rows[0]) > MAX_COLUMNS:
        raise InputError("the table is too large for a sheet; write .csv instead")
    book = openpyxl.Workbook()
    book.active.title = "Votes"
    for r, row in enumerate(rows, 1):
        for c, value in enumerate(row, 1):
            if isinstance(value, str) and re.search("[\x00-\x08\x0b-\x1f\ufffe\uffff]", value):
                raise InputError(f"a workbook cannot hold {quoted(value)}; rename it with --alias")
            if value != "":
                book.active.cell(r, c, value).data_type = "s" if isinstance(value, str) else "n"
    saved = BytesIO()
    book.save(saved)
    return saved.getvalue()
