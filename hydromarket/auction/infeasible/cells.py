"""Finds the cells in which the user set a limit."""

from functools import cache

import numpy as np
import pandas as pd

from hydromarket.messages import Message, RowValues, joined
from hydromarket.tables.declaration.grid_schema import ALL_TABLES
from hydromarket.tables.declaration.trade_schema import COMMITMENT, STATION_TABLES
from hydromarket.tables.inputs import Inputs

_RATING = ("max_i_ka", "sn_mva", "sn_hv_mva", "sn_mv_mva", "sn_lv_mva", "df", "max_loading_percent")
# The columns behind a limit, where they are not just the one of its name.
_COLUMNS = {
    "rating": _RATING,
    "outage": (*_RATING, "max_loading_percent_nminus1"),
    "zone": ("min_p_mw", "max_p_mw"),
    "plane": ("p_mw", "mw_per_m3_per_s", "mw_per_hm3", "mw_per_spill_m3_per_s"),
    "min_up_h": ("min_up_h", "initial_duration_h"),
    "min_down_h": ("min_down_h", "initial_duration_h"),
}
# What a limit is measured from in the first period.
_STARTS = {
    "ramp_up_mw_per_h": "initial_p_mw",
    "ramp_down_mw_per_h": "initial_p_mw",
    "shutdown_ramp_mw": "initial_p_mw",
    "release_ramp_m3_per_s_per_h": "initial_release_m3_per_s",
    "min_volume_hm3": "initial_volume_hm3",
    "max_volume_hm3": "initial_volume_hm3",
    "min_e_mwh": "soc_percent",
    "max_e_mwh": "soc_percent",
}


class Cells:
    """Looks a limit up by the table, element and period of a finding."""

    def __init__(self, inputs: Inputs) -> None:
        self._inputs, self._series = inputs, cache(inputs.series)
        units = inputs["commitment"]
        self._commitment = dict(
            zip(zip(units.et, units.element, strict=True), units.index, strict=True)
        )

    def is_set(self, table: str, element: int | None, limit: str, period: int) -> bool:
        """False for a column that is at its default. A limit that is no column counts as set."""
        table, row = self._row(table, element, limit)
        if table not in ALL_TABLES or limit not in ALL_TABLES[table].names:
            return True
        return row is not None and self._value(table, row, limit, period) is not None

    def describe(self, table: str, element: int, limit: str, period: int) -> str:
        """Such as 'commitment, row 2: must_run = True'. Nothing if no cell holds the limit."""
        if limit in ("offer", "bid"):
            return self._blocks(limit, table, element, period)
        table, row = self._row(table, element, limit)
        if table not in ALL_TABLES or row is None:
            return ""
        columns = [*_COLUMNS.get(limit, [limit]), _STARTS.get(limit, "") if period == 0 else ""]
        by_place: dict[tuple[str, int], dict[str, str]] = {}
        for column in filter(ALL_TABLES[table].names.__contains__, columns):
            if (value := self._value(table, row, column, period)) is not None:
                shown = bool(value) if ALL_TABLES[table][column].kind == "flag" else f"{value:g}"
                place = self._place(table, row, column, period)
                by_place.setdefault(place, {})[column] = str(shown)
        cells = (RowValues(home, (at,), values) for (home, at), values in by_place.items())
        return joined("; ", cells)

    def _blocks(self, table: str, et: str, element: int, period: int) -> str:
        rows = self._inputs[table]
        rows = rows[(rows.et == et) & (rows.element == element)]
        dated = rows.period == period
        own = rows.index[dated if dated.any() else rows.period.isna()]
        return Message(RowValues(table, tuple(own), {"p_mw": ""})) if len(own) else ""

    def _row(self, table: str, element: int | None, limit: str) -> tuple[str, int | None]:
        if table in STATION_TABLES and limit in COMMITMENT.names:
            return "commitment", self._commitment.get((table, element))
        return table, None if pd.isna(element) else element

    def _value(self, table: str, row: int, column: str, period: int) -> float | None:
        value = self._series(table, column)[period, self._inputs[table].index.get_loc(row)]
        declared = ALL_TABLES[table][column]
        switched_on = declared.kind == "flag" and value == 1
        return value if switched_on or not (np.isnan(value) or value == declared.default) else None

    def _place(self, table: str, row: int, column: str, period: int) -> tuple[str, int]:
        rows = self._inputs.profiles.get((table, column))
        if rows is not None and len(own := rows[(rows.element == row) & (rows.period == period)]):
            return "market_profile", own.index[0]
        return table, row
