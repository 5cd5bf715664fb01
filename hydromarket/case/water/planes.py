"""Production planes, which a plant may have in place of a curve."""

from dataclasses import dataclass

import numpy as np

from hydromarket.arrays import Floats, Ints
from hydromarket.case.frozen import Frozen
from hydromarket.tables.inputs import Inputs


@dataclass(frozen=True)
class Planes(Frozen):
    """An entry for each plane. Names are the table's."""

    element: Ints
    plant: Ints
    p_mw: Floats
    mw_per_m3_per_s: Floats
    mw_per_hm3: Floats
    mw_per_spill_m3_per_s: Floats
    zone_plant: Ints  # by forbidden zone of a plant with planes, as the next
    zone_mw: Floats  # its lower end and its upper

    def __len__(self) -> int:
        return len(self.element)

    def terms_mw(self, discharge: Floats, mean_volume_hm3: Floats, spill: Floats) -> Floats:
        """Each plane's three terms, from values whose last axis is by plant. They may be inf."""
        slopes = (self.mw_per_m3_per_s, self.mw_per_hm3, self.mw_per_spill_m3_per_s)
        values = np.broadcast_arrays(discharge, mean_volume_hm3, spill)
        return np.array(
            [
                slope * np.where(slope == 0, 0, value[..., self.plant])
                for slope, value in zip(slopes, values, strict=True)
            ]
        )

    def lowest(self, by_plane: Floats, n_plants: int) -> Floats:
        """Along the last axis, by plant; infinite for a plant with a curve."""
        lowest = np.full((*by_plane.shape[:-1], n_plants), np.inf)
        np.minimum.at(lowest.T, self.plant, by_plane.T)
        return lowest

    def allowed_mw(self, discharge: Floats, mean_volume_hm3: Floats, spill: Floats) -> Floats:
        """The most output. The last axis of the arguments and of the result is by plant."""
        heights_mw = self.p_mw + self.terms_mw(discharge, mean_volume_hm3, spill).sum(axis=0)
        return self.lowest(heights_mw, discharge.shape[-1])


def read_planes(inputs: Inputs, modelled: bool) -> Planes:
    """With `modelled` false there are none."""
    kept = slice(None if modelled else 0)
    rows, zones = inputs["hydro_plane"].iloc[kept], inputs["forbidden_zone"]
    zones = zones[zones.hydro_plant.isin(rows.hydro_plant)]
    return Planes(
        element=rows.index.to_numpy(),
        plant=inputs.positions("hydro_plant", rows.hydro_plant),
        p_mw=rows.p_mw.to_numpy(),
        mw_per_m3_per_s=rows.mw_per_m3_per_s.to_numpy(),
        mw_per_hm3=inputs.values("hydro_plane", "mw_per_hm3")[kept],
        mw_per_spill_m3_per_s=inputs.values("hydro_plane", "mw_per_spill_m3_per_s")[kept],
        zone_plant=inputs.positions("hydro_plant", zones.hydro_plant),
        zone_mw=zones[["min_p_mw", "max_p_mw"]].to_numpy(),
    )
