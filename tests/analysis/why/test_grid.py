"""Who sets a bus's price, and what the grid adds to it."""

import pandapower as pp

import hydromarket as hm
from tests.analysis.why.answers import answers
from tests.markets import demand, grid, line, station


def two_buses():
    net = grid(2)
    station(net, 200, 10, 0, name="Cheap")
    station(net, 200, 40, 1, name="Dear")
    demand(net, 100, 1)
    return net


def test_in_a_loop_two_offers_set_a_price_above_both():
    net = grid(3)
    station(net, 200, 10, 0, name="Cheap")
    station(net, 200, 20, 1, name="Dear")
    demand(net, 100, 2)
    for ends, rating_mw in (((0, 1), None), ((1, 2), None), ((0, 2), 50)):
        line(net, *ends, rating_mw)
    check = answers(net)  # one more MW at bus 2 is 2 MW more from Dear and 1 less from Cheap
    check(
        "bus",
        2,
        0,
        "by Dear and Cheap",
        set_by_several=None,
        reference_price=10,
        congestion=20,
    )
    check("bus", 1, 0, "set by Dear:", set_by_offer=None, congestion=10)
    check(
        "gen", 1, 0, "Line 2 (bus 0 to bus 2) is at its limit of 50 MW", marginal=0, congestion=10
    )
    check("line", 2, 0, congestion=30, price_difference=20)
    check("line", 1, 0, free_flow=None)
    check = answers(net, network=False)
    check("bus", 2, 0, "set by Cheap", set_by_offer=None)


def test_an_outage_that_must_be_survived():
    net = two_buses()
    line(net, 0, 1, 60)
    hm.create_outage(net, "line", line(net, 0, 1, 80))
    check = answers(net)
    words = "would be at its limit of 60 MW after the loss of line 1"
    check("bus", 1, 0, words, set_by_offer=None, n_minus_1=30)
    check("line", 0, 0, n_minus_1=30)


def test_an_interface_held_at_one_value():
    net = two_buses()
    limit = hm.create_group_limit(net, min_value=-30, max_value=-30, name="Tie")
    hm.create_group_limit_term(net, limit, "line", line(net, 1, 0), "flow_mw")
    check = answers(net)
    check("bus", 1, 0, "Tie holds its sum", set_by_offer=None, group_congestion=30)
    net.group_limit["penalty_price"] = 5.0  # now it gives way, and the cheap offer serves all
    answers(net)("bus", 1, 0, "set by Cheap at bus 0", set_by_offer=None, group_congestion=5)


def test_a_dc_line_passes_the_price_on_until_it_is_full():
    net = two_buses()
    pp.create_dcline(net, 0, 1, 0, 20, 0, 1, 1, max_p_mw=150)
    check = answers(net)
    check("bus", 1, 0, "12.50 in hour 0, set by Cheap at bus 0", set_by_offer=None)
    check("dcline", 0, 0, "125 MW", marginal=0)
    net.dcline["max_p_mw"] = 50.0
    check = answers(net)
    check("bus", 1, 0, "set by Dear", set_by_offer=None)
    check("dcline", 0, 0, congestion=0.8 * 40 - 10)


def test_shortage_bids_and_a_bus_without_a_price():
    net = grid(2, periods=2)
    station(net, 100, 10)
    demand(net, [120, 80])
    hm.create_bid(net, "load", pp.create_load(net, 0, 0), 50, 70)
    check = answers(net, unserved_price_per_mwh=900)
    check("load", 0, 0, "20 MW of its demand is not served", unserved=900)
    check("bus", 0, 0, set_by_shortage=None)
    check("load", 1, 0, out_of_merit=830, bid=70)
    check("load", 0, 1, fixed=None)
    check("bus", 0, 1, set_by_bid=None)
    check("bus", 1, 1, no_price=None)


def test_a_ramp_sets_a_price_that_nobody_offers():
    net = grid(periods=2)
    station(net, 100, 10, ramp_up_mw_per_h=20, must_run=True)
    station(net, 100, 40)
    demand(net, [30, 80])
    check = answers(
        net
    )  # one more MW in the first hour lets the cheap one displace a MW in the second
    check("bus", 0, 0, "-20.00", set_by_limit=None)
