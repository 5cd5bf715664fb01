"""The rows that the simplex method starts with, and an estimate of their duals.

The grid ties the plants together within a period and the rivers tie the periods, so simplex
iterations on a large market are both dense and many. An interior point method finds the duals in
a fraction of that time. With costs shifted by them, the simplex starts at the dual optimum, and
nearly all its pivots are sparse. The shift changes no solution, so a poor estimate costs only time.
"""

from dataclasses import dataclass

import numpy as np

from hydromarket.arrays import Floats, Ints
from hydromarket.solve.clock import Clock
from hydromarket.solve.linear.branch_rows import BranchRows
from hydromarket.solve.linear.interior import optimum
from hydromarket.solve.linear.shift_factors import ShiftFactors
from hydromarket.solve.program.matrices import Box, Program

_INTERIOR_FROM_ROWS = 3000  # smaller programs are solved sooner without it
_ROUGH_WITHOUT_LAZY_FROM_ROWS = 30_000  # they tie the periods, which fills the factorisation
_SCREENINGS = 3
_WELL_BEYOND = 0.03  # of a pair's limit
_LARGEST_DUAL = 1e7


@dataclass(frozen=True)
class Start:
    own: Ints  # rows of the program
    generated: Ints  # rows of the grid
    duals: Floats  # of both


def head_start(
    program: Program, grid: BranchRows | ShiftFactors, near: Floats | None, clock: Clock
) -> Start:
    own = np.flatnonzero(program.relaxed_rows & grid.own_rows)
    own = own[program.rows[own].can_bind(Box(program.lower, program.upper))]
    needed = ~program.lazy[own]
    # Long rows of shift factors would fill the interior point method's factorisation.
    if isinstance(grid, ShiftFactors) or not gains_by_interior(program):
        generated = grid.first(near)
        return Start(own[needed], generated, np.zeros(needed.sum() + len(generated)))
    if near is None and (len(program.curves) or program.pairs):
        near = rough_values(program, clock)
    generated = grid.first(near, reach=2)
    rows = program.rows[own] + grid.rows(generated)
    duals = np.zeros(len(rows))
    if found := optimum(program, rows, grid.columns, 1e-8, clock):
        values, duals = found
        binding = rows.is_equality | (rows.upper - rows.matrix @ values < -duals)
        duals = np.where(binding & (np.abs(duals) < _LARGEST_DUAL), duals, 0)
    kept = np.append(needed, np.isin(generated, grid.first(near))) | (duals != 0)
    return Start(own[kept[: len(own)]], generated[kept[len(own) :]], duals[kept])


def gains_by_interior(program: Program) -> bool:
    """Whether the program is large, and of a kind whose pivots are dense."""
    size = (program.relaxed_rows & ~program.lazy).sum() + len(program.curves)
    return size > _INTERIOR_FROM_ROWS and (program.has_planes or not program.is_plain)


def rough_values(program: Program, clock: Clock) -> Floats | None:
    """The optimum on smooth curves, near enough to tell which of their pieces matter."""
    with_lazy = len(program.rows) < _ROUGH_WITHOUT_LAZY_FROM_ROWS
    grid, rows = (
        BranchRows(program),
        program.rows[program.relaxed_rows & (with_lazy | ~program.lazy)],
    )
    pairs = np.empty(0, np.int64)
    for _ in range(_SCREENINGS):
        found = optimum(program, rows + grid.rows(pairs), grid.columns, 1e-4, clock, program.curves)
        if found is None or not len(program.pairs.beyond(found[0], margin=-_WELL_BEYOND)):
            break
        pairs = np.union1d(pairs, grid.first(found[0], reach=-1))
    return None if found is None else found[0]
