"""`write_tables`, and the way back."""

import csv
import pickle
from functools import cache

import numpy as np
import openpyxl
import pandas as pd
import pytest

import hydromarket as hm
from hydromarket.io.spreadsheet import write
from hydromarket.io.spreadsheet.formats.workbook import sheet_name
from hydromarket.results.schema import RESULT_COLUMNS
from hydromarket.tables.declaration.column import Column, Table
from hydromarket.tables.declaration.grid_schema import ALL_TABLES
from hydromarket.tables.declaration.schema import MARKET_TABLES
from tests.io.spreadsheet.samples import named, profiles, saved

FORMULAS = ["=1+1", "+a", "-b", "@c", "'=d"]


def market():
    return pickle.loads(_market())


@cache
def _market():
    """100 MW a load. Water gives 50 MWh at 1; the thermal station starts for 7 and asks 10."""
    net = named(3, start="2026-10-25T01:00", time_zone="Europe/Berlin")
    hm.create_offer(net, "gen", 0, 100, 1, owner="Cemig; S.A.", code="007", share=1 / 3)
    hm.create_offer(net, "gen", 1, 1234, 10, index=8, share=1.234, firm=True)
    hm.create_commitment(net, "gen", 1, startup_price=7, initial_on=False, max_startups=np.inf)
    reservoir = hm.create_hydro_reservoir(net, 0, 1.234, 0.18, name="Água", index=5)
    plant = hm.create_hydro_plant(net, 0, reservoir)
    hm.create_hydro_curve(net, plant, 100, [0, 100], [0, 100])
    hm.create_market_profile(net, "load", 0, "p_mw", value=[10, 20, 30])
    hm.create_market_profile(net, "offer", 8, "price_per_mwh", 2, 9)
    hm.create_market_profile(net, "hydro_reservoir", 5, "min_release_m3_per_s", 1, 0)
    return pickle.dumps(net)


def without_keys(frame):
    frame = frame.loc[:, ~frame.columns.str.endswith("_key")].astype(object)
    return frame.where(frame.notna(), None).to_dict("index")


def cells_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("day.xlsx", {}),
        ("day.xlsx", {"wide": True, "elements": "index"}),
        ("day", {}),
        ("day", {"wide": True, "decimal": ","}),
    ],
)
def test_there_and_back(tmp_path, name, options):
    net, back = market(), named()
    hm.write_tables(net, tmp_path / name, **options)
    hm.read_tables(back, tmp_path / name)
    for table in MARKET_TABLES.keys() & net.keys() - {"market_profile"}:
        assert without_keys(back[table]) == without_keys(net[table]), table
    assert profiles(back) == profiles(net)
    assert hm.clear(back, mip_gap=0).cost == pytest.approx(50 + 7 + (230 - 50) * 10 + 130 * 9)
    assert str(hm.get_result(back, "gen", "p_mw").index.tz) == "Europe/Berlin"


def test_one_file_shows_names_and_no_keys(tmp_path):
    hm.write_tables(market(), tmp_path / "hydro_plant.csv")
    assert cells_of(tmp_path / "hydro_plant.csv")[0] == [
        "index",
        *MARKET_TABLES["hydro_plant"].names,
    ]
    assert cells_of(tmp_path / "hydro_plant.csv")[1][2:4] == ["Três Irmãos", "Água"]
    hm.write_tables(market(), tmp_path / "load.p_mw.csv")
    assert cells_of(tmp_path / "load.p_mw.csv")[:2] == [["period", "Norte"], ["0", "10"]]


def test_names_that_would_mislead_give_way_to_the_index(tmp_path):
    for names in (["1", "0"], ["same", "same"], ["NA", None]):
        net = market()
        net.gen["name"] = names
        hm.write_tables(net, tmp_path / "offer.csv")
        hm.read_tables(net, tmp_path / "offer.csv")
        assert net.offer.element.tolist() == [0, 1]


def test_no_name_becomes_a_formula(tmp_path):
    net = named()
    hm.create_offer(net, "gen", 0, 500, -1, **{"=note": "x"})
    hm.create_hydro_reservoirs(net, 0, 1, 1, name=FORMULAS)
    net.gen["name"] = FORMULAS[:2]
    hm.clear(net)
    for name in ("in.xlsx", "in", "out.xlsx", "out"):
        hm.write_tables(net, tmp_path / name, results=name.startswith("out"))
    for path in tmp_path.glob("*.xlsx"):
        cells = [cell for tab in openpyxl.load_workbook(path) for row in tab for cell in row]
        assert {cell.data_type for cell in cells if str(cell.value).startswith("=")} == {"s"}
    texts = {cell for path in tmp_path.glob("*/*.csv") for row in cells_of(path) for cell in row}
    assert {"'=1+1", "'+a", "'-b", "'@c", "'=note", "-1"} <= texts
    assert texts.isdisjoint(FORMULAS[:4])
    for name in ("in.xlsx", "in"):
        hm.read_tables(net, tmp_path / name)
        assert net.hydro_reservoir.name.tolist() == FORMULAS
        assert net.offer[["element", "=note"]].to_numpy().tolist() == [[0, "x"]]


def test_results_of_any_shape(tmp_path):
    net = market()
    with pytest.raises(hm.InputError, match="no market results"):
        hm.write_tables(net, tmp_path, results=True)
    hm.clear(net)
    net["res_market_owner"] = pd.DataFrame({"owner": ["Cemig"], "profit": [2.5]})
    saved(tmp_path, "res_market_storage.csv", "of an earlier run")
    saved(tmp_path, "res_market_gen copy.csv", "the user's")
    hm.write_tables(net, tmp_path, results=True)
    assert cells_of(tmp_path / "res_market_owner.csv") == [["owner", "profit"], ["Cemig", "2.5"]]
    header, first, *_ = cells_of(tmp_path / "res_market_load.csv")
    assert header[:5] == ["period", "start", "element", "name", "p_mw"]
    assert first[:5] == ["0", "2026-10-25T01:00:00+02:00", "0", "Norte", "10"]
    assert not (tmp_path / "res_market_storage.csv").exists()
    assert (tmp_path / "res_market_gen copy.csv").exists()


def test_wide_results_have_a_column_for_each_element(tmp_path):
    net = market()
    hm.clear(net)
    hm.write_tables(net, tmp_path, results=True, wide=True)
    header, first, *_ = cells_of(tmp_path / "res_market_load.p_mw.csv")
    assert header == ["period", "start", "Norte", "Sul"]
    assert first == ["0", "2026-10-25T01:00:00+02:00", "10", "100"]
    hm.write_tables(net, tmp_path, results=True)
    assert not list(tmp_path.glob("*.*.csv"))
    hm.write_tables(net, tmp_path / "res_market_gen.on.csv", results=True, elements="index")
    assert cells_of(tmp_path / "res_market_gen.on.csv")[0][2:] == ["0", "1"]
    with pytest.warns(hm.MarketWarning, match="is not wide"):
        hm.write_tables(net, tmp_path / "res_market_gen.csv", results=True, wide=True)


def test_the_sheets_of_wide_results_differ_within_the_length_of_a_name():
    names = [f"res_market_{t}.{c}" for t, columns in RESULT_COLUMNS.items() for c in columns]
    assert len(set(map(sheet_name, names))) == len(names)


def test_a_table_that_is_only_declared(tmp_path, monkeypatch):
    order = Table(
        "test_order",
        "",
        (
            Column("name", kind="text"),
            Column("parent", kind="whole", refers_to="test_order"),
            Column("gen", kind="whole", refers_to="gen"),
            Column("first_period", kind="whole"),
            Column("side", kind="text", required=True, choices=("buy", "sell")),
        ),
    )
    for tables in (MARKET_TABLES, ALL_TABLES):
        monkeypatch.setitem(tables, order.name, order)
    net = named(2, start="2026-02-13")
    text = "name,parent,gen,first_period,side\nchild,root,,01:00,Buy\nroot,,Térmica,,sell"
    path = saved(tmp_path, "test_order.csv", text)
    hm.read_tables(net, path)
    assert without_keys(net.test_order) == {
        0: {"name": "child", "parent": 1, "gen": None, "first_period": 1, "side": "buy"},
        1: {"name": "root", "parent": None, "gen": 1, "first_period": None, "side": "sell"},
    }
    assert net.test_order.gen_key.isna().tolist() == [True, False]
    hm.write_tables(net, path)
    assert cells_of(path)[1] == ["0", "child", "root", "", "1", "buy"]


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("day.xls", "name an .xlsx workbook"),
        ("day.csv", "the one table that it is named after"),
        ("nowhere/day.xlsx", "there is no folder"),
        ("", "holds bid.csv"),
    ],
)
def test_targets_that_are_refused(tmp_path, name, said):
    saved(tmp_path, "bid.csv", "of another net")
    with pytest.raises(hm.InputError, match=said):
        hm.write_tables(market(), tmp_path / name)
    assert [path.name for path in tmp_path.iterdir()] == ["bid.csv"]


def test_a_full_disk_leaves_the_older_files(tmp_path, monkeypatch):
    def fill_up(path, rows, decimal):
        path.write_text("half")
        if path.stem == "offer":
            raise OSError(28, "No space left on device")

    monkeypatch.setattr(write, "write_csv", fill_up)
    older = [saved(tmp_path, name, "older") for name in ("offer.csv", "period.csv")]
    for target in (tmp_path, older[0], tmp_path / "new"):
        with pytest.raises(hm.InputError, match="No space"):
            hm.write_tables(market(), target)
        assert {path: path.read_text() for path in tmp_path.iterdir()} == dict.fromkeys(
            older, "older"
        )
