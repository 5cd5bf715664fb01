"""Water and the production surface: (5)-(14), (17), (35)-(44)."""

import numpy as np
from scipy.optimize import nnls

from hydromarket.arrays import Flags, Floats, lagged, sum_columns
from hydromarket.verify.audit import Audit

_HM3_PER_M3_PER_S_H = 3600 / 1e6
_LAKE, _PLANT = "hydro_reservoir", "hydro_plant"


def check_hydro(audit: Audit, station_mw: Floats, on: Flags) -> None:
    case, lakes, rows = audit.case, audit.case.reservoirs, audit.sheets[_PLANT]
    station = case.stations.positions(np.full(len(rows), "gen"), rows.gen)
    p_mw = audit.read(_PLANT, "p_mw", rows.index)
    audit.equal("plant_output", _PLANT, rows.index, p_mw, station_mw[:, station], "MW")
    if not len(lakes):
        return
    volume_hm3, release, spill = (
        audit.read(_LAKE, name, lakes.element)
        for name in ("volume_hm3", "release_m3_per_s", "spill_m3_per_s")
    )
    discharge, head_m = (
        audit.read(_PLANT, name, rows.index) for name in ("discharge_m3_per_s", "head_m")
    )
    audit.read(_LAKE, "water_value_per_hm3", lakes.element)
    _check_limits(audit, volume_hm3, release, spill)
    turbined = sum_columns(discharge, case.plants.reservoir, len(lakes))
    audit.equal("release", _LAKE, lakes.element, release, turbined + spill, "m3/s")
    before_hm3 = lagged(volume_hm3, lakes.initial_volume_hm3)
    gained_hm3 = _HM3_PER_M3_PER_S_H * (
        case.hours * (lakes.inflow_m3_per_s - release) + _arrived(audit, release)
    )
    audit.equal("water_balance", _LAKE, lakes.element, volume_hm3, before_hm3 + gained_hm3, "hm3")
    audit.equal(
        "head",
        _PLANT,
        rows.index,
        head_m,
        case.plants.head_m((volume_hm3 + before_hm3) / 2, release),
        "m",
    )
    audit.equal("discharge_while_off", _PLANT, rows.index, discharge * ~on[:, station], 0, "m3/s")
    points = np.stack([head_m, discharge, p_mw], axis=-1)
    audit.at_most(
        "hydro_curve",
        _PLANT,
        rows.index,
        _distance_from_curve_mw(audit, points, on[:, station]),
        0,
        "MW",
    )


def _check_limits(audit: Audit, volume_hm3: Floats, release: Floats, spill: Floats) -> None:
    lakes = audit.case.reservoirs
    for name, values, unit in (
        ("volume_hm3", volume_hm3, "hm3"),
        ("release_m3_per_s", release, "m3/s"),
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
    audit.at_least("min_final_volume_hm3", _LAKE, lakes.element, volume_hm3, final_hm3, "hm3")
    change = np.abs(release - lagged(release, lakes.initial_release_m3_per_s))
    allowed = audit.case.hours * lakes.release_ramp_m3_per_s_per_h
    audit.at_most("release_ramp_m3_per_s_per_h", _LAKE, lakes.element, change, allowed, "m3/s")


def _arrived(audit: Audit, release: Floats) -> Floats:
    """In hours of 1 m3/s: what has arrived by a time is what had left `delay_h` before it."""
    sheets, hours = audit.sheets, audit.case.hours
    links = sheets["cascade_link"]
    edges_h = np.append(0, np.cumsum(hours))
    released = np.vstack([0 * release[:1], np.cumsum(hours * release, axis=0)])
    initial = sheets.series("cascade_link", "initial_flow_m3_per_s")
    source, target = (
        sheets.positions(_LAKE, links[end]) for end in ("from_reservoir", "to_reservoir")
    )
    arrived = np.zeros(release.shape)
    for link, delay_h in enumerate(sheets.values("cascade_link", "delay_h")):
        arrived[:, target[link]] += np.diff(
            np.interp(edges_h - delay_h, edges_h, released[:, source[link]])
        )
        arrived[:, target[link]] += initial[:, link] * np.diff(np.minimum(edges_h, delay_h))
    return arrived


def _distance_from_curve_mw(audit: Audit, points: Floats, on: Flags) -> Floats:
    """From (head, discharge, output) to the nearest cell, with head and discharge scaled to MW."""
    plants, cells = audit.case.plants, audit.case.plants.cells
    distance_mw = np.zeros(on.shape)
    for plant in range(len(plants)):
        corners = np.stack([cells.head_m, cells.discharge_m3_per_s, cells.p_mw], axis=1)[
            cells.plant == plant
        ]
        largest = np.maximum(corners.max(axis=(0, 2)), 1e-9)
        scale = largest[2] / largest * [plants.by_head[plant], 1, 1]
        for period in np.flatnonzero(on[:, plant] & np.isfinite(points[:, plant]).all(axis=1)):
            offsets_mw = (corners - points[period, plant, :, None]) * scale[:, None]
            distance_mw[period, plant] = min(_distance_from_hull(cell) for cell in offsets_mw)
    return distance_mw


def _distance_from_hull(corners: Floats) -> float:
    """From the origin. Scaled to sum to one, these weights give the hull's nearest point."""
    weights, _ = nnls(np.vstack([corners, np.ones(4)]), np.array([0.0, 0, 0, 1]))
    return float(np.linalg.norm(corners @ weights / weights.sum()))
