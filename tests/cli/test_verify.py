import ast
import gzip
import json
import os
import shutil
import signal
import subprocess
import sys
from functools import partial
from pathlib import Path

import pytest

import exactk
from exactk.core import steps
from exactk.proof import check
from exactk.prune.table import RULES
from exactk.solving import pipeline, solver
from tests.batch.batches import fill, records
from tests.instances import INSTANCES
from tests.proof.proofs import Proof
from tests.systems import needs_posix

PARTIES = INSTANCES / "four-parties.soc"


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_a_proof_is_written_and_holds(run):
    solved = run("solve", PARTIES, "--proof", "p", "--before", "y > x", "--log", "log")
    assert "p; exactk verify checks it" in solved.stdout
    done, [logged] = run("verify", "p", PARTIES), records("log")
    assert done.exit_code == 0 and logged["proof"] == "p"
    for words in (
        "obeys the demands",
        f"below {logged['distance']}",
        "y > x",
        "checked: this is the only median",
        "is first in every median",
        "the same as in",
    ):
        assert words in done.stdout
    record = json.loads(run("verify", "p", "--json").stdout)
    assert record["holds"] and "reason" not in record
    assert all(
        record[key] == logged[key]
        for key in ["distance", "lower_bound", "problem", "ranking", "unique", "winners"]
    )
    assert "NOT compared" in run("verify", "p").stdout


def test_verify_says_which_claims_on_ties_it_checked(run):
    Path("v.txt").write_text("a > b > c > d > e\nb > a > d > c > e\n")
    solved = json.loads(run("solve", "v.txt", "--top", 3, "--proof", "p", "--json").stdout)
    record, text = json.loads(run("verify", "p", "--json").stdout), run("verify", "p").stdout
    assert [record[key] for key in ("unique", "winners", "top", "seats")] == [
        False,
        ["a", "b"],
        solved["top"],
        3,
    ]
    for words in ("another median", "each of a, b is first", "certain: a, b", "only: c, d", "the other 1"):
        assert words in text
    Path("w.txt").write_text("a > b > c > d > e\n")
    assert json.loads(run("verify", "p", "w.txt", "--json").stdout)["winners"] is None
    run("solve", "v.txt", "--ties", "skip", "--proof", "p")
    record, text = json.loads(run("verify", "p", "--json").stdout), run("verify", "p").stdout
    assert [record[key] for key in ("unique", "winners", "top")] == [None] * 3 and "checked" not in text


def test_the_votes_may_be_in_any_format_and_order_but_not_differ(run):
    Path("a.txt").write_text("3: Oslo > Lima > Bern\n2: Lima > Bern\n")
    Path("b.csv").write_text("1st,2nd,3rd\n" + "Lima,Bern,\n" * 2 + "Oslo,Lima,Bern\n" * 3)
    run("solve", "a.txt", "--proof", "p")
    assert run("verify", "p", "b.csv").exit_code == 0 and exactk.verify("p", "b.csv")
    for other in (
        "4: Oslo > Lima > Bern\n2: Lima > Bern\n",
        "3: Oslo > Lima > Bern\n2: Lima = Bern\n",
        "3: Lima > Oslo > Bern\n2: Oslo > Bern\n",
        "3: Oslo > Lima > Rome\n2: Lima > Rome\n",
    ):
        Path("c.txt").write_text(other)
        done = run("verify", "p", "c.txt", "--json")
        assert done.exit_code == 1 and "other votes" in json.loads(done.stdout)["reason"]
    assert run("verify", "p", "b.csv", "--exclude", "Bern").exit_code == 1
    assert run("verify", "p", "--exclude", "Bern").exit_code == 2


def test_a_failing_step_is_named_and_names_stay_text(run):
    proof = Proof.of(["ab"], "ba", ("\x1b[2J", {}))
    Path("p").write_bytes(proof.content())
    done = run("verify", "p")
    assert done.exit_code == 1 and "does NOT hold" in done.stdout and "step 1" in done.stdout
    proof = Proof.of(["ab"], "ab", ("end", {}))
    proof.head["names"] = ["\x1b[2J", "\ud800"]
    Path("p").write_bytes(proof.content())
    assert (shown := run("verify", "p")).exit_code == 0 and "\x1b" not in shown.stdout + done.stdout


@pytest.mark.parametrize("content", [None, b"", b"a > b", gzip.compress(b"exactk proof 3\n", mtime=0)])
def test_what_is_no_proof_is_an_error_that_names_it(run, content):
    if content is not None:
        Path("some.proof").write_bytes(content)
    done = run("verify", "some.proof")
    assert done.exit_code == 2 and "some.proof" in done.stderr
    with pytest.raises(exactk.InputError):
        exactk.verify("some.proof")


def test_the_checker_stands_alone(run):
    source = Path(shutil.copy(check.__file__, "check.py")).read_text(encoding="utf-8")
    nodes = [node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Import | ast.ImportFrom)]
    imported = {(getattr(node, "module", None) or node.names[0].name).partition(".")[0] for node in nodes}
    assert imported - sys.stdlib_module_names == {"numpy"} and len(source.splitlines()) <= 625

    def alone(*paths):
        done = subprocess.run([sys.executable, "check.py", *paths], capture_output=True, text=True)
        assert "Traceback" not in done.stderr
        return done.returncode, done.stdout

    run("solve", PARTIES, "--proof", "p")
    code, text = alone("p", PARTIES)
    assert code == 0 and "['z', 't', 'x', 'y'] has distance 48" in text
    assert "NOT compared" not in text and "NOT compared" in alone("p")[1]
    run("solve", PARTIES, "--proof", "bound", "--time-limit", 0)
    code, text = alone("bound", PARTIES)
    assert code == 4 and "NOT PROVED" in text
    assert alone("p", INSTANCES / "gilbert.soc")[0] == 1
    assert [alone(*paths)[0] for paths in ([PARTIES], ["p", "p"], [])] == [2, 2, 2]


@needs_posix
@pytest.mark.parametrize(
    "program", [[check.__file__], ["-m", "exactk", "verify"]], ids=["check.py", "verify"]
)
def test_a_check_that_is_cut_short_never_looks_like_a_false_proof(run, program):
    run("solve", PARTIES, "--proof", "p")
    command = [sys.executable, *program]
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "wb") as closed, open("/dev/full", "wb") as full:
        for stream, code in ((closed, 141), (full, 2)):
            done = subprocess.run([*command, "p"], stdout=stream, stderr=subprocess.PIPE, text=True)
            assert (done.returncode, "Traceback" in done.stderr) == (code, False)
    os.mkfifo("slow")
    hear_ctrl_c = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # a background job would ignore it
    with (
        subprocess.Popen(
            [*command, "slow"], stderr=subprocess.PIPE, text=True, preexec_fn=hear_ctrl_c
        ) as checking,
        open("slow", "wb"),
    ):
        checking.send_signal(signal.SIGINT)
        assert "Traceback" not in checking.communicate()[1] and checking.returncode == 130


def test_the_checker_without_numpy_says_so():
    done = subprocess.run([sys.executable, "-I", "-S", check.__file__, "p"], capture_output=True, text=True)
    assert (done.returncode, "numpy" in done.stderr, "Traceback" in done.stderr) == (2, True, False)


@pytest.mark.parametrize(
    "flags", ["--engine cpsat", *(f"--prune none+{name}" for name in RULES if not RULES[name].provable)]
)
def test_what_can_give_no_proof_is_refused_before_any_file_is_read(run, flags):
    k = ["-k", 2] * ("always" in flags)
    Path("junk.soc").write_bytes(b"\0")
    for command in ("solve junk.soc --proof p", "batch junk.soc --out log --proofs p"):
        done = run(*command.split(), *flags.split(), *k)
        assert done.exit_code == 2 and ("no proof" in done.stderr or "name it alone" in done.stderr)
    assert list(Path().iterdir()) == [Path("junk.soc")]


def test_a_rule_of_ones_own_and_too_many_votes_give_no_proof(monkeypatch):
    with pytest.raises(exactk.InputError, match="no proof"):
        exactk.solve(exactk.read(PARTIES), prune=lambda tally, known: [], proof="p")
    monkeypatch.setattr(solver, "MOST_NUMBERS", 10)
    with pytest.raises(exactk.InputError, match="at most 10 distinct votes"):
        exactk.solve(exactk.read(PARTIES), proof="p")


def test_an_unproved_run_and_an_interrupted_one_prove_their_bounds(run, monkeypatch):
    uniform = INSTANCES / "uniform-25.soc"
    run("solve", uniform, "--proof", "p", "--time-limit", 0)
    assert (done := run("verify", "p", uniform)).exit_code == 4 and done.stdout.startswith("NOT PROVED")
    assert run("verify", "p", "--json").exit_code == 4 and run("verify", "p", PARTIES).exit_code == 1

    def interrupting(attempts, *_):
        pipeline.simple_bound(attempts[0], attempts[0].deadline)
        raise KeyboardInterrupt

    monkeypatch.setattr(pipeline, "solve_blocks", interrupting)
    assert run("solve", uniform, "--proof", "q", "--prune", "none").exit_code == 130
    with pytest.raises(exactk.Interrupted) as stopped:
        exactk.solve(exactk.read(uniform), prune="none", proof="r")
    for verdict in (
        exactk.verify("q"),
        exactk.verify(stopped.value.result.proof, progress=(told := []).append),
    ):
        assert verdict.holds and not verdict
        assert 0 < verdict.lower_bound == stopped.value.result.lower_bound < verdict.distance
    assert any("bound" in text for text in told)


def test_a_solve_without_a_proof_packs_no_step(monkeypatch):
    monkeypatch.setattr(steps, "zlib", None)
    for k in (3, 4):
        assert exactk.solve(exactk.read(INSTANCES / "uniform-25.soc"), k).status == "optimal"


def test_a_batch_writes_a_proof_for_each_run_and_redoes_those_that_are_missing(run):
    expected = fill(Path("votes"), 2)
    shutil.copytree("votes", "votes/again")
    command = ["batch", "votes", "--out", "log", "--prune", "none", "--prune", "3mot", "--jobs", 1, "--json"]
    assert json.loads(run(*command, "--proofs", "new/proofs").stdout)["proved"] == 8
    assert sorted(map(Path, (record["proof"] for record in records("log")))) == sorted(
        Path("new/proofs").iterdir()
    )
    for record in records("log"):
        verdict = exactk.verify(record["proof"], record["file"])
        assert verdict and verdict.lower_bound == expected[Path(record["file"]).name]
    Path(record["proof"]).unlink()
    assert json.loads(run(*command, "--proofs", "new/proofs").stdout)["skipped"] == 7
    assert Path(record["proof"]).exists()
    assert "leave out --proofs" in run(*command, "--proofs", "p", "--prune-only").stderr


def test_a_proof_may_have_any_spelling_that_the_votes_have(run):
    Path("all.txt").write_text("OSLO > Lima\nOSLO > Lima\nLima > OSLO\n")
    Path("one.txt").write_text("OSLO > Lima\nOslo > Lima\nLima > Oslo\n")
    Path("none.txt").write_text("Oslo > Lima\nOslo > Lima\nLima > Oslo\n")
    run("solve", "all.txt", "--proof", "p")
    assert [run("verify", "p", file).exit_code for file in ("one.txt", "none.txt")] == [0, 1]
