"""Creates the periods."""

from __future__ import annotations

from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from pandapower import pandapowerNet

from hydromarket.arrays import Floats, Ints
from hydromarket.edit.append import append
from hydromarket.edit.signatures import documented
from hydromarket.errors import InputError
from hydromarket.tables.declaration.schema import PERIOD
from hydromarket.tables.periods import HOUR, as_times, hours_between

MOST_PERIODS = 1_000_000


@documented(
    PERIOD,
    start="when it begins, as a time or as ISO 8601 text",
)
def create_period(
    net: pandapowerNet,
    duration_h: float = 1.0,
    start: str | datetime | None = None,
    *,
    time_zone: str | None = None,
    **kwargs: Any,
) -> int:
    """Add one period at the end of the horizon."""
    return int(create_periods(net, 1, duration_h, start, time_zone=time_zone, **kwargs)[0])


@documented(
    PERIOD,
    periods="how many there are, or a DatetimeIndex of their starts",
    duration_h="one length for all, or one for each [h]. By default a period lasts until the next "
    "start, and the last as long as the one before it. Without a start for each, it is "
    "one hour",
    start="the first start, or all of them, as times or as ISO 8601 text",
)
def create_periods(
    net: pandapowerNet,
    periods: int | pd.DatetimeIndex | None = None,
    duration_h: ArrayLike | None = None,
    start: Any = None,
    *,
    time_zone: str | None = None,
    **kwargs: Any,
) -> Ints:
    """Add periods at the end of the horizon."""
    if pd.api.types.is_list_like(periods):
        if start is not None:
            raise InputError("create_periods: give the starts in periods or in start, not in both")
        periods, start = None, periods
    times = None if start is None else as_times(start, time_zone)
    many_starts = times is not None and pd.api.types.is_list_like(start)
    if periods is None:
        periods = len(start) if many_starts else np.size(duration_h)  # type: ignore[arg-type]
    if not isinstance(periods, int | np.integer) or not 0 < periods <= MOST_PERIODS:
        raise InputError(
            f"create_periods: periods = {periods!r} must be from 1 to {MOST_PERIODS:,}"
        )
    if duration_h is None:
        duration_h = _durations_h(times) if many_starts else 1.0
    durations = duration_h if np.ndim(duration_h) else [duration_h] * periods
    if np.size(durations) != periods:  # type: ignore[arg-type]
        raise InputError(f"create_periods: duration_h must have one entry or {periods}")
    columns = {"duration_h": durations, **kwargs}
    if times is not None:
        if not many_starts:
            hours = pd.to_numeric(pd.Series(durations), errors="coerce").fillna(0)
            times = pd.DatetimeIndex(times[0] + ((hours.cumsum() - hours) * HOUR).dt.round("s"))
        columns |= {"start": [time.isoformat() for time in times], "time_zone": _zone_name(times)}
    return append(net, PERIOD, columns)


def _zone_name(times: pd.DatetimeIndex) -> str | None:
    return getattr(times.tz, "key", None) or getattr(times.tz, "zone", None)


def _durations_h(times: pd.DatetimeIndex) -> Floats:
    gaps_h = hours_between(times)
    return np.append(gaps_h, gaps_h[-1] if gaps_h.size else 1.0)
