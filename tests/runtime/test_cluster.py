import json
import math
import os
import shutil
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from importlib import import_module
from pathlib import Path

import psutil
import pytest

from exactk import InputError
from exactk.batch import task
from exactk.batch.supervise import supervise
from exactk.runtime.pool import cluster, completed, open_pool, parallel_map
from tests.batch import batches
from tests.batch.batches import distances, fill, is_gone, records, wait_for

distributed = pytest.importorskip("distributed")

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@contextmanager
def dask(folder, *arguments):
    settings = {"PYTHONPATH": str(Path(__file__).parents[2]), "DASK_TEMPORARY_DIRECTORY": str(folder)}
    command = [sys.executable, "-m", "dask", *map(str, arguments), *LOOPBACK]
    with subprocess.Popen(
        command, cwd=folder, env=os.environ | settings, stderr=subprocess.DEVNULL
    ) as started:
        process = psutil.Process(started.pid)
        try:
            yield process
        finally:
            with suppress(psutil.NoSuchProcess):
                for each in [process, *process.children(recursive=True)]:
                    with suppress(psutil.NoSuchProcess):
                        each.kill()


@contextmanager
def scheduler_in(folder):
    note = folder / "scheduler.json"
    with dask(folder, "scheduler", "--port", 0, "--scheduler-file", note) as process:
        wait_for(lambda: note.exists() and note.read_text().rstrip().endswith("\n}"))
        yield json.loads(note.read_text())["address"], process


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    """A scheduler and two workers, in a folder of their own. Dask's nanny replaces a worker that dies."""
    folder = tmp_path_factory.mktemp("cluster")
    with (
        scheduler_in(folder) as (address, _),
        dask(folder, "worker", address, "--nworkers", 2, "--nthreads", 1),
    ):
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=300)
        yield address


def test_a_cluster_gives_the_distances_of_a_local_run_without_seeing_the_files(
    run, address, tmp_path, monkeypatch
):
    expected = fill(tmp_path / "data", 10)
    (tmp_path / "data" / "empty.soc").touch()
    monkeypatch.chdir(tmp_path)
    done = run("batch", "data", "--out", "far.jsonl", "--scheduler", address, "--workers", os.cpu_count())
    assert (done.exit_code, "spoils timings" in done.stderr) == (1, True)
    run("batch", "data", "--out", "near.jsonl", "--jobs", 1)
    assert distances("far.jsonl") == distances("near.jsonl") == expected
    assert sorted(r["key"] for r in records("far.jsonl")) == sorted(r["key"] for r in records("near.jsonl"))


def test_parallel_map_runs_on_a_cluster(address):
    assert dict(parallel_map(math.isqrt, range(20), scheduler=address)) == {
        n: math.isqrt(n) for n in range(20)
    }
    with pytest.raises(ValueError, match="nonnegative"):
        list(parallel_map(math.isqrt, [-1], scheduler=address))


def test_code_that_the_cluster_lacks_is_explained(address, tmp_path, monkeypatch):
    (tmp_path / "only_here.py").write_text("def same(item): return item")
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(InputError, match="install the same version"):
        list(parallel_map(import_module("only_here").same, [1], scheduler=address))


def test_a_run_ends_when_its_batch_has_left(address, tmp_path):
    job = task.Task(str(tmp_path / "gate.txt"), "gate.txt", b"a > b", task.Settings("auto"))
    with closing(open_pool(None, address)) as pool:
        future = pool.submit(batches.supervise_at_gate, job)
        process = batches.process_at_gate(job.file)
        assert not future.done()
    assert wait_for(lambda: is_gone(process), 60)


def test_a_dask_worker_killed_part_way_loses_no_run(run, address, tmp_path, monkeypatch):
    expected = fill(tmp_path, 10)
    expected["gate.soc"] = expected["000.soc"]
    shutil.copy(tmp_path / "000.soc", tmp_path / "gate.soc")
    monkeypatch.setattr("exactk.batch.runner.supervise", batches.supervise_at_gate)

    def kill_the_dask_worker():
        process = batches.process_at_gate(tmp_path / "gate.soc")
        process.parent().kill()
        return process

    log = tmp_path / "runs.jsonl"
    with ThreadPoolExecutor() as threads:
        orphan = threads.submit(kill_the_dask_worker)
        assert run("batch", tmp_path, "--out", log, "--scheduler", address).exit_code == 0
    assert (distances(log), len(records(log))) == (expected, 11)
    assert wait_for(lambda: is_gone(orphan.result()), 60)


def test_a_lost_scheduler_is_an_error_and_not_a_record(tmp_path):
    with scheduler_in(tmp_path) as (address, process), closing(open_pool(None, address)) as pool:

        def items():
            yield None
            process.kill()

        with pytest.raises(InputError, match="lost the scheduler"):
            list(completed(pool, supervise, items()))


def test_a_scheduler_that_does_not_answer_is_named(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        with pytest.raises(InputError, match=f"no Dask scheduler answers at '{address}'"):
            open_pool(None, address)


def test_the_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match="extra 'cluster'"):
        open_pool(None, "tcp://127.0.0.1:0")


def test_a_scheduler_of_another_version_is_not_called_a_wrong_address(address, monkeypatch):
    def refuse(*_, **__):
        raise TypeError("Scheduler.identity() got an unexpected keyword argument")

    monkeypatch.setattr(distributed, "Client", refuse)
    with pytest.raises(InputError, match="install the same version"):
        open_pool(None, address)


def test_workers_with_another_exactk_are_given_no_work(address, monkeypatch, warned):
    with closing(open_pool(None, address)) as pool:
        assert (pool.slots(), warned()) == (2, [])
    monkeypatch.setattr(cluster, "__version__", "99")
    with pytest.raises(InputError, match=r"tcp://127\.0\.0\.1:.*install exactk 99"):
        list(parallel_map(len, [b""], scheduler=address))


def test_a_large_file_travels_without_a_warning(address, recwarn):
    assert list(parallel_map(len, [bytes(13 * 2**20)], scheduler=address)) == [(0, 13 * 2**20)]
    assert [str(warning.message) for warning in recwarn if warning.category is UserWarning] == []
