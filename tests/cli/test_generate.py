import json
import re
from collections import Counter
from statistics import fmean

import pytest

import exactk
from exactk import read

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


@pytest.mark.parametrize("flags", ["mallows:0.4,0.8 --truncate 2-5", "euclidean,single-peaked,urn"])
def test_a_grid_of_files_holds_the_elections_that_a_study_draws(run, tmp_path, flags):
    grid = ("--alternatives", "5,6", "--votes", 4, "--seed", 7, "--model", *flags.split())
    run("generate", *grid, "--count", 6, "--out", tmp_path / "grid")
    rules = ("--rule", "3mot", "--rule", "exchange-one")
    results = json.loads(run("study", *grid, *rules, "--samples", 6, "--jobs", 1, "--json").stdout)["results"]
    assert len(list((tmp_path / "grid").iterdir())) == 3 * len(results)
    for result in results:
        model, n = result["model"], result["alternatives"]
        files = sorted((tmp_path / "grid").glob(f"{model.replace(':', '-')}-*n{n}-*"))
        found = [exactk.find_precedences(read(file), result["rule"]) for file in files]
        assert result["mean_percent"] == pytest.approx(
            fmean(100 * len(one) / one.pairs_total for one in found)
        )
        more = exactk.generate(model, n, 4, 9, 7, truncate=result["truncate"] and (2, 5))
        assert list(map(read, files)) == more[:6]


def test_a_header_gives_the_command_that_makes_the_file_again(run):
    text = run(*SIZE, "--model", "mallows:0.3", "--truncate", "2-4", "--seed", 5, "--out", "-").stdout
    assert run(*re.search("of exactk (generate .*)", text)[1].split(), "--out", "-").stdout == text


@pytest.mark.parametrize(
    "arguments", [("uniform", 0, 3), ("uniform", 3, 2.5), ("uniform", 3, 3, 1, -1), ("zipf", 3, 3)]
)
def test_python_refuses_what_cannot_be_drawn(arguments):
    with pytest.raises(exactk.InputError, match=r"give|choose"):
        exactk.generate(*arguments)


@pytest.mark.parametrize(
    ("arguments", "name", "message"),
    [
        ("--truncate 2", "e.soc", ".soi"),
        ("", "e.csv", ".soc"),
        ("--count 2", "e.soc", "folder"),
        ("--model mallows:0.2,0.4", "e.soc", "folder"),
        ("--truncate 0", "e.soi", "from 1"),
        ("--alternatives 99999", "e.soc", "to 10,000"),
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
