"""Covering the gain of every set, for any k, by amounts on pairs and on a few triples.

docs/engines.md states the cover and proves it. The members are numbered by the block's first order. A set is
taken at its first member a. Those known to follow a cannot top it, so all sets that differ only in them count
as one: a, with some of its *partners*, the later members that are open with it. g_j is what those sets gain
if the partner j tops them in a's place.
"""

from math import comb
from typing import Any, NamedTuple

import numpy as np

from exactk.core.block import Block, set_counts
from exactk.core.tally import Words, fill_masks, submatrix
from exactk.model import linear
from exactk.runtime.arrays import Array
from exactk.runtime.clock import Deadline
from exactk.runtime.crew import Crew
from exactk.runtime.kernel import f32, i64, inline, inner, kernel, popcount

MOST_MEMBERS = 5000
MOST_BYTES = 2**30  # for the masks, and again for a thread's counts by vote
MOST_WORK = 3 * 10**10  # a minute or two on one core
MOST_WEIGHT = 2**10
# The gains of one set, and of all together, stay below these even when scaled for sharing.
NARROW, WIDE = 2**29, 2**53


class Cover(NamedTuple):
    """No ranking gains more on the block's first order than the amounts of the pairs that it turns, plus the
    gains of its tops of these triples."""

    # At [a, b] with a < b.
    amounts: Array
    # How much of each amount is a share of a loss that other pairs could bear instead.
    shares: Array
    # One row (a, b, c) with a < b < c for each triple, and the gains of b and of c as its top.
    triples: Array
    top_gains: Array
    # What it was made from: the loose pairs and whole weights, at [a, b], and the parts of a unit of gain in
    # which a loss is shared.
    loose: Array
    weights: Array
    grain: int


class _Votes(NamedTuple):
    """The block's votes, one by one and in words of 64 that share a weight."""

    levels: Array
    columns: Array
    counts: Array
    tail: Array
    # ``sets[r, f]``: the sets of up to r among f alternatives.
    sets: Array
    # By member a, word and member b: the votes in G[a, b], and those in G[b, a].
    over: Array
    under: Array
    word_weights: Array


class _Row(NamedTuple):
    """What the sets of one first member give its partners, of which the loose ones come first, by weight."""

    partners: Array
    loose: int
    weights: Array
    amounts: Array
    shares: Array
    # For the loose partners listed at b < c, at ``c * (c - 1) // 2 + b``: the gains of b and of c as the top.
    tops: Array
    # ``gains[i, d]`` is g of the i-th partner picked, when d is picked last.
    gains: Array
    spare: Array


def fits(block: Block) -> bool:
    """Whether it can be covered whatever is loose."""
    if block.size > MOST_MEMBERS or block.k * block.tally.ceiling >= WIDE:
        return False
    by_vote = 8 * block.size * len(block.tally.counts) * min(block.k, block.size)
    return block.k == 2 or (by_vote <= MOST_BYTES and work(block) <= MOST_WORK)


def is_exact(block: Block, loose: Array) -> bool:
    """Whether the cover is then the linear model, and so the same for any weights."""
    return block.k == 2 or (block.k == 3 and not np.triu((block.relation == 0) & ~loose, 1).any())


def work(block: Block) -> int:
    """About what one cover costs, in entries of a matrix."""
    members = np.bincount(np.triu(block.relation == 0, 1).sum(axis=1))
    words, by_votes = _words(block), len(block.tally.counts) // 3 + 5
    return (
        sum(
            int(members[count])
            * comb(count, size)
            * (size + 1)
            * (words + 1 if words and size == block.k - 1 else by_votes)
            for count in np.flatnonzero(members).tolist()
            for size in range(1, min(block.k, count + 1))
        )
        // 2
    )


def cover(
    block: Block, loose: Array, weights: Array, spare: Array, crew: Crew, deadline: Deadline
) -> Cover | None:
    """Any pairs may be called ``loose``, and have any ``weights`` from 0 to 1. None if time runs out.

    In each set, the two heaviest loose partners are kept exactly, and firm ones share a loss by weight.
    A triple of loose pairs that gains nothing is listed only if all three are ``spare``.
    """
    n, relation, stop = block.size, block.relation, deadline.flag
    loose = np.triu((spare if block.k == 2 else loose) & (relation == 0), 1)
    amounts, shares = np.zeros((n, n), np.int64), np.zeros((n, n), np.int64)
    if block.k == 2:
        amounts, triples = np.triu(-block.delta * (relation == 0)), triangles(loose)
        tops = np.zeros((len(triples), 2), np.int64)
        return Cover(amounts, shares, triples, tops, loose, np.ones((n, n), np.int16), 1)
    if is_exact(block, loose):
        if (model := linear.build(block, deadline)) is None:
            return None
        amounts[model.pairs[:, 0], model.pairs[:, 1]], (a, b, c) = -model.pair_gains, model.members.T
        listed = model.top_gains.any(axis=1) | (spare[a, b] & spare[a, c] & spare[b, c])
        triples, tops = model.members[listed], model.top_gains[listed, 1:]
        return Cover(amounts, shares, triples, tops, loose, np.ones((n, n), np.int16), 1)
    degrees = loose.sum(axis=1)
    starts = np.concatenate(([0], np.cumsum(degrees * (degrees - 1) // 2)))
    triples, tops = np.empty((starts[-1], 3), np.int64), np.zeros((starts[-1], 2), np.int64)
    grain = min(64 * MOST_WEIGHT, WIDE // block.tally.ceiling, NARROW // block.tally.profile.votes or 1)
    whole = (1 + np.clip(weights, 0, 1) * (MOST_WEIGHT - 1)).astype(np.int16)
    out = Cover(amounts, shares, triples, tops, loose, whole, grain)
    crew.spread(_cover, _votes_of(block), relation, out, starts, stop)
    if stop[0]:
        return None
    count = _fold(relation, out, spare)
    return out._replace(triples=triples[:count].copy(), top_gains=tops[:count].copy())


def triangles(upper: Array) -> Array:
    """The triples a < b < c of three such pairs, in ascending order."""
    found = [np.empty((0, 3), np.int64)]
    for a in np.flatnonzero(upper.sum(axis=1) > 1):
        partners = np.flatnonzero(upper[a])
        found.append(np.insert(partners[np.argwhere(submatrix(upper, partners))], 0, a, axis=1))
    return np.ascontiguousarray(np.concatenate(found))


def _votes_of(block: Block) -> _Votes:
    tally = block.tally
    # A set of a and r partners has room for k − 1 − r others.
    rooms = range(block.k - 2, max(-1, block.k - 2 - block.size), -1)
    sets = np.array(
        [1 + set_counts(tally.n, room + 1) if room else np.ones(tally.n, np.int64) for room in rooms]
    )
    words = Words(*(each[: _words(block)] for each in tally.words))
    over = np.empty((block.size, len(words.weights), block.size), np.uint64)
    fill_masks(words, block.levels, over)
    under = np.ascontiguousarray(over.T)
    return _Votes(block.levels, block.columns, tally.counts, block.tail, sets, over, under, words.weights)


def _words(block: Block) -> int:
    """How many words the sets of k are counted in. 0 where they are counted vote by vote, like the others."""
    words = len(block.tally.words.weights)
    useful = 2 < block.k <= block.size and block.tally.profile.votes <= NARROW
    return words if useful and 16 * block.size**2 * words <= MOST_BYTES else 0


@kernel
def _cover(
    votes: _Votes, relation: Array, out: Cover, starts: Array, stop: Array, part: int, parts: int
) -> None:
    loose, weights, grain = out.loose, out.weights, out.grain
    n, m, most, words = len(relation), votes.counts.size, len(votes.sets), votes.word_weights.size
    partners, picked, sums = np.empty(n, np.int64), np.empty(most + 1, np.int64), np.empty((2, n), np.int64)
    gains, narrow_gains = np.empty((most + 1, n), np.int64), np.empty((most + 2, n), np.int32)
    worth, best = np.empty((most, n + 1, m), np.int64), np.empty((most, m), np.int16)
    # By the partners picked so far, word and next partner: the votes in which that one tops them and a.
    beats = np.empty((most, words, n), np.uint64)
    # By a or a picked partner, word and next partner: the votes in which that one is no higher.
    holds = np.empty((most, words, n), np.uint64)
    # By a vote's level, plus one: how many of those known to follow a stand there or lower.
    lower = np.empty(votes.sets.shape[1] + 2, np.int64)
    for a in range(part, n, parts):
        count, loose_count = _list_partners(relation[a], loose[a], weights[a], a, partners)
        mine, tops, own = partners[:count], out.top_gains[starts[a] : starts[a + 1]], narrow_gains[most + 1]
        row = _Row(mine, loose_count, own, sums[0], sums[1], tops, gains, gains[most])
        narrow = _Row(mine, loose_count, own, sums[0], sums[1], tops, narrow_gains, narrow_gains[most])
        for i in range(count):
            row.weights[i], row.amounts[i], row.shares[i] = weights[a, partners[i]], 0, 0
        _weigh(votes, relation[a], a, mine, lower, worth)
        _walk(votes, a, row, narrow, picked, worth, best, beats, holds, grain, stop)
        for i in range(count):
            out.shares[a, partners[i]] = row.shares[i] // grain
            out.amounts[a, partners[i]] = row.amounts[i] - row.shares[i] // grain


@kernel
def _fold(relation: Array, out: Cover, spare: Array) -> int:
    """Of the gains that were collected for each two loose partners, put those on pairs that get no triple.
    The others move to the front. Returns how many they are."""
    partners, at, count = np.empty(len(relation), np.int64), 0, 0
    for a in range(len(relation)):
        for later in range(_list_partners(relation[a], out.loose[a], out.weights[a], a, partners)[1]):
            for earlier in range(later):
                first = i64(partners[earlier] > partners[later])
                b, c = min(partners[earlier], partners[later]), max(partners[earlier], partners[later])
                by_b, by_c, at = out.top_gains[at, first], out.top_gains[at, 1 - first], at + 1
                if not out.loose[b, c]:
                    out.amounts[a, b] += by_b
                    out.amounts[b, c] += 0 if relation[b, c] else max(0, by_c - min(0, by_b))
                elif by_b or by_c or (spare[a, b] and spare[a, c] and spare[b, c]):
                    out.triples[count, 0], out.triples[count, 1], out.triples[count, 2] = a, b, c
                    out.top_gains[count, 0], out.top_gains[count, 1] = by_b, by_c
                    count += 1
    return count


@inner
def _walk(
    votes: _Votes,
    a: int,
    row: _Row,
    narrow: _Row,
    picked: Array,
    worth: Array,
    best: Array,
    beats: Array,
    holds: Array,
    grain: int,
    stop: Array,
) -> None:
    """Depth first: ``picked[1 : size + 1]`` are picked, and each partner after them ends a set."""
    size, picked[0], deepest, count = 0, -1, len(votes.sets) - 1, row.partners.size
    while not stop[0]:
        if size == deepest and votes.word_weights.size:
            _gains_by_words(votes, a, narrow, picked, size, beats, holds)
            _spread(narrow, picked, size, grain)
        else:
            _extend(votes, a, row.partners, picked, size, best, beats, holds)
            _gains_by_votes(votes, a, row, picked, size, best[size], worth[size])
            _spread(row, picked, size, grain)
        if size < deepest and picked[size] + 2 < count:
            picked[size + 1] = picked[size] + 1
            size += 1
            continue
        while size and picked[size] + 2 >= count:
            size -= 1
        if not size:
            return
        picked[size] += 1


@inner
def _list_partners(known: Array, loose: Array, weights: Array, a: int, partners: Array) -> tuple[int, int]:
    """Returns how many there are, and how many of them are loose."""
    count = before = 0
    for wanted in (True, False):
        before = count
        for b in range(a + 1, known.size):
            if known[b] == 0 and loose[b] == wanted:
                at, count = count, count + 1
                while wanted and at and weights[partners[at - 1]] < weights[b]:
                    partners[at], at = partners[at - 1], at - 1
                partners[at] = b
    return count, before


@inner
def _weigh(votes: _Votes, known: Array, a: int, partners: Array, lower: Array, worth: Array) -> None:
    """``worth[r - 1, i, v]``: vote v's count, times the sets of a and r partners that partner i tops there if
    it tops those. The row after the partners is for a."""
    count = partners.size
    for v in range(votes.counts.size if count else 0):
        vote = votes.levels[v]
        for level in range(lower.size):
            lower[level] = 0
        for t in range(a + 1, known.size):
            lower[vote[t] + 1] += known[t]
        for level in range(lower.size - 2, 0, -1):
            lower[level] += lower[level + 1]
        for i in range(count + 1):
            j = partners[i] if i < count else a
            followers = votes.tail[j, v] + lower[vote[j] + 1]
            for r in range(len(votes.sets)):
                worth[r, i, v] = votes.counts[v] * votes.sets[r, followers] if vote[j] >= 0 else 0


@inner
def _extend(
    votes: _Votes, a: int, partners: Array, picked: Array, size: int, best: Array, beats: Array, holds: Array
) -> None:
    """Fill the rows ``size`` of these arrays, for the partner picked last. ``best`` is the top's level."""
    last, start, before = partners[picked[size]] if size else a, picked[size] + 1, max(0, size - 1)
    mine, rest = votes.columns[last], partners[start:]
    for v in range(mine.size):
        best[size, v] = min(best[before, v], mine[v]) if size else mine[v]
    for w in range(votes.word_weights.size):
        over, under = votes.over[last, w], votes.under[last, w]
        held, beaten, earlier = holds[size, w, start:], beats[size, w, start:], beats[before, w, start:]
        for d in range(rest.size):
            held[d] = over[np.uint64(rest[d])]
        if size:
            for d in range(rest.size):
                beaten[d] = earlier[d] & under[np.uint64(rest[d])]
        else:
            for d in range(rest.size):
                beaten[d] = under[np.uint64(rest[d])]


@inner
def _gains_by_votes(
    votes: _Votes, a: int, row: _Row, picked: Array, size: int, best: Array, worth: Array
) -> None:
    columns, partners = votes.columns, row.partners
    for d in range(picked[size] + 1, partners.size):
        other, by_a = columns[partners[d]], 0
        for i in range(-1, size + 1):
            index = partners.size if i < 0 else d if i == size else picked[i + 1]
            mine, counts, total = columns[a if i < 0 else partners[index]], worth[index], 0
            for v in range(mine.size):
                total += counts[v] if mine[v] == min(best[v], other[v]) else 0
            if i < 0:
                by_a = total
            else:
                row.gains[i, d] = total - by_a


@inner
def _gains_by_words(
    votes: _Votes, a: int, row: _Row, picked: Array, size: int, beats: Array, holds: Array
) -> None:
    """For sets of k, which have room for no one else. This is where the time goes, so the last step of
    ``_extend`` is done on the way."""
    partners, start, end, last = row.partners, picked[size] + 1, row.partners.size, row.partners[picked[size]]
    rest, by_a = partners[start:], row.spare[start:end]
    by_last, by_next = row.gains[size - 1, start:end], row.gains[size, start:end]
    for i in range(size + 1):
        gains = row.gains[i, start:end]
        for d in range(gains.size):
            gains[d] = 0
    for w in range(votes.word_weights.size):
        weight, over, under = votes.word_weights[w], votes.over[last, w], votes.under[last, w]
        of_a, of_last = (
            _topping(votes, a, partners, picked, size, w, a),
            _topping(votes, a, partners, picked, size, w, last),
        )
        held, beaten = holds[0, w, start:end], beats[size - 1, w, start:end]
        for d in range(rest.size):
            other = np.uint64(rest[d])
            by_a[d] = kept = popcount(of_a & held[d])
            by_last[d] += weight * (popcount(of_last & over[other]) - kept)
            by_next[d] += weight * (popcount(beaten[d] & under[other]) - kept)
        for i in range(1, size):
            tops = _topping(votes, a, partners, picked, size, w, partners[picked[i]])
            gains, held = row.gains[i - 1, start:end], holds[i, w, start:end]
            for d in range(rest.size):
                gains[d] += weight * (popcount(tops & held[d]) - by_a[d])


@inline
def _topping(votes: _Votes, a: int, partners: Array, picked: Array, size: int, w: int, member: int) -> Any:
    """The votes of word w in which this member tops a and the picked partners."""
    tops = votes.over[member, w, a]
    for j in range(1, size + 1):
        tops &= votes.over[member, w, partners[picked[j]]]
    return tops


@inner
def _spread(row: _Row, picked: Array, size: int, grain: int) -> None:
    """Put on pairs and triples the gains of the sets that end with each partner after those picked."""
    start, end, b, c = picked[size] + 1, row.partners.size, picked[min(1, size)], picked[min(2, size)]
    if size == 0:
        for d in range(end):
            row.amounts[d] += row.gains[0, d]
        return
    # The first two loose partners keep their gains exactly.
    exact = i64(b < row.loose) + i64(size > 1 and c < row.loose)
    if exact and size == 1:
        for d in range(start, row.loose):
            row.tops[d * (d - 1) // 2 + b, 0] += row.gains[0, d]
            row.tops[d * (d - 1) // 2 + b, 1] += row.gains[1, d]
        start = max(start, row.loose)
    floor = row.spare[start:end]
    for d in range(floor.size):
        floor[d] = 0
    for i in range(exact):
        gains, total = row.gains[i, start:end], 0
        for d in range(floor.size):
            total += gains[d]
            floor[d] = min(floor[d], gains[d])
        if exact == 1:
            row.amounts[b] += total
        else:
            row.tops[c * (c - 1) // 2 + b, i] += total
    _spread_excess(row, picked, size, exact, start)
    if not exact:
        _share_losses(row, picked, size, grain)


@inner
def _spread_excess(row: _Row, picked: Array, size: int, exact: int, start: int) -> None:
    """What each other partner gains above the floor. A loose one must top the first loose one too."""
    b, end, word = picked[1], row.partners.size, row.gains.dtype.type
    floors, firm = row.spare[start:end], max(start, row.loose)
    for i in range(exact, size):
        j, own, total = picked[i + 1], row.gains[i, start:end], 0
        for d in range(floors.size):
            total += max(word(0), word(own[d] - floors[d]))
        if j < row.loose:
            row.tops[j * (j - 1) // 2 + b, 1] += total
        else:
            row.amounts[j] += total
    for d in range(start, firm):
        row.tops[d * (d - 1) // 2 + b, 1] += max(0, row.gains[size, d] - row.spare[d])
    gains, amounts, floor = row.gains[size, firm:end], row.amounts[firm:end], row.spare[firm:end]
    for d in range(floor.size):
        amounts[d] += max(word(0), word(gains[d] - floor[d]))


@inner
def _share_losses(row: _Row, picked: Array, size: int, grain: int) -> None:
    """Where every partner would lose as the top, the least of those losses is shared out by weight.

    A float only proposes what each unit of weight gets. It is checked in integers, and dropped if too much.
    """
    start, end, word = picked[size] + 1, row.partners.size, row.gains.dtype.type
    best, weights, shares = row.gains[size, start:end], row.weights[start:end], row.shares[start:end]
    others = total = 0
    for i in range(size):
        gains, others = row.gains[i, start:end], others + row.weights[picked[i + 1]]
        for d in range(best.size):
            best[d] = max(best[d], gains[d])
    for d in range(best.size):
        amount, parts = word(max(word(0), word(-best[d])) * word(grain)), word(word(others) + weights[d])
        unit = word(f32(amount) * f32(0.99999) / f32(parts))
        unit = unit if word(unit * parts) <= amount else word(0)
        shares[d] += word(unit * weights[d])
        total += unit
    for i in range(size):
        row.shares[picked[i + 1]] += total * row.weights[picked[i + 1]]
