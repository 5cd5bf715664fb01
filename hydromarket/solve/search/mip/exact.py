"""Hands the whole program to a mixed-integer solver, to close the gap that the tree leaves."""

import numpy as np

from hydromarket.arrays import Floats
from hydromarket.solve.linear.branch_rows import BranchRows
from hydromarket.solve.linear.relaxation import EXACT, Relaxation
from hydromarket.solve.losses.invented import Ceilings, above_curve, gains_by_rising
from hydromarket.solve.record import Record
from hydromarket.solve.search.completion import Completer
from hydromarket.solve.search.mip.backends import run_mip

_PIECES_UP_FRONT = 5000  # a small market gets all its pieces at once
_INTEGRALITY_TOLERANCES = (1e-6, 1e-9)
_ROOT_US = 30  # the work of the solver's root node, of which it tells little, for each entry


def close_gap(relaxation: Relaxation, record: Record, completer: Completer, solver: str) -> None:
    """Each program solved is a relaxation; it is tightened wherever its solution leaves a curve."""
    program, curves = relaxation.program, relaxation.program.curves
    ceilings = Ceilings(curves)
    grid, cuts = relaxation.grid, relaxation.generated
    reach = max(_PIECES_UP_FRONT // (2 * len(curves) + 1), 2)
    assert record.relaxed is not None
    for point in (record.relaxed, *([record.incumbent.point] if record.incumbent else [])):
        if isinstance(grid, BranchRows):
            cuts = np.union1d(cuts, grid.first(point.values, reach))
        ceilings.refine(
            point.values,
            above_curve(curves, record.relaxed.values) | gains_by_rising(program, point.row_duals),
        )
    tolerances = list(_INTEGRALITY_TOLERANCES)
    while tolerances and not record.is_done:
        whole = ceilings.imposed_on(relaxation.written_out(cuts))
        start = _start(record, completer, ceilings)
        before = record.gap
        relaxation.clock.spend(_ROOT_US * whole.rows.matrix.nnz)
        values = run_mip(whole, solver, start, tolerances[0], record, relaxation.clock)
        if values is None:
            tolerances.pop(0)
            continue
        values = grid.completed(values[: program.n_columns])
        completer.complete(values, None)
        more = np.union1d(cuts, grid.violated(values, EXACT))
        more = np.union1d(more, relaxation.generated)
        refined = ceilings.refine(values, above_curve(curves, values))
        if not refined and len(more) == len(cuts) and not record.gap < before:
            tolerances.pop(0)  # nothing but the solver's tolerances can be left
        cuts = more


def _start(record: Record, completer: Completer, ceilings: Ceilings) -> Floats | None:
    if record.incumbent is None:
        return None
    values = completer.chooser.with_binaries(record.incumbent.point.values)
    return np.append(values, ceilings.values_at(values))
