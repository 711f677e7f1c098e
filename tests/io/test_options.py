"""Ballot habits, weights, and the user's control of the alternatives."""

import json
import pickle

import click
import pytest
from click.testing import CliRunner

from exactk import InputError, read
from exactk.cli.reading import reading_options
from exactk.render.text.reading import describe_reading
from tests.io.support import INPUTS, election, offered, refusal, text


def warning(profile):
    (only,) = profile.reading["warnings"]
    return only


def test_a_name_given_twice_keeps_its_best_place_with_one_warning(warned):
    profile = text("3: A > B > A > C // B > B")
    assert profile == election("3:A>B>C; B")
    assert "in 4 votes" in warning(profile)
    assert warned() == [f"votes.txt: {warning(profile)}"]


@pytest.mark.parametrize(("overvote", "votes"), [(None, "A>B; B>A; B"), ("stop", "A; B>A")])
def test_an_overvote_is_skipped_or_ends_the_ballot(overvote, votes):
    profile = text("Rank 1,Rank 2,Rank 3 // A,Overvote,B // B,A // overvote,overvote,B", overvote=overvote)
    assert profile == election(votes)
    assert "in 2 votes, an overvote" in warning(profile)


@pytest.mark.parametrize("slip", ["Olso", "Osloo", "Osl", "Osla", "Oslo.", "Óslo", "**Oslo**", "Oslo city"])
def test_a_rare_near_miss_is_a_question(slip):
    merged, kept = offered(f"5: Oslo > Lima // Lima > {slip}")
    assert (merged, merged.reading["warnings"]) == (election("5:Oslo>Lima; Lima>Oslo"), [])
    assert kept == election(f"5:Oslo>Lima; Lima>{slip}")


@pytest.mark.parametrize(
    "votes", ["9: Team A // Team B", "9: Plan 1 // Plan 11", "9: C // C++", "3: Mario // 2: Maria"]
)
def test_similar_names_that_are_meant_give_no_warning(votes):
    assert text(votes.replace(" // ", " > Z // 1: ").replace("1: 2:", "2:")).reading["warnings"] == []


@pytest.mark.parametrize("cell", ["0", "None", "keine", "?", "Thanks for voting"])
def test_what_is_unlikely_to_be_a_name_is_a_question(cell):
    row = cell if " " in cell else f"Lima,{cell}"
    mended, kept = offered(f"Rank 1,Rank 2,Rank 3 // Oslo,Lima,Bern // Bern,Lima,Oslo // {row}")
    assert (set(mended.names), cell in kept.names) == ({"Oslo", "Lima", "Bern"}, True)


@pytest.mark.parametrize(
    ("content", "options"),
    [
        *(("A > B", {name: "Q"}) for name in ("exclude", "blank", "ignore_column", "count_column", "sheet")),
        ("A > B", {"alias": {"Q": "A"}}),
        ("A > B", {"layout": "scores"}),
        ("A > B", {"repeats": "last"}),
        ("Rank 1,Rank 2 // A,B", {"ignore_column": "Q"}),
        ("Rank 1,Rank 2 // A,B", {"weight": {"Q": 2}}),
        ("Rank 1,Rank 2 // A,B", {"repeats": "first"}),
    ],
)
def test_a_flag_that_matches_nothing_is_an_error(content, options):
    assert "--" + next(iter(options)).replace("_", "-") in refusal(content, **options)


def test_aliases_rename_and_follow_a_chain():
    assert text("A > B > C", alias={"b": "X", "A": "B"}) == election("X>C")
    assert "circle" in refusal("A > B", alias={"A": "B", "B": "A"})


def test_decimal_weights_are_scaled_exactly():
    profile = text("A > B // " * 3 + "0.1: B > A // 2.25: A")
    assert profile == election("60:A>B; 2:B>A; 45:A")
    assert profile.reading["weight_scale"] == 20
    assert "scaled by 20" in describe_reading(profile)


def test_fractions_are_exact_and_long_decimals_are_rounded():
    assert text("Weight,Rank 1,Rank 2 // 4/3,A,B // 1,B,A") == election("4:A>B; 3:B>A")
    profile = text("Weight,Rank 1,Rank 2 // 0.33333333333333333,A,B // 1234.5678912,B,A")
    assert profile == election("3333333:A>B; 12345680000:B>A")
    assert "weights rounded to 7 significant digits" in describe_reading(profile)


def test_a_late_decimal_weight_scales_the_votes_before_it():
    assert text("Weight,Rank 1" + " // 1,A" * 3000 + " // 0.5,B") == election("6000:A; B")


def test_candidates_fix_the_list_its_order_and_its_spelling(tmp_path):
    (tmp_path / "names").write_text("C\n\nb\nA\n")
    profile = text("A > B", candidates=tmp_path / "names")
    assert profile.names == ("C", "b", "A")
    assert profile == election("A>b", "CbA")
    assert "no vote ranks 'C'" in warning(profile)
    assert "line 1: --candidates does not list 'B'" in refusal("A > B", candidates=["A", "C"])
    assert text("A > B > D", candidates=["A", "C"], alias={"B": "C"}, exclude="D") == election("A>C")


def test_a_listed_name_is_never_split_or_taken_for_a_blank():
    assert text("Rank 1,Rank 2 // NA,A|B", candidates=["NA", "A|B"]) == election("NA>A|B")


def test_an_excluded_alternative_leaves_no_gap():
    profile = read(INPUTS / "clean.soi", exclude=["OSLO", "#2"])
    assert (profile.ids, profile.reading["excluded"]) == ((1, 4, 5), ["Oslo", "São Paulo"])
    assert profile == election("6:Zürich>Québec>New York; 3:New York>Zürich; 2:Québec; New York")
    assert "matches no alternative" in refusal("A > B", exclude="C")
    assert "no votes" in refusal("A > B", exclude=["A", "B"])


def test_a_wrong_option_is_refused():
    with pytest.raises(InputError, match="ballots, grid, long, scores"):
        text("A > B", layout="wide")
    with pytest.raises(InputError, match="--layout scores"):
        text("A > B", lower_is_better=True)
    with pytest.raises(TypeError, match="colour"):
        text("A > B", colour="red")


def test_flags_arrive_as_one_portable_dict_of_those_given(tmp_path):
    seen = []

    @click.command()
    @reading_options
    def command(reading):
        seen.append(reading)

    (tmp_path / "names").write_text("A\nB\n")
    flags = [
        "--alias",
        "k=1=A",
        "--header-rows",
        "0",
        "--exclude",
        "C",
        "--candidates",
        str(tmp_path / "names"),
    ]
    for arguments in ([], flags):
        CliRunner().invoke(command, arguments, catch_exceptions=False)
    assert seen == [{}, {"alias": {"k=1": "A"}, "header_rows": 0, "exclude": ["C"], "candidates": ["A", "B"]}]
    assert json.loads(json.dumps(seen)) == pickle.loads(pickle.dumps(seen)) == seen


def test_one_line_says_how_a_file_was_read():
    assert describe_reading(read(INPUTS / "grid-web-form.csv")) == (
        "Read as CSV, grid layout, the lowest number is best, votes in rows: 5 alternatives, 12 votes; "
        "columns set aside: 'Timestamp'"
    )
