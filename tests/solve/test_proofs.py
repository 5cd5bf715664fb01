"""Bounds and proofs of infeasibility hold, whichever way the search takes."""

import copy
import warnings
from dataclasses import replace

import numpy as np
import pandapower as pp
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hydromarket as hm
from hydromarket.solve import plan
from hydromarket.solve.clock import Clock
from hydromarket.solve.linear.bounds import lagrangian
from hydromarket.solve.linear.relaxation import Relaxation
from hydromarket.solve.program.compile import compile_market
from hydromarket.solve.program.matrices import Point
from hydromarket.solve.record import Record
from oracle.literal import solve_literal
from oracle.random_markets import random_market
from tests.extended import extended_market
from tests.markets import cleared, demand, grid, line, station, triangle

WAYS = {
    "shift factors": {"shift_factors_from_branches": 1},
    "interior point": {"interior_from_weights": 0},
    "heuristics": {"heuristics_from_columns": 0, "window_columns": 40},
    "all at once": {
        "shift_factors_from_branches": 1,
        "interior_from_entries": 0,
        "interior_from_weights": 0,
        "heuristics_from_columns": 0,
        "head_start_from_rows": 0,
        "dormant_from_columns": 1,
        "held_units_from": 0,
    },
}


def with_spurs(net):
    """Lines to empty buses bring it to 150 branches, which makes it a large grid."""
    ends = pp.create_buses(net, 150 - len(net.line), net.bus.vn_kv.iloc[0])
    pp.create_lines_from_parameters(
        net, [0] * len(ends), ends, 1, 0.05, 0.4, 0, 1, max_loading_percent=100
    )
    return net


def market(lines, loads, units, periods=1):
    """Lines as (from, to, km, ohm per km, kA), and units as (bus, least, most, price, no-load)."""
    net = pp.create_empty_network()
    pp.create_buses(net, 1 + max(max(each[:2]) for each in lines), 110)
    hm.create_periods(net, periods)
    for one, other, km, ohm_per_km, ka in lines:
        pp.create_line_from_parameters(
            net, one, other, km, ohm_per_km, 0.4, 0, ka, max_loading_percent=100
        )
    for bus, p_mw in loads:
        demand(net, p_mw, bus)
    for bus, least, most, price, no_load in units:
        station(net, most, price, bus, least, **{"no_load_price_per_h": no_load} if no_load else {})
    return net


RING = [(0, 1, 56, 0.1, 0.25), (1, 2, 24, 0.2, 3), (2, 3, 13, 0.2, 3), (3, 0, 26, 0.05, 0.25)]
LOSSY_CASES = {
    "flows that narrowing must see": (
        [*RING, (0, 2, 46, 0.1, 3)],
        [(3, [43, 44]), (1, 42)],
        [
            (2, 27, 72, 32, 0),
            (3, 87, 120, 24, 5842),
            (0, 37, 112, 21, 7235),
            (1, 39, 112, 38, 6717),
        ],
        2,
        18_676.06,
    ),
    "a minimum above the demand": (
        [(0, 1, 30, 0.1, 2)],
        [(1, 100)],
        [(1, 0, 80, 20, 0), (0, 105, 140, 10, 6000), (0, 40, 140, 30, 7000)],
        1,
        9407.43,
    ),
    "a minimum near a rating": (
        [(0, 1, 1, 0.05, 50 / (110 * 3**0.5)), (1, 2, 60, 0.1, 2)],
        [(0, 100)],
        [(0, 0, 90, 50, 0), (2, 50.5, 100, 10, 6000)],
        1,
        9012.56,
    ),
}


@pytest.mark.parametrize("name", LOSSY_CASES)
def test_a_large_lossy_grid_has_the_optimum_of_the_small_one(name):
    """The costs are those of the same markets without the spurs."""
    *tables, cost = LOSSY_CASES[name]
    clearing = cleared(with_spurs(market(*tables)), mip_gap=1e-3)
    assert clearing.cost == pytest.approx(cost, rel=1e-3)
    assert clearing.bound >= -cost - 0.01


def tight_market(seed, idle_periods=0):
    """A fixed demand on a lossy mesh, and units whose minimum outputs are near it."""
    random = np.random.default_rng(seed)
    lines = [
        (*ends, random.uniform(10, 60), random.uniform(0.05, 0.2), random.choice([0.25, 3]))
        for ends in ((0, 1), (1, 2), (2, 3), (3, 0), (0, 2))
    ]
    loads = [(bus, np.pad(random.uniform(35, 50, 2), (0, idle_periods))) for bus in (1, 3)]
    units = [(2, 0, random.uniform(20, 70), random.uniform(20, 50), 0)]
    for bus in random.integers(4, size=3):
        least, price, no_load = random.uniform([35, 10, 3000], [100, 40, 8000])
        units.append((bus, least, least + random.uniform(1, 50), price, no_load))
    return market(lines, loads, units, 2 + idle_periods)


def least_cost(net, **changes):
    """None if the market is infeasible."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(plan, "THRESHOLDS", plan.Thresholds(**changes))
        patch.setattr("hydromarket.auction.clear.explain", lambda *_: hm.InfeasibleError(""))
        try:
            return cleared(net, mip_gap=1e-7).cost
        except hm.InfeasibleError:
            return None


@given(st.integers(0, 10**6))
def test_spurs_idle_periods_and_the_engine_change_neither_optimum_nor_feasibility(seed):
    net = tight_market(seed)
    expected = pytest.approx(least_cost(net), rel=1e-6)
    assert least_cost(with_spurs(copy.deepcopy(net))) == expected
    assert least_cost(tight_market(seed, idle_periods=2)) == expected
    for changes in WAYS.values():
        assert least_cost(net, **changes) == expected


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("seed", range(20, 23))
def test_every_way_reaches_the_optimum_of_the_papers_equations(thresholds, way, seed):
    net = random_market(seed)
    thresholds(**WAYS[way])
    expected = solve_literal(net).welfare
    assert cleared(net, loss_segments=10).welfare == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize("pricing", ["fixed", "relaxed"])
def test_every_way_agrees_on_a_market_with_every_table(thresholds, pricing):
    options = {"unserved_price_per_mwh": 900, "pricing": pricing}
    expected = cleared(extended_market(3), **options).welfare
    thresholds(**WAYS["all at once"])
    assert cleared(extended_market(3), **options).welfare == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize("seed", range(3))
def test_a_unit_that_a_limit_ties_to_a_lossy_flow_keeps_the_bound_true(thresholds, seed):
    def clear():
        net = tight_market(seed)
        group = hm.create_group_limit(net, max_value=110)
        hm.create_group_limit_term(net, group, "gen", 1, "p_mw")
        hm.create_group_limit_term(net, group, "line", 1, "flow_mw")
        return cleared(net, mip_gap=1e-7, unserved_price_per_mwh=900).cost

    expected = clear()
    thresholds(**WAYS["heuristics"])
    assert clear() == pytest.approx(expected, rel=1e-6)


def program_of(net):
    return compile_market(hm.build(net)._market).program


def test_a_changed_program_proves_nothing_about_the_original():
    program = program_of(triangle())
    record, narrower = Record(program, 0), replace(program, upper=program.lower)
    with pytest.raises(AssertionError, match="not from a relaxation"):
        record.prove(narrower.bound(5))
    record.prove(narrower.as_relaxation_of(program, cutoff=3).bound(5))
    assert record.bound == 3


def test_shift_factors_with_losses_prove_nothing_by_their_objective():
    program = program_of(triangle(r_ohm=1))
    assert Relaxation(program, Clock(60), shift_factors=True).proven(5).value == -np.inf
    assert Relaxation(program, Clock(60)).proven(5).value == 5


def test_a_bound_that_a_schedule_passes_is_not_reported(monkeypatch):
    """The relaxation runs one unit and a half for 800. The optimum is one, and 20 MW at 50."""
    net = grid(2)
    line(net, 0, 1)
    for price in (10, 20):
        station(net, 40, price, min_p_mw=40, initial_on=False)
    station(net, 100, 50)
    demand(net, 60)
    monkeypatch.setattr(Relaxation, "root_bound", lambda self, _: self.program.bound(1500))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        clearing = hm.clear(net, mip_gap=0)
    assert any("that bound is not reported" in str(each.message) for each in caught)
    assert -clearing.bound == pytest.approx(clearing.cost) == 40 * 10 + 20 * 50


def test_inexact_duals_that_reward_a_column_without_a_limit_still_prove_a_bound():
    """The excess costs 30, and a dual of 30.01 pays for it."""
    net = grid()
    station(net, 100, 10)
    demand(net, 60)
    limit = hm.create_group_limit(net, max_value=0, penalty_price=30)
    hm.create_group_limit_term(net, limit, "gen", 0, "p_mw")
    compiled = compile_market(hm.build(net)._market)
    program, optimum = compiled.program, 60 * (10 + 30)
    duals = np.zeros(len(program.rows))
    duals[compiled.rows["group_max"]] = -30.01
    duals[compiled.rows["power_balance"]], duals[compiled.rows["station_output"]] = 40.01, -10
    bound = lagrangian(program, Point(optimum, program.lower, duals, program.lower)).value
    assert optimum - 2 < bound <= optimum
