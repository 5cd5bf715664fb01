"""A rolling horizon against one clearing of the whole, and against what is worked out by hand."""

import copy

import numpy as np
import pandapower as pp
import pandas as pd
import pytest

import hydromarket as hm
from hydromarket.auction.rolling import guide
from tests.markets import cleared, demand, grid, hours_of, line, near, prices, result, station


def rolled(net, step_h, lookahead_h=0, **options):
    clearing = hm.clear_rolling(net, step_h=step_h, lookahead_h=lookahead_h, mip_gap=0, **options)
    violations = hm.verify(net)
    assert violations.empty, violations
    return clearing


def dam(net, stored, most=None, price=0, mw_per_m3_per_s=1, **columns):
    """A lake, in hours of 1 m3/s, whose plant takes up to 100 m3/s and needs no on/off decision."""
    most_hm3 = hours_of(10 * stored if most is None else most)
    lake = hm.create_hydro_reservoir(net, 0, most_hm3, hours_of(stored), **columns)
    gen = station(net, 100 * mw_per_m3_per_s, price)
    plant = hm.create_hydro_plant(net, gen, lake, max_discharge_m3_per_s=100)
    hm.create_hydro_plane(net, plant, p_mw=0, mw_per_m3_per_s=mw_per_m3_per_s)
    return lake


def budget(net, table, element, column="p_mw", over="horizon", **columns):
    limit = hm.create_group_limit(net, over=over, **columns)
    hm.create_group_limit_term(net, limit, table, element, column)
    return limit


def test_no_load_is_shed_while_the_lake_has_water_to_spare():
    net = grid(periods=6, duration_h=12)
    demand(net, [90, 90, 90, 10, 10, 10])  # 3,600 MWh
    dam(net, 5000, price=5, min_final_volume_hm3=hours_of(1200))
    assert rolled(net, 24, 12, unserved_price_per_mwh=5000).cost == pytest.approx(5 * 3600)
    assert prices(net) == near([[5]] * 6)


def test_a_penalty_that_is_never_paid_is_in_no_price():
    net = grid(periods=6)
    demand(net, [100, 100, 10, 10, 10, 10])
    budget(net, "gen", station(net, 150, 50), max_value=300, penalty_price=1000)
    rolled(net, 2)
    assert prices(net) == near([[50]] * 6)


def test_the_price_of_water_is_that_of_its_later_use():
    """In the first hour the dam alone supplies the town, with water that would later save 30."""
    net = grid(periods=2)
    demand(net, [50, 150])
    dam(net, 120)
    station(net, 200, 0)
    hm.create_market_profile(net, "offer", 1, "price_per_mwh", value=[90, 30])
    rolled(net, 1)
    assert prices(net) == near([[30], [30]])
    assert result(net, "hydro_plant").ravel() == near([50, 70])


def test_a_budget_for_the_first_day_alone_can_be_spent():
    net = grid(periods=4, duration_h=12)
    demand(net, 80)
    station(net, 200, 60)
    budget(net, "gen", station(net, 100, 1), max_value=600)
    hm.create_market_profile(net, "group_limit_term", 0, "factor", value=[1, 1, 0, 0])
    assert rolled(net, 12).cost == pytest.approx(60 * (1920 - 600) + 600 + 1920)


def test_an_import_contract_is_met_before_the_line_goes_out():
    net = grid(2, periods=4)
    demand(net, 100)
    station(net, 200, 50)
    station(net, 200, 60, bus=1)
    border = line(net, 1, 0, 100)
    hm.create_market_profile(net, "line", border, "in_service", [2, 3], False)
    budget(net, "line", border, "flow_mw", min_value=160)
    assert rolled(net, 1).cost == pytest.approx(160 * 60 + 240 * 50)


def test_a_lake_is_drawn_down_ahead_of_a_flood():
    """It may release 100 an hour, and 350 come in the last, so it must be empty by then."""
    net = grid(periods=4)
    demand(net, 10)
    lake = dam(net, 250, most=250, max_release_m3_per_s=100)
    hm.create_market_profile(net, "hydro_reservoir", lake, "inflow_m3_per_s", 3, 350)
    rolled(net, 1)
    assert result(net, "hydro_reservoir", "volume_hm3")[2:, 0] == near([0, hours_of(250)])


def test_a_slow_unit_ramps_up_ahead_of_a_peak():
    net = grid(periods=3)
    demand(net, [100, 100, 160])
    station(net, 100, 10)
    station(net, 100, 50, must_run=True, initial_on=True, initial_p_mw=0, ramp_up_mw_per_h=20)
    rolled(net, 1)
    assert result(net, "gen")[:, 1] == near([20, 40, 60])


def test_a_day_is_cleared_again_if_it_leaves_the_next_no_way_out():
    """The relaxation starts gas in part. The schedule would rather spare that start with water.

    In the second hour gas is out, and the town needs all the water.
    """
    net = grid(periods=2)
    demand(net, [10, 50])
    dam(net, 50)
    gas = station(net, 1000, 20, initial_on=False, startup_price=5000)
    hm.create_market_profile(net, "gen", gas, "in_service", 1, False)
    assert rolled(net, 1).cost == pytest.approx(5000 + 10 * 20)


def linear_market(seed, n_periods, duration_h):
    """Three lakes in a row with a wet season, a fuel budget, a slow unit, and a peaker."""
    random, net = np.random.default_rng(seed), grid(periods=n_periods, duration_h=duration_h)
    season, hours = np.linspace(0, 2 * np.pi, n_periods), n_periods * duration_h
    demand(net, 300 + 80 * np.cos(season) + random.uniform(-60, 60, n_periods))
    for number, size in enumerate([30, 0.5, 8]):
        lake = dam(net, size * hours / 3, size * hours, 0, random.uniform(0.5, 1.5))
        net.hydro_reservoir.loc[lake, "min_final_volume_hm3"] = hours_of(size * hours / 3)
        inflow = (5 + 60 * np.maximum(-np.cos(season + number), 0)) * random.uniform(0.5, 1.5)
        hm.create_market_profile(net, "hydro_reservoir", lake, "inflow_m3_per_s", value=inflow)
    hm.create_cascade_links(net, [0, 1], [1, 2], delay_h=random.uniform(0, 2 * duration_h, 2))
    budget(net, "gen", station(net, 150, 15), max_value=60 * hours)
    gas = pp.create_gen(net, 0, 0)
    hm.create_offer(net, "gen", gas, [40, 40, 40, 60], [30, 45, 70, 200])
    return net


@pytest.mark.parametrize(("seed", "lookahead_h"), [(0, 0), (1, 0), (2, 3)])
def test_a_linear_market_costs_what_one_clearing_does(seed, lookahead_h):
    net, options = linear_market(seed, 16, 2), {"unserved_price_per_mwh": 3000}
    whole = cleared(copy.deepcopy(net), **options)
    assert rolled(net, 6, lookahead_h, **options).cost == pytest.approx(whole.cost, rel=1e-6)


@pytest.mark.parametrize("seed", [3, 4])
def test_a_guide_with_merged_periods_comes_within_a_percent(seed, monkeypatch):
    monkeypatch.setattr(guide, "_MOST_COLUMNS", 1)
    net, options = linear_market(seed, 120, 24), {"unserved_price_per_mwh": 3000}
    whole = cleared(copy.deepcopy(net), **options)
    assert whole.cost - 1e-3 <= rolled(net, 480, **options).cost <= 1.01 * whole.cost
    assert not result(net, "load", "unserved_mw").any()


def local_days(first, n_days, zone):
    net, end = grid(), pd.Timestamp(first) + pd.Timedelta(days=n_days)
    del net["period"]
    hm.create_periods(net, pd.date_range(first, end, freq="h", tz=zone, inclusive="left"))
    demand(net, 100)
    station(net, 200, 10)
    station(net, 200, 30)
    return net


@pytest.mark.parametrize(("first", "hours"), [("2026-03-28", 23), ("2026-10-24", 25)])
def test_windows_and_daily_limits_follow_a_change_of_the_clocks(first, hours):
    net = local_days(first, 3, "Europe/Oslo")
    budget(net, "gen", 0, over="day", max_value=2400)
    expected = 10 * (2 * 2400 + min(100 * hours, 2400)) + 30 * max(100 * hours - 2400, 0)
    assert cleared(net).cost == pytest.approx(expected)
    assert rolled(net, 24, 12).cost == pytest.approx(expected)
    assert net.res_market_window.first_period.tolist() == [0, 24, 24 + hours]


def test_a_weekly_limit_begins_anew_on_monday():
    """Saturday and Sunday share one allowance, and Monday has the next. The rest is paid for."""
    net = local_days("2026-06-06", 3, "America/Sao_Paulo")
    budget(net, "gen", 0, over="week", max_value=3000, penalty_price=5)
    for clearing in cleared(net), rolled(net, 24):
        assert clearing.cost == pytest.approx(10 * 7200 + 5 * 1800)
    assert result(net, "group_limit", "value")[[0, 47, 48], 0] == near([4800, 4800, 2400])
    assert result(net, "group_limit", "shadow_price")[[0, 47, 48], 0] == near([5, 5, 0])


def test_a_daily_limit_may_change_only_from_day_to_day():
    net = grid(periods=4, duration_h=12)
    demand(net, 100)
    station(net, 200, 10)
    station(net, 200, 30)
    limit = budget(net, "gen", 0, over="day", max_value=0)
    hm.create_market_profile(net, "group_limit", limit, "max_value", value=[500, 500, 900, 900])
    assert cleared(net).cost == pytest.approx(10 * 1400 + 30 * 3400)
    net.market_profile.loc[net.market_profile.index[-1], "value"] = 800
    with pytest.raises(hm.InputError, match="max_value that changes within a day"):
        hm.clear(net)
