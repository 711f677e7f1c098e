"""What is made for others to read names no voter and no folder."""

import gzip
from pathlib import Path

import pytest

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
    assert "x.org" not in plain and plain.count("one vote for a") == 2
    assert all(judge in named for judge in JUDGES) and "one vote for" not in named
    assert "secret" not in plain + named
    assert "exactk verify result.proof\n" in plain and "without the voters" in plain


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
