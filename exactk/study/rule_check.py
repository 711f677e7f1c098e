"""Hunting for an election in which a pruning rule is false."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from numbers import Integral
from string import ascii_lowercase
from typing import Any, TypeVar

import numpy as np

from exactk.analysis.backbone import Backbone, backbone, best_order
from exactk.core.block import Block
from exactk.core.precedences import closure, extension
from exactk.core.profile import UNRANKED, Profile
from exactk.core.records import FORMAT, Record
from exactk.io.votes.levels import closed_up
from exactk.prune.chain import Request, name_of, resolve, run_chain
from exactk.prune.job import Job
from exactk.prune.own import Contradiction
from exactk.prune.table import BACKBONE, Rule
from exactk.runtime.arrays import Array
from exactk.runtime.errors import InputError, NotApplicable
from exactk.runtime.threads import watched
from exactk.solving.options import PruneOptions
from exactk.study.culture import Culture, grid
from exactk.study.shrinking import shrunk
from exactk.study.vote_models import Truncation

ALTERNATIVES, VOTES = range(3, 9), range(2, 12)
MODELS = "uniform,mallows:0.9,urn:0.2,euclidean"
SAMPLES, SECONDS = 4000, 10.0
TIE_CHANCE = 0.25
CLAIMS = ("every_median", "some_median")

T = TypeVar("T")
Pairs = list[tuple[int, int]]


class _Unsettled(Exception):
    """Time ran out on one election."""


def check_rule(
    rule: Request,
    k: int = 3,
    *,
    against: Request = "auto",
    profiles: Iterable[Profile] = (),
    alternatives: Iterable[int] | int = ALTERNATIVES,
    votes: Iterable[int] | int = VOTES,
    model: Iterable[str] | str = MODELS,
    samples: int = SAMPLES,
    ties: bool = False,
    truncate: Truncation = None,
    unranked: str | None = None,
    seed: int = 0,
    time_limit: float | None = SECONDS,
    progress: Callable[[int], None] | None = None,
) -> Record:
    """Hunt for an election in which a pruning rule is false. To find none proves nothing.

    rule: as ``prune`` in ``solve``.
    against: another rule. The record, which docs/rules.md describes, says what the first adds to it.
    profiles: elections to try beside the random ones.
    alternatives, votes, model, truncate, seed: as in ``generate``, but the first three may be lists.
    samples: the number of random elections in all.
    ties: whether to tie some neighbours in the random votes.
    time_limit: in seconds, for each election. One that takes longer is left out.
    progress: is called with 1 after each election.
    ``k`` and ``unranked`` are those of ``solve``.
    """
    if not (isinstance(samples, Integral) and samples >= 0):
        raise InputError(f"samples is {samples!r}; give a whole number from 0 up")
    options = PruneOptions(k, unranked=unranked, workers=1, time_limit=time_limit)
    chain = resolve(rule, k, every_median=rule == "auto")
    other = None if against == BACKBONE else resolve(against, k, every_median=against == "auto")
    axes: list[Any] = [
        [one] if isinstance(one, str | Integral) else one for one in (model, alternatives, votes)
    ]
    hunt = _Hunt(chain, other, options)
    for source in (_drawn(grid(axes[0], axes[1], axes[2], truncate), samples, seed, ties), profiles):
        for profile in source:
            hunt.examine(profile)
            if progress is not None:
                progress(1)
    return hunt.record()


def _drawn(cultures: Sequence[Culture], samples: int, seed: int, ties: bool) -> Iterator[Profile]:
    """The cultures share the samples equally, and lots decide which get one more."""
    rng = np.random.default_rng(abs(seed))
    shares = samples // len(cultures) + (rng.permutation(len(cultures)) < samples % len(cultures))
    for culture, count in zip(cultures, shares.tolist(), strict=True):
        for profile in culture.profiles(count, seed):
            yield _with_ties(profile, rng) if ties else profile


def _with_ties(profile: Profile, rng: np.random.Generator) -> Profile:
    """Each place of each vote may be tied with the one before it."""
    merged = (rng.random(profile.levels.shape) >= TIE_CHANCE).cumsum(axis=1)
    levels = np.where(profile.levels == UNRANKED, UNRANKED, np.take_along_axis(merged, profile.levels, 1))
    return Profile._from_levels(profile.names, closed_up(levels), profile.counts)


@dataclass(frozen=True)
class _Trial:
    """A rule's pairs in one election, beside the backbone."""

    job: Job
    truth: Backbone
    pairs: Pairs
    cycle: Pairs

    @property
    def outside(self) -> Pairs:
        return [pair for pair in self.pairs if self.truth.relation[pair] <= 0]

    def fails(self, claim: str) -> bool:
        return bool(self.outside) and (
            claim == "every_median" or bool(self.cycle) or self._loses(self.outside)
        )

    def at_fault(self, claim: str) -> Pairs:
        """Those that some median breaks; or else pairs that no median has together, and none to spare."""
        if claim == "every_median":
            return self.outside
        if self.cycle:
            return self.cycle
        needed = self.outside
        for pair in self.outside:
            if self._loses(fewer := [other for other in needed if other != pair]):
                needed = fewer
        return needed

    def _loses(self, pairs: Pairs) -> bool:
        """Whether every ranking that has these pairs is worse than a median."""
        problem, median = self.job.problem, self.truth.median
        assert median is not None
        relation = closure(len(median), pairs)
        start = extension(relation, median)
        if not (loss := problem.distance(start) - problem.distance(median)):
            return False
        attempt = best_order(Block.whole(problem.tally, start, relation), self.job, loss)
        if attempt.gain < loss and (attempt.bound is None or attempt.bound >= loss):
            raise _Unsettled
        return attempt.gain < loss


class _Hunt:
    def __init__(self, chain: list[Rule], against: list[Rule] | None, options: PruneOptions) -> None:
        self.chain, self.against, self.options = chain, against, options
        self.counts: Counter[str] = Counter()
        self.skipped: Counter[str] = Counter()
        # For each claim, the smallest election that refutes it.
        self.smallest: dict[str, Profile] = {}

    def examine(self, profile: Profile) -> None:
        try:
            counts = _tried(self.chain, profile, self.options, self._count)
        except NotApplicable as reason:
            self.skipped[str(reason).partition(";")[0]] += 1
        except _Unsettled:
            self.skipped["the medians were not settled within the time limit"] += 1
        else:
            self.counts.update(counts)
            for claim in filter(counts.get, CLAIMS):
                both = self.smallest.get(claim, profile), profile
                self.smallest[claim] = min(both, key=lambda each: (each.alternatives, each.votes))

    def record(self) -> Record:
        counts = self.counts
        if not counts["elections"]:
            reason = next(iter(self.skipped), "there are none")
            raise InputError(f"the rule was tried on no election, since {reason}; ask for other elections")
        adds = ("elections", "pairs", "pairs_in_backbone", "room")
        return {
            "format": FORMAT,
            "rule": name_of(self.chain),
            "k": self.options.k,
            "elections": counts["elections"],
            "skipped": dict(self.skipped),
            "pairs_fixed": counts["pairs_fixed"],
            **{
                claim: {"failures": counts[claim], "counterexample": self._example(claim)} for claim in CLAIMS
            },
            "adds": {"against": BACKBONE if self.against is None else name_of(self.against)}
            | {key: counts[f"adds {key}"] for key in adds},
        }

    def _count(self, trial: _Trial) -> dict[str, int]:
        theirs = trial.truth if self.against is None else run_chain(self.against, trial.job)
        if trial.job.deadline.flag[0]:
            raise _Unsettled
        added = {pair for pair in trial.pairs if theirs.relation[pair] <= 0}
        room = set(_pairs(trial.truth.relation > np.maximum(theirs.relation, 0)))
        return {
            "elections": 1,
            "pairs_fixed": len(trial.pairs),
            **{claim: int(trial.fails(claim)) for claim in CLAIMS},
            "adds elections": int(bool(added)),
            "adds pairs": len(added),
            "adds pairs_in_backbone": len(added & room),
            "adds room": len(room),
        }

    def _example(self, claim: str) -> Record | None:
        if (found := self.smallest.get(claim)) is None:
            return None
        # A part of the votes no longer says what a missing alternative means.
        options = replace(self.options, unranked=self.options.unranked or found.unranked())

        def fails(profile: Profile) -> bool:
            try:
                return _tried(self.chain, profile, options, lambda trial: trial.fails(claim))
            except (InputError, _Unsettled):  # A rule may be written for larger elections only.
                return False

        small, unlimited = shrunk(found, fails), replace(options, time_limit=None)
        return _tried(self.chain, small, unlimited, lambda trial: _counterexample(trial, claim))


def _tried(chain: list[Rule], profile: Profile, options: PruneOptions, question: Callable[[_Trial], T]) -> T:
    """The answer to a question about the rule in this election, within the time limit."""
    job = replace(options.job(profile), deadline=options.deadline())

    def work() -> T:
        try:
            pairs, cycle = _pairs(run_chain(chain, job).relation), Pairs()
        except Contradiction as false:
            pairs, cycle = false.pairs, false.cycle
        truth = backbone(job)
        if truth.pairs_open or truth.median is None:
            raise _Unsettled
        return question(_Trial(job, truth, pairs, cycle))

    return watched(work, job.deadline)


def _pairs(relation: Array) -> Pairs:
    return [(a, b) for a, b in np.argwhere(relation > 0).tolist()]


def _counterexample(trial: _Trial, claim: str) -> Record:
    """Its alternatives are named a, b, c, …, which any reader takes as they are."""
    tally, pairs, median = trial.job.tally, trial.at_fault(claim), trial.truth.median
    assert median is not None
    names = list(ascii_lowercase[: tally.n]) if tally.n <= 26 else [f"c{a + 1}" for a in range(tally.n)]
    votes = Profile._from_levels(names, tally.profile.levels, tally.counts).to_rankings()
    return {
        "alternatives": names,
        "unranked": tally.unranked,
        "votes": [
            {"count": count, "ranking": [one if isinstance(one, str) else sorted(one) for one in vote]}
            for vote, count in votes.most_common()
        ],
        "pairs": [[names[a], names[b]] for a, b in pairs],
        "distance": trial.job.problem.distance(median),
    }
