"""The global optimum of a tiny river on equations (15)-(20) as printed, by SCIP.

It knows one bus, hourly periods, fixed loads, one offer a period, no-load prices, links without
delay, and plants that have either a constant efficiency or a curve of one head.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandapower as pp
import pandas as pd

_FAR = 2000.0  # beyond any head, flow or output here


def highest_welfare(net: pp.pandapowerNet) -> float:
    from pyscipopt import Model, quicksum

    model, lakes, costs = Model(), net.hydro_reservoir, []
    model.hideOutput()
    volume = dict(lakes.initial_volume_hm3)
    for period in net.period.index:
        release = {lake: model.addVar(ub=_FAR) for lake in lakes.index}
        before, volume = volume, _volumes(model, net, volume, release)
        offers = net.offer[net.offer.period.isna() | (net.offer.period == period)]
        offers = offers.set_index("element")
        p_mw = {gen: model.addVar(ub=most) for gen, most in offers.p_mw.items()}
        costs += [price * p_mw[gen] for gen, price in offers.price_per_mwh.items()]
        model.addCons(quicksum(p_mw.values()) == net.load.p_mw.sum())
        spill = dict(release)
        for index, plant in net.hydro_plant.iterrows():
            lake = plant.reservoir
            head_m = _head_m(model, net, index, (before[lake] + volume[lake]) / 2, release[lake])
            on, discharge = _plant(model, net, index, head_m, p_mw[plant.gen])
            costs.append(net.commitment.set_index("element").no_load_price_per_h[plant.gen] * on)
            spill[lake] = spill[lake] - discharge
        for each in spill.values():
            model.addCons(each >= 0)
    for lake, least_hm3 in lakes.min_final_volume_hm3.items():
        model.addCons(volume[lake] >= least_hm3)
    model.setObjective(quicksum(costs))
    model.setParam("limits/gap", 1e-5)
    model.optimize()
    return -model.getObjVal()


def _volumes(model: Any, net: pp.pandapowerNet, before: dict, release: dict) -> dict:
    volume, links = {}, net.cascade_link
    for lake, row in net.hydro_reservoir.iterrows():
        arriving = sum(release[each] for each in links.from_reservoir[links.to_reservoir == lake])
        volume[lake] = model.addVar(lb=row.min_volume_hm3, ub=row.max_volume_hm3)
        gained = row.inflow_m3_per_s + arriving - release[lake]
        model.addCons((volume[lake] - before[lake]) / 0.0036 == gained)
    return volume


def _head_m(model: Any, net: pp.pandapowerNet, index: int, volume: Any, release: Any) -> Any:
    plant = net.hydro_plant.loc[index]
    above = net.forebay_curve[net.forebay_curve.reservoir == plant.reservoir]
    below = net.tailrace_curve[net.tailrace_curve.hydro_plant == index]
    gross_m = _through(model, volume, above.volume_hm3, above.elevation_m) - _through(
        model, release, below.release_m3_per_s, below.elevation_m
    )
    head_m = model.addVar(lb=1, ub=200)
    model.addCons(head_m == (1 - plant.head_loss_percent / 100) * gross_m)
    return head_m


def _plant(
    model: Any, net: pp.pandapowerNet, index: int, head_m: Any, p_mw: Any
) -> tuple[Any, Any]:
    """Whether it is on, and its discharge."""
    points = net.hydro_curve[net.hydro_curve.hydro_plant == index]
    on, discharge = model.addVar(vtype="B"), model.addVar(ub=points.discharge_m3_per_s.max())
    for value, column in ((discharge, "discharge_m3_per_s"), (p_mw, "p_mw")):
        by_head = points.groupby("head_m")[column]
        least, most = (_held_level(model, head_m, each) for each in (by_head.min(), by_head.max()))
        model.addCons(value >= least - _FAR * (1 - on))
        model.addCons(value <= most)
        model.addCons(value <= _FAR * on)
    if np.isfinite(percent := net.hydro_plant.efficiency_percent[index]):
        model.addCons(p_mw == 9.81e-5 * percent * discharge * head_m)
    else:
        curve_mw = _through(model, discharge, [0, *points.discharge_m3_per_s], [0, *points.p_mw])
        model.addCons(p_mw == curve_mw * head_m / points.head_m.iloc[0])
    return on, discharge


def _held_level(model: Any, head_m: Any, by_head: pd.Series) -> Any:
    """Beyond its first and last head, a curve's ends stay as they are."""
    values = [by_head.iloc[0], *by_head, by_head.iloc[-1]]
    return _through(model, head_m, [0, *by_head.index, 200], values)


def _through(model: Any, x: Any, xs: Sequence[float], ys: Sequence[float]) -> Any:
    """The value at x of the line through these points."""
    weights, y = [model.addVar(ub=1) for _ in xs], model.addVar(lb=min(ys), ub=max(ys))
    model.addConsSOS2(weights)
    model.addCons(sum(weights) == 1)
    for value, points in ((x, xs), (y, ys)):
        model.addCons(sum(w * point for w, point in zip(weights, points, strict=True)) == value)
    return y
