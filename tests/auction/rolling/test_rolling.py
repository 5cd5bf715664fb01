"""Day after day."""

import numpy as np
import pandapower as pp
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hydromarket as hm
from tests.extended import extended_market
from tests.markets import cleared, demand, grid, hours_of, near, plant, result, station


def rolled(net, step_h, lookahead_h=0, **options):
    clearing = hm.clear_rolling(
        net, step_h=step_h, lookahead_h=lookahead_h, **{"mip_gap": 0} | options
    )
    violations = hm.verify(net)
    assert violations.empty, violations
    return clearing


def peaker(load_mw, **commitment):
    net = grid(periods=len(load_mw))
    station(net, 100, 10)
    station(net, 100, 50, min_p_mw=20, initial_on=False, **commitment)
    demand(net, load_mw)
    return net


def test_a_start_in_the_last_hour_binds_the_next_day():
    net = peaker([50, 50, 50, 150, 50, 50, 50, 50], min_up_h=3)
    clearing = rolled(net, 4)
    assert result(net, "gen", "on")[:, 1].tolist() == [0, 0, 0, 1, 1, 1, 0, 0]
    assert clearing.cost == pytest.approx(10 * 410 + 50 * 90)
    assert (clearing.status, np.isnan(clearing.bound)) == ("complete", True)
    assert net.res_market_window.first_period.tolist() == [0, 4]


def test_the_look_ahead_sees_a_stop_that_would_not_pay():
    net = peaker([150, 50, 150, 50], startup_price=2000)
    assert rolled(net, 2).cost - rolled(net, 2, 1).cost == pytest.approx(2000 - 20 * 40)


def test_the_time_off_runs_across_days():
    net = peaker([150, 50, 50, 50, 150], initial_duration_h=1)
    hm.create_startup_step(net, "gen", 1, 3, 70)
    assert rolled(net, 1).cost == pytest.approx(10 * 350 + 50 * 100 + 70)


def test_water_crosses_midnight():
    net = grid(periods=6)
    upper, lower = hm.create_hydro_reservoirs(net, 0, 0, [0, 0])
    hm.create_market_profile(net, "hydro_reservoir", upper, "inflow_m3_per_s", 0, 10)
    hm.create_cascade_link(net, upper, lower, 3.2)
    rolled(net, 1)
    assert result(net, "hydro_reservoir", "release_m3_per_s")[:, 1] == near([0, 0, 0, 8, 2, 0])


def budget(**columns):
    net = grid(periods=4)
    plant(
        net,
        hm.create_hydro_reservoir(
            net, 0, 9, hours_of(300), min_final_volume_hm3=hours_of(200), **columns
        ),
    )
    station(net, 100, 10)
    hm.create_market_profile(net, "offer", 1, "price_per_mwh", value=[10, 20, 40, 30])
    demand(net, 100)
    return net


def test_the_first_day_does_not_drain_the_budget():
    rolled(net := budget(), 1)
    assert result(net, "hydro_plant").ravel() == near([0, 0, 100, 0])


def test_a_day_that_needs_the_water_gets_it():
    net = budget()
    hm.create_market_profile(net, "load", 0, "p_mw", 0, 160)
    rolled(net, 1)
    assert result(net, "hydro_plant").ravel() == near([60, 0, 40, 0])


def test_an_order_is_seen_whole_and_then_kept():
    net = peaker([50, 50, 50])
    hm.create_offer(net, "gen", cheap := pp.create_gen(net, 0, 0), 50, 0, 2)
    hm.create_block_order(net, "gen", pp.create_gen(net, 0, 0), 50, 6, 0, 2)
    rolled(net, 1)
    assert result(net, "block_order").ravel() == near([50] * 3)
    assert result(net, "gen")[2, cheap] == 0


def test_a_day_that_fails_keeps_the_days_before_it():
    net = peaker([50, 50, 50, 50, 50, 250])
    with pytest.raises(hm.InfeasibleError, match=r"(?s)50 MW short.*period 5.*periods 0 to 3"):
        hm.clear_rolling(net, step_h=2, lookahead_h=0)
    assert result(net, "gen")[:, 0] == near([50] * 4 + [np.nan] * 2)
    assert net.res_market.status[0] == "incomplete"
    assert hm.verify(net).constraint.tolist() == ["incomplete"]


def test_results_go_by_time():
    net = peaker([50, 150])
    del net["period"]
    hm.create_periods(net, times := pd.date_range("2026-01-01", periods=2, freq="h", tz="UTC"))
    rolled(net, 1)
    assert hm.get_result(net, "gen", "p_mw").loc[times[1], 1] == pytest.approx(50)


@settings(max_examples=3)
@given(st.integers(0, 10_000))
def test_the_joined_schedule_is_one_of_the_whole_horizon(seed):
    net = extended_market(seed, periods=6)
    options = {"mip_gap": 1e-2, "unserved_price_per_mwh": 500}
    assert rolled(net, 2, 3, **options).welfare <= cleared(net, **options).bound + 1e-6


def test_a_day_bound_to_fail_does_not_take_the_first_with_it():
    net = budget()
    net.hydro_reservoir["min_final_volume_hm3"] = np.nan
    hm.create_market_profile(net, "hydro_reservoir", 0, "min_release_m3_per_s", 2, 900)
    with (
        pytest.warns(hm.MarketWarning),
        pytest.raises(hm.InfeasibleError, match="min_release_m3_per_s"),
    ):
        hm.clear_rolling(net, step_h=1, lookahead_h=0)
    assert len(net.res_market_window) == 2


def test_the_guide_allows_for_water_that_comes_late_by_a_link():
    net = budget()
    above = hm.create_hydro_reservoir(net, 0, 0, 0)
    hm.create_market_profile(net, "hydro_reservoir", above, "inflow_m3_per_s", 3, 200)
    hm.create_cascade_link(net, above, 0)
    rolled(net, 1)
    assert result(net, "hydro_plant").ravel() == near([0, 100, 100, 100])
