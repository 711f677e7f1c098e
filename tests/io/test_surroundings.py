"""What stands around the votes: titles, results, and words that say which way the numbers run."""

import pytest

from exactk import InputError, Profile, read
from exactk.io import read_bytes
from tests.io.support import delimited, offered

NAMES, PEOPLE = ["Pisa", "Metz", "Gent", "Brno"], ["Ann", "Bo", "Cy", "Di", "Ed", "Flo"]
RANKS = [[1, 2, 3, 4], [2, 1, 4, 3], [4, 1, 2, 3], [1, 3, 4, 2], [3, 4, 1, 2], [2, 3, 1, 4]]
VOTES = [[name for _, name in sorted(zip(row, NAMES, strict=True))] for row in RANKS]
FORWARD, BACKWARD = Profile.from_rankings(VOTES), Profile.from_rankings([vote[::-1] for vote in VOTES])
SCORES = [[rank * 10 + i + 0.5 for rank in row] for i, row in enumerate(RANKS)]


def across(cells, corner="Judge", heading="{}"):
    return [[corner, *map(heading.format, NAMES)], *([p, *row] for p, row in zip(PEOPLE, cells, strict=True))]


def down(cells, corner="Team"):
    return list(map(list, zip(*across(cells, corner), strict=True)))


def long(cells, heading, *more):
    """Each of ``more`` is a heading and the cell under it."""
    head = ["Task", "Model", heading, *(pair[0] for pair in more)]
    rows = zip(PEOPLE, cells, strict=True)
    extra = [pair[1] for pair in more]
    return [head, *([p, a, x, *extra] for p, row in rows for a, x in zip(NAMES, row, strict=True))]


def ballots(headings, votes=VOTES):
    return [["Voter", *headings], *([p, *vote] for p, vote in zip(PEOPLE, votes, strict=True))]


def table(rows, **options):
    return read_bytes(delimited(rows).encode(), "votes", **options)


def offers(rows, **options):
    return offered(delimited(rows).encode(), **options)


@pytest.mark.parametrize("line", ["2026", "1 = best", "6 ballots"])
@pytest.mark.parametrize("rows", [across(RANKS), ballots(["1st", "2nd", "3rd", "4th"])])
def test_a_title_may_hold_numbers(line, rows):
    assert table([["Board election"], [line], [], *rows]) == FORWARD


def test_a_number_among_the_names_does_not_lengthen_the_header():
    votes = [["1917" if name == "Metz" else name for name in vote] for vote in VOTES]
    assert table(ballots(["1st", "2nd", "3rd", "4th"], votes)) == Profile.from_rankings(votes)


@pytest.mark.parametrize(
    "rows",
    [
        [["Points from each judge"], [], *across(RANKS)],
        across(RANKS, heading="Rank these, 4 = best [{}]"),
        across([[{1: "1 (worst)", 4: "4 (best)"}.get(rank, rank) for rank in row] for row in RANKS]),
        long(RANKS, "Punkty"),
        ballots(["1 points", "2 points", "3 points", "4 points"]),
    ],
)
def test_ranks_that_may_be_points_are_a_question(rows):
    assert BACKWARD in offers(rows)


def test_so_are_ranks_whose_every_heading_says_that_they_run_backwards():
    with pytest.raises(InputError, match="--layout scores"):
        table(across(RANKS, heading="{} (4 = best)"))


@pytest.mark.parametrize(
    "rows",
    [
        [["Errors on each task"], [], *down(SCORES, "Model")],
        [*down(SCORES, "Model"), ["Note: lower is better"]],
        down(SCORES, "Model (RMSE)"),
        long(SCORES, "value", ("metric", "rmse")),
        long(SCORES, "value", ("higher_is_better", "False")),
    ],
)
def test_scores_that_are_called_costs_elsewhere_are_a_question(rows):
    assert FORWARD in offers(rows, layout="scores", votes_in=None if rows[0][0] == "Task" else "columns")


@pytest.mark.parametrize(
    "rows",
    [
        [*across(RANKS), ["Final rank", 1, 2, 3, 4]],
        [[*row, last] for row, last in zip(down(RANKS), ["Result", 2, 1, 3, 4], strict=True)],
        [[first, *row] for row, first in zip(down(RANKS), ["Lp.", 1, 2, 3, 4], strict=True)],
    ],
)
def test_a_result_or_a_numbering_is_not_counted_as_a_vote(rows):
    assert offers(rows)[0] == FORWARD


def test_large_numbers_of_one_length_may_be_counts():
    shares = [410_000, 230_500, 980_100, 120_000, 555_000, 301_000]
    rows = [[*row, cell] for row, cell in zip(across(RANKS), ["Udziały", *shares], strict=True)]
    assert offers(rows)[:2] == [Profile.from_rankings(VOTES, shares), FORWARD]


def test_a_spoiled_ballot_is_a_question_under_any_heading():
    notes = ["Notes", "", "", "", "", "", "spoiled"]
    assert FORWARD in offers([[*row, cell] for row, cell in zip(across(RANKS), notes, strict=True)])


@pytest.mark.parametrize("cell", ["#DIV/0!", "about 3"])
@pytest.mark.parametrize("layout", [None, "scores"])
def test_a_cell_with_a_digit_in_it_is_no_number(cell, layout):
    rows = across(SCORES if layout else RANKS)
    rows[2][3] = cell
    with pytest.raises(InputError, match=f"line 3: '{cell}' is not a number"):
        table(rows, layout=layout)


def test_a_full_stop_after_a_voter_does_not_split_the_vote():
    rows = long(RANKS, "Rank")
    rows[1][0] += "."
    assert table(rows) == FORWARD


def saved(folder, tables):
    for i, rows in enumerate(tables):
        (folder / f"{i}.csv").write_text(delimited(rows))
    return sorted(folder.iterdir())


def test_each_file_may_hold_one_row_of_a_leaderboard(tmp_path):
    header, *rows = down(SCORES, "Model")
    assert read(saved(tmp_path, [[header, row] for row in rows]), layout="scores") == BACKWARD


def test_one_address_in_two_files_is_a_question(tmp_path):
    header, *rows = [[f"{row[0]}@example.org", *row[1:]] for row in across(RANKS)]
    header[0] = "Email"
    files = saved(tmp_path, [[header, *rows[:4]], [header, *rows[3:]]])
    with pytest.raises(InputError, match="the same voter stands in") as refusal:
        read(files)
    assert "@" not in str(refusal.value)
    assert read(files, **refusal.value.readings[0]).votes == 7


@pytest.mark.parametrize("times", [1, 400])
@pytest.mark.parametrize(("headings", "cells"), [(NAMES, RANKS), (["1st", "2nd", "3rd", "4th"], VOTES)])
def test_a_last_row_that_may_be_the_result_is_a_question_at_any_length(headings, cells, times):
    rows = [["Voter", *headings], *([f"v{i}", *row] for i, row in enumerate(cells * times))]
    without, counted = offers([*rows, ["Result", *cells[0]]])
    assert (without, counted.votes) == (table(rows), 6 * times + 1)


def test_a_word_for_the_result_that_all_rows_have_is_no_question():
    assert table([["Stage", *NAMES], *(["Final", *row] for row in RANKS)]) == FORWARD


@pytest.mark.parametrize("again", ["jo sé", "Jose", "JosÃ©", "José.", "<b>José</b>"])
def test_every_layout_knows_a_voter_by_the_same_key(again):
    cast = list(zip(["José", "Bo", "Cy", "Di", "Ed", again], RANKS, strict=True))
    wide = [["Voter", *NAMES], *([voter, *row] for voter, row in cast)]
    turned = [["Team", *NAMES], *wide[1:]]
    in_rows = ([voter, *pair] for voter, row in cast for pair in zip(NAMES, row, strict=True))
    for rows in (wide, list(zip(*turned, strict=True)), [["Voter", "Team", "Rank"], *in_rows]):
        assert offers(rows) == [*map(Profile.from_rankings, (VOTES[:-1], VOTES[1:])), FORWARD]


@pytest.mark.parametrize("voter", ["", "#REF!"])
def test_a_row_of_a_long_table_needs_its_voter(voter):
    rows = long(RANKS, "Rank")
    rows[2][0] = voter
    with pytest.raises(InputError, match="line 3: this row has nothing under 'Task'"):
        table(rows)
