"""The result tables of stations, loads, their blocks and storages."""

import numpy as np
import pandas as pd

from hydromarket.arrays import Floats, lagged
from hydromarket.case.traders import NO_ROW, Traders
from hydromarket.results.frames import long_table, spread
from hydromarket.results.solution import Solution
from hydromarket.tables.schema import STATION_TABLES
from hydromarket.tables.sheets import Sheets


def trade_tables(solution: Solution, sheets: Sheets) -> dict[str, pd.DataFrame]:
    return _stations(solution) | _loads(solution) | {"storage": _storages(solution, sheets)}


def _stations(solution: Solution) -> dict[str, pd.DataFrame]:
    stations, units = solution.case.stations, solution.case.units
    running = np.round(solution.values("on"))
    on, startup = stations.available.copy(), np.zeros_like(stations.available)
    on[:, units.station] = running > 0
    startup[:, units.station] = running > lagged(running, units.initial_on)
    p_mw = solution.values("p_mw") * on
    tables = {"offer": _blocks("offer", stations, p_mw)}
    for et in STATION_TABLES:
        own = stations.et == et
        tables[et] = long_table(
            et, stations.element[own], p_mw=p_mw[:, own], on=on[:, own], startup=startup[:, own]
        )
    return tables


def _loads(solution: Solution) -> dict[str, pd.DataFrame]:
    loads, load_mw = solution.case.loads, solution.market.load_mw
    unserved_mw = solution.values("unserved_mw", len(loads))
    p_mw = unserved_mw if load_mw is None else np.round(load_mw.value, 9)
    return {
        "load": long_table("load", loads.element, p_mw=p_mw, unserved_mw=unserved_mw),
        "bid": _blocks("bid", loads, p_mw),
    }


def _blocks(table: str, traders: Traders, p_mw: Floats) -> pd.DataFrame:
    """Blocks fill in row order, which is also the order of merit."""
    blocks = traders.blocks
    frame = pd.DataFrame(
        {"period": blocks.period, "element": blocks.row, "p_mw": blocks.filled_mw(p_mw)}
    )
    return frame[blocks.row != NO_ROW].sort_values(["period", "element"], ignore_index=True)


def _storages(solution: Solution, sheets: Sheets) -> pd.DataFrame:
    storages, everyone = solution.case.storages, sheets["storage"].index
    p_mw = solution.values("storage_forward_mw") - solution.values("storage_backward_mw")
    e_mwh = spread(
        np.where(storages.scheduled, solution.values("storage_e_mwh"), np.nan),
        storages.element,
        everyone,
        np.nan,
    )
    capacity_mwh = sheets.values("storage", "max_e_mwh")
    soc_percent = 100 * e_mwh / np.where(capacity_mwh > 0, capacity_mwh, np.nan)
    return long_table(
        "storage",
        everyone,
        p_mw=spread(p_mw, storages.element, everyone),
        e_mwh=e_mwh,
        soc_percent=soc_percent,
    )
