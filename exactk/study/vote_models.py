"""Random votes: the uniform, Mallows, Plackett-Luce and urn models, optionally truncated."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.random import Generator

from exactk.core.profile import UNRANKED, Profile
from exactk.runtime.arrays import Array
from exactk.runtime.errors import InputError

# Elections, votes and alternatives.
Shape = tuple[int, int, int]


def _uniform(rng: Generator, shape: Shape, _: float = 0.0) -> Array:
    return rng.random(shape).argsort()


def _mallows(rng: Generator, shape: Shape, normalised: float) -> Array:
    """Repeated insertion: alternative j goes ahead of i of the j before it with a chance in step with φ^i."""
    n = shape[2]
    weights = np.cumsum(dispersion(n, normalised) ** np.arange(n))
    places = np.zeros(shape, np.int16)
    for j in range(1, n):
        place = j - np.searchsorted(weights[:j], rng.random(shape[:2]) * weights[j], side="right")
        places[..., :j] += places[..., :j] >= place[..., None]
        places[..., j] = place
    return places


def _plackett_luce(rng: Generator, shape: Shape, ratio: float) -> Array:
    """Sorting log weights plus Gumbel noise is the same as drawing by weight without replacement."""
    return (-(math.log(ratio) * np.arange(shape[2]) + rng.gumbel(size=shape))).argsort().argsort()


def _urn(rng: Generator, shape: Shape, contagion: float) -> Array:
    """After j draws the urn holds its n! first rankings, and α·n! copies of each of the j."""
    earlier = np.arange(shape[1])
    fresh = rng.random(shape[:2]) * (1 + contagion * earlier) < 1
    source = np.where(fresh, earlier, (rng.random(shape[:2]) * earlier).astype(np.int64))
    while not np.array_equal(origin := np.take_along_axis(source, source, axis=1), source):
        source = origin
    return np.take_along_axis(_uniform(rng, shape), source[..., None], axis=1)


@cache
def dispersion(n: int, normalised: float) -> float:
    """The φ at which a vote is expected to be ``normalised`` times as many swaps from the centre as a
    uniform one."""
    if n < 2 or normalised in (0, 1):
        return normalised
    from scipy.optimize import brentq

    def surplus(phi: float) -> float:
        weights = phi ** np.arange(n)
        return (np.cumsum(weights * np.arange(n)) / np.cumsum(weights)).sum() - normalised * n * (n - 1) / 4

    return brentq(surplus, 0.0, 1.0)


@dataclass(frozen=True)
class _Family:
    draw: Callable[[Generator, Shape, float], Array]
    default: float = 0.0
    allows: Callable[[float], bool] = lambda _: False
    meaning: str = "no parameter"


FAMILIES = {
    "uniform": _Family(_uniform),
    "mallows": _Family(_mallows, 0.5, lambda p: 0 <= p <= 1, "a normalised dispersion from 0 to 1"),
    "plackett-luce": _Family(_plackett_luce, 0.8, lambda p: 0 < p <= 1, "a weight ratio above 0, up to 1"),
    "urn": _Family(_urn, 0.1, lambda p: 0 <= p <= 1e9, "a contagion from 0 to 1e9"),
}


@dataclass(frozen=True)
class VoteModel:
    family: str = "uniform"
    parameter: float = 0.0
    # The fewest and the most places that a vote keeps; None keeps all.
    keep: tuple[int, int] | None = None

    @classmethod
    def parse(cls, text: str, keep: tuple[int, int] | None = None) -> "VoteModel":
        """Understand ``NAME`` or ``NAME:PARAMETER``."""
        name, colon, number = (part.strip() for part in text.partition(":"))
        if name not in FAMILIES:
            raise InputError(f"there is no vote model {name!r}; choose from {', '.join(FAMILIES)}")
        family = FAMILIES[name]
        try:
            parameter = float(number) if colon else family.default
        except ValueError:
            parameter = math.nan
        if colon and not family.allows(parameter):
            example = cls(name, family.default)
            raise InputError(f"{name} takes {family.meaning}, not {number!r}; write it as {example}")
        return cls(name, parameter, keep)

    def __str__(self) -> str:
        return self.family if self.family == "uniform" else f"{self.family}:{self.parameter:.15g}"

    @property
    def truncation(self) -> str | None:
        """``keep`` as ``--truncate`` takes it."""
        return None if self.keep is None else "-".join(map(str, dict.fromkeys(self.keep)))

    def draw(self, rng: Generator, shape: Shape) -> Array:
        """The place of each alternative in each vote of each election, as in ``Profile.levels``."""
        levels = FAMILIES[self.family].draw(rng, shape, self.parameter).astype(np.int16)
        if self.keep is not None:
            levels[levels >= rng.integers(*self.keep, (*shape[:2], 1), endpoint=True)] = UNRANKED
        return levels


def drawn_profile(levels: Array) -> Profile:
    """One drawn election, with its alternatives named c1, c2, …"""
    votes, n = levels.shape
    return Profile._from_levels([f"c{a}" for a in range(1, n + 1)], levels, np.ones(votes, np.int64))
