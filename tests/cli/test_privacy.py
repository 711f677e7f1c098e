"""What is made for others to read names no voter and no folder."""

import gzip
import json
import re
from pathlib import Path

import pytest

import exactk

JUDGES = {"ann.x.org": "abc", "bob.x.org": "abc", "cy.x.org": "bac"}
FILES = [f"secret/{judge}.txt" for judge in JUDGES]
TABLE = ["secret/v.csv", "--layout", "scores", "--votes-in", "rows", "--weight", "c*=1", "--cost", "b*"]


@pytest.fixture(autouse=True)
def votes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("secret").mkdir()
    for file, order in zip(FILES, JUDGES.values(), strict=True):
        Path(file).write_text(f"{' > '.join(order)} > {order[0]}\n")  # A name twice gets a warning.
    Path("secret/v.csv").write_text(
        "Judge,a,b,c\nann.x.org,9.5,8.5,7\nbob.x.org,1.5,2.5,4\ncy.x.org,6.5,8.5,1\n"
    )


@pytest.mark.parametrize("page", ["p.html", "p.md"])
@pytest.mark.parametrize("source", [TABLE, [*FILES, "--weight", "*=1"]])
def test_a_page_names_single_votes_only_when_asked_and_never_a_folder(run, source, page):
    def text(*flags):
        assert run("explain", *source, "--out", page, "--resamples", 0, *flags).exit_code == 0
        return Path(page).read_text(encoding="utf-8").replace("\\", "")

    plain, named = text(), text("--name-votes")
    assert (
        "x.org" not in plain
        and re.search("one (vote|task)(?! for)", plain)
        and " > c" not in plain.split("method")[0]
    )
    assert all(judge in named for judge in JUDGES) and "one vote for" not in named
    assert "secret" not in plain + named
    assert "exactk verify result.proof\n" in plain and re.search("but no (voter|task)", plain)


@pytest.mark.parametrize("source", [TABLE, FILES, ["secret/tasks.csv", "--layout", "scores"]])
def test_a_table_names_single_votes_only_when_asked_and_never_a_folder(run, source):
    def text(*flags):
        assert run("explain", *source, "--out", "t.csv", "--resamples", 0, *flags).exit_code == 0
        return Path("t.csv").read_text(encoding="utf-8")

    Path("secret/tasks.csv").write_text(f"Model,{' ↑,'.join(JUDGES)} ↑\na,9.5,8.5,1\nb,1.5,2.5,4\n", "utf-8")
    plain, named = text(), text("--name-votes")
    assert "x.org" not in plain and all(judge in named for judge in JUDGES) and "secret" not in named


def test_no_log_proof_or_report_names_a_voter_and_no_report_a_folder(run):
    Path("secret/more").mkdir()
    Path("secret/more/v.csv").touch()
    run("solve", *TABLE, "--log", "log", "--proof", "p")
    run("batch", "secret/more", *TABLE, "--explain", "--out", "log", "--jobs", 1)
    assert '"decisive_votes": [{"label": null' in Path("log").read_text()
    assert b"x.org" not in Path("log").read_bytes() + gzip.decompress(Path("p").read_bytes())
    for table in ("rules", "runs", "files"):
        run("report", "log", "--table", table, *(f"--out=r.{ending}" for ending in ("html", "md", "tex")))
        text = "".join(path.read_text(encoding="utf-8") for path in Path().glob("r.*"))
        assert "v.csv (1)" in text and "secret" not in text and "more/" not in text


def test_an_address_is_in_no_refusal_log_or_page(run):
    Path("form.csv").write_text("Email,Rank 1,Rank 2\nann@x.org,a,b\nbob@x.org,b,a\nAnn@x.org,a,b\n")
    Path("jury.csv").write_text("Judge,a,b\nann@x.org,9.5,8.5\nbob@x.org,1.5,2.5\ncy@x.org,6.5,1\n")
    said = run("solve", "form.csv").stderr + run("batch", "form.csv", "--out", "log", "--jobs", 1).stderr
    assert said.count("at lines 2 and 4") == 2
    run("explain", "form.csv", "--repeats", "last", "--out", "a.md", "--resamples", 0)
    run("explain", "jury.csv", "--layout", "scores", "--out", "b.md", "--resamples", 0, "--name-votes")
    assert "x.org" not in said + "".join(Path(file).read_text("utf-8") for file in ("log", "a.md", "b.md"))


SHARES = [("Ann", 520, "a,b,c"), ("Bo", 200, "b,c,a"), ("Cy", 180, "b,a,c"), ("Di", 100, "c,b,a")]
WEIGHED = {
    "v.csv": "Voter,Weight,Rank 1,Rank 2,Rank 3\n" + "".join(f"{x},{w},{v}\n" for x, w, v in SHARES),
    "de.csv": "Aktionär,Stimmen,Rank 1,Rank 2,Rank 3\n" + "".join(f"{x},{w},{v}\n" for x, w, v in SHARES),
    "long.csv": "voter,weight,candidate,rank\n"
    + "".join(f"{x},{w},{a},{i}\n" for x, w, v in SHARES for i, a in enumerate(v.split(","), 1)),
    "columns.csv": "Rank,Ann,Bo,Cy,Di\nWeight,520,200,180,100\n1,a,b,b,c\n2,b,c,a,b\n3,c,a,c,a\n",
    "v.blt": "3 1\n(Ann) 520 1 2 3 0\n(Bo) 200 2 3 1 0\n(Cy) 180 2 1 3 0\n(Di) 100 3 2 1 0\n0\na\nb\nc\nT\n",
    "v.cvotes": "#/Weight Allowed: true\n"
    + "".join(f"{x} || {v.replace(',', ' > ')} ^{w}\n" for x, w, v in SHARES),
}


@pytest.mark.parametrize("file", WEIGHED)
def test_a_voter_with_a_weight_is_one_unit_and_a_proof_must_be_allowed_to_tell(run, file):
    Path(file).write_text(WEIGHED[file], encoding="utf-8")
    profile = exactk.read(file)
    by_hand = exactk.Profile.from_rankings({x: v.split(",") for x, _, v in SHARES}, [w for _, w, _ in SHARES])
    found, expected = (exactk.explain(one, resamples=400) for one in (profile, by_hand))
    assert found.stability == expected.stability
    assert 0.4 < found.stability["alternatives"]["a"]["first_share"] < 0.7
    assert {vote["vote"][0][0]: vote["winners"] for vote in found.decisive_votes} == {"a": ["b"]}

    done = run("solve", file, "--proof", "p")
    assert done.exit_code == 2 and "--name-votes" in done.stderr and not Path("p").exists()
    with pytest.raises(exactk.InputError, match="name_votes=True"):
        exactk.solve(profile, proof="p")
    assert run("solve", file, "--proof", "p", "--name-votes").exit_code == 0 and exactk.verify("p", file)
    assert "--name-votes --proof" in run("explain", file, "--out", "e.md", "--resamples", 0).stdout
    assert "can tell who voted how" in Path("e.md").read_text("utf-8")


@pytest.mark.parametrize(
    "text",
    [
        "Count,Rank 1,Rank 2\n520,a,b\n480,b,a\n",
        "City,Voters,Rank 1,Rank 2\nMemphis,520,a,b\nNashville,480,b,a\n",
    ],
)
def test_counts_of_voters_are_resampled_one_by_one_and_need_no_leave(text):
    profile = exactk.io.read_bytes(text.encode(), "v.csv")
    assert exactk.explain(profile, resamples=400).stability["alternatives"]["a"]["first_share"] > 0.8
    assert exactk.solve(profile, proof="p").proof


def test_name_votes_leaves_a_log_as_it_is(run):
    run("solve", *FILES, "--log", "log", "--name-votes")
    run("batch", *TABLE, "--explain", "--out", "log", "--jobs", 1, "--name-votes")
    several, table = map(json.loads, Path("log").read_text().splitlines())
    assert several["files"] == FILES and table["decisive_votes"][0]["label"] in JUDGES
