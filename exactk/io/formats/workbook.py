"""Tables in .xlsx workbooks."""

import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO
from itertools import count, islice, repeat
from typing import IO, Any

from exactk.core.profile import name_key
from exactk.io import table
from exactk.io.faults import Fault, listed, quoted
from exactk.io.finish import profile_of
from exactk.io.formats import workbook_cells
from exactk.io.formats.workbook_parts import Parts
from exactk.io.options import ReadOptions
from exactk.io.source import MAX_UNPACKED, TOO_LARGE
from exactk.io.table.chunk import Chunk
from exactk.io.votes import Votes
from exactk.runtime.errors import InputError, import_extra

MAX_ROWS, MAX_COLUMNS = 1_048_576, 16_384
_RECALCULATE = "open the workbook, recalculate it and save it again"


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
        parts = Parts(archive)
        book = openpyxl.load_workbook(parts.stream, read_only=True, data_only=True)
        formulas = openpyxl.load_workbook(parts.stream, read_only=True) if parts.has_formulas else None
        sheets = _wanted(book.worksheets, options.sheet)
    found, errors = [], []
    for sheet in sheets:
        try:
            found.append(_votes(sheet, formulas and formulas[sheet.title], parts, options))
        except InputError as error:
            errors.append(
                Fault(str(error), getattr(error, "line", None), f"sheet {quoted(sheet.title)}, row")
            )
    if len(sheets) > 1 and (len(found) != 1 or sum(_is_table(sheet) for sheet in sheets) > 1):
        raise InputError(f"the workbook has sheets {listed([s.title for s in sheets])}; choose with --sheet")
    if not found:
        raise errors[0]
    return found[0]


def _votes(sheet: Any, formulas: Any, parts: Parts, options: ReadOptions) -> Votes:
    results: dict[int, list[Any]] = {}  # by row, what the formulas are saved as

    def reading(stand_ins: Iterator[int] | None = None) -> Votes:
        results.clear()
        rows = _texts(sheet, formulas, results, stand_ins)
        if merged := parts.merged.get(sheet._worksheet_path):
            rows = workbook_cells.unmerged(rows, merged)
        votes = Votes(options, format="xlsx", sheet=sheet.title)
        table.read_chunks(_chunks(rows), votes, "point")
        return votes

    def formulas_matter() -> bool:
        try:
            return profile_of(reading(count(10**6))) != profile_of(reading(count(-(10**6), -1)))
        except InputError:
            return True

    try:
        votes = reading()
    except InputError:
        if not (parts.asks_to_calculate and _zeros(results)):
            raise
        raise Fault(
            f"a formula is saved as 0 and was never calculated; {_RECALCULATE}", min(results)
        ) from None
    first = min(results, default=0)
    if _zeros(results) > (0 if parts.asks_to_calculate else 2) and formulas_matter():
        if parts.asks_to_calculate:
            raise Fault(f"a formula is saved as 0 and was never calculated; {_RECALCULATE}", first)
        votes.warnings.append(
            f"every formula, from row {first} on, gives 0; if that is wrong, {_RECALCULATE}"
        )
    return votes


def _zeros(results: dict[int, list[Any]]) -> int:
    """How many formulas there are, if every one is saved as 0."""
    saved = [value for row in results.values() for value in row]
    return len(saved) if all(value == 0 and value is not False for value in saved) else 0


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


def _rows(sheet: Any) -> Iterator[tuple[Any, ...]]:
    sheet.reset_dimensions()  # Some programs record a wrong size, which would cut the table short.
    return islice(sheet.iter_rows(), MAX_ROWS)


def _widths(sheet: Any) -> Iterator[int]:
    return (sum(cell.value is not None for cell in row) for row in islice(_rows(sheet), 1000))


def _is_table(sheet: Any) -> bool:
    """Whether a sheet holds more than notes, so that passing over it could lose votes."""
    with _as_input_error():
        return sum(width > 2 for width in _widths(sheet)) > 1


def _chunks(rows: Iterator[list[str]]) -> Iterator[Chunk]:
    first = 1
    while True:
        with _as_input_error():
            chunk = list(islice(rows, 500))
        if not chunk:
            return
        yield Chunk(chunk, first.__add__)
        first += len(chunk)


def _texts(
    sheet: Any, formulas: Any, results: dict[int, list[Any]], stand_ins: Iterator[int] | None
) -> Iterator[list[str]]:
    """The rows. What each formula gives is noted in ``results``, and ``stand_ins`` can take its place."""
    for number, (row, written) in enumerate(
        zip(_rows(sheet), _rows(formulas) if formulas else repeat(()), strict=False), 1
    ):
        texts = ["" if cell.value is None else workbook_cells.text(cell) for cell in row]
        for i in (i for i, cell in enumerate(written) if cell.data_type == "f"):
            # A formula whose result is empty text has the type "str".
            if row[i].value is None and row[i].data_type == "n":
                raise Fault("a formula has no saved result; open the workbook and save it again", number)
            results.setdefault(number, []).append(0 if texts[i] == "00:00:00" else row[i].value)
            texts[i] = str(next(stand_ins)) if stand_ins else texts[i]
        yield texts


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
