"""Shares, times and speed-ups with 95% intervals. docs/batch.md states the method."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from exactk.runtime.arrays import Array

# Added to each time before the geometric mean, so that the clock's jitter on trivial runs does not decide it.
SHIFT_SECONDS = 0.001
# The phases of a solve that a rule can affect.
AFFECTED = ("prune", "build", "search", "ties")
# By file, and then by repeat.
Times = Sequence[Sequence[float]]


class Estimate(NamedTuple):
    value: float
    interval: tuple[float, float] | None = None
    # ≥ or ≤ if unfinished runs make it a bound, and ≈ if they make it not even that.
    sign: str = ""


def solving_time(seconds: Mapping[str, float]) -> float:
    return sum(seconds.get(phase, 0.0) for phase in AFFECTED)


def mean_ratio(parts: Sequence[float], wholes: Sequence[float]) -> Estimate:
    """The mean of the parts over the mean of the wholes."""
    part, whole = np.array(parts), np.array(wholes)
    ratio = float(part.sum() / whole.sum())
    reach = _reach((part - ratio * whole) / whole.mean())
    return Estimate(ratio, None if reach is None else (ratio - reach, ratio + reach))


def shifted_mean(times: Sequence[float]) -> float:
    return SHIFT_SECONDS * math.expm1(sum(map(_log, times)) / len(times))


def mean_time(times: Times, finished: bool = True) -> Estimate:
    """The shifted geometric mean. Each file counts once, however often it was run."""
    mean, by_file, by_repeat = _influences(times)
    return _around(mean, _reach(by_file, by_repeat)) if finished else Estimate(mean, sign="≥")


def speed_up(baseline: Times, times: Times, finished: tuple[bool, bool] = (True, True)) -> Estimate:
    """The ratio of the two means, on the same files. ``finished`` says whether all runs of each side were.

    An unfinished run needed more time than it is charged, so the ratio is a bound where one side has such
    runs, and no bound at all where both have.
    """
    (slow, slow_files, slow_repeats), (fast, fast_files, fast_repeats) = map(_influences, (baseline, times))
    if all(finished):
        return _around(slow / fast, _reach(slow_files - fast_files, slow_repeats, fast_repeats))
    signs = {(True, False): "≤", (False, True): "≥", (False, False): "≈"}
    return Estimate(slow / fast, sign=signs[finished])


def _log(time: float) -> float:
    return math.log1p(time / SHIFT_SECONDS)


def _influences(times: Times) -> tuple[float, Array, Array]:
    """The mean, and what each file and each repeat adds to its logarithm, to first order."""
    by_file, by_repeat = np.empty(len(times)), np.zeros(max(map(len, times)))
    for file, own in enumerate(times):
        by_file[file] = centre = _log(shifted_mean(own))
        if len(own) > 1:
            for repeat, time in enumerate(own):
                by_repeat[repeat] += (_log(time) - centre) / len(times)
    mean = max(1e-9, SHIFT_SECONDS * math.expm1(by_file.mean()))
    scale = (mean + SHIFT_SECONDS) / mean
    return mean, scale * by_file, scale * by_repeat


def _around(value: float, reach: float | None) -> Estimate:
    """The interval is symmetric in the logarithm."""
    if reach is None:
        return Estimate(value)
    factor = math.exp(min(reach, 100))
    return Estimate(value, (value / factor, value * factor))


def _reach(*samples: Array) -> float | None:
    """Half of Welch's 95% interval for the sum of these samples' means. None if none has two members."""
    from scipy.special import stdtrit

    errors = [(sample.var(ddof=1) / len(sample), len(sample) - 1) for sample in samples if len(sample) > 1]
    if (variance := sum(error for error, _ in errors)) < 1e-24:
        return 0.0 if errors else None
    freedom = variance**2 / sum(error**2 / degrees for error, degrees in errors)
    return float(stdtrit(freedom, 0.975) * math.sqrt(variance))
