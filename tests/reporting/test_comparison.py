import pytest

import hydromarket as hm
from tests import pictured
from tests.reporting.page import Page


@pytest.fixture
def read(tmp_path):
    return lambda nets: Page(hm.report(hm.compare(nets), tmp_path / "report.html"))


def test_each_case_is_set_against_the_first(read):
    # Without the line's limit the dam serves all 240 MWh at 10.
    page = read({"base": pictured.river(), "free": pictured.river_without_water_or_grid()})
    assert page.cards == {"base: Cost": "3,800.00", "free: Cost": "2,400.00"}
    assert page.rows["Cost"] == ["3,800.00", "2,400.00", "-1,400.00"]
    assert "Welfare" not in page.rows
    assert page.rows["hydro"] == ["170.00", "240.00", "+70.00"]
    assert list(page.tables["Mean price by zone [per MWh]"]) == ["South", "North"]
    assert page.charts["Prices"] == {"base": [10, 20, 20], "free": [10, 10, 10]}
    assert page.series("Prices", 2)["base"] == [10, 30, 30]
    assert [bars["x"] for bars in page.traces("Energy by fuel")] == [[170, 70], [240, 0]]
    assert page.charts["Stored water"]["base"][0] == 5 + 1
    assert page.tables["Time at the limit [h]"]["line 0"] == ["3.00", "0.00", "-3.00"]
    assert page.colours("Prices") == page.colours("Energy by fuel")


def test_cases_of_other_periods_and_odd_names(read):
    with pytest.warns(hm.MarketWarning, match="differ in length"):
        page = read(
            {1: pictured.river(), "1": pictured.battery(), pictured.MARKUP: pictured.meshed()}
        )
    river, battery, meshed = page.charts["Prices"].values()
    assert (river, battery[1:], meshed) == ([10, 20, 20, 20], [500, None, None], [20, *[None] * 3])
    assert "1 (case 1): 5.00 MWh of fixed demand is not served" in page.source
    assert "img" not in page.tags


def test_one_case_without_prices(read):
    assert read({"only": pictured.priceless()}).sections == ["Summary", "Dispatch", "Congestion"]
