"""Curves, pumps and efficiencies that physics rules out."""

import numpy as np

from hydromarket.arrays import Floats
from hydromarket.case.case import Case
from hydromarket.case.water.curves import curve_points
from hydromarket.case.water.levels import extended_line
from hydromarket.case.water.physics import MW_PER_M_PER_M3_PER_S, read_physics
from hydromarket.messages import remedy
from hydromarket.tables.faults import doubt
from hydromarket.tables.inputs import Inputs

_MOST_EFFICIENCY = 1.02  # lets round figures pass, which take gravity as 10 m/s2
_NOMINAL_HEAD_M = 1.0  # a plant's only head, if no higher than this, stands for an unknown one
_WOBBLE_M = 2.0  # levels from a fitted polynomial dip by up to a metre in real data
_FIT_SHARE = 0.01  # of a plant's output: fitted planes may be off by this much
_SHARES = {
    "hydro_plant": ["efficiency_percent"],
    "storage": ["charge_efficiency_percent", "discharge_efficiency_percent"],
    **{table: ["max_loading_percent"] for table in ("line", "trafo", "trafo3w")},
}


def fractions(inputs: Inputs) -> None:
    for table, columns in _SHARES.items():
        for cells in (inputs[table][column] for column in columns if len(inputs[table])):
            problem = "is in percent, but looks like a fraction" + remedy("did you mean {:g}?")
            doubt(table, cells, (cells > 0) & (cells <= 1), problem, 100 * cells)


def level_curves(inputs: Inputs) -> None:
    for table, owner, cause in (
        ("forebay_curve", "reservoir", "volume_hm3"),
        ("tailrace_curve", "hydro_plant", "release_m3_per_s"),
    ):
        if inputs[table].empty:
            continue
        points = inputs[table].sort_values([owner, cause])
        levels_m, curves = points.elevation_m, points.groupby(owner).elevation_m
        highest_m, ends = curves.cummax(), ~points[owner].duplicated(keep="last")
        falls = (levels_m < highest_m - _WOBBLE_M) | (ends & (levels_m < curves.transform("first")))
        problem = f"is below the {{:g}} m at a smaller {cause}, but more water stands higher"
        doubt(table, levels_m, falls, problem + remedy("correct the points"), highest_m)


def plant_curves(inputs: Inputs, case: Case) -> None:
    """At the curve's own heads, and for a curve of one head at that which the levels give."""
    points, plants = inputs["hydro_curve"], case.plants
    plant = inputs.positions("hydro_plant", points.hydro_plant)
    head_m, discharge = points.head_m.to_numpy(), points.discharge_m3_per_s.to_numpy()
    one_head = ~plants.by_head[plant]
    head_m = np.where(one_head & (head_m <= _NOMINAL_HEAD_M) & (discharge > 0), np.nan, head_m)
    water_mw = MW_PER_M_PER_M3_PER_S * head_m * discharge
    too_good = points.p_mw > _MOST_EFFICIENCY * water_mw + 1e-6
    problem = (
        "is an efficiency above 100%, since {:g} m3/s under a head of {:g} m hold only {:.4g} MW"
    )
    advice = remedy("correct the output, the discharge or the head")
    doubt("hydro_curve", points.p_mw, too_good, problem + advice, discharge, head_m, water_mw)

    head_m = _highest_head_m(inputs, case)[plant]
    water_mw = MW_PER_M_PER_M3_PER_S * np.maximum(head_m, 0) * discharge
    too_low = one_head & ~too_good & (points.p_mw > _MOST_EFFICIENCY * water_mw + 1e-6)
    advice = remedy(
        "forebay_curve and tailrace_curve give no more head, so correct them or the curve"
    )
    doubt("hydro_curve", points.p_mw, too_low, problem + advice, discharge, head_m, water_mw)


def plant_planes(inputs: Inputs, case: Case) -> None:
    """At the initial volume. A term's sign is doubted where it can change the output noticeably."""
    rows, plants, planes = inputs["hydro_plane"], case.plants, case.plants.planes
    if not len(planes):
        return
    lakes, plant, first = case.reservoirs, planes.plant, ~rows.hydro_plant.duplicated()
    volume_hm3, nothing = lakes.initial_volume_hm3[plants.reservoir], np.zeros(len(plants))
    most_mw = np.minimum(plants.most_mw, case.stations.max_p_mw[:, case.plant_station]).max(axis=0)
    live, noticeable_mw = case.plant_available[:, plant].any(axis=0), _FIT_SHARE * most_mw[plant]
    dry_mw = planes.allowed_mw(nothing, volume_hm3, nothing)[plant]
    problem = "gives {:.4g} MW from no discharge at all" + remedy("add a plane through the origin")
    doubt(
        "hydro_plane",
        rows.hydro_plant,
        first & live & (dry_mw > noticeable_mw + 1e-6),
        problem,
        dry_mw,
    )
    barren = first & live & (plants.most_mw.max(axis=0)[plant] == 0)
    problem = "can give no output under its planes" + remedy("correct their p_mw or their slopes")
    doubt("hydro_plane", rows.hydro_plant, barren, problem)

    range_hm3 = (lakes.max_volume_hm3 - lakes.min_volume_hm3).max(axis=0)[plants.reservoir[plant]]
    falls = live & (-planes.mw_per_hm3 * range_hm3 > noticeable_mw)
    problem = "is negative, but a fuller reservoir gives more head" + remedy("correct its sign")
    doubt("hydro_plane", rows.mw_per_hm3, falls, problem)
    rises = planes.mw_per_spill_m3_per_s > _FIT_SHARE * planes.mw_per_m3_per_s
    problem = "is positive, so that spill would add output" + remedy(
        "the term is added, so correct its sign"
    )
    doubt("hydro_plane", rows.mw_per_spill_m3_per_s, rises, problem)


def _highest_head_m(inputs: Inputs, case: Case) -> Floats:
    """By plant: with a full reservoir and no release. NaN without both level curves."""
    physics, lakes = read_physics(inputs, case.plants), case.reservoirs
    full_hm3 = lakes.max_volume_hm3.max(axis=0, keepdims=True)
    levels = zip(physics.forebays, physics.tailraces, strict=True)
    known = [above is not None and below is not None for above, below in levels]
    return np.where(known, physics.head_m(full_hm3, 0 * full_hm3)[0], np.nan)


def pumps(inputs: Inputs, case: Case) -> None:
    """A pump may give the water no more energy than it takes, by the levels or by the plants."""
    if not len(case.pumps):
        return
    flow = inputs["hydro_pump"].flow_m3_per_s_per_mw
    gain = flow * _mw_per_m3_per_s_back(case)
    problem = (
        "creates energy: the plants make {:.3g} MWh from the water that 1 MWh lifts, a round-trip "
        "efficiency above 100%"
        + remedy("lower it, or correct the curves, the links or from_reservoir")
    )
    doubt("hydro_pump", flow, circular := gain > 1 + 1e-6, problem, gain)
    lift_m = _least_lift_m(inputs, case)
    efficiency = MW_PER_M_PER_M3_PER_S * flow * lift_m
    problem = "is an efficiency of {:.0%} at the least lift that forebay_curve gives, {:g} m"
    too_good = ~circular & (efficiency > _MOST_EFFICIENCY)
    doubt("hydro_pump", flow, too_good, problem + remedy("correct one of them"), efficiency, lift_m)


def _mw_per_m3_per_s_back(case: Case) -> Floats:
    """By pump: the most that the plants make of its water on the way back to where it came from.

    What a plant on the upper reservoir discharges into no link is taken to go back too.
    """
    plants, rivers, pumps = case.plants, case.rivers, case.pumps
    yields = _plane_yields(case)[:, None]
    for i, points in plants.curves.items():
        yields[i] = _best_yield(points)
    feeds = (rivers.of_release[plants.reservoir] + rivers.of_discharge).toarray() > 0
    by_link = np.max(yields * feeds, axis=0, initial=0)
    back = np.where(np.arange(len(case.reservoirs))[:, None] == pumps.source, 0, -np.inf)
    for _ in range(len(rivers)):  # each pass goes one link further upstream
        np.maximum.at(back, rivers.source, by_link[:, None] + back[rivers.target])
    unlinked = ~feeds.any(axis=1)[:, None] & (plants.reservoir[:, None] == pumps.target)
    direct = np.max(yields * unlinked, axis=0, initial=0)
    return np.maximum(back[pumps.target, np.arange(len(pumps))], direct)


def _plane_yields(case: Case) -> Floats:
    """By plant, in MW per m3/s: at full discharge, or a vast one, from the least volume."""
    plants, least_hm3 = case.plants, case.reservoirs.min_volume_hm3.min(axis=0)
    full = np.clip(plants.max_discharge_m3_per_s.max(axis=0), 1e-9, 1e9)
    return plants.planes.allowed_mw(full, least_hm3[plants.reservoir], 0 * full) / full


def _best_yield(points: Floats) -> float:
    """In MW per m3/s, at the worst head: a pump's flow is one figure for all heads."""
    head_m, discharge, p_mw = points[points[:, 1] > 0].T
    return np.maximum.reduceat(p_mw / discharge, np.unique(head_m, return_index=True)[1]).min()


def _least_lift_m(inputs: Inputs, case: Case) -> Floats:
    """By pump; NaN unless both of its reservoirs have a level curve."""
    lakes, curves = case.reservoirs, curve_points(inputs, "forebay_curve", "reservoir")
    ends_hm3 = np.column_stack([lakes.min_volume_hm3.min(axis=0), lakes.max_volume_hm3.max(axis=0)])
    levels_m = np.full((len(lakes) + 1, 2), np.nan)  # the last row is for a source outside
    for i, lake in enumerate(lakes.element):
        if lake in curves:
            levels_m[i] = extended_line(curves[lake][:, 0], curves[lake][:, 1], ends_hm3[i])
    return levels_m[case.pumps.target, 0] - levels_m[case.pumps.source, 1]
