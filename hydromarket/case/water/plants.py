"""Hydro plants: their linear head, (35)-(36) in (17), and the cells of their curves."""

from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd

from hydromarket.arrays import Flags, Floats, Ints
from hydromarket.case.frozen import Frozen
from hydromarket.case.traders import Traders
from hydromarket.case.water.reservoirs import Reservoirs
from hydromarket.errors import warn
from hydromarket.tables.faults import Faults
from hydromarket.tables.inputs import Inputs

_UNCOVERED_SHARE = 0.01  # of the head: what a curve may leave out without a warning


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

    def span(self, values: Floats) -> tuple[Floats, Floats]:
        """By plant: the least and the most of a quantity given by cell and corner."""
        first = np.unique(self.plant, return_index=True)[1]
        return np.minimum.reduceat(values.min(axis=1), first), np.maximum.reduceat(
            values.max(axis=1), first
        )


@dataclass(frozen=True)
class Plants(Frozen):
    """head = head_intercept_m + head_m_per_hm3 * mean volume - head_m_per_m3_per_s * release."""

    element: Ints
    gen: Ints  # index in net.gen
    reservoir: Ints
    head_intercept_m: Floats
    head_m_per_hm3: Floats
    head_m_per_m3_per_s: Floats
    by_head: Flags  # whether the curve has several heads
    cells: Cells
    curves: tuple[Floats, ...]  # by plant: its points as (head, discharge, output), sorted

    def __len__(self) -> int:
        return len(self.element)

    def head_m(self, mean_volume_hm3: Floats, release_m3_per_s: Floats) -> Floats:
        """By period and plant, from values by period and reservoir."""
        return (
            self.head_intercept_m
            + self.head_m_per_hm3 * mean_volume_hm3[:, self.reservoir]
            - self.head_m_per_m3_per_s * release_m3_per_s[:, self.reservoir]
        )

    def ends(self, plant: Ints, head_m: Floats) -> Floats:
        """The least and most discharge, then output, of each of these plants at its head."""
        ends = np.zeros((4, *head_m.shape))
        for i, points in enumerate(self.curves):
            heads_m, first = np.unique(points[:, 0], return_index=True)
            own = np.broadcast_to(plant == i, head_m.shape)
            for end, (column, pick) in enumerate(product((1, 2), (np.minimum, np.maximum))):
                ends[end][own] = np.interp(
                    head_m[own], heads_m, pick.reduceat(points[:, column], first)
                )
        return ends


def read_plants(inputs: Inputs, reservoirs: Reservoirs, faults: Faults) -> Plants:
    rows = inputs["hydro_plant"].iloc[: None if len(reservoirs) else 0]
    reservoir = inputs.positions("hydro_reservoir", rows.reservoir)
    curves = curve_points(inputs, "hydro_curve", "hydro_plant")
    corners = [_corners(curves[plant]) for plant in rows.index]
    cells = _cells(inputs, rows.index, corners)
    most_discharge = np.bincount(
        reservoir, [part[..., 1].max() for part in corners], len(reservoirs)
    )
    volumes_hm3 = np.array(
        [reservoirs.min_volume_hm3.min(axis=0), reservoirs.max_volume_hm3.max(axis=0)]
    )
    releases = _release_range(reservoirs, most_discharge)
    forebay = _chords(inputs, "forebay_curve", "reservoir", reservoirs.element, volumes_hm3)[
        :, reservoir
    ]
    tailrace = _chords(
        inputs, "tailrace_curve", "hydro_plant", rows.index.to_numpy(), releases[:, reservoir]
    )
    kept = 1 - inputs.values("hydro_plant", "head_loss_percent")[: len(rows)] / 100
    known = np.isfinite(forebay[0] + tailrace[0])
    plants = Plants(
        element=rows.index.to_numpy(),
        gen=rows.gen.fillna(-1).to_numpy(np.int64),
        reservoir=reservoir,
        head_intercept_m=np.where(
            known, kept * (forebay[0] - tailrace[0]), [part[0, 0, 0] for part in corners]
        ),
        head_m_per_hm3=np.where(known, kept * forebay[1], 0),
        head_m_per_m3_per_s=np.where(known, kept * tailrace[1], 0),
        by_head=np.array([np.ptp(part[..., 0]) > 0 for part in corners], bool),
        cells=cells,
        curves=tuple(curves[plant] for plant in rows.index),
    )
    _check_heads(inputs, plants, volumes_hm3, releases, faults)
    return plants


def _cells(inputs: Inputs, plants: pd.Index, corners: list[Floats]) -> Cells:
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
    return Cells(plant, head_m, discharge, p_mw, band_mw)


def _bands_mw(zones_mw: Floats) -> Floats:
    """From zones that are sorted by their lower end, and may overlap."""
    least_mw = np.append(-np.inf, np.maximum.accumulate(zones_mw[:, 1]))
    most_mw = np.append(zones_mw[:, 0], np.inf)
    return np.column_stack([least_mw, most_mw])[least_mw <= most_mw]


def curve_points(inputs: Inputs, table: str, owner: str) -> dict[int, Floats]:
    """Each owner's points, sorted by the columns in their order."""
    if inputs[table].empty:
        return {}
    frame = inputs[table].sort_values(list(inputs[table].columns))
    points = frame.drop(columns=owner).to_numpy()
    return {int(key): points[rows] for key, rows in frame.groupby(owner).indices.items()}


def _corners(points: Floats) -> Floats:
    """(head, discharge, output) by cell and corner."""
    curves = np.split(points, np.flatnonzero(np.diff(points[:, 0])) + 1)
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


def _release_range(reservoirs: Reservoirs, most_discharge: np.ndarray) -> Floats:
    """The release limits; without an upper one, full turbines and the least spill."""
    least = reservoirs.min_release_m3_per_s.min(axis=0)
    most = reservoirs.max_release_m3_per_s.max(axis=0)
    reachable = np.maximum(most_discharge + reservoirs.min_spill_m3_per_s.max(axis=0), least)
    return np.array([least, np.where(np.isfinite(most), most, reachable)])


def _chords(inputs: Inputs, table: str, owner: str, elements: Ints, ends: Floats) -> Floats:
    """The intercept and slope of each element's chord between its two ends; NaN without a curve."""
    points = curve_points(inputs, table, owner)
    chords = np.full((2, len(elements)), np.nan)
    beyond = []
    for position, (element, span) in enumerate(zip(elements, ends.T, strict=True)):
        if element in points:
            x, y = points[element].T
            elevation_m = extended_line(x, y, span)
            slope = np.diff(elevation_m)[0] / np.ptp(span) if np.ptp(span) else 0.0
            chords[:, position] = elevation_m[0] - slope * span[0], slope
            if len(x) > 1 and max(x[0] - span[0], span[1] - x[-1]) > 0.01 * np.ptp(x):
                beyond.append(
                    f"{owner} {element} ({x[0]:g} to {x[-1]:g}, needed {span[0]:g} to {span[1]:g})"
                )
    if beyond:
        warn(f"{table} is extended in a straight line beyond its points for {', '.join(beyond)}")
    return chords


def extended_line(x: Floats, y: Floats, at: Floats) -> Floats:
    """Straight between the points, and straight on beyond them."""
    if len(x) == 1:
        return np.full(len(at), y[0])
    left = np.clip(np.searchsorted(x, at) - 1, 0, len(x) - 2)
    return y[left] + (at - x[left]) * np.diff(y)[left] / np.diff(x)[left]


def _check_heads(
    inputs: Inputs, plants: Plants, volumes_hm3: Floats, releases: Floats, faults: Faults
) -> None:
    """A plant runs only at heads that its curve spans."""
    reachable_m = plants.head_m(volumes_hm3[[0, 0, 1, 1]], releases[[0, 1, 0, 1]])
    lowest_m, highest_m = plants.cells.span(plants.cells.head_m)
    least_m, most_m = reachable_m.min(axis=0), reachable_m.max(axis=0)
    missed = plants.by_head & ((lowest_m > most_m + 1e-9) | (highest_m < least_m - 1e-9))
    curve = inputs["hydro_curve"]
    uncovered_m = np.maximum(lowest_m - least_m, most_m - highest_m)
    for i in np.flatnonzero(plants.by_head & (uncovered_m > _UNCOVERED_SHARE * highest_m) | missed):
        mismatch = (
            f"the heads of {inputs.label('hydro_plant', plants.element[i])} span "
            f"{lowest_m[i]:g} to "
            f"{highest_m[i]:g} m, but its elevations give {least_m[i]:.2f} to {most_m[i]:.2f} m"
        )
        if missed[i]:
            row = curve.index[curve.hydro_plant == plants.element[i]][0]
            problem = (
                f"{mismatch}, so it could never run; extend the curve or correct the elevations"
            )
            faults.add("hydro_curve", row, "head_m", curve.head_m[row], problem)
        else:
            warn(f"{mismatch}; it will be off at heads beyond its curve")


def check_outputs(inputs: Inputs, plants: Plants, stations: Traders, faults: Faults) -> None:
    """A plant runs only at outputs that both its curve and its gen allow."""
    station = stations.positions(np.full(len(plants), "gen"), plants.gen)
    lowest_mw, highest_mw = plants.cells.span(plants.cells.p_mw)
    least_mw, most_mw = stations.min_p_mw[:, station], stations.max_p_mw[:, station]
    wanted = most_mw > 0
    for column, limit_mw, outside in (
        ("min_p_mw", least_mw, least_mw > highest_mw + 1e-9),
        ("max_p_mw", most_mw, most_mw < lowest_mw - 1e-9),
    ):
        for i in np.flatnonzero(wanted.any(axis=0) & (outside | ~wanted).all(axis=0)):
            problem = (
                f"the curve of {inputs.label('hydro_plant', plants.element[i])} spans "
                f"{lowest_mw[i]:g} "
                f"to {highest_mw[i]:g} MW, so it could never run; correct the limit, the offer "
                "or the curve"
            )
            faults.add("gen", plants.gen[i], column, limit_mw[:, i].max(), problem)
    idle = (
        stations.fixed[station] & stations.available[:, station].any(axis=0) & ~wanted.any(axis=0)
    )
    if idle.any():
        names = ", ".join(inputs.label("hydro_plant", plant) for plant in plants.element[idle])
        warn(f"{names}: with neither an offer nor a cost nor a p_mw, a plant never runs")
