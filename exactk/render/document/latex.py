"""A document as LaTeX to ``\\input``. Its tables fit an article's page, and short ones need no package."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from exactk.render.document import Cell, Document, Section, Table, plain_text

_GREEK = (
    "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi "
    "pi rho sigma tau phi chi psi omega"
)
_LATEX = {
    **{char: f"$\\{name}$" for char, name in zip("αβγδεζηθικλμνξπρστφχψω", _GREEK.split(), strict=True)},
    **{char: "\\" + char for char in "&%$#_{}"},
    # After the \\ that ends a row, a bare [ or * would be read as its argument.
    **{char: "{" + char + "}" for char in "[]*"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "`": r"\textasciigrave{}",
    '"': r"\texttt{\char34}",
    "≥": r"$\geq$",
    "≤": r"$\leq$",
    "≈": r"$\approx$",
    "×": r"$\times$",
    "±": r"$\pm$",
    "−": "$-$",
}
TEXT_POINTS = 345  # the width of the text in LaTeX's article
_EMS = {
    char: width
    for chars, width in (
        (".,:;il", 0.28),
        (" -fj", 0.34),
        ("()rst", 0.4),
        ("bdghnpu", 0.56),
        ("%mw±×≥≤≈#&@+=<>", 0.84),
    )
    for char in chars
}
_LATEX_KNOWS = "ßæÆøØœŒłŁı¡¿£§©°·–—‘’“”…€"
_LATEX_ACCENTS = "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327"


class _Size(NamedTuple):
    """A size of type, in points."""

    name: str
    em: float
    gap: float  # on either side of a column
    rows: int  # that fit a page


_SIZES = (
    _Size("normalsize", 10.0, 6, 40),
    _Size("small", 9.25, 4, 44),
    _Size("footnotesize", 8.5, 3, 50),
    _Size("scriptsize", 8.0, 2, 60),
)
# Columns that stay together, with the heading over them.
Span = tuple[str, range]


def content(document: Document) -> bytes:
    """Titles of sections, their paragraphs and their method are comments."""
    loud = [document.title, *document.alarms] if document.title else document.alarms
    blocks = [f"\\noindent\\textbf{{{escaped(line)}}}\n" for line in loud]
    blocks += map(_section, document.sections)
    return "\n".join([*blocks, f"% Written by exactk {document.command}\n"]).encode()


def _section(section: Section) -> str:
    text = _comments([section.title, *section.paragraphs, *section.method])
    if section.table:
        text += _fitted(_with_heading_rows(section.table))
    if section.notes:
        notes = "\\par\\noindent\n".join(map(escaped, section.notes))
        text += f"{{\\footnotesize\\smallskip\\noindent\n{notes}\\par}}\n"
    return text


def _comments(lines: Iterable[str]) -> str:
    return "".join(f"% {escaped(line)}\n" for line in lines if line)


def _with_heading_rows(table: Table) -> Table:
    """To save width, the name of a group of rows stands above them, in a row of one cell."""
    cut, rows = table.headings, list[Sequence[Cell]]()
    for row in table.rows:
        named = [(name, cell) for name, cell in zip(table.header[:cut], row[:cut], strict=True) if cell]
        if named:
            rows.append(
                [", ".join(f"{n}={cell}" if isinstance(cell, int) else str(cell) for n, cell in named)]
            )
        rows.append(row[cut:])
    return replace(table, header=table.header[cut:], rows=rows, left=table.left - cut, headings=0)


def _fitted(table: Table) -> str:
    """Within the width of a page: in smaller type, or else as several tables that share its keys."""
    whole_rows = (row for row in table.rows if len(row) > 1)
    ems = [max(map(_ems, column)) for column in zip(table.header, *whole_rows, strict=True)]

    def fits(piece: Sequence[Span], size: _Size) -> bool:
        width = 0.0
        for heading, columns in piece:
            over = max(map(_ems, _heading_lines(heading))) * size.em + 2 * size.gap
            width += max(over, sum(ems[c] * size.em + 2 * size.gap for c in columns))
        return width - 2 * size.gap <= TEXT_POINTS  # The table has no gaps at its edges.

    spans = _spans(table)
    keys = [(heading, columns) for heading, columns in spans if columns.start < table.keys]
    pieces = [keys.copy()]
    for span in spans[len(keys) :]:
        if pieces[-1] != keys and not fits([*pieces[-1], span], _SIZES[-1]):
            pieces.append(keys.copy())
        pieces[-1].append(span)
    is_long = len(table.rows) > _SIZES[-1].rows
    short_enough = [size for size in _SIZES if is_long or len(table.rows) <= size.rows]
    size = next((size for size in short_enough if all(fits(piece, size) for piece in pieces)), _SIZES[-1])
    text = "\\par\\medskip\\noindent\n".join(_tabular(table, piece, is_long) for piece in pieces)
    needs = "% This table needs \\usepackage{longtable}.\n" if is_long else ""
    return f"{needs}{{\\{size.name}\\setlength{{\\tabcolsep}}{{{size.gap}pt}}\\noindent\n{text}\\par}}\n"


def _spans(table: Table) -> list[Span]:
    spans, start = list[Span](), 0
    for heading, width in table.groups or [("", len(table.header))]:
        columns = range(start, start + width)
        spans += [(heading, columns)] if heading else [("", range(c, c + 1)) for c in columns]
        start += width
    return spans


def _heading_lines(heading: str) -> list[str]:
    """What a heading ends with in brackets goes on a second line."""
    name, bracket, rest = heading.rpartition(" (")
    return [name, f"({rest}"] if bracket else [heading, ""]


def _tabular(table: Table, piece: Sequence[Span], is_long: bool) -> str:
    """These columns of the table. A ``longtable`` breaks across pages."""
    columns = [column for _, span in piece for column in span]

    def line(row: Sequence[Cell]) -> str:
        if len(row) < len(table.header):
            return rf"\multicolumn{{{len(columns)}}}{{@{{}}l}}{{\textit{{{escaped(row[0])}}}}} \\"
        return " & ".join(escaped(row[column]) for column in columns) + r" \\"

    name = "longtable" if is_long else "tabular"
    flush = "".join("l" if column < table.left else "r" for column in columns)
    lines = [rf"\begin{{{name}}}{{@{{}}{flush}@{{}}}}", r"\hline"]
    for headings in zip(*(_heading_lines(heading) for heading, _ in piece), strict=True):
        if any(headings):
            cells = (
                rf"\multicolumn{{{len(span)}}}{{c}}{{{escaped(heading)}}}"
                if heading
                else "&" * (len(span) - 1)
                for heading, (_, span) in zip(headings, piece, strict=True)
            )
            lines.append(" & ".join(cells) + r" \\")
    lines += [line(table.header), r"\hline"]
    if is_long:
        lines.append(r"\endhead")
    return "\n".join([*lines, *map(line, table.rows), r"\hline", rf"\end{{{name}}}", ""])


def _ems(cell: Cell) -> float:
    """About how wide it is in Computer Modern."""
    text = "".join(f"[U+{ord(c):04X}]" if "U+" in _latex_char(c) else c for c in plain_text(cell))
    return sum(_EMS.get(char, 0.75 if char.isupper() else 0.5) for char in text)


def escaped(cell: Cell) -> str:
    """A character that plain pdfLaTeX would stop at is written as its code point, such as U+4E2D."""
    text = "".join(map(_latex_char, unicodedata.normalize("NFC", plain_text(cell))))
    return re.sub(r"([-',])(?=\1)", r"\1{}", text)  # no ligatures


def _latex_char(char: str) -> str:
    if char in _LATEX or char.isascii() or char in _LATEX_KNOWS:
        return _LATEX.get(char, char)
    parts = unicodedata.normalize("NFD", char)
    if char < "\u0180" and len(parts) == 2 and parts[0].isascii() and parts[1] in _LATEX_ACCENTS:
        return char
    return f"{{[}}U+{ord(char):04X}{{]}}"
