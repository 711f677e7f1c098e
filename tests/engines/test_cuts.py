from itertools import combinations, permutations, product

import numpy as np
import pytest
from scipy.sparse import csr_array

from exactk import Tally
from exactk.core.block import Block
from exactk.core.precedences import Precedences
from exactk.engines.lp import cuts, dual_bound, pdhg
from exactk.engines.lp.relaxation import Relaxation
from exactk.model import linear
from exactk.runtime.arrays import NEVER
from exactk.runtime.clock import Deadline
from exactk.runtime.threads import Crew
from tests import brute


def model_of(profile, k=3, unranked="last", seed=0):
    """The model of a whole profile in which the seed has fixed some pairs, with the orders that it allows."""
    n, rng = profile.alternatives, np.random.default_rng(seed)
    fixed = [sorted(rng.choice(n, 2, replace=False)) for _ in range(seed % 4 if n > 3 else 0)]
    relation = Precedences.demanded(profile, fixed).relation
    model = linear.build(Block.whole(Tally(profile, k, unranked), np.arange(n), relation), Deadline())
    orders, places = brute.all_rankings(n)
    allowed = np.all([np.ones(len(orders), bool), *(places[:, a] < places[:, b] for a, b in fixed)], axis=0)
    gains = brute.distances(profile, k, unranked)
    return model, orders[allowed], (gains[0] - gains)[allowed]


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
    return np.array(fours + [(*three, -1, *none, *none) for three in permutations(range(n), 3)], np.int16)


@pytest.mark.parametrize(("n", "seed"), list(product([5, 6], range(8))))
def test_every_cut_holds_for_every_ranking(n, seed):
    model, orders, _ = model_of(brute.uniform_profile(seed, n, 3), seed=seed)
    rows, _ = cuts.write(model, every_cut(n))
    slack = rows.limits[:, None] - matrix(model, rows) @ corners(model, orders).T
    assert len(rows) > 50
    assert slack.min() == 0


def test_the_cuts_found_are_broken_by_the_point_and_by_no_ranking():
    found = 0
    for seed in range(40):
        model, orders, _ = model_of(brute.uniform_profile(seed, 6, 3), seed=seed)
        rng = np.random.default_rng(seed)
        y, t = rng.random(len(model.pairs)), rng.dirichlet([1, 1, 1], len(model.triples))
        x = np.concatenate((y, t.ravel())).astype(np.float32)
        new = [
            cuts.fours(model, x, 0.05, 3, Crew(2), NEVER),
            cuts.cycles(model, x[: len(y)], 0.05, 2, NEVER),
        ]
        rows, _ = cuts.write(model, np.concatenate(new))
        assert (matrix(model, rows) @ x - rows.limits > 0.049).all()
        assert (matrix(model, rows) @ corners(model, orders).T <= rows.limits[:, None]).all()
        found += len(rows)
    assert found > 200


@pytest.mark.parametrize("k", [2, 3])
def test_the_models_objective_is_the_fall_in_distance(k):
    for seed in brute.seeds(200):
        profile, unranked, _, _ = brute.random_question(seed, most=5, least=2)
        model, orders, gains = model_of(profile, k, unranked, seed)
        assert [model.gain(order) for order in orders] == gains.tolist(), seed


@pytest.mark.parametrize("k", [2, 3])
@pytest.mark.parametrize("multipliers", ["few steps", "many steps", "noise", "wild"])
def test_no_multipliers_give_a_bound_or_a_fixing_that_loses_a_ranking(k, multipliers):
    for seed in brute.seeds(100):
        profile, unranked, _, _ = brute.random_question(seed, least=4)
        model, orders, gains = model_of(profile, k, unranked, seed)
        rng, pool = np.random.default_rng(seed), every_cut(4)
        state = Relaxation.start(model).with_cuts(
            pool[pool[:, 3] < 0] if k == 2 else pool[::7], np.zeros(0, bool)
        )
        steps = [100, 100] if multipliers == "many steps" else [seed % 5 + 1]
        point = pdhg.solve(model, state.rows, state.point, state.scale, steps, Crew(1), NEVER)
        pulls, v = point.pulls, point.v
        if multipliers == "noise":
            pulls, v = pulls + rng.normal(0, 0.3, pulls.shape), v + rng.normal(0, 0.01, v.shape)
        elif multipliers == "wild":
            wild = [np.nan, np.inf, -np.inf, 1e300, -1e17, 1e14, 0.5][seed % 7 :]
            pulls, v = rng.choice(wild, pulls.shape), rng.choice(wild, v.shape)
        proof = dual_bound.bound_from(model, state.rows, pulls, v, sweeps=seed % 3)
        assert proof.bound >= gains.max(), seed
        places = np.argsort(orders, axis=1)
        y = (places[:, model.pairs[:, 0]] < places[:, model.pairs[:, 1]]).astype(int)
        losses = proof.losses[np.arange(y.shape[1]), y].max(axis=1, initial=0)
        assert (proof.total - losses >= gains * proof.scale).all(), seed
