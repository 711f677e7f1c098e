"""The same election, saved in other ordinary ways."""

import bz2
import csv
import gzip
import io
import lzma
import re
import subprocess
import sys
import unicodedata

import pytest

from exactk import InputError, read
from exactk.core.profile import name_key
from exactk.io import read_bytes
from exactk.io.text import source
from tests.io.support import INPUTS, delimited, election, offered, refusal, workbook

TABLES = {
    **dict.fromkeys(["ballots", "ballots-counted", "ballots-in-columns", "ballots-no-header"], ()),
    **dict.fromkeys(["ballots-two-in-a-cell", "cast-vote-record", "long"], ()),
    **dict.fromkeys(["grid", "grid-ties", "grid-turned", "grid-survey-export", "grid-web-form"], ()),
    "scores": [("layout", "scores")],
    "scores-turned": [("layout", "scores"), ("votes_in", "columns")],
}
ENCODINGS = ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]


def each_cell(change):
    return lambda rows: delimited([[change(cell) for cell in row] for row in rows]).encode()


def typed_cell(cell):
    return float(cell) if cell.replace(".", "", 1).isdigit() else cell


WAYS = {
    **{f"separated by {s!r}": lambda rows, s=s: delimited(rows, s).encode() for s in ";\t|"},
    **{
        f"lines end in {end!r}": lambda rows, end=end: delimited(rows).replace("\n", end).encode()
        for end in ["\r\n", "\r"]
    },
    **{encoding: lambda rows, encoding=encoding: delimited(rows).encode(encoding) for encoding in ENCODINGS},
    **{m.__name__: lambda rows, m=m: m.compress(delimited(rows).encode()) for m in (gzip, bz2, lzma)},
    "all in quotes": lambda rows: delimited(rows, quoting=csv.QUOTE_ALL).encode(),
    "a separator line": lambda rows: ("sep=;\n" + delimited(rows, ";")).encode(),
    "decimal commas": lambda rows: delimited(rows, ";").replace(".", ",").encode(),
    "a title": lambda rows: delimited([["Our vote, 2026"], [], *rows]).encode(),
    "a padded title": lambda rows: delimited([["Vote", *[""] * 4], [""] * 5, *rows], ";").encode(),
    "comments": lambda rows: ("# made by a script, on Monday\n" + delimited(rows)).encode(),
    "empty rows": lambda rows: delimited([[], *rows[:4], ["", " "], *rows[4:], [], [""] * 9]).encode(),
    "empty columns": lambda rows: delimited([["", *row, "", ""] for row in rows]).encode(),
    "a code fence": lambda rows: f"```csv\n{delimited(rows)}```".encode(),
    "capitals": each_cell(str.upper),
    "spaces": each_cell(lambda cell: f" {cell.replace(' ', chr(160))}  "),
    "decomposed accents": each_cell(lambda cell: unicodedata.normalize("NFD", cell)),
    "a workbook": lambda rows: workbook(Votes=[list(map(typed_cell, row)) for row in rows]),
    "a workbook with a margin": lambda rows: workbook(
        Empty=[], Votes=[["Title"], [], *(["", *row] for row in rows)]
    ),
}


def essence(profile):
    return list(map(name_key, profile.names)), profile.levels.tolist(), profile.counts.tolist()


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("table", TABLES)
def test_a_table_saved_another_way_is_the_same_election(table, way):
    path, options = INPUTS / f"{table}.csv", dict(TABLES[table])
    rows = list(csv.reader(io.StringIO(path.read_text("utf-8"))))
    original, other = read(path, **options), read_bytes(WAYS[way](rows), "votes", **options)
    assert essence(other) == essence(original)
    assert len(other.reading["warnings"]) == len(original.reading["warnings"])


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("name", ["clean.soi", "typed.txt", "withdrawn.blt", "election.abif"])
def test_lines_in_another_encoding_are_the_same_election(name, encoding):
    content = "\n" + (INPUTS / name).read_text("utf-8").replace("\n", " \r\n\r\n")
    assert read_bytes(content.encode(encoding), "votes") == read(INPUTS / name)


@pytest.mark.parametrize(
    ("encoding", "votes"),
    [
        ("cp1251", "Москва>Киев>Минск"),
        ("cp1250", "Łódź>Kraków>Gdańsk"),
        ("cp932", "東京>大阪>京都"),
        ("mac-roman", "Zürich>São Paulo>Québec"),
        ("cp850", "Zürich>São Paulo>Québec"),
    ],
)
def test_another_code_page_is_a_question_and_can_be_named(encoding, votes):
    content = f"{votes}\n".encode(encoding) * 4
    assert read_bytes(content, "votes", encoding=encoding) == election(f"4:{votes}")
    assert election(f"4:{votes}") in offered(content)


def test_an_accent_far_into_a_file_decides_its_encoding():
    assert read_bytes(b"A > B\n" * 99_000 + "Zürich > A\n".encode("cp1252"), "votes").names[2] == "Zürich"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b"\xef\xbb\xbf \r\n", "empty"),
        (b'"', "no votes"),
        (bytes(range(256)), "binary"),
        (b"A > B\n" * 2000 + b"\0", "binary"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "workbook"),
        (b"PK\x03\x04 and no more", "workbook"),
        (gzip.compress(b"A > B\n" * 99)[:-9], "cut off"),
        ("Zürich > B\n".encode() + "B > Zürich\n".encode("cp1252"), "garbled|looks like|line 2"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_not_text_is_refused(content, message):
    assert re.search(message, refusal(content))


def test_a_missing_file_and_a_folder_are_input_errors(tmp_path):
    for path in (tmp_path / "missing.soc", tmp_path):
        with pytest.raises(InputError, match=r"check the path|is a folder"):
            read(path)


def test_a_file_that_unpacks_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(source, "MAX_UNPACKED", 1000)
    monkeypatch.setattr("exactk.io.formats.workbook.MAX_UNPACKED", 1000)
    votes = b"A > B\n" * 150
    assert read_bytes(gzip.compress(votes), "votes").votes == 150
    for content in (
        gzip.compress(votes * 2),
        gzip.compress(votes) * 2,
        lzma.compress(votes * 2),
        workbook(A=[["A"]]),
    ):
        assert "limit" in refusal(content)


def test_piped_votes_are_read_without_loading_heavy_libraries():
    script = (
        "import sys, exactk; print(exactk.read('-').votes, "
        "[m for m in ('numba', 'pandas', 'ortools', 'openpyxl', 'exactk.io.table') if m in sys.modules])"
    )
    content = gzip.compress((INPUTS / "clean.soi").read_bytes())
    done = subprocess.run([sys.executable, "-c", script], input=content, capture_output=True, check=True)
    assert done.stdout.split() == [b"12", b"[]"]
