"""The grid against pandapower's own DC power flow."""

import warnings

import numpy as np
import pandapower as pp
import pandapower.networks as pn
import pytest

import hydromarket as hm
from tests.markets import cleared, demand, faults, grid, line, near, result, station

FLOWS = {
    "line": ["p_from_mw", "p_to_mw"],
    "impedance": ["p_from_mw", "p_to_mw"],
    "dcline": ["p_from_mw", "p_to_mw"],
    "trafo": ["p_hv_mw", "p_lv_mw"],
    "trafo3w": ["p_hv_mw", "p_mv_mw", "p_lv_mw"],
    "gen": ["p_mw"],
    "ext_grid": ["p_mw"],
}


def assert_same_as_rundcpp(net):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", hm.MarketWarning)
        cleared(net, losses=False)
    hm.apply(net, 0)
    pp.rundcpp(net)
    for table, columns in FLOWS.items():
        ours = net[f"res_market_{table}"].set_index("element").loc[net[table].index, columns]
        assert ours.to_numpy() == near(
            net[f"res_{table}"].loc[net[table].index, columns].fillna(0)
        ), table
    assert result(net, "bus", "va_degree")[0] == near(net.res_bus.va_degree.sort_index(), 1e-5)


def with_priced_grids(net):
    for number, grid_index in enumerate(net.ext_grid.index):
        pp.create_poly_cost(net, grid_index, "ext_grid", 10 + number)
    return net


@pytest.mark.parametrize(
    "name", ["case5", "case14", "case24_ieee_rts", "case300", "case6ww", "iceland"]
)
def test_transmission_nets(name):
    net = getattr(pn, name)()
    if name == "iceland":
        net.line["max_loading_percent"] = net.trafo["max_loading_percent"] = np.nan
    assert_same_as_rundcpp(net)


@pytest.mark.parametrize(
    "name",
    [
        "example_simple",
        "example_multivoltage",
        "create_cigre_network_mv",
        "create_cigre_network_hv",
        "mv_oberrhein",
    ],
)
def test_distribution_nets(name):
    assert_same_as_rundcpp(with_priced_grids(getattr(pn, name)()))


def everything():
    """A mesh with one of each element, and gaps in the indices."""
    net = pp.create_empty_network(sn_mva=37)
    a, b, c, fused = pp.create_buses(net, 4, 110, index=[7, 3, 40, 12])
    d, e = pp.create_buses(net, 2, 20, index=[100, 55])
    f = pp.create_bus(net, 10, index=9)
    pp.create_ext_grid(net, a, va_degree=4, min_p_mw=0, max_p_mw=20, index=5)
    pp.create_ext_grid(net, c, min_p_mw=0, index=2)
    for index, ends in zip([8, 2, 30, 4], [(a, b), (b, c), (a, c), (a, c)], strict=True):
        pp.create_line(
            net, *ends, 10 + index, "149-AL1/24-ST1A 110.0", parallel=1 + index % 3, index=index
        )
    net.line.loc[4, "in_service"] = False
    pp.create_switch(net, b, fused, "b")
    pp.create_switch(net, d, e, "b", z_ohm=0.5)
    pp.create_switch(net, c, 2, "l")
    pp.create_impedance(net, a, fused, 0.01, 0.08, 100)
    pp.create_transformer_from_parameters(
        net,
        fused,
        d,
        40,
        110,
        20.5,
        0.3,
        12,
        20,
        0.05,
        shift_degree=2,
        tap_side="hv",
        tap_neutral=0,
        tap_pos=3,
        tap_min=-9,
        tap_max=9,
        tap_step_percent=1.5,
        tap_step_degree=60,
        tap_changer_type="Ratio",
    )
    pp.create_transformer3w(net, c, e, f, "63/25/38 MVA 110/20/10 kV", tap_pos=-2, index=6)
    pp.create_switch(
        net, d, pp.create_transformer(net, a, d, "25 MVA 110/20 kV"), "t", closed=False
    )
    pp.create_loads(net, [d, e, f, fused], [12, 5, 8, 20])
    pp.create_sgen(net, f, 3, scaling=0.5)
    pp.create_shunt(net, b, 2, 0.4, step=2, max_step=2)
    pp.create_ward(net, d, 1, 0, 0.5, 0)
    pp.create_xward(net, c, 2, 0, 0.3, 0, 1, 10, 1)
    pp.create_motor(net, f, 0.9, 0.9, efficiency_percent=90)
    pp.create_storage(net, e, -1, 10, controllable=False)
    pp.create_dcline(net, a, f, 0, 2, 0.1, 1, 1, max_p_mw=4, min_p_mw=3)
    return with_priced_grids(net)


def test_every_kind_of_element():
    net = everything()
    assert_same_as_rundcpp(net)
    assert result(net, "ext_grid")[0].max() > 20
    assert net.res_market_switch.p_from_mw.tolist() == pytest.approx([net.res_switch.p_from_mw[1]])


def test_every_kind_of_element_verifies_with_losses():
    net = everything()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", hm.MarketWarning)
        cleared(net)
    assert net.res_market_trafo3w.pl_mw[0] > 0


@pytest.mark.parametrize("table", ["trafo", "trafo3w"])
def test_transformer_ratings_bind(table):
    net = pp.create_empty_network()
    hv, mv, lv = pp.create_buses(net, 3, [110, 20, 10])
    if table == "trafo":
        pp.create_transformer(
            net, hv, mv, "25 MVA 110/20 kV", max_loading_percent=80, parallel=2, df=0.5
        )
    else:
        pp.create_transformer3w(
            net, hv, mv, lv, "63/25/38 MVA 110/20/10 kV", max_loading_percent=80
        )
    station(net, 100, 10, hv)
    station(net, 100, 50, mv)
    demand(net, 60, mv)
    cleared(net, losses=False)
    assert result(net, table, "p_hv_mw") == near([[20]])


def test_a_wards_profile_replaces_its_demand():
    net = grid(periods=2)
    station(net, 100, 10)
    hm.create_market_profile(net, "ward", pp.create_ward(net, 0, 5, 0, 1, 0), "ps_mw", 1, 8)
    cleared(net)
    assert result(net, "gen") == near([[6], [9]])


def test_an_element_that_cannot_be_modelled_is_refused_by_name():
    net = grid(2)
    pp.create_tcsc(net, 0, 1, 1, -10, 5, 140, index=3)
    pp.create_asymmetric_load(net, 0, 1, in_service=False)
    found, message = faults(net)
    assert found == {("tcsc", 3, "in_service")}
    assert "cannot model a tcsc" in message


def test_a_negative_resistance_makes_no_power():
    net = grid(2)
    station(net, 100, 10)
    demand(net, 50, 1)
    line(net, 0, 1, r_ohm=-1)
    with pytest.warns(hm.MarketWarning, match="line 0"):
        assert cleared(net).cost == pytest.approx(500)
