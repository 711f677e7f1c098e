import random
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import exactk
from benchmarks import inputs
from exactk.core.attempt import Attempt
from exactk.core.block import Block
from exactk.engines import ENGINES, dp
from exactk.engines.lp import rounding, separation
from exactk.runtime.clock import Deadline
from tests import brute, policies, preflib
from tests.solving.test_ties import check_everything

POLICIES = ["COVER", "FIXING", "BRANCHING", "FULL", "HANDING_OVER"]


def whole(profile, k, unranked="last", order=None):
    n = profile.alternatives
    order = np.arange(n) if order is None else order
    return Block.whole(exactk.Tally(profile, k, unranked), order, np.zeros((n, n), np.int8))


@pytest.mark.parametrize("k", [2, 3, 4, 6])
@pytest.mark.parametrize(
    ("name", "workers"), [("COVER", 1), ("FIXING", 3), ("BRANCHING", 1), ("BRANCHING", 3)]
)
def test_medians_and_ties_equal_brute_force(monkeypatch, name, workers, k):
    policies.use(monkeypatch, getattr(policies, name), threads=True)
    monkeypatch.setattr(dp, "QUICK_PREFIXES", 0)
    for seed in brute.seeds(20, k + 10 * workers):
        check_everything(seed, k, "lp", prune="none", workers=workers)


@pytest.mark.parametrize("k", [2, 3, 4, 6])
@pytest.mark.parametrize("name", POLICIES)
def test_every_path_proves_what_the_dp_does_even_from_poor_roundings(monkeypatch, name, k):
    policies.use(monkeypatch, getattr(policies, name), threads=True, poor=True)
    models = []
    for seed in brute.seeds(10, k):
        _, unranked, _, _ = brute.random_question(seed)
        profile = (
            brute.uniform_profile(seed, 10, 3 + seed % 6) if seed % 2 else brute.random_profile(seed, 11, 9)
        )
        question = {"unranked": unranked, "before": [profile.names[4:6]] * (seed % 3 == 0)}
        result, exact = (
            exactk.solve(
                profile, k, engine=engine, prune="none", ties="skip", workers=1 + seed % 3, **question
            )
            for engine in ("lp", "dp")
        )
        assert (result.status, result.distance) == ("optimal", exact.distance), seed
        models.append(result.model)
    engines = {engine for model in models for engine in model["engines"]}
    assert "lp" in engines and (name != "HANDING_OVER" or len(engines) > 1)
    assert name not in ("BRANCHING", "FULL") or any(model["branches"] for model in models)


@pytest.mark.parametrize("k", [2, 3, 4])
@pytest.mark.parametrize("workers", [1, 3])
def test_narrowing_for_ties_keeps_every_median_however_little_work_is_allowed(monkeypatch, k, workers):
    policies.use(monkeypatch, policies.BRANCHING, threads=True)
    fixed = branches = 0
    for seed in brute.seeds(60, k):
        profile, unranked, _, _ = brute.random_question(seed, most=7, least=5)
        profile = brute.uniform_profile(seed, 7, 4 + seed % 5) if seed % 2 else profile
        medians = np.array(brute.medians(profile, k, unranked)[1])
        attempt = Attempt(whole(profile, k, unranked, medians[seed % len(medians)]), Deadline(), workers)
        block = ENGINES["lp"].narrow(attempt, [30, 300, np.inf][seed % 3])
        assert block.members.tolist() == attempt.block.members.tolist()
        assert brute.respects(np.argsort(block.members)[medians], block.relation).all(), seed
        fixed, branches = fixed + np.count_nonzero(block.relation), branches + attempt.counters["branches"]
    assert fixed and branches


@pytest.mark.parametrize(("k", "n", "other"), [(2, 36, "cpsat"), (4, 12, "dp"), (5, 12, "dp")])
def test_the_cuts_over_sets_of_four_serve_every_k(monkeypatch, k, n, other):
    policies.use(monkeypatch, replace(policies.BRANCHING, iterations=10), poor=True)
    found, fours = [], separation.fours
    monkeypatch.setattr(separation, "fours", lambda *given: found.append(fours(*given)) or found[-1])
    for seed in range(4):
        profile = brute.uniform_profile(seed, n, 3 + 2 * seed)
        result, exact = (exactk.solve(profile, k, engine=name, ties="skip") for name in ("lp", other))
        assert (result.status, result.distance) == ("optimal", exact.distance), seed
    assert any(map(len, found))


@pytest.mark.parametrize("k", [2, 3, 5])
@pytest.mark.parametrize("workers", [1, 3])
def test_no_bound_passes_the_optimum_wherever_the_deadline_falls(monkeypatch, stop_after, k, workers):
    profile, bounds, branches = brute.uniform_profile(4, 18 if k == 2 else 12, 7), set(), 0
    best = exactk.solve(profile, k, engine="dp", ties="skip").distance
    policies.use(monkeypatch, replace(policies.BRANCHING, iterations=2), threads=True, poor=True)
    for patience in range(25):
        stop_after(patience**2)
        result = exactk.solve(
            profile, k, prune="none", engine="lp", time_limit=10**4, ties="skip", workers=workers
        )
        assert result.lower_bound <= best <= result.distance
        bounds.add(result.lower_bound)
        branches += result.status != "optimal" and result.model["branches"]
    assert len(bounds) > 3 and branches


@pytest.mark.parametrize("k", [3, 4])
def test_the_places_that_are_proved_early_are_those_of_a_median(monkeypatch, k):
    policies.use(monkeypatch, policies.FIXING, threads=True)
    early = 0
    for seed in range(30):
        scores = np.random.default_rng(seed).normal(np.arange(14) ** 3 / 300, 2, (5, 14))
        profile, heads = exactk.Profile.from_scores(scores), []
        medians = exactk.solve(profile, k, engine="dp", all_medians=True, limit=None).medians
        attempt = Attempt(whole(profile, k), Deadline(), 1 + seed % 3)
        attempt.on_bound = lambda attempt=attempt, heads=heads: heads.append(attempt.head)
        ENGINES["lp"].run(attempt)
        for head in heads:
            assert [profile.names[a] for a in head] in [median[: len(head)] for median in medians], seed
        early += any(0 < len(head) < 14 for head in heads)
    assert early > 5


@pytest.mark.parametrize(("k", "n"), [(2, 50), (3, 45), (4, 40)])
def test_with_ties_settled_the_answer_does_not_depend_on_the_workers(monkeypatch, k, n):
    policies.use(monkeypatch, policies.Policy(), threads=True)
    profile = exactk.Profile.from_scores(np.random.default_rng(1).normal(np.arange(n), 30, (7, n)))
    results = [
        exactk.solve(profile, k, prune="none", ties="settle", workers=workers) for workers in (1, 2, 5)
    ]
    assert all("lp" in result.model["engines"] and result.unique is not None for result in results)
    assert len({(result.status, result.unique, *result.ranking, *result.winners) for result in results}) == 1


@pytest.mark.parametrize("k", [2, 3, 4])
def test_a_blend_is_the_best_order_that_keeps_what_two_agree_on(k):
    for seed in brute.seeds(60, k):
        profile, unranked, _, _ = brute.random_question(seed, most=6, least=3)
        rng, n = np.random.default_rng(seed), profile.alternatives
        (orders, places), distances = brute.all_rankings(n), brute.distances(profile, k, unranked)
        first, second = rng.integers(len(orders), size=2)
        before = places[:, :, None] < places[:, None, :]
        allowed = (before | ~(before[first] & before[second])).all(axis=(1, 2))
        for prefixes, best in ((100, distances[allowed].min()), (0, min(distances[[first, second]]))):
            block = whole(profile, k, unranked)
            order, gain = rounding.blended(block, orders[first], orders[second], prefixes, Deadline())
            (found,) = np.flatnonzero((orders == order).all(axis=1))
            assert allowed[found] and distances[found] == distances[first] - gain <= best, seed


@pytest.mark.parametrize("k", [2, 3])
def test_a_small_block_on_which_the_tree_stalls_goes_to_the_dp(k):
    """In Paley's tournament, a beats b if b − a is a square. Its relaxation is far from every ranking."""
    duels = [[a, (a + root**2) % 19] for a in range(19) for root in range(1, 10)]
    result = exactk.solve(exactk.Profile.from_rankings(duels), k, unranked="ignore", ties="skip")
    assert (result.status, result.distance, result.model["engines"]) == ("optimal", 64, ["dp", "lp"])
    assert result.model["branches"] < 100


def test_a_gap_below_single_precision_goes_to_cpsat():
    result = exactk.solve(exactk.read(Path(__file__).with_name("cancelling-counts.soc")), ties="skip")
    assert (result.status, result.distance) == ("optimal", 545600009671)


@pytest.mark.parametrize(("k", "engine"), [(3, "lp"), (3, "cpsat"), (4, "lp")])
def test_huge_counts_that_nearly_tie_are_told_apart(monkeypatch, k, engine):
    monkeypatch.setattr(dp, "QUICK_PREFIXES", 0)
    for seed in brute.seeds(30):
        rng = random.Random(seed)
        votes = [rng.sample("abcdefg", 7) for _ in range(6)]
        profile = exactk.Profile.from_rankings(votes, [10 ** (22 - 3 * k) + rng.randrange(3) for _ in votes])
        best, medians = brute.medians(profile, k)
        result = exactk.solve(profile, k, prune="none", engine=engine, ties="settle")
        assert (result.status, result.distance, result.unique) == ("optimal", best, len(medians) == 1), seed


@pytest.mark.parametrize("row", preflib.expected("paper", "mixed", ks=(4, 5, 6)))
def test_real_elections_are_proved_for_a_larger_k(row):
    result = exactk.solve(exactk.read(row["path"]), int(row["k"]), ties="skip")
    assert (result.status, result.distance) == ("optimal", int(row["distance"]))


@pytest.mark.parametrize("row", preflib.expected("stubborn", keep=lambda row: int(row["alternatives"]) > 570))
def test_a_large_block_is_left_to_the_cover(row):
    result = exactk.solve(exactk.read(row["path"]), ties="skip")
    assert (result.status, result.distance, result.pruning["rounds"]) == ("optimal", int(row["distance"]), 1)


def test_margins_that_span_orders_of_magnitude_are_proved_at_the_root():
    for name in ("lolib/N-sgb75.01", "lolib/N-sgb75.14"):
        if not inputs.path_of(name).exists():
            pytest.skip("the matrices of LOLIB are not beside the folder in EXACTK_PREFLIB")
        result = exactk.solve(inputs.load(name), 2, unranked="ignore", ties="skip", time_limit=120)
        assert (result.lower_bound, result.model["branches"]) == (inputs.known()[name, 2][0], 0)
