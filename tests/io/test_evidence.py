"""A reading rests on the values: other headings and languages change nothing, and no column is lost."""

import random
import tracemalloc

import pytest

from exactk import InputError, Profile, read
from exactk.io import read_bytes
from tests.io.support import delimited, election, offered, refusal, text

TOWNS, TREES = ["Pisa", "Metz", "Gent", "Århus", "Brno", "Graz"], ["Eik", "Bjørk", "Furu"]


def orders(rng, names, votes, partial=True):
    found = [rng.sample(names, rng.randint(2, len(names)) if partial else len(names)) for _ in range(votes)]
    return [rng.sample(names, len(names)), *found[1:]]


def ballots(votes, heading="Rank {}", blank=""):
    width = max(map(len, votes))
    return [[heading.format(r + 1) for r in range(width)], *(v + [blank] * (width - len(v)) for v in votes)]


def grid(votes, names, cell=str, blank=""):
    return [names, *([cell(vote.index(a) + 1) if a in vote else blank for a in names] for vote in votes)]


def beside(*tables):
    return [[cell for row in rows for cell in row] for rows in zip(*tables, strict=True)]


def column(heading, cells):
    return [[heading], *([cell] for cell in cells)]


def table(rows, separator=",", **options):
    return read_bytes(delimited(rows, separator).encode(), "votes", **options)


def outcome(rows, **options):
    """The profile, if there is one, and all that was said."""
    try:
        profile = table(rows, **options)
    except InputError as error:
        return None, str(error)
    return profile, "\n".join(profile.reading["warnings"])


VOTES = orders(random.Random(1), TOWNS[:4], 14)
FULL = orders(random.Random(2), TOWNS[:4], 14, partial=False)
VOTERS = column("Osoba", [f"o{i}" for i in range(14)])


def clean(rng, votes, names, added, may_be_long):
    """A table of these votes in any layout, with more columns at any place."""
    layout = rng.choice(["Rank {}", "Miejsce {}", "grid", *["long"] * may_be_long])
    rows = grid(votes, names) if layout == "grid" else ballots(votes, layout)
    if layout == "long":
        cast = [(v + 1, name, r + 1) for v, vote in enumerate(votes) for r, name in enumerate(vote)]
        rows = [rng.choice([["voter", "item", "rank"], ["wer", "was", "wo"]]), *map(list, cast)]
        added = [added[0], *(added[v] for v, _, _ in cast)]
    at = rng.choice([0, len(rows[0]), *[rng.randrange(len(rows[0]))] * (len(added[0]) == 1)])
    return [[*row[:at], *more, *row[at:]] for row, more in zip(rows, added, strict=True)]


def with_counts(rng, votes, heading):
    counts = [rng.randint(1, rng.choice([3, 9, 900])) for _ in votes]
    counts[:2] = [2, 3]
    return column(heading, counts), Profile.from_rankings(votes, counts)


def with_weights(rng, votes, heading):
    return column(heading, [f"{rng.uniform(0.3, 3):.2f}" for _ in votes]), None


def with_second_grid(rng, votes, heading):
    names = [heading + tree for tree in TREES]
    return grid(orders(rng, names, len(votes), False), names), None


def with_second_ballots(rng, votes, heading):
    return ballots(orders(rng, TREES, len(votes), False), heading + " {}"), None


def with_rounds(rng, votes, heading):
    half = len(votes) // 2
    ids = column(f"{heading}x", [f"p{i % half}" for i in range(len(votes))])
    return beside(column(heading, ["spring"] * half + ["autumn"] * half), ids), None


HARMLESS = {
    "a constant": lambda rng, i: "ja",
    "a constant number": lambda rng, i: 2026,
    "row numbers": lambda rng, i: i + 1,
    "serial numbers": lambda rng, i: rng.randrange(10**9, 10**10),
    "tokens": lambda rng, i: f"k{rng.getrandbits(40):x}",
    "times": lambda rng, i: f"2026-01-02 09:{i:02}:00",
    "addresses": lambda rng, i: f"p{i}@example.org",
    "remarks": lambda rng, i: {1: "takk", 2: "det var vanskelig!"}.get(i, ""),
}


def extended(seed, addition):
    rng = random.Random(seed)
    names, heading = TOWNS[: rng.randint(3, 6)], "".join(rng.sample("qxzvkwj", 5))
    votes = orders(rng, names, rng.choice([8, 12, 40]), rng.random() < 0.5)
    added, implied = addition(rng, votes, heading)
    return clean(rng, votes, names, added, may_be_long=len(added[0]) == 1), heading, votes, implied


@pytest.mark.parametrize(
    "addition", [with_counts, with_weights, with_second_grid, with_second_ballots, with_rounds]
)
def test_a_column_that_could_matter_is_used_or_named(addition):
    for seed in range(150):
        rows, heading, _, implied = extended(seed, addition)
        profile, said = outcome(rows)
        assert heading in said or (implied and profile == implied), (seed, said)


def test_a_column_that_splits_the_rows_into_contests_is_named_and_can_choose_one():
    for seed in range(60):
        rng = random.Random(seed)
        first, second = orders(rng, TOWNS[:4], rng.randint(4, 9)), orders(rng, TREES, rng.randint(4, 9))
        marks = rng.choice([("a", "b"), (1, 2), ("ordfører", "kasserer")])
        rows = beside(
            column("qxz", [marks[0]] * len(first) + [marks[1]] * len(second)), ballots(first + second)
        )
        assert f"--where qxz={marks[0]}" in outcome(rows)[1].replace("'", ""), seed
        assert outcome(rows, where={"qxz": marks[1]}) == (Profile.from_rankings(second), ""), seed


@pytest.mark.parametrize("kind", HARMLESS)
def test_a_harmless_column_gets_no_warning(kind):
    def addition(rng, votes, heading):
        return column(heading, [HARMLESS[kind](rng, i) for i in range(len(votes))]), None

    for seed in range(60):
        rows, _, votes, _ = extended(seed, addition)
        assert outcome(rows) == (Profile.from_rankings(votes), ""), seed


def test_a_column_of_groups_is_a_question_unless_its_whole_heading_is_known():
    def addition(rng, votes, heading):
        return column(heading, [["nord", "sør", "vest"][i * i % 7 % 3] for i in range(len(votes))]), None

    for seed in range(40):
        rows, heading, votes, _ = extended(seed, addition)
        assert Profile.from_rankings(votes) in offered(delimited(rows)), seed
        for other, is_read in (("Region", True), ("Precinct ID", True), ("Seat in district", False)):
            rows[0] = [other if text == heading else text for text in rows[0]]
            assert (outcome(rows)[0] == Profile.from_rankings(votes)) == is_read, (seed, other)
            heading = other


def test_a_contest_or_a_count_that_starts_far_down_is_noticed():
    assert (
        "--where qxz=a"
        in outcome(
            beside(column("qxz", "a" * 4200 + "b" * 140), ballots(VOTES * 300 + [TREES, TREES[::-1]] * 70))
        )[1]
    )
    assert "'qxz'" in outcome(beside(column("qxz", [1] * 4000 + [3] * 200), ballots(VOTES * 300)))[1]
    long = [[p, v, a, r + 1] for p in "xy" for v in range(900) for r, a in enumerate(VOTES[v % 14])]
    rows = [["qxz", "voter", "candidate", "rank"], *long]
    assert "--columns 1-4" in outcome(rows)[1]
    assert table(rows, layout="long", columns="1-4").votes == 1800


@pytest.mark.parametrize("heading", ["Voter", "E-post", "Osoba"])
def test_a_voter_who_appears_twice_is_told_by_lines_alone(heading):
    cells = [f"p{i}@example.org" if heading == "E-post" else f"p{i}" for i in [*range(4199), 7]]
    cells[-1] = " P 7" if heading != "E-post" else cells[-1].upper()
    rows = beside(column(heading, cells), ballots(VOTES * 300))
    said = outcome(rows)[1]
    assert "at lines 9 and 4201" in said
    assert "p7" not in said.lower()
    for repeats, gone in (("first", 4199), ("last", 7), ("all", 4200)):
        kept = [vote for i, vote in enumerate(VOTES * 300) if i != gone]
        assert table(rows, repeats=repeats) == Profile.from_rankings(kept)


def test_a_voter_who_votes_again_in_a_long_table_has_one_whole_vote_counted():
    first, again, others = " // x,A,1 // x,B,2 // x,C,3", " // X,C,1 // X,A,2", " // y,B,1 // y,A,2 // z,B,1"
    kept = ["A>B>C; B>A; B", "C>A; B>A; B", "A>B>C; C>A; B>A; B"]
    assert offered("voter,item,rank" + first + others + again) == list(map(election, kept))


@pytest.mark.parametrize("form", ["{}ª opção", "{}. valg", "第{}位", "{}e keuze", "{}-й выбор", "Sija {}"])
def test_ranks_may_be_worded_in_any_language(form):
    rows = beside(VOTERS, grid(VOTES, TOWNS[:4], form.format))
    assert outcome(rows) == (Profile.from_rankings(VOTES), "")


def test_worded_numbers_that_may_be_points_are_never_taken_for_ranks():
    rows = beside(VOTERS, grid(FULL, TOWNS[:4], lambda rank: f"{5 - rank} Punkte"))
    assert "--layout scores" in outcome(rows)[1]
    assert outcome(rows, layout="scores", votes_in="rows") == (Profile.from_rankings(FULL), "")
    assert "'12 ms'" in refusal("Task,A,B // x,12 ms,3 s // y,2 s,7 ms", layout="scores")


@pytest.mark.parametrize(
    "heading", ["{0}({1})", "Rank {1} - {0}", "{0}_{1}", "{1}. Wahl: {0}", "Choice_{2}_1:Mayor:{1}:{0}:NON"]
)
@pytest.mark.parametrize("marks", [(0, 1), ("", "X")])
def test_one_mark_a_column(heading, marks):
    pairs = [(name, rank) for name in TOWNS[:4] for rank in range(1, 5)]
    rows = [[marks[vote[rank - 1 : rank] == [name]] for name, rank in pairs] for vote in VOTES]
    rows = [[heading.format(*pair, i) for i, pair in enumerate(pairs)], *rows]
    assert outcome(beside(VOTERS, rows)) == (Profile.from_rankings(VOTES), "")


def test_a_stray_cell_is_an_error_and_loses_no_column():
    assert "line 4: '?' is not a mark" in refusal("A(1),B(1),A(2),B(2) // 1,0,0,1 // 0,1,1,0 // 1,0,0,?")
    rows = beside(VOTERS, grid(FULL, TOWNS[:4], "{}ª opção".format))
    rows[5][2] = "não sei"
    assert "line 6: 'não sei'" in outcome(rows)[1]
    assert "line 2: 'x'" in outcome([["voter", "item", "rank"], (0, "Graz", "x"), *LONG])[1]


def test_several_marks_at_one_rank_are_a_tie_or_end_the_ballot():
    content = "A(1),B(1),C(1),A(2),B(2),C(2) // 1,0,0,0,1,1 // 0,1,0,1,0,0 // 0,0,1,0,0,0"
    assert text(content) == election("A>B=C; B>A; C")
    assert "tie" in text(content).reading["warnings"][0]
    assert text(content, overvote="stop") == election("A; B>A; C")


@pytest.mark.parametrize("join", [";".join, "|".join, ", ".join, str])
def test_a_list_in_one_cell(join):
    assert outcome(beside(VOTERS, column("Järjestys", map(join, VOTES)))) == (
        Profile.from_rankings(VOTES),
        "",
    )


def test_tables_as_r_writes_them():
    header, *rows = grid(VOTES, TOWNS[:4], blank="NA")
    lines = [" ".join(f'"{name}"' for name in header)]
    lines += [" ".join([f'"{i + 1}"', *row]) for i, row in enumerate(rows)]
    assert text(" // ".join(lines)) == Profile.from_rankings(VOTES)
    turned = [[f"j{i}" for i in range(14)], *zip(header, *rows, strict=True)]
    assert table(turned, "\t") == Profile.from_rankings(VOTES)
    assert text("Voter,A,B,C // x,1,2,3,hi // y,3,1,2,ok // z,1,3,2,hm") == election("A>B>C; B>C>A; A>C>B")


@pytest.mark.parametrize("filler", ["XXX", "keine", "Ei muita"])
def test_what_fills_up_short_votes_is_a_question(filler):
    mended, kept = offered(delimited(ballots(VOTES, blank=filler)))
    assert (mended, mended.reading["read_as_blank"]) == (Profile.from_rankings(VOTES), [filler])
    assert kept == table(ballots(VOTES, blank=filler), candidates=[*TOWNS[:4], filler])


def test_a_name_that_is_always_last_is_no_filler():
    votes = [[*vote, "Graz"] for vote in FULL]
    assert outcome(ballots(votes)) == (Profile.from_rankings(votes), "")


LONG = [(v, name, r + 1) for v, vote in enumerate(VOTES) for r, name in enumerate(vote)]
LONG_TABLES = {
    "a race": (
        ["Gara", "Sija", "Num", "Pilota", "Punti"],
        lambda v, a, r: [f"GP{v}", r, ord(a[0]), a, 30 // r],
    ),
    "systems that rank": (["model", "passage", "position"], lambda v, a, r: [f"m{v}", a, r]),
    "ids by precinct": (["precinct", "nr", "plass", "navn"], lambda v, a, r: [f"P{v // 5}", v % 5, r, a]),
}


@pytest.mark.parametrize("kind", LONG_TABLES)
def test_the_ranks_show_the_roles_in_a_long_table(kind):
    header, row = LONG_TABLES[kind]
    assert outcome([header, *(row(*one) for one in LONG)]) == (Profile.from_rankings(VOTES), "")


@pytest.mark.parametrize("result", [lambda v, i: "ab"[i], lambda v, i: v[i], lambda v, i: i])
@pytest.mark.parametrize("sides", [("links", "rechts"), ("Team 1", "Team 2")])
def test_matches_are_not_ballots(result, sides):
    rows = [[*sides, "Sieger"], *([*v[:2], result(v, i % 2)] for i, v in enumerate(VOTES * 2))]
    assert "whose result is under 'Sieger'" in outcome(rows)[1]


def test_grades_are_no_alternatives_and_can_be_given_numbers():
    content = "Q [A],Q [B],Q [C] // Good,Poor,Fair // Fair,Good,Poor // Good,Fair,"
    assert "--layout grid" in refusal(content)
    assert '--alias "WORD=1"' in refusal("1st > 2nd > 3rd // 2nd > 1st")
    grades = {"Good": "1", "Fair": "2", "Poor": "3"}
    assert text(content, layout="grid", alias=grades) == election("A>C>B; B>A>C; A>B")


IDS = [[TOWNS.index(name) + 1 for name in vote] for vote in VOTES]
ADVISED = {
    "0 for unranked": (grid(VOTES, TOWNS[:4], blank=0), VOTES),
    "99 for unranked": (grid(VOTES, TOWNS[:4], blank=99), VOTES),
    "ranks from 0": (grid(FULL, TOWNS[:4], lambda rank: rank - 1), FULL),
    "ranks with gaps": (grid(VOTES, TOWNS[:4], lambda rank: 2 * rank - 1), VOTES),
    "ids padded with 0": (ballots(IDS, "V{}", 0), IDS),
    "points": (grid(VOTES, TOWNS[:4], lambda rank: 14 - 2 * rank), VOTES),
    "times": (beside(VOTERS, grid(VOTES, TOWNS[:4], "1:0{}:30".format)), VOTES),
}


@pytest.mark.parametrize("kind", ADVISED)
def test_one_of_the_readings_offered_gives_the_election(kind):
    rows, votes = ADVISED[kind]
    assert Profile.from_rankings(votes) in offered(delimited(rows))


@pytest.mark.parametrize(("lines", "length"), [(1, 40_000_000), (20, 2_000_000)])
def test_huge_lines_of_commas_are_refused_in_little_memory(tmp_path, lines, length):
    path = tmp_path / "votes.csv"
    path.write_bytes(b"A,B\n" + (b"," * length + b"x\n") * lines)
    tracemalloc.start()
    with pytest.raises(InputError, match="line 2"):
        read(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 80_000_000
