"""Puts a solution's tables on the net."""

from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd
from pandapower import pandapowerNet

from hydromarket.case.traders import UNLIMITED_MW
from hydromarket.messages import remedy
from hydromarket.results.clearing import Clearing
from hydromarket.results.schema import SUMMARY
from hydromarket.tables.faults import Faults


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


def refuse_unbounded(tables: dict[str, pd.DataFrame]) -> None:
    """Raise an InputError for each trader whose power has reached what stands for no limit."""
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
