"""The first schedule, checked against the optimum of the equations as printed."""

import numpy as np
import pytest

from hydromarket.solve.search.dive import Dive
from oracle.literal import solve_literal
from tests.markets import cleared, demand, grid, station


def similar_units(seed):
    """Narrow ranges of output, so that no running unit can make up for one that is rounded off."""
    random, net = np.random.default_rng(seed), grid(periods=2)
    for size_mw, price in random.uniform([90, 20], [110, 21], (14, 2)):
        station(net, size_mw, price, min_p_mw=0.7 * size_mw, no_load_price_per_h=200, min_up_h=2)
    demand(net, random.uniform(500, 1000))
    return net


@pytest.mark.parametrize("seed", range(3))
def test_rounding_up_meets_a_fixed_demand_where_rounding_off_fails(monkeypatch, seed):
    def refuse(*_):
        raise AssertionError("rounding up should have met the gap")

    monkeypatch.setattr(Dive, "_step_and_leap", lambda *_: (None, None))
    monkeypatch.setattr(Dive, "_round_some", refuse)
    net = similar_units(seed)
    optimum = solve_literal(net).welfare
    clearing = cleared(net, mip_gap=0.05)
    assert 1.05 * optimum <= clearing.welfare <= optimum + 1e-6 <= clearing.bound + 2e-6


@pytest.mark.parametrize("seed", range(3))
def test_similar_units_reach_the_optimum(seed):
    net = similar_units(seed)
    assert cleared(net).welfare == pytest.approx(solve_literal(net).welfare, rel=1e-7)
