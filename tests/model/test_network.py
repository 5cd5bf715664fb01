"""Flows, ratings, losses and nodal prices, against hand calculations."""

import numpy as np
import pandapower as pp
import pytest

import hydromarket as hm
from tests.markets import cleared, demand, grid, line, near, prices, result, station, triangle


def quadratic_loss_mw(net):
    r, x = (net.line[column].to_numpy() / 100 for column in ("r_ohm_per_km", "x_ohm_per_km"))
    flow_pu = (result(net, "line", "p_from_mw") - result(net, "line", "p_to_mw")) / 200
    return 100 * r / (r**2 + x**2) * (x * flow_pu) ** 2


def test_congestion_makes_a_price_negative():
    net = triangle()
    assert cleared(net).cost == pytest.approx(7600)
    assert result(net, "gen") == near([[0, 30, 70]])
    assert prices(net) == near([[-60, 20, 100]])
    assert result(net, "line", "loading_percent")[0, 2] == pytest.approx(100)


def test_without_the_network_there_is_one_price():
    net = triangle()
    assert cleared(net, network=False).cost == pytest.approx(1000)
    assert prices(net) == near([[10, 10, 10]])


@pytest.mark.parametrize("loss_segments", [None, 10])
def test_no_power_is_burnt_at_a_negative_price(loss_segments):
    net = triangle(r_ohm=2)
    cleared(net, loss_segments=loss_segments)
    assert prices(net).min() < 0
    flow_mw = np.abs(result(net, "line", "p_from_mw") - result(net, "line", "p_to_mw"))[0] / 2
    expected = quadratic_loss_mw(net)[0]
    if loss_segments:
        knots = np.linspace(0, [500, 500, 10], 11).T
        expected = [
            np.interp(f, x, x**2 * 0.02 * 0.01 / 0.0104 / 100)
            for f, x in zip(flow_mw, knots, strict=True)
        ]
    assert result(net, "line", "pl_mw")[0] == pytest.approx(
        expected, rel=1e-6 if loss_segments else 1e-2
    )


@pytest.mark.parametrize("price", [0, -20])
def test_a_subsidised_station_sells_only_the_load_and_its_true_loss(price):
    net = grid(2)
    station(net, 100, price)
    demand(net, 50, 1)
    line(net, 0, 1, 100, r_ohm=10)
    clearing = cleared(net, loss_segments=1)
    # One piece: loss = 0.05 * flow, and flow - loss / 2 = 50.
    sold_mw = 50 * 1.025 / 0.975
    assert result(net, "gen") == near([[sold_mw]])
    assert clearing.bound == pytest.approx(-price * sold_mw, abs=1e-4)
    assert prices(net) == near([[price, price * 1.025 / 0.975]])


def test_a_surplus_is_not_hidden_in_losses():
    net = grid(2)
    station(net, 15, 10, min_p_mw=15)
    demand(net, 10, 1)
    line(net, 0, 1, 100, r_ohm=10)
    with pytest.raises(hm.InfeasibleError, match="surplus") as caught:
        hm.clear(net)
    assert caught.value.conflicts["size"].sum() == pytest.approx(5 - 0.05, abs=0.002)


def test_the_rating_includes_half_the_loss():
    net = grid(2)
    station(net, 200, 10)
    station(net, 200, 90, 1)
    demand(net, 150, 1)
    line(net, 0, 1, 60, r_ohm=5)
    cleared(net)
    assert result(net, "line", "p_from_mw") == near([[60]])


def test_a_rating_that_does_not_bind_changes_nothing():
    outcomes = []
    for rating_mw in (2000, 99_999, None):
        net = grid(2)
        station(net, 200, 10)
        demand(net, 100, 1)
        line(net, 0, 1, rating_mw, r_ohm=3)
        outcomes.append([cleared(net).cost, *prices(net)[0]])
        assert result(net, "line", "pl_mw") == pytest.approx(quadratic_loss_mw(net), rel=0.01)
    assert outcomes[0] == pytest.approx(outcomes[1], rel=1e-9)
    assert outcomes[0] == pytest.approx(outcomes[2], rel=1e-9)


@pytest.mark.parametrize("load_mw", [0.5, 7, 400])
def test_default_losses_are_within_a_percent_at_any_size(load_mw):
    net = grid(2)
    station(net, 1000, 10)
    demand(net, load_mw, 1)
    line(net, 0, 1, 99_999, r_ohm=2)
    cleared(net)
    assert result(net, "line", "pl_mw") == pytest.approx(quadratic_loss_mw(net), rel=0.01)


def test_ratings_by_parallel_derating_and_period():
    net = grid(2, periods=2)
    station(net, 500, 10)
    station(net, 500, 90, 1)
    demand(net, 300, 1)
    index = line(net, 0, 1, 100, parallel=2, df=0.8)
    net.line["max_loading_percent"] = 50.0
    hm.create_market_profile(net, "line", index, "max_i_ka", 1, net.line.max_i_ka[index] / 2)
    cleared(net)
    assert result(net, "line", "p_from_mw") == near([[80], [40]])
    assert result(net, "line", "loading_percent") == near([[50], [50]])


def test_islands_have_their_own_prices_and_need_no_slack():
    net = grid(5)
    for bus, price in ((0, 10), (2, 30)):
        station(net, 100, price, bus)
        demand(net, 20, bus + 1)
        line(net, bus, bus + 1)
    pp.create_switch(net, 1, line(net, 1, 2), "l", closed=False)
    cleared(net)
    assert prices(net) == near([[10, 10, 30, 30, np.nan]])
    assert result(net, "line", "p_from_mw") == near([[20, 20, 0]])


def test_elements_at_a_bus_out_of_service_take_no_part():
    net = grid(3)
    station(net, 100, 10)
    station(net, 100, 1, 2)
    demand(net, 20, 1)
    demand(net, 50, 2)
    line(net, 0, 1)
    line(net, 1, 2)
    net.bus.loc[2, "in_service"] = False
    assert cleared(net).cost == pytest.approx(200)
    assert prices(net) == near([[10, 10, np.nan]])
