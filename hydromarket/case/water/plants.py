"""Hydro plants: their linear head, (17), and the range of their output."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from hydromarket.arrays import Flags, Floats, Ints
from hydromarket.case.frozen import Frozen, empty_without
from hydromarket.case.traders import Traders
from hydromarket.case.water.curves import Cells, cell_corners, curve_points, read_cells, tops_mw
from hydromarket.case.water.levels import chords, release_range
from hydromarket.case.water.planes import Planes, read_planes
from hydromarket.case.water.reservoirs import Reservoirs
from hydromarket.errors import warn
from hydromarket.messages import remedy
from hydromarket.tables.faults import Faults
from hydromarket.tables.inputs import Inputs

_UNCOVERED_SHARE = 0.01  # of the head: what a curve may leave out without a warning


@dataclass(frozen=True)
class Plants(Frozen):
    """head = head_intercept_m + head_m_per_hm3 * mean volume - head_m_per_m3_per_s * release."""

    element: Ints
    gen: Ints  # index in net.gen
    reservoir: Ints
    head_intercept_m: Floats  # NaN with planes, which need no head
    head_m_per_hm3: Floats
    head_m_per_m3_per_s: Floats
    by_head: Flags  # whether the curve has several heads
    cells: Cells
    curves: dict[int, Floats]  # by position: its points as (head, discharge, output), sorted
    planes: Planes
    switches: Flags  # whether it is on or off, rather than always on
    max_discharge_m3_per_s: Floats  # by period, as the next
    most_mw: Floats  # at the best head or volume; infinite if planes set no limit

    def __len__(self) -> int:
        return len(self.element)

    @property
    def by_curve(self) -> Flags:
        return ~np.isin(np.arange(len(self)), self.planes.plant)

    @property
    def most_discharge_m3_per_s(self) -> Floats:
        """By period and plant: its limit, or the end of its curve."""
        end = np.where(self.by_curve, self.cells.span(self.cells.discharge_m3_per_s)[1], np.inf)
        return np.minimum(self.max_discharge_m3_per_s, end)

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
        for i, points in self.curves.items():
            heads_m, first = np.unique(points[:, 0], return_index=True)
            own = np.broadcast_to(plant == i, head_m.shape)
            for end, (column, pick) in enumerate(product((1, 2), (np.minimum, np.maximum))):
                ends[end][own] = np.interp(
                    head_m[own], heads_m, pick.reduceat(points[:, column], first)
                )
        return ends

    def range_mw(self, head_m: Floats, slot: Ints | None = None) -> Floats:
        """The least and most output of the curves, within the limit on discharge.

        The heads are by period and plant, or at these flat indices into such an array.
        """
        slot = np.arange(head_m.size).reshape(head_m.shape) if slot is None else slot
        period, plant = np.divmod(slot, len(self))
        range_mw = self.ends(plant, head_m)[2:]
        for i, points in self.curves.items():
            if np.isfinite(cap := self.max_discharge_m3_per_s[:, i]).any():
                own, heads_m = plant == i, np.unique(points[:, 0])
                shares = [np.interp(head_m[own], heads_m, each) for each in np.eye(len(heads_m))]
                range_mw[1][own] = (shares * tops_mw(points, cap)[:, period[own]]).sum(axis=0)
        return range_mw


def switching_plants(inputs: Inputs) -> Flags:
    """By row: those with a curve, a commitment row, or a pump that they must give way to."""
    rows, units, pumps = inputs["hydro_plant"], inputs["commitment"], inputs["hydro_pump"]
    return (
        ~rows.index.isin(inputs["hydro_plane"].hydro_plant)
        | rows.gen.isin(units.element[units.et == "gen"]).to_numpy()
        | rows.reservoir.isin(pumps.to_reservoir[pumps.exclusive != 0]).to_numpy()
    )


@empty_without("hydro_reservoir", "hydro_plant", "hydro_curve", "hydro_plane")
def read_plants(inputs: Inputs, reservoirs: Reservoirs, faults: Faults) -> Plants:
    rows = inputs["hydro_plant"].iloc[: None if len(reservoirs) else 0]
    reservoir = inputs.positions("hydro_reservoir", rows.reservoir)
    points = curve_points(inputs, "hydro_curve", "hydro_plant")
    curves = {i: points[plant] for i, plant in enumerate(rows.index) if plant in points}
    planes, by_curve = read_planes(inputs, len(rows) > 0), rows.index.isin([*points])
    corners = [
        cell_corners(curves[i]) if by_curve[i] else np.empty((0, 4, 3)) for i in range(len(rows))
    ]
    cells = read_cells(inputs, rows.index, corners)
    cap = inputs.series("hydro_plant", "max_discharge_m3_per_s")[:, : len(rows)]
    turbines = np.where(
        by_curve, cells.span(cells.discharge_m3_per_s)[1], np.nan_to_num(cap.max(axis=0), posinf=0)
    )
    most_discharge = np.bincount(reservoir, turbines, len(reservoirs))
    volumes_hm3 = np.array(
        [reservoirs.min_volume_hm3.min(axis=0), reservoirs.max_volume_hm3.max(axis=0)]
    )
    releases = release_range(reservoirs, most_discharge)
    forebay = chords(inputs, "forebay_curve", "reservoir", reservoirs.element, volumes_hm3)[
        :, reservoir
    ]
    tailrace, curved = np.full((2, len(rows)), np.nan), rows.index[by_curve].to_numpy()
    tailrace[:, by_curve] = chords(
        inputs, "tailrace_curve", "hydro_plant", curved, releases[:, reservoir[by_curve]]
    )
    kept = 1 - inputs.values("hydro_plant", "head_loss_percent")[: len(rows)] / 100
    known = np.isfinite(forebay[0] + tailrace[0])
    lowest_m, highest_m = cells.span(cells.head_m)
    plants = Plants(
        element=rows.index.to_numpy(),
        gen=rows.gen.fillna(-1).to_numpy(np.int64),
        reservoir=reservoir,
        head_intercept_m=np.where(
            known, kept * (forebay[0] - tailrace[0]), np.where(by_curve, lowest_m, np.nan)
        ),
        head_m_per_hm3=np.where(known, kept * forebay[1], 0),
        head_m_per_m3_per_s=np.where(known, kept * tailrace[1], 0),
        by_head=highest_m > lowest_m,
        cells=cells,
        curves=curves,
        planes=planes,
        switches=switching_plants(inputs)[: len(rows)],
        max_discharge_m3_per_s=cap,
        most_mw=_most_mw(curves, planes, cap, reservoirs, reservoir),
    )
    _check_heads(inputs, plants, volumes_hm3, releases, faults)
    return plants


def _most_mw(
    curves: dict[int, Floats], planes: Planes, cap: Floats, lakes: Reservoirs, lake: Ints
) -> Floats:
    volume_hm3 = np.array([lakes.mean_volume_hm3(end) for end in lakes.possible_volume_hm3])
    spill = np.array([lakes.min_spill_m3_per_s, lakes.max_spill_m3_per_s])
    best_mw = planes.terms_mw(cap, volume_hm3[:, :, lake], spill[:, :, lake]).max(axis=1)
    most_mw = np.maximum(planes.lowest(planes.p_mw + best_mw.sum(axis=0), len(lake)), 0)
    for i, points in curves.items():
        most_mw[:, i] = tops_mw(points, cap[:, i]).max(axis=0)
    return most_mw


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
            "the heads of "
            + inputs.label("hydro_plant", plants.element[i])
            + f" span {lowest_m[i]:g} to "
            f"{highest_m[i]:g} m, but its elevations give {least_m[i]:.2f} to {most_m[i]:.2f} m"
        )
        if missed[i]:
            row = curve.index[curve.hydro_plant == plants.element[i]][0]
            problem = (
                mismatch
                + ", so it could never run"
                + remedy("extend the curve or correct the elevations")
            )
            faults.add("hydro_curve", row, "head_m", curve.head_m[row], problem)
        else:
            warn(mismatch + "; it will be off at heads beyond its curve")


def check_outputs(inputs: Inputs, plants: Plants, stations: Traders, faults: Faults) -> None:
    """A plant runs only at outputs that both its gen and its curve or planes allow."""
    station = stations.positions(np.full(len(plants), "gen"), plants.gen)
    lowest_mw, highest_mw = plants.cells.span(plants.cells.p_mw)[0], plants.most_mw.max(axis=0)
    least_mw, most_mw = stations.min_p_mw[:, station], stations.max_p_mw[:, station]
    wanted = most_mw > 0
    for column, limit_mw, outside in (
        ("min_p_mw", least_mw, least_mw > highest_mw + 1e-9),
        ("max_p_mw", most_mw, most_mw < lowest_mw - 1e-9),
    ):
        for i in np.flatnonzero(wanted.any(axis=0) & (outside | ~wanted).all(axis=0)):
            shape, spans = ("curve", "spans") if i in plants.curves else ("planes", "span")
            capped = np.isfinite(plants.max_discharge_m3_per_s[:, i]).all()
            problem = (
                f"the {shape} of "
                + inputs.label("hydro_plant", plants.element[i])
                + f" {spans} {lowest_mw[i]:g} to {highest_mw[i]:g} "
                f"MW{' within max_discharge_m3_per_s' * bool(capped)}, so it could never run"
                + remedy(f"correct the limit, the offer or the {shape}")
            )
            faults.add("gen", plants.gen[i], column, limit_mw[:, i].max(), problem)
    idle = (
        stations.fixed[station] & stations.available[:, station].any(axis=0) & ~wanted.any(axis=0)
    )
    problem = "with neither an offer nor a cost nor a p_mw, a plant never runs"
    inputs.doubt("hydro_plant", plants.element[idle], problem)
