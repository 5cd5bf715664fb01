"""Each limit that can make a market infeasible is named, and none that the user left unset."""

import pandapower as pp
import pytest

import hydromarket as hm
from tests.markets import demand, grid, hours_of, line, plant, station


def market(demand_mw, *stations):
    net = grid(periods=len(demand_mw))
    demand(net, demand_mw)
    for each in stations:
        station(net, each.pop("p_mw", 100), 10, **each)
    return net


def dam(demand_mw, water=1000, least=0, lake=None, **commitment):
    """A plant of up to 100 MW, with a MWh for each of `water`."""
    net = market(demand_mw)
    plant(net, hm.create_hydro_reservoir(net, 0, 9, hours_of(water), **lake or {}), **commitment)
    net.hydro_curve.loc[0, ["discharge_m3_per_s", "p_mw"]] = least
    return net


def having(net, create, *args, **columns):
    create(net, *args, **columns)
    return net


def with_cells(net, table, **columns):
    net[table] = net[table].assign(**columns)
    return net


def battery(demand_mw, **columns):
    return having(market(demand_mw), pp.create_storage, 0, 0, 100, controllable=True, **columns)


def two_buses(create, *args, **columns):
    net = grid(2)
    station(net, 100, 10)
    demand(net, 50, 1)
    return having(net, create, *args, **columns)


def pumping(demand_mw, most_mw, *stations, **columns):
    """The lake must gain what 30 MWh lift."""
    net = market(demand_mw, *stations)
    hm.create_hydro_reservoir(net, 0, 9, 0, min_final_volume_hm3=hours_of(15))
    return having(net, hm.create_hydro_pump, pp.create_load(net, 0, 0), 0, most_mw, 0.5, **columns)


def exclusive():
    net = pumping([0], 50, {})
    plant(net, 0, must_run=True)
    return net


def reserved(direction, demand_mw, unit, **offer):
    net = market([demand_mw], unit)
    product = hm.create_power_reserve(net, direction, 30)
    return having(net, hm.create_power_reserve_offer, "gen", 0, product, **offer)


def priced_load():
    net = market([0], {})
    load = pp.create_load(net, 0, 0, min_p_mw=120, max_p_mw=200, controllable=True)
    return having(net, pp.create_poly_cost, load, "load", -50)


ON = {"initial_on": True}
CASES = {
    "min_final_volume_hm3 offer": lambda: having(
        dam([150], lake={"min_final_volume_hm3": hours_of(1000)}), station, 100, 30
    ),
    "must_run hydro_curve min_volume_hm3": lambda: having(
        dam([50], 10, 30, must_run=True), station, 100, 30
    ),
    "min_up_h hydro_curve min_volume_hm3": lambda: having(
        dam([50], 10, 30, min_up_h=3, initial_duration_h=1, **ON), station, 100, 30
    ),
    "min_volume_hm3": lambda: dam([50], 10),
    "min_volume_hm3 withdrawal_m3_per_s": lambda: dam([0], 10, lake={"withdrawal_m3_per_s": 20}),
    "min_volume_hm3 min_spill_m3_per_s": lambda: dam([5], 10, lake={"min_spill_m3_per_s": 8}),
    "max_release_m3_per_s": lambda: dam([50], lake={"max_release_m3_per_s": 20}),
    "max_release_m3_per_s hydro_curve": lambda: dam(
        [50], least=30, lake={"max_release_m3_per_s": 20}
    ),
    "release_ramp_m3_per_s_per_h hydro_curve": lambda: dam(
        [50], least=30, lake={"release_ramp_m3_per_s_per_h": 10, "initial_release_m3_per_s": 0}
    ),
    "hydro_curve": lambda: dam([10], least=30),
    "zone": lambda: having(dam([40]), hm.create_forbidden_zone, 0, 30, 60),
    "offer": lambda: market([150], {}),
    "max_p_mw offer": lambda: with_cells(market([150], {}), "gen", max_p_mw=100),
    "p_mw": lambda: having(market([50]), pp.create_sgen, 0, 100),
    "in_service": lambda: with_cells(market([50], {}), "gen", in_service=False),
    "must_run min_p_mw": lambda: market([10], {"min_p_mw": 50, "must_run": True}),
    "min_up_h min_p_mw": lambda: market(
        [60, 0], {"min_p_mw": 50, "min_up_h": 2, "initial_on": False}
    ),
    "min_down_h min_p_mw": lambda: market([60, 0, 60], {"min_p_mw": 50, "min_down_h": 2, **ON}),
    "max_startups": lambda: market([60], {"max_startups": 0, "initial_on": False}),
    "startup_ramp_mw": lambda: market([60], {"startup_ramp_mw": 20, "initial_on": False}),
    "shutdown_ramp_mw": lambda: market([90, 0], {"min_p_mw": 50, "shutdown_ramp_mw": 60, **ON}),
    "ramp_down_mw_per_h": lambda: market(
        [20], {"ramp_down_mw_per_h": 10, "initial_p_mw": 100, "min_down_h": 0, **ON}
    ),
    "soc_percent": lambda: battery([50], soc_percent=20),
    "min_e_mwh": lambda: battery([50], soc_percent=50, min_e_mwh=20),
    "min_p_mw of a storage": lambda: battery([50], soc_percent=90, min_p_mw=-20),
    "min_p_mw offer of a load": priced_load,
    "max_p_mw of a dcline": lambda: two_buses(pp.create_dcline, 1, 0, 0, 0, 0, 1, 1, max_p_mw=20),
    "max_angle_degree": lambda: two_buses(line, 0, 1, max_angle_degree=1),
    "rating": lambda: having(
        two_buses(line, 0, 1, 90), hm.create_market_profile, "line", 0, "df", 0, 0
    ),
    "in_service of a line": lambda: two_buses(line, 0, 1, in_service=False),
    "max_p_mw min_final_volume_hm3": lambda: pumping([0], 20, {}),
    "min_p_mw min_final_volume_hm3 of a pump": lambda: pumping([0], 90, {"p_mw": 50}, min_p_mw=80),
    "exclusive must_run min_final_volume_hm3": exclusive,
    "p_mw of a reserve offer": lambda: reserved("up", 10, {}, p_mw=20),
    "p_mw offer of a reserve": lambda: reserved("up", 90, {}),
    "p_mw min_p_mw of a reserve": lambda: reserved("down", 60, {"min_p_mw": 50}),
    "p_mw of an order": lambda: having(
        having(market([20]), pp.create_gen, 0, 0), hm.create_block_order, "gen", 0, 50, 10, 0, 0
    ),
}


def refusal(clear, *args, **options):
    with pytest.raises(hm.InfeasibleError) as caught:
        clear(*args, **options)
    return caught.value


@pytest.mark.parametrize("limits", CASES)
def test_these_limits_are_named_and_no_others(limits):
    error = refusal(hm.clear, CASES[limits]())
    named = set(error.conflicts.limit) - {"shortage", "surplus"}
    assert named == set(limits.partition(" of ")[0].split())


def test_the_message_gives_the_cells():
    net = market([10, 10], {}, {"min_p_mw": 50, "must_run": True})
    message = str(refusal(hm.clear, net))
    assert "[commitment, row 0: must_run = True]" in message
    assert "[gen, row 1: min_p_mw = 50]" in message


def test_a_later_window_gives_the_cell_of_its_own_period():
    net = market([50, 50], {})
    row = hm.create_market_profile(net, "gen", 0, "max_p_mw", 1, 20)
    message = str(refusal(hm.clear_rolling, net, step_h=1, lookahead_h=0))
    assert f"max_p_mw of 20 MW in period 1 [market_profile, row {row}: max_p_mw = 20]" in message


def test_an_added_constraint_does_not_hide_the_markets_own_conflict():
    model = hm.build(dam([0], 10, 30, {"min_final_volume_hm3": 5}))
    model.add_constraint(model.variable("gen", "p_mw") <= 500)
    assert "min_final_volume_hm3 = 5" in str(refusal(model.clear))
