"""Folders of small elections, and ways for a run to go wrong, for the tests of batches."""

import json
import os
import re
import time
from pathlib import Path

import psutil

from exactk.batch.perform import perform
from exactk.io import write_preflib
from exactk.runtime.clock import startup
from tests.brute import medians, uniform_profile

FROZEN_LOG = Path(__file__).parents[1] / "logs" / "format-1.jsonl"
AWKWARD = ["<script>", "=1+1", "a_b & 50%", "[bold]", "$x^2$ \\y"]


def fill(folder, count, n=5):
    """Write seeded elections, and return each file's distance by brute force."""
    folder.mkdir(parents=True, exist_ok=True)
    expected = {}
    for seed in range(count):
        profile = uniform_profile(seed, n, 5)
        write_preflib(profile, folder / f"{seed:03}.soc")
        expected[f"{seed:03}.soc"] = medians(profile)[0]
    return expected


def records(log):
    return [json.loads(line) for line in Path(log).read_text().splitlines()]


def distances(log):
    return {record["run"]["path"]: record["distance"] for record in records(log) if record["kind"] == "solve"}


def wait_for(condition, seconds=300):
    end = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < end, "waited in vain"
        time.sleep(0.01)
    return value


def is_gone(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def misbehave(how):
    """In a worker: go wrong in the way named, or else give the process id."""
    if how == "crash":
        psutil.Process().kill()
    elif how == "exit":
        os.write(2, b"last words\n")
        os._exit(7)
    elif how == "hang":
        time.sleep(600)
    elif how == "freeze":
        re.fullmatch("(a*)*b", "a" * 99)  # keeps the GIL
    elif how == "hog":
        held = b"x" * 2**30
        time.sleep(600 + len(held))
    elif how == "leak":
        _leaked.append(b"x" * 200 * 2**20)
    elif how == "compile":
        with startup:
            time.sleep(2)
    elif how == "chatter":
        print("noise", flush=True)
    return os.getpid()


_leaked = []


def perform_badly(task):
    """Stands in for a run, and goes wrong as the file's name says."""
    misbehave(Path(task.path).stem)
    return perform(task)


def freeze_after_touching(path):
    Path(path).touch()
    misbehave("freeze")


def perform_at_gate(task):
    """Stands in for a run. The first run of a file named gate leaves its process id, and waits."""
    mark = Path(task.file + ".pid")
    if mark.name.startswith("gate") and not (opened := mark.with_suffix(".seen")).exists():
        opened.touch()
        mark.write_text(f"{os.getpid()}\n")
        misbehave("hang")
    return perform(task)


def supervise_at_gate(worker, task):
    return worker.call(perform_at_gate, task)


def process_at_gate(file):
    mark = Path(f"{file}.pid")
    wait_for(lambda: mark.exists() and mark.read_text().endswith("\n"))
    return psutil.Process(int(mark.read_text()))
