import re
from collections import Counter

import pytest

from exactk import read
from tests.instances import INSTANCES

SIZE = ("generate", "--alternatives", 6, "--votes", 25)


@pytest.mark.parametrize("model", ["uniform", "mallows", "plackett-luce:0.6", "urn:0.5"])
def test_a_file_reads_back_cleanly_and_depends_only_on_the_seed(run, tmp_path, model):
    def made(seed):
        assert run(*SIZE, "--model", model, "--seed", seed, "--out", tmp_path / "e.soc").exit_code == 0
        return read(tmp_path / "e.soc")

    profile = made(1)
    assert (profile.alternatives, profile.votes, profile.reading["warnings"]) == (6, 25, [])
    assert profile == made(1) != made(2)


def test_a_folder_holds_different_elections_and_begins_with_the_single_one(run, tmp_path):
    run(*SIZE, "--truncate", "1-3", "--count", 3, "--out", tmp_path / "new/many")
    run(*SIZE, "--truncate", "1-3", "--out", tmp_path / "one.soi")
    profiles = [read(path) for path in sorted((tmp_path / "new/many").glob("*.soi"))]
    assert len(set(profiles)) == 3
    assert profiles[0] == read(tmp_path / "one.soi")
    assert set((profiles[0].levels >= 0).sum(axis=1)) == {1, 2, 3}


def test_an_ending_wider_than_the_votes_is_written_with_a_warning(run, tmp_path):
    assert "for these votes is .soc" in run(*SIZE, "--out", tmp_path / "e.soi").stderr
    assert "# DATA TYPE: soi" in (tmp_path / "e.soi").read_text()


def test_an_election_can_be_piped_to_solve(run):
    assert "Proved optimal" in run("solve", "-", stdin=run(*SIZE, "--out", "-").stdout).stdout


def test_the_synthetic_instances_are_what_their_headers_say(run, tmp_path):
    commands = {
        path: re.search("of exactk (generate .*)", path.read_text()) for path in INSTANCES.glob("*.so?")
    }
    commands = {path: found[1].split() for path, found in commands.items() if found}
    assert len(commands) >= 4
    for path, command in commands.items():
        run(*command, "--out", tmp_path / path.name)
        assert read(tmp_path / path.name) == read(path), path


@pytest.mark.parametrize(
    ("arguments", "name", "message"),
    [
        ("--truncate 2", "e.soc", ".soi"),
        ("", "e.csv", ".soc"),
        ("--count 2", "e.soc", "folder"),
        ("--truncate 0", "e.soi", "from 1"),
        ("--alternatives 99999", "e.soc", "limit"),
        ("--seed -1", "e.soc", "--seed"),
        ("", "nowhere/e.soc", "nowhere"),
    ],
)
def test_bad_usage_writes_nothing(run, tmp_path, arguments, name, message):
    size = SIZE[:1] + SIZE[3:] if "--alternatives" in arguments else SIZE
    done = run(*size, *arguments.split(), "--out", tmp_path / name)
    assert (done.exit_code, list(tmp_path.iterdir())) == (2, [])
    assert message in done.stderr


@pytest.mark.parametrize("model", ["mallows:0", "plackett-luce:1e-9"])
def test_the_declared_order_says_nothing_of_the_centre(run, tmp_path, model):
    run("generate", "--alternatives", 3, "--votes", 1, "--model", model, "--count", 300, "--out", tmp_path)
    profiles = list(map(read, tmp_path.iterdir()))
    assert {tuple(each.names[a] for a in each.levels[0].argsort()) for each in profiles} == {
        ("c1", "c2", "c3")
    }
    orders = Counter(profile.names for profile in profiles)
    assert len(orders) == 6 and all(30 < times < 70 for times in orders.values())
