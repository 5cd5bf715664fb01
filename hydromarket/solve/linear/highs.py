"""The few ways in which we speak to HiGHS."""

from typing import Any

import highspy
import numpy as np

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


def _accepted(status: highspy.HighsStatus) -> None:
    if status == highspy.HighsStatus.kError:
        raise SolverError("HiGHS refused the problem; look for numbers of an extreme size")
