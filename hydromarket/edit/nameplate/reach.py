"""The net heads that a plant can reach within its reservoir's limits."""

from collections.abc import Mapping

import numpy as np

from hydromarket.arrays import Floats
from hydromarket.case.water.curves import curve_points
from hydromarket.case.water.levels import extended_line
from hydromarket.case.water.reservoirs import Reservoirs, read_reservoirs
from hydromarket.edit.nameplate.rating import Rating
from hydromarket.errors import InputError
from hydromarket.tables.inputs import Inputs


def reachable_heads_m(
    inputs: Inputs, ratings: Mapping[int, Rating]
) -> dict[int, tuple[float, float]]:
    """By plant: the least and the most. Without levels, both are the rated head."""
    lakes = read_reservoirs(inputs, True)
    forebays = curve_points(inputs, "forebay_curve", "reservoir")
    tailraces = curve_points(inputs, "tailrace_curve", "hydro_plant")
    heads_m = {plant: (rating.head_m, rating.head_m) for plant, rating in ratings.items()}
    for plant in ratings:
        row, label = inputs["hydro_plant"].loc[plant], inputs.label("hydro_plant", plant)
        forebay, tailrace = forebays.get(int(row.reservoir)), tailraces.get(plant)
        if forebay is None and tailrace is None:
            continue
        if forebay is None or tailrace is None:
            missing = "forebay_curve" if forebay is None else "tailrace_curve"
            raise InputError(label + f" has only one of its levels; create its {missing} first")
        i = list(lakes.element).index(row.reservoir)
        volumes_hm3 = lakes.min_volume_hm3[:, i].min(), lakes.max_volume_hm3[:, i].max()
        releases = _releases_m3_per_s(lakes, i, _turbines_m3_per_s(inputs, ratings, plant))
        gross_m = _levels_m(forebay, *volumes_hm3) - _levels_m(tailrace, *releases)[::-1]
        least_m, most_m = gross_m * (1 - np.nan_to_num(row.head_loss_percent) / 100)
        if least_m <= 0:
            raise InputError(
                "the levels of "
                + label
                + f" give heads from {least_m:.2f} to {most_m:.2f} m; correct "
                "them, or narrow its reservoir's volume and release limits"
            )
        heads_m[plant] = least_m, most_m
    return heads_m


def _turbines_m3_per_s(inputs: Inputs, ratings: Mapping[int, Rating], plant: int) -> float:
    """Of all plants on this one's reservoir. One without a curve yet is taken to be as large."""
    plants, curve = inputs["hydro_plant"], inputs["hydro_curve"]
    most = plants.max_discharge_m3_per_s[np.isfinite(plants.max_discharge_m3_per_s)].to_dict()
    most |= curve.groupby("hydro_plant").discharge_m3_per_s.max().to_dict()
    most |= {each: rating.discharge_m3_per_s for each, rating in ratings.items()}
    sharing = plants.index[plants.reservoir == plants.reservoir[plant]]
    return sum(most.get(each, most[plant]) for each in sharing)


def _releases_m3_per_s(lakes: Reservoirs, i: int, turbines_m3_per_s: float) -> tuple[float, float]:
    least, most = lakes.min_release_m3_per_s[:, i], lakes.max_release_m3_per_s[:, i].max()
    if np.isinf(most):
        full = turbines_m3_per_s + lakes.min_spill_m3_per_s[:, i].max()
        most = max(full, least.max(), lakes.net_inflow_m3_per_s[:, i].max())
    return least.min(), most


def _levels_m(points: Floats, least: float, most: float) -> Floats:
    """The lowest and the highest level between two volumes or releases."""
    x, y = points.T
    levels_m = extended_line(x, y, np.append(np.clip(x, least, most), [least, most]))
    return np.array([levels_m.min(), levels_m.max()])
