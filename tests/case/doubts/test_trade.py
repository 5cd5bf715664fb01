"""Input that rundcopp reads otherwise, that has no effect, or that does not matter."""

import numpy as np
import pandapower as pp
import pytest

import hydromarket as hm
from tests.markets import cleared, demand, grid, line, near, plant, result, station

LIMITS = {"min_p_mw": 0, "max_p_mw": 40}


def supplied(periods=1):
    """50 MW of demand and an external grid at 10, beside a bus that is out of service."""
    net = grid(3, periods)
    net.bus.loc[2, "in_service"] = False
    line(net, 0, 1)
    demand(net, 50, 1)
    pp.create_poly_cost(net, pp.create_ext_grid(net, 0, min_p_mw=0, max_p_mw=200), "ext_grid", 10)
    return net


def warned(net, pattern):
    with pytest.warns(hm.MarketWarning, match=pattern):
        hm.build(net)


@pytest.mark.parametrize("et", ["load", "sgen", "storage"])
def test_a_cost_without_controllable(et):
    net = supplied()
    energy = {"max_e_mwh": 100, "soc_percent": 50} if et == "storage" else {}
    element = getattr(pp, f"create_{et}")(net, 1, 20, **LIMITS, **energy)
    pp.create_poly_cost(net, element, et, -30)
    net[et] = net[et].drop(columns="controllable", errors="ignore")
    warned(net, f"{et} {element}: .*rundcopp would fix it.*controllable")
    net[et]["controllable"] = False
    warned(net, f"{et} {element}: fixed at p_mw despite a cost")


@pytest.mark.parametrize("et", ["gen", "sgen", "load"])
def test_controllable_without_a_cost(et):
    net = supplied()
    element = getattr(pp, f"create_{et}")(net, 1, 5, controllable=True, **LIMITS)
    warned(net, f"{et} {element}: fixed at p_mw for want of .* a cost")
    net[et]["controllable"] = False
    cleared(net)
    assert result(net, et)[0, element] == pytest.approx(5)


def test_a_net_without_costs_is_told_so():
    net = supplied()
    net.poly_cost = net.poly_cost.iloc[:0]
    with (
        pytest.warns(hm.MarketWarning, match="exchanges nothing"),
        pytest.raises(hm.InfeasibleError, match="ext_grid 0 has no offer"),
    ):
        hm.clear(net)


def test_set_points_that_rundcopp_changes():
    net = supplied()
    pp.create_gen(net, 1, 10, scaling=0.5, controllable=False)
    warned(net, "gen 0: .*leave the scaling out")
    net.gen["scaling"] = 1.0
    pp.create_sgen(net, 1, 45, **LIMITS)
    warned(net, "sgen 0: fixed at a p_mw beyond")


def test_a_dc_line_that_runs_against_its_set_point():
    net = supplied()
    net.line["in_service"] = False
    pp.create_dcline(net, 0, 1, 10, 0, 0, 1, 1, max_p_mw=60)
    cleared(net)
    net.dcline["p_mw"] = -10.0
    with pytest.warns(hm.MarketWarning, match="dcline 0: runs in the direction"):
        hm.clear(net)


def test_limits_and_scaling_do_not_reach_bids():
    net = supplied()
    hm.create_bid(net, "load", 0, 50, 99)
    net.load["scaling"] = 1.1
    warned(net, "load 0: scaling has no effect")
    net.load[["scaling", "max_p_mw"]] = 1.0, 30.0
    warned(net, "load 0: min_p_mw and max_p_mw do not limit")


def test_an_offer_on_top_of_a_full_station():
    net = supplied(2)
    station(net, [60, 60], [5, 6])
    net.gen["max_p_mw"] = 100.0
    hm.create_market_profile(net, "gen", 0, "max_p_mw", value=[30, 30])
    hm.build(net)
    hm.create_offer(net, "gen", 0, 100, 20)
    warned(net, "^offer 2: can never be accepted")


def test_blocks_beyond_a_curve_or_a_pump():
    net = supplied()
    lake = hm.create_hydro_reservoir(net, 0, 10, 5)
    hm.create_hydro_pump(net, pump := demand(net, 0), lake, 80, 0.75)
    hm.create_bid(net, "load", pump, [80, 10], [9, 8])
    warned(net, "^bid 1: can never be accepted")
    net.bid = net.bid.iloc[:1]
    plant(net, lake)
    hm.create_offer(net, "gen", 0, 10, 20)
    warned(net, "^offer 1: can never be accepted")


def test_a_bid_that_every_period_replaces():
    net = supplied(2)
    hm.create_bid(net, "load", 0, 50, 99)
    hm.create_bid(net, "load", 0, 40, 99, period=[0, 1])
    warned(net, "^bid 0: can never be accepted")


def test_an_order_above_the_limit_and_reserve_from_a_fixed_station():
    net = supplied()
    hm.create_block_order(net, "gen", pp.create_gen(net, 0, 0, **LIMITS), 41, 5, 0, 0)
    warned(net, "^block_order 0: can never be accepted")
    net.block_order["p_mw"] = 40.0
    product = hm.create_power_reserve(net, "up", 0)
    hm.create_power_reserve_offer(net, "sgen", pp.create_sgen(net, 0, 5), product)
    warned(net, "^power_reserve_offer 0: can never be accepted")


@pytest.mark.parametrize(("bus", "in_service"), [(1, False), (2, True)])
def test_nothing_matters_of_an_element_out_of_service(bus, in_service):
    net, nan = supplied(), np.nan
    out, crossed = {"in_service": in_service}, {"min_p_mw": 30, "max_p_mw": 10}
    pp.create_gen(net, bus, np.inf, **out, **crossed)
    pp.create_sgen(net, bus, nan, **out, **crossed)
    pp.create_load(net, bus, 1e20, **out, **crossed)
    pp.create_ext_grid(net, bus, **out, **crossed)
    pp.create_storage(net, bus, 0, -1, soc_percent=150, **out, **crossed)
    pp.create_dcline(net, 0, bus, 0, 200, -1, 1, 1, **out, **crossed)
    pp.create_shunt(net, bus, 0, nan, **out)
    pp.create_ward(net, bus, nan, 0, nan, 0, **out)
    pp.create_xward(net, bus, nan, 0, nan, 0, 0, 0, 1, **out)
    pp.create_motor(net, bus, nan, 0.9, efficiency_percent=0, **out)
    pp.create_asymmetric_load(net, bus, 1, **out)
    line(net, 2 if in_service else 0, bus, x_ohm=nan, **out)
    pp.create_transformer_from_parameters(net, 0, bus, nan, 100, 100, nan, nan, 0, 0, **out)
    pp.create_poly_cost(net, 0, "gen", 1, cp0_eur=99, cp2_eur_per_mw2=-1)
    pp.create_poly_cost(net, 0, "storage", 1, cp2_eur_per_mw2=1)
    pp.create_pwl_cost(net, 0, "sgen", [[0, 5, 9], [5, 10, 2]])
    hm.create_commitment(net, "gen", 0, startup_ramp_mw=5, must_run=True)
    assert cleared(net).cost == pytest.approx(500)
    assert result(net, "ext_grid") == near([[50, 0]])
