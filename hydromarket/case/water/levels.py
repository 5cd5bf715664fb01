"""The chords that stand in for the forebay's and the tailrace's levels, (35)-(36)."""

import numpy as np

from hydromarket.arrays import Floats, Ints
from hydromarket.case.water.curves import curve_points
from hydromarket.case.water.reservoirs import Reservoirs
from hydromarket.errors import warn
from hydromarket.messages import Element, joined
from hydromarket.tables.declaration.grid_schema import ALL_TABLES
from hydromarket.tables.inputs import Inputs


def release_range(reservoirs: Reservoirs, most_discharge: np.ndarray) -> Floats:
    """The release limits; without an upper one, full turbines and the least spill."""
    least = reservoirs.min_release_m3_per_s.min(axis=0)
    most = reservoirs.max_release_m3_per_s.max(axis=0)
    reachable = np.maximum(most_discharge + reservoirs.min_spill_m3_per_s.max(axis=0), least)
    return np.array([least, np.where(np.isfinite(most), most, reachable)])


def chords(inputs: Inputs, table: str, owner: str, elements: Ints, ends: Floats) -> Floats:
    """The intercept and slope of each element's chord between its two ends; NaN without a curve."""
    points = curve_points(inputs, table, owner)
    lines = np.full((2, len(elements)), np.nan)
    beyond = []
    for position, (element, span) in enumerate(zip(elements, ends.T, strict=True)):
        if element in points:
            x, y = points[element].T
            elevation_m = extended_line(x, y, span)
            slope = np.diff(elevation_m)[0] / np.ptp(span) if np.ptp(span) else 0.0
            lines[:, position] = elevation_m[0] - slope * span[0], slope
            if len(x) > 1 and max(x[0] - span[0], span[1] - x[-1]) > 0.01 * np.ptp(x):
                beyond.append(
                    Element(ALL_TABLES[table][owner].refers_to, element, noun=owner)
                    + f" ({x[0]:g} to {x[-1]:g}, needed {span[0]:g} to {span[1]:g})"
                )
    if beyond:
        warn(
            f"{table} is extended in a straight line beyond its points for " + joined(", ", beyond)
        )
    return lines


def extended_line(x: Floats, y: Floats, at: Floats) -> Floats:
    """Straight between the points, and straight on beyond them."""
    if len(x) == 1:
        return np.full(len(at), y[0])
    left = np.clip(np.searchsorted(x, at) - 1, 0, len(x) - 2)
    return y[left] + (at - x[left]) * np.diff(y)[left] / np.diff(x)[left]
