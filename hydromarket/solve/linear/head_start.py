"""The rows that the simplex method starts with, and an estimate of their duals.

The grid ties the plants together within a period and the rivers tie the periods, so simplex
iterations on a large market are both dense and many. An interior point method finds the duals in
a fraction of that time. With costs shifted by them, the simplex starts at the dual optimum, and
nearly all its pivots are sparse. The shift changes no solution, so a poor estimate costs only time.
"""

from dataclasses import dataclass, replace

import numpy as np

from hydromarket.arrays import Floats, Ints
from hydromarket.solve.clock import Clock
from hydromarket.solve.linear.branch_rows import BranchRows
from hydromarket.solve.linear.interior import optimum
from hydromarket.solve.linear.interior_relaxation import rough_values
from hydromarket.solve.linear.shift_factors import ShiftFactors
from hydromarket.solve.plan import gains_by_head_start, has_large_grid
from hydromarket.solve.program.matrices import Box, Program

_LARGEST_DUAL = 1e7
_TIE_BREAK_WEIGHT = 1e-3


@dataclass(frozen=True)
class Start:
    own: Ints  # rows of the program
    generated: Ints  # rows of the grid
    duals: Floats  # of both
    centre: Floats | None = None  # of a trust region


def head_start(
    program: Program,
    grid: BranchRows | ShiftFactors,
    near: Floats | None,
    clock: Clock,
    proves: bool,
) -> Start:
    own = np.flatnonzero(program.relaxed_rows & grid.own_rows)
    own = own[program.rows[own].can_bind(Box(program.lower, program.upper))]
    needed = ~program.lazy[own]
    # A large grid's many rows of shift factors would fill the factorisation.
    if (isinstance(grid, ShiftFactors) and has_large_grid(program)) or not gains_by_head_start(
        program
    ):
        generated = grid.first(near)
        return Start(own[needed], generated, np.zeros(needed.sum() + len(generated)))
    if near is None and (len(program.curves) or program.pairs):
        near = rough_values(program, clock)
    generated = grid.first(near, reach=2)
    rows = program.rows[own] + grid.rows(generated)
    duals = np.zeros(len(rows))
    if program.has_planes and not (proves or program.values_water or len(program.curves)):
        # A trace of the tie-break puts the centre near the schedule that will be preferred.
        blended = replace(program, cost=program.cost + _TIE_BREAK_WEIGHT * program.tie_break)
        if found := optimum(blended, rows, grid.columns, 1e-8, clock):
            return Start(own, generated, duals, found[0])
    elif found := optimum(program, rows, grid.columns, 1e-8, clock):
        values, duals = found
        binding = rows.is_equality | (rows.upper - rows.matrix @ values < -duals)
        duals = np.where(binding & (np.abs(duals) < _LARGEST_DUAL), duals, 0)
    nearest = generated if isinstance(grid, ShiftFactors) else grid.first(near)
    kept = np.append(needed, np.isin(generated, nearest)) | (duals != 0)
    if isinstance(grid, ShiftFactors) and not grid.is_exact:
        duals[len(own) :] *= grid.is_balance(generated)  # a limit's row is renewed as flows move
    return Start(own[kept[: len(own)]], generated[kept[len(own) :]], duals[kept])
