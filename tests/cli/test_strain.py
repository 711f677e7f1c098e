import json
import os
import signal
import subprocess
import sys
from functools import partial
from types import SimpleNamespace
from xml.etree import ElementTree

import psutil
import pytest

import exactk
from exactk.proof import check
from tests import brute
from tests.instances import INSTANCES
from tests.systems import needs_posix

PARTIES = INSTANCES / "four-parties.soc"
STUDY = ["study", "--alternatives", "3", "--votes", "3", "--samples", "2", "--jobs", "1"]


@needs_posix
@pytest.mark.parametrize("broken", ["closed", "full"])
def test_files_are_written_even_if_nothing_can_be_printed(tmp_path, broken):
    (tmp_path / "warns.txt").write_text("a > b > c > a\nb > c > a\nc > a > b\n")
    for arguments, files in (
        (["solve", "warns.txt", "--log", "a.jsonl", "--write-model", "a.mps"], "a.jsonl a.mps"),
        (["prune", PARTIES, "--log", "b.jsonl", "--plot", "b.dot"], "b.jsonl b.dot"),
        (["report", "a.jsonl", "--out", "c.md", "--out", "c.csv"], "c.md c.csv"),
        ([*STUDY, "--out", "d.csv"], "d.csv"),
    ):
        reader, writer = os.pipe()
        os.close(reader)
        with open(writer, "wb") as closed, open("/dev/full", "wb") as full:
            stream = closed if broken == "closed" else full
            command = [sys.executable, "-m", "exactk", *map(str, arguments)]
            assert subprocess.run(command, cwd=tmp_path, stdout=stream, stderr=stream).returncode != 0
        assert all((tmp_path / name).stat().st_size for name in files.split())


@needs_posix
def test_a_log_that_fails_late_does_not_cost_the_answer(run):
    done = run("solve", PARTIES, "--log", "/dev/full")
    assert (done.exit_code, "Proved optimal" in done.stdout) == (2, True)


def test_running_out_of_memory_before_any_answer_is_an_error_in_words(run, monkeypatch):
    def exhaust(*_):
        raise MemoryError

    monkeypatch.setattr("exactk.core.tally.Tally.count_pairs", exhaust)
    done = run("solve", PARTIES)
    assert (done.exit_code, done.stderr.startswith("error: out of memory")) == (2, True)


@pytest.mark.parametrize("command", [["generate", "--out", "-"], ["study"]])
def test_votes_that_would_not_fit_in_memory_are_not_drawn(run, monkeypatch, command):
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=2**30))
    done = run(*command, "--alternatives", 10, "--votes", 50_000_000)
    assert (done.exit_code, "draw fewer votes" in done.stderr) == (2, True)


# A study whose one kernel call never ends, and says when it has begun.
ENDLESS = """
import ctypes, signal, sys
from exactk.cli import main
from exactk.study import simulation
def endless(*_):
    signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    print("begun", flush=True)
    ctypes.CDLL(None).sleep(600)
simulation.count_pairs = endless
signal.signal(signal.SIGINT, signal.default_int_handler)
main()
"""


@needs_posix
def test_a_study_hears_ctrl_c_within_one_election():
    with subprocess.Popen([sys.executable, "-c", ENDLESS, *STUDY], stdout=subprocess.PIPE) as study:
        try:
            assert study.stdout.readline() == b"begun\n"
            study.send_signal(signal.SIGINT)
            assert study.wait(120) == 130
        finally:
            study.kill()


def test_prune_out_of_time_says_so_and_claims_nothing(run):
    records = json.loads(run("prune", INSTANCES / "gilbert.soc", "--time-limit", 0, "--json").stdout)[
        "results"
    ]
    assert {(r["complete"], r["pairs_fixed"], r["consensus_level"]) for r in records} == {(False, 0, None)}
    assert "Cut short" in run("prune", PARTIES, "--time-limit", 0, "--explain", "x", "y").stdout
    assert "Cut short" not in run("prune", PARTIES, "--time-limit", 1000).stdout


def test_a_rule_that_is_stopped_part_way_claims_no_more_than_a_whole_one(run, monkeypatch, tmp_path):
    def stopping(problem, stop, *order, margins=exactk.core.problem.Problem.margins):
        counted, stop[0] = margins(problem, stop, *order), 1
        return counted

    def claims():
        records = json.loads(run("prune", path, "--pairs", "--json").stdout)["results"]
        return {(r["rule"], *pair) for r in records for pair in r.get("neighbours", r["pairs"])}

    exactk.io.write_preflib(brute.uniform_profile(1, 9, 5), path := tmp_path / "v.soc")
    whole = claims()
    monkeypatch.setattr(exactk.core.problem.Problem, "margins", stopping)
    assert claims() < whole


@pytest.mark.parametrize(
    ("flags", "error"),
    [
        (["-k", 2, "-k3"], "-k was given '2' and '3'"),
        (["--prune=none", "--all", "--prune", "3mot"], "--prune was given 'none' and '3mot'"),
        (["--overvote", "skip", "--overvote", "stop"], "--overvote was given"),
        (["-k", "x", "-k", 3], "-k was given 'x' and '3'"),
        (["--weight", "a=1", "--weight", "b=2", "--weight", "a=3"], "--weight was given 'a=1' and 'a=3'"),
        (["--alias", "x=u", "--alias", "y=v", "--alias", "x=u"], None),
        (["--time-limit", 5, "--time-limit", "5.0", "--all", "--all"], None),
        (["--before", "x > y", "--before", "y > z"], None),
    ],
)
def test_a_flag_given_two_different_values_is_a_usage_error(run, flags, error):
    done = run("solve", PARTIES, *flags)
    assert (done.exit_code, bool(done.stdout)) == ((2, False) if error else (0, True))
    assert error in done.stderr if error else done.stderr == ""


def test_compare_takes_a_larger_k(run):
    assert "k=4, engine auto" in run("compare", PARTIES, "-k", 4).stdout


@pytest.mark.parametrize("votes", ["a > b > c", "a > b = c"])
def test_under_demands_the_answer_is_never_called_a_median(run, votes):
    assert "median" not in run("solve", "-", "--before", "c > a", "--all", stdin=votes).stdout.lower()


@pytest.mark.parametrize(
    "arguments",
    [["\x1b]0;x\a"], ["--\x1b[2J"], ["solve", PARTIES, "--\x1b]0;x\a"], ["prune", PARTIES, "\x1b]0;x\a"]],
)
def test_a_usage_error_echoes_no_escape(run, arguments):
    done = run(*arguments)
    assert (done.exit_code, "\x1b" in done.stderr, "\\x1b" in done.stderr) == (2, False, True)


def test_a_name_that_xml_cannot_hold_is_spelled_out_in_an_svg(run, tmp_path):
    run("prune", "-", "--plot", tmp_path / "p.svg", stdin="a\uffff > b\ufffe > c")
    assert ElementTree.parse(tmp_path / "p.svg").getroot().tag.endswith("svg")


def test_a_pipe_gets_utf_8_and_a_closed_one_is_no_fault_of_a_file(tmp_path):
    (tmp_path / "v.txt").write_text("東京 > Lima\n", encoding="utf-8")
    plain = {name: value for name, value in os.environ.items() if name != "PYTHONIOENCODING"}
    plain |= {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}
    for program in (["-m", "exactk", "solve", "v.txt", "--proof", "p"], [check.__file__, "p"]):
        start = partial(subprocess.run, [sys.executable, *program], cwd=tmp_path, env=plain)
        assert "東京" in start(capture_output=True).stdout.decode()
        reader, writer = os.pipe()
        os.close(reader)
        with open(writer, "wb") as closed:
            assert start(stdout=closed).returncode == 141
