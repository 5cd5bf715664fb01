"""Cells that were typed over in a saved net."""

import json
from functools import cache

import openpyxl
import pandapower as pp
import pytest

import hydromarket as hm
from hydromarket.command.nets import load_net
from tests.markets import triangle


@cache
def sound():
    net = triangle()
    net.gen["max_p_mw"] = 200  # integers
    pp.create_transformer_from_parameters(net, 0, 1, 50, 100, 100, 0, 10, 0, 0, tap_side="hv")
    return net


def as_json(folder, cells):
    content = json.loads(pp.to_json(sound()))
    for (table, column), value in cells.items():
        part = content["_object"][table]
        split = json.loads(part["_object"])
        split["data"][0][split["columns"].index(column)] = value
        part["_object"] = json.dumps(split)
    (folder / "net.json").write_text(json.dumps(content))
    return str(folder / "net.json")


def as_workbook(folder, cells):
    pp.to_excel(sound(), path := str(folder / "net.xlsx"))
    book = openpyxl.load_workbook(path)
    for (table, column), value in cells.items():
        header = [cell.value for cell in book[table][1]]
        book[table].cell(2, header.index(column) + 1).value = value
    book.save(path)
    return path


@pytest.mark.parametrize("saved", [as_json, as_workbook])
def test_each_bad_cell_is_named(tmp_path, saved):
    cells = {
        ("load", "bus"): "Nowhere",
        ("load", "p_mw"): "50 MW",
        ("gen", "in_service"): "no",
        ("gen", "max_p_mw"): "#REF!",
        ("line", "from_bus"): 0.5,
        ("line", "to_bus"): -1,
        ("offer", "price_per_mwh"): "=2*6",
    }
    with pytest.raises(hm.InputError, match="load, row 0, column bus = 'Nowhere'") as caught:
        load_net(saved(tmp_path, cells))
    faults = caught.value.faults
    assert faults.set_index(["table", "column"]).value.to_dict() == cells
    assert set(faults.row) == {0}


@pytest.mark.parametrize("saved", [as_json, as_workbook])
def test_what_the_cast_would_change_is_kept_or_warned_of(tmp_path, saved):
    cells = {
        ("gen", "max_p_mw"): 12.5,
        ("gen", "in_service"): "FALSE",
        ("line", "in_service"): None,
    }
    with pytest.warns(hm.MarketWarning, match="line, row 0, column in_service: is empty"):
        net = load_net(saved(tmp_path, cells))
    assert net.gen.max_p_mw.tolist() == [12.5, 200, 200]
    assert net.gen.in_service.tolist() == [False, True, True]


def test_a_bad_cell_that_the_market_does_not_read(tmp_path):
    cells, said = {("load", "sn_mva"): "big"}, "load, row 0, column sn_mva = 'big'"
    with pytest.warns(hm.MarketWarning, match=said):
        load_net(as_json(tmp_path, cells))
    with pytest.raises(hm.InputError, match=said):  # pandapower cannot open this one
        load_net(as_workbook(tmp_path, cells))


def test_a_word_that_pandapower_would_pass_over(tmp_path):
    with pytest.warns(hm.MarketWarning, match="trafo, row 0, column tap_side = 'HV'"):
        load_net(as_json(tmp_path, {("trafo", "tap_side"): "HV"}))


def test_a_bad_parameter_is_named(tmp_path):
    with pytest.raises(hm.InputError, match="sn_mva = 'big'"):
        load_net(as_workbook(tmp_path, {("parameters", "sn_mva"): "big"}))
