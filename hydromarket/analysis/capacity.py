"""Installed capacity: the most that each seller can give while nothing takes it out."""

import numpy as np
import pandas as pd

from hydromarket.analysis.series.cleared import Cleared
from hydromarket.arrays import Flags, Floats
from hydromarket.case.traders import NO_ROW, UNLIMITED_MW, side_by_side
from hydromarket.case.water.curves import tops_mw
from hydromarket.tables.declaration.trade_schema import STATION_TABLES


def capacity_mw(cleared: Cleared, table: str) -> pd.Series:
    """By element: infinite without a limit, and 0 for a load or a seller that is left out.

    An outage or a derating in a profile does not lower it, even if it lasts the whole horizon.
    """
    index = cleared.inputs[table].index
    if table == "load":
        return pd.Series(0.0, index)
    if table == "storage":
        most_mw = _storages_mw(cleared)
    else:
        most_mw = _stations_mw(cleared)[cleared.case.stations.et == table]
    most_mw = np.where(most_mw < UNLIMITED_MW, np.maximum(most_mw, 0), np.inf)
    return pd.Series(np.where(_is_installed(cleared, table), most_mw, 0.0), index)


def _is_installed(cleared: Cleared, table: str) -> Flags:
    """At a bus in service, and in service itself by its table or in some period."""
    inputs = cleared.inputs
    flags = np.vstack([inputs.values(table, "in_service"), inputs.series(table, "in_service")])
    return (flags > 0).any(axis=0) & (cleared.case.grid.nodes(inputs, table) >= 0)


def _stations_mw(cleared: Cleared) -> Floats:
    rated_mw = np.hstack([cleared.inputs.values(et, "max_p_mw") for et in STATION_TABLES])
    most_mw = np.maximum(_offered_mw(cleared).max(axis=0), _if_limited(rated_mw))
    if len(hydro := cleared.case.plant_station):
        most_mw[hydro] = np.minimum(most_mw[hydro], _turbines_mw(cleared))
    return most_mw


def _offered_mw(cleared: Cleared) -> Floats:
    """By period and station: the most that it may give if it is in service."""
    stations = cleared.case.stations
    blocks, limit_mw, p_mw, scaling = (
        stations.blocks,
        *(
            side_by_side(cleared.inputs, STATION_TABLES, column)
            for column in ("max_p_mw", "p_mw", "scaling")
        ),
    )
    offered_mw = stations.orders.by_owner(stations.orders.p_mw, len(stations))
    np.add.at(offered_mw, (blocks.period, blocks.owner), blocks.size_mw)
    has_offers = np.isin(np.arange(len(stations)), blocks.owner[blocks.row != NO_ROW])
    offered_mw = np.where(has_offers | stations.has_orders, offered_mw, np.inf)
    return np.where(stations.fixed, np.nan_to_num(p_mw * scaling), np.minimum(offered_mw, limit_mw))


def _turbines_mw(cleared: Cleared) -> Floats:
    """By plant: the top of its curve or planes, at its best head and its greatest discharge."""
    plants, lakes = cleared.case.plants, cleared.case.reservoirs
    rated = cleared.inputs.values("hydro_plant", "max_discharge_m3_per_s")
    # A curve has an end of its own, but planes need the limit from a profile.
    discharge = np.where(plants.by_curve, rated, _if_limited(rated))
    discharge = np.maximum(discharge, plants.max_discharge_m3_per_s.max(axis=0))
    discharge = np.where(discharge > 0, discharge, np.inf)  # 0 is an outage
    volumes_hm3 = np.array([lakes.min_volume_hm3.min(axis=0), lakes.max_volume_hm3.max(axis=0)])
    spills = np.array([np.zeros(len(lakes)), lakes.max_spill_m3_per_s.max(axis=0)])
    planes, lake = plants.planes, plants.reservoir
    terms_mw = planes.terms_mw(discharge, volumes_hm3[:, lake], spills[:, lake]).max(axis=1)
    most_mw = planes.lowest(planes.p_mw + terms_mw.sum(axis=0), len(plants))
    for plant, points in plants.curves.items():
        most_mw[plant] = tops_mw(points, discharge[[plant]]).max()
    return most_mw


def _storages_mw(cleared: Cleared) -> Floats:
    """The fastest discharge. Without a limit on that, its set point or its energy gives one."""
    inputs, storages = cleared.inputs, cleared.case.storages
    limits_mw = [inputs.values("storage", "min_p_mw"), inputs.series("storage", "min_p_mw")]
    most_mw = _if_limited(-np.vstack(limits_mw)).max(axis=0)
    live = inputs.positions("storage", storages.element)
    most_mw[live] = np.maximum(most_mw[live], -storages.min_p_mw.min(axis=0))
    return most_mw


def _if_limited(limits: Floats) -> Floats:
    """0 where there is no limit."""
    return np.where(limits < UNLIMITED_MW, limits, 0.0)
