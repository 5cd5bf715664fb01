"""Stations and storages that are out for a while, against hand calculations."""

import numpy as np
import pandapower as pp
import pytest

import hydromarket as hm
from tests.markets import broken, cleared, demand, faults, grid, near, plant, result, station

RIGID = {
    "min_up_h": 9,
    "must_run": True,
    "shutdown_ramp_mw": 20,
    "ramp_down_mw_per_h": 5,
    "initial_on": True,
    "initial_duration_h": 1,
    "initial_p_mw": 50,
}


def with_backup(periods=3, min_p_mw=20, **commitment):
    """Gen 0 sells at 10 and gen 1 at 30, to a demand of 50 MW."""
    net = grid(periods=periods)
    station(net, 100, 10, min_p_mw=min_p_mw, **commitment)
    station(net, 100, 30)
    demand(net, 50)
    return net


def output_mw(net):
    cleared(net)
    return result(net, "gen")[:, 0]


@pytest.mark.parametrize(
    ("commitment", "column", "value", "period"),
    [
        ({}, "max_p_mw", 19, 1),
        (RIGID, "in_service", False, 0),
        (RIGID, "in_service", False, 1),
        (RIGID, "max_p_mw", 19, 0),
        (RIGID, "max_p_mw", 0, 1),
    ],
)
def test_an_outage_wins_over_all_that_keeps_a_station_on(commitment, column, value, period):
    net = with_backup(**commitment)
    hm.create_market_profile(net, "gen", 0, column, period, value)
    running = np.arange(3) != period
    assert output_mw(net) == near(50 * running)
    assert (result(net, "gen", "on")[:, 0] == running).all()


def test_a_unit_without_a_minimum_is_out_while_derated_to_zero():
    net = with_backup(min_p_mw=np.nan, no_load_price_per_h=7, **RIGID)
    hm.create_market_profile(net, "gen", 0, "max_p_mw", 1, 0)
    assert cleared(net).cost == pytest.approx(507 + 1500 + 507)


def test_an_outage_frees_a_unit_whose_first_state_is_free():
    net = with_backup(initial_p_mw=50, ramp_down_mw_per_h=5)
    hm.create_market_profile(net, "gen", 0, "in_service", 0, False)
    assert output_mw(net) == near([0, 50, 50])


def test_a_start_just_before_an_outage_is_allowed_and_binds_no_further():
    net = with_backup(4, min_up_h=4, initial_on=False, startup_ramp_mw=30, ramp_up_mw_per_h=10)
    hm.create_market_profile(net, "gen", 0, "in_service", 1, False)
    assert output_mw(net) == near([30, 0, 30, 40])


def test_must_run_waits_for_the_minimum_down_time():
    net = with_backup(4, min_down_h=2, **RIGID)
    hm.create_market_profile(net, "offer", 0, "price_per_mwh", 3, 99)
    hm.create_market_profile(net, "gen", 0, "in_service", 1, False)
    assert output_mw(net) == near([50, 0, 0, 20])


def test_a_plant_is_out_below_the_foot_of_its_curve():
    net = grid(periods=3)
    plant(net, hm.create_hydro_reservoir(net, 0, 10, 5), **RIGID)
    net.hydro_curve.loc[0, ["discharge_m3_per_s", "p_mw"]] = 20
    station(net, 100, 30)
    demand(net, 50)
    hm.create_market_profile(net, "gen", 0, "max_p_mw", 1, 19)
    assert output_mw(net) == near([50, 0, 50])


@pytest.mark.parametrize(
    ("period", "expected_mw"), [(0, [30, 50, 50]), (1, [50, 30, 50]), (2, [46, 38, 30])]
)
def test_a_ramp_gives_way_only_to_a_derating_that_it_cannot_meet(period, expected_mw):
    net = with_backup(**RIGID | {"ramp_down_mw_per_h": 8})
    hm.create_market_profile(net, "gen", 0, "max_p_mw", period, 30)
    assert output_mw(net) == near(expected_mw)


@pytest.mark.parametrize("most_mw", [0, 30])
def test_a_rolling_horizon_meets_a_derating_unforeseen(most_mw):
    net = with_backup(4, **RIGID)
    hm.create_market_profile(net, "gen", 0, "max_p_mw", 2, most_mw)
    hm.clear_rolling(net, step_h=2, lookahead_h=0)
    assert result(net, "gen")[:, 0] == near([50, 50, most_mw, 50])
    assert not broken(net)


def test_verify_excuses_only_the_stop_that_an_outage_causes():
    net = with_backup(**RIGID)
    hm.create_market_profile(net, "gen", 0, "in_service", 1, False)
    cleared(net)
    net.market_profile["value"] = 1.0
    assert broken(net) == {"must_run", "min_up_h", "shutdown_ramp_mw"}


def test_a_minimum_raised_above_the_maximum_is_still_refused():
    net = with_backup(min_up_h=1)
    net.gen["max_p_mw"] = 100.0
    hm.create_market_profile(net, "gen", 0, "min_p_mw", 1, 200)
    assert faults(net)[0] == {("gen", 0, "min_p_mw")}


def test_a_profile_in_per_unit_is_noticed():
    net = with_backup()
    hm.create_market_profile(net, "gen", 0, "max_p_mw", value=[0.9, 1, 0.8])
    with pytest.warns(hm.MarketWarning, match="gen 0.*never runs"):
        assert output_mw(net) == near([0, 0, 0])


@pytest.mark.parametrize(
    ("controllable", "expected_mw"), [(True, [40, 0, -40]), (False, [5, 0, 5])]
)
def test_a_storage_rests_while_it_is_out(controllable, expected_mw):
    net = grid(periods=3)
    hm.create_market_profile(net, "offer", station(net, 200, 10), "price_per_mwh", [1, 2], [90, 50])
    demand(net, 50)
    pp.create_storage(net, 0, 5, 40, soc_percent=0, controllable=controllable, in_service=False)
    hm.create_market_profile(net, "storage", 0, "in_service", [0, 2], True)
    cleared(net)
    assert result(net, "storage")[:, 0] == near(expected_mw)
