"""The table of engines, and the choice among them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from math import inf

from exactk.core.attempt import Attempt, Strays
from exactk.core.block import Block
from exactk.core.tally import SMALL_K
from exactk.engines import cpsat, dp, lp
from exactk.engines.dp.lattice import Lattice
from exactk.engines.lp.policy import Policy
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
    # an order of a part of it that gains as much as the best would, within so much work;
    reach: Callable[[Attempt, int, float], int] | None = None
    # one with an alternative in given places: False if there is none, and True if time ran out;
    with_place: Callable[[Attempt, int, range], Array | bool] | None = None
    # the steps of a proof that none has a stray, and whether they are all there.
    confine: Callable[[Attempt, Strays], bool] | None = None

    def serves(self, k: int) -> bool:
        return not self.ks or k in self.ks


def _few_subsets(block: Block) -> bool:
    """Whether the DP can go through all of them in the time of a few covers."""
    subsets = 2**block.size
    return dp.supports(block) and subsets <= dp.MOST_PREFIXES and subsets <= 2**16 + work(block) // 4


def _auto(policy: Policy, attempt: Attempt) -> None:
    """The DP where that is quick or the only way, and else the LP, until the DP would have been quicker."""
    block = attempt.block
    if not lp.supports(block) or (block.k not in SMALL_K and not attempt.case and _few_subsets(block)):
        dp.run(attempt)
        return
    if block.open_pairs <= policy.dp_pairs and dp.supports(block):
        dp.try_briefly(attempt)
    if attempt.proved:
        return
    # A proof cannot take so many prefixes, so there the tree goes on to its end.
    patience = dp.patience(block) if block.size <= policy.dp_size and not attempt.case else inf
    lp.run(policy, attempt, patience)
    if patience < inf and not (attempt.proved or attempt.deadline.check()):
        dp.run(attempt)


def engines_under(policy: Policy) -> dict[str, Engine]:
    engines = (
        Engine(
            "auto",
            "the fastest",
            lambda block: dp.supports(block) or lp.supports(block),
            partial(_auto, policy),
            lambda _: None,
            provable=True,
            simplifies=True,
            bounds_early=lp.supports,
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
            lp.supports,
            partial(lp.run, policy),
            lp.rehearse,
            provable=True,
            bounds_early=lp.supports,
            narrow=partial(lp.narrow, policy),
            reach=partial(lp.reach, policy),
            confine=partial(lp.confine, policy),
        ),
        Engine(
            "dp",
            "dynamic programming",
            dp.supports,
            dp.run,
            dp.rehearse,
            provable=True,
            best_orders=dp.explore,
            confine=dp.confine,
        ),
    )
    return {engine.name: engine for engine in engines}


ENGINES = engines_under(Policy())


def choose(name: str, k: int) -> Engine:
    if name not in ENGINES:
        raise InputError(f"there is no engine {name!r}; choose from {', '.join(ENGINES)}")
    if not ENGINES[name].serves(k):
        served = " and ".join(f"k={each}" for each in ENGINES[name].ks)
        others = " or ".join(other for other, engine in ENGINES.items() if engine.serves(k))
        raise InputError(f"the engine {name} solves only {served}, not k={k}; use {others}")
    return ENGINES[name]


def for_comparing(k: int, proof: bool = False) -> str:
    """The engine under which rules are compared: a general solver, where there is one."""
    return "auto" if not ENGINES["cpsat"].serves(k) else "lp" if proof else "cpsat"


def simple_bound(attempt: Attempt, deadline: Deadline) -> None:
    """A bound that needs no search."""
    (lp.bound_at_once if attempt.case else floor.bound)(attempt, deadline)
