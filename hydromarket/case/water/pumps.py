"""Pumps: loads that lift water."""

from dataclasses import dataclass

import numpy as np

from hydromarket.arrays import Flags, Floats, Ints
from hydromarket.case.frozen import Frozen, empty_without
from hydromarket.tables.inputs import Inputs


@dataclass(frozen=True)
class Pumps(Frozen):
    element: Ints
    load: Ints
    target: Ints
    min_p_mw: Floats  # by period, while pumping
    max_p_mw: Floats  # by period
    flow_m3_per_s_per_mw: Floats
    exclusive: Flags
    source: Ints  # -1: from outside

    def __len__(self) -> int:
        return len(self.element)

    def exclusions(self, plant_reservoir: Ints) -> tuple[Ints, ...]:
        """The pairs of a pump and a plant that may not run together."""
        return np.nonzero(self.exclusive[:, None] & (self.target[:, None] == plant_reservoir))

    def lifting(self, n_reservoirs: int) -> Floats:
        """By pump and reservoir: the m3/s gained for each MW."""
        lake = np.arange(n_reservoirs)
        sign = 1.0 * (self.target[:, None] == lake) - (self.source[:, None] == lake)
        return sign * self.flow_m3_per_s_per_mw[:, None]


@empty_without("hydro_pump")
def read_pumps(inputs: Inputs, modelled: bool) -> Pumps:
    """With `modelled` false there are none."""
    kept = slice(None if modelled else 0)
    rows = inputs["hydro_pump"].iloc[kept]
    return Pumps(
        element=rows.index.to_numpy(),
        load=inputs.positions("load", rows.load),
        target=inputs.positions("hydro_reservoir", rows.to_reservoir),
        min_p_mw=inputs.series("hydro_pump", "min_p_mw")[:, kept],
        max_p_mw=inputs.series("hydro_pump", "max_p_mw")[:, kept],
        flow_m3_per_s_per_mw=rows.flow_m3_per_s_per_mw.to_numpy(),
        exclusive=inputs.values("hydro_pump", "exclusive")[kept] > 0,
        source=inputs.positions("hydro_reservoir", rows.from_reservoir),
    )
