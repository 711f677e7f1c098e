"""Each lemma of the checker against brute force, on steps that no solver would write."""

import gzip
import io
import random
from itertools import product

import numpy as np
import pytest

from exactk.proof import check
from tests import brute
from tests.proof.proofs import Proof, step


def question(seed, k):
    profile, unranked, demands, _ = brute.random_question(seed, 6, 3, demands=0.4)
    rho = np.random.default_rng(seed).permutation(profile.alternatives)
    head = {"names": list(profile.names), "k": k, "unranked": unranked, "distance": 0, "lower_bound": 0}
    tables = {
        "levels": profile.levels,
        "counts": profile.counts,
        "demands": demands,
        "ranking": rho,
        "rho": rho,
    }
    return Proof(head, {name: np.array(table, np.int64).ravel() for name, table in tables.items()})


def checker_for(proof, *steps):
    file = gzip.GzipFile(fileobj=io.BytesIO(Proof(proof.head, proof.tables, list(steps)).content()))
    return check.Checker(file, check.Claim(file), lambda _: None)


def keeping(known):
    places, (a, b) = brute.all_rankings(len(known))[1], np.nonzero(known)
    return (places[:, a] < places[:, b]).all(axis=1)


def some_pairs_of(order, rng):
    known = np.zeros((len(order),) * 2, bool)
    check.learn(known, order[np.argwhere(np.triu(rng.random(known.shape) < rng.random() / 2, 1))])
    return known


@pytest.mark.parametrize(
    ("kind", "k"), [*product(["unanimous", "exchange", "head"], [2, 3]), ("unanimous", 4)]
)
def test_whatever_pairs_pass_hold_in_every_nearest_median_that_keeps_the_known_ones(kind, k):
    passed = 0
    for seed in brute.seeds(150, k):
        proof, rng = question(seed, k), np.random.default_rng(seed)
        (distances, obeys), n = proof.distances(), len(proof.head["names"])
        orders, places = brute.all_rankings(n)
        by_rho = places[:, proof.tables["rho"]]
        apart = np.triu(by_rho[:, :, None] > by_rho[:, None, :]).sum(axis=(1, 2))
        score = np.where(obeys, 100 * distances + apart, 2**60)
        nearest = score == score.min()
        known = some_pairs_of(orders[rng.choice(np.flatnonzero(nearest))], rng)
        check.learn(known, proof.tables["demands"].reshape(-1, 2))
        for _ in range(12):
            some, weights = (
                rng.permutation(n),
                random.Random(seed).choice([(1, 1), (1, 1), (0, 0), rng.integers(0, 9, 2)]),
            )
            checker = checker_for(
                proof, step(kind, pairs=some[:2], weights=weights, members=some[: rng.integers(n)])
            )
            checker.file.readline()
            try:
                getattr(checker, kind)(more := known.copy())
            except check.Refuted:
                continue
            assert keeping(more)[nearest & keeping(known)].all(), seed
            passed, known = passed + (more != known).any(), more
    assert passed > 30


@pytest.mark.parametrize("k", [2, 3, 4, 6])
def test_no_order_gains_more_than_any_multipliers_allow(k):
    tight = 0
    for seed in brute.seeds(150, k):
        proof, rng = question(seed, k), np.random.default_rng(seed)
        checker, sigma = checker_for(proof), proof.tables["rho"]
        known, n = some_pairs_of(sigma, rng), len(sigma)
        is_open = np.triu(~known[np.ix_(sigma, sigma)], 1)
        loose = is_open & (rng.random((n, n)) < rng.choice([0, 0.5, 0.8, 1]))
        kept = loose[:, :, None] & loose[:, None, :] & loose
        weights, grain, scale = rng.integers(1, 9, (n, n)), rng.choice([1, 64]), rng.choice([1, 7])
        cover = checker.cover(known, sigma, is_open, loose, weights, grain, int(kept.sum()))
        cuts, most = [], rng.choice([1, 1, 4])
        for size in (3, 4):
            sets = np.sort(rng.permuted(np.tile(np.arange(n), (3, 1)), axis=1)[:, :size].reshape(3, -1))
            sets, terms = sets if n >= size else np.empty((0, size), int), check.terms_of(size)[0]
            usable = np.array([[len(s) == 2 or kept[*row[list(s)]] for s, _ in terms] for row in sets], int)
            coefficients = rng.integers(-1, 2, (len(sets), len(terms))) * usable.reshape(-1, len(terms))
            cuts.append((sets, rng.integers(0, most, len(sets)), coefficients))
        total, drop = check.evaluate(
            cover, is_open, scale, rng.integers(1 - most, most, (kept.sum(), 3)), cuts
        )
        places, allowed = brute.all_rankings(n)[1][:, sigma], keeping(known)
        gains = (proof.distance() - proof.distances()[0])[allowed]
        worst = (drop * (places[:, :, None] < places[:, None, :]))[allowed].max(axis=(1, 2))
        assert (gains * scale <= total - worst).all(), seed
        tight += 0 < gains.max() == total // scale
    assert tight > 10


@pytest.mark.parametrize("k", [2, 3, 5])
@pytest.mark.parametrize("by_blocks", [False, True])
def test_prefixes_and_blocks_give_the_least_distance_that_the_known_pairs_allow(k, by_blocks):
    for seed in brute.seeds(60, k):
        proof, rng = question(seed, k), np.random.default_rng(seed)
        known = some_pairs_of(proof.tables["rho"], rng)
        checker = checker_for(proof, *[step("blocks")] * by_blocks, *[step("prefixes")] * 3)
        assert (
            checker.case(known, np.arange(len(known)), 1)[0] == proof.distances()[0][keeping(known)].min()
        ), seed
