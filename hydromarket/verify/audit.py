"""Reads the result tables and collects violations."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from pandapower import pandapowerNet

from hydromarket.arrays import Floats, Ints, sum_columns
from hydromarket.tables.keys import frame_of, numbers
from hydromarket.verify.reading.grid import Grid
from hydromarket.verify.reading.plants import Plants
from hydromarket.verify.reading.tables import Tables
from hydromarket.verify.reading.traders import Traders
from hydromarket.verify.reading.units import Units

VIOLATION_COLUMNS = ["constraint", "table", "element", "period", "size", "unit"]


class Audit:
    """What each family of checks reads from and reports to."""

    def __init__(self, net: pandapowerNet, tolerance: float) -> None:
        self.net, self.tolerance = net, tolerance
        self.tables = tables = Tables(net)
        self.summary, self.hours, self.grid = tables.summary, tables.hours, Grid(tables)
        self.stations, self.loads = (Traders(tables, self.grid, side) for side in ("offer", "bid"))
        self.plants = Plants(tables)
        self.units = Units(tables, self.stations, self.plants)
        self.injection_mw = np.zeros((tables.n_periods, self.grid.n_nodes))
        self.refined = bool(pd.notna(self.summary.unrefined_welfare))
        self.cost = self.worth = 0.0
        self._found: list[tuple] = []

    def read(
        self, table: str | np.ndarray, column: str, elements: ArrayLike, needed: ArrayLike = True
    ) -> Floats:
        """A result by period and element. One that is missing is a violation, and reads as NaN."""
        elements = np.asarray(elements)
        tables = np.broadcast_to(np.asarray(table, object), elements.shape)
        values = np.full((self.tables.n_periods, len(elements)), np.nan)
        for name in pd.unique(tables):
            values[:, tables == name] = self._table(name, column, elements[tables == name])
        missing = ~np.isfinite(values) & np.asarray(needed, bool)
        self.at_most(f"missing {column}", tables, elements, missing.astype(float), 0, "values")
        return values

    def _table(self, table: str, column: str, elements: np.ndarray) -> Floats:
        """Of two rows for one place, the first counts."""
        frame, values = (
            frame_of(self.net, f"res_market_{table}"),
            np.full((self.tables.n_periods, len(elements)), np.nan),
        )
        period = pd.RangeIndex(len(values)).get_indexer(numbers(frame, "period"))
        unique, inverse = np.unique(elements, return_inverse=True)
        element = pd.Index(unique).get_indexer(numbers(frame, "element"))
        rows = np.flatnonzero((period >= 0) & (element >= 0))[::-1]
        values[period[rows], element[rows]] = numbers(frame, column)[rows]
        return values[:, inverse]

    def at_most(
        self,
        constraint: str,
        table: str | np.ndarray,
        elements: ArrayLike,
        value: ArrayLike,
        limit: ArrayLike,
        unit: str,
    ) -> None:
        """Values are by period and element, or by element alone. NaN passes."""
        with np.errstate(invalid="ignore"):
            excess = np.asarray(np.subtract(value, limit, dtype=float))
        elements = np.asarray(elements)
        tables = np.broadcast_to(np.asarray(table, object), elements.shape)
        for *period, i in np.argwhere(excess > self.tolerance):
            self._found.append(
                (
                    constraint,
                    tables[i],
                    elements[i],
                    period[0] if period else None,
                    excess[*period, i],
                    unit,
                )
            )

    def zero_by_entry(
        self, constraint: str, table: str, elements: Ints, periods: Ints, value: Floats, unit: str
    ) -> None:
        """As `equal` to zero, for values that each have their own element and period."""
        wrong = np.flatnonzero(np.abs(value) > self.tolerance)
        for i in wrong[np.lexsort([elements[wrong], periods[wrong]])]:
            self._found.append((constraint, table, elements[i], periods[i], abs(value[i]), unit))

    def at_least(
        self,
        constraint: str,
        table: str | np.ndarray,
        elements: ArrayLike,
        value: ArrayLike,
        limit: ArrayLike,
        unit: str,
    ) -> None:
        self.at_most(constraint, table, elements, limit, value, unit)

    def equal(
        self,
        constraint: str,
        table: str | np.ndarray,
        elements: ArrayLike,
        value: ArrayLike,
        expected: ArrayLike,
        unit: str,
    ) -> None:
        self.at_most(
            constraint, table, elements, np.abs(np.subtract(value, expected, dtype=float)), 0, unit
        )

    def check_money(self, name: str, difference: float, rounding: float) -> None:
        """A figure of the whole market. NaN does not pass."""
        size = np.inf if pd.isna(difference) else abs(difference) * (abs(difference) > rounding)
        self.at_most(name, "market", np.array([None]), [size], 0, "money")

    def inject(self, p_mw: Floats, node: Ints) -> None:
        self.injection_mw += sum_columns(p_mw, node, self.grid.n_nodes)

    def violations(self) -> pd.DataFrame:
        frame = pd.DataFrame(self._found, columns=VIOLATION_COLUMNS).drop_duplicates(
            ignore_index=True
        )
        return frame.astype({"element": "Int64", "period": "Int64", "size": float})
