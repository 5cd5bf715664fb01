"""The fixed output of a unit on its way to being on, and on its way back."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from hydromarket.arrays import Floats, Ints
from hydromarket.case.frozen import Frozen
from hydromarket.case.traders import Traders
from hydromarket.messages import remedy
from hydromarket.tables.faults import Faults
from hydromarket.tables.inputs import Inputs


@dataclass(frozen=True)
class Trajectory(Frozen):
    """The steps of one kind, in the order of the units. Times count from its beginning."""

    unit: Ints
    from_h: Floats
    to_h: Floats
    p_mw: Floats
    length_h: Floats  # by unit; 0 without steps
    elapsed_h: Floats  # by unit, as the horizon begins; infinite if it is not under way


def read_trajectories(
    inputs: Inputs, stations: Traders, switchable: Ints, data: dict[str, Floats], faults: Faults
) -> tuple[Trajectory, Trajectory]:
    """The start-up's and the shut-down's. `data` has the commitment table's columns by unit."""
    rows = inputs["trajectory"]
    station = stations.positions(rows.et, rows.element)
    problem = "is fixed at p_mw" + remedy(
        "give it an offer, or put the trajectory in a profile of its p_mw"
    )
    fixed = stations.fixed & stations.available.any(axis=0)
    faults.flag("trajectory", rows.element, fixed[station], problem)
    rows = rows.assign(unit=np.searchsorted(switchable, station)).sort_values("unit", kind="stable")
    starting = data["initial_trajectory_h"] > 0
    stopping = (data["initial_on"] == 0) & ~starting
    return (
        _trajectory(rows, "startup", np.where(starting, data["initial_trajectory_h"], np.inf)),
        _trajectory(rows, "shutdown", np.where(stopping, data["initial_duration_h"], np.inf)),
    )


def _trajectory(rows: pd.DataFrame, kind: str, elapsed_h: Floats) -> Trajectory:
    rows = rows[rows.kind == kind]
    unit, duration_h = rows.unit.to_numpy(), rows.duration_h.to_numpy()
    to_h = rows.groupby("unit").duration_h.cumsum().to_numpy()
    length_h = np.bincount(unit, duration_h, len(elapsed_h)).astype(float)
    return Trajectory(unit, to_h - duration_h, to_h, rows.p_mw.to_numpy(), length_h, elapsed_h)


def ceiling_mw(stations: Traders) -> Floats:
    """By period and station: the most that a step can be. Block orders are for the time on."""
    blocks, offered_mw = stations.blocks, np.zeros(stations.max_p_mw.shape)
    np.add.at(offered_mw, (blocks.period, blocks.owner), blocks.size_mw)
    return np.clip(stations.max_p_mw, 0, np.where(stations.has_orders, offered_mw, np.inf))
