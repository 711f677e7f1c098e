"""How close a median is: its rivals' prices, and the added ballots that would change it.

docs/explaining.md has the mathematics. The ``need`` of a ranking is the fewest added ballots that make it a
median, and those are copies of it.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, partial
from heapq import heappop, heappush

import numpy as np

from exactk.analysis import every_ranking
from exactk.analysis.election import Election, apart
from exactk.analysis.goal import Goal
from exactk.core.precedences import closed_with
from exactk.core.problem import Problem
from exactk.core.tally import SMALL_K, submatrix
from exactk.engines.dp.table import MOST_ALTERNATIVES, SubsetTable
from exactk.prune.likeness import twin_classes
from exactk.runtime.arrays import Array
from exactk.runtime.errors import InputError
from exactk.solving.result import Result

Q_BYTES = 2**27  # for the slices of Q that are kept


@dataclass
class Margin:
    """What is settled so far. ``at_most`` copies of ``ballot`` make it a median."""

    at_least: int | None
    at_most: int | None = None
    ballot: Array | None = None
    price: int | None = None


class Closeness:
    """Each figure is valid at every moment, so the work may stop anywhere."""

    def __init__(self, problem: Problem, result: Result, seats: int) -> None:
        self.problem, self.tally, self.relation = problem, problem.tally, problem.demanded.relation
        self.median, self.distance, self.seats = np.array(result.positions.ranking), result.distance, seats
        names = self.tally.profile.names
        possible = {*(result.top["possible"] if result.top else result.winners or names)}
        # One whom the demands keep out has no margin, and neither has the only ranking allowed.
        self.rivals = {
            c: Margin(None if self._seat(c).spare_under(self.relation) < 0 else int(names[c] not in possible))
            for c in self.median[seats:].tolist()
        }
        alone, unique = problem.demanded.complete, result.unique
        self.whole = Margin(None) if alone else Margin(0, 0) if unique is False else Margin(int(bool(unique)))
        self._twins = {members[0]: members[1:] for members in twin_classes(problem, self.median[seats:])}
        self._q = lru_cache(1 + Q_BYTES // (8 * self.tally.n**2))(self._count_q)

    def nearest_first(self) -> list[int]:
        """The rivals to work on, by what they cost in the last seat. Twins go with their first."""
        copies = {a for others in self._twins.values() for a in others}
        able = [c for c, margin in self.rivals.items() if margin.at_least is not None and c not in copies]
        near = sorted(able[:40], key=lambda c: self.problem.distance(self._moved_up(self._seat(c))))
        return near + able[40:]

    def settle_rival(self, election: Election, c: int) -> None:
        margin = self.rivals[c]
        try:
            self.settle(election, self._seat(c), margin)
        finally:
            for twin in self._twins.get(c, ()):
                renamed = np.arange(self.tally.n)
                renamed[[c, twin]] = twin, c
                self.rivals[twin] = replace(
                    margin, ballot=None if margin.ballot is None else renamed[margin.ballot]
                )

    def settle(self, election: Election, goal: Goal, margin: Margin, cheapest: Array | None = None) -> None:
        """The price and the margin of a goal that the demands allow."""
        election.check_time()
        moved = self._moved_up(goal)
        if self.tally.n <= every_ranking.MOST_ALTERNATIVES:
            margin.price, need, margin.ballot = self._all.best_for(goal, moved)
            margin.at_least = margin.at_most = need
            return
        cheapest = self._cheapest(election, goal) if cheapest is None else cheapest
        margin.price = self.problem.distance(cheapest) - self.distance
        # A ballot has a say on so many sets, and on no more can it help.
        sets = self.tally.ceiling // self.tally.profile.votes
        margin.at_least = max(margin.at_least or 0, -(-margin.price // sets))
        ballots = [moved, cheapest][: 1 + (cheapest != moved).any()]
        guesses = [(self._need(election, ballot), ballot) for ballot in ballots]
        for guess, ballot in sorted(guesses, key=lambda each: each[0]):
            if margin.at_most is None or guess < margin.at_most:
                need = self._need(election, ballot, guess)
                if margin.at_most is None or need < margin.at_most:
                    margin.at_most, margin.ballot = need, ballot
        # The start of the median that holds too many of the others.
        head = 1 + int(np.flatnonzero(goal.others[self.median])[goal.spare])
        if self.tally.k in SMALL_K:
            _raise(election, margin, partial(self._may_hold_off, election, goal, head))
        if self.tally.n <= MOST_ALTERNATIVES:
            for size in (head, self.tally.n):
                _raise(election, margin, partial(self._may_challenge, goal, size))

    def _cheapest(self, election: Election, goal: Goal) -> Array:
        """A best ranking of those that meet the goal, by branching on whom c passes."""
        if self.tally.n <= MOST_ALTERNATIVES:
            best = self._table.best_with(self.median, *goal)
            assert best is not None
            return best
        best = self._moved_up(goal)
        least, c = self.problem.distance(best), goal.c
        # Each case has a bound, the pairs that it assumes, and the best ranking of its parent.
        cases = [(self.distance, 0, list[tuple[int, int]](), self.median)]
        made = 0
        while cases and cases[0][0] < least:
            bound, _, pairs, order = heappop(cases)
            relation = closed_with(self.relation, pairs)
            if pairs:
                found = election.demanding(pairs).solved(order, cutoff=least)
                bound, order = found.lower_bound, np.array(found.positions.ranking)
            if (distance := self.problem.distance(moved := goal.reached_from(order, relation))) < least:
                best, least = moved, distance
            if bound >= least:
                continue
            spare = goal.spare_under(relation)
            free = goal.others & (relation[c] == 0)
            if not spare:
                made += 1
                heappush(cases, (bound, made, pairs + [(c, x) for x in np.flatnonzero(free).tolist()], order))
                continue
            ahead = [x for x in goal.ahead(order).tolist() if free[x]][spare::-1]
            for i, x in enumerate(ahead):
                more = [(y, c) for y in ahead[:i]] + [(c, x)]
                with suppress(InputError):
                    if goal.spare_under(closed_with(relation, more)) >= 0:
                        made += 1
                        heappush(cases, (bound, made, pairs + more, order))
        return best

    def settle_whole(self, election: Election) -> None:
        """The margin of the whole ranking. Whatever draws level with it changes it."""
        whole, median, n = self.whole, self.median, self.tally.n
        if whole.at_least is None:
            return
        for place in range(n - 1):
            if whole.ballot is not None and whole.at_most == whole.at_least:
                return
            if not self.relation[median[place], median[place + 1]]:
                election.check_time()
                swapped = median.copy()
                swapped[place : place + 2] = median[place + 1], median[place]
                ballots = self._ratio(swapped, median)
                if whole.at_most is None or ballots < whole.at_most + (whole.ballot is None):
                    whole.at_most, whole.ballot = ballots, swapped

        def other(ballots: int) -> bool:
            found = self._table.challenger(median, n, ballots, 0, np.zeros(n, bool), 0)
            if found is None or (found == median).all():
                return False
            whole.at_most, whole.ballot = ballots, found
            return True

        if n <= MOST_ALTERNATIVES:
            if whole.ballot is None:
                other(0)
            _raise(election, whole, other)

    def stretch(self) -> list[int] | None:
        """The first and the last place, from 1, of the first stretch that ``whole.ballot`` reorders."""
        if self.whole.ballot is None:
            return None
        places = np.argsort(self.median)[self.whole.ballot]
        first = last = int((places != np.arange(len(places))).argmax())
        while (reach := int(places[first : last + 1].max())) > last:
            last = reach
        return [first + 1, last + 1]

    def _seat(self, c: int) -> Goal:
        return Goal.seat(self.tally.n, c, self.seats)

    def _moved_up(self, goal: Goal) -> Array:
        return goal.reached_from(self.median, self.relation)

    def _ratio(self, ranking: Array, other: Array) -> int:
        """The fewest ballots that let the ranking draw level with the other."""
        behind = self.problem.distance(ranking) - self.problem.distance(other)
        return max(0, -(-behind // apart(ranking, other, self.tally.k)))

    def _need(self, election: Election, ranking: Array, at_least: int | None = None) -> int:
        """Add copies until nothing beats the ranking. With no floor given, only local search tries, and the
        result is such a floor."""
        copies = self._ratio(ranking, self.median) if at_least is None else at_least
        while True:
            added = election.with_ballots(ranking, copies)
            best = added.improved(ranking) if at_least is None else added.median(ranking)
            if (best == ranking).all() or (more := self._ratio(ranking, best)) <= copies:
                return copies
            copies = more

    @cached_property
    def _all(self) -> every_ranking.EveryRanking:
        return every_ranking.EveryRanking(self.problem)

    @cached_property
    def _table(self) -> SubsetTable:
        table = SubsetTable(self.problem)
        table.count(self.tally.counts)
        return table

    def _may_challenge(self, goal: Goal, head: int, ballots: int) -> bool:
        return self._table.challenger(self.median, head, ballots, *goal) is not None

    def _count_q(self, x: int) -> Array:
        return np.array([self.tally.q(x, z) for z in range(self.tally.n)])

    def _may_hold_off(self, election: Election, goal: Goal, head: int, ballots: int) -> bool:
        """Whether, with so many added, c may keep enough of the median's head behind it. It cannot keep one
        who gains by moving up past c, even with each set that the move changes counted at its least."""
        c = goal.c
        later = self.relation[c] >= 0  # c, and those who may be after it
        for x in self.median[:head].tolist():
            if not later[x] or (later & (self.relation[x] < 0)).any():
                continue
            election.check_time()
            spare = goal.spare - np.count_nonzero(goal.others & ~later)
            rest = np.flatnonzero(later)
            rest = rest[(rest != x) & (rest != c)]
            pairs, triples = self.tally.delta[x] - ballots, (self._q(x) - ballots) * (self.tally.k > 2)
            np.fill_diagonal(triples, 0)
            # By z: the least that the move gains if z is after c, whether x passes it or not.
            passing = pairs[rest] + np.minimum(0, submatrix(triples, rest)).sum(axis=1)
            gains = triples[c, rest] + np.minimum(0, passing)
            # Those that add to the gain stand before c, as far as the goal allows.
            counted = np.sort(gains[goal.others[rest] & (gains > 0)])[::-1][spare:]
            if pairs[c] + np.minimum(0, gains).sum() + counted.sum() > 0:
                if goal.others[x] and not spare:
                    return False
                later[x] = False
        return True


def _raise(election: Election, margin: Margin, may_do: Callable[[int], bool]) -> None:
    """Raise the lower bound to the fewest ballots that pass a test, as every number that is enough does."""
    assert margin.at_least is not None and margin.at_most is not None
    passes, tried = margin.at_most, margin.at_most - 1
    while margin.at_least < passes:
        election.check_time()
        if may_do(tried):
            passes = tried
        else:
            margin.at_least = tried + 1
        tried = (margin.at_least + passes) // 2
