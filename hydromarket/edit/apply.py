"""`apply`: writes a period's dispatch into pandapower's element tables."""

from datetime import datetime

import numpy as np
import pandas as pd
from pandapower import pandapowerNet

from hydromarket.arrays import Floats
from hydromarket.case.case import Case
from hydromarket.case.grid.ratings import DERATING_COLUMNS, can_carry
from hydromarket.edit.append import append
from hydromarket.results.access import cleared_case, complete, wide
from hydromarket.tables.declaration.grid_schema import GRID_TABLES
from hydromarket.tables.declaration.schema import MARKET_PROFILE
from hydromarket.tables.inputs import Inputs
from hydromarket.tables.periods import period_number
from hydromarket.tables.service import profiled

# The profiles that matter to a power flow.
_FLOW_COLUMNS = (
    "p_mw",
    "q_mvar",
    "vm_pu",
    "scaling",
    "in_service",
    "ps_mw",
    "max_i_ka",
    "df",
    "max_loading_percent",
)
_NO_LIMIT = 1e15  # a profile holds no infinity


def apply(net: pandapowerNet, period: int | str | datetime) -> None:
    """Write one period's dispatch into pandapower's element tables, ready for `runpp`.

    It sets `p_mw` of gens, sgens, loads, storages and DC lines, the angles of external grids
    and the period's profile values. A value that the market needs is first saved in
    `market_profile`, so the net still clears and verifies as before.

    Args:
        net: A cleared net, which is changed in place.
        period: The period's number, counted from 0, or its start.

    Raises:
        InputError: The net has no results that fit its tables, or no such period.
    """
    number = period_number(net, period)
    dispatch = Dispatch(net)
    changes = dispatch.changes(number)
    for (table, column), values in changes.items():
        dispatch.save_inputs(table, column, values)
    write(net, changes)


class Dispatch:
    """A net's results, as changes to its element tables."""

    def __init__(self, net: pandapowerNet) -> None:
        self._net = net
        self.case, self.inputs = cleared_case(net)
        self._series = {
            (table, column): self.inputs.series(table, column)
            for table, column in self.inputs.profiles
            if table in GRID_TABLES and column in _FLOW_COLUMNS
        }
        # To pandapower a rating of zero is none, so such a branch goes out of service instead.
        for table, columns in DERATING_COLUMNS.items():
            for column in columns:
                if (table, column) in self._series and not self._series[table, column].all():
                    self._series[table, column][self._series[table, column] == 0] = np.nan
                    self._series[table, "in_service"] = can_carry(self.inputs, table).astype(float)
        self._p_mw = {
            table: self._result(table, "p_mw") for table in ("gen", "sgen", "load", "storage")
        }
        if self.case.options.network:
            self._angle_degree = (
                wide(net, "bus", "va_degree")
                .reindex(range(self.case.n_periods), columns=self.inputs["bus"].index)
                .to_numpy(float)
            )
            self._sent_mw = _sent_mw(
                self.inputs, self._result("dcline", "p_from_mw"), self._result("dcline", "p_to_mw")
            )

    def changes(self, period: int) -> dict[tuple[str, str], Floats]:
        """New values by row; NaN leaves a cell as it is."""
        inputs = self.inputs
        changes = {
            key: np.where(np.isfinite(series[period]), series[period], np.nan)
            for key, series in self._series.items()
        }
        for table, p_mw in self._p_mw.items():
            scaling = inputs.series(table, "scaling")[period]
            changes[table, "scaling"] = scaling = np.where(
                (scaling == 0) & (p_mw[period] != 0), 1, scaling
            )
            own_mw = inputs.series(table, "p_mw")[period]
            live = _live(self.case, inputs, table)[period]
            kept = (~live | np.isclose(own_mw * scaling, p_mw[period], 1e-12, 1e-8)) & ~np.isnan(
                own_mw
            )
            changes[table, "p_mw"] = np.where(
                kept, own_mw, p_mw[period] / np.where(scaling == 0, 1, scaling)
            )
        if self.case.options.network:
            changes["dcline", "p_mw"] = np.where(
                inputs["dcline"].index.isin(self.case.links.element), self._sent_mw[period], np.nan
            )
            # Several external grids on one island share the power only through their angles.
            changes["ext_grid", "va_degree"] = self._angle_degree[
                period, inputs.positions("bus", inputs["ext_grid"].bus)
            ]
        return changes

    def save_inputs(self, table: str, column: str, values: Floats) -> None:
        """Spell out, for every period that has no profile value, a cell about to be overwritten."""
        inputs = self.inputs
        if column not in inputs[table] or not GRID_TABLES[table][column].varies:
            return
        own = inputs.values(table, column)
        if column == "max_loading_percent":  # an impedance's is 100 by default, and 0 is none
            own = np.where(np.isinf(own), 100 * (table == "impedance"), own)
        needed = (
            ~np.isnan(values) & (values != own) & self._is_input(table, column) & ~np.isnan(own)
        )
        period, row = np.nonzero(np.isnan(profiled(inputs, table, column)) & needed)
        place = {
            "table": table,
            "element": inputs[table].index[row],
            "column": column,
            "period": period,
        }
        append(self._net, MARKET_PROFILE, place | {"value": np.minimum(own, _NO_LIMIT)[row]})

    def _is_input(self, table: str, column: str) -> np.ndarray | bool:
        if column not in ("p_mw", "scaling"):
            return True
        if table == "storage":
            return ~self.inputs[table].index.isin(
                self.case.storages.element[self.case.storages.scheduled]
            )
        traders = self.case.loads if table == "load" else self.case.stations
        return traders.fixed[traders.et == table]

    def _result(self, table: str, column: str) -> Floats:
        return complete(self._net, table, column, self.inputs[table].index)


def write(net: pandapowerNet, changes: dict[tuple[str, str], Floats]) -> None:
    for (table, column), values in changes.items():
        given = ~np.isnan(values)
        if given.any():
            old = net[table].get(column, pd.Series(np.nan, net[table].index))
            numbers = pd.to_numeric(old, errors="coerce").to_numpy(float, True, np.nan)
            cells = np.where(given, values, numbers)
            if column == "in_service":
                cells = cells > 0
            elif (is_text := np.isnan(numbers) & old.notna().to_numpy()).any():
                # An element that is out of service may hold anything, and keeps it.
                cells = np.where(is_text, old.to_numpy(object), cells)
            net[table] = net[table].assign(**{column: cells})


def _live(case: Case, inputs: Inputs, table: str) -> np.ndarray:
    return (inputs.series(table, "in_service") > 0) & (case.grid.nodes(inputs, table) >= 0)


def _sent_mw(inputs: Inputs, from_mw: Floats, to_mw: Floats) -> Floats:
    """pandapower reads the direction from the sign, and so which end bears `loss_mw`."""
    efficiency = 1 - inputs.values("dcline", "loss_percent") / 100
    is_forward = (from_mw >= 0) & np.isclose(
        to_mw + efficiency * from_mw, inputs.values("dcline", "loss_mw"), 0, 1e-8
    )
    return np.where(is_forward, np.maximum(from_mw, 1e-12), -to_mw)
