"""What is known of one block while engines work on it."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Protocol

from exactk.core.block import Block
from exactk.core.steps import Case
from exactk.runtime.arrays import Array
from exactk.runtime.clock import Deadline, Stopwatch

# For a proof of ties: by member of a block, whether it may yet stand where it is claimed never to.
Strays = Callable[[Block], Array]


class BestOrders(Protocol):
    """All the best orders of a block, whose members go by their numbers in it."""

    def next_in_medians(self, prefix: Iterable[int]) -> list[int]: ...

    def places(self, a: int) -> tuple[int, int]: ...

    def best_order_with(self, a: int, early: bool) -> Array: ...


@dataclass
class Attempt:
    """One block's solve in progress. An engine improves it, so it is an answer at every moment."""

    block: Block
    deadline: Deadline
    workers: int = 1
    counters: Counter[str] = field(default_factory=Counter)
    engines: set[str] = field(default_factory=set)
    stopwatch: Stopwatch = field(default_factory=Stopwatch)
    # For the ties, if an engine came by them and they are small enough to keep.
    best_orders: BestOrders | None = None
    on_bound: Callable[[], None] = lambda: None
    # So many of its first places are wanted before the rest.
    urgent: int = 0
    # Where a proof is wanted, every bound must be noted here.
    case: Case = field(default_factory=Case)

    def __post_init__(self) -> None:
        # Gains are counted from that of the block's first order. Order and gain change as one value,
        # because another thread may read them at any time.
        self.best: tuple[Array, int] = (self.block.identity, 0)
        self.bound: int | None = None
        # A start that some best order has. With urgent places, every best order starts with that set.
        self.head: Array = self.block.identity[:0]

    @property
    def order(self) -> Array:
        return self.best[0]

    @property
    def gain(self) -> int:
        return self.best[1]

    @property
    def proved(self) -> bool:
        return self.bound is not None and self.bound <= self.gain

    def offer(self, order: Array, gain: int) -> None:
        if gain > self.gain:
            self.best = (order, gain)

    def limit(self, bound: int) -> None:
        """Record that no order of the block gains more than this."""
        if self.bound is None or bound < self.bound:
            self.bound = bound
            self.on_bound()
