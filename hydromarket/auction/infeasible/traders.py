"""The limits of stations and loads that stand in the way.

These are built into the blocks and curves and have no duals. So they are told from where each
element stands, and from whether more or less of its power would help.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hydromarket.arrays import Flags, Floats, sum_columns
from hydromarket.auction.infeasible.findings import PRESSING, Finding, figure, held
from hydromarket.case.traders import NO_ROW, Traders
from hydromarket.case.water.reservoirs import HM3_PER_M3_PER_S_H
from hydromarket.families.owners import owners
from hydromarket.results.solution import Solution
from hydromarket.tables.declaration.trade_schema import STATION_TABLES
from hydromarket.tables.inputs import Inputs

_NEAR_MW = 1e-5


@dataclass(frozen=True)
class _Pressure:
    """By period and station."""

    up: Flags  # it runs, and more output would help
    down: Flags
    idle: Flags  # it is wanted, but off for no reason found so far
    high_mw: Floats  # the output with the reserve that it holds
    low_mw: Floats


def traders_in_the_way(
    solution: Solution, inputs: Inputs, found: list[Finding]
) -> Iterator[Finding]:
    need = solution.duals("power_balance")
    # A meshed grid spreads a little of the need everywhere.
    felt = max(PRESSING, 0.2 * np.abs(need).max(initial=0))
    short, surplus = need > felt, need < -felt
    case = solution.case
    if len(case.stations):
        pressure = _pressure(solution, short, surplus, found)
        yield from _stations(solution, inputs, pressure)
        if len(case.plants):
            yield from _plants(solution, inputs, pressure)
        yield from _reserve_offers(solution, inputs)
        yield from _absent_stations(solution, inputs, short)
        yield from _trajectories(solution, inputs, surplus)
    yield from _loads(case.loads, inputs, short[:, case.loads.node], surplus[:, case.loads.node])
    yield from _orders(solution, "offer", case.stations, short)
    yield from _orders(solution, "bid", case.loads, surplus)


def _pressure(solution: Solution, short: Flags, surplus: Flags, found: list[Finding]) -> _Pressure:
    case, p_mw = solution.case, solution.values("p_mw")
    stations, unit = case.stations, case.units.station
    more, less = short[:, stations.node], surplus[:, stations.node]
    gain = _group_gain(solution)
    more, less = more | (gain > PRESSING), less | (gain < -PRESSING)
    if len(case.plants):
        too_little, too_much = _discharge_pressure(solution)
        less[:, case.plant_station] |= too_much & ~more[:, case.plant_station]
        more[:, case.plant_station] |= too_little
    on = stations.available.copy()
    on[:, unit] = solution.values("on") > 1e-6
    more[:, unit] |= (case.units.must_run | case.held_on) & ~on[:, unit]
    (up_wanted, up_mw), (down_wanted, down_mw) = (_reserve(solution, up) for up in (True, False))
    kept_off = {
        (each.table, each.element)
        for each in found
        if each.limit in ("min_up_h", "min_down_h", "max_startups", "trajectory")
    }
    free = [key not in kept_off for key in zip(stations.et, stations.element, strict=True)]
    return _Pressure(
        (more | up_wanted) & on,
        (less | down_wanted) & on,
        (more | up_wanted | down_wanted) & stations.available & ~on & free,
        p_mw + up_mw,
        p_mw - down_mw,
    )


def _group_gain(solution: Solution) -> Floats:
    """By period and station: how much one more MW would help the group limits."""
    case, groups, stations = solution.case, solution.case.groups, solution.case.stations
    by_group = -case.hours * solution.group_charges()
    gain = np.zeros(stations.available.shape)
    for terms in groups.terms:
        if terms.table in STATION_TABLES and terms.column == "p_mw":
            station = stations.positions(np.full(len(terms.element), terms.table), terms.element)
            gain += sum_columns(terms.factor * by_group[:, terms.group], station, len(stations))
    return gain


def _discharge_pressure(solution: Solution) -> tuple[Flags, Flags]:
    """By period and plant: whether more discharge would help, and whether less would."""
    plants, rivers, n_lakes = (
        solution.case.plants,
        solution.case.rivers,
        len(solution.case.reservoirs),
    )
    spill = solution.placed_duals("min_spill", n_lakes) - solution.placed_duals(
        "max_spill", n_lakes
    )
    flow = solution.placed_duals("max_flow", len(rivers)) - solution.placed_duals(
        "min_flow", len(rivers)
    )
    gain = (
        spill[:, plants.reservoir]
        + solution.placed_duals("plant_release", len(plants))
        + flow @ rivers.of_discharge.T
    )
    return gain > PRESSING, gain < -PRESSING


def _trajectories(solution: Solution, inputs: Inputs, surplus: Flags) -> Iterator[Finding]:
    case, p_mw = solution.case, solution.values("p_mw")[:, solution.case.units.station]
    following = case.units.has_trajectory & (solution.values("on") < 1e-6) & (p_mw > _NEAR_MW)
    unwanted = surplus[:, case.stations.node[case.units.station]]
    yield from held(owners(case, inputs, "unit"), following & unwanted, "trajectory", p_mw)


def _wanted_offers(solution: Solution) -> Flags:
    """By period and reserve offer: whether it serves a product that is scarce."""
    reserves = solution.case.reserves
    scarce = solution.placed_duals("reserve_requirement", len(reserves.products)) < -PRESSING
    return 1.0 * scarce @ reserves.serves[reserves.offered].T > 0


def _reserve_offers(solution: Solution, inputs: Inputs) -> Iterator[Finding]:
    offered_mw = inputs.series("power_reserve_offer", "p_mw")
    full = _wanted_offers(solution) & (solution.values("reserve_mw") >= offered_mw - _NEAR_MW)
    yield from held(owners(solution.case, inputs, "power_reserve_offer"), full, "p_mw", offered_mw)


def _reserve(solution: Solution, up: bool) -> tuple[Flags, Floats]:
    """By period and station: whether more of its reserve that way would help, and what it holds."""
    offers, n_stations = solution.case.reserves.offers, len(solution.case.stations)
    wanted, held_mw = (
        sum_columns(each * (offers.is_up == up), offers.station, n_stations)
        for each in (1.0 * _wanted_offers(solution), solution.values("reserve_mw"))
    )
    return wanted > 0, held_mw


def _stations(solution: Solution, inputs: Inputs, pressure: _Pressure) -> Iterator[Finding]:
    stations, whose = solution.case.stations, owners(solution.case, inputs, "station")
    least_mw, most_mw, cleared = stations.min_p_mw, stations.max_p_mw, ~stations.fixed
    cannot_run = pressure.idle & (least_mw > most_mw)
    top = cleared & (pressure.up & (pressure.high_mw >= most_mw - _NEAR_MW) | cannot_run)
    yield from _ceilings(stations, inputs, "offer", top)
    bottom = pressure.down & (pressure.low_mw <= least_mw + _NEAR_MW)
    bottom &= (least_mw != 0) | (stations.et == "ext_grid")
    too_large = pressure.idle & (least_mw > 0)
    yield from held(whose, cleared & (bottom | too_large), "min_p_mw", least_mw)
    yield from held(whose, stations.fixed & pressure.down & (most_mw > 0), "p_mw", most_mw)
    wanted = pressure.up | pressure.idle | pressure.down & (stations.et == "ext_grid")
    for period, i in np.argwhere(wanted & stations.fixed & (stations.et != "sgen")):
        text = f"has no offer or usable cost, so it stays at {figure(most_mw[period, i])} MW"
        yield Finding(stations.et[i], stations.element[i], "offer", period, np.nan, "", text)


def _ceilings(traders: Traders, inputs: Inputs, table: str, pressed: Flags) -> Iterator[Finding]:
    """The most power is the lower of `max_p_mw` and what is offered or bid."""
    whose, most_mw, blocks = (traders.et, traders.element), traders.max_p_mw, traders.blocks
    limit_mw = np.hstack([inputs.series(et, "max_p_mw") for et in dict.fromkeys(traders.et)])
    yield from held(whose, pressed & np.isclose(limit_mw, most_mw), "max_p_mw", most_mw)
    own, blocks_mw = blocks.row != NO_ROW, np.zeros(most_mw.shape)
    np.add.at(blocks_mw, (blocks.period[own], blocks.owner[own]), blocks.size_mw[own])
    has_rows = np.isin(
        np.arange(len(traders)), traders.positions(inputs[table].et, inputs[table].element)
    )
    yield from held(whose, pressed & has_rows & (blocks_mw <= most_mw + _NEAR_MW), table, blocks_mw)


def _absent_stations(solution: Solution, inputs: Inputs, short: Flags) -> Iterator[Finding]:
    """Out of service, or derated out of it."""
    stations, whose = solution.case.stations, owners(solution.case, inputs, "station")
    tables = dict.fromkeys(stations.et)
    connected = np.concatenate([solution.case.grid.nodes(inputs, et) for et in tables]) >= 0
    missing = short[:, stations.node] & ~stations.available & connected
    out = np.hstack([inputs.series(et, "in_service") for et in tables]) == 0
    yield from held(whose, missing & out, "in_service")
    shut, plants = np.zeros(out.shape, bool), owners(solution.case, inputs, "hydro_plant")
    hydro = solution.case.plant_station
    shut[:, hydro] = solution.case.plants.max_discharge_m3_per_s == 0
    yield from held(plants, (missing & shut)[:, hydro], "max_discharge_m3_per_s")
    yield from held(whose, missing & ~out & ~shut, "max_p_mw")


def _plants(solution: Solution, inputs: Inputs, pressure: _Pressure) -> Iterator[Finding]:
    case, plants, lakes = solution.case, solution.case.plants, solution.case.reservoirs
    volume_hm3 = lakes.initial_volume_hm3 + HM3_PER_M3_PER_S_H * solution.values("stored")
    head_m = plants.head_m(lakes.mean_volume_hm3(volume_hm3), solution.values("release_m3_per_s"))
    least_m3_per_s, _, least_mw, most_mw = plants.ends(np.arange(len(plants)), head_m)
    up, down, idle, high_mw, low_mw = (
        each[:, case.plant_station] for each in vars(pressure).values()
    )
    lowest_m, highest_m = plants.cells.span(plants.cells.head_m)
    beyond = plants.by_head & ((head_m < lowest_m + 1e-6) | (head_m > highest_m - 1e-6))
    whose = owners(case, inputs, "hydro_plant")
    top = up & (high_mw >= most_mw - _NEAR_MW) & plants.by_curve
    bottom = (idle | down & (low_mw <= least_mw + _NEAR_MW)) & (least_m3_per_s + least_mw > 0)
    yield from held(whose, top | bottom, "hydro_curve", np.where(top, most_mw, least_mw))
    yield from held(whose, idle & beyond, "head_m")

    choked = plants.max_discharge_m3_per_s < least_m3_per_s
    choked |= plants.most_mw < case.stations.min_p_mw[:, case.plant_station]
    yield from held(whose, idle & choked, "max_discharge_m3_per_s")

    narrow = lakes.possible_release_m3_per_s[1][:, plants.reservoir] < least_m3_per_s
    whose = (np.full(len(plants), "hydro_reservoir"), lakes.element[plants.reservoir])
    yield from held(whose, idle & narrow, "max_release_m3_per_s")

    zones = inputs["forbidden_zone"]
    plant = inputs.positions("hydro_plant", zones.hydro_plant)
    p_mw = solution.values("p_mw")[:, case.plant_station[plant]]
    below = (up | idle)[:, plant] & (
        np.isclose(p_mw, zones.min_p_mw)
        | (idle[:, plant] & (least_mw[:, plant] >= zones.min_p_mw.to_numpy()))
    )
    above = down[:, plant] & np.isclose(p_mw, zones.max_p_mw)
    for period, i in np.argwhere(below | above):
        text = (
            "bars "
            + inputs.label("hydro_plant", plants.element[plant[i]])
            + " from the output needed"
        )
        yield Finding("forbidden_zone", zones.index[i], "zone", period, np.nan, "", text)


def _loads(loads: Traders, inputs: Inputs, short: Flags, surplus: Flags) -> Iterator[Finding]:
    """Fixed demand is the shortage itself. A load that is cleared has given way all it can."""
    if len(loads):
        cleared = ~loads.fixed & loads.available
        whose = (loads.et, loads.element)
        yield from held(whose, cleared & short & (loads.min_p_mw > 0), "min_p_mw", loads.min_p_mw)
        yield from _ceilings(loads, inputs, "bid", cleared & surplus)


def _orders(solution: Solution, side: str, traders: Traders, wanted: Flags) -> Iterator[Finding]:
    orders = traders.orders
    if len(orders):
        pressed = wanted[:, traders.node[orders.owner]] & (orders.p_mw > 0)
        text = np.where(
            solution.values(f"{side}_order") > 0.5, "is taken in full", "cannot be taken in part"
        )
        for period, i in np.argwhere(pressed):
            yield Finding("block_order", orders.element[i], "p_mw", period, np.nan, "", text[i])
