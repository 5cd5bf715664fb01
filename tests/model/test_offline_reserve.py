"""Reserve from units that are off, by hand."""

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
    plant,
    result,
    station,
)


def with_peaker(periods=1, offers=1, offline_p_mw=40, **commitment):
    """Gen 1 is too dear to run, and offers reserve at 3 toward 30 MW whose lack costs 20."""
    net = grid(periods=periods)
    station(net, 100, 10)
    station(net, 50, 200, min_p_mw=10, **{"startup_price": 0} | commitment)
    demand(net, 80)
    product = hm.create_power_reserve(net, "up", 30, shortage_price_per_mwh=20)
    hm.create_power_reserve_offer(
        net, "gen", 1, product, [5] * offers, 3, offline_p_mw=offline_p_mw
    )
    return net


def held_mw(net):
    cleared(net)
    return result(net, "power_reserve")[:, 0]


def test_a_unit_is_paid_for_reserve_while_off():
    net = with_peaker(offline_p_mw=25)
    assert cleared(net).cost == pytest.approx(800 + 25 * 3 + 5 * 20)
    assert not result(net, "gen", "on")[0, 1]
    assert account(net, "gen", 1).profit == pytest.approx(25 * (20 - 3))


def test_a_running_unit_keeps_to_its_spinning_offer():
    assert held_mw(with_peaker(must_run=True)) == near([5])


def test_all_offers_share_the_startup_ramp():
    net = with_peaker(offers=2, startup_ramp_mw=22)
    assert held_mw(net) == near([22])
    net.res_market_power_reserve_offer["p_mw"] = 15.0
    assert "reserve_while_off" in broken(net)


@pytest.mark.parametrize(
    ("initial_on", "expected_mw"), [(True, [0, 0, 30]), (False, [0, 30, 30]), (None, [30, 30, 30])]
)
def test_none_is_given_within_the_minimum_down_time(initial_on, expected_mw):
    past = {} if initial_on is None else {"initial_on": initial_on, "initial_duration_h": 1}
    net = with_peaker(3, min_down_h=2, **past)
    assert held_mw(net) == near(expected_mw)
    hm.clear_rolling(net, step_h=1, lookahead_h=0)
    assert result(net, "power_reserve")[:, 0] == near(expected_mw)
    net.commitment["min_down_h"] = 3.0
    assert ("reserve_while_off" in broken(net)) == (initial_on is not None)


def test_none_is_given_in_an_outage():
    net = with_peaker(2)
    hm.create_market_profile(net, "gen", 1, "in_service", 1, False)
    assert held_mw(net) == near([30, 0])


def test_a_plant_stops_to_meet_a_firm_requirement_up_to_its_curve():
    net = grid()
    plant(net, hm.create_hydro_reservoir(net, 0, 10, 5), 60)
    station(net, 50, 10, min_p_mw=10, startup_price=0)
    demand(net, 50)
    product = hm.create_power_reserve(net, "up", 60)
    hm.create_power_reserve_offer(net, "gen", 0, product, 0, offline_p_mw=99)
    assert cleared(net).cost == pytest.approx(500)
    net.power_reserve["p_mw"] = 61.0
    with pytest.raises(hm.InfeasibleError, match="1 MW short of its requirement"):
        hm.clear(net)


def test_only_upward_and_only_from_a_unit():
    net = with_peaker()
    net.commitment = net.commitment.iloc[:0]
    with pytest.warns(hm.MarketWarning, match="power_reserve_offer 0: offline_p_mw has no effect"):
        hm.build(net)
    net.power_reserve["direction"] = "down"
    assert faults(net)[0] == {("power_reserve_offer", 0, "offline_p_mw")}
