"""Water by owner, by hand."""

import pytest

import hydromarket as hm
from tests.markets import cleared, demand, grid, hours_of, near, plant, station


def river(owners):
    """100 m3/s pass three dams. The first spills 40, and a m3/s earns 36 at each of the others."""
    net = grid()
    dams = hm.create_hydro_reservoirs(net, 0, 0, 0, inflow_m3_per_s=[100, 0, 0])
    for dam, most in zip(dams, (60, 200, 200), strict=True):
        plant(net, dam, most)
    hm.create_cascade_links(net, dams[:-1], dams[1:])
    station(net, 500, 36)
    demand(net, 400)
    net.hydro_plant["owner"] = owners
    cleared(net)
    return net


def test_what_one_passes_on_another_receives():
    table = hm.water_by_owner(river(["up", "down", "down"]))
    assert table.loc["up"].tolist() == near(
        [0, 0, hours_of(100), 7200, -7200, hours_of(40), 40 * 72], 1e-4
    )
    assert table.loc["down"].tolist() == near([hours_of(100), 7200, 0, 0, 7200, 0, 0], 1e-4)


def test_a_plant_without_an_owner_has_its_own_row():
    table = hm.water_by_owner(river(["up", None, "up"]))
    assert table.net_value.to_dict() == pytest.approx({"(no owner)": 3600, "up": -3600})


def test_it_needs_owners():
    with pytest.raises(hm.InputError, match="owner"):
        hm.water_by_owner(river([None] * 3))


@pytest.mark.parametrize("table", ["gen", "hydro_reservoir"])
def test_the_owners_are_those_of_the_statistics(table):
    net = river([None] * 3)
    net[table].loc[[0, 1, 2], "owner"] = ["up", "down", "down"]
    assert hm.water_by_owner(net).net_value.to_dict() == pytest.approx({"down": 7200, "up": -7200})
    assert hm.statistics(net, "owner").energy_mwh[["up", "down"]].tolist() == near([60, 200])


def test_the_gens_owner_comes_before_the_plants_and_that_before_the_reservoirs():
    net = river(["plant", "plant", " "])
    net.gen.loc[0, "owner"], net.hydro_reservoir["owner"] = "gen", "lake"
    assert hm.water_by_owner(net).net_value.to_dict() == pytest.approx(
        {"gen": -7200, "plant": 3600, "lake": 3600}
    )


@pytest.mark.filterwarnings("ignore::hydromarket.MarketWarning")
def test_a_plant_in_maintenance_keeps_its_share_and_a_lake_without_plants_has_its_own_owner():
    net = grid()
    weir, dam = hm.create_hydro_reservoirs(net, 0, 0, 0, inflow_m3_per_s=[20, 0])
    net.hydro_reservoir["owner"] = ["state", None]
    hm.create_cascade_link(net, weir, dam)
    for owner, most_m3_per_s in (("small", 25), ("large", 75)):
        gen = station(net, 100, 0)
        own = hm.create_hydro_plant(
            net, gen, dam, owner=owner, max_discharge_m3_per_s=most_m3_per_s
        )
        hm.create_hydro_plane(net, own, 0, 1)
    hm.create_market_profile(net, "gen", gen, "in_service", value=[False])
    station(net, 500, 36)
    demand(net, 400)
    cleared(net)
    assert hm.water_by_owner(net).net_value.to_dict() == pytest.approx(
        {"state": -720, "small": 180, "large": 540}
    )
