"""A compiled rule against its plain twin, start-up against its floor, and our LP kernel against PDLP."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path
from unittest import mock

import numpy as np
from scipy import sparse

import exactk
from benchmarks.inputs import load
from exactk.engines import ENGINES, engines_under
from exactk.engines.lp import pdhg
from exactk.engines.lp.policy import Policy
from tests import twins

FLOOR = """
import numba
from ortools.sat.python import cp_model

@numba.njit(cache=True)
def twice(x):
    return 2 * x

twice(1)
"""
LP_FILES = ("00034-00000002.soi", "00049-00000377.soc", "00049-00000600.soi", "00043-00000091.soc")
PDLP_ITERATIONS = (160, 640)


def best_of(times, function):
    def once():
        began = time.perf_counter()
        function()
        return time.perf_counter() - began

    return min(once() for _ in range(times))


def rule_against_twin():
    profile = load("paper/00049-00000114.soi")
    assert len(exactk.find_precedences(profile, "iterated-3mot")) == len(twins.major_order_3(profile)[0])
    ours = best_of(20, lambda: exactk.find_precedences(profile, "iterated-3mot"))
    plain = best_of(2, lambda: twins.major_order_3(profile))
    print(
        f"iterated-3mot {ours * 1000:.1f} ms, its twin {plain:.2f} s: {plain / ours:.0f} times (target 100)"
    )


def start_up():
    def seconds(*arguments):
        return best_of(
            8, lambda: subprocess.run([sys.executable, *arguments], check=True, capture_output=True)
        )

    with tempfile.TemporaryDirectory() as folder:
        (script := Path(folder, "floor.py")).write_text(FLOOR)
        floor = seconds(script)
    for options in ([], ["--prune", "iterated-3mot", "--engine", "cpsat"]):
        ours = seconds("-m", "exactk", "solve", "instances/four-parties.soc", *options)
        command = " ".join(["solve", *options])
        print(f"warm {command} {ours:.2f} s, the floor {floor:.2f} s: {ours / floor:.2f} times (target 1.3)")


def by_pdlp(model, rows, point, weights, iterations, parts, crew, stop):
    """``pdhg.solve``'s job, by OR-Tools' PDLP on the explicit matrix."""
    from ortools.pdlp import solvers_pb2
    from ortools.pdlp.python import pdlp

    pairs, count = len(model.pairs), len(model.triples)
    tops = pairs + np.arange(3 * count).reshape(-1, 3)
    columns = np.stack((tops[:, [0, 0, 1, 1, 2, 2]], model.triples[:, [0, 1, 0, 2, 1, 2]]), axis=2).ravel()
    signs = np.tile([1.0, -1, 1, -1, 1, 1, 1, -1, 1, 1, 1, 1], count)
    parts = [
        (signs, columns, np.arange(0, 12 * count + 1, 2)),
        (rows.coefficients.astype(float), rows.columns, rows.starts),
        (np.ones(3 * count), tops.ravel(), np.arange(0, 3 * count + 1, 3)),
    ]
    program, loose = pdlp.QuadraticProgram(), 6 * count + len(rows)
    matrix = sparse.vstack([sparse.csr_matrix(part, (len(part[2]) - 1, model.columns)) for part in parts])
    program.constraint_matrix = matrix.tocsc()
    program.constraint_lower_bounds = np.concatenate((np.full(loose, -np.inf), np.ones(count)))
    program.constraint_upper_bounds = np.concatenate(
        (np.tile([0.0, 0, 1, 0, 1, 1], count), rows.limits, np.ones(count))
    )
    program.variable_lower_bounds, program.variable_upper_bounds = (
        np.zeros(model.columns),
        np.ones(model.columns),
    )
    program.objective_vector = -np.concatenate((model.pair_gains, model.top_gains.ravel())).astype(float)
    start = pdlp.PrimalAndDualSolution()
    start.primal_solution = np.append(point.y, point.t).astype(float)
    on_simplex = (model.top_gains - point.u[:, 0::2] - point.u[:, 1::2]).max(axis=1, initial=-np.inf)
    start.dual_solution = -np.concatenate((point.u.ravel(), point.v, on_simplex)).astype(float)
    settings = solvers_pb2.PrimalDualHybridGradientParams()
    settings.termination_criteria.iteration_limit = iterations
    found = pdlp.primal_dual_hybrid_gradient(program, settings, start)
    x, dual = found.primal_solution.astype(np.float32), -found.dual_solution.astype(np.float32)
    return pdhg.Point(
        x[:pairs], x[pairs:].reshape(-1, 3), dual[: 6 * count].reshape(-1, 6), dual[6 * count : loose]
    ), np.zeros((2, len(weights)))


def kernel_against_pdlp():
    profiles = [load(f"hard/{name}") for name in LP_FILES]

    def seconds():
        results = [exactk.solve(p, engine="lp", ties="skip", workers=1, time_limit=30) for p in profiles]
        return sum(result.seconds["total"] for result in results), sum(r.status == "optimal" for r in results)

    ours, proved = seconds()
    print(f"the LP engine on {len(profiles)} hard files, one worker: {ours:.2f} s, {proved} proved")
    for iterations in PDLP_ITERATIONS:
        with (
            mock.patch.object(pdhg, "solve", by_pdlp),
            mock.patch.dict(ENGINES, engines_under(Policy(iterations=iterations))),
        ):
            theirs, proved = seconds()
        print(
            f"  PDLP, {iterations} steps a round: {theirs:.2f} s, {proved} proved: {theirs / ours:.1f} times"
        )


if __name__ == "__main__":
    rule_against_twin()
    start_up()
    kernel_against_pdlp()
