"""Commitment, ramps and time, against hand calculations."""

import numpy as np
import pandapower as pp
import pytest

import hydromarket as hm
from tests.markets import cleared, demand, faults, grid, near, prices, result, station


def test_startup_ramp_limits_the_first_period():
    net = grid(periods=2)
    station(net, 100, 10, initial_on=False, startup_ramp_mw=30)
    station(net, 100, 50)
    demand(net, 80)
    cleared(net)
    assert result(net, "gen") == near([[30, 50], [80, 0]])
    assert result(net, "gen", "startup").tolist() == [[True, False], [False, False]]


def test_a_unit_that_could_never_start_is_refused():
    net = grid()
    station(net, 100, 10, min_p_mw=20, startup_ramp_mw=10)
    found, message = faults(net)
    assert found == {("commitment", 0, "startup_ramp_mw")}
    assert "never start" in message


def test_a_dear_unit_ramps_down_before_it_stops():
    net = grid(periods=2)
    station(
        net,
        100,
        90,
        min_p_mw=10,
        initial_on=True,
        initial_p_mw=100,
        shutdown_ramp_mw=40,
        ramp_down_mw_per_h=60,
    )
    station(net, 100, 10)
    demand(net, 100)
    cleared(net)
    assert result(net, "gen")[:, 0] == near([40, 0])
    assert result(net, "gen", "on")[:, 0].tolist() == [True, False]


@pytest.mark.parametrize(
    ("duration_h", "expected_mw"), [(2, [20, 40, 60]), ([0.5, 2, 1], [5, 25, 35])]
)
def test_ramps_are_per_hour(duration_h, expected_mw):
    net = grid(periods=3, duration_h=duration_h)
    station(net, 100, 10, ramp_up_mw_per_h=10, initial_on=True, initial_p_mw=0, must_run=True)
    station(net, 100, 50)
    demand(net, 100)
    cleared(net)
    assert result(net, "gen")[:, 0] == near(expected_mw)


@pytest.mark.parametrize("per_hour", [1, 4])
def test_a_flat_day_costs_the_same_in_any_period_length(per_hour):
    net = grid(periods=24 * per_hour, duration_h=1 / per_hour)
    station(net, 60, 10, min_p_mw=20, initial_on=False, startup_price=500, no_load_price_per_h=7)
    station(net, 100, 50)
    demand(net, 80)
    assert cleared(net).cost == pytest.approx(500 + 24 * (7 + 600 + 1000))
    assert prices(net) == near(np.full((24 * per_hour, 1), 50))


def test_minimum_up_time_carries_over_from_the_day_before():
    net = grid(periods=4)
    station(net, 50, 90, min_p_mw=20, min_up_h=3, initial_on=True, initial_duration_h=1)
    station(net, 100, 10)
    demand(net, 50)
    cleared(net)
    assert result(net, "gen", "on")[:, 0].tolist() == [True, True, False, False]


@pytest.mark.parametrize(
    ("duration_h", "periods_on"),
    [(1, 2), (1 / 3, 5), ([0.25, 0.25, 0.5, 2, 1, 1], 4), ([2, 1, 1, 1, 1, 1], 1)],
)
def test_minimum_up_time_is_rounded_up_to_periods(duration_h, periods_on):
    net = grid(periods=6, duration_h=duration_h)
    station(net, 50, 90, min_p_mw=20, min_up_h=5 / 3, initial_on=False)
    station(net, 100, 10)
    demand(net, [120, 50, 50, 50, 50, 50])
    cleared(net)
    assert result(net, "gen", "on")[:, 0].tolist() == [True] * periods_on + [False] * (
        6 - periods_on
    )


@pytest.mark.parametrize("limit", [{"min_down_h": 2}, {"max_startups": 0}])
def test_a_unit_that_cannot_come_back_stays_on(limit):
    net = grid(periods=3)
    station(net, 50, 90, min_p_mw=20, initial_on=True, **limit)
    station(net, 100, 10)
    demand(net, [120, 50, 120])
    assert cleared(net).cost == pytest.approx(3 * 1800 + 1000 + 300 + 1000)


def test_a_free_first_state_costs_no_start():
    net = grid()
    station(net, 100, 10, startup_price=1e4, startup_ramp_mw=5)
    demand(net, 80)
    assert cleared(net).cost == pytest.approx(800)


def test_a_station_without_commitment_never_switches_off():
    net = grid()
    station(net, 100, 90, min_p_mw=20)
    station(net, 100, 10)
    demand(net, 50)
    assert cleared(net).cost == pytest.approx(20 * 90 + 30 * 10)


def test_outages_and_must_run_by_period():
    net = grid(periods=3)
    station(net, 100, 10, min_p_mw=5, initial_on=True, startup_price=7)
    station(net, 100, 50, min_p_mw=10, must_run=False)
    demand(net, 50)
    hm.create_market_profile(net, "gen", 0, "in_service", 1, False)
    hm.create_market_profile(net, "commitment", 1, "must_run", 2, True)
    assert cleared(net).cost == pytest.approx(500 + 2500 + 7 + 400 + 500)


@pytest.mark.parametrize(
    ("load_mw", "cost", "price"), [(150, 12_000, 110), (190, 15_850, 65), (250, 21_000, 90)]
)
def test_prices_with_a_startup_price(load_mw, cost, price):
    net = grid()
    station(net, [100, 100], [65, 110])
    station(net, [100, 100], [40, 90], startup_price=6000, initial_on=False)
    demand(net, load_mw)
    assert cleared(net).cost == pytest.approx(cost)
    assert prices(net) == near([[price]])


def test_prices_with_a_unit_that_does_not_fit():
    net = grid()
    station(net, 50, 50, min_p_mw=10, startup_price=100, initial_on=False)
    station(net, 50, 10, min_p_mw=50, startup_price=100, initial_on=False)
    demand(net, 35)
    assert cleared(net).cost == pytest.approx(1850)
    assert prices(net) == near([[50]])


def test_prices_with_no_load_cost_and_ramps():
    net = grid(periods=3)
    station(net, 100, 60)
    ramps = dict.fromkeys(
        ["ramp_up_mw_per_h", "ramp_down_mw_per_h", "startup_ramp_mw", "shutdown_ramp_mw"], 60
    )
    station(net, 100, 56, no_load_price_per_h=600, initial_on=False, **ramps)
    demand(net, [70, 100, 170])
    assert cleared(net).cost == pytest.approx(20_960)
    assert prices(net) == near([[60]] * 3)


def test_a_fixed_unit_pays_its_starts():
    net = grid(periods=3)
    station(net, 100, 10)
    fixed = pp.create_sgen(net, 0, 0)
    hm.create_market_profile(net, "sgen", fixed, "p_mw", value=[0, 30, 0])
    hm.create_commitment(net, "sgen", fixed, startup_price=5, initial_on=False)
    demand(net, 50)
    assert cleared(net).cost == pytest.approx(1200 + 5)
