"""The decisions of a cleared net, as the start of another search."""

from dataclasses import replace

import numpy as np
from pandapower import pandapowerNet

from hydromarket.arrays import Floats
from hydromarket.case.case import Case
from hydromarket.errors import InputError
from hydromarket.model.market import Market
from hydromarket.model.water.production import Production
from hydromarket.results.access import wide
from hydromarket.results.schema import SUMMARY
from hydromarket.solve.program.compile import Compiled
from hydromarket.solve.search.schedules import Decisions
from hydromarket.tables.declaration.trade_schema import STATION_TABLES
from hydromarket.tables.keys import frame_of
from hydromarket.tables.periods import period_index

_REMEDY = "start from a cleared net with the same elements and periods"


def checked_start(start: object, net: pandapowerNet) -> pandapowerNet | None:
    """The start's results, kept apart so that a net can be its own start."""
    if start is None:
        return None
    if not isinstance(start, pandapowerNet):
        raise InputError(f"start is a {type(start).__name__}, and must be None or a cleared net")
    if frame_of(start, SUMMARY).empty:
        raise InputError("start has no market results; call hm.clear on it first")
    if (theirs := len(period_index(start))) != (ours := len(period_index(net))):
        raise InputError(f"start has {theirs} periods and the net has {ours}; {_REMEDY}")
    for table in STATION_TABLES:
        odd = frame_of(net, table).index.symmetric_difference(frame_of(start, table).index)
        if len(odd):
            raise InputError(f"{table} {odd[0]} is in only one of the net and start; {_REMEDY}")
    return pandapowerNet({name: start[name] for name in start if name.startswith(SUMMARY)})


def decisions(start: pandapowerNet, market: Market, compiled: Compiled) -> Decisions:
    """What the start does not say, as of a station that it had out of service, is left open."""
    case, values = market.case, np.full(compiled.program.n_columns, np.nan)
    stations, station = case.stations, case.units.station
    for table in np.unique(stations.et[station]):
        own = stations.et[station] == table
        on = _results(start, case, table, "on", stations.element[station][own])
        values[compiled.columns["on"][:, own]] = on
    for side, orders in (("offer", stations.orders), ("bid", case.loads.orders)):
        if f"{side}_order" in compiled.columns:
            accepted = _results(start, case, "block_order", "accepted", orders.element)
            values[compiled.columns[f"{side}_order"].ravel()] = accepted[0]
    return Decisions(values, _operating_points(start, market))


def _operating_points(start: pandapowerNet, market: Market) -> Floats | None:
    """By weight of a running state: where in its curve that plant worked in that period."""
    case, production = market.case, market.hydraulics.production
    if not isinstance(production, Production):
        return None
    plants, lakes, vertices = case.plants, case.reservoirs, production.vertices
    volume_hm3, release = (
        _results(start, case, "hydro_reservoir", column, lakes.element)
        for column in ("volume_hm3", "release_m3_per_s")
    )
    discharge, p_mw = (
        _results(start, case, "hydro_plant", column, plants.element)
        for column in ("discharge_m3_per_s", "p_mw")
    )
    gained_hm3 = (lakes.mean_volume_hm3(volume_hm3) - lakes.initial_volume_hm3)[:, plants.reservoir]
    level_m = plants.head_m_per_hm3 * plants.by_head * gained_hm3
    position = replace(
        vertices,
        level_m=level_m.ravel()[vertices.slot],
        release_m3_per_s=release[:, plants.reservoir].ravel()[vertices.slot],
        discharge_m3_per_s=discharge.ravel()[vertices.slot],
        p_mw=p_mw.ravel()[vertices.slot],
    ).position(case)[vertices.on]
    return position if np.isfinite(position).all() else None


def _results(
    start: pandapowerNet, case: Case, table: str, column: str, elements: np.ndarray
) -> Floats:
    """By period and element; NaN where there is none."""
    found = wide(start, table, column).reindex(range(case.n_periods), columns=elements)
    return found.to_numpy(float)
