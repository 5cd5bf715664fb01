"""Infeasible markets say which limits conflict, where, when and by how much."""

import pickle

import pandapower as pp
import pytest

import hydromarket as hm
from tests.markets import demand, grid, line, plant, station


def conflict(net, **options):
    """The missed limits with their sizes, the limits in the way, and the message."""
    with pytest.raises(hm.InfeasibleError) as caught:
        hm.clear(net, **options)
    table = caught.value.conflicts
    missed, others = table[table["size"].notna()], table[table["size"].isna()]
    sizes = {
        (row.table, row.element, row.limit, row.period): row.size for row in missed.itertuples()
    }
    return (
        sizes,
        set(zip(others.table, others.element, others.limit, strict=True)),
        str(caught.value),
    )


def test_a_load_behind_a_weak_line():
    net = grid(2, periods=2)
    station(net, 200, 10)
    demand(net, [50, 100], 1)
    line(net, 0, 1, 60, name="feeder")
    sizes, others, message = conflict(net)
    assert sizes == {("bus", 1, "shortage", 1): pytest.approx(40)}
    assert others == {("line", 0, "rating")}
    assert "bus 1 is 40 MW short of its demand in period 1" in message
    assert "line 0 'feeder' is held by its rating of 60 MW in period 1" in message


def test_a_load_on_an_island_without_supply():
    net = grid(2)
    station(net, 200, 10)
    demand(net, 5, 1)
    assert conflict(net)[0] == {("bus", 1, "shortage", 0): pytest.approx(5)}


def test_a_shortage_without_the_network_belongs_to_the_system():
    net = grid(2)
    station(net, 20, 10)
    demand(net, 50, 1)
    _, others, message = conflict(net, network=False)
    assert "the system is 30 MW short" in message
    assert others == {("gen", 0, "offer")}


def test_a_final_volume_out_of_reach():
    net = grid(periods=10)
    options = {"min_final_volume_hm3": 63.12, "inflow_m3_per_s": 30, "min_release_m3_per_s": 10}
    plant(net, hm.create_hydro_reservoir(net, 0, 100, 50, name="Furnas", **options))
    sizes, others, message = conflict(net)
    assert sizes == {("hydro_reservoir", 0, "min_final_volume_hm3", 9): pytest.approx(12.4)}
    assert ("hydro_reservoir", 0, "min_release_m3_per_s") in others
    assert "reservoir 0 'Furnas' cannot reach its final volume: 12.4 hm3 short" in message


@pytest.mark.parametrize(
    ("limits", "missed", "in_the_way"),
    [
        ({"min_release_m3_per_s": 100}, "min_volume_hm3", "min_release_m3_per_s"),
        (
            {"inflow_m3_per_s": 150, "max_release_m3_per_s": 50},
            "max_volume_hm3",
            "max_release_m3_per_s",
        ),
        ({"inflow_m3_per_s": 100, "max_spill_m3_per_s": 0}, "max_volume_hm3", "max_spill_m3_per_s"),
    ],
)
def test_a_reservoir_that_runs_dry_or_over(limits, missed, in_the_way):
    net = grid(periods=3)
    hm.create_hydro_reservoir(net, 0, 2, 1, **limits)
    sizes, others, _ = conflict(net)
    assert sizes == {("hydro_reservoir", 0, missed, 2): pytest.approx(0.08)}
    assert ("hydro_reservoir", 0, in_the_way) in others


def test_a_ramp_that_cannot_follow_the_load():
    net = grid(periods=2)
    station(net, 200, 10, ramp_up_mw_per_h=20, initial_on=True, initial_p_mw=0, must_run=True)
    demand(net, [20, 100])
    sizes, others, _ = conflict(net)
    assert sizes == {("bus", 0, "shortage", 1): pytest.approx(60)}
    assert ("gen", 0, "ramp_up_mw_per_h") in others


def test_a_unit_that_is_still_down():
    net = grid(periods=2)
    station(net, 200, 10, initial_on=False, initial_duration_h=2, min_down_h=3)
    demand(net, 10)
    sizes, others, _ = conflict(net)
    assert sizes == {("bus", 0, "shortage", 0): pytest.approx(10)}
    assert others == {("gen", 0, "min_down_h")}


def test_a_conflict_that_only_whole_decisions_have():
    net = grid()
    station(net, 200, 10, min_p_mw=50, startup_price=0)
    demand(net, 10)
    sizes, others, _ = conflict(net)
    assert sizes == {("bus", 0, "shortage", 0): pytest.approx(10)}
    assert others == {("gen", 0, "min_p_mw")}


def test_a_unit_that_must_run_but_may_not():
    net = grid()
    station(net, 200, 10, must_run=True, initial_on=False, initial_duration_h=0, min_down_h=3)
    assert "gen 0 must " in conflict(net)[2]


def test_a_storage_that_cannot_be_filled():
    net = grid(periods=2)
    station(net, 200, 10)
    pp.create_storage(net, 0, 0, 100, soc_percent=0, max_p_mw=10, min_final_e_mwh=50)
    sizes, others, _ = conflict(net)
    assert sizes == {("storage", 0, "min_final_e_mwh", 1): pytest.approx(30)}
    assert others == {("storage", 0, "max_p_mw")}


def test_a_real_cascade_names_only_the_reservoir_at_fault():
    net = hm.networks.cascade10()
    net.hydro_reservoir.loc[0, "min_final_volume_hm3"] = 710
    # 700.74 hm3 at the start, and 24 h of 45 m3/s in and at least 22 out
    assert conflict(net)[0] == {
        ("hydro_reservoir", 0, "min_final_volume_hm3", 23): pytest.approx(
            710 - 700.74 - 23 * 0.0864
        )
    }


def test_the_error_crosses_a_process_boundary_with_its_table():
    net = grid()
    demand(net, 5)
    with pytest.raises(hm.InfeasibleError) as caught:
        hm.clear(net)
    assert pickle.loads(pickle.dumps(caught.value)).conflicts.equals(caught.value.conflicts)


def test_a_drought_names_the_ways_out_and_each_of_them_clears():
    net = grid()
    demand(net, 80)
    station(net, 50, 30)
    plant(net, hm.create_hydro_reservoir(net, 0, 9, 5, min_final_volume_hm3=5))
    with pytest.raises(hm.InfeasibleError, match=r"(?s)penalty_price_per_hm3.*unserved_price"):
        hm.clear(net)
    assert hm.clear(net, unserved_price_per_mwh=100).cost == pytest.approx(50 * 30 + 30 * 100)
    net.hydro_reservoir["penalty_price_per_hm3"] = 100 / 0.0036
    with pytest.warns(hm.MarketWarning):
        assert hm.clear(net).cost == pytest.approx(50 * 30 + 30 * 100)


def test_a_reserve_without_offers_says_where_they_go():
    net = grid()
    demand(net, 10)
    station(net, 50, 30)
    hm.create_power_reserve(net, "up", 5)
    with pytest.raises(hm.InfeasibleError, match="Offer more in power_reserve_offer"):
        hm.clear(net)
