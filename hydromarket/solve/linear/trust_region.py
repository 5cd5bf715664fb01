"""A crossover from an interior point: the simplex starts within a small box around it.

Where water has no value, a great many schedules are optimal, and the simplex would wander among
them. Within the box most inequalities cannot bind. Its sides give way wherever they have a
notable dual, so the answer is a schedule with sound prices, but its objective is no bound.
"""

from dataclasses import dataclass

import numpy as np

from hydromarket.arrays import Floats
from hydromarket.solve.program.matrices import Box

_RADIUS = 1.0  # in MW, m3/s and the like
_GROWTH = 30
_TOLERANCE = 5e-3  # of a reduced cost; chasing smaller ones would start the wandering after all


@dataclass(frozen=True)
class TrustRegion:
    """By column of the simplex."""

    centre: Floats
    radius: Floats

    @staticmethod
    def around(centre: Floats) -> "TrustRegion":
        return TrustRegion(centre, np.full(len(centre), _RADIUS))

    def within(self, box: Box) -> Box:
        centre = np.clip(self.centre, box.lower, box.upper)
        lower, upper = centre - self.radius, centre + self.radius
        return Box(np.maximum(box.lower, lower), np.minimum(box.upper, upper))

    def widened(self, box: Box, inner: Box, reduced_cost: Floats | None) -> "TrustRegion | None":
        """None if the `inner` box holds no column back. Without reduced costs, any side may."""
        below, above = inner.lower > box.lower, inner.upper < box.upper
        if reduced_cost is not None:
            below &= reduced_cost > _TOLERANCE
            above &= reduced_cost < -_TOLERANCE
        if not (held := below | above).any():
            return None
        return TrustRegion(self.centre, np.where(held, _GROWTH * self.radius, self.radius))
