from importlib import import_module

import pandapower as pp
import pytest
from plotly.graph_objects import Figure

import hydromarket as hm
from hydromarket.analysis.series.palette import Palette, fuel_colours
from tests import pictured
from tests.markets import demand, grid, near, station
from tests.reporting.page import Page

MERIT, GRID = "Offers in order of merit", "Prices and the use of branches (schematic layout)"


def section(name):
    return import_module(f"hydromarket.reporting.sections.{name}")


@pytest.fixture(scope="module")
def river(tmp_path_factory):
    net = pictured.river()
    net.gen["type"], net.gen["owner"], net["currency"] = [None, "coal"], ["Ada", "Bo"], "R$"
    net.hydro_reservoir.loc[1, "name"] = "Coal"
    return Page(hm.report(net, tmp_path_factory.mktemp("pictures") / "report.html"))


def test_plotly_knows_every_attribute(river):
    for title, spec in river.specs.items():
        layout = spec["layout"] | spec["views"][0].get("layout", {})
        assert Figure(river.traces(title), layout).data  # it raises on any other


def test_fuels_are_stacked_and_accounted_for(river):
    assert river.charts["Dispatch by fuel"]["coal"] == [0, 30, 10]
    # 70 MWh at 30, of the 400 that 100 MW could give in 4 h
    coal = ["70.00", "2,100.00", "2,100.00", "0.00", "30.00", "17.50", "0"]
    assert river.tables["By type"]["coal"] == river.tables["By owner"]["Bo"] == coal


def test_the_currency_is_shown(river):
    assert list(river.cards)[:2] == ["Cost [R$]", "Lower bound on cost [R$]"]
    assert "Nodal prices [R$/MWh]" in river.source
    assert "per MWh" not in river.source


def test_the_merit_order_opens_at_the_peak_and_shows_what_the_grid_holds_back(river):
    assert river.specs[MERIT]["first"] == 1
    *bars, bids, price = river.traces(MERIT, 1)
    assert [(bar["name"], *bar["x"], *bar["width"], *bar["y"]) for bar in bars] == [
        ("coal", 200, 100, 30),
        ("coal", 200, 30, 30),
        ("hydro", 0, 200, 10),
        ("hydro", 0, 50, 10),
    ]
    assert (bids["x"], price["y"]) == ([0, 80], [20, 20])


def test_many_offers_of_one_fuel_and_price_are_one_bar(tmp_path, monkeypatch):
    monkeypatch.setattr(section("merit"), "_MOST_SINGLE_OFFERS", 2)
    net = grid()
    for price in (20, 10, 10):
        station(net, 40, price)
    pp.create_sgen(net, 0, 5, name="Sun")
    demand(net, 55)
    hm.clear(net)
    bars = Page(hm.report(net, tmp_path / "r.html")).traces(MERIT)
    assert bars[0]["customdata"] == [["2 stations", 80, "10.00", 50], ["gen 0", 40, "20.00", 0]]
    assert bars[2]["customdata"] == [["Sun", 5, "any price", 5]]


def test_the_grid_has_each_periods_prices_and_use(river):
    views = river.specs[GRID]["views"]
    assert [view["price"] for view in views] == [[10, 10], [10, 30], [10, 30]]
    assert [view["use"] for view in views] == [[40], [100], [100]]


def test_a_grid_too_large_for_all_periods_says_so_and_keeps_the_peak(tmp_path, monkeypatch):
    monkeypatch.setattr(section("grid"), "_MOST_VALUES", 6)
    page = Page(hm.report(pictured.river(), tmp_path / "r.html"))
    assert [view["price"] for view in page.specs[GRID]["views"]] == [[10, 30]]
    assert "One period in 2 is offered" in page.source


def test_the_cascade_runs_from_left_to_right(river):
    reservoirs = river.traces("Cascade and travel times")[1]
    assert (reservoirs["text"], reservoirs["x"]) == (["Upper", "Coal"], [0, 1])
    _, delay = river.specs["Cascade and travel times"]["views"][0]["layout"]["annotations"]
    assert delay["text"] == "1 h"


def test_many_reservoirs_are_drawn_a_basin_at_a_time(tmp_path, monkeypatch):
    monkeypatch.setattr(section("cascade"), "_MOST_ON_ONE_SHEET", 2)
    net = pictured.river()
    hm.create_hydro_reservoir(net, 0, 1, 1, name="Pond")
    hm.clear(net)
    page = Page(hm.report(net, tmp_path / "r.html"))
    sheets = [page.traces("Cascade and travel times", view)[1]["text"] for view in (0, 1)]
    assert sheets == [["Upper", "Lower"], ["Pond"]]
    assert "The basin of Upper: 2 reservoirs" in page.source


def test_an_element_keeps_its_colour(river):
    releases, stations = river.colours("Releases"), river.colours("Dispatch by station")
    assert river.colours("Spill")["Upper"] == releases["Upper"] != releases["Coal"]
    assert releases["Coal"] == stations["Coal"]
    assert river.traces("Cascade and travel times")[1]["marker"]["color"] == [*releases.values()]
    assert river.colours(MERIT)["coal"] == river.colours("Dispatch by fuel")["coal"]


def test_colours_are_distinct_and_fuels_have_their_own():
    assert len(set(map(Palette(), map(str, range(100))))) == 100
    types = ["Hydro", "solar PV", "CCGT", "OCGT", "biogas", "boiler", "other"]
    colours = {name: bytes.fromhex(fuel_colours(types)(name)[1:]) for name in types}
    assert len(set(colours.values())) == len(types)
    strongest = {name: "rgb"[rgb.index(max(rgb))] for name, rgb in colours.items()}
    assert [strongest[name] for name in ("Hydro", "biogas", "CCGT", "OCGT")] == [*"bgrr"]


def test_group_limits(tmp_path):
    net = grid(periods=2)
    coal = station(net, 100, 10)
    station(net, 100, 30)
    demand(net, [40, 80])
    for name, most, over in (("Corridor", 50, "period"), ("Fuel", 500, "horizon")):
        limit = hm.create_group_limit(net, name=name, max_value=most, over=over)
        hm.create_group_limit_term(net, limit, "gen", coal, "p_mw")
    hm.clear(net)
    page = Page(hm.report(net, tmp_path / "r.html"))
    assert page.charts["Sums"] == {"Corridor": [40, 50]}
    assert page.charts["Shadow prices of limits"]["Corridor"] == near([0, 20])
    assert page.tables["Limits"]["Corridor"][2:] == [
        "50.00",
        "40.00",
        "50.00",
        "1.00",
        "0.00",
        "20.00",
    ]
    assert page.rows["Fuel"][:5] == ["the horizon", "", "500.00", "90.00", "90.00"]
    binding = page.tables["Limits with a shadow price"]
    assert {name: row[:4] for name, row in binding.items()} == {
        "Corridor": ["group_limit", "max_value", "1.00", "20.00"]
    }
