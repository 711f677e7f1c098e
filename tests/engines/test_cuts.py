from itertools import combinations, permutations, product

import numpy as np
import pytest
from scipy.sparse import csr_array

from exactk import Tally
from exactk.core.block import Block
from exactk.core.precedences import Precedences
from exactk.engines.lp import cuts, dual_bound, separation
from exactk.engines.lp.policy import Policy
from exactk.engines.lp.relaxation import Relaxation
from exactk.model import linear
from exactk.runtime.arrays import NEVER
from exactk.runtime.clock import Deadline
from exactk.runtime.crew import Crew
from tests import brute


def block_of(profile, k=3, unranked="last", seed=0):
    """A profile in which the seed has fixed some pairs, with the orders that it allows and their gains."""
    n, rng = profile.alternatives, np.random.default_rng(seed)
    fixed = [sorted(rng.choice(n, 2, replace=False)) for _ in range(seed % 4 if n > 3 else 0)]
    block = Block.whole(
        Tally(profile, k, unranked), np.arange(n), Precedences.demanded(profile, fixed).relation
    )
    orders, gains = brute.all_rankings(n)[0], brute.distances(profile, k, unranked)
    allowed = brute.respects(orders, block.relation)
    return block, orders[allowed], (gains[0] - gains)[allowed]


def relaxation_of(block, seed, share_loose):
    """At a random point, with so many of the pairs loose."""
    rng, lp = np.random.default_rng(seed), Relaxation.of(block, Policy())
    upper = np.triu(rng.random(lp.wins.shape, np.float32), 1)
    lp.wins = np.where(block.relation == 0, upper + np.tril(1 - upper.T, -1), block.relation > 0)
    lp.loose = lp.spare = (draws := np.triu(rng.random(upper.shape))) + draws.T < share_loose
    lp.covered(Crew(1), Deadline())
    lp.t = rng.dirichlet([1, 1, 1], len(lp.t)).astype(np.float32)
    return lp


def stepped(lp, pool, iterations=0, workers=1):
    lp.cuts, lp.multipliers = pool, np.zeros(len(pool), np.float32)
    with Crew(workers) as crew:
        return lp.step(iterations, crew, NEVER)


def corners(model, orders):
    points = [model.point(order) for order in orders]
    return np.array([[*y, *(tops[:, None] == np.arange(3)).ravel()] for y, tops in points], np.int64)


def matrix(model, rows):
    return csr_array((rows.coefficients.astype(int), rows.columns, rows.starts), (len(rows), model.columns))


def every_cut(n):
    none = (0, 0, 0, 0)
    picks = [(*lows, *none) for lows in product(range(4), repeat=4)]
    picks += [(*none, *highs) for highs in product(range(1, 5), repeat=4)]
    for who, low, high in product(range(4), range(4), range(1, 5)):
        picks.append([low * (i == who) for i in range(4)] + [high * (i == who) for i in range(4)])
    fours = [(*four, *pick) for four in combinations(range(n), 4) for pick in picks]
    fours += [(*four[::-1], *pick) for four in combinations(range(n), 4) for pick in picks]
    picks = fours + [(*three, -1, *none, *none) for three in permutations(range(n), 3)]
    return np.array([(pick[:4], pick[4:8], pick[8:]) for pick in picks], cuts.CUT)


@pytest.mark.parametrize("share_loose", [0.3, 0.7, 1])
@pytest.mark.parametrize(("n", "seed"), list(product([5, 6], range(8))))
def test_every_cut_holds_for_every_ranking_whichever_triples_have_indicators(n, seed, share_loose):
    block, orders, _ = block_of(brute.uniform_profile(seed, n, 3), seed=seed)
    model, rows, _ = stepped(relaxation_of(block, seed, share_loose), every_cut(n))
    slack = rows.limits[:, None] - matrix(model, rows) @ corners(model, orders).T
    assert len(rows) > 20
    assert slack.min() == 0


def test_the_cuts_found_are_broken_by_the_point():
    found = 0
    for seed in range(40):
        lp = relaxation_of(block_of(brute.uniform_profile(seed, 6, 3), seed=seed * 4)[0], seed, seed % 2)
        with Crew(2) as crew:
            cycles = separation.cycles(lp.wins, lp.reduced_costs, lp.triples, 0.05, crew, NEVER)
            fours = separation.fours(lp.wins, lp.cover.triples, lp.t, lp.triples, 0.05, crew, NEVER)
        model, rows, point = stepped(lp, np.concatenate((cycles, fours)))
        assert (matrix(model, rows) @ np.append(point.y, point.t) - rows.limits > 0.049).all()
        found += len(rows)
    assert found > 200


def test_any_number_of_threads_take_the_same_steps():
    block = block_of(brute.uniform_profile(1, 7, 5))[0]
    points = []
    for workers in (1, 2, 7):
        lp = relaxation_of(block, 1, 1)
        lp.policy = Policy(doubling_work=(0, 0))
        points.append(
            np.concatenate([each.ravel() for each in stepped(lp, every_cut(7)[::9], 50, workers)[2]])
        )
    assert (points[0] == points[1:]).all()


@pytest.mark.parametrize("k", [2, 3])
def test_the_models_objective_is_the_fall_in_distance(k):
    for seed in brute.seeds(200):
        profile, unranked, _, _ = brute.random_question(seed, most=5, least=2)
        block, orders, gains = block_of(profile, k, unranked, seed)
        model = linear.build(block, Deadline())
        assert [model.gain(order) for order in orders] == gains.tolist(), seed


@pytest.mark.parametrize("k", [2, 3, 4])
@pytest.mark.parametrize("multipliers", ["few steps", "many steps", "noise", "wild"])
def test_no_multipliers_give_a_bound_or_a_fixing_that_loses_a_ranking(k, multipliers):
    for seed in brute.seeds(100):
        profile, unranked, _, _ = brute.random_question(seed, least=4)
        block, orders, gains = block_of(profile, k, unranked, seed)
        rng, lp = np.random.default_rng(seed), relaxation_of(block, seed, [0.5, 1][seed // 4 % 2])
        model, rows, point = stepped(
            lp, every_cut(4)[::-7], 200 if multipliers == "many steps" else seed % 5 + 1
        )
        pulls, v = point.pulls, point.v
        if multipliers == "noise":
            pulls, v = pulls + rng.normal(0, 0.3, pulls.shape), v + rng.normal(0, 0.01, v.shape)
        elif multipliers == "wild":
            wild = [np.nan, np.inf, -np.inf, 1e300, -1e17, 1e14, 0.5][seed % 7 :]
            pulls, v = rng.choice(wild, pulls.shape), rng.choice(wild, v.shape)
        proof = dual_bound.bound_from(model, lp.cover, rows, pulls, v, sweeps=seed % 3)
        assert proof.bound >= gains.max(), seed
        places = np.argsort(orders, axis=1)
        y = (places[:, model.pairs[:, 0]] < places[:, model.pairs[:, 1]]).astype(int)
        losses = proof.losses[np.arange(y.shape[1]), y].max(axis=1, initial=0)
        assert (proof.total - losses >= gains * proof.scale).all(), seed
        turned = (places[gains >= 0, :, None] > places[gains >= 0, None, :]).any(axis=0)
        assert not np.triu(proof.forced(0) & turned).any(), seed
