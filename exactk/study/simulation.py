"""The mean share of pairs that rules fix in random elections, over a grid of sizes and vote models."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from exactk.analysis.pruning import pruning_by
from exactk.analysis.survey import check_rules
from exactk.core.profile import UNRANKED
from exactk.prune import bulk
from exactk.prune.chain import resolve
from exactk.prune.table import rules_for
from exactk.runtime.arrays import Array
from exactk.runtime.errors import NotApplicable
from exactk.runtime.kernel import plain
from exactk.runtime.pool import parallel_map
from exactk.runtime.threads import cores
from exactk.solving.options import PruneOptions
from exactk.study.vote_models import VoteModel, check_room, drawn_profile

# Samples are drawn in chunks, each from a seed of its own. Changing these changes every seeded figure.
CHUNK_SAMPLES = 1000
CHUNK_CELLS = 4_000_000


@dataclass(frozen=True)
class Culture:
    """One way to draw an election."""

    model: VoteModel
    alternatives: int
    votes: int


@dataclass(frozen=True)
class Study:
    """Every rule sees the same elections, which depend only on the seed, the culture and ``samples``."""

    cultures: Sequence[Culture]
    rules: Sequence[str]
    samples: int
    seed: int = 0
    k: int = 3
    unranked: str = "last"

    def chunks(self) -> Iterator[tuple[int, int, int]]:
        """The culture's index, the chunk's number in that culture, and its size."""
        for index, culture in enumerate(self.cultures):
            n = culture.alternatives
            size = max(1, min(CHUNK_SAMPLES, CHUNK_CELLS // (n**3 + n * culture.votes)))
            for number, start in enumerate(range(0, self.samples, size)):
                yield index, number, min(size, self.samples - start)

    def draw(self, index: int, number: int, size: int) -> Array:
        culture = self.cultures[index]
        rng = np.random.default_rng([culture.alternatives, culture.votes, number, self.seed])
        return culture.model.draw(rng, (size, culture.votes, culture.alternatives))


def default_rules(k: int) -> list[str]:
    columns = {rule.name: rule.studied for rule in rules_for(k) if rule.studied is not None}
    return sorted(columns, key=columns.__getitem__)


def choose_rules(named: Sequence[str], k: int, unranked: str) -> tuple[list[str], list[str]]:
    """The rules to study, and why any default one is left out. For a named one, that is an error."""
    check_rules(named, PruneOptions(k))
    # Drawn votes tie only in last place, so one small election shows whether a rule applies to all.
    job = PruneOptions(k, unranked=unranked, workers=1).job(drawn_profile(np.array([[0, 1]], np.int16)))
    rules, reasons = [], []
    for rule in named or default_rules(k):
        try:
            resolve(rule, k)  # A rule that fixes no pair has no share to study.
            rules.append(pruning_by(PruneOptions(k, rule).chain(), job).rule)
        except NotApplicable as reason:
            if named:
                raise
            reasons.append(str(reason).partition(";")[0])
    return list(dict.fromkeys(rules)), reasons


def simulate(
    study: Study,
    jobs: int | None = None,
    scheduler: str | None = None,
    advance: Callable[[int], None] = lambda samples: None,
) -> list[dict[str, Any]]:
    """One result for each culture and rule. The sums are integers, so their terms may come in any order."""
    for culture in study.cultures:
        check_room(culture.alternatives, culture.votes)
    jobs = sum(1 for _ in islice(study.chunks(), jobs or cores()))
    sums = np.zeros((len(study.cultures), len(study.rules), 2, 2), object)
    with closing(
        parallel_map(partial(_measure, study), study.chunks(), jobs=jobs, scheduler=scheduler)
    ) as done:
        for _, (index, size, moments) in done:
            sums[index] += moments
            advance(size)
    return [
        _result(study, culture, rule, *sums[index, r])
        for index, culture in enumerate(study.cultures)
        for r, rule in enumerate(study.rules)
    ]


def count_pairs(drawn: Array, rules: Sequence[str], k: int, unranked: str) -> Array:
    """By rule, then direct or fixed, then by election."""
    plain.end()
    size, votes, n = drawn.shape
    counts = np.zeros((len(rules), 2, size), np.int64)
    elections = None
    if n <= bulk.MOST_ALTERNATIVES and votes <= bulk.MOST_VOTES:
        elections = bulk.Elections(
            np.where(drawn == UNRANKED, np.int16(n), drawn) if unranked == "last" else drawn, k
        )
    chains, others = [PruneOptions(k, rule).chain() for rule in rules], []
    for r, (rule, *rest) in enumerate(chains):
        if elections and rule.bulk and not rest:
            counts[r] = rule.bulk(elections)
        else:
            others.append(r)
    for i in range(size if others else 0):
        job = PruneOptions(k, unranked=unranked, workers=1).job(drawn_profile(drawn[i]))
        counts[others, :, i] = [pruning_by(chains[r], job).counts for r in others]
    return counts


def _measure(study: Study, chunk: tuple[int, int, int]) -> tuple[int, int, Array]:
    """The chunk's culture and size, and the sums of its counts and of their squares."""
    counts = count_pairs(study.draw(*chunk), study.rules, study.k, study.unranked)
    return chunk[0], chunk[2], np.stack((counts.sum(axis=2), (counts**2).sum(axis=2)), axis=2).astype(object)


def _result(study: Study, culture: Culture, rule: str, direct: Array, fixed: Array) -> dict[str, Any]:
    samples, pairs = study.samples, math.comb(culture.alternatives, 2)
    result: dict[str, Any] = {
        "model": str(culture.model),
        "truncate": culture.model.truncation,
        "alternatives": culture.alternatives,
        "votes": culture.votes,
        "k": study.k,
        "unranked": study.unranked,
        "rule": rule,
        "samples": samples,
        "seed": study.seed,
    }
    for suffix, (total, squares) in (("", fixed), ("_direct", direct)):
        spread = samples * squares - total * total
        result[f"mean_percent{suffix}"] = 100 * total / (samples * pairs)
        result[f"standard_error{suffix}"] = (
            100 * math.sqrt(spread / (samples - 1)) / (samples * pairs) if samples > 1 else None
        )
    return result
