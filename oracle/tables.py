"""Access to the market tables, and refusal of whatever the oracle does not model."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pandapower import pandapowerNet

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Bools = NDArray[np.bool_]

_UNMODELLED_TABLES = (
    *("sgen", "ext_grid", "storage", "motor", "ward", "xward", "asymmetric_load"),
    *("asymmetric_sgen", "trafo3w", "impedance", "dcline", "switch", "tcsc", "vsc"),
    *("poly_cost", "pwl_cost"),
)


class OutOfScopeError(ValueError):
    """The net uses something that the oracle would otherwise silently get wrong."""


def require(condition: bool | np.bool_, requirement: str) -> None:
    if not condition:
        raise OutOfScopeError(f"the oracle needs {requirement}")


def table(net: pandapowerNet, name: str) -> pd.DataFrame:
    """A table of the net; a missing one is empty."""
    return net[name] if name in net else pd.DataFrame()


def column(frame: pd.DataFrame, name: str, default: float = np.nan) -> Floats:
    """A column as floats, with the default where the column or a cell is missing."""
    if name not in frame:
        return np.full(len(frame), default)
    values = frame[name].astype("Float64").to_numpy(dtype=float, na_value=np.nan)
    return np.where(np.isnan(values), default, values)


def positions(index: pd.Index, labels: Floats | pd.Index | list[int]) -> Ints:
    found = index.get_indexer(pd.Index(np.asarray(labels, dtype=int)))
    require((found >= 0).all(), "every reference to point at an existing row")
    return np.asarray(found, dtype=np.intp)


def check_scope(net: pandapowerNet) -> None:
    require(len(net.gen) > 0, "at least one gen")
    for name in _UNMODELLED_TABLES:
        require(table(net, name).empty, f"an empty {name} table")
    for name in ("bus", "gen", "load", "line", "trafo"):
        require(net[name].in_service.all(), f"every {name} in service")
    for name, et in (("offer", "gen"), ("commitment", "gen"), ("bid", "load")):
        rows = table(net, name)
        require(rows.empty or (rows.et == et).all(), f"et == {et!r} in every {name} row")
    for name in ("min_p_mw", "max_p_mw"):
        require(np.isnan(column(net.load, name)).all(), f"loads without {name}")
    require(not column(net.shunt, "p_mw", 0).any(), "shunts without active power")


def read_horizon(net: pandapowerNet) -> tuple[int, float]:
    """The number of periods and their common length in hours."""
    durations_h = column(table(net, "period"), "duration_h")
    if not len(durations_h):
        return 1, 1.0
    require((durations_h == durations_h[0]).all(), "periods of equal length")
    return len(durations_h), float(durations_h[0])
