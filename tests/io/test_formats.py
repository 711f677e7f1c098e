"""The formats that have one vote a line."""

import pytest

from exactk import read
from tests.io.support import election, refusal, text
from tests.preflib import expected

HEADER = "# NUMBER ALTERNATIVES: 2 // # ALTERNATIVE NAME 1: A // # ALTERNATIVE NAME 2: B // "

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
    ],
    "abif": [
        ('{"ballotcount": 3} // =a:[A] # first // =b : [B] // 2:a>b // 1: [B] = a', "2:A>B; A=B"),
        ("2:A/1,B/5,C/5 // 1:A/5>B/2 # scored", "2:B=C>A; A>B"),
        ('2:[x, y]>B // 1:B>"x, y"', "2:x, y>B; B>x, y"),
        ("[Ann]: A // [Bo]: B // 1:B>A", "Bo>Ann"),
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
    ("Lunch // A > B // B > A", "line 1: 'Lunch' looks like a title"),
    ("3: A, B, C // 2: B, A", "no >"),
    ("A > B > C // B, A, C", "line 2: 'B, A, C' holds several names"),
    ("1,000: A > B", "--decimal"),
    ('{"votes": [["A", "B"]]}', "JSON"),
    ("<html><body> // <p>A</p>", "markup"),
]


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
