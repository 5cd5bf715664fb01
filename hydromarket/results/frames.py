"""Builds long result tables from arrays by period and element."""

from functools import cache

import numpy as np
import pandas as pd

from hydromarket.arrays import Floats, Ints, positions
from hydromarket.results.schema import RESULT_COLUMNS


def long_table(table: str, elements: pd.Index | Ints, **columns: np.ndarray) -> pd.DataFrame:
    """Without columns it is the table with no rows."""
    if not len(elements):
        flags = (name for name, values in columns.items() if values.dtype == bool)
        return _without_rows(table, *flags).copy()
    return long_columns(elements, **{name: columns[name] for name in RESULT_COLUMNS[table]})


@cache
def _without_rows(table: str, *flags: str) -> pd.DataFrame:
    kinds = {name: bool if name in flags else float for name in RESULT_COLUMNS[table]}
    columns = {name: np.empty((0, 0), kind) for name, kind in kinds.items()}
    return long_columns(np.empty(0, np.int64), **columns).copy()  # which joins like columns


def long_columns(elements: pd.Index | Ints, **columns: np.ndarray) -> pd.DataFrame:
    n_periods = len(next(iter(columns.values())))
    data: dict[str, np.ndarray] = {
        "period": np.repeat(np.arange(n_periods), len(elements)),
        "element": np.tile(np.asarray(elements, np.int64), n_periods),
    }
    for name, values in columns.items():
        data[name] = values.ravel() if values.dtype == bool else values.ravel() + 0.0  # no -0.0
    return pd.DataFrame(data)


def spread(values: Floats, modelled: Ints, everyone: pd.Index, fill: float = 0.0) -> Floats:
    """Widen an array by period and modelled element to all the elements of their table."""
    full = np.full((len(values), len(everyone)), fill)
    full[:, positions(everyone, modelled)] = values
    return full
