"""The rows of forced spill cut off no schedule, and keep the dry season's relaxation tight."""

import itertools

import highspy
import numpy as np
import pandapower as pp
import pytest

import hydromarket as hm
from hydromarket.solve.clock import Clock
from hydromarket.solve.linear.highs import add_rows, new_highs
from hydromarket.solve.program.compile import compile_market
from tests.markets import grid, station

# Links as (from, to), and the reservoir of each of three plants.
SHAPES = {
    "chain": ([(0, 1), (1, 2)], [0, 1, 2]),
    "confluence": ([(0, 2), (1, 2)], [0, 1, 2]),
    "shared reservoir": ([(0, 1), (1, 2)], [0, 1, 1]),
    "gap in the chain": ([(0, 1), (1, 2)], [0, 2, 2]),
}


def river(shape, seed):
    """Three periods, with or without unequal lengths, split delays, a pump and a diversion."""
    random, (links, reservoirs) = np.random.default_rng(seed), SHAPES[shape]
    net = grid(1, 3, random.choice([0.5, 1, 1.5], 3) if seed % 2 else 1)
    for lake in range(3):
        room_hm3 = 2 if lake == 0 else random.choice([0, 0, 0.02])
        hm.create_hydro_reservoir(
            net,
            min_volume_hm3=10 - room_hm3,
            max_volume_hm3=10 + room_hm3,
            initial_volume_hm3=10,
            inflow_m3_per_s=random.uniform(10, 20),
            min_release_m3_per_s=random.uniform(0, 8),
            max_release_m3_per_s=300,
            release_ramp_m3_per_s_per_h=random.choice([np.nan, 25, 45]),
        )
    for ends in links:
        delay_h = random.choice([0, 0, 0.25, 1])
        hm.create_cascade_link(net, *ends, delay_h=delay_h, initial_flow_m3_per_s=15)
    if seed % 3 == 1:
        load = pp.create_load(net, 0, 0)
        hm.create_hydro_pump(net, load, 0, 10, 0.8, from_reservoir=1)
    if seed % 3 == 2:
        hm.create_cascade_link(net, 1, 2, carries="diversion", max_flow_m3_per_s=10)
    for lake in reservoirs:
        least = random.uniform(40, 110)
        plant = hm.create_hydro_plant(net, station(net, 150, 1, min_p_mw=least), lake)
        hm.create_hydro_curve(net, plant, 110, [20, 150], [20, 150])
    hm.create_bid(net, "load", pp.create_load(net, 0, 0), 500, 50)
    return net


def worst_excesses(net):
    """For each on/off pattern that is feasible without the rows: by how much it can break each."""
    compiled = compile_market(hm.build(net)._market)
    program, forced = compiled.program, compiled.rows_of(["forced_spill"])
    rows, on = program.rows[forced], compiled.columns["on"].ravel()
    highs = new_highs(0 * program.cost, 0, program.lower, program.upper, Clock(np.inf))
    highs.setOptionValue("presolve", "off")
    add_rows(highs, program.rows[~forced])
    everything, dense = np.arange(program.n_columns), rows.matrix.toarray()
    for pattern in itertools.product((0.0, 1.0), repeat=len(on)):
        highs.changeColsBounds(len(on), on, np.array(pattern), np.array(pattern))
        for row, upper in zip(dense, rows.upper, strict=True):
            highs.changeColsCost(len(row), everything, -row)
            highs.run()
            if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
                break
            yield -highs.getObjectiveValue() - upper


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("shape", SHAPES)
def test_no_pattern_can_break_a_row(shape, seed):
    excesses = list(worst_excesses(river(shape, seed)))
    assert len(excesses) > 10
    assert max(excesses) < 1e-6


def relaxed_welfare(net):
    program = compile_market(hm.build(net, network=False)._market).program
    highs = new_highs(program.cost, program.offset, program.lower, program.upper, Clock(np.inf))
    add_rows(highs, program.rows)
    highs.run()
    return -highs.getObjectiveValue()


def test_the_dry_season_keeps_its_bound():
    """Release 0.1.0 relaxed to 45,579,132. A separate trial of these rows took off 0.445% of the
    cost, which is over 1,030,000.
    """
    assert relaxed_welfare(hm.networks.rts24(season="dry")) < 45_579_132 - 0.00445 * 1_030_000
