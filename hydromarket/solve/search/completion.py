"""Turns a relaxed solution whose branching columns are whole into a feasible one, with duals."""

import numpy as np

from hydromarket.arrays import Flags, Floats
from hydromarket.solve.clock import Clock
from hydromarket.solve.linear.bounds import confined
from hydromarket.solve.linear.incumbent import solve_fixed
from hydromarket.solve.linear.lane import Basis
from hydromarket.solve.linear.relaxation import COARSE, Relaxation
from hydromarket.solve.linear.simplex import Vertex
from hydromarket.solve.losses.invented import above_curve, repaired
from hydromarket.solve.program.matrices import Box, Program
from hydromarket.solve.record import Record
from hydromarket.solve.search.choices import Chooser

_MOST_CROSSINGS = 6


class Completer:
    """Offers what it finds to the record."""

    def __init__(self, relaxation: Relaxation, record: Record) -> None:
        self._relaxation, self._record = relaxation, record
        self._program = relaxation.program
        self._columns = self._program.branching_columns
        self.chooser = Chooser(self._program.choices)

    def uses(self, relaxation: object) -> bool:
        """Whether that relaxation's bases fit here."""
        return relaxation is self._relaxation

    def complete(self, values: Floats, basis: Basis | None) -> None:
        """Fix the branching columns at these values and choose an option in every group."""
        box, chooser = _fixed(self._program, values), self.chooser
        chosen = chooser.nearest(values)
        cutoff = self._record.objective + self._record.allowance
        vertex = self._relaxation.solve(chooser.confined(box, chosen), basis, cutoff)
        if vertex is None and self._record.incumbent is None and chooser.mixed(values).any():
            chosen, vertex = self._choose_gradually(box, basis)
        if vertex is not None:
            self._polish(box, chosen, vertex, values)

    def complete_near(self, values: Floats) -> None:
        """Try the record's own binaries again, on the pieces of curve where these values lie."""
        if incumbent := self._record.incumbent:
            mixed = values.copy()
            for columns in (self._columns, self._program.choices.weights):
                mixed[columns] = incumbent.point.values[columns]
            self.complete(mixed, None)

    def _choose_gradually(self, box: Box, basis: Basis | None) -> tuple[Flags, Vertex | None]:
        """For when the options nearest to the relaxation do not fit together."""
        chooser, relaxation = self.chooser, self._relaxation
        group = self._program.choices.group
        allowed = np.ones(len(group), bool)
        vertex, share = relaxation.solve(box, basis), 0.5
        while vertex is not None and (mixed := np.unique(group[chooser.mixed(vertex.values)])).size:
            batch = np.isin(group, mixed[: int(np.ceil(share * len(mixed)))])
            nearest = chooser.nearest(vertex.values, allowed)
            trial = allowed & (nearest | ~batch)
            following = relaxation.solve(chooser.confined(box, trial), vertex.basis)
            if following is None and len(np.unique(group[batch])) > 1:
                share /= 2
                continue
            if following is None:
                trial = allowed & ~(nearest & batch)
                following = relaxation.solve(chooser.confined(box, trial), vertex.basis)
            allowed, vertex, share = trial, following, min(2 * share, 0.5)
        if vertex is None:
            return allowed, None
        chosen = chooser.nearest(vertex.values, allowed)
        return chosen, relaxation.solve(chooser.confined(box, chosen), vertex.basis)

    def _polish(self, box: Box, chosen: Flags, vertex: Vertex, near: Floats) -> None:
        relaxation, record = self._relaxation, self._record
        for _ in range(_MOST_CROSSINGS):
            if vertex.objective < record.objective:
                self._accept(self.chooser.confined(box, chosen), near)
            if record.is_done or not len(chosen):
                return
            crossed = self.chooser.improved(chosen, relaxation.priced(vertex))
            if (crossed == chosen).all():
                return
            following = relaxation.solve(self.chooser.confined(box, crossed))
            if (
                following is None
                or following.objective > vertex.objective - 1e-3 * record.allowance
            ):
                return
            chosen, vertex = crossed, following

    def _accept(self, box: Box, near: Floats) -> None:
        incumbent = solve_fixed(self._relaxation, box)
        if incumbent is None or incumbent.point.objective >= self._record.objective:
            return
        if above_curve(self._program.curves, incumbent.point.values).any():
            incumbent = repaired(incumbent, near)
        if incumbent:
            self._record.offer(incumbent)


class FreshCompleter:
    """Solves each fixed problem from scratch, where no warm relaxation can go on."""

    def __init__(self, program: Program, record: Record, clock: Clock) -> None:
        self._program, self._record, self._clock = program, record, clock
        self.chooser = Chooser(program.choices)

    def uses(self, relaxation: object) -> bool:
        return False

    def complete(self, values: Floats, basis: Basis | None) -> None:
        """First with the nearest options fixed too, which makes the problem much smaller."""
        box, before = _fixed(self._program, values), self._record.incumbent
        for each in (self.chooser.confined(box, self.chooser.nearest(values)), box):
            relaxation = Relaxation(confined(self._program, each), self._clock, values)
            if vertex := relaxation.solve(relaxation.box, accuracy=COARSE):
                Completer(relaxation, self._record).complete(vertex.values, vertex.basis)
                if before or self._record.incumbent:
                    return


def _fixed(program: Program, values: Floats) -> Box:
    lower, upper, columns = program.lower.copy(), program.upper.copy(), program.branching_columns
    lower[columns] = upper[columns] = np.round(values[columns])
    return Box(lower, upper)
