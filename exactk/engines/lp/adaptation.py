"""Fitting the cover to the LP's point: the loose pairs, their weights, and the triples with indicators."""

import numpy as np

from exactk.core.tally import submatrix
from exactk.engines.lp.policy import LeafHistory
from exactk.engines.lp.relaxation import Relaxation, Solution
from exactk.model.cover import MOST_WEIGHT
from exactk.runtime.arrays import Array


def loosen(lp: Relaxation, history: LeafHistory) -> float:
    """Loosen the pairs that the LP turns. Returns their share of all that are loose."""
    policy, is_open = lp.policy, np.triu(lp.block.relation == 0, 1)
    degrees = (lp.loose & is_open).sum(axis=1)
    if len(lp.t) >= policy.enough_triples or degrees @ degrees >= 2 * policy.enough_loose_triples:
        return 0
    a, b = np.nonzero(is_open & ~lp.loose & (lp.wins < 1 - policy.loosen_at[history.effort]))
    if len(a) and history.rounds <= policy.wary_rounds:
        a, b = (each[b - a <= np.median(b - a)] for each in (a, b))
    lp.loose[a, b] = lp.loose[b, a] = True
    return len(a) / max(1, degrees.sum() + len(a))


def reweigh(lp: Relaxation, solution: Solution, history: LeafHistory) -> None:
    """Move the shares of losses towards the firm pairs that the LP nearly turns, and let the loose partners
    that it puts first be those that are kept exactly."""
    policy, is_open = lp.policy, np.triu(lp.block.relation == 0, 1)
    pace, shares = 1 / (1 + policy.damping * len(history.gaps)), solution.dual.reason.cover.shares
    nearness = np.clip(1 - lp.reduced_costs / (policy.enough_cost * shares.astype(np.float32) + 1), -1, 1)
    weights = lp.weights * np.exp2(pace * nearness)
    weights /= weights.max(where=is_open & ~lp.loose, initial=1 / MOST_WEIGHT)
    np.copyto(weights, lp.weights, where=lp.loose)
    for a in range(lp.block.size if lp.block.k > 3 else 0):  # A triple has no more partners than are kept.
        partners = np.flatnonzero(lp.loose[a] & is_open[a])
        weights[a, partners] += pace * policy.follow * (_topping(lp.wins, a, partners) - weights[a, partners])
    upper = np.triu(weights, 1)
    lp.weights, lp.cover = np.clip(upper + upper.T, 1 / MOST_WEIGHT, 1), None


def add_indicators(lp: Relaxation, solution: Solution, most: int) -> None:
    """Let about so many triples that gain nothing have indicators too, for the sake of cuts: those of
    fractional pairs, among the members most to blame for the gap."""
    members = np.argsort(-solution.blame(), kind="stable")
    fractional = submatrix(np.minimum(lp.wins, lp.wins.T) > lp.policy.four_breach, members)
    # A member makes a triple with about half of the pairs of its partners.
    count = np.searchsorted(np.cumsum(np.tril(fractional).sum(axis=1) ** 2 // 4), most)
    lp.spare[np.ix_(members[:count], members[:count])] |= fractional[:count, :count]
    lp.cover = None


def _topping(wins: Array, a: int, partners: Array) -> Array:
    """How often each partner tops a and another. The root spreads small chances over the whole weights."""
    ahead = wins[partners, a]
    tops = ahead + np.minimum(submatrix(wins, partners), ahead[:, None]).sum(axis=1)
    return np.sqrt(tops / max(1, len(partners)))
