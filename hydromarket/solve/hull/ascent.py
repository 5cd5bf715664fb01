"""The duals of the convex hull of each part: those that maximise the Lagrangian.

Column generation finds them, with the duals kept in a box around the best so far. The box starts
at the relaxation's duals, which are near. Each part's bound makes a Lagrangian value proven, and
a master problem that the box does not hold back proves how high any can be.
"""

from contextlib import suppress
from itertools import count

import numpy as np

from hydromarket.solve.clock import Clock, Stopped
from hydromarket.solve.hull.answers import best_response
from hydromarket.solve.hull.master import Master, Proposal
from hydromarket.solve.program.matrices import Point
from hydromarket.solve.program.parts import Parts

_FIRST_WIDTH = 0.01  # of the mean dual
_CONVERGED = 0.02  # of the tolerance
_POLISHING_ROUNDS = 30  # a small market reaches its exact duals in fewer
_NO_GAIN = 1e-6  # of the tolerance
_ENOUGH_GAIN, _GOOD_GAIN = 0.05, 0.6  # of the gain predicted


class HullSearch:
    """`point` has the best duals so far, and `excess` bounds how much better any can be."""

    def __init__(
        self, parts: Parts, relaxed: Point, relaxed_bound: float, incumbent: Point, tolerance: float
    ) -> None:
        self._parts, self._tolerance = parts, tolerance
        self._master = Master(parts)
        for number, part in enumerate(parts.discrete):
            self._master.add(number, incumbent.values[part.columns])
        # No part can do better at the relaxation's duals than it does in the relaxation.
        self.point, self._lower, self._upper = relaxed, relaxed_bound, incumbent.objective

    @property
    def excess(self) -> float:
        return max(self._upper - self._lower, 0.0) if self._parts.discrete else 0.0

    def run(self, clock: Clock) -> None:
        if self._parts.discrete:
            with suppress(Stopped):
                self._ascend(clock)

    def _ascend(self, clock: Clock) -> None:
        """Quick answers move the duals; only where they come to rest is a proof worth its time."""
        relaxed, discrete = self.point, self._parts.is_discrete
        discrete_value = (
            self._parts.reduced_cost(relaxed.row_duals)[discrete] @ relaxed.values[discrete]
        )
        centre = Proposal(relaxed, self._lower - float(discrete_value), False)
        self._evaluate(centre, clock)
        while True:
            centre = self._come_to_rest(centre, clock)
            known = len(self._master)
            if (bound := self._evaluate(centre, clock)) < self._upper - self._tolerance:
                bound = self._evaluate(centre, clock, proof=True)
            # Without a new solution, only rounding errors can be left.
            if bound >= self._upper - self._tolerance or len(self._master) == known:
                self.point, self._lower = centre.point, bound
                return

    def _come_to_rest(self, centre: Proposal, clock: Clock) -> Proposal:
        master, duals = self._master, centre.point.row_duals[self._master.priced]
        width = _FIRST_WIDTH * (1 + np.abs(duals).sum() / max(len(duals), 1))
        for rounds in count():
            trial, before = master.propose(centre.point, width, clock), master.estimate(centre)
            if not trial.boxed:
                self._upper = min(self._upper, trial.point.objective)
            enough = (_CONVERGED if rounds > _POLISHING_ROUNDS else _NO_GAIN) * self._tolerance
            if self._upper - before <= enough:
                break
            known = len(master)
            self._evaluate(trial, clock)
            if len(master) == known and not trial.boxed:
                return trial
            predicted, gained = (
                trial.point.objective - before,
                master.estimate(trial) - master.estimate(centre),
            )
            if gained >= _ENOUGH_GAIN * predicted:
                centre = trial
            if trial.boxed and (gained >= _GOOD_GAIN * predicted or predicted < enough):
                width *= 2
            elif gained < 0:
                width *= 0.9
        return centre

    def _evaluate(self, proposal: Proposal, clock: Clock, proof: bool = False) -> float:
        """Let each part answer these duals. Returns a proven bound on the Lagrangian."""
        cost, bound = self._parts.reduced_cost(proposal.point.row_duals), proposal.convex_value
        per_column = (
            (0.9 if proof else _CONVERGED) * self._tolerance / self._parts.is_discrete.sum()
        )
        for number, part in enumerate(self._parts.discrete):
            tolerance = per_column * len(part.columns)
            values, least = best_response(self._parts, part, cost, tolerance, clock, not proof)
            self._master.add(number, values)
            bound += least
        if bound > self._lower:
            self.point, self._lower = proposal.point, bound
        return bound
