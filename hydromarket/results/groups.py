"""The result table of group limits, and what their excess costs."""

import numpy as np
import pandas as pd

from hydromarket.arrays import Floats
from hydromarket.case.case import Case
from hydromarket.results.frames import long_table, spread
from hydromarket.results.prices import Prices
from hydromarket.results.solution import Solution
from hydromarket.tables.inputs import Inputs


def group_table(solution: Solution, prices: Prices, inputs: Inputs) -> pd.DataFrame:
    """A limit that an option left out has NaN."""
    groups, everyone, value = solution.case.groups, inputs["group_limit"].index, _value(solution)
    columns = {"value": value, "excess": groups.excess(value), "shadow_price": prices.group}
    return long_table(
        "group_limit",
        everyone,
        **{name: spread(each, groups.element, everyone, np.nan) for name, each in columns.items()},
    )


def penalty_per_h(solution: Solution) -> Floats:
    """By period and limit. That of a limit over the horizon is spread evenly."""
    case = solution.case
    hours = np.where(case.groups.over_horizon, case.duration_h.sum(), 1)
    return penalty(case, _value(solution)) / hours


def penalty(case: Case, value: Floats) -> Floats:
    return case.groups.excess(value) * np.nan_to_num(case.groups.penalty_price, posinf=0)


def _value(solution: Solution) -> Floats:
    case, sums = solution.case, solution.evaluated(solution.market.group_sums)
    return np.where(case.groups.over_horizon, case.duration_h @ sums, sums)
