"""The mean share of pairs that rules fix in random elections, over a grid of sizes and vote models."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from exactk import prune
from exactk.analysis import pruning
from exactk.core.profile import UNRANKED, check_size
from exactk.prune import bulk
from exactk.runtime.errors import InputError, NotApplicable
from exactk.runtime.kernel import Array
from exactk.runtime.pool import parallel_map
from exactk.runtime.threads import cores
from exactk.study.vote_models import VoteModel, profile_of

DEFAULT_RULES = {
    2: ("always", "mot", "iterated-mot", "improved-mot", "exchange"),
    3: ("3at", "3mot", "3mote", "iterated-3mot", "exchange"),
}
# Samples are drawn in chunks, each from a seed of its own. Changing these changes every seeded figure.
CHUNK_SAMPLES = 1000
CHUNK_CELLS = 4_000_000


@dataclass(frozen=True)
class Cell:
    model: VoteModel
    alternatives: int
    votes: int


@dataclass(frozen=True)
class Study:
    """Every rule sees the same elections, which depend only on the seed, the cell and ``samples``."""

    cells: Sequence[Cell]
    rules: Sequence[str]
    samples: int
    seed: int = 0
    k: int = 3
    unranked: str = "last"

    def chunks(self) -> Iterator[tuple[int, int, int]]:
        """The cell's index, the chunk's number in that cell, and its size."""
        for index, cell in enumerate(self.cells):
            n = cell.alternatives
            size = max(1, min(CHUNK_SAMPLES, CHUNK_CELLS // (n**3 + n * cell.votes)))
            for number, start in enumerate(range(0, self.samples, size)):
                yield index, number, min(size, self.samples - start)

    def draw(self, index: int, number: int, size: int) -> Array:
        cell = self.cells[index]
        rng = np.random.default_rng([cell.alternatives, cell.votes, number, self.seed])
        return cell.model.draw(rng, (size, cell.votes, cell.alternatives))


def choose_rules(named: Sequence[str], k: int, unranked: str) -> tuple[list[str], list[str]]:
    """The rules to study, and why any default one is left out. For a named one, that is an error."""
    if not named and k not in DEFAULT_RULES:
        raise InputError(f"no rule is proved for k={k}; use -k 2 or -k 3")
    # Drawn votes tie only in last place, so one small election shows whether a rule applies to all.
    job = pruning.make_job(profile_of(np.array([[0, 1]])), k, unranked=unranked, workers=1)
    rules, reasons = [], []
    for rule in named or DEFAULT_RULES[k]:
        try:
            prune.resolve(rule, k)
            rules.append(pruning.run(rule, job).rule)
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
    """One result for each cell and rule. The sums are integers, so the order of their terms cannot show."""
    for cell in study.cells:
        check_size(cell.alternatives, cell.votes)
    jobs = sum(1 for _ in islice(study.chunks(), jobs or cores()))
    sums = np.zeros((len(study.cells), len(study.rules), 2, 2), object)
    with closing(
        parallel_map(partial(_measure, study), study.chunks(), jobs=jobs, scheduler=scheduler)
    ) as done:
        for _, (index, size, moments) in done:
            sums[index] += moments
            advance(size)
    return [
        _result(study, cell, rule, *sums[index, r])
        for index, cell in enumerate(study.cells)
        for r, rule in enumerate(study.rules)
    ]


def count_pairs(drawn: Array, rules: Sequence[str], k: int, unranked: str) -> Array:
    """By rule, then direct or fixed, then by election."""
    size, votes, n = drawn.shape
    counts = np.zeros((len(rules), 2, size), np.int64)
    small = n <= bulk.MOST_ALTERNATIVES and votes <= bulk.MOST_VOTES
    elections = bulk.Elections(
        np.where(drawn == UNRANKED, np.int16(n), drawn) if unranked == "last" else drawn, k
    )
    others = []
    for r, rule in enumerate(rules):
        if small and rule in bulk.COUNTERS:
            counts[r] = bulk.COUNTERS[rule](elections)
        else:
            others.append(r)
    for i in range(size if others else 0):
        job = pruning.make_job(profile_of(drawn[i]), k, unranked=unranked, workers=1)
        counts[others, :, i] = [pruning.run(rules[r], job).counts for r in others]
    return counts


def _measure(study: Study, chunk: tuple[int, int, int]) -> tuple[int, int, Array]:
    """The chunk's cell and size, and the sums of its counts and of their squares."""
    counts = count_pairs(study.draw(*chunk), study.rules, study.k, study.unranked)
    return chunk[0], chunk[2], np.stack((counts.sum(axis=2), (counts**2).sum(axis=2)), axis=2).astype(object)


def _result(study: Study, cell: Cell, rule: str, direct: Array, fixed: Array) -> dict[str, Any]:
    samples, pairs = study.samples, math.comb(cell.alternatives, 2)
    result: dict[str, Any] = {
        "model": str(cell.model),
        "truncate": cell.model.truncation,
        "alternatives": cell.alternatives,
        "votes": cell.votes,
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
