"""A solved market, read by the names of its variables and constraints."""

from dataclasses import dataclass

import cvxpy as cp
import numpy as np

from hydromarket.arrays import Flags, Floats
from hydromarket.case.case import Case
from hydromarket.model.formulation import placed
from hydromarket.model.groups import GROUP_ROWS
from hydromarket.model.market import Market
from hydromarket.solve.program.compile import Compiled
from hydromarket.solve.program.matrices import Point

_AT_LIMIT_MW = 2e-3


@dataclass(frozen=True)
class Solution:
    market: Market
    compiled: Compiled
    point: Point

    @property
    def case(self) -> Case:
        return self.market.case

    def values(self, name: str, n_elements: int = 0, rounded: bool = True) -> Floats:
        """A variable's values, within its bounds; zeros if the market has no use for it."""
        if name not in self.compiled.columns:
            return np.zeros((self.case.n_periods, n_elements))
        columns, program = self.compiled.columns[name], self.compiled.program
        if not rounded:
            return self.point.values[columns]
        return np.clip(
            _denoised(self.point.values[columns]), program.lower[columns], program.upper[columns]
        )

    def evaluated(self, expression: cp.Expression | None, n_elements: int = 0) -> Floats:
        """An expression's values by period and element; zeros if the market has no use for it."""
        if expression is None:
            return np.zeros((self.case.n_periods, n_elements))
        return _denoised(np.asarray(expression.value))

    def carried_to(self, other: Compiled) -> Floats:
        """Its values in the columns of another formulation; zero for a variable that differs."""
        values = np.zeros(other.program.n_columns)
        for name, columns in self.compiled.columns.items():
            if name in other.columns and other.columns[name].shape == columns.shape:
                values[other.columns[name]] = self.point.values[columns]
        return values

    def duals(self, name: str) -> Floats:
        """The cost of one more unit on a constraint's right-hand side."""
        return _denoised(self.point.row_duals[self.compiled.rows[name]])

    def by_period(self, constraint: str, values: Floats | Flags) -> Floats:
        """Values for a constraint's rows, by period and element.

        A constraint on the whole horizon has them in the last period.
        """
        values = np.atleast_2d(placed(self.market.form.places[constraint], values))
        return np.pad(values, ((self.case.n_periods - len(values), 0), (0, 0)))

    def placed_duals(self, constraint: str, n_elements: int, rounded: bool = True) -> Floats:
        """A constraint's duals by period and element; zero where the market has no such row."""
        if constraint not in self.compiled.rows:
            return np.zeros((self.case.n_periods, n_elements))
        duals = self.by_period(constraint, self.point.row_duals[self.compiled.rows[constraint]])
        return _denoised(duals) if rounded else duals

    def group_charges(self) -> Floats:
        """By period and group limit: what it charges for one more unit of its sum, for an hour."""
        groups, hours = self.case.groups, self.case.hours
        if not len(groups):
            return np.zeros(groups.span.shape)
        low, high, total = (self.placed_duals(name, len(groups)) for name in GROUP_ROWS)
        return groups.at_end_of_span(low - high - total) / np.where(groups.is_total, 1, hours)

    def bound_duals(self, name: str) -> Floats:
        """The cost of moving a variable's binding bound up by one unit."""
        if name not in self.compiled.columns:
            return np.zeros((self.case.n_periods, 0))
        return _denoised(self.point.column_duals[self.compiled.columns[name]])

    def flow_duals(self) -> Floats:
        """By period and branch: what its rating or angle limit charges for one more MW of flow."""
        branches, flow_mw = self.case.grid.branches, self.values("flow_mw")
        charge = -self.bound_duals("flow_mw")
        if losses := self.market.losses:  # the loss's ceiling rises with the rating
            slope = branches.loss.line(branches.loss.piece(flow_mw))[0][:, losses.branch]
            charge[:, losses.branch] += slope * np.maximum(-self.bound_duals("loss_mw"), 0)
        upward = np.maximum(charge, 0) * (flow_mw >= branches.max_flow_mw - _AT_LIMIT_MW)
        downward = np.minimum(charge, 0) * (flow_mw <= branches.min_flow_mw + _AT_LIMIT_MW)
        return (upward + downward) * branches.in_service

    def rating_duals(self) -> Floats:
        """By period and branch: the gain from one more MW of rating."""
        loss = self.case.grid.branches.loss
        slope = np.abs(loss.line(loss.piece(self.values("flow_mw")))[0])
        return np.abs(self.flow_duals()) / (1 + slope / 2)


def _denoised(values: Floats) -> Floats:
    return np.round(values, 9)
