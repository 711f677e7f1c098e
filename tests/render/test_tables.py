import csv
import io
import shutil
import subprocess
from xml.etree import ElementTree

import pytest
from markdown_it import MarkdownIt

from exactk.render.document import Document, Section, Table, html, latex, markdown, spreadsheet
from tests.batch.batches import AWKWARD

TEXTS = [*AWKWARD, "a|b", "*x* `y` ~~z~~", "[a](b) &amp;", "# {x}", 'say "a", b']


def report_of(rows):
    return Document("report", [Section(table=Table(["name"], rows))], lead=Section())


def cells(page):
    table = ElementTree.fromstring(page)
    assert {element.tag for element in table.iter()} == {"table", "thead", "tbody", "tr", "th", "td"}
    return [cell.text for cell in table.iter("td")]


def test_text_stays_text_in_html():
    page = html.content(report_of([[text] for text in TEXTS])).decode()
    assert cells(page[page.index("<table>") : page.index("</div>")]) == TEXTS


def test_text_stays_text_in_markdown():
    table = markdown.content(report_of([[text] for text in TEXTS])).decode().partition("\n\n")[0]
    assert cells(MarkdownIt().enable(["table", "strikethrough"]).render(table)) == TEXTS


def test_csv_holds_no_formula_and_keeps_numbers():
    row = ["=1+1", " @SUM(A1)", "+1", "-x", "\t=1", "a\nb", 'say "a", b', -1, 0.5, None]
    header, read = csv.reader(io.StringIO(spreadsheet.content(Table(["=h"], [row])).decode("utf-8-sig")))
    assert header == ["'=h"]
    assert read == ["'=1+1", "' @SUM(A1)", "'+1", "'-x", "\\t=1", "a\\nb", 'say "a", b', "-1", "0.5", ""]


@pytest.mark.parametrize(
    ("text", "written"),
    [
        ("a_b & 50%", r"a\_b \& 50\%"),
        ("[bold]", "{[}bold{]}"),
        ("\\input{x}", r"\textbackslash{}input\{x\}"),
        ("a--b", "a-{}-b"),
        ("≥ 2×", r"$\geq$ 2$\times$"),
        ("é中", "é{[}U+4E2D{]}"),
    ],
)
def test_latex_escapes(text, written):
    assert latex.escaped(text) == written


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
@pytest.mark.parametrize("long", [False, True])
def test_latex_compiles_whatever_the_text(tmp_path, long):
    alphabets = ["".join(map(chr, range(start, start + 32))) for start in range(0, 0x2100, 32)]
    rows = [[text] for text in (*TEXTS, *alphabets[:20], *alphabets[-8:])]
    (tmp_path / "t.tex").write_text(
        "\\documentclass{article}\\usepackage{longtable}\\begin{document}\n"
        + latex.content(report_of(rows * 2 if long else rows)).decode()
        + "\\end{document}",
        encoding="utf-8",
    )
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "t.tex"], cwd=tmp_path, capture_output=True, input=b""
    )
    assert done.returncode == 0, done.stdout[-600:]
