"""What moves water between reservoirs: links, as in the paper's (13), and pumps."""

import cvxpy as cp
import numpy as np

from hydromarket.case.case import Case
from hydromarket.model.formulation import Formulation, add_columns, mapped, take, times
from hydromarket.model.water.reservoirs import Water


def link_flows(
    form: Formulation, case: Case, water: Water, discharge_m3_per_s: cp.Expression | None
) -> cp.Expression:
    """By period and link: what enters it."""
    rivers = case.rivers
    flow = water.release_m3_per_s @ rivers.of_release
    if discharge_m3_per_s is not None and rivers.of_discharge.nnz:
        flow = flow + discharge_m3_per_s @ rivers.of_discharge
    if len(diversions := rivers.diversions):
        diverted = form.variable(
            "diverted_m3_per_s", np.zeros((case.n_periods, len(diversions))), np.inf
        )
        flow = flow + add_columns(diverted, diversions, len(rivers))
    form.at_most("min_flow", -flow, -rivers.min_flow_m3_per_s, where=rivers.min_flow_m3_per_s > 0)
    form.at_most("max_flow", flow, rivers.max_flow_m3_per_s)
    return flow


def travel(case: Case, flow_m3_per_s: cp.Expression) -> cp.Expression:
    """The arrivals in (13). By period and reservoir: what arrives, less what is diverted."""
    rivers, n_lakes = case.rivers, len(case.reservoirs)
    arriving = mapped(rivers.routing, flow_m3_per_s, flow_m3_per_s.shape) + rivers.earlier_m3_per_s
    gained = add_columns(arriving, rivers.target, n_lakes)
    if len(diversions := rivers.diversions):
        gained = gained - add_columns(
            take(flow_m3_per_s, diversions), rivers.source[diversions], n_lakes
        )
    return gained


def pumping(form: Formulation, case: Case, load_mw: cp.Expression) -> cp.Expression:
    """By period and reservoir: what is pumped in, less what is pumped out."""
    pumps = case.pumps
    p_mw = take(load_mw, pumps.load)
    on = form.variable("pump_on", 0, np.ones(p_mw.shape), whole=True)
    form.at_most("pump_max", p_mw - times(pumps.max_p_mw, on))
    form.at_most("pump_min", times(pumps.min_p_mw, on) - p_mw, where=pumps.min_p_mw > 0)
    pump, plant = pumps.exclusions(case.plants.reservoir)
    if len(pump):
        generating = take(form.variables["on"], case.plant_unit[plant])
        form.at_most("pump_or_generate", take(on, pump) + generating, 1)
    return p_mw @ pumps.lifting(len(case.reservoirs))
