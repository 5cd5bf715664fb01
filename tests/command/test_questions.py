"""The commands that put a question to cleared markets."""

from pathlib import Path

import pandapower as pp
import pandas as pd
import pytest

import hydromarket as hm
from hydromarket.command.main import main
from tests.markets import cleared, demand, grid, plant, station


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """In a folder with two markets that cost 100 and 400. Only `low` has results."""
    monkeypatch.chdir(tmp_path)
    for name, p_mw in {"low": 10, "high": 40}.items():
        net = grid()
        station(net, 50, 10, name="=Coal")
        demand(net, p_mw)
        if name == "low":
            cleared(net)
        pp.to_json(net, f"{name}.json")
    return lambda line: (main(line.split()), *capsys.readouterr())


def test_compare_clears_what_has_no_results(run):
    code, out, _ = run("compare low.json high.json -o both.xlsx")
    assert code == 0 and "Clearing high" in out and "Clearing low" not in out
    assert ["Cost", "100.00", "400.00", "+300.00"] in map(str.split, out.splitlines())
    stations = pd.read_excel("both.xlsx", "compared_stations", index_col=0)
    assert stations.loc["=Coal"].to_dict() == {"low": 10, "high": 40}


def test_a_comparison_may_join_the_folder_of_one_of_its_markets(run):
    Path("town").mkdir()
    sheets = {"gen": "name,max_p_mw\nCoal,50", "load": "name,p_mw\nTown,20"}
    sheets["offer"] = "et,element,p_mw,price_per_mwh\ngen,Coal,50,10"
    for name, text in sheets.items():
        Path(f"town/{name}.csv").write_text(text)
    for _ in range(2):  # the second time reads the folder with the comparison in it
        code, _, error = run("compare town low.json -o town")
        assert (code, error) == (0, "")
    assert pd.read_csv("town/compared_summary.csv", index_col=0).town["cost"] == 200


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("low.json low.json", "named twice"),
        ("low.json high.json --report low.json", "is an input"),
        ("low.json high.json -o both.json", "name an .xlsx workbook"),
    ],
)
def test_compare_refuses_before_it_clears(run, line, message):
    code, out, error = run(f"compare {line}")
    assert (code, out) == (2, "") and message in error


def test_why_finds_the_element_and_clears_if_it_must(run):
    code, out, _ = run("why low.json =Coal 0")
    assert code == 0 and "=Coal runs at 10 MW in hour 0" in out and "Clearing" not in out
    code, out, _ = run("why high.json 0 0 --et bus")
    assert code == 0 and "Clearing high" in out and "set by =Coal" in out


def test_why_takes_a_shared_name_for_the_plant_but_guesses_no_further(run):
    net = grid()
    plant(net, hm.create_hydro_reservoir(net, 0, 9, 5, name="Dam"), name="Dam")
    demand(net, 10)
    pp.to_json(net, "dam.json")
    assert "Dam runs at 10 MW" in run("why dam.json Dam 0")[1]
    net.bus["name"] = "Dam"
    pp.to_json(net, "dam.json")
    assert "a name in bus and hydro_plant; choose with --et" in run("why dam.json Dam 0")[2]


@pytest.mark.parametrize(
    ("line", "message"),
    [("Coal 0", "=Coal"), ("0 0", "with --et"), ("=Coal 1", "0 to 0"), ("0 0 --et ward", "--et")],
)
def test_why_refuses_before_it_clears(run, line, message):
    code, out, error = run(f"why high.json {line}")
    assert code == 2 and "Clearing" not in out and message in error


def test_why_takes_a_time_of_day_and_knows_a_zone_from_a_bus(run):
    net = grid(periods=2)
    net.period["start"], net.bus["zone"] = ["2026-06-01T08:00", "2026-06-01T09:00"], "South"
    station(net, 50, 10, name="Coal")
    demand(net, [10, 20])
    pp.to_json(net, "day.json")
    assert "Coal runs at 20 MW in hour 1" in run("why day.json Coal 9:00")[1]
    assert "such as '2026-06-01 08:00'" in run("why day.json Coal 10:00")[2]
    assert "is a zone; ask about one of its buses: bus 0" in run("why day.json South 0")[2]


def test_the_questions_clear_day_after_day(run):
    code, out, _ = run("compare low.json high.json --rolling --step-h 1")
    assert code == 0 and "Clearing low" in out and "Proven gap" not in out
    assert "needs --rolling" in run("why low.json =Coal 0 --step-h 1")[2]
