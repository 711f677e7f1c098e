import pytest

import exactk
from exactk.core import tally
from exactk.core.precedences import Precedences
from exactk.prune import exchange
from exactk.prune.job import Job
from tests import brute, twins


@pytest.mark.parametrize(("k", "weaker"), [(2, "improved-mot"), (3, "iterated-3mot")])
def test_exchange_keeps_every_median_and_exchange_one_keeps_one(k, weaker):
    beyond = 0
    for seed in brute.seeds(2000, k):
        profile, unranked, demands, before = brute.random_question(seed, most=7)
        paper, every, some = (
            exactk.find_precedences(profile, rule, k, unranked=unranked, before=before)
            for rule in (weaker, "exchange", "exchange-one")
        )
        _, medians = brute.medians(profile, k, unranked, demands)
        assert brute.respects(medians, every.relation).all(), seed
        assert brute.respects(medians, some.relation).any(), seed
        assert brute.fixed_pairs(paper) <= brute.fixed_pairs(every) <= brute.fixed_pairs(some), seed
        beyond += len(paper) < len(every) < len(some)
    assert beyond > 5


@pytest.mark.parametrize("k", [2, 3])
def test_the_pairs_equal_the_plain_twins(k):
    for seed in brute.seeds(120):
        profile, unranked, _, _ = brute.random_question(seed, most=11, least=4)
        job = Job(brute.problem_of(profile, k, unranked), Precedences.demanded(profile))
        assert brute.fixed_pairs(exchange.exchange(job)) == twins.exchange(profile, unranked, k), seed
        one = twins.exchange(profile, unranked, k, job.ranking().tolist())
        assert brute.fixed_pairs(exchange.exchange_one(job)) == one, seed


def test_threads_change_neither_the_pairs_nor_the_rounds(monkeypatch):
    monkeypatch.setattr(exchange, "THREADED_WORK", 0)
    profile = brute.uniform_profile(3, 60, 5)
    alone, together = (exactk.find_precedences(profile, "exchange-one", workers=n) for n in (1, 3))
    assert alone.rounds > 2
    assert (alone.pairs, alone.pairs_by_round) == (together.pairs, together.pairs_by_round)


@pytest.mark.parametrize("rule", ["iterated-3mot", "exchange"])
def test_without_a_table_the_rules_lose_no_pair_and_no_median(monkeypatch, rule):
    for seed in brute.seeds(300):
        profile, unranked, demands, before = brute.random_question(seed)
        tabled = exactk.find_precedences(profile, rule, unranked=unranked, before=before)
        with monkeypatch.context() as patch:
            patch.setattr(tally, "TABLE_BYTES", 0)
            known = exactk.find_precedences(profile, rule, unranked=unranked, before=before)
        assert brute.fixed_pairs(tabled) <= brute.fixed_pairs(known), seed
        assert brute.respects(brute.medians(profile, 3, unranked, demands)[1], known.relation).all(), seed


def test_demands_do_not_mislead_the_rules():
    profile = exactk.Profile.from_rankings(["abc", "bac"], [2, 1])
    result = exactk.solve(profile, before=["c > a"])
    assert (result.ranking, result.distance, result.status) == (list("bca"), 7, "optimal")
