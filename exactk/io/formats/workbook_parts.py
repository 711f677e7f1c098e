"""Preparing a workbook's XML for openpyxl, whose streaming reader misses or stumbles on some of it."""

import re
import zipfile
from collections.abc import Iterator
from io import BytesIO
from typing import IO

_STRICT = {
    b"http://purl.oclc.org/ooxml/" + kind + part: b"http://schemas.openxmlformats.org/"
    + kind
    + b"/2006"
    + part
    for kind, part in (
        (b"spreadsheetml", b"/main"),
        (b"officeDocument", b"/relationships"),
        (b"drawingml", b"/"),
    )
}


class Parts:
    """``stream`` is the same workbook in the usual namespaces, and without its empty cells."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self.stream = BytesIO()
        self.merged: dict[str, list[str]] = {}  # for each sheet's part, ranges such as A2:A5
        self.has_formulas = False
        self.asks_to_calculate = False  # as programs do that write formulas but cannot work them out
        with zipfile.ZipFile(self.stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy:
            for name in dict.fromkeys(archive.namelist()):
                with archive.open(name) as source, copy.open(name, "w") as target:
                    for block in _blocks(source):
                        target.write(self._mended(name, block))

    def _mended(self, name: str, xml: bytes) -> bytes:
        if b"purl.oclc.org" in xml:
            for strict, usual in _STRICT.items():
                xml = xml.replace(b'"' + strict, b'"' + usual).replace(b"'" + strict, b"'" + usual)
        if "workbook" in name:
            self.asks_to_calculate |= bool(re.search(rb"""fullCalcOnLoad=["'](1|true)""", xml))
        if not name.startswith("xl/worksheets/"):
            return xml
        self.has_formulas = self.has_formulas or bool(re.search(rb"<(\w+:)?f[ >/]", xml))
        if b"mergeCell" in xml:
            found = re.findall(rb"""mergeCell\s+ref=["']([A-Z]+\d+:[A-Z]+\d+)""", xml)
            self.merged.setdefault(name, []).extend(cells.decode() for cells in found)
        # openpyxl pads a row out to its last styled cell. A cell with no address needs those before it.
        if re.search(rb"<(?:\w+:)?c(?! r=)[ />](?![^<>]* r=)", xml):
            return xml
        return re.sub(rb"<(?:\w+:)?c [^<>]*+(?:(?<=/)>|></(?:\w+:)?c>)", b"", xml)


def _blocks(source: IO[bytes]) -> Iterator[bytes]:
    """The content in pieces that end with a row."""
    pending: list[bytes] = []
    while block := source.read(1 << 18):
        rows, end, rest = block.rpartition(b"row>")
        if end:
            yield b"".join([*pending, rows, end])
            pending = []
        pending.append(rest)
    yield b"".join(pending)
