"""Lagrangian decomposition: each part finds its own best schedule at given prices.

The sum of the parts' bounds is a bound on the whole, whatever the prices are. It is above the
relaxation's by what the parts lose through being whole, and that adds up over all parts at once,
where a tree would have to try their combinations.
"""

from dataclasses import replace

import numpy as np

from hydromarket.arrays import Floats
from hydromarket.solve.linear.bounds import lagrangian
from hydromarket.solve.parallel import Worker, each_alone
from hydromarket.solve.program.matrices import Bound, Point
from hydromarket.solve.program.parts import Part, Parts
from hydromarket.solve.search.subproblem import Answer, search_briefly, subprogram

_FIRST_WORK_US, _GROWTH = 2e6, 4


class Decomposition:
    """The `chosen` parts are solved. All other rows are paid for at the point's duals."""

    def __init__(
        self,
        parts: Parts,
        chosen: list[Part],
        point: Point,
        worker: Worker,
        cost: Floats | None = None,
        n_threads: int = 1,
    ) -> None:
        """With a `cost` in place of the program's own, the answers prove nothing."""
        self._program, self._worker = parts.program, worker
        # Losses and outage limits are not in the rows, so a part alone would not know of them.
        curves, on_grid = parts.program.curves, np.zeros(parts.program.n_columns, bool)
        on_grid[curves.x] = on_grid[curves.y] = on_grid[parts.program.pairs.x] = True
        chosen = [part for part in chosen if not on_grid[part.columns].any()]
        duals = point.row_duals[: len(parts.linking)].copy()
        for part in chosen:
            duals[part.rows] = 0
        self._point = replace(point, row_duals=duals)
        if cost is None:
            cost = self._program.cost - self._program.rows.matrix.T @ duals
        else:
            self._program = replace(self._program, cost=cost)
        priced = replace(self._program, cost=cost)
        self._subprograms = [subprogram(priced, part.columns, part.rows) for part in chosen]
        self._work_us = np.zeros(len(chosen))
        self._answers = each_alone(worker, self._solved, len(chosen), n_threads)

    @property
    def bound(self) -> Bound:
        columns = np.concatenate([np.empty(0, np.int64), *(own for _, own in self._subprograms)])
        their_cost = sum(each.bound for each in self._answers)
        return lagrangian(self._program, self._point, columns, their_cost)

    @property
    def values(self) -> Floats:
        """By column: the best schedules found, and NaN elsewhere."""
        values = np.full(self._program.n_columns, np.nan)
        for (_, columns), answer in zip(self._subprograms, self._answers, strict=True):
            values[columns] = np.nan if answer.values is None else answer.values
        return values

    @property
    def open_gaps(self) -> Floats:
        """By part: the most that further work could add to the bound."""
        return np.array([0 if a.is_settled else a.objective - a.bound for a in self._answers])

    def tighten(self) -> None:
        """Search the part whose gap is widest, for the work it has had, for longer than before."""
        following_us = np.maximum(_GROWTH * self._work_us, _FIRST_WORK_US)
        number = int((self.open_gaps / following_us).argmax())
        self._work_us[number], before = following_us[number], self._answers[number]
        answer = self._solved(self._worker, number, before.values)
        self._answers[number] = replace(answer, bound=max(answer.bound, before.bound))

    def _solved(self, worker: Worker, number: int, start: Floats | None = None) -> Answer:
        program = self._subprograms[number][0]
        thermal = not program.units.is_plant.any()
        return search_briefly(program, worker, self._work_us[number], thermal, start)
