"""Ratings as pandapower means them, angle limits, and the loss of some of a branch's circuits."""

import copy

import cvxpy as cp
import numpy as np
import pandapower as pp
import pytest

import hydromarket as hm
from tests.markets import KV, broken, cleared, faults, line, near, prices, result, triangle
from tests.model.test_planned_outages import cheap_and_dear

MW_PER_DEGREE = 100 * np.radians(1) / 0.1  # of a line of 10 ohm


@pytest.mark.parametrize(("percent", "sent_mw"), [(np.nan, 30), (50, 15), (0, 50)])
def test_an_impedance_is_rated_at_its_sn_mva(percent, sent_mw):
    net = cheap_and_dear(1)
    pp.create_impedance(net, 0, 1, 0, 0.1, 30, max_loading_percent=percent)
    cleared(net)
    assert result(net, "gen")[0, 0] == near(sent_mw)


def test_an_overload_for_want_of_a_limit_is_warned_of():
    net = cheap_and_dear(1)
    line(net, 0, 1, 25, name="Tie")
    net.line["max_loading_percent"] = np.nan
    for clear in (hm.clear, hm.clear_rolling):
        with pytest.warns(hm.MarketWarning, match=r"line 0 'Tie': loaded up to 200\.0%"):
            clear(net)
    net.line["max_loading_percent"] = 0.0
    assert cleared(net).cost == pytest.approx(500)


def test_a_current_limit_of_zero_is_none_and_says_so():
    net = cheap_and_dear(1)
    line(net, 0, 1, 25)
    net.line["max_i_ka"] = 0.0
    with pytest.warns(hm.MarketWarning, match="max_i_ka = 0 means no limit"):
        assert cleared(net).cost == pytest.approx(500)


@pytest.mark.parametrize("from_branches", [1, 1000], ids=["shift factors", "branch rows"])
@pytest.mark.parametrize(
    ("ends", "x_ohm", "limits", "degrees"),
    [
        ((0, 1), 10, (-1, 2), 2),
        ((1, 0), 10, (-1, 2), 1),
        ((0, 1), -10, (-1, 2), 1),
        ((0, 1), 10, (-2, -1), -1),
    ],
)
def test_angle_limits_hold_the_flow(ends, x_ohm, limits, degrees, from_branches, thresholds):
    thresholds(shift_factors_from_branches=from_branches)
    net = cheap_and_dear(1)
    pp.create_load(net, 0, 20)
    line(net, *ends, x_ohm=x_ohm, min_angle_degree=limits[0], max_angle_degree=limits[1])
    cleared(net)
    assert result(net, "gen")[0, 0] == near(20 + degrees * MW_PER_DEGREE)
    assert prices(net) == near([[10, 30]])
    assert result(net, "bus", "congestion_price_per_mwh") == near([[0, 20]])
    assert result(net, "line", "shadow_price_per_mwh") == near([[20]])


def test_a_phase_shift_counts_toward_the_angle():
    net = cheap_and_dear(1)
    pp.create_transformer_from_parameters(net, 0, 1, 100, KV, KV, 0, 10, 0, 0, shift_degree=30)
    net.trafo["max_angle_degree"] = 31.0
    cleared(net)
    assert result(net, "gen")[0, 0] == near(MW_PER_DEGREE)
    net.trafo["max_angle_degree"] = 30.5
    assert broken(net) == {"max_angle_degree"}
    net.trafo[["max_angle_degree", "max_loading_percent"]] = 5.0, 100.0
    assert faults(net)[0] == {("trafo", 0, None)}


@pytest.mark.parametrize(("circuits", "sent_mw"), [(1, 40), (2, 20)])
def test_the_circuits_that_are_left_carry_it_all(circuits, sent_mw):
    net = cheap_and_dear(1)
    hm.create_outage(net, "line", line(net, 0, 1, 20, parallel=3), circuits=circuits)
    assert hm.build(net).problem.solve(cp.HIGHS) == pytest.approx(20 * sent_mw - 1500)
    cleared(net)
    after = net.res_market_security.loc[0]
    assert not after.splits_grid
    assert [after.flow_mw, after.loading_percent] == near([sent_mw, 100])
    net.line["max_loading_percent_nminus1"] = 90.0
    assert broken(net) == {"rating after the loss of line 0"}


def test_one_of_two_circuits_is_like_one_of_two_lines():
    double = triangle()
    double.line.loc[2, "max_i_ka"] *= 2
    apart = copy.deepcopy(double)
    double.line.loc[2, "parallel"] = 2
    hm.create_outage(double, "line", 2, circuits=1)
    hm.create_outage(apart, "line", line(apart, 0, 2, 20))
    assert cleared(double).cost == pytest.approx(cleared(apart).cost)
    assert prices(double) == near(prices(apart))
    assert double.res_market_security.flow_mw[0] == near(20)


def test_more_circuits_than_there_are():
    net = cheap_and_dear(1)
    hm.create_outage(net, "line", line(net, 0, 1, 20, parallel=2), circuits=3)
    assert faults(net)[0] == {("outage", 0, "circuits")}
