import copy

import numpy as np
import pandapower as pp
import pandas as pd
import pytest
from numpy.polynomial.polynomial import polyval

import hydromarket as hm

# 9.81e-3 * 0.9 * 100 m * 100 m3/s
RATED = {"rated_p_mw": 88.29, "rated_head_m": 100, "rated_discharge_m3_per_s": 100}
TABLE = {40: 70, 80: 94, 100: 90}
EMPTY = pp.create_empty_network()


def site(least_m=None, most_m=None, **limits):
    """One plant whose head runs between these two as its lake fills."""
    net = copy.deepcopy(EMPTY)
    pp.create_gen(net, pp.create_bus(net, 110), 0, slack=True)
    hm.create_hydro_reservoir(net, 0, 100, 50, **limits)
    hm.create_hydro_plant(net, 0, 0)
    if least_m is not None:
        hm.create_forebay_curve(net, 0, [0, 100], [least_m, most_m])
        hm.create_tailrace_curve(net, 0, 0, 0)
    return net


def output_mw(net, head_m, discharge_m3_per_s, plant=0):
    """Straight between points and heads; water beyond the last point passes the turbines by."""
    points = net.hydro_curve[net.hydro_curve.hydro_plant == plant]
    curves = dict(iter(points.groupby("head_m")))
    flows, outputs = (
        [
            np.interp(head_m, list(curves), along)
            for along in np.transpose([rows[column] for rows in curves.values()])
        ]
        for column in ("discharge_m3_per_s", "p_mw")
    )
    return np.interp(discharge_m3_per_s, flows, outputs)


@pytest.mark.parametrize(
    ("turbine", "discharge_at_81_m"), [("francis", 90), ("pelton", 90), ("Kaplan", 95.8732)]
)
def test_turbines_limit_below_the_rated_head_and_generators_above(turbine, discharge_at_81_m):
    net = site(81, 125)
    hm.hydro_curve_from_nameplate(net, 0, **RATED, turbine=turbine)
    most = net.hydro_curve.groupby("head_m").max()
    ends = most.iloc[[0, most.discharge_m3_per_s.argmax(), -1]]
    assert ends.index.tolist() == pytest.approx([81, 100, 125])
    assert ends.discharge_m3_per_s.tolist() == pytest.approx([discharge_at_81_m, 100, 80])
    assert ends.p_mw.tolist() == pytest.approx([0.715149 * discharge_at_81_m, 88.29, 88.29])


def test_a_larger_generator_is_reached_at_a_higher_head():
    net = site(98, 108)
    hm.hydro_curve_from_nameplate(net, 0, 88.29 * 1.05, 100, 100, efficiency_percent=90)
    most = net.hydro_curve.groupby("head_m").discharge_m3_per_s.max()
    assert most.index.tolist() == pytest.approx([98, 100, 105, 108])
    assert most.tolist() == pytest.approx([98.99495, 100, 100, 100 * 105 / 108])


def test_a_days_heads_need_one_cell_and_no_levels_one_head():
    net = site(104, 107)
    assert len(hm.hydro_curve_from_nameplate(net, 0, **RATED, units=8)) == 4
    net = site()
    hm.hydro_curve_from_nameplate(net, 0, **RATED, min_loading_percent=25)
    points = net.hydro_curve[["head_m", "discharge_m3_per_s", "p_mw"]].to_numpy()
    assert points == pytest.approx(np.array([[100, 25, 22.0725], [100, 100, 88.29]]))


@pytest.mark.parametrize(
    ("limits", "least_m", "most_m"),
    [
        ({}, 99, 110),
        ({"min_spill_m3_per_s": 50}, 98.5, 110),
        ({"inflow_m3_per_s": 300}, 97, 110),
        ({"min_release_m3_per_s": 20, "max_release_m3_per_s": 400}, 96, 109.8),
    ],
)
def test_the_heads_follow_the_limits_and_the_head_loss(limits, least_m, most_m):
    net = site(100, 110, **limits)
    hm.create_tailrace_curve(net, 0, 500, 5)
    net.hydro_plant["head_loss_percent"] = 2.0
    hm.hydro_curve_from_nameplate(net, 0, **RATED)
    heads_m = net.hydro_curve.head_m
    assert [heads_m.min(), heads_m.max()] == pytest.approx([0.98 * least_m, 0.98 * most_m])


def test_plants_on_one_reservoir_lower_each_others_head():
    net = site(100, 110)
    hm.create_hydro_plant(net, pp.create_gen(net, 0, 0), 0)
    hm.create_tailrace_curves(net, [0, 1, 1], [500, 0, 500], [5, 0, 5])
    for plant in (0, 1):
        hm.hydro_curve_from_nameplate(net, plant, **RATED)
    assert net.hydro_curve.groupby("hydro_plant").head_m.min().tolist() == pytest.approx([98, 98])


def test_the_best_number_of_units_runs():
    net = site()
    hm.hydro_curve_from_nameplate(net, 0, **RATED, units=2, efficiency_percent=TABLE)
    # One unit at 40, 80 and 100%, which beats two at 50%; then two at 60, 80 and 100%.
    flows, efficiency = np.array([[20, 40, 50, 60, 80, 100], [0.7, 0.94, 0.9, 0.82, 0.94, 0.9]])
    assert output_mw(net, 100, flows) == pytest.approx(0.981 * flows * efficiency, rel=0.01)
    assert len(net.hydro_curve) <= 10
    assert "forbidden_zone" not in net


def test_a_table_by_head_is_interpolated_and_takes_the_constants_place():
    net = site(104, 108)
    net.hydro_plant["efficiency_percent"] = 85.0
    table = pd.DataFrame({"120": [90, 80], "100": [90, 70]}, index=[100, 50])
    hm.hydro_curve_from_nameplate(net, 0, **RATED, efficiency_percent=table)
    least = net.hydro_curve.groupby("head_m").min()
    efficiency = least.p_mw / least.discharge_m3_per_s / least.index / 9.81e-3
    assert efficiency.tolist() == pytest.approx([0.72, 0.74])
    assert net.hydro_plant.efficiency_percent.isna().all()


def test_the_plants_own_efficiency_is_the_default_and_a_constant_becomes_it():
    net = site()
    hm.hydro_curve_from_nameplate(net, 0, **RATED, efficiency_percent=80)
    assert net.hydro_plant.efficiency_percent[0] == pytest.approx(80)
    hm.hydro_curve_from_nameplate(net, 0, **RATED)
    assert net.hydro_curve.p_mw.tolist() == pytest.approx([0, 78.48])


def test_gaps_are_forbidden_and_a_second_call_keeps_the_users_zones():
    net = site()
    hm.create_forbidden_zone(net, 0, 1, 2)
    for least in (90, 70):
        hm.hydro_curve_from_nameplate(net, 0, **RATED, units=3, min_loading_percent=least)
    # A unit gives 29.43 MW: one runs up to 1, two from 1.4 to 2, three from 2.1.
    zones = net.forbidden_zone[["min_p_mw", "max_p_mw"]].to_numpy()
    assert zones == pytest.approx(np.array([[1, 2], [29.43, 41.202], [58.86, 61.803]]))


def test_a_zone_covers_its_gap_at_every_head():
    net = site(81, 125)
    hm.hydro_curve_from_nameplate(net, 0, **RATED, units=2, min_loading_percent=60)
    zone = net.forbidden_zone.iloc[0]
    assert [zone.min_p_mw, zone.max_p_mw] == pytest.approx([44.145 * 0.81**1.5, 44.145 * 1.2])


def test_the_market_keeps_out_of_a_gap_and_warns_of_nothing():
    net = site(101, 107)
    hm.create_tailrace_curve(net, 0, 500, 5)
    hm.hydro_curve_from_nameplate(
        net, 0, **RATED, units=2, efficiency_percent=TABLE, min_loading_percent=80
    )
    hm.create_offer(net, "gen", 0, 100, 10)
    hm.create_bid(net, "load", pp.create_load(net, 0, 0), 60, 50)
    hm.clear(net)
    assert net.res_market_gen.p_mw.tolist() == pytest.approx([44.145])
    assert hm.verify(net).empty


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        ({"hydro_plant": 3}, "no such row"),
        ({"rated_p_mw": 0}, "rated_p_mw = 0"),
        ({"rated_head_m": np.nan}, "rated_head_m = nan"),
        ({"rated_discharge_m3_per_s": "100"}, "must be a number"),
        ({"rated_discharge_m3_per_s": 50}, "efficiency of 180%"),
        ({"units": 1.5}, "whole number"),
        ({"turbine": "kaplann"}, "did you mean 'kaplan'"),
        ({"efficiency": 90}, "did you mean 'efficiency_percent'"),
        ({"efficiency_percent": 0.9}, "92, not 0.92"),
        ({"efficiency_percent": [80, 90]}, "a dict or Series"),
        ({"efficiency_percent": {0.5: 80, 1: 90}}, "end at 100"),
        ({"efficiency_percent": {50: "high", 100: 90}}, "only numbers"),
        ({"efficiency_percent": {90: 90, 100: 70}}, "less power"),
        ({"efficiency_percent": pd.DataFrame({-1: TABLE})}, "heads above 0"),
        ({"efficiency_percent": TABLE, "min_loading_percent": 30}, "at least 40"),
        ({"min_loading_percent": 100}, "below 100"),
    ],
)
def test_a_wrong_nameplate_is_refused(wrong, message):
    net = site()
    with pytest.raises(hm.InputError, match=message):
        hm.hydro_curve_from_nameplate(net, **{"hydro_plant": 0} | RATED | wrong)
    assert "hydro_curve" not in net


def test_wrong_levels_leave_the_net_as_it_was():
    net = site()
    hm.hydro_curve_from_nameplate(net, 0, **RATED, efficiency_percent=90)
    hm.create_forebay_curve(net, 0, 0, 100)
    with pytest.raises(hm.InputError, match="create its tailrace_curve first"):
        hm.hydro_curve_from_nameplate(net, 0, **RATED)
    hm.create_tailrace_curve(net, 0, 0, 101)
    before = copy.deepcopy(net)
    with pytest.raises(hm.InputError, match=r"heads from -1\.00"):
        hm.hydro_curve_from_nameplate(net, 0, **RATED, efficiency_percent=TABLE)
    for table in ("hydro_plant", "hydro_curve"):
        pd.testing.assert_frame_equal(net[table], before[table])


def test_the_discharge_of_one_unit_beside_the_power_of_all_is_noticed():
    with pytest.warns(hm.MarketWarning, match=r"give 44\.1"):
        hm.hydro_curve_from_nameplate(site(), 0, 88.29, 100, 50, units=2, efficiency_percent=90)


def test_dessems_own_operating_points(shared):
    plants = pd.read_csv(shared / "data/brazil_hydro_plants.csv", index_col="code")
    points = pd.read_csv(shared / "data/dessem_operating_points.csv", index_col="code")
    errors = {}
    for code, point in points.iterrows():
        plant, flow = plants.loc[code], point.discharge_m3_per_s
        forebay, tailrace = (
            plant.filter(like=f"{name}_c").to_numpy(float) for name in ("forebay", "tailrace")
        )
        net = site()
        lake_hm3 = plant.min_volume_hm3, plant.max_volume_hm3
        volume_hm3 = np.interp(plant.day_initial_useful_volume_percent, [0, 100], lake_hm3)
        day_hm3 = 0.0864 * plant.rated_discharge_m3_per_s
        net.hydro_reservoir[["min_volume_hm3", "max_volume_hm3"]] = np.clip(
            [volume_hm3 - day_hm3, volume_hm3 + day_hm3], *lake_hm3
        )
        net.hydro_plant["head_loss_percent"] = plant.head_loss_percent
        hm.create_forebay_curve(net, 0, polynomial=forebay)
        releases = np.linspace(0, plant.rated_discharge_m3_per_s, 9)
        hm.create_tailrace_curve(net, 0, releases, polynomial=tailrace)
        nameplate = plant[[*RATED, "units", "turbine", "efficiency_percent"]]
        hm.hydro_curve_from_nameplate(net, 0, **nameplate)
        # The listed head leaves out the tailrace's rise at some plants: 6.5 m at Caconde.
        gross_m = polyval(volume_hm3, forebay) - polyval(flow + point.spill_m3_per_s, tailrace)
        head_m = gross_m * (1 - plant.head_loss_percent / 100)
        errors[point["name"]] = abs(output_mw(net, head_m, flow) / point.p_mw - 1)
    assert len(errors) == 13
    assert max(errors.values()) < 0.04, errors
