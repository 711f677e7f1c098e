from itertools import permutations

import numpy as np
import pytest

import exactk
from exactk.analysis import backbone as module
from tests import brute, preflib


def true_backbone(profile, k, unranked, demands=()):
    places = np.argsort(brute.medians(profile, k, unranked, demands)[1])
    return {
        (a, b) for a, b in permutations(range(profile.alternatives), 2) if (places[:, a] < places[:, b]).all()
    }


@pytest.fixture(params=["lattice", "rules", "narrowed", "pair by pair"])
def way(request, monkeypatch):
    """Small elections take each of the ways that large ones do."""
    if request.param in ("rules", "narrowed"):
        monkeypatch.setattr(module, "MOST_WITHOUT_RULES", 0)
    if request.param == "narrowed":
        monkeypatch.setattr(module.dp, "QUICK_PREFIXES", 1)
    if request.param == "pair by pair":
        monkeypatch.setattr(module._Search, "_by_lattice", lambda *_: None)
        monkeypatch.setattr(module._Search, "_narrowed", lambda _, block: block)


def test_the_backbone_is_the_pairs_that_all_medians_share(way):
    for seed in brute.seeds(500):
        profile, unranked, demands, before = brute.random_question(seed, 7)
        k = 2 + seed % 3
        found = exactk.find_precedences(profile, "backbone", k, unranked=unranked, before=before, workers=1)
        assert brute.fixed_pairs(found) == true_backbone(profile, k, unranked, demands), seed
        assert (found.pairs_open, found.guarantee, found.rule) == (0, "every-median", "backbone"), seed
        assert tuple(found.median) in brute.medians(profile, k, unranked, demands)[1], seed


def test_a_backbone_that_is_cut_short_lies_between_what_is_sure_and_what_is_open(way, stop_after):
    partial = 0
    for seed in range(100):
        profile, unranked, demands, before = brute.random_question(seed, 7, 4)
        stop_after(seed % 23)
        found = exactk.find_precedences(
            profile, "backbone", unranked=unranked, before=before, time_limit=9999
        )
        sure, unsettled = brute.fixed_pairs(found), set(map(tuple, np.argwhere(found.unsettled).tolist()))
        assert sure <= true_backbone(profile, 3, unranked, demands) <= sure | unsettled, seed
        assert len(unsettled) == 2 * found.pairs_open and not sure & unsettled, seed
        partial += found.pairs_open > 0
    assert partial > 5


def test_a_backbone_that_is_not_settled_is_never_given_in_silence(warned):
    found = exactk.find_precedences(brute.uniform_profile(0, 30, 5), "backbone", time_limit=0)
    assert found.pairs_open and "not settled" in warned()[0]


def test_very_many_medians_need_no_lattice():
    """Two votes that mirror each other make every ranking a 2-wise median."""
    profile = exactk.Profile.from_rankings([[40, *range(40)], [40, *range(40)[::-1]]])
    found = exactk.find_precedences(profile, "backbone", 2, workers=1)
    assert (set(found.pairs), found.pairs_open) == ({(40, a) for a in range(40)}, 0)


@preflib.needs_preflib
def test_the_backbone_of_a_real_election_agrees_with_the_list_of_its_medians():
    profile = exactk.read(preflib.FOLDER / "paper/00015-00000069.soc")
    result = exactk.solve(profile, all_medians=True, limit=None)
    places = np.argsort([list(map(profile.index, median)) for median in result.medians])
    shared = (places[:, :, None] < places[:, None]).all(axis=0)
    assert (
        result.medians_complete
        and ((exactk.find_precedences(profile, "backbone").relation > 0) == shared).all()
    )


@pytest.mark.parametrize("request_", ["backbone", "3mot+backbone"])
def test_no_solve_is_pruned_by_the_backbone(request_):
    with pytest.raises(exactk.NotApplicable, match="found by solving"):
        exactk.solve(brute.uniform_profile(0, 4, 3), prune=request_)
