"""The mean share of pairs that rules fix in random elections, over a grid of sizes and vote models."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from exactk.analysis.pruning import guarantee_alone, pruning_by
from exactk.analysis.survey import check_rules
from exactk.core.profile import UNRANKED
from exactk.core.tally import Tally
from exactk.prune import bulk, shares
from exactk.prune.chain import name_of, resolve, with_code
from exactk.prune.table import BACKBONE, rules_for
from exactk.runtime.arrays import Array
from exactk.runtime.errors import InputError, NotApplicable
from exactk.runtime.kernel import plain
from exactk.runtime.pool import parallel_map
from exactk.runtime.threads import cores
from exactk.solving.options import PruneOptions
from exactk.study.culture import Culture, drawn_profile


@dataclass(frozen=True)
class Study:
    """Every rule sees the same elections."""

    cultures: Sequence[Culture]
    rules: Sequence[str]
    samples: int
    seed: int = 0
    k: int = 3
    unranked: str = "last"

    def chunks(self) -> Iterator[tuple[int, int, int]]:
        """The culture's index, the chunk's number in that culture, and its size."""
        for index, culture in enumerate(self.cultures):
            yield from ((index, *chunk) for chunk in culture.chunks(self.samples))

    def draw(self, index: int, number: int, size: int) -> Array:
        return self.cultures[index].draw(number, size, self.seed)[0]


def default_rules(k: int) -> list[str]:
    columns = {rule.name: rule.studied for rule in rules_for(k) if rule.studied is not None}
    return sorted(columns, key=columns.__getitem__)


def choose_rules(named: Sequence[str], k: int, unranked: str) -> tuple[list[str], list[str]]:
    """The rules to study, and why any default one is left out. For a named one, that is an error."""
    named = list(map(with_code, named))
    check_rules(named, PruneOptions(k))
    # Drawn votes tie only in last place, so one small election shows whether a rule applies to all.
    tally = Tally(drawn_profile(np.array([[0, 1]], np.int16)), k, unranked)
    rules, reasons = dict[str, str](), []
    for rule in named or default_rules(k):
        try:
            if rule != BACKBONE:
                resolve(rule, k)  # A rule that fixes no pair has no share to study.
            for step in PruneOptions(k, rule).chain():
                if step.by_shares:
                    shares.check_votes(tally, step.name)
        except NotApplicable as reason:
            if named:
                raise
            reasons.append(str(reason).partition(";")[0])
            continue
        first = rules.setdefault(name := _name(rule, k), rule)
        if getattr(first, "sha256", None) != getattr(rule, "sha256", None):
            raise InputError(f"{first} and {rule} would both be called {name}; rename a file or a function")
    return list(rules.values()), reasons


def _name(rule: str, k: int) -> str:
    return name_of(PruneOptions(k, rule).chain())


def simulate(
    study: Study,
    jobs: int | None = None,
    scheduler: str | None = None,
    advance: Callable[[int], None] = lambda samples: None,
) -> list[dict[str, Any]]:
    """One result for each culture and rule. The sums are integers, so their terms may come in any order."""
    jobs = sum(1 for _ in islice(study.chunks(), jobs or cores()))
    sums = np.zeros((len(study.cultures), len(study.rules), 2, 3), object)
    with closing(
        parallel_map(partial(_measure, study), study.chunks(), jobs=jobs, scheduler=scheduler)
    ) as done:
        for _, (index, size, moments) in done:
            sums[index] += moments
            advance(size)
    names = [_name(rule, study.k) for rule in study.rules]
    return [
        _result(study, culture, name, *own)
        | _of_backbone(own[1], cell[names.index(BACKBONE), 1], study.samples)
        if BACKBONE in names
        else _result(study, culture, name, *own)
        for culture, cell in zip(study.cultures, sums, strict=True)
        for name, own in zip(names, cell, strict=True)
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
        prunings = [pruning_by(chains[r], job) for r in others]
        if not all(pruning.complete for pruning in prunings):
            raise InputError(f"the backbone of {n} alternatives is past the engines' limits; study fewer")
        counts[others, :, i] = [pruning.counts for pruning in prunings]
    return counts


def _measure(study: Study, chunk: tuple[int, int, int]) -> tuple[int, int, Array]:
    """The chunk's culture and size, and the sums of its counts, alone, squared and times the backbone's."""
    counts = count_pairs(study.draw(*chunk), study.rules, study.k, study.unranked)
    whole = counts[study.rules.index(BACKBONE), 1] if BACKBONE in study.rules else 0
    return (
        chunk[0],
        chunk[2],
        np.stack((counts, counts**2, counts * whole), axis=2).sum(axis=3).astype(object),
    )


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
    for suffix, (total, squares, _) in (("", fixed), ("_direct", direct)):
        spread = samples * squares - total * total
        result[f"mean_percent{suffix}"] = 100 * total / (samples * pairs)
        result[f"standard_error{suffix}"] = (
            100 * math.sqrt(spread / (samples - 1)) / (samples * pairs) if samples > 1 else None
        )
    return result | {"guarantee": guarantee_alone(rule)}


def _of_backbone(own: Array, backbone: Array, samples: int) -> dict[str, float | None]:
    """The ratio of the two totals, with its standard error by the delta method."""
    (total, squares, products), (whole, whole_squares, _) = own, backbone
    spread = squares * whole**2 - 2 * total * whole * products + total**2 * whole_squares
    error = 100 * math.sqrt(spread * samples / (samples - 1)) / whole**2 if whole and samples > 1 else None
    return {
        "mean_percent_of_backbone": 100 * total / whole if whole else None,
        "standard_error_of_backbone": error,
    }
