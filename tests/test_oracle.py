"""The tight model against the paper's equations as printed, on random small markets."""

import numpy as np
import pytest

import hydromarket as hm
from oracle.literal import middle_head_m, solve_literal
from oracle.random_markets import random_market
from tests.markets import cleared


@pytest.mark.parametrize("seed", [*range(24), 48])
def test_optimum_is_the_papers(seed):
    net = random_market(seed)
    assert cleared(net, loss_segments=10).welfare == pytest.approx(
        solve_literal(net).welfare, rel=1e-7
    )


@pytest.mark.parametrize("switch", ["network", "losses", "hydraulics"])
@pytest.mark.parametrize("seed", [30, 31])
def test_each_switch_drops_what_the_paper_drops(seed, switch):
    net = random_market(seed)
    expected = solve_literal(net, **{switch: False}).welfare
    assert cleared(net, loss_segments=10, **{switch: False}).welfare == pytest.approx(
        expected, rel=1e-7
    )


@pytest.mark.parametrize("seed", range(8))
def test_prices_and_water_values_lie_between_finite_differences(seed):
    net = random_market(seed)
    welfare = cleared(net, loss_segments=10).welfare
    head_m = hm.get_result(net, "hydro_plant", "head_m")
    above = head_m - middle_head_m(net)
    fixed = {
        "on": hm.get_result(net, "gen", "on").astype(float),
        # On the middle curve either quadrangle may have been fixed, so that binary is left free.
        "upper_quadrangle": (above > 0).astype(float).where(above.abs() > 1e-6),
    }

    def gain(**extra):
        outcome = solve_literal(net, **fixed, **extra)
        return -np.inf if outcome.status == "infeasible" else outcome.welfare - welfare

    random = np.random.default_rng(seed)
    period, bus, lake = (
        random.choice(table.index) for table in (net.period, net.bus, net.hydro_reservoir)
    )
    step_mw, step_hm3 = 0.01, 1e-4
    energy_mwh = step_mw * net.period.duration_h[period]
    price = hm.get_result(net, "bus", "price_per_mwh").loc[period, bus]
    left, right = (
        gain(extra_load_mw={(period, bus): s * step_mw}) / (-s * energy_mwh) for s in (-1, 1)
    )
    assert left - 1e-3 <= price <= right + 1e-3
    value = hm.get_result(net, "hydro_reservoir", "water_value_per_hm3").loc[period, lake]
    left, right = (
        gain(extra_water_hm3={(period, lake): s * step_hm3}) / (s * step_hm3) for s in (-1, 1)
    )
    assert right - 0.1 <= value <= left + 0.1


@pytest.mark.parametrize("seed", range(2))
def test_optimum_with_outages_is_the_oracles(seed):
    net, random = random_market(seed), np.random.default_rng(seed)
    net.commitment["must_run"] = False
    for gen in net.commitment.element:
        column = random.choice(["in_service", "max_p_mw"])
        hm.create_market_profile(net, "gen", gen, column, random.choice(net.period.index), 0)
    assert cleared(net, loss_segments=10).welfare == pytest.approx(
        solve_literal(net).welfare, rel=1e-7
    )
