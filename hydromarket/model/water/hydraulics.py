"""Puts the families of water together: the paper's (47)-(49)."""

from dataclasses import dataclass

import cvxpy as cp
import numpy as np

from hydromarket.case.case import Case
from hydromarket.model.commitment import Switching
from hydromarket.model.formulation import Formulation, take
from hydromarket.model.reserves import Output, capacity_at_head
from hydromarket.model.water.envelope import reachable, unrestricted
from hydromarket.model.water.forced_spill import forced_spill
from hydromarket.model.water.future import future_cost
from hydromarket.model.water.production import Production, add_production
from hydromarket.model.water.reservoirs import add_water, spill_limits, water_balance
from hydromarket.model.water.rivers import link_flows, pumping, travel
from hydromarket.model.water.tangent import Around, Tangent, add_tangent


@dataclass(frozen=True)
class Hydraulics:
    """A part is None if the market has no element for it."""

    production: Production | Tangent | None = None
    spill_m3_per_s: cp.Expression | None = None
    flow_m3_per_s: cp.Expression | None = None  # into each link
    future_cost: cp.Expression | None = None

    @property
    def discharge_m3_per_s(self) -> cp.Expression | None:
        return self.production.discharge_m3_per_s if self.production else None


def add_hydraulics(
    form: Formulation,
    case: Case,
    output: Output | None,
    switching: Switching | None,
    load_mw: cp.Expression | None,
    around: Around | None,
) -> Hydraulics:
    water = add_water(form, case)
    production: Production | Tangent | None = None
    if output and switching and len(case.plants):
        if around:
            production = add_tangent(form, case, around, water, output.p_mw)
        else:
            envelope = reachable(case) if form.tight else unrestricted(case)
            production = add_production(form, case, envelope, water, output.p_mw, switching)
            if form.tight:
                forced_spill(form, case, envelope, production, take(switching.on, case.plant_unit))
        if np.isin(case.reserves.offers.station, case.plant_station).any():
            capacity_at_head(form, case, output, *production.range_mw(case))
    discharge = production.discharge_m3_per_s if production else None
    spill = spill_limits(form, case, water, discharge, implied=form.tight and not around)

    flow, gained = None, cp.Constant(np.zeros(water.stored.shape))
    if len(case.rivers):
        flow = link_flows(form, case, water, discharge)
        gained = travel(case, flow)
    if len(case.pumps):
        gained = gained + pumping(form, case, load_mw)
    water_balance(form, case, water, gained)
    return Hydraulics(
        production, spill, flow, future_cost(form, case, water, flow) if case.future else None
    )
