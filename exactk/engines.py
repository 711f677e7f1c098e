"""The table of engines, and the choice among them."""

from collections.abc import Callable
from dataclasses import dataclass

from exactk.block import Attempt
from exactk.errors import InputError
from exactk.model import cpsat, linear
from exactk.search import dp


@dataclass(frozen=True)
class Engine:
    run: Callable[[Attempt], None]
    any_k: bool = False


def _auto(attempt: Attempt) -> None:
    if attempt.block.k > 3:
        return dp.run(attempt)
    with attempt.stopwatch("build"):
        model = linear.build(attempt.block, attempt.deadline, 600_000)
    if model is None:
        return None
    attempt.count(model)
    dp.improve(attempt, model, 100_000)
    if not attempt.proved:
        cpsat.improve(attempt, model, attempt.block.identity, 0)


ENGINES = {
    "auto": Engine(_auto, any_k=True),
    "cpsat": Engine(cpsat.run),
    "lp": Engine(cpsat.run),
    "dp": Engine(dp.run, any_k=True),
}


def choose(name: str, k: int) -> Engine:
    if name not in ENGINES:
        raise InputError(f"there is no engine {name!r}; choose from {', '.join(ENGINES)}")
    if k > 3 and not ENGINES[name].any_k:
        raise InputError(f"the engine {name} solves only k=2 and k=3, not k={k}; use auto or dp")
    return ENGINES[name]
