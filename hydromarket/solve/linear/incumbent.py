"""A solution with its binaries fixed, as the optimum of the linear program that is left."""

from dataclasses import dataclass, replace

import numpy as np

from hydromarket.arrays import Floats
from hydromarket.solve.clock import Clock
from hydromarket.solve.linear.lane import Basis
from hydromarket.solve.linear.relaxation import EXACT, Relaxation
from hydromarket.solve.program.matrices import Box, Point

_SETTLING = ((2.0, 2e-4), (0.2, 1e-5), (0.02, EXACT))  # the radius in MW, and the accuracy


@dataclass(frozen=True)
class Incumbent:
    point: Point
    relaxation: Relaxation  # the one that was solved: it may hold curves to their pieces
    box: Box
    basis: Basis | None
    is_optimal: bool = True  # within its box; otherwise it and its duals are only near that

    def on(self, clock: Clock) -> "Incumbent":
        """The same, with another clock for what is solved from it."""
        return replace(self, relaxation=self.relaxation.twin(clock))

    def with_tie_broken(self) -> "Incumbent":
        """The equally good solution that the tie-break prefers."""
        tie_break = self.relaxation.program.tie_break
        values = self.relaxation.break_tie(self.box, self.basis)
        if values is None or tie_break @ values > tie_break @ self.point.values - 1e-6:
            return self
        return replace(self, point=replace(self.point, values=values))

    def with_highest_prices(self) -> "Incumbent":
        """Where several sets of duals fit the solution, the one that the probes choose."""
        if (priced := self.relaxation.highest_duals(self.box, self.basis)) is None:
            return self
        own = self.point
        return replace(self, point=replace(priced, objective=own.objective, values=own.values))


def settled(relaxation: Relaxation, box: Box, values: Floats) -> Incumbent | None:
    """A feasible solution close to these values, by successive linear programming.

    Shift factors need dozens of rounds to reach the exact optimum with losses. With the outputs
    kept ever nearer to where they are, a few rounds put every loss on its curve.
    """
    p_mw = relaxation.program.units.p_mw
    for radius_mw, accuracy in _SETTLING:
        near = Box(box.lower.copy(), box.upper.copy())
        near.lower[p_mw] = np.clip(values[p_mw] - radius_mw, box.lower[p_mw], box.upper[p_mw])
        near.upper[p_mw] = np.clip(values[p_mw] + radius_mw, box.lower[p_mw], box.upper[p_mw])
        if (vertex := relaxation.solve(near, accuracy=accuracy)) is None:
            return None
        values = vertex.values
    assert vertex is not None
    point = relaxation.priced(vertex)
    return Incumbent(point, relaxation.twin(), box, vertex.basis, is_optimal=False)


def solve_fixed(relaxation: Relaxation, box: Box, basis: Basis | None = None) -> Incumbent | None:
    """With every piece that matters, and with duals."""
    if (vertex := relaxation.solve(box, basis, accuracy=EXACT)) is None:
        return None
    return Incumbent(relaxation.priced(vertex), relaxation.twin(), box, vertex.basis)
