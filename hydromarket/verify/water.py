"""Reservoirs, links, pumps and the water left: (5)-(14)."""

import numpy as np

from hydromarket.arrays import Flags, Floats, lagged, sum_columns
from hydromarket.verify.audit import Audit

_HM3_PER_M3_PER_S_H = 3600 / 1e6
_LAKE, _LINK, _PUMP = "hydro_reservoir", "cascade_link", "hydro_pump"


def check_water(audit: Audit, station_on: Flags) -> None:
    plants, lakes, links = audit.plants, audit.plants.lakes, audit.tables[_LINK]
    if not len(lakes):
        return
    names = ("volume_hm3", "release_m3_per_s", "spill_m3_per_s", "water_value_per_hm3")
    volume_hm3, release, spill, _ = (audit.read(_LAKE, name, lakes.index) for name in names)
    discharge = audit.read("hydro_plant", "discharge_m3_per_s", plants.rows.index)
    _check_limits(audit, volume_hm3, release, spill)
    turbined = sum_columns(discharge, plants.lake, len(lakes))
    audit.equal("release", _LAKE, lakes.index, release, turbined + spill, "m3/s")

    flow = _check_links(audit, release, spill, turbined, discharge)
    due_hm3 = _check_travel(audit, flow)
    source, target = lakes.positions([links.from_reservoir, links.to_reservoir])
    hm3 = _HM3_PER_M3_PER_S_H * audit.hours
    arrived_hm3 = sum_columns(hm3 * flow - np.diff(due_hm3, axis=0), target, len(lakes))
    diverted = sum_columns(flow * (links.carries == "diversion"), source, len(lakes))
    taken = release + diverted + lakes.withdrawal_m3_per_s + lakes.evaporation_m3_per_s
    gained_hm3 = arrived_hm3 + hm3 * (
        lakes.inflow_m3_per_s + _check_pumps(audit, station_on) - taken
    )
    audit.equal(
        "water_balance",
        _LAKE,
        lakes.index,
        volume_hm3,
        lagged(volume_hm3, lakes.initial_volume_hm3) + gained_hm3,
        "hm3",
    )
    on_its_way_hm3 = sum_columns(due_hm3[[0, -1]], target, len(lakes))
    _check_future(audit, *(np.array([lakes.initial_volume_hm3, volume_hm3[-1]]) + on_its_way_hm3))


def _check_limits(audit: Audit, volume_hm3: Floats, release: Floats, spill: Floats) -> None:
    lakes = audit.plants.lakes
    soft = np.isfinite(lakes.penalty_price_per_hm3)
    _check_penalties(audit, volume_hm3, release, soft)
    hard_hm3, hard_release = (np.where(soft, np.nan, each) for each in (volume_hm3, release))
    for name, values, unit in (
        ("volume_hm3", hard_hm3, "hm3"),
        ("release_m3_per_s", hard_release, "m3/s"),
        ("spill_m3_per_s", spill, "m3/s"),
    ):
        audit.at_least(
            f"min_{name}", _LAKE, lakes.index, values, getattr(lakes, f"min_{name}"), unit
        )
        audit.at_most(
            f"max_{name}", _LAKE, lakes.index, values, getattr(lakes, f"max_{name}"), unit
        )
    final_hm3 = np.full(volume_hm3.shape, -np.inf)
    final_hm3[-1] = lakes.min_final_volume_hm3
    audit.at_least("min_final_volume_hm3", _LAKE, lakes.index, hard_hm3, final_hm3, "hm3")
    change = np.abs(release - lagged(release, lakes.initial_release_m3_per_s))
    allowed = audit.hours * lakes.release_ramp_m3_per_s_per_h
    audit.at_most("release_ramp_m3_per_s_per_h", _LAKE, lakes.index, change, allowed, "m3/s")


def _check_penalties(audit: Audit, volume_hm3: Floats, release: Floats, soft: Flags) -> None:
    """Soft limits may be broken by as much as is reported, and paid for."""
    lakes = audit.plants.lakes
    who, least_hm3 = (_LAKE, lakes.index[soft]), lakes.min_volume_hm3.copy()
    least_hm3[-1] = np.maximum(least_hm3[-1], lakes.min_final_volume_hm3)
    limits_hm3 = (least_hm3, lakes.max_volume_hm3)
    limits_m3_per_s = (lakes.min_release_m3_per_s, lakes.max_release_m3_per_s)
    hm3_per_m3_per_s, paid = _HM3_PER_M3_PER_S_H * audit.hours, np.zeros(soft.sum())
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
    links = audit.tables[_LINK]
    who, flow = (_LINK, links.index), audit.read(_LINK, "flow_m3_per_s", links.index)
    source = audit.plants.lakes.positions(links.from_reservoir)
    expected = np.select(
        [links.carries == kind for kind in ("diversion", "spill", "discharge")],
        [flow, spill[:, source], turbined[:, source]],
        release[:, source],
    )
    plant = audit.plants.rows.positions(links.hydro_plant)
    expected[:, plant >= 0] = discharge[:, plant[plant >= 0]]
    audit.equal("link_flow", *who, flow, expected, "m3/s")
    audit.at_least("min_flow_m3_per_s", *who, flow, links.min_flow_m3_per_s, "m3/s")
    audit.at_most("max_flow_m3_per_s", *who, flow, links.max_flow_m3_per_s, "m3/s")
    return flow


def _check_travel(audit: Audit, flow: Floats) -> Floats:
    """Returns the hm3 on their way at each edge of a period: what entered in the last `delay_h`."""
    links, hours, edges_h = audit.tables[_LINK], audit.hours, audit.tables.edges_h
    entered = np.vstack([np.zeros_like(flow[:1]), np.cumsum(hours * flow, axis=0)])
    due = entered + _due_from_before(audit)
    for link, delay_h in enumerate(links.delay_h):
        due[:, link] -= np.interp(edges_h - delay_h, edges_h, entered[:, link])
    for name, expected, unit in (
        ("arrival_m3_per_s", flow - np.diff(due, axis=0) / hours, "m3/s"),
        ("in_transit_hm3", _HM3_PER_M3_PER_S_H * due[1:], "hm3"),
    ):
        audit.equal(name, _LINK, links.index, audit.read(_LINK, name, links.index), expected, unit)
    return _HM3_PER_M3_PER_S_H * due


def _due_from_before(audit: Audit) -> Floats:
    """By edge and link, in hours of 1 m3/s: the water from before the horizon still to arrive."""
    links, transits = audit.tables[_LINK], audit.tables["transit_flow"]
    edges_h, initial = audit.tables.edges_h[:, None], links.initial_flow_m3_per_s
    # The initial flow arrives until `delay_h`, and after the horizon as in its last period.
    arriving_h = np.diff(np.minimum(np.vstack([edges_h, [np.inf]]), links.delay_h), axis=0)
    due = np.cumsum((arriving_h * np.vstack([initial, initial[-1:]]))[::-1], axis=0)[::-1]
    link = links.positions(transits.cascade_link)
    end_h = transits.start_h + transits.duration_h + links.delay_h[link]
    left = np.clip(end_h - edges_h, 0, transits.duration_h) * transits.flow_m3_per_s
    return due + sum_columns(left, link, len(links))


def _check_pumps(audit: Audit, station_on: Flags) -> Floats:
    """Returns what each reservoir gains."""
    plants, pumps, n_lakes = audit.plants, audit.tables[_PUMP], len(audit.plants.lakes)
    who = (_PUMP, pumps.index)
    source, target = plants.lakes.positions([pumps.from_reservoir, pumps.to_reservoir])
    p_mw, flow = (audit.read(_PUMP, name, pumps.index) for name in ("p_mw", "flow_m3_per_s"))
    running = p_mw > audit.tolerance
    audit.equal("pump_power", *who, p_mw, audit.read("load", "p_mw", pumps.load.astype(int)), "MW")
    audit.equal("pump_flow", *who, flow, p_mw * pumps.flow_m3_per_s_per_mw, "m3/s")
    audit.at_least("min_p_mw", *who, p_mw, pumps.min_p_mw * running, "MW")
    audit.at_most("max_p_mw", *who, p_mw, pumps.max_p_mw, "MW")
    plant_on = station_on[:, audit.stations.of_plants(plants.rows)]
    generating = sum_columns(plant_on.astype(float), plants.lake, n_lakes) > 0
    audit.at_most("exclusive", *who, p_mw * (generating[:, target] & pumps.exclusive), 0, "MW")
    inside = source >= 0
    return sum_columns(flow, target, n_lakes) - sum_columns(
        flow[:, inside], source[inside], n_lakes
    )


def _check_future(audit: Audit, first_hm3: Floats, last_hm3: Floats) -> None:
    lakes, cuts = audit.plants.lakes, audit.tables["future_cost_cut"]
    terms, by_cut = audit.tables["future_cost_term"], np.zeros((len(cuts), len(lakes)))
    place = cuts.positions(terms.future_cost_cut), lakes.positions(terms.reservoir)
    by_cut[place] = terms.water_value_per_hm3
    first, last = (
        max(cuts.cost - by_cut @ water_hm3, default=0) - lakes.final_water_value_per_hm3 @ water_hm3
        for water_hm3 in (first_hm3, last_hm3)
    )
    # The volumes' last digit, at the water's value.
    value = np.abs(lakes.final_water_value_per_hm3).sum() + np.abs(by_cut).sum(1).max(initial=0)
    rounding = 1e-8 * value + 1e-9 * abs(last - first)
    audit.check_money("future_cost", audit.summary.future_cost - (last - first), rounding)
    audit.cost += audit.summary.future_cost
