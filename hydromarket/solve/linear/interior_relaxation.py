"""The relaxation solved afresh each time by an interior point method.

Where many plants are undecided over many periods, a warm simplex needs thousands of dense pivots
after each rounding, and this is much the faster. It leaves the grid out, and is approximate.
"""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from hydromarket.arrays import Floats
from hydromarket.solve.clock import Clock
from hydromarket.solve.linear.bounds import confined
from hydromarket.solve.linear.branch_rows import BranchRows
from hydromarket.solve.linear.interior import optimum
from hydromarket.solve.linear.lane import Basis
from hydromarket.solve.linear.relaxation import COARSE
from hydromarket.solve.linear.shift_factors import ShiftFactors
from hydromarket.solve.linear.simplex import Vertex
from hydromarket.solve.program.matrices import Box, Point, Program, Rows

_REWARD = 2  # for each MW of a plant's minimum, in dear offers
_SPARE_SHARE = 0.4  # of the mean loss
_WHOLE = 2e-3
_BOUND_TOLERANCE, _STEP_TOLERANCE = 1e-7, 1e-6


class InteriorRelaxation:
    """Each period has one balance, with the losses of a guess: more would slow the factorisation.

    After each solve, its level is corrected by what it missed, and the limits exceeded are added.
    """

    def __init__(self, program: Program, clock: Clock, near: Floats | None) -> None:
        self.program, self.clock = program, clock
        self.box = Box(program.lower, program.upper)
        self.grid = ShiftFactors(program) if program.network else BranchRows(program)
        self._own = np.flatnonzero(program.relaxed_rows & self.grid.own_rows)
        self._first = self.grid.first(near)
        self._grid_rows = self.grid.rows(self._first)
        self._spare_mw = np.zeros(len(self._first))
        self._plants_on = program.units.on[:, program.units.depth >= 0]

    def root(self) -> Point | None:
        """The optimum within the program's own bounds, with its duals."""
        rows = self.program.rows[self._own] + self._grid_rows
        found = optimum(self.program, rows, self.grid.columns, _BOUND_TOLERANCE, self.clock)
        if found is None:
            return None
        vertex, duals = self._vertex(self.program, found[0]), found[1]
        row_duals = np.zeros(len(self.program.rows))
        row_duals[self._own] = duals[: len(self._own)]
        point = Point(vertex.objective, vertex.values, row_duals, np.zeros(len(vertex.values)))
        self._spare_mw = self._spare_losses_mw(vertex, duals[len(self._own) :])
        self._follow(vertex)
        return self.grid.priced(point, self._first, duals[len(self._own) :])

    def solve_each(
        self, boxes: list[Box], basis: Basis | None, cutoffs: list[float], accuracy: float = COARSE
    ) -> list[Vertex | None]:
        """As a Relaxation's, but a plant that cannot be on where its box wants comes out undecided.

        It has no use for a basis, a cutoff or an accuracy.
        """
        rows = self.program.rows[self._own] + self._grid_rows

        def solve(box: Box) -> Vertex | None:
            program = self._rewarding(box)
            found = optimum(program, rows, self.grid.columns, _STEP_TOLERANCE, self.clock)
            return None if found is None else self._vertex(program, found[0])

        with ThreadPoolExecutor(2) as pool:
            vertices = [*pool.map(solve, boxes)]
        if best := min(filter(None, vertices), key=lambda vertex: vertex.objective, default=None):
            self._follow(best)
        return vertices

    def _rewarding(self, box: Box) -> Program:
        """A failed solve would take as long, and not tell which plant is short of water."""
        program, lower, cost = self.program, box.lower.copy(), self.program.cost.copy()
        wanted = self._plants_on[(lower > program.lower)[self._plants_on]]
        reward = _REWARD * np.percentile(np.append(cost[cost > 0], 1), 90) * program.size[wanted]
        lower[wanted], cost[wanted] = 0, cost[wanted] - reward
        within = confined(program, Box(lower, box.upper))
        return replace(within, cost=cost, offset=program.offset + reward.sum())

    def _vertex(self, program: Program, values: Floats) -> Vertex:
        objective, whole = float(program.cost @ values + program.offset), np.round(values)
        values = np.where(program.integer & (np.abs(values - whole) < _WHOLE), whole, values)
        return Vertex(objective, self.grid.completed(values), None)

    def _spare_losses_mw(self, root: Vertex, duals: Floats) -> Floats:
        """By row: losses that the cheapest periods leave out, lest minimum outputs rely on them."""
        if not isinstance(self.grid, ShiftFactors):
            return 0 * duals
        balance = self.grid.is_balance(self._first)
        mean_loss_mw = root.values[self.program.curves.y].sum() / balance.sum()
        return _SPARE_SHARE * abs(mean_loss_mw) * (duals > np.quantile(duals[balance], 2 / 3))

    def _follow(self, vertex: Vertex) -> None:
        if not isinstance(grid := self.grid, ShiftFactors):
            return
        rows, deficit_mw = self._grid_rows, grid.deficit_mw(vertex.values).ravel()
        balance = np.flatnonzero(grid.is_balance(self._first))
        level = (
            rows.matrix[balance] @ vertex.values
            - deficit_mw[grid.island_period(self._first[balance])]
        )
        lower, upper = rows.lower.copy(), rows.upper.copy()
        lower[balance] = upper[balance] = (
            level + self._spare_mw[balance]
        )  # so that no surplus can pass for a loss
        violated = grid.violated(vertex.values, COARSE)
        self._grid_rows = Rows(rows.matrix, lower, upper) + grid.rows(
            violated[~grid.is_balance(violated)]
        )
