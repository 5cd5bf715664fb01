"""The capacity in `statistics`, which outages do not lower and turbines do."""

import numpy as np
import pandapower as pp
import pytest

import hydromarket as hm
from tests.markets import cleared, demand, grid, near, plant, station


def short_of_power():
    """Two hours in which all that is cheaper than Backstop runs flat out."""
    net = grid(periods=2)
    station(net, 2000, 90, name="Backstop")
    demand(net, 1000)
    return net


def capacities_mw(net, **options):
    cleared(net, **options)
    return hm.statistics(net, "name", et=["gen", "sgen", "storage"]).capacity_mw.drop("Backstop")


def throughout(net, table, element, column, value):
    hm.create_market_profile(net, table, element, column, value=[value] * 2)


def test_a_fleet_with_one_of_two_units_in_maintenance_runs_at_half_its_capacity():
    net = short_of_power()
    units = [station(net, 100, 20), station(net, 100, 20)]
    net.gen.loc[units, ["type", "max_p_mw"]] = "coal", 100
    throughout(net, "gen", units[1], "in_service", False)
    cleared(net)
    assert hm.statistics(net).loc["coal", ["capacity_mw", "capacity_factor"]].tolist() == [200, 0.5]


@pytest.mark.filterwarnings("ignore::hydromarket.MarketWarning")
def test_no_kind_of_outage_lowers_a_capacity():
    net = short_of_power()
    throughout(net, "gen", station(net, [30, 10], [5, 6], name="Unrated"), "in_service", False)
    derated = station(net, 70, 5, min_p_mw=20, name="Derated", startup_price=1)
    priced = pp.create_gen(net, 0, 0, max_p_mw=45, controllable=True, name="Priced")
    pp.create_poly_cost(net, priced, "gen", 5)
    net.gen.loc[derated, "max_p_mw"] = 70
    throughout(net, "gen", derated, "max_p_mw", 10)
    throughout(net, "gen", priced, "in_service", False)
    throughout(net, "sgen", pp.create_sgen(net, 0, 8, scaling=2, name="Fixed"), "in_service", False)
    for name, column in (("Out", "in_service"), ("Blocked", "min_p_mw")):
        battery = pp.create_storage(net, 0, 0, 99, soc_percent=50, min_p_mw=-12, name=name)
        throughout(net, "storage", battery, column, 0)
    retired = station(net, 60, 5, name="Retired")
    net.gen.loc[retired, "in_service"] = False
    expected = {"Unrated": 40, "Derated": 70, "Priced": 45, "Fixed": 16, "Out": 12, "Blocked": 12}
    assert capacities_mw(net).to_dict() == expected | {"Retired": 0}


def dam(net, name, most_m3_per_s=np.nan):
    """It offers 150 MW, from a lake that holds 10 hm3 of at most 20."""
    lake = hm.create_hydro_reservoir(net, 0, 20, 10)
    gen = station(net, 150, 1, name=name)
    return hm.create_hydro_plant(net, gen, lake, max_discharge_m3_per_s=most_m3_per_s)


def test_a_plant_that_runs_flat_out_has_a_capacity_factor_of_one_whatever_it_offers():
    net = short_of_power()
    hm.create_hydro_curve(net, dam(net, "Curve"), 110, [0, 100], [0, 90])
    hm.create_hydro_curve(net, dam(net, "Narrow", 50), 110, [0, 100], [0, 90])
    hm.create_hydro_plane(net, dam(net, "Planes", 100), [0, 30], [1, 0.5])
    hm.create_hydro_plane(net, dam(net, "Small generator", 400), 0, 1)
    net.gen["max_p_mw"] = [np.nan, 150, np.nan, np.nan, 120]
    expected = {"Curve": 90, "Narrow": 45, "Planes": 80, "Small generator": 120}
    assert capacities_mw(net).to_dict() == pytest.approx(expected)
    assert hm.statistics(net).capacity_factor["hydro"] == near(1)


@pytest.mark.filterwarnings("ignore::hydromarket.MarketWarning")
def test_a_plant_keeps_the_capacity_of_its_best_head_and_all_of_its_turbines():
    net = short_of_power()
    hm.create_hydro_plane(net, dam(net, "Half full", 100), 0, 0.5, mw_per_hm3=2)
    for name, most_m3_per_s in (("Shut", 0), ("Throttled", 30)):
        hm.create_hydro_plane(net, planes := dam(net, f"{name} planes", 100), 0, 0.8)
        hm.create_hydro_curve(net, curve := dam(net, f"{name} curve"), 110, [0, 100], [0, 80])
        for each in (planes, curve):
            throughout(net, "hydro_plant", each, "max_discharge_m3_per_s", most_m3_per_s)
    found = capacities_mw(net)
    assert found.pop("Half full") == near(0.5 * 100 + 2 * 20)
    assert found.to_numpy() == near([80] * 4)


def test_without_hydraulics_a_plant_may_give_all_that_it_offers():
    net = short_of_power()
    plant(net, hm.create_hydro_reservoir(net, 0, 20, 10), 50)
    net.offer.loc[1, "p_mw"] = 150
    assert capacities_mw(net, hydraulics=False).tolist() == [150]
