from itertools import product

import numpy as np
import pandapower as pp
import pytest

import hydromarket as hm
from tests.markets import (
    account,
    broken,
    cleared,
    demand,
    faults,
    grid,
    near,
    plant,
    result,
    station,
)


def coal_and_gas(p_mw, duration_h=1.0, **commitment):
    """Coal at 10 runs from 50 MW. It rises through 10 and 30 MW, and falls through 20 MW."""
    net = grid(1, len(p_mw), duration_h)
    station(net, 100, 10, min_p_mw=50, name="coal", **{"initial_on": False} | commitment)
    station(net, 200, 30)
    demand(net, p_mw)
    hm.create_trajectory(net, "gen", 0, "startup", 1, [10, 30])
    hm.create_trajectory(net, "gen", 0, "shutdown", 1, 20)
    return net


def coal_mw(net):
    return result(net, "gen")[:, 0]


def test_output_before_a_start_and_after_a_stop():
    net = coal_and_gas([100, 100, 100, 40, 40], no_load_price_per_h=7, startup_price=5)
    assert cleared(net).cost == pytest.approx(160 * 10 + 220 * 30 + 7 + 5)
    assert coal_mw(net) == near([10, 30, 100, 20, 0])
    assert result(net, "gen", "on")[:, 0] == near([0, 0, 1, 0, 0])
    assert result(net, "offer")[:, 0] == near([10, 30, 100, 20, 0])
    assert account(net, "gen", 0).cost == pytest.approx(1612)


def test_unequal_periods_take_the_mean_and_may_hold_both_trajectories():
    net = coal_and_gas([40, 40, 100, 40, 100], [1.5, 0.75, 1, 4, 1])
    cleared(net)
    assert coal_mw(net) == near([(10 + 0.25 * 30) / 1.5, 30, 100, (20 + 10 + 30) / 4, 100])


@pytest.mark.parametrize(
    ("min_down_h", "expected"), [(0, [20, 10, 30, 100, 100]), (4, [20, 0, 10, 30, 100])]
)
def test_the_time_off_holds_both_trajectories(min_down_h, expected):
    cleared(net := coal_and_gas([40, 100, 100, 100, 100], initial_on=True, min_down_h=min_down_h))
    assert coal_mw(net) == near(expected)


@pytest.mark.parametrize(
    ("state", "expected"),
    [
        ({"initial_duration_h": 0.5}, [10, 10, 30, 100]),
        ({"initial_trajectory_h": 1, "no_load_price_per_h": 9000}, [30, 100, 20, 0]),
        ({"initial_trajectory_h": 0.5}, [20, 30, 100, 100]),
        ({"initial_trajectory_h": 2}, [100] * 4),
        ({"initial_on": None}, [100] * 4),
    ],
)
def test_a_unit_caught_in_its_trajectory(state, expected):
    cleared(net := coal_and_gas([100] * 4, **state))
    assert coal_mw(net) == near(expected)


def test_only_a_start_up_under_way_may_end_beyond_the_horizon():
    cleared(net := coal_and_gas([100, 100]))
    assert coal_mw(net) == near([0, 0])
    cleared(net := coal_and_gas([100], initial_trajectory_h=0.25))
    assert coal_mw(net) == near([0.75 * 10 + 0.25 * 30])


def test_a_trip_has_no_shut_down_and_must_run_waits_for_the_start_up():
    net = coal_and_gas([100] * 5, initial_on=True, must_run=True)
    hm.create_market_profile(net, "gen", 0, "in_service", 1, False)
    cleared(net)
    assert coal_mw(net) == near([100, 0, 10, 30, 100])


def test_ramps_and_reserve_hold_while_on():
    net = coal_and_gas([100] * 4, ramp_up_mw_per_h=5, startup_ramp_mw=60)
    up = hm.create_power_reserve(net, "up", 5, shortage_price_per_mwh=1)
    hm.create_power_reserve_offer(net, "gen", 0, up, offline_p_mw=10)
    with pytest.warns(hm.MarketWarning, match="offline_p_mw = 10: has no effect"):
        cleared(net)
    assert coal_mw(net) == near([10, 30, 60, 65])
    assert result(net, "power_reserve_offer")[:2, 0] == near([0, 0])


@pytest.mark.parametrize(
    ("priced_by", "cost"), [("offer", 10 * 4 + 20 * 4 + 10 * 12), ("cost", 40 / 50 * 600)]
)
def test_the_cost_of_the_energy(priced_by, cost):
    net = grid(1, 2)
    gen = pp.create_gen(net, 0, 0, min_p_mw=50, max_p_mw=100)
    if priced_by == "offer":
        hm.create_offer(net, "gen", gen, [20, 80], [4, 12])
    else:
        pp.create_poly_cost(net, gen, "gen", 10, cp0_eur=100)
    hm.create_commitment(net, "gen", gen, initial_on=False, initial_duration_h=0)
    hm.create_trajectory(net, "gen", gen, "shutdown", 1, [30, 10])
    demand(net, [30, 10])
    assert cleared(net).cost == pytest.approx(cost)


def test_the_capacity_cuts_count_on_a_trajectory():
    """Beside the shut-down's 20 MW, one unit of 70 MW serves 80 MW. Without it two would."""
    net = grid()
    station(net, 100, 0, min_p_mw=50, initial_on=False, initial_duration_h=0)
    hm.create_trajectory(net, "gen", 0, "shutdown", 1, 20)
    for _ in range(3):
        station(net, 70, 10, min_p_mw=10, no_load_price_per_h=500)
    demand(net, 80)
    assert cleared(net).cost == pytest.approx(600 + 500)


def test_a_unit_that_could_idle_does_not_start_into_a_surplus():
    net = grid(1, 2)
    station(net, 100, 10, initial_on=False)
    station(net, 100, 30)
    hm.create_trajectory(net, "gen", 0, "startup", 1, 20)
    demand(net, [10, 50])
    assert cleared(net).cost == pytest.approx(60 * 30)


def test_hull_prices_cover_what_the_trajectory_loses():
    """Coal offers at 20 and starts into an hour at 5: 10 MW lose 150, or 1.5 on each of 100 MW."""
    net = grid(1, 2)
    station(net, 100, 20, min_p_mw=50, initial_on=False)
    station(net, 30, 5)
    hm.create_trajectory(net, "gen", 0, "startup", 1, 10)
    demand(net, [20, 90])
    cleared(net, pricing="convex_hull", lost_opportunity=True)
    assert result(net, "bus", "price_per_mwh")[:, 0] == near([5, 21.5])
    assert account(net, "gen", 0).lost_opportunity == pytest.approx(40 * 1.5)


def random_case(seed, n_periods=6):
    """Times in half hours. The unit sells to a grid that pays a price, which may be negative."""
    random = np.random.default_rng(seed)
    halves, price = random.integers(1, 5, n_periods), random.uniform(-40, 70, n_periods)
    rising, falling = (random.uniform(0, 50, random.integers(5)) for _ in range(2))
    out = random.random(n_periods) < 0.15
    net = grid(1, n_periods, halves / 2)
    station(net, 60, 10, min_p_mw=60, initial_on=bool(seed % 2))
    hm.create_market_profile(net, "gen", 0, "in_service", value=~out)
    hm.create_trajectory(net, "gen", 0, "startup", 0.5, rising)
    hm.create_trajectory(net, "gen", 0, "shutdown", 0.5, falling)
    hm.create_bid(net, "load", pp.create_load(net, 0, 0), 100, price, range(n_periods))
    return net, halves, price, rising, falling, out


def half_hourly_mw(on, out, before, rising, falling):
    """None if the start-ups have no room."""
    p_mw, busy, change = 60.0 * on, on | out, np.diff(1 * on, prepend=before)
    for stop in np.flatnonzero(change < 0):
        for at, step_mw in zip(range(stop, len(on)), falling, strict=False):
            if out[at]:
                break
            if on[at]:
                return None
            p_mw[at], busy[at] = step_mw, True
    for start in np.flatnonzero(change > 0):
        if start < len(rising) or busy[start - len(rising) : start].any():
            return None
        p_mw[start - len(rising) : start] = rising
    return None if (on & out).any() else p_mw


@pytest.mark.parametrize("seed", range(4))
def test_the_optimum_is_the_best_of_all_schedules(seed):
    net, halves, price, rising, falling, out = random_case(seed)
    schedules = [
        half_hourly_mw(np.repeat(on, halves), np.repeat(out, halves), seed % 2, rising, falling)
        for on in product([False, True], repeat=len(halves))
    ]
    best = max(p @ np.repeat(price - 10, halves) / 2 for p in schedules if p is not None)
    assert cleared(net).welfare == pytest.approx(best)


def rolled(net):
    hm.clear_rolling(net, step_h=1, lookahead_h=0, mip_gap=0)
    assert hm.verify(net).empty


def test_rolling_windows_hand_trajectories_on():
    net = coal_and_gas([100, 100, 100, 40, 40, 40])
    hm.create_trajectory(net, "gen", 0, "shutdown", 2, 5)
    rolled(net)
    assert coal_mw(net) == near([10, 30, 100, 20, 5, 5])
    hm.create_market_profile(net, "gen", 0, "in_service", 4, False)
    rolled(net)
    assert coal_mw(net) == near([10, 30, 100, 20, 0, 0])


@pytest.mark.parametrize(
    ("p_mw", "commitment", "said"),
    [
        ([100, 100], {"must_run": True}, "'coal' has no time for its trajectory before a start"),
        ([15, 15], {"initial_duration_h": 0}, "'coal' is held by its trajectory of 20 MW"),
    ],
)
def test_a_conflict_names_the_trajectory(p_mw, commitment, said):
    with pytest.raises(hm.InfeasibleError, match=said):
        hm.clear(coal_and_gas(p_mw, **commitment))


def test_verify_lays_the_steps_out_again():
    cleared(net := coal_and_gas([100] * 3))
    net.trajectory.loc[0, "p_mw"] = 12
    assert "trajectory" in broken(net)
    net.trajectory.loc[0, ["p_mw", "duration_h"]] = 10, 1.5
    assert broken(net) == {"trajectory_time"}


def test_bad_input():
    net = coal_and_gas([100], initial_trajectory_h=3)
    plant(net, hm.create_hydro_reservoir(net, 0, 9, 5))
    hm.create_trajectories(net, "gen", [1, 2], "startup", 1, 5)
    assert faults(net)[0] == {
        ("commitment", 0, "initial_trajectory_h"),
        ("trajectory", 3, "element"),
        ("trajectory", 4, "element"),
    }
    net = coal_and_gas([200], initial_duration_h=0)
    net.trajectory.loc[2, "p_mw"] = 120
    with pytest.warns(hm.MarketWarning, match="row 2, column p_mw = 120: is cut to the 100 MW"):
        cleared(net)
    assert coal_mw(net) == near([100])
    net.offer = net.offer.drop(0)
    assert "is fixed at p_mw" in faults(net)[1]


def test_steps_follow_their_station_through_files(tmp_path):
    net = coal_and_gas([100] * 3)
    net.gen["kind"] = "thermal"
    hm.reindex_elements(net, "gen", {0: 9})
    hm.write_tables(net, tmp_path / "day")
    del net["trajectory"]
    (tmp_path / "day/trajectory.csv").rename(tmp_path / "day/Trajectories.csv")
    hm.read_tables(net, tmp_path / "day")
    cleared(net)
    assert hm.get_result(net, "gen", "p_mw")[9].tolist() == [10, 30, 100]
