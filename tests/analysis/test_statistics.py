import copy

import numpy as np
import pandapower as pp
import pytest

import hydromarket as hm
from tests.markets import cleared, demand, grid, line, near, plant, station


@pytest.fixture(scope="module")
def net():
    """Two periods of 2 h, with a demand of 80 and 150 MW in the south.

    The wind gives 20 MW, and the line carries 50 MW of hydro from the north, where the price is 5.
    Coal at 30 gives 10 and 60 MW. Gas at 70 starts for the last 20 MW.
    """
    net = grid(2, 2, 2.0)
    net.bus["zone"] = ["north", "south"]
    line(net, 0, 1, 50)
    plant(net, hm.create_hydro_reservoir(net, 0, 100, 50), price=5)
    net.hydro_plant["owner"] = "River"
    station(net, 60, 30, 1, name="Coal")
    station(net, 40, 70, 1, 10, "Gas", startup_price=100, initial_on=False)
    net.gen.loc[[1, 2], "type"] = ["coal", "gas"]
    net.gen["owner"] = [None, "Fire", "Fire"]
    pp.create_sgen(net, 1, 20, max_p_mw=50)
    demand(net, [80, 150], 1)
    cleared(net, losses=False)
    return net


def test_by_type(net):
    table = hm.statistics(net)
    assert table.index.tolist() == ["hydro", "coal", "sgen", "gas", "load"]
    assert table.energy_mwh.to_numpy() == near([200, 140, 80, 40, -460])
    assert table.revenue.to_numpy() == near([1000, 9000, 4000, 2800, -25800])
    assert table.cost.to_numpy() == near([1000, 4200, 0, 2900, 0])
    assert table.profit.to_numpy() == near([0, 4800, 4000, -100, -25800])
    assert table.make_whole.to_numpy() == near([0, 0, 0, 100, 0])
    assert table.captured_price_per_mwh.to_numpy() == near([5, 9000 / 140, 50, 70, np.nan])
    assert table.paid_price_per_mwh.to_numpy() == near([np.nan] * 4 + [25800 / 460])
    assert table.capacity_factor.to_numpy() == near([0.5, 140 / 240, 0.4, 0.25, np.nan])
    assert table.starts[["coal", "gas"]].tolist() == [0, 1]


def test_loads_are_not_netted_with_the_sellers_of_their_zone(net):
    energy_mwh = hm.statistics(net, by="zone").energy_mwh
    assert energy_mwh.to_dict() == pytest.approx({"south": 260, "north": 200, "south, loads": -460})
    assert hm.statistics(net, "zone", et="load").index.tolist() == ["south"]


def test_a_gen_has_its_plants_owner(net):
    energy_mwh = hm.statistics(net, "owner", et=["gen", "sgen"]).energy_mwh
    assert energy_mwh.to_dict() == pytest.approx({"River": 200, "Fire": 180, "(no owner)": 80})


def test_by_several_columns_by_name_and_by_a_column_of_ones_own(net):
    assert hm.statistics(net, ["zone", "type"]).energy_mwh["south", "gas"] == near(40)
    assert hm.statistics(net, "name").cost["Gas"] == near(2900)
    own = copy.deepcopy(net)
    own.gen["built"] = [1963, 1990, 1963]
    assert hm.statistics(own, "built").energy_mwh[1963] == near(240)


def test_a_saved_net_gives_the_same_and_is_not_changed(net):
    before = pp.to_json(net)
    assert hm.statistics(pp.from_json_string(before)).to_numpy() == near(hm.statistics(net))
    assert pp.to_json(net) == before


@pytest.mark.parametrize(
    ("arguments", "message"),
    [({"by": "tpye"}, "did you mean 'type'"), ({"et": "line"}, "et = 'line'"), ({"by": []}, "by")],
)
def test_bad_arguments(net, arguments, message):
    with pytest.raises(hm.InputError, match=message):
        hm.statistics(net, **arguments)


def test_storage_orders_reserves_and_an_unlimited_grid():
    """The battery buys 10 MWh at 10 and sells them at 50. The order sells 5 MW at 20."""
    net = grid(1, 2)
    station(net, 40, 10, name="cheap")
    pp.create_poly_cost(net, pp.create_ext_grid(net, 0, min_p_mw=0), "ext_grid", 50)
    hm.create_block_order(net, "gen", pp.create_gen(net, 0, 0, type="block"), 5, 20, 0, 1)
    pp.create_storage(net, 0, 0, 10, soc_percent=0, min_p_mw=-10, max_p_mw=10, controllable=True)
    hm.create_power_reserve_offer(net, "ext_grid", 0, hm.create_power_reserve(net, "up", 5), 9, 2)
    demand(net, [20, 70])
    cleared(net)
    table = hm.statistics(net)
    battery = table.loc["storage", ["energy_mwh", "sold_mwh", "profit", "capacity_factor"]]
    assert battery.to_numpy() == near([0, 10, 400, 0.5])
    assert table.loc["block", ["energy_mwh", "revenue", "cost"]].to_numpy() == near([10, 300, 200])
    grid_row = table.loc["ext_grid", ["revenue", "captured_price_per_mwh", "capacity_factor"]]
    assert grid_row.to_numpy() == near([15 * 50 + 2 * 5 * 2, 50, np.nan])
    books = net.res_market_settlement
    books = books[books.element.notna() & (books.et != "power_reserve")]
    for column in ("energy_mwh", "revenue", "cost", "profit", "make_whole"):
        assert table[column].sum() == near(books[column].sum())


def test_results_by_name(net):
    assert hm.get_result(net, "gen", "p_mw", names=True).Coal.to_numpy() == near([10, 60])
    twins = copy.deepcopy(net)
    twins.gen["name"] = ["7", "Twin", "Twin"]
    columns = hm.get_result(twins, "gen", "on", names=True).columns
    assert columns.tolist() == ["7", "Twin (gen 1)", "Twin (gen 2)"]
    twins.gen = twins.gen.drop(2)
    with pytest.raises(hm.InputError, match="not those that were cleared"):
        hm.get_result(twins, "gen", "on", names=True)


def test_namesakes_in_different_tables_have_a_row_each():
    net = grid()
    station(net, 100, 10, name="Ridge")
    pp.create_sgen(net, 0, 30, name="Ridge")
    pp.create_storage(net, 0, -5, 10, name="Ridge", controllable=False)
    pp.create_load(net, 0, 80, name="Ridge")
    cleared(net)
    assert hm.statistics(net, "name").energy_mwh.to_dict() == pytest.approx(
        {"Ridge (gen 0)": 45, "Ridge (sgen 0)": 30, "Ridge (storage 0)": 5, "Ridge, loads": -80}
    )
    assert hm.statistics(net, ["zone", "name"]).energy_mwh.tolist() == near([45, 30, 5, -80])
    assert hm.statistics(net, ["et", "name"]).energy_mwh["sgen", "Ridge"] == near(30)
