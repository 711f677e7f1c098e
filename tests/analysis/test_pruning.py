import json
from itertools import combinations
from math import factorial, log10

import pytest

from exactk import NotApplicable, read
from exactk.analysis import pruning
from exactk.analysis.pair_verdict import pair_verdict
from exactk.prune.conditions import Pair
from exactk.prune.table import RULES, rules_for
from exactk.solving.options import PruneOptions
from tests import brute, preflib
from tests.duels import lopsided_profile
from tests.instances import INSTANCES
from tests.pruning import prune_record


def test_places_shortlists_and_the_bound_are_true_of_the_rankings_that_are_left():
    for seed in range(120):
        profile = brute.random_profile(seed)
        n, (_, places) = profile.alternatives, brute.all_rankings(profile.alternatives)
        record = json.loads(json.dumps(prune_record(profile, "3mot", pairs=True)))
        for a, b in record["pairs"]:
            places = places[places[:, a - 1] < places[:, b - 1]]
        ranges = {p["id"]: (p["first"], p["last"]) for p in record["places"]}
        assert ranges == {a + 1: (places[:, a].min() + 1, places[:, a].max() + 1) for a in range(n)}, seed
        decided = [size for size in range(1, n) if ((places < size) == (places[0] < size)).all()]
        assert record["shortlists"] == decided, seed
        for size in decided:
            assert all(place["last"] <= size for place in record["places"][:size]), seed
        assert record["log10_reduction"] <= log10(factorial(n) / len(places)) + 1e-9, seed


@pytest.mark.parametrize(
    ("n", "share", "reduction"),
    [(15, 72 / 105, 1.69e4), (24, 269 / 276, 1.05e21), (256, 19851 / 32640, 2.94e69), (4, 1, 24)],
)
def test_the_bound_is_the_one_in_the_papers_table(n, share, reduction):
    assert pruning.log10_reduction(n, share) == pytest.approx(log10(reduction), abs=0.02)


def test_the_consensus_level_comes_only_from_the_papers_rules_run_to_the_end():
    def level(rule, **settings):
        return prune_record(read(INSTANCES / "gilbert.soc"), rule, **settings)["consensus_level"]

    assert (level("3mot"), level("3mot", max_rounds=1), level("iterated-3mot")) == (9 / 15, 9 / 15, 13 / 15)
    assert level("exchange-one") is level("iterated-3mot", max_rounds=2) is None
    assert level("3mot", before=["6 > 1"]) is None


@preflib.needs_preflib
@pytest.mark.parametrize(("number", "winners"), [(7, {2, 5, 6, 10}), (19, {7, 8, 9, 10}), (15, {4, 5, 7})])
def test_3mot_decides_the_glasgow_seats(number, winners):
    record = prune_record(read(preflib.FOLDER / f"paper/00008-{number:08}.soi"), "3mot")
    assert len(winners) in record["shortlists"]
    assert {place["id"] for place in record["places"][: len(winners)]} == winners


@pytest.mark.parametrize("k", [2, 3])
def test_an_explanation_agrees_with_what_the_rule_did(k):
    direct = {rule.name: 0 for rule in rules_for(k)}
    for seed in range(40):
        profile = lopsided_profile(seed, 6) if seed % 2 else brute.random_profile(seed, least=2)
        before = [profile.names[1::-1]] * (seed % 8 == 0)
        job = PruneOptions(k, unranked="ignore" if seed % 6 == 0 else "last", before=before).job(profile)
        for rule in direct:
            try:
                found = pruning.pruning_by(PruneOptions(k, rule, before=before).chain(), job)
            except NotApplicable:
                continue
            marked = found.marked.T if rule == "consecutive" else found.marked
            for a, b in combinations(range(profile.alternatives), 2):
                told = pair_verdict(found, a, b)
                passed = {tuple(map(profile.index, test["pair"])) for test in told["tests"] if test["passed"]}
                derived = "transitivity" in told["verdict"] or job.known.relation[a, b]
                claimed = {pair for pair in ((a, b), (b, a)) if marked[pair]}
                unused = rule == "exchange-one" and "though a test passes" in told["verdict"]
                assert derived or unused or passed == claimed, (seed, rule, a, b)
                direct[rule] += len(passed)
    assert min(direct.values()) > 20


def test_the_explained_exchange_bound_is_a_lower_bound_on_the_gain_of_the_two_moves():
    profile = read(INSTANCES / "four-parties.soc")
    job = PruneOptions().job(profile)
    *_, (holds, text) = RULES["exchange"].conditions(Pair(job, job.known.relation, *map(profile.index, "xy")))
    bound = int(text.split("B is ")[1].split()[0])
    cost = dict(zip(map(tuple, brute.all_rankings(4)[0].tolist()), brute.distances(profile), strict=True))
    gains = []
    for order, distance in cost.items():
        if (i := order.index(1)) < (j := order.index(0)):
            left, between, right = order[:i], order[i + 1 : j], order[j + 1 :]
            gains.append(
                2 * distance - cost[(*left, *between, 0, 1, *right)] - cost[(*left, 0, 1, *between, *right)]
            )
    assert holds
    assert 0 < bound <= min(gains)
