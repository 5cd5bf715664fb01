"""Errors and warnings as data: their tables of faults, and their parts in another process."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import pandapower as pp
import pytest

import hydromarket as hm
from hydromarket.messages import Cell, Element, Keyword, Message
from tests.io.spreadsheet.samples import named, saved
from tests.markets import KV, demand, grid, line, station


def market(load_mw=50):
    net = grid()
    station(net, 100, 10, name="Coal")
    demand(net, load_mw)
    return net


def warning_of(function, *arguments):
    with pytest.warns(hm.MarketWarning) as caught:
        function(*arguments)
    (warning,) = (each.message for each in caught if each.category is hm.MarketWarning)
    return warning


def cells(faults):
    return faults[["table", "row", "column", "value"]].to_numpy().tolist()


def test_a_warning_lists_every_cell_with_its_own_figures():
    net = market()
    for _ in range(8):
        line(net, 0, pp.create_bus(net, KV))
    net.line["max_loading_percent"] = [tenths / 10 for tenths in range(1, 9)]
    warning = warning_of(hm.build, net)
    assert str(warning).endswith("The same goes for rows 1, 2, 3, 4, 5 and 2 more")
    assert cells(warning.faults) == [
        ["line", row, "max_loading_percent", (row + 1) / 10] for row in range(8)
    ]
    assert warning.faults.remedy.tolist() == [f"did you mean {10 * n}?" for n in range(1, 9)]


def test_a_warning_lists_every_element():
    net = market()
    for _ in range(7):
        hm.create_group_limit(net, max_value=1)
    warning = warning_of(hm.build, net)
    assert "group_limit 4 and 2 more: has no group_limit_term" in str(warning)
    assert cells(warning.faults) == [["group_limit", row, None, None] for row in range(7)]


def test_a_warning_on_a_column_has_no_row():
    net = market()
    net.gen["min_down_h"] = 4
    assert cells(warning_of(hm.build, net).faults) == [["gen", None, "min_down_h", None]]


def test_a_warning_on_a_file_has_its_line(tmp_path):
    path = saved(tmp_path, "commitment.csv", "element,ramp_up_mw_per_h\nTérmica,-")
    faults = warning_of(hm.read_tables, named(), path).faults
    assert cells(faults) == [["commitment.csv", 2, "ramp_up_mw_per_h", "-"]]


def test_clear_many_passes_the_faults_of_a_warning_on():
    net = market()
    net.gen["min_down_h"] = 4
    with ThreadPoolExecutor(1) as executor:
        warning = warning_of(hm.clear_many, {"dry": net}, executor)
    assert str(warning).startswith("net 'dry': gen, column min_down_h: is not read")
    assert cells(warning.faults) == [["gen", None, "min_down_h", None]]


def test_parts_and_tables_survive_pickling():
    faulty, doubtful = market(), market()
    faulty.offer["p_mw"], doubtful.gen["min_down_h"] = -1, 4
    with pytest.raises(hm.InputError) as refusal:
        hm.clear(faulty)
    with pytest.raises(hm.InfeasibleError) as shortage:
        hm.clear(market(150))
    for raised, table, text, part in (
        (refusal.value, "faults", "problem", Cell("offer", 0, "p_mw", -1)),
        (warning_of(hm.build, doubtful), "faults", "problem", Cell("gen", None, "min_down_h")),
        (shortage.value, "conflicts", "text", Element("gen", 0, "Coal", "gen")),
        (shortage.value, "conflicts", "text", Keyword("unserved_price_per_mwh")),
    ):
        copy = pickle.loads(pickle.dumps(raised))
        assert type(copy) is type(raised) and str(copy) == str(raised)
        assert part in Message(copy).parts
        assert getattr(copy, table).equals(getattr(raised, table))
        assert set(map(type, getattr(copy, table)[text])) == {str}


def test_a_fault_has_its_remedy_apart_and_in_its_problem():
    net = market()
    net.offer["element"] = 7
    net.gen["min_p_mw"], net.gen["max_p_mw"] = 9, 5
    with pytest.raises(hm.InputError) as caught:
        hm.clear(net)
    faults = caught.value.faults.set_index("table")
    assert list(caught.value.faults) == ["table", "row", "column", "value", "problem", "remedy"]
    assert faults.problem["gen"] == "is above max_p_mw = 5; correct one of them"
    assert faults.remedy["gen"] == "correct one of them"
    assert faults.remedy["offer"].startswith("correct the index")


def test_a_semicolon_in_a_name_begins_no_remedy():
    net = market()
    gen = station(net, 100, 0, min_p_mw=80)
    lake = hm.create_hydro_reservoir(net, 0, 9, 9)
    plant = hm.create_hydro_plant(net, gen, lake, name="Upper; lower")
    hm.create_hydro_curve(net, plant, 100, [0, 50], [0, 40])
    with pytest.raises(hm.InputError, match="plant 0 'Upper; lower' spans 0 to 40 MW") as caught:
        hm.clear(net)
    assert caught.value.faults.remedy.tolist() == ["correct the limit, the offer or the curve"]
