"""Puts the families of water together: the paper's (47)-(49)."""

from dataclasses import dataclass

import cvxpy as cp
import numpy as np

from hydromarket.case.case import Case
from hydromarket.model.formulation import Formulation, take, times
from hydromarket.model.reserves import Output, capacity_at_head
from hydromarket.model.water import planes
from hydromarket.model.water.enclosed import Sample, add_enclosed
from hydromarket.model.water.envelope import Envelope, reachable, unrestricted
from hydromarket.model.water.forced_spill import forced_spill
from hydromarket.model.water.future import future_cost
from hydromarket.model.water.production import Production, add_production
from hydromarket.model.water.reservoirs import Water, add_water, spill_limits, water_balance
from hydromarket.model.water.rivers import link_flows, pumping, travel
from hydromarket.model.water.tangent import Around, Tangent, add_tangent


@dataclass(frozen=True)
class Hydraulics:
    """A part is None if the market has no element for it."""

    production: Production | Tangent | None = None  # of the plants with curves
    discharge_m3_per_s: cp.Expression | None = None
    spill_m3_per_s: cp.Expression | None = None
    wasted_m3_per_s: cp.Expression | None = None  # of equal schedules, that with the least is best
    flow_m3_per_s: cp.Expression | None = None  # into each link
    future_cost: cp.Expression | None = None


def add_hydraulics(
    form: Formulation,
    case: Case,
    output: Output | None,
    running: cp.Expression | None,
    load_mw: cp.Expression | None,
    surface: Around | Sample | None,
) -> Hydraulics:
    """`running` is by period and station."""
    plants, water = case.plants, add_water(form, case)
    production = discharge = envelope = None
    if output and running is not None and len(plants):
        on = take(running, case.plant_station)
        if plants.switches.any():
            envelope = reachable(case) if form.tight else unrestricted(case)
        if envelope and plants.by_curve.any():
            production = _curves(form, case, envelope, water, output, on, surface)
        discharge = limited_discharge(form, case, envelope, production, on)
    spill = wasted = spill_limits(form, case, water, discharge, implied=form.tight and not surface)
    if output and discharge is not None and len(plants.planes):
        base_mw = planes.plane_bases(case, envelope, water, spill, on)
        planes.plane_limits(form, case, base_mw, discharge, output)
        planes.plane_zones(form, case, output.p_mw)
        wasted = spill + planes.idle_discharge(case, discharge, output.p_mw)

    flow, gained = None, cp.Constant(np.zeros(water.stored.shape))
    if len(case.rivers):
        flow = link_flows(form, case, water, discharge)
        gained = travel(case, flow)
    if len(case.pumps):
        gained = gained + pumping(form, case, load_mw)
    water_balance(form, case, water, gained)
    later = future_cost(form, case, water, flow) if case.future else None
    return Hydraulics(production, discharge, spill, wasted, flow, later)


def _curves(
    form: Formulation,
    case: Case,
    envelope: Envelope,
    water: Water,
    output: Output,
    on: cp.Expression,
    surface: Around | Sample | None,
) -> Production | Tangent:
    production: Production | Tangent
    if isinstance(surface, Around):
        production = add_tangent(form, case, surface, water, output.p_mw)
    else:
        if surface:
            production = add_enclosed(form, case, surface, envelope, water, output.p_mw, on)
        else:
            production = add_production(form, case, envelope, water, output.p_mw, on)
        if form.tight:
            forced_spill(form, case, envelope, production, on)
    if np.isin(case.reserves.offers.station, case.plant_station).any():
        capacity_at_head(form, case, output, *production.range_mw(case))
    return production


def limited_discharge(
    form: Formulation,
    case: Case,
    envelope: Envelope | None,
    production: Production | Tangent | None,
    on: cp.Expression,
) -> cp.Expression:
    """By period and plant, within its limit. With planes, that is a bound in a tight model."""
    plants = case.plants
    parts = [production.discharge_m3_per_s] if production else []
    if len(plants.planes):
        parts.append(planes.plane_discharge(form, case, envelope, on))
    discharge, most = sum(parts[1:], parts[0]), plants.max_discharge_m3_per_s
    capped = np.isfinite(most) & (plants.by_curve | (not form.tight))
    form.at_most("max_discharge", discharge - times(most, on), where=capped)
    return discharge
