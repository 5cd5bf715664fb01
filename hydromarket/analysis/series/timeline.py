"""The periods on an axis of elapsed hours, which clock changes cannot fold or tear."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from hydromarket.arrays import Floats

_TICK_STEPS_H = (1 / 60, 1 / 12, 0.25, 0.5, 1, 2, 3, 6, 12, 24, 48, 168, 336, 672)
_MOST_TICKS = 8


@dataclass(frozen=True)
class Timeline:
    """`start` is that of the first period, if the periods have one."""

    duration_h: Floats
    start: pd.Timestamp | None

    def __len__(self) -> int:
        return len(self.duration_h)

    @property
    def edges_h(self) -> Floats:
        return np.append(0, np.cumsum(self.duration_h))

    @property
    def axis_label(self) -> str:
        if self.start is None:
            return "Hours from the start"
        zone = f" ({self.start.tz})" if self.start.tz else ""
        return f"Time from {self.start:%Y-%m-%d %H:%M}{zone}"

    @property
    def ticks_h(self) -> Floats:
        span_h = self.edges_h[-1]
        steps_h = [step for step in _TICK_STEPS_H if step >= self.duration_h.min() - 1e-9]
        step_h = next((h for h in steps_h if span_h <= h * _MOST_TICKS), span_h / _MOST_TICKS)
        step_h = min(step_h, span_h)
        return np.arange(0, span_h + 1e-9, step_h)

    def tick_label(self, elapsed_h: float) -> str:
        if self.start is None:
            return f"{elapsed_h:.6g}"
        return self._clock(elapsed_h, "%d %b %H:%M" if self.edges_h[-1] > 25 else "%H:%M")

    def period_label(self, period: int) -> str:
        begin_h, end_h = self.edges_h[period : period + 2]
        if self.start is None:
            return f"period {period} ({begin_h:.6g} to {end_h:.6g} h)"
        begin, end = self._clock(begin_h, "%Y-%m-%d %H:%M"), self._clock(end_h, "%H:%M")
        return f"period {period} ({begin} to {end})"

    def total(self, rates: pd.DataFrame) -> pd.Series:
        """By column: the sum of each period's rate times its hours."""
        return rates.mul(self.duration_h, axis=0).sum(min_count=1)

    def mean(self, values: pd.DataFrame) -> pd.Series:
        """By column: the mean over the time in which it has a value."""
        return self.total(values) / self.total(values.notna().astype(float))

    def _clock(self, elapsed_h: float, pattern: str) -> str:
        return (self.start + pd.Timedelta(seconds=round(elapsed_h * 3600))).strftime(pattern)
