"""The exchange rule, which docs/exchange-rule.md states and proves.

The kernels number the alternatives by their place in a good ranking ρ. Only pairs x < y can pass,
and they are tested the widest apart first, a band of widths at a time. Within a band every test
sees the same order, so the result does not depend on the number of workers.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from exactk.core.precedences import Precedences
from exactk.core.tally import Margins, q_row, submatrix
from exactk.prune.job import Job, iterate
from exactk.prune.twins import Twins
from exactk.prune.unanimity import UNANIMOUS_FIRST, beyond_demands, unheard, with_unanimity
from exactk.runtime.arrays import Array
from exactk.runtime.crew import Crew
from exactk.runtime.kernel import across, i64, inline, inner, kernel, lean, smaller, summed

BANDS = 48
UNTESTED = 2**31 - 1  # a stamp for the pairs that are passed over
WEIGHTS = ((1, 1), (1, 3), (3, 1), (0, 1), (1, 0))
# Below this many open pairs times alternatives, a round is over before threads have paid for themselves.
# For k=3, each counts so many times.
THREADED_WORK, DEARER_BY_Q = 2 * 10**7, 10
# Where an engine comes next, the rule is left out if a round may cost more than this.
MOST_WORK = 10**10
# Where the first N places are asked for, it then still tests the pairs that start in the first N times this,
# unless even they may cost more than this.
LEADERS_A_PLACE, MOST_LEADERS_WORK = 2, 10**11
# With so few pairs open in every median, the one lattice that the ties need is the quickest proof too.
FEW_OPEN = 45


class Sweep(NamedTuple):
    """What one band of tests leaves for the next."""

    relation: Array
    # The stamps of each pair's last test and of each alternative's last new pair. A pair is tested again
    # only if an alternative that matters to it was touched since.
    tested: Array
    touched: Array
    # For each alternative, so many of the first are known to precede it, and in a second row, so many of the
    # last to follow it. What lies between is its span.
    ends: Array
    # For k=3, inside(z) is at least q·(leads[x, z] + Q_xyz) − p·lags[y, z], however the order grows.
    # They spare work and never change a result, so threads may overwrite each other's.
    leads: Array
    lags: Array
    stop: Array


class _Scratch(NamedTuple):
    rows_of_q: Array
    rows: Array


def exchange(job: Job) -> Precedences:
    job, leaders = _after_unanimity(job)
    return _Sweeper(job, leaders).run(job, least=1) if leaders else job.known


def exchange_one(job: Job) -> Precedences:
    """Its ``certain`` is all that it found before it leaned on ρ."""
    job, leaders = _after_unanimity(job)
    if not leaders:
        return _as_certain(job.known)
    sweeper = _Sweeper(job, leaders)
    known = _as_certain(sweeper.run(job, least=1) if job.keeps_certain else job.known)
    is_enough = job.keeps_certain and job.impatient and known.pairs_total - known.pairs_fixed <= FEW_OPEN
    if is_enough or job.deadline.check():
        return known
    job = replace(job, known=known)
    job.case.end_opening(rho=sweeper.order)
    if not job.tally.fits_table:
        job = replace(job, known=_lined_up(job, sweeper.order))
    return sweeper.run(job, least=0)


def _as_certain(known: Precedences) -> Precedences:
    return replace(known, certain=known.in_every_median)


def _after_unanimity(job: Job) -> tuple[Job, int]:
    """Where tests are dear, the unanimous pairs come first. Returns the leaders too: 0 if no test is due."""
    tally = job.tally
    is_dear = not tally.fits_table or _leaders(job) < tally.n
    if not job.known.rounds and (is_dear or (job.impatient and tally.n >= UNANIMOUS_FIRST)):
        job = replace(job, known=_at_once(job, with_unanimity(job.problem, job.deadline)))
        if job.case:
            job.case.note("unanimous", beyond_demands(job.problem, job.known.relation))
    if job.known.complete or job.deadline.check():
        return job, 0
    return job, _leaders(job) if is_dear else tally.n


def _mute(job: Job) -> Array:
    """Those who may stand anywhere. They go last, where they keep no block together, but not in a proof."""
    return np.empty(0, np.int64) if job.case else unheard(job.problem, job.known.relation)


def _lined_up(job: Job, order: Array) -> Precedences:
    """One round that puts twins in line as they stand in ``order``, and the mute last."""
    if not (twins := Twins(job.problem, order)):
        return job.known
    lined, mute = twins.reduce(job.known.relation), _mute(job)
    heard = np.delete(np.arange(len(order)), mute)
    lined[np.ix_(heard, mute)], lined[np.ix_(mute, heard)] = 1, -1
    found = _at_once(job, lined)
    if found.rounds > job.known.rounds:
        job.case.note("unanimous", twins.links)
    return found


def _leaders(job: Job) -> int:
    """How many of the ranking's first have their pairs tested. The others' are left to the engine.

    A test passes over all t for each z that is open too.
    """
    tally, n = job.tally, job.tally.n
    if not job.impatient or tally.k == 2 or n**4 * len(tally.counts) <= MOST_WORK:
        return n
    degrees = _degrees(job, Twins(job.problem, range(n)))
    work = int(degrees @ degrees) * n * (1 if tally.fits_table else len(tally.counts))
    leaders = min(n, LEADERS_A_PLACE * job.top)
    return n if work <= MOST_WORK else leaders if work * leaders <= MOST_LEADERS_WORK * n else 0


def _degrees(job: Job, twins: Twins) -> Array:
    """With one of each class of twins: for each alternative, those that are open with it, and itself."""
    distinct = np.delete(np.arange(job.tally.n), twins.copies)
    return np.count_nonzero(submatrix(job.known.relation, distinct) == 0, axis=1)


def _at_once(job: Job, closed: Array) -> Precedences:
    """One round, whose outcome is at hand."""

    def one_round(relation: Array) -> int:
        relation[:] = closed
        return int(np.count_nonzero(closed)) // 2 - job.known.pairs_fixed

    return iterate(job, one_round, once=True)


class _Sweeper:
    """The rounds of the rule, with ``order[i]`` numbered i."""

    def __init__(self, job: Job, leaders: int) -> None:
        tally, n = job.tally, job.tally.n
        # Without a table, twins are too many to test. They have no order in every median, and any in some.
        twins = Twins(job.problem, () if tally.fits_table else range(n))
        # With so few pairs open but for twins, an engine is done before the tests have been set up.
        self.is_needless = job.impatient and bool(twins) and _degrees(job, twins).sum() <= 2 * n
        self.order = job.hint if self.is_needless and job.hint is not None else job.ranking()
        if not tally.fits_table:
            self.order = self.order[np.argsort(np.isin(self.order, _mute(job)), kind="stable")]
        self.is_needless |= job.deadline.check()
        if not self.is_needless:
            self._set_up(job, twins, leaders)

    def _set_up(self, job: Job, twins: Twins, leaders: int) -> None:
        tally, n, order = job.tally, job.tally.n, self.order
        self.stop, self.case, self.workers = job.deadline.flag, job.case, job.workers
        self.margins = job.problem.margins(self.stop, order)
        self.sums = sums_for(tally.k, tally.word)
        self.tested, self.touched = np.zeros((n, n), np.int32), np.zeros(n, np.int32)
        self.ends = np.zeros((2, n), np.int64)
        self.leads, self.lags = first_floors(self.margins.delta, tally.profile.votes, tally.k)
        for members in twins.classes:
            among = np.ix_(*[np.argsort(order)[members]] * 2)
            self.tested[among] = UNTESTED
            self.leads[among] = self.lags[among] = 0
        self.tested[leaders:] = UNTESTED
        self.stamp, self.least = 0, 1

    def run(self, job: Job, least: int) -> Precedences:
        """Rounds until none adds a pair. B ≥ ``least`` will do for the weights (1, 1)."""
        if self.is_needless:
            return job.known
        if least < self.least:
            self.least, self.tested[:] = least, 0
        return iterate(job, self.round, order=self.order)

    def round(self, relation: Array) -> int:
        n, was_open = len(relation), relation == 0 if self.case else None
        width = -(-n // BANDS)
        state = Sweep(relation, self.tested, self.touched, self.ends, self.leads, self.lags, self.stop)
        if not self.stamp:
            _absorb_band(state, 0, width, 0)  # With no pair in this band, it only narrows the spans.
        if self.workers > 1 and self._heavy(relation):
            direct = self._in_threads(state, width)
        else:
            direct = sweep(self.margins, state, self.sums, self.least, width, self.stamp, n - 1, 0, 1)
        self.stamp += BANDS
        if was_open is not None and direct:
            pairs = np.argwhere(was_open & (self.tested < 0) & (relation > 0))
            widest_first = np.argsort(pairs[:, 0] - pairs[:, 1], kind="stable")
            self.case.exchanges(WEIGHTS, self.order[pairs[widest_first]])
        return direct

    def _heavy(self, relation: Array) -> bool:
        n = len(relation)
        test = n * (DEARER_BY_Q if self.margins.counts.size else 1)
        return (
            n * n * test >= THREADED_WORK
            and (n * n - int(np.count_nonzero(relation))) // 2 * test >= THREADED_WORK
        )

    def _in_threads(self, state: Sweep, width: int) -> int:
        direct, rule = 0, (self.margins, state, self.sums, self.least, width)
        with Crew(self.workers) as crew:
            for band, widest in enumerate(range(len(state.relation) - 1, 0, -width), self.stamp):
                if any(crew.run(sweep, *rule, band, widest)):
                    direct += _absorb_band(state, widest, width, band + 1)
        return direct


def sums_for(k: int, word: type) -> Array | None:
    """An array whose type holds the sum of a row of Q, if there is a Q."""
    return None if k == 2 else np.empty(0, np.int32 if word is np.int16 else np.int64)


def first_floors(delta: Array, votes: int, k: int) -> tuple[Array, Array]:
    """``leads`` and ``lags`` before any row of Q is read, whose entries are no larger than ``votes``."""
    slack = votes * delta.shape[-1]
    return (delta, delta) if k == 2 else (delta - slack, delta + slack)


@kernel
def sweep(
    margins: Margins,
    state: Sweep,
    sums: Array | None,
    least: int,
    width: int,
    stamp: int,
    widest: int,
    part: int,
    parts: int,
) -> int:
    """Test the open pairs from ``widest`` down, and mark those that pass with -1 in ``tested``.

    As the only part it adds them after each band, and returns how many were still open. As one of several
    it ends after one band, and returns how many it marked. ``sums`` is None for k=2, so that only the test
    that is needed is compiled.
    """
    relation, tested, ends, stop = state.relation, state.tested, state.ends, state.stop
    n, direct = len(relation), 0
    scratch = _Scratch(np.empty((3, n), margins.table.dtype), np.empty((5, max(n, 5)), np.int64))
    while widest > 0:
        narrowest, marked, stamp = max(1, widest - width + 1), 0, stamp + 1
        for x in range(part, n - narrowest, parts):
            for y in range(x + narrowest, min(n - ends[1, x], x + widest + 1)):
                if relation[x, y] == 0 and tested[x, y] != UNTESTED and not stop[0]:
                    if sums is None:
                        passed = _passes_by_delta(margins.delta, relation, ends, x, y, least)
                    else:
                        passed = _passes(margins, state, x, y, least, sums, scratch)
                    tested[x, y] = -1 if passed else stamp
                    marked += passed
        if parts > 1:
            return marked
        if marked:
            direct += _absorb_band(state, widest, width, stamp)
        widest -= width
    return direct


@lean
def _absorb_band(state: Sweep, widest: int, width: int, stamp: int) -> int:
    """Add the marked pairs, and close. Only those in the spans of x and y can gain a pair."""
    relation, tested, touched, ends = state.relation, state.tested, state.touched, state.ends
    n, direct = len(relation), 0
    for gap in range(widest, max(0, widest - width), -1):
        for x in range(n - gap):
            y = x + gap
            if y < n - ends[1, x] and tested[x, y] < 0 and relation[x, y] == 0 and not state.stop[0]:
                direct += 1
                for a in range(ends[0, y], x + 1):
                    if relation[y, a] == 0 and (a == x or relation[x, a] < 0):
                        for b in range(y, n - ends[1, a]):
                            if relation[a, b] == 0 and (b == y or relation[y, b] > 0):
                                relation[a, b], relation[b, a] = 1, -1
                                touched[a] = touched[b] = stamp
    for a in range(n):
        while relation[a, ends[0, a]] < 0:
            ends[0, a] += 1
        while relation[a, n - 1 - ends[1, a]] > 0:
            ends[1, a] += 1
    return direct


@inner
def _passes_by_delta(delta: Array, relation: Array, ends: Array, x: int, y: int, least: int) -> bool:
    """The test for k=2, where Q is 0."""
    start, end, base = ends[0, y], len(relation) - ends[1, x], delta[x, y]
    from_x, from_y = relation[x, start:end], relation[y, start:end]
    leads, lags = delta[x, start:end], delta[y, start:end]
    b0, b1, b2, b3, b4 = 2 * base, 4 * base, 4 * base, base, base
    for z in across(leads.size):
        movable = -i64((from_y[z] >= 0) & (from_x[z] <= 0))
        s0, s1, s2, s3, s4 = _weighted(-lags[z] & movable, leads[z] & movable)
        b0, b1, b2, b3, b4 = b0 + s0, b1 + s1, b2 + s2, b3 + s3, b4 + s4
    return b0 >= least or max(b1, b2, b3, b4) > 0


@inline
def _weighted(first: int, second: int) -> tuple[int, int, int, int, int]:
    """min(0, p·first + q·second) for each of ``WEIGHTS``."""
    return (
        summed(smaller(first + second, 0)),
        summed(smaller(first + 3 * second, 0)),
        summed(smaller(3 * first + second, 0)),
        summed(smaller(second, 0)),
        summed(smaller(first, 0)),
    )


@inner
def _passes(
    margins: Margins, state: Sweep, x: int, y: int, least: int, sums: Array, scratch: _Scratch
) -> bool:
    """Whether B > 0 for some weights, or B ≥ ``least`` for (1, 1).

    B is at most its value with every z outside the stretch from y to x, and at least what ``leads`` and
    ``lags`` allow. Counting what a z saves by standing inside takes a pass over two rows of Q, and brings
    the two closer. That is done only until they agree on the outcome.
    """
    relation, ends, (spare, rows) = state.relation, state.ends, scratch
    start, end = ends[0, y], len(relation) - ends[1, x]
    from_x, from_y = relation[x, start:end], relation[y, start:end]
    touched, last_test, news = state.touched[start:end], state.tested[x, y], 0
    for z in across(touched.size):
        news += summed((from_y[z] >= 0) & (from_x[z] <= 0) & (touched[z] >= last_test))
    if not news:
        return False
    row = q_row(margins, x, y, start, spare[0])
    q_xy, base = row[start:end], margins.delta[x, y] + _total(row[end:], sums)
    outside, firsts, seconds, floors, ceilings = rows[0], rows[1], rows[2], rows[3], rows[4]
    for z in across(q_xy.size):
        known = -i64((from_x[z] > 0) | (from_y[z] > 0))
        value = q_xy[z] & -i64((from_x[z] >= 0) & (from_y[z] >= 0))
        value = (value & known) + smaller(value & ~known, 0)
        outside[z] = value
        base += summed(value)
    if base < least:
        return False
    leads, lags = state.leads[x, start:end], state.lags[y, start:end]
    for z in across(q_xy.size):
        movable = -i64((from_y[z] >= 0) & (from_x[z] <= 0))
        firsts[z] = (-lags[z] - outside[z]) & movable
        seconds[z] = (leads[z] + q_xy[z] - outside[z]) & movable
    firsts[x - start] = seconds[x - start] = firsts[y - start] = seconds[y - start] = 0
    b0 = b1 = b2 = b3 = b4 = 0
    for z in across(q_xy.size):
        s0, s1, s2, s3, s4 = _weighted(firsts[z], seconds[z])
        b0, b1, b2, b3, b4 = b0 + s0, b1 + s1, b2 + s2, b3 + s3, b4 + s4
    # Both are counted from the least B that passes.
    for w in range(5):
        ceilings[w] = (WEIGHTS[w][0] + WEIGHTS[w][1]) * base - (1 if w else least)
        floors[w] = ceilings[w] + (b0, b1, b2, b3, b4)[w]
        if floors[w] >= 0:
            return True
    for w in range(5):
        p, q = WEIGHTS[w]
        for i in range(q_xy.size):
            if ceilings[w] < 0 or state.stop[0]:
                break
            if p * firsts[i] + q * seconds[i] < 0:
                first, second, inside = _inside(margins, state, x, y, start + i, sums, spare)
                first, second = first - outside[i], second + q_xy[i] - outside[i]
                for u in range(w, 5):
                    saving = min(0, WEIGHTS[u][0] * first + WEIGHTS[u][1] * second + inside[u])
                    ceilings[u] += saving
                    floors[u] += saving - min(0, WEIGHTS[u][0] * firsts[i] + WEIGHTS[u][1] * seconds[i])
                    if floors[u] >= 0:
                        return True
                firsts[i] = seconds[i] = 0
    return False


@inline
def _total(row: Array, sums: Array) -> int:
    word = sums.dtype.type
    total = word(0)
    for t in across(row.size):
        total = word(total + summed(row[t]))
    return i64(total)


@inline
def _inside(
    margins: Margins, state: Sweep, x: int, y: int, z: int, sums: Array, spare: Array
) -> tuple[int, int, tuple[int, int, int, int, int]]:
    """inside(z) less q·Q_xyz, as the factors of p and of q and the rest for each of ``WEIGHTS``.

    It renews z's floors on the way. The loop has no branch and keeps to ``sums``' type, to vectorise.
    """
    relation, ends, word = state.relation, state.ends, sums.dtype.type
    start, end = min(ends[0, y], ends[0, z]), len(relation) - min(ends[1, x], ends[1, z])
    row_zy, row_xz = q_row(margins, z, y, start, spare[1]), q_row(margins, x, z, start, spare[2])
    q_zy, q_xz = row_zy[start:end], row_xz[start:end]
    from_x, from_y, from_z = relation[x, start:end], relation[y, start:end], relation[z, start:end]
    huge = word(np.iinfo(sums.dtype).max)
    s0 = s1 = s2 = s3 = s4 = lead = lag = word(0)
    for t in across(q_zy.size):
        may_follow, in_y = word(-i64(from_z[t] >= 0)), word(-i64(from_y[t] >= 0))
        after_z = word(huge & word(-i64(from_z[t] > 0)))
        cap = word(after_z | word(huge & word(-i64(from_x[t] > 0))))
        a, b = word(word(q_zy[t]) & word(may_follow & in_y)), word(word(q_xz[t]) & may_follow)
        lag, lead = word(lag + summed(smaller(a, after_z))), word(lead + summed(smaller(b, cap)))
        b = word(b & in_y)
        s0 = word(s0 + summed(smaller(word(a + b), cap)))
        s1 = word(s1 + summed(smaller(word(a + 3 * b), cap)))
        s2 = word(s2 + summed(smaller(word(3 * a + b), cap)))
        s3 = word(s3 + summed(smaller(b, cap)))
        s4 = word(s4 + summed(smaller(a, cap)))
    first = margins.delta[z, y] + _total(row_zy[end:], sums)
    second = margins.delta[x, z] + _total(row_xz[end:], sums)
    state.lags[y, z], state.leads[x, z] = -first - lag, second + lead
    # The loop took x and y for members of Y.
    first += max(0, row_zy[x]) if relation[z, x] == 0 else 0
    second -= min(0, row_xz[y]) if relation[z, y] == 0 else 0
    return first, second, (i64(s0), i64(s1), i64(s2), i64(s3), i64(s4))
