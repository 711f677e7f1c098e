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

import numba
import numpy as np

from exactk import Profile, find_precedences
from exactk.kernel import NEVER, Array
from exactk.prune.major_order import absorb, passing_3mot
from exactk.study.simulation import DEFAULT_RULES, Cell, Study, simulate
from exactk.study.vote_models import VoteModel
from exactk.tally import _add_support, _fill_table

N, M = 10, 15
PAIRS = N * (N - 1) // 2


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    began = time.process_time()
    value = work()
    return time.process_time() - began, value


@numba.njit
def bare_iterated_3mot(elections: Array, words: Array, stop: Array) -> int:
    counts, weights, table = np.ones(M, np.int64), np.ones(1, np.int64), np.empty((N, N, N), np.int16)
    fixed = 0
    for levels in elections:
        support, relation = np.zeros((N, N), np.int64), np.zeros((N, N), np.int8)
        _add_support(words, weights, levels, support, stop)
        _fill_table(words, weights, levels, table, stop)
        delta = support - support.T
        while absorb(relation, passing_3mot(delta, table, levels, counts, relation, 1, stop), stop):
            pass
        fixed += np.count_nonzero(relation) // 2
    return fixed


def plain_loop(elections: Array, rule: str) -> int:
    profiles = (Profile.from_rankings(votes, alternatives=range(N)) for votes in elections.argsort().tolist())
    return sum(len(find_precedences(profile, rule, workers=1)) for profile in profiles)


def study_of(samples: int, *rules: str) -> Study:
    return Study([Cell(VoteModel(), N, M)], rules, samples)


def drawn(study: Study) -> Array:
    return np.concatenate([study.draw(*chunk) for chunk in study.chunks()])


def fixed_by(study: Study) -> int:
    return round(simulate(study, jobs=1)[0]["mean_percent"] * study.samples * PAIRS / 100)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--samples", type=int, default=100_000)
    parser.add_argument("--loop-samples", type=int, default=2000)
    options = parser.parse_args()
    seconds = {}
    for rule in ("iterated-3mot", "exchange"):
        few = study_of(options.loop_samples, rule)
        elections, expected = drawn(few), fixed_by(few)
        plain_loop(elections[:5], rule)
        loop, fixed = timed(partial(plain_loop, elections, rule))
        assert fixed == expected, "the loop and the study disagree"
        seconds[rule] = timed(partial(fixed_by, study_of(options.samples, rule)))
        loop *= options.samples / options.loop_samples
        ratio = loop / seconds[rule][0]
        print(f"{rule}: study {seconds[rule][0]:.2f} s, loop {loop:.1f} s; ratio {ratio:.1f} (target 20)")

    elections = drawn(study_of(options.samples))
    words = np.append(np.arange(M), np.full(64 - M, -1)).reshape(1, 64)
    bare_iterated_3mot(elections[:1], words, NEVER)
    (bare, fixed), (whole, expected) = (
        timed(lambda: bare_iterated_3mot(elections, words, NEVER)),
        seconds["iterated-3mot"],
    )
    assert fixed == expected, "the bare kernels and the study disagree"
    print(f"iterated-3mot: bare kernels {bare:.2f} s; study over that {whole / bare:.2f} (target under 2)")
    everything, _ = timed(lambda: simulate(study_of(options.samples, *DEFAULT_RULES[3]), jobs=1))
    print(f"all five default rules, {options.samples:,} samples: {everything:.1f} s")


if __name__ == "__main__":
    main()
