"""Hydro plants, by curves or by planes, and pumps."""

import numpy as np

from hydromarket.arrays import Floats
from hydromarket.families.family import Breach, Family, Limit, broken_rule, exceeded, hourly_gain
from hydromarket.results.solution import Solution

_PLANE = Breach("hydro_plane", "plane", 1e5, "MW", "lies {} MW below the output of its plant")
# The rows that describe a plant's output, in the clearing and while it is refined.
_SURFACE_ROWS = (
    "plant_on",
    "plant_off",
    "plant_output",
    "plant_level",
    "plant_release",
    "one_cell",
    "forced_spill",
    "discharge_while_on",
    "zone_lower_end",
    "zone_upper_end",
)


def _discharge_gain(solution: Solution) -> Floats:
    """With planes the limit is a variable's bound, and with a curve a row."""
    case, plants = solution.case, solution.case.plants
    gain = hourly_gain(solution, "max_discharge", "discharge_while_on") + np.zeros(len(plants))
    gain[:, ~plants.by_curve] -= solution.bound_duals("plane_discharge_m3_per_s") / case.hours
    discharge = solution.evaluated(solution.market.hydraulics.discharge_m3_per_s)
    return gain * (discharge > np.maximum(plants.max_discharge_m3_per_s - 1e-6, 0))


def _pump_gain(solution: Solution) -> Floats:
    return hourly_gain(solution, "pump_min") * (solution.values("pump_on") > 0.5)


PLANTS = Family(
    rows={
        "max_discharge": exceeded("hydro_plant", "max_discharge_m3_per_s", "m3/s"),
        **dict.fromkeys(["outer_plane", "inner_plane", "reserve_plane"], _PLANE),
        "pump_min": exceeded("hydro_pump", "min_p_mw", "MW"),
        "pump_or_generate": broken_rule("exclusive", "must run together with a plant", "pair"),
        **dict.fromkeys([*_SURFACE_ROWS, "pump_max"]),
    },
    limits=(
        Limit(
            "hydro_plant",
            "max_discharge_m3_per_s",
            "max_discharge",
            "may discharge at most {} m3/s",
            "m3/s and hour",
            lambda case: case.plants.max_discharge_m3_per_s,
            _discharge_gain,
        ),
        Limit(
            "hydro_pump",
            "min_p_mw",
            "min_output",
            "takes at least {} MW while it runs",
            "MWh",
            lambda case: case.pumps.min_p_mw,
            _pump_gain,
        ),
    ),
)
