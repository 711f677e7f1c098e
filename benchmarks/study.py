"""How near a study comes to the speed of its bare kernels, and how far it is ahead of a plain loop.

    python -m benchmarks.study [--samples N] [--loop-samples N]

The elections are uniform, with 10 alternatives and 15 votes. Everything runs in this one process, and times
are CPU seconds. The plain loop builds each Profile and calls find_precedences, on fewer samples. The bare
kernels are the tally and the rule in one compiled loop, on votes that were drawn beforehand.
"""

import argparse
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from exactk import Profile, find_precedences
from exactk.core.block import count_below
from exactk.core.tally import Margins, Words, add_support, fill_table
from exactk.prune.exchange import BANDS, Sweep, sweep
from exactk.prune.major_order import passing_3mot
from exactk.prune.marks import absorb
from exactk.runtime.arrays import NEVER, Array
from exactk.runtime.kernel import kernel
from exactk.search.local import Swaps, descend
from exactk.study.culture import Culture
from exactk.study.simulation import Study, default_rules, simulate
from exactk.study.vote_models import VoteModel

N, M = 10, 15
PAIRS = N * (N - 1) // 2


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    began = time.process_time()
    value = work()
    return time.process_time() - began, value


@kernel
def bare_iterated_3mot(elections: Array, words: Words, stop: Array) -> int:
    counts, table = np.ones(M, np.int64), np.empty((N, N, N), np.int16)
    fixed = 0
    for levels in elections:
        support, relation = np.zeros((N, N), np.int64), np.zeros((N, N), np.int8)
        add_support(words, levels, support, stop)
        fill_table(words, levels, table, stop)
        delta = support - support.T
        while absorb(relation, passing_3mot(Margins(delta, table, levels, counts), relation, 1, stop), stop):
            pass
        fixed += np.count_nonzero(relation) // 2
    return fixed


@kernel
def bare_exchange(elections: Array, words: Words, stop: Array) -> int:
    counts, table = np.ones(M, np.int64), np.empty((N, N, N), np.int16)
    steps, no_delta, sums = np.empty(0, np.int64), np.empty((0, 0), np.int64), np.empty(0, np.int32)
    fixed, random = 0, np.zeros(1, np.uint64)
    for levels in elections:
        support, relation = np.zeros((N, N), np.int64), np.zeros((N, N), np.int8)
        columns, below = np.ascontiguousarray(levels.T), np.zeros((N, M), np.int16)
        order = np.argsort(columns.sum(axis=1))
        count_below(columns, order, below, stop)
        descend(Swaps(columns, counts, below, steps, no_delta), relation, order, 0, random, stop)
        ranked = np.ascontiguousarray(levels[:, order])
        add_support(words, ranked, support, stop)
        fill_table(words, ranked, table, stop)
        votes, stamp = Margins(support - support.T, table, ranked, counts), 0
        state = Sweep(
            relation,
            np.zeros((N, N), np.int32),
            np.zeros(N, np.int32),
            np.zeros((2, N), np.int64),
            votes.delta - N * M,
            votes.delta + N * M,
            stop,
        )
        while np.count_nonzero(relation) < 2 * PAIRS and sweep(votes, state, sums, 1, 1, stamp, N - 1, 0, 1):
            stamp += BANDS
        fixed += np.count_nonzero(relation) // 2
    return fixed


def plain_loop(elections: Array, rule: str) -> int:
    profiles = (Profile.from_rankings(votes, alternatives=range(N)) for votes in elections.argsort().tolist())
    return sum(len(find_precedences(profile, rule, workers=1)) for profile in profiles)


def study_of(samples: int, *rules: str) -> Study:
    return Study([Culture(VoteModel(), N, M)], rules, samples)


def drawn(study: Study) -> Array:
    return np.concatenate([study.draw(*chunk) for chunk in study.chunks()])


def fixed_by(study: Study) -> int:
    return round(simulate(study, jobs=1)[0]["mean_percent"] * study.samples * PAIRS / 100)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--samples", type=int, default=100_000)
    parser.add_argument("--loop-samples", type=int, default=2000)
    options = parser.parse_args()
    words = Words(np.append(np.arange(M), np.full(64 - M, -1)).reshape(1, 64), np.ones(1, np.int64))
    elections, few = drawn(study_of(options.samples)), drawn(study_of(options.loop_samples))
    print("Targets: at least 20 times faster than the loop, or under twice the time of the bare kernels.")
    for rule, kernels in (("iterated-3mot", bare_iterated_3mot), ("exchange", bare_exchange)):
        plain_loop(few[:5], rule)
        loop, fixed = timed(partial(plain_loop, few, rule))
        assert fixed == kernels(few, words, NEVER) == fixed_by(study_of(len(few), rule)), "the three disagree"
        loop *= options.samples / options.loop_samples
        study, _ = timed(partial(fixed_by, study_of(options.samples, rule)))
        bare, _ = timed(partial(kernels, elections, words, NEVER))
        print(
            f"{rule}: the study takes {study:.2f} s; {loop / study:.1f} times faster than the loop "
            f"({loop:.0f} s); {study / bare:.2f} times the bare kernels ({bare:.2f} s)"
        )
    everything, _ = timed(lambda: simulate(study_of(options.samples, *default_rules(3)), jobs=1))
    print(f"all five default rules, {options.samples:,} samples: {everything:.1f} s")


if __name__ == "__main__":
    main()
