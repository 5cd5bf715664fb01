"""Makes pandapower's tables of the grid sheets, with defaults for what a market does not need."""

from collections.abc import Mapping
from math import sqrt
from typing import Any

import numpy as np
import pandas as pd
from pandapower import pandapowerNet

from hydromarket.io.spreadsheet.faults import FileFaults
from hydromarket.io.spreadsheet.market.sheets import GRID_SHEETS
from hydromarket.io.spreadsheet.reading.assemble import Draft
from hydromarket.tables.faults import suggestion

_ONE_BUS = "Market"
_UNUSED_KV = 110.0  # of a bus without AC branches, where it changes nothing
_BRANCH_ENDS = {
    "line": ("from_bus", "to_bus"),
    "trafo": ("hv_bus", "lv_bus"),
    "dcline": ("from_bus", "to_bus"),
}
_ONES = "scaling parallel df vm_pu vm_from_pu vm_to_pu in_service current_source"
_ZEROS = (
    "q_mvar r_ohm_per_km c_nf_per_km g_us_per_km vkr_percent pfe_kw i0_percent shift_degree "
    "va_degree min_e_mwh loss_percent loss_mw const_z_p_percent const_i_p_percent "
    "const_z_q_percent const_i_q_percent"
)
_DEFAULTS = {
    **dict.fromkeys(_ONES.split(), 1.0),
    **dict.fromkeys(_ZEROS.split(), 0.0),
    "max_loading_percent": 100.0,
}
# A station's or a load's p_mw has none, so that a forgotten price or profile is never read as 0.
_DEFAULTS_OF: dict[str, dict[str, Any]] = {
    "bus": {"vn_kv": _UNUSED_KV, "type": "b"},
    "gen": {"controllable": 1.0, "slack_weight": 0.0},
    "ext_grid": {"slack_weight": 1.0},
    "storage": {"p_mw": 0.0},
    "dcline": {"p_mw": 0.0},
}


class Grid:
    """The grid tables of a net as the sheets gave them, until `finish` completes them."""

    def __init__(self, net: pandapowerNet, drafts: Mapping[str, Draft], faults: FileFaults) -> None:
        self._net, self._faults = net, faults
        self._drafts = {name: draft for name, draft in drafts.items() if name in GRID_SHEETS}

    def finish(self, blank: Mapping[str, pd.DataFrame]) -> None:
        """`blank` has pandapower's empty tables, for their columns and types."""
        self._connect()
        for name, complete in (
            ("line", self._lines),
            ("trafo", self._trafos),
            ("storage", self._storages),
        ):
            if name in self._drafts:
                complete(self._net[name])
        self._faults.raise_any()
        self._name_branches()
        for name in {"bus", *self._drafts}:
            self._net[name] = _typed(name, self._net[name], blank[name])

    def _flag(self, table: str, column: str, wrong: pd.Series, problem: str) -> None:
        for row, value in self._net[table][column][wrong].items():
            self._faults.add(self._drafts[table].origins[row], column, value, problem)

    def _require(self, table: str, column: str, problem: str, where: Any = True) -> None:
        self._flag(table, column, self._net[table][column].isna() & where, f"is required{problem}")

    def _connect(self) -> None:
        net = self._net
        if "bus" not in self._drafts:
            net["bus"] = pd.DataFrame({"name": [_ONE_BUS], "vn_kv": _UNUSED_KV})
        for name in self._drafts.keys() - {"bus", *_BRANCH_ENDS}:
            if len(net.bus) == 1:
                net[name]["bus"] = net[name].bus.fillna(net.bus.index[0])
            self._require(name, "bus", ", since the market has several buses; name one of them")
        for name in self._drafts.keys() & _BRANCH_ENDS:
            first, second = _BRANCH_ENDS[name]
            is_loop = net[name][first] == net[name][second]
            for row in net[name].index[is_loop]:
                origin = self._drafts[name].origins[row]
                self._faults.add(origin, second, None, f"is the same as {first}; name another bus")
        if "bus" in self._drafts:
            self._check_buses()

    def _check_buses(self) -> None:
        buses = self._net.bus
        problem = " where a line or a trafo ends; give the voltage"
        self._require("bus", "vn_kv", problem, buses.index.isin(self._ends("line", "trafo")))
        alone = buses.name[~buses.index.isin(self._ends(*_BRANCH_ENDS))]
        for row, name in alone.items() if len(buses) > 1 else ():
            problem = "has no line, trafo or dcline, so it is a market of its own"
            self._faults.doubt_cell(self._drafts["bus"].origins[row], "name", name, problem)

    def _ends(self, *tables: str) -> list[float]:
        return [bus for t in tables for end in _BRANCH_ENDS[t] for bus in self._net[t][end]]

    def _kv(self, buses: pd.Series) -> pd.Series:
        return buses.map(self._net.bus.vn_kv)

    def _lines(self, lines: pd.DataFrame) -> None:
        rated = lines.max_p_mw.notna()
        problem = "is a second rating beside max_p_mw; keep one"
        self._flag("line", "max_i_ka", rated & lines.max_i_ka.notna(), problem)
        from_kv, to_kv = self._kv(lines.from_bus), self._kv(lines.to_bus)
        lines["max_i_ka"] = lines.max_i_ka.fillna(lines.pop("max_p_mw") / (sqrt(3) * from_kv))
        self._drafts["line"].alias(lines.index[rated], {"max_i_ka": "max_p_mw"})
        for row in lines.index[(from_kv - to_kv).abs() > 0]:
            self._faults.doubt_cell(
                self._drafts["line"].origins[row],
                "to_bus",
                None,
                f"is at {to_kv[row]:g} kV, but the line is read at the {from_kv[row]:g} kV of "
                "from_bus; correct vn_kv, or make it a trafo",
            )
        self._take_standard_types("line", "x_ohm_per_km")
        if lines.length_km.isna().all() and lines.std_type.isna().all():
            lines["length_km"] = 1.0
        self._require("line", "length_km", " once any line has a length or a std_type; give it")

    def _trafos(self, trafos: pd.DataFrame) -> None:
        self._take_standard_types("trafo", "sn_mva", "vk_percent")
        for side in ("hv", "lv"):
            column = f"vn_{side}_kv"
            trafos[column] = trafos[column].fillna(self._kv(trafos[f"{side}_bus"]))

    def _storages(self, storages: pd.DataFrame) -> None:
        storages["controllable"] = storages.controllable.fillna(storages.p_mw.isna().astype(float))
        problem = "must be 0 or negative, since discharging counts as negative; correct the sign"
        self._flag("storage", "min_p_mw", storages.min_p_mw > 0, problem)

    def _take_standard_types(self, table: str, *needed: str) -> None:
        """The type fills the empty cells. An unknown one is a mere label, if none is needed."""
        rows, types = self._net[table], self._net.std_types[table]
        standard = pd.DataFrame([types.get(name, {}) for name in rows.std_type], rows.index)
        for column in standard.columns.intersection(rows.columns):
            rows[column] = rows[column].where(rows[column].notna(), standard[column])
        for row, name in rows.std_type[rows[list(needed)].isna().any(axis=1)].dropna().items():
            hint = suggestion(name, types) or f"give {' and '.join(needed)} instead"
            problem = f"is no standard type of pandapower; {hint}"
            self._faults.add(self._drafts[table].origins[row], "std_type", name, problem)
        for column in needed:
            self._require(table, column, "; give a value", rows.std_type.isna())

    def _name_branches(self) -> None:
        for table in self._drafts.keys() & _BRANCH_ENDS:
            rows = self._net[table]
            first, second = (rows[end].map(self._net.bus.name) for end in _BRANCH_ENDS[table])
            ends = first.str.cat(second, sep=" - ")
            rows["name"] = rows.name.where(rows.name.notna(), ends)


def _typed(table: str, rows: pd.DataFrame, blank: pd.DataFrame) -> pd.DataFrame:
    """pandapower's columns in its order and types, then those of the others that hold anything."""
    rows = rows.drop(columns="price_per_mwh") if _is_station(table) else rows
    defaults = _DEFAULTS | _DEFAULTS_OF.get(table, {})
    columns = {}
    for name in dict.fromkeys([*blank.columns, *rows.columns]):
        cells = rows[name] if name in rows else pd.Series(np.nan, rows.index)
        if name in defaults and (name in blank or name in GRID_SHEETS[table].names):
            cells = cells.astype(object).where(cells.notna(), defaults[name]).infer_objects()
        if name in blank:
            columns[name] = _cast(cells, blank[name].dtype)
        elif name == "controllable" and cells.notna().any():
            columns[name] = _cast(cells, np.dtype(bool))
        elif cells.notna().any() or name in GRID_SHEETS[table].names:
            columns[name] = cells
    return pd.DataFrame(columns)


def _is_station(table: str) -> bool:
    return "price_per_mwh" in GRID_SHEETS[table].names


def _cast(cells: pd.Series, dtype: Any) -> pd.Series:
    if dtype.kind == "b":
        return cells == 1
    if dtype.kind == "O":
        return cells.astype(object).where(cells.notna(), None)
    return cells.astype(dtype)
