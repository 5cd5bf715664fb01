"""Branches that are out of service in some periods, by hand and against one net a period."""

import copy

import numpy as np
import pandapower as pp
import pandapower.networks
import pytest

import hydromarket as hm
from tests.markets import (
    KV,
    broken,
    cleared,
    demand,
    grid,
    line,
    near,
    prices,
    result,
    station,
    triangle,
)


def cheap_and_dear(periods=2):
    """Power at 10 on bus 0, and at 30 beside 50 MW of demand on bus 1."""
    net = grid(2, periods)
    station(net, 100, 10)
    station(net, 100, 30, 1)
    demand(net, 50, 1)
    return net


def trafo(net, rating_mw):
    return pp.create_transformer_from_parameters(
        net, 0, 1, rating_mw, KV, KV, 0, 10, 0, 0, max_loading_percent=100
    )


def trafo3w(net, rating_mw):
    third = pp.create_bus(net, KV)
    return pp.create_transformer3w_from_parameters(
        net, 0, 1, third, *[KV] * 3, *[rating_mw] * 3, *[10] * 3, *[0] * 5, max_loading_percent=100
    )


BRANCHES = {
    "line": lambda net, mw: line(net, 0, 1, mw),
    "trafo": trafo,
    "trafo3w": trafo3w,
    "impedance": lambda net, mw: pp.create_impedance(net, 0, 1, 0, 0.1, mw),
    "dcline": lambda net, mw: pp.create_dcline(net, 0, 1, 0, 0, 0, 1, 1, max_p_mw=mw),
}


@pytest.mark.parametrize(
    ("table", "column"),
    [
        *((table, "in_service") for table in BRANCHES),
        ("line", "max_i_ka"),
        ("line", "df"),
        ("trafo", "df"),
    ],
)
def test_the_only_branch_is_out_for_an_hour(table, column):
    net = cheap_and_dear()
    hm.create_market_profile(net, table, BRANCHES[table](net, 30), column, period=1, value=0)
    assert cleared(net).cost == pytest.approx((30 * 10 + 20 * 30) + 50 * 30)
    assert prices(net)[:, :2] == near([[10, 30], [np.nan, 30]])
    assert result(net, "bus", "congestion_price_per_mwh")[1, 1] == 0


@pytest.mark.parametrize("table", BRANCHES)
def test_a_branch_enters_service(table):
    net = cheap_and_dear()
    hm.create_market_profile(net, table, BRANCHES[table](net, 30), "in_service", period=1, value=1)
    net[table]["in_service"] = False
    cleared(net)
    assert result(net, "gen") == near([[0, 50], [30, 20]])


def test_a_dc_line_that_is_out_loses_and_costs_nothing():
    net = cheap_and_dear()
    link = pp.create_dcline(net, 0, 1, 0, 0, 2, 1, 1, max_p_mw=30)
    pp.create_poly_cost(net, link, "dcline", 0, cp0_eur=7)
    hm.create_market_profile(net, "dcline", link, "in_service", period=1, value=False)
    assert cleared(net).cost == pytest.approx((30 * 10 + 22 * 30 + 7) + 50 * 30)


@pytest.mark.parametrize("column", ["in_service", "df"])
@pytest.mark.parametrize("pricing", ["fixed", "relaxed", "convex_hull"])
def test_opening_the_weak_side_of_a_loop_frees_the_rest(column, pricing):
    """A rating of zero would hold the line's ends at one angle, and nothing could flow."""
    net = triangle()
    net.period.loc[1] = net.period.loc[0]
    hm.create_market_profile(net, "line", 2, column, period=1, value=0)
    cleared(net, pricing=pricing)
    assert result(net, "gen") == near([[0, 30, 70], [100, 0, 0]])
    assert prices(net)[1] == near([10, 10, 10])
    assert result(net, "bus", "va_degree")[1] == near(np.degrees([0, -0.1, -0.2]))


def test_a_loading_of_zero_in_a_profile_is_no_limit_and_says_so():
    net = cheap_and_dear()
    hm.create_market_profile(net, "line", line(net, 0, 1, 30), "max_loading_percent", 1, 0)
    with pytest.warns(hm.MarketWarning, match="line 0: max_loading_percent = 0 means no limit"):
        assert cleared(net).cost == pytest.approx(900 + 500)


def test_verify_sees_a_flow_on_a_branch_that_is_out():
    net = cheap_and_dear()
    line(net, 0, 1, 30)
    cleared(net)
    hm.create_market_profile(net, "line", 0, "in_service", period=1, value=False)
    assert "rating" in broken(net)


@pytest.mark.parametrize("column", ["in_service", "df"])
def test_apply_opens_the_branch_and_keeps_the_market(column):
    net = cheap_and_dear()
    hm.create_market_profile(net, "trafo", trafo(net, 30), column, period=1, value=0)
    cleared(net)
    for period in (1, 0, 1):
        hm.apply(net, period)
        assert net.trafo.in_service[0] == (period == 0)
        assert hm.verify(net).empty


def test_rolling_windows_have_their_own_periods_grid():
    net = cheap_and_dear(3)
    for _ in range(3):
        line(net, 0, 1, 20)
    hm.create_market_profile(net, "line", 0, "in_service", period=2, value=False)
    hm.clear_rolling(net, step_h=1, lookahead_h=0, n_minus_1=True)
    assert result(net, "gen")[:, 0] == near([40, 40, 20])
    assert hm.verify(net).empty


def test_a_sudden_outage_during_a_planned_one_can_split_the_grid():
    net = cheap_and_dear()
    for _ in range(2):
        line(net, 0, 1, 30, max_loading_percent_nminus1=50)
    hm.create_market_profile(net, "line", 0, "in_service", period=1, value=False)
    with pytest.warns(hm.MarketWarning, match="line 1 splits the grid in some periods"):
        cleared(net, n_minus_1=True)
    assert result(net, "gen")[:, 0] == near([15, 30])
    listed = net.res_market_security[["period", "element", "splits_grid"]]
    assert listed.values.tolist() == [[0, 0, False], [0, 1, False], [1, 1, True]]


@pytest.mark.parametrize("from_branches", [1, 1000], ids=["shift factors", "branch rows"])
@pytest.mark.parametrize("losses", [False, True])
def test_each_period_clears_as_a_net_without_its_branches(from_branches, losses, thresholds):
    """Line 9 is bus 6's only one, so the last period has an island."""
    thresholds(shift_factors_from_branches=from_branches)
    whole = pandapower.networks.case24_ieee_rts()
    whole.line["max_loading_percent"] = 70.0
    net, options = copy.deepcopy(whole), {"losses": losses, "unserved_price_per_mwh": 500}
    hm.create_periods(net, 3)
    alone = []
    for period, out in enumerate(([], [5, 17], [9, 22])):
        single = copy.deepcopy(whole)
        single.line.loc[out, "in_service"] = False
        for each in out:
            hm.create_market_profile(net, "line", each, "in_service", period, False)
        alone.append((cleared(single, **options).cost, single))
    assert cleared(net, **options).cost == pytest.approx(sum(cost for cost, _ in alone), 1e-7)
    for column in ("price_per_mwh", "congestion_price_per_mwh", "energy_price_per_mwh"):
        expected = [result(single, "bus", column)[0] for _, single in alone]
        assert result(net, "bus", column) == near(expected, 0.05 if losses else 1e-4)
