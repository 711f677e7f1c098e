import errno
import shutil
from contextlib import suppress
from types import SimpleNamespace

import pytest

import exactk
from exactk.cli import files, solve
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
    (tmp_path / "link.svg").symlink_to("v.soc")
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
            return output.check_outputs([(str(out), kind)]) is None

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
    monkeypatch.setattr(shutil, "copymode", full)
    said = run("solve", "v.soc", "-k", 2, "--proof", "p").stderr
    assert "make room" in said and "permissions" not in said
    assert exactk.verify("p").problem["k"] == 3 and len(list(folder.iterdir())) == 3


def test_on_windows_patterns_are_expanded_for_files_alone(folder, monkeypatch):
    monkeypatch.setattr(files, "sys", SimpleNamespace(platform="win32"))
    given = solve.command.make_context(None, ["*.soc", "no*", "--cost", "*.soc"]).params
    assert (given["files"], given["reading_cost"]) == (("v.soc", "no*"), ("*.soc",))
