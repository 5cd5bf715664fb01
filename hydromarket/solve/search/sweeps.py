"""Fix and optimise: search one small part of a solution after another, holding all the rest.

A sweep gives on/off values that are worth trying. Its grid and prices are only estimates, so it
proves nothing, and a schedule comes of it only once the whole program is solved with those values.
"""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from hydromarket.arrays import Flags, Floats, Ints, summing
from hydromarket.solve.linear.shift_factors import ShiftFactors
from hydromarket.solve.parallel import Worker
from hydromarket.solve.program.matrices import (
    Box,
    Point,
    Program,
    Rows,
    inequalities,
    sums_by_period,
)
from hydromarket.solve.program.parts import Part, Parts
from hydromarket.solve.search.neighbourhoods import Neighbourhood
from hydromarket.solve.search.runs import Runs
from hydromarket.solve.search.subproblem import search_briefly, subprogram

_STEPS = 4  # of the residual demand curve, to either side
_BEYOND_RANGE = 10  # times the price, for power that the other stations cannot make up for
_USABLE_ROOM = 0.4  # ramps, heads and the grid keep a station from the rest
_ROW_TOLERANCE = 1e-3
_SPARE_SHARE = 0.01  # of the demand, above the minimum outputs: the losses are only estimated
_SPARE_WATER = 0.01  # of a plant's minimum output


class Change(NamedTuple):
    gain: float  # as expected
    columns: Ints


class Sweep:
    """Goes on from a point. `values` has the result so far, and `changes` the steps to it.

    A part that is searched alone meets the rest of the market as a residual demand curve: the
    point's prices, which move against it by `slope` as it uses up the other stations' room.
    """

    def __init__(self, parts: Parts, point: Point, worker: Worker, slope: float) -> None:
        self._parts, self._point, self._worker, self._slope = parts, point, worker, slope
        self._program = program = parts.program
        self.values, self.changes = point.values.copy(), list[Change]()
        self._priced = replace(program, cost=parts.reduced_cost(point.row_duals))
        self._had_surplus = False  # then many plants run at their minimum, with nothing to spare

    def run(self, neighbourhoods: Iterable[Neighbourhood], work_us: float) -> None:
        for each in neighbourhoods:
            program, columns = self._at_prices(each.part) if each.part else self._within(each.free)
            start = np.pad(self.values[columns], (0, program.n_columns - len(columns)))
            if each.held is not None:
                held = np.pad(each.held[columns], (0, program.n_columns - len(columns)))
                box = Box(program.lower, program.upper).holding(held, np.round(start[held]))
                program = replace(program, lower=box.lower, upper=box.upper)
            is_whole = not (np.round(start, 6)[program.integer] % 1).any()
            by_mip = not np.isin(self._program.choices.weights, columns).any()
            answer = search_briefly(
                program, self._worker, work_us, by_mip, start if is_whole else None
            )
            if answer.values is None:
                continue
            # Even with the same decisions, a part must pass on the water that it now gets.
            if answer.gain > 0 or (each.part and not self.is_settled(each.part)):
                self.values[columns] = answer.values[: len(columns)]
            if answer.gain > 0:
                self.changes.append(Change(answer.gain, columns))

    def is_settled(self, part: Part) -> bool:
        """Whether a part is whole, and has the water that it counts on."""
        program, values = self._program, self.values
        if (values[part.columns][program.branching[part.columns]] % 1).any():
            return False
        rows = program.rows[self._balances(part)]
        return bool((np.abs(rows.matrix @ values - rows.upper) < _ROW_TOLERANCE).all())

    @property
    def is_balanced(self) -> bool:
        """Whether the stations have room to make up for the change in the total output."""
        p_mw = self._program.units.p_mw
        surplus_mw = (self.values - self._point.values)[p_mw].sum(axis=1)
        down_mw, up_mw = self._room_mw().sum(axis=2) + _ROW_TOLERANCE
        return bool(((-up_mw <= surplus_mw) & (surplus_mw <= down_mw)).all())

    def remove_surplus(self) -> bool:
        """Where the minimum outputs exceed the demand, stop the units that lose least by it.

        With few starts allowed, one part alone cannot tell in which night to stop. Returns whether
        any decision has changed.
        """
        program, units, values = self._program, self._program.units, self.values
        minimums = _minimums_below_demand(program, self._point.values)
        if (minimums.matrix @ values < minimums.upper / (1 - _SPARE_SHARE) + _ROW_TOLERANCE).all():
            return False
        output_mw = values[units.p_mw[:, units.station]]
        gain_mw = np.where(values[units.on] > 0, output_mw, -program.size[units.on])
        if (best := Runs(program, self._worker.clock).best_together(gain_mw, minimums)) is not None:
            values[units.on], self._had_surplus = best, True
        return self._had_surplus

    def _within(self, free: Flags) -> tuple[Program, Ints]:
        program, is_own = self._linearised
        touched = np.flatnonzero(abs(program.rows.matrix) @ (free & is_own))
        return subprogram(program, np.flatnonzero(free & is_own), touched, self.values)

    @cached_property
    def _linearised(self) -> tuple[Program, Flags]:
        """The program with shift factors made at the point, and the columns that are left in it."""
        program = self._program
        if program.network is None:
            return program, np.ones(program.n_columns, bool)
        grid = ShiftFactors(program)
        numbers = grid.first(self._point.values)
        rows = grid.rows(numbers)
        lower = np.where(grid.is_balance(numbers), rows.upper, rows.lower)  # no invented losses
        emptied = sp.diags_array(grid.own_rows * 1.0) @ program.rows.matrix
        program = replace(program, rows=replace(program.rows, matrix=sp.csr_array(emptied)))
        return program.with_rows(replace(rows, lower=lower)), grid.columns

    def _balances(self, part: Part) -> Ints:
        """The water balances of a part's reservoirs that hold others' water too."""
        links = self._program.links
        rows = links.balances[:, np.isin(links.stored[0], part.columns)].ravel()
        return rows[self._parts.linking[rows]]

    def _at_prices(self, part: Part) -> tuple[Program, Ints]:
        """The water that arrives is given, and the water that leaves is paid for."""
        balances = self._balances(part)
        kept = np.setdiff1d(np.union1d(part.rows, balances), self._program.choices.rows)
        program, columns = subprogram(self._priced, part.columns, kept, self.values)
        refund = self._program.rows.matrix[balances].T @ self._point.row_duals[balances]
        program = replace(program, cost=program.cost + refund[columns])
        program = self._with_residual_demand(program, columns)
        if self._had_surplus:
            program = with_raised_minimums(self._without_surplus(program, columns))
        return self._with_water_for_sale(
            program, np.searchsorted(kept, balances), balances
        ), columns

    def _with_water_for_sale(self, part: Program, own_rows: Ints, balances: Ints) -> Program:
        """What the parts above have left may be too little. More is dear, and they must find it."""
        if not len(balances):
            return part
        price = _BEYOND_RANGE * np.abs(self._point.row_duals[balances]).max() + 1
        ones = np.ones(len(balances))
        wide = part.with_columns(price * ones, np.inf * ones, ones < 0)
        matrix = sp.hstack([part.rows.matrix, -summing(own_rows, len(part.rows))], "csr")
        return replace(wide, rows=replace(part.rows, matrix=matrix))

    def _with_residual_demand(self, part: Program, columns: Ints) -> Program:
        program, p_mw = self._program, self._program.units.p_mw
        others = ~np.isin(p_mw, columns)  # the output in an outage is tied to no part
        if others.all():
            return part
        price = np.abs(self._priced.cost - program.cost)[p_mw].mean(axis=1)
        markup = np.outer(price, np.append(np.arange(0.5, _STEPS) / _STEPS * self._slope, 0))
        markup[:, -1] = _BEYOND_RANGE * price.mean()
        room_mw = (self._room_mw() * others).sum(axis=2)
        size_mw = room_mw[..., None] * np.append(np.full(_STEPS, 1 / _STEPS), 0)
        size_mw[..., -1] = np.abs(program.upper[p_mw]).sum()
        side, period, _ = (each.ravel() for each in np.indices(size_mw.shape))
        wide = part.with_columns(np.tile(markup.ravel(), 2), size_mw.ravel(), side < 0)
        own = sums_by_period(p_mw, 1.0, program.n_columns)[:, columns]
        matrix = sp.hstack([own, summing(period, len(p_mw), 2.0 * side - 1)], "csr")
        wanted_mw = (self._point.values[p_mw] - self.values[p_mw] * others).sum(axis=1)
        wide = wide.with_rows(Rows(matrix, wanted_mw, wanted_mw))
        if np.delete(others, program.units.station[program.units.is_plant], axis=1).any():
            return wide
        # Hydro plants alone can move their energy in time, but have no more of it.
        hours = program.units.hours
        net_mwh = np.append(np.zeros(len(columns)), hours[period] * (2.0 * side - 1))
        net_mwh[len(columns) + _STEPS :: _STEPS + 1] = 0
        return wide.with_rows(Rows(sp.csr_array(net_mwh[None]), np.zeros(1), np.zeros(1)))

    def _without_surplus(self, part: Program, columns: Ints) -> Program:
        """A part's minimum outputs must fit between those of the other units and the demand."""
        minimums = _minimums_below_demand(self._program, self._point.values)
        spare_mw = np.maximum(minimums.upper - minimums.matrix @ self.values, 0)
        own = minimums.matrix[:, columns]
        rows = inequalities(own, spare_mw + own @ self.values[columns])
        return part.with_rows(rows[rows.can_bind(Box(part.lower, part.upper))])

    def _room_mw(self) -> Floats:
        """By period and station: how far it can go down, and then how far up."""
        program, units = self._program, self._program.units
        reach, on = Box(program.lower[units.p_mw], program.upper[units.p_mw]), self.values[units.on]
        undecided = on % 1 != 0  # it can still go half the way to off, or to on
        least_mw = program.size[units.on] - 1
        reach.lower[:, units.station] = least_mw * np.where(undecided, on / 2, on)
        reach.upper[:, units.station] *= np.where(undecided, (1 + on) / 2, on)
        p_mw = self.values[units.p_mw]
        return _USABLE_ROOM * np.maximum([p_mw - reach.lower, reach.upper - p_mw], 0)


def with_raised_minimums(program: Program) -> Program:
    """The program with each plant's minimum output a little higher.

    By mixing cells, a relaxed plant at its minimum needs less water than it does in any one cell.
    """
    units, n_columns = program.units, program.n_columns
    on, p_mw = units.on[:, units.is_plant], units.p_mw[:, units.station[units.is_plant]]
    least_mw = np.minimum((1 + _SPARE_WATER) * (program.size[on] - 1), program.upper[p_mw])
    matrix = summing(on.ravel(), n_columns, least_mw.ravel()) - summing(p_mw.ravel(), n_columns)
    return program.with_rows(inequalities(matrix.T, np.zeros(on.size)))


def _minimums_below_demand(program: Program, values: Floats) -> Rows:
    """By period: the minimum outputs of the units that are on stay below these total outputs."""
    units = program.units
    matrix = sums_by_period(units.on, program.size[units.on] - 1, program.n_columns)
    return inequalities(matrix, (1 - _SPARE_SHARE) * values[units.p_mw].sum(axis=1))
