"""All that is written for others stays the same when the votes are shuffled and the voters renamed."""

import gzip
import json
import random
import re
from pathlib import Path

import pytest

NAMES = ["Oslo", "Lima", "Bern", "Kyiv", "Rome"]
PEOPLE = ["ann.lee", "bo.jones", "cy.ortiz", "di.wong", "ed.novak", "flo.kim", "gus.berg"]
OTHERS = ["zoe.hart", "yan.petit", "xi.adams", "wes.cole", "val.diaz", "uma.ross", "ty.evans"]
WEIGHTS = [701, 13, 250, 250, 7, 31, 90]


def voters(seed, people):
    """Each one's name, vote and weight. Only the names and the order depend on who the people are."""
    rng = random.Random(seed)
    votes = [rng.sample(NAMES, rng.choice([4, 5, 5])) for _ in people]
    cast = list(zip(people, votes, WEIGHTS, strict=True))
    random.Random(people[0]).shuffle(cast)
    return cast


def rank(vote, name):
    return vote.index(name) + 1 if name in vote else ""


def padded(vote):
    return [*vote, ""][:5]


def table(rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


RANKS = [f"Rank {place}" for place in range(1, 6)]
FORMS = {
    "typed.txt": lambda cast: "\n".join(
        " > ".join(v).upper() if w == 7 else " > ".join(v) for _, v, w in cast
    ),
    "ballots.csv": lambda cast: table([["Voter", *RANKS], *([who, *padded(v)] for who, v, _ in cast)]),
    "shares.csv": lambda cast: table(
        [["Holder", "Weight", *RANKS], *([who, weight, *padded(v)] for who, v, weight in cast)]
    ),
    "grid.csv": lambda cast: table(
        [["Voter", *NAMES], *([who, *(rank(v, name) for name in NAMES)] for who, v, _ in cast)]
    ),
    "columns.csv": lambda cast: table(
        zip(["Rank", 1, 2, 3, 4, 5], *([who, *padded(v)] for who, v, _ in cast), strict=True)
    ),
    "long.csv": lambda cast: table(
        [["voter", "candidate", "rank"], *([who, x, rank(v, x)] for who, v, _ in cast for x in v)]
    ),
    "raters.csv": lambda cast: table(
        [
            ["Model", *(f"{who} ↑" for who, _, _ in cast)],
            *([name, *(9.5 - (rank(v, name) or 5) for _, v, _ in cast)] for name in NAMES),
        ]
    ),
    "ids.blt": lambda cast: "\n".join(
        [
            "5 1",
            *(f"({who}) 1 {' '.join(str(NAMES.index(x) + 1) for x in v)} 0" for who, v, _ in cast),
            "0",
            *(f'"{name}"' for name in [*NAMES, "Title"]),
        ]
    ),
}
# A form, and its flags with the first two voters.
SOURCES = [
    *((form, "") for form in FORMS if form != "raters.csv"),
    ("raters.csv", "--layout scores"),
    ("raters.csv", "--layout scores --cost {0} --weight {0}=3 --weight {1}=1/2"),
    ("columns.csv", "--ignore-column {0}"),
    ("ballots.csv", "--weight {0}=2 --weight {1}=0"),
    ("files", ""),
    ("files", "--weight {0}=2 --weight {1}=3"),
]
COMMANDS = [
    "solve {} --top 2 --out r.csv --write-model r.mps --log log",
    "solve {} --out r.md --proof r.proof",
    "solve {} -k 2 --all --out r.tex --log log",
    "explain {} --top 2 --resamples 40 --out e.html --out e.md --out e.csv --out e.png",
    "explain {} --why Oslo Lima --resamples 0 --out w.md",
    "prune {} --rule exchange --rule backbone --plot p.dot --log log",
    "compare {} --prune none --prune auto --engine dp --log log",
    "convert {} c.toi",
    "convert {} c.csv",
]


def timeless(record):
    """With the same times, digests and line numbers as any other."""
    record |= {"seconds": {"total": 1.0}, "finished": ""}
    if "run" in record:
        record["key"] = json.dumps([record["file"], record["run"]["settings"]])
        record["run"]["sha256"] = "0"
    if "proof" in record:
        record["proof"] = re.sub(r"\w{12}\.proof", "", record["proof"])
    return re.sub(r"lines? \d+( and \d+)?", "line 0", json.dumps(record))


def written(run):
    """By name, each file here, and the reports of the log."""
    lines = sorted(timeless(json.loads(line)) + "\n" for line in Path("log").read_text().splitlines())
    Path("log").write_text("".join(lines))
    assert run("report", "log", "--out", "t.csv", "--out", "t.md", "--out", "t.tex").exit_code == 0
    assert run("report", "log", "--table", "files", "--out", "f.md").exit_code == 0
    found = {path.name: path.read_bytes() for path in Path().iterdir() if path.is_file()}
    for path in Path().glob("**/*.proof"):
        found[re.sub(r"\w{12}\.proof", "", path.name)] = gzip.decompress(path.read_bytes())
    return found


@pytest.fixture
def for_both(tmp_path, monkeypatch, run):
    """for_both(work) calls work(people) in a folder for each set of voters, and compares what is written."""

    def compare(work):
        found = []
        for people in (PEOPLE, OTHERS):
            (tmp_path / people[0] / "in").mkdir(parents=True)
            monkeypatch.chdir(tmp_path / people[0])
            work(people)
            found.append(written(run))
            assert [name for name, text in found[-1].items() if any(x.encode() in text for x in people)] == []
        assert found[0].keys() == found[1].keys()
        for name, content in found[0].items():
            assert content.splitlines() == found[1][name].splitlines(), name
        return found[0]

    return compare


@pytest.mark.parametrize(("form", "flags"), SOURCES)
def test_every_command_writes_the_same(run, for_both, form, flags):
    def work(people):
        cast = voters(SOURCES.index((form, flags)), people)
        texts = {form: FORMS[form](cast)} if form in FORMS else {}
        if form == "files":  # A name twice gets a warning, which names its file.
            texts = {f"{who}.txt": " > ".join([*vote, vote[0]]) for who, vote, _ in cast}
        for name, text in texts.items():
            Path("in", name).write_text(text, encoding="utf-8")
        source = " ".join([*(f"in/{name}" for name in texts), flags.format(*people)])
        for command in COMMANDS:
            if len(texts) == 1 or command.startswith(("solve", "explain")):
                done = run(*command.format(source).split())
                is_refused = "--proof" in command and ("--weight {0}=" in flags or form == "shares.csv")
                assert done.exit_code == (2 if is_refused else 0), done.stderr

    assert {"r.csv", "e.html", "e.png", "t.md"} < for_both(work).keys()


@pytest.mark.parametrize("flags", ["", "--ignore-column {0} --glob col*"])
def test_a_batch_writes_the_same_of_files_that_it_solves_and_of_those_that_it_refuses(run, for_both, flags):
    def work(people):
        cast = voters(1, people)
        texts = {name: form(cast) for name, form in FORMS.items()}
        texts["cut.blt"] = re.sub(rf"(\({people[0]}\).*) 0\n", r"\1\n", texts["ids.blt"])
        texts["twice.csv"] = FORMS["ballots.csv"]([*cast, (people[0], NAMES, 1)])
        texts["absent.csv"] = FORMS["raters.csv"](cast).replace(f"{people[1]} ↑", f"{people[1]} (cost)")
        for name, text in texts.items():
            Path("in", name).write_text(text, encoding="utf-8")
        asked = ["--explain", "--top", 2, "--proofs", "proofs", *flags.format(*people).split()]
        done = run("batch", "in", "--out", "log", "--jobs", 1, *asked)
        assert flags or f"({people[0]}) 1 " in done.stderr  # The one who holds the file is told all.

    log = for_both(work)["log"].decode()
    assert '"vote": [' not in log and '"status": "optimal"' in log
    assert flags or ("is cut off" in log and "give --name-votes" in log and "try --repeats first" in log)
