"""Among equally good solutions, finds the one that the tie-break prefers."""

from dataclasses import replace

import numpy as np

from hydromarket.solve.clock import Clock
from hydromarket.solve.program import Rows
from hydromarket.solve.record import Incumbent
from hydromarket.solve.relaxation import Box, solve_alone

_NO_DUAL = 1e-7


def tidied(incumbent: Incumbent, clock: Clock) -> Incumbent:
    """Hold whatever has a dual where it is. The objective and the duals then stay as they are."""
    program, point, box = incumbent.program, incumbent.point, incumbent.box
    held = np.abs(point.column_duals) > _NO_DUAL
    values = np.clip(point.values, box.lower, box.upper)
    face = Box(np.where(held, values, box.lower), np.where(held, values, box.upper))
    binding = np.abs(point.row_duals) > _NO_DUAL
    rows = replace(program.rows, lower=np.where(binding, program.rows.upper, program.rows.lower))
    cuts = program.curves.cuts(*point.cuts, program.n_columns)
    second = replace(
        program, cost=program.tie_break, offset=0.0, rows=rows, lazy=program.lazy & ~binding
    )
    second = second.with_rows(Rows(cuts.matrix, cuts.upper, cuts.upper))
    best = solve_alone(second, face, clock, point.values, presolve=True)
    if best is None or best.objective > program.tie_break @ point.values - 1e-6:
        return incumbent
    return replace(incumbent, point=replace(point, values=best.values))
