"""Links, pumps, forbidden zones and the worth of the water left, by hand."""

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
    hours_of,
    near,
    plant,
    result,
    station,
)


def lakes(net, count, **columns):
    return [
        hm.create_hydro_reservoir(net, 0, 100, 0, max_release_m3_per_s=0, **columns)
        for _ in range(count)
    ]


def stored(net):
    """At the end, in hours of 1 m3/s."""
    return result(net, "hydro_reservoir", "volume_hm3")[-1] / hours_of(1)


def forked():
    """100 m3/s pass a dam with two plants, which take 30 and 20 of them."""
    net = grid()
    dam = hm.create_hydro_reservoir(net, 0, 0, 0, inflow_m3_per_s=100)
    plants = [plant(net, dam, most) for most in (30, 20)]
    demand(net, 50)
    first, second, third = lakes(net, 3)
    hm.create_cascade_links(net, dam, [first, second], hydro_plant=plants)
    hm.create_cascade_link(net, dam, third, carries="spill")
    return net


def test_discharge_and_spill_go_their_own_ways():
    cleared(net := forked())
    assert stored(net) == near([0, 30, 20, 50])


@pytest.mark.parametrize(
    "columns", [{}, {"carries": "spill"}, {"carries": "discharge"}, {"hydro_plant": 0}]
)
def test_no_water_goes_two_ways(columns):
    net = forked()
    hm.create_cascade_link(net, 0, 1, **columns)
    assert "down another link too" in faults(net)[1]


def test_a_link_takes_only_a_plant_of_its_reservoir():
    net = forked()
    hm.create_cascade_link(net, 1, 2, hydro_plant=0)
    assert ("cascade_link", 3, "hydro_plant") in faults(net)[0]


def diverted(**limits):
    """Water gives 1 MW at home and 3 MW at the end of the tunnel."""
    net = grid()
    home = hm.create_hydro_reservoir(
        net, 0, 0, 0, inflow_m3_per_s=60, withdrawal_m3_per_s=7, evaporation_m3_per_s=3
    )
    away = hm.create_hydro_reservoir(net, 0, 0, 0)
    plant(net, home)
    plant(net, away, mw_per_m3_per_s=3)
    station(net, 500, 10)
    demand(net, 400)
    hm.create_cascade_link(net, home, away, carries="diversion", **limits)
    return net


@pytest.mark.parametrize(
    ("limits", "p_mw"), [({}, [0, 150]), ({"max_flow_m3_per_s": 20}, [30, 60])]
)
def test_a_diversion_takes_what_pays(limits, p_mw):
    cleared(net := diverted(**limits))
    assert result(net, "hydro_plant") == near([p_mw])


def test_a_diversion_without_water_is_named():
    with pytest.raises(
        hm.InfeasibleError, match="cascade_link 0 cannot keep to min_flow_m3_per_s: it is 5 "
    ):
        hm.clear(diverted(min_flow_m3_per_s=55))


def test_earlier_water_arrives_after_the_delay():
    net = grid(periods=3)
    link = hm.create_cascade_link(net, *lakes(net, 2), 4.5)
    hm.create_transit_flow(net, link, [-5, -4, -2], [1, 2, 2], [10, 20, 40])
    cleared(net)
    assert result(net, "cascade_link", "arrival_m3_per_s").ravel() == near([5 + 10, 20, 10 + 20])
    assert result(net, "cascade_link", "in_transit_hm3")[-1] == near([hours_of(60)])


def test_earlier_water_may_not_enter_within_the_horizon():
    net = grid()
    hm.create_transit_flow(net, hm.create_cascade_link(net, *lakes(net, 2), 2), -1, 2, 10)
    assert faults(net)[0] == {("transit_flow", 0, "duration_h")}


def pumped(night_price=10, **pump):
    """A MWh pumped gives 0.75 MWh back."""
    net = grid(periods=2)
    upper, lower = hm.create_hydro_reservoirs(net, 0, 10, [0, 5])
    hm.create_cascade_link(net, upper, lower)
    plant(net, upper)
    hm.create_offer(net, "gen", pp.create_gen(net, 0, 0), 500, [night_price, 100], [0, 1])
    demand(net, 100)
    hm.create_hydro_pump(
        net, pp.create_load(net, 0, 999), upper, 40, 0.75, from_reservoir=lower, **pump
    )
    return net


@pytest.mark.parametrize(("night_price", "p_mw"), [(74, 40), (76, 0)])
def test_a_pump_runs_when_the_round_trip_pays(night_price, p_mw):
    cleared(net := pumped(night_price))
    assert result(net, "hydro_pump").ravel() == near([p_mw, 0])
    assert result(net, "hydro_plant").ravel() == near([0, 0.75 * p_mw])
    assert account(net, "load", 1)[["revenue", "make_whole"]].tolist() == near(
        [-night_price * p_mw, 0]
    )


@pytest.mark.parametrize(("exclusive", "generated_mw"), [(None, 0), (False, 30)])
def test_it_never_generates_while_it_pumps(exclusive, generated_mw):
    net = pumped(exclusive=exclusive)
    net.offer["price_per_mwh"] = [-100.0, -20, -20]  # both would be paid for running
    net.hydro_reservoir["max_spill_m3_per_s"] = 0.0
    net.hydro_reservoir.loc[0, "max_volume_hm3"] = 0
    cleared(net)
    assert result(net, "hydro_plant").ravel() == near([generated_mw] * 2)


def test_without_hydraulics_a_pump_stands_still():
    cleared(net := pumped(-5), hydraulics=False)
    assert result(net, "load")[:, 1] == near([0, 0])


def rough(load_mw):
    net = grid()
    hm.create_forbidden_zone(
        net, plant(net, hm.create_hydro_reservoir(net, 0, 9, 9)), [30, 50], [60, 70]
    )
    station(net, 100, 10)
    demand(net, load_mw)
    return net


@pytest.mark.parametrize("refine", [False, True])
@pytest.mark.parametrize(("load_mw", "p_mw"), [(25, 25), (65, 30), (70, 70)])
def test_a_plant_keeps_out_of_its_zones(load_mw, p_mw, refine):
    cleared(net := rough(load_mw), refine=refine)
    assert result(net, "hydro_plant") == near([[p_mw]])


def with_tomorrow(**columns):
    """A MWh from the plant takes 0.0036 hm3, and saves 36."""
    net = grid()
    plant(net, hm.create_hydro_reservoir(net, 0, 9, hours_of(100), **columns))
    station(net, 100, 36)
    demand(net, 80)
    return net


@pytest.mark.parametrize(("value", "p_mw"), [(9000, 80), (11_000, 0)])
def test_water_is_kept_when_tomorrow_pays_more(value, p_mw):
    net = with_tomorrow(final_water_value_per_hm3=value)
    assert cleared(net).cost == pytest.approx(36 * (80 - p_mw) + value * hours_of(p_mw))
    assert result(net, "hydro_reservoir", "water_value_per_hm3") == near([[value]], 1e-4)


def with_cuts():
    """The cuts meet at 0.18 hm3: below that water is worth 15,000, above it 5,000."""
    net = with_tomorrow()
    hm.create_future_cost_terms(
        net, hm.create_future_cost_cuts(net, [1e6, 1e6 - 1800]), 0, [15_000, 5000]
    )
    return net


def test_cuts_stop_the_plant_where_water_gets_dear():
    cleared(net := with_cuts())
    assert result(net, "hydro_plant") == near([[50]])
    assert net.res_market.future_cost[0] == pytest.approx(0.18 * 5000)
    assert result(net, "hydro_reservoir", "water_value_per_hm3") == near([[10_000]], 1e-4)


def test_water_on_its_way_counts_where_it_is_heading():
    net = with_tomorrow(final_water_value_per_hm3=11_000, max_spill_m3_per_s=0)
    hm.create_cascade_link(net, 0, *lakes(net, 1, final_water_value_per_hm3=2000), 30)
    assert cleared(net).cost == pytest.approx(hours_of(80) * (11_000 - 2000))


def test_two_futures_cannot_be_merged():
    with pytest.raises(hm.InputError, match="future_cost_cut"):
        hm.merge_nets(with_cuts(), with_cuts())


@pytest.mark.parametrize(
    ("build", "table", "column", "change", "constraint"),
    [
        (forked, "_cascade_link", "flow_m3_per_s", 1, "link_flow"),
        (forked, "_cascade_link", "arrival_m3_per_s", 1, "arrival_m3_per_s"),
        (forked, "_cascade_link", "in_transit_hm3", 1, "in_transit_hm3"),
        (diverted, "_cascade_link", "flow_m3_per_s", -1, "water_balance"),
        (diverted, "_cascade_link", "flow_m3_per_s", -51, "min_flow_m3_per_s"),
        (
            lambda: diverted(max_flow_m3_per_s=20),
            "_cascade_link",
            "flow_m3_per_s",
            1,
            "max_flow_m3_per_s",
        ),
        (pumped, "_hydro_pump", "p_mw", 1, "max_p_mw"),
        (pumped, "_hydro_pump", "p_mw", -1, "pump_power"),
        (lambda: pumped(min_p_mw=40), "_hydro_pump", "p_mw", -1, "min_p_mw"),
        (pumped, "_hydro_pump", "flow_m3_per_s", 1, "pump_flow"),
        (pumped, "_gen", "on", True, "exclusive"),
        (lambda: rough(65), "_hydro_plant", "p_mw", 1, "forbidden_zone"),
        (with_cuts, "", "future_cost", 1, "future_cost"),
    ],
)
def test_verify_catches(build, table, column, change, constraint):
    cleared(net := build())
    net[f"res_market{table}"].loc[0, column] += change
    assert constraint in broken(net)


def test_a_dropped_reservoir_stays_in_the_cuts():
    net = with_cuts()
    other = hm.create_hydro_reservoir(net, 2, 2, 2)
    hm.create_future_cost_term(net, 0, other, 4000)
    net.future_cost_cut.loc[0, "cost"] += 8000
    hm.drop_elements(net, "hydro_reservoir", other)
    cleared(net)
    assert result(net, "hydro_plant") == near([[50]])
