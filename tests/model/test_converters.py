"""Storages and DC lines, against hand calculations."""

import pandapower as pp
import pytest

import hydromarket as hm
from tests.markets import cleared, demand, faults, grid, near, prices, result, station


def battery(net, **options):
    return pp.create_storage(
        net,
        0,
        **{"p_mw": 0, "max_e_mwh": 100, "soc_percent": 0, "min_p_mw": -50, "max_p_mw": 50}
        | options,
    )


def cheap_then_dear(duration_h=1.0):
    net = grid(periods=2, duration_h=duration_h)
    station(net, [100, 200], [10, 100])
    demand(net, [20, 200])
    return net


def test_a_storage_shifts_energy_with_its_efficiencies():
    net = cheap_then_dear(0.5)
    battery(net, charge_efficiency_percent=90, discharge_efficiency_percent=80)
    cleared(net)
    assert result(net, "storage") == near([[50], [-36]])
    assert result(net, "storage", "e_mwh") == near([[22.5], [0]])


def test_energy_limits():
    net = cheap_then_dear()
    battery(net, max_e_mwh=40, soc_percent=25, min_e_mwh=2, min_final_e_mwh=5)
    cleared(net)
    assert result(net, "storage") == near([[30], [-35]])
    assert result(net, "storage", "soc_percent") == near([[100], [12.5]])


def test_a_full_storage_does_not_burn_power_at_a_negative_price():
    net = grid()
    station(net, 100, -10)
    demand(net, 20)
    battery(net, soc_percent=100, charge_efficiency_percent=50)
    assert cleared(net).cost == pytest.approx(-200)


def test_a_storage_that_is_not_controllable_is_fixed():
    net = cheap_then_dear()
    battery(net, p_mw=5, controllable=False)
    cleared(net)
    assert result(net, "storage") == near([[5], [5]])


def test_a_storage_without_a_state_of_charge():
    net = cheap_then_dear()
    pp.create_storage(net, 0, 5, 100)
    with pytest.warns(hm.MarketWarning, match="soc_percent"):
        cleared(net)
    net.storage["controllable"] = True
    assert faults(net)[0] == {("storage", 0, "soc_percent")}


def test_a_linear_cost_on_a_storage_counts():
    net = grid()
    station(net, 100, 10)
    pp.create_poly_cost(net, battery(net, controllable=True), "storage", -25)
    assert cleared(net).cost == pytest.approx(50 * (10 - 25))


def linked(**options):
    net = grid(2)
    station(net, 200, 10)
    station(net, 200, 50, 1)
    demand(net, 100, 1)
    link = {"from_bus": 0, "to_bus": 1, "p_mw": 0, "loss_percent": 10, "loss_mw": 1, "max_p_mw": 60}
    pp.create_dcline(net, vm_from_pu=1, vm_to_pu=1, **link | options)
    return net


@pytest.mark.parametrize(("ends", "flows_mw"), [((0, 1), [60, -53]), ((1, 0), [-53, 60])])
def test_a_dc_line_runs_either_way_with_its_losses(ends, flows_mw):
    net = linked(from_bus=ends[0], to_bus=ends[1])
    assert cleared(net).cost == pytest.approx(600 + 47 * 50)
    assert net.res_market_dcline.loc[0, ["p_from_mw", "p_to_mw"]].tolist() == pytest.approx(
        flows_mw
    )


def test_a_dc_line_with_room_passes_the_price_on():
    net = linked(max_p_mw=float("nan"))
    cleared(net)
    assert prices(net) == near([[10, 10 / 0.9]])


def test_a_one_way_dc_line():
    net = linked(from_bus=1, to_bus=0, min_p_mw=0, loss_mw=0)
    assert cleared(net).cost == pytest.approx(5000)


def test_a_dc_line_does_not_burn_power():
    net = linked(loss_mw=0, max_p_mw=200)
    net.offer.loc[0, "price_per_mwh"] = -10
    assert cleared(net).cost == pytest.approx(-10 * 100 / 0.9)
