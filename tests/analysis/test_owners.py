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
