"""Reservoir limits that may be broken. Here an hour of 1 m3/s beyond a limit costs 360."""

import copy

import numpy as np
import pytest

import hydromarket as hm
from tests.markets import (
    account,
    broken,
    cleared,
    demand,
    grid,
    hours_of,
    near,
    plant,
    prices,
    result,
    station,
)
from tests.model.water.test_forced_spill import river

PRICE = 1e5


def lake(least, most, initial, periods=2, duration_h=1.0, **columns):
    """Volumes are in hours of 1 m3/s."""
    net = grid(1, periods, duration_h)
    station(net, 500, 50)
    demand(net, 100)
    volumes_hm3 = map(hours_of, (least, most, initial))
    hm.create_hydro_reservoir(net, *volumes_hm3, **{"penalty_price_per_hm3": PRICE} | columns)
    return net


def breaking(net, words):
    with pytest.warns(hm.MarketWarning, match=words):
        return cleared(net)


def excess(net):
    """Of the volume in hours of 1 m3/s, and of the release."""
    volume_hm3 = result(net, "hydro_reservoir", "volume_excess_hm3")
    return np.hstack(
        [volume_hm3 / 0.0036, result(net, "hydro_reservoir", "release_excess_m3_per_s")]
    )


def test_limits_that_can_be_kept_are_kept_in_silence():
    net = lake(20, 100, 80)
    plant(net, 0)
    assert cleared(net).cost == pytest.approx(140 * 50)
    assert excess(net) == near(np.zeros((2, 2)))


def test_a_release_pays_by_the_hm3_and_takes_no_water_that_is_not_there():
    net = lake(0, 100, 30, 1, 2.0, min_release_m3_per_s=50)
    clearing = breaking(net, "reservoir 0 breaks min_release_m3_per_s by up to 35 m3/s in period 0")
    assert clearing.cost == pytest.approx(200 * 50 + 70 * 360)
    assert excess(net) == near([[0, 35]])
    assert account(net, "hydro_reservoir", 0).cost == pytest.approx(70 * 360)
    assert result(net, "hydro_reservoir", "water_value_per_hm3") == near([[PRICE]])


def test_a_volume_pays_in_every_period_whatever_its_length(tmp_path):
    net = lake(50, 100, 20, 2, 0.5, inflow_m3_per_s=20)
    clearing = breaking(net, "min_volume_hm3 by up to 0.072 hm3 in periods 0-1")
    assert clearing.cost == pytest.approx(100 * 50 + (20 + 10) * 360)
    page = hm.report(net, tmp_path / "day.html").read_text(encoding="utf-8")
    assert "Volumes beyond their limits" in page
    assert "Releases beyond their limits" not in page


def test_a_flood_is_released_at_once_and_stored_at_the_end():
    """Stored water would pay twice in the first period. The limit on spill stays hard."""
    net = lake(0, 100, 100, inflow_m3_per_s=50, max_release_m3_per_s=10, max_spill_m3_per_s=30)
    net.hydro_reservoir["final_water_value_per_hm3"] = 1.0
    breaking(net, "max_volume_hm3(.|\n)*max_release_m3_per_s")
    assert excess(net) == near([[20, 20], [60, 0]])


@pytest.mark.parametrize(("final", "paid"), [(70, 50), (10, 30), (130, 110)])
def test_the_last_period_pays_for_the_higher_least_volume(final, paid):
    net = lake(50, 100, 20, 1, min_final_volume_hm3=hours_of(final))
    clearing = breaking(net, "min_final_volume_hm3" if final > 50 else "min_volume_hm3")
    assert clearing.cost == pytest.approx(100 * 50 + paid * 360)


def test_a_cheap_limit_gives_way_and_sets_the_price():
    net = lake(200, 300, 200, 1, penalty_price_per_hm3=10_000)
    plant(net, 0, 150)
    breaking(net, "min_volume_hm3")
    assert prices(net) == near([[36]])


def test_a_plant_runs_at_a_head_below_the_limits():
    """The level is 100 m + 1 m a hm3. At the mean volume of 4.82 it gets 104.82% of 80 MW."""
    net = grid()
    station(net, 500, 50)
    demand(net, 200)
    hm.create_hydro_reservoir(net, 8, 10, 5, penalty_price_per_hm3=1)
    index = hm.create_hydro_plant(net, station(net, 100, 0), 0)
    hm.create_hydro_curve(net, index, [100, 100, 110, 110], [50, 100] * 2, [40, 80, 44, 88])
    hm.create_forebay_curve(net, 0, [0, 10], [100, 110])
    hm.create_tailrace_curve(net, index, 0, 0)
    breaking(net, "min_volume_hm3")
    assert result(net, "hydro_plant") == near([[83.856]])


@pytest.mark.filterwarnings("ignore:limits are broken")
@pytest.mark.parametrize("seed", range(3))
def test_derived_rows_cut_off_no_schedule(seed):
    """Limits that cost next to nothing to break are as good as none."""
    net = river("chain", seed)
    free = copy.deepcopy(net)
    limits = ["min_volume_hm3", "max_volume_hm3", "min_release_m3_per_s", "max_release_m3_per_s"]
    free.hydro_reservoir.loc[1:, limits] = [0, 100, 0, np.nan]
    net.hydro_reservoir.loc[1:, "penalty_price_per_hm3"] = 1e-3
    assert cleared(net).welfare == pytest.approx(cleared(free).welfare, abs=0.1)


def test_verify_checks_the_excess_and_its_price():
    net = lake(0, 100, 30, 1, min_release_m3_per_s=50)
    breaking(net, "min_release")
    net.hydro_reservoir["penalty_price_per_hm3"] = 2 * PRICE
    assert broken(net) == {"cost", "welfare"}
    net.hydro_reservoir["min_release_m3_per_s"] = 60.0
    assert "release_excess_m3_per_s" in broken(net)
    net.hydro_reservoir["penalty_price_per_hm3"] = np.nan
    assert "min_release_m3_per_s" in broken(net)


def test_rolling_pays_for_real_limits_alone():
    """The first day must release 40 and falls behind the pace. The end is 40 short of 100."""
    net = lake(0, 200, 100, min_final_volume_hm3=hours_of(100))
    plant(net, 0)
    hm.create_market_profile(net, "hydro_reservoir", 0, "min_release_m3_per_s", value=[40, 0])
    with pytest.warns(hm.MarketWarning, match="min_final_volume_hm3 by up to 0.144 hm3"):
        clearing = hm.clear_rolling(net, step_h=1, lookahead_h=0)
    assert clearing.cost == pytest.approx(160 * 50 + 40 * 360)
    assert excess(net) == near([[0, 0], [40, 0]])
    assert not broken(net)


def test_an_empty_reservoir_is_still_a_conflict():
    net = lake(20, 100, 30, 1, withdrawal_m3_per_s=50)
    with pytest.raises(hm.InfeasibleError, match=r"0\.072 hm3 short even when empty") as caught:
        hm.clear(net)
    assert "held by its min_volume_hm3" not in str(caught.value)


def test_a_price_below_the_value_of_the_water_is_doubted():
    net = lake(0, 100, 30, final_water_value_per_hm3=2 * PRICE)
    with pytest.warns(hm.MarketWarning, match="no more than the water's final value"):
        hm.build(net)
