"""The duals of the convex hull of each part: those that maximise the Lagrangian.

Column generation finds them, with the duals kept in a box around the best so far. The box starts
at the relaxation's duals, which are near. Each part's bound makes a Lagrangian value proven, and
a master problem that the box does not hold back proves how high any can be.
"""

from contextlib import suppress

import numpy as np

from hydromarket.solve.clock import Clock, Stopped
from hydromarket.solve.master import Master, Proposal
from hydromarket.solve.parts import Parts
from hydromarket.solve.program import Point

_FIRST_WIDTH = 0.01  # of the mean dual
_POLISHING_ROUNDS = 30  # a small market reaches its exact duals in fewer
_NO_GAIN = 1e-5  # of the tolerance
_ENOUGH_GAIN, _GOOD_GAIN = 0.05, 0.6  # of the gain predicted


class HullSearch:
    """`point` has the best duals so far, and `excess` bounds how much better any can be."""

    def __init__(self, parts: Parts, relaxed: Point, incumbent: Point, tolerance: float) -> None:
        self._parts, self._tolerance = parts, tolerance
        self._master = Master(parts)
        for number, part in enumerate(parts.lumpy):
            self._master.add(number, incumbent.values[part.columns])
        # No part can do better at the relaxation's duals than it does in the relaxation.
        self.point, self._lower, self._upper = relaxed, relaxed.objective, incumbent.objective

    @property
    def excess(self) -> float:
        return max(self._upper - self._lower, 0.0) if self._parts.lumpy else 0.0

    def run(self, clock: Clock) -> None:
        if self._parts.lumpy:
            with suppress(Stopped):
                self._ascend(clock)

    def _ascend(self, clock: Clock) -> None:
        master, relaxed, lumpy = self._master, self.point, self._parts.in_lumpy
        lumpy_value = self._parts.reduced_cost(relaxed.row_duals)[lumpy] @ relaxed.values[lumpy]
        centre = Proposal(relaxed, relaxed.objective - float(lumpy_value), False)
        self._evaluate(centre, self.excess, clock)
        width = _FIRST_WIDTH * (
            1 + np.abs(relaxed.row_duals[master.priced]).sum() / max(len(master.priced), 1)
        )
        rounds = 0
        while True:
            trial, before = master.propose(centre.point, width, clock), master.estimate(centre)
            predicted, rounds = trial.point.objective - before, rounds + 1
            if not trial.boxed:
                self._upper = min(self._upper, trial.point.objective)
            if self.excess <= self._tolerance and rounds > _POLISHING_ROUNDS:
                return
            self._evaluate(trial, predicted, clock)
            if self.excess <= _NO_GAIN * self._tolerance:
                return
            gained = master.estimate(trial) - master.estimate(centre)
            if gained >= _ENOUGH_GAIN * predicted:
                centre = trial
            if trial.boxed and (
                gained >= _GOOD_GAIN * predicted or predicted < self._tolerance / 4
            ):
                width *= 2
            elif gained < 0:
                width *= 0.9

    def _evaluate(self, proposal: Proposal, predicted: float, clock: Clock) -> None:
        """Let each part answer these duals, no more exactly than the gain at stake deserves."""
        cost, bound = self._parts.reduced_cost(proposal.point.row_duals), proposal.convex_value
        per_column = max(predicted, self._tolerance / 2) / self._parts.in_lumpy.sum()
        for number, part in enumerate(self._parts.lumpy):
            answer = part.answer(cost, per_column * len(part.columns), clock)
            self._master.add(number, answer.values)
            bound += answer.bound
        if bound > self._lower:
            self.point, self._lower = proposal.point, bound
