"""Who supplies the power, and how much is asked for."""

import pandas as pd

from hydromarket.analysis.series.attributes import attribute
from hydromarket.analysis.series.branches import losses_mw
from hydromarket.analysis.series.cleared import Cleared
from hydromarket.tables.declaration.trade_schema import STATION_TABLES
from hydromarket.tables.names import counted, distinct, names, one_line

IDLE_MW = 1e-6
KINDS = {
    "hydro": "Hydro",
    "gen": "Generators",
    "sgen": "Static generators",
    "ext_grid": "External grids",
    "storage": "Storage",
}


class Supply:
    """Every station and storage: `p_mw` by period and name, positive into the grid."""

    def __init__(self, cleared: Cleared) -> None:
        tables = (*STATION_TABLES, "storage")
        stations = pd.concat([_stations(cleared, table) for table in tables], ignore_index=True)
        labels = distinct(stations["name"], stations.mark.tolist()).tolist()
        outputs_mw = [cleared.result(et, "p_mw") * (-1 if et == "storage" else 1) for et in tables]
        self.stations = stations.set_axis(labels)  # name, table, element, bus, kind, type
        self.p_mw = pd.concat(outputs_mw, axis=1).set_axis(labels, axis=1) + 0.0
        self._timeline = cleared.timeline

    def by_station(self, most: int | None = None) -> pd.DataFrame:
        """Those that run, the largest first. All beyond `most` columns share the last."""
        running_mw = _running(self.p_mw)
        energy_mwh = self._timeline.total(running_mw.abs())
        running_mw = running_mw[energy_mwh.sort_values(ascending=False, kind="stable").index]
        if most is None or running_mw.shape[1] <= most:
            return running_mw
        rest_mw = running_mw.iloc[:, most - 1 :]
        others_mw = rest_mw.sum(axis=1).rename(counted(rest_mw.shape[1], "other"))
        return pd.concat([running_mw.iloc[:, : most - 1], others_mw], axis=1)

    def by_kind(self) -> pd.DataFrame:
        kinds_mw = self._summed(self.stations.kind)
        kinds_mw = kinds_mw[[kind for kind in KINDS if kind in kinds_mw]]
        other = {"gen": "Other generators"} if "hydro" in kinds_mw else {}
        return kinds_mw.rename(columns=KINDS | other)

    def by_type(self) -> pd.DataFrame:
        """The largest first."""
        types_mw = self._summed(self.stations["type"])
        energy_mwh = self._timeline.total(types_mw.abs())
        return types_mw[energy_mwh.sort_values(ascending=False, kind="stable").index]

    def by_zone(self, zones: pd.Series) -> pd.DataFrame:
        return self._summed(self.stations.bus.map(zones))

    def _summed(self, groups: pd.Series) -> pd.DataFrame:
        return _running(self.p_mw.T.groupby(groups.to_numpy()).sum().T)


def served_mw(cleared: Cleared) -> pd.Series:
    """By period: what loads, shunts, wards and motors take."""
    return cleared.result("load", "p_mw").sum(axis=1) + cleared.case.grid.demand_mw.sum(axis=1)


def demand_mw(cleared: Cleared) -> pd.Series:
    """Served or not. Its name tells a reader why the supply may lie above it."""
    name = "Demand, without losses" if losses_mw(cleared).max() > IDLE_MW else "Demand"
    return (served_mw(cleared) + unserved_mw(cleared)).rename(name)


def unserved_mw(cleared: Cleared) -> pd.Series:
    return cleared.result("load", "unserved_mw").sum(axis=1)


def _stations(cleared: Cleared, table: str) -> pd.DataFrame:
    rows = cleared.inputs[table]
    is_hydro = rows.index.isin(cleared.inputs["hydro_plant"].gen) & (table == "gen")
    return pd.DataFrame(
        {
            "name": names(cleared.net, table).to_numpy(),
            "mark": pd.array([f"{table} {index}" for index in rows.index], object),
            "table": table,
            "element": rows.index.to_numpy(),
            "bus": rows.bus.to_numpy(int),
            "kind": pd.array(["hydro" if hydro else table for hydro in is_hydro], object),
            "type": attribute(cleared, table, "type").map(one_line).to_numpy(),
        }
    )


def _running(p_mw: pd.DataFrame) -> pd.DataFrame:
    return p_mw.loc[:, (p_mw.abs() > IDLE_MW).any()]
