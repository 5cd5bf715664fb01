"""The power balances, the branches and the DC lines."""

import numpy as np
import pandas as pd

from hydromarket.arrays import Floats
from hydromarket.families.family import Breach, Cleared, Family, Limit
from hydromarket.families.storage import power_limits
from hydromarket.results.grid import grid_tables
from hydromarket.results.security import security_tables
from hydromarket.results.solution import Solution


def _tables(cleared: Cleared) -> dict[str, pd.DataFrame]:
    schedule, prices = cleared.schedule, cleared.prices
    return grid_tables(schedule, prices, cleared.inputs) | security_tables(schedule, prices)


def _branch_gain(solution: Solution, side: int) -> Floats:
    """Of the angle limit below (-1) or above (1), or of the rating (0), for one more MW."""
    branches = solution.case.grid.branches
    drop_rad = branches.rad_per_mw * solution.values("flow_mw") + branches.shift_rad
    low, high = drop_rad <= branches.min_angle_rad + 1e-7, drop_rad >= branches.max_angle_rad - 1e-7
    return solution.rating_duals() / solution.case.hours * (1 * high - low == side)


GRID = Family(
    rows={
        "power_balance": Breach(
            "node", "surplus", 1, "MW", "has a surplus of {} MW that nothing can take"
        ),
        **dict.fromkeys(["loop_law", "dcline_forward", "dcline_backward"]),
    },
    shortfalls={
        "power_balance": Breach("node", "shortage", 1, "MW", "is {} MW short of its demand")
    },
    limits=(
        Limit(
            "branch",
            "rating",
            "congestion",
            "may carry at most {} MW",
            "MWh",
            lambda case: case.grid.branches.rating_mw,
            lambda solution: _branch_gain(solution, 0),
        ),
        Limit(
            "branch",
            "min_angle_degree",
            "congestion",
            "must keep an angle of at least {} degrees",
            "MWh",
            lambda case: np.degrees(case.grid.branches.min_angle_rad),
            lambda solution: _branch_gain(solution, -1),
        ),
        Limit(
            "branch",
            "max_angle_degree",
            "congestion",
            "must keep an angle of at most {} degrees",
            "MWh",
            lambda case: np.degrees(case.grid.branches.max_angle_rad),
            lambda solution: _branch_gain(solution, 1),
        ),
        *power_limits("dcline", "congestion", lambda case: case.links),
    ),
    tables=_tables,
)
