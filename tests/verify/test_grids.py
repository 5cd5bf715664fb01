"""`verify` builds the grid for itself, and finds the one that pandapower builds."""

import copy
import warnings
from functools import cache

import pandapower as pp
import pandas as pd
import pytest

import hydromarket as hm
from tests.case.test_grid import everything
from tests.markets import broken, cleared, demand, grid, station


def quietly_cleared(net, **options):
    with warnings.catch_warnings(action="ignore", category=hm.MarketWarning):
        cleared(net, unserved_price_per_mwh=1000, **options)


@cache
def mesh():
    """Without the demand that cannot be shed, so that any part may be cut off."""
    net = everything()
    for table in ("shunt", "ward", "xward", "motor", "sgen", "storage", "dcline"):
        net[table]["in_service"] = False
    return net


@pytest.mark.parametrize("bus", [3, 40, 12, 100, 55, 9])
def test_a_bus_out_of_service(bus):
    net = copy.deepcopy(mesh())
    net.bus.loc[bus, "in_service"] = False
    quietly_cleared(net, n_minus_1=True)


@pytest.mark.parametrize(
    ("bus", "element", "et"), [(7, 8, "l"), (3, 8, "l"), (12, 0, "t"), (40, 6, "t3"), (9, 6, "t3")]
)
def test_an_open_switch(bus, element, et):
    net = copy.deepcopy(mesh())
    switch = pp.create_switch(net, bus, element, et)
    quietly_cleared(net)
    net.switch.loc[switch, "closed"] = False
    assert "power_balance" in broken(net)
    quietly_cleared(net)


def test_a_shunt_at_another_voltage_and_one_with_a_table_of_steps():
    net = grid()
    station(net, 100, 10)
    pp.create_shunt(net, 0, 0, 2, vn_kv=50)  # 8 MW at twice its voltage
    pp.create_shunt(
        net, 0, 0, 1, step=2, max_step=2, step_dependency_table=True, id_characteristic_table=0
    )
    net["shunt_characteristic_table"] = pd.DataFrame(
        {"id_characteristic": 0, "step": [1, 2], "q_mvar": 0.0, "p_mw": [1.0, 5.0]}
    )
    assert cleared(net).cost == pytest.approx(130)


def test_a_transformer_with_a_table_of_taps():
    net = grid(2)
    station(net, 100, 10)
    demand(net, 30, 1)
    taps = {"tap_side": "hv", "tap_neutral": 0, "tap_pos": 1, "tap_changer_type": "Tabular"}
    table = {"tap_dependency_table": True, "id_characteristic_table": 0}
    pp.create_transformer_from_parameters(net, 0, 1, 50, 100, 100, 0.5, 12, 0, 0, **taps, **table)
    net["trafo_characteristic_table"] = pd.DataFrame(
        {"id_characteristic": 0, "step": [0, 1], "voltage_ratio": [1, 1.05], "angle_deg": [0.0, 3]}
    ).assign(vk_percent=[12.0, 14], vkr_percent=0.5)
    cleared(net)
    net.trafo["tap_pos"] = 0
    assert "dc_flow" in broken(net)
