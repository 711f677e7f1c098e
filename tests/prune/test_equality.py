from itertools import permutations

import pytest

from exactk import Profile, find_precedences
from tests import brute
from tests.brute import fixed_pairs
from tests.duels import delta, q, respects
from tests.pruning import prune_record
from tests.twins import closure


def plain_3mote(profile, unranked):
    everyone = range(profile.alternatives)
    d = {pair: delta(profile, *pair, unranked) for pair in permutations(everyone, 2)}
    Q = {triple: q(profile, *triple, unranked) for triple in permutations(everyone, 3)}
    pairs = set()
    for x, y in d:
        others, against = set(everyone) - {x, y}, 0
        for z in others:
            p = d[x, z] + d[z, y] + Q[x, y, z] + Q[z, y, x]
            against += max(0, -p + sum(max(0, -(Q[z, y, t] + Q[x, z, t])) for t in others - {z}))
        if d[x, y] >= 0 and all(Q[x, y, z] >= 0 for z in others) and 2 * d[x, y] >= against:
            pairs.add((x, y))
    return pairs


@pytest.mark.parametrize("unranked", ["last", "ignore"])
def test_each_3mote_pair_holds_in_a_median_and_those_for_a_solver_hold_in_one_together(unranked):
    both_ways = 0
    for seed in range(120):
        profile = brute.random_profile(seed)
        medians = brute.medians(profile, 3, unranked)[1]
        record = prune_record(profile, "3mote", unranked=unranked, pairs=True)
        claimed = {(a - 1, b - 1) for a, b in record["pairs"]}
        assert claimed == plain_3mote(profile, unranked), seed
        assert all(any(respects(median, [pair]) for median in medians) for pair in claimed), seed
        together = fixed_pairs(find_precedences(profile, "3mote", unranked=unranked))
        assert (
            fixed_pairs(find_precedences(profile, "3mot", unranked=unranked)) <= together <= closure(claimed)
        )
        assert any(respects(median, together) for median in medians), seed
        both_ways += any((b, a) in claimed for a, b in claimed)
    assert both_ways > 10


def test_pairs_that_are_no_order_give_no_places_and_no_bound():
    record = prune_record(Profile.from_rankings(["ab", "ba"]), "3mote", pairs=True)
    assert (record["guarantee"], record["pairs"]) == ("some-median-each", [[1, 2], [2, 1]])
    assert [record[key] for key in ("places", "shortlists", "log10_reduction", "consensus_level")] == [
        None
    ] * 4
