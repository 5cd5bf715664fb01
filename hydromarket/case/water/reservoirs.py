"""Reservoirs and their limits."""

from dataclasses import dataclass

import numpy as np

from hydromarket.arrays import Flags, Floats, Ints, lagged
from hydromarket.case.frozen import Frozen, empty_without
from hydromarket.tables.declaration.water_schema import HYDRO_RESERVOIR
from hydromarket.tables.inputs import Inputs

HM3_PER_M3_PER_S_H = 0.0036  # the paper's D1


@dataclass(frozen=True)
class Reservoirs(Frozen):
    """Names are the table's."""

    element: Ints
    min_volume_hm3: Floats  # by period
    max_volume_hm3: Floats  # by period
    initial_volume_hm3: Floats
    min_final_volume_hm3: Floats
    inflow_m3_per_s: Floats  # by period
    min_release_m3_per_s: Floats  # by period
    max_release_m3_per_s: Floats  # by period
    release_ramp_m3_per_s_per_h: Floats  # by period
    initial_release_m3_per_s: Floats  # NaN: not tied
    min_spill_m3_per_s: Floats  # by period
    max_spill_m3_per_s: Floats  # by period
    withdrawal_m3_per_s: Floats  # by period
    evaporation_m3_per_s: Floats  # by period
    final_water_value_per_hm3: Floats
    penalty_price_per_hm3: Floats  # infinite where the limits are hard

    def __len__(self) -> int:
        return len(self.element)

    @property
    def net_inflow_m3_per_s(self) -> Floats:
        return self.inflow_m3_per_s - self.withdrawal_m3_per_s - self.evaporation_m3_per_s

    @property
    def soft(self) -> Flags:
        """Whether its limits on volume and release may be broken."""
        return np.isfinite(self.penalty_price_per_hm3)

    @property
    def least_volume_hm3(self) -> Floats:
        """By period: the lower limit, with the final volume in the last."""
        least_hm3 = self.min_volume_hm3.copy()
        least_hm3[-1] = np.maximum(least_hm3[-1], self.min_final_volume_hm3)
        return least_hm3

    @property
    def possible_volume_hm3(self) -> Floats:
        """The lower ends, then the upper, by period: those that no schedule can pass."""
        return self._unless_soft(self.min_volume_hm3, self.max_volume_hm3)

    @property
    def possible_release_m3_per_s(self) -> Floats:
        """Likewise."""
        return self._unless_soft(self.min_release_m3_per_s, self.max_release_m3_per_s)

    def _unless_soft(self, least: Floats, most: Floats) -> Floats:
        return np.array([np.where(self.soft, 0, least), np.where(self.soft, np.inf, most)])

    def mean_volume_hm3(self, volume_hm3: Floats) -> Floats:
        """Over each period, from the volumes at the periods' ends."""
        return (volume_hm3 + lagged(volume_hm3, self.initial_volume_hm3)) / 2


@empty_without("hydro_reservoir")
def read_reservoirs(inputs: Inputs, modelled: bool) -> Reservoirs:
    """With `modelled` false there are none."""
    kept = slice(None if modelled else 0)
    data = {
        column.name: (inputs.series if column.varies else inputs.values)(
            "hydro_reservoir", column.name
        )[..., kept]
        for column in HYDRO_RESERVOIR.columns[1:]
    }
    element = inputs["hydro_reservoir"].index.to_numpy()[kept]
    return Reservoirs(element=element, **data)
