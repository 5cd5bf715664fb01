"""Lets HiGHS search near the best solution. It proves nothing."""

from dataclasses import replace

import numpy as np

from hydromarket.arrays import Flags
from hydromarket.solve.linear.relaxation import Relaxation
from hydromarket.solve.linear.simplex import Vertex
from hydromarket.solve.program.matrices import Program
from hydromarket.solve.record import Record
from hydromarket.solve.search.completion import Completer
from hydromarket.solve.search.mip.backends import search_briefly

_REACHES = (0, 3)  # periods on either side of a difference


def search_neighbourhoods(
    relaxation: Relaxation, root: Vertex, record: Record, completer: Completer
) -> None:
    """Free only what the best solution and the relaxation disagree on, then a little more."""
    for reach in _REACHES:
        if record.incumbent is None or record.is_done:
            return
        program = relaxation.written_out(relaxation.generated)
        integer = program.integer.copy()
        integer[program.choices.binaries] = False  # the completer chooses the options
        program = replace(program, integer=integer)
        best = completer.chooser.with_binaries(record.incumbent.point.values)
        held = program.integer & ~_disputed(program, np.abs(best - root.values) > 1e-6, reach)
        lower, upper = (
            np.where(held, np.round(best), end) for end in (program.lower, program.upper)
        )
        values = search_briefly(
            replace(program, lower=lower, upper=upper), best, record, relaxation.clock
        )
        if values is not None:
            completer.complete(relaxation.grid.completed(values), None)


def _disputed(program: Program, differs: Flags, reach: int) -> Flags:
    """With the neighbours of each column in its family, whose columns are in the order of time."""
    differs = differs & program.integer
    for _ in range(reach):
        kin = np.diff(program.family) == 0
        differs = (
            differs | np.append(differs[1:] & kin, False) | np.append(False, differs[:-1] & kin)
        )
    return differs
