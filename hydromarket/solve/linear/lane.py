"""One instance of HiGHS's simplex solver, kept warm."""

from dataclasses import dataclass

import highspy
import numpy as np
import pandas as pd

from hydromarket.arrays import Floats, Ints
from hydromarket.errors import InputError, SolverError
from hydromarket.solve.clock import Clock
from hydromarket.solve.linear.highs import Status, add_rows
from hydromarket.solve.program.matrices import Box, Rows

# Steepest edge needs fewer pivots than Devex, but recomputes its weights after each new row.
_DEVEX, _STEEPEST_EDGE = 1, 2
_STEEPEST_FROM_ENTRIES = 50_000  # in the new rows
_STEEPEST_FROM_PIVOTS = {False: 2000, True: 300}  # of one warm solve, by whether rows are long
_AFRESH_FROM_PIVOTS = 8000  # of one warm solve, or half as many as it has rows
_LONG_ROW_ENTRIES = 500  # as rows of a large grid's shift factors have
_PRESOLVE_FROM_ROWS = {False: 1500, True: 20_000}  # by whether the costs give a head start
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
    def __init__(self, highs: highspy.Highs, box: Box, clock: Clock, has_head_start: bool) -> None:
        self.highs, self.box, self._clock = highs, box, clock
        self.allowed = box  # of which `box` may be only a part
        self._has_head_start = has_head_start
        self._presolves_from_rows = _PRESOLVE_FROM_ROWS[has_head_start]
        self.basis: Basis | None = None  # of its last optimum, while it has not left that
        self.is_cold, self._new_entries = True, 0
        self._is_dense = False

    def add(self, rows: Rows) -> None:
        add_rows(self.highs, rows)
        self._new_entries += rows.matrix.nnz
        self._is_dense |= np.diff(rows.matrix.indptr).max(initial=0) > _LONG_ROW_ENTRIES

    def confine(self, box: Box) -> None:
        """The box covers the first columns."""
        changed = np.flatnonzero((box.lower != self.box.lower) | (box.upper != self.box.upper))
        self.highs.changeColsBounds(len(changed), changed, box.lower[changed], box.upper[changed])
        self.box = box

    def run(self) -> highspy.HighsModelStatus:
        """Optimal, infeasible, or beyond the cutoff."""
        highs = self.highs
        presolves = self.is_cold and highs.getNumRow() > self._presolves_from_rows
        steepest = self._new_entries > _STEEPEST_FROM_ENTRIES or (
            presolves and not self._has_head_start
        )
        self._choose_pricing(steepest, for_now=not (steepest or self.is_cold))
        self.basis, self.is_cold, self._new_entries = None, False, 0
        # On numerical trouble start afresh, and then by another road.
        for attempt, presolve in enumerate((presolves, False, True)):
            self._clock.check()
            if attempt:
                highs.clearSolver()
            highs.setOptionValue("presolve", "on" if presolve else "off")
            highs.run()
            if highs.getModelStatus() == Status.kIterationLimit:
                self._go_on_by_steepest_edge()
            if (status := highs.getModelStatus()) == Status.kUnbounded:
                raise InputError(
                    "the welfare has no upper limit; bound the variables of the added costs"
                )
            if status in _ANSWERS:
                return status
        self._clock.check()
        raise SolverError(f"HiGHS ended with {highs.modelStatusToString(status)!r}")

    def duals_or_ray(self, status: highspy.HighsModelStatus) -> Floats | None:
        """By row: the multipliers that prove its last answer, if HiGHS has them."""
        if status == Status.kInfeasible:
            _, known, duals = self.highs.getDualRay()
        else:
            solution = self.highs.getSolution()
            known, duals = solution.dual_valid, solution.row_dual
        return np.array(duals) if known else None

    def _go_on_by_steepest_edge(self) -> None:
        """If a sparse program stalls even so, start afresh: presolve removes all that is held."""
        highs = self.highs
        self._choose_pricing(steepest=True, for_now=False)
        if not self._is_dense:
            most_pivots = max(highs.getNumRow() // 2, _AFRESH_FROM_PIVOTS)
            highs.setOptionValue("simplex_iteration_limit", most_pivots)
        highs.run()
        if highs.getModelStatus() == Status.kIterationLimit:
            self._choose_pricing(steepest=True, for_now=False)
            highs.clearSolver()
            highs.setOptionValue("presolve", "on")
            highs.run()

    def _choose_pricing(self, steepest: bool, for_now: bool) -> None:
        rule = _STEEPEST_EDGE if steepest else _DEVEX
        self.highs.setOptionValue("simplex_dual_edge_weight_strategy", rule)
        most_pivots = _STEEPEST_FROM_PIVOTS[self._is_dense] if for_now else highspy.kHighsIInf
        self.highs.setOptionValue("simplex_iteration_limit", most_pivots)
