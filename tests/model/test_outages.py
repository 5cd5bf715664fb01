"""N-1 security, by hand and against `rundcpp`."""

import cvxpy as cp
import numpy as np
import pandapower as pp
import pandapower.networks
import pytest

import hydromarket as hm
from tests.markets import broken, cleared, demand, grid, line, near, prices, result, station


def two_lines(emergency_percent=np.nan):
    net = grid(2)
    station(net, 200, 10)
    station(net, 60, 50, 1)
    demand(net, 100, 1)
    for rating_mw in (60, 80):
        line(net, 0, 1, rating_mw, max_loading_percent_nminus1=emergency_percent)
    return net


@pytest.mark.parametrize(("emergency_percent", "sent_mw"), [(np.nan, 60), (125, 75), (0, 100)])
def test_one_line_must_carry_it_all(emergency_percent, sent_mw):
    cleared(net := two_lines(emergency_percent), n_minus_1=True)
    assert result(net, "gen") == near([[sent_mw, 100 - sent_mw]])


def test_a_chosen_outage_sets_the_prices():
    net = two_lines()
    hm.create_outage(net, "line", 0)
    cleared(net)
    assert prices(net) == near([[10, 50]])
    assert result(net, "bus", "congestion_price_per_mwh") == near([[0, 40]])
    assert net.res_market_security.values.tolist() == [
        [0, "line", 0, False, "line", 1, pytest.approx(80), pytest.approx(100), pytest.approx(40)]
    ]


@pytest.mark.parametrize("options", [{"solver": "SCIP"}, {"pricing": "convex_hull"}])
def test_every_road_keeps_the_limits(options):
    net = two_lines()
    hm.create_commitment(net, "gen", 1, startup_price=600, initial_on=False)
    assert cleared(net, n_minus_1=True, **options).cost == pytest.approx(600 + 2000 + 600)
    assert prices(net) == near([[10, 60 if "pricing" in options else 50]])


def test_the_cvxpy_problem_has_the_limits():
    assert hm.build(two_lines(), n_minus_1=True).problem.solve(cp.HIGHS) == pytest.approx(-2600)


def test_an_outage_that_splits_the_grid_is_reported():
    net = two_lines()
    line(net, 1, pp.create_bus(net, 100), name="spur")
    with pytest.warns(hm.MarketWarning, match="line 2 'spur' splits the grid"):
        cleared(net, n_minus_1=True)
    assert net.res_market_security.splits_grid.tolist() == [False, False, True]


def test_an_insecure_market_names_the_outage():
    net = two_lines()
    net.offer.loc[1, "p_mw"] = 30
    with pytest.raises(
        hm.InfeasibleError,
        match=r"(?s)10 MW short.*line 0 is held to 60 MW after the loss of line 1",
    ):
        hm.clear(net, n_minus_1=True)


def test_verify_catches_an_insecure_schedule():
    cleared(net := two_lines())
    net.res_market["n_minus_1"] = True
    assert broken(net) == {f"rating after the loss of line {lost}" for lost in (0, 1)}


@pytest.mark.filterwarnings("ignore:.*splits the grid")
@pytest.mark.parametrize("interior_from_rows", [0, 10**6])
def test_flows_after_each_outage_are_those_of_rundcpp(thresholds, interior_from_rows):
    thresholds(head_start_from_rows=interior_from_rows)
    net = pandapower.networks.case24_ieee_rts()
    net.trafo.loc[0, "shift_degree"] = 3
    net.line["max_loading_percent_nminus1"] = 80.0
    plain = cleared(net, losses=False).cost
    assert cleared(net, losses=False, n_minus_1=True).cost > plain + 100
    hm.apply(net, 0)
    limit_mw = 0.8 * np.sqrt(3) * net.line.max_i_ka * net.bus.vn_kv[net.line.from_bus].to_numpy()
    secured = net.res_market_security.query("~splits_grid")
    assert len(secured) == 37
    for row in secured.itertuples():
        net[row.et].loc[row.element, "in_service"] = False
        pp.rundcpp(net, numba=False)
        net[row.et].loc[row.element, "in_service"] = True
        assert (net.res_line.p_from_mw.abs() <= limit_mw + 1e-6).all()
        assert net[f"res_{row.limiting_et}"].iloc[:, 0][row.limiting_element] == pytest.approx(
            row.flow_mw, abs=1e-6
        )
