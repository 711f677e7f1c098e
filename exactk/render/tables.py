"""A header and rows as plain text, CSV, Markdown or LaTeX. Text in a cell stays text in each."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterable, Sequence

from exactk.runtime.text import printable

Cell = str | int | float | None
Body = Iterable[Sequence[Cell]]

_MARKDOWN = re.compile(r"[\\`*_\[\]<>|&~$#!@]|:(?=//)|(?<=www)\.")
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
# Each size of type: its em and the space on either side of a column, in points, and the rows that fit a page.
_SIZES = (
    ("normalsize", 10.0, 6, 40),
    ("small", 9.25, 4, 44),
    ("footnotesize", 8.5, 3, 50),
    ("scriptsize", 8.0, 2, 60),
)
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


def to_csv(header: Sequence[str], rows: Body) -> str:
    """Text that a spreadsheet would take for a formula gets a leading apostrophe. Pass numbers as numbers."""
    out = io.StringIO()
    lines: Body = (header, *rows)
    csv.writer(out, lineterminator="\n").writerows(map(_inert, row) for row in lines)
    return out.getvalue()


def csv_file(header: Sequence[str], rows: Body) -> bytes:
    """Excel takes a file for UTF-8 only if it has a byte-order mark."""
    return to_csv(header, rows).encode("utf-8-sig")


def to_markdown(header: Sequence[str], rows: Body, left: int = 1) -> str:
    """A pipe table, with the first ``left`` columns flush left."""
    lines = [[markdown_text(cell) for cell in row] for row in (header, *rows)]
    lines.insert(1, ["---" if column < left else "---:" for column in range(len(header))])
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def to_latex(
    header: Sequence[str],
    rows: Body,
    left: int = 1,
    *,
    long: bool = False,
    groups: Sequence[tuple[str, int]] = (),
) -> str:
    """A ``tabular`` that needs no package, or a ``longtable``, which breaks across pages.

    ``groups`` are headings over runs of so many columns. A row of one cell heads the rows below it.
    """

    def line(row: Sequence[Cell]) -> str:
        cells = " & ".join(map(latex_text, row))
        return (
            cells if len(row) == len(header) else rf"\multicolumn{{{len(header)}}}{{l}}{{\textit{{{cells}}}}}"
        )

    head, *body = (line(row) + r" \\" for row in (header, *rows))
    name, columns = "longtable" if long else "tabular", ("l" * left).ljust(len(header), "r")[: len(header)]
    over = " & ".join(rf"\multicolumn{{{width}}}{{c}}{{{latex_text(group)}}}" for group, width in groups)
    top = [
        rf"\begin{{{name}}}{{{columns}}}",
        r"\hline",
        *[over + r" \\"] * bool(groups),
        head,
        r"\hline",
        *[r"\endhead"] * long,
    ]
    return "\n".join([*top, *body, r"\hline", rf"\end{{{name}}}", ""])


def fitted_latex(
    header: Sequence[str],
    rows: Sequence[Sequence[Cell]],
    left: int = 1,
    *,
    keys: int = 1,
    groups: Sequence[tuple[str, int]] = (),
) -> str:
    """Within the width of a page: in smaller type, or else as several tables that share ``keys`` columns."""
    ems = [
        max(map(_ems, column)) for column in zip(header, *(row for row in rows if len(row) > 1), strict=True)
    ]
    spans, start = list[tuple[str, range]](), 0
    for name, width in groups or [("", len(header))]:  # Only the columns under a heading must stay together.
        under = range(start, start := start + width)
        spans += [(name, under)] if name else [(name, range(c, c + 1)) for c in under]

    def points(parts: Sequence[tuple[str, range]], em: float, gap: int) -> float:
        own = (
            max(_ems(name) * em + 2 * gap, sum(ems[c] * em + 2 * gap for c in span)) for name, span in parts
        )
        return sum(own)

    shared = [(name, span) for name, span in spans if span.start < keys]
    pieces = [shared.copy()]
    for span in spans[len(shared) :]:
        if pieces[-1] != shared and points([*pieces[-1], span], *_SIZES[-1][1:3]) > TEXT_POINTS:
            pieces.append(shared.copy())
        pieces[-1].append(span)
    long = len(rows) > _SIZES[-1][3]
    fitting = (
        s
        for s in _SIZES
        if (long or len(rows) <= s[3]) and all(points(p, *s[1:3]) <= TEXT_POINTS for p in pieces)
    )
    size, _, gap, _ = next(fitting, _SIZES[-1])
    texts = []
    for piece in pieces:
        columns, over = [c for _, span in piece for c in span], [(name, len(span)) for name, span in piece]
        head, body = (
            [header[c] for c in columns],
            ([row[c] for c in columns] if len(row) > 1 else row for row in rows),
        )
        flush = sum(c < left for c in columns)
        texts.append(to_latex(head, body, flush, long=long, groups=over if groups else ()))
    text = "\\par\\medskip\\noindent\n".join(texts)
    return f"{{\\{size}\\setlength{{\\tabcolsep}}{{{gap}pt}}\\noindent\n{text}\\par}}\n"


def _ems(cell: Cell) -> float:
    """About how wide it is in Computer Modern."""
    text = "".join(f"[U+{ord(c):04X}]" if "U+" in _latex_char(c) else c for c in plain_text(cell))
    return sum(_EMS.get(char, 0.75 if char.isupper() else 0.5) for char in text)


def to_text(header: Sequence[str], rows: Body, left: int = 1) -> list[str]:
    """Aligned columns, the first ``left`` of them flush left. No cell is ever cut short."""
    from rich.cells import cell_len

    lines = [[plain_text(cell) for cell in row] for row in (header, *rows)]
    widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]

    def padded(column: int, cell: str) -> str:
        pad = " " * (widths[column] - cell_len(cell))
        return cell + pad if column < left else pad + cell

    return ["  ".join(padded(*cell) for cell in enumerate(line)).rstrip() for line in lines]


def plain_text(cell: Cell) -> str:
    return "" if cell is None else printable(str(cell))


def markdown_text(cell: Cell) -> str:
    return _MARKDOWN.sub(r"\\\g<0>", plain_text(cell))


def latex_text(cell: Cell) -> str:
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


def _inert(cell: Cell) -> Cell:
    if not isinstance(cell, str):
        return cell
    text = printable(cell)
    return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) else text
