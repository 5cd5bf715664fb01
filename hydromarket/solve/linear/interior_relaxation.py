"""The relaxation solved by an interior point method, where the simplex would be slow."""

import numpy as np

from hydromarket.arrays import Floats
from hydromarket.solve.clock import Clock
from hydromarket.solve.linear.branch_rows import BranchRows
from hydromarket.solve.linear.interior import optimum
from hydromarket.solve.linear.shift_factors import ShiftFactors
from hydromarket.solve.program.matrices import Point, Program

_ROUGH_WITHOUT_LAZY_FROM_ROWS = 30_000  # they tie the periods, which fills the factorisation
_MOST_ROUNDS = 3  # of adding the limits that are exceeded
_WELL_BEYOND = 0.03  # of a limit
_TOLERANCE = 1e-7
_WHOLE = 2e-3


def interior_optimum(program: Program, clock: Clock, near: Floats | None) -> Point | None:
    """An estimate of the optimum and its duals, which proves a bound only by the Lagrangian.

    The grid enters by shift factors, with the losses and the limits of a guess: more rows would
    slow the factorisation. Without a guess, the limits exceeded are added in rounds.
    """
    grid = ShiftFactors(program) if program.network else BranchRows(program)
    own, generated = np.flatnonzero(program.relaxed_rows & grid.own_rows), grid.first(near)
    for rounds_left in range(_MOST_ROUNDS if near is None else 1)[::-1]:
        rows = program.rows[own] + grid.rows(generated)
        if (found := optimum(program, rows, grid.columns, _TOLERANCE, clock)) is None:
            return None
        values, duals = grid.completed(found[0]), found[1]
        if not rounds_left or not len(violated := grid.violated(values, _WELL_BEYOND)):
            break
        generated = np.union1d(generated, violated)
    objective, whole = float(program.cost @ values + program.offset), np.round(values)
    values = np.where(program.integer & (np.abs(values - whole) < _WHOLE), whole, values)
    row_duals = np.zeros(len(program.rows))
    row_duals[own] = duals[: len(own)]
    point = Point(objective, values, row_duals, np.zeros(len(values)))
    return grid.priced(point, generated, duals[len(own) :])


def rough_values(program: Program, clock: Clock) -> Floats | None:
    """The optimum with branch rows and smooth losses, near enough to tell which rows matter."""
    with_lazy = len(program.rows) < _ROUGH_WITHOUT_LAZY_FROM_ROWS
    grid = BranchRows(program)
    rows = program.rows[program.relaxed_rows & (with_lazy | ~program.lazy)]
    pairs = np.empty(0, np.int64)
    for _ in range(_MOST_ROUNDS):
        found = optimum(program, rows + grid.rows(pairs), grid.columns, 1e-4, clock, program.curves)
        if found is None or not len(program.pairs.beyond(found[0], margin=-_WELL_BEYOND)):
            break
        pairs = np.union1d(pairs, grid.first(found[0], reach=-1))
    return None if found is None else found[0]
