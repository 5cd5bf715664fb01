"""The first schedule, checked against the optimum of the equations as printed."""

import warnings

import numpy as np
import pytest

import hydromarket as hm
from hydromarket.solve.clock import Clock
from hydromarket.solve.program.compile import compile_market
from hydromarket.solve.search import dive, loop, schedules
from hydromarket.solve.search.runs import Runs
from oracle.literal import solve_literal
from oracle.random_markets import random_market
from tests.markets import cleared, demand, grid, station


def similar_units(seed):
    """Narrow ranges of output, so that no running unit can make up for one that is rounded off."""
    random, net = np.random.default_rng(seed), grid(periods=2)
    for size_mw, price in random.uniform([90, 20], [110, 21], (14, 2)):
        station(net, size_mw, price, min_p_mw=0.7 * size_mw, no_load_price_per_h=200, min_up_h=2)
    demand(net, random.uniform(500, 1000))
    return net


@pytest.mark.parametrize("seed", range(3))
def test_whole_units_meet_a_fixed_demand_where_single_periods_fail(monkeypatch, seed):
    def refuse(*_):
        raise AssertionError("rounding by runs should have met the gap")

    monkeypatch.setattr(dive, "_step_and_full_rounding", lambda *_: (None, None))
    monkeypatch.setattr(dive, "_round_some", refuse)
    net = similar_units(seed)
    optimum = solve_literal(net).welfare
    clearing = cleared(net, mip_gap=0.05)
    assert 1.05 * optimum <= clearing.welfare <= optimum + 1e-6 <= clearing.bound + 2e-6


@pytest.mark.parametrize("seed", range(3))
def test_similar_units_reach_the_optimum(seed):
    net = similar_units(seed)
    assert cleared(net).welfare == pytest.approx(solve_literal(net).welfare, rel=1e-7)


@pytest.fixture
def first_schedule_alone(monkeypatch, thresholds):
    """Every market counts as large and dry, and the search ends with its first schedule."""
    thresholds(heuristics_from_columns=0, dry_from_share=-1)
    monkeypatch.setattr(loop, "side_by_side", lambda *_: None)


def assert_brackets_the_optimum(net):
    optimum = solve_literal(net).welfare
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", hm.MarketWarning)  # the gap may be missed
        clearing = hm.clear(net, loss_segments=10, mip_gap=1e-5)
    assert hm.verify(net).empty
    assert clearing.welfare - 1e-6 <= optimum <= clearing.bound + 1e-6 * abs(optimum)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("interior_from", [0, 10**6], ids=["interior point", "simplex"])
def test_either_engine_gives_a_schedule_and_a_bound(
    first_schedule_alone, thresholds, interior_from, seed
):
    thresholds(interior_from_weights=interior_from, interior_from_weights_if_dry=interior_from)
    assert_brackets_the_optimum(random_market(seed))


@pytest.mark.parametrize("seed", range(3))
def test_safe_rounding_stands_in_where_the_other_ways_fail(monkeypatch, first_schedule_alone, seed):
    def fail(*_):
        raise hm.SolverError("numerical trouble")

    monkeypatch.setattr(schedules, "decided_at_prices", fail)
    monkeypatch.setattr(schedules, "by_runs", lambda _, node: node)
    monkeypatch.setattr(dive, "_step_and_full_rounding", fail)
    assert_brackets_the_optimum(random_market(seed))


@pytest.mark.parametrize("seed", range(3))
def test_many_thermal_units_keep_a_true_bound(thresholds, seed):
    thresholds(interior_from_entries=0, heuristics_from_columns=0)
    net = similar_units(seed)
    optimum, clearing = solve_literal(net).welfare, cleared(net, mip_gap=0.05)
    assert clearing.welfare - 1e-6 <= optimum <= clearing.bound + 1e-6


def test_runs_keep_to_the_starts_and_the_minimum_time():
    net = grid(periods=8)
    station(net, 10, 1, min_p_mw=5, max_startups=1, min_up_h=2, initial_on=False)
    demand(net, 0)
    runs = Runs(compile_market(hm.build(net)._market).program, Clock(60))
    gain = np.array([0.9, -0.1, -1, 0.5, -0.1, 0.6, -0.2, -1])
    assert runs.best(0, gain, np.ones(8)).tolist() == [0, 0, 0, 1, 1, 1, 0, 0]
    assert runs.best(0, gain, np.arange(8) < 4).tolist() == [1, 1, 0, 0, 0, 0, 0, 0]
