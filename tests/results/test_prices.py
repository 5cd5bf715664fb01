"""Where there is no price, and which one is reported where several fit."""

import cvxpy as cp
import numpy as np
import pandapower as pp
import pytest

import hydromarket as hm
from hydromarket.solve.linear.relaxation import Relaxation
from tests.markets import account, cleared, demand, grid, line, near, prices, result, station

RULES = ["fixed", "relaxed", "convex_hull"]


@pytest.mark.parametrize("pricing", RULES)
def test_no_price_without_a_seller_or_without_a_buyer(pricing):
    net = grid(periods=4)
    hm.create_market_profile(net, "gen", station(net, 100, 10), "in_service", value=[1, 0, 1, 0])
    hm.create_bid(net, "load", load := pp.create_load(net, 0, 0), 50, 40)
    hm.create_market_profile(net, "load", load, "in_service", value=[1, 1, 0, 0])
    cleared(net, pricing=pricing)
    assert prices(net).ravel() == near([10, np.nan, np.nan, np.nan])


def test_a_dc_line_brings_the_buyer():
    net = grid(2)
    station(net, 100, 10)
    demand(net, 50, 1)
    pp.create_dcline(net, 0, 1, 0, 20, 0, 1, 1, max_p_mw=100)
    cleared(net)
    assert prices(net) == near([[10, 12.5]])


@pytest.mark.parametrize("asked", [(10, 30), (30, 10)])
def test_the_price_is_that_of_more_demand_or_else_of_less(asked):
    net = grid(periods=3)
    for price in asked:
        station(net, 50, price)
    demand(net, [20, 50, 100])
    cleared(net)
    assert prices(net).ravel() == near([10, 30, 30])


def test_more_demand_displaces_the_last_bid():
    net = grid()
    station(net, 50, 10)
    hm.create_bid(net, "load", pp.create_load(net, 0, 0), [50, 50], [40, 20])
    cleared(net)
    assert prices(net) == near([[40]])


def test_a_unit_at_its_minimum_sets_the_price():
    net = grid()
    station(net, 100, 25, min_p_mw=50, must_run=True)
    demand(net, 50)
    cleared(net)
    assert prices(net) == near([[25]])


@pytest.mark.parametrize("from_branches", [1, 1000], ids=["shift factors", "branch rows"])
def test_a_line_that_is_just_full_parts_the_prices(from_branches, thresholds):
    thresholds(shift_factors_from_branches=from_branches)
    net = grid(2)
    station(net, 100, 10)
    station(net, 100, 30, 1)
    demand(net, 50, 1)
    line(net, 0, 1, 50)
    cleared(net)
    assert prices(net) == near([[10, 30]])
    assert result(net, "line", "shadow_price_per_mwh") == near([[20]])


@pytest.mark.parametrize(
    ("pricing", "lost"), [("fixed", 0), ("relaxed", 100), ("convex_hull", 100)]
)
def test_the_grid_forgoes_what_its_idle_capacity_would_earn(pricing, lost):
    """The dear unit's minimum leaves 10 MW of the line idle between prices of 10 and 20."""
    net = grid(2)
    station(net, 100, 10)
    station(net, 100, 20, 1, min_p_mw=20, initial_on=False)
    demand(net, 50, 1)
    line(net, 0, 1, 40)
    cleared(net, pricing=pricing, lost_opportunity=True)
    assert account(net, "congestion_surplus").lost_opportunity == near(lost)
    assert account(net, "loss_surplus").lost_opportunity == 0


def test_a_limit_on_the_size_of_a_flow_is_congestion():
    net = grid(2)
    station(net, 100, 10)
    station(net, 100, 30, 1)
    demand(net, 50, 1)
    line(net, 0, 1)
    model = hm.build(net)
    model.add_constraint(cp.abs(model.variable("line", "flow_mw", 0)) <= 20)
    model.clear()
    assert result(net, "bus", "congestion_price_per_mwh") == near([[0, 20]])


def test_a_failed_choice_of_prices_keeps_the_schedule(monkeypatch):
    def fail(*_):
        raise hm.SolverError("numerical trouble")

    monkeypatch.setattr(Relaxation, "highest_duals", fail)
    net = grid()
    station(net, 50, 10)
    demand(net, 20)
    with pytest.warns(hm.MarketWarning, match="may not be the highest"):
        cleared(net)
    assert prices(net) == near([[10]])
