import copy

import pandapower as pp
import pandapower.networks as pn
import pandas as pd
import pytest

import hydromarket as hm
from tests.markets import cleared, demand, grid, line, station


def feeder():
    net = grid(2, periods=2)
    net.period["start"] = ["2026-01-01T00:00:00", "2026-01-01T01:00:00"]
    station(net, 200, 10)
    net.gen["slack"] = True
    hm.create_market_profile(net, "load", demand(net, 30, 1), "p_mw", 1, 90)
    line(net, 0, 1, 100, r_ohm=1)
    return net


def test_a_power_flow_runs_on_an_applied_period():
    net = feeder()
    cleared(net)
    hm.apply(net, "2026-01-01 01:00")
    pp.runpp(net, numba=False)
    assert net.res_load.p_mw[0] == pytest.approx(90)
    assert net.res_gen.p_mw[0] == pytest.approx(net.gen.p_mw[0], abs=0.05)


def test_applying_leaves_the_market_as_it_was():
    net = feeder()
    net.load["scaling"] = 2.0
    cost = cleared(net, unserved_price_per_mwh=500).cost
    hm.apply(net, 1)
    assert net.load.p_mw[0] * 2 == pytest.approx(hm.get_result(net, "load", "p_mw").iloc[1, 0])
    assert hm.verify(net).empty
    hm.apply(net, 0)
    assert net.load.p_mw[0] == 30
    assert cleared(net, unserved_price_per_mwh=500).cost == pytest.approx(cost)


@pytest.mark.parametrize("period", [2, -1, 0.5, "noon", "2026-01-01 00:30"])
def test_an_unknown_period_is_refused(period):
    net = feeder()
    cleared(net)
    with pytest.raises(hm.InputError, match="from 0 to 1"):
        hm.apply(net, period)


def test_the_ac_check_matches_a_hand_calculation_and_changes_nothing():
    net = feeder()
    net.gen["slack"] = False
    hm.create_market_profile(net, "load", 0, "q_mvar", 1, 90)
    cleared(net)
    before = copy.deepcopy(net)
    report = hm.check_ac(net)
    assert pp.toolbox.nets_equal(net, before)
    assert isinstance(report.index, pd.DatetimeIndex)
    assert report.converged.all()
    # The loss is r * S**2 / V**2.
    assert report.ac_losses_mw.tolist() == pytest.approx(
        100 * 0.01 * pd.Series([0.09, 1.62]) / report.min_vm_pu.to_numpy() ** 2, rel=1e-4
    )
    assert report.market_losses_mw.tolist() == pytest.approx([0.09, 0.81], rel=0.02)
    assert report.overloaded.tolist() == ["", "line 0"]
    assert report.voltage_violations.tolist() == [0, 1]


def test_a_period_that_does_not_converge_is_reported():
    net = feeder()
    hm.create_market_profile(net, "load", 0, "q_mvar", 0, 5000)
    cleared(net)
    assert hm.check_ac(net).converged.tolist() == [False, True]


def test_market_losses_are_near_ac_losses_on_a_real_net():
    net = pn.case39()
    cleared(net)
    report = hm.check_ac(net).iloc[0]
    assert report.market_losses_mw == pytest.approx(report.ac_losses_mw, rel=0.15)


def test_apply_keeps_the_text_of_an_element_that_is_out_of_service():
    net = grid(1, 2)
    station(net, 100, 10)
    demand(net, [20, 30])
    pp.create_load(net, 0, 5, in_service=False)
    net.load["p_mw"] = [20, "to come"]
    cleared(net)
    hm.apply(net, 1)
    assert net.load.p_mw.tolist() == [30, "to come"]
