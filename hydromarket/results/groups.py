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
    groups, everyone, value = (
        solution.case.groups,
        inputs["group_limit"].index,
        group_values(solution),
    )
    columns = {"value": value, "excess": groups.excess(value), "shadow_price": prices.group}
    return long_table(
        "group_limit",
        everyone,
        **{name: spread(each, groups.element, everyone, np.nan) for name, each in columns.items()},
    )


def penalty_per_h(case: Case, value: Floats) -> Floats:
    """By period and limit: the penalty for these values. A span's is spread over its hours."""
    groups = case.groups
    penalty = groups.excess(value) * np.nan_to_num(groups.penalty_price, posinf=0)
    return penalty / groups.over_span(groups.weights(case.hours))


def group_values(solution: Solution) -> Floats:
    """By period and limit: its sum, or the total of its day, week or horizon."""
    case = solution.case
    return case.groups.values(solution.evaluated(solution.market.group_sums), case.hours)
