import numpy as np
import pandapower as pp
import pytest

import hydromarket as hm
from hydromarket.model.quantities import NAMED
from hydromarket.tables.declaration.group_schema import QUANTITIES
from tests.extended import extended_market
from tests.markets import (
    account,
    broken,
    cleared,
    demand,
    faults,
    grid,
    line,
    near,
    plant,
    prices,
    result,
    station,
)


def limit(net, table, element, column, factor=1, **columns):
    index = hm.create_group_limit(net, **columns)
    hm.create_group_limit_term(net, index, table, element, column, factor)
    return index


def coal_and_gas(duration_h=(1, 2), p_mw=100):
    """Coal at 10 and gas at 30 could each serve the demand."""
    net = grid(1, len(duration_h), duration_h)
    station(net, 200, 10, name="coal")
    station(net, 200, 30, name="gas")
    demand(net, p_mw)
    return net


def outcome(net):
    """The first limit's value, excess and shadow price."""
    return np.array(
        [result(net, "group_limit", name)[:, 0] for name in ("value", "excess", "shadow_price")]
    )


def test_terms_may_name_what_the_model_has():
    assert {table: tuple(columns) for table, columns in NAMED.items()} == QUANTITIES


def test_limits_and_factors_with_profiles():
    """Coal gets 120 / 2, then 40 / 0.5. A unit of the sum swaps 1 / factor MW at 20."""
    net = coal_and_gas()
    limit(net, "gen", 0, "p_mw", 2, max_value=120)
    hm.create_market_profile(net, "group_limit", 0, "max_value", 1, 40)
    hm.create_market_profile(net, "group_limit_term", 0, "factor", 1, 0.5)
    assert cleared(net).cost == pytest.approx(600 + 1200 + 2 * (800 + 600))
    assert outcome(net) == near([[120, 40], [0, 0], [10, 40]])
    assert prices(net) == near([[30], [30]])


@pytest.mark.parametrize(
    ("penalty_price", "gas_mw", "shadow_price"), [(np.nan, 40, 20), (25, 40, 20), (5, 0, 5)]
)
def test_a_minimum_is_broken_where_that_is_cheaper(penalty_price, gas_mw, shadow_price):
    net = coal_and_gas()
    limit(net, "gen", 1, "p_mw", min_value=40, max_value=40, penalty_price=penalty_price)
    penalty = 3 * (40 - gas_mw) * shadow_price
    assert cleared(net).cost == pytest.approx(3 * (1000 + 20 * gas_mw) + penalty)
    assert outcome(net) == near([[gas_mw] * 2, [40 - gas_mw] * 2, [shadow_price] * 2])
    assert account(net, "group_limit", 0).cost == pytest.approx(penalty)


@pytest.mark.parametrize(
    ("pricing", "penalty_price", "cost", "expected"),
    [
        *((rule, np.nan, 6000, [210, 0, 100 / 3]) for rule in ("fixed", "relaxed", "convex_hull")),
        ("convex_hull", 10, 3900, [300, 90, 10]),
    ],
)
def test_an_emission_budget(pricing, penalty_price, cost, expected):
    """Each of 300 MWh emits 1 t from coal or 0.4 t from gas, so 210 t allow 150 MWh of coal."""
    net = coal_and_gas()
    hm.create_commitment(net, "gen", 0)
    columns = {"max_value": 210, "over": "horizon", "penalty_price": penalty_price}
    limit(net, "gen", [0, 1], "p_mw", [1, 0.4], **columns)
    assert cleared(net, pricing=pricing).cost == pytest.approx(cost)
    assert outcome(net) == near(np.transpose([expected] * 2))
    assert prices(net) == near([[10 + expected[2]]] * 2)


def test_a_station_held_back_has_lost_an_opportunity():
    net = coal_and_gas([1])
    limit(net, "gen", 0, "p_mw", max_value=60)
    cleared(net, lost_opportunity=True)
    assert account(net, "gen", 0).lost_opportunity == pytest.approx(140 * 20)


def test_a_unit_that_could_idle_is_still_switched_off():
    net = grid()
    for price in (10, 20, 50):
        station(net, 60, price, must_run=False)
    demand(net, 100)
    limit(net, "gen", [0, 1], "on", max_value=1)
    assert cleared(net).cost == pytest.approx(600 + 40 * 50)


def interface():
    """Of the power from bus 0 to bus 2, two thirds go directly. From bus 1 it is one third."""
    net = grid(3)
    station(net, 200, 10)
    station(net, 200, 40, 2)
    demand(net, 100, 2)
    for ends in ((0, 1), (1, 2), (0, 2)):
        line(net, *ends)
    limit(net, "line", 2, "flow_mw", max_value=40, name="north")
    return net


@pytest.mark.parametrize("shift_factors_from", [1, 1000])
def test_a_limit_on_flows_is_congestion(thresholds, shift_factors_from):
    thresholds(shift_factors_from_branches=shift_factors_from)
    assert cleared(net := interface()).cost == pytest.approx(600 + 1600)
    assert outcome(net) == near([[40], [0], [45]])
    assert result(net, "bus", "congestion_price_per_mwh") == near([[0, 15, 30]])
    assert account(net, "congestion_surplus").revenue == pytest.approx(40 * 45)


def test_options_leave_a_limit_out_whole_and_say_so():
    net = interface()
    hm.create_group_limit_term(net, 0, "gen", 0, "p_mw")
    with pytest.warns(hm.MarketWarning, match="group_limit 0 'north': left out.*network=False"):
        assert cleared(net, network=False).cost == pytest.approx(1000)
    assert np.isnan(outcome(net)).all()

    net = coal_and_gas([1])
    plant(net, hm.create_hydro_reservoir(net, 0, 9, 5))
    limit(net, "hydro_reservoir", 0, "release_m3_per_s", max_value=30)
    assert cleared(net).cost == pytest.approx(700)
    with pytest.warns(hm.MarketWarning, match="hydraulics=False"):
        assert cleared(net, hydraulics=False).cost == pytest.approx(0)


def test_an_element_out_of_service_counts_as_zero():
    net = interface()
    net.line.loc[2, "in_service"] = False
    assert cleared(net).cost == pytest.approx(1000)
    net.group_limit["min_value"] = 5.0
    with pytest.raises(hm.InfeasibleError, match="'north' is 5 short of its min_value"):
        hm.clear(net)


def test_every_quantity_at_once_as_added_costs_would_have_it():
    """A soft limit that is always exceeded is a price on its sum."""
    net, random = extended_market(1, periods=2), np.random.default_rng(0)
    pp.create_dcline(net, 3, 0, 0, 2, 0, 1, 1, max_p_mw=20)
    options = {"unserved_price_per_mwh": 900, "losses": False}
    model = hm.build(net, **options)
    for table, columns in QUANTITIES.items():
        for column in columns if len(net[table]) else ():
            factor, hours = random.uniform(0, 1, len(net[table])), net.period.duration_h.to_numpy()
            limit(net, table, net[table].index, column, factor, max_value=-500, penalty_price=2)
            model.add_cost(2 * hours @ (model.variable(table, column) @ factor + 500))
    expected = model.clear(mip_gap=0).welfare
    assert cleared(net, **options).welfare == pytest.approx(expected, rel=1e-8)


def test_refining_keeps_the_limit():
    net = grid()
    station(net, 100, 50)
    demand(net, 100)
    lake = hm.create_hydro_reservoir(net, 1, 9, 5)
    hydro = hm.create_hydro_plant(net, station(net, 45, 0), lake)
    hm.create_forebay_curve(net, lake, [1, 5, 9], [150, 157, 160])
    hm.create_tailrace_curve(net, hydro, [0, 100], [100, 103])
    hm.create_hydro_curve(net, hydro, [40, 40, 62, 62], [10, 50] * 2, [3, 17, 5, 27])
    limit(net, "hydro_plant", hydro, "discharge_m3_per_s", max_value=30)
    assert np.isfinite(cleared(net, refine=True).unrefined_welfare)
    assert result(net, "hydro_plant", "discharge_m3_per_s") == near([[30]])


@pytest.mark.parametrize("over", ["period", "horizon"])
def test_a_conflict_names_the_limit_and_what_is_in_its_way(over):
    net = coal_and_gas([1], p_mw=250)
    limit(net, "gen", 1, "p_mw", min_value=220, over=over, name="take or pay")
    with pytest.raises(hm.InfeasibleError, match="'take or pay' is 20 short") as caught:
        hm.clear(net)
    assert ("gen", 1) in zip(
        caught.value.conflicts.table, caught.value.conflicts.element, strict=True
    )


def test_verify_sums_again():
    net = coal_and_gas()
    limit(net, "gen", 0, "p_mw", max_value=60)
    limit(net, "gen", 1, "p_mw", min_value=90, over="horizon")
    cleared(net)
    net.group_limit.loc[0, "max_value"], net.group_limit.loc[1, "min_value"] = 50, 130
    found = hm.verify(net)
    assert found[["constraint", "element", "period", "size"]].to_numpy().tolist() == [
        ["min_value", 1, 1, 10],
        ["max_value", 0, 0, 10],
        ["max_value", 0, 1, 10],
    ]
    net.group_limit["penalty_price"] = 1.0
    net.group_limit_term["factor"] = 1.01
    assert broken(net) == {"value", "excess"}


def test_bad_input():
    net = coal_and_gas()
    index = hm.create_group_limit(net, 5, 1, over="horizon")
    with pytest.raises(hm.InputError, match="no quantity of a gen: it must be one of p_mw, on"):
        hm.create_group_limit_term(net, index, "gen", 0, "flow_mw")
    hm.create_market_profile(net, "group_limit", index, "max_value", 0, 3)
    assert faults(net)[0] == {("group_limit", 0, "min_value"), ("market_profile", 0, "element")}

    net = coal_and_gas()
    hm.create_group_limit(net, max_value=1)
    with pytest.warns(hm.MarketWarning, match="group_limit 0: has no group_limit_term"):
        cleared(net)
    storage = pp.create_storage(net, 0, 0, 10, controllable=False)
    hm.create_group_limit_term(net, 0, "storage", storage, "e_mwh")
    assert faults(net)[0] == {("group_limit_term", 0, "element")}


def rolled(net, lookahead_h=0):
    clearing = hm.clear_rolling(net, step_h=1, lookahead_h=lookahead_h, mip_gap=0)
    assert hm.verify(net).empty
    return clearing


def test_a_rolling_budget_is_kept_for_when_it_is_worth_most():
    net = coal_and_gas([1] * 4, p_mw=[10, 100, 100, 100])
    hm.create_market_profile(net, "offer", 1, "price_per_mwh", value=[60, 30, 50, 40])
    limit(net, "gen", 0, "p_mw", max_value=160, over="horizon")
    limit(net, "gen", 1, "p_mw", max_value=70)
    rolled(net)
    assert result(net, "gen")[:, 0] == near([10, 30, 90, 30])
    assert outcome(net)[0] == near([160] * 4)


def test_a_rolling_quota_is_met_before_an_outage():
    net = coal_and_gas([1] * 4)
    hm.create_market_profile(net, "offer", 1, "price_per_mwh", value=[40, 30, 30, 30])
    hm.create_market_profile(net, "gen", 1, "in_service", [2, 3], False)
    limit(net, "gen", 1, "p_mw", min_value=120, over="horizon")
    rolled(net)
    assert result(net, "gen")[:, 1] == near([20, 100, 0, 0])


@pytest.mark.parametrize("lookahead_h", [0, 1])
def test_a_rolling_penalty_is_paid_once_on_the_total(lookahead_h):
    """The first hours run ahead of the pace, but in the end only 50 of 200 MWh are too many."""
    net = coal_and_gas([1] * 3, p_mw=[100, 90, 10])
    limit(net, "gen", 0, "p_mw", max_value=150, over="horizon", penalty_price=5)
    assert rolled(net, lookahead_h).cost == pytest.approx(2000 + 50 * 5)
    assert outcome(net)[:2] == near([[200] * 3, [50] * 3])


def test_terms_follow_their_elements(tmp_path):
    net = interface()
    limit(net, "gen", [0, 1], "p_mw", max_value=100)
    hm.reindex_elements(net, "line", {2: 7})
    hm.reindex_elements(net, "group_limit", {0: 5})
    hm.write_tables(net, tmp_path / "day", wide=True)
    del net["group_limit"], net["group_limit_term"]
    hm.read_tables(net, tmp_path / "day")
    assert cleared(hm.merge_nets(net, interface())).cost == pytest.approx(2 * 2200)
    part = hm.select_subnet(net, [1, 2])
    assert part.group_limit.index.tolist() == [1]
    assert part.group_limit_term.element.tolist() == [1]
