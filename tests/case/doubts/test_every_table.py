"""Input that is implausible or has no effect is warned of, and a user's own labels are not."""

import copy
import warnings
from functools import cache

import pandapower as pp
import pandas as pd
import pytest

import hydromarket as hm
from tests.markets import demand, grid, line, plant, station


@cache
def _valley():
    net = grid(2, periods=2)
    line(net, 0, 1, 100)
    demand(net, 50)
    station(net, 100, 30, min_p_mw=10, startup_price=0)
    upper, lower = hm.create_hydro_reservoirs(net, 1, 10, [5, 5], max_release_m3_per_s=200)
    plant(net, upper, mw_per_m3_per_s=0.9)
    hm.create_cascade_link(net, upper, lower, 1, max_flow_m3_per_s=200)
    hm.create_hydro_pump(net, pp.create_load(net, 0, 0), upper, 20, 0.8, from_reservoir=lower)
    pp.create_storage(net, 0, 0, 40, soc_percent=50, min_e_mwh=10, controllable=True)
    return net


def valley(table=None, **cells):
    """Gen 0 is thermal, and gen 1 makes 0.9 MW of each m3/s under 100 m."""
    net = copy.deepcopy(_valley())
    if table:
        net[table] = net[table].assign(**cells)
    return net


def doubts(net, action=hm.build, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        action(net, **options)
    return [str(each.message) for each in caught if each.category is hm.MarketWarning]


def assert_one_doubt(net, words):
    (said,) = doubts(net)
    assert words in said


DOUBTFUL_CELLS = [
    (
        "hydro_reservoir",
        {"initial_volume_hm3": [5, 50]},
        "row 1, column initial_volume_hm3 = 50",
    ),
    ("hydro_reservoir", {"initial_volume_hm3": 0}, "below min_volume_hm3 = 1; correct one of"),
    ("hydro_reservoir", {"initial_release_m3_per_s": 300}, "The same goes for row 1"),
    ("cascade_link", {"initial_flow_m3_per_s": 300}, "above max_flow_m3_per_s = 200"),
    ("storage", {"soc_percent": 10}, "is 4 MWh, which is below min_e_mwh = 10"),
    ("commitment", {"initial_p_mw": 500}, "above the 100 MW that the station offers"),
    ("commitment", {"initial_p_mw": 0, "initial_on": True}, "the station's min_p_mw = 10"),
    ("commitment", {"initial_duration_h": 3}, "no effect without initial_on"),
    ("hydro_curve", {"head_m": 30}, "30 m hold only 29.43 MW"),
    ("hydro_curve", {"p_mw": [5, 90], "head_m": 1}, "row 0, column p_mw = 5"),
    ("hydro_pump", {"flow_m3_per_s_per_mw": 2}, "make 1.8 MWh from the water that 1 MWh"),
    ("hydro_plant", {"efficiency_percent": 0.9}, "did you mean 90?"),
    ("storage", {"charge_efficiency_percent": 0.85}, "did you mean 85?"),
    ("storage", {"controllable": False, "min_final_e_mwh": 5}, "fixed at p_mw"),
    ("cascade_link", {"travel_time_h": 2}, "did you mean 'delay_h'?"),
    ("cascade_link", {"Lag": 2}, "did you mean 'delay_h'?"),
    ("commitment", {"min_p_mw": 60}, "it belongs in gen, sgen or ext_grid"),
    ("commitment", {"MinUpTime": 2}, "did you mean 'min_up_h'?"),
    ("commitment", {"period": 1}, "belongs in market_profile"),
    ("offer", {"in_service": False}, "offer, column in_service"),
    ("offer", {"marginal_cost": 3}, "did you mean 'price_per_mwh'?"),
    ("hydro_plant", {"inflow_m3_per_s": 5}, "it belongs in hydro_reservoir"),
    ("hydro_plant", {"pmax": 5}, "did you mean 'max_p_mw', in gen"),
    ("hydro_reservoir", {"size_mwh": 5}, "the market reads name, min_volume_hm3"),
    ("gen", {"min_up_h": 3}, "gen, column min_up_h: is not read, so it has no effect; it"),
    ("gen", {"startup_cost": 3}, "did you mean 'startup_price', in commitment"),
    ("gen", {"max_p_mv": 3}, "did you mean 'max_p_mw'?"),
    ("gen", {"Pmax": 3}, "did you mean 'max_p_mw'?"),
    ("load", {"marginal_cost": 3}, "did you mean 'price_per_mwh', in bid"),
    ("load", {"price_per_mwh": 3}, "it belongs in bid"),
    ("line", {"max_p_mw": 3}, "line, column max_p_mw"),
    ("storage", {"efficiency_percent": 90}, "did you mean 'charge_efficiency_percent'?"),
]


def in_batches(cases):
    """Each batch changes a table at most once, so that its cases can share a net."""
    turns = pd.DataFrame(cases).groupby(0).cumcount()
    return [[cases[i] for i in turns.index[turns == turn]] for turn in turns.unique()]


@pytest.mark.parametrize("batch", in_batches(DOUBTFUL_CELLS))
def test_each_doubtful_cell_gets_one_warning(batch):
    net = valley()
    for table, cells, _ in batch:
        net[table] = net[table].assign(**cells)
    said = doubts(net)
    assert len(said) == len(batch), said
    for table, _, words in batch:
        assert any(each.startswith(table) and words in each for each in said), (words, said)


def test_labels_and_round_figures_pass():
    net = valley("hydro_curve", p_mw=[0, 100])
    labels = {"owner": "A", "type": "x", "remark": "max", "year": 1990, "zone": 1, "_cost_h": 2}
    for table in ("gen", "load", "line", "offer", "commitment", "hydro_plant", "cascade_link"):
        net[table] = net[table].assign(**labels, lag_h=None, co2_t_per_mwh=0.4)
    net["weather"] = pd.DataFrame({"name": ["wet"], "period": [0]})
    assert doubts(net) == []


def test_a_limit_that_narrows_in_the_first_period_leaves_the_start_plausible():
    hm.create_market_profile(net := valley(), "hydro_reservoir", 0, "max_volume_hm3", value=4.9)
    assert doubts(net) == []


def test_tables_under_other_names():
    net = valley()
    for name, columns in {
        "offers": {"p_mw": 1},
        "Loads": {"p_mw": 1},
        "reserves": {"direction": "up", "p_mw": 1},
        "cold_starts": {"off_h": 4},
        "demand": {"et": "load", "element": 0, "p_mw": 1, "price_per_mwh": 9},
    }.items():
        net[name] = pd.DataFrame([columns])
    meant = [each.split("'")[1] for each in doubts(net)]
    assert meant == ["offer", "load", "power_reserve", "startup_step", "bid"]


@pytest.mark.parametrize(
    ("levels_m", "words"),
    [
        ([120, 110], "forebay_curve, row 1, column elevation_m = 110: is below the 120 m"),
        ([20, 30], "100 m3/s under a head of 30 m hold only 29.43 MW; forebay_curve"),
    ],
)
def test_levels_that_do_not_fit(levels_m, words):
    hm.create_forebay_curve(net := valley(), 0, [1, 10], levels_m)
    hm.create_tailrace_curve(net, 0, 0, 0)
    assert_one_doubt(net, words)


def test_a_pump_that_lifts_too_high():
    hm.create_forebay_curves(net := valley(), [0, 1], 5, [300, 100])
    assert_one_doubt(net, "is an efficiency of 157%")  # 9.81e-3 * 0.8 * 200


def test_a_round_trip_counts_every_plant_on_the_way_back():
    net = valley()
    plant(net, 1, mw_per_m3_per_s=0.6)
    hm.create_cascade_link(net, 1, bottom := hm.create_hydro_reservoir(net, 0, 9, 5))
    assert doubts(net) == []
    hm.create_hydro_pump(net, pp.create_load(net, 0, 0), 0, 20, 0.8, from_reservoir=bottom)
    assert_one_doubt(
        net, "row 1, column flow_m3_per_s_per_mw = 0.8: creates energy: the plants make 1.2"
    )


def test_rows_without_effect():
    net = valley()
    hm.create_transit_flow(net, 0, -1, 1, 900)
    hm.create_market_profiles(net, ["gen", "storage"], 0, "p_mw", 0, 5)
    hm.create_forbidden_zones(net, 0, [95, 20], [99, 30])
    link = hm.create_cascade_link(
        net, 1, hm.create_hydro_reservoir(net, 0, 9, 5), carries="discharge"
    )
    hm.create_transit_flow(net, link, -1, 1, 5)
    expected = [
        "gen's p_mw has no effect",
        "storage's p_mw has no effect",
        "above the link's max_flow_m3_per_s = 200",
        "row 0, column min_p_mw = 95: forbids nothing",
        "no plant draws on from_reservoir",
        "has no delay_h",
    ]
    assert all(words in said for words, said in zip(expected, doubts(net), strict=True))


def test_a_doubt_comes_once_a_call():
    net = valley("gen", min_up_h=3)
    assert len(doubts(net, hm.clear_rolling, step_h=1, lookahead_h=0)) == 1
    assert len(doubts(net, hm.clear)) == 1
    assert doubts(net, hm.verify) == []
