"""The model, opened to the user's own constraints and costs."""

from math import inf, nan

import cvxpy as cp
import numpy as np
import pytest

import hydromarket as hm
from hydromarket.model.quantities import NAMED
from oracle.literal import solve_literal
from oracle.random_markets import random_market
from tests.case.test_grid import everything
from tests.markets import demand, grid, near, prices, result, station


def two_stations():
    net = grid(periods=2)
    station(net, 100, 10)
    station(net, 100, 30)
    demand(net, [50, 80])
    return net


def test_a_constraint_of_the_users_own():
    net = two_stations()
    model = hm.build(net)
    cap = cp.sum(model.variable("gen", "p_mw", 0)) <= 100
    model.add_constraint(cap)
    assert model.clear().cost == pytest.approx(1000 + 30 * 30)
    assert prices(net) == near([[30], [30]])
    assert hm.verify(net).empty


def test_a_cost_with_variables_of_the_users_own():
    net = two_stations()
    model = hm.build(net)
    p_mw, licence, peak_mw = (
        model.variable("gen", "p_mw", 0),
        cp.Variable(boolean=True),
        cp.Variable(nonneg=True),
    )
    model.add_constraint(p_mw <= 100 * licence, p_mw <= peak_mw)
    model.add_cost(100 * licence + 25 * peak_mw + cp.abs(p_mw[1] - p_mw[0]))
    assert model.clear(mip_gap=0).cost == pytest.approx(1000 + 900 + 100 + 1250)
    assert (licence.value, peak_mw.value) == pytest.approx((1, 50))
    assert net.res_market.added_cost[0] == pytest.approx(1350)
    assert hm.verify(net).empty


@pytest.mark.parametrize(
    ("constraint", "cheap_mwh"),
    [
        (lambda p_mw: cp.FiniteSet(p_mw, [0, 40, 70]), 40 + 70),
        (lambda p_mw: cp.FiniteSet(p_mw, [0, 40, 70], ineq_form=True), 40 + 70),
        (lambda p_mw: cp.FiniteSet(p_mw[0], [20]), 20 + 80),
        (lambda p_mw: p_mw <= np.array([30, inf]), 30 + 80),
        (lambda p_mw: -p_mw >= np.array([-inf, -30]), 50 + 30),
        (lambda p_mw: cp.abs(p_mw) <= np.array([30, 1e30]), 30 + 80),
        (lambda p_mw: cp.NonNeg(cp.minimum(np.array([30, inf]), 60) - p_mw), 30 + 60),
        (lambda p_mw: cp.Zero(p_mw - 5), 5 + 5),
        (lambda p_mw: p_mw[:0] <= 1, 50 + 80),
    ],
)
def test_kinds_of_constraint(constraint, cheap_mwh):
    model = hm.build(two_stations())
    model.add_constraint(constraint(model.variable("gen", "p_mw", 0)))
    assert model.clear(mip_gap=0).cost == pytest.approx(10 * cheap_mwh + 30 * (130 - cheap_mwh))


@pytest.mark.parametrize(
    ("addition", "said"),
    [
        (lambda p_mw: p_mw <= np.array([30, nan]), "added constraint 0 holds NaN"),
        (lambda p_mw: p_mw >= inf, "added constraint 0"),
        (lambda p_mw: p_mw == inf, "added constraint 0"),
        (lambda p_mw: inf * p_mw <= 1, "added constraint 0"),
        (lambda p_mw: cp.pos(p_mw - nan), "added cost or constraint"),
        (lambda p_mw: nan * p_mw, "added cost"),
        (lambda p_mw: p_mw <= cp.Parameter(), "Parameter"),
        (lambda p_mw: cp.SOC(p_mw[0], p_mw), "linear"),
    ],
)
def test_an_addition_without_a_meaning_is_refused(addition, said):
    model = hm.build(two_stations())
    part = addition(model.variable("gen", "p_mw", 0))
    (model.add_constraint if isinstance(part, cp.Constraint) else model.add_cost)(part)
    with pytest.raises(hm.InputError, match=said):
        model.clear()


def test_a_unit_that_could_idle_is_off_if_a_piecewise_constraint_says_so():
    net = two_stations()
    hm.create_commitment(net, "gen", 0)
    model = hm.build(net)
    model.add_constraint(cp.max(model.variable("gen", "on", 0)) <= 0)
    assert model.clear().cost == pytest.approx(130 * 30)


def test_an_impossible_constraint_is_named():
    model = hm.build(two_stations())
    model.add_constraint(
        model.variable("gen", "p_mw", 0) <= 90, model.variable("gen", "p_mw", 1)[0] >= 70
    )
    with pytest.raises(hm.InfeasibleError, match="added constraint 1 is missed by 20"):
        model.clear()


def test_what_is_not_linear_or_not_there_is_refused():
    model = hm.build(two_stations())
    for arguments, said in (
        (("gen", "pmw"), "did you mean 'p_mw'"),
        (("gen", "p_mw", 5), "no such gen"),
    ):
        with pytest.raises(hm.InputError, match=said):
            model.variable(*arguments)
    model.add_cost(cp.square(model.variable("gen", "p_mw")))
    with pytest.raises(hm.InputError, match="linear"):
        model.clear()


@pytest.mark.filterwarnings("ignore::hydromarket.MarketWarning")
@pytest.mark.parametrize("build", [lambda: random_market(3), everything])
def test_variables_are_the_results(build):
    net = build()
    model = hm.build(net, losses=False)
    model.clear()
    for table in (name for name in NAMED if len(net.get(name, ()))):
        for column in NAMED[table]:
            reported = {"flow_mw": "p_hv_mw" if table == "trafo" else "p_from_mw"}.get(
                column, column
            )
            expected = hm.get_result(net, table, reported)[net[table].index].astype(float)
            if expected.notna().all(axis=None):
                assert model.variable(table, column).value == near(expected), (table, column)
    assert result(net, "load").sum() > 0


@pytest.mark.parametrize("seed", [1, 3])
def test_the_cvxpy_problem_is_the_whole_market(seed):
    net = random_market(seed)
    welfare = hm.build(net, loss_segments=10).problem.solve(solver="HIGHS", mip_rel_gap=0)
    assert welfare == pytest.approx(solve_literal(net).welfare, rel=1e-6)
