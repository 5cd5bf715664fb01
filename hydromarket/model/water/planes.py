"""Plants whose output is at most each of their planes."""

import cvxpy as cp
import numpy as np
import pandas as pd

from hydromarket.arrays import Flags, Floats
from hydromarket.case.case import Case
from hydromarket.case.water.reservoirs import HM3_PER_M3_PER_S_H
from hydromarket.model.formulation import Formulation, add_columns, take, times
from hydromarket.model.reserves import Output, offering
from hydromarket.model.water.envelope import Envelope
from hydromarket.model.water.reservoirs import Water

_RATHER_SPILL = 0.01  # by this share, idle water in the turbines counts for more than spill


def plane_discharge(
    form: Formulation, case: Case, envelope: Envelope | None, on: cp.Expression
) -> cp.Expression:
    """By period and plant, as `on`; zero for a plant with a curve."""
    plants, own = case.plants, np.flatnonzero(~case.plants.by_curve)
    cap = plants.max_discharge_m3_per_s
    most = np.where(case.plant_available, cap if form.tight else np.inf, 0)
    variable = form.variable("plane_discharge_m3_per_s", 0, most[:, own])
    discharge = add_columns(variable, own, len(plants))
    if envelope:
        most = np.minimum(most, envelope.release_m3_per_s[1][:, plants.reservoir])
        switching = plants.switches & ~plants.by_curve
        form.at_most("discharge_while_on", discharge - times(most, on), where=switching)
    return discharge


def plane_limits(
    form: Formulation,
    case: Case,
    base_mw: cp.Expression,
    discharge_m3_per_s: cp.Expression,
    output: Output,
) -> None:
    """The steepest and the flattest plane of each plant outline it, and the others are lazy."""
    plants, planes = case.plants, case.plants.planes
    station, live = case.plant_station[planes.plant], case.plant_available[:, planes.plant]
    turbined_mw = times(planes.mw_per_m3_per_s, take(discharge_m3_per_s, planes.plant))
    excess_mw, outer = take(output.p_mw, station) - turbined_mw - base_mw, _is_outer(case)
    form.at_most("outer_plane", excess_mw, where=live & outer)
    form.at_most("inner_plane", excess_mw, where=live & ~outer, lazy=True)

    # Reserve is called by opening the turbines fully.
    full_mw = planes.terms_mw(plants.max_discharge_m3_per_s, np.zeros(1), np.zeros(1))[0]
    held = live & offering(case, True)[station]
    form.at_most("reserve_plane", take(output.high_mw, station) - base_mw, full_mw, held, lazy=True)


def plane_bases(
    case: Case,
    envelope: Envelope | None,
    water: Water,
    spill_m3_per_s: cp.Expression,
    on: cp.Expression,
) -> cp.Expression:
    """By period and plane: its height at no discharge, which is lifted to zero while off."""
    plants, planes = case.plants, case.plants.planes
    lake = plants.reservoir[planes.plant]
    initial_mw = planes.p_mw + planes.mw_per_hm3 * case.reservoirs.initial_volume_hm3[lake]
    base_mw = (
        times(planes.mw_per_hm3 * HM3_PER_M3_PER_S_H, take(water.mean_stored, lake))
        + times(planes.mw_per_spill_m3_per_s, take(spill_m3_per_s, lake))
        + np.tile(initial_mw, (case.n_periods, 1))
    )
    if envelope is None:
        return base_mw
    floor_mw = _lowest_base_mw(case, envelope) * plants.switches[planes.plant]
    return base_mw - times(floor_mw, take(1 - on, planes.plant))


def plane_zones(form: Formulation, case: Case, station_mw: cp.Expression) -> None:
    """A binary says on which side of each forbidden zone the output lies."""
    plant, (lower_mw, upper_mw) = case.plants.planes.zone_plant, case.plants.planes.zone_mw.T
    if len(plant):
        station = case.plant_station[plant]
        most_mw = np.minimum(case.stations.max_p_mw[:, station], case.plants.most_mw[:, plant])
        above = form.variable("zone_side", 0, np.ones(most_mw.shape), whole=True)
        p_mw, reach_mw = take(station_mw, station), np.maximum(most_mw - lower_mw, 0)
        # Beyond the most output, so that the limit which sets that keeps its dual.
        form.at_most("zone_lower_end", p_mw - times(reach_mw + 1, above), lower_mw)
        form.at_most("zone_upper_end", times(upper_mw, above) - p_mw)


def idle_discharge(
    case: Case, discharge_m3_per_s: cp.Expression, station_mw: cp.Expression
) -> cp.Expression:
    """By period and reservoir: the discharge beyond what the steepest planes would need."""
    plants = case.plants
    steepest = -plants.planes.lowest(-plants.planes.mw_per_m3_per_s, len(plants))
    needed = times(
        1 / np.where(steepest > 0, steepest, np.inf), take(station_mw, case.plant_station)
    )
    idle = times((1 + _RATHER_SPILL) * ~plants.by_curve, discharge_m3_per_s) - needed
    return add_columns(idle, plants.reservoir, len(case.reservoirs))


def _lowest_base_mw(case: Case, envelope: Envelope) -> Floats:
    planes, lake = case.plants.planes, case.plants.reservoir
    ends = (envelope.mean_volume_hm3[:, :, lake], envelope.spill_m3_per_s[:, :, lake])
    return planes.p_mw + planes.terms_mw(np.zeros(1), *ends).min(axis=1).sum(axis=0)


def _is_outer(case: Case) -> Flags:
    planes = case.plants.planes
    slopes = pd.Series(planes.mw_per_m3_per_s).groupby(planes.plant)
    return np.isin(np.arange(len(planes)), [slopes.idxmin(), slopes.idxmax()])
