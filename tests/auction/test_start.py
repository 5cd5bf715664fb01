"""`clear(net, start=other)`."""

import copy

import pytest

import hydromarket as hm
from hydromarket.solve.clock import Clock
from hydromarket.solve.search import loop
from tests.extended import extended_market
from tests.markets import cleared, demand, grid, result, station


def twins(periods=1):
    """Either unit meets the demand, the second for 0.5% more."""
    net = grid(periods=periods)
    for price in (20, 20.1):
        station(net, 100, price, min_p_mw=80, initial_on=False)
    demand(net, 100)
    return net


def with_the_dearer_on():
    other = twins()
    other.offer["price_per_mwh"] = [30.0, 20.0]
    cleared(other)
    return other


def test_a_start_within_the_gap_is_kept_and_left_unchanged():
    net, other = twins(), with_the_dearer_on()
    before = copy.deepcopy(other)
    assert cleared(net, start=other, mip_gap=0.01).cost == pytest.approx(2010)
    assert all(
        before[name].equals(other[name]) for name in before if "market" in name and "res" in name
    )


def test_a_start_beyond_the_gap_is_bettered():
    assert hm.build(twins()).clear(start=with_the_dearer_on()).cost == pytest.approx(2000)


def test_a_start_that_this_market_forbids_is_passed_over():
    net = twins()
    net.gen.loc[1, "min_p_mw"], net.offer.loc[1, "p_mw"] = 120, 120
    assert cleared(net, start=with_the_dearer_on()).cost == pytest.approx(2000)


def test_a_station_that_the_start_had_out_of_service_is_left_open():
    other = twins()
    other.gen.loc[0, "in_service"] = False
    cleared(other)
    cleared(net := twins(), start=other)
    assert result(net, "gen").tolist() == [[100, 0]]


@pytest.mark.parametrize("build", [hm.networks.cascade10, lambda: extended_market(1)])
def test_a_net_is_its_own_start_even_with_no_time_for_more(monkeypatch, build):
    net, options = build(), {"unserved_price_per_mwh": 900}
    welfare = cleared(net, mip_gap=1e-3, **options).welfare
    monkeypatch.setattr(loop, "relax", lambda *_: Clock(0).check())
    with pytest.warns(hm.MarketWarning, match="stopped"):
        clearing = hm.clear(net, start=net, **options)
    assert clearing.welfare >= welfare - 1e-6 * abs(welfare)
    assert clearing.bound == float("inf")
    assert hm.verify(net).empty


def test_an_unfit_start_is_refused():
    longer, larger = twins(2), twins()
    station(larger, 10, 90)
    for other in (longer, larger):
        cleared(other)
    for other, message in (
        ("day.json", "start is a str"),
        (twins(), "start has no market results"),
        (longer, "start has 2 periods and the net has 1"),
        (larger, "gen 2 is in only one"),
    ):
        with pytest.raises(hm.InputError, match=message):
            hm.clear(twins(), start=other)
