"""The formats that have one vote a line."""

import random
import tracemalloc

import pytest

from exactk import read, score, solve
from tests.io.support import delimited, election, offered, refusal, text
from tests.preflib import expected

HEADER = "# NUMBER ALTERNATIVES: 2 // # ALTERNATIVE NAME 1: A // # ALTERNATIVE NAME 2: B // "
VOTEKIT = 'VoteKit RankProfile,v2 // Candidates // "(A, a:str:0)",(7:int:1) // =,=,= // '

READ = {
    "preflib": [
        (HEADER + "2: 1, 2 // 1: {1, 2} // 0: 2,1 // 3: 1,2", "5:A>B; A=B"),
        ("# NUMBER ALTERNATIVES: 2 // 1: 2,1", "2>1"),
        ("# ALTERNATIVE NAME 0: a\x85b // # ALTERNATIVE NAME 1: 0 // 1: 1,0", "0>a\x85b"),
    ],
    "preflib-old": [
        ("2 // 0,A  // 1,B, Jr // 4,4,3 // 2,1,0, // 1,{},{0,1} // 1,,0", "2:B, Jr>A; A=B, Jr; A")
    ],
    "typed": [
        ("3: A > B = C # ours // B>A // 2 x C > A // 2* A", "3:A>B=C; B>A; 2:C>A; 2:A"),
        ("Doe, J > Roe, K // Roe, K > Doe, J", "Doe, J>Roe, K; Roe, K>Doe, J"),
        ("C# ≻ {Go, F#} // Go -> C#", "C#>Go=F#; Go>C#"),
        ("3: A // 2: B", "3:A; 2:B"),
        ("1 > 2 > 3 // 2: 3 > 1", "1>2>3; 2:3>1"),
        ("Straße > ZÜRICH // zu\u0308rich  >  STRASSE", "Straße>ZÜRICH; ZÜRICH>Straße"),
        ("> A >> B // A > undervote > B", "2:A>B"),
    ],
    "blt": [
        ('2 1 # seats // (a) 2 1 2 0 // 1 - 2 = 1 0 // 1 0 // 0 // "A" // "B" // "Title"', "2:A>B; A=B; 1:"),
        ('2 1 // 1 2 1 0 // 0 // "A" "B" "Title"', "B>A"),
        ('2 1 // 1 2 1 0 // 0 // "A" "Green" // "B" "Red" // "Title"', "B>A"),
        ('2 1 // 1 2 1 0 // 0 // "A" "Green" // "B" "Red"', "B>A"),
        ('3 1 // 1 2 1 3 0 // 0 // "A" "B" // "C" // "Title"', "B>A>C"),
        ('2 1 // 1 2 1 0 // 0 // Al "Ace" B // Bo // Title', 'Bo>Al "Ace" B'),
        ('4 1 // -1 -4 // 1 4 3 1 2 0 // 0 // "A" // "B" // "C" // "D" // "T"', "C>B"),
        ('2 1 // 1 2 1 0 // 0 // "Al "Ace" B" // "Bo #1" # once "Bob"', 'Bo #1>Al "Ace" B'),
        ('3 1 // 1 2 1 3 0 // 0 // "A" // "B" "Red" // "C" "Blue" // "Title"', "B>A>C"),
        ('3 1 // 1 2 1 3 0 // 0 // "A" "Red" // "B" "Blue" // "C" // "Title"', "B>A>C"),
        ('3 1 // 1 2 1 3 0 // 0 // "A" "Labour" // "B" // "C" // "Title"', "B>A>C"),
        ('3 1 // 1 2 1 3 0 // 0 // "A" "B" // "C" // "Title" // "Source" // "Note"', "B>A>C"),
        ("2 1 // 1 2 1 0 // 0 // # ALTERNATIVE NAME 1: A // # ALTERNATIVE NAME 2: B // Title", "B>A"),
        ('3 1 // 1 2 1 3 0 // 0 // "A" "Al Green" // "C" // "T" // some // bare // notes', "Al Green>A>C"),
        ("2 1, // 3 2 1 0, // 0, // A, // B, // Title,", "3:B>A"),
        (
            '/* /* */ // */ 2 1 // 1 2 /* 1 */ 0 // /* 9 1 0 // 0 */ // 1 1 0 // 0 // "A" "/* B"',
            "/* B; A",
        ),
        ('2 1 # a /* in a comment // 1 2 1 0 // 0 "A" "B"', "B>A"),
        ('2 1 // 1 2 1 0 // "A" "B" "Title"', "B>A"),
        ('3 2 -3 4 1 2 0 2 3 2 0 0 "A" "B" "C" "Title"', "4:A>B; 2:B"),
        (
            '3 1 // [nick a b // c] [droop x] // [withdrawn c] // 2 b=a 0 // 1 c 2 a 0 // 0 // "A" "B" "C"',
            "2:A=B; B>A",
        ),
        ('3 1 // (a) 2 1 0 // (b c) 1 3 0 // (d) 3=1 0 // (e) 0 // 0 // "A" "B" "C"', "B>A; A>C; A=C; 1:"),
        ('2 1 // (a) 1 2 0 // (b) 1 1 2 0 // 0 // "A" "B"', "B; A>B"),
        ('2 1 // (a) 7 2 0 // (b) 2 1 0 // 0 // "A" "B"', "7:B; 2:A"),
    ],
    "blt-csv": [
        (
            '2,1, // 3,2,1, // 1,1, // "Candidate 1","A, Jr","Red", // "Candidate 2","B","", // "Ward",',
            "3:B>A, Jr; A, Jr",
        ),
        ("2;1;; // 3;2;1 // ;; // Candidate 2;B;Red // Candidate 1;A;Red", "3:B>A"),
        ("2,1,, // 3,2,1,0 // 1,1=2,0, // 0,,, // A,,, // B,,, // Title,,,", "3:B>A; A=B"),
    ],
    "cef": [
        (
            "#/Candidates: a ; A ; B // #/Number of Seats: 2 // #/Voting Methods: X; Y // a>A = B*3 # ours",
            "3:a>A=B",
        ),
        (
            "#/weight allowed: TRUE // x@y, sig:1 || A > B ^7 * 2 // /EMPTY_RANKING/ * 2 // B#note",
            "14:A>B; 2:; B",
        ),
        ("#/Weight Allowed: false // #/Implicit Ranking: false // A > B ^7 * 2", "2:A>B"),
        ("A > B * 3 // B > A", "3:A>B; B>A"),
        ("B * 2 // one, two || A > B", "2:B; A>B"),
    ],
    "debian": [
        (
            '"V: vote MD5" // Option 1->: A // / Option 2->: B b // |/ // V: 91 a An // V: -- b // 2- c',
            "B b>A; 1:; A",
        ),
        (
            "".join(f"Option {a}-->: N{a} // " for a in "123456789A") + "V: A987654321 ann",
            ">".join(f"N{a}" for a in "A987654321"),
        ),
    ],
    "votekit": [
        (
            VOTEKIT + "Ranking_1,Ranking_2,Ranking_3,&,Weight,&,Voter Set // "
            "\"{'0', '1'}\",{},,&,2.0,&,Ann,Bo // {'1'},{'~'},{'0'},&,1.0,&",
            "2:A, a=7; 7>A, a",
        ),
        (
            VOTEKIT + "0,1,&,Weight,& // 2.0,10.0,&,3.0,& // 1.0,1,&,1.0,& // 1.0,,&,1.0,&",
            "3:7>A, a; A, a=7; A, a",
        ),
    ],
    "civs": [
        ("A,B,C,D // 1,4,4,3 // No opinion,1,No opinion,4", "A>D>B=C; B>D"),
        (
            "A,B,C,D // 1,4,4,4 // 4,1,4,4 // 4,1,2,4 // 1,2,3,4 // 4,4,4,1",
            "A>B=C=D; B>A=C=D; B>C>A=D; A>B>C>D; D>A=B=C",
        ),
        ('"A";"B";"C"; // "1";"3";"3"; // No opinion; 1; 3;', "A>B=C; B>C"),
        ("# Candidates: A / B / C // 2X 3,1,- // 1, 1, 2", "2:B>A; A=B>C"),
    ],
    "buckets": [
        ("[{1}, {2, 3}]", "1>2=3"),
        ("% ours // r1 := [[A],[B, C]] // r2: [[C], \\ // [A]] // [[]] // [B, {A}]", "A>B=C; C>A; 1:; B>A"),
        ("""[{'Doe, J'}, {"O'Neil"}] // [{O'Neil}]""", "Doe, J>O'Neil; O'Neil"),
    ],
    "abif": [
        ('{"ballotcount": 3} // =a:[A] # first // =b : [B] // 2:a>b // 1: [B] = a', "2:A>B; A=B"),
        ("2:A/1,B/5,C/5 // 1:A/5>B/2 # scored", "2:B=C>A; A>B"),
        ('2:[x, y]>B // 1:B>"x, y"', "2:x, y>B; B>x, y"),
        ("[Ann]: A // [Bo]: B // 1:B>A", "Bo>Ann"),
        ('=A:[Ann] // 2:A>[Bo] // 1:"Bo">[Ann]', "2:Ann>Bo; Bo>Ann"),
        ("=A:[Ann] // B:[Bo] // 2 * B/1, A/2", "2:Ann>Bo"),
        ("1:A/4,B/5,C // 2:C/1,A/,B", "B>A; 2:C"),
    ],
}

REFUSED = [
    (HEADER + "1: 1,2 // 1: 2,", "line 5: '1: 2,' is cut off"),
    (HEADER + "1: 1,2 // 1: {2,1", "line 5"),
    (HEADER + "1: 1,2 // 1", "line 5"),
    (HEADER + "1: 3", "line 4: alternative 3 is not declared"),
    (HEADER + "-1: 1,2", "line 4: the count '-1' is negative"),
    (HEADER + f"{2**52}: 1,2 // {2**52 + 1}: 2,1", "overflow"),
    (HEADER + f"{10**40}: 1,2", "overflow"),
    (HEADER + "0: 1,2", "no votes"),
    (HEADER + "1: 1,2 // " + HEADER, "one election"),
    ("# DATA TYPE: soc // " + HEADER + "1: 1,2 // 1: 2", "line 6: a soc vote ranks all 2"),
    ("# DATA TYPE: cat // " + HEADER + "1: 1,2", "not rankings"),
    ("# NUMBER UNIQUE ORDERS: 2 // " + HEADER + "1: 1,2", "cut off"),
    ("# NUMBER ALTERNATIVES: 2 // # ALTERNATIVE NAME 1: A", "cut off"),
    ("# NUMBER ALTERNATIVES: 1000000000", "line 1: 1,000,000,000 alternatives are more than the limit"),
    ("1000000000 // 1,A", "more than the limit"),
    ("1000000000 1 // 1 1 0", "more than the limit"),
    ("2 // 1,A // 2,B // 5,5,2 // 3,1,2", "line 4: the header declares 5 votes but there are 3"),
    ("2 // 1,A", "cut off"),
    ("2 1 // 1 1 2 0 // 1 2", "line 3"),
    ("2 1 // 1 1 2 0", "cut off"),
    ('2 1 // 1 1 3 0 // 0 // "A" // "B"', "line 2: candidate 3"),
    ('2 1 // 1 1 2 0 // 0 // "A" // "B', "cut off"),
    ('2 1 // /* a // b */ // 1 1 0 // 1 1 3 0 /* c */ // 0 // "A" "B"', "line 5: candidate 3"),
    ('2 1 // 1 1 0 2 0 // 0 // "A" "B"', "line 2: candidate 0"),
    ('2 1 // [seats 2] // 1 1 0 // 0 // "A" "B"', "line 2: '[seats 2]' is not a known option"),
    ('2 1 // [nick a a] // 1 a 0 // 0 // "A" "B"', "line 2: [nick"),
    ("2 1 // 1 1 0 // 0 // 1 2 1 0 // 0 // A // B", "line 4: the ballot '1 2 1 0' follows the end"),
    ('2 1 // 1 1 0 // 0 // "A" "B" "T" // 2 1 // 1 2 0', "one election"),
    ("2 1 // 1 1 0 // 0 // # ALTERNATIVE NAME 1: A // Title", "cut off"),
    ("2,1 // 1,1 // Candidate 1,A // Ward", "do not name 1 to 2"),
    ("2,1 // 1,3 // Candidate 1,A // Candidate 2,B", "line 2: candidate 3"),
    ("2,1 // 1,2,1 // 0 // A // B", "line 2: '1,2,1' is cut off"),
    ("#/Candidates: A;B // A > B * 8 ^7", "line 2: 'B * 8' is not a candidate"),
    ("#/Candidates: A;B // A > /EMPTY_RANKING/", "line 2"),
    ("#/Candidates: A;B // A < B", "line 2"),
    ("#/Candidates: A;B // A >", "line 2"),
    ("#/Candidates: A;B // A > B ^3", "Weight Allowed"),
    (
        "#/Candidates: A;B // #/Reversed: true // A > B",
        "line 2: the parameter '#/Reversed: true' is not known",
    ),
    ("Option 1-->: A // Option 2-->: B // V: 12 ann // W: 21 bo", "line 4: this line may be a vote"),
    ("#/Candidates: A;B // A ^2 // #/Weight Allowed: true", "line 3: a parameter follows"),
    ("#/Weight Allowed: yes // A ^2", "true or false"),
    ("A > B // " * 300 + "B > A * 3", "'A * 3' has a count after the name"),
    ("C# > Go * 2", "at the end of a name"),
    ("Option 1-->: A // Option 2-->: B // V: 12 ann // V: 1", "line 4: this line is cut off"),
    ("Option 1-->: A // V: 1 ann // Option 1-->: B // V: 1 ann", "line 3: option 1 is out of order"),
    (VOTEKIT + "Ranking_1,&,Weight,& // {'2'},&,1.0,&", "line 6: \"{'2'}\" is not a set"),
    (VOTEKIT + "Ranking_1,&,Weight,& // {'1'},&,1", "line 6"),
    (VOTEKIT + "Ranking_1,Extra,&,Weight,& // {'1'},x,&,1,&", "line 5"),
    (VOTEKIT.replace(",v2", "") + "Ranking_1,&,Weight,& // {'1'},&,1,&", "line 3"),
    ("# Candidates: A / B // 1,2 // 1", "line 3"),
    ("[{A}, {B}] // [{B}, {A", "line 2"),
    ("[{A}, {B}] // 3: [{B}, {A}]", "line 2: '3' could be a count or a label"),
    ("[[A, B], [B, A]] // [[A], [B]]", "line 1: '[[A, B], [B, A]]' has a name twice"),
    ('[["A", "B"], ["C", "D"]]', "JSON"),
    ('[{"a": 1}] // [{"a": 2}]', "JSON"),
    ("=A:[Ann] // 1:A>B", "line 2: 'B' is not declared"),
    ("=A:[Ann] // 1:A>[B],[C]/3", "line 2: commas give no order"),
    ("{ballotcount: 9} // =A:[Ann] // 2:A", "declares 9 votes"),
    ('{"ballotcount": 9} // 2:A>B', "declares 9 votes"),
    ("=A:[Ann] // =B:[Bo] // 2:A,B", "line 3: commas give no order"),
    ("A > B // B >", "line 2"),
    ("A > B // B < A", "best first"),
    ("3 A > B // 2 B > A", "line 1: '3 A' has something before the name"),
    ("3 A > B > C // 2 A > C > B", "line 1: '3 A' has something before the name"),
    ("Ann: A > B // Bo: B > A", "before the name"),
    ("1. A > B // 2. B > A", "before the name"),
    ("A > B (3) // B > A (2)", "after the name"),
    ("A > B > C: 3 // B > A > C: 2", "after the name"),
    ("Lunch // 3: A > B // 2: B > A", "line 1: 'Lunch' looks like a title"),
    ("3: A, B, C // 2: B, A", "no >"),
    ("A > B > C // B, A, C", "line 2: 'B, A, C' holds several names"),
    ("1,000: A > B", "--decimal"),
    ('{"votes": [["A", "B"]]}', "JSON"),
    ("<html><body> // <p>A</p>", "markup"),
]


WARNED = [
    ('2 1 // [undeclared 2] // 1 1 2 0 // 0 // "A" "B"', "A>B", '--exclude "#2"'),
    ("#/Candidates: A;B // a > B > A", "B>A", "does not list 'a'"),
]
ASKED = [
    ("Option 1-->: A // Option 2-->: B // V: 12 ann // V: 21  Ann", ["A>B", "B>A", "A>B; B>A"]),
    ("=O:[Oslo] // 9:O // 1:[Olso]", ["10:Oslo", "9:Oslo; Olso"]),
    ("1: A > B // 2: B > A // 3: A > B", ["2:A>B; B>A", "4:A>B; 2:B>A"]),
    ("Lunch // A > B // B > A", ["1:; A>B; B>A", "Lunch; A>B; B>A"]),
]
# Each starts as some format does.
TABLES = [
    ("5,1 // 4,3,1,2 // 2,5", {"layout": "ballots", "votes_in": "rows"}),
    ("A,B,C // 1,2,3 // 3,1,1 // 1,2,2", {}),
    (
        "A,B,C,D,E // 5,4,No opinion,4,3 // 3,4,5,5,2 // 1,4,4,5,2",
        {"layout": "scores", "blank": "No opinion"},
    ),
    ("A,B,C // 1,3,3 // No opinion,1,2", {"layout": "grid", "blank": "No opinion"}),
    ("[A],[B] // [B],[A]", {"votes_in": "rows"}),
    ("Voter,Ranking // Ann,A > 2 * 3 // Bo,2 * 3 > A", {}),
]


@pytest.mark.parametrize(("content", "votes", "message"), WARNED)
def test_what_may_surprise_gets_one_warning(content, votes, message):
    profile = text(content)
    assert profile == election(votes)
    assert [message in warning for warning in profile.reading["warnings"]] == [True]


@pytest.mark.parametrize(("content", "elections"), ASKED)
def test_what_may_change_the_election_is_a_question(content, elections):
    assert offered(content) == list(map(election, elections))


def test_condorcets_format_says_what_becomes_of_the_unranked():
    profile = text("#/Candidates: A;B;C # all // #/Implicit Ranking: false # strict // A > B * 2 // C > A")
    assert [score(profile, "C > A > B", 2, unranked=one) for one in (None, "ignore", "last")] == [0, 0, 4]
    assert solve(profile).problem["unranked"] == "ignore"


@pytest.mark.parametrize(("content", "options"), TABLES)
def test_no_format_captures_a_table(content, options):
    assert text(content, **options).reading["format"] == "csv"


def test_ratings_are_not_taken_for_civs_ranks():
    for seed in range(200):
        rng = random.Random(seed)
        n = rng.choice([5, 7, 10])
        cells = [*map(str, range(1, n + 1)), *["No opinion"] * (seed % 2)]
        rows = [[f"Film {a}" for a in "ABCDEFGHIJ"[:n]], *(rng.choices(cells, k=n) for _ in range(12))]
        assert "--" in refusal(delimited(rows)), seed


def test_the_name_that_civs_gives_its_file_is_evidence():
    assert text("A,B,C // 2,3,3 // 3,3,3", "civs_ballots.csv") == election("A>B=C; A=B=C")
    assert "--layout scores" in refusal("A,B,C // 2,1,0 // 0,0,2", "civs_ballots.csv")


def test_the_ending_tells_cef_from_typed_lines():
    assert text("A>B*3", "votes.cvotes") == election("3:A>B")


def test_a_candidate_without_a_score_is_still_an_alternative():
    assert text("1:A/2,B/1,C", "votes.abif") == election("A>B", ["A", "B", "C"])


def test_counts_that_happen_to_rise_get_no_warning():
    assert text("1: A > B // 2: B > A // 3: B // 4: A").reading["warnings"] == []


@pytest.mark.parametrize(("kind", "content", "votes"), [(k, *case) for k in READ for case in READ[k]])
def test_a_format_is_told_by_its_content(kind, content, votes):
    profile = text(content, "misnamed.csv")
    assert profile == election(votes)
    assert (profile.reading["format"], profile.reading["warnings"]) == (kind, [])


@pytest.mark.parametrize(("content", "message"), REFUSED)
def test_a_bad_file_is_refused_with_its_cause(content, message):
    assert message in refusal(content)


def test_numbered_alternatives_stay_distinct_and_keep_their_numbers():
    profile = text(
        "# ALTERNATIVE NAME 0: X // # ALTERNATIVE NAME 7: X // # ALTERNATIVE NAME 9: x // 1: 7,0,9"
    )
    assert (profile.names, profile.ids, profile.levels.tolist()) == (("X", "X", "x"), (0, 7, 9), [[1, 0, 2]])


def test_a_time_of_day_is_not_a_count():
    profile = text("12:30 > 13:00 // 2: 13:00 > 12:30")
    assert (profile.names, profile.votes) == (("12:30", "13:00"), 3)


def test_an_error_far_into_a_file_has_its_line():
    assert "line 5004" in refusal(HEADER + "1: 1,2 // " * 5000 + "1: 5")


@pytest.mark.parametrize("row", expected("odd", "paper", "mixed"))
def test_real_preflib_files_have_their_stated_size(row):
    profile = read(row["path"])
    assert (profile.alternatives, profile.votes) == (int(row["alternatives"]), int(row["votes"]))


def test_short_votes_past_the_limit_are_refused_before_their_array_is_made():
    lines = [f"1: {i % 10_000 + 1},{(i + 1 + i // 10_000) % 10_000 + 1}\n" for i in range(50_001)]
    tracemalloc.start()
    said = refusal("# NUMBER ALTERNATIVES: 10000\n" + "".join(lines))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert "more than the limit of 500,000,000" in said
    assert peak < 50_000_000


def test_short_votes_over_many_alternatives_keep_their_weights():
    profile = text(
        "# NUMBER ALTERNATIVES: 500"
        + " // 1: 1,2" * 3
        + "".join(f" // 1: {a}" for a in range(1, 501))
        + " // 0.5: 2,{1,3}"
    )
    assert profile == election("6:1>2; 2>1=3; " + "; ".join(f"2:{a}" for a in range(1, 501)))


def test_no_opinion_has_no_say_as_in_civs():
    content = "A,B,C,D // 1,4,4,3 // No opinion,1,No opinion,4"
    assert (text(content).unranked(), text(content, unranked="last").unranked()) == ("ignore", "last")
    assert text("A,B,C // 1,3,3 // 2,1,3", "civs_ballots.csv").unranked() == "last"


def test_a_cef_comment_may_start_anywhere():
    content = "#/Candidates: A;B;C#all;D // A > B#was C > A * 9 // B > C * 2#x^3 // t || C#a || b"
    assert text(content) == election("A>B; 2:B>C; C")
    assert text("A > B * 2#or B > A // B > A * 3") == election("2:A>B; 3:B>A")


@pytest.mark.parametrize("content", ["Go > C * 2 // C# > Go * 3", "#/Candidates: C#;Go // Go * 3"])
def test_a_cef_name_is_not_cut_at_its_hash(content):
    assert "at the end of a name" in refusal(content)
