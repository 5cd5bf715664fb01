"""pandapower's costs as offers and bids."""

import pandapower as pp
import pandapower.networks as pn
import pytest

import hydromarket as hm
from tests.markets import cleared, demand, faults, grid, near, prices, result, station

# What pandapower's rundcopp gives.
COSTS = {
    "case9": 5_216.03,
    "case14": 7_642.59,
    "case24_ieee_rts": 61_001.24,
    "case30": 565.21,
    "case39": 41_263.94,
    "case57": 41_006.74,
    "case118": 125_947.87,
    "case300": 706_292.30,
}


@pytest.mark.parametrize("name", COSTS)
def test_quadratic_costs_meet_rundcopp(name):
    assert cleared(getattr(pn, name)(), losses=False).cost == pytest.approx(COSTS[name], rel=1e-4)


def test_case5_has_its_known_prices():
    net = pn.case5()
    assert cleared(net, losses=False).cost == pytest.approx(17_479.897, abs=1e-3)
    assert prices(net) == near([[16.9774, 26.3845, 30, 39.9427, 10]], 1e-4)


@pytest.mark.parametrize("name", ["case89pegase", "case1354pegase"])
def test_overrated_nets_are_infeasible_and_name_a_branch(name):
    with pytest.raises(hm.InfeasibleError, match="rating"):
        hm.clear(getattr(pn, name)(), losses=False)


def test_piecewise_costs_and_export():
    net = grid()
    pp.create_pwl_cost(
        net,
        pp.create_gen(net, 0, 0, min_p_mw=10, max_p_mw=100),
        "gen",
        [[10, 40, 5], [40, 100, 25]],
    )
    pp.create_pwl_cost(net, pp.create_ext_grid(net, 0), "ext_grid", [[-1, 0, 15], [0, 1, 30]])
    demand(net, 25)
    assert cleared(net).cost == pytest.approx(40 * 5 - 15 * 15)
    assert result(net, "ext_grid") == near([[-15]])
    assert prices(net) == near([[15]])


def test_a_loads_negative_cost_is_a_bid():
    net = grid()
    station(net, [50, 50], [10, 40])
    load = pp.create_load(net, 0, 0, controllable=True, min_p_mw=5, max_p_mw=80)
    pp.create_poly_cost(net, load, "load", -30)
    assert cleared(net).welfare == pytest.approx(50 * (30 - 10))
    assert prices(net) == near([[30]])


def test_a_quadratic_cost_without_limits():
    net = grid()
    pp.create_poly_cost(
        net, pp.create_ext_grid(net, 0), "ext_grid", 10, cp2_eur_per_mw2=0.5, cp0_eur=3
    )
    demand(net, 7)
    assert cleared(net).cost == pytest.approx(3 + 70 + 24.5, rel=1e-4)
    assert prices(net) == near([[17]], 0.2)


def test_offers_come_before_costs_and_idle_elements_cost_nothing():
    net = grid()
    pp.create_poly_cost(net, station(net, 100, 10), "gen", 99, cp0_eur=1000)
    pp.create_poly_cost(net, pp.create_gen(net, 0, 0, in_service=False), "gen", 1, cp0_eur=1000)
    demand(net, 50)
    assert cleared(net).cost == pytest.approx(500)


def test_a_constant_cost_is_paid_only_while_on():
    net = grid(periods=2)
    gen = pp.create_gen(net, 0, 0, min_p_mw=0, max_p_mw=100)
    pp.create_poly_cost(net, gen, "gen", 10, cp0_eur=500)
    hm.create_commitment(net, "gen", gen)
    station(net, 100, 20)
    demand(net, [10, 100])
    assert cleared(net).cost == pytest.approx(200 + 1500)


def test_an_element_that_is_not_controllable_stays_fixed():
    net = grid()
    station(net, 100, 10)
    pp.create_poly_cost(net, pp.create_sgen(net, 0, 5, max_p_mw=50), "sgen", 1)
    demand(net, 50)
    with pytest.warns(hm.MarketWarning, match="sgen 0.*controllable"):
        assert cleared(net).cost == pytest.approx(450 + 5)


def test_costs_that_are_not_convex_are_refused():
    net = grid()
    pp.create_gens(net, [0, 0], 0, max_p_mw=10)
    pp.create_poly_cost(net, 0, "gen", 1, cp2_eur_per_mw2=-1)
    pp.create_pwl_cost(net, 1, "gen", [[0, 5, 9], [5, 10, 2]])
    assert faults(net)[0] == {("poly_cost", 0, "cp2_eur_per_mw2"), ("pwl_cost", 0, "points")}


def test_endless_arbitrage_is_refused():
    net = grid()
    for price in (10, 20):
        pp.create_poly_cost(net, pp.create_ext_grid(net, 0), "ext_grid", price)
    assert "unbounded" in faults(net)[1]
