"""A deck's periods, and its dated records as series."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cache, cached_property
from math import inf

import numpy as np

from hydromarket.arrays import Floats
from hydromarket.io.dessem.files.fields import Stamp
from hydromarket.io.dessem.files.records import Record

STEP_H = 0.5  # every date in a deck is on the half-hour
# Dates have no month, so each is taken as the nearest such day.
_NEAREST_DAYS = sorted(range(-31, 32), key=lambda days: (abs(days), -days))


@dataclass(frozen=True)
class Horizon:
    start: datetime
    duration_h: Floats

    def __len__(self) -> int:
        return len(self.duration_h)

    @property
    def ends_h(self) -> Floats:
        return np.cumsum(self.duration_h)

    @cached_property
    def times_h(self) -> Floats:
        """When each half-hour begins."""
        return np.arange(0, self.ends_h[-1], STEP_H)

    def span_h(self, record: Record, past: bool = False) -> tuple[float, float]:
        """When a record begins and ends, in hours from the start."""
        begin_h = hours_from(self.start, record, record["begin"], past)
        end_h = hours_from(self.start, record, record["end"], False)
        if record["begin"][0] == "I":  # a record that has ended by then holds for no time
            end_h = max(end_h, 0)
        if end_h < begin_h:
            raise record.error("ends before it begins")
        return begin_h, end_h

    def steps(self, records: Iterable[Record], field: str, default: float) -> Floats:
        """By half-hour. Where records overlap the later holds, unless its field is blank."""
        values = np.full(len(self.times_h), float(default))
        for record in records:
            first, last = self.times_h.searchsorted(self.span_h(record))
            if record[field] is not None:
                values[first:last] = record[field]
        return values

    def series(self, records: Iterable[Record], field: str, default: float) -> Floats:
        """By period: the mean of its half-hours."""
        return self.mean(self.steps(records, field, default)).round(9)

    def limits(self, records: list[Record], floor: float = -inf) -> tuple[Floats, Floats]:
        """On each period's mean of a quantity that is never below `floor`."""
        least = self.series(records, "least", floor)
        return np.where(least > floor, least, -inf), self.series(records, "most", inf)

    def mean(self, steps: Floats) -> Floats:
        return self.reduce(np.add, steps) * STEP_H / self.duration_h

    def reduce(self, how: np.ufunc, steps: Floats) -> Floats:
        """From half-hours to periods."""
        return how.reduceat(steps, np.round((self.ends_h - self.duration_h) / STEP_H).astype(int))


def read_horizon(start: datetime, periods: list[Record]) -> Horizon:
    elapsed_h = 0.0
    for record in periods:
        if record["duration_h"] <= 0 or record["duration_h"] % STEP_H:
            raise record.error("must last a whole number of half-hours")
        due = start + timedelta(hours=elapsed_h)
        stamp = record["day"], record["hour"] or 0, record["half"] or 0
        if stamp != (due.day, due.hour, due.minute // 30):
            raise record.error(
                f"must begin at {due:%Y-%m-%d %H:%M}, by the start in dadvaz.dat and the periods "
                "before it"
            )
        elapsed_h += record["duration_h"]
    return Horizon(start, np.array([record["duration_h"] for record in periods]))


def hours_from(start: datetime, record: Record, stamp: Stamp, past: bool) -> float:
    """A stamp is a day of the month, an hour and a half; or I, the start; or F, the end."""
    day, hour, half = stamp
    if day in ("I", "F"):
        return 0 if day == "I" else inf
    days = _days_to(start, day, past)
    if days is None or not 0 <= hour <= 24 or half not in (0, 1):
        raise record.error(f"has day {day}, hour {hour}, which is no time near the start")
    return 24 * days + hour + STEP_H * half - start.hour


@cache
def _days_to(start: datetime, day: int, past: bool) -> int | None:
    offsets = [days for days in _NEAREST_DAYS if days <= 0 or not past]
    return next((days for days in offsets if (start + timedelta(days)).day == day), None)
