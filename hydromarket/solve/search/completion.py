"""Turns a relaxed solution whose branching columns are whole into a feasible one, with duals."""

import numpy as np

from hydromarket.arrays import Flags, Floats
from hydromarket.solve.linear.incumbent import settled, solve_fixed
from hydromarket.solve.linear.lane import Basis
from hydromarket.solve.linear.relaxation import Relaxation
from hydromarket.solve.linear.simplex import Vertex
from hydromarket.solve.losses.invented import above_curve, repaired
from hydromarket.solve.plan import is_large
from hydromarket.solve.program.matrices import Box, Program
from hydromarket.solve.record import Record
from hydromarket.solve.search.choices import Chooser

_MOST_CROSSINGS = 6
_LEAST_GAIN = 5e-3  # of the wanted gap, by each crossing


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
        """Cross into neighbouring options for as long as that pays."""
        relaxation, record = self._relaxation, self._record
        if not len(chosen):
            if vertex.objective < record.objective:
                self._accept(box, vertex, near)
            return
        point, accepted = relaxation.priced(vertex), None
        if record.incumbent is None:  # the first schedule should not wait
            self._accept(self.chooser.confined(box, chosen), accepted := vertex, near)
        for _ in range(_MOST_CROSSINGS):
            crossed = self.chooser.improved(chosen, point)
            if record.is_done or (crossed == chosen).all():
                break
            following = relaxation.solve(self.chooser.confined(box, crossed))
            least_gain = _LEAST_GAIN * record.allowance
            if following is None or following.objective > vertex.objective - least_gain:
                break
            chosen, vertex, point = crossed, following, relaxation.priced(following)
        if vertex is not accepted and vertex.objective < record.objective and not record.is_done:
            self._accept(self.chooser.confined(box, chosen), vertex, near)

    def _accept(self, box: Box, vertex: Vertex, near: Floats) -> None:
        relaxation, incumbent = self._relaxation, None
        if not relaxation.grid.is_exact and is_large(self._program):
            incumbent = settled(relaxation, box, vertex.values)
        incumbent = incumbent or solve_fixed(relaxation, box)
        if incumbent is None or incumbent.point.objective >= self._record.objective:
            return
        if above_curve(self._program.curves, incumbent.point.values).any():
            incumbent = repaired(incumbent, near)
        if incumbent:
            self._record.offer(incumbent)


def _fixed(program: Program, values: Floats) -> Box:
    lower, upper, columns = program.lower.copy(), program.upper.copy(), program.branching_columns
    lower[columns] = upper[columns] = np.round(values[columns])
    return Box(lower, upper)
