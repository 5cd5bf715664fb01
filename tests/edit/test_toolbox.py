"""After pandapower's toolbox, a row follows its element or the net is refused with the mend."""

import copy

import pandapower as pp
import pytest
from pandapower import toolbox

import hydromarket as hm
from tests.markets import cleared, demand, faults, grid, line, plant, station

COST = 30 * 0 + 50 * 10 + 20 * 40  # the plant's inflow, then the stations in order of merit


def market():
    net = grid(3)
    line(net, 0, 1)
    line(net, 1, 2, 500)
    station(net, 100, 40, 0, name="dear")
    station(net, 50, 10, 1, name="cheap", startup_price=0)
    upper, lower = hm.create_hydro_reservoirs(net, 0, 0, [0, 0], inflow_m3_per_s=[30, 0])
    hm.create_cascade_link(net, upper, lower)
    plant(net, lower, bus=2)
    demand(net, [100], 0)
    return net


@pytest.mark.parametrize(
    "renumber",
    [
        lambda net: toolbox.reindex_elements(net, "gen", lookup={0: 1, 1: 0}),
        lambda net: toolbox.reindex_elements(net, "gen", [7, 8, 0]),
        lambda net: toolbox.reindex_elements(net, "hydro_reservoir", lookup={0: 1, 1: 0}),
        lambda net: toolbox.create_continuous_elements_index(net, start=1),
    ],
)
def test_renumbering_is_refused_until_relinked(renumber):
    net = market()
    renumber(net)
    assert "hm.relink(net)" in faults(net)[1]
    hm.relink(net)
    assert cleared(net).cost == pytest.approx(COST)


def test_renumbering_buses_needs_no_mend():
    net = market()
    toolbox.create_continuous_bus_index(net, start=10)
    assert cleared(net).cost == pytest.approx(COST)


def test_a_newcomer_does_not_inherit_a_dropped_elements_rows():
    net = market()
    toolbox.drop_elements(net, "gen", [2])
    assert station(net, 100, 20, 2) == 2
    assert ("hydro_plant", 0, "gen") in faults(net)[0]
    before = copy.deepcopy(net)
    with pytest.raises(hm.InputError, match="drop_orphans"):
        hm.relink(net)
    assert toolbox.nets_equal(net, before)
    hm.relink(net, drop_orphans=True)
    assert net.hydro_curve.empty
    assert cleared(net).cost == pytest.approx(500 + 50 * 20)


def test_pandapowers_merge_is_refused_and_ours_keeps_both_markets():
    other = market()
    other.offer["price_per_mwh"] *= 2
    assert "hm.merge_nets" in faults(toolbox.merge_nets(market(), other, validate=False))[1]
    assert cleared(hm.merge_nets(market(), other)).cost == pytest.approx(3 * COST)


def test_a_market_merged_behind_a_plain_grid_is_refused_until_relinked():
    plain = pp.create_empty_network()
    pp.create_gen(plain, pp.create_bus(plain, 100), 0)
    merged = toolbox.merge_nets(plain, market(), validate=False)
    assert "hm.relink(net)" in faults(merged)[1]
    hm.relink(merged)
    assert cleared(merged).cost == pytest.approx(COST)


def test_nets_with_different_periods_do_not_merge():
    with pytest.raises(hm.InputError, match="different periods"):
        hm.merge_nets(market(), grid(periods=2))


@pytest.mark.parametrize(("keep_all", "mend"), [(False, "hm.select_subnet"), (True, "hm.relink")])
def test_pandapowers_subnet_is_refused(keep_all, mend):
    assert mend in faults(toolbox.select_subnet(market(), [0, 1], keep_everything_else=keep_all))[1]


@pytest.mark.parametrize(
    ("buses", "cost", "reservoirs"), [([0, 1], 500 + 50 * 40, 0), ([0, 1, 2], COST, 2)]
)
def test_our_subnet_takes_its_rows_and_rivers(buses, cost, reservoirs):
    net = market()
    before = copy.deepcopy(net)
    part = hm.select_subnet(net, buses)
    assert cleared(part).cost == pytest.approx(cost)
    assert len(part.hydro_reservoir) == reservoirs
    assert toolbox.nets_equal(net, before)


@pytest.mark.parametrize(
    ("table", "index", "cost"),
    [
        ("gen", 1, 70 * 40),
        ("bus", [2], 500 + 50 * 40),
        ("hydro_reservoir", 0, 500 + 50 * 40),
        ("load", 0, 0),
    ],
)
def test_dropping_takes_dependent_rows_along(table, index, cost):
    net = market()
    cleared(net)
    hm.drop_elements(net, table, index)
    assert "res_market" not in net
    assert cleared(net).cost == pytest.approx(cost)


def test_our_helpers_also_serve_rows_that_were_written_by_hand():
    net = market()
    for table in ("gen", "offer", "commitment", "hydro_plant"):
        net[table] = net[table].loc[:, ~net[table].columns.str.endswith("_key")]
    net.hydro_curve = net.hydro_curve.drop(columns="hydro_plant_key")
    hm.reindex_elements(net, "gen", {0: 2, 2: 0})
    assert cleared(net).cost == pytest.approx(COST)


def test_a_copied_element_gets_rows_of_its_own():
    net = market()
    net.gen.loc[9] = net.gen.loc[1]
    hm.create_offer(net, "gen", 9, 20, 1)
    assert cleared(net).cost == pytest.approx(500 + 20)
