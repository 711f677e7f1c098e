"""Fetching the manifest's files, from a server and a repository of the test's own; and the atlas."""

import hashlib
import subprocess
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler
from pathlib import Path

import pytest

from tests import brute, preflib
from tests.batch.batches import fill
from tests.instances import INSTANCES

pytest.importorskip("resource", reason="the benchmarks need POSIX")
from benchmarks import atlas, fetch, inputs, runs

FILES = {
    "paper/1.soc": ("datasets/1 - new", b"new"),
    "old/1.soc": ("old/1 - new", b"old"),
    "lolib/N": ("x", b"3"),
}


@pytest.fixture
def source(tmp_path, monkeypatch):
    rows = [
        {"file": file, "source_folder": folder, "sha256": hashlib.sha256(content).hexdigest()}
        for file, (folder, content) in FILES.items()
    ]
    monkeypatch.setattr(inputs, "manifest", lambda: rows)
    monkeypatch.setattr(inputs, "PREFLIB", tmp_path / "data/preflib")
    for file, (folder, content) in FILES.items():
        (tmp_path / "source" / folder).mkdir(parents=True)
        (tmp_path / "source" / folder / Path(file).name).write_bytes(content)
    return tmp_path / "source"


@pytest.fixture
def server(source, monkeypatch):
    monkeypatch.setenv("no_proxy", "*")
    with HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=source)) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        monkeypatch.setattr(fetch, "PUBLIC", f"http://127.0.0.1:{server.server_port}")
        yield server
        server.shutdown()


def fetched():
    return {file: inputs.path_of(file).read_bytes() for file in FILES if inputs.path_of(file).exists()}


EVERYTHING = {file: content for file, (_, content) in FILES.items()}


def test_what_is_missing_is_downloaded_and_nothing_else(server, source, capsys):
    assert fetch.main([]) == 0 and fetched() == EVERYTHING
    inputs.path_of("lolib/N").unlink()
    (source / "old/1 - new/1.soc").unlink()
    assert fetch.main([]) == 0 and "2 present, 1 fetched" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("asked", "waits", "code"),
    [("7", [7, 7], 0), (None, [2, 4], 0), ("Thu, 01 Jan 2015 00:00:00 GMT", [0, 0], 0), ("9999", [], 1)],
)
def test_a_busy_server_is_given_the_time_that_it_asks_for(server, monkeypatch, asked, waits, code):
    def busy_twice(handler, serve=SimpleHTTPRequestHandler.do_GET):
        requests.append(handler.path)
        if len(requests) > 2:
            return serve(handler)
        handler.send_response(429)
        if asked:
            handler.send_header("Retry-After", asked)
        handler.end_headers()

    requests, slept = [], []
    monkeypatch.setattr(SimpleHTTPRequestHandler, "do_GET", busy_twice)
    monkeypatch.setattr(fetch.time, "sleep", slept.append)
    assert (fetch.main([]), slept) == (code, waits)
    assert (fetched(), len(requests)) == (({}, 1) if code else (EVERYTHING, 5))


def test_a_file_with_another_hash_is_neither_taken_nor_replaced(server, source, capsys):
    (source / "x/N").write_bytes(b"4")
    (source / "old/1 - new/1.soc").unlink()
    assert fetch.main([]) == 1 and list(fetched()) == ["paper/1.soc"]
    inputs.path_of("paper/1.soc").write_bytes(b"mine")
    assert fetch.main([]) == 1 and fetched() == {"paper/1.soc": b"mine"}
    errors = capsys.readouterr().err
    assert all(words in errors for words in ("another SHA-256", "404", "paper/1.soc: changed"))


@pytest.mark.parametrize("as_git", [False, True])
def test_a_folder_or_a_bare_repository_serves_as_well(source, tmp_path, as_git):
    who = ["-c", "user.name=test", "-c", "user.email=test@example.org"]
    for words in (
        ["init"],
        ["add", "."],
        [*who, "commit", "-m", "data"],
        ["clone", "--bare", ".", "../bare"],
    )[: 4 * as_git]:
        subprocess.run(["git", *words], cwd=source, check=True, capture_output=True)
    assert (
        fetch.main(["--from", str(tmp_path / "bare" if as_git else source)]) == 0 and fetched() == EVERYTHING
    )


def test_without_data_the_synthetic_series_are_left(monkeypatch, tmp_path):
    monkeypatch.setattr(inputs, "PREFLIB", tmp_path)
    assert {series.name for series in runs.plan(quick=True)} == {"uniform", "votes", "longest"}


@preflib.needs_preflib
def test_the_files_at_hand_are_those_of_the_manifest():
    present = [row for row in inputs.manifest() if inputs.path_of(row["file"]).exists()]
    assert {fetch.fetch(row, []) for row in present} == {"present"}


def test_a_row_of_the_atlas_has_the_true_distance_and_says_whether_the_winner_differs(tmp_path):
    for name, distance in fill(tmp_path, 10).items():
        row, profile = (
            atlas.row_of((name, (tmp_path / name, None))),
            brute.uniform_profile(int(name[:3]), 5, 5),
        )
        two, three = ({median[0] for median in brute.medians(profile, k)[1]} for k in (2, 3))
        assert row["distance"] == row["lower_bound"] == distance
        assert row["classical_winner"] == ("same" if two == three else "tie" if two & three else "other")
    parties = ("p.soc", (INSTANCES / "four-parties.soc", None))
    assert atlas.row_of(parties)["classical_winner"] == "other" and atlas.proved_bound(parties) == (48, 48)


def test_the_atlas_agrees_with_the_known_distances():
    listed, shared = atlas.rows(), 0
    for (file, k), (distance, _) in inputs.known().items():
        if k == 3 and (row := listed.get(Path(file).name)) and not file.startswith("old/"):
            assert int(row["lower_bound"]) <= distance <= int(row["distance"]), file
            shared += 1
    assert shared > 100
