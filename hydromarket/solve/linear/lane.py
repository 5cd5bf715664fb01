"""One instance of HiGHS's simplex solver, kept warm."""

from dataclasses import dataclass

import highspy
import numpy as np
import pandas as pd

from hydromarket.arrays import Ints
from hydromarket.errors import InputError, SolverError
from hydromarket.solve.clock import Clock
from hydromarket.solve.linear.highs import Status, add_rows
from hydromarket.solve.program.matrices import Box, Rows

# Steepest edge needs fewer pivots than Devex, but recomputes its weights after each new row.
_DEVEX, _STEEPEST_EDGE = 1, 2
_STEEPEST_FROM_ENTRIES = 50_000  # in the new rows
_PRESOLVE_FROM_ROWS = 20_000
_ANSWERS = (Status.kOptimal, Status.kInfeasible, Status.kObjectiveBound, Status.kUnbounded)
_Place = highspy.HighsBasisStatus


@dataclass(frozen=True)
class Basis:
    statuses: highspy.HighsBasis
    rows: Ints  # the serial numbers of the rows that it was taken with
    n_columns: int

    def fitted(self, rows: Ints, n_columns: int) -> highspy.HighsBasis:
        """For these rows and columns. New rows start out slack, and new columns at zero."""
        if rows is self.rows and n_columns == self.n_columns:
            return self.statuses
        old = [*self.statuses.row_status, _Place.kBasic]
        position = pd.Index(self.rows).get_indexer(rows)
        fitted = highspy.HighsBasis()
        fitted.row_status = [old[i] for i in position.tolist()]
        fitted.col_status = self.statuses.col_status + [_Place.kLower] * (
            n_columns - self.n_columns
        )
        # If a row that it rested on is gone, HiGHS has to mend it.
        gone = np.flatnonzero(~np.isin(self.rows, rows))
        fitted.valid, fitted.alien = True, any(old[i] != _Place.kBasic for i in gone.tolist())
        return fitted


class Lane:
    def __init__(self, highs: highspy.Highs, box: Box, clock: Clock) -> None:
        self.highs, self.box, self._clock = highs, box, clock
        self.basis: Basis | None = None  # of its last optimum, while it has not left that
        self.is_cold, self._new_entries = True, 0

    def add(self, rows: Rows) -> None:
        add_rows(self.highs, rows)
        self._new_entries += rows.matrix.nnz

    def confine(self, box: Box) -> None:
        """The box covers the first columns."""
        changed = np.flatnonzero((box.lower != self.box.lower) | (box.upper != self.box.upper))
        self.highs.changeColsBounds(len(changed), changed, box.lower[changed], box.upper[changed])
        self.box = box

    def run(self) -> highspy.HighsModelStatus:
        """Optimal, infeasible, or beyond the cutoff."""
        highs, presolves = self.highs, self.is_cold and self.highs.getNumRow() > _PRESOLVE_FROM_ROWS
        pricing = _STEEPEST_EDGE if self._new_entries > _STEEPEST_FROM_ENTRIES else _DEVEX
        highs.setOptionValue("simplex_dual_edge_weight_strategy", pricing)
        self.basis, self.is_cold, self._new_entries = None, False, 0
        # On numerical trouble start afresh, and then by another road.
        for attempt, presolve in enumerate((presolves, False, True)):
            self._clock.check()
            if attempt:
                highs.clearSolver()
            highs.setOptionValue("presolve", "on" if presolve else "off")
            highs.run()
            if (status := highs.getModelStatus()) == Status.kUnbounded:
                raise InputError(
                    "the welfare has no upper limit; bound the variables of the added costs"
                )
            if status in _ANSWERS:
                return status
        self._clock.check()
        raise SolverError(f"HiGHS ended with {highs.modelStatusToString(status)!r}")
