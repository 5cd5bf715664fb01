import pytest

import hydromarket as hm
from tests import pictured
from tests.markets import demand, grid, near, station
from tests.plot.drawn import labelled, legend


def blocks(ax, label):
    """Where each block ends, and its price."""
    x_mw, price = labelled(ax, label).get_data()
    return x_mw[1::2], price[1::2]


def test_the_grid_holds_back_the_cheap_offer():
    ax = hm.plot.supply_demand(pictured.river(), 1)
    assert blocks(ax, "Offers") == (near([200, 300]), near([10, 30]))
    assert blocks(ax, "Accepted") == (near([50, 80]), near([10, 30]))
    assert labelled(ax, "Cleared").get_xydata() == near([[80, 10], [80, 30]])
    ends_mw, prices = blocks(ax, "Bids")
    assert ends_mw == near([80])
    assert 30 < prices[0] < ax.get_ylim()[1]  # fixed demand pays any price


def test_exports_are_demand_and_an_unlimited_offer_is_cut_off():
    ax = hm.plot.supply_demand(pictured.exporter())
    ends_mw, prices = blocks(ax, "Offers")
    assert ends_mw[:3] == near([30, 85, 90])
    assert prices[1:] == near([15, 15 + 10 / 5, 25])  # the minimum goes at its mean cost
    assert ax.get_ylim()[0] < prices[0] < 15
    assert blocks(ax, "Bids")[1] == near([40, 25, 12])
    assert labelled(ax, "Cleared").get_xdata() == near([50, 50])
    assert ax.get_xlim()[1] < 200


def test_sheddable_demand_bids_its_price_and_a_period_goes_by_its_start():
    ax = hm.plot.supply_demand(pictured.battery(), "2026-03-29 03:00")
    assert blocks(ax, "Bids") == (near([65]), near([500]))
    assert blocks(ax, "Accepted")[0] == near([10, 60])
    assert legend(ax)[-1] == "Cleared: 60.0 MW\nat 500.00"


def test_without_a_price_there_is_no_clearing_point():
    ax = hm.plot.supply_demand(pictured.priceless())
    assert legend(ax) == ["Bids", "Offers", "Accepted offers"]
    assert blocks(ax, "Offers")[0] == near([7])


def test_operating_points_lie_on_the_curve():
    ax = hm.plot.performance(pictured.river(), "Dam")
    assert labelled(ax, "Head 200 m").get_xydata() == near([[0, 0], [100, 200]])
    assert labelled(ax, "Running").get_offsets().data == near([[10, 20], [25, 50], [25, 50]])


def test_a_plant_that_is_off_has_no_point():
    net = pictured.river()
    net.res_market_gen.loc[0, "on"] = False
    assert legend(hm.plot.performance(net, 0))[-1] == "Running in 2 periods"


@pytest.mark.parametrize("is_cleared", [True, False])
def test_without_water_results_there_are_only_curves(is_cleared):
    net = pictured.river_without_water_or_grid()
    if not is_cleared:
        del net["res_market"]
        hm.create_hydro_curve(net, 0, 220, [0, 100], [0, 220])
    expected = ["Head 200 m"] if is_cleared else ["Head 220 m", "Head 200 m"]
    assert legend(hm.plot.performance(net, 0)) == expected


def test_planes_are_outlined_at_the_least_and_the_most_volume():
    net = grid()
    demand(net, 70)
    lake = hm.create_hydro_reservoir(net, 2, 10, 5)
    index = hm.create_hydro_plant(net, station(net, 100, 0), lake)
    hm.create_hydro_plane(net, index, [0, 20], [1, 0.5], [0, 1])
    line = labelled(hm.plot.performance(net, index), "Volume 10 ")
    assert line.get_xydata()[-1] == pytest.approx([72, 66])  # a fifth beyond the corner at 60
    net.hydro_plant["max_discharge_m3_per_s"] = 100.0
    hm.clear(net)
    ax = hm.plot.performance(net, index)
    assert labelled(ax, "Volume 2 ").get_xydata()[-1] == pytest.approx([100, 72])
    assert labelled(ax, "Running").get_offsets()[0, 1] == pytest.approx(70)
