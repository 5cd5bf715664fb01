"""Fix and optimise, and the bound by parts, each without the other stages."""

import copy

import numpy as np
import pytest

import hydromarket as hm
from hydromarket.solve.clock import Clock
from hydromarket.solve.parallel import Worker
from hydromarket.solve.program.compile import compile_market
from hydromarket.solve.program.matrices import Point
from hydromarket.solve.program.parts import plant_parts
from hydromarket.solve.record import Record
from hydromarket.solve.search import improve, loop, tighten
from hydromarket.solve.search.sweeps import Sweep
from tests.markets import cleared, demand, grid, hours_of, plant, result, station


def river(n_rivers=1):
    """Each lake has water for 2.5 hours at the plant's only output. Gas costs 10, 50, 40, 20."""
    net = grid(periods=4)
    gas = station(net, 1000, 0)
    hm.create_market_profile(net, "offer", gas, "price_per_mwh", value=[10, 50, 40, 20])
    demand(net, 500)
    for _ in range(n_rivers):
        plant(net, hm.create_hydro_reservoir(net, 0, 10, hours_of(250)), min_p_mw=100)
    return net


ALL_GAS, SAVED_BY_A_RIVER = 500 * (10 + 50 + 40 + 20), 100 * (50 + 40)


def started_with(net, on):
    """A cleared copy in which station 1 is on in these periods."""
    start = copy.deepcopy(net)
    cleared(start)
    own = start.res_market_gen.element == 1
    start.res_market_gen.loc[own, "on"] = np.array(on, bool)
    return start


@pytest.fixture
def improving_alone(monkeypatch, thresholds):
    def search(kind):
        thresholds(heuristics_from_columns=0)
        monkeypatch.setattr(loop, "first_schedule", lambda *_: None)
        monkeypatch.setattr(loop, "tighten", lambda *_: None)
        monkeypatch.setattr(improve, "_FIRST_WORK_US", {kind: 1e6})

    return search


@pytest.mark.filterwarnings("ignore:the search stopped")
@pytest.mark.parametrize("kind", ["chains", "windows"])
def test_a_plant_moves_to_the_dear_hours(improving_alone, kind):
    net = river()
    start = started_with(net, [1, 0, 0, 1])
    improving_alone(kind)
    assert hm.clear(net, start=start).cost == pytest.approx(ALL_GAS - SAVED_BY_A_RIVER)
    assert result(net, "gen", "on")[:, 1].tolist() == [False, True, True, False]


@pytest.mark.filterwarnings("ignore:the search stopped")
def test_a_disputed_unit_is_switched_off(improving_alone):
    net = grid(periods=4)
    station(net, 100, 20)
    station(net, 100, 10, min_p_mw=10, no_load_price_per_h=600)
    demand(net, [30, 80, 80, 30])
    start = started_with(net, [1, 1, 1, 1])
    net.commitment["startup_price"], net.commitment["initial_on"] = 100.0, False
    improving_alone("disputed units")
    assert hm.clear(net, start=start).cost == pytest.approx(2 * 600 + 2 * (800 + 600) + 100)


def test_the_parts_losses_add_up_in_the_bound(monkeypatch, thresholds):
    """The relaxation gains a further half hour at 20 from each river, which none can have."""
    thresholds(heuristics_from_columns=0)
    monkeypatch.setattr(tighten, "_by_branching", lambda *_: pytest.fail("the gap was left open"))
    clearing = cleared(river(3), mip_gap=1e-6)
    assert -clearing.bound == pytest.approx(ALL_GAS - 3 * SAVED_BY_A_RIVER)


@pytest.mark.filterwarnings("ignore:the search stopped")
def test_a_part_lacks_its_unit_s_output_during_an_outage(improving_alone, thresholds):
    net = river()
    unit = station(net, 100, 30, min_p_mw=10, no_load_price_per_h=500)
    hm.create_market_profile(net, "gen", unit, "in_service", 3, False)
    start = started_with(net, [1, 0, 0, 1])
    improving_alone("chains")
    thresholds(window_columns=0)
    saved_by_the_unit = 100 * (20 + 10) - 2 * 500
    expected = ALL_GAS - SAVED_BY_A_RIVER - saved_by_the_unit
    assert hm.clear(net, start=start).cost == pytest.approx(expected)


def test_units_that_would_overfill_the_nights_share_out_the_stops():
    """Either night has room for one minimum of 60, and each unit may start only once."""
    net = grid(periods=5)
    demand(net, [200, 100, 200, 100, 200])
    for price in (10, 20):
        station(net, 100, price, min_p_mw=60, initial_on=True, max_startups=1)
    program = compile_market(hm.build(net)._market).program
    values = np.zeros(program.n_columns)
    values[program.units.on] = 1
    values[program.units.p_mw] = np.array([[100, 50, 100, 50, 100]]).T
    point = Point(0, values, np.zeros(len(program.rows)), values)
    sweep = Sweep(plant_parts(program), point, Worker(Record(program, 0), Clock(60)), 0.1)
    assert sweep.remove_surplus()
    assert sorted(sweep.values[program.units.on].T.tolist()) == [[1, 0, 1, 1, 1], [1, 1, 1, 0, 1]]
