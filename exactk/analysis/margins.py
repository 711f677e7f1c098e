"""How close a median is: its rivals' prices, and the added ballots that would change it.

docs/explaining.md has the mathematics. The ``need`` of a ranking is the fewest added ballots that make it a
median, and those are copies of it.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from exactk.analysis import every_ranking, prices
from exactk.analysis.election import Election, Unfinished, apart
from exactk.analysis.goal import Goal
from exactk.analysis.starts import Starts
from exactk.core.precedences import respects
from exactk.core.problem import Problem
from exactk.core.tally import SMALL_K
from exactk.engines.dp.table import MOST_ALTERNATIVES, SubsetTable
from exactk.prune.twins import Twins
from exactk.runtime.arrays import Array
from exactk.solving.result import Result

EFFORT = 2 * 10**7  # The entries that a test of starts may take for the first goal. The i-th gets 1/i².
SORTED = 40  # So many after the seats are sorted by nearness. The others keep their places.
PRICE_SHARE = 0.25  # of the time that is left, for one price

# For so many ballots: None if they are too few, and else the rankings, if any, that may do it.
Test = Callable[[int], list[Array] | None]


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
        is_settled = result.top["complete"] if result.top else result.winners is not None
        self._tied = {c for c, margin in self.rivals.items() if is_settled and margin.at_least == 0}
        alone, unique = problem.demanded.complete, result.unique
        self.whole = Margin(None) if alone else Margin(0, 0) if unique is False else Margin(int(bool(unique)))
        self._twins = Twins(problem, self.median[seats:])
        self._goals = 0

    def nearest_first(self, most: int) -> list[int]:
        """So many rivals to work on, by what they cost in the last seat. Twins go with their first, and as
        many again may be tied for a seat."""
        copies = set(self._twins.copies)
        able = [c for c, margin in self.rivals.items() if margin.at_least is not None and c not in copies]
        near = sorted(able[:SORTED], key=lambda c: self.problem.distance(self._moved_up(self._seat(c))))
        near += able[SORTED:]
        return [c for c in near if c in self._tied][:most] + [c for c in near if c not in self._tied][:most]

    def settle_rival(self, election: Election, c: int) -> None:
        margin = self.rivals[c]
        try:
            self.settle(election, self._seat(c), margin)
        finally:
            for twin in self._twins.of(c)[1:]:
                renamed = np.arange(self.tally.n)
                renamed[[c, twin]] = twin, c
                self.rivals[twin] = replace(
                    margin, ballot=None if margin.ballot is None else renamed[margin.ballot]
                )

    def bound_the_rest(self, election: Election) -> None:
        """One lower end for all rivals who have no upper end yet."""
        able = {c: margin for c, margin in self.rivals.items() if margin.at_least is not None}
        rest = [c for c, margin in able.items() if margin.at_most is None and c not in self._tied]
        if not rest or self.tally.k not in SMALL_K:
            return
        asked = rest, ~np.isin(np.arange(self.tally.n), rest), self.seats - 1

        def test(ballots: int) -> list[Array] | None:
            found = self._starts.candidates(*asked, ballots, EFFORT // 4, election.check_time)
            for c in rest if found is None else ():
                able[c].at_least = max(able[c].at_least or 0, ballots + 1)
            return found

        _raise(election, Margin(0, 1 + max(margin.at_most or 0 for margin in able.values())), test)

    def settle(self, election: Election, goal: Goal, margin: Margin, cheapest: Array | None = None) -> None:
        """The price and the margin of a goal that the demands allow."""
        election.check_time()
        moved = self._moved_up(goal)
        if self.tally.n <= every_ranking.MOST_ALTERNATIVES:
            margin.price, need, margin.ballot = self._all.best_for(goal, moved)
            margin.at_least = margin.at_most = need
            return
        self._goals += 1
        with suppress(Unfinished):  # The price may still be in reach.
            self._offer(election, margin, [moved])
            self._offer(election, margin, _raise(election, margin, self._test(election, goal)))
        if cheapest is None:
            cheapest = self._cheapest(replace(election, deadline=election.deadline.share(PRICE_SHARE)), goal)
        margin.price = self.problem.distance(cheapest) - self.distance
        # A ballot has a say on so many sets, and on no more can it help.
        sets = self.tally.ceiling // self.tally.profile.votes
        margin.at_least = max(margin.at_least or 0, -(-margin.price // sets))
        if (cheapest != moved).any():
            self._offer(election, margin, [cheapest])

    def _cheapest(self, election: Election, goal: Goal) -> Array:
        election.check_time()
        if self.tally.n > MOST_ALTERNATIVES:
            return prices.cheapest(election, self.problem, self.median, goal)
        return self._table.best_with(self.median, *goal)[0]

    def _test(self, election: Election, goal: Goal) -> Test:
        if self.tally.k in SMALL_K:
            effort = EFFORT // self._goals**2
            asked = [goal.c], goal.others, goal.spare
            return lambda ballots: self._starts.candidates(*asked, ballots, effort, election.check_time)
        if self.tally.n > MOST_ALTERNATIVES:
            return lambda _: []
        # The shortest start of the median that holds too many of the others.
        head = 1 + int(np.flatnonzero(goal.others[self.median])[goal.spare])
        return lambda ballots: self._table.challengers(self.median, head, ballots, *goal) or None

    def _offer(self, election: Election, margin: Margin, ballots: list[Array]) -> None:
        """Lower the upper end to the need of any of these. Only those that local search leaves in the running
        are solved for."""
        if margin.at_most == margin.at_least:
            return
        allowed = {each.tobytes(): each for each in ballots if respects(self.relation, each)}.values()
        guesses = [(self._need(election, ballot), ballot) for ballot in allowed]
        for guess, ballot in sorted(guesses, key=lambda each: each[0]):
            if margin.at_most is None or guess < margin.at_most:
                need = self._need(election, ballot, guess)
                if margin.at_most is None or need < margin.at_most:
                    margin.at_most, margin.ballot = need, ballot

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

        def test(ballots: int) -> list[Array] | None:
            (found,) = self._table.challengers(median, n, ballots, 0, np.zeros(n, bool), 0)
            if (found == median).all():
                return None
            whole.at_most, whole.ballot = ballots, found
            return []

        if n <= MOST_ALTERNATIVES:
            if whole.ballot is None:
                test(0)
            _raise(election, whole, test)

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

    @cached_property
    def _starts(self) -> Starts:
        return Starts(self.problem, self.median)


def _raise(election: Election, margin: Margin, test: Test) -> list[Array]:
    """Raise the lower end to the fewest ballots that pass the test, and give the rankings met on the way."""
    assert margin.at_least is not None and margin.at_most is not None
    passes, tried, met = margin.at_most, margin.at_most - 1, list[Array]()
    while margin.at_least < passes:
        election.check_time()
        if (found := test(tried)) is None:
            margin.at_least = tried + 1
        else:
            passes, met = tried, met + found
        tried = (margin.at_least + passes) // 2
    return met
