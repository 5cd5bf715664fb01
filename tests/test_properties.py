"""What must hold on any market."""

import copy

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hydromarket as hm
from oracle.random_markets import random_market
from tests.markets import cleared

# Random offers may reach beyond max_p_mw.
pytestmark = pytest.mark.filterwarnings("ignore:offer .*can never be accepted")
seeds = st.integers(100, 10_000)


def optimum(net):
    try:
        return cleared(net).welfare
    except hm.InfeasibleError:
        return -np.inf


@given(
    seeds, st.lists(st.sampled_from([0.25, 0.5, 1.0, 1.5]), min_size=6, max_size=6), st.floats(0, 3)
)
def test_schedules_verify_with_unequal_periods_and_any_delay(seed, durations_h, delay_h):
    net = random_market(seed)
    net.period["duration_h"] = durations_h[: len(net.period)]
    if "cascade_link" in net:
        net.cascade_link["delay_h"] = delay_h
    try:
        hm.clear(net, mip_gap=0.01)
    except hm.InfeasibleError as error:
        assert error.conflicts["size"].notna().any()
    else:
        assert hm.verify(net).empty


@given(seeds)
def test_numbering_block_splitting_and_base_power_change_nothing(seed):
    net = random_market(seed)
    other, random = copy.deepcopy(net), np.random.default_rng(seed)
    for table in ("bus", "gen", "load", "line", "hydro_reservoir", "hydro_plant"):
        new = random.choice(50, len(other[table]), replace=False)
        hm.reindex_elements(other, table, dict(zip(other[table].index, new, strict=True)))
    for table in ("offer", "bid"):
        halves = other[table].assign(p_mw=other[table].p_mw / 2)
        other[table] = halves.loc[halves.index.repeat(2)].reset_index(drop=True)
    other.gen = other.gen.iloc[::-1, ::-1]
    other.sn_mva *= 7
    assert optimum(other) == pytest.approx(optimum(net), rel=1e-7)


LOOSENINGS = [
    ("line", "max_i_ka", 2),
    ("gen", "min_p_mw", 0.5),
    ("commitment", "ramp_up_mw_per_h", 2),
    ("commitment", "min_down_h", 0),
    ("commitment", "max_startups", np.nan),
    ("hydro_reservoir", "min_final_volume_hm3", np.nan),
    ("hydro_reservoir", "release_ramp_m3_per_s_per_h", 2),
    ("hydro_reservoir", "min_spill_m3_per_s", 0),
]


@given(seeds, st.sampled_from(LOOSENINGS))
def test_loosening_a_limit_never_lowers_the_optimum(seed, loosening):
    table, column, factor = loosening
    net = random_market(seed)
    before = optimum(net)
    net[table][column] = pd.to_numeric(net[table].get(column, np.nan)) * factor
    assert optimum(net) >= before - 1e-7 * abs(before)
