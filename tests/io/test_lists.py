"""Merging lists: names that look alike, --aliases and --truncate."""

import csv
import json
import random

import pytest

from exactk import ExactkWarning, InputError, Profile, read
from tests.io.support import delimited, election, offered, refusal, text


def saved(folder, *lists):
    folder.mkdir(exist_ok=True)
    for i, names in enumerate(lists):
        (folder / f"list{i}.txt").write_text("\n".join(names) + "\n", encoding="utf-8")
    return [folder / f"list{i}.txt" for i in range(len(lists))]


def refused(files, **options):
    with pytest.raises(InputError) as caught:
        read(files, **options)
    return caught.value


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("Lakeside Institute", "Lakeside Institute (LIT)"),
        ("Lakeside Institute (LIT)", "LIT"),
        ("Lakeside Institute [Lakeside]", "The Lakeside Institute (LIT)"),
        ("Highmoor College", "The Highmoor College"),
        ("Highmoor College, The", "Highmoor College"),
        ("Zeit", "Die Zeit"),
        ("L'Équipe", "Equipe"),
        ("College of Arts & Crafts", "College of Arts and Crafts"),
        ("University of Moor at Fenby", "The University of Moor - Fenby"),
        ("St. Anne’s", "St Anne's"),
    ],
)
def test_one_name_in_two_forms_is_a_question_unless_a_list_has_both(tmp_path, one, other):
    error = refused(saved(tmp_path, ["Alpha", one, "Beta"], ["Beta", "Alpha", other]))
    assert "looks like" in str(error)
    assert read(tmp_path.glob("*"), **error.readings[0]).alternatives == 3
    assert read(saved(tmp_path, ["Alpha", one, other], [other, "Alpha"])).alternatives == 3


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("York University", "New York University"),
        ("University of Moor", "Moor University"),
        ("Dune (1984)", "Dune (2021)"),
        ("Moor College (UK)", "Fen College (UK)"),
        ("Team A", "Team"),
        ("CD1A", "CDA1"),
        ("NKX2-1", "NKX21"),
        ("C++", "C"),
    ],
)
def test_other_names_are_no_question(tmp_path, one, other):
    assert read(saved(tmp_path, ["Alpha", one, "Beta"], ["Beta", "Alpha", other])).alternatives == 4


def test_two_names_of_one_list_are_never_offered_as_the_same_third(tmp_path):
    files = saved(tmp_path, ["A", "Moor (North)", "Moor (South)"], ["Moor", "A"], ["Moor", "A"])
    assert refused(files).readings[0] == {"alias": {"Moor (North)": "Moor"}}


NAMES = ["Ash", "Birch", "Cedar", "=Elm", "MARCH1"]
FORMS = ["The Ash", "Birch (B)", "Cedar (C)", "=Elm (E)", "MARCH-1"]


@pytest.fixture
def lists(tmp_path):
    return saved(tmp_path / "in", NAMES, FORMS[::-1], NAMES[::-1])


def mark(path, different=(), separator=","):
    header, *rows = csv.reader(path.read_text("utf-8-sig").splitlines())
    marked = [[name, other, "Different" if name in different else "same"] for name, other, _ in rows]
    path.write_text(delimited([header, *marked], separator, "\r\n"), encoding="cp1252", newline="")


def test_many_merges_are_not_one_reading(lists):
    error = refused(lists)
    assert "--aliases FILE" in str(error)
    assert not any("alias" in reading for reading in error.readings)


@pytest.mark.parametrize("separator", ",;\t")
def test_the_suspects_are_written_and_count_once_they_are_marked(lists, tmp_path, separator):
    path = tmp_path / "aliases.csv"
    assert "5 pairs" in str(refused(lists, aliases=path))
    written = path.read_bytes()
    assert {"'=Elm (E),'=Elm,", "'MARCH-1,'MARCH1,", "The Ash,Ash,"} < set(written.decode().splitlines())
    assert "aliases.csv, line 2" in str(refused(lists, aliases=path))
    assert path.read_bytes() == written
    mark(path, ["Cedar (C)"], separator)
    merged = ["Cedar (C)" if name == "Cedar" else name for name in NAMES]
    assert read(lists, aliases=path) == Profile.from_rankings([NAMES, merged[::-1], NAMES[::-1]])


def test_the_suspects_do_not_depend_on_the_order_of_the_files(lists, tmp_path):
    refused(lists[:2], aliases=tmp_path / "a.csv")
    refused(lists[1::-1], aliases=tmp_path / "b.csv")
    assert (tmp_path / "a.csv").read_bytes() == (tmp_path / "b.csv").read_bytes()


def test_a_new_suspect_stops_the_run_and_leaves_the_file_alone(lists, tmp_path):
    (path := tmp_path / "aliases.csv").write_text("The Ash,Ash,same\n")
    assert "lacks 4 pairs" in str(refused(lists, aliases=path))
    assert path.read_text() == "The Ash,Ash,same\n"


def test_a_missing_file_stops_the_run_even_without_suspects(tmp_path):
    files, path = saved(tmp_path, "AB", "BA"), tmp_path / "aliases.csv"
    assert "did not exist" in str(refused(files, aliases=path))
    assert read(files, aliases=path) == election("A>B; B>A")


def test_rows_of_ones_own_merge_any_names_and_may_not_contradict_each_other(tmp_path):
    files, path = saved(tmp_path, "AX", "YA", "ZA"), tmp_path / "aliases.csv"
    path.write_text("X,Y,same\nY,Z,same\n")
    assert read(files, aliases=path, candidates=["Z", "A"]) == election("A>Z; 2:Z>A")
    path.write_text("X,Y,same\nY,Z,same\nX,Z,different\n")
    assert "other rows make them the same" in str(refused(files, aliases=path))
    for row in ("Q,Y,same", "Y,Q,same"):
        path.write_text(row)
        with pytest.warns(ExactkWarning, match="'Q', which no vote names"):
            read(files, aliases=path)


def test_no_output_replaces_the_aliases(run, lists, tmp_path):
    path = tmp_path / "aliases.csv"
    assert run("solve", *lists, "--aliases", path).exit_code == 2
    mark(path)
    assert "5 names merged by --aliases" in run("solve", *lists, "--aliases", path).stdout
    assert "is an input file" in run("solve", *lists, "--aliases", path, "--out", path, "--force").stderr


def test_the_answer_says_how_many_lists_name_each(run, tmp_path):
    shown = run("solve", *saved(tmp_path, "ABC", "BA", "AD")).stdout
    assert "A  (ranked by 3 of 3 votes)" in shown
    assert "D  (ranked by 1 of 3 votes)" in shown
    assert "ranked by" not in run("solve", *saved(tmp_path, "ABC", "BAC")).stdout


@pytest.mark.parametrize(
    ("content", "options", "votes", "dropped"),
    [
        ("A > B > C > D // C > A > E", {}, "A>B; C>A", 2),
        ("A > B = C = D > E // B = A > E", {}, "A>B=C=D; A=B", 1),
        ("A > X > B > C // B > X > A", {"exclude": "X"}, "A>B; B>A", 1),
        ("A > Y > B > C // B > Y > C", {"alias": {"Y": "A"}}, "A>B; B>A", 1),
        ("Rank 1,Rank 2,Rank 3,Rank 4 // A,,B,C // B,A,C,", {}, "A>B; B>A", 1),
        ("Model,x,y // A,.9,.5 // B,.8,.7 // C,.1,.2", {"layout": "scores"}, "A>B; B>A", 1),
        ("A > B // B", {}, "A>B; B", 0),
    ],
)
def test_truncating_keeps_the_first_two_and_a_tie_whole(content, options, votes, dropped):
    profile = text(content, truncate=2, **options)
    assert (profile, profile.reading["dropped"], profile.unranked()) == (election(votes), dropped, "last")


@pytest.mark.parametrize("form", ["files", "columns", "typed"])
def test_long_lists_are_cut_before_the_limits_apply(run, tmp_path, form):
    rng, size = random.Random(1), 33_000 if form == "typed" else 11_000
    votes = [rng.sample([f"G{a}" for a in range(size)], size) for _ in range(2)]
    lines = {
        "files": votes,
        "columns": [
            ["Rank,Ann,Bo", *(f"{i},{a},{b}" for i, (a, b) in enumerate(zip(*votes, strict=True), 1))]
        ],
        "typed": [list(map(" > ".join, votes))],
    }
    files = saved(tmp_path, *lines[form])
    assert "--truncate" in str(refused(files))
    record = json.loads(run("solve", *files, "--truncate", "3", "--json").stdout)
    assert set(record["ranking"]) == {*votes[0][:3], *votes[1][:3]}
    assert record["input"]["dropped"] == size - 6


def test_a_tie_that_is_past_the_limit_is_refused():
    assert "a large tie" in refusal("A > " + " = ".join(f"G{a}" for a in range(10_000)), truncate=2)


@pytest.mark.parametrize("size", [0, 1.5, "3", True])
def test_a_cut_is_a_whole_number(size):
    with pytest.raises(InputError, match="--truncate cannot be"):
        text("A > B", truncate=size)


def test_a_name_that_heads_every_list_is_first_offered_as_the_winner(tmp_path):
    error = refused(saved(tmp_path, ["Oslo", "Lima", "Bern"], ["Oslo", "Bern", "Lima"]))
    assert error.readings == [{"header_rows": 0}, {"header_rows": 1}]
    error = refused(saved(tmp_path, ["My best towns", "Lima", "Bern"], ["My best towns", "Bern", "Lima"]))
    assert error.readings == [{"header_rows": 1}, {"header_rows": 0}]


@pytest.mark.parametrize(
    ("first", "second", "options"),
    [
        (["1. A", "2. B", "3. C"], ["1. A", "2. C", "3. B"], {}),
        (["A\t.1", "B\t.5", "C\t.2"], ["A\t.1", "C\t.7", "B\t.3"], {"ignore_column": "2"}),
    ],
)
def test_a_first_line_that_is_like_the_rest_is_no_heading(tmp_path, first, second, options):
    assert read(saved(tmp_path, first, second), **options) == election("A>B>C; A>C>B")


def test_a_first_entry_with_a_damaged_rank_is_not_lost_as_a_heading(tmp_path):
    files = saved(tmp_path, ["Rank,Name", "#REF!,A", "2,B", "3,C", "4,D"], "BA")
    assert "list0.txt, line 2" in str(refused(files))


def test_lists_in_columns_are_not_read_across_because_they_are_long():
    rng = random.Random(2)
    votes = [
        sorted((f"G{a}" for a in range(1500)), key=lambda n: int(n[1:]) + rng.gauss(0, 30)) for _ in "abc"
    ]
    assert text(delimited([["Ann", "Bo", "Cy"], *zip(*votes, strict=True)])).votes == 3


def test_a_name_that_ends_lists_of_one_length_is_no_filler():
    assert (
        text("Ash > Elm > Fir > Larch // Elm = Ash > Oak > Larch // Fir > Ash > Elm > Oak").alternatives == 5
    )


def test_a_slip_is_still_offered_as_an_alias():
    assert offered("3: Oslo > Lima // Lima > Olso")[0] == election("3:Oslo>Lima; Lima>Oslo")


def test_a_batch_gathers_the_suspects_of_all_files_and_is_keyed_by_the_marks(run, tmp_path):
    saved(folder := tmp_path / "in", ["Ash > Elm", "Elm > The Ash"], ["Fir > Elm", "Elm > Fir (F)"])
    path, log = folder / "aliases.csv", tmp_path / "runs.jsonl"

    def batch(aliases):
        return run("batch", folder, "--out", log, "--aliases", aliases, "--jobs", "1", "--json")

    assert "2 pairs" in batch(path).stderr
    mark(path)
    assert json.loads(batch(path).stdout)["proved"] == 2
    assert {len(json.loads(line)["ranking"]) for line in log.read_text().splitlines()} == {2}
    path = path.rename(tmp_path / "moved.csv")
    assert json.loads(batch(path).stdout)["skipped"] == 2
    mark(path, ["The Ash"])
    assert json.loads(batch(path).stdout)["skipped"] == 0


def test_a_name_that_was_merged_away_still_leads_to_a_third(tmp_path):
    forms = ["Lakeside Institute (LIT)", "Lakeside Institute", "LIT"]
    files = saved(tmp_path, *(["Fenby", form, "Highmoor"][:: (-1) ** i] for i, form in enumerate(forms)))
    assert read(files, **refused(files).readings[0]).alternatives == 3
    assert "'LIT' looks like" in str(refused(files, alias={forms[0]: forms[1]}))
