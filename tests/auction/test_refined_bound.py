"""The bound on every schedule of the true production function."""

import numpy as np
import pandapower as pp
import pytest

import hydromarket as hm
from hydromarket.auction.refining import bound
from hydromarket.case.case import read_case
from hydromarket.case.options import Options
from hydromarket.case.water.physics import read_physics
from hydromarket.model.water.enclosure import OUTPUT, Levels, enclose
from hydromarket.model.water.envelope import reachable
from hydromarket.solve.clock import Stopped
from oracle.true_river import highest_welfare
from tests.auction.test_refinement import K, tailwater
from tests.markets import broken, cleared, demand, grid, station


def random_river(seed, heads=1):
    """Two plants on a small lake and one below, with enough inflow to spill now and then.

    One has a constant efficiency. The others' rises and falls, on a curve with this many heads.
    """
    rng, net = np.random.default_rng(seed), grid(periods=2)
    hm.create_offer(
        net, "gen", pp.create_gen(net, 0, 0), 999, rng.uniform(20, 80, 2), period=[0, 1]
    )
    demand(net, 500)
    for lake in range(2):
        inflow = rng.uniform(10, 220) / (1 + 3 * lake)
        hm.create_hydro_reservoir(
            net, 1, 1.5, 1.3, inflow_m3_per_s=inflow, min_final_volume_hm3=1.2
        )
        hm.create_forebay_curve(net, lake, [1, 1.25, 1.5], 100 + rng.uniform(1, 4, 3).cumsum())
    hm.create_cascade_link(net, 0, 1)
    for lake, efficiency in ((0, 90), (0, np.nan), (1, np.nan)):
        gen = station(net, 200, rng.uniform(0, 30), no_load_price_per_h=rng.uniform(0, 200))
        plant = hm.create_hydro_plant(
            net, gen, lake, efficiency_percent=efficiency, head_loss_percent=2
        )
        hm.create_tailrace_curve(net, plant, [0, 60, 900], rng.uniform(1, 6, 3).cumsum())
        constant = np.isfinite(efficiency)
        for head_m in (95, 110, 80)[: 3 if constant else heads]:
            discharge = rng.uniform(15, 25, 4).cumsum()
            shares = 0.9 if constant else rng.uniform(0.7, 0.95, 4)
            hm.create_hydro_curve(
                net, plant, head_m, discharge, 9.81e-3 * shares * head_m * discharge
            )
    return net


@pytest.mark.parametrize("seed", range(4))
def test_against_the_global_optimum(seed):
    pytest.importorskip("pyscipopt")
    net = random_river(seed)
    best, clearing = highest_welfare(net), cleared(net, mip_gap=1e-4, refine=True)
    assert best <= clearing.refined_bound + 1e-6 * abs(best)
    assert clearing.welfare <= best + 1e-4 * abs(best)
    assert clearing.refined_bound <= best + 0.01 * abs(best)


@pytest.mark.parametrize("seed", range(3))
def test_no_true_point_lies_beyond_the_enclosure(seed):
    """In any direction; the directions are near those in which the surface faces."""
    rng = np.random.default_rng(seed)
    case, inputs = read_case(
        random_river(seed, heads=3), Options(True, True, True, None, None, False)
    )
    physics, envelope = read_physics(inputs, case.plants), reachable(case)
    volume, release = (
        np.clip(rng.uniform(-0.2, 1.2, (20_000, 2)), 0, 1) * np.ptp(ends[:, 0], axis=0) + ends[0, 0]
        for ends in (envelope.mean_volume_hm3, envelope.release_m3_per_s)
    )
    head_m = physics.head_m(volume, release)
    least, most = case.plants.ends(np.arange(3), head_m)[:2]
    discharge = np.minimum(rng.uniform(least, 1.1 * most), np.minimum(most, release[:, [0, 0, 1]]))
    p_mw = physics.p_mw(head_m, discharge)
    sound = physics.beyond_ends_percent(p_mw, head_m, discharge) <= 0
    for plant, lake in enumerate(case.plants.reservoir):
        level_m = Levels(case, physics, plant).forebay_m(volume[:, lake])
        true = np.column_stack([level_m, release[:, lake], discharge[:, plant], p_mw[:, plant]])
        directions = rng.normal([-0.5, 0.01, -0.8, 1], [0.3, 0.02, 0.3, 0], (200, 4))
        directions = np.vstack([directions, -directions]).T
        whole = enclose(case, physics, envelope, plant)
        first = whole.slot == plant
        reach = whole.points[first, :4] @ directions + np.outer(
            whole.thickness_mw[first], np.abs(directions[OUTPUT])
        )
        slack = reach.max(axis=0) - (true[sound[:, plant]] @ directions).max(axis=0)
        assert slack.min() > -1e-9
        assert np.median(slack) < 1


def test_a_plant_with_no_choice_is_bounded_by_its_true_output():
    clearing = cleared(net := tailwater(inflow_m3_per_s=70), refine=True)
    assert clearing.refined_bound == pytest.approx(29 * K * 96 * 70 - 30 * 90, rel=1e-3)
    assert clearing.bound < clearing.welfare <= clearing.refined_bound
    assert net.res_market.refined_gap[0] == clearing.refined_gap < 1e-3
    assert "No schedule on the true curves" in repr(clearing)
    net.res_market.loc[0, "refined_bound"] = clearing.bound
    assert broken(net) == {"refined_bound"}


def test_the_bounds_own_commitment_can_be_the_better():
    """The curve promises 58.27 MW, too little for the no-load price. The true 59.33 MW pay."""
    net = tailwater(inflow_m3_per_s=70)
    net.hydro_reservoir["max_spill_m3_per_s"] = 100.0
    hm.create_commitment(net, "gen", 0, no_load_price_per_h=29 * 59)
    clearing = cleared(net, refine=True)
    assert clearing.unrefined_welfare == pytest.approx(-30 * 90)
    assert clearing.welfare == pytest.approx(29 * (K * 96 * 70 - 59) - 30 * 90)


def test_without_time_the_bound_is_that_of_unlimited_water(monkeypatch):
    def out_of_time(*_):
        raise Stopped

    monkeypatch.setattr(bound, "enclose", out_of_time)
    clearing = cleared(tailwater(inflow_m3_per_s=70), refine=True)
    assert clearing.refined_bound == pytest.approx(29 * 100 - 30 * 90)


def test_the_summary_names_the_worst_plant_and_the_remedy(tmp_path):
    net = tailwater(inflow_m3_per_s=70)
    net.hydro_plant["name"] = "<Dam>"
    clearing = cleared(net)
    assert np.isnan([clearing.refined_bound, clearing.refined_gap]).all()
    assert clearing.hydro_error_percent == pytest.approx(hm.hydro_error(net).mean_error_percent[0])
    assert "plant 0 '<Dam>' is 1.79% off its true curve on average; refine=True" in repr(clearing)
    hm.report(net, tmp_path / "day.html")
    assert "1.79% off its true curve" in (page := (tmp_path / "day.html").read_text("utf-8"))
    assert "<Dam>" not in page
    assert "off its true curve" not in repr(cleared(net, refine=True))
