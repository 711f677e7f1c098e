from itertools import pairwise, permutations

import pytest

from exactk import NotApplicable, Profile, find_precedences, read, solve
from tests import brute
from tests.brute import fixed_pairs
from tests.duels import delta, q, respects
from tests.instances import INSTANCES
from tests.pruning import prune_record
from tests.twins import closure

MODES = ("last", "ignore")


def plain_majority_digraph(profile, unranked):
    everyone = set(range(profile.alternatives))
    reach = closure(
        (x, y)
        for x, y in permutations(everyone, 2)
        if delta(profile, x, y, unranked)
        + sum(max(0, q(profile, x, y, z, unranked)) for z in everyone - {x, y})
        > 0
    )
    pairs = set()
    while everyone:
        first = min(x for x in everyone if all((x, y) in reach for y in everyone if (y, x) in reach))
        component = {first} | {y for y in everyone if (y, first) in reach}
        everyone -= component
        pairs |= {(x, y) for x in component for y in everyone}
    return pairs


def plain_consecutive(profile, unranked):
    everyone = set(range(profile.alternatives))
    return {
        (y, x)
        for x, y in permutations(everyone, 2)
        if delta(profile, x, y, unranked)
        > sum(max(0, q(profile, y, x, z, unranked)) for z in everyone - {x, y})
    }


@pytest.mark.parametrize("unranked", MODES)
def test_the_majority_digraph_equals_its_twin_and_one_median_keeps_all_its_pairs(unranked):
    for seed in range(120):
        profile = brute.random_profile(seed)
        pairs = fixed_pairs(find_precedences(profile, "majority-digraph", unranked=unranked))
        assert pairs == plain_majority_digraph(profile, unranked), seed
        assert any(respects(median, pairs) for median in brute.medians(profile, 3, unranked)[1]), seed


@pytest.mark.parametrize("unranked", MODES)
def test_consecutive_equals_its_twin_and_no_median_has_a_forbidden_neighbour(unranked):
    for seed in range(120):
        profile = brute.random_profile(seed, least=2)
        demands = [(1, 0)] * (seed % 3 == 0)
        before = [["b", "a"]] * len(demands)
        record = prune_record(profile, "consecutive", unranked=unranked, before=before, pairs=True)
        forbidden = {(a - 1, b - 1) for a, b in record["neighbours"]}
        assert demands or forbidden == plain_consecutive(profile, unranked), seed
        assert (record["pairs"], record["pairs_fixed"], record["neighbours_forbidden"]) == (
            [],
            0,
            len(forbidden),
        )
        for median in brute.medians(profile, 3, unranked, demands)[1]:
            assert forbidden.isdisjoint(pairwise(median)), seed


def test_the_majority_digraph_splits_gilberts_example_as_published():
    known = find_precedences(read(INSTANCES / "gilbert.soc"), "majority-digraph")
    assert (known.blocks, known.guarantee) == ([["1"], ["2"], ["3", "4"], ["5", "6"]], "some-median")


def test_unlinked_components_stand_in_the_order_of_their_ids():
    profile = Profile.from_rankings([[{"a", "b", "c"}]])
    renumbered = Profile(profile.names, (7, 2, 5), profile.levels, profile.counts)
    assert find_precedences(renumbered, "majority-digraph").blocks == [["b"], ["c"], ["a"]]


def test_the_rules_are_the_same_without_a_table_of_q(monkeypatch):
    profile = brute.uniform_profile(1, 9, 3)
    rules = ("consecutive", "majority-digraph", "3mote")
    with_table = [prune_record(profile, rule, pairs=True) | {"seconds": 0} for rule in rules]
    monkeypatch.setattr("exactk.core.tally.TABLE_BYTES", 0)
    assert [prune_record(profile, rule, pairs=True) | {"seconds": 0} for rule in rules] == with_table


@pytest.mark.parametrize("request_", ["consecutive", "3mot+consecutive"])
def test_forbidden_neighbours_never_reach_an_engine(request_):
    with pytest.raises(NotApplicable, match="fixes no pair"):
        solve(read(INSTANCES / "gilbert.soc"), prune=request_)
