"""Reservoirs, links, pumps and the water left: (5)-(14)."""

import numpy as np

from hydromarket.arrays import Flags, Floats, lagged, sum_columns
from hydromarket.results.access import summary
from hydromarket.verify.audit import Audit

_HM3_PER_M3_PER_S_H = 3600 / 1e6
_LAKE, _LINK, _PUMP = "hydro_reservoir", "cascade_link", "hydro_pump"


def check_water(audit: Audit, station_on: Flags) -> None:
    case, lakes = audit.case, audit.case.reservoirs
    if not len(lakes):
        return
    names = ("volume_hm3", "release_m3_per_s", "spill_m3_per_s", "water_value_per_hm3")
    volume_hm3, release, spill, _ = (audit.read(_LAKE, name, lakes.element) for name in names)
    discharge = audit.read("hydro_plant", "discharge_m3_per_s", case.plants.element)
    _check_limits(audit, volume_hm3, release, spill)
    turbined = sum_columns(discharge, case.plants.reservoir, len(lakes))
    audit.equal("release", _LAKE, lakes.element, release, turbined + spill, "m3/s")

    flow = _check_links(audit, release, spill, turbined, discharge)
    due_hm3 = _check_travel(audit, flow)
    rivers, hm3 = case.rivers, _HM3_PER_M3_PER_S_H * case.hours
    arrived_hm3 = sum_columns(hm3 * flow - np.diff(due_hm3, axis=0), rivers.target, len(lakes))
    diverted = sum_columns(flow * (rivers.carries == "diversion"), rivers.source, len(lakes))
    taken = release + diverted + lakes.withdrawal_m3_per_s + lakes.evaporation_m3_per_s
    gained_hm3 = arrived_hm3 + hm3 * (
        lakes.inflow_m3_per_s + _check_pumps(audit, station_on) - taken
    )
    audit.equal(
        "water_balance",
        _LAKE,
        lakes.element,
        volume_hm3,
        lagged(volume_hm3, lakes.initial_volume_hm3) + gained_hm3,
        "hm3",
    )
    on_its_way_hm3 = sum_columns(due_hm3[[0, -1]], rivers.target, len(lakes))
    _check_future(audit, *(np.array([lakes.initial_volume_hm3, volume_hm3[-1]]) + on_its_way_hm3))


def _check_limits(audit: Audit, volume_hm3: Floats, release: Floats, spill: Floats) -> None:
    lakes = audit.case.reservoirs
    _check_penalties(audit, volume_hm3, release)
    hard_hm3, hard_release = (np.where(lakes.soft, np.nan, each) for each in (volume_hm3, release))
    for name, values, unit in (
        ("volume_hm3", hard_hm3, "hm3"),
        ("release_m3_per_s", hard_release, "m3/s"),
        ("spill_m3_per_s", spill, "m3/s"),
    ):
        audit.at_least(
            f"min_{name}", _LAKE, lakes.element, values, getattr(lakes, f"min_{name}"), unit
        )
        audit.at_most(
            f"max_{name}", _LAKE, lakes.element, values, getattr(lakes, f"max_{name}"), unit
        )
    final_hm3 = np.full(volume_hm3.shape, -np.inf)
    final_hm3[-1] = lakes.min_final_volume_hm3
    audit.at_least("min_final_volume_hm3", _LAKE, lakes.element, hard_hm3, final_hm3, "hm3")
    change = np.abs(release - lagged(release, lakes.initial_release_m3_per_s))
    allowed = audit.case.hours * lakes.release_ramp_m3_per_s_per_h
    audit.at_most("release_ramp_m3_per_s_per_h", _LAKE, lakes.element, change, allowed, "m3/s")


def _check_penalties(audit: Audit, volume_hm3: Floats, release: Floats) -> None:
    """Soft limits may be broken by as much as is reported, and paid for."""
    lakes, soft = audit.case.reservoirs, audit.case.reservoirs.soft
    who, least_hm3 = (_LAKE, lakes.element[soft]), lakes.min_volume_hm3.copy()
    least_hm3[-1] = np.maximum(least_hm3[-1], lakes.min_final_volume_hm3)
    limits_hm3 = (least_hm3, lakes.max_volume_hm3)
    limits_m3_per_s = (lakes.min_release_m3_per_s, lakes.max_release_m3_per_s)
    hm3_per_m3_per_s, paid = _HM3_PER_M3_PER_S_H * audit.case.hours, np.zeros(soft.sum())
    for name, column, unit, values, (least, most), hm3 in (
        ("volume", "volume_excess_hm3", "hm3", volume_hm3, limits_hm3, 1.0),
        ("release", "release_excess_m3_per_s", "m3/s", release, limits_m3_per_s, hm3_per_m3_per_s),
    ):
        reported = audit.read(_LAKE, column, who[1])
        excess = np.maximum(least - values, 0) + np.maximum(values - most, 0)
        audit.equal(column, *who, reported, excess[:, soft], unit)
        audit.at_least(f"negative_{name}", *who, values[:, soft], 0, unit)
        paid += lakes.penalty_price_per_hm3[soft] * (hm3 * reported).sum(axis=0)
    audit.cost += paid.sum()


def _check_links(
    audit: Audit, release: Floats, spill: Floats, turbined: Floats, discharge: Floats
) -> Floats:
    """Returns what enters each link."""
    rivers = audit.case.rivers
    who, flow = (_LINK, rivers.element), audit.read(_LINK, "flow_m3_per_s", rivers.element)
    expected = flow.copy()
    for kind, by_lake in (("release", release), ("spill", spill), ("discharge", turbined)):
        expected[:, rivers.carries == kind] = by_lake[:, rivers.source[rivers.carries == kind]]
    plant = audit.inputs.positions("hydro_plant", audit.inputs[_LINK].hydro_plant)
    expected[:, plant >= 0] = discharge[:, plant[plant >= 0]]
    audit.equal("link_flow", *who, flow, expected, "m3/s")
    audit.at_least("min_flow_m3_per_s", *who, flow, rivers.min_flow_m3_per_s, "m3/s")
    audit.at_most("max_flow_m3_per_s", *who, flow, rivers.max_flow_m3_per_s, "m3/s")
    return flow


def _check_travel(audit: Audit, flow: Floats) -> Floats:
    """Returns the hm3 on their way at each edge of a period: what entered in the last `delay_h`."""
    rivers, hours = audit.case.rivers, audit.case.hours
    edges_h = np.append(0, np.cumsum(hours))
    entered = np.vstack([np.zeros_like(flow[:1]), np.cumsum(hours * flow, axis=0)])
    due = entered + rivers.earlier.due(edges_h, len(rivers))
    for link, delay_h in enumerate(rivers.delay_h):
        due[:, link] -= np.interp(edges_h - delay_h, edges_h, entered[:, link])
    for name, expected, unit in (
        ("arrival_m3_per_s", flow - np.diff(due, axis=0) / hours, "m3/s"),
        ("in_transit_hm3", _HM3_PER_M3_PER_S_H * due[1:], "hm3"),
    ):
        audit.equal(
            name, _LINK, rivers.element, audit.read(_LINK, name, rivers.element), expected, unit
        )
    return _HM3_PER_M3_PER_S_H * due


def _check_pumps(audit: Audit, station_on: Flags) -> Floats:
    """Returns what each reservoir gains."""
    case, pumps, n_lakes = audit.case, audit.case.pumps, len(audit.case.reservoirs)
    who = (_PUMP, pumps.element)
    p_mw, flow = (audit.read(_PUMP, name, pumps.element) for name in ("p_mw", "flow_m3_per_s"))
    running = p_mw > audit.tolerance
    audit.equal(
        "pump_power", *who, p_mw, audit.read("load", "p_mw", case.loads.element[pumps.load]), "MW"
    )
    audit.equal("pump_flow", *who, flow, p_mw * pumps.flow_m3_per_s_per_mw, "m3/s")
    audit.at_least("min_p_mw", *who, p_mw, pumps.min_p_mw * running, "MW")
    audit.at_most("max_p_mw", *who, p_mw, pumps.max_p_mw, "MW")
    generating = (
        sum_columns(station_on[:, case.plant_station].astype(float), case.plants.reservoir, n_lakes)
        > 0
    )
    audit.at_most(
        "exclusive", *who, p_mw * (generating[:, pumps.target] & pumps.exclusive), 0, "MW"
    )
    inside = pumps.source >= 0
    return sum_columns(flow, pumps.target, n_lakes) - sum_columns(
        flow[:, inside], pumps.source[inside], n_lakes
    )


def _check_future(audit: Audit, first_hm3: Floats, last_hm3: Floats) -> None:
    future = audit.case.future
    cost = future.cost(last_hm3) - future.cost(first_hm3)
    # The volumes' last digit, at the water's value.
    rounding = 1e-8 * (
        np.abs(future.value_per_hm3).sum()
        + np.abs(future.cut_value_per_hm3).sum(axis=1).max(initial=0)
    )
    audit.check_money(
        "future_cost", summary(audit.net).future_cost - cost, rounding + 1e-9 * abs(cost)
    )
    audit.cost += summary(audit.net).future_cost
