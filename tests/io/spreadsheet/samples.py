"""A net with names, and files to read onto it."""

import copy
import csv
import pickle
from functools import cache

import openpyxl
import pandapower as pp
import pytest

import hydromarket as hm

OFFERS = "et,element,p_mw,price_per_mwh\ngen,Três Irmãos,1200.5,10\ngen,Térmica,300,45.25\n"
OFFERED = [["gen", 0, 1200.5, 10], ["gen", 1, 300, 45.25]]


@cache
def _named():
    net = pp.create_empty_network(add_stdtypes=False)
    pp.create_bus(net, 100)
    pp.create_gens(net, [0, 0], 0, name=["Três Irmãos", "Térmica"])
    pp.create_loads(net, [0, 0], 100, name=["Norte", "Sul"])
    return pickle.dumps(net)  # far quicker to load than a deep copy


def named(periods=0, **options):
    net = pickle.loads(_named())
    if periods:
        hm.create_periods(net, periods, **options)
    return net


def saved(folder, name, content):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def workbook(path, change=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        tab = book.create_sheet(name)
        for row in rows:
            tab.append(row)
    if change:
        change(book)
    book.save(path)
    return path


def written(folder, kind, sheets):
    """The same rows as a workbook or as a folder of CSV files."""
    if kind == "xlsx":
        return workbook(folder / "day.xlsx", **sheets)
    for name, rows in sheets.items():
        with (folder / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows(rows)
    return folder


def series(net):
    """The values of the net's profiles, by element and then by period."""
    return [row[-1] for row in profiles(net)]


def offers(net):
    return net.offer[["et", "element", "p_mw", "price_per_mwh"]].to_numpy().tolist()


def profiles(net):
    columns = ["table", "column", "element", "period", "value"]
    return sorted(map(tuple, net.market_profile[columns].to_numpy().tolist()))


def refusal(net, path, **options):
    """The error, once it is seen to have left the net as it was."""
    before = {name: (part, copy.copy(part)) for name, part in net.items()}
    with pytest.raises(hm.InputError) as caught:
        hm.read_tables(net, path, **options)
    assert net.keys() == before.keys()
    for name, (part, content) in before.items():
        assert net[name] is part
        assert not hasattr(part, "equals") or part.equals(content)
    return caught.value
