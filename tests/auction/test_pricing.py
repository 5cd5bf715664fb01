"""The pricing rules, on markets whose prices are known, and against enumeration."""

import itertools

import numpy as np
import pandapower as pp
import pytest
from scipy.optimize import linprog

import hydromarket as hm
from hydromarket.solve.clock import Clock
from hydromarket.solve.hull.ascent import HullSearch
from tests.markets import (
    account,
    cleared,
    demand,
    grid,
    hours_of,
    line,
    near,
    plant,
    prices,
    result,
    station,
)


def two_stations(load_mw):
    net = grid()
    station(net, [100, 100], [65, 110])
    station(net, [100, 100], [40, 90], startup_price=6000, initial_on=False)
    demand(net, load_mw)
    return net


def block_loaded():
    net = grid()
    station(net, 50, 50, min_p_mw=10, startup_price=100, initial_on=False)
    station(net, 50, 10, min_p_mw=50, startup_price=100, initial_on=False)
    demand(net, 35)
    return net


def ramping():
    net = grid(periods=3)
    station(net, 100, 60)
    ramps = dict.fromkeys(
        ["ramp_up_mw_per_h", "ramp_down_mw_per_h", "startup_ramp_mw", "shutdown_ramp_mw"], 60
    )
    station(net, 100, 56, no_load_price_per_h=600, initial_on=False, **ramps)
    demand(net, [70, 100, 170])
    return net


@pytest.mark.parametrize(
    ("build", "cost", "fixed", "hull"),
    [
        (lambda: two_stations(150), 12_000, [110], [95]),
        (lambda: two_stations(190), 15_850, [65], [95]),
        (lambda: two_stations(250), 21_000, [90], [95]),
        (block_loaded, 1850, [50], [12]),
        (ramping, 20_960, [60, 60, 60], [60, 60, 65.6]),
    ],
)
def test_prices_with_indivisibilities(build, cost, fixed, hull):
    net = build()
    for rule, expected in (("fixed", fixed), ("convex_hull", hull)):
        clearing = cleared(net, pricing=rule, mip_gap=1e-3)
        assert clearing.cost == pytest.approx(cost)
        assert prices(net).ravel() == near(expected)
    assert clearing.pricing_gap < 1e-9


@pytest.mark.parametrize(("rule", "lost"), [("fixed", [100, 1900]), ("convex_hull", [1430, 0])])
def test_lost_opportunity(rule, lost):
    net = block_loaded()
    cleared(net, pricing=rule, lost_opportunity=True)
    assert [account(net, "gen", gen).lost_opportunity for gen in (0, 1)] == near(lost, 1e-4)
    assert account(net, "load", 0).lost_opportunity == 0


def test_lost_opportunity_is_only_on_request():
    cleared(net := block_loaded())
    assert net.res_market_settlement.lost_opportunity.isna().all()


def test_a_bidder_forgoes_what_it_would_buy_at_the_hull_price():
    net = grid()
    station(net, 50, 10, min_p_mw=50, initial_on=False)
    hm.create_bid(net, "load", pp.create_load(net, 0, 0), 30, 40)
    cleared(net, pricing="convex_hull", lost_opportunity=True)
    assert prices(net) == near([[10]])
    assert account(net, "load", 0).lost_opportunity == pytest.approx(30 * (40 - 10))


def test_make_whole_at_the_fixed_prices():
    cleared(net := ramping())
    assert account(net, "gen", 1).make_whole == pytest.approx(560)


def test_the_relaxed_price_spreads_the_start_over_the_capacity():
    cleared(net := block_loaded(), pricing="relaxed")
    assert prices(net) == near([[10 + 100 / 50]])
    assert result(net, "gen") == near([[35, 0]])


def test_hull_prices_part_across_a_full_line():
    net = grid(2)
    station(net, 100, 10, startup_price=500, initial_on=False)
    station(net, 100, 50, bus=1)
    demand(net, 80, 1)
    line(net, 0, 1, 60)
    cleared(net, pricing="convex_hull")
    assert prices(net) == near([[15, 50]])
    assert result(net, "line", "shadow_price_per_mwh") == near([[35]])


def test_a_cascade_is_one_participant():
    """The lower plant can only run with the upper one: 200 MW for one start of 2,000."""
    net = grid()
    upper = hm.create_hydro_reservoir(net, 0, 10, hours_of(100), max_spill_m3_per_s=0)
    lower = hm.create_hydro_reservoir(net, 0, 0, 0, max_spill_m3_per_s=0)
    hm.create_cascade_link(net, upper, lower)
    plant(net, upper, startup_price=2000, initial_on=False)
    plant(net, lower)
    station(net, 200, 100)
    demand(net, 50)
    cleared(net, pricing="convex_hull", lost_opportunity=True)
    assert prices(net) == near([[10]])
    assert [account(net, "gen", gen).lost_opportunity for gen in (0, 1)] == near([750, 750], 1e-4)


def corner_schedules(least, most, ramp, n_periods):
    """Every schedule on a grid of 10 MW, which holds all vertices of a unit with such limits."""
    for p_mw in itertools.product([0, *range(least, most + 1, 10)], repeat=n_periods):
        if all(abs(a - b) <= ramp for a, b in itertools.pairwise(p_mw) if a and b):
            yield np.array(p_mw), sum(b > 0 and a == 0 for a, b in itertools.pairwise((0, *p_mw)))


@pytest.mark.parametrize("seed", range(4))
def test_hull_prices_leave_the_least_lost_opportunity_there_is(seed):
    random, net = np.random.default_rng(seed), grid(periods=3)
    load_mw = random.integers(20, 100, 3)
    demand(net, load_mw)
    station(net, 200, 90)
    columns, costs = [np.eye(6)[:3]], [90] * 3
    for unit in range(3):
        least, price, start = (
            10 * random.integers(2, 4),
            random.integers(10, 60),
            random.integers(100, 900),
        )
        station(
            net,
            50,
            price,
            min_p_mw=least,
            startup_price=start,
            initial_on=False,
            ramp_up_mw_per_h=10,
            ramp_down_mw_per_h=10,
        )
        for p_mw, starts in corner_schedules(least, 50, 10, 3):
            columns.append(np.append(p_mw, np.eye(3)[unit])[None])
            costs.append(price * p_mw.sum() + start * starts)
    hull_cost = linprog(costs, A_eq=np.vstack(columns).T, b_eq=[*load_mw, 1, 1, 1]).fun
    cost = cleared(net, pricing="convex_hull", lost_opportunity=True).cost
    assert net.res_market_settlement.lost_opportunity.sum() == pytest.approx(
        cost - hull_cost, abs=1e-3
    )


def test_out_of_time_the_best_prices_come_with_their_gap(monkeypatch):
    run = HullSearch.run
    monkeypatch.setattr(HullSearch, "run", lambda search, _: run(search, Clock(0)))
    with pytest.warns(hm.MarketWarning, match="convex hull prices at a gap"):
        clearing = cleared(block_loaded(), pricing="convex_hull")
    assert clearing.pricing_gap == pytest.approx((1850 - 35 * 12) / 1850)


@pytest.mark.parametrize("options", [{"pricing": "hull"}, {"pricing": "relaxed", "refine": True}])
def test_unsound_options_are_refused(options):
    with pytest.raises(hm.InputError, match="pricing"):
        hm.clear(block_loaded(), **options)
