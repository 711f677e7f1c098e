"""The sheets of a workbook (.xlsx, .xls or .ods) as rows of text, and a table as .xlsx."""

import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, time
from html import unescape
from io import BytesIO
from itertools import product
from typing import IO, Any
from xml.etree.ElementTree import Element, iterparse

from exactk.core.profile import name_key
from exactk.io.faults import Answer, Doubt, Fault, listed, quoted
from exactk.io.options import ReadOptions
from exactk.io.text.source import MAX_UNPACKED, TOO_LARGE
from exactk.runtime.errors import InputError, import_extra

MAX_ROWS, MAX_COLUMNS = 1_048_576, 16_384
_MOST_CELLS = 50_000_000  # between a sheet's first value and its last; calamine holds them all
_CELL = rb"""<(?:\w+:)?c (?=[^<>]*?r=["']([A-Z]+)(\d+))"""
_ODS = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
Rows = list[list[str]]
Range = tuple[tuple[int, int], tuple[int, int]]  # the row and column of its first cell, and of its last


@contextmanager
def _as_input_error() -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException:  # A damaged workbook may even make the parser panic.
        raise InputError(
            "this is no sound workbook, or has a password; save it again as .xlsx or CSV, and unpack any zip"
        ) from None


def sheet_of(stream: IO[bytes], options: ReadOptions) -> tuple[str, Rows]:
    """The name and the rows of the sheet that holds the votes."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    options.met.add(("sheet", ""))
    with _as_input_error():
        archive = zipfile.ZipFile(stream) if zipfile.is_zipfile(stream) else None
        if archive and sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED:
            raise InputError(TOO_LARGE)
        stream.seek(0)
        book = CalamineWorkbook.from_filelike(stream)
        every = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        names = [sheet.name for sheet in every if sheet.visible == SheetVisibleEnum.Visible]
        if options.sheet is not None:
            names = [_named([sheet.name for sheet in every], str(options.sheet))]
        xml = {name: _xml(archive, name) for name in names}
        merged = _merged_in_ods(archive)
        sheets = {name: rows for name in names if (rows := _rows(book, name, xml[name], merged))}
    # A sheet of notes has no two rows with two cells each.
    tables = [
        name for name, rows in sheets.items() if sum(sum(map(bool, row)) > 1 for row in rows[:1000]) > 1
    ]
    if len(tables := tables or list(sheets)) > 1:
        raise Doubt(
            f"the workbook has sheets {listed(tables)}; choose with --sheet",
            (Answer({"sheet": name}) for name in tables[:10]),
        )
    for name in tables or names:
        _check_formulas(archive, name, xml[name])
    if not tables:
        raise InputError("the workbook is empty, so there are no votes; check that it was saved in full")
    return tables[0], sheets[tables[0]]


def _named(names: list[str], wanted: str) -> str:
    found = [name for name in names if name_key(name) == name_key(wanted)]
    found += [name for number, name in enumerate(names, 1) if str(number) == wanted.strip()]
    if not found:
        raise InputError(f"there is no sheet {quoted(wanted)}; give --sheet one of {listed(names)}")
    return found[0]


def _xml(archive: zipfile.ZipFile | None, name: str) -> bytes:
    """A sheet of an .xlsx file, for what calamine does not tell: its extent and its formulas."""
    if not archive or "xl/workbook.xml" not in archive.namelist():
        return b""

    def tags(part: str, tag: str) -> Iterator[dict[str, str]]:
        for found in re.findall(rf"<(?:\w+:)?{tag} [^>]*>", archive.read(part).decode()):
            yield {key: unescape(value) for key, _, value in re.findall(r"""(\w+)=(["'])(.*?)\2""", found)}

    link = next(tag["id"] for tag in tags("xl/workbook.xml", "sheet") if tag["name"] == name)
    path = next(
        tag["Target"] for tag in tags("xl/_rels/workbook.xml.rels", "Relationship") if tag["Id"] == link
    )
    return archive.read(path[1:] if path.startswith("/") else f"xl/{path}")


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**i for i, letter in enumerate(reversed(letters))) - 1


def _check_formulas(archive: zipfile.ZipFile | None, name: str, xml: bytes) -> None:
    """Programs that write formulas and cannot work them out save no result, or 0 for all of them."""
    if not archive or not re.search(rb"<(\w+:)?f[ >/]", xml):
        return
    formula = rb"([^<>]*)>\s*<(?:\w+:)?f(?:[^<>]*/>|[^<>]*>[^<]*<[^<>]*>)\s*(?:<(?:\w+:)?v>([^<]*))?"
    found = re.findall(_CELL + formula, xml)
    lacking = [row for _, row, tag, result in found if not result and b"str" not in tag]
    is_pending = re.search(rb"""fullCalcOnLoad=["'](1|true)""", archive.read("xl/workbook.xml"))
    if {result for *_, result in found} == {b"0"} and (is_pending or len(found) > 2):
        lacking = [found[0][1]]
    if lacking:
        raise InputError(
            f"sheet {quoted(name)}, row {int(lacking[0])}: a formula was never calculated; "
            "open the workbook, recalculate it and save it again"
        )


def _rows(book: Any, name: str, xml: bytes, merged: dict[str, list[Range]] | None) -> Rows:
    far = re.findall(rb""" r=["']([A-Z]{2,3})\d+["'][^<>]*(?<!/)><[^/]""", xml)
    last = re.findall(_CELL, xml[: xml.rfind(b"v>")][-100_000:])[-1:]
    if far and last and max(map(_column, set(far))) * int(last[0][1]) > _MOST_CELLS:
        raise Fault(
            f"sheet {quoted(name)} spans over {_MOST_CELLS:,} cells; clear the stray ones, or save it as CSV"
        )
    sheet = book.get_sheet_by_name(name, load_merged_cells=merged is None)
    rows = [list(map(_text, row)) for row in sheet.to_python(skip_empty_area=False, preserve_errors=True)]
    _unmerge(rows, sheet.merged_cell_ranges if merged is None else merged.get(name, []))
    return rows if any(map(any, rows)) else []


def _merged_in_ods(archive: zipfile.ZipFile | None) -> dict[str, list[Range]] | None:
    """Each sheet's merged cells that hold a value; None for the other formats, where calamine tells them."""
    if not archive or "content.xml" not in archive.namelist():
        return None
    xml = archive.read("content.xml")
    if b"-spanned" not in xml:
        return {}
    merged: dict[str, list[Range]] = {}
    for event, element in iterparse(BytesIO(xml), ("start", "end")):
        if (event, element.tag) == ("start", f"{_ODS}table"):
            ranges, top = merged.setdefault(element.get(f"{_ODS}name"), []), 0
        elif (event, element.tag) == ("end", f"{_ODS}table-row"):
            left, tall = 0, _number(element, "rows-repeated")
            for cell in element:
                wide = _number(cell, "columns-repeated")
                down, across = _number(cell, "rows-spanned") - 1, _number(cell, "columns-spanned") - 1
                if len(cell) and (down or across):
                    starts = product(range(top, top + tall), range(left, left + wide))
                    ranges += [((r, c), (r + down, c + across)) for r, c in starts]
                left += wide
            top += tall
            element.clear()
    return merged


def _number(element: Element, what: str) -> int:
    return int(element.get(f"{_ODS}number-{what}", 1))


def _text(value: Any) -> str:
    if isinstance(value, str):
        return value.replace("\r\n", "\n").replace("\r", "\n").replace("\0", "")
    if isinstance(value, float):
        return f"{value:.15g}"  # Spreadsheets compare 15 digits, so 0.1+0.2 ties with 0.3.
    if isinstance(value, time):
        value = datetime.combine(datetime.min, value) - datetime.min
    elif isinstance(value, datetime) and value.year == 1900:  # A time of a day or more arrives as a date.
        value = value - datetime(1899, 12, 31)
    return str(getattr(value, "value", value))  # An error, such as #REF!, holds its text.


def _unmerge(rows: Rows, ranges: list[Range]) -> None:
    """Repeat a merged cell where it stands for several. Merging that only makes room adds nothing."""
    own = [{i for i, cell in enumerate(row) if cell} for row in rows] if ranges else []
    in_use = set().union(*own)
    for (top, left), (bottom, right) in ranges:
        if top >= len(rows) or left not in own[top]:
            continue
        value = rows[top][left]
        for row, filled in zip(rows[top : bottom + 1], own[top : bottom + 1], strict=True):
            # Text that is alone in its row is a title or a note.
            is_wide = filled != {left} or value.replace(".", "").isdecimal()
            for c in in_use:
                if filled and left <= c <= (right if is_wide else left):
                    row[c] = row[c] or value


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
