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
