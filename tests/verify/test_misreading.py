"""A fault in the model's reading of the tables shows, since `verify` reads them for itself."""

import copy
from dataclasses import replace
from functools import cache

import numpy as np
import pandapower as pp
import pytest

import hydromarket as hm
from hydromarket.case import case
from hydromarket.case.grid import grid as case_grid
from hydromarket.tables.inputs import Inputs
from tests.markets import broken, cleared, demand, grid, line, plant, station


@cache
def _market():
    """Every limit binds, since all else is cheaper than gen 0."""
    net = grid(2, periods=3)
    station(net, 1000, 50, bus=1)
    station(net, 500, 10)
    demand(net, [400, 410, 420], 1)
    line(net, 0, 1, 30, r_ohm=1)
    pp.create_transformer_from_parameters(net, 0, 1, 50, 100, 100, 0.5, 12, 0, 0)
    pp.create_dcline(net, 0, 1, 0, 5, 0, 1, 1, max_p_mw=20)
    pp.create_shunt(net, 1, 0, 2)
    station(net, 100, 5, bus=1, ramp_up_mw_per_h=10, initial_p_mw=0, must_run=True)
    station(net, 20, 5, bus=1, min_p_mw=5, startup_price=70, initial_on=False)
    curved = pp.create_gen(net, 1, 0, min_p_mw=0, max_p_mw=10, controllable=True)
    pp.create_poly_cost(net, curved, "gen", 5, cp2_eur_per_mw2=0.1)
    limit = hm.create_group_limit(net, max_value=30)
    hm.create_group_limit_term(net, limit, "gen", station(net, 100, 5, bus=1), "p_mw", 2)
    upper = hm.create_hydro_reservoir(net, 0, 10, 5, inflow_m3_per_s=10, max_release_m3_per_s=40)
    lower = hm.create_hydro_reservoir(net, 0, 10, 5, final_water_value_per_hm3=100)
    hm.create_cascade_link(net, upper, lower, 1, 7)
    plant(net, upper, bus=1)
    pp.create_storage(net, 1, 0, 12, soc_percent=100, min_p_mw=-10, max_p_mw=10)
    hm.create_power_reserve_offer(net, "gen", 0, hm.create_power_reserve(net, "up", 20), 50, 1)
    return net


def scaled(record, path, factor):
    """A copy of one of the case's records, with the field at that dotted path scaled."""
    name, _, rest = path.partition(".")
    old = getattr(record, name)
    if isinstance(old, tuple):
        return replace(record, **{name: tuple(scaled(each, rest, factor) for each in old)})
    return replace(record, **{name: scaled(old, rest, factor) if rest else old * factor})


def found_after_clearing():
    """The fault stays in place while `verify` runs."""
    net = copy.deepcopy(_market())
    hm.clear(net, mip_gap=0)
    return broken(net)


def test_the_market_passes_when_it_is_read_rightly():
    cleared(copy.deepcopy(_market()))


@pytest.mark.parametrize(
    ("reader", "path", "factor", "constraint"),
    [
        ("read_reservoirs", "inflow_m3_per_s", 1.5, "water_balance"),
        ("read_reservoirs", "max_release_m3_per_s", 1.5, "max_release_m3_per_s"),
        ("read_rivers", "delay_h", 2, "arrival_m3_per_s"),
        ("read_rivers", "earlier.flow_m3_per_s", 2, "arrival_m3_per_s"),
        ("read_future", "value_per_hm3", 2, "future_cost"),
        ("read_plants", "cells.discharge_m3_per_s", 1.1, "hydro_curve"),
        ("read_plants", "head_intercept_m", 1.1, "head"),
        ("read_loads", "min_p_mw", 0.9, "min_p_mw"),
        ("read_stations", "blocks.price_per_mwh", 1.01, "cost"),
        ("read_units", "ramp_up_mw_per_h", 2, "ramp_up_mw_per_h"),
        ("read_units", "startup_price", 0.5, "cost"),
        ("read_grid", "demand_mw", 2, "power_balance"),
        ("read_grid", "branches.loss.weight", 0.99, "loss"),
        ("read_storages", "initial_e_mwh", 0.5, "energy_balance"),
        ("read_links", "max_p_mw", 1.5, "max_p_mw"),
        ("read_links", "efficiency", 0.9, "loss"),
        ("read_reserves", "products.p_mw", 0.5, "reserve_requirement"),
        ("read_groups", "terms.factor", 0.5, "max_value"),
    ],
)
def test_a_record_that_is_misread(monkeypatch, reader, path, factor, constraint):
    read = getattr(case, reader)
    monkeypatch.setattr(case, reader, lambda *given: scaled(read(*given), path, factor))
    assert constraint in found_after_clearing()


def test_a_rating_that_is_misread(monkeypatch):
    read = case_grid.branch_ratings_mw
    monkeypatch.setattr(case_grid, "branch_ratings_mw", lambda *given: 1.5 * read(*given))
    assert found_after_clearing() == {"rating"}


@pytest.mark.parametrize("table", ["line", "trafo"])
def test_a_reactance_that_is_misread(monkeypatch, table):
    read = case_grid.dc_model

    def misread(*given):
        model = read(*given)
        model.branches.loc[model.branches.table == table, "x"] *= 1.1
        return model

    monkeypatch.setattr(case_grid, "dc_model", misread)
    assert "dc_flow" in found_after_clearing()


def test_a_quadratic_cost_that_is_misread(monkeypatch):
    series = Inputs.series

    def misread(inputs, table, column):
        return series(inputs, table, column) * (1.001 if column == "cp2_eur_per_mw2" else 1)

    monkeypatch.setattr(Inputs, "series", misread)
    assert "cost" in found_after_clearing()


def test_a_profile_that_is_ignored(monkeypatch):
    monkeypatch.setattr(Inputs, "apply_profile", lambda *_: None)
    assert found_after_clearing() == {"min_p_mw"}


def test_a_wrong_default(monkeypatch):
    values = Inputs.values

    def misread(inputs, table, column):
        return values(inputs, table, column) + (column == "evaporation_m3_per_s")

    monkeypatch.setattr(Inputs, "values", misread)
    assert "water_balance" in found_after_clearing()


@pytest.mark.parametrize("table", ["load", "storage"])
def test_a_set_point_that_has_gone_is_refused(table):
    net = grid()
    station(net, 100, 10)
    demand(net, 20)
    pp.create_storage(net, 0, 5, 10, controllable=False)
    cleared(net)
    net[table]["p_mw"] = np.nan
    with pytest.raises(hm.InputError) as caught:
        hm.verify(net)
    assert caught.value.faults[["table", "row", "column"]].to_numpy().tolist() == [
        [table, 0, "p_mw"]
    ]
