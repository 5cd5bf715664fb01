"""What the water that is left at the end is worth."""

from dataclasses import dataclass

import numpy as np

from hydromarket.arrays import Floats, sum_columns
from hydromarket.case.frozen import Frozen, empty_without
from hydromarket.case.water.reservoirs import HM3_PER_M3_PER_S_H, Reservoirs
from hydromarket.case.water.rivers import Parcels, Rivers
from hydromarket.tables.inputs import Inputs


@dataclass(frozen=True)
class Future(Frozen):
    """Each reservoir's own value, and the highest of the cuts, apply together."""

    value_per_hm3: Floats  # by reservoir
    cut_cost: Floats
    cut_value_per_hm3: Floats  # by cut and reservoir

    def __bool__(self) -> bool:
        return bool(self.value_per_hm3.any() or len(self.cut_cost))

    def cuts(self, water_hm3: Floats) -> Floats:
        return self.cut_cost - self.cut_value_per_hm3 @ water_hm3

    def cost(self, water_hm3: Floats) -> float:
        highest = self.cuts(water_hm3).max() if len(self.cut_cost) else 0.0
        return float(highest - self.value_per_hm3 @ water_hm3)


def water_hm3(volume_hm3: Floats, rivers: Rivers, on_its_way: Parcels) -> Floats:
    """By reservoir: what it holds, and what is on its way to it."""
    due = on_its_way.due(np.zeros(1), len(rivers))
    return volume_hm3 + HM3_PER_M3_PER_S_H * sum_columns(due, rivers.target, len(volume_hm3))[0]


@empty_without("hydro_reservoir")
def read_future(inputs: Inputs, reservoirs: Reservoirs) -> Future:
    kept = slice(None if len(reservoirs) else 0)
    cuts, terms = inputs["future_cost_cut"].iloc[kept], inputs["future_cost_term"].iloc[kept]
    values = np.zeros((len(cuts), len(reservoirs)))
    cut = inputs.positions("future_cost_cut", terms.future_cost_cut)
    values[cut, inputs.positions("hydro_reservoir", terms.reservoir)] = terms.water_value_per_hm3
    return Future(reservoirs.final_water_value_per_hm3, cuts.cost.to_numpy(), values)
