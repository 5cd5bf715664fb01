import os
import re
import subprocess
import sys
from pathlib import Path

import pandapower as pp
import pandas as pd
import pytest

import hydromarket as hm
from hydromarket.analysis.series.labels import shortened
from hydromarket.reporting import blocks
from hydromarket.reporting.sections import SECTIONS
from tests import pictured
from tests.extended import extended_market
from tests.markets import plant
from tests.reporting.page import Page

SHORT = shortened(pictured.MARKUP)


@pytest.fixture
def read(tmp_path):
    return lambda net: Page(hm.report(net, tmp_path / "report.html"))


def test_every_section_has_the_figures_worked_by_hand(read):
    page = read(pictured.river())
    assert page.cards["Cost"] == "3,800.00"  # 170 MWh at 10 and 70 at 30
    assert "Welfare" not in page.cards
    assert page.cards["Demand served [MWh]"] == "240.0"
    assert page.cards["Violations"] == "0"
    assert page.charts["Mean price by zone"] == {"North": [10, 10, 10], "South": [10, 30, 30]}
    assert page.rows["bus 1"] == ["25.00", "10.00", "30.00", "10.00", "0.00", "15.00"]
    assert page.charts["Dispatch by station"]["Coal"] == [0, 30, 10]
    assert page.rows["Coal"] == ["gen", "bus 1", "70.0", "30.0", "3.0", "0"]
    assert page.charts["Volumes"]["Upper"] == [50, 49.46, 47.3, 46.22]
    assert page.charts["Spill"] == {"Upper": [5, 5, 5]}
    assert page.rows["Upper"][:4] == ["5.00", "4.62", "0.38", "0.07"]
    assert page.charts["Use of branches"] == {"line 0": [40, 100, 100]}
    assert page.rows["line 0"] == ["bus 0 to bus 1", "50.0", "20.0", "100.0", "3.0"]
    assert not re.search(r"\b(src|href)=\"[^#]|url\(|@import", page.source)


def test_a_limit_below_the_nominal_rating_counts(read):
    net = pictured.river()
    net.line["max_loading_percent"] = 80.0  # 40 MW, so the dam sells 20, 40 and 40
    hm.clear(net)
    assert read(net).charts["Use of branches"] == {"line 0": [50, 100, 100]}


def test_fixed_volumes_have_no_chart(read):
    net = pictured.river()
    net.hydro_reservoir["min_volume_hm3"] = net.hydro_reservoir["max_volume_hm3"] = [5, 1]
    page = read(net)
    assert "Volumes" not in page.charts
    assert "fixed volume: 2 reservoirs" in page.source


def test_two_plants_share_a_reservoir(read):
    net = pictured.river()
    plant(net, 0, 100, 1, price=5)  # cheaper than the dam, so it fills the line at 1 MW per m3/s
    hm.clear(net)
    page = read(net)
    assert page.charts["Dispatch by station"]["gen 2"] == [20, 50, 50]
    assert page.charts["Releases"]["Upper"] == [25, 55, 55]


def test_violations_are_listed(read):
    net = pictured.river()
    net.res_market_hydro_reservoir.loc[4, "volume_hm3"] = 12  # Upper's last, 2 above its limit
    page = read(net)
    assert page.cards["Violations"] != "0"
    assert ["hydro_reservoir", "0", "Upper", "2", "2.0000", "hm3"] in page.rows.values()


def test_storage_and_unserved_demand(read):
    page = read(pictured.battery())
    assert page.charts["Dispatch by station"]["Unserved"] == [0, 5]
    assert page.charts["Stored energy at the end of each period"] == {SHORT: [10, 0]}
    assert "5.00 MWh of fixed demand is not served" in page.source
    assert "Water" not in page.sections


@pytest.mark.parametrize(
    ("market", "words"),
    [
        (pictured.river_without_water_or_grid, ["no water results", "no flows", "All 2 buses"]),
        (pictured.priceless, ["No bus has a price", "No branch has a limit"]),
        (pictured.meshed, ["having no price: 1 bus.", "1 of 3 limited branches"]),
        (pictured.exporter, ["1 of 1 limited branch.", "dcline 0"]),
        (pictured.crowd, ["Dispatch by fuel", "Twin (reservoir 16)"]),
    ],
)
def test_other_markets(read, market, words):
    source = read(market()).source
    assert [each for each in words if each not in source] == []


def test_names_stay_text(read):
    net = pictured.river()
    for table in ("bus", "gen", "line", "hydro_reservoir"):
        net[table]["name"] = pictured.MARKUP
    net.name = net.bus.loc[0, "zone"] = pictured.MARKUP
    page = read(net)
    assert "img" not in page.tags
    assert "<!--" not in page.source
    assert page.charts["Mean price by zone"][SHORT] == [10, 10, 10]
    assert page.rows[f"{pictured.MARKUP} (gen 1)"][1] == f"{pictured.MARKUP} (bus 1)"


def test_a_section_is_one_function(read, monkeypatch):
    def extra(cleared):
        yield blocks.table("<b>", pd.DataFrame({"x": range(20_001)}).rename(index="row {}".format))

    monkeypatch.setitem(SECTIONS, "Extra", extra)
    page = read(pictured.priceless())
    assert page.sections[-1] == "Extra"
    assert page.rows["row 19999"] == ["19999"]
    assert "&lt;b&gt; (the first 20,000 of 20,001 rows)" in page.source


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def disk_full(self, data):
        self.touch()
        raise OSError("disk full")

    path = tmp_path / "report.html"
    path.write_text("old")
    monkeypatch.setattr(Path, "write_bytes", disk_full)
    with pytest.raises(hm.InputError, match="disk full"):
        hm.report(pictured.priceless(), path)
    assert (os.listdir(tmp_path), path.read_text()) == (["report.html"], "old")


@pytest.mark.parametrize(("name", "message"), [("", "not a file"), ("no/r.html", "not exist")])
def test_a_wrong_path_is_refused(tmp_path, name, message):
    with pytest.raises(hm.InputError, match=message):
        hm.report(pictured.priceless(), tmp_path / name)


def test_without_matplotlib_the_report_works_and_plots_name_the_extra(tmp_path):
    pp.to_json(pictured.river(), tmp_path / "net.json")
    script = (
        "import sys; sys.modules['matplotlib'] = None\n"
        "import hydromarket as hm, pandapower as pp\n"
        "net = pp.from_json(sys.argv[1] + '/net.json')\n"
        "hm.report(net, sys.argv[1] + '/report.html')\n"
        "hm.plot.dispatch(net)"
    )
    command = [sys.executable, "-c", script, tmp_path]
    run = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True)
    assert "extra `plot`" in run.stderr.splitlines()[-1]
    assert Page(tmp_path / "report.html").cards["Cost"] == "3,800.00"


def test_the_operators_parts_have_their_sections(tmp_path):
    net = extended_market(1)
    net.power_reserve["name"] = "<b>spin</b>"
    hm.clear(net, mip_gap=1e-2, unserved_price_per_mwh=500)
    page = hm.report(net, tmp_path / "day.html").read_text(encoding="utf-8")
    titles = [
        "the parts of their mean",
        "Water by owner",
        "Pumps",
        "Reserve prices",
        "after each outage",
        "Of 2 block orders",
    ]
    assert [title for title in titles if title not in page] == []
    assert f"{net.res_market_settlement.revenue[0]:,.2f}" in page
    assert "<b>spin" not in page
