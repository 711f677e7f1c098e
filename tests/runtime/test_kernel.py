import json
import os
import random
import subprocess
import sys

import numpy as np
import pytest

import exactk
from exactk.runtime.kernel import distinct, plain, recording, store
from exactk.solving.rehearsal import every_call
from tests import brute
from tests.instances import INSTANCES
from tests.systems import needs_posix

COMMAND = "import sys; from exactk.cli import cli; cli(standalone_mode=False)"
# One small kernel, in the types that the arguments name.
CALL = """
import logging, sys, numpy as np
from exactk.engines.dp.by_model import _antichain
logging.basicConfig(level="INFO")
found = [int(_antichain(np.zeros((3, 3), word))) for word in sys.argv[1:]]
print(found, sum(_antichain.compiled.stats.cache_misses.values()))
"""


def python(code, *arguments, **variables):
    environment = {name: value for name, value in os.environ.items() if name != "NUMBA_DISABLE_JIT"}
    environment[store.SKIP_VARIABLE] = "1"
    environment |= {name: str(value) for name, value in variables.items()}
    command = [sys.executable, "-c", code, *map(str, arguments)]
    return subprocess.run(command, env=environment, text=True, capture_output=True, check=True)


def timeless(result):
    return json.dumps(result.to_dict() | {"seconds": None})


@pytest.mark.parametrize("k", [2, 3, 4])
@pytest.mark.parametrize("heaviest", [1, 32, 10**9])
def test_a_tiny_election_has_the_same_record_uncompiled(k, heaviest):
    """At 32, Q just fits in 16 bits, and any sum of it would wrap."""
    rng = random.Random(heaviest)
    votes = [
        sorted(range(10), key=lambda a: a // 4 + 2 * rng.random())[: rng.randint(6, 10)] for _ in range(1000)
    ]
    profile = exactk.Profile.from_rankings(
        votes, [rng.randint(-(-heaviest * 9 // 10), heaviest) for _ in votes]
    )
    for options in ({}, {"prune": "none", "unranked": "ignore", "before": ["5 > 2"], "top": 3}):
        with plain.only():
            uncompiled = timeless(exactk.solve(profile, k, **options))
        assert uncompiled == timeless(exactk.solve(profile, k, **options))


@pytest.mark.parametrize("command", ["solve --all", "solve -k 4", "prune --explain x y", "score t>x>y>z"])
def test_a_first_tiny_election_loads_no_compiler(tmp_path, command):
    code = COMMAND + "; assert 'numba' not in sys.modules"
    name, *flags = command.split()
    done = python(code, name, INSTANCES / "four-parties.soc", *flags, "--json", NUMBA_CACHE_DIR=tmp_path)
    assert (json.loads(done.stdout)["format"], done.stderr) == (1, "")


@pytest.mark.skipif(plain.DISABLED_JIT, reason="nothing is compiled")
@pytest.mark.parametrize("k", [2, 3])
def test_twenty_alternatives_that_pruning_nearly_orders_load_no_compiler_and_have_the_same_record(
    tmp_path, k
):
    scores = 15 * np.random.default_rng(4).normal(size=(25, 20)) - np.arange(20)
    exactk.io.write_preflib(exactk.Profile.from_scores(scores), path := tmp_path / "votes.soc")
    code = COMMAND + "; assert 'numba' not in sys.modules"
    record = json.loads(python(code, "solve", path, "-k", k, "--json", NUMBA_CACHE_DIR=tmp_path).stdout)
    compiled = exactk.solve(exactk.read(path), k).to_dict(str(path))
    assert record | {"seconds": None} == compiled | {"seconds": None} and record["model"]["prefixes"]


def test_with_the_compiler_switched_off_a_larger_election_is_solved_too():
    code = (
        "import sys, exactk; print(exactk.solve(exactk.read(sys.argv[1])).distance, 'numba' in sys.modules)"
    )
    path = INSTANCES / "urn-20.soc"
    assert (
        python(code, path, NUMBA_DISABLE_JIT=1).stdout
        == f"{exactk.solve(exactk.read(path)).distance} False\n"
    )


@pytest.mark.skipif(plain.DISABLED_JIT, reason="nothing is compiled")
@pytest.mark.parametrize(("spent", "active"), [(0.1, True), (1, False)])
def test_a_process_that_goes_on_turns_to_the_compiler_for_good(monkeypatch, spent, active):
    monkeypatch.setattr(plain, "_over", False)
    monkeypatch.setattr(plain, "_spent", spent)
    plain.expect(10, 1000)
    assert plain.active is active
    plain.expect(11, 1)
    assert not plain.active
    plain.expect(20, 1000, plain.MOST_BEFORE_PRUNING)
    assert plain.active is active
    plain.expect(21, 1, plain.MOST_BEFORE_PRUNING)
    plain.expect(2, 1)
    assert not plain.active


def test_a_damaged_cache_is_a_miss_and_mends_itself(tmp_path):
    def call():
        return python(CALL, "int8", NUMBA_CACHE_DIR=tmp_path).stdout

    assert (call(), call()) == ("[3] 1\n", "[3] 0\n")
    (entry,) = (tmp_path / "exactk").iterdir()
    whole = entry.read_bytes()
    for damaged in (b"", whole[:999] + bytes([whole[999] ^ 1]) + whole[1000:]):
        entry.write_bytes(damaged)
        assert call() == "[3] 1\n"
    assert call() == "[3] 0\n"


@needs_posix
def test_a_full_cache_is_a_miss_that_says_so(tmp_path):
    limited = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))" + CALL
    done = python(limited, "int8", NUMBA_CACHE_DIR=tmp_path, PYTHONDONTWRITEBYTECODE=1)
    assert (done.stdout, "File too large; set NUMBA_CACHE_DIR" in done.stderr) == ("[3] 1\n", True)
    assert not list((tmp_path / "exactk").iterdir())


def test_two_processes_that_compile_different_types_at_once_keep_both(tmp_path):
    environment = os.environ | {
        "NUMBA_CACHE_DIR": str(tmp_path),
        "NUMBA_DISABLE_JIT": "0",
        store.SKIP_VARIABLE: "1",
    }
    racing = [
        subprocess.Popen([sys.executable, "-c", CALL, word], env=environment) for word in ("int8", "int64")
    ]
    assert [process.wait() for process in racing] == [0, 0]
    assert python(CALL, "int64", "int8", NUMBA_CACHE_DIR=tmp_path).stdout == "[3, 3] 0\n"


def test_a_folder_that_cannot_be_written_is_still_read(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setattr(store, "folders", lambda: [tmp_path / "file" / "kernels", tmp_path / "first"])
    store.write("entry", b"code")
    monkeypatch.setattr(store, "folders", lambda: [tmp_path / "second", tmp_path / "first"])
    assert (store.read("entry"), store.read("other")) == (b"code", None)


@pytest.mark.skipif(plain.DISABLED_JIT, reason="nothing is compiled")
def test_compile_leaves_no_kernel_for_a_later_run(run, tmp_path, monkeypatch):
    assert "kernels are compiled" in run("compile").stdout
    monkeypatch.setattr("exactk.prune.exchange.THREADED_WORK", 0)
    hard, small = brute.uniform_profile(2, 40, 7), INSTANCES / "uniform-12.soc"
    heavy = exactk.Profile._from_levels(hard.names, hard.levels, hard.counts * 10**4 + np.arange(7))
    with recording() as calls:
        for profile in (hard, heavy):
            for k in (2, 3):
                exactk.solve(profile, k, before=["1 > 2"], top=3, workers=2)
        for k in (2, 3, 4):
            run("solve", small, "-k", k, "--all")
            run("compare", small, "-k", k)
            run("prune", small, "-k", k, "--explain", "c1", "c2")
            run("study", "--alternatives", 5, "--votes", 3, "--samples", 3, "--jobs", 1, "-k", k)
            run("explain", small, "-k", k, "--resamples", 3, "--top", 2)
    assert distinct(every_call() + calls)[len(every_call()) :] == []
    assert python(COMMAND, "solve", INSTANCES / "uniform-25.soc", "--engine", "lp").stderr == ""


def test_the_first_need_compiles_everything_once_with_progress(tmp_path):
    """Only a stand-in for the compiling runs here, in the workers, since the real one takes half a minute."""
    (tmp_path / "stand_in.py").write_text("def part(number): open(f'{__file__}.{number}', 'x').close()")
    code = "import stand_in; from exactk.solving import compiling; compiling._compile_part = stand_in.part"
    code += "; import logging; logging.getLogger('exactk').setLevel('DEBUG')" + CALL
    path = os.pathsep.join([str(tmp_path), *sys.path])
    settings = {"NUMBA_CACHE_DIR": tmp_path, "PYTHONPATH": path, store.SKIP_VARIABLE: ""}
    first, second = (python(code, "int8", **settings).stderr for _ in range(2))
    assert len(list(tmp_path.glob("stand_in.py.*"))) == 64 and "compiled 64 of 64 parts" in first
    assert second == ""


@pytest.mark.skipif(plain.DISABLED_JIT, reason="nothing is compiled")
def test_after_compile_no_call_loads_a_kernel():
    code = """
import exactk, sys
exactk.compile()
from exactk.runtime.kernel import store
store.read = None
for k in (2, 3, 4):
    print(exactk.explain(exactk.read(sys.argv[1]), k, time_limit=3).status)
"""
    assert python(code, INSTANCES / "uniform-25.soc").stdout == "optimal\n" * 3


@pytest.mark.skipif(plain.DISABLED_JIT, reason="nothing is compiled")
def test_the_build_finds_every_kernel_with_only_what_it_installs():
    others = "chardet clevercsv click jinja2 ortools python_calamine dateutil rich scipy matplotlib pandas"
    code = f"import sys; sys.modules.update(dict.fromkeys({others.split()}))\n"
    code += "import exactk.runtime.pool.worker_main\n"
    code += "from exactk.solving.compiling import every_call; print(len(every_call()))"
    assert int(python(code).stdout) == len(every_call())
