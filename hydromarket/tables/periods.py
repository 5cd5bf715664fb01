"""Reads and checks the periods' times."""

import re
from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd
from pandapower import pandapowerNet

from hydromarket.arrays import Floats, Ints
from hydromarket.errors import InputError
from hydromarket.messages import remedy
from hydromarket.tables.faults import Faults
from hydromarket.tables.keys import frame_of

HOUR = pd.Timedelta(hours=1)


def period_index(net: pandapowerNet) -> pd.Index:
    """The periods' starts where they have them, otherwise their numbers."""
    frame = frame_of(net, "period").sort_index()
    if "start" not in frame or frame.start.isna().all():
        return pd.RangeIndex(max(len(frame), 1), name="period")
    zones = frame.get("time_zone", pd.Series()).dropna()
    return as_times(frame.start, zones.iloc[0] if len(zones) else None).rename("start")


def local_hours(periods: pd.DataFrame) -> Floats:
    """By period: its start on the local clock, in hours since the Monday before the first.

    An hour that the clocks repeat does not count again. Without starts, the first is at 0.
    """
    if periods.start.isna().all():
        duration_h = periods.duration_h.fillna(1).to_numpy() if len(periods) else np.ones(1)
        return np.cumsum(duration_h) - duration_h
    if zone := next(iter(periods.time_zone.dropna()), None):
        times = as_times(periods.start, zone).tz_localize(None)
    else:
        times = pd.DatetimeIndex([pd.Timestamp(each).tz_localize(None) for each in periods.start])
    monday = times[0].normalize() - pd.Timedelta(days=times[0].weekday())
    return np.maximum.accumulate(((times - monday) / HOUR).to_numpy())


def span_numbers(periods: pd.DataFrame, over: np.ndarray) -> Ints:
    """By period and limit: the local day or week in which the period starts, or else 0."""
    length_h = np.select([over == "day", over == "week"], [24, 168], np.inf)
    if np.isinf(length_h).all():
        return np.zeros((max(len(periods), 1), len(over)), np.int64)
    return ((local_hours(periods)[:, None] + 1e-6) // length_h).astype(np.int64)


def period_number(net: pandapowerNet, period: int | str | datetime) -> int:
    index = period_index(net)
    if isinstance(period, int | np.integer) and 0 <= period < len(index):
        return int(period)
    problem = f"period = {period!r} must be a number from 0 to {len(index) - 1}"
    if not isinstance(index, pd.DatetimeIndex):
        raise InputError(problem)
    if isinstance(period, str) and re.fullmatch(r"\d\d?:\d\d", period):
        if len(found := np.flatnonzero(index.strftime("%H:%M") == period.zfill(5))) == 1:
            return int(found[0])
    elif isinstance(period, str | datetime | np.datetime64):
        try:
            start = pd.Timestamp(period)
            return int(index.get_loc(start if start.tz else start.tz_localize(index.tz)))
        except Exception:  # not a time, not a start, or a local time that occurs twice
            pass
    raise InputError(f"{problem}, or a period's start, such as '{index[0]:%Y-%m-%d %H:%M}'")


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
        times = as_times(starts, next(iter(frame.time_zone.dropna()), None))
    except InputError as error:
        faults.add("period", None, "start", None, str(error))
        return
    slip_h = np.append(0, hours_between(times) - frame.duration_h.to_numpy()[:-1])
    problem = "is not when the period before ends" + remedy(
        "correct start or duration_h, and give times an offset if the clocks change"
    )
    faults.flag("period", frame.start, np.abs(slip_h) > 1 / 3600, problem)


def _parse(text: str | None) -> datetime | None:
    try:
        return datetime.fromisoformat(text or "")
    except ValueError:
        return None


def as_times(start: Any, time_zone: str | None) -> pd.DatetimeIndex:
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


def hours_between(times: pd.DatetimeIndex) -> Floats:
    return ((times[1:] - times[:-1]) / HOUR).to_numpy()
