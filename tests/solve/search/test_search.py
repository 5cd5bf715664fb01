"""Limits, interrupts, repeatability, progress and other solvers."""

import _thread
import copy
import io
import logging
import sys
import threading

import cvxpy as cp
import pytest

import hydromarket as hm
from hydromarket.solve.clock import Clock
from hydromarket.solve.search import loop
from hydromarket.solve.search.mip import backends
from hydromarket.solve.search.tree import Tree
from oracle.literal import solve_literal
from oracle.random_markets import random_market
from tests.markets import cleared, triangle


def test_the_same_input_gives_the_same_result():
    one = hm.networks.cascade10("c")
    other = copy.deepcopy(one)
    for net in (one, other):
        cleared(net, mip_gap=6e-4)
    assert all(one[name].equals(other[name]) for name in one if name.startswith("res_market_"))


def test_a_time_limit_returns_the_best_schedule_with_prices(monkeypatch):
    grow = Tree.grow

    def run_out_of_time(tree, *_, **__):
        monkeypatch.setattr(Clock, "left_s", 0.0)
        grow(tree)

    monkeypatch.setattr(Tree, "grow", run_out_of_time)
    net = hm.networks.cascade10()
    with pytest.warns(hm.MarketWarning, match="gap"):
        clearing = hm.clear(net, mip_gap=0)
    assert clearing.status == "time_limit"
    assert clearing.bound > clearing.welfare
    assert hm.verify(net).empty
    assert net.res_market_bus.price_per_mwh.between(14.86, 31.62).all()  # cheapest offer, best bid


def test_the_plan_and_each_stage_are_logged(caplog):
    with caplog.at_level(logging.INFO, "hydromarket"):
        hm.clear(triangle())
    events = [each.getMessage().split(" (")[0] for each in caplog.records]
    assert events[0].startswith("plan: branch rows, simplex")
    assert events[1:] == ["relaxing", "diving", "diving gave a schedule", "finishing", "finished"]


def test_relaxed_prices_that_are_only_estimated_get_a_warning(monkeypatch, thresholds):
    thresholds(interior_from_weights=0)
    monkeypatch.setattr(loop, "exact_relaxation", lambda *_: Clock(0).check())
    with pytest.warns(hm.MarketWarning, match="only an estimate of the relaxed"):
        cleared(triangle(), pricing="relaxed", mip_gap=1e-3)


def test_no_time_for_a_schedule_is_an_error():
    with pytest.raises(hm.SolverError, match="time_limit_s"):
        hm.clear(hm.networks.cascade10(), time_limit_s=1e-3)


@pytest.mark.usefixtures("heeding_ctrl_c")
def test_ctrl_c_stops_the_solver_and_leaves_the_net_sound(monkeypatch):
    net = hm.networks.cascade10()
    cleared(net, mip_gap=0.01)
    grow = Tree.grow
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Tree, "grow", lambda tree, *_, **__: (_thread.interrupt_main(), grow(tree)))
        hm.clear(net, mip_gap=0)
    for thread in threading.enumerate():
        if thread.name.startswith("hydromarket"):
            thread.join(30)
            assert not thread.is_alive()
    assert "res_market" not in net
    cleared(net, mip_gap=0.01)


@pytest.mark.parametrize(
    ("terminal", "progress", "shown"),
    [(False, None, False), (True, None, True), (False, True, True), (True, False, False)],
)
def test_progress(monkeypatch, capfd, terminal, progress, shown):
    stream = io.StringIO()
    stream.isatty = lambda: terminal
    monkeypatch.setattr(sys, "stderr", stream)
    hm.clear(triangle(), progress=progress)
    assert (
        ("welfare -7,600  bound -7,600  gap 0.000%" in stream.getvalue())
        if shown
        else not stream.getvalue()
    )
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("solver", ["SCIP", "scipy"])
@pytest.mark.parametrize("seed", [1, 2, 10])
def test_another_solver_reaches_the_optimum(monkeypatch, solver, seed):
    net = random_market(seed)
    expected = solve_literal(net).welfare
    used, solve = [], cp.Problem.solve
    monkeypatch.setattr(
        cp.Problem,
        "solve",
        lambda problem, **options: (used.append(options["solver"]), solve(problem, **options)),
    )
    run_scip = backends.run_scip
    monkeypatch.setattr(backends, "run_scip", lambda *a: used.append("SCIP") or run_scip(*a))
    monkeypatch.setattr(backends, "_run_highs", None)
    assert cleared(net, loss_segments=10, solver=solver).welfare == pytest.approx(
        expected, rel=1e-6
    )
    assert set(used) == {solver.upper()}


@pytest.mark.parametrize("seed", range(6))
def test_the_interior_point_head_start_changes_no_answer(thresholds, seed):
    net = random_market(seed)
    thresholds(head_start_from_rows=0)
    assert cleared(net, loss_segments=10).welfare == pytest.approx(
        solve_literal(net).welfare, rel=1e-7
    )
