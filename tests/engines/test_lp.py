import random

import pytest

import exactk
from exactk.engines import dp, lp
from exactk.engines.lp import cuts, pdhg
from tests import brute

# Each makes the engine take a path on small blocks that it otherwise takes only on large ones.
PATHS = {
    "fixing": {"EPOCHS": [6], "LEAST_FIXED": 0},
    "branching": {"EPOCHS": [4], "STALL_ROUNDS": 1, "STALL_SHARE": 1, "CPSAT_PAIRS": 0},
    "finishing": {"EPOCHS": [2], "STALL_ROUNDS": 1, "STALL_SHARE": 1},
}


@pytest.mark.parametrize("k", [2, 3])
@pytest.mark.parametrize("path", PATHS)
def test_every_path_proves_what_the_dp_does_even_from_poor_roundings(monkeypatch, path, k):
    for name, value in PATHS[path].items():
        monkeypatch.setattr(lp, name, value)
    # With no local search, the first ranking is seldom a median, and a wrong fixing would show.
    monkeypatch.setattr("exactk.search.local.improve", lambda block, order, *_: (order, 0))
    results = []
    for seed in brute.seeds(25):
        profile = brute.uniform_profile(seed, 11, 3 + seed % 6)
        results.append(result := exactk.solve(profile, k, prune="none", engine="lp", ties="skip"))
        exact = exactk.solve(profile, k, prune="none", engine="dp", ties="skip")
        assert (result.status, result.distance) == ("optimal", exact.distance), seed
    assert path != "branching" or any(result.model["branches"] for result in results)
    assert path != "finishing" or any("cpsat" in result.model["engines"] for result in results)


def test_for_k_2_a_stall_brings_in_the_cuts_over_sets_of_four(monkeypatch):
    for name, value in (PATHS["branching"] | {"EPOCHS": [2]}).items():
        monkeypatch.setattr(lp, name, value)
    found, fours = [], cuts.fours
    monkeypatch.setattr(cuts, "fours", lambda *given: found.append(fours(*given)) or found[-1])
    for seed in brute.seeds(15):
        profile = brute.uniform_profile(seed, 16, 3 + seed % 6)
        result = exactk.solve(profile, 2, prune="none", engine="lp", ties="skip")
        exact = exactk.solve(profile, 2, prune="none", engine="cpsat", ties="skip")
        assert (result.status, result.distance) == ("optimal", exact.distance), seed
    assert any(map(len, found))


def test_threads_prove_the_same_distance(monkeypatch):
    monkeypatch.setattr(pdhg, "THREADED_WORK", 0)
    profile = brute.uniform_profile(2, 40, 7)
    alone, together = (exactk.solve(profile, prune="none", engine="lp", workers=n) for n in (1, 3))
    assert together.model["cuts"] > 0
    assert (together.status, together.ranking) == ("optimal", alone.ranking)


@pytest.mark.parametrize("engine", ["lp", "cpsat"])
def test_huge_counts_that_nearly_tie_are_told_apart(monkeypatch, engine):
    monkeypatch.setattr(dp, "QUICK_PREFIXES", 0)
    for seed in brute.seeds(30):
        rng = random.Random(seed)
        votes = [rng.sample("abcdefg", 7) for _ in range(6)]
        profile = exactk.Profile.from_rankings(votes, [10**13 + rng.randrange(3) for _ in votes])
        best, medians = brute.medians(profile)
        result = exactk.solve(profile, prune="none", engine=engine, ties="settle")
        assert (result.status, result.distance, result.unique) == ("optimal", best, len(medians) == 1), seed
