"""The CP-SAT engine."""

import math
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import wait
from typing import Any

import numpy as np

from exactk.core.attempt import Attempt
from exactk.core.block import Block
from exactk.model import linear
from exactk.model.linear import Model
from exactk.runtime.arrays import Array
from exactk.runtime.clock import Deadline, startup
from exactk.runtime.errors import ProofError
from exactk.runtime.threads import WATCH_SECONDS, in_thread

# The strong LP from the start, and nothing that would disturb a complete hint. A second worker would
# leave that LP out, so cores go to separate blocks instead.
SETTINGS: dict[str, Any] = {
    "num_workers": 1,
    "linearization_level": 2,
    "add_lp_constraints_lazily": False,
    "cp_model_presolve": False,
    "cp_model_probing_level": 0,
    "symmetry_level": 0,
    "root_lp_iterations": 1_000_000,
    # The hint is already a good ranking, so searching around it or around the LP's point only costs time.
    "hint_conflict_limit": 0,
    "exploit_integer_lp_solution": False,
    "cut_level": 0,
}
MOST_TRIPLES = 600_000
MOST_PAIRS = 40_000
THREAD_NAME = "exactk-cpsat"
_WIND_UP_SECONDS = 0.3
_CHUNK = 20_000

# (literals, coefficients, most): their sum of products is at most ``most``.
Inequality = tuple[list[int], list[int], int]


def supports(block: Block) -> bool:
    """A larger block would take more than a few gigabytes. For k=2 too, each triple takes two clauses."""
    return linear.fits(block, MOST_TRIPLES, MOST_PAIRS)


def rehearse(attempt: Attempt) -> None:
    if (model := linear.model_for(attempt)) is not None:
        model.transitivity()


def run(attempt: Attempt) -> None:
    if (model := linear.model_for(attempt)) is None:
        return
    attempt.engines.add("cpsat")
    with attempt.stopwatch("build"):
        program = _Program(model, attempt.deadline, [])
        program.hint(model.block.identity)
    attempt.counters["constraints"] += len(program.program.proto.constraints)

    def found(order: Array) -> None:
        attempt.offer(order, model.gain(order))

    with attempt.stopwatch("search"):
        if program.solve(found, attempt.limit) == "INFEASIBLE":
            raise ProofError("CP-SAT found no ranking, though it was given one")
    attempt.counters.update(program.counters)


def equal_with_place(attempt: Attempt, a: int, places: range) -> Array | bool:
    """An order as good as the block's first, which is a best one, with a in one of these places.

    False if there is none, and True if the deadline came before the answer.
    """
    if (model := linear.model_for(attempt)) is None:
        return True
    relation = model.block.relation
    others = [int(model.literal[b, a]) for b in np.flatnonzero(relation[a] == 0) if b != a]
    ahead = int((relation[a] < 0).sum())
    rows = [
        (others, [1] * len(others), places[-1] - ahead),
        (others, [-1] * len(others), ahead - places[0]),
    ]
    program = _Program(model, attempt.deadline, rows)
    program.demand_gain(0)
    orders: list[Array] = []
    status = program.solve(orders.append, lambda _: None, stop_after_first_solution=True)
    if orders and model.gain(orders[-1]) != 0:
        raise ProofError("CP-SAT found a ranking that differs in distance from a proved median")
    return orders[-1] if orders else status != "INFEASIBLE"


class _Program:
    """A model in CP-SAT's form. It is written as text, which is several times faster than by objects."""

    def __init__(self, model: Model, deadline: Deadline, rows: list[Inequality]) -> None:
        with startup:
            from ortools.sat.python import cp_model
        self.library, self.model, self.deadline = cp_model, model, deadline
        self.program = cp_model.CpModel()
        self.counters: dict[str, int] = {}
        for text in self._text(rows):
            if deadline.check():
                return
            if not self.program.proto.merge_text_format(text):
                raise ProofError("CP-SAT could not read the model")
        # Constants stay outside: a large offset can make CP-SAT call a near miss optimal.
        gains = np.concatenate((model.pair_gains, model.top_gains.ravel()))
        self.program.proto.objective.vars.extend(np.flatnonzero(gains).tolist())
        self.program.proto.objective.coeffs.extend((-gains[gains != 0]).tolist())

    def _text(self, rows: list[Inequality]) -> Iterator[str]:
        model, columns = self.model, self.model.columns
        for start in range(0, columns, 10 * _CHUNK):
            yield "variables{domain:[0,1]}" * min(10 * _CHUNK, columns - start)
        two, three = model.transitivity()
        ab, ac, bc = model.triples.T
        a, b, c = np.arange(len(model.pairs), columns).reshape(-1, 3).T
        tops = np.column_stack((a, ab, ac, b, ~ab, bc, c, ~ac, ~bc, a, b, c))
        implies = "constraints{enforcement_literal:%d bool_and{literals:[%d,%d]}}"
        for template, literals in (
            ("constraints{bool_or{literals:[%d,%d]}}", two),
            ("constraints{bool_or{literals:[%d,%d,%d]}}", three),
            (implies * 3 + "constraints{exactly_one{literals:[%d,%d,%d]}}", tops),
        ):
            for start in range(0, len(literals), _CHUNK):
                chunk = literals[start : start + _CHUNK]
                yield template * len(chunk) % tuple(chunk.ravel().tolist())
        yield "".join(map(_linear, rows))

    def hint(self, order: Array) -> None:
        if self.deadline.check():
            return
        y, tops = self.model.point(order)
        values = np.concatenate((y, (tops[:, None] == np.arange(3)).ravel())).astype(int)
        self.program.proto.solution_hint.vars.extend(range(len(values)))
        self.program.proto.solution_hint.values.extend(values.tolist())

    def demand_gain(self, gain: int) -> None:
        if len(self.program.proto.objective.vars):
            self.program.proto.objective.domain.extend([-(2**62), -(self.model.first_gain + gain)])

    def solve(self, found: Callable[[Array], None], bounded: Callable[[int], None], **settings: Any) -> str:
        """Report each better order and bound as it comes, and return CP-SAT's status."""
        if self.deadline.check():
            return "UNKNOWN"
        model, solver, listening = self.model, self.library.CpSolver(), threading.Event()
        exact = {"absolute_gap_limit": 0, "relative_gap_limit": 0, "catch_sigint_signal": False}
        for name, value in (SETTINGS | exact | settings).items():
            setattr(solver.parameters, name, value)

        class Solutions(self.library.CpSolverSolutionCallback):  # type: ignore[name-defined]
            def on_solution_callback(self) -> None:
                values = self.response_proto.solution
                if listening.is_set():
                    found(model.order(np.array([values[i] for i in range(len(model.pairs))], np.int64)))

        def on_bound(least: float) -> None:
            if listening.is_set():
                bounded(-math.floor(least) - model.first_gain)

        solver.best_bound_callback = on_bound
        listening.set()
        status = _until_stopped(
            lambda: solver.solve(self.program, Solutions()), solver.stop_search, self.deadline
        )
        name = "UNKNOWN" if status is None else solver.status_name(status)
        if name == "MODEL_INVALID":
            raise ProofError(f"CP-SAT refused the model: {solver.solution_info()}")
        # After UNKNOWN the response holds zeros, which are neither a ranking nor a bound.
        if name in ("OPTIMAL", "FEASIBLE"):
            on_bound(solver.best_objective_bound)
        if status is not None:
            self.counters = {"branches": solver.num_branches, "conflicts": solver.num_conflicts}
        listening.clear()
        return name


def _linear(row: Inequality) -> str:
    literals, coefficients, most = row
    columns = [max(literal, ~literal) for literal in literals]
    signed = [c if literal >= 0 else -c for literal, c in zip(literals, coefficients, strict=True)]
    most -= sum(c for literal, c in zip(literals, coefficients, strict=True) if literal < 0)
    return f"constraints{{linear{{vars:{columns} coeffs:{signed} domain:[{-(2**40)},{most}]}}}}"


def _until_stopped(solve: Callable[[], Any], stop: Callable[[], None], deadline: Deadline) -> Any:
    """Solve in a thread. CP-SAT cannot be stopped while it loads a large model, and then is left to end
    by itself, with None as its status."""
    outcome, thread = in_thread(solve, THREAD_NAME, daemon=False)

    def keep_stopping() -> None:
        while not wait([outcome], WATCH_SECONDS).done:
            stop()

    thread.start()
    while not wait([outcome], WATCH_SECONDS).done:
        if deadline.check():
            threading.Thread(target=keep_stopping, daemon=True).start()
            return outcome.result() if wait([outcome], _WIND_UP_SECONDS).done else None
    return outcome.result()
