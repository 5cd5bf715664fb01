"""Shares out the limits of the whole horizon, so that the first days do not use them up."""

from dataclasses import dataclass

import numpy as np

from hydromarket.arrays import Floats
from hydromarket.case.case import Case
from hydromarket.case.reservoirs import HM3_PER_M3_PER_S_H


@dataclass(frozen=True)
class Targets:
    """For the end of a window."""

    volume_hm3: Floats  # least, by reservoir
    e_mwh: Floats  # least, by storage
    starts: Floats  # most since the horizon began, by unit


def binding_targets(case: Case, stop: int) -> Targets:
    """Only what the tables demand."""
    final = (case.reservoirs.min_final_volume_hm3, case.storages.min_final_e_mwh)
    volume_hm3, e_mwh = (each if stop == case.n_periods else np.minimum(each, 0) for each in final)
    return Targets(volume_hm3, e_mwh, case.units.max_startups)


def paced_targets(case: Case, stop: int) -> Targets:
    """Each budget spent at an even pace, with the inflows as they come."""
    if stop == case.n_periods:
        return binding_targets(case, stop)
    lakes, storages = case.reservoirs, case.storages
    share = case.duration_h[:stop].sum() / case.duration_h.sum()
    inflow_hm3 = HM3_PER_M3_PER_S_H * np.cumsum(case.hours * lakes.net_inflow_m3_per_s, axis=0)
    behind_hm3 = np.minimum(inflow_hm3[stop - 1] - share * inflow_hm3[-1], 0)
    volume_hm3 = _paced(lakes.initial_volume_hm3, lakes.min_final_volume_hm3, share) + behind_hm3
    e_mwh = _paced(storages.initial_e_mwh, storages.min_final_e_mwh, share)
    return Targets(
        np.minimum(volume_hm3, lakes.max_volume_hm3[stop - 1]),
        np.minimum(e_mwh, storages.max_e_mwh[stop - 1]),
        np.ceil(share * case.units.max_startups - 1e-9),
    )


def _paced(initial: Floats, final: Floats, share: float) -> Floats:
    """Without a final limit there is nothing to pace."""
    return np.where(final > 0, initial + share * (final - initial), final)
