"""Refusals as menus, and one election for each value of a column."""

import json
import re
import shlex
from pathlib import Path

import pytest

from exactk.cli import refusal

BOARD = "name,p,q,r\nA,.9,.8,.7\nB,.1,,.3\nC,.5,.4,.6\n"
CONTESTS = "Contest,Rank 1,Rank 2\nChair,A,B\nChair,A,B\nChair,B,A\nClerk,Y,X\nClerk,Y,X\nClerk,X,Y\n"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("board.csv").write_text(BOARD)
    Path("contests.csv").write_text(CONTESTS)


def records(log):
    return list(map(json.loads, Path(log).read_text().splitlines()))


def test_on_a_terminal_the_user_picks_readings_by_number(run, monkeypatch):
    monkeypatch.setattr(refusal, "_is_terminal", lambda: True)
    result = run("solve", "board.csv", "--layout", "scores", stdin="1\n")
    assert result.exit_code == 0
    assert "Next time, add: --votes-in columns --unranked last" in result.stderr
    assert re.findall(r"^  \d\. (\w)", result.stdout, re.M) == ["A", "C", "B"]
    assert "1. r" in run("solve", "board.csv", "--layout", "scores", stdin="3\n1\n").stdout
    for typed in ("0\n", ""):
        assert run("solve", "board.csv", "--layout", "scores", stdin=typed).exit_code == 2


def test_nothing_is_asked_without_a_terminal(run):
    result = run("solve", "board.csv", "--layout", "scores", stdin="1\n")
    assert (result.exit_code, result.stdout) == (2, "")
    assert "Which reading" not in result.stderr
    assert "  --votes-in columns --unranked ignore    ranks 'A', 'B' and 1 more, by 'p', 'q'" in result.stderr


def test_piped_votes_get_their_readings_too(run):
    assert len(json.loads(run("solve", "-", "--json", stdin=CONTESTS).stdout)["readings"]) == 3


def test_by_is_offered_only_where_it_exists(run):
    def offered(command):
        record = json.loads(run(command, "contests.csv", "--json").stdout)
        return [shlex.join(reading["options"]) for reading in record["readings"]]

    assert offered("solve")[:2] == ["--where Contest=Chair", "--by Contest"]
    assert not any("--by" in flags for flags in offered("prune"))


def test_solve_gives_an_answer_for_each_group(run):
    flags = ["--by", "contest", "--alias", "X=Z", "--log", "log"]
    results = json.loads(run("solve", "contests.csv", *flags, "--json").stdout)["results"]
    assert [(one["group"], one["ranking"]) for one in results] == [
        ("Chair", ["A", "B"]),
        ("Clerk", ["Y", "Z"]),
    ]
    assert [one["group"] for one in records("log")] == ["Chair", "Clerk"]
    assert "== contest: Clerk ==\nProved optimal" in run("solve", "contests.csv", *flags).stdout
    assert "--where" in run("solve", "contests.csv", "--by", "Contest", "--proof", "p").stderr


def test_trec_runs_are_split_by_query(run):
    for name, orders in {"r1": ("abc", "xy"), "r2": ("acb", "yx"), "r3": ("ba", "yzx")}.items():
        rows = [(query, doc, rank) for query, order in enumerate(orders, 7) for rank, doc in enumerate(order)]
        Path(name).write_text("".join(f"{q} Q0 {doc} {rank} {9.5 - rank} {name}\n" for q, doc, rank in rows))
    assert "--by query" in run("solve", "r1", "r2", "r3").stderr
    results = json.loads(run("solve", "r1", "r2", "r3", "--by", "query", "--json").stdout)["results"]
    assert [(one["group"], one["votes"], one["winners"]) for one in results] == [
        ("7", 3, ["a"]),
        ("8", 3, ["y"]),
    ]


def test_a_batch_has_a_run_for_each_group_and_resumes(run):
    command = ["batch", "contests.csv", "board.csv", "--by", "Contest", "--out", "log", "--jobs", 1, "--json"]
    assert json.loads(run(*command).stdout)["proved"] == 2
    assert [(one.get("group"), one.get("ranking")) for one in records("log")] == [
        ("Chair", ["A", "B"]),
        ("Clerk", ["Y", "X"]),
        (None, None),
    ]
    assert json.loads(run(*command).stdout)["skipped"] == 3
    assert "contests.csv [Clerk]" in run("report", "log", "--table", "files").stdout


def test_a_batch_takes_up_a_file_once_its_question_is_answered(run):
    command = ["batch", "board.csv", "--layout=scores", "--votes-in=columns", "--out", "log", "--jobs", 1]
    assert "try --unranked last or --unranked ignore" in run(*command).stderr
    for _ in range(2):
        assert run(*command, "--unranked", "last").exit_code == 0
    assert [one["status"] for one in records("log")] == ["error", "optimal"]
