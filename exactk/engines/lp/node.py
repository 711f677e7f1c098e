"""A node of the search tree, and how rankings and bounds pass between nodes."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from math import inf

import numpy as np

from exactk.core.block import Block
from exactk.core.steps import Case
from exactk.engines.lp.policy import LeafHistory
from exactk.engines.lp.relaxation import Relaxation
from exactk.runtime.arrays import Array
from exactk.runtime.errors import ProofError


@dataclass(eq=False)
class Node:
    """The orders of a block that keep some pairs. It ends as *blocks*, whose gains add up, or as the two
    *halves* of a split on a pair. Gains are counted from the first order of the block's own first node."""

    # The best order known, as alternatives, and its gain.
    best: tuple[Array, int]
    case: Case
    # While it takes rounds, a leaf's block is numbered by its best order. None once it is done.
    relaxation: Relaxation | None
    history: LeafHistory
    parent: "Node | None" = None
    # Its first place in the root's block.
    start: int = 0
    bound: float = inf
    # No order that gains less is of any use.
    least: float = -inf
    # The most that any order gains which fixing has ruled out.
    dropped: float = -inf
    # Those with a choice to make, once it has fallen into blocks.
    blocks: "list[Node] | None" = None
    halves: list["Node"] = field(default_factory=list)
    # What it had gained when it fell into blocks.
    offset: int = 0
    # For ties: the block of a leaf that is done with.
    rest: Block | None = None

    @property
    def gain(self) -> int:
        return self.best[1]

    def limit(self, bound: float) -> None:
        """No order that is still allowed here gains more."""
        self.bound = min(self.bound, max(bound, self.dropped))

    def lineage(self) -> Iterator["Node"]:
        node: Node | None = self
        while node is not None:
            yield node
            node = node.parent

    def wanted(self, margin: int) -> float:
        """What an order must gain here to be part of one that gains ``margin`` on the root's best."""
        wanted = -inf
        for node in reversed(list(self.lineage())):
            if (parent := node.parent) and parent.blocks:
                wanted -= parent.offset + sum(other.bound for other in parent.blocks if other is not node)
            wanted = max(wanted, node.gain + margin, node.least)
            if node.bound < wanted:
                return inf
        return wanted

    def pass_up(self) -> None:
        """Bring this node and all above it up to date with those below."""
        for node in self.lineage():
            if node.blocks is not None:
                order = node.best[0].copy()
                for block in node.blocks:
                    order[block.start - node.start :][: len(block.best[0])] = block.best[0]
                node.best = order, node.offset + sum(block.gain for block in node.blocks)
                node.limit(node.offset + sum(block.bound for block in node.blocks))
            elif node.halves:
                node.best = max(node.best, *(half.best for half in node.halves), key=lambda best: best[1])
                node.limit(max(half.bound for half in node.halves))
            if node.gain > node.bound:
                raise ProofError("the LP's bound is below the gain of a ranking")

    def proved_places(self) -> int:
        """Of the root: how many of its first places some best order shares."""
        node = self
        while node.bound > node.gain:
            unproved = next((block for block in node.blocks or () if block.bound > block.gain), None)
            if unproved is None:
                return node.start
            node = unproved
        return len(self.best[0])

    def common_pairs(self) -> Array:
        """For ties: the pairs that hold in every order still wanted, by the members in ascending order."""
        members = self.best[0]
        if halves := [half.common_pairs() for half in self.halves if half.wanted(0) < inf]:
            return np.where(halves[0] == halves[-1], halves[0], np.int8(0))
        place = np.argsort(members)
        if block := self.rest or (self.relaxation and self.relaxation.block):
            return block.relation[np.ix_(place, place)]
        relation, numbers = np.sign(place - place[:, None]).astype(np.int8), members[place]
        for node in self.blocks or ():
            within = np.searchsorted(numbers, np.sort(node.best[0]))
            relation[np.ix_(within, within)] = node.common_pairs()
        return relation
