"""When each branch is in service, and its limits: the ratings as `rundcopp` takes them."""

import numpy as np
import pandas as pd

from hydromarket.arrays import Flags, Floats
from hydromarket.messages import remedy
from hydromarket.tables.inputs import Inputs
from hydromarket.tables.service import profiled

RATED_TABLES = ("line", "trafo", "trafo3w", "impedance")
DERATING_COLUMNS = {"line": ("max_i_ka", "df"), "trafo": ("df",)}


def can_carry(inputs: Inputs, table: str) -> Flags:
    """By period and row. A profile that derates a branch to zero takes it out of service."""
    live = inputs.series(table, "in_service") > 0
    for column in DERATING_COLUMNS.get(table, ()):
        live &= profiled(inputs, table, column) != 0
    return live


def branch_in_service(inputs: Inputs, branches: pd.DataFrame) -> Flags:
    """By period and branch."""
    live = np.ones((inputs.n_periods, len(branches)), bool)
    for table in filter(inputs.has, RATED_TABLES):
        chosen, row = _rows(inputs, branches, table)
        live[:, chosen] = can_carry(inputs, table)[:, row]
    return live


def branch_ratings_mw(inputs: Inputs, branches: pd.DataFrame) -> Floats:
    """By period and branch: the flow at 100% loading, the rating, and that after an outage."""
    ratings_mw = np.full((3, inputs.n_periods, len(branches)), np.inf)
    for table in filter(inputs.has, RATED_TABLES):
        chosen, row = _rows(inputs, branches, table)
        nominal_mw = _nominal_mw(inputs, table)[branches.winding[chosen], :, row].T
        normal = inputs.series(table, "max_loading_percent")[:, row] / 100
        if table == "impedance":  # pandapower always holds it to its sn_mva
            normal = np.where(np.isinf(normal), 1, normal)
        emergency = inputs.series(table, "max_loading_percent_nminus1")[:, row] / 100
        shares = [np.ones_like(normal), normal, np.where(np.isnan(emergency), normal, emergency)]
        with np.errstate(invalid="ignore"):
            ratings_mw[:, :, chosen] = nominal_mw * shares
        _warn_of_zeros(inputs, table, row)
    return np.where(ratings_mw > 0, ratings_mw, np.inf)


def angle_limits_rad(inputs: Inputs, branches: pd.DataFrame) -> Floats:
    """By branch: the least and the most angle across it."""
    limits = np.outer([-np.inf, np.inf], np.ones(len(branches)))
    for table in filter(inputs.has, ("line", "trafo", "impedance")):
        chosen, row = _rows(inputs, branches, table)
        limits[:, chosen] = [
            inputs.values(table, f"{end}_angle_degree")[row] for end in ("min", "max")
        ]
    return np.radians(limits)


def _rows(inputs: Inputs, branches: pd.DataFrame, table: str) -> tuple[Flags, np.ndarray]:
    """Which branches belong to this table, and where they stand in it."""
    chosen = branches.table.to_numpy() == table
    return chosen, inputs.positions(table, branches.element.to_numpy()[chosen])


def _warn_of_zeros(inputs: Inputs, table: str, row: np.ndarray) -> None:
    """To pandapower a rating of zero is no rating, which is seldom what these zeros mean."""
    live, percent = can_carry(inputs, table), "max_loading_percent"
    rated = np.isfinite(inputs.series(table, percent)) & (inputs.series(table, percent) > 0)
    zeros = {
        each: rated & (inputs.series(table, each) == 0) for each in DERATING_COLUMNS.get(table, ())
    }
    for column, is_zero in (zeros | {percent: profiled(inputs, table, percent) == 0}).items():
        found = np.unique(row[(is_zero & live)[:, row].any(axis=0)])
        problem = f"{column} = 0 means no limit, as in pandapower" + remedy(
            "for an outage set in_service to False, also in a profile"
        )
        inputs.doubt(table, inputs[table].index[found], problem)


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
