import os
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import psutil
import pytest

from exactk.runtime.pool.worker import Worker, WorkerLost
from tests.batch.batches import is_gone, misbehave, wait_for
from tests.systems import needs_posix


@pytest.fixture
def worker():
    with closing(Worker()) as worker:
        yield worker


def test_a_worker_stays_warm_through_noise_and_exceptions(worker):
    first = worker.call(misbehave, "chatter")
    with pytest.raises(ValueError, match="invalid literal"):
        worker.call(int, "x")
    assert worker.call(misbehave, "well") == first


@pytest.mark.parametrize(
    ("how", "limits", "cause", "words"),
    [
        ("crash", {}, "crash", "exit code" if sys.platform == "win32" else "signal 9"),
        ("exit", {}, "crash", "exit code 7: last words"),
        ("hang", {"seconds": 0.2}, "hang", "time limit"),
        ("freeze", {"seconds": 0.2}, "hang", "time limit"),
        ("hog", {"memory": 300 * 2**20}, "memory", "limit of 300 MB"),
    ],
)
def test_a_lost_worker_gives_the_cause_and_is_replaced(worker, monkeypatch, how, limits, cause, words):
    monkeypatch.setattr("exactk.runtime.pool.worker.SILENCE_SECONDS", 0.5)
    first = psutil.Process(worker.call(misbehave, "well"))
    with pytest.raises(WorkerLost, match=words) as lost:
        worker.call(misbehave, how, **limits)
    assert lost.value.cause == cause
    assert is_gone(first)
    assert worker.call(abs, -2) == 2


def test_compiling_does_not_count_as_hanging(worker):
    assert worker.call(misbehave, "compile", seconds=1) == worker.call(misbehave, "well")


def test_a_call_is_not_blamed_for_memory_that_an_earlier_one_left(worker):
    first = worker.call(misbehave, "leak")
    assert worker.call(misbehave, "well", memory=200 * 2**20) != first


def test_a_worker_that_died_while_idle_fails_no_call(worker):
    first = psutil.Process(worker.call(misbehave, "well"))
    first.kill()
    wait_for(lambda: not first.is_running() or (is_gone(first) and first.num_threads() == 1))
    assert worker.call(abs, -2) == 2


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux ends a child that holds its GIL")
def test_even_a_frozen_worker_dies_with_its_parent(tmp_path):
    program = (
        "import sys; from exactk.runtime.pool.worker import Worker; from tests.batch import batches;"
        "Worker().call(batches.freeze_after_touching, sys.argv[1])"
    )
    mark = tmp_path / "frozen"
    with subprocess.Popen([sys.executable, "-c", program, mark], cwd=Path(__file__).parents[2]) as parent:
        try:
            wait_for(mark.exists)
            (child,) = psutil.Process(parent.pid).children()
        finally:
            parent.kill()
    assert wait_for(lambda: is_gone(child), 60)


def test_a_worker_leaves_standard_input_free(worker):
    assert worker.call(eval, "__import__('os').read(0, 1)", seconds=60) == b""


@needs_posix
def test_behind_a_launcher_it_is_the_interpreter_that_is_watched_and_ended(worker, tmp_path, monkeypatch):
    (launcher := tmp_path / "python").write_text(f'#!/bin/sh\n"{sys.executable}" "$@"\nexit $?\n')
    launcher.chmod(0o755)
    monkeypatch.setattr(sys, "executable", str(launcher))
    interpreter = psutil.Process(worker.call(misbehave, "well"))
    assert interpreter.ppid() != os.getpid()
    with pytest.raises(WorkerLost, match="memory"):
        worker.call(misbehave, "hog", seconds=60, memory=300 * 2**20)
    assert wait_for(lambda: is_gone(interpreter), 60)
