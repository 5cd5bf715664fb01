from itertools import pairwise

import matplotlib.pyplot as plt
import numpy as np
import pandapower as pp
import pandas as pd
import pytest

import hydromarket as hm
from hydromarket.analysis.series.timeline import Timeline
from tests import pictured
from tests.markets import cleared, demand, grid, near, station
from tests.plot.drawn import labelled, legend, steps


def test_dispatch_stacks_the_largest_first_over_unequal_periods():
    given = plt.subplots()[1]
    ax = hm.plot.dispatch(pictured.river(), ax=given)
    drawn = steps(ax)
    assert ax is given
    assert legend(ax) == ["Demand", "Coal", "Dam"]
    assert drawn["Dam"].edges == near([0, 1, 3, 4])
    assert drawn["Coal"].baseline == near([20, 50, 50])
    assert drawn["Coal"].values == near([20, 80, 60])
    assert drawn["Demand"].values == near([20, 80, 60])


@pytest.mark.parametrize(("by", "band"), [("kind", "Hydro"), ("type", "hydro"), ("zone", "North")])
def test_dispatch_by_group(by, band):
    assert steps(hm.plot.dispatch(pictured.river(), by=by))[band].values == near([20, 50, 50])


def test_narrow_axes_get_fewer_times():
    net = grid(1, 24)
    net.period["start"] = [f"2026-06-01T{hour:02}:00" for hour in range(24)]
    station(net, 10, 1)
    demand(net, 5)
    cleared(net)
    figure, ax = plt.subplots(figsize=(3, 3))
    hm.plot.prices(net, ax=ax)
    figure.canvas.draw()
    boxes = [label.get_window_extent() for label in ax.get_xticklabels()]
    assert len(boxes) > 1 and all(left.x1 < right.x0 for left, right in pairwise(boxes))


def test_charging_lies_below_zero_and_unserved_demand_on_top():
    ax = hm.plot.dispatch(pictured.battery())
    station, storage, unserved, demand = steps(ax).values()
    assert station.values == near([40, 50])
    assert (storage.baseline, storage.values) == (near([0, 50]), near([-10, 60]))
    assert unserved.values - unserved.baseline == near([0, 5])
    assert demand.values == near([30, 65])
    ax.figure.canvas.draw()  # a name read as a formula would fail here
    assert legend(ax)[-1] == r"_R\$ 5 \frac{ \$"
    assert [label.get_text() for label in ax.get_xticklabels()] == ["01:00", "03:00", "04:00"]


def test_many_stations_are_grouped():
    net = pictured.crowd()
    assert steps(hm.plot.dispatch(net))["Hydro"].values == near([17 * 18 / 2])
    drawn = steps(hm.plot.dispatch(net, by="station"))
    assert drawn["Twin (gen 16)"].values == near([17])
    assert drawn["3 others"].values - drawn["3 others"].baseline == near([1 + 2 + 3])


def test_a_name_shared_across_tables_is_told_apart():
    drawn = steps(hm.plot.dispatch(pictured.exporter()))
    assert drawn["Link (ext_grid 0)"].values == near([-40])
    assert drawn["Link (sgen 0)"].values == near([30])


def test_prices_by_bus_leave_out_a_bus_without_one():
    drawn = steps(hm.plot.prices(pictured.meshed()))
    assert {name: line.values[0] for name, line in drawn.items()} == pytest.approx(
        {"bus 0": -60, "bus 1": 20, "bus 2": 100}
    )


def test_a_zone_has_the_mean_of_its_priced_buses():
    net = pictured.meshed()
    net.bus["zone"] = [None, 7.0, 7.0, 7.0]
    drawn = steps(hm.plot.prices(net, by="zone"))
    assert (drawn["zone 7"].values, drawn["no zone"].values) == (near([60]), near([-60]))


def test_one_price_for_all_is_one_line():
    drawn = steps(hm.plot.prices(pictured.river_without_water_or_grid()))
    assert list(drawn) == ["All 2 buses"]
    assert drawn["All 2 buses"].values == near([10, 10, 10])


def test_of_many_prices_the_extremes_stand_out():
    ax = hm.plot.prices(pictured.crowd())
    assert legend(ax) == ["Dearest: bus 16", "Mean", "Cheapest: bus 0", "15 other buses"]
    assert [line.values[0] for line in steps(ax).values()] == near([17, 9, 1])


def test_one_volume_starts_at_the_initial_one():
    ax = hm.plot.volumes(pictured.river(), "Upper")
    released_hm3 = 0.0036 * np.array([0, 15, 15 + 60, 15 + 60 + 30])
    assert labelled(ax, "Volume").get_ydata() == near(5 - released_hm3)
    assert steps(ax)["Upper limit"].values == near([10, 10, 10])


def test_several_volumes_are_in_percent():
    arrived_hm3 = 0.0036 * np.array([0, 0, 15 + 30, 15 + 30 + 30])
    ax = hm.plot.volumes(pictured.river())
    assert labelled(ax, "Lower").get_ydata() == near(100 * (1 + arrived_hm3) / 4)


def test_fixed_volumes_are_counted_and_not_drawn():
    net, limits = pictured.river(), ["min_volume_hm3", "max_volume_hm3"]
    net.hydro_reservoir.loc[1, limits] = 1
    ax = hm.plot.volumes(net)
    assert (ax.get_title("left"), legend(ax)) == ("Volumes (1 fixed, not shown)", ["Upper"])
    net.hydro_reservoir.loc[0, limits] = 5
    with pytest.raises(hm.InputError, match="fixed volume"):
        hm.plot.volumes(net)


def test_a_reservoir_without_a_plant_only_spills():
    net = pictured.river()
    net.hydro_reservoir.loc[1, ["min_release_m3_per_s", "max_release_m3_per_s"]] = 7
    hm.clear(net)
    drawn = steps(hm.plot.releases(net, "Lower"))
    assert (drawn["Discharge"].values, drawn["Spill"].values) == (near([0] * 3), near([7] * 3))


def test_the_legend_says_why_supply_exceeds_demand():
    net = pictured.river()
    net.res_market_line["pl_mw"] = 1.0
    assert legend(hm.plot.dispatch(net))[0] == "Demand, without losses"


def test_releases():
    net = pictured.river()
    spill = steps(hm.plot.releases(net, 0))["Spill"]
    assert (spill.baseline, spill.values) == (near([10, 25, 25]), near([15, 30, 30]))
    assert steps(hm.plot.releases(net))["Upper"].values == near([15, 30, 30])


def test_many_reservoirs_make_a_heat_map():
    net = pictured.crowd()
    release = np.arange(1, 18)
    assert hm.plot.releases(net).collections[0].get_array().ravel().data == near(release)
    ax = hm.plot.volumes(net)
    assert ax.collections[0].get_array().ravel().data == near(100 - release)
    assert ax.get_yticklabels()[2].get_text() == "Twin (reservoir 2)"


def test_a_long_horizon_has_a_tick_a_day():
    week = Timeline(np.ones(168), pd.Timestamp("2026-01-30"))
    assert week.ticks_h == near(range(0, 169, 24))
    assert week.tick_label(48) == "01 Feb 00:00"


@pytest.mark.parametrize(
    ("market", "plot", "arguments", "message"),
    [
        ("river", "dispatch", {"by": "stations"}, "station, kind, zone"),
        ("river", "dispatch", {"ax": "left"}, "one matplotlib Axes"),
        ("river", "volumes", {"reservoirs": "Uper"}, "none named 'Uper'.*Upper"),
        ("river", "volumes", {"reservoirs": [5]}, "no index 5"),
        ("river", "releases", {"reservoirs": []}, "no hydro_reservoir is chosen"),
        ("river", "grid", {"period": 3}, "from 0 to 2"),
        ("river", "performance", {"plant": None}, "one index or name"),
        ("river_without_water_or_grid", "releases", {}, "hydraulics=False"),
        ("crowd", "volumes", {"reservoirs": "Twin"}, "several named 'Twin'"),
        ("meshed", "cascade", {}, "no hydro_reservoir"),
        ("meshed", "prices", {"by": "zone"}, "needs zones"),
        ("priceless", "prices", {}, "nothing can trade"),
    ],
)
def test_a_refusal_says_why_and_opens_no_figure(market, plot, arguments, message):
    with pytest.raises(hm.InputError, match=message):
        getattr(hm.plot, plot)(getattr(pictured, market)(), **arguments)
    assert not plt.get_fignums()


def test_results_must_be_there_and_belong_to_the_net():
    net = pictured.river()
    pp.create_load(net, 0, 1)
    with pytest.raises(hm.InputError, match=r"net\.load are not those that were cleared"):
        hm.plot.dispatch(net)
    del net["res_market"]
    with pytest.raises(hm.InputError, match="no market results"):
        hm.plot.dispatch(net)


def test_a_price_axis_names_the_currency():
    net = pictured.river()
    assert hm.plot.prices(net).get_ylabel() == "Price [per MWh]"
    net["currency"] = "R$"
    assert hm.plot.prices(net).get_ylabel() == r"Price [R\$/MWh]"
    assert hm.plot.supply_demand(net).get_ylabel() == r"Price [R\$/MWh]"
