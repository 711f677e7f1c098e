import json
import random
from itertools import permutations

import pytest

import exactk
from tests.io.support import delimited, election, offered, refusal, text

DUELS = {"layout": "duels"}
WINS = election("3:A>B; B>A; 4:B>C; 2:C>A; 5:C>D; A>D")
ROWS = "A,B,3 // B,A,1 // B,C,4 // C,A,2 // C,D,5 // A,D,1"
SQUARE = ",A,B,C,D // A,0,3,0,1 // B,1,0,4,0 // C,2,0,0,5 // D,0,0,0,0"
OFFERED = {
    "a square": SQUARE,
    "marks and blanks": "Team,A,B,C,D // A,x,3,,1 // B,1,x,4, // C,2,-,x,5 // D,,,,x",
    "columns in another order": ",D,C,B,A // A,1,0,3,0 // B,0,4,0,1 // C,5,0,0,2 // D,0,0,0,0",
    "totals": ",A,B,C,D,Sum // A,0,3,0,1,4 // B,1,0,4,0,5 // C,2,0,0,5,7 // D,0,0,0,0,0 // Sum,3,3,4,6,16",
    "a cross table": "No,Player,1,2,3,4 // 1,A,*,3,0,1 // 2,B,1,*,4,0 // 3,C,2,0,*,5 // 4,D,0,0,0,*",
    "names only above": "A,B,C,D // 0,3,0,1 // 1,0,4,0 // 2,0,0,5 // 0,0,0,0",
    "names only beside": "A,0,3,0,1 // B,1,0,4,0 // C,2,0,0,5 // D,0,0,0,0",
    "rows": ROWS,
    "arcs": "source,target,weight // " + ROWS,
    "arcs backwards": "weight,to,from // " + ROWS[::-1],
    "unknown headings": "voittaja,häviäjä,kertaa // " + ROWS,
    "one win a row": " // ".join(row[:3] for row in ROWS.split(" // ") for _ in range(int(row[4]))),
}


@pytest.mark.parametrize("form", OFFERED)
def test_duels_are_the_first_offer(form):
    profile = offered(OFFERED[form])[0]
    assert (profile, profile.unranked()) == (WINS, "ignore")


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("Winner,Loser,Wins // " + ROWS, {}),
        ("n,loser,winner // " + ROWS[::-1], {}),
        ("x,y,z // " + ROWS[::-1], DUELS | {"columns": "3,2,1"}),
        (",A,B,C,D // A,0,1,2,0 // B,3,0,0,0 // C,0,4,0,0 // D,1,0,5,0", DUELS | {"votes_in": "columns"}),
        ("3: A > B // B > A // 4: B > C // 2: C > A // 5: C > D // A > D", DUELS),
    ],
)
def test_the_headings_or_the_flags_say_who_won(content, options):
    profile = text(content, **options)
    assert (profile, profile.unranked()) == (WINS, "ignore")


@pytest.mark.parametrize(
    "content",
    [
        "4 // 9 3 0 1 // 1 0 4 0 // 2 0 0 5 // 0 0 0 7",
        "4 //  0 3 0 1 1 0 4 0 2 0 //  0 5 0 0 0 0",
        "0,3,0,1 // 1,0,4,0 // 2,0,0,5 // 0,0,0,0",
        "1 2 3 // 2 1 1 // 2 3 4 // 3 1 2 // 3 4 5 // 1 4 1",
    ],
)
def test_alternatives_may_go_by_number(content):
    assert text(content, **DUELS) == election("3:1>2; 2>1; 4:2>3; 2:3>1; 5:3>4; 1>4")
    assert refusal(content)


@pytest.mark.parametrize(
    ("content", "mention"),
    [
        ("l,r,won by // A,B,1st // B,C,2nd // C,A,tie // A,C,tie", "result is under 'won by'"),
        ("l,r,y // A,B,1 // B,C,0 // C,A,0 // A,C,1", "result is under 'y'"),
        ("home,away,h,a // A,B,3,4 // B,C,5,3 // C,A,7,3 // A,C,3,9", "result is under 'h', 'a'"),
        ("home,away,x // A,B,3:4 // B,C,5:3 // C,A,7:3 // A,C,3:9", "result is under 'x'"),
        ("l,r,Jahr // A,B,2019 // B,C,2019 // C,A,2021 // A,C,2020", "--count-column"),
        ("winner,loser // A,B // B, // C,A", "line 3: this duel lacks a side"),
        ("Sieger,Verlierer // A,B // B,C // D,E", "may be headings"),
        (",A,B,C // A,0,2,-1 // B,-2,0,3 // C,1,-3,0", "line 3: the count '-2' is negative"),
        (",A,B,C // A,0,2,1 // B,2,0,3 // D,1,3,0", "line 4: 'D' has no column"),
        (",A,B,C // A,0,2,1 // B,2,0,3", "no row for 'C'"),
        (",A,B,C // A,,1,0 // B,,,1 // C,,,", "one side of the diagonal is empty"),
        ("3 // 0 1 2 // 1 0 2 // 1 1", "9 numbers, but 8 follow"),
        ("A > B > C // B > A", "no duels"),
        ("winner,loser,tie // A,B,True // B,C,False // C,A,False // A,C,True", "may mark draws"),
        ("loser/winner,A,B,C // A,0,3,1 // B,2,0,4 // C,6,0,0", "--votes-in columns"),
        (",A,B,C // A,-,3/4,2/9 // B,1/4,-,4/5 // C,7/9,1/5,-", "holds two numbers"),
        ("5,1,2 // 1,4,3 // 2,2,9", "could be a square"),
        ("loser,B,C,D // winner,,, // A,3,1,1 // B,0,4,2 // C,1,0,5", "'A' has no column"),
    ],
)
def test_what_is_not_plainly_wins_is_refused(content, mention):
    assert mention in refusal(content, **DUELS)


@pytest.mark.parametrize("content", [SQUARE, ROWS, "2 // 0 1 // 2 0"])
def test_a_loser_never_beats_those_who_took_no_part(content):
    assert "--unranked last" in refusal(content, **DUELS, unranked="last")


@pytest.mark.parametrize(
    ("content", "votes"),
    [
        ("Rank 1,Rank 2 // A,B // B,C // A,C", "A>B; B>C; A>C"),
        ("A,B // B,C // A // C,A", "A>B; B>C; A; C>A"),
        ("Voter,A,B,C,D // A,,2,3,1 // B,1,,2,3 // C,1,2,,3 // D,1,2,3,", "D>B>C; A>C>D; A>B>D; A>B>C"),
        ("voter,candidate,rank // A,B,1 // A,C,2 // B,A,1 // B,C,2", "B>C; A>C"),
    ],
)
def test_short_ballots_and_peers_need_no_flag(content, votes):
    profile = text(content)
    assert (profile, profile.unranked()) == (election(votes), "last")


def test_a_ballot_of_three_is_no_duel_whatever_its_headings():
    assert "--columns" in refusal("Winner,Second,Loser // A,B,C // B,A,C // C,B,A // A,C,B")


def test_draws_and_shares_are_weights():
    assert offered(",A,B,C // A,x,½,1 // B,½,x,0 // C,0,1,x")[0] == election("A>B; B>A; 2:A>C; 2:C>B")
    assert text(",A,B // A,-,60% // B,40%,-", **DUELS) == election("60:A>B; 40:B>A")


def test_the_order_of_a_squares_rows_makes_no_difference():
    header, *rows = SQUARE.split(" // ")
    assert text(" // ".join([header, *rows[::-1]]), **DUELS).names == text(SQUARE, **DUELS).names


def test_groups_that_never_met_are_no_question():
    assert text("A > B // B > C // C > A // X > Y", unranked="ignore").alternatives == 5
    assert "a heading" in refusal("Results // A > B // B > C // C > A", unranked="ignore")


def test_a_square_larger_than_the_sample_is_read_whole():
    names = [f"t{a}" for a in range(500)]
    rows = [[name, *(int(b == a + 1) for b in range(500))] for a, name in enumerate(names)]
    assert text(delimited([["", *names], *rows]), **DUELS).votes == 499


def test_several_files_of_duels_are_pooled(tmp_path):
    (tmp_path / "a").write_text("winner,loser\nA,B\nB,C\n")
    (tmp_path / "b").write_text("loser,winner\nA,C\n")
    (tmp_path / "c").write_text("A > B > C\n")
    profile = exactk.read([tmp_path / "a", tmp_path / "b"])
    assert (profile, profile.unranked()) == (election("A>B; B>C; C>A"), "ignore")
    with pytest.raises(exactk.InputError, match="only some files"):
        exactk.read([tmp_path / "a", tmp_path / "c"])


@pytest.mark.parametrize("k", [2, 3, 4])
def test_the_median_goes_against_the_fewest_wins_for_every_k(run, tmp_path, k):
    rng, names = random.Random(3), "ABCDEF"
    wins = {(a, b): rng.randrange(9) for a in names for b in names}
    path = tmp_path / "wins.csv"
    path.write_text(delimited([["", *names], *([a, *(wins[a, b] for b in names)] for a in names)]))
    fewest = min(
        sum(wins[b, a] for i, a in enumerate(order) for b in order[i + 1 :]) for order in permutations(names)
    )
    arguments = ["solve", path, "--layout", "duels", "-k", str(k)]
    assert json.loads(run(*arguments, "--json").stdout)["distance"] == fewest
    assert "k makes no difference" in run(*arguments).stdout


def test_a_solve_in_python_cannot_put_the_others_last_either():
    with pytest.raises(exactk.InputError, match="the loser of a duel"):
        exactk.solve(text(SQUARE, **DUELS), unranked="last")


def test_converting_says_that_the_file_needs_a_flag(run, tmp_path):
    result = run("convert", "-", tmp_path / "wins.soi", stdin="winner,loser\nA,B\nB,C\n")
    assert "read it with --unranked ignore" in result.stderr


def test_a_small_square_in_markdown_is_offered_as_duels():
    square = (
        "| | A | B | C | // |---|--:|--:|--:| // | A | - | 3 | 0 | // | B | 1 | - | 3 | // | C | 0 | 0 | - |"
    )
    assert offered(square)[0] == election("3:A>B; B>A; 3:B>C")


def test_losers_without_their_winners_are_no_first_choices():
    assert "not plainly" in refusal("Loser,Count // A,3 // B,1 // A,4 // C,2")
