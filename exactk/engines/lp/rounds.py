"""One round at a leaf: cover, steps of the LP, bound, cuts, rounding, fixing, and what comes next."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from exactk.core.attempt import Attempt, Strays
from exactk.core.block import Block
from exactk.core.precedences import closed_with
from exactk.core.steps import Case
from exactk.core.tally import SMALL_K
from exactk.engines import cpsat, dp
from exactk.engines.lp import adaptation, pdhg, rounding
from exactk.engines.lp.cuts import Rows
from exactk.engines.lp.node import Node
from exactk.engines.lp.policy import LeafHistory
from exactk.engines.lp.relaxation import Relaxation, Solution, typical_gain
from exactk.model import cover
from exactk.model.linear import Model
from exactk.runtime.arrays import Array
from exactk.runtime.clock import Deadline
from exactk.runtime.crew import Crew


class Round:
    """``run`` may work on any thread, and leaves the tree alone. ``commit`` then enters what it found.

    The leaf is done when no order in it can gain ``margin`` on the best one known: 1 for a proof, and 0 for
    ties. Fixing spares the orders that gain ``spared`` on it. A proof of ties has ``strays`` to be rid of.
    """

    def __init__(
        self, node: Node, margin: int, spared: int, crew: Crew, deadline: Deadline, strays: Strays | None
    ) -> None:
        assert node.relaxation is not None
        self.node, self.margin, self.spared, self.crew, self.deadline = node, margin, spared, crew, deadline
        self.lp, self.block, self.history = node.relaxation, node.relaxation.block, node.history
        self.strays = strays
        self.policy, self.work, self.counters, self.engines = self.lp.policy, 0, Counter[str](), set[str]()
        # All gains here are counted from the leaf's best order as the round began.
        self.asked = {each: node.wanted(each) - node.gain for each in (margin, spared)}
        self.order, self.gain, self.bound = self.block.identity, 0, node.bound - node.gain
        self.dropped = node.dropped - node.gain
        # What becomes of the leaf, unless it is done: another round, blocks, or halves.
        self.next: Relaxation | None = self.lp
        self.blocks: list[Node] | None = None
        self.halves: list[Node] = []

    def run(self) -> "Round":
        history, policy, block = self.history, self.policy, self.block
        if block.open_pairs <= history.dp_pairs:
            history.dp_pairs = policy.dp_again * block.open_pairs
            if dp.supports(block) and self._hand_over(dp.try_briefly):
                return self
        if self.lp.cover is None and policy.all_loose(block, len(self.lp.t)):
            self.lp.loose[:] = True
        if cover.is_exact(block, self.lp.loose):
            history.effort = max(1, history.effort)
        if self.lp.covered(self.crew, self.deadline) and (solution := self._converge()):
            self._go_on(solution)
        return self

    def commit(self) -> None:
        node, base = self.node, self.node.gain
        node.best, node.relaxation = (self.block.members[self.order], base + self.gain), self.next
        node.bound, node.dropped = base + self.bound, base + self.dropped
        node.offset, node.blocks, node.halves = node.gain, self.blocks, self.halves
        if not self.margin and self.next is None and self.blocks is None and not self.halves:
            node.rest = self.block.rearranged(self.order)
        node.pass_up()

    def _wanted(self, margin: int) -> int:
        return int(max(self.asked[margin], self.gain + margin))

    def _is_over(self) -> bool:
        return self.bound < self._wanted(self.margin) or self.deadline.check()

    def _is_tight(self) -> bool:
        """For ties: whether the bound is down at the medians, so that only fixing can do more."""
        return not self.margin and self.history.gaps[-1] < 1

    def _converge(self) -> Solution | None:
        """Turns of steps. Each ends with a bound and cuts, and the last with rounding too, side by side."""
        lp, policy, turn, last = self.lp, self.policy, 0, False
        covering = 0 if cover.is_exact(self.block, lp.loose) else cover.work(self.block)
        self.engines.add("lp")
        while not last:
            model, rows, point = lp.step(policy.iterations, self.crew, self.deadline.flag)
            self.counters["lp_iterations"] += policy.iterations
            self.counters |= Counter(order_variables=len(model.pairs), top_indicators=model.top_gains.size)
            self.work += policy.iterations * pdhg.work(model, rows)
            last = policy.is_last_turn(turn := turn + 1, self.work, covering)
            tasks: list[Callable[[], Any]] = [partial(self._bound, model, rows, point), self._cut]
            if last:
                self.work += covering
                tasks.append(partial(self._round, model))
            lp.take_costs(solution := self.crew.each(*tasks)[0])
            if self._is_over():
                return None
        return solution

    def _bound(self, model: Model, rows: Rows, point: pdhg.Point) -> Solution:
        solution = self.lp.bound(model, rows, point, self.deadline.flag)
        if (bound := max(solution.dual.bound, self.dropped)) < self.bound:
            self.node.case.bound(solution.dual)
            self.bound = bound
        return solution

    def _cut(self) -> None:
        if not self._is_over():
            self.counters["cuts"] += self.lp.cut(self.history.effort > 0, self.crew, self.deadline.flag)

    def _round(self, model: Model) -> None:
        history, policy = self.history, self.policy
        history.credit += policy.rounding_share * self.work / (1 + policy.rounding_decay * history.misses)
        due = not history.misses or history.credit >= rounding.least_work(self.lp, model)
        # In a proof of ties, a leaf whose best order is in no median may yet hold one that is.
        if due and (self.margin or (self.strays and self.asked[0])) and not self._is_over():
            found = rounding.best_near(
                self.lp, model, history.credit, history.rounds, self.crew, self.deadline
            )
            self.order, self.gain = found
            history.credit, history.misses = 0, 0 if self.gain else history.misses + 1

    def _go_on(self, solution: Solution) -> None:
        history, policy, block = self.history, self.policy, self.block
        history.rounds += 1
        history.gaps.append(solution.value - self._wanted(self.margin) + self.margin)
        forced = self._fix(solution)
        if self.gain or len(forced):
            self._adapt(solution)
            self._shrink(block.rearranged(self.order, closed_with(block.relation, forced)))
        elif self._is_tight() and len(history.gaps) > 1 and history.gaps[-2] < 1:
            self.next = None
            if self.strays is not None:
                self._split(*_stray_pair(self.lp, self.strays(block)))
        elif self._is_tight() or not policy.stalled(history):
            self._adapt(solution)
        elif policy.can_try_harder(history):
            history.effort, history.gaps = history.effort + 1, []
            self._adapt(solution)
        elif (finish := self._finisher(solution)) and not self.margin:
            self.next = None  # The search for ties asks that engine by itself.
        elif not (finish and self._hand_over(finish)):
            self._split(*_deciding_pair(self.lp.wins, solution))

    def _adapt(self, solution: Solution) -> None:
        lp, history, policy = self.lp, self.history, self.policy
        if not cover.is_exact(self.block, lp.loose):
            loosened = adaptation.loosen(lp, history)
            adaptation.reweigh(lp, solution, history)
            if loosened >= policy.settled_share:
                history.gaps = []
            elif not history.effort:
                history.effort, history.gaps = 1, history.gaps[-1:]
        spare = policy.spare_triples[history.effort]
        if spare and (not history.gaps or history.rounds % policy.spare_rounds == 0):
            adaptation.add_indicators(lp, solution, spare)

    def _finisher(self, solution: Solution) -> Callable[[Attempt], None] | None:
        """The engine that suits a stalled leaf better than a split, if any."""
        policy, block = self.policy, self.block
        if self.node.case:  # A proof has no step for CP-SAT, nor for a DP that drops prefixes.
            return None
        if block.k not in SMALL_K:
            return dp.run if block.size <= policy.dp_size and dp.supports(block) else None
        blurred = self.history.gaps[-1] < policy.blur * typical_gain(solution.model)
        return cpsat.run if blurred and cpsat.supports(block) else None

    def _hand_over(self, run: Callable[[Attempt], None]) -> bool:
        """Let another engine try the leaf, and say whether it did all."""
        run(attempt := Attempt(self.block, self.deadline, case=self.node.case))
        self.counters += attempt.counters
        if attempt.proved:
            self.engines |= attempt.engines
            self.order, self.gain, self.next = attempt.order, attempt.gain, None
            self.bound = min(self.bound, max(attempt.gain, self.dropped))
        return attempt.proved

    def _fix(self, solution: Solution) -> Array:
        """The open pairs that neither a wanted order nor the best one turns, unless they are few."""
        dual, wanted, place = solution.dual, self._wanted(self.spared), np.argsort(self.order)
        forced = dual.forced(wanted) & (self.block.relation == 0) & (place[:, None] < place)
        pairs = np.argwhere(np.triu(forced, 1))
        if len(pairs) <= (0 if self._is_tight() else self.policy.least_fixed * self.block.open_pairs):
            return pairs[:0]
        dual.note_fixing(self.node.case, pairs, wanted)
        self.dropped = max(self.dropped, wanted - 1)
        return pairs

    def _shrink(self, block: Block) -> None:
        """Go on with this block, which is the leaf's in its best order, or with those that it falls into."""
        if len(pieces := block.split()) == 1:
            self.next = self.lp.taken(block, self.order)
            return
        starts = np.cumsum([0, *(piece.size for piece in pieces)]).tolist()
        left = [(piece, start) for piece, start in zip(pieces, starts, strict=False) if piece.size > 1]
        self.next, self.blocks = None, []
        for (piece, start), case in zip(left, self.node.case.end("blocks", cases=len(left)), strict=True):
            history = replace(self.history, gaps=self.history.gaps if 2 * piece.size > block.size else [])
            order = self.order[start : start + piece.size]
            self.blocks.append(self._child(piece, order, 0, case, history, start))

    def _split(self, a: int, b: int) -> None:
        block, self.next = self.block, None
        self.counters["branches"] += 1
        cases = self.node.case.end("split", block.members[[a, b]], cases=2)
        for pair, case in zip([(a, b), (b, a)], cases, strict=True):
            relation = closed_with(block.relation, [pair])
            order, gain = rounding.best_within(block, relation, self.deadline)
            half, history = block.rearranged(order, relation), replace(self.history, gaps=[], misses=0)
            self.halves.append(self._child(half, order, self.node.gain + gain, case, history, 0))

    def _child(
        self, block: Block, order: Array, gain: int, case: Case, history: LeafHistory, start: int
    ) -> Node:
        lp = self.lp.taken(block, order)
        return Node((block.members, gain), case, lp, history, self.node, self.node.start + start)


def _deciding_pair(wins: Array, solution: Solution) -> tuple[int, int]:
    """An undecided pair of two undecided members who are to blame for the gap, in its likelier order.

    Where the point is a ranking that the cover overrates, it is a pair that this ranking turns.
    """
    pairs, y = solution.model.pairs, solution.point.y
    doubt, blame = np.minimum(wins, wins.T).sum(axis=1), solution.blame()
    scores = (np.minimum(y, 1 - y) + (1.001 - y) / 100) * (1 + doubt[pairs].min(axis=1))
    a, b = pairs[best := np.argmax(scores * np.sqrt(1e-3 + blame[pairs].clip(0).prod(axis=1)))].tolist()
    return (a, b) if y[best] > 0.5 else (b, a)


def _stray_pair(lp: Relaxation, strays: Array) -> tuple[int, int]:
    """An open pair of a stray, since other ties may stand: an undecided one, or else of near neighbours."""
    a, b = np.nonzero(np.triu(lp.block.relation == 0, 1))
    best = np.argmax((strays[a] | strays[b]) + np.minimum(lp.wins[a, b], lp.wins[b, a]) + 0.01 / (b - a))
    return int(a[best]), int(b[best])
