"""Creates the periods, and reads their times."""

from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from pandapower import pandapowerNet

from hydromarket.arrays import Floats, Ints
from hydromarket.errors import InputError
from hydromarket.tables.append import append
from hydromarket.tables.faults import Faults
from hydromarket.tables.keys import frame_of
from hydromarket.tables.schema import PERIOD
from hydromarket.tables.signatures import documented

MOST_PERIODS = 1_000_000
_HOUR = pd.Timedelta(hours=1)


@documented(PERIOD)
def create_period(
    net: pandapowerNet,
    duration_h: float = 1.0,
    start: str | datetime | None = None,
    *,
    time_zone: str | None = None,
    **kwargs: Any,
) -> int:
    """Add a period at the end of the horizon. Returns its index."""
    return int(create_periods(net, 1, duration_h, start, time_zone=time_zone, **kwargs)[0])


@documented(PERIOD)
def create_periods(
    net: pandapowerNet,
    periods: int | pd.DatetimeIndex | None = None,
    duration_h: ArrayLike | None = None,
    start: Any = None,
    *,
    time_zone: str | None = None,
    **kwargs: Any,
) -> Ints:
    """Add periods at the end of the horizon. Returns their index.

    `periods` is their number, or a DatetimeIndex of their starts. `start` is the first start, or
    all of them. By default a period lasts until the next start, the last as long as the one
    before it, and a period without a start one hour.
    """
    if pd.api.types.is_list_like(periods):
        if start is not None:
            raise InputError("create_periods: give the starts in periods or in start, not in both")
        periods, start = None, periods
    times = None if start is None else _as_times(start, time_zone)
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
            times = pd.DatetimeIndex(times[0] + ((hours.cumsum() - hours) * _HOUR).dt.round("s"))
        columns |= {"start": [time.isoformat() for time in times], "time_zone": _zone_name(times)}
    return append(net, PERIOD, columns)


def period_index(net: pandapowerNet) -> pd.Index:
    """The periods' starts where they have them, otherwise their numbers."""
    frame = frame_of(net, "period").sort_index()
    if "start" not in frame or frame.start.isna().all():
        return pd.RangeIndex(max(len(frame), 1), name="period")
    zones = frame.get("time_zone", pd.Series()).dropna()
    return _as_times(frame.start, zones.iloc[0] if len(zones) else None).rename("start")


def period_number(net: pandapowerNet, period: int | str | datetime) -> int:
    index = period_index(net)
    if isinstance(period, int | np.integer) and 0 <= period < len(index):
        return int(period)
    if isinstance(period, str | datetime | np.datetime64) and isinstance(index, pd.DatetimeIndex):
        try:
            start = pd.Timestamp(period)
            return int(index.get_loc(start if start.tz else start.tz_localize(index.tz)))
        except Exception:  # not a time, not a start, or a local time that occurs twice
            pass
    raise InputError(
        f"period = {period!r} must be a number from 0 to {len(index) - 1}, or a period's start"
    )


def check_periods(frame: pd.DataFrame, faults: Faults) -> None:
    """The index counts from zero, and each period starts when the one before it ends."""
    for row in frame.index[(frame.index < 0) | (frame.index >= len(frame))]:
        faults.add("period", row, None, None, f"the index must run from 0 to {len(frame) - 1}")
    if frame.start.isna().all():
        return
    starts = frame.start.map(_parse)
    problem = "must be a time such as 2026-03-29T00:00+01:00, in every period or in none"
    faults.flag("period", frame.start, starts.isna(), problem)
    if starts.isna().any():
        return
    try:
        times = _as_times(starts, next(iter(frame.time_zone.dropna()), None))
    except InputError as error:
        faults.add("period", None, "start", None, str(error))
        return
    slip_h = np.append(0, _gaps_h(times) - frame.duration_h.to_numpy()[:-1])
    problem = (
        "is not when the period before ends; correct start or duration_h, and give times an "
        "offset if the clocks change"
    )
    faults.flag("period", frame.start, np.abs(slip_h) > 1 / 3600, problem)


def _parse(text: str | None) -> datetime | None:
    try:
        return datetime.fromisoformat(text or "")
    except ValueError:
        return None


def _as_times(start: Any, time_zone: str | None) -> pd.DatetimeIndex:
    given = list(start) if pd.api.types.is_list_like(start) else [start]
    stamps = [_parse(time) if isinstance(time, str) else time for time in given]
    for time, stamp in zip(given, stamps, strict=True):
        if not isinstance(stamp, datetime | np.datetime64) or pd.isna(stamp):
            raise InputError(f"the start {time!r} must be a time, such as 2026-03-29T00:00+01:00")
    zones = {str(getattr(stamp, "tzinfo", None)) for stamp in stamps}
    if len(zones) > 1 and "None" in zones:
        raise InputError("either every start has an offset, or none")
    times = pd.DatetimeIndex(pd.to_datetime(stamps, utc=len(zones) > 1))
    if time_zone is None:
        return times
    try:
        return times.tz_convert(time_zone) if times.tz else times.tz_localize(time_zone, "infer")
    except Exception as error:  # pytz, zoneinfo and pandas each have their own
        raise InputError(f"the starts do not fit the time zone {time_zone!r}: {error}") from error


def _zone_name(times: pd.DatetimeIndex) -> str | None:
    return getattr(times.tz, "key", None) or getattr(times.tz, "zone", None)


def _gaps_h(times: pd.DatetimeIndex) -> Floats:
    return ((times[1:] - times[:-1]) / _HOUR).to_numpy()


def _durations_h(times: pd.DatetimeIndex) -> Floats:
    gaps_h = _gaps_h(times)
    return np.append(gaps_h, gaps_h[-1] if gaps_h.size else 1.0)
