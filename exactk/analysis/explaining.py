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
    RivalRecord,
    ShareRecord,
    StabilityRecord,
    WhyRecord,
)
from exactk.analysis.margins import Closeness, Margin
from exactk.core.profile import Name, Profile
from exactk.core.rankings import Names, parse_names
from exactk.core.tally import submatrix
from exactk.runtime.arrays import Array
from exactk.runtime.clock import now
from exactk.runtime.errors import InputError, Interrupted
from exactk.solving.options import SolveOptions
from exactk.solving.result import Progress, Result
from exactk.solving.solver import Listener, Solver

SECONDS = 60.0  # The time limit, unless one is given. With many alternatives there is no end of rivals.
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
        self.election = Election(*question, options.threads, options.deadline(now() - began), self._tick)
        self.duels = self._weights(submatrix(duels.duels(self.tally), self.median))
        self.margins = Closeness(self.problem, self.median, result.distance, self.winners, result.unique)
        self.classical = self.winners if self.tally.k == 2 else None
        self.reversed: Array | None = None
        self.decisive: list[stability.Decisive] | None = None
        # At [a, place]: the resamples whose median has a there.
        self.seen = np.zeros((self.tally.n,) * 2 if questions.resamples else 0, np.int64)

    def run(self) -> None:
        if self.pair and not self._demanded():
            with self._in("why", 2 * SHARE) as election:
                self.reversed = why.reversed_best(election, self.median, *self.pair)
        if self.tally.k > 2:
            with self._in("the classical winner", SHARE) as election:
                self.classical = replace(election, k=2).median(self.median, self.median).winners
        with self._in("the ranking's margin", SHARE) as election:
            self.margins.settle_whole(election)
        rivals = self.margins.nearest_first()
        self._rivals(rivals[:NEAREST], 0, len(rivals), 2 * SHARE if self.questions.resamples else 1)
        if self.winners is not None:
            with self._in("leaving out each vote", SHARE) as election:
                self.decisive = stability.decisive_votes(election, self.profile, self.median, self.winners)
        if self.questions.resamples:
            with self._in("resampling", BOOTSTRAP_SHARE if len(rivals) > NEAREST else 1) as election:
                self._resample(election)
        self._rivals(rivals[NEAREST:], NEAREST, len(rivals), 1)

    @contextmanager
    def _in(self, phase: str, share: float) -> Iterator[Election]:
        self.phase = phase
        with suppress(Unfinished):
            yield replace(self.election, deadline=self.election.deadline.share(share))

    def _tick(self) -> None:
        if self.progress is not None:
            self.progress(Progress(self.phase, None, self.result.lower_bound, now() - self.began))

    def _rivals(self, rivals: Sequence[int], done: int, total: int, share: float) -> None:
        with self._in("rivals", share) as election:
            for number, c in enumerate(rivals, done + 1):
                self.phase = f"rival {number} of {total}"
                election.check_time()
                with suppress(Unfinished):
                    self.margins.settle_rival(election, c)

    def _resample(self, election: Election) -> None:
        hint, total = self.median if self.result.unique else None, self.questions.resamples
        bootstrap = stability.bootstrap_of(election, self.profile, self.questions.seed, hint)
        with closing(stability.resampled_medians(election, bootstrap, total)) as found:
            for medians in found:
                for median in medians:
                    self.seen[median, np.arange(len(median))] += 1
                self.phase = f"resample {self.seen[0].sum():,} of {total:,}"
                self._tick()

    def _demanded(self) -> bool:
        return bool(self.problem.demanded.relation[self.pair[0], self.pair[1]])

    def _named(self, alternatives: Iterable[int]) -> list[Name]:
        return [self.names[a] for a in alternatives]

    def _weights(self, counts: Array | int | None) -> Any:
        """Counts of votes in the user's units, in which a vote of weight 1 is 1."""
        scale = self.profile.weight_scale
        return None if counts is None else np.asarray(counts if scale == 1 else counts / scale).tolist()

    def _margin(self, margin: Margin) -> MarginRecord:
        return {
            "ballots_at_least": self._weights(margin.at_least),
            "ballots_at_most": self._weights(margin.at_most),
        }

    def explanation(self) -> Explanation:
        result, ranking, places = self.result, self.result.positions.ranking, self.result.positions.places
        condorcet = duels.condorcet_winner(self.profile, self.tally.unranked)
        firsts = self._weights(duels.first_choices(self.tally))
        rivals = sorted((self._rival(c, margin) for c, margin in self.margins.rivals.items()), key=_nearness)
        seconds = result.seconds | {"explain": now() - self.began - result.seconds["total"]}
        return Explanation(
            **vars(replace(result, seconds=seconds)),
            duels=self.duels,
            first_choices={self.names[a]: firsts[a] for a in ranking},
            comparisons=duels.comparisons(self.tally),
            condorcet_winner=None if condorcet is None else self.names[condorcet],
            classical_winners=None if self.classical is None else self._named(self.classical),
            places={
                self.names[a]: {"first": places[a][0] + 1, "last": places[a][1] + 1}
                if a in places
                else {"first": None, "last": None}
                for a in ranking
            },
            rivals=rivals,
            ranking_margin=self._margin(self.margins.whole),
            decisive_votes=None if self.decisive is None else list(map(self._decisive, self.decisive)),
            why=self._why() if self.pair else None,
            stability=self._stability() if self.questions.resamples else None,
        )

    def _rival(self, c: int, margin: Margin) -> RivalRecord:
        ballot = None if margin.ballot is None else self._named(margin.ballot)
        return {
            "name": self.names[c],
            "extra_distance": margin.price,
            **self._margin(margin),
            "ballot": ballot,
        }

    def _decisive(self, found: stability.Decisive) -> DecisiveRecord:
        levels = self.profile.levels[found.row]
        vote = [self._named(np.flatnonzero(levels == level)) for level in range(levels.max() + 1)]
        return {"label": found.label, "vote": vote, "winners": self._named(found.winners)}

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
            if proved < min(resamples, stability.ENOUGH):
                return {"first_share": None, "low": None, "high": None}
            share = int(self.seen[a, 0]) / proved
            if proved < stability.ENOUGH_FOR_RANGE:
                return {"first_share": share, "low": None, "high": None}
            # At most a fortieth of the resamples lies beyond either end.
            low, high = (40 * so_far[a] > proved).argmax(), (40 * so_far[a] >= 39 * proved).argmax()
            return {"first_share": share, "low": int(low) + 1, "high": int(high) + 1}

        each = {self.names[a]: shares(a) for a in self.result.positions.ranking}
        return {"resamples": resamples, "seed": seed, "proved": proved, "alternatives": each}


def _nearness(rival: RivalRecord) -> list[float]:
    return [np.inf if each is None else each for each in (rival["ballots_at_most"], rival["extra_distance"])]
