"""Checks of group limits and their terms. A faulty cell reads as missing here."""

import numpy as np
import pandas as pd

from hydromarket.messages import remedy
from hydromarket.tables.declaration.group_schema import QUANTITIES
from hydromarket.tables.faults import Faults, choose_from
from hydromarket.tables.inputs import Inputs
from hydromarket.tables.periods import span_numbers


def check_quantities(terms: pd.DataFrame, faults: Faults) -> None:
    for (table, column), rows in terms.groupby(["table", "column"]):
        if column not in QUANTITIES[table]:
            problem = f"is no quantity of a {table}: it " + choose_from(column, QUANTITIES[table])
            faults.flag("group_limit_term", rows["column"], np.ones(len(rows)), problem)


def check_horizon_limits(inputs: Inputs, faults: Faults) -> None:
    limits = inputs["group_limit"]
    for (table, column), rows in inputs.profiles.items():
        if table == "group_limit":
            first = rows.element.drop_duplicates()
            problem = f"is a limit over the horizon, which has only one {column}" + remedy(
                "drop the profile, or vary the factors of its terms"
            )
            wrong = first.isin(limits.index[limits.over == "horizon"])
            faults.flag("market_profile", first, wrong, problem)


def check_daily_and_weekly_limits(inputs: Inputs, faults: Faults) -> None:
    over = inputs["group_limit"].over
    if not over.isin(["day", "week"]).any() or faults.touch("period"):
        return
    same_span = np.diff(span_numbers(inputs["period"], over.to_numpy()), axis=0) == 0
    for column in ("min_value", "max_value", "penalty_price"):
        values = inputs.series("group_limit", column)
        changes = ((values[1:] != values[:-1]) & same_span).any(axis=0)
        for span in ("day", "week"):
            problem = f"has a profile of {column} that changes within a {span}" + remedy(
                f"give all the periods of a {span} the same value, or vary the factors of its terms"
            )
            faults.flag("group_limit", over, changes & (over == span), problem)
