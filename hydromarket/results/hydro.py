"""The result tables of reservoirs and hydro plants."""

import numpy as np
import pandas as pd

from hydromarket.arrays import lagged, sum_columns
from hydromarket.case.reservoirs import HM3_PER_M3_PER_S_H
from hydromarket.results.frames import long_table
from hydromarket.results.solution import Solution
from hydromarket.tables.sheets import Sheets


def hydro_tables(solution: Solution, sheets: Sheets) -> dict[str, pd.DataFrame]:
    """Without hydraulics there is only each plant's output."""
    case, lakes, rows = solution.case, solution.case.reservoirs, sheets["hydro_plant"]
    p_mw = solution.values("p_mw")[:, case.stations.positions(np.full(len(rows), "gen"), rows.gen)]
    if not len(lakes):
        return {
            "hydro_plant": long_table(
                "hydro_plant",
                rows.index,
                p_mw=p_mw,
                discharge_m3_per_s=p_mw * np.nan,
                head_m=p_mw * np.nan,
            ),
            "hydro_reservoir": long_table("hydro_reservoir", lakes.element),
        }
    volume_hm3 = lakes.initial_volume_hm3 + HM3_PER_M3_PER_S_H * solution.values("stored")
    release = solution.values("release_m3_per_s")
    production = solution.market.production
    discharge = (
        np.round(production.mean(production.vertices.discharge_m3_per_s).value, 9)
        if production
        else p_mw
    )
    head_m = case.plants.head_m(
        (volume_hm3 + lagged(volume_hm3, lakes.initial_volume_hm3)) / 2, release
    )
    spill = np.round(release - sum_columns(discharge, case.plants.reservoir, len(lakes)), 8)
    return {
        "hydro_plant": long_table(
            "hydro_plant", rows.index, p_mw=p_mw, discharge_m3_per_s=discharge, head_m=head_m
        ),
        "hydro_reservoir": long_table(
            "hydro_reservoir",
            lakes.element,
            volume_hm3=volume_hm3,
            release_m3_per_s=release,
            spill_m3_per_s=np.maximum(spill, 0),
            water_value_per_hm3=-solution.duals("water_balance") / HM3_PER_M3_PER_S_H,
        ),
    }
