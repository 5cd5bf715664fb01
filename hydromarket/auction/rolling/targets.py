"""Shares out the limits of the whole horizon, so that the first days do not use them up."""

from dataclasses import dataclass, replace

import numpy as np

from hydromarket.arrays import Floats, sum_columns
from hydromarket.auction.rolling.budgets import budget_targets, whole_budgets
from hydromarket.case.case import Case
from hydromarket.case.water.reservoirs import HM3_PER_M3_PER_S_H
from hydromarket.model.water.envelope import least_volumes_hm3


@dataclass(frozen=True)
class Targets:
    """For the end of a window."""

    volume_hm3: Floats  # least, by reservoir
    e_mwh: Floats  # least, by storage
    starts: Floats  # most since the horizon began, by unit
    budgets: Floats  # least, then most, since the horizon began, by group limit


def targets(case: Case, stop: int) -> list[Targets]:
    """For a window that ends before period `stop`: the wanted, the needed, then none."""
    lakes, storages = case.reservoirs, case.storages
    if stop == case.n_periods:
        final = (lakes.min_final_volume_hm3, storages.min_final_e_mwh, case.units.max_startups)
        return [Targets(*final, whole_budgets(case))]
    paced_budgets, needed_budgets = budget_targets(case, stop)
    chargeable_mwh = storages.charge_efficiency * (
        case.duration_h[stop:] @ np.maximum(storages.max_p_mw[stop:], 0)
    )
    needed = Targets(
        least_volumes_hm3(case)[stop - 1],
        storages.min_final_e_mwh - chargeable_mwh,
        case.units.max_startups,
        needed_budgets,
    )
    # Without any, a later day that is bound to fail does so itself, and for its own reason.
    none = replace(
        needed,
        volume_hm3=np.zeros(len(lakes)),
        e_mwh=np.minimum(needed.e_mwh, 0),
        budgets=np.array([[-np.inf], [np.inf]]),
    )
    return [_at_even_pace(case, stop, needed, paced_budgets), needed, none]


def _at_even_pace(case: Case, stop: int, needed: Targets, budgets: Floats) -> Targets:
    """A reservoir whose inflow comes late may fall behind by as much."""
    lakes, storages = case.reservoirs, case.storages
    share = case.duration_h[:stop].sum() / case.duration_h.sum()
    inflow_hm3 = HM3_PER_M3_PER_S_H * np.cumsum(case.hours * _natural_flow_m3_per_s(case), axis=0)
    behind_hm3 = np.minimum(inflow_hm3[stop - 1] - share * inflow_hm3[-1], 0)
    volume_hm3 = _paced(lakes.initial_volume_hm3, lakes.min_final_volume_hm3, share) + behind_hm3
    e_mwh = _paced(storages.initial_e_mwh, storages.min_final_e_mwh, share)
    return Targets(
        np.clip(volume_hm3, needed.volume_hm3, lakes.max_volume_hm3[stop - 1]),
        np.clip(e_mwh, needed.e_mwh, storages.max_e_mwh[stop - 1]),
        np.ceil(share * case.units.max_startups - 1e-9),
        budgets,
    )


def _natural_flow_m3_per_s(case: Case) -> Floats:
    """By period and reservoir: what would reach it if none above it stored any water."""
    rivers, own = case.rivers, case.reservoirs.net_inflow_m3_per_s
    followed = np.isin(rivers.carries, ["release", "discharge"])
    share = followed / np.maximum(
        np.bincount(rivers.source, followed, own.shape[1])[rivers.source], 1
    )
    flow = own
    for _ in range(len(rivers)):  # each pass takes the water one link further
        flow, before = (
            own
            + sum_columns(
                rivers.arrivals(flow[:, rivers.source] * share), rivers.target, own.shape[1]
            ),
            flow,
        )
        if np.array_equal(flow, before):
            break
    return flow


def _paced(initial: Floats, final: Floats, share: float) -> Floats:
    """Without a final limit there is nothing to pace."""
    return np.where(final > 0, initial + share * (final - initial), final)
