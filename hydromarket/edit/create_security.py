"""Creates reserve products, their offers, and outages."""

from __future__ import annotations

from math import nan
from typing import Any

from numpy.typing import ArrayLike
from pandapower import pandapowerNet

from hydromarket.edit.signatures import append_one, append_some, arguments, documented, plural
from hydromarket.tables.declaration import security_schema


@documented(security_schema.POWER_RESERVE)
def create_power_reserve(
    net: pandapowerNet,
    direction: str,
    p_mw: float,
    *,
    zone: str | int | None = None,
    shortage_price_per_mwh: float = nan,
    response_time_h: float = nan,
    counts_toward: int | None = None,
    name: str | None = None,
    index: int | None = None,
    **kwargs: Any,
) -> int:
    """Require a reserve: capacity that stations keep free, upward or downward."""
    return append_one(net, security_schema.POWER_RESERVE, locals())


@documented(security_schema.POWER_RESERVE_OFFER)
def create_power_reserve_offer(
    net: pandapowerNet,
    et: str,
    element: int,
    power_reserve: int,
    p_mw: ArrayLike = nan,
    price_per_mwh: ArrayLike = nan,
    *,
    offline_p_mw: ArrayLike = nan,
    index: ArrayLike | None = None,
    **kwargs: Any,
) -> Any:
    """Offer a station's spare capacity for a reserve, in one block or several."""
    return append_some(
        net,
        security_schema.POWER_RESERVE_OFFER,
        arguments(security_schema.POWER_RESERVE_OFFER, locals()),
        index,
    )


@documented(security_schema.OUTAGE)
def create_outage(
    net: pandapowerNet,
    et: str,
    element: int,
    *,
    circuits: int | None = None,
    index: int | None = None,
    **kwargs: Any,
) -> int:
    """Require the schedule to survive the sudden loss of a branch."""
    return append_one(net, security_schema.OUTAGE, locals())


create_power_reserves = plural(security_schema.POWER_RESERVE, create_power_reserve)
create_power_reserve_offers = plural(
    security_schema.POWER_RESERVE_OFFER, create_power_reserve_offer
)
create_outages = plural(security_schema.OUTAGE, create_outage)
