"""Offers, bids, stations and fixed loads as arrays."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from pandapower import pandapowerNet

from oracle.tables import (
    Bools,
    Floats,
    Ints,
    check_scope,
    column,
    positions,
    read_horizon,
    require,
    table,
)


@dataclass(frozen=True)
class Blocks:
    """One entry for each block in each period; `owner` is a position in net.gen or net.load."""

    period: Ints
    owner: Ints
    size_mw: Floats
    price_per_mwh: Floats


@dataclass(frozen=True)
class Stations:
    """One entry a gen. Ramps are per period and times in periods; NaN is no limit or unknown."""

    bus: Ints
    is_hydro: Bools
    always_on: Bools
    out: Bools  # by period
    min_p_mw: Floats
    max_p_mw: Floats
    startup_price: Floats
    no_load_price_per_h: Floats
    ramp_up_mw: Floats
    ramp_down_mw: Floats
    startup_ramp_mw: Floats
    shutdown_ramp_mw: Floats
    min_up: Ints  # UT
    min_down: Ints  # DT
    held_on: Ints  # G
    held_off: Ints  # F
    max_startups: Floats
    initial_on: Floats
    initial_p_mw: Floats


@dataclass(frozen=True)
class Market:
    periods: int
    duration_h: float
    offers: Blocks
    bids: Blocks
    stations: Stations
    load_bus: Ints
    fixed_load_mw: Floats  # one entry a bus


def read_market(net: pandapowerNet) -> Market:
    check_scope(net)
    periods, duration_h = read_horizon(net)
    offers = _read_blocks(table(net, "offer"), net.gen.index, periods, price_order=1)
    bids = _read_blocks(table(net, "bid"), net.load.index, periods, price_order=-1)
    require(len(set(offers.owner)) == len(net.gen), "an offer from every gen")
    load_bus = positions(net.bus.index, column(net.load, "bus"))
    load_mw = column(net.load, "p_mw", 0) * column(net.load, "scaling", 1)
    load_mw[bids.owner] = 0
    fixed_load_mw = np.bincount(load_bus, load_mw, len(net.bus)).astype(float)
    stations = _read_stations(net, offers, periods, duration_h)
    return Market(periods, duration_h, offers, bids, stations, load_bus, fixed_load_mw)


def _read_blocks(rows: pd.DataFrame, owners: pd.Index, periods: int, price_order: int) -> Blocks:
    owner = positions(owners, column(rows, "element"))
    period = column(rows, "period")
    standing = np.isnan(period)
    require(np.isin(period[~standing], range(periods)).all(), "blocks within the horizon")
    rows_by_period = [
        np.flatnonzero((period == k) | (standing & ~np.isin(owner, owner[period == k])))
        for k in range(periods)
    ]
    row = np.concatenate(rows_by_period)
    blocks = Blocks(
        period=np.repeat(np.arange(periods), [len(found) for found in rows_by_period]),
        owner=owner[row],
        size_mw=column(rows, "p_mw")[row],
        price_per_mwh=column(rows, "price_per_mwh")[row],
    )
    # (2) and (4) take blocks in merit order, which has to be their row order too.
    steps = pd.Series(blocks.price_per_mwh).groupby([blocks.period, blocks.owner]).diff()
    require(not (price_order * steps < 0).any(), "rising offer prices and falling bid prices")
    return blocks


def _read_outages(net: pandapowerNet, min_p_mw: Floats, periods: int) -> Bools:
    out = np.zeros((periods, len(net.gen)), dtype=bool)
    for row in table(net, "market_profile").itertuples():
        require(row.table == "gen", "profiles of gens alone")
        gen = net.gen.index.get_loc(row.element)
        least = {"in_service": 1, "max_p_mw": min_p_mw[gen]}.get(row.column, -np.inf)
        require(row.value < least, "profiles that are outages")
        out[row.period, gen] = True
    return out


def _read_stations(net: pandapowerNet, offers: Blocks, periods: int, duration_h: float) -> Stations:
    rows = table(net, "commitment")
    committed = net.gen.index[positions(net.gen.index, column(rows, "element"))]
    require(committed.is_unique, "at most one commitment row a gen")
    rows = rows.set_axis(committed).reindex(net.gen.index)
    is_hydro = net.gen.index.isin(column(table(net, "hydro_plant"), "gen"))
    may_stop = is_hydro | net.gen.index.isin(committed)

    offered_mw = np.zeros((periods, len(net.gen)))
    np.add.at(offered_mw, (offers.period, offers.owner), offers.size_mw)
    max_p_mw = column(net.gen, "max_p_mw")
    min_p_mw = column(net.gen, "min_p_mw", 0)
    require((min_p_mw >= 0).all(), "gens that do not consume")

    initial_on, initial_p_mw = column(rows, "initial_on"), column(rows, "initial_p_mw")
    require(np.isnan(initial_p_mw[np.isnan(initial_on)]).all(), "initial_on with initial_p_mw")
    elapsed_h = column(rows, "initial_duration_h", np.inf)
    up_h, down_h = column(rows, "min_up_h", 0), column(rows, "min_down_h", 0)

    def in_periods(hours: Floats) -> Ints:
        return np.ceil(hours / duration_h - 1e-9).clip(0, periods).astype(np.intp)

    out = _read_outages(net, min_p_mw, periods)
    must_run = column(rows, "must_run", 0) == 1
    require(
        not (out & must_run & (down_h > 0)).any(), "no outage of a must-run gen with min_down_h"
    )
    return Stations(
        bus=positions(net.bus.index, column(net.gen, "bus")),
        is_hydro=is_hydro,
        always_on=~may_stop | must_run,
        out=out,
        min_p_mw=min_p_mw,
        max_p_mw=np.where(np.isnan(max_p_mw), offered_mw.max(axis=0), max_p_mw),
        startup_price=column(rows, "startup_price", 0),
        no_load_price_per_h=column(rows, "no_load_price_per_h", 0),
        ramp_up_mw=column(rows, "ramp_up_mw_per_h") * duration_h,
        ramp_down_mw=column(rows, "ramp_down_mw_per_h") * duration_h,
        startup_ramp_mw=column(rows, "startup_ramp_mw"),
        shutdown_ramp_mw=column(rows, "shutdown_ramp_mw"),
        min_up=in_periods(up_h),
        min_down=in_periods(down_h),
        held_on=in_periods(up_h - elapsed_h) * (initial_on == 1),
        held_off=in_periods(down_h - elapsed_h) * (initial_on == 0),
        max_startups=column(rows, "max_startups"),
        initial_on=initial_on,
        initial_p_mw=np.where(initial_on == 0, 0, initial_p_mw),
    )
