"""What a question offers: the likeliest reading first, each election once, and nothing past a limit."""

import pytest

from exactk import InputError, read
from tests.io.support import INPUTS, election, offered, refusal, text


def readings(content, **options):
    with pytest.raises(InputError) as caught:
        text(content, **options)
    return caught.value.readings


FIRST = {
    "ranks with loose ties": ("A,B,C,D // 1,2,2,3 // 4,4,1,1 // 1,4,2,4", "A>B=C>D; C=D>A=B; A>C>B=D"),
    "stars": ("A,B,C,D // 5,4,4,3 // 2,5,4,4 // 5,3,2,4", "A>B=C>D; B>C=D>A; A>D>B>C"),
    "ranks with a code, beside ids": (
        "Nr?,Kuka,A,B,C // 7214,x,1,1,2 // 9305,y,-1,1,3 // 1127,z,3,1,1 // 5560,w,1,1,2 // 8120,v,1,3,3",
        "2:A=B>C; B>C; B=C>A; A>B=C",
    ),
    "headings from the worst up": ("Worst,Middle,Best // A,B,C // D,A,C // B,D,A", "C>B>A; C>A>D; A>D>B"),
    "numbered ballots": ("Valinta 1,Valinta 2,Valinta 3 // 2,3,1 // 2,3,1 // 2,1,3", "2:2>3>1; 2>1>3"),
    "a member's number twice": (
        "Jäsen,Rank 1,Rank 2 // 4711,A,B // 5820,B,A // 1234,B, // 9981,A, // 4711,B,A",
        "2:B>A; B; A",
    ),
    "counts in unknown words": (",4 ääntä,2 ääntä // 1st,A,B // 2nd,B,A", "4:A>B; 2:B>A"),
    "a winner of every list": (
        "W,W,W // A,B,C // B,A,A // C,C,B // D,D,E // E,E,D",
        "W>A>B>C>D>E; W>B>A>C>D>E; W>C>A>B>E>D",
    ),
}


@pytest.mark.parametrize("case", FIRST)
def test_the_likeliest_reading_comes_first(case):
    content, votes = FIRST[case]
    assert offered(content)[0] == election(votes)


@pytest.mark.parametrize("heading", ["Pisteet [{}]", "{} (pisteet)", "pisteet_{}"])
def test_numbers_under_an_unknown_word_may_be_points_unless_short_votes_show_ranks(heading):
    header = ",".join(map(heading.format, ["Oslo", "Lima", "Bern"]))
    ranks, points = offered(f"{header} // 3,2,1 // 3,1,2 // 3,2,1")
    assert (points.levels[:, 0].max(), ranks.levels[:, 0].min()) == (0, 2)
    assert text(f"{header} // 3,2,1 // ,1,2 // 1,,").votes == 3


def test_one_slip_does_not_turn_points_into_ranks():
    assert "ranks or points" in refusal("P [A],P [B],P [C]" + " // 3,2,1" * 12 + " // 3,2,")


def test_full_ballots_under_unknown_headings_may_run_either_way():
    content = "Eka,Toka,Kolmas // A,B,C // B,C,D // D,A,B // C,D,A // A,C,D // A,B,D"
    forward, backward = "A>B>C; B>C>D; D>A>B; C>D>A; A>C>D; A>B>D", "C>B>A; D>C>B; B>A>D; A>D>C; D>C>A; D>B>A"
    assert offered(content) == [election(forward), election(backward)]
    assert text(content + " // C,,") == election(forward + "; C")


def test_no_election_is_offered_twice():
    content = "Voter,Rank 1,Rank 2 // x,A,B // y,B,A // x,A,B"
    assert readings(content) == [{"repeats": "first"}, {"repeats": "all"}]


def test_a_limit_is_named_in_place_of_a_senseless_reading(monkeypatch):
    monkeypatch.setattr("exactk.core.profile.MAX_ALTERNATIVES", 3)
    content = "Nimi,p,q // A,.1,.5 // B,.2,.4 // C,.4,.7 // D,.3,.9"
    assert "limit of 3" in refusal(content, layout="scores")
    assert not readings(content, layout="scores")


def test_a_limit_behind_a_second_question_is_named_too():
    with pytest.raises(InputError, match="limit of 10,000") as caught:
        read(sorted((INPUTS.parent / "misreads" / "lists-over-the-limit").iterdir()))
    assert not caught.value.readings
