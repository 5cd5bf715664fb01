"""Why hydro plants, pumps and storages run as they do. At 1 MW per m3/s, a MWh takes 0.0036 hm3."""

import pandapower as pp

import hydromarket as hm
from tests.analysis.why.answers import answers, at_prices
from tests.markets import demand, grid, hours_of, plant, station


def lake(net, worth_per_mwh, **limits):
    return hm.create_hydro_reservoir(
        net, 0, 100, 50, final_water_value_per_hm3=worth_per_mwh / 0.0036, **limits
    )


def test_the_sentence_of_a_plant_that_is_off():
    net = at_prices(31.2)
    net["currency"] = "BRL"
    plant(net, lake(net, 9.4), price=28, name="Furnas", min_p_mw=10)
    hm.clear(net)
    answer = hm.why(net, "hydro_plant", "Furnas", 0)
    assert answer.causes.sentence[0] == (
        "Furnas is off in hour 0: the price of 31.20 BRL/MWh is below its offer of 28.00 plus 9.40 "
        "for its water."
    )
    assert " ".join(str(answer).split()) == " ".join(answer.causes.sentence)
    assert repr(answer) == str(answer) and max(map(len, str(answer).splitlines())) <= 88


def test_water_counts_where_and_when_it_arrives():
    net = at_prices(50, 50, 50)
    net.period["duration_h"] = [1, 2, 1]
    upper, lower = lake(net, 30), lake(net, 12)
    plant(net, upper, mw_per_m3_per_s=2, price=5)
    hm.create_cascade_link(net, upper, lower, 1.5)
    # The lower one is full until it can keep more in the last period, so earlier water is lost.
    hm.create_market_profile(net, "hydro_reservoir", lower, "max_volume_hm3", value=[50, 50, 100])
    check = answers(net)
    check("gen", 1, 0, max_output=30, offer=5, water=30 / 2)
    check("gen", 1, 1, "1 partly after the horizon", max_output=34.5, water=(30 - 0.75 * 12) / 2)
    check("gen", 1, 2, "1 after the horizon", max_output=36, water=(30 - 12) / 2)
    check("hydro_reservoir", upper, 0, "8,333.33", water_value=None, final_value=None)


def test_scarce_water_sets_the_price():
    net = grid()
    demand(net, 60)
    plant(net, lake(net, 20), price=5, name="Dam")
    check = answers(net)
    check("gen", 0, 0, marginal=0, offer=5, water=20)
    check("bus", 0, 0, "set by Dam", set_by_water=None)


def test_limits_on_the_release():
    net = at_prices(10, 50)
    for limits in (
        {"min_release_m3_per_s": 40, "max_release_m3_per_s": 70},
        {"release_ramp_m3_per_s_per_h": 20, "initial_release_m3_per_s": 10},
    ):
        plant(net, lake(net, 20, **limits), price=5)
    plant(net, lake(net, 20, min_release_m3_per_s=150), price=5)
    check = answers(net)
    check("gen", 1, 0, "must release at least 40 m3/s", release_limit=-15, water=20)
    check("gen", 1, 1, "may release at most 70 m3/s", release_limit=25, water=20)
    check("gen", 2, 0, "rise by at most 20 m3/s to the 50 m3/s", release_ramp=-15)
    check("gen", 3, 0, "and spills 50 m3/s", max_output=5, water=0)


def test_head_and_forbidden_zones():
    net = at_prices(50)
    for level_m in (75, 40):
        reservoir = hm.create_hydro_reservoir(net, 0, 100, level_m)
        hm.create_forebay_curve(net, reservoir, [0, 100], [0, 100])
        index = hm.create_hydro_plant(net, station(net, 200, 5), reservoir)
        hm.create_tailrace_curve(net, index, 0, 0)
        hm.create_hydro_curve(net, index, [50, 50, 100, 100], [10, 100] * 2, [4, 40, 8, 80])
    gen = station(net, [50, 50], [10, 70])
    index = hm.create_hydro_plant(net, gen, lake(net, 0))
    hm.create_hydro_curve(net, index, 100, [0, 100], [0, 100])
    hm.create_forbidden_zone(net, index, 45, 80)
    check = answers(net)
    # 0.36 hm3 leave, so the mean level falls by 0.18 m. One more hm3 raises it by 0.5 m, for
    # 0.4 MW that earn 45 each. On the cell's upper surface the last m3/s gives 0.4 MW.
    water = 0.4 * 45 * 0.0036 / 0.4
    check(
        "gen",
        1,
        0,
        "can give no more at a head of 74.82 m",
        head=45 - water,
        water=water,
    )
    check("gen", 2, 0, "40 m is outside the 50 to 100 m", head=None)
    check("gen", 3, 0, "between 45 and 80 MW", forbidden_zone=40)


def test_planes():
    net = at_prices(15, 30, 60)
    index = hm.create_hydro_plant(
        net, station(net, 200, 0), lake(net, 20), max_discharge_m3_per_s=100
    )
    hm.create_hydro_plane(net, index, [0, 30], [1, 0.5])
    check = answers(net)
    check("gen", 1, 0, out_of_merit=-5, water=20)
    check("gen", 1, 1, "runs at 60 MW", curve_point=10, water=20)
    check("gen", 1, 2, "100 m3/s", max_discharge=20, water=40)


def test_a_pump_pays_what_the_water_is_worth():
    net = at_prices(10, 50)
    hm.create_hydro_pump(
        net, pp.create_load(net, 0, 0), lake(net, 40), 20, 0.5, from_reservoir=lake(net, 10)
    )
    check = answers(net)
    check("load", 1, 0, max_output=-5, water=15)
    check("load", 1, 1, out_of_merit=35, water=15)


def test_a_storage_weighs_the_price_against_other_periods():
    net = at_prices(10, 20, 22, 50)
    pp.create_storage(
        net, 0, 0, 12, soc_percent=0, min_p_mw=-20, max_p_mw=10, charge_efficiency_percent=80
    )
    check = answers(net)  # it takes 10 MW and 5 MW, and sells the 12 MWh in the last hour
    check("storage", 0, 0, "price of 20.00 in hour 1", max_power=-10)
    check("storage", 0, 1, "charges 5 MW", full=None)
    check("storage", 0, 3, "discharges 12 MW", empty=None)


def test_a_shortage_sets_the_price_that_gives_scarce_water_its_value():
    net = grid(periods=2)
    demand(net, [60, 60])
    plant(net, hm.create_hydro_reservoir(net, 0, 9, hours_of(90)), name="Dam")
    check = answers(net, unserved_price_per_mwh=500)
    for period in (0, 1):
        assert "Dam" not in check("bus", 0, period, "500.00", set_by_shortage=None)[0].sentence


def test_a_plant_without_a_store_follows_the_river_and_not_the_price():
    net = grid()
    demand(net, 80)
    plant(net, hm.create_hydro_reservoir(net, 0, 0, 0, inflow_m3_per_s=30), price=2, name="Weir")
    plant(net, lake(net, 20), price=5, name="Dam")
    check = answers(net)
    check("gen", 0, 0, "uses all that arrives", inflow=0, offer=2, water=23)
    check("bus", 0, 0, "set by Dam:", set_by_water=None)
