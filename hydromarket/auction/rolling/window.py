"""Cuts a window out of a case, starting from a state.

Cutting the arrays, not the tables, keeps the chords and pieces of the whole horizon, so that the
joined schedule is one of the whole model.
"""

from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from hydromarket.auction.rolling.budgets import with_budgets
from hydromarket.auction.rolling.state import State
from hydromarket.auction.rolling.targets import Targets
from hydromarket.case.case import Case
from hydromarket.case.traders import Blocks, Traders

Record = TypeVar("Record")


def window(case: Case, periods: slice, state: State, targets: Targets) -> Case:
    def cut(record: Record, **changes: Any) -> Record:
        return _during(record, periods, **changes)

    edges_h, reserves = case.rivers.edges_h[periods.start : periods.stop + 1], case.reserves
    grid = case.grid
    groups = cut(case.groups, terms=tuple(map(cut, case.groups.terms)))
    return replace(
        case,
        duration_h=case.duration_h[periods],
        grid=cut(grid, branches=cut(grid.branches), topology_of=grid.topology_of[periods]),
        stations=_traders(case.stations, periods, state.accepted_offers),
        loads=_traders(case.loads, periods, state.accepted_bids),
        units=cut(
            case.units,
            initial_on=state.on,
            initial_duration_h=state.duration_h,
            initial_p_mw=state.p_mw,
            initial_reserve_mw=state.reserve_mw,
            max_startups=np.maximum(targets.starts - state.starts, 0),
            steps=cut(case.units.steps),
            startup_trajectory=cut(case.units.startup_trajectory, elapsed_h=state.startup_h),
            shutdown_trajectory=cut(case.units.shutdown_trajectory, elapsed_h=state.shutdown_h),
        ),
        storages=cut(case.storages, initial_e_mwh=state.e_mwh, min_final_e_mwh=targets.e_mwh),
        links=cut(case.links),
        reservoirs=cut(
            case.reservoirs,
            initial_volume_hm3=state.volume_hm3,
            initial_release_m3_per_s=state.release_m3_per_s,
            min_final_volume_hm3=targets.volume_hm3,
            ends_horizon=periods.stop == case.n_periods,
        ),
        plants=cut(case.plants),
        rivers=cut(case.rivers, edges_h=edges_h - edges_h[0], earlier=state.in_transit),
        pumps=cut(case.pumps),
        reserves=replace(reserves, products=cut(reserves.products), offers=cut(reserves.offers)),
        groups=with_budgets(groups, targets.budgets - state.group_total),
    )


def _during(record: Any, periods: slice, **changes: Any) -> Any:
    """A record whose dense arrays of two dimensions all have a row a period."""
    fields = {name: getattr(record, name) for name in record.__dataclass_fields__}
    by_period = {
        name: value[periods]
        for name, value in fields.items()
        if isinstance(value, np.ndarray) and value.ndim == 2
    }
    return replace(record, **by_period | changes)


def _traders(traders: Traders, periods: slice, accepted: np.ndarray) -> Traders:
    within = (periods.start <= traders.blocks.period) & (traders.blocks.period < periods.stop)
    period, *others = (column[within] for column in vars(traders.blocks).values())
    blocks = Blocks(period - periods.start, *others)
    return _during(
        traders, periods, blocks=blocks, orders=_during(traders.orders, periods, accepted=accepted)
    )
