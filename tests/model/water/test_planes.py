"""Plants with planes, and limits on discharge. Unless stated, other power costs 50."""

import numpy as np
import pandapower as pp
import pytest

import hydromarket as hm
from tests.markets import (
    broken,
    cleared,
    demand,
    faults,
    grid,
    hours_of,
    near,
    plant,
    prices,
    result,
    station,
)


def market(water, price=(50,), load_mw=200, **lake):
    """A thermal station, and a reservoir with that many hours of 1 m3/s."""
    net = grid(1, len(price))
    hm.create_offer(net, "gen", pp.create_gen(net, 0, 0), 500, price, period=range(len(price)))
    demand(net, load_mw)
    hm.create_hydro_reservoir(net, 0, 10, hours_of(water), **lake)
    return net


def bent(net, most_m3_per_s=100, lake=0, **commitment):
    """1 MW from each of the first 60 m3/s, and 0.5 MW from each further one."""
    gen = station(net, 150, 0, **commitment)
    index = hm.create_hydro_plant(net, gen, lake, max_discharge_m3_per_s=most_m3_per_s)
    hm.create_hydro_plane(net, index, [0, 30], [1, 0.5])
    return index


def discharge(net):
    return result(net, "hydro_plant", "discharge_m3_per_s")


def spill(net):
    return result(net, "hydro_reservoir", "spill_m3_per_s")


def cap(net, values, index=0):
    hm.create_market_profile(net, "hydro_plant", index, "max_discharge_m3_per_s", value=values)


def test_water_goes_where_it_earns_most_without_a_binary():
    net = market(150, (40, 50))
    bent(net)
    assert not hm.build(net).problem.is_mixed_integer()
    assert cleared(net).cost == pytest.approx(140 * 40 + 125 * 50)
    assert discharge(net) == near([[60], [90]])
    assert result(net, "hydro_reservoir", "water_value_per_hm3") == near([[25 / 0.0036]] * 2)
    assert np.isnan(result(net, "hydro_plant", "head_m")).all()


def test_a_plane_between_others_counts_and_so_do_volume_and_spill():
    """The mean volume is 3.6 - 0.0018 * 120 = 3.384, so 5 + 70 + 3.384 - 2 is the lowest."""
    net = market(1000, min_spill_m3_per_s=20)
    hm.create_hydro_plane(net, bent(net), 5, 0.7, 1, -0.1)
    cleared(net)
    assert result(net, "hydro_plant") == near([[76.384]])
    assert spill(net) == near([[20]])


def test_water_that_gives_no_output_is_spill():
    net = market(1000, load_mw=70, min_release_m3_per_s=130)
    bent(net, np.nan)
    cleared(net)
    assert (discharge(net), spill(net)) == (near([[80]]), near([[50]]))


@pytest.mark.parametrize("most_m3_per_s", [100, np.nan])
def test_off_means_no_discharge_and_no_planes(most_m3_per_s):
    """Below its minimum it must be off, though its third plane is negative at this spill."""
    net = market(1000, load_mw=20, min_release_m3_per_s=200)
    hm.create_hydro_plane(net, bent(net, most_m3_per_s, min_p_mw=30, min_up_h=1), 0, 1, 0, -0.5)
    assert cleared(net).cost == pytest.approx(20 * 50)
    assert (discharge(net), spill(net)) == (near([[0]]), near([[200]]))


@pytest.mark.parametrize(("startup_price", "p_mw"), [(3900, 80), (4100, 0)])
def test_a_start_must_pay(startup_price, p_mw):
    net = market(1000)
    bent(net, startup_price=startup_price, initial_on=False)
    cleared(net)
    assert result(net, "hydro_plant") == near([[p_mw]])


def test_a_profile_limits_planes_and_curves_on_one_reservoir():
    net = market(1000, (50, 50, 50))
    cap(net, [100, 40, 0], bent(net))
    cap(net, [0, 30, 500], plant(net, 0))
    cleared(net)
    assert result(net, "hydro_plant") == near([[80, 0], [40, 30], [0, 100]])
    hm.clear_rolling(net, step_h=1, lookahead_h=0)
    assert result(net, "hydro_plant") == near([[80, 0], [40, 30], [0, 100]])
    assert not broken(net)
    cleared(net, hydraulics=False)
    assert result(net, "hydro_plant").sum(axis=1) == near([200] * 3)


def test_scarce_water_goes_to_the_better_of_two_kinds():
    net = market(100)
    bent(net)
    plant(net, 0, mw_per_m3_per_s=0.8)
    net.hydro_plant["owner"] = ["planes", "curve"]
    net.hydro_reservoir["min_spill_m3_per_s"] = 10.0
    for refine in (False, True):
        cleared(net, refine=refine)
        assert discharge(net) == near([[60, 30]])
    assert hm.hydro_error(net).mean_error_percent.to_numpy() == near([np.nan, 0])
    assert hm.water_by_owner(net).spill_hm3.to_numpy() == near([hours_of(5)] * 2)


def test_too_little_discharge_for_a_curve_is_an_outage():
    net = market(1000, (50, 50))
    plant(net, 0, must_run=True)
    net.hydro_curve.loc[0, ["discharge_m3_per_s", "p_mw"]] = 40.0
    cap(net, [30, 70])
    cleared(net)
    assert result(net, "hydro_plant") == near([[0], [70]])


def test_the_error_against_the_levels():
    """100 m3/s under 100 m give 88.29 MW at 90%, and the planes give 80."""
    net = market(1000)
    index = bent(net)
    net.hydro_plant["efficiency_percent"] = 90.0
    hm.create_forebay_curve(net, 0, 0, 110)
    hm.create_tailrace_curve(net, index, polynomial=[0, 0.1])
    cleared(net, refine=True)
    assert result(net, "hydro_plant", "head_m") == near([[100]])
    assert hm.hydro_error(net).mean_error_percent[0] == pytest.approx(100 * 8.29 / 88.29)


@pytest.mark.parametrize("by_planes", [True, False])
def test_reserve_ends_at_the_most_discharge(by_planes):
    """Either plant gives 80 MW at most, of which 30 are held back."""
    net = market(1000)
    cap(net, [100], bent(net)) if by_planes else cap(net, [80], plant(net, 0))
    hm.create_power_reserve_offer(net, "gen", 1, hm.create_power_reserve(net, "up", 30), 100, 0)
    cleared(net)
    assert result(net, "hydro_plant") == near([[50]])
    net.res_market_power_reserve_offer["p_mw"] = 35.0
    assert "reserve_at_head" in broken(net)


def test_a_forbidden_zone():
    net = market(1000, (50, 50), load_mw=[45, 75])
    hm.create_forbidden_zone(net, bent(net), 30, 70)
    cleared(net)
    assert result(net, "hydro_plant") == near([[30], [75]])


def test_a_plant_gives_way_to_its_pump():
    """Though it has a minimum and no commitment row, it stops while 80 MW lift 60 m3/s."""
    net = market(0, (10, 90))
    bent(net, min_p_mw=20)
    hm.create_hydro_pump(net, pp.create_load(net, 0, 0), 0, 80, 0.75)
    assert cleared(net).cost == pytest.approx(280 * 10 + 140 * 90)
    assert result(net, "gen", "on")[:, 1].tolist() == [False, True]


def test_a_link_carries_the_discharge():
    net = market(100)
    bent(net, 50)
    below = hm.create_hydro_reservoir(net, 0, 0, 0)
    hm.create_cascade_link(net, 0, below, carries="discharge")
    bent(net, lake=below)
    cleared(net)
    assert result(net, "hydro_plant") == near([[50, 50]])
    assert prices(net) == near([[50]])


def test_verify_holds_the_results_to_the_tables():
    net = market(1000)
    bent(net)
    cleared(net)
    net.hydro_plane.loc[1, "p_mw"] = 29.0
    assert broken(net) == {"hydro_plane"}
    net.hydro_plant["max_discharge_m3_per_s"] = 99.0
    assert broken(net) == {"hydro_plane", "max_discharge_m3_per_s"}


@pytest.mark.parametrize("kind", [bent, lambda net: plant(net, 0)])
@pytest.mark.parametrize("most_m3_per_s", [0, 40])
def test_a_conflict_names_the_most_discharge(kind, most_m3_per_s):
    net = market(1000, (50, 50), load_mw=550)
    cap(net, [100, most_m3_per_s], kind(net))
    with pytest.raises(hm.InfeasibleError, match=r"plant 0 .* max_discharge_m3_per_s in period 1"):
        hm.clear(net)


def test_a_conflict_names_the_plane():
    net = market(1000, load_mw=600)
    hm.create_hydro_plane(net, bent(net), 70, 0)
    with pytest.raises(hm.InfeasibleError, match=r"plane 2 limits .*hydro_plane, row 2: p_mw = 70"):
        hm.clear(net)


def test_faults():
    net = market(1000)
    bent(net, min_p_mw=90)
    found, message = faults(net)
    assert found == {("gen", 1, "min_p_mw")}
    assert "planes of plant 0 span 0 to 80 MW" in message
    hm.create_hydro_curve(net, 0, 100, [0, 100], [0, 100])
    net.hydro_plane.loc[1, "mw_per_m3_per_s"] = -1.0
    assert faults(net)[0] == {
        ("hydro_plane", 0, "hydro_plant"),
        ("hydro_plane", 1, "mw_per_m3_per_s"),
    }


@pytest.mark.parametrize(
    ("column", "value", "words"),
    [
        ("p_mw", 10, "gives 10 MW from no discharge"),
        ("p_mw", -200, "can give no output"),
        ("mw_per_hm3", -1, "a fuller reservoir"),
        ("mw_per_spill_m3_per_s", 0.1, "spill would add output"),
    ],
)
def test_doubts(column, value, words):
    net = market(1000, max_spill_m3_per_s=100)
    bent(net)
    net.hydro_plane.loc[0, column] = float(value)
    with pytest.warns(hm.MarketWarning, match=words):
        hm.build(net)


def test_a_table_of_the_users_with_a_like_name_is_not_refused():
    net = market(1000)
    plant(net, 0)
    net["hydro_plants"] = net.bus.copy()
    with pytest.warns(hm.MarketWarning, match="hydro_plants is not a known table"):
        cleared(net)


def test_files_the_toolbox_and_the_report(tmp_path):
    net = market(1000, (50, 50))
    bent(net, 10)
    cap(net, [100, 40], bent(net))
    hm.drop_elements(net, "gen", 1)
    hm.reindex_elements(net, "hydro_plant")
    hm.write_tables(net, tmp_path / "day.xlsx", wide=True)
    del net["hydro_plane"], net["market_profile"]
    hm.read_tables(net, tmp_path / "day.xlsx")
    cleared(net)
    assert result(net, "hydro_plant") == near([[80], [40]])
    assert "Releases" in hm.report(net, tmp_path / "day.html").read_text(encoding="utf-8")
