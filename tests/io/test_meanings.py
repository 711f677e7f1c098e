"""What a cell means where the plain reading would change the result: no opinion, times and runs."""

import pytest

from exactk import InputError, solve
from tests.io.support import election, offered, refusal, text


@pytest.mark.parametrize("cell", ["No opinion", "don't know", "Weiß nicht"])
@pytest.mark.parametrize(
    "content",
    [
        "Voter,A,B,C // x,1,2,3 // y,{0},1,2 // z,{0},1,2",
        "Rank 1,Rank 2,Rank 3 // A,B,C // B,C,{0} // B,C,{0}",
        "voter,item,rank // x,A,1 // x,B,2 // x,C,3 // y,A,{0} // y,B,1 // y,C,2 // z,B,1 // z,C,2",
    ],
)
def test_no_opinion_is_a_question_until_unranked_is_given(content, cell):
    profile = text(content.format(cell))
    with pytest.raises(InputError, match=f"{cell}.*--unranked") as caught:
        solve(profile)
    assert [solve(profile, **reading).ranking[0] for reading in caught.value.readings] == ["A", "B"]
    assert solve(text(content.format(cell), unranked="ignore")).ranking[0] == "A"


def test_no_preference_ends_a_ballot_but_is_no_rank():
    assert text("Rank 1,Rank 2 // A,B // B,No preference").unranked() == "last"
    assert "--unranked" in refusal("Voter,A,B // x,1,2 // y,No preference,1 // z,1,2", unranked="ask")


def test_an_unknown_word_among_ranks_may_mean_no_opinion():
    found = offered("Voter,A,B,C // x,1,2,3 // y,en tiedä,1,2 // z,3,1,2 // w,1,3,2", unranked="ask")
    assert [profile.unranked() for profile in found] == ["last", "ignore"]


def test_a_run_goes_by_its_scores_and_then_by_the_last_id():
    run = "7 Q0 d10 1 0.5 x // 7 Q0 d2 2 0.5 x // 7 Q0 d9 3 0.1 x // 7 Q0 d1 4 0.9 x"
    assert text(run) == election("d1>d2>d10>d9")
    assert text(run, layout="scores") == election("d1>d2=d10>d9")
    assert offered("7 Q0 a 1 0 x // 7 Q0 b 2 0 x // 7 Q0 c 3 0 x") == [election("a>b>c")]


def revote(late, other, early):
    return f"Hetki,Voter,Rank 1,Rank 2 // {late},x,A,B // {other},y,B, // {early},x,B,A"


@pytest.mark.parametrize(
    "times",
    [
        ("2026-03-09 10:00", "2026-03-08 10:00", "2026-03-06 11:00"),
        ("1/2/2026 9:05:00", "12/31/2025 9:00:00", "12/30/2025 21:00:00"),
        ("2/1/2026", "31/12/2025", "1/2/2025"),
        ("01.04.2026", "05.03.2026", "04.03.2026"),
        ("2026/03/09 1:00:00 PM AST", "2026/03/09 12:30:00 PM AST", "2026/03/09 11:00:00 AM AST"),
        ("2026-03-09T09:00:00-05:00", "2026-03-09T09:00:00Z", "2026-03-09T12:00:00+01:00"),
        ('"March 9, 2026"', '"March 8, 2026"', '"Feb 28, 2026"'),
        ("11:10", "10:00", "08:55"),
        ("1773050400", "1772964000", "1772791200"),
    ],
)
def test_repeats_go_by_the_time_whatever_the_order_of_the_rows(times):
    header, *rows = revote(*times).split(" // ")
    for content in (" // ".join([header, *order]) for order in (rows, rows[::-1])):
        assert text(content, repeats="last") == election("A>B; B")
        assert text(content, repeats="first") == election("B>A; B")


def test_times_that_leave_the_order_open_are_a_question():
    assert "the day or with the month" in refusal(revote("1/2/2026", "1/1/2026", "2/1/2026"), repeats="last")
    assert "line 4: ''" in refusal(revote("2026-03-09", "2026-03-08", ""), repeats="last")
    assert offered(revote("2026-03-09", "2026-03-08", ""), repeats="last") == [election("B>A; B")]


def test_a_second_vote_in_a_long_table_goes_by_its_time():
    late, early = "2026-03-09,x,A,1 // 2026-03-09,x,B,2", "2026-03-01,x,B,1 // 2026-03-01,x,A,2"
    content = f"date,voter,item,rank // {late} // {early} // 2026-03-02,y,B,1 // 2026-03-02,y,A,2"
    assert text(content, repeats="last") == election("A>B; B>A")


@pytest.mark.parametrize(
    "cells",
    [
        ('"1. a\n2. b\n3. c"', '"2. a\n1. c\n3. b"', '"1. b\n2. a\n3. c"'),
        ("1) a; 2) b; 3) c", "1) c; 2) a; 3) b", "1) b; 2) a; 3) c"),
        ("a b c", "c a b", "b a c"),
    ],
)
def test_a_list_in_one_cell_may_be_numbered_or_spaced(cells):
    assert text("ID,Wohin? // 1,{} // 2,{} // 3,{}".format(*cells)) == election("a>b>c; c>a>b; b>a>c")


def test_spaces_do_not_divide_words_that_keep_together():
    refusal("ID,Wohin? // 1,Oslo New York Lima // 2,New York Lima Oslo // 3,Lima Oslo New York")
