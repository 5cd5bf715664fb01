"""Reservoirs and their limits."""

from dataclasses import dataclass

from hydromarket.arrays import Floats, Ints, lagged
from hydromarket.case.frozen import Frozen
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

    def __len__(self) -> int:
        return len(self.element)

    @property
    def net_inflow_m3_per_s(self) -> Floats:
        return self.inflow_m3_per_s - self.withdrawal_m3_per_s - self.evaporation_m3_per_s

    def mean_volume_hm3(self, volume_hm3: Floats) -> Floats:
        """Over each period, from the volumes at the periods' ends."""
        return (volume_hm3 + lagged(volume_hm3, self.initial_volume_hm3)) / 2


def read_reservoirs(inputs: Inputs, modelled: bool) -> Reservoirs:
    """With `modelled` false there are none."""
    kept = slice(None if modelled else 0)
    data = {
        column.name: (inputs.series if column.varies else inputs.values)(
            "hydro_reservoir", column.name
        )[..., kept]
        for column in HYDRO_RESERVOIR.columns[1:]
    }
    return Reservoirs(element=inputs["hydro_reservoir"].index.to_numpy()[kept], **data)
