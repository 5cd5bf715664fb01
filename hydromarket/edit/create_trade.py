"""Creates offers, bids, block orders and commitment data."""

from __future__ import annotations

from math import nan
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pandapower import pandapowerNet

from hydromarket.edit.append import append
from hydromarket.edit.signatures import append_one, append_some, arguments, documented, plural
from hydromarket.tables.declaration import schema, trade_schema


@documented(
    trade_schema.OFFER,
    first_block_is_minimum="set the station's `min_p_mw` to the first block and its `max_p_mw` to "
    "the sum of the blocks, as in the paper. With `period`, this is done in"
    " `market_profile`",
)
def create_offer(
    net: pandapowerNet,
    et: str,
    element: int,
    p_mw: ArrayLike,
    price_per_mwh: ArrayLike,
    period: ArrayLike | None = None,
    *,
    first_block_is_minimum: bool = False,
    index: ArrayLike | None = None,
    **kwargs: Any,
) -> Any:
    """Offer a station's energy for sale, in one block or several."""
    columns = arguments(trade_schema.OFFER, locals())
    rows = append_some(net, trade_schema.OFFER, columns, index)
    if first_block_is_minimum:
        _set_limits_from_blocks(net, net.offer.loc[np.atleast_1d(rows)])
    return rows


@documented(trade_schema.BID)
def create_bid(
    net: pandapowerNet,
    et: str,
    element: int,
    p_mw: ArrayLike,
    price_per_mwh: ArrayLike,
    period: ArrayLike | None = None,
    *,
    index: ArrayLike | None = None,
    **kwargs: Any,
) -> Any:
    """Bid for energy for a load, in one block or several."""
    columns = arguments(trade_schema.BID, locals())
    return append_some(net, trade_schema.BID, columns, index)


@documented(trade_schema.COMMITMENT)
def create_commitment(
    net: pandapowerNet,
    et: str,
    element: int,
    *,
    startup_price: float = nan,
    no_load_price_per_h: float = nan,
    ramp_up_mw_per_h: float = nan,
    ramp_down_mw_per_h: float = nan,
    startup_ramp_mw: float = nan,
    shutdown_ramp_mw: float = nan,
    min_up_h: float = nan,
    min_down_h: float = nan,
    max_startups: float = nan,
    must_run: bool | None = None,
    initial_on: bool | None = None,
    initial_duration_h: float = nan,
    initial_p_mw: float = nan,
    initial_trajectory_h: float = nan,
    index: int | None = None,
    **kwargs: Any,
) -> int:
    """Let a station switch on and off, and give it start-up prices, ramps and least times."""
    return append_one(net, trade_schema.COMMITMENT, locals())


@documented(trade_schema.STARTUP_STEP)
def create_startup_step(
    net: pandapowerNet,
    et: str,
    element: int,
    off_h: ArrayLike,
    startup_price: ArrayLike,
    *,
    index: ArrayLike | None = None,
    **kwargs: Any,
) -> Any:
    """Make a station's start dearer after a long time off, in one step or several."""
    return append_some(
        net, trade_schema.STARTUP_STEP, arguments(trade_schema.STARTUP_STEP, locals()), index
    )


@documented(trade_schema.TRAJECTORY)
def create_trajectory(
    net: pandapowerNet,
    et: str,
    element: int,
    kind: str,
    duration_h: ArrayLike,
    p_mw: ArrayLike,
    *,
    index: ArrayLike | None = None,
    **kwargs: Any,
) -> Any:
    """Give a station a fixed output while it starts up or shuts down, in one step or several."""
    columns = arguments(trade_schema.TRAJECTORY, locals())
    return append_some(net, trade_schema.TRAJECTORY, columns, index)


@documented(trade_schema.BLOCK_ORDER)
def create_block_order(
    net: pandapowerNet,
    et: str,
    element: int,
    p_mw: float,
    price_per_mwh: float,
    first_period: int,
    last_period: int,
    *,
    name: str | None = None,
    index: int | None = None,
    **kwargs: Any,
) -> int:
    """Add an order over several periods that is accepted whole or not at all."""
    return append_one(net, trade_schema.BLOCK_ORDER, locals())


create_offers = plural(trade_schema.OFFER, create_offer)
create_bids = plural(trade_schema.BID, create_bid)
create_block_orders = plural(trade_schema.BLOCK_ORDER, create_block_order)
create_commitments = plural(trade_schema.COMMITMENT, create_commitment)
create_startup_steps = plural(trade_schema.STARTUP_STEP, create_startup_step)
create_trajectories = plural(trade_schema.TRAJECTORY, create_trajectory)


def _set_limits_from_blocks(net: pandapowerNet, offers: Any) -> None:
    for (et, element, period), sizes in offers.groupby(
        ["et", "element", "period"], dropna=False
    ).p_mw:
        limits = {"min_p_mw": sizes.iloc[0], "max_p_mw": sizes.sum()}
        if np.isnan(period):
            for column, limit in limits.items():
                net[et].loc[element, column] = limit
        else:
            place = {"table": et, "element": element, "period": period}
            append(
                net,
                schema.MARKET_PROFILE,
                {**place, "column": [*limits], "value": [*limits.values()]},
            )
