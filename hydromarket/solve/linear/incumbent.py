"""A solution with its binaries fixed, as the optimum of the linear program that is left."""

from dataclasses import dataclass, replace

from hydromarket.solve.linear.lane import Basis
from hydromarket.solve.linear.relaxation import EXACT, Relaxation
from hydromarket.solve.program.matrices import Box, Point


@dataclass(frozen=True)
class Incumbent:
    point: Point
    relaxation: Relaxation  # the one that was solved: it may hold curves to their pieces
    box: Box
    basis: Basis | None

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


def solve_fixed(relaxation: Relaxation, box: Box) -> Incumbent | None:
    """With every piece that matters, and with duals."""
    vertex = relaxation.solve(box, accuracy=EXACT)
    return (
        None
        if vertex is None
        else Incumbent(relaxation.priced(vertex), relaxation, box, vertex.basis)
    )
