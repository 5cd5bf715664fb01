"""Water and the production surface, against hand calculations."""

import numpy as np
import pytest

import hydromarket as hm
from tests.markets import cleared, demand, faults, grid, near, plant, result, station

HM3 = 0.0036  # an hour of 1 m3/s


def lake(net, column):
    return result(net, "hydro_reservoir", column)


def river(delay_h, duration_h=1.0, periods=6, initial_flow=np.nan):
    """10 m3/s leave in period 0 only, towards a reservoir that can hold nothing."""
    net = grid(periods=periods, duration_h=duration_h)
    upper, lower = hm.create_hydro_reservoirs(net, 0, 0, [0, 0])
    hm.create_market_profile(net, "hydro_reservoir", upper, "inflow_m3_per_s", 0, 10)
    hm.create_cascade_link(net, upper, lower, delay_h, initial_flow)
    cleared(net)
    return lake(net, "release_m3_per_s")[:, lower]


def test_a_fractional_delay_is_split_in_proportion():
    assert river(3.2) == near([0, 0, 0, 8, 2, 0])


def test_water_without_delay_arrives_in_the_first_period():
    assert river(0) == near([10, 0, 0, 0, 0, 0])


def test_delays_over_unequal_periods_keep_the_volume():
    # It leaves from 0 to 2 h and arrives from 1.5 to 3.5 h.
    assert river(1.5, [2, 0.5, 4], 3) == near([10 * 0.5 / 2, 10, 10 * 1 / 4])


def test_water_in_transit_flows_until_the_first_release_arrives():
    assert river(1.5, initial_flow=4) == near([4, 2 + 5, 5, 0, 0, 0])
    assert river(100, initial_flow=4) == near([4] * 6)


def test_water_is_stored_rather_than_spilled():
    net = grid(periods=3)
    plant(net, hm.create_hydro_reservoir(net, 0, 10, 1, inflow_m3_per_s=150))
    station(net, 500, 50)
    demand(net, 300)
    cleared(net)
    assert lake(net, "spill_m3_per_s") == near([[0]] * 3)
    assert lake(net, "volume_hm3")[:, 0] == near(1 + 50 * HM3 * np.arange(1, 4))
    assert lake(net, "water_value_per_hm3") == near([[0]] * 3)


def test_scarce_water_is_worth_the_dear_power_that_it_replaces():
    net = grid(periods=2, duration_h=0.5)
    plant(
        net,
        hm.create_hydro_reservoir(net, 0, 10, 1, min_final_volume_hm3=1 - 20 * HM3),
        mw_per_m3_per_s=2,
        price=5,
    )
    station(net, [100, 200], [20, 50])
    demand(net, [100, 200])
    cleared(net)
    assert result(net, "hydro_plant") == near([[0], [80]])
    assert lake(net, "water_value_per_hm3") == near([[2 * (50 - 5) / HM3]] * 2, 1e-3)


def test_the_water_value_of_a_run_of_river_plant():
    net = grid()
    plant(net, hm.create_hydro_reservoir(net, 1, 1, 1, inflow_m3_per_s=40))
    station(net, 100, 50)
    demand(net, 100)
    cleared(net)
    assert lake(net, "water_value_per_hm3") == near([[50 / HM3]], 1e-3)


def test_the_release_ramps_from_its_initial_value():
    net = grid(periods=3, duration_h=2)
    plant(
        net,
        hm.create_hydro_reservoir(
            net,
            0,
            10,
            10,
            release_ramp_m3_per_s_per_h=10,
            initial_release_m3_per_s=5,
            min_spill_m3_per_s=2,
        ),
    )
    station(net, 100, 50)
    demand(net, 100)
    cleared(net)
    assert result(net, "hydro_plant", "discharge_m3_per_s")[:, 0] == near([23, 43, 63])


def test_plants_on_one_reservoir_share_its_water():
    net = grid()
    reservoir = hm.create_hydro_reservoir(net, 0, 0, 0, inflow_m3_per_s=150, max_spill_m3_per_s=0)
    plant(net, reservoir, mw_per_m3_per_s=1)
    plant(net, reservoir, mw_per_m3_per_s=2)
    station(net, 500, 50)
    demand(net, 400)
    cleared(net)
    assert result(net, "hydro_plant") == near([[50, 200]])


def head_dependent(forebay_m, inflow_m3_per_s=50, **options):
    """Run of river; the tailrace rises by 1 m for each 100 m3/s, and 20% of the head is lost."""
    net = grid()
    reservoir = hm.create_hydro_reservoir(net, 5, 5, 5, inflow_m3_per_s=inflow_m3_per_s, **options)
    index = hm.create_hydro_plant(net, station(net, 500, 0), reservoir, head_loss_percent=20)
    hm.create_forebay_curve(net, reservoir, 5, forebay_m)
    hm.create_tailrace_curve(net, index, [0, 1000], [0, 10])
    station(net, 500, 50)
    demand(net, 500)
    return net


@pytest.mark.parametrize(
    ("forebay_m", "head_m", "p_mw"), [(113, 90, 45), (138, 110, 55), (125.5, 100, 50)]
)
def test_output_follows_the_head(forebay_m, head_m, p_mw):
    net = head_dependent(forebay_m)
    hm.create_hydro_curve(
        net, 0, [80, 80, 100, 100, 120, 120], [10, 50] * 3, [8, 40, 10, 50, 12, 60]
    )
    cleared(net)
    assert result(net, "hydro_plant", "head_m") == near([[head_m]])
    assert result(net, "hydro_plant") == near([[p_mw]])


def test_a_curve_that_is_not_concave_is_not_replaced_by_its_hull():
    net = head_dependent(125.5)
    hm.create_hydro_curve(net, 0, 100, [0, 60, 100], [0, 30, 100])
    cleared(net)
    assert result(net, "hydro_plant") == near([[25]])


def test_heads_with_different_numbers_of_points():
    net = head_dependent(113)
    hm.create_hydro_curve(net, 0, [80, 80, 100, 100, 100], [0, 50, 0, 25, 50], [0, 40, 0, 20, 50])
    cleared(net)
    assert result(net, "hydro_plant") == near([[45]])


def test_a_flood_that_drowns_the_head_stops_the_plant_but_not_the_market():
    net = head_dependent(105, inflow_m3_per_s=900, max_release_m3_per_s=1000)
    hm.create_hydro_curve(net, 0, [80, 80, 100, 100], [10, 50] * 2, [8, 40, 10, 50])
    with pytest.warns(hm.MarketWarning, match="plant 0"):
        cleared(net)
    assert result(net, "hydro_plant", "head_m") == near([[0.8 * (105 - 9)]])
    assert result(net, "hydro_plant") == near([[0]])


def test_a_curve_that_misses_the_reachable_heads_is_refused():
    net = head_dependent(50)
    hm.create_hydro_curve(net, 0, [80, 80, 100, 100], [10, 50] * 2, [8, 40, 10, 50])
    found, message = faults(net)
    assert found == {("hydro_curve", 0, "head_m")}
    assert "never run" in message


def test_a_curve_below_the_minimum_output_is_refused():
    net = grid()
    plant(net, hm.create_hydro_reservoir(net, 0, 10, 5))
    net.offer["p_mw"], net.gen["min_p_mw"] = 200, 150
    found, message = faults(net)
    assert found == {("gen", 0, "min_p_mw")}
    assert "never run" in message


def test_elevations_are_the_chord_between_the_limits():
    net = grid()
    reservoir = hm.create_hydro_reservoir(
        net, 10, 20, 15, min_release_m3_per_s=0, max_release_m3_per_s=0
    )
    index = plant(net, reservoir)
    hm.create_forebay_curve(net, reservoir, polynomial=[100, 0, 0.1])
    hm.create_tailrace_curve(net, index, polynomial=[5, 1])
    cleared(net)
    assert result(net, "hydro_plant", "head_m") == near([[(110 + 140) / 2 - 5]])


def test_without_hydraulics_a_plant_needs_no_water():
    net = grid(periods=3)
    plant(net, hm.create_hydro_reservoir(net, 0, 1, 0), max_startups=0, initial_on=False)
    demand(net, 70)
    cleared(net, hydraulics=False)
    assert result(net, "hydro_plant") == near([[70]] * 3)
