"""The exchange rule, which docs/exchange-rule.md states and proves.

The kernels number the alternatives by their place in a good ranking ρ. Only pairs x < y can pass,
and they are tested the widest apart first, a band of widths at a time. Within a band every test
sees the same order, so the result does not depend on the number of workers.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from exactk.core.precedences import Guarantee, Precedences, add_pair
from exactk.core.tally import Margins, q_row, submatrix
from exactk.prune.job import Job, iterate
from exactk.prune.likeness import (
    links,
    note_unanimity,
    twin_classes,
    unheard,
    with_twins_in_line,
    with_unanimity,
)
from exactk.runtime.arrays import Array
from exactk.runtime.crew import Crew
from exactk.runtime.kernel import i64, inline, inner, kernel, lean

BANDS = 48
UNKNOWN_LEAD = -(2**58)
UNTESTED = 2**31 - 1  # a stamp for the pairs that are passed over
WEIGHTS = ((1, 1), (1, 3), (3, 1), (0, 1), (1, 0))
# Below this many open pairs times alternatives, a round is over before threads have paid for themselves.
THREADED_WORK = 500_000
# Where an engine comes next, the rule is left out if a round may cost more than this.
MOST_WORK = 5 * 10**10


class Sweep(NamedTuple):
    """What one band of tests leaves for the next."""

    relation: Array
    # The stamps of each pair's last test and of each alternative's last new pair. A pair is tested again
    # only if an alternative that matters to it was touched since.
    tested: Array
    touched: Array
    # For each alternative, the first that is not known to precede it.
    firsts: Array
    # Floors that spare work and never change a result, so threads may overwrite each other's.
    leads: Array
    stop: Array


class _Scratch(NamedTuple):
    rows: Array
    role: Array
    movable: Array
    outside: Array
    bounds: Array


def exchange(job: Job) -> Precedences:
    return _run(job, one=False)


def exchange_one(job: Job) -> Precedences:
    return _run(job, one=True)


def _run(job: Job, one: bool) -> Precedences:
    dear = not job.tally.fits_table or _too_dear(job)
    if dear and not job.known.rounds:
        # Where tests are dear, first take the pairs on which the votes are unanimous.
        job = replace(job, known=_at_once(job, with_unanimity(job.problem, job.deadline)))
        note_unanimity(job.case, job.problem, job.known.relation)
    if job.known.pairs_fixed == job.known.pairs_total or job.deadline.check() or (dear and _too_dear(job)):
        return job.known
    # Without a table, twins are too many to test. They have no order in every median, and any in some.
    twins = [] if job.tally.fits_table else twin_classes(job.problem, range(job.tally.n))
    # These may stand anywhere, so they go last, where they keep no block together. A proof has no such step.
    mute = (
        np.empty(0, np.int64)
        if job.tally.fits_table or job.case
        else unheard(job.problem, job.known.relation)
    )
    # With so few pairs open but for twins, an engine is done before the tests have been set up.
    needless = job.impatient and bool(twins) and _degrees(job, twins).sum() <= 2 * job.tally.n
    order = job.hint if needless and job.hint is not None else job.ranking()
    if job.deadline.check():
        return job.known
    order = order[np.argsort(np.isin(order, mute), kind="stable")]
    place = np.argsort(order)
    twins = [sorted(members, key=place.__getitem__) for members in twins]
    if needless:
        if not one:
            return job.known
        job.case.rho = order
        return _beside(job.known, _lined_up(job, twins, mute, np.arange(len(order))))
    twins = [place[members].tolist() for members in twins]
    sweeper = _Sweeper(job, order, twins)
    with sweeper.crew:
        strict = iterate(replace(job, known=_renumbered(job.known, order)), sweeper.round)
        certain = _renumbered(strict, place)
        if not one or job.deadline.check():
            return certain
        sweeper.accept_equality()
        job.case.rho = order
        lined = _lined_up(replace(job, known=strict), twins, place[mute], order)
        return _beside(certain, _renumbered(iterate(replace(job, known=lined), sweeper.round), place))


def _beside(certain: Precedences, some: Precedences) -> Precedences:
    return replace(some, certain=certain if certain.guarantee is Guarantee.EVERY else None)


def _lined_up(job: Job, twins: list[list[int]], mute: Array, order: Array) -> Precedences:
    """One round that puts twins in line and the mute last. Here ``order[i]`` is numbered i."""
    if not twins:
        return job.known
    lined = with_twins_in_line(job.known.relation, twins)
    heard = np.delete(np.arange(len(order)), mute)
    lined[np.ix_(heard, mute)], lined[np.ix_(mute, heard)] = 1, -1
    found = _at_once(job, lined)
    if found.rounds > job.known.rounds:
        job.case.note("unanimous", order[links(twins)])
    return found


def _too_dear(job: Job) -> bool:
    """Whether to leave the open pairs to the engine. A test passes over all t for each z that is open too."""
    tally = job.tally
    if not job.impatient or tally.k == 2 or tally.n**4 * len(tally.counts) <= MOST_WORK:
        return False
    degrees = _degrees(job, twin_classes(job.problem, range(tally.n)))
    return int(degrees @ degrees) * tally.n * (1 if tally.fits_table else len(tally.counts)) > MOST_WORK


def _degrees(job: Job, twins: list[list[int]]) -> Array:
    """With one of each class of twins: for each alternative, those that are open with it, and itself."""
    distinct = np.delete(np.arange(job.tally.n), [a for members in twins for a in members[1:]])
    return np.count_nonzero(submatrix(job.known.relation, distinct) == 0, axis=1)


def _at_once(job: Job, closed: Array) -> Precedences:
    """One round, whose outcome is at hand."""

    def one_round(relation: Array) -> int:
        relation[:] = closed
        return int(np.count_nonzero(closed)) // 2 - job.known.pairs_fixed

    return iterate(job, one_round, once=True)


def _renumbered(known: Precedences, order: Array) -> Precedences:
    round_of = None if known.round_of is None else submatrix(known.round_of, order)
    return replace(known, relation=submatrix(known.relation, order), round_of=round_of)


class _Sweeper:
    def __init__(self, job: Job, order: Array, twins: list[list[int]]) -> None:
        tally, n = job.tally, job.tally.n
        self.stop, self.case, self.order = job.deadline.flag, job.case, order
        self.crew = Crew(job.workers)
        self.margins = job.problem.reordered(order).margins(self.stop)
        self.sums = np.empty(0, np.int32 if tally.word is np.int16 else np.int64)
        self.tested, self.touched = np.zeros((n, n), np.int32), np.zeros(n, np.int32)
        self.leads = np.full((n, n), UNKNOWN_LEAD) if tally.k > 2 else self.margins.delta
        for among in (np.ix_(members, members) for members in twins):
            self.tested[among], self.leads[among] = UNTESTED, 0
        self.stamp = 0
        self.least = 1

    def accept_equality(self) -> None:
        self.least = 0
        self.tested[:] = 0

    def round(self, relation: Array) -> int:
        n, was_open = len(relation), relation == 0
        width = -(-n // BANDS)
        state = Sweep(
            relation, self.tested, self.touched, (relation >= 0).argmax(axis=1), self.leads, self.stop
        )
        heavy = (relation.size - np.count_nonzero(relation)) // 2 * n >= THREADED_WORK
        if not heavy or self.crew.size == 1:
            direct = sweep(self.margins, state, self.sums, self.least, width, self.stamp)
        else:
            direct = 0
            for band, widest in enumerate(range(n - 1, 0, -width), self.stamp + 1):
                self.crew.run(_test_band, self.margins, state, self.sums, self.least, widest, width, band)
                direct += _absorb_band(state, widest, width, band)
        self.stamp += BANDS
        if self.case and direct:
            pairs = np.argwhere(was_open & (self.tested < 0) & (relation > 0))
            widest_first = np.argsort(pairs[:, 0] - pairs[:, 1], kind="stable")
            self.case.exchanges(WEIGHTS, self.order[pairs[widest_first]])
        return direct


@kernel
def sweep(margins: Margins, state: Sweep, sums: Array, least: int, width: int, stamp: int) -> int:
    direct = 0
    for widest in range(len(state.relation) - 1, 0, -width):
        stamp += 1
        _test_band(margins, state, sums, least, widest, width, stamp, i64(0), i64(1))
        direct += _absorb_band(state, widest, width, stamp)
    return direct


@kernel
def _test_band(
    margins: Margins,
    state: Sweep,
    sums: Array,
    least: int,
    widest: int,
    width: int,
    stamp: int,
    part: int,
    parts: int,
) -> None:
    """Test the open pairs of a band, and mark those that pass with -1 in ``tested``."""
    relation, tested, stop = state.relation, state.tested, state.stop
    n = len(relation)
    rows, roles = np.empty((3, n), margins.table.dtype), np.empty(n, np.int8)
    scratch = _Scratch(rows, roles, np.empty(n, np.int64), np.empty(n, np.int64), np.empty(5, np.int64))
    for x in range(part, n, parts):
        for y in range(x + max(1, widest - width + 1), min(n, x + widest + 1)):
            if relation[x, y] == 0 and tested[x, y] != UNTESTED and not stop[0]:
                passed = _passes(margins, state, x, y, least, sums, scratch)
                tested[x, y] = -1 if passed else stamp


@lean
def _absorb_band(state: Sweep, widest: int, width: int, stamp: int) -> int:
    relation, tested, firsts, stop = state.relation, state.tested, state.firsts, state.stop
    direct = 0
    for gap in range(widest, max(0, widest - width), -1):
        for x in range(len(relation) - gap):
            if tested[x, x + gap] < 0 and relation[x, x + gap] == 0 and not stop[0]:
                direct += 1
                add_pair(relation, x, x + gap, state.touched, stamp)
    for a in range(len(relation)):
        while relation[a, firsts[a]] < 0:
            firsts[a] += 1
    return direct


@inner
def _passes(
    margins: Margins, state: Sweep, x: int, y: int, least: int, sums: Array, scratch: _Scratch
) -> bool:
    """Whether B > 0 for some weights, or B ≥ ``least`` for (1, 1).

    B starts with every z outside the stretch from y to x. Each z then takes off what it would save by
    standing inside, so B only falls and a failure shows early. For most z, two entries of ``leads``
    already show that it would save nothing. The rest cost a pass over two rows of Q.
    """
    delta = margins.delta
    relation, tested, touched, firsts, leads, stop = state
    spare, role, movable, outside, bounds = scratch
    start, after_x, after_y = firsts[y], relation[x], relation[y]
    # role[t] is -1 outside Y, 1 where x≺t, and 0 for the rest, which may stand between y and x.
    roles, rest_x, rest_y = role[start:], after_x[start:], after_y[start:]
    for t in range(roles.size):
        roles[t] = -1 if rest_y[t] < 0 else max(rest_x[t], 0)
    role[x] = role[y] = -1
    count, newest = 0, max(touched[x], touched[y])
    for t in range(start, len(relation)):
        if role[t] == 0:
            movable[count], count, newest = t, count + 1, max(newest, touched[t])
    if newest < tested[x, y]:
        return False
    q_xy = q_row(margins, x, y, start, spare[0])
    base, rest = delta[x, y], q_xy[start:]
    for t in range(rest.size):
        base += rest[t] if roles[t] > 0 else 0
    for i in range(count):
        z = movable[i]
        outside[z] = q_xy[z] if after_y[z] > 0 else 0 if after_x[z] < 0 else min(0, q_xy[z])
        base += outside[z]
    if base < least:
        return False
    for w in range(5):
        bounds[w] = (WEIGHTS[w][0] + WEIGHTS[w][1]) * base
    # The first pass settles (1, 1), and leaves to a second the z that matter only to the other weights.
    for weights in (1, 5):
        left = 0
        for i in range(count):
            z = movable[i]
            first, second = leads[z, y] - outside[z], leads[x, z] + q_xy[z] - outside[z]
            saves = False
            for w in range(weights):
                saves |= bounds[w] >= 0 and WEIGHTS[w][0] * first + WEIGHTS[w][1] * second < 0
            if not saves:
                movable[left], left = z, left + 1
                continue
            first, second = delta[z, y] - outside[z], delta[x, z] + q_xy[z] - outside[z]
            inner = (0, 0, 0, 0, 0)
            if margins.counts.size:
                q_zy = q_row(margins, z, y, start, spare[1])
                q_xz = q_row(margins, x, z, min(start, firsts[z]), spare[2])
                leads[z, y] = delta[z, y] + _lead(q_zy, relation[z], after_y, start, sums)
                leads[x, z] = delta[x, z] + _lead(q_xz, after_x, relation[z], firsts[z], sums)
                first += q_zy[x]
                inner = _inner_sums(q_zy[start:], q_xz[start:], roles, relation[z, start:], sums)
            alive = False
            for w in range(5):
                if bounds[w] >= 0:
                    bounds[w] += min(0, WEIGHTS[w][0] * first + WEIGHTS[w][1] * second + inner[w])
                    alive |= bounds[w] >= (least if w == 0 else 1)
            if not alive or stop[0]:
                return False
        if bounds[0] >= least:
            break
        count = left
    return True


@inline
def _lead(q_ab: Array, after_a: Array, after_b: Array, start: int, sums: Array) -> int:
    """The least that Σ_t Q_abt can be over the t that follow a, where b does not follow a by a known pair.

    It stays a valid floor as the order grows, and the leads of (z, y) and (x, z) add up to a floor of in_Z.
    """
    word, q, from_a, from_b = sums.dtype.type, q_ab[start:], after_a[start:], after_b[start:]
    total, huge = word(0), word(np.iinfo(sums.dtype).max)
    for t in range(q.size):
        value = word(word(q[t]) & word(-i64(from_b[t] >= 0)))
        total = word(total + min(value, huge if from_a[t] > 0 else word(0)))
    return i64(total)


@inline
def _inner_sums(
    q_zy: Array, q_xz: Array, role: Array, after_z: Array, sums: Array
) -> tuple[int, int, int, int, int]:
    """Σ_t f(p·Q_zyt + q·Q_xzt) for all five weights, without a branch and in ``sums``' type, to vectorise."""
    word = sums.dtype.type
    zero, huge = word(0), word(np.iinfo(sums.dtype).max)
    s0 = s1 = s2 = s3 = s4 = zero
    for t in range(q_zy.size):
        keep = word(-i64((role[t] >= 0) & (after_z[t] >= 0)))
        cap = huge if (role[t] > 0) | (after_z[t] > 0) else zero
        a, b = word(word(q_zy[t]) & keep), word(word(q_xz[t]) & keep)
        s0 = word(s0 + min(word(a + b), cap))
        s1 = word(s1 + min(word(a + 3 * b), cap))
        s2 = word(s2 + min(word(3 * a + b), cap))
        s3 = word(s3 + min(b, cap))
        s4 = word(s4 + min(a, cap))
    return i64(s0), i64(s1), i64(s2), i64(s3), i64(s4)
