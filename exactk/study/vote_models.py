"""Random votes: the uniform, Mallows, Plackett-Luce and urn models, optionally truncated."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from itertools import product

import numpy as np
import psutil
from numpy.random import Generator

from exactk.core.profile import UNRANKED, Profile, check_size, merge_equal
from exactk.runtime.arrays import Array
from exactk.runtime.errors import InputError

# Elections, votes and alternatives.
Shape = tuple[int, int, int]


# Only the places, at two bytes each, are held for all votes. The rest is done for so many cells at a time,
# in the order that gives the same random numbers as doing it at once.
PIECE_CELLS = 2**20


def _blank(shape: Shape) -> Array:
    """The votes of all elections, one after another."""
    return np.zeros((shape[0] * shape[1], shape[2]), np.int16)


def _pieces(rows: Array) -> list[Array]:
    size = max(1, PIECE_CELLS // rows[0].size)
    return [rows[start : start + size] for start in range(0, len(rows), size)]


def _uniform(rng: Generator, shape: Shape, _: float = 0.0) -> Array:
    for piece in _pieces(places := _blank(shape)):
        piece[:] = rng.random(piece.shape).argsort()
    return places


def _mallows(rng: Generator, shape: Shape, normalised: float) -> Array:
    """Repeated insertion: alternative j goes ahead of i of the j before it with a chance in step with φ^i."""
    n = shape[2]
    weights = np.cumsum(dispersion(n, normalised) ** np.arange(n))
    for j, piece in product(range(1, n), _pieces(places := _blank(shape))):
        place = j - np.searchsorted(weights[:j], rng.random(len(piece)) * weights[j], side="right")
        piece[:, :j] += piece[:, :j] >= place[:, None]
        piece[:, j] = place
    return places


def _plackett_luce(rng: Generator, shape: Shape, ratio: float) -> Array:
    """Sorting log weights plus Gumbel noise is the same as drawing by weight without replacement."""
    for piece in _pieces(places := _blank(shape)):
        piece[:] = (
            (-(math.log(ratio) * np.arange(shape[2]) + rng.gumbel(size=piece.shape))).argsort().argsort()
        )
    return places


def _urn(rng: Generator, shape: Shape, contagion: float) -> Array:
    """After j draws the urn holds its n! first rankings, and α·n! copies of each of the j."""
    source = np.arange(shape[0] * shape[1], dtype=np.int32)
    fresh = [rng.random(len(piece)) * (1 + contagion * (piece % shape[1])) < 1 for piece in _pieces(source)]
    for piece, is_fresh in zip(_pieces(source), fresh, strict=True):
        earlier = piece % shape[1]
        piece -= np.where(is_fresh, 0, earlier - (rng.random(len(piece)) * earlier).astype(np.int32))
        while not np.array_equal(origin := source[piece], piece):
            piece[:] = origin
    places, done = _uniform(rng, shape), 0
    for piece in _pieces(places):
        piece[:], done = places[source[done : done + len(piece)]], done + len(piece)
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
    # Whether votes lean towards c1 > c2 > …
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
        levels = FAMILIES[self.family].draw(rng, shape, self.parameter)
        if self.keep is not None:
            for piece in _pieces(levels):
                piece[piece >= rng.integers(*self.keep, (len(piece), 1), endpoint=True)] = UNRANKED
        return levels.reshape(shape)


def check_room(alternatives: int, votes: int) -> None:
    """Refuse, before anything is drawn, an election that would not fit in memory."""
    check_size(alternatives, votes)
    distinct = min(votes, 2 * math.factorial(min(alternatives, 20)))
    needed = votes * (2 * alternatives + 5) + distinct * (100 + 12 * alternatives)
    if needed > (free := psutil.virtual_memory().available):
        raise InputError(
            f"{votes:,} votes over {alternatives:,} alternatives need about {needed / 2**30:.1f} GB, "
            f"and {free / 2**30:.1f} GB of memory are free; draw fewer votes"
        )


def drawn_profile(levels: Array) -> Profile:
    """One drawn election, with its alternatives named c1, c2, …"""
    distinct, counts, done = levels[:0], np.zeros(0, np.int64), 0
    while done < len(levels):
        piece = levels[done : (done := done + max(PIECE_CELLS, len(distinct)))]
        distinct, counts = merge_equal(
            np.vstack((distinct, piece)), np.append(counts, np.ones(len(piece), np.int64))
        )
    return Profile._from_levels([f"c{a}" for a in range(1, levels.shape[1] + 1)], distinct, counts)
