"""Bad input is found before solving, all at once."""

import copy
import tracemalloc
from functools import cache

import numpy as np
import pandas as pd
import pytest

import hydromarket as hm
from hydromarket.tables.declaration.grid_schema import ALL_TABLES
from tests.markets import cleared, faults, grid, station, triangle


@cache
def _rts24():
    return hm.networks.rts24()


def rts24_with(*edits):
    net = copy.deepcopy(_rts24())
    for table, row, column, value in edits:
        if isinstance(value, str) or not isinstance(value, int):
            net[table][column] = net[table][column].astype(object)
        net[table].loc[row, column] = value
    return net


BAD_CELLS = [
    ("offer", 3, "element", 99),
    ("offer", 6, "price_per_mwh", 1),
    ("offer", 9, "p_mw", -5),
    ("offer", 12, "price_per_mwh", np.inf),
    ("offer", 20, "period", 1.5),
    ("bid", 1, "price_per_mwh", 1000),
    ("bid", 7, "period", 24),
    ("bid", 9, "et", "gen"),
    ("bid", 10, "p_mw", "12,5"),
    ("bid", 11, "p_mw", np.nan),
    ("commitment", 13, "initial_on", "yes"),
    ("commitment", 14, "initial_p_mw", 120),
    ("period", 5, "duration_h", 0),
    ("hydro_reservoir", 2, "min_volume_hm3", 5000),
    ("hydro_reservoir", 3, "min_release_m3_per_s", 5000),
    ("hydro_plant", 4, "reservoir", 77),
    ("hydro_plant", 5, "head_loss_percent", 140),
    ("cascade_link", 0, "delay_h", -1),
    ("gen", 2, "min_p_mw", 5000),
    ("line", 4, "x_ohm_per_km", np.nan),
    ("line", 5, "to_bus", 999),
]


@pytest.mark.parametrize("edit", BAD_CELLS, ids=str)
def test_a_bad_cell_is_named_with_its_value(edit):
    table, row, column, value = edit
    found, message = faults(rts24_with(edit))
    assert (table, row, column) in found
    assert f"{table}, row {row}, column {column} = {value!r}: " in message


def test_all_faults_come_at_once():
    assert faults(rts24_with(*BAD_CELLS))[0] >= {edit[:3] for edit in BAD_CELLS}


def test_faults_of_the_curves_come_with_those_of_other_tables():
    net = rts24_with(BAD_CELLS[2])
    net.forebay_curve.loc[net.forebay_curve.reservoir == 0, "elevation_m"] += 50
    assert faults(net)[0] == {BAD_CELLS[2][:3], ("hydro_curve", 0, "head_m")}


@pytest.mark.parametrize("value", [np.nan, "text"])
def test_no_column_full_of_rubbish_escapes_as_another_error(value):
    net = copy.deepcopy(_rts24())
    expected = set()
    for name, table in ALL_TABLES.items():
        for column in table.columns:
            if (
                len(net.get(name, ()))
                and column.kind != "text"
                and (column.required or value == "text")
            ):
                net[name][column.name] = value
                expected.add((name, column.name))
    assert {(table, column) for table, _, column in faults(net)[0]} >= expected


def test_a_cycle_names_its_links():
    net = rts24_with()
    hm.create_cascade_link(net, 4, 2)
    assert faults(net)[0] == {("cascade_link", row, "to_reservoir") for row in (2, 3, 11)}


def test_repeated_rows():
    net = rts24_with()
    hm.create_cascade_link(net, 0, 4)
    hm.create_commitment(net, "gen", 0)
    net.offer = pd.concat([net.offer, net.offer.iloc[:1]])
    assert faults(net)[0] == {
        ("cascade_link", 11, "from_reservoir"),
        ("commitment", 15, "element"),
        ("offer", 0, None),
    }


def test_misspelt_columns_and_tables_get_a_suggestion():
    net = rts24_with()
    net.hydro_reservoir = net.hydro_reservoir.rename(columns={"inflow_m3_per_s": "inflow_m3_s"})
    net.commitment["owner"] = "mine"
    net.offer = net.offer.rename(columns={"price_per_mwh": "price"})
    net["bids"] = net.pop("bid")
    found, message = faults(net)
    assert ("commitment", None, "owner") not in found
    assert all(
        f"did you mean {name!r}" in message for name in ("inflow_m3_per_s", "price_per_mwh", "bid")
    )


def test_missing_curves():
    net = rts24_with()
    net.hydro_curve = net.hydro_curve[net.hydro_curve.hydro_plant != 0].drop(6)
    net.tailrace_curve = net.tailrace_curve[net.tailrace_curve.hydro_plant != 2]
    assert faults(net)[0] == {
        ("hydro_plant", 0, None),
        ("hydro_curve", 7, "head_m"),
        ("hydro_plant", 2, None),
    }


def test_profiles_are_held_to_their_columns_rules():
    net = rts24_with()
    hm.create_market_profile(net, "hydro_reservoir", 0, "min_release_m3_per_s", [3, 4], [-1, 5000])
    found, message = faults(net)
    assert found == {("market_profile", 0, "value"), ("hydro_reservoir", 0, "min_release_m3_per_s")}
    assert "in period 4" in message


def test_periods_must_count_from_zero_and_follow_each_other():
    net = grid(periods=3)
    net.period["start"] = ["2026-01-01T00:00", "2026-01-01T01:00", "2026-01-01T03:00"]
    assert faults(net)[0] == {("period", 2, "start")}
    net.period = net.period.drop(columns="start").set_axis([1, 2, 3])
    assert faults(net)[0] == {("period", 3, None)}


def test_column_order_dtypes_and_missing_optional_columns_never_matter():
    net = triangle()
    net.offer = net.offer[["price_per_mwh", "p_mw", "element", "et"]].astype(
        {"element": float, "p_mw": "Int64", "price_per_mwh": object}
    )
    del net["period"], net["hydromarket_format_version"]
    assert cleared(net).cost == pytest.approx(7600)


def test_a_newer_format_is_refused():
    net = triangle()
    net["hydromarket_format_version"] = 2
    assert "upgrade hydromarket" in faults(net)[1]


def test_an_oversized_market_is_refused_before_it_takes_memory():
    net = grid(periods=100_000)
    station(net, np.ones(5000), 10)
    tracemalloc.start()
    message = faults(net)[1]
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert "size limit is 10,000,000" in message
    assert peak_bytes < 5e6


@pytest.mark.parametrize(
    "option",
    [
        {"mip_gap": -1},
        {"time_limit_s": 0},
        {"time_limit_s": "60"},
        {"loss_segments": 0},
        {"loss_segments": 2.5},
        {"network": "no"},
        {"solver": "CLARABEL"},
        {"unserved_price_per_mwh": np.nan},
        {"progress": "yes"},
    ],
    ids=str,
)
def test_bad_options_are_named(option):
    assert f"{next(iter(option))} = " in faults(triangle(), **option)[1]
