"""A plant's curve as points, and the cells that they span."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from hydromarket.arrays import Floats, Ints
from hydromarket.case.frozen import Frozen
from hydromarket.tables.inputs import Inputs


@dataclass(frozen=True)
class Cells(Frozen):
    """The paper's quadrangles: two neighbouring points at each of two neighbouring heads.

    A plant that is on works at a weighted mean of the four corners of one of its cells.
    """

    plant: Ints
    head_m: Floats  # by cell and corner
    discharge_m3_per_s: Floats
    p_mw: Floats
    band_mw: Floats  # by cell: the least and the most output, between forbidden zones
    n_plants: int

    def span(self, values: Floats) -> tuple[Floats, Floats]:
        """By plant: the least and the most of a quantity given by cell and corner."""
        return (
            self.by_plant(np.minimum, values.min(axis=1)),
            self.by_plant(np.maximum, values.max(axis=1)),
        )

    def by_plant(self, pick: np.ufunc, by_cell: Floats) -> Floats:
        """Reduces the last axis. A plant with planes has no cells, and gets zero."""
        plant, first = np.unique(self.plant, return_index=True)
        picked = np.zeros((*by_cell.shape[:-1], self.n_plants))
        picked[..., plant] = pick.reduceat(by_cell, first, axis=-1)
        return picked


def curve_points(inputs: Inputs, table: str, owner: str) -> dict[int, Floats]:
    """Each owner's points, sorted by the columns in their order."""
    if inputs[table].empty:
        return {}
    frame = inputs[table].sort_values(list(inputs[table].columns))
    points = frame.drop(columns=owner).to_numpy()
    return {int(key): points[rows] for key, rows in frame.groupby(owner).indices.items()}


def by_head(points: Floats) -> list[Floats]:
    """A plant's sorted points, split into a curve for each head."""
    return np.split(points, np.flatnonzero(np.diff(points[:, 0])) + 1)


def tops_mw(points: Floats, cap_m3_per_s: Floats) -> Floats:
    """By head of a curve and limit on discharge: the most output."""
    most_mw = []
    for _, discharge, p_mw in (curve.T for curve in by_head(points)):
        passed_mw = np.where(discharge <= cap_m3_per_s[:, None], p_mw, 0).max(axis=1)
        most_mw.append(np.maximum(np.interp(cap_m3_per_s, discharge, p_mw), passed_mw))
    return np.array(most_mw)


def read_cells(inputs: Inputs, plants: pd.Index, corners: list[Floats]) -> Cells:
    """Each cell comes once for each band of output that forbidden zones leave."""
    zones = curve_points(inputs, "forbidden_zone", "hydro_plant")
    bands = [_bands_mw(zones.get(plant, np.empty((0, 2)))) for plant in plants]
    pairs = list(zip(corners, bands, strict=True))
    points = [np.repeat(cells, len(own), axis=0) for cells, own in pairs]
    head_m, discharge, p_mw = np.concatenate([np.empty((0, 4, 3)), *points]).transpose(2, 0, 1)
    plant = np.repeat(np.arange(len(plants)), [len(part) for part in points]).astype(np.int64)
    band_mw = np.vstack(
        [np.empty((0, 2)), *(np.tile(own, (len(cells), 1)) for cells, own in pairs)]
    )
    return Cells(plant, head_m, discharge, p_mw, band_mw, len(plants))


def _bands_mw(zones_mw: Floats) -> Floats:
    """From zones that are sorted by their lower end, and may overlap."""
    least_mw = np.append(-np.inf, np.maximum.accumulate(zones_mw[:, 1]))
    most_mw = np.append(zones_mw[:, 0], np.inf)
    return np.column_stack([least_mw, most_mw])[least_mw <= most_mw]


def cell_corners(points: Floats) -> Floats:
    """(head, discharge, output) by cell and corner."""
    curves = by_head(points)
    cells = []
    for lower, upper in zip(curves, curves[1:] or curves, strict=False):
        if len(lower) != len(upper):
            lower, upper = _with_matching_points(lower, upper)
        cells.append(np.stack([lower[:-1], lower[1:], upper[:-1], upper[1:]], axis=1))
    return np.concatenate(cells)


def _with_matching_points(*curves: Floats) -> list[Floats]:
    """Give each curve a point wherever, along its range of discharge, the other has one."""
    shares = [(curve[:, 1] - curve[0, 1]) / np.ptp(curve[:, 1]) for curve in curves]
    wanted = np.unique(np.round(np.concatenate(shares), 12))
    return [
        np.column_stack([np.interp(wanted, share, column) for column in curve.T])
        for share, curve in zip(shares, curves, strict=True)
    ]
