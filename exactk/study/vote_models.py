"""Random votes: the families of models, and truncation."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from itertools import product

import numpy as np
from numpy.random import Generator

from exactk.core.profile import UNRANKED
from exactk.runtime.arrays import Array
from exactk.runtime.errors import InputError

# Elections, votes and alternatives.
Shape = tuple[int, int, int]
# How many places a vote keeps, or the fewest and the most.
Truncation = int | tuple[int, int] | None


# Only the places, at two bytes each, are held for all votes. The rest is done for so many cells at a time,
# in the order that gives the same random numbers as doing it at once.
PIECE_CELLS = 2**20


def _blank(shape: Shape) -> Array:
    """The votes of all elections, one after another."""
    return np.zeros((shape[0] * shape[1], shape[2]), np.int16)


def pieces(rows: Array) -> list[Array]:
    size = max(1, PIECE_CELLS // rows[0].size)
    return [rows[start : start + size] for start in range(0, len(rows), size)]


def _uniform(rng: Generator, shape: Shape, _: float = 0.0) -> Array:
    for piece in pieces(places := _blank(shape)):
        piece[:] = rng.random(piece.shape).argsort()
    return places


def _mallows(rng: Generator, shape: Shape, normalised: float) -> Array:
    """Repeated insertion: alternative j goes ahead of i of the j before it with a chance in step with φ^i."""
    n = shape[2]
    weights = np.cumsum(dispersion(n, normalised) ** np.arange(n))
    for j, piece in product(range(1, n), pieces(places := _blank(shape))):
        place = j - np.searchsorted(weights[:j], rng.random(len(piece)) * weights[j], side="right")
        piece[:, :j] += piece[:, :j] >= place[:, None]
        piece[:, j] = place
    return places


def _plackett_luce(rng: Generator, shape: Shape, ratio: float) -> Array:
    """Sorting log weights plus Gumbel noise is the same as drawing by weight without replacement."""
    for piece in pieces(places := _blank(shape)):
        piece[:] = (
            (-(math.log(ratio) * np.arange(shape[2]) + rng.gumbel(size=piece.shape))).argsort().argsort()
        )
    return places


def _urn(rng: Generator, shape: Shape, contagion: float) -> Array:
    """After j draws the urn holds its n! first rankings, and α·n! copies of each of the j."""
    source = np.arange(shape[0] * shape[1], dtype=np.int32)
    fresh = [rng.random(len(piece)) * (1 + contagion * (piece % shape[1])) < 1 for piece in pieces(source)]
    for piece, is_fresh in zip(pieces(source), fresh, strict=True):
        earlier = piece % shape[1]
        piece -= np.where(is_fresh, 0, earlier - (rng.random(len(piece)) * earlier).astype(np.int32))
        while not np.array_equal(origin := source[piece], piece):
            piece[:] = origin
    places, done = _uniform(rng, shape), 0
    for piece in pieces(places):
        piece[:], done = places[source[done : done + len(piece)]], done + len(piece)
    return places


def _euclidean(rng: Generator, shape: Shape, dimensions: float) -> Array:
    """Voters and alternatives are uniform in the unit cube, and a voter likes the nearer better."""
    points, done = rng.random((int(dimensions), shape[0], shape[2])), 0
    for piece in pieces(places := _blank(shape)):
        elections = np.arange(done, done := done + len(piece)) // shape[1]
        voters = rng.random((len(piece), len(points), 1))
        squares = sum((axis[elections] - voters[:, i]) ** 2 for i, axis in enumerate(points))
        piece[:] = np.argsort(squares).argsort()
    return places


def _single_peaked(rng: Generator, shape: Shape, _: float) -> Array:
    """From the last place up, a coin picks one end of what is left of the axis."""
    n = shape[2]
    for piece in pieces(places := _blank(shape)):
        left = rng.random(piece.shape) < 0.5
        chosen = np.where(left, left.cumsum(axis=1) - 1, n - (~left).cumsum(axis=1))
        piece[:] = n - 1 - chosen.argsort()
    return places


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
    # Whether c1, c2, … is a centre or an axis.
    centred: bool = False


FAMILIES = {
    "uniform": _Family(_uniform),
    "mallows": _Family(
        _mallows, 0.5, lambda p: 0 <= p <= 1, "a normalised dispersion from 0 to 1", centred=True
    ),
    "plackett-luce": _Family(
        _plackett_luce, 0.8, lambda p: 0 < p <= 1, "a weight ratio above 0, up to 1", centred=True
    ),
    "urn": _Family(_urn, 0.1, lambda p: 0 <= p <= 1e9, "a contagion from 0 to 1e9"),
    "euclidean": _Family(_euclidean, 2, lambda p: p in range(1, 21), "a number of dimensions from 1 to 20"),
    "single-peaked": _Family(_single_peaked, centred=True),
}


@dataclass(frozen=True)
class VoteModel:
    family: str = "uniform"
    parameter: float = 0.0
    # The fewest and the most places that a vote keeps; None keeps all.
    keep: tuple[int, int] | None = None

    @classmethod
    def parse(cls, text: str, keep: Truncation = None) -> "VoteModel":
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
        ends = (keep, keep) if isinstance(keep, int) else keep
        if ends is not None and not (len(ends) == 2 and 1 <= ends[0] <= ends[1]):
            raise InputError(f"truncate is {keep!r}; give the places to keep, from 1 up, or (fewest, most)")
        return cls(name, parameter, ends and (ends[0], ends[1]))

    def __str__(self) -> str:
        return f"{self.family}:{self.parameter:.15g}" if FAMILIES[self.family].default else self.family

    @property
    def truncation(self) -> str | None:
        """``keep`` as ``--truncate`` takes it."""
        return None if self.keep is None else "-".join(map(str, dict.fromkeys(self.keep)))

    def draw(self, rng: Generator, shape: Shape) -> Array:
        """The place of each alternative in each vote of each election, as in ``Profile.levels``."""
        levels = FAMILIES[self.family].draw(rng, shape, self.parameter)
        if self.keep is not None:
            for piece in pieces(levels):
                piece[piece >= rng.integers(*self.keep, (len(piece), 1), endpoint=True)] = UNRANKED
        return levels.reshape(shape)
