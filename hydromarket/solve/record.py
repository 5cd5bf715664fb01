"""What the search has achieved so far. Another thread may read it at any time."""

import copy

import numpy as np

from hydromarket.solve.linear.incumbent import Incumbent
from hydromarket.solve.program.matrices import Point, Program

# Below this the bound and the schedule differ by no more than the solver's own rounding.
_NO_GAP = 1e-8


class Record:
    """The best solution and the best proven bound."""

    def __init__(
        self, program: Program, wanted_gap: float, prices_relaxation: bool = False
    ) -> None:
        self.prices_relaxation = prices_relaxation  # then `relaxed` must have exact duals
        self._program, self.wanted_gap = program, wanted_gap
        self.stage = "relaxing"
        self.ended_early = False  # every stage has done what it can, with time to spare
        self.incumbent: Incumbent | None = None
        self.relaxed: Point | None = None
        self._bound = -np.inf
        self._scale = 1.0

    @property
    def objective(self) -> float:
        return self.incumbent.point.objective if self.incumbent else np.inf

    @property
    def bound(self) -> float:
        return (
            self.objective if self._bound >= self.objective - _NO_GAP * self._scale else self._bound
        )

    @property
    def gap(self) -> float:
        return (self.objective - self.bound) / self._scale if self.incumbent else np.inf

    @property
    def scale(self) -> float:
        """What a gap is a share of."""
        return self._scale

    @property
    def allowance(self) -> float:
        """The wanted gap, in the objective's units."""
        return max(self.wanted_gap, _NO_GAP) * self._scale

    @property
    def is_infeasible(self) -> bool:
        return self.incumbent is None and self._bound == np.inf

    @property
    def is_done(self) -> bool:
        return self.gap <= self.wanted_gap or self.is_infeasible

    def snapshot(self) -> "Record":
        """A copy that the search no longer changes."""
        frozen = copy.copy(self)
        if frozen.incumbent:
            frozen.scale_by(frozen.objective, frozen.incumbent.point.values)
        return frozen

    def prove(self, bound: float) -> None:
        self._bound = max(self._bound, bound)

    def offer(self, incumbent: Incumbent) -> None:
        """Keep a solution unless it is worse."""
        if incumbent.point.objective <= self.objective:
            self.scale_by(incumbent.point.objective, incumbent.point.values)
            self.incumbent = incumbent

    def scale_by(self, objective: float, values: np.ndarray) -> None:
        """Measure gaps against the smaller of this solution's objective and its expense."""
        expense = objective + self._program.bid_value @ values + self._program.bid_value_offset
        self._scale = max(1.0, min(abs(objective), abs(expense)))
