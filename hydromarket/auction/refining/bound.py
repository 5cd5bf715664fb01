"""A bound on the welfare of every schedule that obeys the true production function.

The enclosure of the plants' surfaces has far too many points for a linear program. So the program
gets a sample, and what the other points could gain at its duals is added to its bound. That holds
in every round, and the points that gain most join the sample.
"""

from contextlib import suppress
from dataclasses import replace
from itertools import product

import numpy as np

from hydromarket.arrays import Floats, Ints
from hydromarket.case.water.physics import Physics
from hydromarket.errors import SolverError
from hydromarket.model.formulate import formulate
from hydromarket.model.formulation import placed
from hydromarket.model.water.enclosed import ROWS, Sample
from hydromarket.model.water.enclosure import OUTPUT, Enclosure, Levels, enclose
from hydromarket.model.water.envelope import reachable
from hydromarket.model.water.tangent import Around
from hydromarket.results.solution import Solution
from hydromarket.solve.clock import Clock, Stopped
from hydromarket.solve.program.compile import compile_market
from hydromarket.solve.search.relax import exact_relaxation

_MOST_ROUNDS = 15
_NEW_POINTS = 3  # for each plant, period and round, from different strips
_SETTLED_SHARE = 0.05  # of the gap to the schedule: what further rounds could still take off
_DIRECTIONS = np.array([each for each in product((-1, 0, 1), repeat=4) if any(each)])


class TrueBound:
    """No true schedule has an objective below `lowest`. Another thread may read it at any time."""

    def __init__(self, schedule: Solution, around: Around, lowest: float, enough: float) -> None:
        """`around` is the schedule's. Rounds end once they can gain no more than `enough`."""
        self._schedule, self._around, self._enough = schedule, around, enough
        self.lowest = lowest
        self.relaxed: Solution | None = None  # of the last round

    def run(self, clock: Clock) -> None:
        with suppress(Stopped, SolverError):  # the bound so far stands
            self._generate(clock)

    def _generate(self, clock: Clock) -> None:
        case, physics = self._schedule.case, self._around.physics
        envelope, enclosures, parts = (
            reachable(case),
            [],
            [_own_points(self._schedule, self._around)],
        )
        for plant in case.plants.curves:
            clock.check()
            enclosures.append(enclose(case, physics, envelope, plant))
            parts.append(_outline(enclosures[-1]))
        for _ in range(_MOST_ROUNDS):
            if (solved := self._solve(_joined(physics, parts), clock)) is None:
                return
            self.relaxed, lowest = solved
            costs = _costs(self.relaxed)
            gains, points = zip(*(_priced(each, costs) for each in enclosures), strict=True)
            self.lowest = max(self.lowest, lowest - sum(gains))
            gap = self._schedule.point.objective - lowest
            if lowest - self.lowest <= max(_SETTLED_SHARE * gap, self._enough):
                return
            parts += points

    def _solve(self, sample: Sample, clock: Clock) -> tuple[Solution, float] | None:
        market = formulate(self._schedule.case, surface=sample)
        compiled = compile_market(market)
        near = (self.relaxed or self._schedule).carried_to(compiled)
        compiled = replace(compiled, program=replace(compiled.program, near=near))
        if (relaxed := exact_relaxation(compiled.program, clock)) is None:
            return None
        return Solution(market, compiled, relaxed[0]), relaxed[1].value


def _joined(physics: Physics, parts: list[tuple[Ints, Floats]]) -> Sample:
    slots, points = zip(*parts, strict=True)
    return Sample(physics, np.concatenate(slots), np.vstack(points))


def _own_points(schedule: Solution, around: Around) -> tuple[Ints, Floats]:
    """With the schedule's own points, a sample is sure to be feasible."""
    physics, plants = around.physics, schedule.case.plants
    level_m = [
        Levels(schedule.case, physics, plant).forebay_m(around.mean_volume_hm3[:, lake])
        for plant, lake in enumerate(plants.reservoir)
    ]
    points = [
        np.transpose(level_m),
        around.release_m3_per_s[:, plants.reservoir],
        around.discharge_m3_per_s,
        around.p_mw,
        *plants.ends(np.arange(len(plants)), around.head_m)[2:],
    ]
    return np.flatnonzero(around.on), np.stack(points, axis=-1)[around.on]


def _outline(enclosure: Enclosure) -> tuple[Ints, Floats]:
    """Each period's farthest points in some directions. They include its least release."""
    points = enclosure.points[:, :4]
    if not len(points):
        return enclosure.slot, enclosure.points
    scaled = points / np.maximum(np.ptp(points, axis=0), 1e-9)
    farthest = np.unique([_first_least(enclosure.slot, scaled @ each) for each in _DIRECTIONS])
    return enclosure.slot[farthest], enclosure.points[farthest]


def _costs(relaxed: Solution) -> Floats:
    """By slot: what each coordinate adds to a running point's reduced cost, then a constant."""
    places, rows, duals = relaxed.market.form.places, relaxed.compiled.rows, relaxed.point.row_duals
    return -np.column_stack(
        [placed(places[name], duals[rows[name]]).ravel() for name in (*ROWS, "plant_on")]
    )


def _priced(enclosure: Enclosure, costs: Floats) -> tuple[float, tuple[Ints, Floats]]:
    """What a plant could gain at these costs by any point, and the points that gain most."""
    slot, own = enclosure.slot, costs[enclosure.slot]
    if not len(slot):
        return 0.0, (slot, enclosure.points)
    shift_mw = -np.sign(own[:, OUTPUT]) * enclosure.thickness_mw
    cost = (own[:, :-1] * enclosure.points).sum(axis=1) + own[:, -1] + own[:, OUTPUT] * shift_mw
    gain = -np.minimum(cost[_first_least(slot, cost)], 0).sum()

    best = _first_least(slot * (enclosure.strip.max() + 1) + enclosure.strip, cost)
    best = best[np.lexsort([cost[best], slot[best]])]
    rank = np.arange(len(best)) - np.searchsorted(slot[best], slot[best])
    best = best[(rank < _NEW_POINTS) & (cost[best] < -1e-6)]
    points = enclosure.points[best]
    points[:, OUTPUT] += shift_mw[best]
    return float(gain), (slot[best], points)


def _first_least(group: Ints, values: Floats) -> Ints:
    """The place of each group's least value. The groups must be sorted."""
    begins = np.diff(group, prepend=-1) != 0
    least = np.minimum.reduceat(values, np.flatnonzero(begins))
    places = np.flatnonzero(values == least[np.cumsum(begins) - 1])
    return places[np.diff(group[places], prepend=-1) != 0]
