"""The plants' heads and outputs: (15)-(20), (35)-(44)."""

import numpy as np
from scipy.optimize import nnls

from hydromarket.arrays import Flags, Floats
from hydromarket.case.water.physics import (
    REFINED_END_PERCENT,
    REFINED_ERROR_PERCENT,
    mean_by_plant,
    read_physics,
)
from hydromarket.verify.audit import Audit

_LAKE, _PLANT = "hydro_reservoir", "hydro_plant"


def check_plants(audit: Audit, station_mw: Floats, station_on: Flags, reserve_mw: Floats) -> None:
    case, lakes, rows = audit.case, audit.case.reservoirs, audit.inputs[_PLANT]
    station = case.stations.positions(np.full(len(rows), "gen"), rows.gen)
    who, on, p_mw = (
        (_PLANT, rows.index),
        station_on[:, station],
        audit.read(_PLANT, "p_mw", rows.index),
    )
    audit.equal("plant_output", *who, p_mw, station_mw[:, station], "MW")
    if not len(case.plants):
        return
    volume_hm3, release = (
        audit.read(_LAKE, name, lakes.element) for name in ("volume_hm3", "release_m3_per_s")
    )
    plants, physics = case.plants, read_physics(audit.inputs, case.plants)
    discharge = audit.read(_PLANT, "discharge_m3_per_s", rows.index)
    head_m = audit.read(_PLANT, "head_m", rows.index, plants.by_curve)
    audit.equal("discharge_while_off", *who, discharge * ~on, 0, "m3/s")
    audit.at_least("negative_discharge", *who, discharge, 0, "m3/s")
    audit.at_most("max_discharge_m3_per_s", *who, discharge, plants.max_discharge_m3_per_s, "m3/s")
    mean_hm3 = lakes.mean_volume_hm3(volume_hm3)
    audit.equal(
        "head", *who, head_m, physics.reported_head_m(mean_hm3, release, audit.refined), "m"
    )
    if audit.refined:
        errors = mean_by_plant(physics.error_percent(p_mw, head_m, discharge)) * plants.by_curve
        audit.at_most("hydro_error", *who, errors, REFINED_ERROR_PERCENT, "%")
        beyond = physics.beyond_ends_percent(p_mw, head_m, discharge) * plants.by_curve
        audit.at_most("hydro_curve", *who, beyond * on, REFINED_END_PERCENT, "%")
    else:
        points = np.stack([head_m, discharge, p_mw], axis=-1)
        audit.at_most("hydro_curve", *who, _distance_from_curve_mw(audit, points, on), 0, "MW")
    _check_zones(audit, p_mw, on)
    least_mw, most_mw = (physics if audit.refined else plants).range_mw(head_m)
    margin_mw = audit.refined * REFINED_END_PERCENT / 100 * most_mw
    if len(plants.planes):
        allowed_mw, full_mw = (
            _under_planes_mw(audit, each, mean_hm3)
            for each in (discharge, plants.max_discharge_m3_per_s)
        )
        audit.at_most("hydro_plane", *who, np.where(on, p_mw, np.nan), allowed_mw, "MW")
        most_mw = np.where(plants.by_curve, most_mw, full_mw)
    room_mw = np.maximum([most_mw - p_mw, p_mw - least_mw], 0) + margin_mw
    for held_mw, limit_mw in zip(reserve_mw[:, :, station], room_mw, strict=True):
        audit.at_most("reserve_at_head", *who, held_mw, limit_mw, "MW")


def _under_planes_mw(audit: Audit, discharge: Floats, mean_hm3: Floats) -> Floats:
    """By period and plant: the lowest of its planes."""
    spill = audit.read(_LAKE, "spill_m3_per_s", audit.case.reservoirs.element)
    rows, lowest_mw = audit.inputs["hydro_plane"].fillna(0), np.full(discharge.shape, np.inf)
    plants = audit.inputs.positions(_PLANT, rows.hydro_plant)
    for plant, plane in zip(plants, rows.itertuples(), strict=True):
        lake = audit.case.plants.reservoir[plant]
        height_mw = plane.p_mw + plane.mw_per_hm3 * mean_hm3[:, lake]
        height_mw += plane.mw_per_spill_m3_per_s * spill[:, lake]
        if plane.mw_per_m3_per_s:  # the discharge may be infinite
            height_mw += plane.mw_per_m3_per_s * discharge[:, plant]
        lowest_mw[:, plant] = np.minimum(lowest_mw[:, plant], height_mw)
    return lowest_mw


def _check_zones(audit: Audit, p_mw: Floats, on: Flags) -> None:
    zones = audit.inputs["forbidden_zone"]
    plant = audit.inputs.positions(_PLANT, zones.hydro_plant)
    depth_mw = np.minimum(
        p_mw[:, plant] - zones.min_p_mw.to_numpy(), zones.max_p_mw.to_numpy() - p_mw[:, plant]
    )
    audit.at_most(
        "forbidden_zone", _PLANT, audit.case.plants.element[plant], depth_mw * on[:, plant], 0, "MW"
    )


def _distance_from_curve_mw(audit: Audit, points: Floats, on: Flags) -> Floats:
    """From (head, discharge, output) to the nearest cell, with head and discharge scaled to MW."""
    plants, cells = audit.case.plants, audit.case.plants.cells
    distance_mw = np.zeros(on.shape)
    for plant in plants.curves:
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
