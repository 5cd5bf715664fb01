"""Limits that bear on an element from elsewhere: group limits, soft limits and ramps."""

import pytest

import hydromarket as hm
from tests.analysis.why.answers import answers
from tests.markets import cleared, demand, grid, hours_of, line, near, plant, station


def limit(net, name, table, elements, column, **columns):
    index = hm.create_group_limit(net, name=name, **columns)
    hm.create_group_limit_term(net, index, table, elements, column)
    return index


def town(periods=1, n_buses=1):
    net = grid(n_buses, periods)
    demand(net, 100)
    station(net, 200, 100, name="Oil")
    return net


def test_a_limit_on_units_that_are_on_keeps_one_off():
    net = town()
    modes = [station(net, p_mw, price, min_p_mw=20) for p_mw, price in ((60, 10), (50, 12))]
    hm.create_commitments(net, "gen", modes)
    limit(net, "Modes", "gen", modes, "on", max_value=1)
    answers(net)("gen", modes[1], 0, "Modes", group_limit=100 - 12)


def test_a_group_limit_on_a_volume_is_named_before_it_binds():
    net = town(2)
    plant(net, hm.create_hydro_reservoir(net, 0, 9, hours_of(300)))
    hm.create_market_profile(net, "offer", 0, "price_per_mwh", value=[100, 90])
    limit(net, "Boating", "hydro_reservoir", 0, "volume_hm3", min_value=hours_of(170))
    causes = answers(net)(
        "hydro_reservoir", 0, 0, "In hour 1, group limit Boating", water_value=None
    )
    assert "final_value" not in [each.cause for each in causes]


@pytest.mark.filterwarnings("ignore:limits are broken")
def test_a_soft_final_volume_is_said_to_be_missed():
    net = town()
    columns = {"min_final_volume_hm3": 2, "penalty_price_per_hm3": 100}
    plant(net, hm.create_hydro_reservoir(net, 0, 9, 2, **columns))
    words = "0.36 hm3 below its final volume of 2 hm3, and pays its penalty of 100.00"
    answers(net)("hydro_reservoir", 0, 0, words, water_value=None, final_volume=None)


def test_a_group_limit_sets_the_price_of_a_reserve():
    """Each MW of reserve beyond the line displaces a MW of imports at 10 by oil at 100."""
    net = town(n_buses=2)
    far = station(net, 500, 10, bus=1)
    corridor = limit(net, "Corridor", "line", line(net, 1, 0, 500), "flow_mw", max_value=80)
    hm.create_power_reserve_offer(net, "gen", far, hm.create_power_reserve(net, "up", 30))
    hm.create_group_limit_term(net, corridor, "power_reserve_offer", 0, "p_mw")
    answers(net)("power_reserve", 0, 0, "Corridor", set_by_limit=90)


def test_a_ramp_sets_the_price_of_a_reserve():
    """To rise by 10 MW and hold 15, the slow unit must give 5 MW before, at a loss of 30."""
    net = town(2)
    slow = station(net, 100, 130, ramp_up_mw_per_h=10, must_run=True, initial_p_mw=5)
    hm.create_power_reserve_offer(net, "gen", slow, hm.create_power_reserve(net, "up", 0))
    hm.create_market_profile(net, "power_reserve", 0, "p_mw", value=[0, 15])
    answers(net)("power_reserve", 0, 1, "rise by at most 10 MW an hour", set_by_limit=30)


def test_a_reserve_that_is_short_for_free_has_no_room():
    net = town()
    hm.create_power_reserve(net, "up", 500, shortage_price_per_mwh=0)
    hm.create_power_reserve_offer(net, "gen", 0, 0, price_per_mwh=3)
    answers(net)("power_reserve", 0, 0, "shortage price of 0.00", set_by_shortage=0)


def test_the_table_of_limits_has_each_shadow_price():
    """Water replaces oil at 100 or 60. The release is capped in the first hour, the lake after."""
    net = town(2)
    hm.create_market_profile(net, "offer", 0, "price_per_mwh", value=[100, 60])
    lake = hm.create_hydro_reservoir(net, 0, 9, hours_of(80), min_final_volume_hm3=hours_of(10))
    index = hm.create_hydro_plant(net, station(net, 100, 0), lake, max_discharge_m3_per_s=100)
    hm.create_hydro_plane(net, index, p_mw=0, mw_per_m3_per_s=1)
    net.hydro_reservoir["max_release_m3_per_s"] = 50.0
    cleared(net)
    rows = net.res_market_limit
    assert rows[["period", "et", "element", "limit"]].to_numpy().tolist() == [
        [0, "hydro_reservoir", 0, "max_release_m3_per_s"],
        [1, "hydro_reservoir", 0, "min_final_volume_hm3"],
    ]
    assert rows.value.to_numpy() == near([50, hours_of(10)])
    assert rows.shadow_price.to_numpy() == near([40, 60 / hours_of(1)], 1e-4)
