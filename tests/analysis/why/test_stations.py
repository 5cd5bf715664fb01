"""Why thermal stations run as they do."""

import pandapower as pp

import hydromarket as hm
from hydromarket.analysis.why.facts import Facts
from tests.analysis.why.answers import answers, assert_answer, at_prices
from tests.markets import demand, grid, station


def test_merit_block_by_block():
    net = at_prices(5, 15, 40)
    station(net, [20, 30], [10, 30], name="Gas")
    pp.create_sgen(net, 0, 7)
    station(net, 10, 1)
    net.gen.loc[2, "in_service"] = False
    station(net, [20, 30], [20, 60])
    hm.create_market_profile(net, "gen", 3, "max_p_mw", value=[50, 50, 20])
    check = answers(net)
    check("gen", 1, 0, "price of 5.00 is below its offer of 10.00", out_of_merit=-5)
    check("gen", 1, 1, "below its offer of 30.00", between_blocks=5, offer=10)
    check("gen", 1, 2, "maximum of 50 MW in hour 2", max_output=10, offer=30)
    check("gen", 0, 1, "473 MW", marginal=0, offer=15)
    check("gen", 3, 2, max_output=20, offer=20)
    check("sgen", 0, 1, "7 MW", fixed=None)
    check("gen", 2, 1, out_of_service=None)


def test_pandapower_costs_and_exports():
    net = at_prices(25)
    pp.create_pwl_cost(
        net, pp.create_gen(net, 0, 0, min_p_mw=0, max_p_mw=50), "gen", [[0, 20, 10], [20, 50, 30]]
    )
    pp.create_poly_cost(net, pp.create_ext_grid(net, 0, min_p_mw=-40, max_p_mw=40), "ext_grid", 60)
    check = answers(net)
    check("gen", 1, 0, "20 MW", between_blocks=15, offer=10)
    check("ext_grid", 0, 0, "takes 40 MW", min_output=-35, offer=60)


def test_ramps_hold_only_in_the_direction_that_they_bind():
    net = at_prices(50, 50, 19, 0)
    station(
        net,
        100,
        20,
        ramp_up_mw_per_h=30,
        ramp_down_mw_per_h=10,
        initial_on=True,
        initial_p_mw=10,
        must_run=True,
    )
    check = answers(net)  # 40, 70, 60, 50: a MW more in hour 1 gains 30, and loses 1 and 20 later
    check("gen", 1, 0, "rise by at most 30 MW from the 10 MW before", ramp=30)
    causes = check("gen", 1, 2, "fall by at most 10 MW from the 70 MW", ramp=-1)
    assert [each.cause for each in causes] == ["ramp", "must_run", "offer"]


def test_start_and_stop_ramps():
    net = at_prices(50, 50, 50, -500)
    station(net, 100, 20, min_p_mw=10, startup_ramp_mw=30, shutdown_ramp_mw=40, initial_on=False)
    check = answers(net)
    check("gen", 1, 0, "only 30 MW", startup_ramp=30)
    check("gen", 1, 2, "only from 40 MW", shutdown_ramp=30)
    check("gen", 1, 3, "is off", out_of_merit=-520)


def test_what_keeps_a_unit_off_in_the_money():
    net = at_prices(0, 30, 30, 0, 0)
    rules = {"min_p_mw": 50, "initial_on": False}
    station(net, 50, 20, startup_price=1500, **rules)
    station(net, 50, 20, no_load_price_per_h=600, **rules)
    station(net, 50, 20, min_up_h=4, **rules)
    station(net, 50, 20, min_down_h=5, initial_duration_h=1, **rules)
    station(net, 50, 20, max_startups=0, **rules)
    hm.create_startup_step(net, "gen", station(net, 50, 20, initial_duration_h=9, **rules), 8, 1200)
    check = answers(net)
    run = "hours 1 to 2, would earn at most 1,000.00, against a start-up price of 1,500.00"
    check("gen", 1, 1, run, startup_price=10, offer=20)
    check("gen", 2, 1, "500.00 an hour, and being on costs 600.00", no_load=10)
    check("gen", 3, 1, "must stay on for 4 h", min_up=10)
    check("gen", 4, 1, "off for 1 h as the horizon began", min_down=10)
    check("gen", 5, 1, max_startups=10)
    check("gen", 6, 1, "start-up price of 1,200.00", startup_price=10)
    assert len(check("gen", 4, 0, out_of_merit=-20, offer=20)) == 2  # no limit pushes


def test_what_keeps_a_unit_on_at_a_loss():
    net = at_prices(50, 15, 50)
    for rule in ({"must_run": True}, {"startup_price": 300}, {"min_down_h": 2}):
        station(net, 50, 20, min_p_mw=10, initial_on=True, **rule)
    station(net, 50, 20, min_p_mw=10, initial_on=False, min_up_h=2)
    check = answers(net)
    check("gen", 1, 1, "minimum of 10 MW", min_output=-5, must_run=None)
    stop = "would save at most 50.00, against a start-up price of 300.00"
    check("gen", 2, 1, stop, min_output=-5, startup_price=None)
    check("gen", 3, 1, "must stay off for 2 h", min_output=-5, min_down=None)
    check("gen", 4, 1, "started in hour 0", min_output=-5, min_up=None)


def test_a_choice_that_prices_do_not_explain_is_called_so():
    net = grid()
    demand(net, 35)
    station(net, 50, 50, min_p_mw=10, startup_price=100, initial_on=False)
    station(net, 50, 10, min_p_mw=50, startup_price=100, initial_on=False)
    check = answers(net)
    check("gen", 1, 0, "earn at most 2,000.00", on_off_choice=40, gap=None)
    check("gen", 1, 0, "lower their output by only 25 MW", on_off_choice=40)
    check = answers(net, pricing="convex_hull")  # 10 + 100 / 50
    check("gen", 0, 0, "convex hull prices do not support", pricing_rule=-38)
    check("bus", 0, 0, "12.00", pricing_rule=None)


def test_trajectories():
    net = at_prices(0, 90, 0)
    station(net, 50, 20, min_p_mw=30, initial_on=False)
    for kind, p_mw in (("startup", 5), ("shutdown", 8)):
        hm.create_trajectory(net, "gen", 1, kind, 1, p_mw)
    check = answers(net)
    check("gen", 1, 0, "start-up trajectory, to be on in hour 1", trajectory=None)
    check("gen", 1, 2, "shut-down trajectory", trajectory=None)


def test_reserve_costs_the_energy_that_it_displaces():
    net = at_prices(50)
    station(net, 100, 20)
    hm.create_power_reserve_offer(
        net, "gen", 1, hm.create_power_reserve(net, "up", 25), price_per_mwh=2
    )
    check = answers(net)
    check("gen", 1, 0, "25 MW for power reserve 0 at a price of 32.00", reserve=30)


def test_group_limits_charge_their_shadow_price_times_the_factor():
    net = at_prices(50)
    for limits, price in (
        ({"max_value": 60}, 20),
        ({"min_value": 60}, 70),
        ({"min_value": 60, "max_value": 60}, 40),
    ):
        gen, limit = station(net, 100, price), hm.create_group_limit(net, **limits)
        hm.create_group_limit_term(net, limit, "gen", gen, "p_mw", factor=2)
    check = answers(net)
    check("gen", 1, 0, "shadow price of 15.00", marginal=0, offer=20, group_limit=30)
    check("gen", 2, 0, "its minimum of 60", marginal=0, offer=70, group_limit=-20)
    check("gen", 3, 0, "holds its sum at 60", group_limit=10, offer=40)


def test_an_added_constraint_is_left_unexplained():
    net = at_prices(50)
    station(net, 100, 20)
    model = hm.build(net)
    model.add_constraint(model.variable("gen", "p_mw", 1) <= 40)
    model.clear()
    assert_answer(Facts(net), "gen", 1, 0, "leaves 30.00 per MWh unexplained", unexplained=30)


def test_block_orders():
    net = at_prices(10, 40)
    for price in (20, 30):
        hm.create_block_order(net, "gen", pp.create_gen(net, 0, 0), 10, price, 0, 1)
    hm.create_block_order(net, "gen", pp.create_gen(net, 0, 0), 600, 15, 0, 1)
    check = answers(net)
    check("block_order", 0, 0, "mean price of 25.00", in_merit=5)
    check("block_order", 1, 0, "rejected", out_of_merit=-5)
    check("block_order", 2, 0, "forgoes 12,000.00", on_off_choice=10)
    check("gen", 1, 0, "Block order 0 is accepted", block_order=None)
