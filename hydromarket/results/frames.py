"""Builds long result tables from arrays by period and element."""

import numpy as np
import pandas as pd

from hydromarket.arrays import Floats, Ints
from hydromarket.results.schema import RESULT_COLUMNS


def long_table(table: str, elements: pd.Index | Ints, **columns: np.ndarray) -> pd.DataFrame:
    """Without columns it is the table with no rows."""
    return long_columns(
        elements,
        **{name: columns[name] if columns else np.empty((0, 0)) for name in RESULT_COLUMNS[table]},
    )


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
    full[:, everyone.get_indexer(modelled)] = values
    return full
