"""A head start for the simplex method, from an interior point solver.

The grid ties the plants together within a period and the rivers tie the periods, so simplex
iterations on a large market are both dense and many. Clarabel finds the duals in a fraction of
that time. With costs shifted by them, the simplex starts at the dual optimum, and nearly all its
pivots are sparse. The shift changes no solution, so a poor estimate costs only time.
"""

import clarabel
import numpy as np
import scipy.sparse as sp

from hydromarket.arrays import Floats, summing
from hydromarket.solve.clock import Clock
from hydromarket.solve.program.matrices import Curves, Program, Rows, inequalities

_LARGEST_DUAL = 1e7
_USABLE = ("Solved", "AlmostSolved", "MaxIterations", "InsufficientProgress")


def rough_values(program: Program, rows: Rows, clock: Clock) -> Floats | None:
    """The optimum on smooth curves, near enough to tell which of their pieces matter."""
    solution = _solve(program, rows, program.curves, 1e-4, clock)
    return None if solution is None else solution[0]


def binding_duals(program: Program, rows: Rows, clock: Clock) -> Floats | None:
    """The rows' duals, exactly zero for a row with slack."""
    solution = _solve(program, rows, program.curves[np.arange(0)], 1e-8, clock)
    if solution is None:
        return None
    values, duals = solution
    binding = rows.is_equality | (rows.upper - rows.matrix @ values < -duals)
    return np.where(binding & (np.abs(duals) < _LARGEST_DUAL), duals, 0)


def _solve(
    program: Program, rows: Rows, smooth: Curves, tolerance: float, clock: Clock
) -> tuple[Floats, Floats] | None:
    free = program.lower < program.upper
    constant = np.where(free, 0, program.lower)
    order = np.argsort(~rows.is_equality, kind="stable")
    bounds = _bound_rows(program, free)
    conic = rows[order] + bounds + _cone_rows(smooth, program.n_columns)
    # Clarabel balances the matrix but not the bounds; without this it stalls on large rivers.
    span = (program.upper - program.lower)[free]
    scale = np.sqrt(np.where(np.isfinite(span), span, 1))
    n_equalities = int(rows.is_equality.sum())
    cones = [
        clarabel.ZeroConeT(n_equalities),
        clarabel.NonnegativeConeT(len(rows) + len(bounds) - n_equalities),
    ]
    solver = clarabel.DefaultSolver(
        sp.csc_matrix((free.sum(), free.sum())),
        program.cost[free] * scale,
        sp.csc_matrix(conic.matrix[:, free] @ sp.diags_array(scale)),
        conic.upper - conic.matrix @ constant,
        cones + [clarabel.SecondOrderConeT(3)] * len(smooth),
        _settings(tolerance),
    )
    solver.set_termination_callback(lambda _: clock.is_up)
    solution = solver.solve()
    clock.check()
    constant[free] = solution.x * scale
    duals = np.empty(len(rows))
    duals[order] = -np.array(solution.z)[: len(rows)]
    sound = (
        str(solution.status) in _USABLE and np.isfinite(constant).all() and np.isfinite(duals).all()
    )
    return (constant, duals) if sound else None


def _settings(tolerance: float) -> clarabel.DefaultSettings:
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.direct_solve_method = "qdldl"  # one thread, so the same input gives the same duals
    settings.iterative_refinement_enable = False
    settings.tol_gap_rel = settings.tol_feas = tolerance
    settings.max_iter = 100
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
