import random

import numpy as np
import pytest

from exactk import InputError, NotApplicable, find_precedences, read, solve
from exactk.prune.table import RULES
from tests import brute
from tests.brute import fixed_pairs
from tests.duels import lopsided_profile, respects
from tests.instances import INSTANCES

OURS = ["always", "3at", "five-sixths", "three-quarters", "majority-digraph", "3mote"]


def question(seed):
    """A profile, and settings with a random chain around one of the rules above."""
    rng = random.Random(seed)
    ours = RULES[OURS[seed % len(OURS)]]
    k, anywhere = rng.choice(ours.ks), not ours.by_shares
    profile = brute.random_profile(seed, least=2) if anywhere and seed % 5 else lopsided_profile(seed, 6)
    fitting = [r for r in RULES.values() if r.run and k in r.ks and not (r.by_shares and anywhere)]
    chain = [ours, *rng.sample(fitting, rng.randint(0, 2))]
    some = [rule for rule in chain if rule.guarantee == "some-median"]
    chain = [rule for rule in chain if rule not in some] + some[:1]
    rng.shuffle(chain)
    demands = [tuple(rng.sample(range(profile.alternatives), 2))] * (anywhere and rng.random() < 0.4)
    settings = {
        "k": k,
        "unranked": rng.choice(["last", "ignore"]) if anywhere else "last",
        "before": [[profile.names[a] for a in pair] for pair in demands],
        "max_rounds": rng.choice([None, None, 1, 2]),
    }
    return profile, "+".join(rule.name for rule in chain), settings, demands, bool(some)


@pytest.mark.parametrize("part", range(3))
def test_a_chain_keeps_its_guarantee_and_solve_stays_exact_under_it(part):
    for seed in range(200 * part, 200 * part + 200):
        profile, chain, settings, demands, some = question(seed)
        best, medians = brute.medians(profile, settings["k"], settings["unranked"], demands)
        named = [[profile.names[a] for a in median] for median in medians]
        known = find_precedences(profile, chain, **settings)
        assert known.guarantee == ("some-median" if some else "every-median"), seed
        assert (any if some else all)(respects(median, fixed_pairs(known)) for median in medians), seed
        assert known.rounds <= (settings["max_rounds"] or known.rounds)
        engine = "cpsat" if seed % 7 == 0 else "auto"
        result = solve(profile, prune=chain, engine=engine, workers=1, **settings)
        assert (result.status, result.distance, result.ranking) == ("optimal", best, named[0]), seed
        assert result.unique == (len(named) == 1), seed
        assert set(result.winners) == {median[0] for median in named}, seed
        if some:
            with pytest.raises(InputError, match="may discard medians"):
                solve(profile, prune=chain, all_medians=True, **settings)
        else:
            assert solve(profile, prune=chain, all_medians=True, limit=720, **settings).medians == named, seed


@pytest.fixture
def gilbert():
    return read(INSTANCES / "gilbert.soc")


@pytest.mark.parametrize("chain", ["3mote+majority-digraph", "exchange-one+3mot+3mote", "3mote+3mote"])
def test_two_rules_that_keep_some_median_cannot_be_chained(gilbert, chain):
    with pytest.raises(InputError, match="chain only one"):
        solve(gilbert, prune=chain)


def test_auto_in_a_chain_is_the_strongest_rule_that_is_safe_there(gilbert):
    assert solve(gilbert, prune="3mot + auto").pruning["rule"] == "3mot+exchange-one"
    assert solve(gilbert, prune="auto+3mote").pruning["rule"] == "exchange+3mote"


@pytest.mark.parametrize("request_", ["3mot+", "nonsense", 3, None, ["3mot", 4]])
def test_a_request_that_names_no_rule_lists_the_rules(gilbert, request_):
    with pytest.raises(InputError, match="choose from auto, none"):
        solve(gilbert, prune=request_)


def test_a_rule_for_another_k_is_refused_anywhere_in_a_chain(gilbert):
    with pytest.raises(NotApplicable, match="mot is proved only for k=2"):
        find_precedences(gilbert, "3mot+mot")


def unanimity(tally, known):
    return np.argwhere(tally.delta == tally.profile.votes)


def test_a_users_rule_may_return_an_array_and_marks_the_result_as_conditional(gilbert):
    result = solve(gilbert, prune=[unanimity, "auto"])
    assert result.pruning["guarantee"] == "conditional"
    assert result.conditional == {"rule": "unanimity+exchange", "lower_bound": 63}
    assert result.unique is None


def test_a_false_rule_never_yields_a_proof():
    result = solve(read(INSTANCES / "four-parties.soc"), prune=lambda tally, known: [("y", "z")])
    assert result.status == "feasible"
    assert result.lower_bound <= 48 < result.distance == result.conditional["lower_bound"]


def test_a_users_rule_is_repeated_with_what_it_has_found(gilbert):
    def one_link(tally, known):
        return [(a, a + 1) for a in range(tally.n - 1) if not known.relation[a, a + 1]][:1]

    assert find_precedences(gilbert, one_link).pairs_by_round == (1, 3, 6, 10, 15)
    assert find_precedences(gilbert, one_link, max_rounds=2).pairs_by_round == (1, 3)


@pytest.mark.parametrize(
    ("returned", "message"),
    [
        (None, "return pairs"),
        ([1, 2], "as a pair"),
        ([(0, 1, 2)], "as a pair"),
        ([(0, 6)], "from 0 to 5"),
        ([(-1, 0)], "from 0 to 5"),
        ([(0.0, 1.5)], "no alternative 0.0"),
        ([("1", "nobody")], "no alternative"),
        ([(0, 1), (1, 0)], "cycle"),
        ([(2, 2)], "cycle"),
    ],
)
def test_what_a_users_rule_returns_is_checked(gilbert, returned, message):
    with pytest.raises(InputError, match=message):
        find_precedences(gilbert, lambda tally, known: returned)


def test_a_users_rule_cannot_falsify_the_bound_through_its_tally(gilbert):
    def scribbling(tally, _):
        tally.delta[:] = tally.counts[:] = 0
        return []

    ours, honest = (solve(gilbert, prune=rule) for rule in (scribbling, lambda *_: []))
    assert (ours.distance, ours.lower_bound) == (honest.distance, honest.lower_bound)
