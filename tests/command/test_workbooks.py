"""The command on a market in sheets: its cells in messages, scenarios, and day after day."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandapower as pp
import pandas as pd
import pytest

import hydromarket as hm
from hydromarket.command.main import main
from tests.io.spreadsheet.samples import named, saved, workbook

GENS = [["name", "max_p_mw", "min_p_mw", "price_per_mwh"], ["Coal", 100, None, 20]]
SHEETS = {
    "gen": [*GENS, [], ["Gas", 50, None, 80]],
    "load": [["name"], ["Town"]],
    "load.p_mw": [["hour", "Town"], [0, 60], [1, 130]],
}
_EMPTY = pickle.dumps(pp.create_empty_network())


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """With the market m.xlsx, which costs 160 * 20 + 30 * 80, or with other sheets in it."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(pp, "create_empty_network", lambda **_: pickle.loads(_EMPTY))  # for speed
    monkeypatch.setattr("hydromarket.auction.scenarios.clear_many.Workers", ThreadPoolExecutor)
    Path("cases").mkdir()

    def run(line, **sheets):
        workbook(Path("m.xlsx"), **SHEETS | sheets)
        return main(line.split() if isinstance(line, str) else line), *capsys.readouterr()

    return run


def test_tables_replace_sheets_and_a_series_its_share_of_the_profiles(run, tmp_path):
    saved(tmp_path, "gen.csv", "name,max_p_mw,price_per_mwh\nOil,500,3")
    saved(tmp_path, "load.p_mw.csv", "hour,Town\n0,100\n1,400")
    profiles = [["table", "element", "column", "period", "value"], ["load", "Town", "p_mw", 0, 1]]
    saved(tmp_path, "market_profile.csv", "\n".join(",".join(map(str, row)) for row in profiles))
    tables = "--tables gen.csv --tables market_profile.csv --tables load.p_mw.csv"
    code, out, err = run(f"clear m.xlsx {tables}", market=[["currency"], ["R$"]])
    assert code == 0 and err.count("warning") == 1 and "the market is without Coal, Gas" in err
    assert "1,500.00" in out and "3.00 R$ per MWh" in out


def test_why_says_how_it_counts_periods_that_have_no_times(run):
    assert "If your sheets count from 1, this is their 2." in run("why m.xlsx Gas 1")[1]


@pytest.mark.parametrize(
    ("sheets", "status", "said"),
    [
        (
            {"gen": [*GENS, [], ["Gas", 50, 70, 80]]},
            2,
            "m.xlsx, sheet gen, line 4, column min_p_mw (cell C4) = 70: is above max_p_mw = 50",
        ),
        (
            {"gen": [*GENS, ["Gas", 50]]},
            2,
            "line 3, column price_per_mwh (cell D3): is required of an element without an offer",
        ),
        (
            {"startup_step": [["element", "off_h", "startup_price"], ["Gas", 1, 1]]},
            2,
            "column element (cell A2) = 'Gas': has no commitment row",
        ),
        (
            {"commitment": [["element", "initial_duration_h"], ["Gas", 2], ["Coal", 2]]},
            0,
            "(cell B2) = 2: has no effect without initial_on; say whether the station was on or "
            "off. The same goes for m.xlsx, sheet commitment, line 3\n",
        ),
        (
            {"gen.max_p_mw": [["hour", "Gas"], [0, 50], [1, 10]]},
            3,
            "gen 'Gas' is held by its max_p_mw of 10 MW in period 1 [m.xlsx, sheet gen.max_p_mw, "
            "line 3: max_p_mw = 10 (cell B3)]",
        ),
    ],
    ids=["fault", "no price", "reference", "warning", "infeasible"],
)
def test_what_clearing_finds_names_the_cell(run, sheets, status, said):
    code, _, err = run("clear m.xlsx", **sheets)
    assert code == status and said in err


@pytest.mark.parametrize(
    "name", ["mip_gap", "gen, row 1", "gen 0", "set net.bus.zone", "x losses=False"]
)
def test_the_users_own_text_is_never_reworded(run, name):
    err = run("clear m.xlsx", gen=[GENS[0], [name, 60, None, 20], ["Gas", 50, None, 80]])[2]
    assert f"gen {name!r} is held by its max_p_mw of 60 MW" in err
    assert "Pass --unserved-price-per-mwh" in err
    err = run("check m.xlsx", power_reserve=[["direction", "p_mw", "zone"], ["up", 1, name]])[2]
    assert f"(cell C2) = {name!r}: no bus has this zone; give a bus this zone, or" in err
    assert f"error: {name}.json is neither a file" in run(["check", f"{name}.json"])[2]


def test_a_scenario_keeps_a_name_that_is_also_an_option(run):
    for name in ("mip_gap", "gen, row 1"):
        saved(Path("cases"), f"{name}.csv", "element,initial_duration_h\nGas,2")
    err = run("clear m.xlsx --scenarios cases --table commitment --workers 2")[2]
    for name in ("mip_gap", "gen, row 1"):
        assert f"warning: {name}: {name}.csv, line 2, column initial_duration_h = 2" in err


def test_a_long_list_of_rows_is_cut_short_as_lines(run):
    gens = [GENS[0], *([f"G{number}", 100, None, 20] for number in range(8))]
    units = [["element", "initial_duration_h"], *([gen[0], 2] for gen in gens[1:])]
    err = run("check m.xlsx", gen=gens, commitment=units)[2]
    assert "The same goes for m.xlsx, sheet commitment, lines 3, 4, 5, 6, 7 and 2 more\n" in err


def test_the_summary_names_a_plant_as_the_sheet_does(run):
    plant = {
        "name": "Up",
        "rated_p_mw": 90,
        "rated_head_m": 100,
        "rated_discharge_m3_per_s": 100,
        "min_volume_hm3": 0,
        "max_volume_hm3": 1,
        "initial_volume_hm3": 0.5,
        "min_final_volume_hm3": 0,
        "min_level_m": 560,
        "max_level_m": 605,
        "tailrace_level_m": 500,
        "price_per_mwh": 0,
    }
    assert (
        "The output of plant 'Up' is" in run("clear m.xlsx", hydro=[[*plant], [*plant.values()]])[1]
    )


def test_tables_on_a_saved_net_name_their_cells_and_the_net_its_rows(run):
    net = named()
    net.gen["min_p_mw"], net.gen["max_p_mw"] = [0, 9], [500, 5]
    pp.to_json(net, "net.json")
    offers = [["element", "p_mw", "price_per_mwh"], ["Térmica", 1, 9], ["Térmica", 1, 8]]
    workbook(Path("day.xlsx"), offer=offers)
    err = run("check net.json --tables day.xlsx")[2]
    assert "day.xlsx, sheet offer, line 3, column price_per_mwh (cell C3) = 8: is below" in err
    assert "gen, row 1, column min_p_mw = 9" in err


@pytest.mark.parametrize("workers", [1, 2])
def test_scenarios_outlive_a_failure(run, monkeypatch, workers):
    reported = []
    monkeypatch.setattr(hm, "report", lambda subject, path: reported.append(subject))
    workbook(Path("cases/a_short.xlsx"), gen=GENS)
    saved(Path("cases"), "broken.csv", "element,p_mw,price_per_mwh,et\nWho,1,1,gen")
    Path("cases/low").mkdir()
    saved(Path("cases/low"), "load.p_mw.csv", "hour,Town\n0,10\n1,20")
    saved(Path("cases/low"), "commitment.csv", "element,initial_duration_h\nGas,2")
    code, out, err = run(
        f"clear m.xlsx --scenarios cases --workers {workers} -o out --report a.html"
    )
    assert code == 3
    for line in (
        "base     optimal, cost 5,600.00, prices 20.00 to 80.00 per MWh",
        "low      optimal, cost 600.00",
        "a_short  failed: infeasible",
        "broken   failed: bad input",
        "-5,000.00",
    ):
        assert line in out
    assert "error: broken: broken.csv, line 2" in err and "were not cleared" not in err
    assert "warning: low: commitment.csv, line 2" in err and "[a_short.xlsx, sheet gen" in err
    assert sorted(path.name for path in Path("out").iterdir()) == ["base", "low"]
    assert list(reported[0].summary) == ["base", "low"]


def test_a_folder_of_whole_markets_day_after_day(run):
    workbook(Path("cases/one.xlsx"), **SHEETS)
    code, out, _ = run("clear --scenarios cases --rolling --step-h 1 --lookahead-h 0 -o r.json")
    assert code == 0 and "one  complete, cost 5,600.00" in out
    assert Path("r-one.json").exists()


def test_the_days_before_a_failure_are_written(run):
    code, _, err = run("clear m.xlsx --rolling --step-h 1 --lookahead-h 0 -o out", gen=GENS)
    assert code == 3 and "the results of periods 0 to 0" in err
    assert "[m.xlsx, sheet gen, line 2" in err and "Pass --unserved-price-per-mwh" in err
    assert "Any outputs hold" in err
    assert pd.read_csv("out/res_market.csv").loc[0, ["status", "cost"]].tolist() == [
        "incomplete",
        60 * 20,
    ]


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("clear", "name the NET"),
        ("clear m.xlsx --step-h 3", "--step-h needs --rolling"),
        ("clear m.xlsx --rolling --refine", "--refine does not go with --rolling"),
        ("clear m.xlsx --workers 2", "--scenarios FOLDER, which is missing"),
        ("clear m.xlsx --scenarios cases", "holds no scenario"),
        ("clear m.xlsx --scenarios m.xlsx", "must be a folder"),
        ("clear m.xlsx --scenarios . -o r.xlsx", "would be taken for a scenario"),
        ("clear m.xlsx -o m.xlsx", "is an input"),
    ],
)
def test_wrong_usage(run, line, said):
    code, _, err = run(line)
    assert code == 2 and said in err
