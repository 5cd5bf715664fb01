"""Rounding cuts, and the search for plain unit commitment, against enumeration and the oracle."""

import copy
import itertools

import numpy as np
import pandapower as pp
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hydromarket as hm
from hydromarket.solve.program.matrices import inequalities
from hydromarket.solve.search.cuts import rounding_cuts
from oracle.literal import solve_literal
from tests.markets import cleared, demand, grid, station


def test_a_cover_is_rounded_up():
    cuts = rounding_cuts(
        inequalities(-100 * np.ones((1, 3)), np.array([-150.0])), np.array([1, 0.5, 0])
    )
    assert cuts.matrix.toarray()[0] / cuts.upper[0] == pytest.approx([0.5] * 3)


@settings(max_examples=200)
@given(st.integers(0, 10**6))
def test_no_cut_removes_a_whole_solution(seed):
    random = np.random.default_rng(seed)
    weights = (
        random.integers(1, 40, 6) * random.choice([-0.1, 0.1]) * random.choice([1, 1, 1, -1], 6)
    )
    x = np.clip(random.uniform(-1, 2, 6), 0, 1)
    upper = np.round([weights @ x], 1)
    cuts = rounding_cuts(inequalities(weights[None], upper), x)
    corners = np.array([*itertools.product((0, 1), repeat=6)])
    assert (corners[corners @ weights <= upper + 1e-9] @ cuts.matrix.T <= cuts.upper + 1e-9).all()


@pytest.mark.parametrize("seed", range(8))
def test_a_fixed_demand_has_the_papers_optimum(seed):
    random, net = np.random.default_rng(seed), grid(periods=6)
    load_mw = random.uniform(40, 190, 6)
    station(net, 90, 400)
    for _ in range(5):
        least = random.uniform(5, 25)
        station(
            net,
            [least, *random.uniform(10, 30, 3)],
            np.sort(random.uniform(10, 60, 4)),
            min_p_mw=least,
            startup_price=random.uniform(0, 500),
            ramp_up_mw_per_h=random.uniform(8, 70),
            ramp_down_mw_per_h=random.uniform(8, 70),
            startup_ramp_mw=least + random.uniform(0, 40),
            shutdown_ramp_mw=least + random.uniform(0, 40),
            min_up_h=random.integers(1, 5),
        )
    bidding = copy.deepcopy(net)  # the oracle takes no profiles, so there it bids what it must
    hm.create_bid(bidding, "load", pp.create_load(bidding, 0, 0), load_mw, 1e4, range(6))
    demand(net, load_mw)
    assert cleared(net).cost == pytest.approx(solve_literal(bidding).cost, rel=1e-7)
