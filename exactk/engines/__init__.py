"""The table of engines, and the choice among them."""

from collections.abc import Callable
from dataclasses import dataclass

from exactk.core.block import Attempt
from exactk.engines import cpsat, dp, lp
from exactk.runtime.errors import InputError


@dataclass(frozen=True)
class Engine:
    run: Callable[[Attempt], None]
    any_k: bool = False


def _auto(attempt: Attempt) -> None:
    """The DP if the block has few prefixes, and else the LP."""
    if attempt.block.k > 3:
        dp.run(attempt)
        return
    with attempt.stopwatch("build"):
        model = lp.build(attempt.block, attempt.deadline)
    if model is not None:
        attempt.count(model)
        dp.improve(attempt, model, dp.QUICK_PREFIXES)
        if not attempt.proved:
            lp.improve(attempt, model)


ENGINES = {
    "auto": Engine(_auto, any_k=True),
    "cpsat": Engine(cpsat.run),
    "lp": Engine(lp.run),
    "dp": Engine(dp.run, any_k=True),
}


def choose(name: str, k: int) -> Engine:
    if name not in ENGINES:
        raise InputError(f"there is no engine {name!r}; choose from {', '.join(ENGINES)}")
    if k > 3 and not ENGINES[name].any_k:
        raise InputError(f"the engine {name} solves only k=2 and k=3, not k={k}; use auto or dp")
    return ENGINES[name]
