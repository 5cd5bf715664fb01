import copy

import numpy as np
import pandapower as pp
import pytest

import hydromarket as hm
from tests.markets import cleared, demand, grid, hours_of, line, near, plant, station


def day(water_mwh):
    """A free plant behind a line of 50 MW, and coal at 30 beside a demand of 80 MW for 2 h."""
    net = grid(2, 1, 2.0)
    net.bus["name"] = ["dam", "town"]
    line(net, 0, 1, 50, name="tie")
    plant(net, hm.create_hydro_reservoir(net, 0, 100, hours_of(water_mwh), name="Lake"))
    station(net, 100, 30, 1, name="Coal")
    net.gen["type"] = [None, "coal"]
    demand(net, 80, 1)
    cleared(net, losses=False)
    return net


@pytest.fixture(scope="module")
def nets():
    return {"wet": day(150), "dry": day(40)}


def test_the_tables_by_hand(nets):
    found = hm.compare(nets)
    assert found.summary.columns.tolist() == ["wet", "dry"]
    rows = [
        "cost",
        "served_mwh",
        "paid_price_per_mwh",
        "lowest_price_per_mwh",
        "congestion_surplus",
    ]
    assert found.summary.loc[rows].to_numpy() == near(
        [[60 * 30, 120 * 30], [160, 160], [30, 30], [0, 30], [100 * 30, 0]]
    )
    assert found.prices.loc[["dam", "town"]].to_numpy() == near([[0, 30], [30, 30]])
    assert found.dispatch.loc[["hydro", "coal"]].to_numpy() == near([[100, 40], [60, 120]])
    assert found.stations.loc["Coal"].to_numpy() == near([60, 120])
    assert found.earnings.loc["hydro"].to_numpy() == near([[0, 1200], [0, 0], [0, 1200]])
    assert found.water.dry["Lake"].to_numpy() == near([0, hours_of(40), 0, 30 / hours_of(1)])
    assert found.summary.dry.stored_change_hm3 == near(-hours_of(40))
    assert found.congestion.loc["tie"].to_numpy() == near([[2, 0], [30, 0]])


def test_it_prints_the_change(nets):
    lines = [line.split() for line in str(hm.compare(nets)).splitlines()]
    assert ["Cost", "1,800.00", "3,600.00", "+1,800.00"] in lines
    assert ["tie", "2.00", "0.00", "-2.00"] in lines
    assert "gaps." not in str(hm.compare(nets))


def test_a_difference_within_the_gaps_is_remarked_on(nets):
    rough = copy.deepcopy(nets["dry"])
    rough.res_market["bound"] = -1000.0
    assert "between wet and rough is within their gaps" in str(hm.compare(nets | {"rough": rough}))


def test_prices_go_by_zone_where_there_are_several(nets):
    zoned = copy.deepcopy(nets["wet"])
    zoned.bus["zone"] = ["north", "south"]
    assert hm.compare({"a": zoned}).prices.a.to_dict() == pytest.approx({"north": 0, "south": 30})


def test_a_net_without_water_or_grid_beside_one_with(nets):
    plain = grid(1, 1, 2.0)
    station(plain, 100, 30, name="Coal")
    demand(plain, 80)
    cleared(plain)
    found = hm.compare({"plain": plain, "wet": nets["wet"]})
    assert found.dispatch.loc["hydro"].to_numpy() == near([0, 100])
    assert found.water.plain.isna().all() and np.isnan(found.summary.plain.spill_hm3)
    alone = hm.compare({(2026, 1): plain})
    assert alone.water.empty and alone.congestion.empty and "4,800.00" in str(alone)


def test_doubtful_comparisons_are_warned_of(nets):
    with pytest.warns(hm.MarketWarning, match="same net"):
        hm.compare({"a": nets["wet"], "b": nets["wet"]})
    reais, euros = (copy.deepcopy(net) for net in nets.values())
    reais["currency"], euros["currency"] = "R$", "EUR"
    with pytest.warns(hm.MarketWarning, match=r"currency \(a: R\$, b: EUR\)"):
        hm.compare({"a": reais, "b": euros})
    assert "Cost [R$]" in str(hm.compare({"a": reais}))


def test_bad_arguments(nets):
    for wrong in (nets["wet"], [*nets.values()], {}):
        with pytest.raises(hm.InputError, match="dict of cleared nets"):
            hm.compare(wrong)
    with pytest.raises(hm.InputError, match="case 'new': the net has no market results"):
        hm.compare(nets | {"new": pp.create_empty_network()})


def test_earnings_go_by_owner_where_there_are_owners(nets):
    owned = copy.deepcopy(nets)
    for net in owned.values():
        net.gen["owner"] = "Us"
    comparison = hm.compare(owned)
    assert comparison.earnings.loc["Us"].to_numpy() == near([[1800, 4800], [1800, 3600], [0, 1200]])
    assert "Profit by owner" in str(comparison)


def border(ends, loss_percent=0):
    """A DC line of 100 MW, from a price of 10 at bus 0 to one of 50 at bus 1."""
    net = grid(2)
    pp.create_dcline(net, *ends, 0, loss_percent, 0, 1, 1, max_p_mw=100, name="Border")
    station(net, 500, 10, 0)
    station(net, 500, 50, 1)
    demand(net, 150, 1)
    return net


@pytest.mark.parametrize("ends", [(0, 1), (1, 0)])
def test_a_full_dc_line_has_a_surplus_and_a_shadow_price(ends):
    nets = {"plain": border(ends), "lossy": border(ends, 4), "taxed": border(ends)}
    # Beyond 60 MW each MWh pays 15, which more room on the line would not spare it.
    way = ends[1] - ends[0]
    limit = {"max_value": 60} if way > 0 else {"min_value": -60}
    group = hm.create_group_limit(nets["taxed"], **limit, penalty_price=15)
    hm.create_group_limit_term(nets["taxed"], group, "dcline", 0, "flow_mw")
    for net in nets.values():
        cleared(net)
    found = hm.compare(nets)
    assert found.summary.loc["congestion_surplus"].tolist() == near([4000, 96 * 50 - 1000, 4000])
    assert found.congestion.loc["Border"].to_numpy() == near([[1, 1, 1], [40, 38, 25]])


def with_stations(*stations):
    """Each is a table, an index, a name and a fixed output."""
    net = grid()
    pp.create_poly_cost(net, pp.create_ext_grid(net, 0, name="Grid"), "ext_grid", 50)
    demand(net, 100)
    for table, index, name, p_mw in stations:
        getattr(pp, f"create_{table}")(net, 0, p_mw, name=name, index=index)
    cleared(net)
    return net


@pytest.mark.parametrize(
    ("before", "after", "rows"),
    [
        (
            [("gen", 0, "A", 4)],
            [("gen", 1, "A", 5), ("sgen", 0, "A", 6)],
            {"A (gen 0)": [4, 5], "A (sgen 0)": [0, 6]},
        ),
        (
            [("gen", 1, "A", 4)],
            [("gen", 0, "A", 5), ("gen", 1, "A", 6)],
            {"A (gen 1)": [4, 6], "A (gen 0)": [0, 5]},
        ),
        (
            [("gen", 0, "A", 3), ("gen", 2, "A", 4)],
            [("gen", 0, "B", 1), ("gen", 1, "A", 5), ("gen", 3, "A", 6)],
            {"A (gen 0)": [3, 5], "A (gen 2)": [4, 6], "B": [0, 1]},
        ),
        ([("gen", 0, "A", 4)], [("sgen", 3, "A", 5)], {"A": [4, 5]}),
    ],
    ids=["in another table", "in its own table", "moved down a row", "moved to another table"],
)
def test_a_station_keeps_its_row_whatever_namesakes_it_has(before, after, rows):
    stations = hm.compare({"a": with_stations(*before), "b": with_stations(*after)}).stations
    assert stations.drop("Grid").fillna(0).round(6).T.to_dict("list") == rows


def test_a_bus_a_branch_and_a_reservoir_keep_their_rows_beside_a_namesake(nets):
    more = copy.deepcopy(nets["wet"])
    line(more, 1, pp.create_bus(more, 100, name="town"), 50, name="tie")
    hm.create_hydro_reservoir(more, 0, 1, 1, name="Lake")
    demand(more, 10, 2)
    cleared(more, losses=False)
    found = hm.compare({"wet": nets["wet"], "more": more})
    assert found.prices.loc["town (bus 1)"].tolist() == near([30, 30])
    assert found.congestion.loc["tie (line 0)"].to_numpy() == near([[2, 2], [30, 30]])
    assert found.water.loc["Lake (reservoir 0)"].notna().all(axis=None)


def test_an_owners_loads_keep_their_row_when_it_gains_a_station(nets):
    owned = {"buys": copy.deepcopy(nets["wet"]), "both": copy.deepcopy(nets["wet"])}
    for net in owned.values():
        net.load["owner"] = "Town"
    owned["both"].gen.loc[1, "owner"] = "Town"
    revenue = hm.compare(owned).earnings.xs("revenue", level="figure")
    assert revenue.loc[["Town, loads", "Town"]].to_numpy() == near([[-4800] * 2, [np.nan, 1800]])


def test_the_change_of_a_station_that_one_case_lacks_is_its_whole_energy():
    found = hm.compare({"a": with_stations(), "b": with_stations(("gen", 0, "New", 7))})
    assert ["New", "7.00", "+7.00"] in map(str.split, str(found).splitlines())
