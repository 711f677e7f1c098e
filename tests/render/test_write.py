"""``write`` gives Python what ``--out`` gives the command."""

from pathlib import Path

import pytest

import exactk
from tests.instances import INSTANCES

SEATS, BOARD = INSTANCES / "board.csv", INSTANCES / "leaderboard.tab"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("ending", [".csv", ".md", ".tex"])
def test_a_result_writes_the_table_of_solve(run, ending):
    run("solve", BOARD, "--layout", "scores", "--top", 2, "--name-votes", "--out", f"a{ending}")
    result = exactk.solve(exactk.read(BOARD, layout="scores"), top=2)
    result.write(f"b{ending}", title="First")
    assert ending == ".csv" or "First" in Path(f"b{ending}").read_text("utf-8")
    result.write(Path(f"b{ending}"), name_votes=True)
    assert Path(f"a{ending}").read_bytes() == Path(f"b{ending}").read_bytes()


@pytest.mark.parametrize("ending", [".html", ".md", ".csv", ".png"])
def test_an_explanation_writes_what_explain_does(run, ending):
    run("explain", SEATS, "--top", 3, "--resamples", 40, "--title", "Board", "--out", f"a{ending}")
    exactk.explain(exactk.read(SEATS), top=3, resamples=40).write(f"b{ending}", title="Board")
    assert (
        Path(f"a{ending}").read_bytes().replace(b"board.csv", b"The votes") == Path(f"b{ending}").read_bytes()
    )


@pytest.mark.parametrize("top", [None, 2])
def test_names_need_not_be_text(top):
    votes = [[0, 1, 2, 3], [1, {0, 2}, 3], [2, 0, 3, 1], [1, 2, 0]]
    as_text = [
        [set(map(str, each)) if isinstance(each, set) else str(each) for each in vote] for vote in votes
    ]
    for path, rankings in (("a.md", votes), ("b.md", as_text)):
        profile = exactk.Profile.from_rankings(rankings)
        exactk.explain(profile, top=top, why=profile.names[:2], resamples=40).write(path, name_votes=True)
    assert Path("a.md").read_bytes() == Path("b.md").read_bytes()


def test_nothing_else_is_replaced():
    result = exactk.solve(exactk.read(SEATS))
    Path("mine.md").write_text("# Notes")
    with pytest.raises(exactk.InputError, match="delete the file"):
        result.write("mine.md")
    with pytest.raises(exactk.InputError, match=r"\.csv, \.md, \.tex"):
        result.write("r.html")
    assert Path("mine.md").read_text() == "# Notes"


def test_a_leaderboards_page_speaks_of_tasks_and_marks_missing_scores():
    rows = ["Model,Maths,Code,Logic", "a,9.5,,7.5", "b,8.5,3.5,8.5", "c,1.5,,", "d,2.5,1.5,0.5"]
    profile = exactk.io.read_bytes("\n".join(rows).encode(), "v.csv", layout="scores", unranked="ignore")
    found = exactk.explain(profile, top=2, resamples=40)
    found.write("plain.md")
    found.write("named.md", name_votes=True)
    plain, named = (Path(file).read_text("utf-8") for file in ("plain.md", "named.md"))
    assert plain.startswith("# The top 2 are ") and "added task" in plain
    assert [word for word in ("seat", "ballot", "voter", "51%", "Maths") if word in plain.lower()] == []
    header, _, *lines = (
        [cell.strip() for cell in line.split("|")] for line in plain.splitlines() if "|" in line
    )
    missing = {line[2]: line[header.index("Scores missing")] for line in lines[:4]}
    assert missing == {"a": "1", "b": "", "c": "2", "d": ""}
    ranks = {"a": "–", "b": "1", "c": "–", "d": "2"}
    assert f"| Code | {' | '.join(ranks[name] for name in found.ranking)} |" in named
    exactk.explain(profile, top=2).write("p.svg")
    assert "With one task left out" in Path("p.svg").read_text("utf-8")
