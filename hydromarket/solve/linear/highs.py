"""The few ways in which we speak to HiGHS."""

from typing import Any

import highspy
import numpy as np
import scipy.sparse as sp

from hydromarket.arrays import Floats
from hydromarket.errors import SolverError
from hydromarket.solve.clock import Clock
from hydromarket.solve.program.matrices import Rows

Status = highspy.HighsModelStatus


def new_highs(
    cost: Floats, offset: float, lower: Floats, upper: Floats, clock: Clock
) -> highspy.Highs:
    """A silent solver with these columns, which stops when the clock says so."""
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("small_matrix_value", 1e-12)  # far shift factors add up
    _accepted(highs.addCols(len(cost), cost, lower, upper, 0, [], [], []))
    highs.changeObjectiveOffset(offset)

    def stop_in_time(event: Any) -> None:
        event.interrupt(clock.is_up)

    for callback in (highs.cbSimplexInterrupt, highs.cbIpmInterrupt, highs.cbMipInterrupt):
        callback.subscribe(stop_in_time)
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


def solution_of(highs: highspy.Highs) -> Floats | None:
    found = highs.getInfo().primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    return np.array(highs.getSolution().col_value) if found else None


def _accepted(status: highspy.HighsStatus) -> None:
    if status == highspy.HighsStatus.kError:
        raise SolverError("HiGHS refused the problem; look for numbers of an extreme size")
