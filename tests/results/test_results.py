import copy

import pandapower as pp
import pandapower.networks as pn
import pandas as pd
import pytest

import hydromarket as hm
from hydromarket.results.schema import RESULT_COLUMNS
from oracle.random_markets import random_market
from tests.markets import cleared, demand, grid, station, triangle


def results(net):
    return {name for name in net if name.startswith("res_market")}


def test_clearing_changes_nothing_but_the_results():
    for net in (pn.case14(), random_market(3)):
        before = copy.deepcopy(net)
        cleared(net)
        assert (
            set(net) - set(before)
            == results(net)
            == {
                "res_market",
                *(
                    f"res_market_{table}"
                    for table in [*RESULT_COLUMNS, "settlement", "security", "limit"]
                ),
            }
        )
        for name, content in before.items():
            assert (
                content.equals(net[name])
                if isinstance(content, pd.DataFrame)
                else repr(content) == repr(net[name])
            )


@pytest.mark.parametrize(
    "spoil", [lambda net: demand(net, 1e4), lambda net: station(net, [1, 1], [2, 1])]
)
def test_no_result_outlives_a_failure(spoil):
    net = triangle()
    cleared(net)
    spoil(net)
    with pytest.raises(hm.MarketError):
        hm.clear(net)
    assert not results(net)


@pytest.mark.parametrize(
    ("welfare", "order"), [(5, ["welfare", "bound", "cost"]), (-5, ["cost", "welfare", "bound"])]
)
def test_with_bids_the_welfare_leads_unless_it_is_negative(welfare, order):
    lines = repr(hm.Clearing("optimal", welfare, 20, welfare, 0, 1)).splitlines()
    assert [line.split()[0] for line in lines[1:4]] == order


def test_refinement_is_told_in_cost_if_demand_is_fixed():
    words = repr(hm.Clearing("optimal", -20, 20, -21, 0, 1, -22, refined_bound=-19))
    assert "at a cost of 22.00" in words
    assert "has a cost below 19.00" in words


def test_the_summary():
    net = triangle()
    clearing = cleared(net, losses=False)
    assert repr(clearing).splitlines()[1:] == [
        "  cost     7,600.00",
        "  welfare -7,600.00",
        "  bound   -7,600.00",
        "  gap        0.000%",
    ]
    row = net.res_market.iloc[0]
    assert (row.status, row.welfare, row.losses, row.network, row.solver) == (
        "optimal",
        clearing.welfare,
        False,
        True,
        "HIGHS",
    )


def test_the_gap_is_measured_against_the_smaller_of_welfare_and_cost():
    net = hm.networks.cascade10()
    net.bid["price_per_mwh"] += 1000 * (net.bid.groupby("period").cumcount() == 0)
    clearing = cleared(net, mip_gap=0.05)
    assert clearing.cost < clearing.welfare / 10
    assert clearing.gap == pytest.approx((clearing.bound - clearing.welfare) / clearing.cost)
    assert clearing.gap > 0


def test_get_result_suggests_names():
    net = triangle()
    cleared(net)
    with pytest.raises(hm.InputError, match="did you mean 'price_per_mwh'"):
        hm.get_result(net, "bus", "price_mwh")
    with pytest.raises(hm.InputError, match="did you mean 'line'"):
        hm.get_result(net, "lines", "p_from_mw")
    assert hm.get_result(net, "sgen", "p_mw").shape == (1, 0)


FORMATS = {
    "net.json": (pp.to_json, pp.from_json),
    "net.p": (pp.to_pickle, pp.from_pickle),
    "net.xlsx": (pp.to_excel, pp.from_excel),
    "net.db": (lambda net, path: pp.to_sqlite(net, path, include_results=True), pp.from_sqlite),
}


@pytest.mark.parametrize("name", FORMATS)
def test_tables_and_results_survive_pandapowers_files(tmp_path, name):
    net = random_market(3)
    n_periods = len(net.pop("period"))
    hm.create_periods(
        net, pd.date_range("2026-10-25 00:00", periods=n_periods, freq="h", tz="Europe/Lisbon")
    )
    hm.create_market_profile(
        net, "hydro_reservoir", net.hydro_reservoir.index[0], "inflow_m3_per_s", 1, 70
    )
    bus = net.bus.index[0]
    pp.create_storage(net, bus, 0, 10, soc_percent=50, charge_efficiency_percent=90)
    hm.create_offer(net, "sgen", pp.create_sgen(net, bus, 0), 5, 1)
    hm.create_commitment(net, "sgen", 0, must_run=True)
    if name != "net.db":  # pandapower cannot write its own pwl_cost to SQLite
        gen = pp.create_gen(net, bus, 0, max_p_mw=9)
        pp.create_pwl_cost(net, gen, "gen", [[0, 5, 1], [5, 9, 2]])
    welfare = cleared(net).welfare
    write, read = FORMATS[name]
    write(net, str(tmp_path / name))
    loaded = read(str(tmp_path / name))
    assert loaded.hydromarket_format_version == 1
    assert hm.verify(loaded).empty
    for table, column in (("bus", "price_per_mwh"), ("gen", "on")):
        pd.testing.assert_frame_equal(
            hm.get_result(loaded, table, column), hm.get_result(net, table, column)
        )
    assert cleared(loaded).welfare == pytest.approx(welfare, rel=1e-9)


def test_a_net_without_periods_is_one_hour():
    net = grid()
    del net["period"]
    station(net, 10, 7)
    demand(net, 2)
    assert cleared(net).cost == pytest.approx(14)
    assert hm.get_result(net, "gen", "p_mw").index.tolist() == [0]
