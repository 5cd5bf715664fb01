"""Water is worth 36 a MWh, and the plant has enough of it to set the price."""

import pandapower as pp
import pytest

import hydromarket as hm
from hydromarket.solve.search import tighten


@pytest.fixture
def net(monkeypatch, thresholds):
    thresholds(held_units_from=0, heuristics_from_columns=0)
    monkeypatch.setattr(tighten, "by_simplex", lambda *_: pytest.fail("the gap was left open"))
    net = pp.create_empty_network()
    pp.create_load(net, pp.create_bus(net, 230), 100)
    hm.create_periods(net, 3)
    lake = hm.create_hydro_reservoir(net, 0, 20, 10, final_water_value_per_hm3=10_000)
    hm.create_offer(net, "gen", gen := pp.create_gen(net, 0, 0), 200, 0)
    hm.create_hydro_plane(net, hm.create_hydro_plant(net, gen, lake), 0, 1)
    return net


def unit(net, least_mw, most_mw, price, **commitment):
    gen = pp.create_gen(net, 0, 0, min_p_mw=least_mw, max_p_mw=most_mw)
    hm.create_offer(net, "gen", gen, most_mw, price)
    hm.create_commitment(net, "gen", gen, **commitment)
    return gen


def limit(net, gens, column, **columns):
    hm.create_group_limit_term(net, hm.create_group_limit(net, **columns), "gen", gens, column)


def test_units_start_and_stop_by_the_worth_of_water(net):
    unit(net, 30, 50, 30, startup_price=100, initial_on=False)
    unit(net, 20, 50, 50, initial_on=True)
    obliged = unit(net, 10, 50, 60, initial_on=False)
    limit(net, [obliged], "p_mw", min_value=5, max_value=40, penalty_price=1000)
    clearing = hm.clear(net, mip_gap=1e-6)
    assert hm.get_result(net, "gen", "p_mw").round(6).to_numpy().tolist() == [[40, 50, 0, 10]] * 3
    assert -clearing.bound == pytest.approx(100 + 3 * (40 * 36 + 50 * 30 + 10 * 60))
    assert hm.get_result(net, "bus", "price_per_mwh")[0].tolist() == pytest.approx([36] * 3)


def test_the_configurations_of_one_plant_are_solved_together(net):
    """Their relaxation gives 45 MW, but the largest that fits the limit has 40."""
    gens = [unit(net, p_mw, p_mw, 30, initial_on=False) for p_mw in range(10, 80, 10)]
    limit(net, gens, "on", max_value=1)
    limit(net, gens, "p_mw", max_value=45)
    clearing = hm.clear(net, mip_gap=1e-6)
    assert hm.verify(net).empty
    assert -clearing.bound == pytest.approx(3 * (40 * 30 + 60 * 36))
    assert clearing.cost == pytest.approx(3 * (40 * 30 + 60 * 36))
