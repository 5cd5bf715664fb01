"""The parts of a price, shadow prices and the books."""

import numpy as np
import pandapower as pp
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hydromarket as hm
from tests.extended import extended_market
from tests.markets import (
    account,
    broken,
    cleared,
    demand,
    grid,
    line,
    near,
    result,
    station,
    triangle,
)


def parts(net):
    return [
        result(net, "bus", f"{part}_price_per_mwh")[0] for part in ("energy", "loss", "congestion")
    ]


def test_the_congested_triangle():
    """Prices are -60, 20 and 100. A MW more on line 1-3 lets bus 2 replace 3 MW at bus 3."""
    cleared(net := triangle())
    assert parts(net) == near([[-60] * 3, [0] * 3, [0, 80, 160]])
    assert result(net, "line", "shadow_price_per_mwh") == near([[0, 0, 3 * 80]])
    assert account(net, "congestion_surplus").revenue == pytest.approx(240 * 10)
    assert account(net, "loss_surplus").revenue == pytest.approx(0, abs=1e-6)
    assert account(net, "load", 0).revenue == pytest.approx(-10_000)
    assert account(net, "gen", 1)[["energy_mwh", "revenue", "cost", "profit"]].tolist() == near(
        [30, 600, 600, 0]
    )


def test_losses_alone_make_no_congestion():
    """One piece up to 200 MW: the loss is G * x^2 * 200 = 1.98% of the flow."""
    net = grid(2)
    station(net, 300, 50)
    demand(net, 100, 1)
    line(net, 0, 1, 200, r_ohm=1)
    cleared(net, loss_segments=1)
    half = 0.01 * 0.01 / 0.0101 * 2 / 2
    assert parts(net) == near([[50, 50], [0, 50 * (1 + half) / (1 - half) - 50], [0, 0]])


def test_a_shadow_price_is_the_gain_from_more_rating():
    net = triangle(r_ohm=1)
    net.offer["price_per_mwh"] += 100  # keeps every price above zero
    before = cleared(net).welfare
    shadow_price = result(net, "line", "shadow_price_per_mwh")[0, 2]
    net.line.loc[2, "max_loading_percent"] = 100.1
    assert (cleared(net).welfare - before) / 0.01 == pytest.approx(shadow_price, rel=1e-5)


def test_a_fixed_power_is_not_made_whole():
    net = grid()
    station(net, 100, 30, min_p_mw=10, no_load_price_per_h=70)
    demand(net, 40)
    cleared(net)
    assert net.res_market_settlement.make_whole.tolist() == near([70, 0, 0, 0])


@given(st.integers(0, 10_000), st.sampled_from(["fixed", "relaxed"]))
def test_the_books_balance_to_a_cent(seed, pricing):
    net = extended_market(seed)
    clearing = cleared(net, mip_gap=1e-2, pricing=pricing, unserved_price_per_mwh=500)
    books = net.res_market_settlement
    assert abs(books.revenue.sum()) < 0.01
    assert books.profit.sum() == pytest.approx(clearing.welfare, abs=0.01)
    assert books.cost.sum() == pytest.approx(clearing.cost, abs=0.01)


@pytest.mark.parametrize(
    ("table", "column", "constraint"),
    [
        ("bus", "loss_price_per_mwh", "price_parts"),
        ("bus", "price_per_mwh", "energy_revenue"),
        ("settlement", "revenue", "books"),
        ("settlement", "profit", "profits"),
        ("settlement", "cost", "profit"),
        ("settlement", "make_whole", "make_whole"),
        ("settlement", "reserve_revenue", "reserve_revenue"),
    ],
)
def test_verify_catches_false_books(table, column, constraint):
    cleared(net := triangle())
    net[f"res_market_{table}"].loc[1, column] += 1
    assert constraint in broken(net)


def test_the_books_survive_json():
    cleared(net := extended_market(3), mip_gap=1e-2, unserved_price_per_mwh=500)
    copy = pp.from_json_string(pp.to_json(net))
    assert hm.verify(copy).empty
    assert np.allclose(copy.res_market_settlement.profit, net.res_market_settlement.profit)
