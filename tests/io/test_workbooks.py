"""What is peculiar to workbooks."""

import io
import re
import tracemalloc
import zipfile
from datetime import time, timedelta

import openpyxl
import pytest
from openpyxl.styles import Font

from exactk import read
from exactk.io import read_bytes
from tests.io.support import INPUTS, election, refusal, text, workbook

MISREADS = INPUTS.parent / "misreads"


def edited(content, *changes):
    """The workbook with each (old, new) replaced in its XML."""
    original, changed = zipfile.ZipFile(io.BytesIO(content)), io.BytesIO()
    with zipfile.ZipFile(changed, "w") as archive:
        for name in original.namelist():
            xml = original.read(name)
            for old, new in changes:
                xml = re.sub(old, new, xml)
            archive.writestr(name, xml)
    return changed.getvalue()


def styled(rows, change):
    book, saved = openpyxl.load_workbook(io.BytesIO(workbook(S=rows))), io.BytesIO()
    change(book.active)
    book.save(saved)
    return saved.getvalue()


def merged(rows, ranges):
    return styled(rows, lambda sheet: [sheet.merge_cells(cells) for cells in ranges.split()])


def with_zeros(rows, *changes):
    """As a program saves formulas that it cannot work out."""
    return edited(workbook(S=rows), (rb"</f><v ?/>|</f><v></v>", b"</f><v>0</v>"), *changes)


def test_a_sheet_is_chosen_only_when_there_is_no_choice():
    first, second = [["Rank 1", "Rank 2"], ["A", "B"]], [["Rank 1", "Rank 2"], ["B", "A"]]
    assert read_bytes(workbook(Notes=[["Read me"]], Votes=first), "b").reading["sheet"] == "Votes"
    both = workbook(May=first, June=second)
    assert "'May', 'June'; choose with --sheet" in refusal(both)
    assert read_bytes(both, "b", sheet="june") == read_bytes(both, "b", sheet=2) == election("B>A")
    assert "no sheet 'July'" in refusal(both, sheet="July")


def test_a_formula_without_a_result_is_not_a_blank():
    assert "sheet 'S', row 2: a formula" in refusal(workbook(S=[["A", "B"], [1, "=1+1"], [1, 2]]))


def test_a_workbook_that_understates_its_size_is_read_whole():
    content = edited(workbook(S=[["Rank 1", "Rank 2"], ["A", "B"], ["B", "A"]]), (b"A1:B3", b"A1:B2"))
    assert read_bytes(content, "b") == text("A > B // B > A")


def test_a_saved_carriage_return_is_no_part_of_a_name():
    assert read(MISREADS / "carriage-return-in-a-cell.xlsx") == read(INPUTS / "clean.soi")


def test_formulas_that_were_never_calculated_are_refused_in_the_sheet_that_is_read():
    scores = [["Task", "A", "B"], ["x", 1, 2], ["y", "=4+4", 3]]
    assert "row 3: a formula was never calculated" in refusal(with_zeros(scores), layout="scores")
    book = workbook(Sums=scores, Votes=[["Rank 1", "Rank 2"], ["A", "B"]])
    assert read_bytes(book, "b", sheet="Votes") == election("A>B")


def test_a_calculated_zero_is_a_score_unless_every_formula_gives_one():
    rows, calculated = [["Task", "A", "B"], ["x", "=1-1", 2], ["w", 1, 7]], (b'fullCalcOnLoad="1"', b"")
    assert read_bytes(with_zeros(rows, calculated), "b", layout="scores") == election("2:B>A")
    many = with_zeros([*rows, ["y", "=1+1", 3], ["z", "=2+2", 5]], calculated)
    assert "row 2: a formula was never calculated" in refusal(many, layout="scores")


def test_a_spreadsheets_error_is_not_a_blank():
    assert "row 3: '#REF!'" in refusal(workbook(S=[["Rank 1", "Rank 2"], ["A", "B"], ["#REF!", "A"]]))


def test_a_stray_cell_in_the_far_corner_is_refused_before_memory_is_spent():
    content = styled([["Rank 1", "Rank 2"], ["A", "B"]], lambda sheet: sheet.cell(10**6, 16_000, "x"))
    assert "spans over" in refusal(content)


@pytest.mark.parametrize("ending", ["xls", "ods"])
def test_other_workbooks_are_read(ending):
    assert read(INPUTS.parent / "io" / f"ballots.{ending}") == read(INPUTS / "clean.soi")


@pytest.mark.parametrize(
    ("rows", "ranges", "votes"),
    [
        ("Voter,Candidate,Rank; Ann,A,1; ,B,2; Bo,B,1; ,A,", "A2:A3 A4:A5 C4:C5", "A>B; A=B"),
        ("Voter,A,B,C; Ann,1,,3; Bo,3,2,1; Cy,1,2,3", "B2:C2", "A=B>C; C>B>A; A>B>C"),
        ("Rank 1,Rank 2; A,B; ,C; C,A", "A2:A3", "A>B; A>C; C>A"),
        ("Rank,Ann,Bo,Cy; 1,A,,B; 2,B,C,A", "B2:C2", "A>B; A>C; B>A"),
        ("Our vote; ; Rank 1,Rank 2; A,B; ; B,A", "A1:B2 A4:A5 B4:B5", "A>B; B>A"),
    ],
)
def test_a_merged_cell_counts_for_each_vote_and_alternative_that_it_spans(rows, ranges, votes):
    cells = [[int(cell) if cell.isdigit() else cell for cell in row.split(",")] for row in rows.split("; ")]
    profile = read_bytes(merged(cells, ranges), "b")
    assert (profile, profile.reading["warnings"]) == (election(votes), [])


def ods(**sheets):
    """An .ods file with these sheets, each given as the XML of its rows."""
    tables = "".join(f'<table:table table:name="{name}">{xml}</table:table>' for name, xml in sheets.items())
    content = (INPUTS.parent / "io" / "ballots.ods").read_bytes()
    return edited(content, (rb"<table:table .*</table:table>", tables.encode()))


def ods_row(*cells, repeated=1):
    cells = "".join(cell if cell.startswith("<") else ods_cell(cell) for cell in cells)
    return f'<table:table-row table:number-rows-repeated="{repeated}">{cells}</table:table-row>'


def ods_cell(value, **numbers):
    more = "".join(f' table:number-{key.replace("_", "-")}="{number}"' for key, number in numbers.items())
    return f'<table:table-cell office:value-type="string"{more}><text:p>{value}</text:p></table:table-cell>'


def test_merged_cells_of_an_ods_file_are_found_in_their_sheet_and_past_repeats():
    covered, head = "<table:covered-table-cell/>", ods_row("Count", "A", "B", "C", "D")
    votes = [
        ods_row("<table:table-cell/>", repeated=3),
        head,
        ods_row("1", ods_cell(1, columns_repeated=2), ods_cell(2, columns_spanned=2), covered, repeated=2),
        ods_row("1", "4", "3", "2", ods_cell(1, rows_spanned=2)),
        ods_row("1", "2", "3", "4", covered),
    ]
    other = head + ods_row("1", ods_cell(1, columns_spanned=2), covered, "2", "3")
    content = ods(Other=other, Votes="".join(votes))
    grid = {"layout": "grid", "columns": "2-5", "votes_in": "rows"}
    assert read_bytes(content, "b", sheet="Other", **grid) == election("A=B>C>D")
    assert read_bytes(content, "b", sheet="Votes", **grid) == election("2:A=B>C=D; D>C>B>A; D>A>B>C")


def test_an_error_in_an_ods_file_is_not_a_blank():
    error = (
        '<table:table-cell office:value-type="string" office:string-value="" calcext:value-type="error" '
        'xmlns:calcext="urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0">'
        "<text:p>#REF!</text:p></table:table-cell>"
    )
    rows = ods_row("Rank 1", "Rank 2") + ods_row("A", "B") + ods_row("B", error)
    assert "row 3: '#REF!'" in refusal(ods(S=rows))


def test_strict_ooxml_is_read():
    strict = edited(
        workbook(S=[["Rank 1", "Rank 2"], ["A", "B"]]),
        (
            rb"schemas.openxmlformats.org/(spreadsheetml|officeDocument|drawingml)/2006",
            rb"purl.oclc.org/ooxml/\1",
        ),
    )
    assert read_bytes(strict, "b") == election("A>B")


def test_time_cells_are_scores():
    times = [time(0, 59), time(1, 2, 3, 500_000), timedelta(hours=26, seconds=10), 1.25, 2.5]

    def as_times(sheet):
        sheet["E2"].number_format = sheet["F2"].number_format = "h:mm"

    content = styled([["Task", *"ABCDE"], ["x", *times]], as_times)
    assert read_bytes(content, "b", layout="scores", lower_is_better=True) == election("A>B>C>D>E")


def test_styled_empty_cells_cost_no_memory():
    def embolden(sheet):
        for row in range(1, 201):
            sheet[f"XFD{row}"].font = Font(bold=True)

    content = styled([["Rank 1", "Rank 2"], *[["A", "B"]] * 199], embolden)
    read_bytes(workbook(S=[["Rank 1"], ["A"]]), "b")  # for its imports
    tracemalloc.start()
    profile, peak = read_bytes(content, "b"), tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert profile == election("199:A>B")
    assert peak < 5_000_000


def test_cells_without_an_address_keep_their_columns():
    content = workbook(S=[["A", "B", "C"], [9, 2, 1], [1, 2, 3], [1, 2, 3]])
    bare = edited(content, (b"<v>9</v>", b""), (rb' r="[B-C]\d"', b""))
    assert read_bytes(bare, "b") == election("C>B; 2:A>B>C")
