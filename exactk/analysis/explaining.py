"""The work of ``explain``: one solve, and then the questions about it in order of their worth."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any

import numpy as np

from exactk.analysis import duels, stability, why
from exactk.analysis.election import Election, Unfinished
from exactk.analysis.explanation import (
    DecisiveRecord,
    Explanation,
    MarginRecord,
    PlacesRecord,
    RivalRecord,
    ShareRecord,
    StabilityRecord,
    WhyRecord,
    WithoutEachRecord,
)
from exactk.analysis.goal import Goal
from exactk.analysis.margins import Closeness, Margin
from exactk.core.profile import Name, Profile
from exactk.core.rankings import Names, parse_names
from exactk.core.tally import submatrix
from exactk.runtime.arrays import Array
from exactk.runtime.clock import now
from exactk.runtime.errors import InputError, Interrupted
from exactk.solving.options import SolveOptions
from exactk.solving.result import Progress, Result, TopRecord
from exactk.solving.solver import Listener, Solver

SECONDS = 60.0  # The time limit, unless one is given.
NEAREST = 5  # So many rivals come before the bootstrap.
# Of the time that is left, no early question may take more than this share, nor the bootstrap more than that.
SHARE, BOOTSTRAP_SHARE = 0.25, 0.7


@dataclass(frozen=True)
class Questions:
    """What is asked beyond the usual."""

    why: Names | None = None
    resamples: int = 0
    seed: int = 0

    def __post_init__(self) -> None:
        for name, value in (("resamples", self.resamples), ("seed", self.seed)):
            if not (isinstance(value, Integral) and value >= 0):
                raise InputError(f"{name} is {value!r}; give a whole number from 0 up")

    def pair(self, profile: Profile) -> list[int]:
        pair = [] if self.why is None else parse_names(profile, self.why)
        if self.why is not None and not len(pair) == len(set(pair)) == 2:
            raise InputError(f"why is asked of {self.why!r}; name two different alternatives")
        return pair


def read_and_explain(
    read: Callable[[], Profile], options: SolveOptions, questions: Questions, progress: Listener | None = None
) -> Explanation:
    """Ctrl-C raises ``Interrupted``, with what was settled until then."""
    began = now()
    solver = Solver(read(), replace(options, explain=True))
    pair = questions.pair(solver.tally.profile)
    try:
        result, interrupted = solver.solve(progress, read=now() - began), False
    except Interrupted as stopped:
        result, interrupted = stopped.result, True
    explainer = _Explainer(solver, result, questions, pair, began, progress)
    try:
        if result.status == "optimal" and not interrupted:
            explainer.run()
    except KeyboardInterrupt:
        interrupted = True
    if interrupted:
        raise Interrupted(explainer.explanation())
    return explainer.explanation()


class _Explainer:
    def __init__(
        self,
        solver: Solver,
        result: Result,
        questions: Questions,
        pair: list[int],
        began: float,
        progress: Listener | None,
    ) -> None:
        self.result, self.questions, self.began, self.progress = result, questions, began, progress
        self.tally, self.profile, options = solver.tally, result.profile, solver.options
        self.problem, self.names = options.problem(self.tally), self.profile.distinct_names
        self.median, self.winners = np.array(result.positions.ranking), result.positions.winners
        self.pair, self.phase = sorted(pair, key=result.positions.ranking.index), ""
        question = (
            self.profile.levels,
            self.profile.counts,
            self.problem.demands,
            options.k,
            self.tally.unranked,
        )
        tick = None if progress is None else self._tick
        self.election = Election(*question, options.threads, options.deadline(now() - began), tick)
        self.duels = self._weights(submatrix(duels.duels(self.tally), self.median))
        self.top, self.seats = options.top, min(int(options.top or 1), self.tally.n)
        self.margins = Closeness(self.problem, result, self.seats)
        self.most_rivals = self.tally.n if options.rivals == "all" else int(options.rivals)
        self.classical = result if self.tally.k == 2 else None
        self.settled_rivals: set[int] = set()
        self.was_cut = False  # whether time has cut short a question that does not come again
        self.complete = False
        self.reversed: Array | None = None
        self.reversal = Margin(None if pair and self._demanded() else 0)
        self.without: list[stability.Without] | None = None
        # At [a, place]: the resamples whose median has a there.
        self.seen = np.zeros((self.tally.n,) * 2 if questions.resamples else 0, np.int64)

    def run(self) -> None:
        if self.pair and not self._demanded():
            with self._in("why", 2 * SHARE) as election:
                self.reversed = why.reversed_best(election, self.median, *self.pair)
                goal = Goal.before(self.tally.n, self.pair[1], self.pair[0])
                self.margins.settle(election, goal, self.reversal, self.reversed)
        if self.tally.k > 2:
            with self._in("the classical winner", SHARE) as election:
                self.classical = replace(election, k=2).solved(self.median, self.median, top=self.top)
        with self._in("the ranking's margin", SHARE) as election:
            self.margins.settle_whole(election)
        rivals = self.margins.nearest_first(self.most_rivals)
        for most in (1, NEAREST):
            self._rivals(rivals, most, 2 * SHARE if self.questions.resamples else 1)
            if most < len(rivals):
                self._bound_the_rest(comes_again=True)
        if self.winners is not None:
            with self._in("leaving out each vote", SHARE) as election:
                self.without = stability.without_each(election, self.profile, self.median, self.top)
        if self.questions.resamples:
            with self._in("resampling", BOOTSTRAP_SHARE if len(rivals) > NEAREST else 1) as election:
                self._resample(election)
        self._rivals(rivals, len(rivals), 1)
        self._bound_the_rest(comes_again=False)
        self.complete = not self.was_cut and self.settled_rivals.issuperset(rivals)

    @contextmanager
    def _in(self, phase: str, share: float, comes_again: bool = False) -> Iterator[Election]:
        self.phase, election = phase, replace(self.election, deadline=self.election.deadline.share(share))
        try:
            yield election
            election.check_time()  # Some work ends in silence when time is up.
        except Unfinished:
            self.was_cut |= not comes_again

    def _tick(self) -> None:
        if self.progress is not None:
            self.progress(Progress(self.phase, None, self.result.lower_bound, now() - self.began))

    def _rivals(self, rivals: Sequence[int], most: int, share: float) -> None:
        """Those of the first so many that time has left open."""
        with self._in("rivals", share, comes_again=True) as election:
            for number, c in enumerate(rivals[:most], 1):
                if c not in self.settled_rivals:
                    self.phase = f"rival {number} of {len(rivals)}"
                    election.check_time()
                    with suppress(Unfinished):
                        self.margins.settle_rival(election, c)
                        election.check_time()
                        self.settled_rivals.add(c)

    def _bound_the_rest(self, comes_again: bool) -> None:
        with self._in("the other rivals", SHARE if comes_again else 1, comes_again) as election:
            self.margins.bound_the_rest(election)

    def _resample(self, election: Election) -> None:
        hint, total = self.median if self.result.unique else None, self.questions.resamples
        bootstrap = stability.bootstrap_of(election, self.profile, self.questions.seed, hint)
        with closing(stability.resampled_medians(election, bootstrap, total)) as found:
            for medians in found:
                for median in medians:
                    self.seen[median, np.arange(len(median))] += 1
                self.phase = f"resample {self.seen[0].sum():,} of {total:,}"
                self._tick()
        if self.seen[0].sum() < total:
            raise Unfinished

    def _demanded(self) -> bool:
        return bool(self.problem.demanded.relation[self.pair[0], self.pair[1]])

    def _named(self, alternatives: Iterable[int]) -> list[Name]:
        return [self.names[a] for a in alternatives]

    def _weights(self, counts: Array | int | None) -> Any:
        """Counts of votes in the user's units, in which a vote of weight 1 is 1."""
        scale = self.profile.weight_scale
        return None if counts is None else np.asarray(counts if scale == 1 else counts / scale).tolist()

    def _ballot(self, margin: Margin) -> list[Name] | None:
        return None if margin.ballot is None else self._named(margin.ballot)

    def _places(self, settled: Sequence[dict[int, tuple[int, int]]]) -> dict[Name, PlacesRecord]:
        """The first and the last place of each over the medians of some elections."""
        return {
            self.names[a]: {
                "first": 1 + min(places[a][0] for places in settled),
                "last": 1 + max(places[a][1] for places in settled),
            }
            if all(a in places for places in settled)
            else {"first": None, "last": None}
            for a in self.result.positions.ranking
        }

    def _margin(self, margin: Margin) -> MarginRecord:
        return {
            "ballots_at_least": self._weights(margin.at_least),
            "ballots_at_most": self._weights(margin.at_most),
        }

    def explanation(self) -> Explanation:
        result, ranking, without = self.result, self.result.positions.ranking, self.without
        condorcet = duels.condorcet_winner(self.profile, self.tally.unranked)
        firsts = self._weights(duels.first_choices(self.tally))
        rivals = sorted((self._rival(c, margin) for c, margin in self.margins.rivals.items()), key=_nearness)
        seconds = result.seconds | {"explain": now() - self.began - result.seconds["total"]}
        return Explanation(
            **vars(replace(result, seconds=seconds)),
            complete=self.complete,
            seats=self.seats,
            duels=self.duels,
            first_choices={self.names[a]: firsts[a] for a in ranking},
            comparisons=duels.comparisons(self.tally),
            condorcet_winner=None if condorcet is None else self.names[condorcet],
            classical_winners=self._classical_winners(),
            classical_top=None if self.classical is None else self._top_of(self.classical),
            places=self._places([result.positions.places]),
            rivals=rivals,
            ranking_margin={**self._margin(self.margins.whole), "places": self.margins.stretch()},
            decisive_votes=None
            if without is None
            else [self._decisive(one) for one in without if one.decisive],
            without_each=self._without_each(without) if without else None,
            why=self._why() if self.pair else None,
            stability=self._stability() if self.questions.resamples else None,
        )

    def _classical_winners(self) -> list[Name] | None:
        winners = None if self.classical is None else self.classical.positions.winners
        return None if winners is None else self._named(winners)

    def _top_of(self, other: Result) -> TopRecord | None:
        """That of an election whose alternatives stand as in this one, under their names here."""
        if other.top is None or other.positions.top is None:
            return None
        order = other.positions.ranking
        certain, possible = (self._named(a for a in order if a in group) for group in other.positions.top)
        return {"certain": certain, "possible": possible, "complete": other.top["complete"]}

    def _rival(self, c: int, margin: Margin) -> RivalRecord:
        return {
            "name": self.names[c],
            "extra_distance": margin.price,
            **self._margin(margin),
            "ballot": self._ballot(margin),
        }

    def _decisive(self, found: stability.Without) -> DecisiveRecord:
        levels = self.profile.levels[found.row]
        vote = [self._named(np.flatnonzero(levels == level)) for level in range(levels.max() + 1)]
        winners = self._named(found.result.positions.winners or ())
        record: DecisiveRecord = {"label": found.label, "vote": vote, "winners": winners}
        if top := self._top_of(found.result):
            record["top"] = top
        return record

    def _without_each(self, without: list[stability.Without]) -> WithoutEachRecord:
        return {
            "votes": len(without),
            "places": self._places([one.result.positions.places for one in without]),
        }

    def _why(self) -> WhyRecord:
        (ahead, behind), other = self._named(self.pair), self.reversed
        record: WhyRecord = {
            "ahead": ahead,
            "behind": behind,
            "demanded": self._demanded(),
            "extra_distance": None,
            "ranking": None,
            "pairs": None,
            "larger_sets": None,
            **self._margin(self.reversal),
            "ballot": self._ballot(self.reversal),
        }
        if other is not None:
            gained = why.won_over(self.tally, self.median, other)
            lost = why.won_over(self.tally, other, self.median)
            record["extra_distance"], record["ranking"] = sum(lost) - sum(gained), self._named(other)
            record["pairs"] = {"gained": gained[0], "lost": lost[0]}
            record["larger_sets"] = {"gained": gained[1], "lost": lost[1]}
        return record

    def _stability(self) -> StabilityRecord:
        proved, so_far = int(self.seen[0].sum()), self.seen.cumsum(axis=1)
        resamples, seed = int(self.questions.resamples), int(self.questions.seed)

        def shares(a: int) -> ShareRecord:
            own: ShareRecord = {"first_share": None, "top_share": None, "low": None, "high": None}
            if proved >= min(resamples, stability.ENOUGH):
                own["first_share"], own["top_share"] = (so_far[a, [0, self.seats - 1]] / proved).tolist()
                if proved >= stability.ENOUGH_FOR_RANGE:
                    # At most a fortieth of the resamples lies beyond either end.
                    own["low"] = 1 + int((40 * so_far[a] > proved).argmax())
                    own["high"] = 1 + int((40 * so_far[a] >= 39 * proved).argmax())
            return own

        each = {self.names[a]: shares(a) for a in self.result.positions.ranking}
        return {"resamples": resamples, "seed": seed, "proved": proved, "alternatives": each}


def _nearness(rival: RivalRecord) -> list[float]:
    return [np.inf if each is None else each for each in (rival["ballots_at_most"], rival["extra_distance"])]
