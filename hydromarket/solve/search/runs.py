"""Rounds a unit's on/off values over the whole horizon, to runs that its own rules allow."""

from dataclasses import replace

import numpy as np

from hydromarket.arrays import Floats, Ints
from hydromarket.solve.clock import Clock
from hydromarket.solve.linear.highs import add_rows, new_highs, require_whole, solution_of
from hydromarket.solve.program.matrices import Program, Rows

# The problem is tiny and nearly whole as it stands, so HiGHS's heavier tools only cost time.
_OPTIONS = {
    "mip_rel_gap": 0.03,
    "mip_max_nodes": 50,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
}


class Runs:
    """A unit's rules are the rows that hold nothing but its on and start columns."""

    def __init__(self, program: Program, clock: Clock) -> None:
        self._program, self._clock, self._units = program, clock, program.units
        self._columns = np.vstack([self._units.on, self._units.start])
        owner = np.full(program.n_columns, -1)
        owner[self._columns] = np.arange(self._columns.shape[1])
        matrix = program.rows.matrix
        filled = np.flatnonzero(np.diff(matrix.indptr))
        least, most = (
            each.reduceat(owner[matrix.indices], matrix.indptr[filled])
            for each in (np.minimum, np.maximum)
        )
        own = (least == most) & (least >= 0)
        self._rules, self._owner = program.rows[filled[own]], least[own]

    def best(self, unit: int, gain: Floats, allowed: Floats) -> Floats | None:
        """By period: the on/off values that gain most, of those that are `allowed`."""
        columns, rules = self._columns[:, unit], self._rules[self._owner == unit]
        upper, hours = self._program.upper[columns], self._units.hours
        upper[: len(hours)] = allowed
        values = self._solved(columns, np.append(-gain * hours, 0 * hours), upper, rules)
        return None if values is None else values[: len(hours)]

    def best_together(self, gain: Floats, shared: Rows) -> Floats | None:
        """By period and unit: the on/off values that gain most while they meet `shared` rows."""
        columns = self._columns.ravel()
        cost = np.append(-gain * self._units.hours[:, None], 0 * gain)
        values = self._solved(columns, cost, self._program.upper[columns], self._rules + shared)
        return None if values is None else values[: gain.size].reshape(gain.shape)

    def _solved(self, columns: Ints, cost: Floats, upper: Floats, rows: Rows) -> Floats | None:
        highs = new_highs(cost, 0, self._program.lower[columns], upper, self._clock)
        add_rows(highs, replace(rows, matrix=rows.matrix[:, columns]))
        require_whole(highs, self._program.integer[columns])
        for name, value in _OPTIONS.items():
            highs.setOptionValue(name, value)
        highs.run()
        self._clock.check()
        values = solution_of(highs)
        return None if values is None else np.round(values)
