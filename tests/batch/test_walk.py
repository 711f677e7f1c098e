import os

import pytest

from exactk import InputError
from exactk.batch.walk import digests, find_instances
from tests.systems import needs_posix

FILES = ["a.soc", "b.SOI.gz", "a.info", "x.dat", ".hidden.soc", ".git/c.soc", "sub/a.soc", "sub/deep/d.csv"]


@pytest.fixture(autouse=True)
def tree(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in FILES:
        (tmp_path / "data" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "data" / name).write_text("a > b")


def paths(*sources, globs=()):
    return [instance.path for instance in find_instances(sources, globs, "data/runs.jsonl")]


@pytest.mark.parametrize(
    ("globs", "expected"),
    [
        ([], ["a.soc", "b.SOI.gz", "sub/a.soc", "sub/deep/d.csv"]),
        (["a*"], ["a.soc", "sub/a.soc"]),
        (["**/*.soc"], ["a.soc", "sub/a.soc"]),
        (["sub/*"], ["sub/a.soc", "sub/deep/d.csv"]),
        (["*.dat", "*.csv"], ["sub/deep/d.csv", "x.dat"]),
    ],
)
def test_a_walk_takes_the_vote_files_that_match(globs, expected):
    assert paths("data", globs=globs) == expected


@needs_posix
def test_no_file_is_taken_twice_and_the_log_never(tmp_path):
    (tmp_path / "data/sub/loop").symlink_to(tmp_path / "data")
    (tmp_path / "data/runs.jsonl").touch()
    assert paths("data", "data/sub", "./data/a.soc", "data/runs.jsonl") == paths("data")
    assert len(paths("data")) == 4


def test_copies_with_one_name_are_told_apart():
    instances = find_instances(["data/a.soc", "data/sub/a.soc"], [], "log")
    first, second = digests(instances)
    assert first == second
    assert [instance.path for instance in instances] == ["a.soc", "a.soc#2"]


@needs_posix
def test_a_pipe_or_a_broken_link_is_found_but_not_read():
    os.mkfifo("data/pipe.toc")
    os.symlink("nowhere", "data/link.toc")
    assert digests(find_instances(["data"], ["*.toc"], "log")) == [None, None]


@pytest.mark.parametrize(("source", "words"), [("absent", "no such file"), ("data", "check --glob")])
def test_nothing_to_do_is_an_error(source, words):
    with pytest.raises(InputError, match=words):
        paths(source, globs=["*.blt"])
