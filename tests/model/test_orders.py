"""Block orders, and start-up prices that depend on the time off."""

import pandapower as pp
import pytest

import hydromarket as hm
from tests.markets import (
    account,
    broken,
    cleared,
    demand,
    faults,
    grid,
    near,
    prices,
    result,
    station,
)


def with_an_order(price):
    net = grid(periods=3)
    station(net, [60, 100], [10, 80])
    demand(net, [100, 70, 50])
    hm.create_block_order(net, "gen", pp.create_gen(net, 0, 0), 50, price, 0, 1)
    return net


@pytest.mark.parametrize(("price", "taken_mw"), [(44, 50), (46, 0)])
def test_an_order_is_all_or_nothing(price, taken_mw):
    """It replaces 50 MWh at 80 and 50 at 10, which is 45 on average."""
    cleared(net := with_an_order(price))
    assert result(net, "block_order").ravel() == near([taken_mw, taken_mw, 0])
    assert result(net, "gen")[:, 1] == near([taken_mw, taken_mw, 0])


def test_an_order_accepted_at_a_loss_is_made_whole():
    cleared(net := with_an_order(44))
    assert prices(net).ravel() == near([10] * 3)
    assert account(net, "block_order", 0)[["revenue", "cost", "make_whole"]].tolist() == near(
        [1000, 4400, 3400]
    )
    assert account(net, "gen", 1).make_whole == 0


def test_a_rejected_order_has_lost_an_opportunity():
    cleared(net := with_an_order(46), lost_opportunity=True)
    assert account(net, "gen", 1).lost_opportunity == pytest.approx(100 * (80 - 46))


def test_a_load_buys_in_one_piece_beside_its_bids():
    net = grid(periods=2)
    station(net, 50, 10)
    load = pp.create_load(net, 0, 0)
    hm.create_bid(net, "load", load, 30, 25)
    hm.create_block_order(net, "load", load, 40, 30, 0, 1)
    assert cleared(net).welfare == pytest.approx(2 * (40 * 20 + 10 * 15))
    assert result(net, "bid").ravel() == near([10, 10])


def test_the_stations_limits_hold_for_orders_and_offers_together():
    net = grid()
    gen = station(net, 100, 30, min_p_mw=50, initial_on=False)
    net.gen["max_p_mw"] = 70.0
    station(net, 100, 20)
    demand(net, 100)
    hm.create_block_orders(net, "gen", gen, [40, 35], [1, 2], 0, 0)
    assert cleared(net).cost == pytest.approx(40 * 1 + 10 * 30 + 50 * 20)


def test_verify_catches_a_part_of_an_order():
    cleared(net := with_an_order(44))
    net.res_market_block_order.loc[1, "p_mw"] = 20
    assert "all_or_nothing" in broken(net)


def test_an_order_beyond_the_horizon_is_refused():
    net = with_an_order(44)
    net.block_order["last_period"] = 3
    assert faults(net)[0] == {("block_order", 0, "last_period")}


def cooling(load_mw, duration_h=1.0, **before):
    net = grid(periods=len(load_mw), duration_h=duration_h)
    gen = station(net, 10, 0, min_p_mw=10, startup_price=100, **before)
    hm.create_startup_step(net, "gen", gen, [4, 2], [700, 300])
    demand(net, load_mw)
    return net


@pytest.mark.parametrize(
    ("load_mw", "options", "cost"),
    [
        ([10, 0, 10], {}, 100),
        ([10, 0, 0, 10], {}, 300),
        ([10, 0, 0, 0, 10], {}, 300),
        ([10, 0, 0, 0, 0, 10, 0, 10], {}, 800),
        ([10, 0, 0, 0, 10], {"duration_h": 0.5}, 100),
        ([0, 10], {}, 700),
        ([0, 10], {"initial_on": True}, 100),
        ([10], {"initial_on": False, "initial_duration_h": 1}, 100),
        ([0, 10], {"initial_on": False, "initial_duration_h": 1}, 300),
        ([10], {"initial_on": False}, 700),
    ],
)
def test_a_start_costs_by_the_time_off(load_mw, options, cost):
    assert cleared(cooling(load_mw, **options)).cost == pytest.approx(cost)


def test_steps_need_a_commitment_and_may_not_fall():
    net = cooling([10])
    net.startup_step.loc[0, "startup_price"] = 200
    hm.create_startup_step(net, "gen", station(net, 5, 5), 1, 10)
    assert faults(net)[0] == {("startup_step", 0, "startup_price"), ("startup_step", 2, "element")}


def test_an_order_does_not_replace_a_fixed_power_or_a_cost():
    net = with_an_order(44)
    hm.create_block_order(net, "load", 0, 5, 50, 0, 0)
    pp.create_poly_cost(net, 1, "gen", 30)
    assert faults(net)[0] == {("block_order", 0, "element"), ("block_order", 1, "element")}
