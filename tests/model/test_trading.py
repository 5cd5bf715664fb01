"""Offers, bids and fixed elements."""

import numpy as np
import pandapower as pp
import pytest

import hydromarket as hm
from tests.markets import cleared, demand, faults, grid, near, prices, result, station


def test_supply_meets_demand_where_the_curves_cross():
    net = grid()
    station(net, [50, 50], [10, 30])
    hm.create_bid(net, "load", demand(net, 999), [40, 30, 30], [50, 20, 5])
    clearing = cleared(net)
    assert (clearing.welfare, clearing.cost) == pytest.approx((2000 + 200 - 500, 500))
    assert prices(net) == near([[20]])
    assert result(net, "bid") == near([[40, 10, 0]])
    assert result(net, "offer") == near([[50, 0]])


def test_a_periods_own_rows_replace_the_standing_ones():
    net = grid(periods=3)
    gen = station(net, [50, 50], [10, 20])
    hm.create_offer(net, "gen", gen, 100, 15, period=1)
    hm.create_market_profile(net, "offer", 1, "price_per_mwh", 2, 25)
    demand(net, 80)
    cleared(net)
    assert prices(net)[:, 0] == near([20, 15, 25])
    assert result(net, "offer") == near([[50, 30, np.nan], [np.nan, np.nan, 80], [50, 30, np.nan]])


def test_elements_without_blocks_are_fixed_at_their_scaled_set_point():
    net = grid()
    station(net, 100, 10)
    pp.create_load(net, 0, 40, scaling=2)
    pp.create_sgen(net, 0, 10, scaling=0.5)
    pp.create_gen(net, 0, 25, max_p_mw=20)
    pp.create_load(net, 0, 1000, in_service=False)
    cleared(net)
    assert result(net, "gen") == near([[50, 25]])
    assert result(net, "load") == near([[80, 0]])


def test_an_external_grid_without_a_price_exchanges_nothing():
    net = grid()
    pp.create_ext_grid(net, 0)
    station(net, 100, 10)
    demand(net, 30)
    with pytest.warns(hm.MarketWarning, match="ext_grid 0.*exchanges nothing"):
        cleared(net)
    assert result(net, "ext_grid") == near([[0]])


def test_output_limits_cut_the_blocks():
    net = grid(periods=2)
    gen = station(net, [50, 50], [10, 20])
    station(net, 100, 40)
    hm.create_market_profile(net, "gen", gen, "max_p_mw", value=[70, 30])
    demand(net, 80)
    assert cleared(net).cost == pytest.approx(500 + 400 + 400 + 300 + 2000)


def test_the_first_block_as_minimum():
    net = grid(periods=2)
    gen = pp.create_gen(net, 0, 0)
    hm.create_offer(net, "gen", gen, [30, 20], [50, 60], first_block_is_minimum=True)
    hm.create_offer(net, "gen", gen, [10, 90], [50, 60], period=1, first_block_is_minimum=True)
    station(net, 100, 10)
    demand(net, 50)
    cleared(net)
    assert net.gen.loc[gen, ["min_p_mw", "max_p_mw"]].tolist() == [30, 50]
    assert result(net, "gen")[:, gen] == near([30, 10])


def test_an_offer_below_the_minimum_is_refused():
    net = grid()
    station(net, 10, 10, min_p_mw=20)
    assert faults(net)[0] == {("gen", 0, "min_p_mw")}


def test_a_price_for_unserved_load_turns_a_shortage_into_a_result():
    net = grid(periods=2, duration_h=0.5)
    station(net, 60, 10)
    demand(net, [100, 50])
    assert cleared(net, unserved_price_per_mwh=3000).cost == pytest.approx(
        (600 + 40 * 3000 + 500) / 2
    )
    assert result(net, "load") == near([[60], [50]])
    assert result(net, "load", "unserved_mw") == near([[40], [0]])
    assert prices(net) == near([[3000], [10]])


def test_a_market_in_which_nothing_can_move():
    net = grid()
    pp.create_sgen(net, 0, 5)
    demand(net, 5)
    assert cleared(net).welfare == 0
    assert np.isnan(prices(net)).all()
    assert cleared(grid()).welfare == 0
