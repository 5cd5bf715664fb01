"""Puts a solution's tables on the net."""

from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd
from pandapower import pandapowerNet

from hydromarket.case.traders import UNLIMITED_MW
from hydromarket.case.water.physics import Physics
from hydromarket.messages import remedy
from hydromarket.results.clearing import Clearing
from hydromarket.results.grid import grid_tables
from hydromarket.results.groups import group_table
from hydromarket.results.hydro import hydro_tables
from hydromarket.results.prices import Prices
from hydromarket.results.schema import SUMMARY
from hydromarket.results.security import security_tables
from hydromarket.results.solution import Solution
from hydromarket.results.trade import trade_tables
from hydromarket.tables.faults import Faults
from hydromarket.tables.inputs import Inputs


def result_tables(
    solution: Solution, prices: Prices, inputs: Inputs, physics: Physics | None
) -> dict[str, pd.DataFrame]:
    """Those by period."""
    tables = trade_tables(solution, inputs) | grid_tables(solution, prices, inputs)
    tables |= hydro_tables(solution, inputs, physics) | security_tables(solution, prices)
    tables["group_limit"] = group_table(solution, prices, inputs)
    _refuse_unbounded(tables)
    return tables


def store(
    net: pandapowerNet,
    tables: dict[str, pd.DataFrame],
    clearing: Clearing,
    settings: dict[str, Any],
) -> None:
    """In one step, so that an interrupt leaves all of the results or none."""
    row = asdict(clearing) | {
        name: np.nan if value is None else value for name, value in settings.items()
    }
    net.update(
        {f"{SUMMARY}_{name}": table for name, table in tables.items()}
        | {SUMMARY: pd.DataFrame([row])}
    )


def _refuse_unbounded(tables: dict[str, pd.DataFrame]) -> None:
    faults = Faults()
    for table in ("gen", "sgen", "ext_grid", "load"):
        rows = tables[table]
        if not (at_cap := np.abs(np.abs(rows.p_mw.to_numpy()) - UNLIMITED_MW) < 1e-3).any():
            continue
        for element, p_mw in rows[at_cap].groupby("element").p_mw.first().items():
            problem = f"reaches {p_mw:,.0f} MW, so the market is unbounded" + remedy(
                "give it a real limit"
            )
            faults.add(table, element, "max_p_mw" if p_mw > 0 else "min_p_mw", np.nan, problem)
    faults.raise_any()
