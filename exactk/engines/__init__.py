"""The table of engines, and the choice among them."""

from collections.abc import Callable
from dataclasses import dataclass

from exactk.core.attempt import Attempt
from exactk.core.block import Block
from exactk.core.tally import SMALL_K
from exactk.engines import cover, cpsat, dp, lp
from exactk.engines.dp.lattice import Lattice
from exactk.model import linear
from exactk.model.cover import work
from exactk.runtime.arrays import Array
from exactk.runtime.clock import Deadline
from exactk.runtime.errors import InputError
from exactk.search import floor


@dataclass(frozen=True)
class Engine:
    name: str
    label: str
    # Whether it can take a block. None of the functions below is handed any other.
    supports: Callable[[Block], bool]
    # Proves the block's best order, or gets as near as the deadline allows.
    run: Callable[[Attempt], None]
    # Calls each of its kernels on a small block, briefly, so that they can be compiled ahead.
    rehearse: Callable[[Attempt], None]
    # The same for the kernels that, for k ≤ 3, only large blocks need.
    rehearse_large: Callable[[Attempt], None] = lambda _: None
    # The k for which it supports any block at all; empty for all.
    ks: tuple[int, ...] = ()
    # Whether it notes the steps of a proof.
    provable: bool = False
    # Whether twins are put in line for it, and a head is split off. That would blur a comparison of rules.
    simplifies: bool = False
    # Whether its first bound on a block comes about as soon as the simple bound would.
    bounds_early: Callable[[Block], bool] = lambda _: False
    # What it can do for ties, in a block whose first order is a best one:
    # all best orders, within so many prefixes;
    best_orders: Callable[[Attempt, int], Lattice | None] | None = None
    # the block with pairs fixed that hold in all of them, within so much work;
    narrow: Callable[[Attempt, float], Block] | None = None
    # one with an alternative in given places: False if there is none, and True if time ran out.
    with_place: Callable[[Attempt, int, range], Array | bool] | None = None

    def serves(self, k: int) -> bool:
        return not self.ks or k in self.ks


# For k=3: with more open triples than this, it pays to let the cover fix pairs first.
COVER_TRIPLES = 200_000


def _covers(block: Block) -> bool:
    """Whether the LP is to work on the cover, and not on the full model."""
    return not linear.fits(block, COVER_TRIPLES if block.k == 3 else None) and cover.supports(block)


def _lp(attempt: Attempt) -> None:
    (cover.run if _covers(attempt.block) else lp.run)(attempt)


def _narrow(attempt: Attempt, most_work: float) -> Block:
    return (cover.narrow if _covers(attempt.block) else lp.narrow)(attempt, most_work)


def _lp_supports(block: Block) -> bool:
    return linear.fits(block) or cover.supports(block)


def _rehearse_lp(attempt: Attempt) -> None:
    (lp.rehearse if attempt.block.k in SMALL_K else cover.rehearse)(attempt)


def _few_subsets(block: Block) -> bool:
    """Whether the DP can go through all of them in the time of a few covers."""
    subsets = 2**block.size
    return dp.supports(block) and subsets <= dp.MOST_PREFIXES and subsets <= 2**16 + work(block) // 4


def _auto(attempt: Attempt) -> None:
    """The DP where that is quick or the only way, and else the LP."""
    block = attempt.block
    if not _lp_supports(block) or (block.k not in SMALL_K and not attempt.case and _few_subsets(block)):
        dp.run(attempt)
        return
    if not _covers(block):
        dp.try_briefly(attempt)
    if not attempt.proved:
        _lp(attempt)


ENGINES = {
    engine.name: engine
    for engine in (
        Engine(
            "auto",
            "the fastest",
            lambda block: dp.supports(block) or _lp_supports(block),
            _auto,
            lambda _: None,
            provable=True,
            simplifies=True,
            bounds_early=_covers,
        ),
        Engine(
            "cpsat",
            "CP-SAT",
            cpsat.supports,
            cpsat.run,
            cpsat.rehearse,
            ks=SMALL_K,
            with_place=cpsat.equal_with_place,
        ),
        Engine(
            "lp",
            "LP with cuts",
            _lp_supports,
            _lp,
            _rehearse_lp,
            cover.rehearse,
            provable=True,
            bounds_early=_covers,
            narrow=_narrow,
        ),
        Engine(
            "dp",
            "dynamic programming",
            dp.supports,
            dp.run,
            dp.rehearse,
            provable=True,
            best_orders=dp.explore,
        ),
    )
}


def choose(name: str, k: int) -> Engine:
    if name not in ENGINES:
        raise InputError(f"there is no engine {name!r}; choose from {', '.join(ENGINES)}")
    if not ENGINES[name].serves(k):
        served = " and ".join(f"k={each}" for each in ENGINES[name].ks)
        others = " or ".join(other for other, engine in ENGINES.items() if engine.serves(k))
        raise InputError(f"the engine {name} solves only {served}, not k={k}; use {others}")
    return ENGINES[name]


def likely_engines(name: str, alternatives: int) -> tuple[str, ...]:
    """Those that a solve with this engine may come to use, ties included, the likeliest first."""
    return (name, "lp", "dp") if alternatives > 30 else (name, "dp", "lp")


def for_comparing(k: int, proof: bool = False) -> str:
    """The engine under which rules are compared: a general solver, where there is one."""
    return "auto" if not ENGINES["cpsat"].serves(k) else "lp" if proof else "cpsat"


def simple_bound(attempt: Attempt, deadline: Deadline) -> None:
    """A bound that needs no search."""
    (cover.bound_at_once if attempt.case else floor.bound)(attempt, deadline)
