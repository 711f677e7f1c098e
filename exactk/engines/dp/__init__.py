"""Dynamic programming over the prefixes that the known order allows. It is exact for any k.

The best order of what remains does not depend on the order of what is placed, so a prefix is a set,
kept as words of bits. For k ≤ 3 the worth of a step comes from the linear model. For a larger k it
is minus its cost in the votes, and a prefix that cannot match a known order is dropped.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from exactk.core.block import Attempt, Block
from exactk.engines.dp import subsets
from exactk.model import linear
from exactk.model.linear import Model
from exactk.runtime.clock import Deadline
from exactk.runtime.kernel import Array, i64, inline, kernel, lean, popcount
from exactk.search import local

MOST_PREFIXES = 2**25  # for a block of one word: all of them at 25 alternatives, in 1.3 GB
QUICK_PREFIXES = 8_000  # so many take about as long as the LP does on a small block
MOST_TRIPLES, MOST_PAIRS = 2_000_000, 200_000
# For k ≥ 4: a block too large for the table of subsets gets only so many steps times distinct votes.
LONG_SHOT = 4 * 10**9
MOST_MASKS = 2**26


def run(attempt: Attempt) -> None:
    """Prove the block's best order, unless it has too many prefixes."""
    block, model = attempt.block, None
    if block.k <= 3:
        with attempt.stopwatch("build"):
            model = linear.build(block, attempt.deadline, MOST_TRIPLES, MOST_PAIRS)
        if model is None:
            return
        attempt.count(model)
    else:
        with attempt.stopwatch("search"):
            local.persevere(attempt)
    improve(attempt, model, MOST_PREFIXES)


def improve(attempt: Attempt, model: Model | None, most_prefixes: int) -> None:
    with attempt.stopwatch("search"):
        lattice = explore(attempt.block, model, most_prefixes, attempt.deadline, attempt.gain)
        if lattice is None:
            return
        attempt.counters["prefixes"] += len(lattice.values)
        if lattice.complete:
            attempt.offer(lattice.best_order(), lattice.bound)
        if lattice.complete or model is None:
            attempt.engines.add("dp")
            attempt.limit(lattice.bound)


@dataclass(frozen=True, eq=False)
class Lattice:
    """The prefixes of a block in order of size, with the best value of each."""

    rules: tuple
    prefixes: Array
    values: Array
    slots: Array
    complete: bool
    # No order gains more than this on the block's first. For k ≤ 3 it means nothing unless complete.
    bound: int

    def best_order(self) -> Array:
        order: list[int] = []
        while len(order) < len(self.rules[0]):
            order.append(self.next_in_medians(order)[0])
        return np.array(order)

    def next_in_medians(self, prefix: Sequence[int]) -> list[int]:
        """Who can come next in a best order that starts with this prefix, which some best order does."""
        words = self.prefixes.shape[1]
        key = np.frombuffer(sum(1 << a for a in prefix).to_bytes(8 * words, "little"), "<u8").astype(
            np.uint64
        )
        steps = self._best_steps[0][_look_up(self.slots, self.prefixes, key)]
        return np.flatnonzero(np.unpackbits(steps.astype("<u8").view(np.uint8), bitorder="little")).tolist()

    def places(self, a: int) -> tuple[int, int]:
        """The first and the last place that a has in any best order."""
        first, last = self._best_steps[1][a].tolist()
        return first, last

    @cached_property
    def _best_steps(self) -> tuple[Array, Array]:
        n = len(self.rules[0])
        steps, places = np.zeros(self.prefixes.shape, np.uint64), np.tile([n, -1], (n, 1))
        _trace_back(self.rules, self.prefixes, self.values, self.slots, steps, places)
        return steps, places


def explore(
    block: Block, model: Model | None, most_prefixes: int, deadline: Deadline, known_gain: int = 0
) -> Lattice | None:
    """Search up to so many prefixes, given that some order gains ``known_gain``.

    Returns None if it is plain beforehand that they will not do.
    """
    words, votes = -(-block.size // 64), len(block.tally.counts)
    most = min(most_prefixes, MOST_PREFIXES // words)
    if model is None:
        if block.size * words * votes > MOST_MASKS:
            return None
        if block.size > subsets.MOST_MEMBERS:
            most = min(most, max(2 * block.size, LONG_SHOT // (block.size * words * (votes + 40))))
    elif 2 ** _antichain(block.relation) > most:
        return None
    by_votes = _vote_gains(block)
    rules = (_bits(block.relation < 0), _bits(block.relation > 0), *_model_gains(model), *by_votes)
    to_come = np.empty(0, np.int64)  # what is left after a prefix is its complement, at ~prefix
    if model is None:
        to_come = subsets.least_costs(by_votes[0][:, 0].copy(), block.tally.counts, block.k, deadline.flag)
    prefixes, values = np.zeros((1, words), np.uint64), np.zeros(1, np.int64)
    first = _value_of_first(rules)
    floor = first + known_gain if model is None else -(2**63)
    done, found, slots = 0, 1, np.empty(0, np.int32)
    while done < found <= most and not deadline.check():
        room = min(8 * len(values) + 1024, most + 1) + block.size
        prefixes, values = _grown(prefixes, room), _grown(values, room)
        slots = np.full(1 << (3 * room // 2).bit_length(), -1, np.int32)
        done, found = _expand(rules, prefixes, values, slots, done, found, floor, to_come, deadline.flag)
    # Values only fall along a path for k ≥ 4, so the best prefix not yet expanded bounds them all.
    frontier = slice(min(done, found - 1), found)
    hopes = values[frontier] - (to_come[~prefixes[frontier, 0].astype(np.int64)] if to_come.size else 0)
    bound = max(first + known_gain, int(hopes.max())) - first
    return Lattice(rules, prefixes[:found], values[:found], slots, done == found, bound)


def _grown(array: Array, rows: int) -> Array:
    grown = np.empty((rows, *array.shape[1:]), array.dtype)
    grown[: len(array)] = array
    return grown


def _bits(matrix: Array) -> Array:
    """Booleans packed into words along the last axis."""
    padded = np.zeros((*matrix.shape[:-1], -(-matrix.shape[-1] // 64) * 64), np.bool_)
    padded[..., : matrix.shape[-1]] = matrix
    return np.packbits(padded, axis=-1, bitorder="little").view("<u8").astype(np.uint64, copy=False)


def _model_gains(model: Model | None) -> tuple[Array, ...]:
    """For each a: its open neighbours, its gain on each, and a square of its gains as the top of two."""
    none = np.empty(0, np.int64)
    if model is None:
        return none, none, none, none, none
    is_open = model.block.relation == 0
    np.fill_diagonal(is_open, False)
    degrees = is_open.sum(axis=1)
    literals = model.literal[is_open]
    linear_gains = np.where(literals >= 0, model.pair_gains[np.maximum(literals, 0)], 0)
    corners = np.concatenate(([0], np.cumsum(degrees**2 * bool(len(model.triples)))))
    squares = np.zeros(corners[-1], np.int64)
    rank = np.cumsum(is_open, axis=1, dtype=np.int32) - 1
    a, b, c = model.members.T
    for top, (first, second), gains in (
        (b, (a, c), model.top_gains[:, 1]),
        (c, (a, b), model.top_gains[:, 2]),
    ):
        squares[corners[top] + rank[top, second] * degrees[top] + rank[top, first]] = gains
    neighbours = np.nonzero(is_open)[1].copy()
    return np.concatenate(([0], np.cumsum(degrees))), neighbours, linear_gains, corners, squares


def _vote_gains(block: Block) -> tuple[Array, ...]:
    """By alternative, word and vote, the members that the vote places no higher; and in a last row,
    those that it speaks about. Likewise their numbers after the block, and the counts."""
    if block.k <= 3:
        none = np.empty(0, np.int64)
        return np.empty((0, 0, 0), np.uint64), np.empty((0, 0), np.int16), np.empty((0, 0), np.int64), none
    levels, counts = block.levels, block.tally.counts
    lowest = np.column_stack((levels, np.zeros(len(levels), np.int16))).T
    masks = np.ascontiguousarray([_bits(levels >= mine[:, None]).T for mine in lowest])
    spoken = (block.tally.levels.take(block.later, axis=1) >= 0).sum(axis=1, dtype=np.int16)
    weights = np.ascontiguousarray(counts * (block.columns >= 0))
    return masks, np.vstack((block.tail, spoken)), weights, np.append(block.worth, 0)


@kernel
def _antichain(relation: Array) -> int:
    """The size of some set of alternatives that are all open with each other."""
    n = len(relation)
    depth, widths = np.zeros(n, np.int64), np.zeros(n, np.int64)
    widest = 0
    for b in range(n):
        for a in range(b):
            depth[b] = max(depth[b], depth[a] + 1 if relation[b, a] < 0 else 0)
        widths[depth[b]] += 1
        widest = max(widest, widths[depth[b]])
    return widest


@inline
def _has(words: Array, a: int) -> bool:
    return words[a >> 6] >> np.uint64(a & 63) & np.uint64(1) != 0


@inline
def _flip(words: Array, a: int) -> None:
    words[a >> 6] ^= np.uint64(1) << np.uint64(a & 63)


@inline
def _slot(slots: Array, prefixes: Array, key: Array) -> int:
    """Where this prefix is in the hash table, or else the free slot where it belongs."""
    mixed = np.uint64(0)
    for w in range(key.size):
        mixed = (mixed ^ key[w]) * np.uint64(0x9E3779B97F4A7C15)
        mixed = (mixed ^ mixed >> np.uint64(32)) * np.uint64(0xD6E8FEB86659FD93)
        mixed ^= mixed >> np.uint64(32)
    at = i64(mixed >> np.uint64(1)) & (slots.size - 1)
    while slots[at] >= 0:
        same = True
        for w in range(key.size):
            same &= prefixes[slots[at], w] == key[w]
        if same:
            break
        at = (at + 1) & (slots.size - 1)
    return at


@lean
def _look_up(slots: Array, prefixes: Array, key: Array) -> int:
    return slots[_slot(slots, prefixes, key)]


@lean
def _step(rules: tuple, placed: Array, a: int, spare: Array) -> int:
    """The worth of putting a first among those not in ``placed``, which already holds a."""
    _, _, starts, neighbours, linear_gains, corners, squares, masks, tail, weights, worth = rules
    value = 0
    if starts.size:
        degree, left = starts[a + 1] - starts[a], 0
        for i in range(degree):
            if not _has(placed, neighbours[starts[a] + i]):
                value += linear_gains[starts[a] + i]
                if squares.size:
                    row = squares[corners[a] + i * degree :]
                    for j in range(left):
                        value += row[np.uint64(spare[j])]
                    spare[left] = i
                    left += 1
        return value
    counts, everyone = weights[a], len(weights)
    for v in range(counts.size):
        agreed, spoken = i64(tail[a, v]), i64(tail[everyone, v])
        for w in range(placed.size):
            agreed += popcount(masks[a, w, v] & ~placed[w])
            spoken += popcount(masks[everyone, w, v] & ~placed[w])
        value -= counts[v] * (worth[np.uint64(spoken)] - worth[np.uint64(agreed)])
    return value


@kernel
def _value_of_first(rules: tuple) -> int:
    n, words = rules[0].shape
    placed, spare, value = np.zeros(words, np.uint64), np.empty(n, np.int64), 0
    for a in range(n):
        _flip(placed, a)
        value += _step(rules, placed, a, spare)
    return value


@kernel
def _expand(
    rules: tuple,
    prefixes: Array,
    values: Array,
    slots: Array,
    done: int,
    found: int,
    floor: int,
    to_come: Array,
    stop: Array,
) -> tuple[int, int]:
    """Extend the prefixes from ``done`` on by one alternative each, for as long as there is room."""
    earlier = rules[0]
    n, words = earlier.shape
    key, spare = np.empty(words, np.uint64), np.empty(n, np.int64)
    for i in range(found):
        slots[_slot(slots, prefixes, prefixes[i])] = i
    while done < found <= values.size - n and not stop[0]:
        for w in range(words):
            key[w] = prefixes[done, w]
        for a in range(n):
            blocked = _has(key, a)
            for w in range(a >> 6, -1, -1):
                if blocked:
                    break
                blocked = earlier[a, w] & ~key[w] != 0
            if blocked:
                continue
            _flip(key, a)
            value = values[done] + _step(rules, key, a, spare)
            if value - (to_come[~i64(key[0])] if to_come.size else 0) >= floor:
                at = _slot(slots, prefixes, key)
                if slots[at] < 0:
                    slots[at], values[found] = found, value
                    for w in range(words):
                        prefixes[found, w] = key[w]
                    found += 1
                else:
                    values[slots[at]] = max(value, values[slots[at]])
            _flip(key, a)
        done += 1
    return done, found


@kernel
def _trace_back(
    rules: tuple, prefixes: Array, values: Array, slots: Array, steps: Array, places: Array
) -> None:
    """From the whole block backwards, mark in ``steps`` every step that lies on a best order."""
    later = rules[1]
    n, words = later.shape
    key, spare = np.empty(words, np.uint64), np.empty(n, np.int64)
    for i in range(values.size - 1, 0, -1):
        reached, size = i == values.size - 1, 0
        for w in range(words):
            key[w] = prefixes[i, w]
            reached |= steps[i, w] != 0
            size += popcount(key[w])
        for a in range(n if reached else 0):
            last = _has(key, a)
            for w in range(a >> 6, words):
                last = last and later[a, w] & key[w] == 0
            if last:
                step = _step(rules, key, a, spare)
                _flip(key, a)
                shorter = _look_up(slots, prefixes, key)
                _flip(key, a)
                if shorter >= 0 and values[shorter] + step == values[i]:
                    _flip(steps[shorter], a)
                    places[a, 0], places[a, 1] = min(places[a, 0], size - 1), max(places[a, 1], size - 1)
