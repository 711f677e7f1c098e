"""For any k, the worth of a step of the DP is minus its cost in the votes."""

from typing import NamedTuple

import numpy as np

from exactk.core.block import Block
from exactk.engines.dp import subsets
from exactk.engines.dp.bitsets import packed, words_for
from exactk.runtime.arrays import Array
from exactk.runtime.kernel import across, i64, inner, popcount, summed

# A block too large for the table of subsets gets only so many steps times distinct votes.
LONG_SHOT = 4 * 10**9
MOST_MASKS = 2**26
STRIP_WORDS = 2**14  # So many are packed at once.


class VoteSteps(NamedTuple):
    # By alternative, word and vote, the members that the vote places no higher; and in a last row, those
    # that it speaks about.
    masks: Array
    # Likewise, the numbers of those after the block.
    tail: Array
    # By alternative and vote: its count, or 0 where it has no say.
    weights: Array
    worth: Array


def affordable(block: Block, most_prefixes: int) -> int:
    """How many of these prefixes are worth trying. 0 if the masks would be too large."""
    words, votes = words_for(block.size), len(block.tally.counts)
    if block.size * words * votes > MOST_MASKS:
        return 0
    if block.size <= subsets.MOST_MEMBERS:
        return most_prefixes
    # About as many members can come next as each is open with.
    choices = 1 + 2 * block.open_pairs // block.size
    return min(most_prefixes, max(2 * block.size, LONG_SHOT // (choices * words * (votes + 40))))


def steps_of(block: Block) -> VoteSteps:
    levels, counts = block.levels, block.tally.counts
    lowest = np.column_stack((levels, np.zeros(len(levels), np.int16))).T
    masks = np.empty((len(lowest), words_for(block.size), len(levels)), np.uint64)
    rows = max(1, STRIP_WORDS // masks[0].size)
    for strip in (slice(start, start + rows) for start in range(0, len(masks), rows)):
        masks[strip] = packed(levels >= lowest[strip, :, None]).swapaxes(1, 2)
    spoken = (block.tally.levels.take(block.later, axis=1) >= 0).sum(axis=1, dtype=np.int16)
    weights = np.ascontiguousarray(counts * (block.columns >= 0))
    return VoteSteps(masks, np.vstack((block.tail, spoken)), weights, np.append(block.worth, 0))


@inner
def vote_step(steps: VoteSteps, placed: Array, a: int, _: Array) -> int:
    """The worth of putting a first among those not in ``placed``, which already holds a."""
    masks, tail, weights, worth = steps
    counts, everyone, value = weights[a], len(weights), 0
    for v in across(counts.size):
        agreed, spoken = i64(tail[a, v]), i64(tail[everyone, v])
        for w in range(placed.size):
            agreed = agreed + popcount(masks[a, w, v] & ~placed[w])
            spoken = spoken + popcount(masks[everyone, w, v] & ~placed[w])
        value -= summed(counts[v] * (worth[np.uint64(spoken)] - worth[np.uint64(agreed)]))
    return value
