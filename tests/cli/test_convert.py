import csv

import openpyxl
import pytest

from exactk import read
from tests.io.support import INPUTS
from tests.systems import needs_posix


@pytest.mark.parametrize(
    "arguments",
    [["v.toi"], ["v.csv"], ["v.tsv", "--to", "grid"], ["v.xlsx", "--to", "ballots"], ["v.toi.gz"]],
)
def test_a_converted_file_is_the_same_election(run, tmp_path, arguments):
    target = tmp_path / arguments[0]
    result = run("convert", INPUTS / "long.csv", target, *arguments[1:])
    assert result.exit_code == 0
    assert "long layout" in result.stdout
    assert read(target) == read(INPUTS / "typed.txt")
    assert list(tmp_path.iterdir()) == [target]


def test_reading_flags_and_standard_input_apply(run, tmp_path):
    run("convert", "-", tmp_path / "v.soc", "--layout", "scores", stdin="Task,A,B\nx,1,2\n")
    lines = (tmp_path / "v.soc").read_text().splitlines()
    assert "# DATA TYPE: soc" in lines
    assert lines[-3:] == ["# ALTERNATIVE NAME 1: A", "# ALTERNATIVE NAME 2: B", "1: 2,1"]


@pytest.mark.parametrize(
    ("votes", "arguments", "message"),
    [
        ("A = B > C", ["v.soi"], "cannot hold ties; write .toc"),
        ("A > B\nB", ["v.toc"], "leave alternatives out; write .soi"),
        ("=A:[A]\n=B:[B]\n1:A", ["v.csv", "--to", "ballots"], "would lose 'B'"),
        ("# ALTERNATIVE NAME 1: A\n# ALTERNATIVE NAME 2: a\n1: 1,2", ["v.csv"], "same name"),
        ("=A:[A]\n=B:[undervote]\n1:A>B", ["v.csv", "--to", "ballots"], "would not read back"),
        ("A > B", ["v.pdf"], ".csv"),
        ("A > B", ["v.soc", "--to", "grid"], ".csv"),
        ("A > B", ["missing/v.soc"], "no such folder"),
    ],
)
def test_a_write_that_would_lose_something_is_refused(run, tmp_path, votes, arguments, message):
    result = run("convert", "-", tmp_path / arguments[0], *arguments[1:], stdin=votes)
    assert result.exit_code == 2
    assert message in result.stderr
    assert not list(tmp_path.iterdir())


@needs_posix
def test_no_file_is_replaced_unasked_and_the_input_never(run, tmp_path):
    source, link, other = tmp_path / "in.csv", tmp_path / "link.csv", tmp_path / "out.csv"
    source.write_text("A > B\n")
    link.symlink_to(source)
    other.write_text("precious")
    assert "input file" in run("convert", source, link, "--force").stderr
    assert "--force" in run("convert", source, other).stderr
    assert (source.read_text(), other.read_text()) == ("A > B\n", "precious")
    assert run("convert", source, other, "--force").exit_code == 0
    assert read(other) == read(source)


@pytest.mark.parametrize("layout", ["ballots", "grid"])
def test_names_like_formulas_stay_text(run, tmp_path, layout):
    source = tmp_path / "in.soc"
    source.write_text("# ALTERNATIVE NAME 1: =1+1\n# ALTERNATIVE NAME 2: @x\n2: 1,2\n1: 2,1\n")
    for name in ("v.csv", "v.xlsx"):
        run("convert", source, tmp_path / name, "--to", layout)
        assert read(tmp_path / name) == read(source)
    cells = {cell for row in csv.reader((tmp_path / "v.csv").read_text().splitlines()) for cell in row}
    assert {"'=1+1", "'@x"} <= cells
    sheet = openpyxl.load_workbook(tmp_path / "v.xlsx").active
    assert {cell.data_type for row in sheet for cell in row if cell.value == "=1+1"} == {"s"}
