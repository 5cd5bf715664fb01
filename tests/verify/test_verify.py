"""Each family of constraints, corrupted, is caught with its element, period and size."""

import copy
from functools import cache

import pandapower as pp
import pandas as pd
import pytest

import hydromarket as hm
from tests.markets import cleared, demand, grid, line, plant, station


@cache
def _market():
    net = grid(3, periods=3)
    line(net, 0, 1, 500, r_ohm=1)
    line(net, 0, 1, 500, r_ohm=1)
    pp.create_dcline(net, 1, 2, 0, 5, 0, 1, 1, max_p_mw=50)
    upper = hm.create_hydro_reservoir(net, 0, 10, 5, max_release_m3_per_s=40)
    lower = hm.create_hydro_reservoir(net, 0, 10, 5)
    hm.create_cascade_link(net, upper, lower, 1)
    plant(net, upper)  # gen 0: 40 MW throughout
    station(net, [50, 500], [10, 20], bus=1)  # gen 1
    station(
        net, 30, 5, bus=1, min_p_mw=10, initial_on=False, initial_duration_h=1, startup_price=1
    )  # gen 2
    hm.create_market_profile(
        net, "offer", 3, "price_per_mwh", [0, 2], 99
    )  # so it runs in period 1 alone
    demand(net, 200, 1)
    hm.create_bid(net, "load", demand(net, 0, 2), 19, 100)
    pp.create_storage(net, 1, 0, 30, soc_percent=100, min_p_mw=-10, max_p_mw=10)
    cleared(net)
    return net


def caught(net):
    found = hm.verify(net)
    return {
        (*key, None if pd.isna(period) else period): size
        for *key, period, size, _ in found.itertuples(index=False)
    }


# (result table, element, period, column, change) and a violation that must follow, with its size
CORRUPTED_RESULTS = [
    (("gen", 1, 2, "p_mw", 3), ("block_sum", "gen", 1, 2), 3),
    (("gen", 1, 2, "p_mw", 3), ("power_balance", "bus", 1, 2), 3),
    (("gen", 2, 1, "p_mw", -25), ("min_p_mw", "gen", 2, 1), 5),
    (("gen", 2, 0, "p_mw", 2), ("max_p_mw", "gen", 2, 0), 2),
    (("gen", 2, 1, "startup", -1), ("startup", "gen", 2, 1), 1),
    (("gen", 1, 1, "on", -1), ("on", "gen", 1, 1), 1),
    (("gen", 0, 1, "on", -1), ("discharge_while_off", "hydro_plant", 0, 1), 40),
    (("offer", 1, 0, "p_mw", 4), ("block_size", "offer", 1, 0), 4),
    (("offer", 1, 0, "p_mw", -4), ("block_order", "offer", 1, 0), 4),
    (("bid", 0, 0, "p_mw", 1), ("block_size", "bid", 0, 0), 1),
    (("load", 0, 1, "p_mw", -7), ("min_p_mw", "load", 0, 1), 7),
    (("load", 0, 1, "unserved_mw", 7), ("unserved_mw", "load", 0, 1), 7),
    (("line", 0, 1, "pl_mw", 0.5), ("loss", "line", 0, 1), 0.5),
    (("bus", 1, 0, "va_degree", 0.573), ("dc_flow", "line", 1, 0), 10),
    (("dcline", 0, 0, "p_to_mw", -1), ("loss", "dcline", 0, 0), 2),
    (("storage", 0, 1, "e_mwh", 2), ("energy_balance", "storage", 0, 1), 2),
    (("hydro_reservoir", 1, 1, "volume_hm3", 0.1), ("water_balance", "hydro_reservoir", 1, 1), 0.1),
    (
        ("cascade_link", 0, 0, "flow_m3_per_s", 100),
        ("water_balance", "hydro_reservoir", 1, 1),
        0.36,
    ),
    (("hydro_reservoir", 0, 0, "spill_m3_per_s", 6), ("release", "hydro_reservoir", 0, 0), 6),
    (("hydro_plant", 0, 2, "head_m", 1), ("head", "hydro_plant", 0, 2), 1),
    (("hydro_plant", 0, 2, "p_mw", 2), ("plant_output", "hydro_plant", 0, 2), 2),
    (("hydro_plant", 0, 2, "discharge_m3_per_s", -2), ("hydro_curve", "hydro_plant", 0, 2), 2**0.5),
    (("gen", 1, 0, "p_mw", float("nan")), ("missing p_mw", "gen", 1, 0), 1),
]


@pytest.mark.parametrize(("corruption", "violation", "size"), CORRUPTED_RESULTS, ids=str)
def test_a_corrupted_result(corruption, violation, size):
    table, element, period, column, change = corruption
    net = copy.deepcopy(_market())
    frame = net[f"res_market_{table}"]
    frame[column] = frame[column] + ((frame.element == element) & (frame.period == period)).map(
        {True: change, False: 0}
    )
    assert caught(net)[violation] == pytest.approx(size, rel=1e-3)


# (table, row, column, value) that the schedule no longer meets
TIGHTENED_LIMITS = [
    (("commitment", 0, "min_up_h", 3), ("min_up_h", "gen", 2, 2), 2),
    (("commitment", 0, "min_down_h", 5), ("min_down_h", "gen", 2, 1), 3),
    (("commitment", 0, "max_startups", 0), ("max_startups", "gen", 2, None), 1),
    (("commitment", 0, "must_run", 1), ("must_run", "gen", 2, 0), 1),
    (("commitment", 0, "startup_ramp_mw", 12), ("startup_ramp_mw", "gen", 2, 1), 18),
    (("commitment", 0, "shutdown_ramp_mw", 11), ("shutdown_ramp_mw", "gen", 2, 2), 19),
    (
        ("hydro_reservoir", 0, "min_volume_hm3", 4.6),
        ("min_volume_hm3", "hydro_reservoir", 0, 2),
        0.032,
    ),
    (
        ("hydro_reservoir", 1, "max_volume_hm3", 5.2),
        ("max_volume_hm3", "hydro_reservoir", 1, 2),
        0.088,
    ),
    (
        ("hydro_reservoir", 0, "min_final_volume_hm3", 5),
        ("min_final_volume_hm3", "hydro_reservoir", 0, 2),
        0.432,
    ),
    (
        ("hydro_reservoir", 1, "min_release_m3_per_s", 3),
        ("min_release_m3_per_s", "hydro_reservoir", 1, 0),
        3,
    ),
    (
        ("hydro_reservoir", 0, "max_release_m3_per_s", 30),
        ("max_release_m3_per_s", "hydro_reservoir", 0, 0),
        10,
    ),
    (
        ("hydro_reservoir", 0, "min_spill_m3_per_s", 2),
        ("min_spill_m3_per_s", "hydro_reservoir", 0, 0),
        2,
    ),
    (("line", 0, "max_loading_percent", 1), ("rating", "line", 0, 0), 15),
    (("dcline", 0, "max_p_mw", 15), ("max_p_mw", "dcline", 0, 0), 5),
    (("storage", 0, "min_p_mw", -4), ("min_p_mw", "storage", 0, 0), 6),
    (("storage", 0, "min_e_mwh", 5), ("min_e_mwh", "storage", 0, 2), 5),
]


@pytest.mark.parametrize(("edit", "violation", "size"), TIGHTENED_LIMITS, ids=str)
def test_a_limit_that_the_schedule_breaks(edit, violation, size):
    table, row, column, value = edit
    net = copy.deepcopy(_market())
    net[table].loc[row, column] = value
    assert caught(net)[violation] == pytest.approx(size, rel=1e-3)


def test_ramps():
    net = copy.deepcopy(_market())
    hm.create_commitment(net, "gen", 1, ramp_up_mw_per_h=10, ramp_down_mw_per_h=20)
    net.hydro_reservoir.loc[0, ["release_ramp_m3_per_s_per_h", "initial_release_m3_per_s"]] = 5, 0
    found = caught(net)
    assert found["ramp_down_mw_per_h", "gen", 1, 1] == pytest.approx(10)
    assert found["ramp_up_mw_per_h", "gen", 1, 2] == pytest.approx(20)
    assert found["release_ramp_m3_per_s_per_h", "hydro_reservoir", 0, 0] == pytest.approx(35)


@pytest.mark.parametrize(("column", "change"), [("welfare", 1), ("cost", 1), ("bound", -1)])
def test_the_money(column, change):
    net = copy.deepcopy(_market())
    net.res_market[column] += change
    found = hm.verify(net).set_index("constraint")
    assert found.loc[column, "size"] == pytest.approx(1)


def test_a_net_without_results_is_refused():
    with pytest.raises(hm.InputError, match=r"hm\.clear"):
        hm.verify(grid())
