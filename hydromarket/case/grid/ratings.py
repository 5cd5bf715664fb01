"""Branch ratings from the element tables, as `rundcopp` takes them."""

import numpy as np
import pandas as pd

from hydromarket.arrays import Floats
from hydromarket.tables.inputs import Inputs


def branch_ratings_mw(inputs: Inputs, branches: pd.DataFrame) -> Floats:
    """By period and branch: the flow at 100% loading, the rating, and that after an outage."""
    ratings_mw = np.full((3, inputs.n_periods, len(branches)), np.inf)
    for table in ("line", "trafo", "trafo3w", "impedance"):
        chosen = (branches.table == table).to_numpy()
        row = inputs.positions(table, branches.element[chosen])
        nominal_mw = _nominal_mw(inputs, table)[branches.winding[chosen], :, row].T
        normal = inputs.series(table, "max_loading_percent")[:, row] / 100
        emergency = inputs.series(table, "max_loading_percent_nminus1")[:, row] / 100
        shares = [np.ones_like(normal), normal, np.where(np.isnan(emergency), normal, emergency)]
        with np.errstate(invalid="ignore"):
            ratings_mw[:, :, chosen] = nominal_mw * shares
    return np.where(ratings_mw > 0, ratings_mw, np.inf)


def _nominal_mw(inputs: Inputs, table: str) -> Floats:
    """By winding, period and row."""
    if table == "trafo3w":
        return np.array([inputs.series(table, f"sn_{side}_mva") for side in ("hv", "mv", "lv")])
    if table == "line":
        vn_kv = inputs.values("bus", "vn_kv")[inputs.positions("bus", inputs["line"].from_bus)]
        nominal_mw = np.sqrt(3) * vn_kv * inputs.series("line", "max_i_ka")
    else:
        nominal_mw = inputs.series(table, "sn_mva")
    if table != "impedance":
        with np.errstate(invalid="ignore"):
            nominal_mw = nominal_mw * inputs.series(table, "df") * inputs.values(table, "parallel")
    return nominal_mw[None]
