"""The few ways in which we speak to HiGHS."""

from typing import Any

import highspy
import numpy as np
import scipy.sparse as sp

from hydromarket.arrays import Flags, Floats
from hydromarket.errors import SolverError
from hydromarket.solve.clock import Clock
from hydromarket.solve.program.matrices import Rows

Status = highspy.HighsModelStatus
# The work between two calls of HiGHS to ask whether it should stop, for each column.
_SIMPLEX_US, _MIP_US = 1.0, 6.0
_OVERHEAD_COLUMNS = 4000


def new_highs(
    cost: Floats, offset: float, lower: Floats, upper: Floats, clock: Clock, density: float = 1
) -> highspy.Highs:
    """A silent solver with these columns, which stops when the clock says so.

    Its pivots count as `density` times the usual work.
    """
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("small_matrix_value", 1e-12)  # far shift factors add up
    _accepted(highs.addCols(len(cost), cost, lower, upper, 0, [], [], []))
    highs.changeObjectiveOffset(offset)

    def stop_in_time(event: Any) -> None:
        clock.spend(event.user_data * (len(cost) + _OVERHEAD_COLUMNS))
        event.interrupt(clock.is_up)

    highs.cbSimplexInterrupt.subscribe(stop_in_time, _SIMPLEX_US * density)
    highs.cbIpmInterrupt.subscribe(stop_in_time, _SIMPLEX_US)
    highs.cbMipInterrupt.subscribe(stop_in_time, _MIP_US)
    return highs


def add_rows(highs: highspy.Highs, rows: Rows) -> None:
    matrix = rows.matrix
    starts = matrix.indptr[:-1].astype(np.int32)
    _accepted(
        highs.addRows(
            len(rows), rows.lower, rows.upper, matrix.nnz, starts, matrix.indices, matrix.data
        )
    )


def add_columns(highs: highspy.Highs, cost: Floats, upper: Floats, entries: sp.sparray) -> None:
    """From zero to `upper`."""
    matrix = sp.csc_array(entries)
    starts = matrix.indptr[:-1].astype(np.int32)
    _accepted(
        highs.addCols(
            len(cost), cost, 0 * upper, upper, matrix.nnz, starts, matrix.indices, matrix.data
        )
    )


def require_whole(highs: highspy.Highs, integer: Flags) -> None:
    whole = np.flatnonzero(integer)
    highs.changeColsIntegrality(len(whole), whole, np.ones(len(whole), np.uint8))


def solution_of(highs: highspy.Highs) -> Floats | None:
    found = highs.getInfo().primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    return np.array(highs.getSolution().col_value) if found else None


def _accepted(status: highspy.HighsStatus) -> None:
    if status == highspy.HighsStatus.kError:
        raise SolverError("HiGHS refused the problem; look for numbers of an extreme size")
