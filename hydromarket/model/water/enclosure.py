"""Points whose convex hull encloses a plant's true production surface, (15)-(20), in each period.

The surface is cut into boxes of head, discharge and release, within which the tailrace and the
curve's ends are straight. docs/explanation/formulation.md has the proof.
"""

from dataclasses import dataclass

import numpy as np

from hydromarket.arrays import Flags, Floats, Ints
from hydromarket.case.case import Case
from hydromarket.case.water.curves import by_head
from hydromarket.case.water.levels import extended_line
from hydromarket.case.water.physics import Physics
from hydromarket.model.water.envelope import Envelope
from hydromarket.model.water.polytopes import Polytopes, prisms

# The coordinates of a point. The last two are the curve's range of output at its head.
LEVEL, RELEASE, DISCHARGE, OUTPUT, LEAST_OUTPUT, MOST_OUTPUT = range(6)
_STRIPS = 12  # into which the range of discharge is cut, if the head can vary


@dataclass(frozen=True)
class Enclosure:
    """Points of running plants. Each stands for two, `thickness_mw` above and below its output."""

    slot: Ints  # period * number of plants + plant
    strip: Ints
    points: Floats  # by point and coordinate
    thickness_mw: Floats


@dataclass(frozen=True)
class _Boxes:
    """Of one plant. Ranges hold the lower ends, then the upper."""

    period: Ints
    strip: Ints
    along: Floats  # how far along the curve's range of discharge at that head
    release_m3_per_s: Floats
    head_m: Floats


class Levels:
    """A plant's (15)-(17), with both levels measured from the forebay at the start."""

    def __init__(self, case: Case, physics: Physics, plant: int) -> None:
        self._lake = case.plants.reservoir[plant]
        above, below = physics.forebays[plant], physics.tailraces[plant]
        self.vary = above is not None and below is not None
        if above is None or below is None:
            above, below = np.array([[[0, case.plants.head_intercept_m[plant]]], [[0, 0]]])
        self.forebay, self.tailrace = above, below
        self.kept = physics.kept[plant] if self.vary else 1.0
        self._datum_m = _on_line(above, case.reservoirs.initial_volume_hm3[[self._lake]])[0]

    def forebay_m(self, volume_hm3: Floats) -> Floats:
        return _on_line(self.forebay, volume_hm3) - self._datum_m

    def tailrace_m(self, release_m3_per_s: Floats) -> Floats:
        return _on_line(self.tailrace, release_m3_per_s) - self._datum_m

    def corners(self, envelope: Envelope) -> Floats:
        """The mean volumes, then the levels, by period and corner of the forebay within reach."""
        knots_hm3 = np.concatenate([[-np.inf], self.forebay[1:-1, 0], [np.inf]])
        volume_hm3 = np.clip(knots_hm3, *envelope.mean_volume_hm3[:, :, self._lake, None])
        return np.array([volume_hm3, self.forebay_m(volume_hm3)])


def _on_line(points: Floats, at: Floats) -> Floats:
    return extended_line(points[:, 0], points[:, 1], at.ravel()).reshape(at.shape)


def enclose(case: Case, physics: Physics, envelope: Envelope, plant: int) -> Enclosure:
    """One plant's points, sorted by period and strip."""
    levels = Levels(case, physics, plant)
    level_m = levels.corners(envelope)[1]
    level_m = np.array([level_m.min(axis=1), level_m.max(axis=1)])
    boxes = _boxes(physics, envelope, plant, levels, level_m)
    thickness_mw = _thickness_mw(physics, plant, boxes)
    whole = prisms(
        *(_corners(physics, plant, levels, boxes, end) for end in boxes.release_m3_per_s)
    )
    whole = _within_water(case, envelope, plant, whole, boxes.period, level_m)

    station, cells = case.plant_station[plant], case.plants.cells
    least_mw, most_mw = (
        each[boxes.period, station] for each in (case.stations.min_p_mw, case.stations.max_p_mw)
    )
    bands = [
        _within_output(whole, np.maximum(least_mw, low), np.minimum(most_mw, high), thickness_mw)
        for low, high in np.unique(cells.band_mw[cells.plant == plant], axis=0)
    ]
    box = np.concatenate([each.owner for each in bands])
    order = np.argsort(box, kind="stable")
    box, points = box[order], np.vstack([each.points for each in bands])[order]
    slot = boxes.period[box] * len(case.plants) + plant
    return Enclosure(slot, boxes.strip[box], points, thickness_mw[box])


def _boxes(
    physics: Physics, envelope: Envelope, plant: int, levels: Levels, level_m: Floats
) -> _Boxes:
    curves, lake = by_head(physics.plants.curves[plant]), physics.plants.reservoir[plant]
    along = _strip_ends(curves, levels.vary, np.isnan(physics.efficiency[plant]))
    discharge = np.array([np.interp(along, [0, 1], curve[[0, -1], 1]) for curve in curves])

    # By period, strip and knot. The first range of release is that of the least spill.
    spill = envelope.spill_m3_per_s[0, :, lake, None]
    least, most = envelope.release_m3_per_s[:, :, lake, None]
    least = np.maximum(least, spill + discharge.min(axis=0)[:-1])
    tailrace = np.append(levels.tailrace[1:-1, 0], np.inf) + 0 * least[..., None]
    knots = np.dstack([least, spill + discharge.max(axis=0)[1:], tailrace])
    knots = np.sort(np.clip(knots, least[..., None], most[..., None]))
    wide = np.diff(knots) > 0
    wide[..., 0] |= least == most
    period, strip, piece = np.nonzero(wide)
    release = np.array([knots[period, strip, piece], knots[period, strip, piece + 1]])

    below_m = np.sort(levels.tailrace_m(release), axis=0)
    reached_m = levels.kept * (level_m[:, period] - below_m[::-1])
    heads_m = np.array([-np.inf, *(curve[0, 0] for curve in curves), np.inf])
    lower_m = np.maximum(reached_m[0, :, None], heads_m[:-1])
    upper_m = np.minimum(reached_m[1, :, None], heads_m[1:])
    box, part = np.nonzero(_first_or_wide(lower_m, upper_m))
    return _Boxes(
        period[box],
        strip[box],
        np.array([along[:-1], along[1:]])[:, strip[box]],
        release[:, box],
        np.array([lower_m[box, part], upper_m[box, part]]),
    )


def _first_or_wide(lower: Floats, upper: Floats) -> Flags:
    """Of neighbouring ranges: those that hold more than a point, or else one that holds it."""
    wide, touched = upper > lower, upper >= lower
    return wide | (touched & (touched.cumsum(axis=1) == 1) & ~wide.any(axis=1, keepdims=True))


def _strip_ends(curves: list[Floats], head_varies: bool, efficiency_varies: bool) -> Floats:
    ends = [np.linspace(0, 1, 1 + (_STRIPS if head_varies else 1))]
    if efficiency_varies:
        ends += [(curve[:, 1] - curve[0, 1]) / np.ptp(curve[:, 1]) for curve in curves]
    return np.unique(np.round(np.concatenate(ends), 12))


def _corners(
    physics: Physics, plant: int, levels: Levels, boxes: _Boxes, release: Floats
) -> Floats:
    """By box, corner and coordinate, at these releases."""
    head_m, along = boxes.head_m[[0, 0, 1, 1]], boxes.along[[0, 1, 0, 1]]
    level_m = head_m / levels.kept + levels.tailrace_m(release)
    range_mw = physics.plants.ends(np.array(plant), head_m)[2:]
    worked = physics.operating_point(plant, head_m, along)
    return np.array([level_m, release + 0 * head_m, *worked, *range_mw]).T


def _thickness_mw(physics: Physics, plant: int, boxes: _Boxes) -> Floats:
    """By box: the most by which the output can differ from the bilinear mean of its corners.

    Along the head it is a cubic, whose distance from its chord follows from two points between.
    """
    head_m = np.linspace(boxes.head_m[0], boxes.head_m[1], 4)[:, None] + 0 * boxes.along
    p_mw = physics.operating_point(plant, head_m, boxes.along + 0 * head_m)[1]
    first, second = (p_mw - np.linspace(p_mw[0], p_mw[3], 4))[1:3]
    by_head_mw = 9 / 8 * np.abs([2 * first - second, 2 * second - first]).max(axis=(0, 1))
    if np.isfinite(physics.efficiency[plant]):
        return by_head_mw
    curves = by_head(physics.plants.curves[plant])
    return by_head_mw + sum(_bend_mw(physics, plant, boxes, curves, k) for k in range(len(curves)))


def _bend_mw(physics: Physics, plant: int, boxes: _Boxes, curves: list[Floats], k: int) -> Floats:
    """By box: the most by which curve k's part of the output bends along the discharge."""
    heads_m, (own_m, discharge, p_mw) = [curve[0, 0] for curve in curves], curves[k].T
    weight = np.interp(boxes.head_m, heads_m, np.eye(len(curves))[k]).max(axis=0)
    weight *= np.abs(boxes.head_m / own_m[0]).max(axis=0) if own_m[0] else 1
    least, most = physics.plants.ends(np.array(plant), boxes.head_m)[:2]
    skew = np.abs(least - (most - least) * discharge[0] / np.ptp(discharge)).max(axis=0)
    low, high = np.interp(boxes.along, [0, 1], discharge[[0, -1]])
    low_mw, high_mw = np.interp([low, high], discharge, p_mw)
    intercept_mw = np.abs(low_mw - low * (high_mw - low_mw) / np.maximum(high - low, 1e-12))
    sag = (np.maximum(low, 1e-6) ** -0.5 - np.maximum(high, 1e-6) ** -0.5) ** 2
    return weight * intercept_mw * (skew * sag + (low < 1e-6))


def _within_water(
    case: Case, envelope: Envelope, plant: int, whole: Polytopes, period: Ints, level_m: Floats
) -> Polytopes:
    spill = envelope.spill_m3_per_s[0, :, case.plants.reservoir[plant]]
    for weights, limit in (
        ({LEVEL: -1}, -level_m[0]),
        ({LEVEL: 1}, level_m[1]),
        ({DISCHARGE: 1, RELEASE: -1}, -spill),
        ({DISCHARGE: 1}, case.plants.max_discharge_m3_per_s[:, plant]),
    ):
        whole = _at_most(whole, weights, limit[period])
    return whole


def _within_output(
    whole: Polytopes, least_mw: Floats, most_mw: Floats, thickness_mw: Floats
) -> Polytopes:
    for weights, limit_mw in (
        ({OUTPUT: -1}, -least_mw),
        ({OUTPUT: 1}, most_mw),
        ({LEAST_OUTPUT: 1, OUTPUT: -1}, 0),
        ({OUTPUT: 1, MOST_OUTPUT: -1}, 0),
    ):
        whole = _at_most(whole, weights, limit_mw + thickness_mw)
    return whole


def _at_most(whole: Polytopes, weights: dict[int, int], limit: Floats) -> Polytopes:
    """Keep the part where a weighted sum of coordinates is within each box's limit."""
    excess = whole.points[:, [*weights]] @ [*weights.values()] - limit[whole.owner]
    return whole.cut(excess) if (excess > 0).any() else whole
