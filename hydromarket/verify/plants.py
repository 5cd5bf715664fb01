"""The plants' heads and outputs: (15)-(20), (35)-(44)."""

import numpy as np
from scipy.optimize import nnls

from hydromarket.arrays import Flags, Floats
from hydromarket.verify.audit import Audit

_LAKE, _PLANT = "hydro_reservoir", "hydro_plant"
_MW_PER_M_PER_M3_PER_S = 9.81e-3
_REFINED_ERROR_PERCENT = 0.01  # what `refine` promises of a plant's mean error
_REFINED_END_PERCENT = 0.1  # and of how far a point lies beyond the ends of its curve


def check_plants(audit: Audit, station_mw: Floats, station_on: Flags, reserve_mw: Floats) -> None:
    if not len(rows := audit.tables[_PLANT]):
        return
    plants, station, who = audit.plants, audit.stations.of_plants(rows), (_PLANT, rows.index)
    on, p_mw = station_on[:, station], audit.read(_PLANT, "p_mw", rows.index)
    audit.equal("plant_output", *who, p_mw, station_mw[:, station], "MW")
    if not len(plants):
        return
    volume_hm3, release, spill = (
        audit.read(_LAKE, name, plants.lakes.index)
        for name in ("volume_hm3", "release_m3_per_s", "spill_m3_per_s")
    )
    discharge, cap = (
        audit.read(_PLANT, "discharge_m3_per_s", rows.index),
        rows.max_discharge_m3_per_s,
    )
    head_m = audit.read(_PLANT, "head_m", rows.index, plants.by_curve)
    audit.equal("discharge_while_off", *who, discharge * ~on, 0, "m3/s")
    audit.at_least("negative_discharge", *who, discharge, 0, "m3/s")
    audit.at_most("max_discharge_m3_per_s", *who, discharge, cap, "m3/s")
    audit.equal("head", *who, head_m, plants.head_m(volume_hm3, release, audit.refined), "m")
    if audit.refined:
        _check_true_output(audit, head_m, discharge, p_mw, on)
    else:
        points = np.stack([head_m, discharge, p_mw], axis=-1)
        audit.at_most("hydro_curve", *who, _distance_from_curve_mw(audit, points, on), 0, "MW")
    _check_zones(audit, p_mw, on)
    lake = plants.mean_volume_hm3(volume_hm3)[None], spill[None, :, plants.lake]
    allowed_mw, full_mw = (plants.under_planes_mw(each, *lake) for each in (discharge, cap))
    audit.at_most("hydro_plane", *who, np.where(on, p_mw, np.nan), allowed_mw, "MW")
    least_mw, most_mw = _range_mw(audit, head_m)
    margin_mw = audit.refined * _REFINED_END_PERCENT / 100 * most_mw
    most_mw = np.where(plants.by_curve, most_mw, full_mw)
    room_mw = np.maximum([most_mw - p_mw, p_mw - least_mw], 0) + margin_mw
    for held_mw, limit_mw in zip(reserve_mw[:, :, station], room_mw, strict=True):
        audit.at_most("reserve_at_head", *who, held_mw, limit_mw, "MW")


def _mw_per_m3_per_s(audit: Audit, head_m: Floats) -> Floats:
    """By period and plant; NaN for one without `efficiency_percent`."""
    return _MW_PER_M_PER_M3_PER_S * audit.plants.rows.efficiency_percent / 100 * head_m


def _check_true_output(
    audit: Audit, head_m: Floats, discharge: Floats, p_mw: Floats, on: Flags
) -> None:
    """A refined schedule keeps to (18) on average, and to the ends of the curves."""
    plants, who = audit.plants, (_PLANT, audit.plants.rows.index)
    true_mw = _mw_per_m3_per_s(audit, head_m) * discharge
    error, beyond = np.zeros(len(plants)), np.zeros(on.shape)
    for i, curve in plants.curves.items():
        if np.isnan(plants.rows.efficiency_percent[i]):
            true_mw[:, i] = curve.output_mw(head_m[:, i], discharge[:, i])
        if (runs := (true_mw[:, i] > 1e-6) & np.isfinite(p_mw[:, i])).any():
            error[i] = np.abs(p_mw[runs, i] / true_mw[runs, i] - 1).mean()
        (least, most), point = curve.ends(head_m[:, i]), np.array([discharge[:, i], p_mw[:, i]])
        beyond[:, i] = (np.maximum(least - point, point - most) / np.maximum(most, 1e-9)).max(0)
    audit.at_most("hydro_error", *who, 100 * error, _REFINED_ERROR_PERCENT, "%")
    audit.at_most("hydro_curve", *who, 100 * beyond * on, _REFINED_END_PERCENT, "%")


def _range_mw(audit: Audit, head_m: Floats) -> Floats:
    """By period and plant: the least, then the most output of its curve; zero with planes."""
    range_mw, cap = np.zeros((2, *head_m.shape)), audit.plants.rows.max_discharge_m3_per_s
    per_m3_per_s = _mw_per_m3_per_s(audit, head_m)
    for i, curve in audit.plants.curves.items():
        ends = curve.ends(head_m[:, i])
        least_mw, most_mw = ends[0, 1], curve.most_mw(head_m[:, i], cap[:, i])
        if audit.refined:
            true_mw = per_m3_per_s[:, i] * np.minimum(ends[:, 0], cap[:, i])
            least_mw, most_mw = np.fmax(least_mw, true_mw[0]), np.fmin(most_mw, true_mw[1])
        range_mw[:, :, i] = least_mw, most_mw
    return range_mw


def _check_zones(audit: Audit, p_mw: Floats, on: Flags) -> None:
    zones, rows = audit.tables["forbidden_zone"], audit.plants.rows
    plant = rows.positions(zones.hydro_plant)
    depth_mw = np.minimum(p_mw[:, plant] - zones.min_p_mw, zones.max_p_mw - p_mw[:, plant])
    audit.at_most("forbidden_zone", _PLANT, rows.index[plant], depth_mw * on[:, plant], 0, "MW")


def _distance_from_curve_mw(audit: Audit, points: Floats, on: Flags) -> Floats:
    """From (head, discharge, output) to the nearest cell, with head and discharge scaled to MW."""
    distance_mw = np.zeros(on.shape)
    for plant, curve in audit.plants.curves.items():
        corners = curve.cells()
        largest = np.maximum(corners.max(axis=(0, 2)), 1e-9)
        scale = largest[2] / largest * [len(curve.heads_m) > 1, 1, 1]
        for period in np.flatnonzero(on[:, plant] & np.isfinite(points[:, plant]).all(axis=1)):
            offsets_mw = (corners - points[period, plant, :, None]) * scale[:, None]
            distance_mw[period, plant] = min(_distance_from_hull(cell) for cell in offsets_mw)
    return distance_mw


def _distance_from_hull(corners: Floats) -> float:
    """From the origin. Scaled to sum to one, these weights give the hull's nearest point."""
    weights, _ = nnls(np.vstack([corners, np.ones(4)]), np.array([0.0, 0, 0, 1]))
    return float(np.linalg.norm(corners @ weights / weights.sum()))
