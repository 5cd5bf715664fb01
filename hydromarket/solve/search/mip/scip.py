"""Runs SCIP so that it can be stopped.

Through CVXPY it would take Ctrl-C for itself, and hold up every other thread while it works.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from typing import Any

import numpy as np

from hydromarket.arrays import Floats
from hydromarket.errors import SolverError
from hydromarket.extras import optional_module
from hydromarket.solve.clock import Clock
from hydromarket.solve.program.matrices import Program

_TICK_S = 0.1


def run_scip(
    program: Program, gap: float, time_s: Callable[[], float], clock: Clock
) -> tuple[Floats | None, float]:
    """The best solution, and a bound that is infinite if there is none."""
    model, columns = _model(program, clock)
    model.setParams({"misc/catchctrlc": False, "limits/absgap": gap, "limits/time": time_s()})
    with ThreadPoolExecutor(1, "hydromarket") as pool:
        running = pool.submit(model.optimizeNogil)
        while wait([running], _TICK_S).not_done:
            if clock.is_up:
                with suppress(Exception):  # SCIP declines between two of its stages
                    model.interruptSolve()
    if error := running.exception():
        raise SolverError(f"SCIP failed: {error}") from error
    status = model.getStatus()
    if status in ("infeasible", "inforunbd"):
        return None, np.inf
    if status not in ("optimal", "gaplimit", "timelimit", "userinterrupt"):
        raise SolverError(f"SCIP ended with {status!r}")
    best, bound = model.getBestSol() if model.getNSols() else None, model.getDualbound()
    values = None if best is None else np.array([best[column] for column in columns])
    return values, -np.inf if model.isInfinity(abs(bound)) else bound + program.offset


def _model(program: Program, clock: Clock) -> tuple[Any, list[Any]]:
    scip = optional_module("pyscipopt", "scip")
    model, rows = scip.Model(), program.rows
    model.hideOutput()
    columns = [
        model.addVar(vtype="I" if whole else "C", lb=lower, ub=upper, obj=cost)
        for whole, lower, upper, cost in zip(
            program.integer, program.lower, program.upper, program.cost, strict=True
        )
    ]
    starts, where, factors = rows.matrix.indptr, rows.matrix.indices, rows.matrix.data.tolist()
    for row, (is_equality, upper) in enumerate(zip(rows.is_equality, rows.upper, strict=True)):
        clock.check()
        entries = range(starts[row], starts[row + 1])
        left = scip.quicksum(factors[entry] * columns[where[entry]] for entry in entries)
        model.addCons(left == float(upper) if is_equality else left <= float(upper))
    return model, columns
