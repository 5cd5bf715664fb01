"""The result tables of stations, loads, their blocks and storages."""

import numpy as np
import pandas as pd

from hydromarket.arrays import Flags, Floats, lagged
from hydromarket.case.traders import NO_ROW, Traders
from hydromarket.results.frames import long_table, spread
from hydromarket.results.solution import Solution
from hydromarket.tables.declaration.trade_schema import STATION_TABLES
from hydromarket.tables.inputs import Inputs


def trade_tables(solution: Solution, inputs: Inputs) -> dict[str, pd.DataFrame]:
    return (
        _stations(solution)
        | _loads(solution)
        | {"storage": _storages(solution, inputs), "block_order": _orders(solution)}
    )


def accepted(solution: Solution, table: str) -> Flags:
    """By block order on the side of the offers or the bids."""
    return solution.values(f"{table}_order").ravel() > 0.5


def ordered_mw(solution: Solution, table: str, traders: Traders) -> Floats:
    """By period and trader: the power of its accepted block orders."""
    return traders.orders.by_owner(traders.orders.p_mw * accepted(solution, table), len(traders))


def switched(solution: Solution) -> tuple[Flags, Flags]:
    """By period and station: whether it is on, and whether it starts."""
    stations, units = solution.case.stations, solution.case.units
    running = np.round(solution.values("on"))
    on, startup = stations.available.copy(), np.zeros_like(stations.available)
    on[:, units.station] = running > 0
    startup[:, units.station] = running > lagged(running, units.initial_on)
    return on, startup


def output_mw(solution: Solution) -> Floats:
    """By period and station: exactly zero while off, unless it follows a trajectory."""
    p_mw, on = solution.values("p_mw"), switched(solution)[0]
    trajectories = solution.market.trajectories
    return np.where(on, p_mw, solution.evaluated(trajectories.p_mw) if trajectories else 0)


def _stations(solution: Solution) -> dict[str, pd.DataFrame]:
    stations, (on, startup) = solution.case.stations, switched(solution)
    p_mw = output_mw(solution)
    tables = {"offer": _blocks("offer", stations, p_mw - ordered_mw(solution, "offer", stations))}
    for et in STATION_TABLES:
        own = stations.et == et
        tables[et] = long_table(
            et, stations.element[own], p_mw=p_mw[:, own], on=on[:, own], startup=startup[:, own]
        )
    return tables


def _loads(solution: Solution) -> dict[str, pd.DataFrame]:
    loads, p_mw = solution.case.loads, solution.evaluated(solution.market.load_mw)
    unserved_mw = solution.values("unserved_mw", len(loads))
    return {
        "load": long_table("load", loads.element, p_mw=p_mw, unserved_mw=unserved_mw),
        "bid": _blocks("bid", loads, p_mw - ordered_mw(solution, "bid", loads)),
    }


def _blocks(table: str, traders: Traders, p_mw: Floats) -> pd.DataFrame:
    """Blocks fill in row order, which is also the order of merit."""
    blocks = traders.blocks
    order = np.lexsort([blocks.row, blocks.period])
    order = order[blocks.row[order] != NO_ROW]
    columns = {"period": blocks.period, "element": blocks.row, "p_mw": blocks.filled_mw(p_mw)}
    return pd.DataFrame({name: values[order] for name, values in columns.items()})


def _orders(solution: Solution) -> pd.DataFrame:
    offers, bids = solution.case.stations.orders, solution.case.loads.orders
    element = np.append(offers.element, bids.element)
    p_mw, order = np.hstack([offers.p_mw, bids.p_mw]), np.argsort(element)
    taken = np.broadcast_to(
        np.append(accepted(solution, "offer"), accepted(solution, "bid")), p_mw.shape
    )
    return long_table(
        "block_order", element[order], p_mw=(p_mw * taken)[:, order], accepted=taken[:, order]
    )


def _storages(solution: Solution, inputs: Inputs) -> pd.DataFrame:
    storages, everyone = solution.case.storages, inputs["storage"].index
    p_mw = solution.values("storage_forward_mw") - solution.values("storage_backward_mw")
    e_mwh = spread(
        np.where(storages.scheduled, solution.values("storage_e_mwh"), np.nan),
        storages.element,
        everyone,
        np.nan,
    )
    capacity_mwh = inputs.values("storage", "max_e_mwh")
    soc_percent = 100 * e_mwh / np.where(capacity_mwh > 0, capacity_mwh, np.nan)
    return long_table(
        "storage",
        everyone,
        p_mw=spread(p_mw, storages.element, everyone),
        e_mwh=e_mwh,
        soc_percent=soc_percent,
    )
