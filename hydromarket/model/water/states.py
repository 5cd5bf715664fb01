"""The states of each plant in each period, as polytopes: off, or on in one cell of its curve."""

from dataclasses import dataclass, replace

import numpy as np

from hydromarket.arrays import Flags, Floats, Ints
from hydromarket.case.case import Case
from hydromarket.model.water.envelope import Envelope
from hydromarket.model.water.polytopes import Polytopes, prisms

OFF = -1
_LEVEL, _RELEASE, _DISCHARGE, _OUTPUT = range(4)


@dataclass(frozen=True)
class Vertices:
    """An entry for each vertex of each state that can be reached, sorted by state."""

    slot: Ints  # period * number of plants + plant
    cell: Ints  # or OFF
    level_m: Floats  # what the mean volume adds to the head, above what the initial volume adds
    release_m3_per_s: Floats
    discharge_m3_per_s: Floats
    p_mw: Floats

    @property
    def on(self) -> Flags:
        return self.cell != OFF

    @property
    def state(self) -> Ints:
        """Numbers the states from zero."""
        return np.cumsum(np.append(0, (np.diff(self.slot) != 0) | (np.diff(self.cell) != 0)))

    def head_m(self, case: Case) -> Floats:
        plants, plant = case.plants, self.slot % len(case.plants)
        drop_m = (plants.head_m_per_m3_per_s * plants.by_head)[plant] * self.release_m3_per_s
        return _initial_head_m(case)[plant] + self.level_m - drop_m

    def position(self, case: Case) -> Floats:
        """Where in the curve a vertex lies: by head, discharge and, beside a zone, output."""
        # A simple plant's output decides, since what it need not discharge it can spill.
        simple = is_simple(case)[self.slot % len(case.plants)]
        position = [self.head_m(case), np.where(simple, self.p_mw, self.discharge_m3_per_s)]
        zoned = np.isfinite(case.plants.cells.band_mw).sum(axis=1) > 0
        return np.column_stack(
            [*position, self.p_mw * zoned[self.cell]] if zoned.any() else position
        )


def is_simple(case: Case) -> Flags:
    """By plant: whether its curve has one head and it can run on no water at all.

    Level and release then decide nothing, so its states leave them out and have few vertices.
    """
    cells = case.plants.cells
    from_nothing = (cells.discharge_m3_per_s == 0) & (cells.p_mw == 0) & (cells.band_mw[:, :1] <= 0)
    no_minimum = (case.stations.min_p_mw[:, case.plant_station] <= 0).all(axis=0)
    return cells.span(from_nothing)[1].astype(bool) & no_minimum & ~case.plants.by_head


def plant_states(case: Case, envelope: Envelope) -> Vertices:
    plants = case.plants
    initial_hm3 = case.reservoirs.initial_volume_hm3
    level = np.sort(
        plants.head_m_per_hm3
        * plants.by_head
        * (envelope.mean_volume_hm3 - initial_hm3)[:, :, plants.reservoir],
        axis=0,
    )
    release, spill = (
        ends[:, :, plants.reservoir]
        for ends in (envelope.release_m3_per_s, envelope.spill_m3_per_s)
    )
    # What passes the plant by is the spill and, on a shared reservoir, the others' discharge.
    shared = np.bincount(plants.reservoir)[plants.reservoir] > 1
    bypass = np.array([spill[0], np.where(shared, release[1], spill[1])])
    simple = is_simple(case)
    bypass = np.where(simple, 0, bypass)
    release = np.where(simple, np.reshape([0, np.inf], (2, 1, 1)), release)
    output = np.array([case.stations.min_p_mw, case.stations.max_p_mw])[:, :, case.plant_station]
    level, release, bypass, output = (
        ends.reshape(2, -1) for ends in (level, release, bypass, output)
    )

    period, cell = (axis.ravel() for axis in np.indices((case.n_periods, len(plants.cells.plant))))
    slot = period * len(plants) + plants.cells.plant[cell]
    running = prisms(*(_cell_corners(case, cell, end[slot]) for end in bypass))
    least_mw, most_mw = plants.cells.band_mw[cell].T
    allowed_mw = np.array(
        [np.maximum(output[0, slot], least_mw), np.minimum(output[1, slot], most_mw)]
    )
    running = _between(running, _OUTPUT, allowed_mw)
    for coordinate, ends in ((_LEVEL, level), (_RELEASE, release)):
        running = _between(running, coordinate, ends[:, slot])
    # A plant with planes has no states: no release fits these ends.
    release = np.where(np.tile(plants.by_curve, case.n_periods), release, -1)
    idle = _between(prisms(*(_idle_corners(level, end) for end in bypass)), _RELEASE, release)

    # Infeasible; one stray vertex lets the solver say so.
    if not len(idle.owner) + len(running.owner):
        idle = prisms(*np.full((2, 1, 1, 4), -1.0))
        idle = replace(idle, owner=idle.owner + plants.by_curve.argmax())
    slots = np.concatenate([idle.owner, slot[running.owner]])
    cells = np.concatenate([np.full(len(idle.owner), OFF), cell[running.owner]])
    order = np.lexsort([cells, slots])
    points = np.vstack([idle.points, running.points])[order]
    return Vertices(slots[order], cells[order], *np.where(np.abs(points) < 1e-10, 0, points).T)


def _cell_corners(case: Case, cell: Ints, bypass_m3_per_s: Floats) -> Floats:
    """(38)-(41) at each corner, with the level that (17) then requires."""
    plants, cells = case.plants, case.plants.cells
    plant = cells.plant[cell, None]
    release = cells.discharge_m3_per_s[cell] + bypass_m3_per_s[:, None]
    level_m = (
        cells.head_m[cell]
        + plants.head_m_per_m3_per_s[plant] * release
        - _initial_head_m(case)[plant]
    )
    return np.stack(
        [
            level_m * plants.by_head[plant],
            release,
            cells.discharge_m3_per_s[cell],
            cells.p_mw[cell],
        ],
        axis=-1,
    )


def _initial_head_m(case: Case) -> Floats:
    """By plant, at the initial volume and no release."""
    plants = case.plants
    initial_hm3 = case.reservoirs.initial_volume_hm3[plants.reservoir]
    return plants.head_intercept_m + plants.head_m_per_hm3 * initial_hm3


def _idle_corners(level_m: Floats, bypass_m3_per_s: Floats) -> Floats:
    """Off, the head is free."""
    corners = np.zeros((level_m.shape[1], 2, 4))
    corners[:, :, _LEVEL], corners[:, :, _RELEASE] = level_m.T, bypass_m3_per_s[:, None]
    return corners


def _between(polytopes: Polytopes, coordinate: int, ends: Floats) -> Polytopes:
    for sign, end in zip((-1, 1), ends, strict=True):
        polytopes = polytopes.cut(sign * (polytopes.points[:, coordinate] - end[polytopes.owner]))
    return polytopes
