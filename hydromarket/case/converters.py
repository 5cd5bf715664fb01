"""Storages and DC lines: elements that move power one way or the other, with a loss."""

from dataclasses import dataclass

import numpy as np

from hydromarket.arrays import Flags, Floats, Ints
from hydromarket.case.costs import Costs
from hydromarket.case.frozen import Frozen, empty_without
from hydromarket.case.grid.grid import Grid
from hydromarket.case.traders import UNLIMITED_MW
from hydromarket.errors import warn
from hydromarket.messages import remedy
from hydromarket.tables.faults import Faults
from hydromarket.tables.inputs import Inputs
from hydromarket.tables.service import in_service


@dataclass(frozen=True)
class Storages(Frozen):
    """The storages ever in service. Power is positive while charging, as in pandapower."""

    element: Ints
    node: Ints
    scheduled: Flags  # otherwise fixed at its set point, with no account of its energy
    min_p_mw: Floats  # by period
    max_p_mw: Floats  # by period
    min_e_mwh: Floats  # by period
    max_e_mwh: Floats  # by period
    initial_e_mwh: Floats
    min_final_e_mwh: Floats
    charge_efficiency: Floats
    discharge_efficiency: Floats
    cost_per_h: Floats  # by period
    cost_per_mwh: Floats  # by period

    def __len__(self) -> int:
        return len(self.element)


@dataclass(frozen=True)
class Links(Frozen):
    """The DC lines in service. Power is what the sending end takes, positive from `from_node`."""

    element: Ints
    from_node: Ints
    to_node: Ints
    min_p_mw: Floats  # by period
    max_p_mw: Floats  # by period
    efficiency: Floats
    loss_mw: Floats  # by period; borne by the receiving end
    cost_per_h: Floats  # by period
    cost_per_mwh: Floats  # by period

    def __len__(self) -> int:
        return len(self.element)


@empty_without("storage")
def read_storages(inputs: Inputs, grid: Grid, costs: Costs, faults: Faults) -> Storages:
    rows, node = inputs["storage"], grid.nodes(inputs, "storage")
    available = in_service(inputs, "storage")
    live = available.any(axis=0)
    scheduled = _scheduled(inputs, available, faults)[live]
    available = available[:, live]

    def series(column: str) -> Floats:
        return inputs.series("storage", column)[:, live]

    charging, discharging = (
        series(f"{way}_efficiency_percent")[0] / 100 for way in ("charge", "discharge")
    )
    capacity_mwh = inputs.values("storage", "max_e_mwh")[live]
    initial_e_mwh = series("soc_percent")[0] / 100 * capacity_mwh
    # No period can move more than the whole capacity, which stands in for a missing power limit.
    whole_mw = np.fmax(series("max_e_mwh").max(axis=0), capacity_mwh) / inputs.duration_h[:, None]
    set_point_mw = series("p_mw") * series("scaling")
    least_mw = np.maximum(series("min_p_mw"), np.minimum(-whole_mw, series("max_p_mw")))
    most_mw = np.minimum(series("max_p_mw"), np.maximum(whole_mw / charging, series("min_p_mw")))
    cost_per_h, cost_per_mwh = costs.linear("storage", rows.index[live], inputs.n_periods)
    return Storages(
        rows.index.to_numpy()[live],
        node[live],
        scheduled,
        np.where(available, np.where(scheduled, least_mw, set_point_mw), 0),
        np.where(available, np.where(scheduled, most_mw, set_point_mw), 0),
        np.where(scheduled, series("min_e_mwh"), -np.inf),
        np.where(scheduled, series("max_e_mwh"), np.inf),
        np.where(scheduled, initial_e_mwh, 0),
        np.where(scheduled, series("min_final_e_mwh")[0], -np.inf),
        charging,
        discharging,
        cost_per_h * available,
        cost_per_mwh,
    )


def _scheduled(inputs: Inputs, available: Flags, faults: Faults) -> Flags:
    rows, live = inputs["storage"], available.any(axis=0)
    unknown = rows.soc_percent.isna() | rows.max_e_mwh.isna()
    for column in ("soc_percent", "max_e_mwh"):
        missing = live & (rows.controllable == 1) & rows[column].isna()
        faults.flag(
            "storage", rows[column], missing, "is required to schedule it" + remedy("give a value")
        )
    scheduled = (~unknown & (rows.controllable != 0)).to_numpy()
    no_set_point = ~scheduled & (available & np.isnan(inputs.series("storage", "p_mw"))).any(axis=0)
    faults.flag(
        "storage", rows.p_mw, no_set_point, "is required of a storage that is not scheduled"
    )
    if len(unsure := rows.index[live & unknown & rows.controllable.isna()]):
        warn(f"storage {unsure.tolist()}: without soc_percent and max_e_mwh it is fixed at p_mw")
    return scheduled


@empty_without("dcline")
def read_links(inputs: Inputs, grid: Grid, costs: Costs, modelled: bool) -> Links:
    """With `modelled` false there are none."""
    rows = inputs["dcline"]
    from_node, to_node = (grid.nodes(inputs, "dcline", end) for end in ("from_bus", "to_bus"))
    available = inputs.series("dcline", "in_service") > 0
    live = (from_node >= 0) & (to_node >= 0) & available.any(axis=0) & modelled
    available = available[:, live]
    max_p_mw = np.minimum(inputs.series("dcline", "max_p_mw")[:, live], UNLIMITED_MW)
    min_p_mw = inputs.series("dcline", "min_p_mw")[:, live]
    cost_per_h, cost_per_mwh = costs.linear("dcline", rows.index[live], inputs.n_periods)
    return Links(
        rows.index.to_numpy()[live],
        from_node[live],
        to_node[live],
        np.where(np.isinf(min_p_mw), -np.abs(max_p_mw), min_p_mw) * available,
        max_p_mw * available,
        1 - inputs.values("dcline", "loss_percent")[live] / 100,
        inputs.values("dcline", "loss_mw")[live] * available,
        cost_per_h * available,
        cost_per_mwh,
    )
