"""The points of a rating's curve, and the outputs that no number of its units can give.

Discharge is counted in full units here: 1.5 is one and a half times the most that a unit takes at
that head. So every head has its points in the same places, and they make proper cells.
"""

from itertools import pairwise

import numpy as np

from hydromarket.arrays import Floats, Ints
from hydromarket.case.water.physics import MW_PER_M_PER_M3_PER_S
from hydromarket.edit.nameplate.rating import Rating

# Each cell costs the solver a binary a period, so these are as coarse as a schedule can bear.
_HEAD_RATIO = 1.1  # between neighbouring heads
_MOST_BANDS = 4  # of head, on each side of a bend
_NEAR = 1.005  # a bend within this ratio of another head gets no head of its own
_TOLERANCE = 0.01  # of the output, along one head
_SAMPLES = 101  # of a unit's loading


def choose_heads_m(rating: Rating, least_m: float, most_m: float) -> Floats:
    """The ends, the bends of figure 1 between them, and more where these are far apart."""
    if np.isclose(least_m, most_m, rtol=1e-6):
        return np.array([most_m])
    knots_m = [least_m]
    for bend_m in _bends_m(rating, least_m, most_m):
        if knots_m[-1] * _NEAR < bend_m < most_m / _NEAR:
            knots_m.append(bend_m)
    heads_m = [least_m]
    for low_m, high_m in pairwise([*knots_m, most_m]):
        bands = min(int(np.ceil(np.log(high_m / low_m) / np.log(_HEAD_RATIO))), _MOST_BANDS)
        heads_m.extend(np.geomspace(low_m, high_m, bands + 1)[1:])
    return np.array(heads_m)


def curve_points(rating: Rating, heads_m: Floats) -> Floats:
    """A row a point: head, discharge and output."""
    flows = _samples(rating)
    p_mw = np.array([_best_mw(rating, head_m, flows) for head_m in heads_m])
    kept = _fewest_points(flows, p_mw, np.isin(flows, np.round(_gaps(rating), 9)))
    unit_m3_per_s = [rating.most_discharge_m3_per_s(head_m) / rating.units for head_m in heads_m]
    return np.column_stack(
        [
            np.repeat(heads_m, len(kept)),
            np.outer(unit_m3_per_s, flows[kept]).ravel(),
            p_mw[:, kept].ravel(),
        ]
    )


def zones_mw(rating: Rating, heads_m: Floats) -> Floats:
    """A row a zone. A zone holds at every head, so it covers its gap at all of them."""
    gaps = _gaps(rating)
    ends_mw = np.array([_best_mw(rating, head_m, gaps.ravel()) for head_m in heads_m])
    zones = np.column_stack([ends_mw[:, ::2].min(axis=0), ends_mw[:, 1::2].max(axis=0)])
    return zones[zones[:, 0] < zones[:, 1]]


def _bends_m(rating: Rating, least_m: float, most_m: float) -> list[float]:
    """Where the discharge stops rising, and where the generators take over as the limit."""
    heads_m = np.linspace(least_m, most_m, _SAMPLES)
    full_m = float(np.interp(rating.p_mw, list(map(rating.turbine_mw, heads_m)), heads_m))
    return [min(rating.head_m, full_m), full_m]


def _gaps(rating: Rating) -> Floats:
    """A row a gap: from some units at their most to one more, with all at their least."""
    running = np.arange(1, rating.units)
    gaps = np.column_stack([running, (running + 1) * rating.min_loading])
    return gaps[gaps[:, 1] > gaps[:, 0] + 1e-9]


def _samples(rating: Rating) -> Floats:
    """Discharges that some number of units can take."""
    table = rating.efficiency.loadings
    loadings = np.append(
        np.linspace(rating.min_loading, 1, _SAMPLES), table[table > rating.min_loading]
    )
    return np.unique(np.round(np.outer(np.arange(1, rating.units + 1), loadings), 9))


def _best_mw(rating: Rating, head_m: float, flows: Floats) -> Floats:
    """With the best number of units, which share the water equally."""
    loading = flows / np.arange(1, rating.units + 1)[:, None]
    possible = (loading > rating.min_loading - 1e-8) & (loading < 1 + 1e-8)
    efficiency = (rating.efficiency.at(loading, head_m) * possible).max(axis=0)
    discharge_m3_per_s = flows * rating.most_discharge_m3_per_s(head_m) / rating.units
    p_mw = MW_PER_M_PER_M3_PER_S * efficiency * discharge_m3_per_s * head_m
    return np.minimum(p_mw, rating.p_mw)


def _fewest_points(flows: Floats, p_mw: Floats, needed: np.ndarray) -> Ints:
    """Add the worst sample until straight lines are within the tolerance at every head."""
    kept = needed.copy()
    kept[[0, -1]] = True
    # Without a floor, a table that begins at no flow would draw points without end toward it.
    scale_mw = np.maximum(p_mw, 0.2 * p_mw[:, -1:] / flows[-1])
    while True:
        lines_mw = np.array([np.interp(flows, flows[kept], row[kept]) for row in p_mw])
        error = (np.abs(lines_mw - p_mw) / scale_mw).max(axis=0)
        if error.max() <= _TOLERANCE:
            return np.flatnonzero(kept)
        kept[error.argmax()] = True
