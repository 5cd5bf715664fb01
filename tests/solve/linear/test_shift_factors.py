"""The grid left out of the linear program gives what the grid inside it gives."""

import copy

import numpy as np
import pandapower as pp
import pandapower.networks
import pytest

import hydromarket as hm
from hydromarket.solve.clock import Clock, Stopped
from hydromarket.solve.linear import relaxation
from hydromarket.solve.linear.bounds import lagrangian
from hydromarket.solve.program.compile import compile_market
from oracle.literal import solve_literal
from oracle.random_markets import random_market
from tests.extended import extended_market
from tests.markets import cleared, demand, grid, line, near, prices, result, station, triangle


@pytest.fixture
def left_out(thresholds):
    thresholds(shift_factors_from_branches=1, dormant_from_columns=1)


@pytest.fixture
def never_inside(monkeypatch, left_out):
    """The search ends where it would take the grid into the linear program."""

    def stop(_):
        raise Stopped

    monkeypatch.setattr(relaxation, "BranchRows", stop)


def congested(seed, periods=3):
    """Two meshed islands with bids, where each price has one value."""
    random, net = np.random.default_rng(seed), grid(12, periods)
    for first in (0, 6):
        for one, other in [*((i, (i + 1) % 6) for i in range(6)), (0, 3), (1, 4)]:
            ohm = random.uniform([0.2, 5], [1.5, 15])
            line(net, first + one, first + other, random.uniform(40, 110), *ohm)
        for bus in first + np.arange(6):
            station(net, random.uniform(30, 90, 2), np.sort(random.uniform(20, 45, 2)), bus)
            load = pp.create_load(net, bus, 0)
            hm.create_bid(net, "load", load, random.uniform(20, 130, periods), 300, range(periods))
    return net


def clear_with_an_interface(net, **options):
    model = hm.build(net, **options)
    flow_mw = model.variable("line", "flow_mw")
    model.add_constraint(flow_mw[:, 0] + flow_mw[:, 6] <= 15, flow_mw[0, 9] == flow_mw[1, 9])
    clearing = model.clear(mip_gap=1e-6)
    assert hm.verify(net).empty
    return clearing, flow_mw.value


@pytest.mark.parametrize("n_minus_1", [False, True])
@pytest.mark.parametrize("losses", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_prices_and_their_parts_keep_their_meaning(request, seed, losses, n_minus_1):
    inside, options = congested(seed), {"losses": losses, "n_minus_1": n_minus_1}
    outside = copy.deepcopy(inside)
    expected, expected_mw = clear_with_an_interface(inside, **options)
    request.getfixturevalue("never_inside")
    found, flow_mw = clear_with_an_interface(outside, **options)
    assert found.welfare == pytest.approx(expected.welfare, rel=1e-7)
    assert flow_mw == pytest.approx(expected_mw, abs=0.02)
    assert np.abs(result(inside, "bus", "congestion_price_per_mwh")).max() > 1
    for table, column in (
        ("bus", "price_per_mwh"),
        ("bus", "loss_price_per_mwh"),
        ("bus", "congestion_price_per_mwh"),
        ("line", "shadow_price_per_mwh"),
    ):
        wanted = result(inside, table, column)
        assert result(outside, table, column) == pytest.approx(wanted, abs=0.01), column


@pytest.mark.parametrize("seed", range(2))
def test_a_head_start_survives_the_renewal_of_a_limit(thresholds, seed):
    thresholds(head_start_from_rows=0)
    net = congested(seed)
    program = compile_market(hm.build(net)._market).program
    inside = relaxation.Relaxation(program, Clock(60))
    expected = inside.solve(inside.box, accuracy=0)
    guess = np.where(program.network.columns(program.n_columns), 1.3, 1) * expected.values
    outside = relaxation.Relaxation(program, Clock(60), guess, shift_factors=True)
    found = outside.solve(outside.box, accuracy=0)
    assert found.objective == pytest.approx(expected.objective, rel=1e-7)
    assert found.objective == pytest.approx(program.cost @ found.values + program.offset, rel=1e-9)


def test_the_triangle_by_hand(never_inside):
    assert cleared(triangle()).cost == pytest.approx(7600)


def test_demand_behind_a_full_line_goes_unserved(never_inside):
    """More loads than are woken with a row, so that some are woken by the infeasibility."""
    net = grid(2)
    station(net, 500, 10)
    line(net, 0, 1, 30)
    for _ in range(30):
        demand(net, 5, 1)
    assert cleared(net, unserved_price_per_mwh=1000).cost == pytest.approx(30 * 10 + 120 * 1000)
    assert prices(net) == near([[10, 1000]])


@pytest.mark.parametrize("losses", [False, True])
@pytest.mark.parametrize("seed", range(6))
def test_the_optimum_is_the_papers(left_out, seed, losses):
    net = random_market(seed)
    expected = solve_literal(net, losses=losses).welfare
    found = cleared(net, loss_segments=10, losses=losses).welfare
    assert found == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize("pricing", ["fixed", "relaxed"])
@pytest.mark.parametrize("seed", range(2))
def test_every_table_at_once(request, seed, pricing):
    options = {"unserved_price_per_mwh": 900, "pricing": pricing}
    expected = cleared(extended_market(seed), **options).welfare
    request.getfixturevalue("left_out")
    assert cleared(extended_market(seed), **options).welfare == pytest.approx(expected, rel=1e-7)


def test_convex_hull_prices_spread_the_start(left_out):
    """The line brings 60 MW of 100. The rest costs 50, and a start of 600 over 60 MW."""
    net = grid(2)
    station(net, 200, 10)
    station(net, 60, 50, 1, startup_price=600, initial_on=False)
    demand(net, 100, 1)
    line(net, 0, 1, 60)
    cleared(net, pricing="convex_hull")
    assert prices(net) == near([[10, 60]])


def test_an_infeasible_grid_is_explained(left_out):
    net = grid(2)
    station(net, 500, 10)
    line(net, 0, 1, 30)
    demand(net, 50, 1)
    with pytest.raises(hm.InfeasibleError, match="20 MW short"):
        hm.clear(net)


@pytest.mark.parametrize("seed", range(3))
def test_the_bound_holds_at_negative_prices(seed):
    net = congested(seed, periods=1)
    for bus in (2, 10):
        station(net, 400, -150, bus)
    welfare = cleared(net).welfare
    assert prices(net).min() < -100
    program = compile_market(hm.build(net)._market).program
    outside = relaxation.Relaxation(program, Clock(60), shift_factors=True)
    point = outside.priced(outside.solve(outside.box))
    assert welfare <= -lagrangian(program, point).value < 1.02 * welfare
