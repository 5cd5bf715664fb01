"""The cost after the horizon, against what it would be with the water at the start."""

import cvxpy as cp
import numpy as np

from hydromarket.arrays import summing
from hydromarket.case.case import Case
from hydromarket.case.water.reservoirs import HM3_PER_M3_PER_S_H
from hydromarket.model.formulation import Formulation, times
from hydromarket.model.water.reservoirs import Water


def future_cost(
    form: Formulation, case: Case, water: Water, flow_m3_per_s: cp.Expression | None
) -> cp.Expression:
    """Counted from the start, a cut's large constant cannot hide a poor schedule in the gap."""
    future = case.future
    gained_hm3 = HM3_PER_M3_PER_S_H * _gained(case, water, flow_m3_per_s)
    cost = -future.value_per_hm3 @ gained_hm3
    if len(future.cut_cost):
        at_start = future.cuts(case.initial_water_hm3)
        rise = form.variable("future_cost", np.full(1, -np.inf), np.inf)[0]
        fall = future.cut_value_per_hm3 @ gained_hm3
        form.at_most("future_cost_cut", -fall - rise, at_start.max() - at_start)
        cost = cost + rise
    form.costs.append(cost)
    return cost


def _gained(case: Case, water: Water, flow_m3_per_s: cp.Expression | None) -> cp.Expression:
    """By reservoir, in hours of 1 m3/s, with the water on its way to it."""
    if flow_m3_per_s is None:
        return water.stored[-1]
    rivers = case.rivers
    arrived = case.duration_h @ rivers.earlier_m3_per_s
    on_its_way = cp.sum(times(rivers.late_h, flow_m3_per_s), axis=0) - arrived
    return water.stored[-1] + summing(rivers.target, len(case.reservoirs)) @ on_its_way
