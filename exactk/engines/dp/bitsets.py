"""Sets of a block's members, as words of bits."""

import numpy as np

from exactk.runtime.arrays import Array
from exactk.runtime.kernel import inline


def words_for(members: int) -> int:
    return -(-members // 64)


def packed(matrix: Array) -> Array:
    """Booleans packed into words along the last axis."""
    padded = np.zeros((*matrix.shape[:-1], words_for(matrix.shape[-1]) * 64), np.bool_)
    padded[..., : matrix.shape[-1]] = matrix
    return np.packbits(padded, axis=-1, bitorder="little").view("<u8").astype(np.uint64, copy=False)


@inline
def has(words: Array, a: int) -> bool:
    return words[a >> 6] >> np.uint64(a & 63) & np.uint64(1) != 0


@inline
def flip(words: Array, a: int) -> None:
    words[a >> 6] ^= np.uint64(1) << np.uint64(a & 63)
