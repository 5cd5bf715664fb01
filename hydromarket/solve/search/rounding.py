"""Tells which whole columns a relaxed solution really leaves undecided."""

import numpy as np

from hydromarket.arrays import Floats, Ints
from hydromarket.solve.program.matrices import Program

_WHOLE = 1e-7


class Rounder:
    """A column that can be rounded at no cost, breaking no row, is as good as whole."""

    def __init__(self, program: Program) -> None:
        self.columns = program.branching_columns
        self._rows = program.rows
        self._entries = program.rows.matrix[:, self.columns].tocoo()
        self._free = program.cost[self.columns] == 0

    def rounded(self, values: Floats) -> Floats:
        """The branching columns' values, whole wherever they can be."""
        own = values[self.columns]
        own = np.where(np.abs(own - np.round(own)) < _WHOLE, np.round(own), own)
        entries, rows = self._entries, self._rows
        activity = (rows.matrix @ values)[entries.row]
        for target in (np.round(own), np.ceil(own), np.floor(own)):
            moved = activity + entries.data * (target - values[self.columns])[entries.col]
            broken = (moved > rows.upper[entries.row] + _WHOLE) | (
                moved < rows.lower[entries.row] - _WHOLE
            )
            harmless = self._free & (np.bincount(entries.col, broken, len(own)) == 0)
            own = np.where(harmless & (own % 1 != 0), target, own)
        return own


def fractional(whole_values: Floats) -> Ints:
    return np.flatnonzero(whole_values % 1)
