"""The result tables of reservoirs, plants, links and pumps."""

import numpy as np
import pandas as pd

from hydromarket.arrays import Floats
from hydromarket.case.water.physics import Physics, read_physics
from hydromarket.case.water.reservoirs import HM3_PER_M3_PER_S_H
from hydromarket.results.frames import long_table
from hydromarket.results.penalties import breaches
from hydromarket.results.solution import Solution
from hydromarket.tables.inputs import Inputs


def hydro_tables(
    solution: Solution, inputs: Inputs, physics: Physics | None
) -> dict[str, pd.DataFrame]:
    """With `physics` the heads are the true ones."""
    return {
        "hydro_plant": _plants(solution, inputs, physics),
        "hydro_reservoir": _reservoirs(solution),
        "cascade_link": _links(solution),
        "hydro_pump": _pumps(solution),
    }


def volume_hm3(solution: Solution) -> Floats:
    initial_hm3 = solution.case.reservoirs.initial_volume_hm3
    return initial_hm3 + HM3_PER_M3_PER_S_H * solution.values("stored")


def excess(solution: Solution) -> tuple[Floats, Floats]:
    """By period and reservoir: how far the volume is beyond soft limits, and the release."""
    found = breaches(
        solution.case.reservoirs, volume_hm3(solution), solution.values("release_m3_per_s")
    )
    return found[:3].sum(axis=0), found[3:].sum(axis=0)


def penalties(solution: Solution) -> Floats:
    """By period and reservoir with soft limits: what is paid."""
    case, lakes = solution.case, solution.case.reservoirs
    excess_hm3, excess_m3_per_s = excess(solution)
    paid_hm3 = excess_hm3 + HM3_PER_M3_PER_S_H * case.hours * excess_m3_per_s
    return paid_hm3[:, lakes.soft] * lakes.penalty_price_per_hm3[lakes.soft]


def _plants(solution: Solution, inputs: Inputs, physics: Physics | None) -> pd.DataFrame:
    """Without hydraulics there is only each plant's output."""
    case, rows = solution.case, inputs["hydro_plant"]
    p_mw = solution.values("p_mw")[:, case.stations.positions(np.full(len(rows), "gen"), rows.gen)]
    discharge = head_m = p_mw * np.nan
    if len(case.plants):
        discharge = solution.evaluated(solution.market.hydraulics.discharge_m3_per_s)
        mean_hm3 = case.reservoirs.mean_volume_hm3(volume_hm3(solution))
        head_m = (physics or read_physics(inputs, case.plants)).reported_head_m(
            mean_hm3, solution.values("release_m3_per_s"), refined=physics is not None
        )
    return long_table(
        "hydro_plant", rows.index, p_mw=p_mw, discharge_m3_per_s=discharge, head_m=head_m
    )


def _reservoirs(solution: Solution) -> pd.DataFrame:
    if not len(lakes := solution.case.reservoirs):
        return long_table("hydro_reservoir", lakes.element)
    spill = np.round(solution.evaluated(solution.market.hydraulics.spill_m3_per_s), 8)
    excess_hm3, excess_m3_per_s = excess(solution)
    return long_table(
        "hydro_reservoir",
        lakes.element,
        volume_hm3=volume_hm3(solution),
        release_m3_per_s=solution.values("release_m3_per_s"),
        spill_m3_per_s=np.maximum(spill, 0),
        water_value_per_hm3=-solution.duals("water_balance") / HM3_PER_M3_PER_S_H,
        volume_excess_hm3=excess_hm3,
        release_excess_m3_per_s=excess_m3_per_s,
    )


def _links(solution: Solution) -> pd.DataFrame:
    case, rivers = solution.case, solution.case.rivers
    flow = np.maximum(solution.evaluated(solution.market.hydraulics.flow_m3_per_s), 0)
    arrival = rivers.arrivals(flow)
    due = rivers.earlier.due(np.zeros(1), len(rivers)) + np.cumsum(
        case.hours * (flow - arrival), axis=0
    )
    return long_table(
        "cascade_link",
        rivers.element,
        flow_m3_per_s=flow,
        arrival_m3_per_s=np.round(arrival, 9),
        in_transit_hm3=np.round(HM3_PER_M3_PER_S_H * due, 11),
    )


def _pumps(solution: Solution) -> pd.DataFrame:
    pumps = solution.case.pumps
    p_mw = solution.evaluated(solution.market.load_mw)[:, pumps.load]
    return long_table(
        "hydro_pump", pumps.element, p_mw=p_mw, flow_m3_per_s=p_mw * pumps.flow_m3_per_s_per_mw
    )
