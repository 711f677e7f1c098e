"""Small notations for the readers' tests."""

import csv
import io
from pathlib import Path

import pytest

from exactk import InputError, Profile
from exactk.io import read_bytes

INPUTS = Path(__file__).parent.parent / "inputs"


def text(content, name="votes.txt", **options):
    """Read a text in which " // " ends a line."""
    return read_bytes(content.replace(" // ", "\n").encode() + b"\n", name, **options)


def refusal(content, name="votes.txt", **options):
    with pytest.raises(InputError) as caught:
        text(content, name, **options) if isinstance(content, str) else read_bytes(content, name, **options)
    assert str(caught.value).startswith(name)
    return str(caught.value)


def offered(content, name="votes.txt", **options):
    """The elections that a refusal's readings give, through any further questions."""
    data = content.replace(" // ", "\n").encode() + b"\n" if isinstance(content, str) else content
    with pytest.raises(InputError) as caught:
        read_bytes(data, name, **options)
    found = []
    for reading in caught.value.readings:
        if "another question" in reading.says:
            found += offered(data, name, **options | reading)
        else:
            found.append(read_bytes(data, name, **options | reading))
    return found


def election(votes, alternatives=None):
    """The profile of "2:A>B=C; B>A", built without any reader."""
    counts, rankings = [], []
    for vote in votes.split("; "):
        count, _, order = vote.rpartition(":")
        counts.append(int(count or 1))
        rankings.append([set(place.split("=")) for place in order.split(">") if place])
    return Profile.from_rankings(rankings, counts, alternatives=alternatives)


def delimited(rows, separator=",", end="\n", **style):
    out = io.StringIO()
    csv.writer(out, delimiter=separator, lineterminator=end, **style).writerows(rows)
    return out.getvalue()


def workbook(**sheets):
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append([None if cell == "" else cell for cell in row])
    saved = io.BytesIO()
    book.save(saved)
    return saved.getvalue()
