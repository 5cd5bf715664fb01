"""What the search has achieved so far. Another thread may read it at any time."""

import copy
import logging
from collections.abc import Callable

import numpy as np

from hydromarket.solve.linear.incumbent import Incumbent
from hydromarket.solve.program.matrices import Bound, Point, Program

# Below this the bound and the schedule differ by no more than the solver's own rounding.
_NO_GAP = 1e-8
_FEASIBILITY = 1e-6  # the solvers' tolerance, by which a schedule may undercut a true bound
_LOG = logging.getLogger("hydromarket.solve")

Finding = Incumbent | Bound


class Record:
    """The incumbent, which is the best solution found, and the best proven bound."""

    def __init__(
        self, program: Program, wanted_gap: float, scale: float | None = None, logs: bool = False
    ) -> None:
        """A given `scale` stays. A record that `logs` does so at the level INFO, others DEBUG."""
        self._program, self.wanted_gap = program, wanted_gap
        self._scale, self._keeps_scale = scale or 1.0, scale is not None
        self._level = logging.INFO if logs else logging.DEBUG
        self._stage = ["relaxing"]  # shared with its snapshots
        self.ended_early = False  # every stage has done what it can, with time to spare
        self.incumbent: Incumbent | None = None
        self.relaxed: Point | None = None  # the relaxation's optimum, or an estimate of it
        self.relaxed_bound = -np.inf  # what its duals prove
        self.has_exact_relaxation = False
        self.has_highest_prices = False  # of those that fit the incumbent
        self._bounds: tuple[float, ...] = (-np.inf,)  # ascending
        self._rounding = 0.0
        self.listener: Callable[[Finding], None] | None = None

    @property
    def stage(self) -> str:
        return self._stage[0]

    @property
    def objective(self) -> float:
        return self.incumbent.point.objective if self.incumbent else np.inf

    @property
    def bound(self) -> float:
        """The highest bound that the incumbent does not refute."""
        objective = self.objective
        bound = next(each for each in reversed(self._bounds) if each <= objective + self._rounding)
        return objective if bound >= objective - _NO_GAP * self._scale else bound

    @property
    def has_refuted_bound(self) -> bool:
        """Whether a bound passes the incumbent by more than rounding, which is a solver's fault."""
        return self._bounds[-1] > self.objective + self._rounding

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
        return self.incumbent is None and self._bounds[-1] == np.inf

    @property
    def is_done(self) -> bool:
        return self.gap <= self.wanted_gap or self.is_infeasible

    def snapshot(self) -> "Record":
        """A copy that the search no longer changes."""
        frozen = copy.copy(self)
        if frozen.incumbent:
            frozen._scale_by(frozen.incumbent.point)
        return frozen

    def adopt(self, other: "Record") -> None:
        """Take another record's incumbent and bounds in place of these."""
        self.incumbent, self._bounds = other.incumbent, other._bounds
        self._scale, self._rounding = other._scale, other._rounding

    def prove(self, bound: Bound) -> None:
        """Only a bound from the record's own program, or from a relaxation of it, is taken."""
        if bound.subject is not self._program.scope.subject:
            raise AssertionError("the bound is not from a relaxation of this program")
        if bound.value > self.bound:
            self._bounds = tuple(sorted((*self._bounds, bound.value)))
            if self.listener:
                self.listener(bound)

    def offer(self, incumbent: Incumbent) -> None:
        """Keep a solution unless it is worse."""
        if incumbent.point.objective <= self.objective:
            self._scale_by(incumbent.point)
            self.incumbent = incumbent
            if self.listener:
                self.listener(incumbent)

    def take(self, finding: Finding) -> None:
        if isinstance(finding, Bound):
            self.prove(finding)
        else:
            self.offer(finding)

    def note_relaxed(self, point: Point, bound: Bound, is_exact: bool = False) -> None:
        if self.incumbent is None:
            self._scale_by(point)
        self.relaxed, self.relaxed_bound, self.has_exact_relaxation = point, bound.value, is_exact
        self.prove(bound)

    def begin(self, stage: str) -> None:
        self._stage[0] = stage
        self.log(stage)

    def log(self, event: str) -> None:
        figures = -self.objective, -self.bound, 100 * self.gap
        _LOG.log(self._level, "%s (welfare %.2f, bound %.2f, gap %.4f%%)", event, *figures)

    def _scale_by(self, point: Point) -> None:
        """Measure gaps against the smaller of this solution's objective and its expense."""
        program, objective = self._program, point.objective
        cost = np.abs(program.cost)
        self._rounding = _FEASIBILITY * (
            1 + cost.max(initial=0) + 0.1 * cost @ np.abs(point.values)
        )
        if not self._keeps_scale:
            expense = objective + program.bid_value @ point.values + program.bid_value_offset
            self._scale = max(1.0, min(abs(objective), abs(float(expense))))
