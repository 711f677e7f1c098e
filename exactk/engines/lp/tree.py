"""The search tree of one block: which leaf gets its next round, and on which worker."""

from concurrent.futures import FIRST_COMPLETED, Future, wait
from math import inf

import numpy as np

from exactk.core.attempt import Attempt, Strays
from exactk.engines.lp.node import Node
from exactk.engines.lp.policy import LeafHistory, Policy
from exactk.engines.lp.relaxation import Relaxation
from exactk.engines.lp.rounds import Round
from exactk.runtime.crew import Crew
from exactk.runtime.kernel import plain

# Of these counters the largest is kept. The others add up.
SIZES = ("order_variables", "top_indicators")


class Tree:
    """Only the thread that searches changes the tree."""

    def __init__(self, attempt: Attempt, policy: Policy, margin: int, strays: Strays | None = None) -> None:
        self.attempt, self.policy, self.margin, self.strays = attempt, policy, margin, strays
        block = attempt.block.rearranged(attempt.order)
        history = LeafHistory(min(policy.dp_pairs, policy.dp_again * block.open_pairs))
        self.root = Node((block.members, attempt.gain), attempt.case, Relaxation.of(block, policy), history)
        self.waiting, self.work = [self.root], 0

    def search(self, most_work: float = inf) -> None:
        plain.end()  # However small the block, its thousands of steps need the compiler.
        attempt, running = self.attempt, set[Future[Round]]()
        with Crew(attempt.workers) as crew:
            while True:
                going = self.work < most_work and len(running) < crew.size and not attempt.deadline.check()
                if going and (work := self._next(crew)):
                    if work.crew.size == 1:
                        self._take_in(work.run())
                    else:
                        running.add(crew.start(work.run))
                elif running:
                    done, running = wait(running, return_when=FIRST_COMPLETED)
                    for each in done:
                        self._take_in(each.result())
                else:
                    return

    def _next(self, crew: Crew) -> Round | None:
        """Depth first, but for the leaves that reach into the urgent places."""
        urgent = self.attempt.urgent
        while self.waiting:
            node = max(reversed(self.waiting), key=lambda node: node.start < urgent)
            self.waiting.remove(node)
            if node.relaxation is not None and node.wanted(self.margin) < inf and not self._confined(node):
                small = node.relaxation.block.open_pairs < self.policy.threaded_pairs
                # Where the first places are asked for, so are their ties.
                spared = 0 if node.start < urgent else self.margin
                crew = Crew(1) if small else crew
                return Round(node, self.margin, spared, crew, self.attempt.deadline, self.strays)
            node.relaxation = None
            node.case.settle()
        return None

    def _confined(self, leaf: Node) -> bool:
        """Below a split a leaf must be solved too, or the best orders of other leaves may be no medians."""
        assert leaf.relaxation is not None
        if self.strays is None or self.strays(leaf.relaxation.block).any():
            return False
        return leaf.bound <= leaf.gain or not any(node.halves for node in leaf.lineage())

    def _take_in(self, done: Round) -> None:
        node, attempt, root = done.node, self.attempt, self.root
        done.commit()
        self.work += done.work
        if node.relaxation is not None:
            self.waiting.append(node)
        self.waiting += sorted(node.blocks or (), key=lambda block: -len(block.best[0])) + node.halves[::-1]
        for key, count in done.counters.items():
            before = attempt.counters[key]
            attempt.counters[key] = max(before, count) if key in SIZES else before + count
        attempt.engines |= done.engines
        members = attempt.block.members
        by_number = np.argsort(members)
        order = by_number[np.searchsorted(members, root.best[0], sorter=by_number)]
        attempt.offer(order, root.gain)
        attempt.head = order[: root.proved_places()]
        if root.bound < inf:
            attempt.limit(int(root.bound))
        attempt.on_bound()
