"""A plant's production planes, made as DESSEM makes them.

The output is worked out on a grid of discharges and volumes. The planes are the upper faces of the
grid's convex hull, scaled so that they are as often below the output as above it.
"""

import numpy as np
from numpy.polynomial.polynomial import polyval
from scipy.spatial import ConvexHull

from hydromarket.arrays import Floats
from hydromarket.case.water.physics import MW_PER_M_PER_M3_PER_S
from hydromarket.io.dessem.deck import Deck
from hydromarket.io.dessem.water.lakes import Lake
from hydromarket.io.dessem.water.tailrace import tailrace_m
from hydromarket.io.dessem.water.write_plants import rating_of

_POINTS = 5  # of discharge, and of volume
_LEAST_CUT = 1e-3  # of the highest output: a plane that takes off less is left out
_FAR_FROM_RATED = 2  # a head this many times above or below the rated one is no plant's


class Production:
    """Of one plant, over the volumes and releases that `lake` allows."""

    def __init__(self, deck: Deck, code: int, lake: Lake) -> None:
        self.deck, self.code, self.lake, self.site = deck, code, lake, lake.site
        self.rating = rating_of(self.site)
        flows = np.linspace(0, self.rating.discharge_m3_per_s, _POINTS)
        ratio = self._head_m(flows, 0, lake.initial_hm3) / self.rating.head_m
        self.has_levels = bool(((ratio > 1 / _FAR_FROM_RATED) & (ratio < _FAR_FROM_RATED)).all())
        if not self.has_levels:
            deck.assumed["the rated head, where the levels give one far from it"].append(code)

    def most_discharge_m3_per_s(self) -> float:
        """What the turbines and generators can take at the initial volume."""
        flow = self.rating.discharge_m3_per_s
        for _ in range(4):  # the head depends on it, but weakly
            head_m = self.head_m(np.array([flow]), 0, self.lake.initial_hm3)[0]
            flow = self.rating.most_discharge_m3_per_s(head_m)
        return flow

    def head_m(self, discharge: Floats, spill: float, volume_hm3: Floats | float) -> Floats:
        if not self.has_levels:
            return np.full(len(discharge), self.rating.head_m)
        return self._head_m(discharge, spill, volume_hm3).clip(0)

    def p_mw(self, discharge: Floats, spill: float, volume_hm3: Floats | float) -> Floats:
        mw_per_m = MW_PER_M_PER_M3_PER_S * self.site.efficiency_percent / 100 * discharge
        return mw_per_m * self.head_m(discharge, spill, volume_hm3)

    def _head_m(self, discharge: Floats, spill: float, volume_hm3: Floats | float) -> Floats:
        site = self.site
        below_m = tailrace_m(self.deck, self.code, discharge + spill * site.spill_raises_tailrace)
        gross_m = polyval(volume_hm3, site.forebay) - below_m
        if site.loss_in_metres:
            return gross_m - site.head_loss
        return gross_m * (1 - site.head_loss / 100)


def planes_of(production: Production, most_m3_per_s: Floats) -> list[dict[str, float]]:
    """`most_m3_per_s` is the most discharge in each period."""
    lake, full = production.lake, production.most_discharge_m3_per_s()
    least_hm3 = min(lake.least["volume"].min(), lake.initial_hm3)
    span_hm3 = max(lake.most["volume"].max(), lake.initial_hm3) - least_hm3
    # The grid runs from 0 to 1 both ways, which keeps the hull well conditioned.
    x, y = (axis.ravel() for axis in np.meshgrid(*[np.linspace(0, 1, _POINTS)] * 2))
    p_mw = production.p_mw(x * full, 0, least_hm3 + y * span_hm3)
    grid = np.array([np.ones(len(x)), x, y])
    faces = _needed(_upper_faces(x, y, p_mw / p_mw.max()), grid) * p_mw.max()
    heights_mw = faces @ grid
    hull_mw = heights_mw.min(axis=0)
    faces *= (p_mw @ hull_mw) / (hull_mw @ hull_mw)

    fewest = most_m3_per_s[most_m3_per_s > 0].min(initial=full) / full
    planes = []
    for (constant, by_x, by_y), own_mw in zip(faces, heights_mw, strict=True):
        mw_per_hm3 = by_y / span_hm3 if span_hm3 else 0.0
        flow = full * x[own_mw <= hull_mw + 1e-9 * p_mw.max()].mean()
        # Even the most spill may not take the plane below zero, where no output would fit.
        room_mw = max(constant + min(by_y, 0) + by_x * fewest, 0)
        fall = min(
            _spill_loss(production, flow, full), room_mw / lake.most["release"].max(initial=1)
        )
        planes.append(
            {
                "p_mw": constant - mw_per_hm3 * least_hm3,
                "mw_per_m3_per_s": by_x / full,
                "mw_per_hm3": mw_per_hm3,
                "mw_per_spill_m3_per_s": -fall,
            }
        )
    return planes


def _spill_loss(production: Production, discharge: float, spill: float) -> float:
    """In MW for each m3/s: the secant up to this spill."""
    at = np.array([discharge])
    dry, wet = (production.p_mw(at, each, production.lake.initial_hm3)[0] for each in (0, spill))
    return round(max(dry - wet, 0) / spill, 7)


def _upper_faces(x: Floats, y: Floats, z: Floats) -> Floats:
    """Each as a constant and two slopes. A floor gives the hull a body even if the top is flat."""
    points = np.c_[np.tile(x, 2), np.tile(y, 2), np.r_[z, np.full(len(z), -1)]]
    normals = ConvexHull(points).equations
    upper = normals[normals[:, 2] > 1e-6]
    return np.unique((-upper[:, [3, 0, 1]] / upper[:, [2]]).round(7), axis=0) + 0.0


def _needed(faces: Floats, grid: Floats) -> Floats:
    """To the face that gives no output without water, add the one that cuts most, and so on."""
    heights = faces @ grid
    kept = [int(heights[:, grid[1] == 0].sum(axis=1).argmin())]
    while (cuts := (heights[kept].min(axis=0) - heights).max(axis=1)).max() > _LEAST_CUT:
        kept.append(int(cuts.argmax()))
    return faces[kept]
