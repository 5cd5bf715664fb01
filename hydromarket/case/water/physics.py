"""A plant's head and output without linearisation: the paper's (15)-(18)."""

from dataclasses import dataclass

import numpy as np

from hydromarket.arrays import Floats
from hydromarket.case.frozen import Frozen, empty_without
from hydromarket.case.water.curves import by_head, curve_points
from hydromarket.case.water.levels import extended_line
from hydromarket.case.water.plants import Plants
from hydromarket.tables.inputs import Inputs

MW_PER_M_PER_M3_PER_S = 9.81e-3  # the paper's D2
REFINED_ERROR_PERCENT = 0.01  # the mean error of each plant that `refine` promises
REFINED_END_PERCENT = 0.1  # and how far a point may lie beyond the ends of its curve


@dataclass(frozen=True)
class Physics(Frozen):
    """Arguments and results are by period and plant."""

    plants: Plants
    forebays: tuple[Floats | None, ...]
    tailraces: tuple[Floats | None, ...]
    kept: Floats  # the share of the gross head
    efficiency: Floats  # NaN: that of the curve

    def head_m(self, mean_volume_hm3: Floats, release_m3_per_s: Floats) -> Floats:
        """(15)-(17), from values by period and reservoir. Without levels it is the curve's."""
        head_m = self.plants.head_m(mean_volume_hm3, release_m3_per_s)
        for i, (forebay, tailrace) in enumerate(zip(self.forebays, self.tailraces, strict=True)):
            if forebay is not None and tailrace is not None:
                lake = self.plants.reservoir[i]
                above_m = extended_line(forebay[:, 0], forebay[:, 1], mean_volume_hm3[:, lake])
                below_m = extended_line(tailrace[:, 0], tailrace[:, 1], release_m3_per_s[:, lake])
                head_m[:, i] = self.kept[i] * (above_m - below_m)
        return head_m

    def reported_head_m(self, mean_volume_hm3: Floats, release: Floats, refined: bool) -> Floats:
        """That of the chords where the schedule rests on them, and otherwise the true one."""
        heads_m = (each.head_m(mean_volume_hm3, release) for each in (self.plants, self))
        return np.where(self.plants.by_curve & (not refined), *heads_m)

    def p_mw(self, head_m: Floats, discharge_m3_per_s: Floats) -> Floats:
        """(18). NaN for a plant with planes that lacks its levels or its efficiency."""
        p_mw = MW_PER_M_PER_M3_PER_S * self.efficiency * discharge_m3_per_s * head_m
        least, most = self.plants.ends(np.arange(len(self.plants)), head_m)[:2]
        for i in np.flatnonzero(np.isnan(self.efficiency) & self.plants.by_curve).tolist():
            discharge = discharge_m3_per_s[:, i]
            along = (discharge - least[:, i]) / (most - least)[:, i]
            p_mw[:, i] = discharge * _yield(self.plants.curves[i], head_m[:, i], along)
        return p_mw

    def operating_point(self, plant: int, head_m: Floats, along: Floats) -> tuple[Floats, Floats]:
        """One plant's discharge and output, this far along its range of discharge."""
        least, most = self.plants.ends(np.array(plant), head_m)[:2]
        per_m3_per_s = MW_PER_M_PER_M3_PER_S * self.efficiency[plant] * head_m
        if np.isnan(self.efficiency[plant]):
            per_m3_per_s = _yield(self.plants.curves[plant], head_m, along)
        discharge = least + along * (most - least)
        return discharge, discharge * per_m3_per_s

    def range_mw(self, head_m: Floats) -> Floats:
        """The least and the most output that both the curve and the plant's efficiency allow."""
        plants, on_curve_mw = self.plants, self.plants.range_mw(head_m)
        ends = plants.ends(np.arange(len(plants)), head_m)[:2]
        ends = np.minimum(ends, plants.max_discharge_m3_per_s)
        least_mw, most_mw = MW_PER_M_PER_M3_PER_S * self.efficiency * ends * head_m
        return np.array([np.fmax(on_curve_mw[0], least_mw), np.fmin(on_curve_mw[1], most_mw)])

    def error_percent(self, p_mw: Floats, head_m: Floats, discharge_m3_per_s: Floats) -> Floats:
        """How far each output is from the true one; NaN where no water passes the turbines."""
        true_mw = self.p_mw(head_m, discharge_m3_per_s)
        return 100 * np.abs(p_mw - true_mw) / np.where(true_mw > 1e-6, true_mw, np.nan)

    def beyond_ends_percent(
        self, p_mw: Floats, head_m: Floats, discharge_m3_per_s: Floats
    ) -> Floats:
        """(19)-(20): how far discharge or output is outside its range, as a share of its most."""
        ends = self.plants.ends(np.arange(len(self.plants)), head_m)
        least, most, values = ends[::2], ends[1::2], np.array([discharge_m3_per_s, p_mw])
        return 100 * (np.maximum(least - values, values - most) / np.maximum(most, 1e-9)).max(
            axis=0
        )


def mean_by_plant(values: Floats) -> Floats:
    """Over the periods that have a value; NaN if none has."""
    count = np.isfinite(values).sum(axis=0)
    return np.nansum(values, axis=0) / np.where(count > 0, count, np.nan)


@empty_without("hydro_reservoir")
def read_physics(inputs: Inputs, plants: Plants) -> Physics:
    rows = inputs["hydro_plant"].loc[plants.element]
    forebays = curve_points(inputs, "forebay_curve", "reservoir")
    tailraces = curve_points(inputs, "tailrace_curve", "hydro_plant")
    return Physics(
        plants,
        tuple(forebays.get(int(lake)) for lake in rows.reservoir),
        tuple(tailraces.get(plant) for plant in rows.index),
        1 - rows.head_loss_percent.fillna(0).to_numpy() / 100,
        rows.efficiency_percent.to_numpy() / 100,
    )


def _yield(points: Floats, head_m: Floats, along: Floats) -> Floats:
    """MW per m3/s, at the efficiency that the curve has that far along its range of discharge."""
    curves = by_head(points)
    heads_m = np.array([curve[0, 0] for curve in curves])
    total = np.zeros(head_m.shape)
    for curve, own_m, at_own in zip(curves, heads_m, np.eye(len(curves)), strict=True):
        discharge = np.maximum(np.interp(along, [0, 1], curve[[0, -1], 1]), 1e-6)
        per_m3_per_s = np.interp(discharge, curve[:, 1], curve[:, 2]) / discharge
        total += (
            np.interp(head_m, heads_m, at_own) * per_m3_per_s * (head_m / own_m if own_m else 1)
        )
    return total
