"""Who sets the price of a reserve. Energy costs 50."""

import pytest

import hydromarket as hm
from tests.analysis.why.answers import answers, at_prices
from tests.markets import station


def offered(net, product, energy_price, **offer):
    gen = station(net, 100, energy_price, name="Coal")
    hm.create_power_reserve_offer(net, "gen", gen, product, **offer)


@pytest.mark.parametrize(("direction", "energy_price"), [("up", 30), ("down", 70)])
def test_a_station_asks_what_it_loses_on_energy(direction, energy_price):
    net = at_prices(50)
    offered(net, hm.create_power_reserve(net, direction, 25), energy_price, price_per_mwh=2)
    words = "set by Coal: it offers the reserve at 2.00, and loses 20.00"
    answers(net)("power_reserve", 0, 0, words, set_by_offer=22)


@pytest.mark.parametrize(("asked", "cause"), [(3, {"set_by_offer": 3}), (0, {"no_price": None})])
def test_a_station_with_room_asks_only_its_offer(asked, cause):
    net = at_prices(50)
    product = hm.create_power_reserve(net, "up", 25)
    hm.create_power_reserve_offer(net, "gen", 0, product, price_per_mwh=asked)
    answers(net)("power_reserve", 0, 0, **cause)


def test_a_shortage_sets_the_price_of_the_faster_product_too():
    net = at_prices(50)
    slow = hm.create_power_reserve(net, "up", 25, shortage_price_per_mwh=90, name="Slow")
    fast = hm.create_power_reserve(net, "up", 5, counts_toward=slow)
    offered(net, fast, 30, p_mw=10)
    check = answers(net)
    check("power_reserve", slow, 0, "has 10 MW of the 25 MW", set_by_shortage=90)
    check("power_reserve", fast, 0, "Slow, toward which it counts", set_by_reserve=90)
