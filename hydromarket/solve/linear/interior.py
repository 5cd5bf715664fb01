"""Approximate solutions of a linear program, from the interior point solver Clarabel."""

import clarabel
import numpy as np
import scipy.sparse as sp

from hydromarket.arrays import Flags, Floats, summing
from hydromarket.solve.clock import Clock
from hydromarket.solve.program.matrices import Box, Curves, Program, Rows, inequalities

_USABLE = ("Solved", "AlmostSolved", "MaxIterations", "InsufficientProgress", "NumericalError")
_LARGEST_RESIDUAL = 1e-3
_WATER_SPAN = 1e4  # stands in for that of a volume or flow whose limits are soft or missing
_COST_SCALE = 1e-2  # saves a tenth of the iterations
_LARGEST_COST = 1e3  # once scaled
_ENTRY_US = 0.07  # the work of an iteration, for each entry of the factorisation


def optimum(
    program: Program,
    rows: Rows,
    given: Flags,
    tolerance: float,
    clock: Clock,
    smooth: Curves | None = None,
) -> tuple[Floats, Floats] | None:
    """The values and the rows' duals, with the `given` columns free; None if it finds none.

    Each y of `smooth` is at least its parabola.
    """
    smooth = program.curves[np.arange(0)] if smooth is None else smooth
    free = given & (program.lower < program.upper)
    free[program.choices.binaries] = False
    values = np.where(program.lower == program.upper, program.lower, 0)
    needed = np.flatnonzero(rows.can_bind(Box(program.lower, program.upper)))
    needed = needed[np.argsort(~rows.is_equality[needed], kind="stable")]
    linear = rows[needed] + _bound_rows(program, free)
    conic = linear + _cone_rows(smooth, program.n_columns)
    # Clarabel balances the matrix but not the bounds; without this it stalls on large rivers.
    span = (program.upper - program.lower)[free]
    unbounded = np.where(program.has_planes & (program.cost[free] == 0), _WATER_SPAN, 1)
    scale = np.sqrt(np.where(np.isfinite(span), span, unbounded))
    n_equalities = int(linear.is_equality.sum())
    cones = [
        clarabel.ZeroConeT(n_equalities),
        clarabel.NonnegativeConeT(len(linear) - n_equalities),
    ]
    cost_scale = min(_COST_SCALE, _LARGEST_COST / np.abs(program.cost[free]).max(initial=1))
    solver = clarabel.DefaultSolver(
        sp.csc_matrix((free.sum(), free.sum())),
        program.cost[free] * scale * cost_scale,
        sp.csc_matrix(conic.matrix[:, free] @ sp.diags_array(scale)),
        conic.upper - conic.matrix @ values,
        cones + [clarabel.SecondOrderConeT(3)] * len(smooth),
        _patient_settings(tolerance) if program.has_planes else _settings(tolerance),
    )
    iteration_us = _ENTRY_US * solver.get_info().linsolver.nnzL

    def stop_in_time(_: object) -> bool:
        clock.spend(iteration_us)
        return clock.is_up

    solver.set_termination_callback(stop_in_time)
    solution = solver.solve()
    clock.check()
    values[free] = solution.x * scale
    duals = np.zeros(len(rows))
    duals[needed] = -np.array(solution.z)[: len(needed)] / cost_scale
    sound = str(solution.status) in _USABLE and solution.r_prim < _LARGEST_RESIDUAL
    return (values, duals) if sound and np.isfinite([values.sum(), duals.sum()]).all() else None


def _settings(tolerance: float) -> clarabel.DefaultSettings:
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.direct_solve_method = "qdldl"  # one thread, so the same input gives the same duals
    settings.iterative_refinement_enable = False
    settings.tol_gap_rel = settings.tol_feas = tolerance
    settings.max_iter = 100
    return settings


def _patient_settings(tolerance: float) -> clarabel.DefaultSettings:
    """An operator's penalties dwarf its prices, which Clarabel would take for no bound at all."""
    settings = _settings(tolerance)
    settings.tol_infeas_abs = settings.tol_infeas_rel = 1e-16
    settings.max_iter = 150
    return settings


def _bound_rows(program: Program, free: np.ndarray) -> Rows:
    has_upper = free & np.isfinite(program.upper)
    has_upper[program.choices.weights] = False  # implied by their sum
    lower, upper = np.flatnonzero(free & np.isfinite(program.lower)), np.flatnonzero(has_upper)
    signs = np.append(-np.ones(len(lower)), np.ones(len(upper)))
    matrix = summing(np.append(lower, upper), program.n_columns, signs).T
    return inequalities(matrix, np.append(-program.lower[lower], program.upper[upper]))


def _cone_rows(curves: Curves, width: int) -> Rows:
    """`y >= w * x**2` as `norm(y - 1, 2 * sqrt(w) * x) <= y + 1`."""
    ones = np.ones(len(curves))
    columns = np.column_stack([curves.y, curves.y, curves.x]).ravel()
    weights = np.column_stack([ones, ones, 2 * np.sqrt(curves.parabolas.weight)]).ravel()
    return inequalities(summing(columns, width, -weights).T, np.tile([1.0, -1.0, 0.0], len(curves)))
