"""Running one rule on one profile without solving it, and the record of what it found."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from exactk.analysis.backbone import Backbone, backbone, open_backbone
from exactk.core.precedences import Guarantee, Precedences
from exactk.core.profile import Profile
from exactk.core.records import Record, problem_record, record_head
from exactk.prune.chain import guarantee_of, name_of, run_chain
from exactk.prune.job import Job
from exactk.prune.statements import ForbiddenNeighbours, SeparatePairs, Statements
from exactk.prune.table import BACKBONE, RULES, Rule
from exactk.runtime.arrays import Array
from exactk.runtime.clock import now
from exactk.runtime.threads import watched
from exactk.solving.options import PruneOptions

# The guarantee of pairs that each hold in some median, but not all in the same one.
EACH_ALONE = "some-median-each"


@dataclass(frozen=True)
class Pruning:
    """What one rule, or one chain, found."""

    job: Job
    rule: str
    found: Precedences | Statements
    seconds: float = 0.0
    # Whether the rule ran to its end, and not into the time limit.
    complete: bool = True

    @property
    def guarantee(self) -> str:
        return (
            guarantee_alone(self.rule) if isinstance(self.found, Statements) else self.found.guarantee.value
        )

    @property
    def marked(self) -> Array:
        """The ordered pairs that the rule speaks of."""
        return self.found.relation > 0 if isinstance(self.found, Precedences) else self.found.marked

    @property
    def counts(self) -> tuple[int, int]:
        """The pairs that passed the rule's own test, and those that are fixed after closure."""
        if isinstance(self.found, Precedences):
            return self.found.pairs_direct, self.found.pairs_fixed
        return (len(self.found),) * 2 if isinstance(self.found, SeparatePairs) else (0, 0)

    @property
    def consensus_level(self) -> float | None:
        """The paper's measure, which is about the votes alone and needs its rule run to the end."""
        known, rule = self.found, RULES.get(self.rule)
        if not (rule and rule.consensus) or self.job.problem.demands or not isinstance(known, Precedences):
            return None
        share = _share(known)
        if not self.complete:
            return None
        return None if not rule.one_round and known.rounds == self.job.max_rounds and share < 1 else share

    def to_dict(self, file: str | None = None, pairs: bool = False) -> Record:
        tally, found = self.job.tally, self.found
        profile = tally.profile
        problem = problem_record(profile, tally.k, tally.unranked, self.job.problem.demands)
        record = record_head("prune", file, profile, problem)
        record |= {"rule": self.rule, "guarantee": self.guarantee}
        direct, fixed = self.counts
        order = found if isinstance(found, Precedences) else None
        in_one_round = [fixed] if fixed else []
        by_round = in_one_round if order is None else list(order.pairs_by_round)
        record |= {
            "pairs_direct": direct,
            "pairs_fixed": fixed,
            "pairs_by_round": by_round,
            "pairs_total": math.comb(tally.n, 2),
            "rounds": len(by_round),
            "seconds": self.seconds,
            "complete": self.complete,
            "consensus_level": self.consensus_level,
            "log10_reduction": None if order is None else log10_reduction(tally.n, _share(order)),
            "places": None if order is None else places(order),
            "shortlists": None if order is None else shortlists(order),
        }
        if isinstance(found, ForbiddenNeighbours):
            record["neighbours_forbidden"] = len(found)
        if isinstance(found, Backbone):
            record["pairs_open"] = found.pairs_open
            record |= {"open_pairs": _by_id(np.triu(found.unsettled), profile)} if pairs else {}
        if pairs:
            listed = _by_id(self.marked, profile)
            apart = isinstance(found, ForbiddenNeighbours)
            record |= {"pairs": [], "neighbours": listed} if apart else {"pairs": listed}
        return record


def prune_record(profile: Profile, options: PruneOptions, file: str | None = None) -> Record:
    """The record that ``exactk prune --json`` prints for one rule, or ``NotApplicable`` with the reason."""
    job = options.job(profile)
    if options.prune == BACKBONE:  # It alone has a partial answer that is worth keeping.
        job = replace(job, deadline=options.deadline())
    return timed_pruning(options.chain(), job).to_dict(file)


def guarantee_alone(rule: str) -> str:
    """The guarantee of the pairs that ``pruning_by`` gives for a rule or a chain of this name."""
    guarantee = guarantee_of(rule)
    return (
        EACH_ALONE if guarantee is Guarantee.SOME and rule in RULES and RULES[rule].alone else guarantee.value
    )


def pruning_by(chain: list[Rule], job: Job) -> Pruning:
    if chain[0] is RULES[BACKBONE]:
        return Pruning(job, BACKBONE, found := backbone(job), complete=not found.pairs_open)
    alone = chain[0].alone if len(chain) == 1 else None
    return Pruning(job, name_of(chain), alone(job) if alone else run_chain(chain, job))


def timed_pruning(chain: list[Rule], job: Job) -> Pruning:
    """Timed, and open to Ctrl-C. δ is counted first, so that no rule's time includes it."""

    def timed() -> Pruning:
        if job.deadline.check() or not job.tally.count_pairs(job.deadline.flag):
            nothing = open_backbone(job.known) if chain[0] is RULES[BACKBONE] else job.known
            return Pruning(job, name_of(chain), nothing, complete=False)
        began = now()
        pruning = pruning_by(chain, job)
        complete = pruning.complete if isinstance(pruning.found, Backbone) else not job.deadline.flag[0]
        return replace(pruning, seconds=now() - began, complete=complete)

    return watched(timed, job.deadline)


def log10_reduction(n: int, share: float) -> float:
    """The paper's lower bound on n! over the number of rankings left, when this share of pairs is fixed."""
    crowded = math.lgamma(n + 1) - n * math.log1p(n * (1 - share) / 2)
    return (crowded if share == 1 else max(crowded, share * share * n / 32)) / math.log(10)


def places(known: Precedences) -> list[dict[str, Any]]:
    """The first and last place that each alternative can take, in an order that respects what is known."""
    profile, (first, last) = known.profile, _spans(known)
    return [
        {"id": profile.ids[a], "name": profile.names[a], "first": int(first[a]), "last": int(last[a])}
        for a in np.argsort(first + last, kind="stable")
    ]


def shortlists(known: Precedences) -> list[int]:
    """Each N below n for which it is decided who the first N are: N of them can stand no lower."""
    last = np.sort(_spans(known)[1])
    return [size for size in range(1, len(last)) if last[size - 1] == size]


def _by_id(marked: Array, profile: Profile) -> list[list[int]]:
    return [[profile.ids[a], profile.ids[b]] for a, b in np.argwhere(marked).tolist()]


def _spans(known: Precedences) -> tuple[Array, Array]:
    relation, n = known.relation, len(known.relation)
    if not known.pairs_fixed:
        return np.ones(n, np.int64), np.full(n, n)
    after = (relation > 0).sum(axis=1, dtype=np.int32)
    return 1 + after - relation.sum(axis=1, dtype=np.int32), n - after


def _share(known: Precedences) -> float:
    return known.pairs_fixed / known.pairs_total if known.pairs_total else 1.0
