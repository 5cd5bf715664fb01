"""The error against the true production function, and its removal."""

import numpy as np
import pytest
from scipy.optimize import brentq

import hydromarket as hm
from tests.extended import extended_market
from tests.markets import broken, cleared, demand, grid, near, plant, prices, result, station

K = 9.81e-3 * 0.9


def tailwater(**reservoir):
    """The head is 100 m up to 50 m3/s and falls to 90 m at 100; its chord falls from the start."""
    net = grid()
    lake = hm.create_hydro_reservoir(
        net, 5, 5, 5, max_release_m3_per_s=100, max_spill_m3_per_s=0, **reservoir
    )
    index = hm.create_hydro_plant(net, station(net, 100, 1), lake, efficiency_percent=90)
    head_m, discharge = np.repeat([90, 100], 2), np.tile([10, 100], 2)
    hm.create_hydro_curve(net, index, head_m, discharge, K * head_m * discharge)
    hm.create_forebay_curve(net, lake, 5, 100)
    hm.create_tailrace_curve(net, index, [0, 50, 100], [0, 0, 10])
    station(net, 100, 30)
    demand(net, 90)
    return net


def test_the_error_by_hand():
    """At 70 m3/s the chord gives 93 m, and the cell's best triangle mixes three corners."""
    cleared(net := tailwater(inflow_m3_per_s=70))
    scheduled_mw = K * (0.3 * 100 * 100 + (2 / 3 - 0.3) * 90 * 100 + 90 * 10 / 3)
    row = hm.hydro_error(net, by_period=True).iloc[0]
    assert row[["p_mw", "true_p_mw", "head_m", "true_head_m"]].tolist() == near(
        [scheduled_mw, K * 96 * 70, 93, 96]
    )
    assert hm.hydro_error(net).mean_error_percent[0] == pytest.approx(
        100 * (1 - scheduled_mw / (K * 96 * 70))
    )


def test_refining_gives_the_true_output_and_its_prices():
    net = tailwater(inflow_m3_per_s=70)
    before = cleared(net)
    after = cleared(net, refine=True)
    assert result(net, "hydro_plant") == near([[K * 96 * 70]])
    assert after.cost == pytest.approx(30 * 90 - 29 * K * 96 * 70)
    assert (after.unrefined_welfare, after.bound) == (before.welfare, before.bound)
    assert "before refinement" in repr(after)
    assert prices(net) == near([[30]])
    assert result(net, "hydro_reservoir", "water_value_per_hm3") == near(
        [[29 * K * (96 - 0.2 * 70) / 0.0036]], 1e-2
    )


def test_a_fixed_output_gets_the_water_it_needs():
    net = tailwater()
    net.hydro_reservoir["min_volume_hm3"], net.load["p_mw"] = 0.0, 60.0
    cleared(net, refine=True)
    needed = brentq(lambda q: K * q * (100 - 0.2 * (q - 50)) - 60, 50, 100)
    assert result(net, "hydro_plant", "discharge_m3_per_s")[0, 0] == pytest.approx(needed, rel=1e-4)


def test_what_the_true_curves_rule_out_stays_unrefined():
    net = tailwater(inflow_m3_per_s=70)
    net.gen.loc[0, "max_p_mw"] = 58.3  # the curve gives 58.27 MW, and the true plant 59.33
    with pytest.warns(hm.MarketWarning, match="no refined schedule"):
        assert np.isnan(cleared(net, refine=True).unrefined_welfare)


def test_verify_holds_a_refined_schedule_to_the_true_physics():
    cleared(net := tailwater(inflow_m3_per_s=70), refine=True)
    net.res_market_hydro_plant.loc[0, "p_mw"] += 0.02
    assert "hydro_error" in broken(net)
    net.res_market_hydro_plant.loc[0, "discharge_m3_per_s"] = 101
    assert "hydro_curve" in broken(net)


def test_a_real_cascade_against_its_tables():
    cleared(net := hm.networks.cascade10(), mip_gap=2.5e-3, refine=True)
    volume, release = (
        hm.get_result(net, "hydro_reservoir", name) for name in ("volume_hm3", "release_m3_per_s")
    )
    mean = (volume + volume.shift().fillna(net.hydro_reservoir.initial_volume_hm3)) / 2
    for index, row in net.hydro_plant.iterrows():
        above, below = (
            net.forebay_curve.query("reservoir == @row.reservoir"),
            net.tailrace_curve.query("hydro_plant == @index"),
        )
        gross_m = np.interp(mean[row.reservoir], above.volume_hm3, above.elevation_m) - np.interp(
            release[row.reservoir], below.release_m3_per_s, below.elevation_m
        )
        discharge, p_mw = (
            hm.get_result(net, "hydro_plant", name)[index]
            for name in ("discharge_m3_per_s", "p_mw")
        )
        true_mw = (
            9.81e-5
            * row.efficiency_percent
            * (1 - row.head_loss_percent / 100)
            * gross_m
            * discharge
        )
        assert (p_mw / true_mw - 1)[p_mw > 0].abs().mean() < 1e-4


@pytest.mark.parametrize("seed", range(3))
def test_every_table_at_once(seed):
    cleared(net := extended_market(seed), mip_gap=1e-2, unserved_price_per_mwh=500, refine=True)
    assert not (hm.hydro_error(net).mean_error_percent > 0.01).any()


def test_the_error_needs_hydraulics():
    cleared(net := tailwater(), hydraulics=False)
    with pytest.raises(hm.InputError, match="hydraulics=False"):
        hm.hydro_error(net)


@pytest.mark.parametrize("efficiency_percent", [96, 70])
def test_spare_turbines_make_up_the_error_before_anything_dearer(efficiency_percent):
    net = grid()
    plant(net, hm.create_hydro_reservoir(net, 0, 5, 3), price=5)
    net.hydro_plant["efficiency_percent"] = efficiency_percent
    demand(net, 60)
    assert cleared(net, refine=True, unserved_price_per_mwh=3000).cost == pytest.approx(300)
    assert prices(net) == near([[5]])
