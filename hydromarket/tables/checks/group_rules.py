"""Checks of group limits and their terms. A faulty cell reads as missing here."""

import numpy as np
import pandas as pd

from hydromarket.messages import remedy
from hydromarket.tables.declaration.group_schema import QUANTITIES
from hydromarket.tables.faults import Faults, choose_from
from hydromarket.tables.inputs import Inputs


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
