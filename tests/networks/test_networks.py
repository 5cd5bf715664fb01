import json
from functools import cache
from pathlib import Path

import pandapower as pp
import pandas as pd
import pytest

from hydromarket import networks
from hydromarket.errors import InputError
from hydromarket.networks.__main__ import BUILDERS, main

ROOT = Path(__file__).resolve().parents[2]
REFERENCE_CASES = ROOT.parent / "shared" / "cases"

every_case = pytest.mark.parametrize("name", BUILDERS)


@cache
def built(name):
    """One net a case, for the tests that only read it."""
    return BUILDERS[name]()


def tables(net):
    return {key: net[key] for key in net if isinstance(net[key], pd.DataFrame) and len(net[key])}


def cells(column):
    """Plain values, so that dtypes and the several spellings of "empty" do not matter."""
    return [None if pd.isna(value) or value == "" else value for value in column.tolist()]


def assert_holds(net, expected, ignore=()):
    """Assert that net has the tables of expected, and in them every column of expected."""
    assert (net.name, net.f_hz, net.sn_mva) == (expected.name, expected.f_hz, expected.sn_mva)
    assert tables(net).keys() == tables(expected).keys()
    for key, table in tables(expected).items():
        assert net[key].index.tolist() == table.index.tolist(), key
        for column in table.columns.difference(ignore):
            found = cells(net[key].reindex(columns=[column])[column])
            wanted = cells(table[column])
            if found != wanted and table[column].dtype == float:  # JSON keeps 15 decimals
                wanted = pytest.approx(table[column].tolist(), rel=1e-13, nan_ok=True)
                found = net[key][column].tolist()
            assert found == wanted, f"{key}.{column}"


def blocks(table, **where):
    for column, value in where.items():
        table = table[table[column] == value]
    return list(zip(table["p_mw"], table["price_per_mwh"], strict=True))


def test_public_names():
    assert networks.__all__ == ["cascade10", "rts24", "rts48", "rts73"]


@pytest.mark.skipif(not REFERENCE_CASES.is_dir(), reason="the reference cases are not here")
@pytest.mark.parametrize("name", sorted(BUILDERS.keys() - {"rts48_dry"}))
def test_builder_equals_the_reference_case(name):
    file = f"hard/dry{name[3:5]}" if name.endswith("_dry") else name
    net, reference = built(name), pp.from_json(str(REFERENCE_CASES / f"{file}.json"))
    assert_holds(net, reference, ignore=["geo", "type"])
    for key, table in tables(net).items():
        for column in table.columns.difference(reference[key].columns):
            assert column.endswith("_key") or table[column].isna().all(), f"{key}.{column}"


@every_case
def test_stations_have_their_type(name):
    net = built(name)
    assert net.gen.index[net.gen.type == "hydro"].tolist() == sorted(net.hydro_plant.gen)
    assert (net.gen.type == "thermal").tolist() == net.gen.name.str.startswith("Thermal").tolist()


@every_case
def test_json_file_is_in_step(name):
    """If this fails, run `python -m hydromarket.networks networks`."""
    saved = pp.from_json(str(ROOT / "networks" / f"{name}.json"))
    assert_holds(built(name), saved)
    assert_holds(saved, built(name))


def test_an_unknown_season_is_refused():
    with pytest.raises(InputError, match="season = 'arid' must be one of wet, dry"):
        networks.rts24(season="arid")


def test_the_dry_season_needs_thermal_units():
    net = built("rts48_dry")
    assert (len(net.hydro_plant), len(net.gen)) == (26, 26 + 16)
    assert net.bid.groupby("period").p_mw.sum().max() == pytest.approx(2 * 2400, abs=0.02)


def test_command_writes_every_case(tmp_path):
    folder = tmp_path / "new" / "cases"
    main([str(folder)])
    assert sorted(path.name for path in folder.iterdir()) == sorted(f"{n}.json" for n in BUILDERS)
    assert_holds(pp.from_json(str(folder / "cascade10_d.json")), built("cascade10_d"))


def test_command_reports_a_folder_it_cannot_write(tmp_path, capsys):
    (tmp_path / "taken").touch()
    with pytest.raises(SystemExit):
        main([str(tmp_path / "taken")])
    assert "cannot write to" in capsys.readouterr().err


def test_offers_are_table_i():
    net = built("cascade10_a")
    assert blocks(net.offer, element=0) == [(25, 17.81), (15, 17.98), (10, 18.05)]
    assert blocks(net.offer, element=2) == [(1000, 15.91), (150, 16.05), (100, 16.11), (50, 16.59)]
    assert net.gen.loc[2, ["min_p_mw", "max_p_mw"]].tolist() == [1000, 1300]
    assert net.commitment["startup_price"].tolist()[10:] == [2200, 2200, 20500, 10300]


@pytest.mark.parametrize(("case", "first", "tenth"), [("c", 11.81, 21.31), ("d", 21.75, 11.81)])
def test_hydro_prices_are_table_vi(case, first, tenth):
    offer = built(f"cascade10_{case}").offer
    assert blocks(offer, element=0)[0] == (25, first)
    assert blocks(offer, element=9)[0] == (1070, tenth)
    assert blocks(offer, element=12) == blocks(built("cascade10_a").offer, element=12)


def test_bids_are_table_ii_without_its_misprint():
    bid = built("cascade10_a").bid
    assert blocks(bid, period=0) == [(3156, 29.98), (664, 28.70), (332, 26.76), (166, 25.55)]
    assert blocks(bid, period=3)[0] == (3451, 30.37)


def test_stations_are_on_the_buses_of_table_viii():
    published = [118, 118, 116, 115, 115, 101, 121, 121, 122, 113, 113, 107, 102, 123, 123]
    assert sorted(built("rts24").gen["bus"]) == sorted(published)


@pytest.mark.parametrize(("name", "areas"), [("rts24", 1), ("rts48", 2), ("rts73", 3)])
def test_each_area_bids_a_third_of_table_ii(name, areas):
    hourly_mw = built(name).bid.groupby("period")["p_mw"].sum()
    published_mw = built("cascade10_a").bid.groupby("period")["p_mw"].sum()
    assert hourly_mw.tolist() == pytest.approx((published_mw * areas / 3).tolist(), abs=0.1)


def test_areas_are_drawn_side_by_side():
    bus = built("rts73").bus
    x = bus["geo"].map(lambda geo: json.loads(geo)["coordinates"][0]).groupby(bus["zone"])
    assert x.max()["1"] < x.min()["2"]
    assert x.max()["2"] < x.min()["3"]


@pytest.mark.parametrize("name", ["cascade10_a", "rts24"])
def test_each_call_returns_a_fresh_net(name):
    before = pp.to_json(built(name))
    for table in tables(BUILDERS[name]()).values():
        for column in table.select_dtypes("float"):
            table.loc[:, column] = -1.0
    assert pp.to_json(BUILDERS[name]()) == before


def test_default_case_is_a():
    assert_holds(networks.cascade10(), built("cascade10_a"))


@pytest.mark.parametrize("case", ["b", "A", "", None, 1, ["a"]])
def test_unknown_case_is_refused(case):
    with pytest.raises(InputError, match="'a', 'c' or 'd'"):
        networks.cascade10(case)
