"""Runs a mixed-integer solver: HiGHS and SCIP directly, and any other through CVXPY."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import cvxpy as cp
import highspy
import numpy as np
from cvxpy.reductions.solvers.defines import INSTALLED_MI_SOLVERS

from hydromarket.arrays import Floats
from hydromarket.errors import InputError, SolverError
from hydromarket.messages import Given
from hydromarket.solve.clock import Clock
from hydromarket.solve.linear.highs import Status, add_rows, new_highs, require_whole, solution_of
from hydromarket.solve.program.matrices import Program, inequalities
from hydromarket.solve.record import Record
from hydromarket.solve.search.mip.scip import run_scip

# The solver's own schedule still has to survive being priced, so it aims a little higher.
_SHARE_OF_ALLOWANCE = 0.9


@dataclass(frozen=True)
class _Dialect:
    """How a solver is told its time limit in seconds and its absolute gap, and tells its bound."""

    options: Callable[[float, float], dict[str, Any]]
    bound: Callable[[Any], float]


_DIALECTS = {
    "SCIPY": _Dialect(
        lambda seconds, _: {
            "scipy_options": {"method": "highs", "time_limit": seconds, "mip_rel_gap": 0}
        },
        lambda stats: stats["mip_dual_bound"],
    ),
    "GUROBI": _Dialect(
        lambda seconds, gap: {"TimeLimit": seconds, "MIPGap": 0, "MIPGapAbs": gap},
        lambda model: model.ObjBound,
    ),
}
# Of any other solver we know neither how to stop it nor what it has proved.
_UNKNOWN = _Dialect(lambda *_: {}, lambda _: -np.inf)


def solver_name(solver: object) -> str:
    name = str(solver).upper()
    if name not in INSTALLED_MI_SOLVERS:
        hint = "; SCIP comes with the extra `scip`" if name == "SCIP" else ""
        raise InputError(
            Given("solver", repr(solver))
            + " is not an installed mixed-integer solver of CVXPY; choose from "
            f"{', '.join(INSTALLED_MI_SOLVERS)}{hint}"
        )
    return name


def run_mip(
    program: Program,
    solver: str,
    start: Floats | None,
    tolerance: float,
    record: Record,
    clock: Clock,
    most_work_us: float = np.inf,
) -> Floats | None:
    """Prove what the solver can in the record, and return its best solution.

    HiGHS also stops once the clock has counted `most_work_us`.
    """
    clock.check()
    if solver == "HIGHS":
        return _run_highs(program, start, tolerance, record, clock, most_work_us)
    return _run_other(program, solver, record, clock)


def _run_highs(
    program: Program,
    start: Floats | None,
    tolerance: float,
    record: Record,
    clock: Clock,
    most_work_us: float,
) -> Floats | None:
    highs = _mip_highs(program, start, _SHARE_OF_ALLOWANCE * record.allowance, clock)
    highs.setOptionValue("mip_feasibility_tolerance", tolerance)

    def note(bound: float) -> None:
        if np.isfinite(bound):
            record.prove(program.bound(bound))

    def follow(event: Any) -> None:
        note(event.data_out.mip_dual_bound)
        event.interrupt(clock.is_up or record.is_done or clock.work_us > most_work_us)

    highs.cbMipInterrupt.subscribe(follow)
    highs.run()
    status, info = highs.getModelStatus(), highs.getInfo()
    if status == Status.kInfeasible and start is None:
        record.prove(program.bound(np.inf))
    elif status in (Status.kOptimal, Status.kTimeLimit, Status.kInterrupt):
        optimum = info.objective_function_value if status == Status.kOptimal else -np.inf
        note(info.mip_dual_bound if program.integer.any() else optimum)
    elif start is None:
        raise SolverError(f"HiGHS ended with {highs.modelStatusToString(status)!r}")
    return solution_of(highs)


def _mip_highs(program: Program, start: Floats | None, gap: float, clock: Clock) -> highspy.Highs:
    highs = new_highs(program.cost, program.offset, program.lower, program.upper, clock)
    add_rows(highs, program.rows + program.knapsacks)
    require_whole(highs, program.integer)
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.setOptionValue("mip_abs_gap", gap)
    highs.setOptionValue("time_limit", _search_time_s(clock))
    if start is not None:
        highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
    return highs


def _search_time_s(clock: Clock) -> float:
    """Leaves time to price what the solver finds."""
    return min(0.95 * clock.left_s, 1e9)


def _run_other(program: Program, solver: str, record: Record, clock: Clock) -> Floats | None:
    """In place of a starting point, the solver is asked only for what beats the record."""
    gap = _SHARE_OF_ALLOWANCE * record.allowance
    cutoff = record.objective - gap
    if np.isfinite(cutoff):
        better = inequalities(program.cost[None], np.array([cutoff - program.offset]))
        program = program.with_rows(better).as_relaxation_of(program, cutoff)
    if solver == "SCIP":
        values, bound = run_scip(program, gap, lambda: _search_time_s(clock), clock)
    else:
        values, bound = _run_cvxpy(program, solver, gap, record, clock)
    record.prove(program.bound(bound))
    return values


def _run_cvxpy(
    program: Program, solver: str, gap: float, record: Record, clock: Clock
) -> tuple[Floats | None, float]:
    """The best solution, and a bound that is infinite if there is none."""
    x, problem = _as_problem(program)
    dialect = _DIALECTS.get(solver, _UNKNOWN)
    clock.check()
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Solution may be inaccurate")
            problem.solve(solver=solver, **dialect.options(_search_time_s(clock), gap))
    except cp.SolverError as error:  # also how CVXPY reports a time limit with no solution
        if record.incumbent and clock.left_s < 0.1 * clock.limit_s:
            return None, -np.inf
        raise SolverError(f"{solver} failed or ran out of time: {error}") from error
    if problem.status in (cp.INFEASIBLE, cp.settings.INFEASIBLE_OR_UNBOUNDED):
        return None, np.inf
    if not program.integer.any():
        return x.value, -np.inf
    return x.value, dialect.bound(problem.solver_stats.extra_stats) + program.offset


def _as_problem(program: Program) -> tuple[cp.Variable, cp.Problem]:
    whole = (np.flatnonzero(program.integer),) if program.integer.any() else False
    x = cp.Variable(program.n_columns, bounds=[program.lower, program.upper], integer=whole)
    equal, below = program.rows[program.rows.is_equality], program.rows[~program.rows.is_equality]
    constraints = [equal.matrix @ x == equal.upper, below.matrix @ x <= below.upper]
    return x, cp.Problem(cp.Minimize(program.cost @ x), constraints)
