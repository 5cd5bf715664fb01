"""The sheets that a results workbook opens with."""

from datetime import datetime

import openpyxl
import pandapower as pp
import pytest

import hydromarket as hm
from tests.markets import cleared, demand, grid, line, station


@pytest.fixture
def net():
    """The line carries 30 MW at 10. In the second hour the town's own station adds 20 at 50."""
    net = grid(2, 2)
    net.period["start"] = ["2026-06-01T00:00:00-03:00", "2026-06-01T01:00:00-03:00"]
    net.bus["name"], net["currency"] = ["far", "town"], "R$"
    line(net, 0, 1, 30, name="tie")
    station(net, 100, 10, name="=Cheap")
    station(net, 100, 50, 1, name="Dear")
    demand(net, [20, 50], 1)
    cleared(net, losses=False)
    return net


def written(net, tmp_path):
    hm.write_tables(net, tmp_path / "results.xlsx", results=True)
    return openpyxl.load_workbook(tmp_path / "results.xlsx")


def test_it_opens_on_a_summary_and_keeps_the_long_tables(net, tmp_path):
    book = written(net, tmp_path)
    figures = {row[0]: row[1] for row in book.active.values}
    assert book.active.title == "Summary" and "Welfare [R$]" not in figures
    assert figures["Cost [R$]"] == pytest.approx(50 * 10 + 20 * 50)
    assert figures["Mean price paid by loads [R$/MWh]"] == pytest.approx((200 + 2500) / 70)
    assert book.sheetnames[1:7] == ["Earnings", "Prices", "Output", "Demand", "Flows", "res_market"]
    assert book["res_market_gen"].max_row == 1 + 2 * 2


def test_the_main_results_are_by_time_and_name(net, tmp_path):
    book = written(net, tmp_path)
    header, _, second = book["Output"].values
    assert header == ("period", "start", "=Cheap", "Dear") and book["Output"]["C1"].data_type == "s"
    assert second == (1, datetime(2026, 6, 1, 1), pytest.approx(30), pytest.approx(20))
    assert [cell.value for cell in book["Flows"]["C"]] == pytest.approx(["tie", 20, 30])
    assert [cell.value for cell in book["Prices"]["D"]] == pytest.approx(["town", 10, 50])


def test_results_that_no_longer_fit_the_net_are_still_written(net, tmp_path):
    pp.create_load(net, 0, 1)
    with pytest.warns(hm.MarketWarning, match="no summary"):
        assert written(net, tmp_path).active.title == "res_market"


def test_earnings_name_the_owners_and_the_summary_adds_them_up(net, tmp_path):
    net.gen["owner"] = "Us"
    book = written(net, tmp_path)
    assert next(book["Earnings"].values)[:4] == ("name", "type", "owner", "energy_mwh")
    figures = {row[0]: row[1:4] for row in book.active.values}
    assert figures["Us"] == pytest.approx((70, 50 * 10 + 20 * 50, 50 * 10 + 20 * 50))


def test_results_are_not_taken_for_a_market(net, tmp_path):
    written(net, tmp_path)
    with pytest.raises(hm.InputError, match="holds results, but not their market"):
        hm.from_spreadsheet(tmp_path / "results.xlsx")
