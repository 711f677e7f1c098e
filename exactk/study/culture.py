"""A vote model at one size, and its numbered elections, which depend on the seed and on nothing else."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import product
from numbers import Integral

import numpy as np
import psutil

from exactk.core.profile import Profile, check_size, merge_equal
from exactk.runtime.arrays import Array
from exactk.runtime.errors import InputError
from exactk.study import vote_models
from exactk.study.vote_models import FAMILIES, Truncation, VoteModel

MOST_CULTURES = 10_000
# Elections are drawn in chunks, each from a seed of its own. Changing these changes every seeded election.
CHUNK_SAMPLES = 1000
CHUNK_CELLS = 4_000_000


@dataclass(frozen=True)
class Culture:
    """One way to draw an election. One that would not fit in memory is refused."""

    model: VoteModel
    alternatives: int
    votes: int

    def __post_init__(self) -> None:
        n, m = self.alternatives, self.votes
        if not all(isinstance(size, Integral) and size >= 1 for size in (n, m)):
            raise InputError(f"there are {n!r} alternatives and {m!r} votes; give whole numbers from 1 up")
        check_size(n, m)
        needed = m * (2 * n + 5) + min(m, 2 * math.factorial(min(n, 20))) * (100 + 12 * n)
        if needed > (free := psutil.virtual_memory().available):
            raise InputError(
                f"{m:,} votes over {n:,} alternatives need about {needed / 2**30:.1f} GB, "
                f"and {free / 2**30:.1f} GB of memory are free; draw fewer votes"
            )

    def chunks(self, count: int) -> Iterator[tuple[int, int]]:
        """The number of each chunk that the first so many elections are in, and how many of them it has."""
        whole = self._chunk_size
        return enumerate(min(whole, count - start) for start in range(0, count, whole))

    def draw(self, number: int, size: int, seed: int) -> tuple[Array, Array]:
        """The first elections of a chunk: the levels of each, and which of c1, c2, … its columns are."""
        if not (isinstance(seed, Integral) and seed >= 0):
            raise InputError(f"seed is {seed!r}; give a whole number from 0 up")
        n, rng = self.alternatives, np.random.default_rng([self.alternatives, self.votes, number, seed])
        levels = self.model.draw(rng, (self._chunk_size, self.votes, n))[:size]
        orders = np.tile(np.arange(n), (size, 1))
        if FAMILIES[
            self.model.family
        ].centred:  # The declared order breaks ties, so it must not be the centre.
            orders = rng.permuted(orders, axis=1)
            for election, order in zip(levels, orders, strict=True):
                for piece in vote_models.pieces(election):
                    piece[:] = piece[:, order]
        return levels, orders

    def profiles(self, count: int, seed: int) -> Iterator[Profile]:
        for number, size in self.chunks(count):
            yield from map(drawn_profile, *self.draw(number, size, seed))

    @property
    def _chunk_size(self) -> int:
        n = self.alternatives
        return max(1, min(CHUNK_SAMPLES, CHUNK_CELLS // (n**3 + n * self.votes)))


def grid(
    models: Iterable[str], alternatives: Iterable[int], votes: Iterable[int], keep: Truncation = None
) -> list[Culture]:
    """Each model at each size. A model may be a list, as in ``uniform,mallows:0.2,0.4``."""
    parsed: list[VoteModel] = []
    for text in (text.strip() for listed in models for text in listed.split(",")):
        is_parameter = parsed and text[:1] in tuple(".0123456789")
        parsed.append(VoteModel.parse(f"{parsed[-1].family}:{text}" if is_parameter else text, keep))
    axes = [list(dict.fromkeys(axis)) for axis in (parsed, alternatives, votes)]
    if not 0 < (cells := math.prod(map(len, axes))) <= MOST_CULTURES:
        raise InputError(f"the grid has {cells:,} cells; list sizes and models for 1 to {MOST_CULTURES:,}")
    return [Culture(*cell) for cell in product(*axes)]  # type: ignore[arg-type]


def drawn_profile(levels: Array, order: Array | None = None) -> Profile:
    """One drawn election, with its alternatives named c1, c2, …, or in this order of those."""
    distinct, counts, done = levels[:0], np.zeros(0, np.int64), 0
    while done < len(levels):
        piece = levels[done : (done := done + max(vote_models.PIECE_CELLS, len(distinct)))]
        distinct, counts = merge_equal(
            np.vstack((distinct, piece)), np.append(counts, np.ones(len(piece), np.int64))
        )
    numbers = range(levels.shape[1]) if order is None else order.tolist()
    return Profile._from_levels([f"c{a + 1}" for a in numbers], distinct, counts)
