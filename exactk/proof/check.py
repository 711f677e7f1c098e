"""Checks an exactk proof file. It needs only numpy, and takes nothing on trust.

Run ``python check.py PROOF [VOTES]``, where VOTES is a PrefLib file that the proof must be about. It exits
with 0 if the ranking is proved optimal, 4 if only a bound is proved, 1 if the proof does not hold, and 2 if
it cannot be checked. docs/proof-format.md proves the lemmas.

Let π be a median: a best ranking among those that obey the demands. Every step says something about π, and
together they bound its distance from below, and then the places in it. ``known[a, b]`` says that π has a
before b, in the case at hand. It is always transitive.
"""

import errno
import gzip
import json
import os
import re
import sys
import zlib
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import chain, combinations, islice, permutations
from math import comb, inf
from typing import Any, NamedTuple


def give_up(kind: type[BaseException], error: BaseException, _: object) -> None:
    """In place of a traceback and exit code 1, which here means that the proof is false."""
    is_closed = getattr(error, "errno", None) in (errno.EPIPE, errno.EINVAL)  # The second is Windows' word.
    code = 130 if kind is KeyboardInterrupt else 141 if is_closed else 2
    try:
        print(f"The check was not finished: {error!r:.200}", file=sys.stderr, flush=True)
    finally:
        os._exit(code)


if __name__ == "__main__":  # This comes first, since numpy may be missing, or slow to load.
    sys.excepthook = give_up

import numpy as np  # noqa: E402

Array = np.ndarray[Any, Any]
Three = tuple[Array, Array, Array]
Votes = tuple[Sequence[str], Array, Array]  # names, levels by vote and alternative, and counts

FORMATS = {b"exactk proof 1": 1, b"exactk proof 2": 2}
MOST_ALTERNATIVES, MOST_NUMBERS, MOST_SETS, MOST_PREFIXES = 10_000, 2**27, 2**34, 2**20
MOST_BYTES, LARGE = 2**31, 2**61  # Sums below LARGE are safe in 64 bits.


class Refuted(Exception):
    """A check failed."""


class NotAProof(Exception):
    """The file is damaged, of another kind, or past this checker's limits."""


class Scenario(NamedTuple):
    """One way things may be: π's order of a block costs at least so much, with members in these places."""

    cost: float
    members: Array
    first: Array
    last: Array


Finding = tuple[int, list[Scenario]]  # the least that a block costs, and scenarios that cover each member


def need(condition: Any, fault: str, kind: type[Exception] = Refuted) -> None:
    if not condition:
        raise kind(fault)


def line(file: gzip.GzipFile, longest: int) -> bytes:
    need((data := file.readline(longest)).endswith(b"\n"), "a line is missing, or has no end")
    return data[:-1]


def keys_once(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    need(len(found := dict(pairs)) == len(pairs), "its claim has a key twice")
    return found


def numbers(file: gzip.GzipFile, low: int, high: int, rows: int | range, columns: int = 1) -> Array:
    """The next table in the file. It must have so many rows, and entries from ``low`` to ``high``."""

    def take(size: int) -> bytes:
        need(len(data := file.read(size)) == size, "it ends too early", EOFError)
        return data

    size, width = int.from_bytes(take(8), "big"), take(1)[0]
    fits = size // columns in (rows if isinstance(rows, range) else [rows])
    need(size <= MOST_NUMBERS and size % columns == 0 and fits, "a table has the wrong size")
    need(1 <= width <= 8, "a table's entries have the wrong width")
    table = np.frombuffer(take(size), np.int8).astype(np.int64)
    for _ in range(width - 1):
        table = 256 * table + np.frombuffer(take(size), np.uint8)
    need((low <= table).all() and (table <= high).all(), "a number is out of range")
    return table if columns == 1 else table.reshape(-1, columns)


class Claim:
    """``ranking`` obeys the demands and has ``distance``. None that obeys them is below ``lower_bound``.

    It may also say whether the median is ``unique``, and who the ``winners`` are. The ``certain`` are among
    the first ``seats`` of every median, and only the ``possible`` are in any. If that is ``complete``, no
    more are certain and no fewer possible.
    """

    def __init__(self, file: gzip.GzipFile) -> None:
        self.format = FORMATS.get(line(file, 99))
        need(self.format, "it does not begin with 'exactk proof 1' or 'exactk proof 2', as this version's do")
        head = json.loads(line(file, 2**24).decode(), object_pairs_hook=keys_once)
        self.names, self.k, self.unranked = head["names"], head["k"], head["unranked"]
        self.distance, self.lower_bound = head["distance"], head["lower_bound"]
        need(type(self.names) is list and {*map(type, self.names)} == {str}, "the names are no list of texts")
        need({type(self.k), type(self.distance), type(self.lower_bound)} == {int}, "a figure is not whole")
        n = len(self.names)
        need(n <= MOST_ALTERNATIVES and self.k >= 2 and self.unranked in ("last", "ignore"), "bad question")
        self.levels = numbers(file, -1, n - 1, range(1, MOST_NUMBERS), n).reshape(-1, n)
        self.counts = numbers(file, 1, LARGE, len(self.levels))
        self.demands = numbers(file, 0, n - 1, range(n * n), 2)
        self.ranking, self.rho = numbers(file, 0, n - 1, n), numbers(file, 0, n - 1, n)
        self.unique, self.seats, self.complete, self.others = None, 0, False, np.empty((0, n), int)
        self.winners = self.certain = self.possible = list[int]()
        if self.format == 2:
            self.unique, self.seats, self.complete = head["unique"], head["seats"], head["complete"]
            need(type(self.unique) in (bool, type(None)) and type(self.complete) is bool, "bad claim on ties")
            need(type(self.seats) is int and 0 <= self.seats <= n, "bad number of seats")
            sets = (list(dict.fromkeys(numbers(file, 0, n - 1, range(n + 1)).tolist())) for _ in range(3))
            self.winners, self.certain, self.possible = sets
            self.others = numbers(file, 0, n - 1, range(MOST_NUMBERS), n).reshape(-1, n)
        rankings = (self.ranking, self.rho, *self.others)
        need(all(len({*ranking}) == n for ranking in rankings), "a ranking has an alternative twice")
        # No distance passes this, and neither does any count below. Sets of up to 64 show an overflow.
        votes = sum(self.counts.tolist())
        self.ceiling = votes * sum(comb(n, size) for size in range(2, min(self.k, 64) + 1))
        need(votes <= 2**53 and self.ceiling < 2 ** (53 if self.k <= 3 else 62), "the counts could overflow")


def learn(known: Array, pairs: Array) -> None:
    """Put the first of each pair before the second, and close the order (Warshall)."""
    known[pairs[:, 0], pairs[:, 1]] = True
    for a in set(pairs.ravel().tolist()):
        known[known[:, a]] |= known[a]
    need(not known.diagonal().any(), "its pairs close a cycle")


def anywhere(known: Array, block: Array, cost: float = 0) -> Scenario:
    """The members stand wherever the known pairs let them."""
    return Scenario(cost, block, known[:, block].sum(axis=0), len(known) - 1 - known[block].sum(axis=1))


def pooled(scenarios: Iterable[Scenario], twin: Array) -> tuple[Array, Array]:
    """By alternative: the first and the last place that the scenarios give to it or to a twin."""
    first, last = np.full_like(twin, len(twin)), np.full_like(twin, -1)
    for scenario in scenarios:
        np.minimum.at(first, twin[scenario.members], scenario.first)
        np.maximum.at(last, twin[scenario.members], scenario.last)
    return first[twin], last[twin]


def subsets(count: int, size: int, at_once: int) -> Iterator[Array]:
    """All sets of ``size`` numbers below ``count``, as ascending columns, so many at a time."""
    rows = combinations(range(count), size)
    while len(some := np.fromiter(chain.from_iterable(islice(rows, at_once)), np.int64)):
        yield some.reshape(-1, size).T.copy()


def terms_of(size: int) -> tuple[list[tuple[tuple[int, ...], int]], Array]:
    """The terms "j tops S" within a set of three or four, and by order and term, whether it is true.

    S is a pair or a triple, and j is not its first member, so every term is 0 in the set's first order.
    """
    terms = [(s, j) for r in (2, 3) for s in combinations(range(size), r) for j in s[1:]]
    orders = permutations(range(size))
    return terms, np.array([[min(s, key=order.index) == j for s, j in terms] for order in orders])


class Checker:
    def __init__(self, file: gzip.GzipFile, claim: Claim, progress: Callable[[str], None]) -> None:
        self.file, self.claim, self.progress = file, claim, progress
        self.n, self.counts = len(claim.names), claim.counts
        # By alternative, its place in ρ. While π is any median, all have the same, so no step can lean on ρ.
        self.place = np.zeros(self.n, int)
        self.k, self.steps, self.where = min(claim.k, max(2, self.n)), 0, "the claim"
        # By alternative and vote. Lower is better, and a vote has no say on a set that holds a -1.
        unranked = self.n if claim.unranked == "last" else -1
        self.levels = np.where(claim.levels < 0, unranked, claim.levels).T.astype(np.int16, order="C")
        self.voice = self.counts * (self.levels >= 0)
        # sets[r, f]: the sets of at most r among f alternatives, with the empty one.
        self.sets = np.array([[comb(f, r) for f in range(self.n)] for r in range(self.k)]).cumsum(axis=0)
        self.q = lru_cache(2**27 // self.n)(self.count_q)
        self.demanded = {(a, b) for a, b in claim.demands.tolist()}
        self.rules = {"unanimous": self.unanimous, "exchange": self.exchange, "head": self.head}

    def check(self) -> None:
        claim, known = self.claim, np.zeros((self.n, self.n), bool)
        learn(known, claim.demands)
        for ranking in (claim.ranking, *claim.others):
            distance = self.cost(known, ranking)
            need(distance == claim.distance, f"a ranking's distance is {distance}, not {claim.distance}")
        while claim.format == 2 and (kind := self.step(self.rules)) != "end":
            self.rules[kind](known)
        self.place[claim.rho] = range(self.n)  # For one case, π is a median that is nearest to ρ.
        least, self.where = self.case(known, np.arange(self.n), 1)[0], "the claim"
        need(least >= claim.lower_bound, f"the steps prove a bound of {least}, not {claim.lower_bound}")
        self.place[:] = 0
        if claim.unique is not None or claim.winners or claim.seats:
            self.check_ties(known)
        need(not self.file.read(1), "something follows the last step")

    def check_ties(self, known: Array) -> None:
        """Lemma 10: twins can trade places in a median. So let π have them in line, and pool their places."""
        claim, everyone, eldest = self.claim, np.arange(self.n), dict[Any, int]()
        keys = (a if a in claim.demands else self.levels[a].tobytes() for a in everyone)
        twin = np.array([eldest.setdefault(key, a) for a, key in enumerate(keys)])
        in_line = np.argsort(twin, kind="stable")
        learn(known, np.column_stack((in_line[:-1], in_line[1:]))[np.diff(twin[in_line]) == 0])
        # No median has an alternative outside first to last. Some have it at the two places that are seen.
        (first, last), self.where = pooled(self.case(known, everyone, 1)[1], twin), "the claim"
        medians = [claim.ranking, *claim.others] if claim.lower_bound == claim.distance else []
        first_seen, last_seen = pooled((Scenario(0, median, everyone, everyone) for median in medians), twin)
        if claim.unique:
            need((last[claim.ranking] == everyone).all(), "there may be another median")
        elif claim.unique is False:
            need((first_seen < last_seen).any(), "no second median is shown")
        tops = []
        if claim.winners:
            tops.append((1, claim.winners if len(claim.winners) == 1 else [], claim.winners, True))
        if claim.seats:
            tops.append((claim.seats, claim.certain, claim.possible, claim.complete))
        for seats, certain, possible, complete in tops:
            sure, hopeful = np.isin(everyone, certain), np.isin(everyone, possible)
            need((last[sure] < seats).all(), f"one that is called certain may be outside the first {seats}")
            need((first[~hopeful] >= seats).all(), f"one that is left out may be among the first {seats}")
            tied = hopeful & ~sure & complete
            need((first_seen[tied] < seats).all(), f"no median shows a tied one among the first {seats}")
            need((last_seen[tied] >= seats).all(), f"no median shows a tied one outside the first {seats}")

    def cost_before(self, a: int, after: Array) -> int:
        """Lemma 1: what the sets of a and some of ``after`` cost, in a ranking where a tops them."""
        others, sets = self.levels[after], self.sets[self.k - 1]
        spoken, agreed = ((others >= level).sum(axis=0, dtype=np.int16) for level in (0, self.levels[a]))
        return int(self.voice[a] @ (sets[spoken] - sets[agreed]))

    def cost(self, known: Array, order: Array) -> int:
        """What a block costs in this order. A block owns the sets whose top lies in it."""
        need(not np.tril(known[np.ix_(order, order)]).any(), "its ranking breaks a pair that is known")
        after, total = known[order[-1]].copy(), 0
        for a in order[::-1]:
            total += self.cost_before(a, after)
            after[a] = True
        return total

    def step(self, kinds: Iterable[str]) -> str:
        self.steps += 1
        self.where = f"step {self.steps}"
        kind = line(self.file, 20).decode("ascii", "replace")
        self.where += f" ({kind!r})"
        self.progress(self.where)
        need(kind in (*kinds, "end"), "there is no such step here")
        return kind

    def case(self, known: Array, block: Array, depth: int) -> Finding:
        """Reads the steps of one case, and finds what holds of the block if π keeps ``known`` (Lemma 9)."""
        need(depth * known.size <= MOST_BYTES, "its cases are nested too deeply", NotAProof)
        # Either π keeps the pairs that bounds have fixed, or it costs at least ``otherwise``.
        known, proved, otherwise, at_most = known.copy(), 0, self.claim.ceiling, self.claim.ceiling
        endings: Any = {"blocks": self.blocks, "split": self.split, "prefixes": self.prefixes}
        kinds, scenarios = [*self.rules, *endings, "bound"], []
        if self.claim.format == 2:
            kinds.append("order")
        while (kind := self.step(kinds)) not in (*endings, "end"):
            if kind == "order":
                at_most = min(at_most, self.cost(known, self.order_of(block)))
            elif kind == "bound":
                least, if_broken, fixed = self.bound(known, block)
                proved, otherwise = max(proved, min(otherwise, least)), min(otherwise, if_broken)
                scenarios.append(anywhere(known, block, if_broken))
                learn(known, fixed)
            else:
                self.rules[kind](known)
        last, more = (0, [anywhere(known, block)]) if kind == "end" else endings[kind](known, block, depth)
        value = max(proved, min(otherwise, last))
        scenarios = [scenario._replace(cost=max(scenario.cost, value)) for scenario in scenarios + more]
        return value, [scenario for scenario in scenarios if scenario.cost <= at_most]

    def order_of(self, block: Array) -> Array:
        order = numbers(self.file, 0, self.n - 1, len(block))
        need(np.array_equal(np.sort(order), np.sort(block)), "its order is not one of the block")
        return order

    def pairs(self, among: int) -> Array:
        return numbers(self.file, 0, among - 1, range(among * among), 2)

    def unanimous(self, known: Array) -> None:
        """Lemma 2: if π had y before x, swapping the two would give a better ranking, or a nearer one."""
        pairs = self.pairs(self.n)
        need(not np.isin(pairs, self.claim.demands).any(), "it moves an alternative that a demand names")
        for some in np.array_split(pairs, 1 + pairs.size * len(self.counts) // 2**22):
            x, y = some.T
            of_x, of_y = self.levels[x], self.levels[y]
            need(((of_x < 0) == (of_y < 0)).all(), "a vote speaks of only one of a pair")
            need((of_x <= of_y).all(), "a vote goes against a pair")
            need(((of_x < of_y).any(axis=1) | (self.place[x] < self.place[y])).all(), "ρ goes against twins")
        learn(known, pairs)

    def count_q(self, a: int, b: int) -> Array:
        """By t: the votes in which a tops {a, b, t}, less those in which b does. It is 0 at t = a.

        At t = b that is δ(a,b), to which a demand adds more than all the votes can. Elsewhere it is Q(a,b,t).
        """
        of_a, of_b = self.levels[a], self.levels[b]
        votes = np.flatnonzero((of_a != of_b) & (of_a >= 0) & (of_b >= 0))
        lead = self.counts[votes] * np.sign(of_b[votes] - of_a[votes])
        row = (self.levels[:, votes] >= np.minimum(of_a, of_b)[votes]) @ lead * (self.k == 3)
        demand = ((a, b) in self.demanded) - ((b, a) in self.demanded)
        row[a], row[b] = 0, lead.sum() + demand * (self.claim.ceiling + 1)
        return row

    def exchange(self, known: Array) -> None:
        """Lemma 3: if π had y before x, moving one past the other would give a better or nearer ranking."""
        need(self.claim.k <= 3, "exchanges hold only for k = 2 and 3")
        weights, pairs = numbers(self.file, 0, 8, range(9), 2).tolist(), self.pairs(self.n)
        for i, (x, y) in enumerate(pairs.tolist()):
            self.progress(f"{self.where}, pair {i + 1} of {len(pairs)}")
            if not known[x, y]:
                gains = ((self.moves_gain(known, x, y, p, q), p, q) for p, q in weights)
                in_rho = self.place[x] < self.place[y]
                passes = any(gain > 0 or (gain == 0 and p == q == 1 and in_rho) for gain, p, q in gains)
                need(passes, f"the test fails for its pair {i + 1}")
                learn(known, pairs[i : i + 1])

    def moves_gain(self, known: Array, x: int, y: int, p: int, q: int) -> int:
        """B: for a ranking L y Z x R, the least that p·Δ1 + q·Δ2 can be, wherever each z stands."""
        not_in_l, q_xy = ~known[:, y], self.q(x, y)
        not_in_l[[x, y]] = False
        z = np.flatnonzero(not_in_l & ~known[x])
        q_zy = np.array([self.q(each, y) for each in z.tolist()], np.int64).reshape(-1, self.n)
        q_xz = np.array([self.q(x, each) for each in z.tolist()], np.int64).reshape(-1, self.n)
        by_t, own = p * q_zy + q * q_xz, (np.arange(len(z)), z)
        # A t counts if it is sure to follow z, or if it may and that lowers the sum.
        counted = not_in_l & ~known[:, z].T & (known[z] | known[x] | (by_t < 0))
        counted[own] = False
        in_z = p * (q_zy[:, y] + q_zy[:, x]) + q * (q_xz[own] + q_xy[z]) + (by_t * counted).sum(axis=1)
        in_l, in_r = np.where(known[y, z], in_z, 0), np.where(known[z, x], in_z, (p + q) * q_xy[z])
        sure = int(q_xy[y] + q_xy[not_in_l & known[x]].sum())
        return (p + q) * sure + sum(np.minimum(in_z, np.minimum(in_l, in_r)).tolist())

    def head(self, known: Array) -> None:
        """Lemma 4: π has no outsider z just before a member h of the head, since swapping them would gain."""
        need(self.claim.k <= 3, "heads hold only for k = 2 and 3")
        inside = np.isin(np.arange(self.n), numbers(self.file, 0, self.n - 1, range(self.n)))
        pairs = np.argwhere(inside[:, None] & ~inside & ~known)
        for h, z in pairs.tolist():
            row = self.count_q(h, z)
            counted = (known[h] | known[z] | (row < 0)) & ~known[:, h] & ~known[:, z]
            counted[z] = True
            need(row[counted].sum() > 0, "an outsider may stand just before a member")
        learn(known, pairs)

    def split(self, known: Array, block: Array, depth: int) -> Finding:
        """π has x before y, or y before x."""
        pair, one, other = numbers(self.file, 0, self.n - 1, 1, 2), known.copy(), known.copy()
        learn(one, pair)
        learn(other, pair[:, ::-1])
        first, second = self.case(one, block, depth + 1), self.case(other, block, depth + 1)
        return min(first[0], second[0]), first[1] + second[1]

    def blocks(self, known: Array, block: Array, depth: int) -> Finding:
        """Lemma 5: where all pairs across a cut are known, the costs on its two sides add up."""
        order, places = block[np.argsort(known[:, block].sum(axis=0))], np.arange(len(block))
        # By place: the last place that it is not known to precede. A part ends where none so far reaches on.
        reach = np.where(known[np.ix_(order, order)], 0, places).max(axis=1)
        parts = np.split(order, 1 + np.flatnonzero(np.maximum.accumulate(reach) == places)[:-1])
        found = [(self.case if len(part) > 1 else self.prefixes)(known, part, depth + 1) for part in parts]
        total = sum(value for value, _ in found)
        return total, [each._replace(cost=each.cost + total - value) for value, own in found for each in own]

    def prefixes(self, known: Array, block: Array, _: int) -> Finding:
        """Lemma 6: what placing a next costs depends only on the set of those left. Sets are bit masks."""
        earlier = {a: sum(1 << b for b in block[known[block, a]].tolist()) for a in block.tolist()}
        best, later = {sum(1 << a for a in earlier): 0}, np.array(known[block].all(axis=0))
        lasts: dict[int, list[int]] = {}  # by the set left: who may have been placed last, at its best cost
        while 0 not in best:
            self.progress(f"{self.where}, {len(lasts)} prefixes")
            longer: dict[int, int] = {}
            for left, cost in best.items():
                need(len(lasts) < MOST_PREFIXES, "a step has too many prefixes", NotAProof)
                members, after = [a for a in earlier if left >> a & 1], later.copy()
                after[members] = True
                for a in (a for a in members if not earlier[a] & left):
                    after[a] = False
                    total, after[a], rest = cost + self.cost_before(a, after), True, left ^ 1 << a
                    if total < longer.get(rest, inf):
                        longer[rest], lasts[rest] = total, []
                    if total == longer[rest]:
                        lasts[rest].append(a)
            best = longer
        lefts, seen = {0}, set()
        for place in self.n - 1 - later.sum() - np.arange(len(block)):  # back along the best orders
            seen |= {(a, place) for left in lefts for a in lasts[left]}
            lefts = {left | 1 << a for left in lefts for a in lasts[left]}
        who, places = np.array([*seen]).T
        return best[0], [Scenario(best[0], who, places, places)]

    def bound(self, known: Array, block: Array) -> tuple[int, Any, Array]:
        """Lemmas 7 and 8. Returns the least that the block costs, the least if it breaks one of some fixed
        pairs, and those. The block is numbered by the step's own order σ, and gains count from σ's cost."""
        n, sigma = len(block), self.order_of(block)
        cost, is_open = self.cost(known, sigma), np.triu(~known[np.ix_(sigma, sigma)], 1)
        loose, weights = np.zeros((n, n), bool), np.zeros((n, n), np.int64)
        loose[is_open] = numbers(self.file, 0, 1, int(is_open.sum()))
        weights[is_open] = numbers(self.file, 1, 2**20, int(is_open.sum()))
        grain, scale = numbers(self.file, 1, LARGE, 2).tolist()
        need(self.claim.ceiling * max(grain, 4 * self.k) < LARGE, "a cover could overflow", NotAProof)
        pulls = numbers(self.file, -LARGE, LARGE, range(1 + comb(n, 3)), 3)
        cuts = [self.cuts(n, size) for size in (3, 4)]
        most, if_broken = numbers(self.file, -LARGE, LARGE, 2).tolist()
        fixed = self.pairs(n)
        cover = self.cover(known, sigma, is_open, loose, weights, grain, len(pulls))
        total, drop = evaluate(cover, is_open, scale, pulls, cuts)
        need(total // scale <= most, f"it shows that an order gains at most {total // scale}, not {most}")
        need(((total - drop[fixed[:, 1], fixed[:, 0]]) // scale <= if_broken).all(), "a pair cannot be fixed")
        return cost - most, cost - if_broken if len(fixed) else inf, sigma[fixed]

    def cuts(self, n: int, size: int) -> Three:
        """Sets of this size, with a multiplier and a coefficient for each of their terms."""
        sets = numbers(self.file, 0, n - 1, range(MOST_NUMBERS), size)
        need((np.diff(sets) > 0).all(), "the members of a cut do not ascend")
        multipliers = numbers(self.file, 0, LARGE, len(sets))
        return sets, multipliers, numbers(self.file, -127, 127, len(sets), len(terms_of(size)[0]))

    def cover(
        self, known: Array, sigma: Array, is_open: Array, loose: Array, weights: Array, grain: int, count: int
    ) -> Three:
        """Lemma 7: amounts that understate no order's gain. Returns those on "b precedes a" at [a, b], the
        triples a < b < c of three loose pairs, and by triple those on "b tops it" and "c tops it"."""
        sets = sum(comb(p, r) for p in is_open.sum(axis=1).tolist() for r in range(1, self.k))
        need(sets <= MOST_SETS, "a step has too many sets", NotAProof)
        pairs, triples, tops = np.zeros_like(weights), np.zeros((count, 3), int), np.zeros((count, 2), int)
        found = 0
        for a in np.flatnonzero(is_open.any(axis=1)).tolist():
            self.progress(f"{self.where}, place {a + 1} of {len(sigma)}")
            near = np.flatnonzero(loose[a])
            near = near[np.argsort(-weights[a, near], kind="stable")]
            partners = np.concatenate((near, np.flatnonzero(is_open[a] & ~loose[a])))
            on = self.spread(known, sigma[a], sigma[partners], len(near), weights[a, partners], grain)
            pairs[a, partners] += on[:, -1]
            # Each two loose partners b < c in turn, with their places i and j in the list of partners.
            i, j = np.argsort(near)[np.array(np.triu_indices(len(near), 1))]
            b, c, by_b, by_c, kept = near[i], near[j], on[i, j], on[j, i], loose[near[i], near[j]]
            np.add.at(pairs[a], b[~kept], by_b[~kept])
            pairs[b, c] += np.where(kept | ~is_open[b, c], 0, np.maximum(0, by_c - np.minimum(0, by_b)))
            rows, found = slice(found, found + kept.sum()), found + kept.sum()
            if found <= count:
                triples[rows] = np.column_stack((np.full(len(b), a), b, c))[kept]
                tops[rows] = np.column_stack((by_b, by_c))[kept]
        need(found == count, "it has not one row of pulls for each triple")
        return pairs, triples, tops

    def spread(self, known: Array, a: int, partners: Array, loose: int, weights: Array, grain: int) -> Array:
        """Lemma 7 for the sets whose first member is a. The ``loose`` first partners are listed by weight.

        At [j, b] the result has the amount on "j tops {a, j, b}", and at [j, -1] that on "j precedes a".
        """
        on, shares = np.zeros((len(partners), loose + 1), np.int64), np.zeros(len(partners), np.int64)
        members, others = np.append(partners, a), self.levels[known[a]]
        levels, voice = self.levels[members], self.voice[members]
        no_higher = np.array([(others >= mine).sum(axis=0, dtype=np.int16) for mine in levels])
        for size in range(1, self.k):
            # A group is a and so many partners. It stands for all the sets that add only followers to it.
            worth = voice * self.sets[self.k - 1 - size][no_higher]
            for j in subsets(len(partners), size, 1 + 2**18 // len(self.counts)):
                top = np.minimum(levels[j].min(axis=0), levels[-1])
                g = np.einsum("jsv,jsv->js", levels[j] == top, worth[j]) - (levels[-1] == top) @ worth[-1]
                # The first two loose partners keep g. The others get what they gain above the worst of those.
                exact = ((j < loose) & (np.arange(size) < 2)[:, None]) | (size == 1)
                amounts = np.where(exact, g, np.maximum(0, g - np.minimum(0, (g * exact).min(axis=0))))
                # A loose partner's term is on its triple with the first other loose one, if there is one.
                beside = np.full_like(j, loose)
                if size > 1:
                    beside[0], beside[1:] = j[1], j[0]
                beside[(j >= loose) | (beside >= loose)] = loose
                np.add.at(on.ravel(), (j * (loose + 1) + beside).ravel(), amounts.ravel())
                # Where all are firm and all would lose, they share the least of those losses by weight.
                loss = np.where(exact[0], 0, np.maximum(0, -g.max(axis=0)))
                np.add.at(shares, j.ravel(), (loss * grain // weights[j].sum(axis=0) * weights[j]).ravel())
        on[:, -1] -= shares // grain
        return on


def evaluate(cover: Three, is_open: Array, scale: int, pulls: Array, cuts: list[Three]) -> tuple[int, Array]:
    """Lemma 8: cuts and triples take amounts off the terms within them, and each then picks its best order.

    Returns the most that an order gains, and at [a, b] how much less if a precedes b, times ``scale``.
    """
    amounts, triples, tops = cover
    # No total below passes the sum of the sizes of what is put on a term, or taken off it and counted again.
    size = scale * (abs(amounts).sum(dtype=float) + abs(tops).sum(dtype=float))
    size += 2 * abs(pulls).sum(dtype=float) + sum(2.0 * v @ abs(rows).sum(axis=1) for _, v, rows in cuts)
    need(size < LARGE, "multipliers could overflow", NotAProof)
    amounts, tops, total, key = scale * amounts, scale * tops, 0, len(amounts) ** np.array([2, 1, 0])
    keys = np.append(triples @ key, LARGE)
    for sets, multipliers, rows in cuts:
        terms, true = terms_of(sets.shape[1])
        barred = np.zeros((len(sets), len(true)), bool)
        for (s, j), column, is_true in zip(terms, rows.T, true.T, strict=True):
            if len(s) == 2:
                np.subtract.at(amounts, (sets[:, s[0]], sets[:, j]), multipliers * column)
                barred |= ~is_open[sets[:, s[0]], sets[:, j]][:, None] & is_true
            else:
                at = np.searchsorted(keys, wanted := sets[column != 0][:, s] @ key)
                need((keys[at] == wanted).all(), "a cut speaks of a triple that is not in the cover")
                np.subtract.at(tops[:, s.index(j) - 1], at, (multipliers * column)[column != 0])
        # An order that breaks a known pair counts as 0, which is what σ, always allowed, is worth.
        total += int(multipliers @ np.where(barred, 0, rows @ true.T).max(axis=1))
    true, drop = terms_of(3)[1], np.zeros_like(amounts)
    gains = true @ np.concatenate((pulls.T, tops.T))
    best = gains.max(axis=0)
    for term, (a, b) in enumerate(combinations(triples.T, 2)):
        np.subtract.at(amounts, (a, b), pulls[:, term])
        np.add.at(drop, (a, b), best - gains[~true[:, term]].max(axis=0))
        np.add.at(drop, (b, a), best - gains[true[:, term]].max(axis=0))
    gained, lost = np.maximum(0, amounts * is_open), np.maximum(0, -amounts * is_open)
    return total + int(best.sum()) + int(gained.sum()), drop + gained + lost.T


def read_preflib(path: str) -> Votes:
    """A .soc, .soi, .toc or .toi file. An alternative that a vote names twice keeps its first place."""
    with open(path, encoding="utf-8-sig") as file:
        lines = [line.strip(" \t\n") for line in file if line.strip()]
    if lines[0].isdecimal():  # the format before September 2022
        named = [line.rstrip(", ").split(",", 1) for line in lines[1 : int(lines[0]) + 1]]
        votes = [line.split(",", 1) for line in lines[len(named) + 2 :]]
        declared = {"VOTERS": lines[len(named) + 1].split(",")[1]}
    else:
        named = re.findall(r"(?m)^# ALTERNATIVE NAME (\d+):(.*)", "\n".join(lines))
        votes = [line.split(":") for line in lines if not line.startswith("#")]
        declared = dict(re.findall(r"(?m)^# NUMBER (VOTERS|ALTERNATIVES):(.*)", "\n".join(lines)))
    index, levels = {int(key): a for a, (key, _) in enumerate(named)}, np.full((len(votes), len(named)), -1)
    for row, (count, order) in zip(levels, votes, strict=True):
        is_vote = count.strip().isdecimal() and re.fullmatch(r"([\d, ]|\{[\d, ]*\})*", order)
        need(is_vote, f"{order[:40]} is no vote with a count", ValueError)
        for place in re.findall(r" *\{[^{}]*\}|[^,]+", order):
            tied = [index[int(number)] for number in place.strip("{ }").split(",") if number.strip()]
            row[[a for a in tied if row[a] < 0]] = row.max() + 1
    counts = [int(count) for count, _ in votes]
    found = {"VOTERS": sum(counts), "ALTERNATIVES": len(index)}
    need(all(int(declared[key]) == found[key] for key in declared), "its totals are wrong", ValueError)
    return [name.strip(" \t") or key for key, name in named], levels, np.array(counts, object)


def election(names: Sequence[str], levels: Array, counts: Array) -> tuple[list[str], Counter[bytes]]:
    """The same in whatever order the names and the votes are listed."""
    votes: Counter[bytes] = Counter()
    by_name = sorted(range(len(names)), key=names.__getitem__)
    for row, count in zip(levels[:, by_name].astype(np.int16), counts.tolist(), strict=True):
        votes[row.tobytes()] += count
    return sorted(names), votes


def check(
    path: str, votes: Votes | None = None, progress: Callable[[str], None] = lambda _: None
) -> tuple[Claim, str | None]:
    """The file's claim, and why it does not hold, or None if it does. Raises ``NotAProof``."""
    with gzip.GzipFile(path) as file:
        try:
            try:
                claim = Claim(file)
            except (Refuted, ValueError, KeyError, TypeError) as fault:
                raise NotAProof(fault if isinstance(fault, Refuted) else "its claim cannot be read") from None
            if votes is not None and election(*votes) != election(claim.names, claim.levels, claim.counts):
                return claim, "it is about other votes or other alternatives"
            checker = Checker(file, claim, progress)
            try:
                checker.check()
            except Refuted as fault:
                while file.read(2**20):  # A checksum further on may show that the fault is damage.
                    pass
                return claim, f"{checker.where}: {fault}"
        except (gzip.BadGzipFile, EOFError, zlib.error) as fault:
            raise NotAProof(f"it is damaged or of another kind: {fault}") from None
        except (MemoryError, RecursionError):
            raise NotAProof("it is too large or too deeply nested to be checked here") from None
    return claim, None


def main(proof: str, path: str | None = None) -> int:
    try:
        claim, fault = check(proof, None if path is None else read_preflib(path))
    except (NotAProof, OSError, ValueError, LookupError) as error:
        culprit = f"{path} is no PrefLib file" if isinstance(error, ValueError | LookupError) else proof
        print(f"{culprit}: {error!s:.200}".encode("unicode_escape").decode(), file=sys.stderr)
        return 2
    if fault:
        print(f"The proof does NOT hold: {fault}")
        return 1
    optimal, names = claim.lower_bound == claim.distance, np.array(claim.names, object)
    demands = names[claim.demands].tolist()
    print("The proof holds." if optimal else "The ranking is NOT PROVED optimal: only a bound holds.")
    print(f"k={claim.k}, unranked: {claim.unranked}, votes: {claim.counts.sum()}, demands: {demands!r}")
    print(f"{names[claim.ranking].tolist()!r} has distance {claim.distance}.")
    print(f"No ranking that obeys the demands has less than {claim.lower_bound}.")
    print({True: "No other ties with it.", False: "Another ties.", None: "Others may tie."}[claim.unique])
    if claim.winners:
        print(f"The winners, each first in some median, are {names[claim.winners].tolist()!r}.")
    if claim.seats:
        print(f"The first {claim.seats} of every median hold {names[claim.certain].tolist()!r},", end=" ")
        print(f"and none but {names[claim.possible].tolist()!r}.")
    print(f"The votes are those of {path!r}." if path else "The votes were NOT compared with any file.")
    return 0 if optimal else 4


if __name__ == "__main__":
    sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace", line_buffering=True)  # type: ignore
    sys.exit(main(*sys.argv[1:]) if len(sys.argv) in (2, 3) else print(__doc__, file=sys.stderr) or 2)
