"""Reservoirs, and how water travels between them."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from hydromarket.arrays import Floats, Ints, ranges, sum_columns
from hydromarket.case.frozen import Frozen
from hydromarket.tables.schema import HYDRO_RESERVOIR
from hydromarket.tables.sheets import Sheets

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
    in_transit_m3_per_s: Floats  # by period: arrives from releases before the horizon
    routing: sp.csr_array  # arrivals = routing @ releases, both flattened period by period

    def __len__(self) -> int:
        return len(self.element)


def read_reservoirs(sheets: Sheets, modelled: bool) -> Reservoirs:
    """With `modelled` false there are none."""
    kept = slice(None if modelled else 0)
    data = {
        column.name: (sheets.series if column.varies else sheets.values)(
            "hydro_reservoir", column.name
        )[..., kept]
        for column in HYDRO_RESERVOIR.columns[1:]
    }
    element = sheets["hydro_reservoir"].index.to_numpy()[kept]
    links = sheets["cascade_link"].iloc[kept]
    source = sheets.positions("hydro_reservoir", links.from_reservoir)
    target = sheets.positions("hydro_reservoir", links.to_reservoir)
    delay_h = sheets.values("cascade_link", "delay_h")[kept]
    edges_h = np.append(0, np.cumsum(sheets.duration_h))
    waiting = np.clip((delay_h - edges_h[:-1, None]) / sheets.duration_h[:, None], 0, 1)
    in_transit = waiting * sheets.series("cascade_link", "initial_flow_m3_per_s")[:, kept]
    return Reservoirs(
        element=element,
        in_transit_m3_per_s=sum_columns(in_transit, target, len(element)),
        routing=_routing(edges_h, source, target, delay_h, len(element)),
        **data,
    )


def _routing(
    edges_h: Floats, source: Ints, target: Ints, delay_h: Floats, n_reservoirs: int
) -> sp.csr_array:
    """A period's release arrives over the same span of time, `delay_h` later."""
    n_periods = len(edges_h) - 1
    sent, link = (axis.ravel() for axis in np.indices((n_periods, len(source))))
    begin_h, end_h = edges_h[sent] + delay_h[link], edges_h[sent + 1] + delay_h[link]
    stop = np.minimum(np.searchsorted(edges_h, end_h), n_periods)
    parcel, arrives = ranges(np.searchsorted(edges_h, begin_h, "right") - 1, stop)
    overlap_h = np.minimum(end_h[parcel], edges_h[arrives + 1]) - np.maximum(
        begin_h[parcel], edges_h[arrives]
    )
    share = np.round(overlap_h / np.diff(edges_h)[arrives], 12)
    rows = arrives * n_reservoirs + target[link[parcel]]
    columns = sent[parcel] * n_reservoirs + source[link[parcel]]
    return sp.csr_array((share, (rows, columns)), (n_periods * n_reservoirs,) * 2)
