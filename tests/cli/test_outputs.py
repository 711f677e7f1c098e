import errno
import shutil
import sys
from contextlib import suppress
from pathlib import Path

import pytest

import exactk
from exactk.cli import solve
from exactk.runtime import output
from tests.instances import INSTANCES

STUDY = "study --alternatives 3 --votes 3 --samples 2 --jobs 1"


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("solve v.soc --write-model v.soc", "an input"),
        ("solve v.soc --write-model ./sub/../v.soc", "an input"),
        ("solve v.soc --write-model link.svg", "an input"),
        ("solve v.soc --write-model hard.mps", "an input"),
        ("solve v.soc --proof link.svg", "an input"),
        ("solve v.soc --proof log.csv", "a run log"),
        ("solve v.soc --log v.soc", "an input"),
        ("solve v.soc --candidates names.csv --write-model names.csv", "an input"),
        ("solve v.soc --write-model log.csv", "a run log"),
        ("solve v.soc --write-model new.jsonl --log new.jsonl", "the run log"),
        ("solve v.soc --write-model sub", "a folder"),
        ("solve v.soc --prune r.py:f --write-model r.py", "an input"),
        ("solve v.soc --prune 3mot+r.py:f --log r.py", "an input"),
        ("prune v.soc --rule r.py:f --plot rule.svg", "an input"),
        ("compare v.soc --prune r.py:f --log r.py", "an input"),
        ("batch v.soc --prune r.py:f --out r.py", "an input"),
        (f"{STUDY} --rule r.py:f --out rule.svg", "an input"),
        ("prune v.soc --plot link.svg", "an input"),
        ("prune v.soc --plot new.svg --log new.svg", "the run log"),
        ("compare v.soc --log v.soc", "an input"),
        ("convert v.soc log.csv", "a run log"),
        ("convert v.soc names.csv --candidates names.csv", "an input"),
        ("batch v.soc --out names.csv --candidates names.csv", "an input"),
        ("report log.csv --out log.csv", "an input"),
        ("report log.csv --out log.soc.md", "a run log"),
        ("report log.csv --out r.md --out sub/../r.md", "two outputs"),
        (f"{STUDY} --out log.csv", "a run log"),
        (f"{STUDY} --out s.md --out ./s.md", "two outputs"),
        ("generate --alternatives 3 --votes 3 --out log.soc", "a run log"),
    ],
)
def test_no_output_lands_on_an_input_a_log_or_another_output(run, tmp_path, monkeypatch, command, words):
    monkeypatch.chdir(tmp_path)
    shutil.copy(INSTANCES / "four-parties.soc", "v.soc")
    (tmp_path / "sub").mkdir()
    (tmp_path / "r.py").write_text("def f(tally, known):\n    return []\n")
    (tmp_path / "rule.svg").hardlink_to("r.py")
    link = Path.hardlink_to if sys.platform == "win32" else Path.symlink_to  # That takes special rights.
    link(tmp_path / "link.svg", "v.soc")
    (tmp_path / "hard.mps").hardlink_to("v.soc")
    (tmp_path / "names.csv").write_text("x\ny\nz\nt\n")
    run("solve", "v.soc", "--log", "log.csv")
    for copy in ("log.soc", "log.soc.md"):
        shutil.copy("log.csv", copy)

    def contents():
        return {path: path.read_bytes() for path in tmp_path.iterdir() if path.is_file()}

    force = [] if command.startswith("compare") else ["--force"]
    before, done = contents(), run(*command.split(), *force)
    assert (done.exit_code, words in done.stderr) == (2, True), done.stderr
    assert contents() == before


WRITERS = {
    "solve v.soc --proof": [".proof"],
    "solve v.soc --write-model": [".mps"],
    "explain v.soc --resamples 0 --out": [".html", ".md", ".csv", ".png"],
    "prune v.soc --plot": [".dot", ".svg"],
    "report log --out": [".html", ".md", ".tex", ".csv", ".pdf"],
    "report log --table rules --out": [".csv"],
    "report log --table files --out": [".csv"],
    "report log --group folder --out": [".csv"],
    "report log --group dataset --out": [".csv"],
    f"{STUDY} --out": [".txt", ".md", ".tex", ".csv", ".png"],
    "generate --alternatives 3 --votes 3 --out": [".soc"],
}


@pytest.fixture
def folder(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(INSTANCES / "four-parties.soc", "v.soc")
    run("solve", "v.soc", "--log", "log")
    return tmp_path


@pytest.mark.parametrize(
    ("command", "ending"), [(command, ending) for command, endings in WRITERS.items() for ending in endings]
)
def test_an_output_replaces_only_its_own_kind_unless_forced(run, folder, command, ending):
    out, words = folder / f"out{ending}", command.split()
    out.write_text(mine := "# Notes on exactk explain, exactk report and exactk proof 1\na > b\n")
    done = run(*words, out)
    assert (done.exit_code, done.stdout, "--force" in done.stderr, out.read_text()) == (2, "", True, mine)
    assert run(*words, out, "--force").exit_code == run(*words, out).exit_code == 0
    assert out.read_bytes() != mine.encode()

    def allows(kind):
        with suppress(exactk.InputError):
            return bool(output.Outputs([(str(out), kind)]))

    assert sum(filter(None, map(allows, output._SIGNS))) == 1
    assert sorted(path.name for path in folder.iterdir()) == ["log", out.name, "v.soc"]


def test_python_keeps_votes_and_logs_too(folder):
    profile = exactk.read("v.soc")
    with pytest.raises(exactk.InputError, match=r"not a proof that exactk wrote.*delete the file"):
        exactk.solve(profile, proof="v.soc")
    with pytest.raises(exactk.InputError, match="a run log"):
        exactk.io.write_preflib(profile, "log")
    assert exactk.read("v.soc") == profile
    assert exactk.solve(profile, proof="p").proof == exactk.solve(profile, k=2, proof="p").proof


def test_a_batch_keeps_a_file_that_has_the_name_of_one_of_its_proofs(run, folder):
    batch = ["batch", "v.soc", "--proofs", "proofs", "--jobs", "1", "--out"]
    run(*batch, "one")
    (proof,) = (folder / "proofs").iterdir()
    proof.write_text("mine")
    assert (run(*batch, "two").exit_code, proof.read_text()) == (2, "mine")
    assert run(*batch, "two", "--force").exit_code == 0 and exactk.verify(proof)


def test_a_full_disk_is_called_that_and_leaves_the_old_file(run, folder, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    run("solve", "v.soc", "--proof", "p")
    monkeypatch.setattr(Path, "chmod", full)
    said = run("solve", "v.soc", "-k", 2, "--proof", "p").stderr
    assert "make room" in said and "permissions" not in said
    assert exactk.verify("p").problem["k"] == 3 and len(list(folder.iterdir())) == 3


@pytest.mark.parametrize("text", ["mine", "exactk proof 2\n"])
def test_a_file_that_appears_during_the_run_is_kept(run, folder, monkeypatch, text):
    solved = solve._solved

    def meanwhile(*arguments):
        Path("p").write_text(text)
        return solved(*arguments)

    monkeypatch.setattr(solve, "_solved", meanwhile)
    done = run("solve", "v.soc", "--proof", "p", "--out", "r.md")
    assert (done.exit_code, Path("p").read_text()) == (2, text)
    assert "during the run" in done.stderr and "Proved optimal" in done.stdout and Path("r.md").exists()
    assert "Proof " not in done.stdout


@pytest.mark.parametrize(
    "command",
    [
        "solve v.soc --proof a.md --write-model b.csv --out c.md",
        "explain v.soc --resamples 0 --out a.md --out b.csv --out c.md",
        "report log --out a.md --out b.csv --out c.md",
        f"{STUDY} --out a.md --out b.csv --out c.md",
    ],
)
def test_each_output_that_fails_is_reported_and_the_others_are_written(run, folder, monkeypatch, command):
    replace = Path.replace

    def failing(draft, target):
        if draft != target and target.name != "c.md":
            raise OSError(errno.ENOSPC, "No space left on device")
        return replace(draft, target)

    run(*command.split())
    Path("c.md").unlink()
    monkeypatch.setattr(Path, "replace", failing)
    done = run(*command.split())
    errors = [line for line in done.stderr.splitlines() if line.endswith("is not from this run")]
    assert [line.split(": ")[1] for line in errors] == ["a.md", "b.csv"]
    assert done.exit_code == 2 and done.stdout
    assert sorted(path.name for path in folder.iterdir()) == ["a.md", "b.csv", "c.md", "log", "v.soc"]


@pytest.mark.skipif(sys.platform != "win32", reason="only Windows locks a file that is open")
def test_an_output_that_is_open_elsewhere_is_refused_before_the_solve(run, folder):
    run("solve", "v.soc", "--out", "r.csv")
    with open("r.csv", "rb"):
        done = run("solve", "v.soc", "--out", "r.csv")
    assert (done.exit_code, done.stdout) == (2, "") and "close the file" in done.stderr


def test_patterns_are_expanded_for_files_alone_and_brackets_are_none(run, folder):
    Path("poll [1]").mkdir()
    shutil.copy("v.soc", "poll [1]")
    given = solve.command.make_context(None, ["poll [1]/*.soc", "--cost", "*.soc"]).params
    assert (list(map(Path, given["files"])), given["reading_cost"]) == ([Path("poll [1]/v.soc")], ("*.soc",))
    assert run("prune", "*.soc").exit_code == 0


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("solve *.soi", "no file matches"),
        ("batch *.soi --out log", "no file matches"),
        ("prune *", "several files match"),
        ("solve .", "this is a folder"),
        ("report .", "this is a folder"),
    ],
)
def test_a_path_that_gives_no_file_gets_its_own_message(run, folder, command, words):
    done = run(*command.split())
    assert done.exit_code == 2 and words in done.stderr
