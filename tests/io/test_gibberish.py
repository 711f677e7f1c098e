"""A word that we lack costs a question, and never a winner."""

import csv
import io
import random
import re
import shlex
from typing import NamedTuple

import pytest

from exactk import InputError
from exactk.core.profile import name_key
from exactk.io import read_bytes
from tests.io import test_cases, test_tables
from tests.io.support import INPUTS, delimited

# Under --layout scores, higher is better unless something says otherwise.
ONLY_A_WORD_SAYS_COST = {"cost-headings.csv", "long-lower-is-better.csv"}


class Sample(NamedTuple):
    rows: list[list[str]]
    separator: str
    options: dict


def keywords(flags):
    """Of the flags that name no column."""
    pairs = re.findall(r"--([a-z-]+)(?:[ =](?!--)(\S+))?", shlex.join(shlex.split(flags)))
    return {name.replace("-", "_"): value or True for name, value in pairs}


def samples():
    for folder, cases in ((INPUTS, test_cases.CASES), (test_cases.MISREADS, test_cases.MISREAD)):
        for case in cases:
            options = keywords(case["options"])
            is_one_table = case["file"].endswith((".csv", ".tsv")) and case["options"][:1] in ("", "-")
            if is_one_table and not options.keys() & {"columns", "alias"}:
                content = (folder / case["file"]).read_bytes().decode("utf-8-sig", "replace")
                yield case["file"], content, options
    for name, (content, _) in (test_tables.READ | test_tables.ASKED).items():
        yield name, content.replace(" // ", "\n"), {}


def sample(content, options):
    separator = max(",;\t", key=content.count)
    return Sample(list(csv.reader(io.StringIO(content), delimiter=separator)), separator, options)


SAMPLES = {name: sample(content, options) for name, content, options in samples()}


def elections(table, rows, depth=0, **more):
    """What the table is read as, or with some depth what its questions lead to."""
    try:
        return [read_bytes(delimited(rows, table.separator).encode(), "votes", **table.options | more)]
    except InputError as error:
        readings = error.readings[:1] if depth else ()
        return [one for reading in readings for one in elections(table, rows, depth - 1, **more | reading)]


def garbled(header, names, chosen, rng):
    """Each of the chosen words becomes another. The names of alternatives stay."""
    other = {word: "".join(rng.sample("qxzvkwj", rng.randint(4, 6))) for word in chosen}
    return [pieces(names).sub(lambda found: other.get(found[0], found[0]), text) for text in header]


def pieces(names):
    whole = [rf"(?<!\w){re.escape(name)}(?!\w)" for name in sorted(names, key=len, reverse=True)]
    return re.compile("|".join([*whole, r"[^\W\d_]+"]))


@pytest.mark.parametrize("name", SAMPLES)
def test_headings_in_gibberish_give_the_same_election_or_a_question(name):
    table, rng = SAMPLES[name], random.Random(name)
    header, *body = table.rows
    allowed = elections(table, table.rows)
    if name in ONLY_A_WORD_SAYS_COST:
        allowed = elections(table, table.rows, as_written="*")
    names = {str(name) for one in elections(table, table.rows, depth=3) for name in one.names}
    cells = {name_key(cell) for row in body for cell in row}
    headings = [text for text in header if name_key(text) not in cells]  # The first row may be a vote.
    words = sorted({word for text in headings for word in pieces(names).findall(text)} - names)
    for chosen in [words, *([word] for word in words)] if words else ():
        other = garbled(header, names, chosen, rng)
        assert elections(table, [other, *body]) in ([], allowed), other
