"""Offers, bids and block orders."""

import numpy as np

from hydromarket.arrays import Floats
from hydromarket.case.traders import Traders
from hydromarket.families.family import Changes, Family, exceeded
from hydromarket.results.solution import Solution
from hydromarket.results.trade import accepted, trade_tables


def _state(schedule: Solution, n_kept: int) -> Changes:
    """An order is decided once it has begun."""

    def decided(table: str, traders: Traders) -> Floats:
        begun = traders.orders.p_mw[:n_kept].any(axis=0)
        return np.where(begun, accepted(schedule, table), traders.orders.accepted)

    return {
        "stations.orders": {"accepted": decided("offer", schedule.case.stations)},
        "loads.orders": {"accepted": decided("bid", schedule.case.loads)},
    }


TRADE = Family(
    rows={
        "offer_order_min": exceeded("station", "min_p_mw", "MW"),
        **dict.fromkeys(
            [
                "station_output",
                "offer_while_on",
                "offer_order_max",
                "bid_order_min",
                "bid_order_max",
            ]
        ),
    },
    penalties=("unserved_mw",),
    tables=lambda cleared: trade_tables(cleared.schedule, cleared.inputs),
    state=_state,
)
