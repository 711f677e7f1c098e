"""What is peculiar to .xlsx files."""

import io
import zipfile

from exactk.io import read_bytes
from tests.io.support import election, refusal, text, workbook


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
    original, changed = (
        zipfile.ZipFile(io.BytesIO(workbook(S=[["Rank 1", "Rank 2"], ["A", "B"], ["B", "A"]]))),
        io.BytesIO(),
    )
    with zipfile.ZipFile(changed, "w") as archive:
        for name in original.namelist():
            archive.writestr(name, original.read(name).replace(b"A1:B3", b"A1:B2"))
    assert read_bytes(changed.getvalue(), "b") == text("A > B // B > A")
