"""A unit's efficiency, by its loading and its head."""

from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import TypeAlias

import numpy as np
import pandas as pd

from hydromarket.arrays import Floats
from hydromarket.errors import InputError
from hydromarket.messages import Keyword

EfficiencyPercent: TypeAlias = float | Mapping[float, float] | pd.Series | pd.DataFrame


@dataclass(frozen=True)
class Efficiency:
    """Shares of one. Straight between the entries, and level beyond the outer heads."""

    loadings: Floats
    heads_m: Floats
    values: Floats  # by loading and head

    @property
    def constant(self) -> bool:
        return not np.ptp(self.values)

    def at(self, loading: Floats | float, head_m: float) -> Floats:
        at_head = [np.interp(head_m, self.heads_m, row) for row in self.values]
        return np.asarray(np.interp(loading, self.loadings, at_head))


def read_efficiency(percent: EfficiencyPercent) -> Efficiency:
    table = _as_table(percent)
    loadings, heads_m, values = (
        part.to_numpy(float) for part in (table.index, table.columns, table)
    )
    if not ((values > 1) & (values <= 100)).all():
        raise InputError(
            Keyword("efficiency_percent") + " must be above 1 and at most 100: 92, not 0.92"
        )
    if not (loadings[0] >= 0 and loadings[-1] == 100 and (np.diff(loadings) > 0).all()):
        raise InputError(
            "the loadings of efficiency_percent must be distinct percentages that end at 100"
        )
    if not (heads_m[0] > 0 and np.isfinite(heads_m).all() and (np.diff(heads_m) > 0).all()):
        raise InputError("the columns of efficiency_percent must be distinct heads above 0 m")
    if (np.diff(loadings[:, None] * values, axis=0) <= 0).any():
        raise InputError(
            "efficiency_percent falls so fast that more water gives less power; "
            "make the loading of most power 100"
        )
    return Efficiency(loadings / 100, heads_m, values / 100)


def _as_table(percent: EfficiencyPercent) -> pd.DataFrame:
    """Numbers, sorted: a row a loading and a column a head."""
    if isinstance(percent, Real):
        percent = dict.fromkeys((0, 100), float(percent))
    if isinstance(percent, Mapping | pd.Series):
        percent = pd.Series(percent).to_frame(1.0)
    if not isinstance(percent, pd.DataFrame) or len(percent) < 2 or percent.empty:
        raise InputError(
            "efficiency_percent must be a number, a dict or Series of two or more loadings, or a "
            "DataFrame with a row a loading and a column a head"
        )
    try:
        table = pd.DataFrame(
            percent.to_numpy(float), percent.index.astype(float), percent.columns.astype(float)
        )
    except (TypeError, ValueError) as error:
        raise InputError(f"efficiency_percent must hold only numbers: {error}") from error
    return table.sort_index().sort_index(axis=1)
