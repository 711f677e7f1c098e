"""The prefixes that the known order allows, each with its best value.

The best order of what remains does not depend on the order of what is placed, so a prefix is a set.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from exactk.core.block import Block
from exactk.engines.dp.bitsets import flip, has, packed, words_for
from exactk.engines.dp.by_model import ModelSteps, model_step
from exactk.engines.dp.by_votes import VoteSteps, vote_step
from exactk.runtime.arrays import Array
from exactk.runtime.clock import Deadline
from exactk.runtime.kernel import by_type, i64, inline, kernel, lean, popcount
from exactk.runtime.lazy import lazy

Steps = ModelSteps | VoteSteps

FIRST_ROOM = 2048  # for prefixes
_SIDES = np.array([[[-1]], [[1]]], np.int8)
_step = by_type({ModelSteps: model_step, VoteSteps: vote_step})


class _Graph(NamedTuple):
    """Which steps are allowed, by the sets known to precede and to follow each member, and their worth."""

    earlier: Array
    later: Array
    steps: Steps


@dataclass(frozen=True, eq=False)
class Lattice:
    """The prefixes of a block in order of size, with the best value of each."""

    graph: _Graph
    prefixes: Array
    values: Array
    slots: Array
    complete: bool
    # No order gains more than this on the block's first. Unless complete, that needs ``to_come``.
    bound: int

    def best_order(self, start: Sequence[int] = ()) -> Array:
        order = list(start)
        while len(order) < len(self.graph.earlier):
            order.append(self.next_in_medians(order)[0])
        return np.array(order)

    def best_order_with(self, a: int, early: bool) -> Array:
        """One in which a stands as early as it can, or else as late."""
        rows = np.flatnonzero(self._best_steps[0][:, a >> 6] >> (a & 63) & 1)
        words = self.prefixes[rows[0 if early else -1]].tolist()
        ahead, start = {b for b in range(len(self.graph.earlier)) if words[b >> 6] >> (b & 63) & 1}, [a]
        while ahead:
            start.insert(0, next(b for b in ahead if b in self.next_in_medians(ahead - {b})))
            ahead.remove(start[0])
        return self.best_order(start)

    def next_in_medians(self, prefix: Iterable[int]) -> list[int]:
        """Who can come next in a best order that starts with this prefix, if any does."""
        bits, words = sum(1 << a for a in prefix), range(self.prefixes.shape[1])
        key = np.array([bits >> 64 * w & 2**64 - 1 for w in words], np.uint64)
        # A prefix that is missing is found at -1, the whole block, from which there is no step.
        steps = self._best_steps[0][_look_up(self.slots, self.prefixes, key)].tolist()
        return [64 * w + a for w in words for a in range(steps[w].bit_length()) if steps[w] >> a & 1]

    def places(self, a: int) -> tuple[int, int]:
        """The first and the last place that a has in any best order."""
        first, last = self._best_steps[1][a].tolist()
        return first, last

    def ever_before(self) -> Array:
        """At [a, b]: whether some best order has a before b."""
        n, used = len(self.graph.earlier), self._best_steps[0].any(axis=1)
        steps, prefixes = self._best_steps[0][used], self.prefixes[used]
        ahead = [np.bitwise_or.reduce(prefixes[steps[:, b >> 6] >> (b & 63) & 1 > 0]) for b in range(n)]
        return np.unpackbits(np.array(ahead, "<u8").view(np.uint8), 1, n, "little").T > 0

    @lazy
    def _best_steps(self) -> tuple[Array, Array]:
        n = len(self.graph.earlier)
        steps, places = np.zeros(self.prefixes.shape, np.uint64), np.array([[n, -1]] * n)
        _trace_back(self.graph, self.prefixes, self.values, self.slots, steps, places)
        return steps, places


def grow(
    block: Block, steps: Steps, most: int, deadline: Deadline, known_gain: int, to_come: Array | None = None
) -> Lattice:
    """Search up to so many prefixes, given that some order gains ``known_gain``.

    ``to_come`` is for steps that are never worth more than 0. It holds the least that each set of members
    can still cost, or nothing, and a prefix that cannot match the known gain is then dropped.
    """
    sides = packed(block.relation == _SIDES)
    graph = _Graph(sides[0], sides[1], steps)
    prefixes, values = np.zeros((1, words_for(block.size)), np.uint64), np.zeros(1, np.int64)
    least = -(2**62) if to_come is None else known_gain
    to_come = np.empty(0, np.int64) if to_come is None else to_come  # A prefix's complement is at ~prefix.
    done, found, going = 0, 1, True
    while going:
        room = min(8 * len(values) + FIRST_ROOM, most + 1, 2**block.size) + block.size
        prefixes, values = _grown(prefixes, room), _grown(values, room)
        slots = np.full(1 << (3 * room // 2).bit_length(), -1, np.int32)
        done, found, first = _expand(
            graph, prefixes, values, slots, done, found, least, to_come, deadline.flag
        )
        going = done < found <= most and not deadline.check()
    # Where values only fall along a path, the best prefix not yet expanded bounds them all.
    frontier = slice(min(done, found - 1), found)
    hopes = values[frontier]
    if to_come.size:
        hopes = hopes - to_come[~prefixes[frontier, 0].astype(np.int64)]
    bound = max(known_gain, int(hopes[hopes.argmax()]) - first)
    return Lattice(graph, prefixes[:found], values[:found], slots, done == found, bound)


def _grown(array: Array, rows: int) -> Array:
    grown = np.empty((rows, *array.shape[1:]), array.dtype)
    grown[: len(array)] = array
    return grown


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


@inline
def _free(graph: _Graph, placed: Array, free: Array) -> int:
    """List who may come next, and say how many. Any who is left rules out those known to follow it."""
    earlier, later, one = graph.earlier, graph.later, np.uint64(1)
    count = 0
    for w in range(placed.size):
        left = ~placed[w] & ~later[free[0], w] if count else ~placed[w]
        while left:
            a = 64 * w + popcount(~left & (left - one))
            if a >= len(earlier):
                break
            missing = np.uint64(0)
            for u in range(w + 1):
                missing |= earlier[a, u] & ~placed[u]
            free[count] = a
            count += i64(missing == 0)
            left &= (left - one) & ~later[a, w]
    return count


@kernel
def _expand(
    graph: _Graph,
    prefixes: Array,
    values: Array,
    slots: Array,
    done: int,
    found: int,
    least: int,
    to_come: Array,
    stop: Array,
) -> tuple[int, int, int]:
    """Extend the prefixes from ``done`` on by one alternative each, for as long as there is room, but for
    those that cannot gain ``least`` on the block's first order. Returns that order's value too."""
    n, words = graph.earlier.shape
    key, spare, free = np.empty(words, np.uint64), np.empty(n, np.int64), np.empty(n, np.int64)
    first = 0
    for w in range(words):
        key[w] = 0
    for a in range(n):
        flip(key, a)
        first += _step(graph.steps, key, a, spare)
    for i in range(found):
        slots[_slot(slots, prefixes, prefixes[i])] = i
    while done < found <= values.size - n and not stop[0]:
        for w in range(words):
            key[w] = prefixes[done, w]
        for i in range(_free(graph, key, free)):
            a = free[i]
            flip(key, a)
            value = values[done] + _step(graph.steps, key, a, spare)
            if value - (to_come[~i64(key[0])] if to_come.size else 0) - first >= least:
                at = _slot(slots, prefixes, key)
                if slots[at] < 0:
                    slots[at], values[found] = found, value
                    for w in range(words):
                        prefixes[found, w] = key[w]
                    found += 1
                else:
                    values[slots[at]] = max(value, values[slots[at]])
            flip(key, a)
        done += 1
    return done, found, first


@kernel
def _trace_back(
    graph: _Graph, prefixes: Array, values: Array, slots: Array, steps: Array, places: Array
) -> None:
    """From the whole block backwards, mark in ``steps`` every step that lies on a best order."""
    later = graph.later
    n, words = later.shape
    key, spare = np.empty(words, np.uint64), np.empty(n, np.int64)
    for i in range(values.size - 1, 0, -1):
        reached, size = i == values.size - 1, 0
        for w in range(words):
            key[w] = prefixes[i, w]
            reached |= steps[i, w] != 0
            size += popcount(key[w])
        for a in range(n if reached else 0):
            last = has(key, a)
            for w in range(a >> 6, words):
                last = last and later[a, w] & key[w] == 0
            if last:
                step = _step(graph.steps, key, a, spare)
                flip(key, a)
                shorter = _look_up(slots, prefixes, key)
                flip(key, a)
                if shorter >= 0 and values[shorter] + step == values[i]:
                    flip(steps[shorter], a)
                    places[a, 0], places[a, 1] = min(places[a, 0], size - 1), max(places[a, 1], size - 1)
