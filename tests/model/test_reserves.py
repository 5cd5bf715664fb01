"""Reserves, by hand."""

import pytest

import hydromarket as hm
from tests.markets import (
    account,
    broken,
    cleared,
    demand,
    faults,
    grid,
    line,
    near,
    prices,
    result,
    station,
)


def two_stations(direction="up", required_mw=30, load_mw=120, cheap=None, **product):
    """Only the cheap station offers reserve, at 2."""
    net = grid()
    station(net, 100, 10, **cheap or {})
    station(net, 100, 50)
    demand(net, load_mw)
    hm.create_power_reserve_offer(
        net,
        "gen",
        0,
        hm.create_power_reserve(net, direction, required_mw, **product),
        price_per_mwh=2,
    )
    return net


def test_the_price_is_the_offer_plus_the_profit_forgone():
    net = two_stations()
    assert cleared(net).cost == pytest.approx(70 * 10 + 50 * 50 + 30 * 2)
    assert result(net, "power_reserve", "price_per_mwh") == near([[2 + 50 - 10]])
    assert account(net, "gen", 0).reserve_revenue == pytest.approx(30 * 42)
    assert account(net, "power_reserve", 0).revenue == pytest.approx(-30 * 42)


def test_downward_reserve_keeps_a_dear_station_up():
    net = two_stations("down")
    net.power_reserve_offer[["element", "element_key"]] = 1, float("nan")
    cleared(net)
    assert result(net, "gen") == near([[90, 30]])
    assert result(net, "power_reserve", "price_per_mwh") == near([[42]])


def test_a_shortage_price_caps_the_price():
    cleared(net := two_stations(shortage_price_per_mwh=25))
    assert result(net, "power_reserve", "shortage_mw") == near([[30]])
    assert result(net, "power_reserve", "price_per_mwh") == near([[25]])


def test_a_firm_requirement_that_cannot_be_met_is_named():
    with pytest.raises(hm.InfeasibleError, match="power_reserve 0 'spin' is 10 MW short"):
        hm.clear(two_stations(required_mw=90, name="spin"))


@pytest.mark.parametrize(
    ("cheap", "product", "held_mw"),
    [
        ({"ramp_up_mw_per_h": 60}, {"response_time_h": 1 / 6}, 10),
        ({"ramp_up_mw_per_h": 15, "initial_on": True, "initial_p_mw": 0}, {}, 15),
        ({"startup_ramp_mw": 12, "initial_on": False}, {}, 12),
    ],
)
def test_ramps_limit_the_reserve(cheap, product, held_mw):
    cleared(net := two_stations(load_mw=50, cheap=cheap, shortage_price_per_mwh=999, **product))
    assert result(net, "power_reserve_offer") == near([[held_mw]])


def test_a_station_starts_to_hold_reserve():
    net = two_stations(load_mw=50, cheap={"startup_price": 5000, "initial_on": False})
    assert cleared(net).cost == pytest.approx(5000 + 50 * 10 + 30 * 2)


def zones():
    net = grid(2)
    net.bus["zone"] = [1.0, 2.0]
    line(net, 0, 1)
    demand(net, 10)
    system = hm.create_power_reserve(net, "up", 50)
    local = hm.create_power_reserve(net, "up", 20, zone=2, counts_toward=system)
    for bus, product, price in ((0, system, 3), (1, local, 8)):
        hm.create_power_reserve_offer(
            net, "gen", station(net, 100, 10 + bus, bus), product, price_per_mwh=price
        )
    return net


def test_a_zone_counts_toward_the_system():
    cleared(net := zones())
    assert result(net, "power_reserve_offer") == near([[30, 20]])
    assert result(net, "power_reserve") == near([[50, 20]])
    assert result(net, "power_reserve", "price_per_mwh") == near([[3, 8]])
    assert prices(net) == near([[10, 10]])


def test_nested_products_follow_a_renumbering():
    net = zones()
    hm.reindex_elements(net, "power_reserve", {0: 7, 1: 0})
    assert net.power_reserve.counts_toward[0] == 7
    assert cleared(net).cost == pytest.approx(100 + 30 * 3 + 20 * 8)


@pytest.mark.parametrize(
    ("table", "row", "column", "value", "fault", "words"),
    [
        ("power_reserve", 1, "zone", "3", ("power_reserve", 1, "zone"), "no bus has this zone"),
        ("gen", 1, "bus", 0, ("power_reserve_offer", 1, "element"), "outside the product's zone"),
        (
            "power_reserve",
            1,
            "direction",
            "down",
            ("power_reserve", 1, "counts_toward"),
            "other direction",
        ),
        ("power_reserve", 0, "response_time_h", 1, ("power_reserve", 1, "counts_toward"), "sooner"),
        (
            "power_reserve",
            0,
            "counts_toward",
            0,
            ("power_reserve", 0, "counts_toward"),
            "leads back",
        ),
    ],
)
def test_faults(table, row, column, value, fault, words):
    net = zones()
    net[table].loc[row, column] = value
    found, message = faults(net)
    assert fault in found
    assert words in message


def at_a_low_head():
    """Half way between the heads, full turbines give 75 of the 100 MW on offer."""
    net = grid()
    lake = hm.create_hydro_reservoir(net, 0, 100, 50)
    index = hm.create_hydro_plant(net, station(net, 100, 1), lake)
    hm.create_hydro_curve(net, index, [50, 50, 100, 100], [0, 100] * 2, [0, 50, 0, 100])
    hm.create_forebay_curve(net, lake, 50, 75)
    hm.create_tailrace_curve(net, index, 0, 0)
    demand(net, 60)
    hm.create_power_reserve_offer(
        net, "gen", 0, hm.create_power_reserve(net, "up", 40, shortage_price_per_mwh=9)
    )
    return net


@pytest.mark.parametrize("refine", [False, True])
def test_a_plant_holds_what_its_head_leaves(refine):
    cleared(net := at_a_low_head(), refine=refine)
    assert result(net, "power_reserve_offer") == near([[15]])


@pytest.mark.parametrize(
    ("build", "table", "column", "change", "constraint"),
    [
        (two_stations, "power_reserve_offer", "p_mw", 1, "reserve_up"),
        (two_stations, "power_reserve_offer", "p_mw", -40, "reserve_offer"),
        (two_stations, "power_reserve_offer", "p_mw", -1, "reserve_sum"),
        (two_stations, "power_reserve", "p_mw", -1, "reserve_requirement"),
        (two_stations, "power_reserve", "shortage_mw", 1, "shortage_mw"),
        (lambda: two_stations("down", 30, 40), "power_reserve_offer", "p_mw", 11, "reserve_down"),
        (
            lambda: two_stations(cheap={"ramp_up_mw_per_h": 60}, response_time_h=0.5),
            "power_reserve_offer",
            "p_mw",
            1,
            "response_time_h",
        ),
        (
            lambda: two_stations(cheap={"ramp_up_mw_per_h": 60, "initial_p_mw": 0}),
            "power_reserve_offer",
            "p_mw",
            1,
            "ramp_up_mw_per_h",
        ),
        (at_a_low_head, "power_reserve_offer", "p_mw", 1, "reserve_at_head"),
    ],
)
def test_verify_catches(build, table, column, change, constraint):
    cleared(net := build())
    net[f"res_market_{table}"].loc[0, column] += change
    assert constraint in broken(net)


def test_a_product_outlives_the_one_it_counts_toward():
    hm.drop_elements(net := zones(), "power_reserve", 0)
    assert cleared(net).cost == pytest.approx(100 + 20 * 8)


def test_a_refined_plant_holds_what_its_efficiency_leaves():
    net = at_a_low_head()
    net.hydro_plant["efficiency_percent"] = 90.0
    cleared(net, refine=True)
    assert result(net, "power_reserve_offer") == near([[9.81e-3 * 0.9 * 75 * 100 - 60]], 1e-4)
