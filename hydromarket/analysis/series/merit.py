"""A period's offers and bids in their order of merit."""

from dataclasses import dataclass

import numpy as np

from hydromarket.analysis.series.cleared import Cleared
from hydromarket.analysis.series.power import IDLE_MW
from hydromarket.arrays import Floats, Ints
from hydromarket.case.traders import Traders

NO_STATION = -1
_WIDEST = 2.5  # times the power traded: an unlimited offer must not squeeze the rest to a line


@dataclass(frozen=True)
class Curve:
    """Blocks in order of merit. What trades at any price has an infinite one, and comes first."""

    size_mw: Floats
    price_per_mwh: Floats
    accepted_mw: Floats
    station: Ints  # whose it is, by position in the case's stations, or NO_STATION


def merit_order(cleared: Cleared, period: int) -> tuple[Curve, Curve]:
    """Supply and demand. A station that takes power is demand, a load that gives it supply."""
    sold, taken_back = _station_blocks(cleared, period)
    bought, given_back = _load_blocks(cleared, period)
    # Storage trades on the prices of other periods, so it counts as it was cleared.
    drawn_mw = np.append(
        cleared.result("storage", "p_mw").loc[period], cleared.case.grid.demand_mw[period]
    )
    bought[:, -1] = given_back[:, -1] = NO_STATION
    supply = [sold, given_back, _at_any_price(-drawn_mw, NO_STATION)]
    demand = [bought, taken_back, _at_any_price(drawn_mw, NO_STATION)]
    return _sorted(np.vstack(supply), 1), _sorted(np.vstack(demand), -1)


def right_edge_mw(supply: Curve, demand: Curve) -> float:
    totals_mw = sorted([supply.size_mw.sum(), demand.size_mw.sum()])
    reference_mw = supply.accepted_mw.sum() or totals_mw[0] or totals_mw[1] or 1
    return 1.04 * (min(totals_mw[1], _WIDEST * reference_mw) or 1)


def prices_within(curve: Curve, right_mw: float) -> Floats:
    """The prices of the blocks that begin within the picture, or are accepted."""
    within = (np.cumsum(curve.size_mw) - curve.size_mw < right_mw) | (curve.accepted_mw > IDLE_MW)
    return curve.price_per_mwh[within & np.isfinite(curve.price_per_mwh)]


def price_limits(*shown: Floats) -> tuple[float, float]:
    known = np.concatenate(shown)
    if not known.size:
        return 0, 1
    margin = 0.12 * (np.ptp(known) or abs(known[0]) or 1)
    return known.min() - margin, known.max() + margin


def _station_blocks(cleared: Cleared, period: int) -> tuple[Floats, Floats]:
    stations, units = cleared.case.stations, cleared.case.units
    p_mw = np.zeros(len(stations))
    for table in set(stations.et):
        own = stations.et == table
        p_mw[own] = cleared.result(table, "p_mw").loc[period, stations.element[own]]
    least_mw, most_mw = stations.min_p_mw[period].copy(), stations.max_p_mw[period].copy()
    may_stop = units.station[~units.must_run[period]]
    least_mw[may_stop] = np.minimum(least_mw[may_stop], 0)
    out = units.station[units.unavailable[period]]
    least_mw[out] = most_mw[out] = 0
    orders, p_mw, least_mw, most_mw = _beside_orders(
        cleared, stations, period, p_mw, least_mw, most_mw
    )
    forward, backward = _blocks(stations, period, least_mw, most_mw, p_mw)
    forward = np.vstack([forward, orders])
    return np.vstack(
        [forward, _minimum_blocks(stations, period, least_mw, most_mw, p_mw)]
    ), backward


def _minimum_blocks(
    stations: Traders, period: int, least_mw: Floats, most_mw: Floats, p_mw: Floats
) -> Floats:
    """A pandapower cost has no block below the minimum: that output goes at its mean cost."""
    blocks, minimum_mw = stations.blocks, stations.min_p_mw[period]
    from_zero = blocks.owner[(blocks.period == period) & (blocks.start_mw <= 0)]
    lacking = (least_mw < minimum_mw) & (most_mw > 0)
    lacking[from_zero] = lacking[stations.orders.owner] = False
    size_mw = minimum_mw[lacking]
    price = stations.base_per_h[period, lacking] / size_mw
    return np.column_stack(
        [size_mw, price, np.minimum(p_mw[lacking], size_mw), np.flatnonzero(lacking)]
    )


def _load_blocks(cleared: Cleared, period: int) -> tuple[Floats, Floats]:
    loads, sheddable_mw = cleared.case.loads, cleared.case.sheddable_mw[period]
    served_mw, unserved_mw = (
        cleared.result("load", column).loc[period, loads.element].to_numpy()
        for column in ("p_mw", "unserved_mw")
    )
    limits_mw = loads.min_p_mw[period], loads.max_p_mw[period]
    orders, p_mw, *rest_mw = _beside_orders(
        cleared, loads, period, served_mw + unserved_mw, *limits_mw
    )
    forward, backward = _blocks(loads, period, rest_mw[0], rest_mw[1], p_mw)
    forward = np.vstack([forward, orders])
    if not sheddable_mw.any():
        return forward, backward
    price = np.full(len(loads), cleared.case.options.unserved_price_per_mwh)
    sheddable = np.column_stack(
        [sheddable_mw, price, sheddable_mw - unserved_mw, np.arange(len(loads))]
    )
    return np.vstack([sheddable, forward[~np.isnan(forward[:, 1])]]), backward


def _beside_orders(
    cleared: Cleared, traders: Traders, period: int, *powers_mw: Floats
) -> tuple[Floats, ...]:
    """The block orders as rows of (size, price, accepted, owner), and each power less them."""
    orders = traders.orders
    taken_mw = cleared.result("block_order", "p_mw").loc[period, orders.element].to_numpy()
    own_mw = orders.by_owner(taken_mw[None], len(traders))[0]
    rest_mw = [
        np.where(traders.has_orders, np.maximum(each - own_mw, 0), each) for each in powers_mw
    ]
    rows = np.column_stack([orders.p_mw[period], orders.price_per_mwh, taken_mw, orders.owner])
    return rows, *rest_mw


def _blocks(
    traders: Traders, period: int, least_mw: Floats, most_mw: Floats, p_mw: Floats
) -> tuple[Floats, Floats]:
    """Rows of (size, price, accepted, owner), for power in their own direction and against it."""
    now = traders.blocks.period == period
    owner, price = traders.blocks.owner[now], traders.blocks.price_per_mwh[now]
    start_mw = traders.blocks.start_mw[now]
    ends_mw = np.array([start_mw, start_mw + traders.blocks.size_mw[now]])
    forced_mw = np.clip(0, least_mw, most_mw)
    sides = []
    for sign, limit_mw in ((1, most_mw), (-1, least_mw)):
        within_mw = np.clip(sign * ends_mw, sign * forced_mw[owner], sign * limit_mw[owner])
        size_mw = np.ptp(within_mw, axis=0)
        accepted_mw = np.clip(sign * p_mw[owner] - within_mw.min(axis=0), 0, size_mw)
        priced = np.column_stack([size_mw, price, accepted_mw, owner])
        sides.append(np.vstack([_at_any_price(sign * forced_mw, np.arange(len(traders))), priced]))
    return sides[0], sides[1]


def _at_any_price(p_mw: Floats, owner: Ints | int) -> Floats:
    size_mw = np.maximum(p_mw, 0)
    return np.column_stack(np.broadcast_arrays(size_mw, np.nan, size_mw, owner))


def _sorted(blocks: Floats, sign: int) -> Curve:
    size_mw, price, accepted_mw, owner = blocks[blocks[:, 0] > IDLE_MW].T
    price = np.where(np.isnan(price), -sign * np.inf, price)
    order = np.argsort(sign * price, kind="stable")
    return Curve(size_mw[order], price[order], accepted_mw[order], owner[order].astype(int))
