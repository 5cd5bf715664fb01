"""rampas.dat: a thermal unit's output while it starts up and shuts down."""

from dataclasses import dataclass

import numpy as np

from hydromarket.arrays import Floats
from hydromarket.io.dessem.files.records import Record
from hydromarket.io.dessem.horizon import STEP_H


@dataclass(frozen=True)
class Trajectories:
    """By half-hour. None where the deck gives none."""

    startup_mw: Floats | None
    shutdown_mw: Floats | None

    @property
    def startup_h(self) -> float:
        return 0 if self.startup_mw is None else STEP_H * len(self.startup_mw)

    @property
    def shutdown_h(self) -> float:
        return 0 if self.shutdown_mw is None else STEP_H * len(self.shutdown_mw)

    def fallen_h(self, p_mw: float) -> float:
        """How long the shut-down has lasted when it has come down to this output."""
        return 0 if self.shutdown_mw is None else STEP_H * int((self.shutdown_mw >= p_mw).sum())

    def steps(self) -> list[dict[str, str | float]]:
        """The rows of `trajectory`: one for each stretch of steady output."""
        rows: list[dict[str, str | float]] = []
        for kind, p_mw in (("startup", self.startup_mw), ("shutdown", self.shutdown_mw)):
            if p_mw is not None:
                first = np.flatnonzero(np.diff(p_mw, prepend=np.nan) != 0)
                rows += [
                    {"kind": kind, "duration_h": STEP_H * count, "p_mw": p_mw[i]}
                    for i, count in zip(first, np.diff(first, append=len(p_mw)), strict=True)
                ]
        return rows


def read_trajectories(records: list[Record], least_mw: float) -> Trajectories:
    """The last point of a start is the unit's first half-hour on, and that of a stop is off."""
    for record in records:
        if record["way"] not in ("A", "D") or record["p_mw"] < 0:
            raise record.error("must have A, to start, or D, to stop, and an output of at least 0")
    up = _by_half_hour([record for record in records if record["way"] == "A"], 0)
    down = _by_half_hour([record for record in records if record["way"] == "D"], least_mw)
    if up is not None and len(up) and up[-1] >= least_mw:
        up = up[:-1]
    return Trajectories(
        None if up is None else up.clip(0, least_mw),
        None if down is None else np.trim_zeros(down, "b").clip(0, least_mw),
    )


def _by_half_hour(points: list[Record], from_mw: float) -> Floats | None:
    """A point is the output in the half-hour that ends at its time. Straight lines join them."""
    if not points:
        return None
    by_time = {0.0: from_mw} | {
        (point["hours"] or 0) + STEP_H * (point["half"] or 0): point["p_mw"] for point in points
    }
    times_h = sorted(by_time)
    ends_h = np.arange(STEP_H, times_h[-1] + STEP_H, STEP_H)
    return np.interp(ends_h, times_h, [by_time[time_h] for time_h in times_h])
