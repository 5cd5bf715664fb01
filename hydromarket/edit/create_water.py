"""Creates reservoirs, plants, pumps, the links between them and the worth of their water."""

from __future__ import annotations

from math import nan
from typing import Any

from numpy.typing import ArrayLike
from pandapower import pandapowerNet

from hydromarket.edit.signatures import append_one, append_some, arguments, documented, plural
from hydromarket.tables.declaration import water_schema


@documented(water_schema.HYDRO_RESERVOIR)
def create_hydro_reservoir(
    net: pandapowerNet,
    min_volume_hm3: float,
    max_volume_hm3: float,
    initial_volume_hm3: float,
    *,
    min_final_volume_hm3: float = nan,
    inflow_m3_per_s: float = nan,
    min_release_m3_per_s: float = nan,
    max_release_m3_per_s: float = nan,
    release_ramp_m3_per_s_per_h: float = nan,
    initial_release_m3_per_s: float = nan,
    min_spill_m3_per_s: float = nan,
    max_spill_m3_per_s: float = nan,
    withdrawal_m3_per_s: float = nan,
    evaporation_m3_per_s: float = nan,
    final_water_value_per_hm3: float = nan,
    penalty_price_per_hm3: float = nan,
    name: str | None = None,
    index: int | None = None,
    **kwargs: Any,
) -> int:
    """Add a reservoir, with its volumes, its inflow and the limits on its release."""
    return append_one(net, water_schema.HYDRO_RESERVOIR, locals())


@documented(water_schema.HYDRO_PLANT)
def create_hydro_plant(
    net: pandapowerNet,
    gen: int,
    reservoir: int,
    *,
    head_loss_percent: float = nan,
    efficiency_percent: float = nan,
    owner: str | None = None,
    max_discharge_m3_per_s: float = nan,
    name: str | None = None,
    index: int | None = None,
    **kwargs: Any,
) -> int:
    """Make a `gen` a hydro plant that draws on a reservoir."""
    return append_one(net, water_schema.HYDRO_PLANT, locals())


@documented(water_schema.CASCADE_LINK)
def create_cascade_link(
    net: pandapowerNet,
    from_reservoir: int,
    to_reservoir: int,
    delay_h: float = nan,
    initial_flow_m3_per_s: float = nan,
    *,
    carries: str | None = None,
    hydro_plant: int | None = None,
    min_flow_m3_per_s: float = nan,
    max_flow_m3_per_s: float = nan,
    index: int | None = None,
    **kwargs: Any,
) -> int:
    """Send a reservoir's release, or a part of its water, to another."""
    return append_one(net, water_schema.CASCADE_LINK, locals())


@documented(water_schema.TRANSIT_FLOW)
def create_transit_flow(
    net: pandapowerNet,
    cascade_link: int,
    start_h: ArrayLike,
    duration_h: ArrayLike,
    flow_m3_per_s: ArrayLike,
    *,
    index: ArrayLike | None = None,
    **kwargs: Any,
) -> Any:
    """Add water that entered a link before the horizon, in one span of time or several."""
    return append_some(
        net, water_schema.TRANSIT_FLOW, arguments(water_schema.TRANSIT_FLOW, locals()), index
    )


@documented(water_schema.HYDRO_PUMP)
def create_hydro_pump(
    net: pandapowerNet,
    load: int,
    to_reservoir: int,
    max_p_mw: float,
    flow_m3_per_s_per_mw: float,
    *,
    from_reservoir: int | None = None,
    min_p_mw: float = nan,
    exclusive: bool | None = None,
    name: str | None = None,
    index: int | None = None,
    **kwargs: Any,
) -> int:
    """Make a `load` a pump that lifts water into a reservoir."""
    return append_one(net, water_schema.HYDRO_PUMP, locals())


@documented(water_schema.FUTURE_COST_CUT)
def create_future_cost_cut(
    net: pandapowerNet,
    cost: float,
    *,
    name: str | None = None,
    index: int | None = None,
    **kwargs: Any,
) -> int:
    """Add a cut: a linear lower limit on the cost after the horizon.

    `create_future_cost_term` says how it falls with the water that is left.
    """
    return append_one(net, water_schema.FUTURE_COST_CUT, locals())


@documented(water_schema.FUTURE_COST_TERM)
def create_future_cost_term(
    net: pandapowerNet,
    future_cost_cut: int,
    reservoir: ArrayLike,
    water_value_per_hm3: ArrayLike,
    *,
    index: ArrayLike | None = None,
    **kwargs: Any,
) -> Any:
    """Say how a cut falls with the water left in one reservoir, or in several."""
    return append_some(
        net,
        water_schema.FUTURE_COST_TERM,
        arguments(water_schema.FUTURE_COST_TERM, locals()),
        index,
    )


create_hydro_reservoirs = plural(water_schema.HYDRO_RESERVOIR, create_hydro_reservoir)
create_hydro_plants = plural(water_schema.HYDRO_PLANT, create_hydro_plant)
create_cascade_links = plural(water_schema.CASCADE_LINK, create_cascade_link)
create_transit_flows = plural(water_schema.TRANSIT_FLOW, create_transit_flow)
create_hydro_pumps = plural(water_schema.HYDRO_PUMP, create_hydro_pump)
create_future_cost_cuts = plural(water_schema.FUTURE_COST_CUT, create_future_cost_cut)
create_future_cost_terms = plural(water_schema.FUTURE_COST_TERM, create_future_cost_term)
