"""The table of ``solve --out``, ``to_frame`` and a notebook."""

import csv
import json
import random
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import pytest

import exactk
from exactk.cli import solve as command
from exactk.engines import dp
from exactk.runtime.output import Outputs
from exactk.solving.options import SolveOptions
from exactk.solving.solver import Solver
from tests import brute
from tests.instances import INSTANCES

BOARD = [INSTANCES / "leaderboard.tab", "--layout", "scores"]
OWN = ["place", "name", "first_place", "last_place", "ties", "proved"]
RACES = "Race,Rank 1,Rank 2\nchair,a,b\nchair,a,b\nclerk,c,d\nclerk,d,c\nscribe,e,f\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def read(path="r.csv"):
    with open(path, encoding="utf-8-sig", newline="") as file:
        return {column[0]: list(column[1:]) for column in zip(*csv.reader(file), strict=True)}


@pytest.fixture
def table(run):
    def of(text, *flags):
        Path("v.csv").write_text(text, encoding="utf-8")
        done = run("solve", "v.csv", *flags, "--out", "r.csv")
        assert done.exit_code == 0, done.output
        return read()

    return of


@pytest.mark.parametrize("k", [2, 3, 4])
@pytest.mark.parametrize("quick", [0, dp.QUICK_PREFIXES])
def test_the_rows_equal_brute_force_or_say_that_they_are_not_settled(monkeypatch, k, quick):
    monkeypatch.setattr(dp, "QUICK_PREFIXES", quick)
    for seed in brute.seeds(80, k):
        profile, unranked, demands, before = brute.random_question(seed)
        medians, top = brute.medians(profile, k, unranked, demands)[1], 1 + seed % 4
        for asked in (True, False):
            options = SolveOptions(k, unranked=unranked, before=before, top=top, places=asked)
            for row in Solver(profile, options).solve()._rows():
                places = [median.index(profile.index(row["name"])) + 1 for median in medians]
                first, last = min(places), max(places)
                told = row["first_place"], row["last_place"], row["ties"]
                unsettled = not asked and not quick and told == (None, None, "not settled")
                assert unsettled or told == (first, last, "tied" if first < last else "none"), seed
                assert row["top"] == ("in" if last <= top else "out" if first > top else "open"), seed


def test_two_of_one_name_are_told_apart():
    profile = replace(exactk.Profile.from_rankings(["abc"]), names=("x", "x", "y"))
    rows = exactk.solve(profile, top=1)._rows()
    assert [(row["name"], row["top"]) for row in rows] == [("x (#1)", "in"), ("x (#2)", "out"), ("y", "out")]


def test_the_file_the_frame_and_the_notebook_have_one_table(run):
    pandas = pytest.importorskip("pandas")
    run("solve", *BOARD, "--top", 2, "--out", "r.csv", "--name-votes")
    result = exactk.solve(exactk.read(BOARD[0], layout="scores"), top=2)
    frame = result.to_frame(name_votes=True)
    pandas.testing.assert_frame_equal(pandas.read_csv("r.csv", index_col="place"), frame)
    assert Path("r.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    assert read()["Speech errors"] == list("214536") and read()["top"] == ["in"] * 2 + ["out"] * 4
    assert ["place", *result.to_frame()] == [*OWN, "top"]
    assert all(f"<th>{column}</th>" in result._repr_html_() for column in [*OWN, "top"])


def test_ties_that_were_skipped_are_not_denied(run, table):
    assert table(RACES, "--where", "Race=clerk")["ties"] == ["tied"] * 2
    skipped = table(RACES, "--where", "Race=clerk", "--ties", "skip")
    assert (skipped["ties"], skipped["last_place"]) == (["not settled"] * 2, ["", ""])


def test_an_unproved_table_says_so_and_marks_the_places_that_are_proved(run, monkeypatch):
    solve = Solver.solve

    def stopped(*arguments, **options):
        raise exactk.Interrupted(replace(solve(*arguments, **options), lower_bound=70, proved_places=2))

    monkeypatch.setattr(Solver, "solve", stopped)
    for out in ("r.csv", "r.md", "r.tex"):
        assert run("solve", *BOARD, "--ties", "skip", "--out", out).exit_code == 130
    assert read()["proved"] == ["True"] * 2 + ["False"] * 4
    assert "| 2 | birch | not settled | yes |" in Path("r.md").read_text("utf-8")
    for out in ("r.md", "r.tex"):
        assert "NOT PROVED" in (text := Path(out).read_text("utf-8")) and "Proved optimal" not in text


def test_all_groups_are_in_one_table_even_those_that_ctrl_c_kept_from_being_solved(run, table, monkeypatch):
    whole = table(RACES, "--by", "Race")
    assert whole["group"] == ["chair"] * 2 + ["clerk"] * 2 + ["scribe"] * 2
    assert (whole["name"], whole["last_place"]) == (list("abcdef"), list("122212"))
    solved = command._solved
    monkeypatch.setattr(command, "_solved", lambda one, *more: (solved(one, *more)[0], "c" in one.names))
    for out in ("r.csv", "r.md"):
        assert run("solve", "v.csv", "--by", "Race", "--out", out).exit_code == 130
    assert [read()[key][-1] for key in ("group", "name", "proved")] == ["scribe", "", "False"]
    text = Path("r.md").read_text("utf-8")
    assert "| clerk | 1 | c | 1–2 | yes |" in text and "NOT PROVED for scribe" in text


def test_groups_share_the_column_of_a_task(table):
    rows = ["x,t1,a,2.5", "x,t1,b,1.5", "y,t2,a,1.5", "y,t2,b,2.5", "y,t1,a,1.5", "y,t1,b,7.5"]
    text = "\n".join(["track,task,model,score", *rows])
    found = table(text, "--layout", "scores", "--by", "track", "--name-votes")
    assert (found["t1"], found["t2"]) == (list("1212"), ["", "", "1", "2"])


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        ("Task,a,b,c\nzed,9.5,8.5,7\nann,1.5,4.5,4.5\n", "--layout scores"),
        ("Model,zed,ann\na,9.5,1.5\nb,8.5,4.5\nc,7,4.5\n", "--layout scores"),
        (",zed ↑,ann\na,9.5,1.5\nb,8.5,4.5\nc,7,4.5\n", "--layout scores"),
        ("Rank,zed,ann\n1,a,b = c\n2,b,a\n3,c,\n", ""),
    ],
)
def test_single_votes_are_shown_only_when_asked(table, text, flags):
    plain, asked = table(text, *flags.split()), table(text, *flags.split(), "--name-votes")
    ranks = [dict(zip(asked["name"], asked[label], strict=True)) for label in ("zed", "ann")]
    assert ranks == [{"a": "1", "b": "2", "c": "3"}, {"a": "3", "b": "1", "c": "1"}]
    assert list(plain) == OWN


@pytest.mark.parametrize(("mode", "words"), [("last", "tied for its last place"), ("ignore", "had no say")])
def test_a_table_says_how_the_unranked_were_counted(run, table, mode, words):
    assert table("a > b > c\nb > a\n", "--unranked", mode)["unranked"] == [mode] * 3
    for out in ("r.md", "r.tex"):
        run("solve", "v.csv", "--unranked", mode, "--out", out)
        assert words in Path(out).read_text("utf-8")


@pytest.mark.parametrize("out", ["r.csv", "r.md", "r.tex"])
def test_neither_the_names_nor_the_order_of_secret_files_show(run, out):
    files = {"ann.txt": "a\nb\nc\n", "bob.txt": "b\na\n", "cy.txt": "a\nc\nb\n"}
    texts = set()
    for lists in (files.values(), reversed(files.values())):
        for file, text in zip(files, lists, strict=True):
            Path(file).write_text(text)
        run("solve", *files, "--out", out)
        texts.add(Path(out).read_text("utf-8"))
    assert len(texts) == 1 and "bob" not in texts.pop()
    run("solve", *files, "--out", "r.csv", "--name-votes")
    assert read()["bob.txt"] == ["2", "1", ""]


def test_no_label_takes_the_place_of_another_column(run):
    files = ["name", "Place", "x/name", "name (2)"]
    Path("x").mkdir()
    for file, order in zip(files, ["abc", "acb", "bac", "cab"], strict=True):
        Path(file).write_text(" > ".join(order))
    run("solve", *files, "--out", "r.csv", "--name-votes")
    found = read()
    assert list(found)[:6] == OWN and sorted(found["name"]) == list("abc") and len(found) == 10
    orders = [
        "".join(sorted("abc", key=lambda a: c[found["name"].index(a)])) for c in list(found.values())[6:]
    ]
    assert orders == ["abc", "acb", "bac", "cab"]


def test_names_stay_text(run, table):
    text = 'Model,=A1,b|c\n=1+1,9.5,8.5\n"<b>*x*, $5 & 7%",2.5,3.5\n'
    found = table(text, "--layout", "scores", "--name-votes")
    assert found["name"] == ["'=1+1", "<b>*x*, $5 & 7%"] and "'=A1" in found
    run("solve", "v.csv", "--layout", "scores", "--out", "r.md", "--name-votes")
    assert r"| 2 | \<b\>\*x\*, \$5 \& 7% | 2 | 2 |" in Path("r.md").read_text("utf-8")


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
@pytest.mark.parametrize("size", [5, 70])
def test_latex_compiles_and_fits_the_page(run, size):
    rng, names = random.Random(1), ["β_$1 & 5%", "[東京]", r"\input{x}", *(f"m{i}" for i in range(size))]
    rows = [[name, *(f"{rng.gauss(200 - 2 * i, 3):.2f}" for _ in range(12))] for i, name in enumerate(names)]
    header = ["Model", *(f"Task #{i} ↑" for i in range(12))]
    Path("v.csv").write_text("\n".join(map(",".join, [header, *rows])), encoding="utf-8")
    assert (
        run("solve", "v.csv", "--layout", "scores", "--top", 3, "--out", "r.tex", "--name-votes").exit_code
        == 0
    )
    needs = r"\usepackage{longtable}"
    needs *= needs in Path("r.tex").read_text("utf-8")
    Path("t.tex").write_text(
        rf"\documentclass{{article}}{needs}\begin{{document}}\input{{r}}\end{{document}}"
    )
    done = subprocess.run(["pdflatex", "-halt-on-error", "t.tex"], capture_output=True, input=b"")
    assert done.returncode == 0 and b"Overfull" not in done.stdout, done.stdout[-600:]


@pytest.mark.parametrize("out", ["r.csv", "r.md", "r.tex"])
def test_a_table_replaces_only_a_table(run, out):
    command = ["solve", *BOARD, "--out", out]
    Path(out).write_text("place,name\n1,mine\n")
    assert run(*command).exit_code == 2 and "mine" in Path(out).read_text()
    assert [run(*command, *flags).exit_code for flags in (["--force"], [], ["--top", 2])] == [0, 0, 0]
    assert "an input" in run("solve", out, "--out", out, "--force").stderr


def test_the_tables_of_solve_and_explain_do_not_replace_each_other(run):
    exactk.explain(exactk.read(BOARD[0], layout="scores"), resamples=40).write("e.csv")
    assert {"first_share", "low", "high"} < set(read("e.csv"))
    Outputs([("e.csv", "an explanation")])
    assert run("solve", *BOARD, "--out", "e.csv").exit_code == 2
    run("solve", *BOARD, "--out", "r.csv")
    with pytest.raises(exactk.InputError, match="not an explanation"):
        Outputs([("r.csv", "an explanation")])


def test_a_table_leaves_the_settings_in_the_log_alone(run):
    for flags in ([], ["--out", "r.csv"]):
        run("solve", *BOARD, "--log", "log", *flags)
    plain, with_table = (json.loads(line)["settings"] for line in Path("log").read_text("utf-8").splitlines())
    assert plain == with_table


@pytest.mark.parametrize(("flags", "words"), [("--out r.xlsx", ".csv, .md, .tex"), ("--name-votes", "--out")])
def test_bad_flags_are_refused_with_a_remedy(run, flags, words):
    done = run("solve", *BOARD, *flags.split())
    assert done.exit_code == 2 and words in done.stderr


def test_several_seats_are_said_once_not_to_be_proportional(run):
    said = [run("solve", *BOARD, *flags).stdout.count("not proportional") for flags in (["--top", 3], [])]
    assert said == [1, 0]
